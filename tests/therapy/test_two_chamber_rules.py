"""The rules that read both chambers, on signals whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest

import egmbench as eb
from egmbench.errors import ConfigError
from egmbench.evaluation.cohort import evaluate_cohort, fit_folds
from egmbench.evaluation.encoding import decode_result, encode
from egmbench.evaluation.folds import NoTrainingPatients
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.controls import controls_of
from egmbench.experiment.running.plan import plan_all
from egmbench.recordings.recording import ATRIAL, SECOND, Lead, span_labels
from egmbench.therapy.defibrillator import Defibrillator
from egmbench.therapy.rules import NeverWithhold, NormalShape
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import VENTRICULAR, Track
from egmbench.therapy.two_chambers import AtrialShape, Branch, DualChamber, RateBranch, branches_of
from support_recordings import pulses, write_annotations, write_wfdb
from support_two_chambers import RHYTHMS, patient, write_folder

RULES = ("shape", "rate_branch", "atrial_shape", "dual_chamber")
TREATS = {
    "wide_sinus_tachycardia": (True, True, False, False),
    "avnrt": (False, False, True, False),
    "wide_af": (True, False, False, False),
    "narrow_vt": (False, True, True, True),
    "vt_1to1": (True, True, True, True),
    "vt_in_af": (True, True, True, True),
}
# The fitted threshold would have to find the VT that looks normal.
FIXED = ("method=cwa", "classifier.nominal=0.8", "protocol.sensitivity=null")


def setup_of(*overrides):
    return build_evaluation(compose(overrides, None, "replay"))


def treated_labels(result):
    return {each["label"] for each in result.replay.therapies}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("two_leads"))


@pytest.fixture(scope="module")
def dual(folder):
    setup = setup_of(*folder, *FIXED, "rule=dual_chamber")
    names = setup.dataset.record_names()
    return setup, fit_folds(setup, names)[names[0]], setup.dataset.labelled(names[0])


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_treats_what_the_table_says_on_a_folder_with_two_leads(folder, rule):
    expected = {label for label, row in TREATS.items() if row[RULES.index(rule)]}
    results = evaluate_cohort(setup_of(*folder, *FIXED, f"rule={rule}"))
    assert list(map(treated_labels, results)) == [expected] * 3


def test_the_log_has_the_atrial_beats_and_each_branch_and_survives_storage(dual):
    setup, fits, recording = dual
    log = decode_result(encode(setup.evaluate(setup.sense(recording), fits))).replay
    labels = span_labels(recording.spans, log.times_s)
    commonest = {each: np.bincount(log.branches[labels == each]).argmax() for each in RHYTHMS}
    assert commonest == {
        **dict.fromkeys(["wide_sinus_tachycardia", "avnrt", "vt_1to1"], Branch.ONE_TO_ONE),
        **dict.fromkeys(["wide_af", "vt_in_af"], Branch.ATRIA_FASTER),
        "narrow_vt": Branch.VENTRICLES_FASTER,
    }
    atrial = log.channels[ATRIAL]
    labels = span_labels(recording.spans, atrial.times_s)
    assert atrial.called_normal[labels == "wide_sinus_tachycardia"].mean() > 0.9
    assert atrial.called_normal[labels == "vt_1to1"].mean() < 0.2


@pytest.mark.parametrize(
    "fault",
    ["absent", "lost", "lost in fibrillation", "undersensed", "flat", "hiss", "hum", "flicker"],
)
def test_a_faulty_atrial_lead_is_no_reason_to_withhold(dual, fault):
    setup, fits, recording = dual
    signal_mv, spans = (
        recording.leads[ATRIAL].signal_mv.copy(),
        {s.label: s for s in recording.spans},
    )
    clock_s = np.arange(len(signal_mv)) / recording.rate_hz
    if fault == "undersensed":
        signal_mv[(clock_s > 22) & (clock_s % 1 > 0.33)] = 0
    else:
        from_s = spans["wide_af"].end_s - 3 if fault == "lost in fibrillation" else 22
        hiss_mv = np.random.default_rng(0).normal(0, 0.002, len(clock_s))
        left_mv = {
            "flat": 0,
            "hiss": hiss_mv,
            "hum": hiss_mv + 0.05 * np.sin(2 * np.pi * 50 * clock_s),
            "flicker": 0.01 * np.rint(hiss_mv / 0.01),  # of a converter's last bit
        }
        signal_mv = np.where(clock_s > from_s, left_mv.get(fault, np.nan), signal_mv)
    leads = {} if fault == "absent" else {ATRIAL: Lead("RA", signal_mv)}
    metrics = setup.evaluate(setup.sense(replace(recording, other_leads=leads)), fits).metrics
    # Mains hum is sensed like fibrillation. As with one chamber, the VT that looks normal is lost.
    assert (metrics["treated"], metrics["late"]) == (2 if fault == "hum" else 3, 0)


def tracks_of(atrial_s, ventricular_s):
    """Every beat looks normal."""
    tracks = {
        ATRIAL: Track.of(atrial_s, [(0, 99)]),
        VENTRICULAR: Track.of(ventricular_s, [(0, 99)]),
    }
    return {k: v.with_calls(0 * v.times_s, v.times_s >= 0) for k, v in tracks.items()}


@pytest.mark.parametrize("rule", [RateBranch(), AtrialShape(), DualChamber()])
def test_old_atrial_intervals_stop_counting_after_a_second_of_silence(rule):
    ventricular_s = np.arange(60) / 3
    device = Defibrillator(Therapy(), rule)
    decisions = device.decide(tracks := tracks_of(np.arange(0.1, 10, 0.2), ventricular_s))
    first = int(np.flatnonzero(decisions.would_treat)[0])
    assert ventricular_s[first] == 11
    assert "the atria were faster than the ventricles (300 against 180)" in device.why(
        tracks, decisions, first - 1
    )
    assert "too few beats" in device.why(tracks, decisions, first)


@pytest.mark.parametrize(
    ("atrial_s", "margin_bpm", "branch"),
    [
        (0.4, 50, Branch.VENTRICLES_FASTER),
        (0.4, 50.1, Branch.ONE_TO_ONE),
        (0.25, 40, Branch.ATRIA_FASTER),
        (0.25, 40.1, Branch.ONE_TO_ONE),
    ],
)
def test_a_lead_of_just_the_margin_is_faster(atrial_s, margin_bpm, branch):
    tracks = tracks_of(np.arange(0.1, 12, atrial_s), 0.3 * np.arange(40))
    found = branches_of(RateBranch(margin_bpm=margin_bpm), tracks, Therapy(), np.arange(40) > 20)
    assert set(found[21:]) == {branch}


def test_blanking_hides_the_far_field_and_a_long_one_hides_nodal_reentry_too(folder, dual):
    _, _, recording = dual
    far_mv = pulses(dual[0].sense(recording).times_s + 0.01, recording.duration_s, 1.5, 0.004, 0)
    lead = Lead("RA", recording.leads[ATRIAL].signal_mv + far_mv)

    def beats(recording, label, *settings):
        record = setup_of(*folder, *settings).sense(recording)
        times_s = record.channels[ATRIAL].track.times_s
        return np.count_nonzero(span_labels(recording.spans, times_s) == label)

    seeing_both, label = replace(recording, other_leads={ATRIAL: lead}), "wide_sinus_tachycardia"
    none = ("atrial.blanking_before_ms=0", "atrial.blanking_after_ms=0")
    assert beats(seeing_both, label, *none) > 80
    assert beats(seeing_both, label) == beats(recording, label) == 42
    assert beats(recording, "wide_af", "atrial.blanking_pause_s=0") < 75
    assert beats(recording, "wide_af") >= beats(recording, "wide_af", *none) - 1 > 78
    assert beats(recording, "avnrt") == 42
    assert beats(recording, "avnrt", "atrial.blanking_after_ms=80") == 0


@pytest.mark.slow
def test_atrial_shape_gains_nothing_where_the_two_directions_look_alike():
    def withheld_shares(separation):
        """Of the 1:1 beats in sinus tachycardia, and in VT."""
        data = ("dataset=synthetic_dual", "dataset.patients=8")
        setup = setup_of(*data, f"dataset.atrial_separation={separation}", "rule=atrial_shape")
        shares = {"sinus_tachycardia": [], "vt_1to1": []}
        for name, fits in fit_folds(setup, setup.dataset.record_names()).items():
            record = setup.sense(setup.dataset.labelled(name))
            tracks = setup.tracks(record, setup.classify(record, fits).calls)
            decisions = setup.device.decide(tracks)
            branches = branches_of(setup.device.rule, tracks, Therapy(), decisions.fast)
            labels = span_labels(record.recording.spans, record.times_s)
            for rhythm, found in shares.items():
                rows = np.char.endswith(labels, rhythm) & (branches == Branch.ONE_TO_ONE)
                found += [1 - decisions.would_treat[rows].mean()] if rows.any() else []
        return [np.mean(each) for each in shares.values()]

    harmless, needing = withheld_shares(1)
    assert harmless - needing > 0.3
    harmless, needing = withheld_shares(0)
    assert abs(harmless - needing) < 0.15


def test_a_mock_of_leipzig_answers_both_questions(tmp_path):
    """Its beats are annotated on the ventricles, and it never says which VT conducts backwards."""
    notes = {"sinus": "N", "wide_sinus_tachycardia": "N", "avnrt": "AVNRT", "wide_af": "AFIB"}
    for number in range(2):
        (ventricular_mv, atrial_mv), spans = patient(number)
        channels = {"II": ventricular_mv / 6, "RVA12": ventricular_mv, "CS90": atrial_mv}
        write_wfdb(tmp_path / f"x00{number}", channels, 1000)
        peaks = (ventricular_mv[1:] > 4) & (ventricular_mv[:-1] <= 4)
        marks = [
            (start_s + 0.001, "+", f"({notes.get(label, 'VT')}") for label, start_s, _ in spans
        ]
        for time_s in np.flatnonzero(peaks) / 1000:
            label = next((label for label, _, end_s in spans if time_s < end_s), "sinus")
            note = notes.get(label, "VT")
            marks.append((time_s, "N", "") if note == "N" else (time_s, "X", note))
        own = [(42, "X", "Tachycardia")]
        write_annotations(tmp_path / f"x00{number}", sorted(marks), 1000, custom_labels=own)
    data = ("dataset=leipzig", f"dataset.root={tmp_path}")

    setup = setup_of(*data, *FIXED, "dataset.atrial_lead=CS90", "rule=dual_chamber")
    for result in evaluate_cohort(setup):
        assert (result.metrics["treated"], result.metrics["inappropriate"]) == (3, 0)
        assert result.metrics["rate_only_inappropriate"] == 3
    for result in evaluate_cohort(setup_of(*data, "dataset.modality=atrial", "therapy=pacemaker")):
        assert (result.metrics["treated"], result.metrics["episodes"]) == (1, 1)
        assert "N" not in treated_labels(result)


def test_the_atrial_method_has_atrial_presets_and_names_the_row():
    changes = ("atrial_method=bam", "atrial_method.frontend.bits=8", "atrial.detector.floor_mv=0.1")
    own = compose(["dataset=synthetic_dual", "rule=atrial_shape", *changes], None, "replay")
    assert own.changes == {
        "rule": "atrial_shape",
        "atrial_method": "bam",
        "atrial_method.frontend.bits": 8,
    }
    channels = build_evaluation(own).channels
    atrial, ventricular = channels[ATRIAL], channels[VENTRICULAR]
    assert (atrial.reader.frontend.samples, atrial.reader.frontend.bits) == (45, 8)
    assert (ventricular.reader.frontend.samples, ventricular.reader.frontend.bits) == (81, 12)
    assert (atrial.detector.high_hz, atrial.detector.floor_mv) == (120, 0.1)
    assert (ventricular.detector.high_hz, ventricular.detector.floor_mv) == (55, 0)


def test_atrial_sensing_sets_a_comparison_apart_and_the_controls_share_it():
    data = ("dataset=synthetic_dual", "dataset.patients=1", "rule=dual_chamber")
    first, other = (
        compose([*data, *e], None, "replay") for e in ([], ["atrial.blanking_after_ms=99"])
    )
    plans = plan_all([first, *controls_of([first]), other], "replay", sweeping=False)
    recording = plans[0].setup().dataset.labelled("d01")
    found = [(each.sensing_key, each.setup().sense(recording).fingerprint) for each in plans]
    assert found[0] == found[1] == found[2]
    assert not set(found[0]) & set(found[3])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["rule=rate_branch"], "needs an atrial lead"),
        (["atrial_method=bam"], "needs an atrial lead"),
        (["therapy=pacemaker"], "dataset.modality=atrial"),
        (["dataset=synthetic_dual", "rule=atrial_shape", "atrial_method=bma"], "Did you mean bam"),
        (["dataset=synthetic_dual", "atrial.blanking_after_ms=-1"], "atrial.blanking_after_ms=-1"),
        (["dataset=synthetic_dual", "rule=dual_chamber", "rule.atrial_matches_needed=9"], "never"),
        (["dataset=synthetic_dual", "rule=dual_chamber", "atrial_method.seed=1"], "no setting"),
    ],
)
def test_impossible_settings_are_refused(overrides, message):
    with pytest.raises(ConfigError, match=message):
        setup_of(*overrides)


def test_an_atrial_method_without_retrograde_beats_says_what_it_lacks(dual):
    setup, fits, recording = dual
    with pytest.raises(NoTrainingPatients, match=r"dataset\.retrograde"):
        setup.evaluate(setup.sense(recording), {VENTRICULAR: fits[VENTRICULAR]})


class SecondLooksNormal(eb.Rule):
    def reason_to_withhold(self, seen):
        return "it does" if seen.second and seen.second.called_normal[-8:].all() else None


def test_the_second_channel_runs_only_for_a_rule_that_may_read_it(folder, dual):
    _, fits, recording = dual
    recording = replace(recording, other_leads={SECOND: Lead("II", -0.5 * recording.signal_mv)})
    own = ("rule=rate_only", f"rule._target_={__name__}.SecondLooksNormal")
    plain, reading = (setup_of(*folder, *FIXED, *rule) for rule in ((), own))
    assert isinstance(plain.device.rule, NormalShape)
    results = [each.evaluate(each.sense(recording), fits) for each in (plain, reading)]
    assert [list(each.replay.channels) for each in results] == [[], [SECOND]]
    assert results[0].fingerprint == results[1].fingerprint
    assert treated_labels(results[1]) == {label for label, row in TREATS.items() if row[0]}
    by_rate = replace(reading, device=Defibrillator(Therapy(), NeverWithhold()))
    assert treated_labels(by_rate.evaluate(by_rate.sense(recording), fits)) == set(TREATS)


def test_a_user_s_method_can_read_the_atria(folder, tmp_path):
    (tmp_path / "method").mkdir()
    (tmp_path / "method/forest.yaml").write_text(
        "# @package _global_\n"
        "defaults: [{/frontend: cwa}, {/features: raw}, _self_]\n"
        "classifier: {_target_: sklearn.ensemble.RandomForestClassifier, n_estimators: 9}\n"
    )
    overrides = [*folder, *FIXED, "rule=atrial_shape", "atrial_method=forest"]
    results = evaluate_cohort(build_evaluation(compose(overrides, tmp_path, "replay")))
    assert treated_labels(results[0]) == {label for label, row in TREATS.items() if row[2]}
