"""The built-in rules: shape, onset and stability, and the ways to combine them.

None is a manufacturer's algorithm. A count that is None follows `therapy.matches_needed` or
`therapy.matches_of`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from egmbench.arrays import Bools, Ints
from egmbench.errors import ConfigError
from egmbench.settings import Count, NonNegative, Share
from egmbench.therapy.rule import BuiltInRule, Rule, at_last_beat, finding_of, withheld
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import VENTRICULAR, Seen
from egmbench.therapy.zones import latest, slow_again, sum_of_last


@dataclass(frozen=True, kw_only=True)
class NeverWithhold(BuiltInRule):
    """The device that decides by rate alone."""

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        return np.zeros(len(asked), dtype=bool)

    def finding(self, seen: Seen) -> str:
        return "no rule may withhold"


@dataclass(frozen=True, kw_only=True)
class ShapeVote(BuiltInRule):
    """A rule that counts how many of a lead's last beats are called normal."""

    matches_needed: Count | None = None
    matches_of: Count | None = None

    def vote(self, therapy: Therapy) -> tuple[int, int]:
        return vote_of("matches", self.matches_needed, self.matches_of, therapy)

    def check(self, therapy: Therapy) -> None:
        self.vote(therapy)


@dataclass(frozen=True, kw_only=True)
class NormalShape(ShapeVote):
    """Withholds while `matches_needed` of the last `matches_of` beats are called normal."""

    reads_shapes = (VENTRICULAR,)

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        needed, of = self.vote(seen.therapy)
        return sum_of_last(seen.called_normal, of) >= needed

    def finding(self, seen: Seen) -> str:
        needed, of = self.vote(seen.therapy)
        calls = seen.called_normal[-of:]
        return f"{calls.sum()} of the last {len(calls)} beats looked normal ({needed} withhold)"


@dataclass(frozen=True, kw_only=True)
class GradualOnset(BuiltInRule):
    """Withholds unless the fast rhythm began suddenly.

    An onset is sudden if, at a fast interval, the last `onset_intervals` add up to under
    `onset_share` of as many before them. That holds until the rhythm is slow again. An onset that
    was not seen is no reason to withhold.
    """

    onset_share: Share = 0.81
    onset_intervals: Count = 4

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        fast, recent_us, earlier_us = self._sums(seen)
        sudden = fast & (recent_us < self.onset_share * earlier_us)
        return latest(slow_again(seen.intervals_us, seen.therapy)) > latest(sudden)

    def finding(self, seen: Seen) -> str:
        began = latest(slow_again(seen.intervals_us, seen.therapy))[-1]
        if began < 0:
            return "the onset was not seen, and so counts as sudden"
        fast, recent_us, earlier_us = (each[began:] for each in self._sums(seen))
        share = (recent_us / earlier_us.clip(min=1))[fast].min(initial=1)
        kind = "sudden" if share < self.onset_share else "gradual"
        return (
            f"the onset was {kind}, as the intervals fell to {share:.1%} of those before "
            f"(under {self.onset_share:.1%} is sudden)"
        )

    def _sums(self, seen: Seen) -> tuple[Bools, Ints, Ints]:
        intervals_us = seen.intervals_us
        recent_us = sum_of_last(intervals_us, self.onset_intervals)
        earlier_us = sum_of_last(intervals_us, 2 * self.onset_intervals) - recent_us
        return intervals_us < seen.therapy.vt_interval_us, recent_us, earlier_us


@dataclass(frozen=True, kw_only=True)
class IrregularIntervals(BuiltInRule):
    """Withholds while `unstable_needed` of the last `unstable_of` intervals are unstable.

    An interval is unstable if it differs by over `stability_ms` from any of the
    `stability_intervals` before it (Swerdlow et al. 1994).
    """

    stability_ms: NonNegative = 40
    stability_intervals: Count = 3
    unstable_needed: Count | None = None
    unstable_of: Count | None = None

    def vote(self, therapy: Therapy) -> tuple[int, int]:
        return vote_of("unstable", self.unstable_needed, self.unstable_of, therapy)

    def check(self, therapy: Therapy) -> None:
        self.vote(therapy)

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        needed, of = self.vote(seen.therapy)
        return sum_of_last(self._unstable(seen), of) >= needed

    def finding(self, seen: Seen) -> str:
        needed, of = self.vote(seen.therapy)
        unstable = self._unstable(seen)[-of:]
        return (
            f"{unstable.sum()} of the last {len(unstable)} intervals changed by over "
            f"{self.stability_ms:g} ms ({needed} are irregular)"
        )

    def _unstable(self, seen: Seen) -> Bools:
        intervals_us = seen.intervals_us
        unstable = np.zeros(len(intervals_us), dtype=bool)
        for back in range(1, self.stability_intervals + 1):
            change_us = np.abs(intervals_us[back:] - intervals_us[:-back])
            unstable[back:] |= change_us > 1000 * self.stability_ms
        return unstable


class Combination(BuiltInRule):
    """Withholds while `votes_needed` of its `members` do."""

    @property
    def members(self) -> Sequence[Rule]:
        raise NotImplementedError

    @property
    def votes_needed(self) -> int:
        raise NotImplementedError

    @property
    def acts_in_vf_zone(self) -> bool:  # type: ignore[override]
        return sum(each.acts_in_vf_zone for each in self.members) >= self.votes_needed

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        votes = np.sum([withheld(each, seen, asked) for each in self.members], axis=0)
        return votes >= self.votes_needed

    def finding(self, seen: Seen) -> str:
        """The words of those members that carried the vote."""
        votes = [withheld(each, seen, at_last_beat(seen))[-1] for each in self.members]
        outcome = sum(votes) >= self.votes_needed
        carried = (each for each, vote in zip(self.members, votes, strict=True) if vote == outcome)
        return ", and ".join(finding_of(each, seen) for each in carried)


@dataclass(frozen=True, kw_only=True)
class CombinedRule(Combination):
    """Several rules as one. It withholds while `needed` of them do.

    Parameters
    ----------
    rules
        A list of rules, or a mapping from names to rules, so that an override can reach each.
    needed
        A number, `any` or `all`.

    Examples
    --------
    >>> class Always(egmbench.Rule):
    ...     def reason_to_withhold(self, seen):
    ...         return "it always does"
    >>> egmbench.CombinedRule(rules=[Always(), Always()], needed="all").votes_needed
    2
    """

    rules: Mapping[str, Any] | Sequence[Any]
    needed: Count | Literal["any", "all"] = "any"

    def __post_init__(self) -> None:
        if not self.members or not all(isinstance(each, Rule) for each in self.members):
            raise ConfigError(
                "rule.rules must hold one rule or more, each with the _target_ of a subclass of "
                "egmbench.Rule."
            )
        if self.votes_needed > len(self.members):
            raise ConfigError(
                f"rule.needed={self.needed} can never be reached among {len(self.members)} rules. "
                "Lower it."
            )

    @property
    def members(self) -> Sequence[Rule]:
        return list(self.rules.values() if isinstance(self.rules, Mapping) else self.rules)

    @property
    def votes_needed(self) -> int:
        if isinstance(self.needed, int):
            return self.needed
        return 1 if self.needed == "any" else len(self.members)


@dataclass(frozen=True, kw_only=True)
class OnsetStability(Combination):
    """The control that withholds for a gradual onset or irregular intervals, and sees no shape."""

    onset_share: Share = GradualOnset.onset_share
    onset_intervals: Count = GradualOnset.onset_intervals
    stability_ms: NonNegative = IrregularIntervals.stability_ms
    stability_intervals: Count = IrregularIntervals.stability_intervals
    unstable_needed: Count | None = None
    unstable_of: Count | None = None

    @property
    def members(self) -> Sequence[Rule]:
        onset = GradualOnset(onset_share=self.onset_share, onset_intervals=self.onset_intervals)
        stability = IrregularIntervals(
            stability_ms=self.stability_ms,
            stability_intervals=self.stability_intervals,
            unstable_needed=self.unstable_needed,
            unstable_of=self.unstable_of,
        )
        return onset, stability

    @property
    def votes_needed(self) -> int:
        return 1


@dataclass(frozen=True, kw_only=True)
class TwoOfThree(OnsetStability):
    """Treats if two of these speak for VT: an abnormal shape, a sudden onset, stable intervals."""

    matches_needed: Count | None = None
    matches_of: Count | None = None

    @property
    def members(self) -> Sequence[Rule]:
        shape = NormalShape(matches_needed=self.matches_needed, matches_of=self.matches_of)
        return shape, *super().members

    @property
    def votes_needed(self) -> int:
        return 2


def parts_of(rule: Rule) -> list[Rule]:
    """The rules inside it that are no combinations, at any depth."""
    if not isinstance(rule, Combination):
        return [rule]
    return [part for member in rule.members for part in parts_of(member)]


def may_read_shape(rule: Rule, channel: str = VENTRICULAR) -> bool:
    """Whether it may read the calls on that channel. A user's rule may."""
    parts = parts_of(rule)
    return any(not isinstance(each, BuiltInRule) or channel in each.reads_shapes for each in parts)


def may_read_beats(rule: Rule, channel: str) -> bool:
    """Whether it may read anything of a further channel."""
    return may_read_shape(rule, channel) or needs_channel(rule, channel)


def needs_channel(rule: Rule, channel: str) -> bool:
    """Whether a built-in part of it reads the beats of a further channel."""
    parts = parts_of(rule)
    return any(isinstance(each, BuiltInRule) and channel in each.reads_beats for each in parts)


def check_rule(rule: object, therapy: Therapy) -> None:
    """Raises ConfigError, before any work, for what is no rule or could never withhold."""
    if not isinstance(rule, Rule) or type(rule).reason_to_withhold is Rule.reason_to_withhold:
        raise ConfigError(
            f"{type(rule).__name__} cannot be the rule. Set rule._target_ to a subclass of "
            "egmbench.Rule that has a method reason_to_withhold(self, seen)."
        )
    for part in parts_of(rule):
        if isinstance(part, BuiltInRule):
            part.check(therapy)


def vote_of(name: str, needed: int | None, of: int | None, therapy: Therapy) -> tuple[int, int]:
    needed, of = needed or therapy.matches_needed, of or therapy.matches_of
    if needed > of:
        raise ConfigError(
            f"The rule's {name}_needed={needed} can never be reached among {name}_of={of} beats. "
            "Lower it."
        )
    return needed, of
