"""How well one record's test beats were classified. Abnormal is the positive class."""

import numpy as np
from scipy import special, stats

from egmbench.arrays import Bools, Floats
from egmbench.methods.bootstrap import lower_limit

RESAMPLES = 1000
_BLOCKS = 10
_UNSEEN_BURST = 12  # beats


def beat_metrics(abnormal: Bools, decisions: Bools, scores: Floats, seed: int) -> dict[str, float]:
    tp, fn = int((abnormal & decisions).sum()), int((abnormal & ~decisions).sum())
    tn, fp = int((~abnormal & ~decisions).sum()), int((~abnormal & decisions).sum())
    sensitivity, specificity = tp / (tp + fn), tn / (tn + fp)
    return {
        "n_test": len(abnormal),
        "tp": tp,
        "fn": fn,
        "tn": tn,
        "fp": fp,
        "accuracy": (tp + tn) / len(abnormal),
        "balanced_accuracy": (sensitivity + specificity) / 2,
        "sensitivity": sensitivity,
        "specificity": specificity,
        "auc": auc(abnormal, scores),
        "accuracy_lcl": bootstrap_lcl(tp + tn, len(abnormal), seed),
        "accuracy_lcl_exact": exact_lcl(tp + tn, len(abnormal)),
        "accuracy_lcl_bursts": burst_lcl(abnormal != decisions),
    }


def auc(abnormal: Bools, scores: Floats) -> float:
    """The chance that an abnormal beat outscores a normal one; ties count half."""
    positives, negatives = int(abnormal.sum()), int((~abnormal).sum())
    rank_sum = stats.rankdata(scores)[abnormal].sum()
    return float((rank_sum - positives * (positives + 1) / 2) / (positives * negatives))


def bootstrap_lcl(correct: int, beats: int, seed: int) -> float:
    """The one-sided 95% limit of De Voir 2005. Without errors it is 1, however few the beats."""
    accuracy = correct / beats
    # The number of correct beats in a resample is binomial, so it is drawn directly.
    resampled = np.random.default_rng(seed).binomial(beats, accuracy, RESAMPLES) / beats
    return float(lower_limit(accuracy, resampled))


def exact_lcl(correct: int, beats: int) -> float:
    """The one-sided 95% Clopper–Pearson limit.

    >>> round(exact_lcl(20, 20), 4)
    0.8609
    """
    return float(stats.beta.ppf(0.05, correct, beats - correct + 1)) if correct else 0.0


def burst_lcl(wrong: Bools) -> float:
    """The one-sided 95% limit where errors come in bursts. The beats are in time order.

    It is Korn and Graubard's (1998): Clopper–Pearson at the effective number of beats, from the
    variance between blocks. A record may have missed its bursts by luck, so one is added to the
    estimate of their size, though not to the errors.

    >>> round(burst_lcl(np.zeros(700, dtype=bool)), 3)
    0.938
    """
    beats, errors = len(wrong), int(wrong.sum())
    if errors == beats:
        return 0.0
    blocks = np.array_split(wrong, min(_BLOCKS, beats))
    rate, burst = errors / beats, min(_UNSEEN_BURST, beats / len(blocks))
    spread = len(blocks) * np.var([each.sum() - rate * len(each) for each in blocks], ddof=1)
    design_effect = max(1, (spread + burst**2) / (errors * (1 - rate) + burst))
    few_blocks = (special.stdtrit(beats - 1, 0.95) / special.stdtrit(len(blocks) - 1, 0.95)) ** 2
    effective = beats / design_effect * few_blocks
    return float(special.betaincinv(effective * (1 - rate), effective * rate + 1, 0.05))
