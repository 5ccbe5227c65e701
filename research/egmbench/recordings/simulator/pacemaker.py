"""Simulated atrial leads for a pacemaker, which must tell its own tachycardia from the heart's.

The pacemaker follows every atrial beat with a ventricular one. In a pacemaker-mediated tachycardia
that beat is conducted back to the atria, and so starts the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from egmbench.errors import ConfigError
from egmbench.hashing import derive_seed
from egmbench.recordings.recording import Recording
from egmbench.recordings.simulator.chambers import atrial_waves
from egmbench.recordings.simulator.cohort import Simulation, render
from egmbench.recordings.simulator.heart import Planned, history_of
from egmbench.settings import Count

RATE_HZ = 1000.0

_MEDIATED = "pacemaker_tachycardia"
_BEAT_LABELS = {"antegrade": "sinus", "retrograde": _MEDIATED, "far_field": "far_field"}
_TACHYCARDIA_BPM = (110, 140)
_SINUS_AT_START_S = 60.0  # time for a template
_DURATIONS_S = {_MEDIATED: (20, 40), "sinus_tachycardia": (65, 75)}
_PAUSE_S = (20, 30)


@dataclass(frozen=True, kw_only=True)
class PacemakerCohort(Simulation):
    """Each patient has two sinus tachycardias. Three in four also have three of the pacemaker's."""

    patients: Count = 16

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.modality != "atrial":
            raise ConfigError(
                "The pacemaker is simulated on an atrial lead. Leave out dataset.modality."
            )
        self._check_names(_BEAT_LABELS.values(), "normal", "abnormal", "bystanders", "retrograde")
        self._check_names(("sinus", *_DURATIONS_S), "treat")

    def available(self) -> list[str]:
        return [f"p{number:02d}" for number in range(1, self.patients + 1)]

    def load(self, record: str) -> Recording:
        rng = np.random.default_rng(derive_seed(self.seed, record, "pacemaker"))
        atrium = self._patient(rng, record)
        history = history_of(rng, list(_plan(rng, int(record[1:]))), atrium.sinus_cycle_s)
        waves, samples = (
            atrial_waves(rng, atrium, history),
            round(history.spans[-1].end_s * RATE_HZ),
        )
        return Recording(
            name=record,
            patient=record,
            signal_mv=render(rng, atrium, waves, samples, RATE_HZ),
            rate_hz=RATE_HZ,
            beat_times_s=np.array([each.time_s for each in waves]),
            beat_labels=np.array([_BEAT_LABELS[each.label] for each in waves], dtype=str),
            spans=tuple(history.spans),
            lead=self.only_lead,
        )


def _plan(rng: np.random.Generator, number: int) -> Iterator[Planned]:
    yield Planned("sinus", _SINUS_AT_START_S)
    for rhythm in (_MEDIATED, "sinus_tachycardia", _MEDIATED, "sinus_tachycardia", _MEDIATED):
        if number % 4 or rhythm != _MEDIATED:
            yield Planned(
                rhythm, rng.uniform(*_DURATIONS_S[rhythm]), rng.uniform(*_TACHYCARDIA_BPM)
            )
            yield Planned("sinus", rng.uniform(*_PAUSE_S))
