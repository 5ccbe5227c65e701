"""`run`: one configuration or a sweep. `compare` takes the same steps."""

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
from egmbench.reports.cohort.comparison import Comparison
from egmbench.reports.cohort.publish import publish


def run(
    *overrides: str,
    multirun: bool = False,
    config_dir: str | Path | None = None,
    **settings: object,
) -> Comparison:
    """Run one method over a data set, or sweep its settings, and write the report.

    Parameters
    ----------
    *overrides
        Settings as on the command line, such as `"frontend.bits=8"`.
    multirun
        Whether to sweep every combination of values such as `"frontend.bits=6,8,10"`.
    config_dir
        A folder with your own YAML files and code.
    **settings
        The same as `overrides`, for keys without a dot, such as `method="bam"`. An estimator of
        your own goes in a dict, as in `methods={"mine": Method(features, classifier)}`.

    Returns
    -------
    Comparison
        The tables as data frames, and the paths of the files that were written.

    Examples
    --------
    >>> found = egmbench.run("dataset.patients=3", "frontend.bits=6,8", method="bam", multirun=True)
    >>> sorted(found.summary.configuration)
    ['bam frontend.bits=6', 'bam frontend.bits=8']
    """
    with python_request("run", overrides, settings, multirun, config_dir) as asked:
        return carry_out(asked)


def carry_out(asked: Request) -> Comparison:
    """For a Python caller, to whom a failure of some records is a warning."""
    comparison, runs = execute_and_publish(asked)
    if failed := [each.label for each in runs if each.failed]:
        warnings.warn(
            f"Failed, in whole or in part: {', '.join(failed)}. See .skipped.", stacklevel=3
        )
    return comparison


@search_path_restored()
def execute_and_publish(asked: Request) -> tuple[Comparison, list[Run]]:
    """Raises where nothing gave a result, and then leaves any earlier report as it is."""
    output = asked.execution.output
    with logging_runs(asked, parent=asked.name == "compare" or asked.sweeping) as logger:
        runs, controls = execute(asked, progress_console(), logger)
        if all(each.error for each in runs):
            if not (output / "report.html").exists():
                publish(runs, output)  # for skipped.csv, which has every reason
            raise EgmbenchError(runs[0].error)
        location, save_beats = asked.execution.location, asked.execution.save_beats
        report = partial(publish, [*runs, *controls], output, location, save_beats)
        return publish_and_store(asked, logger, runs, report), runs
