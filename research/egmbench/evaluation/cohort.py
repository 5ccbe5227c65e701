"""A whole cohort under either task and any protocol, in one process.

The scheduler takes these very steps. It only spreads them over workers, and caches them.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Protocol

from egmbench.errors import IneligibleRecord
from egmbench.evaluation.across_patients import AcrossPatients
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.folds import FittedFold, Fold, assign_folds, fit_fold
from egmbench.evaluation.results import Record, RecordResult
from egmbench.evaluation.split_record import Cutter
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording


class Evaluation(Protocol):
    """A configuration of either task: `BeatsSetup` for beats, or `EpisodesSetup` for episodes.

    The task decides who can take part, how a record is split, and what is measured.
    """

    @property
    def dataset(self) -> Dataset: ...

    @property
    def seed(self) -> int: ...

    @property
    def across_patients(self) -> BeatsSetup | None:
        """What is fitted on other patients, if anything."""

    def sense(self, recording: Recording, cut: Cutter | None = None) -> Record:
        """The `record` of the calls below. It does not depend on the method."""

    def training_record(self, record: Any) -> TrainingRecord | None: ...

    def groups(self, patients: Collection[str], training: Collection[str]) -> dict[str, int]: ...

    def evaluate(
        self,
        record: Any,
        fold: FittedFold | None = None,
        keep: Callable[[Method], None] | None = None,
    ) -> RecordResult: ...


def evaluate_cohort(setup: Evaluation) -> list[RecordResult]:
    """A result for each record of the data set. Only one recording is in memory at a time."""
    setup.dataset.prepare()
    names = setup.dataset.record_names()
    fitted = fit_folds(setup, names) if setup.across_patients else {}
    results = []
    for name in names:
        try:
            record = setup.sense(setup.dataset.labelled(name))
            results.append(setup.evaluate(record, fitted.get(name)))
        except IneligibleRecord as error:
            skipped = RecordResult(record=name, patient=name, status="skipped", reason=str(error))
            results.append(skipped)
    return results


def fit_folds(setup: Evaluation, names: Collection[str]) -> dict[str, FittedFold]:
    """For each record that has training patients: the method, fitted on those."""
    patients: dict[str, str] = {}
    training: dict[str, TrainingRecord] = {}
    for name in names:
        try:
            record = setup.sense(setup.dataset.labelled(name))
        except IneligibleRecord:
            continue
        patients[name] = record.recording.patient
        if (given := setup.training_record(record)) is not None:
            training[name] = given
    folds = folds_of(setup, patients, training)
    fitted = {fold: fitted_fold(setup, fold, training) for fold in set(folds.values())}
    return {name: fitted[fold] for name, fold in folds.items()}


def folds_of(
    setup: Evaluation, patients: Mapping[str, str], training: Collection[str]
) -> dict[str, Fold]:
    """`patients` has each record's patient, and `training` the records that can be fitted on."""
    groups = setup.groups(set(patients.values()), {patients[name] for name in training})
    return assign_folds(patients, training, groups)


def fitted_fold(
    setup: Evaluation, fold: Fold, training: Mapping[str, TrainingRecord]
) -> FittedFold:
    beats = setup.across_patients
    assert beats is not None and isinstance(beats.protocol, AcrossPatients)
    return fit_fold(beats.method, beats.protocol, beats.seed, fold, training)
