"""Before any record is tested across patients: gather the training data, and fit each fold.

The training data stays in memory, so no patient's beats are left behind by a killed command.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import partial

import cloudpickle
from rich.console import Console
from threadpoolctl import threadpool_limits

from egmbench.errors import EgmbenchError, StorageError
from egmbench.evaluation.cohort import Evaluation, fitted_fold, folds_of
from egmbench.evaluation.folds import SEED_NAME, FittedFold, Fold
from egmbench.evaluation.results import Record
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.running.failures import Attempt, failure
from egmbench.experiment.running.isolation import started, with_progress
from egmbench.experiment.running.plan import Plan, by_cohort
from egmbench.experiment.running.record_work import Job, on_record, patient_of
from egmbench.evaluation.seeding import seeded_globals
from egmbench.experiment.running.worker import Lost
from egmbench.experiment.running.workers import Result, Steps, Tasks
from egmbench.hashing import digest
from egmbench.methods.training import TrainingRecord

# For each record: the job that is left to do, or its outcome if that is known already.
Work = dict[str, Job | Attempt]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Read:
    """What a first reading of a record gives. `training` is None if it has too few beats."""

    patient: str
    content: str
    warnings: Sequence[str]
    training: TrainingRecord | None
    training_digest: str


@dataclass(frozen=True)
class _Pool:
    plans: Sequence[Plan]
    workers: int
    console: Console

    def steps(
        self, title: str, work: Callable[..., Iterator[Result]], tasks: Tasks, records: int = 1
    ) -> Steps[Result]:
        with started(work, tasks, self.plans, self.workers, records) as steps:
            yield from with_progress(steps, title, tasks, self.console)


def work_of(plans: Sequence[Plan], workers: int, console: Console) -> dict[Plan, Work]:
    """A fold is fitted only if one of its records has no result in the cache."""
    work: dict[Plan, Work] = {plan: dict.fromkeys(plan.records, Job(plan)) for plan in plans}
    pool = _Pool(
        [plan for plan in plans if plan.across_patients and plan.records], workers, console
    )
    if not pool.plans:
        return work
    read = _read_all(pool)
    due: dict[tuple[Plan, Fold], list[str]] = defaultdict(list)
    for plan in pool.plans:
        folds = _folds(plan, read[plan])
        keys = {fold: _key(fold, read[plan]) for fold in set(folds.values())}
        for name, found in read[plan].items():
            if isinstance(found, Attempt):
                work[plan][name] = found
            elif name in folds:
                work[plan][name] = job = Job(plan, keys[folds[name]])
                if cached := job.cached(found.content):
                    work[plan][name] = cached.with_warnings(found.warnings)
                else:
                    due[plan, folds[name]].append(name)
    for (plan, fold), job in _fit_all(pool, list(due), read):
        work[plan] |= dict.fromkeys(due[plan, fold], job)
    return work


def fold_for(record: str, plan: Plan, workers: int, console: Console) -> FittedFold | None:
    """The fit with which a run would test this record."""
    pool = _Pool([plan], workers, console)
    read = _read_all(pool)
    if (fold := _folds(plan, read[plan]).get(record)) is None:
        return None
    ((_, job),) = _fit_all(pool, [(plan, fold)], read)
    if job.fit_error:
        raise EgmbenchError(job.fit_error)
    return job.fitted_fold()


def _read_all(pool: _Pool) -> dict[Plan, dict[str, _Read | Attempt]]:
    """In the records' order, whichever worker finished first."""
    tasks = [
        (record, [Job(plan) for plan in cohort])
        for cohort in by_cohort(pool.plans)
        for record in cohort[0].records
    ]
    read: dict[Plan, dict[str, _Read | Attempt]] = defaultdict(dict)
    steps = pool.steps("Training data", partial(on_record, _read), tasks)
    for number, position, found, span in sorted(steps, key=lambda step: step[:2]):
        record, plan = tasks[number][0], tasks[number][1][position].plan
        plan.spans.append(span)
        if isinstance(found, Lost):
            found = failure(found, plan, record, patient_of(record, plan))
        read[plan][record] = found
    return read


def _read(_: Job, setup: Evaluation, record: Record) -> _Read:
    training = setup.training_record(record)
    return _Read(
        patient=record.recording.patient,
        content=record.content,
        warnings=record.recording.warnings,
        training=training,
        training_digest=digest(*astuple(training)) if training else "",
    )


def _sound(read: Mapping[str, _Read | Attempt]) -> dict[str, _Read]:
    return {name: each for name, each in read.items() if isinstance(each, _Read)}


def _folds(plan: Plan, read: Mapping[str, _Read | Attempt]) -> dict[str, Fold]:
    sound = _sound(read)
    patients = {name: each.patient for name, each in sound.items()}
    training = {name for name, each in sound.items() if each.training}
    return folds_of(build_evaluation(plan.configuration), patients, training)


def _key(fold: Fold, read: Mapping[str, _Read | Attempt]) -> str:
    sound = _sound(read)
    return digest(fold.number, [(who, sound[name].training_digest) for name, who in fold.training])


def _fit_all(
    pool: _Pool,
    folds: Sequence[tuple[Plan, Fold]],
    read: Mapping[Plan, Mapping[str, _Read | Attempt]],
) -> Iterator[tuple[tuple[Plan, Fold], Job]]:
    training = {
        plan: {name: each.training for name, each in _sound(read[plan]).items() if each.training}
        for plan in pool.plans
    }
    tasks = [(plan, [(fold, training[plan])]) for plan, fold in folds]
    most_records = max(len(plan.records) for plan in pool.plans)
    for number, _, fit, span in pool.steps("Folds", _fit_each, tasks, most_records):
        plan, fold = folds[number]
        plan.spans.append(span)
        key = _key(fold, read[plan])
        if isinstance(fit, Lost):
            fit = _why(fit, plan)
        yield (
            (plan, fold),
            Job(plan, key, fit) if isinstance(fit, bytes) else Job(plan, key, None, fit),
        )


def _fit_each(
    plan: Plan, folds: Sequence[tuple[Fold, Mapping[str, TrainingRecord]]]
) -> Iterator[bytes | str]:
    """Each fit, pickled, or why it failed."""
    fit: bytes | str
    for fold, training in folds:
        try:
            setup = build_evaluation(plan.configuration)
            with threadpool_limits(1), seeded_globals(setup.seed, fold.number, SEED_NAME):
                fit = cloudpickle.dumps(fitted_fold(setup, fold, training))
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            fit = _why(error, plan)
        yield fit


def _why(cause: BaseException | Lost, plan: Plan) -> str:
    reason = failure(cause, plan, record="").result.reason
    return f"The method could not be fitted on the other patients. {reason}"
