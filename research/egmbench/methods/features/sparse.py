"""Two templates on a few samples, in integers.

A rule has K = 8 chosen samples x, a normal template n, an abnormal template a, and a balance b. It
takes 9K + 4 operations. The templates are in 128ths of the peak's size p, which removes the gain
without a division:

    to_normal   = Σ |128·x − p·n|
    to_abnormal = Σ |128·x − p·a|
    abnormal if b·(to_abnormal >> 6) − to_normal < 0
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats
from egmbench.device.operations import Operations
from egmbench.errors import ConfigError
from egmbench.methods.base import Features
from egmbench.methods.c.code import LARGEST_COUNT, FeatureCode, integer_type, render
from egmbench.methods.features.sparse_fitting import BALANCE_BITS, ONE, Rule, fit_rules
from egmbench.settings import Count


class SparseScore(Features):
    """One score from a few of the window's samples."""

    points: int

    @property
    def gives_single_score(self) -> bool:
        return True

    def check_window(self, samples: int) -> None:
        if self.points > samples:
            raise ConfigError(
                f"features.points={self.points} exceeds the window's {samples} samples. Lower it."
            )


@dataclass(eq=False, repr=False)
class SparseTemplate(SparseScore):
    """b·(ℓ¹ distance to the abnormal template) − (ℓ¹ distance to the normal one).

    Both are median beats on `points` samples, scaled to each beat's size at its peak. The balance b
    is fitted so that a match below 0 is abnormal. Upright and inverted beats have their own
    samples, templates and balance, because a biphasic beat may be aligned on either lobe.

    Parameters
    ----------
    points : int
        The number of samples that are read. The fit chooses which.

    Examples
    --------
    >>> beats = [[0, 9, 1, 0], [0, 18, 2, 0], [0, 9, 8, 4]]
    >>> (SparseTemplate(points=2).fit_transform(beats, [0, 0, 1]) < 0).ravel().tolist()
    [False, False, True]
    """

    points: Count = 8

    learns_template = True

    def learn(self, windows: Floats, abnormal: Bools) -> None:
        self.peak_ = int(np.median(np.abs(windows), axis=0).argmax())
        self.upright_, self.inverted_ = fit_rules(windows, abnormal, self.peak_, self.points)

    def extract(self, windows: Floats) -> Floats:
        peaks = windows[:, [self.peak_]]

        def match(rule: Rule) -> Floats:
            x = ONE * windows[:, rule.samples]
            to_normal, to_abnormal = (
                np.abs(x - np.abs(peaks) * template).sum(axis=1, keepdims=True)
                for template in (rule.normal, rule.abnormal)
            )
            return to_abnormal // 2**BALANCE_BITS * rule.balance - to_normal

        return np.where(peaks < 0, match(self.inverted_), match(self.upright_))

    def operations(self, columns: Sequence[int] | None = None) -> Operations:
        k = self.points
        polarity_and_size = Operations(compare=1, absolute=1)
        distance = Operations(multiply=k, subtract=k, absolute=k, add=k - 1)
        match = Operations(shift=1, multiply=1, subtract=1)
        return polarity_and_size + Operations(shift=k) + 2 * distance + match

    def c_code(self, columns: Sequence[int]) -> FeatureCode:
        rules = {"upright": self.upright_, "inverted": self.inverted_}
        source = render(
            "sparse.c", one=ONE, balance_bits=BALANCE_BITS, peak=self.peak_, rules=rules
        )
        largest = max(
            LARGEST_COUNT
            * (ONE + np.abs([rule.normal, rule.abnormal])).sum(axis=1).max()
            * max(1, rule.balance / 2**BALANCE_BITS)
            for rule in rules.values()
        )
        return FeatureCode(source=source, c_type=integer_type(largest))

    def learned(self) -> dict[str, Any]:
        rules = (self.upright_, self.inverted_)
        return {
            "sparse_samples": np.array([rule.samples for rule in rules]),
            "sparse_templates": np.array([[rule.normal, rule.abnormal] for rule in rules]) / ONE,
            "sparse_balances": np.array([rule.balance for rule in rules]) / 2**BALANCE_BITS,
        }
