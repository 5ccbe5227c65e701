"""Which beats a device takes for its template. It has no label to go by.

`RenewedTemplate` follows these rules, each with its reason.

- It gathers 16 beats, within 64, that come at rest (100 a minute or slower, `resting_bpm`) and not
  over 15% early. A premature beat is often ventricular. The rhythm need not be steady, so atrial
  fibrillation will do.
- They must agree: the area of their sum is at least 3/4 of the sum of their areas. Noise, or two
  shapes, make no template.
- A patient who has never been at rest may give a first template at up to 150 a minute
  (`fastest_bpm`). It must be sharper than 90% of the training patients' abnormal beats. Sharpness
  is how far a beat travels up and down for its area. A ventricular beat is wide. Without training
  patients, no such template is made.
- Every eighth resting beat is checked (`check_every`). Once the misses outnumber the matches by 3
  (`misses_needed`), it gathers again. Posture and the lead change the normal shape.
- A new template must be at least 15/16 as sharp as the sharpest so far. A slow ventricular rhythm
  must not become the normal. So a new bundle branch block is not learned either.
- A beat of under half the template's size gets no score, and is not normal. No flat line can then
  match a template that has faded.
"""

from dataclasses import dataclass

import numpy as np

from egmbench.arrays import Bools, Ints
from egmbench.errors import ConfigError
from egmbench.settings import Count
from egmbench.therapy.settings import Rate

SLOWER_THAN_US = 500_000
STEADY_PERCENT = 15


def template_beats(intervals_us: Ints, has_shape: Bools, count: int) -> Ints:
    """The first `count` beats that are slow, and steady against the interval before.

    Empty where the recording has too few. The first beat after a gap has an interval of 0.
    """
    before_us = np.append(0, intervals_us)[:-1]
    steady = 100 * np.abs(intervals_us - before_us) <= STEADY_PERCENT * before_us
    chosen = np.flatnonzero((intervals_us > SLOWER_THAN_US) & steady & has_shape)[:count]
    return chosen if len(chosen) == count else chosen[:0]


@dataclass(frozen=True, kw_only=True)
class FirstTemplate:
    """The `template_beats`, kept for life."""


@dataclass(frozen=True, kw_only=True)
class RenewedTemplate:
    """A template that is made again when the resting beats no longer match it.

    Beats are gathered unless they come early. They become the template only if they agree in shape,
    and only if they are not wide: see `TemplateKeeper`. A beat of under half the template's size
    is never normal.

    Parameters
    ----------
    resting_bpm
        A rhythm up to this rate is at rest. Only such beats can replace a template.
    fastest_bpm
        A patient who has never been at rest may give a first template up to this rate.
    check_every, misses_needed
        One resting beat in `check_every` is checked. Each miss counts one up and each match one
        down, and at `misses_needed` new beats are gathered.
    """

    resting_bpm: Rate = 100
    fastest_bpm: Rate = 150
    check_every: Count = 8
    misses_needed: Count = 3

    def __post_init__(self) -> None:
        if self.fastest_bpm < self.resting_bpm:
            raise ConfigError(
                f"template.fastest_bpm={self.fastest_bpm:g} is under template.resting_bpm="
                f"{self.resting_bpm:g}. Make them equal to learn from resting beats only."
            )


TemplatePolicy = FirstTemplate | RenewedTemplate
