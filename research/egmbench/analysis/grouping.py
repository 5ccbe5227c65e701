"""From runs to tidy rows: one for each configuration, seed and record of a comparison.

Controls are rows like any other. Their `role` tells them apart.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from egmbench.analysis.conditions import comparable, context_of, fingerprints_of
from egmbench.evaluation.results import CONDITIONS, SHAM, RecordResult, Run
from egmbench.evaluation.tasks import Task
from egmbench.hashing import digest
from egmbench.settings import as_text

METHOD, CONTROL = "method", "control"  # the third role is SHAM, a method's negative control
_RESULT_COLUMNS = ["role", "name", "seed", "run", "patient", "record", "status", "reason", "result"]


@dataclass(frozen=True, eq=False)
class Group:
    """The runs of one comparison, as data frames.

    A configuration's `name` is its method and the changes that set it apart from the others. The
    changes that all have are in `shared`. A negative control has the name of its method.

    Attributes
    ----------
    conditions
        The settings that a reader needs beside the data set and the protocol.
    runs
        A row for each `run` that counts, latest first: `role`, `name`, `seed`, `method`, and
        `configuration`, which states every change.
    results
        A row for each `role`, `name`, `record` and `seed`, in that order: `patient`, `status`,
        `reason`, the `result` itself, and the index of its `run`. A run that failed as a whole has
        a row with an empty `record`.
    """

    number: int
    conditions: str
    shared: tuple[str, ...]
    runs: pd.DataFrame
    results: pd.DataFrame

    def rows(self, role: str = METHOD, status: str = "ok") -> pd.DataFrame:
        """The `results` that have this role and status."""
        return self.results[(self.results["role"] == role) & (self.results["status"] == status)]

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """A column for each metric, with the index of `results`."""
        measured: list[dict[str, float]] = [
            each.metrics if each.status == "ok" else {} for each in self.results["result"]
        ]
        table = pd.DataFrame(measured, index=self.results.index, dtype=float)
        return table.reindex(columns=list(dict.fromkeys([*table, self.task.primary.name])))

    def patients(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Every metric of these rows, for each `name` and `patient`."""
        return by_patient(self.metrics.loc[rows.index], rows)

    def scores(self, rows: pd.DataFrame) -> pd.Series:
        """The same for the one metric by which the task ranks."""
        return by_patient(self.metrics.loc[rows.index, self.task.primary.name], rows)

    @cached_property
    def methods(self) -> pd.DataFrame:
        """The row of `runs` with each method's latest run, by `name`."""
        return self.runs[self.runs["role"] == METHOD].drop_duplicates("name").set_index("name")

    @cached_property
    def method_runs(self) -> list[Run]:
        return list(self.runs.loc[self.runs["role"] == METHOD, "run"])

    @property
    def task(self) -> Task:
        return self.method_runs[0].task

    @cached_property
    def context(self) -> dict[str, Any]:
        return context_of(self.method_runs[0])

    @cached_property
    def signal(self) -> str:
        return next((run.signal_kind for run in self.method_runs if run.signal_kind), "")

    @property
    def simulated(self) -> bool:
        return self.signal.startswith("simulated")

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        return fingerprints_of(self.method_runs)

    @property
    def columns(self) -> dict[str, Any]:
        """What names this comparison in every table."""
        return {
            "dataset": self.context["dataset"],
            "protocol": self.context["protocol"],
            "signal": self.signal,
            "comparison": self.number,
            "conditions": self.conditions,
        }


def grouped(runs: Sequence[Run]) -> list[Group]:
    """The comparisons that these runs form, numbered from 1."""
    return [_group(number, *each) for number, each in enumerate(comparable(runs), 1)]


def by_patient(values: Any, rows: pd.DataFrame, keys: Sequence[str] = ("name",)) -> Any:
    """The mean of `values` for each of `keys` and patient. `rows` says whose each value is.

    Seeds are averaged within a record, and then records within a patient.
    """
    levels = [*keys, "patient"]
    by_record = values.groupby([rows[level] for level in [*levels, "record"]], sort=False).mean()
    return by_record.groupby(level=levels, sort=False).mean()


def lowest_seed(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each configuration and record, for what must not be counted once a seed."""
    return rows.drop_duplicates(["role", "name", "record"])


def short_name(run: Run, configuration: str, without: Collection[str]) -> str:
    """`configuration` less the changes that `without` lists, each as a key or as key=value."""
    own = (text for key, text in _changes(run).items() if not {key, text} & set(without))
    return " ".join([run.method, *own]) + configuration.removeprefix(run.label)


def _group(number: int, conditions: str, latest_first: Sequence[Run]) -> Group:
    methods = [run for run in latest_first if not run.control]
    labels = _labels(methods)
    first, *others = (_changes(run).values() for run in methods)
    common = (text for text in first if all(text in other for other in others))
    shared = tuple(common) if len(labels) > 1 else ()

    rows = []
    for run in latest_first:
        role = SHAM if run.control == SHAM else CONTROL if run.control else METHOD
        if role == CONTROL:
            rows.append((role, run.control, run.settings["seed"], run.control, run.control, run))
        elif label := labels.get(_identity(run)):
            name = short_name(run, label, shared)
            rows.append((role, name, run.settings["seed"], run.method, label, run))
    runs = pd.DataFrame(rows, columns=["role", "name", "seed", "method", "configuration", "run"])
    runs, results = _latest(runs)
    return Group(number, conditions, shared, runs, results)


def _latest(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The latest result for each seed and record, and the runs with only those results."""
    # A run that failed as a whole stands only if it is the last word on its seed.
    keys = ["role", "name", "seed"]
    broken = runs["run"].map(lambda run: bool(run.error))
    answered = ~broken & runs["run"].map(lambda run: bool(run.results))
    superseded = answered.groupby([runs[key] for key in keys]).transform("any") | runs.duplicated(
        keys
    )
    runs = runs[~(broken & superseded)]

    rows = [
        (role, name, seed, at, each.patient, each.record, each.status, each.reason, each)
        for at, role, name, seed, run in runs[[*keys, "run"]].itertuples()
        for each in [*_failure(run), *run.results]
    ]
    results = pd.DataFrame(rows, columns=_RESULT_COLUMNS).drop_duplicates([*keys, "record"])
    kept = results[results["record"] != ""].groupby("run")["result"].agg(list)
    counting = {
        at: replace(run, results=tuple(kept.get(at, ())))
        for at, run in runs["run"].items()
        if at in kept.index or not run.results
    }
    runs = runs.loc[list(counting)].assign(run=list(counting.values()))
    return runs, results.sort_values(["role", "name", "record", "seed"], ignore_index=True)


def _failure(run: Run) -> list[RecordResult]:
    failure = RecordResult(record="", patient="", status="failed", reason=run.error)
    return [failure] if run.error else []


def _labels(methods: Sequence[Run]) -> dict[tuple[str, str], str]:
    """A digest sets apart configurations that have one label and different settings."""
    identities = set(map(_identity, methods))
    labels = [label for label, _ in identities]
    return {
        (label, settings): f"{label} ({settings[:6]})" if labels.count(label) > 1 else label
        for label, settings in identities
    }


def _identity(run: Run) -> tuple[str, str]:
    """The same for all of a configuration's runs, and for those of its negative control."""
    own = {
        key: value
        for key, value in run.settings.items()
        if key not in (*CONDITIONS, "control", "task")
    }
    return run.label, digest(own)


def _changes(run: Run) -> dict[str, str]:
    return {key: f"{key}={as_text(value)}" for key, value in sorted(run.changes.items())}
