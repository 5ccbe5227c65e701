import numpy as np

from egmbench.analysis.tuning import FoldSearch, Trial, Tuned
from support_reports import left_out, run


def test_losing_a_hard_patient_gains_nothing_and_a_failure_elsewhere_is_not_seen():
    results = run("m", [0.9, left_out("p1", "skipped"), left_out("p2", "failed")], cost=100)
    seen = Trial.of("", results, {"p0": "p0", "p1": "p1"})
    assert (seen.score, seen.merit(None), seen.merit(100)) == (0.7, 0.7, 0.7)
    assert Trial.of("", results, {"p0": "p0", "p2": "p2"}).merit(None) < seen.merit(50) < 0


def test_with_nothing_to_find_the_interval_holds_chance():
    def trial(scores, patients):
        return Trial("", {at: scores[at] for at in patients}, 0, "", "")

    held = []
    for scores in np.random.default_rng(0).normal(0.5, 0.03, (300, 30, 20)):
        folds = []
        for out in np.split(np.arange(20), 5):
            tested = trial(scores[np.delete(scores, out, axis=1).mean(axis=1).argmax()], out)
            folds.append(FoldSearch([], tested, tested))
        low, high = Tuned(folds, folds[0], tested, None).interval
        held.append(low <= 0.5 <= high)
    assert np.mean(held) >= 0.95
