"""Simulated patients with a lead in each chamber, for a defibrillator that reads both.

After a minute of sinus rhythm, each patient has each of these once, for 15 to 30 s. A sinus
tachycardia rises and falls over about 70 s. The last three need therapy.

- `sinus_tachycardia`: one antegrade atrial beat before each ventricular one.
- `atrial_tachycardia`: the same, but from another place in the atria.
- `flutter`: two atrial beats for each, from a circuit in the atria.
- `af`: more than one, irregular, and each of another shape.
- `avnrt` (AV nodal reentry): one retrograde beat just after each.
- `vt`: antegrade atrial beats at the resting rate.
- `vt_1to1`: one retrograde beat after each.
- `vt_in_af`: atrial beats as in `af`.

A label also gives the ventricular shape, as in `wide_af`. A `narrow` beat has the normal shape, or
nearly so in VT, and a `wide` one does not. Half of the harmless rhythms are wide, and a quarter of
the VTs are narrow. That mix is made to test rules, and is harder than a clinic's. At `separation=0`
all ventricular beats have one shape, and at `atrial_separation=0` all atrial beats do. The far
field then still marks `avnrt`, because both chambers beat almost at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from egmbench.errors import ConfigError
from egmbench.hashing import derive_seed
from egmbench.recordings.dataset import AUTO
from egmbench.recordings.recording import ATRIAL, SECOND, SENSE, Lead, Recording
from egmbench.recordings.simulator.chambers import atrial_waves, ventricular_waves
from egmbench.recordings.simulator.cohort import Simulation, detour_of, render
from egmbench.recordings.simulator.heart import History, Planned, history_of
from egmbench.recordings.simulator.patient import draw_patient
from egmbench.settings import Count

RATE_HZ = 1000.0

_HARMLESS = ("sinus_tachycardia", "atrial_tachycardia", "flutter", "af", "avnrt")
_VENTRICULAR = ("vt", "vt_1to1", "vt_in_af")
_LABELS = (
    "sinus",
    "ectopic",
    *(f"{width}_{rhythm}" for rhythm in _HARMLESS + _VENTRICULAR for width in ("narrow", "wide")),
)
_TACHYCARDIA_BPM, _FLUTTER_BPM = (155, 200), (155, 175)
_SINUS_AT_START_S = 60.0  # time for both templates
_EPISODE_S, _SINUS_TACHYCARDIA_S, _PAUSE_S = (15, 30), (65, 75), (18, 25)
_RESTING_CYCLE_S = (0.7, 1.0)


@dataclass(frozen=True, kw_only=True)
class DualChamberCohort(Simulation):
    """Each patient has five harmless tachycardias and three kinds of VT.

    `separation` scales the differences between ventricular shapes, and `atrial_separation` those
    between atrial ones. The annotated beats are those of the ventricular lead.
    """

    patients: Count = 16
    atrial_separation: Annotated[float, Field(ge=0, le=1)] = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.modality != "ventricular":
            raise ConfigError(
                "The main lead of this simulator is the ventricular one. Leave out "
                "dataset.modality, or use dataset=synthetic_pacemaker for an atrial lead alone."
            )
        self._check_names(_LABELS, "normal", "abnormal", "bystanders", "treat", "retrograde")

    def _check_leads(self) -> None:
        possible = {SENSE: "RV", ATRIAL: "RA", SECOND: AUTO}
        for role, name in self.further_leads.items():
            if name.strip().casefold() != possible[role].casefold():
                raise ConfigError(
                    f"This data set has the ventricular lead RV and the atrial lead RA, so "
                    f"dataset.{role}_lead can only be {possible[role]} or null."
                )

    def available(self) -> list[str]:
        return [f"d{number:02d}" for number in range(1, self.patients + 1)]

    def history(self, record: str) -> History:
        """The true beats of both chambers."""
        rng = self._rng(record, "rhythms")
        plan = list(_plan(rng, number=int(record[1:])))
        return history_of(rng, plan, rng.uniform(*_RESTING_CYCLE_S))

    def load(self, record: str) -> Recording:
        history, rng = self.history(record), self._rng(record, "ventricle")
        ventricle, samples = self._patient(rng, record), round(history.spans[-1].end_s * RATE_HZ)
        waves = ventricular_waves(rng, ventricle, history)
        atrial = {ATRIAL: self._atrial_lead(record, history, samples)} if self.atrial_lead else {}
        return Recording(
            name=record,
            patient=record,
            signal_mv=render(rng, ventricle, waves, samples, RATE_HZ),
            rate_hz=RATE_HZ,
            beat_times_s=np.array([each.time_s for each in waves]),
            beat_labels=np.array([each.label for each in waves], dtype=str),
            spans=tuple(history.spans),
            lead="RV",
            other_leads=atrial,
        )

    def _atrial_lead(self, record: str, history: History, samples: int) -> Lead:
        rng = self._rng(record, "atrium")
        atrium = draw_patient(rng, True, detour_of(record), self.atrial_separation)
        return Lead("RA", render(rng, atrium, atrial_waves(rng, atrium, history), samples, RATE_HZ))

    def _rng(self, record: str, part: str) -> np.random.Generator:
        return np.random.default_rng(derive_seed(self.seed, record, f"dual {part}"))


def _plan(rng: np.random.Generator, number: int) -> Iterator[Planned]:
    """Half of the harmless rhythms are wide, and a quarter of the VTs narrow, by turns."""
    harmless = [
        (_HARMLESS[which], "wide" if (number + which) % 2 else "narrow")
        for which in rng.permutation(len(_HARMLESS))
    ]
    first, second, third = (
        (_VENTRICULAR[which], "wide" if (number + which) % 4 else "narrow")
        for which in rng.permutation(len(_VENTRICULAR))
    )
    yield Planned("sinus", _SINUS_AT_START_S)
    # The first and the last third each hold a VT, so that `compare` can use them.
    for rhythm, width in (first, *harmless[:3], second, *harmless[3:], third):
        range_s = _SINUS_TACHYCARDIA_S if rhythm == "sinus_tachycardia" else _EPISODE_S
        range_bpm = _FLUTTER_BPM if rhythm == "flutter" else _TACHYCARDIA_BPM
        yield Planned(rhythm, rng.uniform(*range_s), rng.uniform(*range_bpm), width)
        yield Planned("sinus", rng.uniform(*_PAUSE_S))
