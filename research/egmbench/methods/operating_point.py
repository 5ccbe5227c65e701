"""Moving a threshold: the part that holds it is replaced by a stricter copy of itself."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from egmbench.arrays import Floats
from egmbench.methods.base import Features
from egmbench.methods.fitting import training_scores
from egmbench.methods.parts import Parts
from egmbench.methods.raised import raised
from egmbench.methods.training import TrainingRecord, pooled


def at_sensitivity(parts: Parts, share: float, records: Sequence[TrainingRecord]) -> Parts:
    """With the threshold moved, if need be, until it finds `share` of these abnormal beats.

    Features that follow the beats may hold the threshold, which then also decides what they learn
    from. No sum could stand for moving that, so the beats are scored again after each step.
    """
    abnormal = pooled(records)[1]
    needed = math.ceil(round(share * abnormal.sum(), 9))
    while np.count_nonzero((scores := training_scores(parts, records))[abnormal] > 0) < needed:
        stricter = parts.features.stricter() if isinstance(parts.features, Features) else None
        if stricter is None:
            amount = -_just_below(np.sort(scores[abnormal])[-needed], scores)
            return replace(parts, classifier=raised(parts.classifier, amount))
        parts = replace(parts, features=stricter)
    return parts


def _just_below(score: float, scores: Floats) -> float:
    """Halfway to the next lower score, so that rounding cannot undo the move."""
    lower = scores[scores < score]
    return float((score + lower.max()) / 2 if len(lower) else score - 1e-3 * (np.ptp(scores) or 1))
