"""What is kept of a record and of a run. Every table and report is made from these."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import nan
from statistics import fmean, median
from typing import Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Bools, Floats, Ints, Texts
from egmbench.evaluation.tasks import BEATS, EPISODES, REPLAY_COUNTS, TASKS, Task
from egmbench.hashing import digest
from egmbench.recordings.recording import Recording
from egmbench.sensing.frontend import Windows
from egmbench.settings import as_text

Status = Literal["ok", "skipped", "failed"]
SHAM = "sham"
ROLES = ("normal", "abnormal", "bystander")
# Runs can be compared if they agree in these settings, which fix the beats and their split.
CONDITIONS = ("dataset", "detector", "protocol", "robustness", "therapy", "scoring", "seed")


# The settings of a replay that come after its channels, and so change no fit and no call.
DEVICE = ("therapy", "rule")
OVERLAP = "overlap"  # the `scoring` of a replay in format 3, where any overlap counted as treatment


def conditions_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in CONDITIONS if key in settings}


class Record(Protocol):
    """A recording with its sensed beats, in either task."""

    @property
    def recording(self) -> Recording: ...

    @property
    def fingerprint(self) -> str:
        """The same for the same signal and beats."""

    @property
    def content(self) -> str:
        """The same only if every result would be."""


@dataclass(frozen=True, eq=False)
class ScoredBeats:
    """Beats in time order. The method's threshold lies at a score of 0."""

    times_s: Floats
    abnormal: Bools
    scores: Floats
    decisions: Bools
    labels: Texts | None = None  # stored from format 3 on


@dataclass(frozen=True, eq=False)
class Examples:
    """The windows of a few test beats of each class, and of a few that were got wrong."""

    beats: Ints  # positions among the scored beats
    windows: Windows
    rate_hz: float
    mv_per_count: float
    anchor_index: int
    template: Floats | None = None  # the mean of the normal fitting beats


@dataclass(frozen=True, eq=False)
class Calls:
    """A method's calls on one channel's beats, before any device has decided.

    A beat has no score, and is not `normal`, until there is a template or if it has no window.
    `template` has the rows of the template beats. `thresholds` are those of the trade-off.
    """

    scores: Floats
    normal: Bools
    template: Ints
    mean_template: Floats | None
    thresholds: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class DeviceLog:
    """What a defibrillator did on one record. The arrays have an element for each sensed beat.

    `steps` are those of `therapy.defibrillator.Step`. A beat's interval is 0 after a gap, and its
    score is NaN if the method made no call on it. `template` is the template beats' mean, in mV.
    The rows are made in evaluation/episodes.
    """

    rate_hz: float
    times_s: Floats
    intervals_ms: NDArray[np.int32]
    steps: NDArray[np.uint8]
    scores: NDArray[np.float32]
    called_normal: Bools
    template_s: Floats
    template: Floats | None
    episodes: list[dict[str, Any]]
    therapies: list[dict[str, Any]]
    tradeoff: list[dict[str, Any]]
    strips: list[dict[str, Any]]

    def sharing(self, other: "DeviceLog") -> Self:
        """With the other's arrays wherever they are equal, so that memory holds them once."""
        names = ("times_s", "intervals_ms", "steps", "scores", "called_normal")
        own, others = ({name: getattr(each, name) for name in names} for each in (self, other))
        equal = (n for n in names if np.array_equal(own[n], others[n], equal_nan=True))
        return replace(self, **{name: others[name] for name in equal})


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordResult:
    """`fingerprint` covers the signal, its events and their classes; it is empty if unread.

    `scored` has the test beats, and `others` the beats of neither class. A skipped record may have
    the latter. `calls` has each channel's, but only until a replay's result is concluded.
    """

    record: str
    patient: str
    status: Status = "ok"
    reason: str = ""
    fingerprint: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    learned: dict[str, Any] = field(default_factory=dict)
    scored: ScoredBeats | None = None
    examples: Examples | None = None
    warnings: Sequence[str] = ()
    by_label: list[dict[str, Any]] = field(default_factory=list)  # see evaluation/beats/by_label.py
    others: ScoredBeats | None = None
    replay: DeviceLog | None = None
    lead: str = ""
    sense_lead: str = ""  # empty where it is `lead`
    calls: Mapping[str, Calls] | None = None

    @classmethod
    def of(cls, sensed: Record, **found: Any) -> Self:
        recording = sensed.recording
        return cls(
            record=recording.name,
            patient=recording.patient,
            fingerprint=sensed.fingerprint,
            lead=recording.lead,
            sense_lead=recording.sense_lead,
            **found,
        )

    def having_learned(self, learned: Mapping[str, Any]) -> Self:
        return replace(self, learned=self.learned | {k: _plain(v) for k, v in learned.items()})

    def with_warnings(self, warnings: Sequence[str]) -> Self:
        """Those of the reader, which are not cached: they depend on how the record was read."""
        return replace(self, warnings=(*warnings, *self.warnings))

    def failed(self, reason: str) -> "RecordResult":
        """Without any of its numbers."""
        return RecordResult(
            record=self.record,
            patient=self.patient,
            status="failed",
            reason=reason,
            fingerprint=self.fingerprint,
            warnings=self.warnings,
        )

    def beat_columns(self) -> Iterator[dict[str, Any]]:
        """Columns of beats.csv, for the test beats and then the others. Old runs have no labels."""
        for beats in (self.scored, self.others):
            if beats is not None:
                in_class = np.where(beats.abnormal, "abnormal", "normal")
                yield {
                    "record": self.record,
                    "time_s": beats.times_s,
                    "label": beats.labels,
                    "role": in_class if beats is self.scored else "bystander",
                    "score": beats.scores,
                    "called_abnormal": beats.decisions,
                }


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """One configuration over a cohort.

    `settings` is the resolved config, `choices` the option of each config group, and `changes`
    what differs from the method's preset, its core and its vote. `provenance` holds the command and
    the versions. `error` is set when the configuration failed before it reached any record.
    `warnings` are about the data set as a whole.
    """

    method: str
    changes: Mapping[str, Any]
    choices: Mapping[str, str]
    settings: Mapping[str, Any]
    signal_kind: str
    results: tuple[RecordResult, ...]
    provenance: Mapping[str, str]
    error: str = ""
    warnings: Sequence[str] = ()
    run_id: str = ""
    used_at_ms: int = 0  # when a command last produced or reused it
    cached_records: int = 0  # how many of the results that command took from the cache

    @property
    def task(self) -> Task:
        return TASKS[self.settings.get("task", BEATS.name)]

    @property
    def conditions(self) -> dict[str, Any]:
        return conditions_of(self.settings)

    @property
    def control(self) -> str:
        """The name of the control that it is; empty for a method."""
        return self.choices.get("control", "")

    @property
    def label(self) -> str:
        """A sham has the label of its method."""
        return " ".join([self.method, *(f"{k}={as_text(v)}" for k, v in self.changes.items())])

    @property
    def name(self) -> str:
        return f"{SHAM} of {self.label}" if self.control == SHAM else self.label

    @property
    def fingerprint(self) -> str:
        return digest([(result.record, result.fingerprint) for result in self.results])

    @property
    def failed(self) -> bool:
        return bool(self.error or self.having("failed"))

    @property
    def members(self) -> list[str]:
        """The data sets in its pool; empty unless it has one."""
        return list(self.settings["dataset"].get("members", ()))

    def database_of(self, record: str) -> tuple[str, str]:
        """The data set that holds a record, and the record's name there."""
        database, _, name = record.partition("/")
        return (database, name) if self.members else (self.choices["dataset"], record)

    @property
    def from_file(self) -> bool:
        """Whether its scores were made elsewhere."""
        return str(self.settings.get("features", {}).get("_target_")).endswith(".ScoresFromFile")

    def having(self, status: Status) -> list[RecordResult]:
        return [result for result in self.results if result.status == status]

    def rows(self) -> list[dict[str, Any]]:
        """The rows of patients.csv: one for each record that has a result."""
        run = {
            "dataset": self.choices["dataset"],
            "protocol": self.choices["protocol"],
            "method": self.method,
            "seed": self.settings["seed"],
        }
        rows = []
        for result in self.having("ok"):
            database, record = self.database_of(result.record)
            row = {**run, "patient": result.patient, "record": record, **result.metrics}
            row |= {"configuration": self.label, "signal": self.signal_kind, "database": database}
            row["warnings"] = " ".join(result.warnings) or None
            if result.lead:
                row |= {"lead": result.lead, "sense_lead": result.sense_lead or result.lead}
            for name, value in result.learned.items():
                if isinstance(value, str | int | float):
                    row.setdefault(name, value)  # a user's method cannot overwrite a result
            rows.append(row)
        return rows

    def cohort_metrics(self) -> dict[str, float]:
        """A replay's totals; or the mean over patients, whose records are averaged first."""
        if self.task is EPISODES:
            return replay_totals(self.having("ok"))
        values: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for result in self.having("ok"):
            for name, value in result.metrics.items():
                values[name][result.patient].append(value)
        return {name: fmean(map(fmean, each.values())) for name, each in values.items()}


def replay_totals(results: Sequence[RecordResult]) -> dict[str, float]:
    """The counts of these records together, and what follows from them. NaN where nothing does."""
    totals = {name: sum(e.metrics.get(name, nan) for e in results) for name in REPLAY_COUNTS}
    episodes = [row for each in results if each.replay for row in each.replay.episodes]
    treated = [row for row in episodes if row["treated"]]
    added_s = [row["delay_s"] - row["rate_only_delay_s"] for row in treated]
    needless, by_rate = totals["inappropriate"], totals["rate_only_inappropriate"]
    days = totals["labelled_hours"] / 24
    found = totals | {
        "inappropriate_per_day": needless / days if days else nan,
        "avoided": 1 - needless / by_rate if by_rate else nan,
        "median_delay_s": median([row["delay_s"] for row in treated] or [nan]),
        "median_added_delay_s": median(added_s or [nan]),
        "worst_added_delay_s": max(added_s, default=nan),
    }
    for name in dict.fromkeys(name for each in results for name in each.metrics):
        if name not in found:  # costs and shares, which do not add up
            found[name] = fmean(each.metrics[name] for each in results if name in each.metrics)
    return found


def measured(metrics: Mapping[str, float]) -> dict[str, float]:
    """As plain numbers, without those that could not be measured."""
    return {name: _plain(value) for name, value in metrics.items() if np.isfinite(value)}


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
