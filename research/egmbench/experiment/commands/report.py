"""`report`: the tables and the page, from stored runs."""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from egmbench.errors import ConfigError, TrackingError
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import BEATS, EPISODES, Task
from egmbench.experiment.commands.bundle import bundle_of_report
from egmbench.experiment.commands.publishing import Published
from egmbench.experiment.config.execution import Execution
from egmbench.experiment.config.filters import Filters, stored_selection
from egmbench.experiment.config.overrides import with_keywords
from egmbench.experiment.config.request import command_line
from egmbench.files import sole_writer, write_atomically
from egmbench.reports.cohort.comparison import Comparison
from egmbench.reports.cohort.publish import publish
from egmbench.reports.replay import publish as replays
from egmbench.settings import did_you_mean
from egmbench.tracking.experiment import NOBODY, user
from egmbench.tracking.store import Listing, Store


def report(*overrides: str, config_dir: str | Path | None = None, **settings: object) -> Comparison:
    """Rebuild the tables and the report from stored runs, without the recordings.

    Parameters
    ----------
    *overrides
        Each keeps only the runs with that value, such as "dataset=mitdb"; "protocol.shots=4,8"
        keeps either. `output_dir`, `tracking_uri` and `save_beats` work as they do for `compare`.
    config_dir
        A folder with your own config files.
    **settings
        The same as keywords, such as `method="cwa"`.

    Returns
    -------
    Comparison
        The tables as data frames. Any stored replays are in its attribute `replay`.

    Examples
    --------
    >>> found = egmbench.compare("dataset.patients=3", methods=["cwa", "bam"])
    >>> egmbench.report(method="bam").summary.method.tolist()
    ['bam']
    """
    given = with_keywords(overrides, settings)
    runs, execution = stored_runs(given, config_dir)
    place = execution.output, execution.location, execution.save_beats
    folder = None if config_dir is None else Path(config_dir).expanduser().resolve()

    def published(task: Task, publish: Callable[..., Published], name: str) -> Published:
        """The bundle of the last command does not cover a page that several have made."""
        own = [run for run in runs if run.task is task]
        with sole_writer(execution.output):
            done = publish(own, *place)
            if len({run.provenance.get("command") for run in own if not run.control}) < 2:
                return done
            command = command_line("report", given, False, None)
            zipped = bundle_of_report(own, command, execution, folder, done.files)
            return replace(
                done, files=(*done.files, write_atomically(execution.output / name, zipped))
            )

    tasks = {run.task for run in runs if not run.control}
    comparison = published(BEATS, publish, "bundle.zip") if BEATS in tasks else None
    if EPISODES not in tasks and comparison:
        return comparison
    replay = published(EPISODES, replays.publish, "replay_bundle.zip")
    return replace(comparison, replay=replay) if comparison else Comparison.of_only(replay)


def stored_runs(
    overrides: Sequence[str], config_dir: str | Path | None
) -> tuple[list[Run], Execution]:
    """Those that match the overrides, with their controls."""
    filters, execution = stored_selection(overrides, config_dir)
    store = Store(
        execution.store, execution.experiment_name, read_only=True, scratch=execution.output
    )
    chosen = _matching(store, filters)
    if "user" not in filters.allowed:
        chosen = _of_one_user(chosen, store)
    return store.load(chosen), execution


def _matching(store: Store, filters: Filters) -> list[Listing]:
    """A comparison keeps its controls, whichever methods are chosen."""
    listed = store.listed()
    methods = [each for each in listed if "control" not in each.params]
    if chosen := [each for each in methods if filters.admit(each.params)]:
        controls = (each for each in listed if "control" in each.params)
        return [*chosen, *(each for each in controls if filters.admit_control(each.params))]
    if not methods:
        location = store.experiment.location
        raise TrackingError(f"{location} holds no run yet. Run `egmbench compare` first.")
    seen = defaultdict(set)
    for key, value in (pair for each in methods for pair in each.params.items()):
        seen[key].add(value)
    if unknown := [key for key in filters.allowed if key not in seen]:
        guess = did_you_mean(unknown[0], seen)
        raise ConfigError(f"No stored run has a setting {unknown[0]}. {guess}Correct that filter.")
    stored = "; ".join(f"{key}={','.join(sorted(seen[key]))}" for key in filters.allowed)
    raise ConfigError(f"No stored run matches every filter. The store has {stored}.")


def _of_one_user(listings: list[Listing], store: Store) -> list[Listing]:
    """One's own, if several people's match. Runs that name no user count as everyone's."""
    users = {each.params["user"] for each in listings if "control" not in each.params}
    named, everyone = users - {NOBODY}, f"user={','.join(sorted(users))}"
    if len(named) > 1 and user() not in named:
        raise ConfigError(
            f"The runs are those of several people. Choose with user=NAME, or give {everyone}."
        )
    if len(named) > 1:
        named = {user()}
        print(f"Only the runs of {user()} are used. For all, add {everyone}.", file=sys.stderr)
    if NOBODY in users and store.experiment.location.database is None:
        print(
            "Some runs name no user, and may be anyone's. Leave them out with user=NAME.",
            file=sys.stderr,
        )
    return [each for each in listings if each.params["user"] in {*named, NOBODY}]
