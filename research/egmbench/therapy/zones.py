"""The device's counters of fast intervals. Each function takes the beats of one segment."""

import numpy as np
from numpy.typing import ArrayLike

from egmbench.arrays import Bools, Floats, Ints
from egmbench.therapy.settings import Therapy

VF_INTERVALS = 8  # whose median decides the zone
SLOW_TO_END = 8  # intervals in a row that are not fast


def sum_of_last(values: ArrayLike, count: int) -> Ints:
    """At each beat, the sum of the last `count` values, or of all if there are fewer.

    >>> sum_of_last([True, False, True, True], 3).tolist()
    [1, 1, 2, 2]
    """
    sums = np.cumsum(values, dtype=np.int64)
    sums[count:] = sums[count:] - sums[: max(0, len(sums) - count)]
    return sums


def latest(happened: Bools) -> Ints:
    """At each beat, the last one up to it at which something happened; -1 before the first."""
    return np.maximum.accumulate(np.where(happened, np.arange(len(happened)), -1))


def rhythm_is_fast(intervals_us: Ints, therapy: Therapy) -> Bools:
    fast = intervals_us < therapy.vt_interval_us
    return fast & (sum_of_last(fast, therapy.of) >= therapy.needed)


def slow_again(intervals_us: Ints, therapy: Therapy) -> Bools:
    """Where a fast rhythm is over."""
    return sum_of_last(intervals_us >= therapy.vt_interval_us, SLOW_TO_END) == SLOW_TO_END


def has_lasted(seconds: float, happened: Bools, intervals_us: Ints, over: Bools) -> Bools:
    """At each beat, whether so long has passed since it first `happened` in this fast rhythm."""
    starts = happened & (np.append(-1, latest(happened)[:-1]) <= latest(over))
    clock_us = np.cumsum(intervals_us)
    return clock_us - clock_us[latest(starts)] >= round(1e6 * seconds)


def median_of_last(intervals_us: Ints, at: Ints, count: int = VF_INTERVALS) -> Floats:
    """For each beat in `at`, of the last `count` intervals, or of all if there are fewer."""
    rows = at[:, None] - np.arange(count)
    ordered = np.sort(np.where(rows >= 0, intervals_us[rows.clip(min=0)], np.inf), axis=1)
    known, each = np.minimum(at + 1, count), np.arange(len(at))
    return (ordered[each, (known - 1) // 2] + ordered[each, known // 2]) / 2


def in_vf_zone(intervals_us: Ints, asked: Bools, therapy: Therapy) -> Bools:
    """Which of the beats that are `asked` about lie in the VF zone."""
    shorter = sum_of_last(intervals_us < therapy.vf_interval_us, VF_INTERVALS)
    known = np.minimum(np.arange(1, len(asked) + 1), VF_INTERVALS)
    found = asked & (2 * shorter > known)
    if len(even := np.flatnonzero(asked & (2 * shorter == known))):  # only these need sorting
        found[even] = median_of_last(intervals_us, even) < therapy.vf_interval_us
    return found
