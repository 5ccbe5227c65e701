"""The rules that compare the atria with the ventricles. None is a manufacturer's algorithm."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from egmbench.arrays import Bools, Floats, Ints
from egmbench.settings import Count, NonNegative
from egmbench.therapy.rule import BuiltInRule, Rule, at_last_beat
from egmbench.therapy.rules import IrregularIntervals, NormalShape, parts_of, vote_of
from egmbench.therapy.settings import MINUTE_US, Therapy
from egmbench.therapy.track import ATRIAL, VENTRICULAR, Seen, Tracks, microseconds
from egmbench.therapy.zones import VF_INTERVALS, median_of_last, sum_of_last

RATE_INTERVALS = VF_INTERVALS  # whose median is a chamber's rate


class Branch(IntEnum):
    """How the rates of the two chambers compare at a beat. The numbers are stored."""

    NOT_ASKED = 0
    NO_ATRIAL_RATE = 1
    VENTRICLES_FASTER = 2
    ONE_TO_ONE = 3
    ATRIA_FASTER = 4


@dataclass(frozen=True, kw_only=True)
class RateBranch(BuiltInRule):
    """Compares the two rates first. Where they are equal, ventricular shape decides.

    It treats if the ventricles are faster by `margin_bpm`. If the atria are, it withholds for a
    normal ventricular shape or for irregular intervals. The atria have no rate until they have
    given eight intervals, nor after `silence_s` without a beat, nor above `noise_bpm`, at which a
    detector fires on interference. Without their rate, it treats.
    """

    margin_bpm: Annotated[float, Field(ge=1, le=200)] = 10
    silence_s: Annotated[float, Field(gt=0, le=10)] = 1
    noise_bpm: Annotated[float, Field(ge=200, le=6000)] = 500
    matches_needed: Count | None = None
    matches_of: Count | None = None
    stability_ms: NonNegative = IrregularIntervals.stability_ms
    stability_intervals: Count = IrregularIntervals.stability_intervals
    unstable_needed: Count | None = None
    unstable_of: Count | None = None

    reads_beats = (ATRIAL,)
    reads_shapes: ClassVar[tuple[str, ...]] = (VENTRICULAR,)

    @property
    def shape(self) -> NormalShape:
        return NormalShape(matches_needed=self.matches_needed, matches_of=self.matches_of)

    @property
    def when_atria_are_faster(self) -> tuple[BuiltInRule, ...]:
        """Any of these withholds."""
        return self.shape, IrregularIntervals(
            stability_ms=self.stability_ms,
            stability_intervals=self.stability_intervals,
            unstable_needed=self.unstable_needed,
            unstable_of=self.unstable_of,
        )

    @property
    def when_one_to_one(self) -> tuple[BuiltInRule, ...]:
        """Any of these withholds."""
        return (self.shape,)

    def check(self, therapy: Therapy) -> None:
        for each in (*self.when_atria_are_faster, *self.when_one_to_one):
            each.check(therapy)

    def branches(self, seen: Seen, asked: Bools) -> NDArray[np.uint8]:
        at, found = np.flatnonzero(asked), np.zeros(len(asked), dtype=np.uint8)
        ventricular_us, atrial_us = self._medians_us(seen, at)
        # The difference of the rates, times both intervals: no division can round it past the edge.
        lead, margin = MINUTE_US * (atrial_us - ventricular_us), atrial_us * ventricular_us
        margin = self.margin_bpm * margin
        found[at] = np.select(
            [np.isnan(atrial_us), lead >= margin, -lead >= margin],
            [Branch.NO_ATRIAL_RATE, Branch.VENTRICLES_FASTER, Branch.ATRIA_FASTER],
            Branch.ONE_TO_ONE,
        )
        return found

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        branches, found = self.branches(seen, asked), np.zeros(len(asked), dtype=bool)
        for branch, members in self._members.items():
            for each in members:
                found |= (branches == branch) & each.withholds(seen, asked)
        return found

    def finding(self, seen: Seen) -> str:
        last = at_last_beat(seen)
        branch = Branch(self.branches(seen, last)[-1])
        if branch == Branch.NO_ATRIAL_RATE:
            return (
                "the atrial lead gave too few beats or only noise, which is no reason to withhold"
            )
        medians_us = self._medians_us(seen, np.flatnonzero(last))
        ventricular, atrial = (f"{MINUTE_US / each[0]:.0f}" for each in medians_us)
        if branch == Branch.VENTRICLES_FASTER:
            return f"the ventricles were faster than the atria ({ventricular} against {atrial})"
        rates = f"the atria were faster than the ventricles ({atrial} against {ventricular})"
        if branch == Branch.ONE_TO_ONE:
            rates = f"the rates were 1:1 (atria {atrial}, ventricles {ventricular})"
        members = self._members[branch]
        deciding = [each for each in members if each.withholds(seen, last)[-1]] or members
        return ", and ".join([rates, *(each.finding(seen) for each in deciding)])

    @property
    def _members(self) -> dict[Branch, tuple[BuiltInRule, ...]]:
        return {
            Branch.ATRIA_FASTER: self.when_atria_are_faster,
            Branch.ONE_TO_ONE: self.when_one_to_one,
        }

    def _medians_us(self, seen: Seen, at: Ints) -> tuple[Floats, Floats]:
        """Of each chamber at these beats; NaN where the atria have no rate."""
        atrial_us, atrial = np.full(len(at), np.nan), seen.atrial
        if atrial is not None and len(atrial.times_s):
            last = seen.latest_of(atrial)[at]
            waited_us = microseconds(seen.times_s[at]) - microseconds(atrial.times_s[last])
            known = (last + 1 >= RATE_INTERVALS) & (waited_us <= round(1e6 * self.silence_s))
            atrial_us[known] = median_of_last(atrial.intervals_us, last[known], RATE_INTERVALS)
            atrial_us[atrial_us * self.noise_bpm < MINUTE_US] = np.nan
        return median_of_last(seen.intervals_us, at, RATE_INTERVALS), atrial_us


@dataclass(frozen=True, kw_only=True)
class Antegrade(BuiltInRule):
    """The last atrial beats look like the atrial template. Only a branch may ask it."""

    needed: Count | None
    of: Count | None

    def vote(self, therapy: Therapy) -> tuple[int, int]:
        return vote_of("atrial_matches", self.needed, self.of, therapy)

    def check(self, therapy: Therapy) -> None:
        self.vote(therapy)

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        if seen.atrial is None:
            return np.zeros(len(asked), dtype=bool)
        needed, of = self.vote(seen.therapy)
        matches = np.append(0, sum_of_last(seen.atrial.called_normal, of))
        return matches[seen.latest_of(seen.atrial) + 1] >= needed

    def finding(self, seen: Seen) -> str:
        needed, of = self.vote(seen.therapy)
        if seen.atrial is None or np.isnan(seen.atrial.scores).all():
            return "it had no atrial template"
        calls = seen.atrial.called_normal[-of:]
        return (
            f"{calls.sum()} of the last {len(calls)} atrial beats looked antegrade "
            f"({needed} withhold)"
        )


@dataclass(frozen=True, kw_only=True)
class AtrialShape(RateBranch):
    """Where the rates are equal, it withholds while the atrial beats look antegrade."""

    atrial_matches_needed: Count | None = None
    atrial_matches_of: Count | None = None

    reads_shapes = (VENTRICULAR, ATRIAL)

    @property
    def when_one_to_one(self) -> tuple[BuiltInRule, ...]:
        return (Antegrade(needed=self.atrial_matches_needed, of=self.atrial_matches_of),)


@dataclass(frozen=True, kw_only=True)
class DualChamber(AtrialShape):
    """Where the rates are equal, the shape of either chamber may withhold."""

    @property
    def when_one_to_one(self) -> tuple[BuiltInRule, ...]:
        return self.shape, *super().when_one_to_one


def branches_of(
    rule: Rule, tracks: Tracks, therapy: Therapy, asked: Bools
) -> NDArray[np.uint8] | None:
    """The branch at each ventricular beat; None unless the rule, or a part of it, has branches."""
    part = next((each for each in parts_of(rule) if isinstance(each, RateBranch)), None)
    if part is None:
        return None
    found = np.zeros(len(asked), dtype=np.uint8)
    for segment, _ in tracks[VENTRICULAR].segments:
        if asked[rows := slice(segment.start + 1, segment.stop)].any():
            found[rows] = part.branches(Seen.of(tracks, segment, therapy), asked[rows])
    return found
