"""From a request to its stored runs, on this machine or through a launcher."""

from collections.abc import Sequence

from rich.console import Console

from egmbench.errors import noted_warnings
from egmbench.evaluation.beats.sham import sham_is_due
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.controls import controls_of, sham_of
from egmbench.experiment.config.request import Request
from egmbench.experiment.running.plan import Plan, plan_all
from egmbench.experiment.running.record_warnings import warn_of_records
from egmbench.experiment.running.run_logger import RunLogger
from egmbench.experiment.running.runner import run_plans


def progress_console() -> Console:
    """Plain text in a notebook too, where Rich's bars would need ipywidgets."""
    return Console(stderr=True, force_jupyter=False, markup=False, highlight=False, soft_wrap=True)


@noted_warnings()
def execute(
    request: Request, console: Console, logger: RunLogger, controls: bool = True
) -> tuple[list[Run], list[Run]]:
    """Compute what the cache lacks, and store every configuration as a run.

    Gives the request's runs, in their order, and those of their controls.
    """
    replay = request.configurations[0].task is EPISODES  # whose score needs its controls
    controls = controls and (request.execution.controls or replay)
    asked = plan_all(request.configurations, request.command, request.sweeping)
    added = controls_of(plan.configuration for plan in asked if not plan.error) if controls else []
    done = _run([*asked, *plan_all(added, request.command, True)], request, console, logger)
    runs, control_runs = done[: len(asked)], done[len(asked) :]
    # Only the results tell whether the classes come in blocks.
    shams = [
        sham_of(plan.configuration)
        for plan, run in zip(asked, runs, strict=True)
        if controls and not replay and sham_is_due([run]) and not run.from_file
    ]
    if shams:
        control_runs += _run(plan_all(shams, request.command, True), request, console, logger)
    return runs, control_runs


def _run(plans: Sequence[Plan], request: Request, console: Console, logger: RunLogger) -> list[Run]:
    for plan in plans:
        if plan.error:
            console.print(f"{plan.as_run().label} is refused: {plan.error}")
    if request.launcher is None:
        runs = run_plans(plans, request.execution.workers, console, logger)
    else:
        from egmbench.experiment.running.launcher import launch

        console.print(f"Launching {len(plans)} jobs.")
        runs = launch(plans, request.launcher, logger)
    warn_of_records(runs)
    return runs
