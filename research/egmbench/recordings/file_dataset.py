"""What the data sets that read files share."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from egmbench.errors import ConfigError, DataError, IneligibleRecord
from egmbench.recordings.dataset import AUTO, Dataset
from egmbench.recordings.formats.signal_file import (
    Given,
    Samples,
    SignalFile,
    is_voltage,
    mv_per,
)
from egmbench.recordings.leads import is_another_signal, other_heart_lead, suggested_modality
from egmbench.recordings.quality import with_gaps
from egmbench.recordings.recording import ATRIAL, SECOND, SENSE, SHAPE, Lead
from egmbench.recordings.scale import doubt_of_size
from egmbench.settings import Finite, Positive

_WRONG_KINDS = {ATRIAL: ("ventricular", "ecg"), SECOND: ("atrial",)}


@dataclass(frozen=True, eq=False)
class Leads:
    """What is read of one file, in mV. Flat and saturated periods have become gaps.

    `others` has the further leads by their role.
    """

    shape: Samples
    name: str
    others: dict[str, Lead]
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class FileDataset(Dataset):
    """`rate_hz` and `unit` are for files that state none; `gain` and `zero` for raw counts."""

    root: str | None = None
    lead: str | None = None
    rate_hz: Positive | None = None
    unit: str | None = None
    gain: Positive | None = None
    zero: Finite | None = None

    spans_are_labels = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.unit is not None and not is_voltage(self.unit):
            raise ConfigError(f"dataset.unit={self.unit} is no voltage. Use mV, uV or V.")
        if self.gain and self.unit and mv_per(self.unit) != 1:
            raise ConfigError("dataset.gain is the count for 1 mV. Leave out dataset.unit.")

    @property
    def folder(self) -> Path:
        return Path(str(self.root)).expanduser()

    @property
    def given(self) -> Given:
        return Given(self.rate_hz, self.unit, gain=self.gain, zero=self.zero)

    def read(self, file: SignalFile, lead: str | None) -> Leads:
        """The lead on which shape is read, and the further leads that are other channels."""
        index = file.index_of(lead)
        further = self._further_indices(file, index)
        roles, indices = [SHAPE, *further], [index, *further.values()]
        channels, names = file.read_mv(indices), [file.names[each] for each in indices]
        shape = channels[0]
        for role, name, other in zip(roles, names, channels, strict=True):
            if (other.rate_hz, len(other.values)) != (shape.rate_hz, len(shape.values)):
                raise DataError(
                    f"In {file.path.name}, lead {names[0]} has {len(shape.values)} samples at "
                    f"{shape.rate_hz:g} Hz, and the {role} lead {name} has {len(other.values)} at "
                    f"{other.rate_hz:g} Hz. Export both at one rate, or leave out "
                    f"dataset.{role}_lead."
                )
        doubts = [doubt_of_size(file, *each) for each in zip(indices, channels, strict=True)]
        doubts += [
            f"lead {name} of {file.path.name} is not named like a lead of the heart. "
            "Check that it is the right channel."
            for name in filter(is_another_signal, names)
        ]
        doubts += [
            f"lead {name} of {file.path.name} is not named like a lead of the chamber that "
            f"dataset.{role}_lead is for. Check that it is the right channel."
            for role, name in zip(roles, names, strict=True)
            if suggested_modality(name) in _WRONG_KINDS.get(role, ())
        ]
        for samples in channels:
            with_gaps(samples.values, samples.rate_hz)
        warnings = (*file.warnings, *filter(None, doubts))
        others = zip(further, names[1:], channels[1:], strict=True)
        leads = {role: Lead(name, samples.values) for role, name, samples in others}
        return Leads(shape, names[0], leads, warnings)

    def _further_indices(self, file: SignalFile, main: int) -> dict[str, int]:
        """A sense lead may be the main lead, and is then left out. No other may be read twice."""
        taken = {main: "dataset.lead"}
        further = {}
        for role, name in self.further_leads.items():
            setting = f"dataset.{role}_lead"
            is_auto = role == SECOND and name.strip().casefold() == AUTO
            index = other_heart_lead(file, taken) if is_auto else file.index_of(name, setting)
            if index is None or (role == SENSE and index == main):
                continue
            if index in taken:
                raise IneligibleRecord(
                    f"In {file.path.name}, {setting} and {taken[index]} are both the channel "
                    f"{file.names[index]}. Give each its own, from: {', '.join(file.names)}."
                )
            taken[index], further[role] = setting, index
        return further

    def check_further_leads(self, files: Iterable[tuple[SignalFile, str | None]]) -> None:
        """Refuse leads that fit no file. A record that alone lacks one is skipped later.

        Each file comes with its main lead.
        """
        refusals = []
        for file, lead in files if self.further_leads else ():
            try:
                self._further_indices(file, file.index_of(lead))
            except IneligibleRecord as error:
                refusals.append(str(error))
            else:
                return
        if refusals:
            raise ConfigError(refusals[0])

    def warn_of_doubts(self, file: SignalFile, lead: str | None) -> bool:
        """Warn if the lead seems to be of another kind than results will say, or uncalibrated."""
        index = file.index_of(lead)
        name, doubts = file.names[index], []
        suggested = suggested_modality(name)
        if suggested == "intracardiac":
            suggested = "ventricular" if self.modality == "ecg" else None
        if suggested not in (None, self.modality):
            doubts.append(
                f"results will be labelled {self.signal_kind}, but lead {name} is not named like "
                f"one. If that is wrong, add dataset.modality={suggested}."
            )
        if not file.channels[index].calibrated:
            doubts.append(f"lead {name} of {file.path.name} is uncalibrated: its mV are nominal.")
        for doubt in doubts:
            logging.getLogger("egmbench").warning(f"Warning: {doubt}")
        return bool(doubts)
