"""The time around each ventricular beat in which the atrial channel ignores what it senses."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from egmbench.arrays import Bools, Floats
from egmbench.therapy.track import microseconds
from egmbench.therapy.zones import latest

FLUTTER_US = 250_000  # only flutter or fibrillation brings two atrial beats closer than this


@dataclass(frozen=True, kw_only=True)
class Blanking:
    """It hides the ventricles' far field, and any true atrial beat that comes at the same time.

    A device blanks from the moment that it senses the ventricles. A beat's time here is its peak,
    which comes later, so blanking begins `blanking_before_ms` earlier.

    In fibrillation it can hide every second beat, which would look like 1:1 conduction. So it
    pauses for `blanking_pause_s` after two beats in a row that lie outside it and are under 250 ms
    apart. The far field cannot make such a pair, and so cannot prolong the pause.

    >>> blanking = Blanking(blanking_before_ms=20, blanking_after_ms=30)
    >>> blanking.hides(np.array([0.97, 0.99, 1.02, 1.03]), np.array([1.0])).tolist()
    [False, True, True, False]
    """

    blanking_before_ms: Annotated[float, Field(ge=0, le=60)]
    blanking_after_ms: Annotated[float, Field(ge=0, le=500)]
    blanking_pause_s: Annotated[float, Field(ge=0, le=60)] = 0

    def hides(self, atrial_s: Floats, ventricular_s: Floats) -> Bools:
        """Takes the beats of one continuous segment."""
        atrial_us, ventricular_us = microseconds(atrial_s), microseconds(ventricular_s)
        ended = np.searchsorted(ventricular_us, atrial_us - 1000 * self.blanking_after_ms, "right")
        begun = np.searchsorted(ventricular_us, atrial_us + 1000 * self.blanking_before_ms)
        inside, ends_a_pair = begun > ended, np.zeros(len(atrial_us), dtype=bool)
        ends_a_pair[1:] = ~inside[1:] & ~inside[:-1] & (np.diff(atrial_us) < FLUTTER_US)
        pair = latest(ends_a_pair)
        paused = (pair >= 0) & (atrial_us - atrial_us[pair] < 1e6 * self.blanking_pause_s)
        return inside & ~paused
