"""The steps of `evaluate_cohorts`, spread over workers and cached.

The training data stays in memory, so no patient's beats are left behind by a killed command.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import cloudpickle
from rich.console import Console
from threadpoolctl import threadpool_limits

from egmbench.errors import EgmbenchError, StorageError
from egmbench.evaluation.cohort import Job, Survey, fitted, work_of
from egmbench.evaluation.folds import Fold
from egmbench.evaluation.results import RecordResult
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.running.failures import Attempt, Tracebacks, failure
from egmbench.experiment.running.isolation import started, with_progress
from egmbench.experiment.running.plan import Plan, by_cohort
from egmbench.experiment.running.record_work import earlier_result, survey_of, work_on
from egmbench.experiment.running.shared_record import stored_sketch
from egmbench.experiment.running.worker import Lost
from egmbench.experiment.running.workers import Tasks
from egmbench.recordings.repeats import Landmarks, landmarks_of
from egmbench.tracking.models import Fitted

# A batch's runs are logged while the next is computed. Each batch reads the records again.
_LARGEST_BATCH = 40


@dataclass
class WorkerScheduler:
    """`meanwhile` is called while the workers start on the records.

    It also keeps what a run needs beside its results: its models, and how many were cached.
    """

    workers: int
    console: Console
    meanwhile: Callable[[], object] = lambda: None
    models: dict[Plan, dict[str, Fitted]] = field(default_factory=lambda: defaultdict(dict))
    cached_records: Counter[Plan] = field(default_factory=Counter)
    _earlier: dict[str, RecordResult | None] = field(default_factory=dict)

    def survey(self, cohorts: Sequence[Plan]) -> Iterator[tuple[Plan, str, Survey | RecordResult]]:
        tasks = [
            (record, [Job(plan) for plan in plans])
            for plans in by_cohort(cohorts)
            for record in plans[0].records
        ]
        for plan, record, found in self._on_records("Training data", survey_of, tasks, cohorts):
            yield plan, record, found.result if isinstance(found, Attempt) else found

    def fit(self, tasks: Sequence[tuple[Job[Plan], Fold, Mapping[str, Any]]]) -> list[Job[Plan]]:
        jobs = [job for job, _, _ in tasks]
        plans, work = [job.cohort for job in jobs], [(j.cohort, [(f, t)]) for j, f, t in tasks]
        most_records = max(len(plan.records) for plan in plans)
        with started(_fit_each, work, plans, self.workers, most_records) as steps:
            for number, _, fit, span in with_progress(steps, "Folds", work, self.console):
                plans[number].spans.append(span)
                if isinstance(fit, bytes):
                    jobs[number] = replace(jobs[number], fit=fit)
                else:
                    why = _why(fit, plans[number]) if isinstance(fit, Lost) else fit
                    jobs[number] = replace(jobs[number], fit_error=why)
        return jobs

    def evaluate(
        self, jobs: Mapping[Plan, Mapping[str, Job[Plan]]]
    ) -> Iterator[tuple[Plan, str, RecordResult]]:
        tracebacks, tasks = Tracebacks(self.console), _batches(jobs, self.workers)
        steps = self._on_records("Records", work_on, tasks, list(jobs), self.meanwhile)
        last_log = None  # a record's results come one after another
        for plan, record, attempt in steps:
            result = attempt.result
            if result.replay and last_log:
                result = replace(result, replay=result.replay.sharing(last_log))
            last_log = result.replay or last_log
            tracebacks.show_once(attempt, plan)
            self.cached_records[plan] += attempt.cached
            if attempt.model:
                self.models[plan][record] = attempt.model
            yield plan, record, result

    def cached(self, job: Job[Plan], record: str, survey: Survey) -> RecordResult | None:
        """The rows of a sweep that share their calls read them once."""
        key = f"{job.cohort.calls_key} {job.fold_key} {survey.content}"
        if key not in self._earlier:
            self._earlier[key] = earlier_result(job, survey.content)
        self.cached_records[job.cohort] += self._earlier[key] is not None
        return self._earlier[key]

    def sketch(self, cohort: Plan, result: RecordResult) -> Landmarks:
        """The cache may have been deleted meanwhile."""
        stored = stored_sketch(cohort, result.fingerprint)
        return stored or landmarks_of(cohort.setup().dataset.load(result.record)).sketch()

    def _on_records(
        self,
        title: str,
        work: Callable[..., Iterator[Any]],
        tasks: Tasks,
        plans: Sequence[Plan],
        meanwhile: Callable[[], object] = lambda: None,
    ) -> Iterator[tuple[Plan, str, Any]]:
        with started(work, tasks, plans, self.workers) as steps:
            meanwhile()
            for number, position, found, span in with_progress(steps, title, tasks, self.console):
                record, plan = tasks[number][0], tasks[number][1][position].cohort
                plan.spans.append(span)
                if isinstance(found, Lost):
                    found = failure(found, plan, record, _patient_of(record, plan))
                yield plan, record, found


def fit_for(record: str, plan: Plan, workers: int, console: Console) -> Any:
    """The fit with which a run would test this record; None if it has none."""
    job = work_of([plan], WorkerScheduler(workers, console), only=record)[plan][record]
    if not isinstance(job, Job):
        return None
    if job.fit_error:
        raise EgmbenchError(job.fit_error)
    return job.fit and cloudpickle.loads(job.fit)


def _batches(
    jobs: Mapping[Plan, Mapping[str, Job[Plan]]], workers: int
) -> list[tuple[str, list[Job[Plan]]]]:
    """Each record under a batch of plans at a time, which share its reading and its front ends.

    Plans that share their fits count as one, and stay together.
    """
    cohorts = by_cohort([plan for plan in jobs if plan.records])
    records = sum(len(plans[0].records) for plans in cohorts)
    tasks = []
    for plans in cohorts:
        kin = [list(each) for _, each in groupby(plans, lambda plan: plan.fit_key)]
        size = min(_LARGEST_BATCH, math.ceil(len(kin) / math.ceil(workers / records)))
        for first in range(0, len(kin), size):
            batch = [plan for each in kin[first : first + size] for plan in each]
            for record in plans[0].records:
                if left := [jobs[plan][record] for plan in batch if record in jobs[plan]]:
                    tasks.append((record, left))
    return tasks


def _patient_of(record: str, plan: Plan) -> str:
    """For a record whose worker died before it could say."""
    patient: str = getattr(plan.setup().dataset, "patient_of", str)(record)
    return patient


def _fit_each(plan: Plan, folds: Sequence[tuple[Fold, Mapping[str, Any]]]) -> Iterator[bytes | str]:
    """Each fit, pickled, or why it failed."""
    fit: bytes | str
    for fold, training in folds:
        try:
            setup = build_evaluation(plan.configuration)
            with threadpool_limits(1):
                fit = cloudpickle.dumps(fitted(setup, fold, training))
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            fit = _why(error, plan)
        yield fit


def _why(cause: BaseException | Lost, plan: Plan) -> str:
    reason = failure(cause, plan, record="").result.reason
    return f"The method could not be fitted on the other patients. {reason}"
