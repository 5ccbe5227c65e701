"""`tune`: a search over settings, scored on patients whom it did not see."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

from egmbench.analysis.grouping import grouped
from egmbench.analysis.ranking import rank
from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_tuning import TunedTherapy
from egmbench.errors import ConfigError, noted_warnings
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.method_file import method_yaml
from egmbench.experiment.config.overrides import with_keywords
from egmbench.experiment.config.search_space import SearchSpace, search_space
from egmbench.experiment.config.sources import search_path_restored
from egmbench.experiment.running.dispatch import execute, progress_console
from egmbench.experiment.running.run_logger import logging_runs
from egmbench.experiment.running.tuning import Tuner
from egmbench.files import sole_writer, write_atomically
from egmbench.reports.cohort.tuning import Tuning, account, honest_score
from egmbench.reports.kit.tables import csv_text
from egmbench.reports.replay import tuning as therapy_words

_OUR_HEADING = "# @package _global_\n# Chosen by: egmbench tune"


@search_path_restored()
@noted_warnings()
def tune(
    *overrides: str,
    trials: int = 30,
    folds: int = 5,
    max_ops: float | None = None,
    name: str | None = None,
    config_dir: str | Path | None = None,
    **settings: object,
) -> Tuning:
    """Search for a method's best settings, and score them on patients whom the search never saw.

    The choice is written as a method into `<output_dir>/tune`, which serves as a `config_dir`.

    With a setting of `therapy` or `rule`, or with `task=episodes`, it replays the recordings and
    chooses by therapies. Otherwise it chooses by the balanced accuracy on single beats.

    Parameters
    ----------
    *overrides
        Settings as on the command line. Those with several values are searched, such as
        `"frontend.bits=range(6,13)"`.
    trials
        How many configurations each search tries.
    folds
        Into how many groups the patients are divided. Each group is scored with the settings that
        a search on the other groups chose.
    max_ops
        The most operations that a beat may cost.
    name
        The name of the new method. By default it is the old one's, followed by `_tuned`.
    config_dir
        A folder with your own YAML files and code.
    **settings
        The same as `overrides`, for keys without a dot, such as `method="bam"`.

    Returns
    -------
    Tuning
        The score to quote, each patient's score and every trial, and the new method's file.

    Examples
    --------
    >>> tuned = egmbench.tune("dataset.patients=6", "features.bin_samples=2,3", method="bam")
    >>> tuned.method_file.name
    'bam_tuned.yaml'
    """
    _check(trials, folds, max_ops)
    flags = [f"--trials {trials} --folds {folds}", *([f"--max-ops {max_ops:g}"] if max_ops else [])]
    space = search_space(with_keywords(overrides, settings), config_dir, flags)
    name = name or f"{space.untuned.choices['method']}_tuned"
    execution, console = space.request.execution, progress_console()
    folder = execution.output / "tune"
    method_file = _free_place(space, folder, name)

    with logging_runs(space.request, parent=True) as logger:
        tuned, point = Tuner(space, logger, max_ops).tuned(trials, folds, console.print)
        asked = replace(space.request, configurations=[space.configuration(point)])
        runs, controls = execute(asked, console, logger)
        group = grouped([*runs, *controls])[0]
        if isinstance(tuned, TunedTherapy):
            honest = therapy_words.honest_counts(tuned)
            text = therapy_words.account(tuned, DeviceComparison(group))
        else:
            honest, text = honest_score(tuned), account(tuned, rank(group), space.keys_of_the_task)

        place = {key: group.columns[key] for key in ("dataset", "protocol", "signal")}
        frames = {
            kind: getattr(tuned, kind)().assign(method=name, **place)
            for kind in ("selection", "patients", "trials")
        }
        comments = [f"Chosen by: {space.request.command}", honest]
        with sole_writer(folder):
            files = [write_atomically(method_file, method_yaml(space, point, comments))]
            for kind, frame in frames.items():
                files.append(write_atomically(folder / name / f"{kind}.csv", csv_text(frame)))
            logger.attach(files, folder)
        logger.failed = False  # a search expects some trials to fail
    return Tuning(**frames, method_file=method_file, _text=f"{text}\n\n{_next(space, method_file)}")


def _check(trials: int, folds: int, max_ops: float | None) -> None:
    for key, value, least in (("trials", trials, 1), ("folds", folds, 2)):
        if not isinstance(value, int) or value < least:
            raise ConfigError(f"{key}={value} is not possible. Give {least} or more.")
    if max_ops is not None and not max_ops > 0:
        raise ConfigError(f"max_ops={max_ops} is not possible. Give a number above 0.")


def _free_place(space: SearchSpace, folder: Path, name: str) -> Path:
    path = folder / "method" / f"{name}.yaml"
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name == "method":
        raise ConfigError(f"A method cannot be named {name}. Use letters, digits and underscores.")
    ours = path.exists() and path.read_text(errors="replace").startswith(_OUR_HEADING)
    if name == space.untuned.choices["method"] or (
        not ours and (path.exists() or name in space.composer.options("method"))
    ):
        raise ConfigError(f"There is a method {name} already. Choose another with --name.")
    return path


def _next(space: SearchSpace, method_file: Path) -> str:
    name, folder, own = method_file.stem, method_file.parents[1], space.untuned.config_dir
    verb, methods = "compare", f"methods=[{space.untuned.choices['method']},{name}]"
    if space.untuned.task is EPISODES:
        verb, methods = "replay", f"method={name}"
    command = ["egmbench", verb, "--config-dir", str(own or folder), methods, *space.conditions]
    copy = f"Copy it into {own / 'method'}. " if own and own.resolve() != folder.resolve() else ""
    return (
        f"The settings are in {method_file}, and the tables in {folder / name}. The trials are in "
        f"the MLflow experiment {space.request.execution.experiment_name}.\n"
        f"{copy}To run it, best on other patients:\n  {shlex.join(command)}"
    )
