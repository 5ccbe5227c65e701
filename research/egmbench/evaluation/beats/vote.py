"""The X-of-Y vote over episodes (Strauss, Jung, Rieder and Manoli 2001)."""

from dataclasses import dataclass

import numpy as np

from egmbench.arrays import Bools, true_runs
from egmbench.errors import ConfigError
from egmbench.settings import Count


@dataclass(frozen=True, kw_only=True)
class Vote:
    """An episode is `of` successive test beats of one class; episodes do not overlap.

    It is decided when `needed` of them agree. Sensitivity and specificity are over the decided
    episodes, so read them with the share of abstentions. A metric without episodes is left out.
    """

    needed: Count = 6
    of: Count = 7

    def __post_init__(self) -> None:
        if not self.of / 2 < self.needed <= self.of:
            raise ConfigError(
                f"vote.needed={self.needed} is no majority of vote.of={self.of}. "
                f"Give {self.of // 2 + 1} to {self.of}."
            )

    def metrics(self, abnormal: Bools, decisions: Bools) -> dict[str, float]:
        tp, fn, undecided_abnormal = self._tally(abnormal, decisions)
        tn, fp, undecided_normal = self._tally(~abnormal, ~decisions)
        undecided = undecided_abnormal + undecided_normal
        episodes = tp + fn + tn + fp + undecided
        shares = {
            "episode_sensitivity": (tp, tp + fn),
            "episode_specificity": (tn, tn + fp),
            "episode_abstention": (undecided, episodes),
        }
        return {
            **{name: part / whole for name, (part, whole) in shares.items() if whole},
            "episodes": episodes,
            "episode_tp": tp,
            "episode_fn": fn,
            "episode_tn": tn,
            "episode_fp": fp,
        }

    def _tally(self, member: Bools, called_member: Bools) -> tuple[int, int, int]:
        """How many episodes of one class are decided rightly, wrongly, and not at all."""
        agreeing = np.array(
            [
                called_member[first : first + self.of].sum()
                for start, stop in true_runs(member)
                for first in range(start, stop - self.of + 1, self.of)
            ]
        )
        right = int((agreeing >= self.needed).sum())
        wrong = int((self.of - agreeing >= self.needed).sum())
        return right, wrong, len(agreeing) - right - wrong
