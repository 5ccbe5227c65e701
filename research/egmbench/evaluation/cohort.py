"""Whole cohorts, under either task and any protocol.

`evaluate_cohorts` alone decides who is fitted on for whom, and what a cohort's results are. A
`Scheduler` only decides where each step runs, and what is remembered.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

from egmbench.errors import EgmbenchError, IneligibleRecord
from egmbench.evaluation.copies import CopyCheck
from egmbench.evaluation.encoding import content_digest
from egmbench.evaluation.folds import SEED_NAME, Fold, NoTrainingPatients
from egmbench.evaluation.results import Record, RecordResult
from egmbench.evaluation.seeding import seeded_globals
from egmbench.evaluation.split_record import Cutter
from egmbench.hashing import digest
from egmbench.methods.method import Method
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import Landmarks, landmarks_of

FITTED_ON_ONLY = "It is fitted on and not scored, by dataset.fit_only."


class Evaluation(Protocol):
    """A configuration of either task: `BeatsSetup` or `EpisodesSetup`.

    The task decides who can take part, what a record gives to a fit, and what is measured.
    """

    @property
    def dataset(self) -> Dataset: ...

    @property
    def seed(self) -> int: ...

    @property
    def across_patients(self) -> bool:
        """Whether anything is fitted on other patients."""

    def sense(self, recording: Recording, cut: Cutter | None = None) -> Record:
        """The `record` of the calls below. It does not depend on the method."""

    def training_data(self, record: Any) -> Any:
        """What the record gives to a fit for other patients; None if it has too few beats."""

    def folds(self, patients: Mapping[str, str], training: Collection[str]) -> dict[str, Fold]:
        """`patients` has each record's patient, and `training` the records to fit on."""

    def fit(self, fold: Fold, training: Mapping[str, Any]) -> Any: ...

    def classify(
        self, record: Any, fit: Any, keep: Callable[[Method], None] | None = None, /
    ) -> RecordResult:
        """All that needs the method. It is the slow step, and the one to cache."""

    def conclude(self, record: Any, classified: RecordResult) -> RecordResult:
        """The rest, for a result that still holds `calls`."""


class Cohort(Protocol):
    """An evaluation with its records. Cohorts with the same `fit_key` share their fits."""

    @property
    def records(self) -> Sequence[str]: ...

    @property
    def fit_key(self) -> str: ...

    @property
    def across_patients(self) -> bool: ...

    def setup(self) -> Evaluation: ...


C = TypeVar("C", bound=Cohort)


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """What a first reading of a record gives. `training_digest` is empty if it gives no data."""

    patient: str
    content: str
    warnings: Sequence[str]
    training_digest: str
    training: Any


@dataclass(frozen=True, eq=False)
class Job(Generic[C]):
    """What one record needs: the `fit` on its fold, or why that failed, or its earlier result.

    `fold_key` covers the fold's training data.
    """

    cohort: C
    fold_key: str = ""
    fit: Any = None
    fit_error: str = ""
    classified: RecordResult | None = None


Work = dict[str, Job[C] | RecordResult]  # for each record: what is left to do, or its result


class Scheduler(Protocol[C]):
    """Maps the three steps below over their work, in any order. A failure becomes a result."""

    def survey(self, cohorts: Sequence[C]) -> Iterable[tuple[C, str, Survey | RecordResult]]:
        """`surveyed`, for every record of each cohort."""

    def fit(self, tasks: Sequence[tuple[Job[C], Fold, Mapping[str, Any]]]) -> Iterable[Job[C]]:
        """Each job in order, with what `fitted` gives or with the error."""

    def evaluate(
        self, jobs: Mapping[C, Mapping[str, Job[C]]]
    ) -> Iterable[tuple[C, str, RecordResult]]:
        """`classified`, and then `concluded`, for each job."""

    def cached(self, job: Job[C], record: str, survey: Survey) -> RecordResult | None:
        """What `classified` gave for the same content and fold."""

    def sketch(self, cohort: C, result: RecordResult) -> Landmarks:
        """The landmarks of the result's recording."""


def surveyed(setup: Evaluation, record: Record) -> Survey:
    recording = record.recording
    training = setup.training_data(record) if setup.dataset.is_fitted_on(recording.name) else None
    return Survey(
        patient=recording.patient,
        content=record.content,
        warnings=recording.warnings,
        training_digest="" if training is None else content_digest(training),
        training=training,
    )


def fitted(setup: Evaluation, fold: Fold, training: Mapping[str, Any]) -> Any:
    with seeded_globals(setup.seed, fold.number, SEED_NAME):
        return setup.fit(fold, training)


def classified(
    setup: Evaluation, record: Record, job: Job[Any], keep: Callable[[Method], None] | None = None
) -> RecordResult:
    if not setup.dataset.is_scored(record.recording.name):
        return RecordResult.of(record, status="skipped", reason=FITTED_ON_ONLY)
    try:
        with seeded_globals(setup.seed, record.recording.name):
            return setup.classify(record, job.fit, keep)
    except NoTrainingPatients:
        if job.fit_error:
            raise EgmbenchError(job.fit_error) from None
        raise


def concluded(setup: Evaluation, record: Record, result: RecordResult) -> RecordResult:
    if result.calls is not None:
        with seeded_globals(setup.seed, record.recording.name):
            result = setup.conclude(record, result)
    return result.with_warnings(record.recording.warnings)


def evaluate_cohorts(
    cohorts: Sequence[C], scheduler: Scheduler[C]
) -> Iterator[tuple[C, list[RecordResult]]]:
    """Each cohort with a result for each of its records, as soon as it has them all."""
    work, copies = work_of(cohorts, scheduler), CopyCheck()
    jobs = {
        cohort: {name: each for name, each in work[cohort].items() if isinstance(each, Job)}
        for cohort in cohorts
    }
    left = {cohort: len(jobs[cohort]) for cohort in cohorts}

    def finished(cohort: C) -> tuple[C, list[RecordResult]]:
        results = [each for each in work.pop(cohort).values() if isinstance(each, RecordResult)]
        taking_part = [e for e in results if e.status != "skipped" or e.reason == FITTED_ON_ONLY]
        if not taking_part:
            return cohort, results
        sketch = partial(scheduler.sketch, cohort)
        return cohort, copies.checked(results, taking_part, cohort.setup().dataset, sketch)

    for cohort, name, result in scheduler.evaluate(jobs):
        work[cohort][name] = result
        left[cohort] -= 1
        if not left[cohort]:
            yield finished(cohort)
    yield from map(finished, list(work))


def work_of(
    cohorts: Sequence[C], scheduler: Scheduler[C], only: str | None = None
) -> dict[C, Work[C]]:
    """A fold is fitted only if one of its records has nothing in the cache.

    With `only`, just that record's fold is fitted, and the cache is not asked.
    """
    work: dict[C, Work[C]] = {each: dict.fromkeys(each.records, Job(each)) for each in cohorts}
    sharing: dict[str, list[C]] = defaultdict(list)
    for cohort in cohorts:
        if cohort.records and cohort.across_patients:
            sharing[cohort.fit_key].append(cohort)
    found: dict[C, dict[str, Survey | RecordResult]] = {kin[0]: {} for kin in sharing.values()}
    for cohort, name, outcome in scheduler.survey(list(found)) if found else ():
        found[cohort][name] = outcome

    tasks, waiting = [], []
    for first, outcomes in found.items():
        # In the records' order, whichever was read first.
        surveys = {n: each for n in first.records if isinstance(each := outcomes[n], Survey)}
        training = {name: each.training for name, each in surveys.items() if each.training_digest}
        for cohort in sharing[first.fit_key]:
            work[cohort] |= {n: e for n, e in outcomes.items() if isinstance(e, RecordResult)}
        for fold, names in _folds(first.setup(), surveys).items():
            key = digest(fold.number, [(p, surveys[r].training_digest) for r, p in fold.training])
            due = []
            for cohort in sharing[first.fit_key]:
                for name in names if only is None else {only} & set(names):
                    job = Job(cohort, key)
                    if only is None and (earlier := scheduler.cached(job, name, surveys[name])):
                        work[cohort][name] = _resumed(job, earlier, surveys[name])
                    else:
                        due.append((cohort, name))
            if due:
                tasks.append((Job(first, key), fold, training))
                waiting.append(due)
    for job, due in zip(scheduler.fit(tasks) if tasks else (), waiting, strict=True):
        for cohort, name in due:
            work[cohort][name] = replace(job, cohort=cohort)
    return work


def _resumed(job: Job[C], earlier: RecordResult, survey: Survey) -> Job[C] | RecordResult:
    """Only a result that is not yet concluded needs its record again."""
    if earlier.calls is None:
        return earlier.with_warnings(survey.warnings)
    return replace(job, classified=earlier)


def _folds(setup: Evaluation, surveys: Mapping[str, Survey]) -> dict[Fold, list[str]]:
    """The records that each fold tests."""
    patients = {name: each.patient for name, each in surveys.items()}
    training = {name for name, each in surveys.items() if each.training_digest}
    folds = defaultdict(list)
    for name, fold in setup.folds(patients, training).items():
        folds[fold].append(name)
    return folds


@dataclass(frozen=True, eq=False)
class _OneCohort:
    evaluation: Evaluation
    records: Sequence[str]
    fit_key: str = ""

    @property
    def across_patients(self) -> bool:
        return self.evaluation.across_patients

    def setup(self) -> Evaluation:
        return self.evaluation


@dataclass
class _InThisProcess:
    """It remembers no result, and raises where a record fails."""

    _sketches: dict[str, Landmarks] = field(default_factory=dict)

    def survey(
        self, cohorts: Sequence[_OneCohort]
    ) -> Iterator[tuple[_OneCohort, str, Survey | RecordResult]]:
        for cohort in cohorts:
            for name in cohort.records:
                yield cohort, name, self._on_record(cohort.setup(), name, surveyed)

    def fit(
        self, tasks: Sequence[tuple[Job[_OneCohort], Fold, Mapping[str, Any]]]
    ) -> Iterator[Job[_OneCohort]]:
        for job, fold, training in tasks:
            yield replace(job, fit=fitted(job.cohort.setup(), fold, training))

    def evaluate(
        self, jobs: Mapping[_OneCohort, Mapping[str, Job[_OneCohort]]]
    ) -> Iterator[tuple[_OneCohort, str, RecordResult]]:
        for cohort, own in jobs.items():
            for name, job in own.items():

                def both(setup: Evaluation, record: Record, job: Job[Any] = job) -> RecordResult:
                    return concluded(setup, record, classified(setup, record, job))

                yield cohort, name, self._on_record(cohort.setup(), name, both)

    def cached(self, job: Job[_OneCohort], record: str, survey: Survey) -> None:
        return None

    def sketch(self, cohort: _OneCohort, result: RecordResult) -> Landmarks:
        return self._sketches[result.record]

    def _on_record(
        self, setup: Evaluation, name: str, step: Callable[[Evaluation, Record], Any]
    ) -> Any:
        try:
            recording = setup.dataset.labelled(name)
            self._sketches[name] = landmarks_of(recording).sketch()
            return step(setup, setup.sense(recording))
        except IneligibleRecord as error:
            return RecordResult(record=name, patient=name, status="skipped", reason=str(error))


def evaluate_cohort(setup: Evaluation) -> list[RecordResult]:
    """A result for each record of the data set, in this process and one recording at a time."""
    setup.dataset.prepare()
    ((_, results),) = evaluate_cohorts(
        [_OneCohort(setup, setup.dataset.record_names())], _InThisProcess()
    )
    return results


def fit_folds(setup: Evaluation, names: Sequence[str]) -> dict[str, Any]:
    """For each of these records that has training patients: the fit on those."""
    cohort = _OneCohort(setup, names)
    jobs = work_of([cohort], _InThisProcess())[cohort].items()
    return {name: job.fit for name, job in jobs if isinstance(job, Job) and job.fit is not None}
