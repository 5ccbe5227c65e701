"""The cohort's ROC curve, the shares by label, and the beats as rows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from egmbench.analysis import frames
from egmbench.analysis.beat_ranking import roc_curves
from egmbench.evaluation.results import ScoredBeats
from support_reports import control, left_out, ranked, result, run


def scored(record, patient, beats, seed):
    rng = np.random.default_rng(seed)
    abnormal = np.arange(beats) % 3 == 0
    scores = rng.normal(2.0 * abnormal - 1 + seed / 4).round(1)  # with ties
    beats = ScoredBeats(np.arange(beats, dtype=float), abnormal, scores, scores > 0)
    return replace(result(record, 0.9, patient=patient), scored=beats)


def test_one_threshold_serves_the_cohort_and_every_patient_weighs_the_same():
    results = [scored("a1", "a", 900, 0), scored("a2", "a", 60, 1), scored("b", "b", 150, 2)]
    (ranking,) = ranked(run("m", results))

    def by_hand(threshold):
        rows = [
            (each.patient, called[truth].mean(), (~called[~truth]).mean())
            for each in results
            for truth, called in [(each.scored.abnormal, each.scored.scores > threshold)]
        ]
        return pd.DataFrame(rows).groupby(0).mean().mean().tolist()

    ((_, curve),) = roc_curves(ranking.compared)
    expected = np.array([by_hand(threshold) for threshold in curve.threshold])
    assert curve[["sensitivity", "specificity"]].to_numpy() == pytest.approx(expected)
    row = frames.summary([ranking]).iloc[0]
    for column, level in (("specificity_at_95", 0.95), ("specificity_at_99", 0.99)):
        assert row[column] == pytest.approx(expected[expected[:, 0] >= level, 1].max())


def test_scores_that_say_nothing_leave_no_specificity_and_unknown_ones_leave_it_empty():
    plain = result("p0", 0.5)
    flat = replace(plain, scored=replace(plain.scored, scores=np.zeros(200)))
    runs = run("flat", [flat]), run("unknown", [replace(plain, scored=None)])
    found = frames.summary(ranked(*runs)).set_index("method").specificity_at_95
    assert found["flat"] == 0 and np.isnan(found["unknown"])


def test_rate_alone_and_patients_without_abnormal_beats_have_their_labels_counted():
    def labelled(made, called):
        def counts(beats, called):
            return [{"label": "A", "role": "bystander", "beats": beats, "called": called}]

        skipped = replace(left_out("p1", "skipped"), by_label=counts(10, called))
        return replace(made, results=(replace(made.results[0], by_label=counts(100, 0)), skipped))

    rankings = ranked(labelled(run("m", [0.9]), 2), labelled(control("rate_only", [0.9]), 10))
    rows = frames.by_label(rankings)[["method", "patients", "beats", "called_abnormal"]]
    assert rows.to_numpy().tolist() == [["m", 2, 110, 0.1], ["rate_only", 2, 110, 0.5]]
    assert frames.summary(rankings).patients.item() == 1


def test_the_beats_are_in_time_order_with_the_other_beats_and_without_the_controls():
    others = ScoredBeats(*map(np.array, ([0.5], [False], [1.0], [True], ["A"])))
    results = [
        replace(each, others=others) for each in (result("p0", 1), left_out("p1", "skipped"))
    ]
    beats = frames.beats(ranked(run("m", results), control("rate_only", [0.9])))
    assert beats.role[:3].tolist() == ["normal", "bystander", "abnormal"]
    assert beats.groupby(["method", "record"]).size().to_dict() == {
        ("m", "p0"): 201,
        ("m", "p1"): 1,
    }
    assert beats.label.dropna().tolist() == ["A", "A"]
