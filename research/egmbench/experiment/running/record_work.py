"""A worker's task: one record, read once, under every configuration that uses it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import cloudpickle
from threadpoolctl import threadpool_limits

from egmbench.errors import EgmbenchError, StorageError
from egmbench.evaluation.cohort import Evaluation
from egmbench.evaluation.encoding import decode_result, encode
from egmbench.evaluation.folds import FittedFold, NoTrainingPatients
from egmbench.evaluation.results import Record
from egmbench.experiment.config.build import build_evaluation, build_setup
from egmbench.experiment.running.failures import Attempt, failure
from egmbench.experiment.running.plan import Plan
from egmbench.evaluation.seeding import seeded_globals
from egmbench.experiment.running.shared_record import SharedRecord
from egmbench.hashing import digest
from egmbench.methods.method import Method
from egmbench.sensing.frontend import Frontend
from egmbench.tracking.models import Fitted

Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False)
class Job:
    """A plan on one record. Across patients it has the fit on its fold, or why that failed.

    `fold_key` covers the fold's training data. A fit is never cached, since reading one runs code.
    """

    plan: Plan
    fold_key: str = ""
    pickled_fit: bytes | None = None
    fit_error: str = ""

    def fitted_fold(self) -> FittedFold | None:
        return cloudpickle.loads(self.pickled_fit) if self.pickled_fit else None

    def cached(self, content: str) -> Attempt | None:
        """`content` is that of the sensed record."""
        plan = self.plan
        if plan.cache_key and not plan.saves_models and (hit := plan.cache.get(self.key(content))):
            return Attempt(decode_result(hit), cached=True)
        return None

    def key(self, content: str) -> str:
        return digest(self.plan.cache_key, content, self.fold_key)


def work_on(record: str, jobs: Sequence[Job]) -> Iterator[Attempt]:
    return on_record(_attempt, record, jobs)


def on_record(
    step: Callable[[Job, Evaluation, Record], Outcome], record: str, jobs: Sequence[Job]
) -> Iterator[Outcome | Attempt]:
    """Reads the record at once, and then takes the step for each job as it is asked for.

    The jobs share a data set. A step that fails gives an attempt that says why, and only a full
    disk raises.
    """
    setups = [job.plan.setup() for job in jobs]
    try:
        shared = SharedRecord(setups[0].dataset.labelled(record), jobs[0].plan.cache)
    except (Exception, SystemExit) as error:
        return iter([failure(error, jobs[0].plan, record)] * len(jobs))

    def taken(job: Job, setup: Evaluation) -> Outcome | Attempt:
        recording, fingerprint = shared.recording, shared.signal_digest
        try:
            sensed = shared.sensed(job.plan, setup)
            fingerprint = sensed.fingerprint
            return step(job, setup, sensed)
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            failed = failure(error, job.plan, record, recording.patient, fingerprint)
            return failed.with_warnings(recording.warnings)

    def steps() -> Iterator[Outcome | Attempt]:
        # One thread leaves the other cores to the other workers, and sums in one order.
        with threadpool_limits(1):
            yield from map(taken, jobs, setups)

    return steps()


def patient_of(record: str, plan: Plan) -> str:
    """For a record whose worker died before it could say."""
    patient: str = getattr(build_evaluation(plan.configuration).dataset, "patient_of", str)(record)
    return patient


def _attempt(job: Job, setup: Evaluation, record: Record) -> Attempt:
    attempt = job.cached(record.content) or _computed(job, setup, record)
    return attempt.with_warnings(record.recording.warnings)


def _computed(job: Job, setup: Evaluation, record: Record) -> Attempt:
    models: list[Method] = []
    try:
        with seeded_globals(setup.seed, record.recording.name):
            stored = encode(setup.evaluate(record, job.fitted_fold(), models.append))
    except NoTrainingPatients:
        if job.fit_error:
            raise EgmbenchError(job.fit_error) from None
        raise
    if job.plan.cache_key and not job.fit_error:
        job.plan.cache.put(job.key(record.content), stored)
    attempt = Attempt(decode_result(stored))  # just like a reused result
    if job.plan.saves_models and models:
        return replace(
            attempt, model=_portable(models[0], build_setup(job.plan.configuration).frontend)
        )
    return attempt


def _portable(method: Method, frontend: Frontend) -> Fitted:
    window = {
        "samples": method.n_features_in_,
        "anchor_index": frontend.anchor_index + method.margin,
        "rate_hz": frontend.rate_hz,
        "mv_per_count": frontend.mv_per_count,
    }
    return Fitted(cloudpickle.dumps(method), window)
