"""Telling the hiss in a pause from fine fibrillation, for a threshold that fades in both.

Fibrillation has its power at under 9 Hz, and hiss has as much or more above that. So in a pause
each detector compares a quick part of the signal with a slow one. Only while the quick part is as
large as hiss would make it does the threshold stay above the hiss.
"""

import numpy as np
from scipy import signal

from egmbench.arrays import Floats

HISS_SHARE = 0.7  # of the ratio of the quick part to the slow one in white noise
DEVIATIONS = 6  # of the hiss, so that a long pause has no false beat
_DEVIATION_PER_MEAN_SIZE = np.sqrt(np.pi / 2)


def hiss_limits(sensed: Floats, quick: Floats, slow: Floats) -> tuple[float, float]:
    """For a quick part of size 1: the largest slow part that is still hiss, and the floor.

    The arguments are the impulse responses of the detector's band and of the two parts.
    """
    sensed_rms, quick_rms, slow_rms = (float(np.linalg.norm(e)) for e in (sensed, quick, slow))
    floor = DEVIATIONS * _DEVIATION_PER_MEAN_SIZE * sensed_rms / quick_rms
    return slow_rms / quick_rms / HISS_SHARE, float(floor)


def running_mean(values: Floats, bits: int) -> Floats:
    """What `mean += (value - mean) >> bits` gives."""
    return signal.lfilter([2.0**-bits], [1, 2.0**-bits - 1], values)
