"""The simulator as a data set: continuous signals with true annotations.

Each patient goes through `rhythms` in order, `passage_s` of each, `repeats` times, at 2000 Hz. The
ventricular rhythms are `sinus`, `slow_vt` and `paced`, the fast `fast_sinus`, `vt` and `slow_vf`,
and the still faster `vf`. The atrial ones are `sinus`, `slow_retrograde` and `paced`, and the fast
`fast_sinus` and `retrograde`. Beats are labelled `sinus`, `vt`, `vf` or `t_wave` in a ventricle,
`antegrade` or `retrograde` in an atrium, and `ectopic`, `paced` or `far_field` in both.

At a high rate a window also catches the waves of the neighbouring beats. By default both classes
therefore come at both rates. With `rhythms=[sinus,vt]`, the rate alone would give the class away.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.signal import windows

from egmbench.arrays import Floats
from egmbench.errors import ConfigError
from egmbench.hashing import derive_seed
from egmbench.recordings import noise
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording, Span
from egmbench.recordings.simulator.patient import Patient, draw_patient
from egmbench.recordings.simulator.rhythms import LABELS, RHYTHMS, Deflection, deflections_in
from egmbench.recordings.simulator.wavefront import Wavefront
from egmbench.settings import Count, Names, Natural, Positive, suggestion

RATE_HZ = 2000.0
_REACH_S = 0.2  # on each side of a deflection
_FRONTS_AT_ONCE = 32  # so that they fit in the processor's cache
_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, kw_only=True)
class Simulation(Dataset):
    """What the simulated cohorts share. At a `separation` of 0, all beats have the normal shape."""

    patients: Count = 20
    seed: Natural = 0
    separation: Annotated[float, Field(ge=0, le=1)] = 1.0

    simulated = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_leads()

    def _check_leads(self) -> None:
        self._check_only_lead(self.only_lead)

    @property
    def only_lead(self) -> str:
        return "RA" if self.modality == "atrial" else "RV"

    def _check_names(self, known: Collection[str], *keys: str) -> None:
        for key in keys:
            for name in getattr(self, key) or ():
                if name not in known:
                    raise ConfigError(
                        f"The {self.modality} simulator has no {name} (in dataset.{key}). "
                        + suggestion(name, known)
                    )

    def _patient(self, rng: np.random.Generator, record: str) -> Patient:
        return draw_patient(rng, self.modality == "atrial", detour_of(record), self.separation)


def detour_of(record: str) -> float:
    """Golden-ratio steps spread any number of patients from nearly inseparable to easy."""
    return float(0.03 + 0.97 * (int(record[1:]) * _GOLDEN_RATIO % 1) ** 2)


@dataclass(frozen=True, kw_only=True)
class SimulatedCohort(Simulation):
    """Each patient goes through `rhythms`, for `passage_s` each, `repeats` times."""

    rhythms: Names
    repeats: Count = 6
    passage_s: Positive = 10.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.modality not in RHYTHMS:
            raise ConfigError(
                "The simulator makes no surface ECG. Use dataset=mitdb, or leave dataset.modality."
            )
        rhythms, labels = RHYTHMS[self.modality], LABELS[self.modality]
        self._check_names(rhythms, "rhythms")
        self._check_names(labels, "normal", "abnormal", "bystanders")
        self._check_names({*rhythms, *labels}, "treat")

    def available(self) -> list[str]:
        return [f"{self.modality[0]}{number:02d}" for number in range(1, self.patients + 1)]

    def load(self, record: str) -> Recording:
        rng = np.random.default_rng(derive_seed(self.seed, record, "simulator"))
        patient, atrial = self._patient(rng, record), self.modality == "atrial"
        spans = tuple(
            Span(number * self.passage_s, (number + 1) * self.passage_s, rhythm)
            for number, rhythm in enumerate(self.rhythms * self.repeats)
        )
        deflections = sorted(
            (each for span in spans for each in deflections_in(rng, patient, span, atrial)),
            key=lambda each: each.time_s,
        )
        deflections = [each for each in deflections if 0 <= each.time_s < spans[-1].end_s]
        samples = round(len(spans) * self.passage_s * RATE_HZ)
        return Recording(
            name=record,
            patient=record,
            signal_mv=render(rng, patient, deflections, samples, RATE_HZ),
            rate_hz=RATE_HZ,
            beat_times_s=np.array([each.time_s for each in deflections]),
            beat_labels=np.array([each.label for each in deflections], dtype=str),
            spans=spans,
            lead=self.only_lead,
        )


def render(
    rng: np.random.Generator,
    patient: Patient,
    deflections: list[Deflection],
    samples: int,
    rate_hz: float,
) -> Floats:
    """The signal in mV, with breathing, drift and noise."""
    reach = round(_REACH_S * rate_hz)
    taper = windows.tukey(2 * reach, 0.5)
    breath_hz, breath_depth = rng.uniform(0.2, 0.3), rng.uniform(0.03, 0.12)
    drift_hz, drift_rad = rng.uniform(0.002, 0.005), rng.uniform(-0.1, 0.1)

    padded = np.zeros(samples + 2 * reach)
    arrivals = [(each.time_s, front) for each in deflections for front in each.fronts]
    for first in range(0, len(arrivals), _FRONTS_AT_ONCE):
        times, fronts = zip(*arrivals[first : first + _FRONTS_AT_ONCE], strict=True)
        times_s, front = np.array(times)[:, None], Wavefront.stacked(fronts)
        # Breathing and slow drift move the lead against the wall.
        breath = breath_depth * np.sin(2 * np.pi * breath_hz * times_s)
        turn = breath / 2 + drift_rad * np.sin(2 * np.pi * drift_hz * times_s)
        moved = replace(front, angle_rad=front.angle_rad + turn).varied(rng, patient.variability)
        starts = (times_s * rate_hz).astype(np.int64)
        time_ms = 1000 * ((starts + np.arange(-reach, reach)) / rate_hz - times_s)
        shapes = (1 + breath) * taper * moved.bipolar_mv(time_ms, patient.lead)
        for start, shape in zip(starts.ravel(), shapes, strict=True):
            padded[start : start + 2 * reach] += shape

    size_mv = patient.normal[0].amplitude_mv
    wander = np.sin(2 * np.pi * breath_hz * np.arange(samples) / rate_hz)
    return padded[reach:-reach] + size_mv * (
        rng.uniform(0.005, 0.03) * wander
        + rng.uniform(0.001, 0.006) * noise.mains(rng, samples, rate_hz)
        + rng.uniform(0.003, 0.012) * noise.muscle(rng, samples, rate_hz)
    )
