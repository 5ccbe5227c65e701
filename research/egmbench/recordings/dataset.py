"""What every data set offers: named records, and which labels form the two classes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from egmbench.arrays import Bools, Texts
from egmbench.errors import ConfigError, DataError
from egmbench.recordings.labelling import Labelling
from egmbench.recordings.recording import ATRIAL, SECOND, SENSE, Recording
from egmbench.settings import Finite, Names, first_few

Modality = Literal["atrial", "ventricular", "ecg"]
EXCLUDED = "Left out by dataset.exclude."

AUTO = "auto"  # as dataset.second_lead

# WFDB's names for ventricular tachycardia, flutter and fibrillation, and the TinyML contest's.
USUALLY_TREATED = ("VT", "VFL", "VF", "VFIB", "VFb", "VFt")


@dataclass(frozen=True, kw_only=True)
class Dataset(ABC):
    """A cohort and a two-class task on it. Constructing one touches no file.

    Parameters
    ----------
    modality
        The kind of signal.
    normal, abnormal
        The labels of the two classes.
    bystanders
        The labels of other beats, which are scored and reported but never fitted on.
    records
        The records to use. By default, all.
    deflection_ms
        For beats that were annotated on another lead: the earliest and the latest that this
        lead's own deflection comes, counted from the annotation.
    sense_lead
        The channel on which beats are detected. By default, the one on which their shape is read.
    atrial_lead
        The channel that a device with two chambers has in the atrium.
    second_lead
        Another ventricular or surface channel, with beats of its own. `auto` takes the first that
        a file has, if any.
    retrograde
        The labels under which the atria are activated from below.
    treat
        The labels that a defibrillator should treat. By default, the abnormal class and the usual
        names of ventricular tachycardia, flutter and fibrillation.
    only_episodes_labelled
        Whether the time outside the ventricular episodes counts as unlabelled in a replay.
    needs_labels
        Whether a record without labels, or a cohort without both classes, is refused.
    """

    modality: Modality
    normal: Names
    abnormal: Names
    bystanders: Names = ()
    records: Names | None = None
    deflection_ms: tuple[Finite, Finite] | None = None
    sense_lead: str | None = None
    atrial_lead: str | None = None
    second_lead: str | None = None
    retrograde: Names = ()
    treat: Names | None = None
    only_episodes_labelled: bool = False
    needs_labels: bool = True

    simulated: ClassVar[bool] = False
    # Whether any of its records can give labelled beats for a method to be fitted on.
    has_training_beats: ClassVar[bool] = True
    # Whether a treated span says how long the arrhythmia lasted.
    can_be_sustained: ClassVar[bool] = True
    # Whether a span labels beats that are not annotated one by one, or only describes them.
    spans_are_labels: ClassVar[bool] = False
    # Labelled deflections that a beat detector should not find.
    not_beats: ClassVar[tuple[str, ...]] = ("t_wave", "far_field")

    def __post_init__(self) -> None:
        if both := sorted(set(self.normal) & set(self.abnormal)):
            raise ConfigError(
                f"The label {both[0]} is in dataset.normal and in dataset.abnormal. Keep it in one."
            )
        for key, labels in (("treat", self.treat or ()), ("retrograde", self.retrograde)):
            if both := [each for each in labels if self.among(np.array([each]), self.normal)[0]]:
                raise ConfigError(
                    f"The label {both[0]} is in dataset.normal and in dataset.{key}. "
                    "Keep it in one."
                )
        if self.modality == "atrial" and self.atrial_lead is not None:
            raise ConfigError(
                "dataset.atrial_lead goes beside a ventricular lead, but dataset.modality=atrial "
                "makes the main lead atrial too. Leave out one of the two."
            )
        if self.deflection_ms and not -500 <= self.deflection_ms[0] < self.deflection_ms[1] <= 500:
            raise ConfigError(
                "dataset.deflection_ms needs an earlier and a later time within 500 ms of the "
                "annotation, as in [-60,100]."
            )

    @abstractmethod
    def available(self) -> list[str]:
        """The name of every record. Raises DataError where there is none."""

    @abstractmethod
    def load(self, record: str) -> Recording:
        """Raises IneligibleRecord for a record to leave out, and DataError for a damaged one."""

    def labelled(self, record: str) -> Recording:
        """The loaded record, which also says what its labels mean."""
        return self.resolved(self.load(record))

    def resolved(self, recording: Recording) -> Recording:
        """The recording, with the meaning that this data set gives to each of its labels."""
        spans = (*recording.spans, *recording.rhythms)
        labels = np.union1d(recording.beat_labels, np.array([s.label for s in spans], dtype=str))
        normal, abnormal = self.classes(labels)
        labelling = Labelling(
            normal=tuple(labels[normal].tolist()),
            abnormal=tuple(labels[abnormal].tolist()),
            other=tuple(labels[self.standing_by(labels)].tolist()),
            treated=tuple(labels[self.treats(labels)].tolist()),
            retrograde=tuple(labels[self.among(labels, self.retrograde)].tolist()),
            not_beats=tuple(labels[np.isin(labels, self.not_beats)].tolist()),
            can_be_sustained=self.can_be_sustained,
            spans_are_labels=self.spans_are_labels,
            only_episodes_labelled=self.only_episodes_labelled,
            deflection_ms=self.deflection_ms,
        )
        return replace(recording, labelling=labelling)

    def is_fitted_on(self, record: str) -> bool:
        """Whether the record may serve in the fit for other patients."""
        return self.has_training_beats

    def may_share_a_patient(self, first: str, second: str) -> bool:
        """Whether two records may be one person's without the data set knowing it."""
        return False

    def is_scored(self, record: str) -> bool:
        return True

    def prepare(self) -> None:  # noqa: B027
        """Fetch whatever `load` needs. Called once, before any worker starts."""

    def record_names(self) -> list[str]:
        """The records that the user asked for, in the data set's own order."""
        available = self.available()
        if self.records is None:
            return available
        check_known(self.records, available)
        return [name for name in available if name in self.records]

    def for_replay(self) -> Self:
        """The same data set, which also loads unlabelled records and cohorts of one class."""
        return replace(self, needs_labels=False)

    def without_second_lead(self) -> Self:
        """For work that never reads it. One that is named is still read, and so checked."""
        return replace(self, second_lead=None) if self.second_lead == AUTO else self

    @property
    def further_leads(self) -> dict[str, str]:
        """The names of the leads beside the main one, by role. Each is `dataset.<role>_lead`."""
        named = {SENSE: self.sense_lead, ATRIAL: self.atrial_lead, SECOND: self.second_lead}
        return {role: name for role, name in named.items() if name is not None}

    @property
    def named_labels(self) -> tuple[str, ...]:
        """Every label that a setting names."""
        treated = self.treat or ()
        return (*self.abnormal, *self.bystanders, *self.normal, *treated, *self.retrograde)

    def among(self, labels: Texts, wanted: Sequence[str]) -> Bools:
        """Which labels are one of those `wanted`, as this data set compares names."""
        return np.isin(labels, wanted)

    def classes(self, labels: Texts) -> tuple[Bools, Bools]:
        """Which labels are normal, and which abnormal. The rest take no part."""
        return self.among(labels, self.normal), self.among(labels, self.abnormal)

    def standing_by(self, labels: Texts) -> Bools:
        """Which labels are those of other beats: scored, but in neither class."""
        return self.among(labels, self.bystanders) & ~np.any(self.classes(labels), axis=0)

    def takes_part(self, labels: Texts) -> Bools:
        """Which labels are scored at all."""
        return np.any([*self.classes(labels), self.standing_by(labels)], axis=0)

    def treats(self, labels: Texts) -> Bools:
        """Which labels a defibrillator should treat."""
        if self.treat is not None:
            return self.among(labels, self.treat)
        normal, abnormal = self.classes(labels)
        return abnormal | (self.among(labels, USUALLY_TREATED) & ~normal)

    @property
    def caveats(self) -> tuple[str, ...]:
        """Sentences that a reader of any replay on this data should see."""
        if not self.only_episodes_labelled:
            return ()
        return (
            "Only the ventricular episodes of this data set are labelled, so a therapy at any "
            "other time is unscored, and none can count as inappropriate.",
        )

    def _check_only_lead(self, lead: str) -> None:
        for role, name in self.further_leads.items():
            if (role, name.strip().casefold()) not in ((SENSE, lead.casefold()), (SECOND, AUTO)):
                raise ConfigError(
                    f"This data set has no lead {name} for that. Its only lead is {lead}, "
                    f"so leave out dataset.{role}_lead."
                )

    @property
    def signal_kind(self) -> str:
        """The words that label every result from this data."""
        if self.modality == "ecg":
            return "surface ECG"
        return f"{'simulated' if self.simulated else 'intracardiac'} {self.modality} electrogram"


def check_known(records: Sequence[str], available: Sequence[str]) -> None:
    if unknown := [name for name in records if name not in available]:
        raise DataError(
            f"There is no record {', '.join(unknown)}. "
            f"Choose dataset.records from {first_few(available)}."
        )
