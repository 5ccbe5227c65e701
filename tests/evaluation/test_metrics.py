import numpy as np
import pytest
from sklearn import metrics

from egmbench.evaluation.beats.metrics import beat_metrics, bootstrap_lcl, burst_lcl, exact_lcl
from egmbench.evaluation.beats.vote import Vote
from egmbench.evaluation.results import RecordResult, Run


def test_beat_metrics_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    abnormal = rng.random(300) < 0.2
    scores = rng.normal(2 * abnormal - 1.0).round()
    found = beat_metrics(abnormal, scores > 0, scores, seed=0)
    tn, fp, fn, tp = metrics.confusion_matrix(abnormal, scores > 0).ravel()
    expected = {
        **{"tp": tp, "fn": fn, "tn": tn, "fp": fp},
        "accuracy": metrics.accuracy_score(abnormal, scores > 0),
        "balanced_accuracy": metrics.balanced_accuracy_score(abnormal, scores > 0),
        "sensitivity": metrics.recall_score(abnormal, scores > 0),
        "specificity": metrics.recall_score(~abnormal, scores <= 0),
        "auc": metrics.roc_auc_score(abnormal, scores),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("correct", "beats", "limit"), [(20, 20, 0.8609), (59, 59, 0.9505), (0, 9, 0)]
)
def test_the_exact_limit(correct, beats, limit):
    assert exact_lcl(correct, beats) == pytest.approx(limit, abs=5e-5)


def test_the_bootstrap_limit():
    normal_theory = 0.9 - 1.645 * np.sqrt(0.9 * 0.1 / 400)
    assert bootstrap_lcl(360, 400, seed=0) == pytest.approx(normal_theory, abs=0.002)
    assert bootstrap_lcl(20, 20, seed=0) == 1
    assert bootstrap_lcl(1, 20, seed=0) == 0


def vote(truth, calls):
    as_bools = (np.array([c == "V" for c in text.replace(" ", "")]) for text in (truth, calls))
    return Vote().metrics(*as_bools)


def test_the_vote_decides_or_abstains():
    found = vote(
        "VVVVVVV VVVVVVV VVVVVVV VV NNNNNNN NNNNNNN",
        "VVVNVVV VVNNVVV NNNNNNV NN NNNNNNN NNNNNNV",
    )
    assert found["episodes"] == 5
    assert found["episode_sensitivity"] == 1 / 2
    assert found["episode_specificity"] == 1
    assert found["episode_abstention"] == 1 / 5


def test_scattered_beats_make_no_episode_and_no_figure():
    found = vote("NNNNNNNV" * 3, "NNNNNNNV" * 3)
    assert found["episodes"] == 3
    assert "episode_sensitivity" not in found


def test_a_patients_records_are_averaged_first():
    results = tuple(
        RecordResult(record=record, patient=patient, metrics={"accuracy": accuracy})
        for record, patient, accuracy in [("a1", "a", 1.0), ("a2", "a", 0.8), ("b", "b", 0.5)]
    )
    empty = {name: {} for name in ("changes", "choices", "settings", "provenance")}
    run = Run(method="cwa", signal_kind="", results=results, **empty)
    assert run.cohort_metrics() == pytest.approx({"accuracy": 0.7})


@pytest.mark.parametrize(
    ("error_rate", "burst", "beats"),
    [(0.01, 5, 700), (0.03, 10, 700), (0.1, 5, 100), (0.3, 2, 300)],
)
def test_the_limit_for_bursts_covers_where_the_exact_one_does_not(error_rate, burst, beats):
    rng = np.random.default_rng(0)
    wrong = np.empty((beats, 500), dtype=bool)
    wrong[0] = rng.random(500) < error_rate
    for at, luck in enumerate(rng.random((beats - 1, 500))):
        wrong[at + 1] = np.where(
            wrong[at], luck > 1 / burst, luck < error_rate / (1 - error_rate) / burst
        )
    limits = np.array([burst_lcl(record) for record in wrong.T])
    exact = np.array([exact_lcl(beats - errors, beats) for errors in wrong.sum(axis=0)])
    assert np.mean(limits <= 1 - error_rate) >= 0.93 > np.mean(exact <= 1 - error_rate)
    assert (limits <= exact).all()


def test_scattered_errors_cost_the_limit_less_than_one_burst():
    scattered = np.arange(2000) % 20 == 0
    assert 0.93 < burst_lcl(scattered) < 0.95
    assert burst_lcl(np.sort(scattered)) < 0.8
    assert burst_lcl(np.ones(20, dtype=bool)) == 0
