"""The simulators for a defibrillator with two chambers, and for a pacemaker."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from egmbench.errors import ConfigError
from egmbench.recordings.episodes import Reference
from egmbench.recordings.recording import ATRIAL
from support_recordings import setup_for


@cache
def preset(name):
    return setup_for(f"dataset=synthetic_{name}").dataset


@cache
def loaded(name, record, **settings):
    return replace(preset(name), **settings).labelled(record)


def within(span, times_s):
    times_s = np.asarray(times_s)
    return times_s[(span.start_s <= times_s) & (times_s < span.end_s)]


def times(beats):
    return [beat.time_s for beat in beats]


def bpm(times_s):
    return 60 / np.median(np.diff(times_s))


def windows(signal_mv, times_s, reach=100):
    centres = np.rint(1000 * np.asarray(times_s)).astype(int)
    return signal_mv[centres[:, None] + np.arange(-reach, reach, 2)]


def test_four_patients_have_every_rhythm_narrow_and_wide():
    histories = [preset("dual").history(name) for name in preset("dual").available()[:4]]
    rhythms = ["sinus_tachycardia", "atrial_tachycardia", "flutter", "af", "avnrt"]
    rhythms += ["vt", "vt_1to1", "vt_in_af"]
    expected = {f"{width}_{rhythm}" for rhythm in rhythms for width in ("narrow", "wide")}
    assert {span.label for each in histories for span in each.spans} == {"sinus", *expected}


@pytest.mark.parametrize("record", ["d01", "d02", "d07", "d16"])
def test_each_rhythm_has_its_own_relation_between_the_chambers(record):
    history, dataset = preset("dual").history(record), preset("dual")
    assert history.spans[0].label == "sinus" and history.spans[0].duration_s >= 60
    assert all(one.end_s == other.start_s for one, other in pairwise(history.spans))
    assert np.diff(times(history.atrial)).min() > 0.109
    for span in history.spans:
        atrial, ventricular = (
            within(span, times(b)) for b in (history.atrial, history.ventricular)
        )
        rhythm = span.label.removeprefix("narrow_").removeprefix("wide_")
        ratios = {"flutter": (1.9, 2.1), "vt": (0.25, 0.6), "af": (1.2, 3), "vt_in_af": (1.2, 3)}
        lowest, highest = ratios.get(rhythm, (0.99, 1.01))
        assert lowest < len(atrial) / len(ventricular) < highest
        if "sinus" not in rhythm:
            assert 140 < bpm(ventricular) < 215
            assert (np.std(np.log(np.diff(ventricular))) > 0.1) == (rhythm == "af")
        if rhythm in ("avnrt", "vt_1to1"):
            assert np.ptp(atrial - ventricular) < 1e-6 < (atrial - ventricular)[0]
        paths = {beat.kind for beat in history.atrial if beat.time_s in atrial}
        assert ("retrograde" in paths) == (span.label in dataset.retrograde)


def test_only_the_vts_are_episodes_and_narrow_ones_look_normal():
    recording = loaded("dual", "d03")
    episodes = Reference(recording).episodes
    assert {each.label for each in episodes} == {"wide_vt", "narrow_vt_1to1", "wide_vt_in_af"}
    assert all(each.duration_s >= 15 for each in episodes)
    assert recording.labelling.retrograde == ("narrow_vt_1to1", "wide_avnrt")

    def mean_beat(label):
        times_s = recording.beat_times_s[recording.beat_labels == label][:-1]
        return windows(recording.signal_mv, times_s, reach=40).mean(axis=0)

    for label in (*recording.labelling.abnormal, *recording.labelling.other):
        likeness = np.corrcoef(mean_beat("sinus"), mean_beat(label))[0, 1]
        assert (likeness > 0.97) == label.startswith("narrow"), (label, likeness)


def test_each_chamber_s_setting_leaves_the_other_lead_as_it_is():
    usual = loaded("dual", "d03")
    alike_atria = loaded("dual", "d03", atrial_separation=0)
    alike_ventricles = loaded("dual", "d03", separation=0)
    assert np.array_equal(usual.signal_mv, alike_atria.signal_mv)
    assert not np.array_equal(usual.signal_mv, alike_ventricles.signal_mv)
    assert np.array_equal(usual.on(ATRIAL).signal_mv, alike_ventricles.on(ATRIAL).signal_mv)
    assert loaded("dual", "d03", atrial_lead=None).other_leads == {}


def how_well_windows_tell(patients):
    """The AUC of how a window differs from the resting beat, fitted on the other patients.

    Each patient is a signal, and the times of its resting, fast antegrade and retrograde beats.
    """
    features, is_retrograde, groups = [], [], []
    for number, (signal_mv, resting_s, *fast) in enumerate(patients):
        template = windows(signal_mv, resting_s).mean(axis=0)
        for kind, times_s in enumerate(fast):
            squares = (windows(signal_mv, times_s) - template) ** 2 / template.var()
            features += list(np.log(squares.reshape(-1, 5, 20).mean(axis=2)))
            is_retrograde += [kind] * len(times_s)
            groups += [number] * len(times_s)
    model = make_pipeline(StandardScaler(), LogisticRegression())
    folds = {"groups": groups, "cv": GroupKFold(3), "scoring": "roc_auc"}
    return cross_val_score(model, features, is_retrograde, **folds).mean()


def resting_fast_and_retrograde(spans, times_s, retrograde):
    def first(ending):
        return within(next(each for each in spans if each.label.endswith(ending)), times_s)

    sinus_s = first("sinus_tachycardia")
    middle = len(sinus_s) // 2
    return first("sinus"), sinus_s[middle - 18 : middle + 18], first(retrograde)[2:38]


@pytest.mark.parametrize(("separation", "limits"), [(0, (0, 0.62)), (1, (0.7, 1))])
def test_only_atrial_separation_tells_retrograde_vt_from_sinus_tachycardia(separation, limits):
    patients = []
    for record in preset("dual").available()[:6]:
        recording = loaded("dual", record, atrial_separation=separation).on(ATRIAL)
        atrial_s = times(preset("dual").history(record).atrial)
        parts = resting_fast_and_retrograde(recording.spans, atrial_s, "vt_1to1")
        patients.append((recording.signal_mv, *parts))
    assert limits[0] <= how_well_windows_tell(patients) <= limits[1]


def atrial_beats(recording):
    return recording.beat_times_s[recording.beat_labels != "far_field"]


@pytest.mark.parametrize(("separation", "limits"), [(0, (0, 0.62)), (1, (0.7, 1))])
def test_only_separation_tells_the_pacemaker_s_tachycardia_from_the_heart_s(separation, limits):
    patients = []
    for record in ("p01", "p02", "p03", "p05", "p06", "p07"):
        recording = loaded("pacemaker", record, separation=separation)
        beats_s = atrial_beats(recording)
        parts = resting_fast_and_retrograde(recording.spans, beats_s, "pacemaker_tachycardia")
        patients.append((recording.signal_mv, *parts))
    assert limits[0] <= how_well_windows_tell(patients) <= limits[1]


@pytest.mark.parametrize(("record", "episodes"), [("p01", 3), ("p04", 0)])
def test_a_pacemaker_s_patient_rests_below_100_and_both_tachycardias_pass_it(record, episodes):
    recording = loaded("pacemaker", record, separation=1)
    found = Reference(recording).episodes
    assert [each.label for each in found] == ["pacemaker_tachycardia"] * episodes
    for span in recording.spans:
        beats_s = within(span, atrial_beats(recording))
        rate = bpm(beats_s[len(beats_s) // 2 - 8 :][:16])
        assert rate < 90 if span.label == "sinus" else 105 < rate < 145


@pytest.mark.parametrize(
    ("name", "settings", "said"),
    [
        ("dual", {"atrial_lead": "RV"}, "atrial_lead can only be RA"),
        ("dual", {"second_lead": "RA"}, "second_lead can only be auto"),
        ("dual", {"retrograde": ("avnrt",)}, "has no avnrt"),
        ("dual", {"modality": "ecg"}, "main lead"),
        ("pacemaker", {"modality": "ventricular"}, "atrial lead"),
        ("episodes", {"atrial_lead": "RA"}, "leave out dataset.atrial_lead"),
    ],
)
def test_what_a_simulator_does_not_have_is_refused(name, settings, said):
    with pytest.raises(ConfigError, match=said):
        replace(preset(name), **settings)
