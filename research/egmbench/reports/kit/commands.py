"""Commands that a page offers its reader."""

import re
import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from egmbench.analysis.grouping import METHOD, Group, lowest_seed
from egmbench.analysis.therapies import DeviceComparison
from egmbench.evaluation.results import RecordResult, Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.hashing import digest
from egmbench.reports.kit import captions

MOST_LANES = 12  # of methods, in each task
RUN_DIGITS = 2  # a row's key starts as its MLflow run's id does, so that few runs need be fetched
_NO_SETTINGS = ("data=", "scoring=")


@dataclass(frozen=True, eq=False)
class Row:
    """What one row of a page's table made of one record."""

    name: str
    run: Run
    result: RecordResult


def show_command(
    group: Group,
    record: str,
    location: Sequence[str],
    at_s: float | None = None,
    erring: Sequence[str] = (),
) -> str:
    """The command that opens a record with this comparison's own runs, those of `erring` first.

    Conditions alone would not do: a later run may meet them too, and an old one lacks some keys.
    """
    # Hydra would read some names as something else, such as 1e3 or a,b.
    plain = re.fullmatch(r"[A-Za-z][\w/-]*|[1-9]\d*", record, re.ASCII)
    name = record if plain else "'" + record.replace("'", r"\'") + "'"
    chosen = [f"{key}={group.context[key]}" for key in ("dataset", "protocol")]
    chosen += [e for e in captions.settings_in(group.conditions) if not e.startswith(_NO_SETTINGS)]
    at = [] if at_s is None else [f"at_s={at_s:.2f}"]
    runs = [row.run for row in with_a_lane(rows_of(group, record), erring)]
    if all(run.control for run in runs):  # controls alone are no comparison
        runs.append(group.method_runs[0])
    pinned = [f"rows={'-'.join(map(row_key, runs))}"] if all(run.run_id for run in runs) else []
    folder = captions.data_arguments(group)[:2]
    own_code = folder if folder[0] == "--config-dir" else []
    return shlex.join(
        ["egmbench", "show", f"record={name}", *at, *chosen, *location, *pinned, *own_code]
    )


def row_key(run: Run) -> str:
    """Names a stored run for good, even among the rows of a sweep that share its MLflow run."""
    therapy = {k: v for k, v in run.settings.get("therapy", {}).items() if k != "_target_"}
    return run.run_id[:RUN_DIGITS] + digest(run.run_id, run.label, therapy)[:6]


def rows_of(group: Group, record: str) -> list[Row]:
    """Of the controls, only a replay's: they show what the device would do without a method."""
    return _by_record(group).get(record, [])


def with_a_lane(rows: Sequence[Row], first: Sequence[str] = ()) -> list[Row]:
    """Those that a viewer has room for: the named ones, then any others that erred."""
    places = {name: place for place, name in enumerate(first)}

    def place(row: Row) -> int:
        return places.get(row.name, len(places))

    methods = [row for row in rows if not row.run.control]
    if len(methods) > MOST_LANES:
        methods.sort(key=lambda row: (place(row), not _erred(row.result)))
    return sorted([*methods[:MOST_LANES], *(row for row in rows if row.run.control)], key=place)


def _erred(result: RecordResult) -> bool:
    counts = ("fn", "fp", "withheld", "late", "inappropriate")
    return any(result.metrics.get(name) for name in counts)


@lru_cache(maxsize=1)  # a page asks for each of its mistakes
def _by_record(group: Group) -> dict[str, list[Row]]:
    if group.task is EPISODES:
        rows = DeviceComparison(group).results.assign(name=lambda rows: rows["device"])
    else:
        rows = lowest_seed(group.results[group.results["role"] == METHOD])
    runs, found = group.runs["run"].to_dict(), defaultdict(list)
    for row in rows.itertuples():
        found[row.record].append(Row(row.name, runs[row.run], row.result))
    return found
