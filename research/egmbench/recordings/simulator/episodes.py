"""Simulated patients for a replay: sinus rhythm with episodes that a defibrillator must judge.

Every tachycardia but fibrillation draws its rate from one range, and every beat has the same waves
around it. So only its own shape tells a beat of VT from a harmless one at the same rate.

In brackets are the patients who have each kind of episode, and how long it lasts.

- `vt`: two sustained VTs and a short one (three patients in four; 15–30 s, and 2–6 s)
- `vf`: VF at 260 to 330 beats a minute (every second patient; 15–30 s)
- `sinus_tachycardia`: a rate that rises over 25 s and falls again (about 70%; 65–75 s)
- `svt`: a sudden, regular SVT with the normal shape (about 70%; 15–30 s)
- `af`: an irregular rhythm with the normal shape (about 70%; 20–35 s)
- `aberrant_svt`: an SVT whose beats change shape, because a conduction pathway cannot keep up
  (about 35%; 15–30 s)
- `noise`: sharp spikes over sinus rhythm, as from a broken lead (about 35%; 4–9 s)

The signal is at 1000 Hz, and the shared range of rates is 155 to 200 beats a minute.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from egmbench.errors import ConfigError
from egmbench.hashing import derive_seed
from egmbench.recordings.recording import Recording, Span
from egmbench.recordings.simulator.cohort import Simulation, render
from egmbench.recordings.simulator.patient import (
    Activation,
    Patient,
    aberrant_beat,
    fibrillation_beat,
)
from egmbench.recordings.simulator.rhythms import Deflection, waves_around
from egmbench.recordings.simulator.wavefront import Wavefront
from egmbench.settings import Count

RATE_HZ = 1000.0

_THIRD_S = 200.0
_SINUS_AT_START_S = 25.0  # time for a template
_TACHYCARDIA_BPM, _FIBRILLATION_BPM = (155, 200), (260, 330)
_RAMP_S = 25.0  # of a sinus tachycardia, up and down
_ECTOPIC_SHARE = 0.02
_IRREGULARITY = {"af": 0.18, "vf": 0.12}  # the relative spread of the intervals; otherwise 0.02
# The share of patients who have each harmless rhythm, and its range of durations in seconds.
_HARMLESS = {
    "sinus_tachycardia": (0.7, (65, 75)),
    "svt": (0.7, (15, 30)),
    "af": (0.7, (20, 35)),
    "aberrant_svt": (0.35, (15, 30)),
    "noise": (0.35, (4, 9)),
}
_SUSTAINED_S, _SHORT_S = (15, 30), (2, 6)
_EXERCISE_S, _TALL_S, _EXERCISE_BPM = 60.0, 20.0, (100, 135)
_T_WAVE_SLOWING = 0.5
_BEAT_LABELS = ("sinus", "ectopic", "svt", "af", "aberrant_svt", "noise", "vt", "vf")


@dataclass(frozen=True, kw_only=True)
class EpisodeCohort(Simulation):
    """Ten minutes of each patient. Every fourth has no ventricular arrhythmia.

    With `t_wave_size`, a minute is added. It holds an exercise in which the T wave is steep, and
    its wavefront is that share of the beat's own.
    """

    patients: Count = 16
    t_wave_size: Annotated[float, Field(gt=0, le=3)] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.modality != "ventricular":
            raise ConfigError(
                "The episodes are simulated on a ventricular lead. Leave out dataset.modality."
            )
        self._check_names(_BEAT_LABELS, "normal", "abnormal", "bystanders")
        self._check_names((*_BEAT_LABELS, "sinus_tachycardia"), "treat")

    def available(self) -> list[str]:
        return [f"e{number:02d}" for number in range(1, self.patients + 1)]

    def load(self, record: str) -> Recording:
        rng = np.random.default_rng(derive_seed(self.seed, record, "episodes"))
        patient = self._patient(rng, record)
        spans = tuple(_schedule(rng, number=int(record[1:])))
        waves = list(_heartbeats(rng, patient, spans))
        if self.t_wave_size is not None:
            exercise = Span(spans[-1].end_s, spans[-1].end_s + _EXERCISE_S, "tall_t_waves")
            waves += _exercise(rng, patient, exercise, self.t_wave_size)
            spans += (exercise,)
        waves.sort(key=lambda each: each.time_s)
        waves = [each for each in waves if 0 <= each.time_s < spans[-1].end_s]
        artefacts = [each for span in spans for each in _lead_noise(rng, patient, span)]
        samples = round(spans[-1].end_s * RATE_HZ)
        return Recording(
            name=record,
            patient=record,
            signal_mv=render(rng, patient, [*waves, *artefacts], samples, RATE_HZ),
            rate_hz=RATE_HZ,
            beat_times_s=np.array([each.time_s for each in waves]),
            beat_labels=np.array([each.label for each in waves], dtype=str),
            spans=spans,
            lead=self.only_lead,
        )


def _schedule(rng: np.random.Generator, number: int) -> Iterator[Span]:
    """The first and the last third each hold a sustained VT, so that `compare` can use them."""
    thirds: list[list[tuple[str, tuple[int, int]]]] = [[], [], []]
    if number % 4:
        thirds = [[("vt", _SUSTAINED_S)], [("vt", _SHORT_S)], [("vt", _SUSTAINED_S)]]
        thirds[1] += [("vf", _SUSTAINED_S)] * (number % 2)
    harmless = [
        (name, range_s) for name, (share, range_s) in _HARMLESS.items() if rng.random() < share
    ]
    for place, which in enumerate(rng.permutation(len(harmless))):
        thirds[(2 - place) % 3].append(harmless[which])

    sinus_from_s = 0.0
    for third, planned in enumerate(thirds):
        episodes = [planned[which] for which in rng.permutation(len(planned))]
        durations_s = [rng.uniform(*range_s) for _, range_s in episodes]
        time_s = max(third * _THIRD_S, _SINUS_AT_START_S)
        pauses = rng.uniform(1, 1.5, len(episodes) + 1)
        pauses_s = pauses / pauses.sum() * ((third + 1) * _THIRD_S - time_s - sum(durations_s))
        for (name, _), duration_s, pause_s in zip(episodes, durations_s, pauses_s, strict=False):
            start_s = round(float(time_s + pause_s), 3)
            yield Span(sinus_from_s, start_s, "sinus")
            sinus_from_s = time_s = round(start_s + duration_s, 3)
            yield Span(start_s, time_s, name)
    yield Span(sinus_from_s, len(thirds) * _THIRD_S, "sinus")


def _heartbeats(
    rng: np.random.Generator, patient: Patient, spans: tuple[Span, ...]
) -> Iterator[Deflection]:
    aberrant, last_s = aberrant_beat(rng, patient), 0.0
    shapes = {"vt": patient.tachycardia, "aberrant_svt": aberrant, "ectopic": patient.ectopic}
    for span in spans:
        top_bpm = rng.uniform(*(_FIBRILLATION_BPM if span.label == "vf" else _TACHYCARDIA_BPM))
        while True:
            cycle_s = _cycle_s(span, last_s, patient.sinus_cycle_s, top_bpm)
            cycle_s *= np.exp(rng.normal(0, _IRREGULARITY.get(span.label, 0.02)))
            if (due_s := max(last_s + cycle_s, span.start_s)) >= span.end_s:
                break
            label, time_s = span.label.removesuffix("_tachycardia"), due_s
            early_s = due_s - 0.3 * cycle_s
            if span.label == "sinus" and rng.random() < _ECTOPIC_SHARE and early_s > span.start_s:
                label, time_s = "ectopic", early_s
            if label == "vf":
                yield Deflection(time_s, label, fibrillation_beat(rng, patient))
            else:
                yield Deflection(time_s, label, shapes.get(label, patient.normal))
                yield from waves_around(patient, due_s, time_s, cycle_s)
            last_s = due_s


def _cycle_s(span: Span, time_s: float, resting_s: float, top_bpm: float) -> float:
    if span.label in ("sinus", "noise"):
        return resting_s
    if span.label != "sinus_tachycardia":
        return 60 / top_bpm
    from_edge_s = min(time_s - span.start_s, span.end_s - time_s)
    return 60 / float(np.interp(from_edge_s, [0, _RAMP_S], [60 / resting_s, top_bpm]))


def _exercise(
    rng: np.random.Generator, patient: Patient, span: Span, t_wave_size: float
) -> Iterator[Deflection]:
    """Sinus rhythm, under any zone. The T waves are tall for the first part of it."""
    beat, cycle_s = patient.normal[0], 60 / rng.uniform(*_EXERCISE_BPM)
    tall = replace(
        beat,
        amplitude_mv=t_wave_size * beat.amplitude_mv,
        angle_rad=beat.angle_rad + np.pi,
        speed_mm_per_ms=_T_WAVE_SLOWING * beat.speed_mm_per_ms,
    )
    time_s = span.start_s + patient.sinus_cycle_s
    while time_s < span.end_s:
        is_tall = time_s < span.start_s + _TALL_S
        own = replace(patient, t_wave=(tall,)) if is_tall else patient
        yield Deflection(time_s, "sinus", patient.normal)
        yield from waves_around(own, time_s, time_s, cycle_s)
        time_s += cycle_s * np.exp(rng.normal(0, 0.02))


def _lead_noise(rng: np.random.Generator, patient: Patient, span: Span) -> Iterator[Deflection]:
    """A broken conductor makes and breaks contact: sharp deflections of any size, at random."""
    time_s = span.start_s
    while span.label == "noise" and (time_s := time_s + rng.exponential(0.1)) < span.end_s:
        size_mv = patient.normal[0].amplitude_mv * rng.uniform(0.2, 1.2) * rng.choice([-1, 1])
        spike: Activation = (Wavefront(size_mv, rng.uniform(0, 2 * np.pi), 1.0, rng.uniform(2, 5)),)
        yield Deflection(time_s, "noise", spike)
