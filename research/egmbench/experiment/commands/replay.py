"""`replay`: recordings played through a defibrillator, with each method and rule."""

import warnings
from functools import partial
from pathlib import Path

from egmbench.errors import EgmbenchError
from egmbench.evaluation.results import Run
from egmbench.experiment.commands.publishing import publish_and_store
from egmbench.experiment.config.python_request import python_request
from egmbench.experiment.config.request import Request
from egmbench.experiment.config.sources import search_path_restored
from egmbench.experiment.running.dispatch import execute, progress_console
from egmbench.experiment.running.run_logger import logging_runs
from egmbench.reports.replay.annotations import SUFFIXES
from egmbench.reports.replay.publish import Replay, publish


def replay(
    *overrides: str,
    multirun: bool = False,
    config_dir: str | Path | None = None,
    **settings: object,
) -> Replay:
    """Count the therapies that a defibrillator would give with each method, and without any.

    The runs are logged to MLflow, and the tables and replay.html are written to `output_dir`.

    Parameters
    ----------
    *overrides
        Settings as on the command line, such as `"therapy.vt_bpm=130"`.
    multirun
        Whether to sweep every combination of values such as `"therapy.vt_bpm=130,150"`.
    config_dir
        A folder with your own YAML files and code.
    **settings
        The same as `overrides`, for keys without a dot, such as `dataset="vfdb"`. `methods` may
        be a dict with estimators, as for `compare`, and `rule` may be a `Rule` object.

    Returns
    -------
    Replay
        The counts, the episodes and the therapies, as data frames.

    Examples
    --------
    >>> found = egmbench.replay("dataset.patients=3", methods=["cwa"])
    >>> sorted(found.summary.method)
    ['cwa', 'onset_stability', 'rate_only']
    """
    with python_request("replay", overrides, settings, multirun, config_dir) as asked:
        found, runs = execute_and_publish(asked)
    if failed := [each.label for each in runs if has_failed(each)]:
        warnings.warn(
            f"Failed, in whole or in part: {', '.join(failed)}. See .skipped.", stacklevel=2
        )
    return found


@search_path_restored()
def execute_and_publish(asked: Request) -> tuple[Replay, list[Run]]:
    """Raises where not even a control gave a result, and leaves any earlier report as it is."""
    output, location = asked.execution.output, asked.execution.location
    save_beats = asked.execution.save_beats
    with logging_runs(asked, parent=True) as logger:
        runs, controls = execute(asked, progress_console(), logger)
        if all(each.error for each in (*runs, *controls)):
            raise EgmbenchError(runs[0].error)
        report = partial(publish, [*runs, *controls], output, location, save_beats)
        return publish_and_store(asked, logger, runs, report, not_stored=SUFFIXES), runs


def has_failed(run: Run) -> bool:
    """A method that only lacks training patients has not: the report says that it was left out."""
    return bool(run.having("failed") or (run.error and not run.results))
