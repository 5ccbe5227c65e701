"""`RenewedTemplate` beat by beat, in the very integers of its C."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Ints
from egmbench.therapy.settings import MINUTE_US
from egmbench.therapy.template import STEADY_PERCENT, RenewedTemplate

AGREEING_EIGHTHS = 6  # of the beats' own areas, which the area of their sum must reach
AS_SHARP_EIGHTHS = 7  # of the sharpest template so far
PATIENCE = 4  # beats sensed for each one that is gathered
RESTING_IN_A_ROW = 4  # after so many, the patient is known to have a resting rhythm
SHARPNESS_BITS = 12
SMALLEST_COUNTS = 4  # from trough to peak; under that, a beat is the ADC's rounding


def areas(windows: NDArray[Any]) -> Ints:
    """Of each row around its own mean, times its length."""
    windows = windows.astype(np.int64)
    return np.abs(windows.shape[-1] * windows - windows.sum(axis=-1, keepdims=True)).sum(axis=-1)


def sharpness(windows: NDArray[Any]) -> Ints:
    """How far each row travels up and down for its area. A narrow beat travels further.

    >>> narrow, wide = sharpness(np.array([[0, 0, 0, 9, 0, 0, 0], [0, 3, 7, 9, 7, 3, 0]]))
    >>> bool(narrow > wide)
    True
    """
    travel = np.abs(np.diff(windows.astype(np.int64))).sum(axis=-1)
    return (windows.shape[-1] * travel << SHARPNESS_BITS) // np.maximum(areas(windows), 1)


@dataclass
class TemplateKeeper:
    """Ventricular beats spread through muscle, and so are wider than conducted ones.

    A first template may be wide if it is made at rest, as in a bundle branch block. Made faster, it
    must be sharper than `narrow`, which comes from other patients' abnormal beats. A later one must
    be nearly as sharp as the sharpest so far. `size` is 0 until there is a template.
    """

    policy: RenewedTemplate
    shots: int
    narrow: int | None
    gathered: list[int] = field(default_factory=list)
    size: int = 0
    sharpest: int = 0
    misses: int = 0
    unchecked: int = 0
    resting_in_a_row: int = 0
    hurried: int = 0
    waited: int = 0

    def gathers(self, beat: int, interval_us: int, before_us: int, normal: bool) -> bool:
        """Takes note of a beat. True if enough are now `gathered` to be judged."""
        if not interval_us or not before_us:
            return False
        self.waited = self.waited + 1 if self.gathered else 0
        if self.waited >= PATIENCE * self.shots:  # stray beats from minutes apart are no rhythm
            self.gathered, self.hurried = [], 0
        # Two intervals together, so that the pause after a premature beat is no rest.
        pair_us, policy = interval_us + before_us, self.policy
        resting = pair_us >= 2 * MINUTE_US / policy.resting_bpm
        if self.resting_in_a_row < RESTING_IN_A_ROW:
            self.resting_in_a_row = self.resting_in_a_row + 1 if resting else 0
        if 100 * interval_us < (100 - STEADY_PERCENT) * before_us:
            return False
        if not resting:
            never_rested = not self.size and self.resting_in_a_row < RESTING_IN_A_ROW
            if not never_rested or pair_us < 2 * MINUTE_US / policy.fastest_bpm:
                return False
        if self.size and self.misses < policy.misses_needed:
            self.unchecked = (self.unchecked + 1) % policy.check_every
            if not self.unchecked:
                self.misses = max(0, self.misses - 1) if normal else self.misses + 1
            return False
        self.gathered.append(beat)
        self.hurried += not resting
        return len(self.gathered) == self.shots

    def accepts(self, windows: NDArray[Any]) -> bool:
        """Judges the gathered beats by their aligned windows, and starts afresh."""
        total = windows.sum(axis=0, dtype=np.int64)
        own, size = int(sharpness(total)), int(np.ptp(total))
        if 2 * self.hurried > self.shots:
            is_narrow = self.narrow is not None and own > self.narrow
        else:
            is_narrow = 8 * own >= AS_SHARP_EIGHTHS * self.sharpest
        agree = 8 * areas(total) >= AGREEING_EIGHTHS * areas(windows).sum()
        self.gathered, self.hurried, self.misses = [], 0, 0
        if not (is_narrow and agree and size >= SMALLEST_COUNTS * self.shots):
            return False
        self.size, self.sharpest = size, max(own, self.sharpest)
        return True

    def are_too_small(self, windows: NDArray[Any]) -> NDArray[np.bool_]:
        """No flat line can then match, however far a method's own template has faded."""
        return 2 * self.shots * np.ptp(windows.astype(np.int64), axis=1) < self.size
