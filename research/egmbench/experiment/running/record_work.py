"""A worker's task: one record, read once, under every configuration that uses it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import cloudpickle
from threadpoolctl import threadpool_limits

from egmbench.errors import StorageError
from egmbench.evaluation.cohort import Evaluation, Job, Survey, classified, concluded, surveyed
from egmbench.evaluation.encoding import decode_result, encode
from egmbench.evaluation.results import Record, RecordResult
from egmbench.experiment.config.build import build
from egmbench.experiment.running.failures import Attempt, failure
from egmbench.experiment.running.plan import Plan
from egmbench.experiment.running.shared_record import SharedRecord
from egmbench.hashing import digest
from egmbench.methods.method import Method
from egmbench.sensing.frontend import Frontend
from egmbench.tracking.models import Fitted

Outcome = TypeVar("Outcome")


def survey_of(record: str, jobs: Sequence[Job[Plan]]) -> Iterator[Survey | Attempt]:
    return on_record(lambda _, setup, sensed: surveyed(setup, sensed), record, jobs)


def work_on(record: str, jobs: Sequence[Job[Plan]]) -> Iterator[Attempt]:
    """A job's `fit` is pickled. It is never cached, since reading one runs code."""
    return on_record(partial(_attempt, {}), record, jobs)


def earlier_result(job: Job[Plan], content: str) -> RecordResult | None:
    """`content` is that of the sensed record."""
    plan = job.cohort
    if plan.cache_key and not plan.saves_models and (hit := plan.cache.get(_key(job, content))):
        return decode_result(hit)
    return None


def on_record(
    step: Callable[[Job[Plan], Evaluation, Record], Outcome], record: str, jobs: Sequence[Job[Plan]]
) -> Iterator[Outcome | Attempt]:
    """Reads the record at once, and then takes the step for each job as it is asked for.

    The jobs share a data set. A step that fails gives an attempt that says why, and only a full
    disk raises.
    """
    setups = [job.cohort.setup() for job in jobs]
    try:
        shared = SharedRecord(setups[0].dataset.labelled(record), jobs[0].cohort.cache)
    except (Exception, SystemExit) as error:
        return iter([failure(error, jobs[0].cohort, record)] * len(jobs))

    def taken(job: Job[Plan], setup: Evaluation) -> Outcome | Attempt:
        recording, fingerprint = shared.recording, shared.signal_digest
        try:
            sensed = shared.sensed(job.cohort, setup)
            fingerprint = sensed.fingerprint
            return step(job, setup, sensed)
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            failed = failure(error, job.cohort, record, recording.patient, fingerprint)
            return failed.with_warnings(recording.warnings)

    def steps() -> Iterator[Outcome | Attempt]:
        # One thread leaves the other cores to the other workers, and sums in one order.
        with threadpool_limits(1):
            yield from map(taken, jobs, setups)

    return steps()


def _attempt(
    shared: dict[str, Attempt], job: Job[Plan], setup: Evaluation, record: Record
) -> Attempt:
    """`shared` has the calls on this record, for the jobs that differ only in their device."""
    if job.classified:
        attempt = Attempt(job.classified)
    else:
        attempt = shared.get(job.cohort.calls_key) or _classified(job, setup, record)
        if attempt.result.calls is not None:
            shared[job.cohort.calls_key] = attempt
    return replace(attempt, result=concluded(setup, record, attempt.result))


def _classified(job: Job[Plan], setup: Evaluation, record: Record) -> Attempt:
    plan, models = job.cohort, list[Method]()
    is_scored = setup.dataset.is_scored(record.recording.name)
    if is_scored and (earlier := earlier_result(job, record.content)):
        return Attempt(earlier, cached=True)
    fit = job.fit and cloudpickle.loads(job.fit)
    stored = encode(classified(setup, record, replace(job, fit=fit), models.append))
    if is_scored and plan.cache_key and not job.fit_error:
        plan.cache.put(_key(job, record.content), stored)
    attempt = Attempt(decode_result(stored))  # just like a reused result
    if plan.saves_models and models:
        frontend = build(plan.configuration.settings["frontend"])
        return replace(attempt, model=_portable(models[0], frontend))
    return attempt


def _key(job: Job[Plan], content: str) -> str:
    return digest(job.cohort.cache_key, content, job.fold_key)


def _portable(method: Method, frontend: Frontend) -> Fitted:
    window = {
        "samples": method.n_features_in_,
        "anchor_index": frontend.anchor_index + method.margin,
        "rate_hz": frontend.rate_hz,
        "mv_per_count": frontend.mv_per_count,
    }
    return Fitted(cloudpickle.dumps(method), window)
