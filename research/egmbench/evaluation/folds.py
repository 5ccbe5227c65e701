"""Folds of patients: who is fitted on for whom, and the fit itself."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats, Ints, spread_by_class
from egmbench.errors import IneligibleRecord
from egmbench.evaluation.across_patients import BY_DATABASE, AcrossPatients
from egmbench.evaluation.split_record import PreparedRecord
from egmbench.hashing import derive_seed, digest
from egmbench.methods.base import Features
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord, pooled
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.pool import member_of
from egmbench.sensing.frontend import Frontend
from egmbench.therapy.renewal import sharpness

# Beats of each class. The bound on all keeps time and memory level as the cohort grows.
_MOST_FROM_ONE, _FEWEST_FROM_ONE, _MOST_FROM_ALL = 64, 4, 1280
_RUN_UP = 64  # beats sensed up to each of those, so that an adapting method has caught up
_WIDER_THAN_NARROW = 0.9  # of the abnormal beats
SEED_NAME = "teaching"  # another word would give other seeds, and so other numbers


class NoTrainingPatients(IneligibleRecord):
    """Its argument says what else the user can do."""

    def __str__(self) -> str:
        return (
            "The method must be fitted on other patients, and no other patient has enough labelled "
            f"beats of both classes. Add such records. {self.args[0]}"
        )


@dataclass(frozen=True)
class Fold:
    """`training` has the name and the patient of each record that is fitted on."""

    number: int
    training: tuple[tuple[str, str], ...]

    def described(self) -> dict[str, Any]:
        """The columns of a record that was tested in this fold."""
        patients = sorted({patient for _, patient in self.training}, key=digest)
        return {"fold": self.number, "teachers": len(patients), "taught_by": patients}


@dataclass(frozen=True, eq=False)
class FittedFold:
    """`abnormal_scores` are those of the abnormal training beats.

    Few of those are sharper than `narrow`. It is None for a method that is not given the windows.
    """

    fold: Fold
    method: Method
    abnormal_scores: Floats
    narrow: int | None = None


def patient_groups(patients: Collection[str], folds: int | str) -> dict[str, int]:
    """Each patient's group, counted from 1. It depends on the names alone."""
    if isinstance(folds, int):
        return {name: at % folds + 1 for at, name in enumerate(sorted(set(patients), key=digest))}
    members = sorted(set(map(member_of, patients)))
    return {name: members.index(member_of(name)) + 1 for name in patients}


def assign_folds(
    patients: Mapping[str, str],
    training: Collection[str],
    groups: Mapping[str, int],
    dataset: Dataset,
    protocol: AcrossPatients,
) -> dict[str, Fold]:
    """The fold of each scored record for which another patient has a `training` record.

    Where all of those lie in a patient's own group, they are used all the same, unless the group
    is a database. Where no scored record is fitted on, one fit serves them all.
    """
    usable = [(record, patient) for record, patient in patients.items() if record in training]
    scored = {record: patient for record, patient in patients.items() if dataset.is_scored(record)}
    if usable and not any(map(dataset.is_fitted_on, scored)):
        return dict.fromkeys(scored, Fold(1, tuple(usable)))
    folds = {}
    for record, patient in scored.items():
        others = [each for each in usable if each[1] != patient]
        outside = [each for each in others if groups[each[1]] != groups[patient]]
        if outside or (others and protocol.folds != BY_DATABASE):
            folds[record] = Fold(groups[patient], tuple(outside or others))
    return folds


def training_record(method: Method, frontend: Frontend, record: PreparedRecord) -> TrainingRecord:
    """All that one record may be asked to give to the fit for other patients."""
    beats = record.beats(frontend, method.margin, method.follows_beats)
    picked = spread_by_class(beats.test.abnormal, _MOST_FROM_ONE)
    shown, at = beats.shown(beats.test)
    run_up = np.arange(_RUN_UP if method.follows_beats else 1)
    kept = np.unique((at[picked, None] - run_up).clip(min=0))
    return TrainingRecord(
        template_beats=method.inputs(beats.fit).astype(np.float64),
        sensed=method.inputs(shown[kept]),
        at=np.searchsorted(kept, at[picked]),
        abnormal=beats.test.abnormal[picked],
    )


def fit_fold(
    method: Method,
    protocol: AcrossPatients,
    seed: int,
    fold: Fold,
    training: Mapping[str, TrainingRecord],
) -> FittedFold:
    """Fit an unfitted method on the fold's training patients."""
    names, patients = zip(*fold.training, strict=True)
    records = weighing_alike(patients, [training[name] for name in names])
    fitted = protocol.fit(method.seeded(derive_seed(seed, fold.number, SEED_NAME)), records)
    if protocol.sensitivity is not None:
        fitted = fitted.at_sensitivity(protocol.sensitivity, records)
    inputs, abnormal = pooled(records)
    scores = fitted.training_scores(records)[abnormal]
    return FittedFold(fold, fitted, scores, _narrow(method, inputs[abnormal]))


def _narrow(method: Method, abnormal_inputs: Floats) -> int | None:
    features = method.features
    if isinstance(features, Features) and type(features).inputs is not Features.inputs:
        return None
    windows = abnormal_inputs[:, :-1] if method.follows_beats else abnormal_inputs
    return int(np.quantile(sharpness(windows), _WIDER_THAN_NARROW, method="higher"))


def weighing_alike(
    patients: Sequence[str], records: Sequence[TrainingRecord]
) -> list[TrainingRecord]:
    """The records, cut so that every patient gives equally many beats of each class.

    `patients` names each record's own. Beats are repeated where there are too few, because not
    every estimator takes weights.
    """
    quota = int(np.clip(_MOST_FROM_ALL // len(set(patients)), _FEWEST_FROM_ONE, _MOST_FROM_ONE))
    seen: dict[str, int] = defaultdict(int)
    kept = []
    for patient, record in zip(patients, records, strict=True):
        count = len(range(seen[patient], quota, patients.count(patient)))
        seen[patient] += 1
        if count:
            picked = _exactly(count, record.abnormal)
            kept.append(replace(record, at=record.at[picked], abnormal=record.abnormal[picked]))
    return kept


def _exactly(count: int, abnormal: Bools) -> Ints:
    """Indices, in order, of `count` evenly spread beats of each class."""
    classes = (np.flatnonzero(~abnormal), np.flatnonzero(abnormal))
    places = 2 * np.arange(count) + 1
    return np.sort(np.concatenate([each[places * len(each) // (2 * count)] for each in classes]))
