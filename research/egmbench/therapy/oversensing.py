"""Rules that doubt the sensed rate. None is a manufacturer's algorithm.

Each withholds only for beats that look normal, so noise alone can never hold back a therapy.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from egmbench.arrays import Bools, Ints
from egmbench.therapy.rule import BuiltInRule
from egmbench.therapy.rules import ShapeVote
from egmbench.therapy.track import SECOND, VENTRICULAR, Seen, microseconds
from egmbench.therapy.zones import has_lasted, latest, rhythm_is_fast, slow_again, sum_of_last

SILENCE_US = 1_500_000  # a second lead's last normal beat counts for so long
FAST_TO_WATCH = 2  # of the intervals that the rate is judged on; one may be a premature beat
CALM_NEEDED, CALM_OF = 3, 4
MARCHING_OF = 12  # beats, among which three normal ones must keep step
IN_STEP_EIGHTHS = 9  # the longer of their two intervals, and the wait for the next, to the shorter
ALTERNATING_BEATS = 8


@dataclass(frozen=True, kw_only=True)
class SecondShape(ShapeVote):
    """Withholds while `matches_needed` of the second lead's last `matches_of` beats look normal.

    It stands aside without that lead, and 1.5 s after its last normal beat.
    """

    reads_shapes = (SECOND,)

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        needed, of = self.vote(seen.therapy)
        return _on_second_lead(seen, of, slow=False) >= needed

    def finding(self, seen: Seen) -> str:
        needed, of = self.vote(seen.therapy)
        if seen.second is None:
            return "there is no second lead"
        count = _on_second_lead(seen, of, slow=False)[-1]
        return f"{count} of the second lead's last {of} beats looked normal ({needed} withhold)"


@dataclass(frozen=True, kw_only=True)
class AgainstOversensing(BuiltInRule):
    """It acts in the VF zone too, so it stands aside once the rhythm has been fast for `longest_s`.

    That clock starts again only when the rhythm has been slow.
    """

    longest_s: Annotated[float, Field(gt=0, le=60)] = 30

    acts_in_vf_zone = True

    def doubts_the_rate(self, seen: Seen) -> Bools:
        raise NotImplementedError

    def evidence(self, is_there: bool) -> str:
        raise NotImplementedError

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        return self.doubts_the_rate(seen) & ~self._is_over(seen)

    def finding(self, seen: Seen) -> str:
        doubts = bool(self.doubts_the_rate(seen)[-1])
        if doubts and self._is_over(seen)[-1]:
            return f"{self.evidence(doubts)}, but the rhythm had been fast for {self.longest_s:g} s"
        return self.evidence(doubts)

    def _is_over(self, seen: Seen) -> Bools:
        intervals_us = seen.intervals_us
        fast, over = (each(intervals_us, seen.therapy) for each in (rhythm_is_fast, slow_again))
        return has_lasted(self.longest_s, fast, intervals_us, over)


@dataclass(frozen=True, kw_only=True)
class CalmSecondLead(AgainstOversensing):
    """Withholds while 3 of the second lead's last 4 beats are normal, and slower than the VT zone.

    It stands aside without that lead, and 1.5 s after its last such beat.
    """

    reads_shapes = (SECOND,)

    def doubts_the_rate(self, seen: Seen) -> Bools:
        return _on_second_lead(seen, CALM_OF, slow=True) >= CALM_NEEDED

    def evidence(self, is_there: bool) -> str:
        return f"{'the' if is_there else 'no'} second lead showed slow, normal beats"


@dataclass(frozen=True, kw_only=True)
class MarchingBeats(AgainstOversensing):
    """Withholds while normal beats march on through what else is sensed.

    The last three lie among the last 12 beats. Their two intervals are slower than the VT zone and
    alike to an eighth, and the next is not overdue.
    """

    reads_shapes = (VENTRICULAR,)
    monotone = False

    def doubts_the_rate(self, seen: Seen) -> Bools:
        clock_us, now = np.cumsum(seen.intervals_us), np.arange(len(seen.times_s))
        last = latest(seen.called_normal)
        before = np.append(-1, last)  # at each beat, the last normal one before it
        second = np.where(last < 0, -1, before[last])
        third = np.where(second < 0, -1, before[second])
        steps_us = clock_us[last] - clock_us[second], clock_us[second] - clock_us[third]
        shorter_us = np.min(steps_us, axis=0)
        longest_us = np.max([*steps_us, clock_us - clock_us[last]], axis=0)
        return (
            (third >= 0)
            & (now - third < MARCHING_OF)
            & (shorter_us >= seen.therapy.vt_interval_us)
            & (8 * longest_us <= IN_STEP_EIGHTHS * shorter_us)
        )

    def evidence(self, is_there: bool) -> str:
        return f"{'slow' if is_there else 'no slow'}, normal beats marched on through the rest"


@dataclass(frozen=True, kw_only=True)
class AlternatingWaves(AgainstOversensing):
    """Withholds while every other one of the last 8 beats is normal, as with a sensed T wave.

    Each two intervals together must be slower than the VF zone.
    """

    reads_shapes = (VENTRICULAR,)
    monotone = False

    def doubts_the_rate(self, seen: Seen) -> Bools:
        normal, pairs_us = seen.called_normal, sum_of_last(seen.intervals_us, 2)
        changes = np.append(False, normal[1:] != normal[:-1])[: len(normal)]
        in_turn = changes & (pairs_us >= seen.therapy.vf_interval_us)
        return sum_of_last(in_turn, ALTERNATING_BEATS - 1) == ALTERNATING_BEATS - 1

    def evidence(self, is_there: bool) -> str:
        return f"normal beats {'alternated' if is_there else 'did not alternate'} with other waves"


def _on_second_lead(seen: Seen, of: int, slow: bool) -> Ints:
    """At each beat, how many of that lead's last beats are normal, and if asked for, slow.

    To spare the battery, its shape is read only after the first lead has had fast intervals.
    Before that, a slow beat is taken for normal, but never without a recent one that was read.
    """
    second = seen.second
    if second is None or not len(second.times_s):
        return np.zeros(len(seen.times_s), dtype=np.int64)
    fast = sum_of_last(seen.intervals_us < seen.therapy.vt_interval_us, seen.therapy.of)
    fast_before = np.append(0, fast)[np.searchsorted(seen.times_s, second.times_s)]
    watched = fast_before >= FAST_TO_WATCH
    counts = normal = second.called_normal & watched
    if slow:
        is_slow = second.intervals_us >= seen.therapy.vt_interval_us
        normal, counts = normal & is_slow, (normal | ~watched) & is_slow
    at = seen.latest_of(second)
    last = np.where(at < 0, -1, latest(normal)[at])
    waited_us = microseconds(seen.times_s) - microseconds(second.times_s)[last]
    return np.where((last >= 0) & (waited_us <= SILENCE_US), sum_of_last(counts, of)[at], 0)
