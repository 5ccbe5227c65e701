"""Running plans on this machine, and storing each as a run."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from rich.console import Console

from egmbench.evaluation.cohort import evaluate_cohorts
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.running.plan import Plan, seconds_of
from egmbench.experiment.running.run_logger import RunLogger
from egmbench.experiment.running.scheduler import WorkerScheduler


def run_plans(
    plans: Sequence[Plan], workers: int, console: Console, logger: RunLogger
) -> list[Run]:
    """The store is opened while the workers start, so a bad one is reported within seconds."""
    scheduler = WorkerScheduler(workers, console, meanwhile=logger.open)
    rows = Counter(map(_stored_with, plans))
    waiting: dict[Hashable, dict[Plan, Run]] = defaultdict(dict)
    runs: dict[Plan, Run] = {}
    for plan, results in evaluate_cohorts(plans, scheduler):
        key = _stored_with(plan)
        waiting[key][plan] = plan.as_run(results)
        if len(waiting[key]) == rows[key]:
            done = waiting.pop(key)
            kin = [each for each in plans if each in done]
            models = scheduler.models.pop(kin[0], None)
            saved = logger.save_rows([done[each] for each in kin], seconds_of(kin), models)
            for each, run in zip(kin, saved, strict=True):
                runs[each] = replace(run, cached_records=scheduler.cached_records[each])
    return [runs[plan] for plan in plans]


def _stored_with(plan: Plan) -> Hashable:
    """The rows of a sweep of `therapy` or `rule` share one MLflow run."""
    configuration = plan.configuration
    if plan.error or configuration.task is not EPISODES:
        return plan
    return plan.fit_key, configuration.method, configuration.choices.get("control")
