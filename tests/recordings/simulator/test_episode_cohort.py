from functools import cache

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from egmbench.recordings.episodes import Reference
from egmbench.recordings.recording import span_labels
from egmbench.sensing.events import find_events
from support_recordings import setup_for


@cache
def cohort(separation=1):
    chosen = ("dataset.patients=7", f"dataset.separation={separation}")
    setup = setup_for("dataset=synthetic_episodes", *chosen)
    return setup, [setup.dataset.labelled(name) for name in setup.dataset.record_names()]


def beats_in(recording, span):
    is_beat = ~np.isin(recording.beat_labels, ("t_wave", "far_field"))
    times_s = recording.beat_times_s[is_beat]
    return times_s[span_labels([span], times_s) != ""]


def test_the_cohort_has_every_rhythm_and_a_patient_without_vt():
    _, recordings = cohort()
    rhythms = {span.label for each in recordings for span in each.spans}
    assert rhythms == {
        "sinus",
        "sinus_tachycardia",
        "svt",
        "af",
        "aberrant_svt",
        "noise",
        "vt",
        "vf",
    }
    episodes = [Reference(each).episodes for each in recordings]
    assert [len(each) for each in episodes] == [4, 3, 4, 0, 4, 3, 4]
    assert [each.duration_s >= 10 for each in episodes[1]] == [True, False, True]


def test_harmless_tachycardias_reach_the_rates_of_vt_and_only_sinus_gets_there_gradually():
    for recording in cohort()[1]:
        for span in recording.spans:
            bpm = 60 / np.diff(beats_in(recording, span))
            if span.label == "sinus_tachycardia":
                assert bpm[:5].max() < 125 < 150 < np.quantile(bpm, 0.8) < 210
            elif span.label in ("vt", "svt", "aberrant_svt", "af"):
                assert 145 < np.median(bpm) < 210
                assert (np.std(bpm) / np.mean(bpm) > 0.1) == (span.label == "af")


def test_a_beat_comparison_can_use_every_patient_with_vt():
    setup, recordings = cohort()
    for recording in recordings[:3]:
        events = find_events(recording, setup.detector)
        assert events.abnormal[setup.protocol.split(events, recording.duration_s).test].sum() > 30


@pytest.mark.parametrize(("separation", "limits"), [(0, (0, 0.62)), (1, (0.8, 1))])
def test_only_separation_lets_a_beat_s_window_tell_vt_from_svt(separation, limits):
    """How each window differs from the patient's sinus beat, fitted on the other patients."""
    features, is_vt, patients = [], [], []
    for recording in cohort(separation)[1]:

        def windows(span, recording=recording):
            centres = np.rint(beats_in(recording, span)[2:-2] * recording.rate_hz).astype(int)
            return recording.signal_mv[centres[:, None] + np.arange(-100, 100, 2)]

        template = windows(recording.spans[0]).mean(axis=0)
        for span in (each for each in recording.spans if each.label in ("vt", "svt")):
            squares = (windows(span) - template) ** 2 / template.var()
            features += list(np.log(squares.reshape(-1, 5, 20).mean(axis=2)))
            is_vt += [span.label == "vt"] * len(squares)
            patients += [recording.name] * len(squares)
    model = make_pipeline(StandardScaler(), LogisticRegression())
    folds = {"groups": patients, "cv": GroupKFold(2), "scoring": "roc_auc"}
    assert limits[0] <= cross_val_score(model, features, is_vt, **folds).mean() <= limits[1]
