"""Noticing, without any annotation, that each heartbeat may have been sensed twice."""

import numpy as np

from egmbench.arrays import Ints

_LONGEST_WITHIN_A_BEAT_US = 360_000  # from a pacing spike to its beat, or a beat to its T wave
_SAME_US = 30_000
_LONGER = 1.2
_SHARE, _FEWEST_PAIRS = 0.25, 10


def in_pairs(intervals_us: Ints) -> tuple[str, ...]:
    """A warning, if a quarter of the beats come as pairs with a short, fixed time between them.

    >>> in_pairs(np.tile([700_000, 710_000], 20))
    ()
    >>> len(in_pairs(np.tile([240_000, 460_000], 20)))
    1
    """
    short, long, again = intervals_us[:-2], intervals_us[1:-1], intervals_us[2:]
    is_short = (short > 0) & (short < _LONGEST_WITHIN_A_BEAT_US)
    pairs_us = short[is_short & (long > _LONGER * short) & (np.abs(again - short) < _SAME_US)]
    if len(pairs_us) < max(_FEWEST_PAIRS, _SHARE * len(intervals_us) / 2):
        return ()
    return (
        f"{2 * len(pairs_us) / len(intervals_us):.0%} of the sensed beats come in pairs, about "
        f"{np.median(pairs_us) / 1000:.0f} ms apart, so the detector may count each heartbeat "
        "twice: with a filtered pacing spike, a P wave or a T wave. That makes a rhythm look "
        "faster than it is. If so, raise detector.blanking_ms and detector.align_ms above that time.",
    )
