"""When each wavefront arrives during a span of one rhythm, and what it is called.

A window also catches the waves around its beat. So that these tell nothing of the class, each
organised rhythm has a normal twin with the same rate, T wave, far field and ectopic beats.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from egmbench.recordings.recording import Span
from egmbench.recordings.simulator.patient import Activation, Patient, fibrillation_beat

RHYTHMS = {
    "atrial": ("sinus", "fast_sinus", "slow_retrograde", "retrograde", "paced"),
    "ventricular": ("sinus", "fast_sinus", "slow_vt", "vt", "slow_vf", "vf", "paced"),
}
LABELS = {
    "atrial": ("antegrade", "retrograde", "ectopic", "paced", "far_field"),
    "ventricular": ("sinus", "vt", "vf", "ectopic", "paced", "t_wave", "far_field"),
}
_AT_REST = ("sinus", "slow_retrograde", "slow_vt", "paced")
_FIBRILLATION_CYCLE_S = 0.2
_AV_DELAY_S = 0.17
_ECTOPIC_SHARE = 0.03


@dataclass(frozen=True)
class Deflection:
    time_s: float
    label: str
    fronts: Activation


def deflections_in(
    rng: np.random.Generator, patient: Patient, span: Span, atrial: bool
) -> Iterator[Deflection]:
    if span.label == "vf":
        for time_s in _beat_times(rng, span, _FIBRILLATION_CYCLE_S, irregularity=0.12):
            yield Deflection(time_s, "vf", fibrillation_beat(rng, patient))
        return

    cycle_s = patient.sinus_cycle_s if span.label in _AT_REST else patient.tachycardia_cycle_s
    for time_s in _beat_times(rng, span, cycle_s, irregularity=0.02):
        beat = Deflection(time_s, *_usual_beat(rng, patient, span.label, atrial))
        if rng.random() < _ECTOPIC_SHARE:
            beat = Deflection(time_s - 0.2 * cycle_s, "ectopic", patient.ectopic)
        yield beat
        if atrial:
            yield Deflection(beat.time_s + _AV_DELAY_S, "far_field", patient.far_field)
        else:
            yield from waves_around(patient, time_s, beat.time_s, cycle_s)


def waves_around(
    patient: Patient, due_s: float, beat_s: float, cycle_s: float
) -> Iterator[Deflection]:
    """On a ventricular lead: the atria's far field before a beat is due, and its T wave."""
    yield Deflection(due_s - _AV_DELAY_S, "far_field", patient.far_field)
    yield t_wave_after(patient, beat_s, cycle_s)


def t_wave_after(patient: Patient, beat_s: float, cycle_s: float) -> Deflection:
    return Deflection(beat_s + 0.31 * np.sqrt(cycle_s), "t_wave", patient.t_wave)


def _usual_beat(
    rng: np.random.Generator, patient: Patient, rhythm: str, atrial: bool
) -> tuple[str, Activation]:
    if rhythm.endswith("sinus"):
        return "antegrade" if atrial else "sinus", patient.normal
    if rhythm == "slow_vf":  # its shapes, among the waves of a tachycardia
        return "vf", fibrillation_beat(rng, patient)
    if rhythm == "paced":
        return rhythm, patient.paced
    return rhythm.removeprefix("slow_"), patient.tachycardia


def _beat_times(
    rng: np.random.Generator, span: Span, cycle_s: float, irregularity: float
) -> Iterator[float]:
    time_s = span.start_s + cycle_s / 2
    while time_s < span.end_s - 0.15:
        yield time_s
        time_s += cycle_s * np.exp(rng.normal(0, irregularity))
