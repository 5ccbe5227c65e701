"""How a device is programmed."""

from dataclasses import dataclass, field
from math import inf
from typing import Annotated

from pydantic import Field

from egmbench.errors import ConfigError
from egmbench.settings import Count, NonNegative

MINUTE_US = 60_000_000

Rate = Annotated[float, Field(ge=30, le=600)]


@dataclass(frozen=True, kw_only=True)
class Therapy:
    """An interval is fast above `vt_bpm`, and a rhythm is when `needed` of the last `of` are.

    Above `vf_bpm` an ordinary rule may not withhold therapy, and none may for longer than
    `timeout_s`. `matches_needed` of `matches_of` is the vote of a rule that sets no other.

    The last two are for the score only. An episode must last `sustained_s` to need therapy, and a
    therapy is late if it comes over `late_s` after that of rate alone.
    """

    vt_bpm: Rate = 150
    vf_bpm: Rate = 230
    needed: Count = 12
    of: Count = 16
    matches_needed: Count = 3
    matches_of: Count = 8
    timeout_s: NonNegative | None = None
    sustained_s: NonNegative = 10
    late_s: NonNegative = 10

    def __post_init__(self) -> None:
        if self.vf_bpm <= self.vt_bpm:
            raise ConfigError(
                f"The zones are in the wrong order: therapy.vf_bpm={self.vf_bpm:g} must be above "
                f"therapy.vt_bpm={self.vt_bpm:g}, since fibrillation is the faster rhythm."
            )
        for part, whole in (("needed", "of"), ("matches_needed", "matches_of")):
            if getattr(self, part) > getattr(self, whole):
                raise ConfigError(
                    f"therapy.{part}={getattr(self, part)} can never be reached among "
                    f"therapy.{whole}={getattr(self, whole)} beats. Lower it."
                )

    @property
    def vt_interval_us(self) -> float:
        return MINUTE_US / self.vt_bpm

    @property
    def vf_interval_us(self) -> float:
        return MINUTE_US / self.vf_bpm

    @property
    def template_slower_than_us(self) -> float:
        """A limit on template beats, beside that of the template's own policy."""
        return 0


@dataclass(frozen=True, kw_only=True)
class Pacemaker(Therapy):
    """The same counters on an atrial lead, to recognise pacemaker-mediated tachycardia.

    It has no VF zone. Its zone is so slow that template beats must be kept out of it.
    """

    vt_bpm: Rate = 100
    vf_bpm: float = field(default=inf, init=False)

    @property
    def template_slower_than_us(self) -> float:
        return self.vt_interval_us
