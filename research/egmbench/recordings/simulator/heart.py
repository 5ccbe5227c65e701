"""When the atria and the ventricles beat in each rhythm, and by which path they are activated.

At one rate, every rhythm that conducts one to one, but for AV nodal reentry, has the same times
between its atrial and ventricular beats. So only a beat's shape tells which way it was conducted.

These values were fixed before any rule was run on them. Each has its basis in brackets.

- Resting rate: 60–86 a minute (as in the other simulators)
- VT and SVT: 155–200 a minute (as in `synthetic_episodes`)
- Flutter: 310–350 a minute in the atria (our choice, so that half of it is a tachycardia of that
  range)
- AF: 4.4–6.8 atrial beats a second (Petrutiu, Sahakian and Swiryn, J Electrocardiol 40:155, 2007)
- Atrial beats in AF: 30–80% of the normal size (a mean of 0.77 mV against 1.59 mV in PACE 19:150,
  1996)
- Both tachycardias of a pacemaker: 110–140 a minute (our choice)
- From atrium to ventricle: 130–190 ms; in flutter 150–300 ms (our choice)
- From ventricle to atrium: the rest of the cycle; in `avnrt` 40–90 ms (our choice, so that timing
  alone cannot tell `vt_1to1` from sinus tachycardia)
- Peak of a normal beat: 1.4–3.9 mV atrial, 5–18 mV ventricular (the model of the other simulators
  (De Voir 2005))
- Far field, against that peak: 7–42% on the atrial lead, 2–8% on the ventricular (the same; it has
  one shape in every rhythm)
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from egmbench.recordings.recording import Span

_AV_DELAY_S = (0.13, 0.19)
_NODAL_VA_DELAY_S = (0.04, 0.09)
_FLUTTER_AV_DELAY_S = (0.15, 0.3)
_FIBRILLATION_HZ = (4.4, 6.8)
_ATRIAL_REFRACTORY_S = 0.11
_RAMP_S = 25.0  # of a sinus tachycardia, up and down
_ABERRANT_ABOVE_BPM = 130  # in a sinus tachycardia with wide beats
_ECTOPIC_SHARE = 0.02
_JITTER, _IRREGULARITY = 0.02, 0.18  # the relative spread of the intervals, outside AF and in it
# A span ends this long after its last ventricular beat, so that it holds its own atrial beats.
_END_OF_REST_S, _END_OF_TACHYCARDIA_S = 0.05, 0.28

# The rhythms in which each ventricular beat follows one atrial beat, and that beat's path.
_CONDUCTED = {
    "sinus": "antegrade",
    "sinus_tachycardia": "antegrade",
    "atrial_tachycardia": "focal",
    "pacemaker_tachycardia": "retrograde",
}


@dataclass(frozen=True)
class Planned:
    """A rhythm to come. `width` is `narrow` or `wide`, or empty where the label does not say."""

    rhythm: str
    duration_s: float
    bpm: float = 0.0
    width: str = ""

    @property
    def label(self) -> str:
        return f"{self.width}_{self.rhythm}" if self.width else self.rhythm


@dataclass(frozen=True)
class Beat:
    """A ventricular beat's `kind` is its label. An atrial beat's is the path that it takes."""

    time_s: float
    kind: str
    cycle_s: float


@dataclass
class History:
    """All that one heart did, in time order."""

    spans: list[Span] = field(default_factory=list)
    atrial: list[Beat] = field(default_factory=list)
    ventricular: list[Beat] = field(default_factory=list)


def history_of(rng: np.random.Generator, plan: Sequence[Planned], resting_s: float) -> History:
    """The plan starts with sinus rhythm, and returns to it after each tachycardia."""
    history, av_delay_s = History(), rng.uniform(*_AV_DELAY_S)
    start_s = last_s = 0.0
    for planned in plan:
        due = list(_due_beats(rng, planned, last_s, resting_s))
        last_s = due[-1].time_s
        is_at_rest = planned.rhythm == "sinus"
        end_s = round(last_s + (_END_OF_REST_S if is_at_rest else _END_OF_TACHYCARDIA_S), 3)
        span = Span(start_s, end_s, planned.label)
        last_atrial_s = history.atrial[-1].time_s if history.atrial else -np.inf
        if planned.rhythm in ("af", "vt_in_af"):
            atrial = _fibrillation(rng, span)
        elif planned.rhythm == "vt":
            atrial = _undisturbed_sinus(rng, span, last_atrial_s, resting_s)
        else:
            atrial = _coupled(rng, planned, due, av_delay_s)
        earliest_s = max(start_s, last_atrial_s + _ATRIAL_REFRACTORY_S)
        history.atrial += [each for each in atrial if earliest_s <= each.time_s < end_s]
        history.ventricular += _with_premature_beats(rng, due) if is_at_rest else due
        history.spans.append(span)
        start_s = end_s
    return history


def _due_beats(
    rng: np.random.Generator, planned: Planned, start_s: float, resting_s: float
) -> Iterator[Beat]:
    time_s, end_s = start_s, start_s + planned.duration_s
    while time_s < end_s:
        bpm, label = planned.bpm or 60 / resting_s, planned.label
        if planned.rhythm == "sinus_tachycardia":
            from_edge_s = min(time_s - start_s, end_s - time_s)
            bpm = float(np.interp(from_edge_s, [0, _RAMP_S], [60 / resting_s, bpm]))
            if planned.width != "wide" or bpm <= _ABERRANT_ABOVE_BPM:
                label = "sinus"
        spread = _IRREGULARITY if planned.rhythm == "af" else _JITTER
        cycle_s = 60 / bpm * float(np.exp(rng.normal(0, spread)))
        time_s += cycle_s
        yield Beat(time_s, label, cycle_s)


def _with_premature_beats(rng: np.random.Generator, due: list[Beat]) -> Iterator[Beat]:
    """A premature beat takes the place of the one that was due. The atria do not notice it."""
    yield due[0]
    for beat in due[1:]:
        premature = Beat(beat.time_s - 0.3 * beat.cycle_s, "ectopic", beat.cycle_s)
        yield premature if rng.random() < _ECTOPIC_SHARE else beat


def _coupled(
    rng: np.random.Generator, planned: Planned, due: list[Beat], av_delay_s: float
) -> Iterator[Beat]:
    """The atrial beats that are conducted to the ventricles, or back from them."""
    if planned.rhythm == "flutter":  # every second one is blocked
        delay_s = rng.uniform(*_FLUTTER_AV_DELAY_S)
        for beat in due:
            for early_s in (beat.cycle_s / 2, 0):
                yield Beat(beat.time_s - delay_s - early_s, "flutter", beat.cycle_s / 2)
        return
    if planned.rhythm == "avnrt":
        path, offset_s = "retrograde", rng.uniform(*_NODAL_VA_DELAY_S)
    elif planned.rhythm == "vt_1to1":
        path, offset_s = "retrograde", 60 / planned.bpm - av_delay_s
    else:
        path, offset_s = _CONDUCTED[planned.rhythm], -av_delay_s
    yield from (Beat(beat.time_s + offset_s, path, beat.cycle_s) for beat in due)


def _undisturbed_sinus(
    rng: np.random.Generator, span: Span, last_s: float, resting_s: float
) -> Iterator[Beat]:
    # The last one leaves room for the first beat that is conducted again.
    while (last_s := last_s + resting_s * np.exp(rng.normal(0, _JITTER))) < span.end_s - 0.3:
        yield Beat(last_s, "antegrade", resting_s)


def _fibrillation(rng: np.random.Generator, span: Span) -> Iterator[Beat]:
    time_s, mean_s = span.start_s, 1 / rng.uniform(*_FIBRILLATION_HZ)
    while time_s < span.end_s:
        cycle_s = max(_ATRIAL_REFRACTORY_S, mean_s * np.exp(rng.normal(0, _IRREGULARITY)))
        time_s += cycle_s
        yield Beat(time_s, "fibrillation", cycle_s)
