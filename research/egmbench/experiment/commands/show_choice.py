"""Which stored runs `show` draws, and which of their records."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from egmbench.analysis.grouping import Group, grouped
from egmbench.errors import ConfigError
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import BEATS, EPISODES
from egmbench.experiment.commands.report import stored_runs
from egmbench.experiment.config.execution import LOCATING_KEYS, Execution
from egmbench.experiment.config.filters import stored_selection
from egmbench.reports.kit.commands import RUN_DIGITS, row_key, rows_of, with_a_lane
from egmbench.reports.viewer.parts import Choice
from egmbench.settings import as_text, did_you_mean, first_few, flattened
from egmbench.tracking.store import Store

_NOT_THE_SIGNAL = ("records", "exclude", "normal", "abnormal", "bystanders", "treat", "fit_only")


def chosen(
    overrides: Sequence[str], config_dir: str | Path | None
) -> tuple[list[Choice], Execution]:
    """A page's own rows, or else the latest comparison of each task. Beats come first."""
    typed = {key: _unquoted(text) for key, _, text in (line.partition("=") for line in overrides)}
    database, keys = typed.pop("database", None), typed.pop("rows", None)
    rest = [line for line in overrides if line.partition("=")[0] in typed]
    asked = {key: value for key, value in typed.items() if key not in LOCATING_KEYS}
    if keys is None:
        runs, execution = stored_runs(rest, config_dir)
    else:
        locating = [line for line in rest if line.partition("=")[0] not in asked]
        execution = stored_selection(locating, config_dir)[1]
        runs = _pinned(keys.split("-"), execution)
    found = _latest_with(grouped(runs), execution.record, database)
    if keys is not None:
        _check(found[0][0], asked)

    choices = []
    for group, record in found:
        rows = rows_of(group, record)
        names = {row_key(row.run): row.name for row in rows}
        shown = with_a_lane(rows, [names[key] for key in (keys or "").split("-") if key in names])
        choices.append(Choice(group, record, shown, len(rows) - len(shown), tuple(asked)))
    return choices, execution


def _unquoted(text: str) -> str:
    return text.strip("'\"")


def _pinned(keys: Sequence[str], execution: Execution) -> list[Run]:
    store = Store(
        execution.store, execution.experiment_name, read_only=True, scratch=execution.output
    )
    starts = {key[:RUN_DIGITS] for key in keys}
    likely = [each for each in store.listed() if each.stored.info.run_id[:RUN_DIGITS] in starts]
    runs = {row_key(run): run for run in store.load(likely)}
    if missing := [key for key in keys if key not in runs]:
        raise ConfigError(
            f"{store.experiment.location} lacks the page's row {first_few(missing)}. Give the "
            "output_dir or tracking_uri that holds the page's runs, or leave out rows= to see the "
            "latest runs with these settings."
        )
    return [runs[key] for key in dict.fromkeys(keys)]


def _check(group: Group, asked: dict[str, str]) -> None:
    """A condition that was edited in a printed command must not pass for the page's."""
    for key, value in asked.items():
        if _unquoted(as_text(group.context.get(key))) != value:
            raise ConfigError(
                f"{key}={value} is no condition of the runs that rows= names. Leave out rows= to "
                "choose runs by their settings."
            )


def _latest_with(
    groups: Sequence[Group], record: str | None, database: str | None
) -> list[tuple[Group, str]]:
    """Each task's latest comparison and its name for the record, if both read one recording."""
    named = [(group, _names_for(group, record, database)) for group in groups]
    having = [(group, names) for group, names in named if names]
    if not having:
        known = list(dict.fromkeys(name for group in groups for name in _records(group)))
        cause = "A page shows one record."
        if record is not None:
            where = f" in the database {database}" if database else ""
            cause = f"No stored run has a record {record}{where}. {did_you_mean(record, known)}"
        raise ConfigError(f"{cause.strip()} Set record= to one of {first_few(known)}.")
    having.sort(key=lambda each: max(run.used_at_ms for run in each[0].method_runs))
    group, names = having[-1]
    if names[1:]:
        raise ConfigError(
            f"Several of the pool's databases have a record {record}. "
            f"Set record= to one of {first_few(names)}."
        )
    latest = {
        other.task: (other, names[0])
        for other, own in having
        if own == names and _source(other) == _source(group)
    }
    if EPISODES in latest and _is_disturbed(latest[EPISODES][0]):  # its signal is its own
        return [(group, names[0])]
    return [latest[task] for task in (BEATS, EPISODES) if task in latest]


def _is_disturbed(group: Group) -> bool:
    snr_db, gain = (group.context.get(f"robustness.{key}") for key in ("snr_db", "final_gain"))
    return snr_db is not None or gain not in (None, 1)


def _records(group: Group) -> list[str]:
    return [name for name in group.results["record"].unique() if name]


def _names_for(group: Group, record: str | None, database: str | None) -> list[str]:
    places = {name: group.method_runs[0].database_of(name) for name in _records(group)}
    found = [
        name
        for name, (member, own) in places.items()
        if record in (own, f"{member}/{own}") and database in (None, member)
    ]
    return [name for name in found if name == record] or found


def _source(group: Group) -> dict[str, Any]:
    return {
        key: value
        for key, value in flattened(group.method_runs[0].settings["dataset"]).items()
        if key.rpartition(".")[2] not in _NOT_THE_SIGNAL and value is not None
    }
