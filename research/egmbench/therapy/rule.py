"""What may withhold a therapy once the rhythm is fast, and how the device asks it."""

from typing import ClassVar

import numpy as np

from egmbench.arrays import Bools
from egmbench.errors import EgmbenchError
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import Seen
from egmbench.therapy.zones import in_vf_zone


class Rule:
    """Decides whether a fast rhythm is left untreated. A subclass writes `reason_to_withhold`.

    The constructor's arguments are the keys of the rule's YAML file. The device may ask about a
    beat more than once and in any order, so a rule must remember nothing between calls.

    A rule is not asked in the VF zone, unless it sets `acts_in_vf_zone = True`.

    Examples
    --------
    >>> class Steady(Rule):
    ...     def reason_to_withhold(self, seen):
    ...         spread_ms = np.ptp(seen.intervals_ms[-8:])
    ...         return f"the intervals spread over {spread_ms:.0f} ms" if spread_ms > 60 else None
    >>> from types import SimpleNamespace
    >>> Steady().reason_to_withhold(SimpleNamespace(intervals_ms=[300, 390, 310]))
    'the intervals spread over 90 ms'
    """

    acts_in_vf_zone = False

    def reason_to_withhold(self, seen: Seen) -> str | None:
        """A few words that say why the device should not treat now; None to let it treat.

        Parameters
        ----------
        seen
            The beats from the last gap in the signal up to the present one, oldest first. It has
            the arrays `times_s`, `intervals_ms`, `scores` and `called_normal`. Its `atrial` and
            `second` have the same for those channels, or are None. Its `therapy` has the
            device's settings.
        """
        raise NotImplementedError


class BuiltInRule(Rule):
    """One of ours. It answers for all beats at once, which keeps a sweep quick, and it has C.

    It names the further channels whose beats it reads, and every channel whose calls it reads.
    It is `monotone` if one more ventricular beat that is called normal can never make it treat.
    """

    reads_beats: ClassVar[tuple[str, ...]] = ()
    reads_shapes: ClassVar[tuple[str, ...]] = ()
    monotone: ClassVar[bool] = True

    def check(self, therapy: Therapy) -> None:
        """Raises ConfigError if it could never withhold."""

    def withholds(self, seen: Seen, asked: Bools) -> Bools:
        """For each beat, from that beat and those before it. Only those `asked` count."""
        raise NotImplementedError

    def finding(self, seen: Seen) -> str:
        """What it measures at the last beat, and its limit, whether or not it withholds."""
        raise NotImplementedError

    def reason_to_withhold(self, seen: Seen) -> str | None:
        return self.finding(seen) if self.withholds(seen, at_last_beat(seen))[-1] else None


def at_last_beat(seen: Seen) -> Bools:
    return np.arange(len(seen.times_s)) == len(seen.times_s) - 1


def withheld(rule: Rule, seen: Seen, asked: Bools) -> Bools:
    """At which of the `asked` beats the rule withholds. Here it is kept out of the VF zone."""
    if not rule.acts_in_vf_zone:
        asked = asked & ~in_vf_zone(seen.intervals_us, asked, seen.therapy)
    if isinstance(rule, BuiltInRule):
        return asked & rule.withholds(seen, asked)
    found = np.zeros(len(asked), dtype=bool)
    for at in np.flatnonzero(asked).tolist():
        found[at] = bool(_reason(rule, seen.first(at + 1)))
    return found


def finding_of(rule: Rule, seen: Seen) -> str:
    """The rule's own words about the last beat."""
    if isinstance(rule, BuiltInRule):
        return rule.finding(seen)
    return _reason(rule, seen) or f"{type(rule).__name__} gave no reason to withhold"


def _reason(rule: Rule, seen: Seen) -> str | None:
    reason = rule.reason_to_withhold(seen)
    if reason is None or isinstance(reason, str):
        return reason
    raise EgmbenchError(
        f"{type(rule).__name__}.reason_to_withhold returned {reason!r}. Return a few words that "
        "say why the device should withhold, or None to let it treat."
    )
