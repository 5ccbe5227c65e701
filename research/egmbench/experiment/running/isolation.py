"""Where work is done. A user's code runs in a worker, even if there is only one."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from rich.console import Console
from rich.progress import Progress

from egmbench.errors import ConfigError
from egmbench.experiment.config.sources import may_import_torch, names_other_code
from egmbench.experiment.running.plan import Plan
from egmbench.experiment.running.workers import (
    CAN_FORK,
    Result,
    Steps,
    Tasks,
    in_this_process,
    in_workers,
)


def started(
    work: Callable[..., Iterator[Result]],
    tasks: Tasks,
    plans: Sequence[Plan],
    workers: int,
    records_a_step: int = 1,
) -> AbstractContextManager[Steps[Result]]:
    """The steps of `tasks`, which run the code of `plans`. See `workers` for what `work` is."""
    timeout_s = plans[0].configuration.execution.timeout_s
    plans = [plan for plan in plans if plan.records]
    # Only a fork has a class that was defined in a notebook.
    in_notebook = any(plan.provenance.get("code_digest") == "unknown" for plan in plans)
    possible = (CAN_FORK or not in_notebook) and not multiprocessing.current_process().daemon
    if timeout_s and not possible:
        raise ConfigError(
            "timeout_s needs a worker process, and none can run this method from here. "
            "Move the class into a module and call egmbench from the main process, or leave it out."
        )
    wanted = (
        timeout_s
        or min(workers, len(tasks)) > 1
        or any(names_other_code(plan.configuration.settings) for plan in plans)
    )
    if not (tasks and possible and wanted):
        return nullcontext(in_this_process(work, tasks))
    limit_s = timeout_s and timeout_s * records_a_step
    # Importing torch takes seconds, which are not to count against a method.
    timed = [plan.configuration for plan in plans if timeout_s]
    preload = ["torch"] * any(may_import_torch(each.settings, each.config_dir) for each in timed)
    folder = plans[0].configuration.execution.output if plans else None
    return in_workers(work, tasks, workers, limit_s, preload, in_notebook, folder)


def with_progress(
    steps: Steps[Result], title: str, tasks: Tasks, console: Console
) -> Steps[Result]:
    count, hidden = sum(len(items) for _, items in tasks), not console.is_terminal
    # It has no thread and redirects no output, since a worker may be forked while it is shown.
    plain: dict[str, Any] = {
        "auto_refresh": False,
        "redirect_stdout": False,
        "redirect_stderr": False,
    }
    with Progress(console=console, transient=True, disable=hidden, **plain) as progress:
        yield from progress.track(steps, count, description=title)
