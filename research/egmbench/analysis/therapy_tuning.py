"""What a search over a device's settings found, and what that is worth on unseen patients.

`withheld` cannot guide such a search. It is counted against rate alone with the same settings, so
a zone that treats nothing withholds nothing. An episode counts as missed here if it is not treated,
or if it is treated late against rate alone with the untuned settings.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, isnan, nan
from statistics import fmean
from typing import Any

import pandas as pd

from egmbench.analysis import statistics
from egmbench.analysis.tuning import FoldSearch, Records, within_budget
from egmbench.evaluation.results import RecordResult, Run

COUNTS = ("episodes", "missed", "inappropriate")


@dataclass(frozen=True, eq=False)
class TherapyTrial:
    """A device's `counts` on some records, with a row for each patient."""

    settings: str
    counts: pd.DataFrame
    operations: float
    error: str
    run_id: str

    @classmethod
    def of(cls, settings: str, run: Run, records: Records, untuned: Run) -> "TherapyTrial":
        """A record without a result misses every episode, so that nothing is gained by failing."""
        solved = {each.record: each for each in run.having("ok") if each.record in records}
        late_s = untuned.settings["therapy"].get("late_s", 10)
        rows = [
            {"patient": records[each.record], **_counts(solved.get(each.record), each, late_s)}
            for each in untuned.results
            if each.record in records
        ]
        lacking = (e.reason for e in run.results if e.record in records and e.record not in solved)
        costs = [e.metrics["ops_total"] for e in solved.values() if "ops_total" in e.metrics]
        counts = pd.DataFrame(rows).groupby("patient").sum()
        return cls(
            settings, counts, fmean(costs or [nan]), run.error or next(lacking, ""), run.run_id
        )

    def total(self, count: str) -> int:
        return int(self.counts[count].sum())

    def merit(self, max_ops: float | None) -> float:
        """Falls with each missed episode, and by less than that with all needless therapies."""
        needless = self.total("inappropriate")
        merit = 1 / (1 + self.total("missed") + needless / (1 + needless))
        return within_budget(merit, self.error, self.operations, max_ops)

    @property
    def preference(self) -> tuple[float, ...]:
        """Among equal merits: the quickest to treat, and then the cheapest."""
        return -self.counts["delay_s"].sum(), 0 if isnan(self.operations) else -self.operations


@dataclass(frozen=True, eq=False)
class TunedTherapy:
    """`final` is the search on all patients, whose choice is the one to use."""

    folds: Sequence[FoldSearch[TherapyTrial]]
    final: FoldSearch[TherapyTrial]
    untuned: TherapyTrial
    max_ops: float | None

    @cached_property
    def unseen(self) -> pd.DataFrame:
        """Each patient's counts, with the settings that the other folds chose."""
        tables = [
            fold.tested.counts.assign(fold=number, settings=fold.tested.settings)
            for number, fold in enumerate(self.folds, 1)
            if fold.tested
        ]
        return pd.concat(tables).sort_index()

    def against_untuned(self, count: str) -> statistics.Paired:
        """`wins` are the patients in whom tuning makes fewer such mistakes."""
        untuned = self.untuned.counts.loc[self.unseen.index, count]
        return statistics.paired(untuned, self.unseen[count], (-inf, inf))

    def patients(self) -> pd.DataFrame:
        untuned = self.untuned.counts[list(COUNTS[1:])].add_suffix("_untuned")
        return self.unseen[["fold", "settings", *COUNTS]].join(untuned).reset_index()

    def trials(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "fold": name,
                "trial": number,
                "settings": trial.settings,
                "patients": len(trial.counts),
                **{count: nan if trial.error else trial.total(count) for count in COUNTS},
                "ops_total": trial.operations,
                "chosen": trial is fold.chosen,
                "reason": trial.error,
                "run_id": trial.run_id,
            }
            for name, fold in [*enumerate(self.folds, 1), ("all", self.final)]
            for number, trial in enumerate(fold.trials, 1)
        )

    def selection(self) -> pd.DataFrame:
        row: dict[str, Any] = {
            "configuration": self.final.chosen.settings,
            "patients": len(self.unseen),
        }
        row |= {count: int(self.unseen[count].sum()) for count in COUNTS}
        for ending, trial in (("untuned", self.untuned), ("on_all", self.final.chosen)):
            row |= {f"{count}_{ending}": trial.total(count) for count in COUNTS[1:]}
        return pd.DataFrame([row])


def _counts(own: RecordResult | None, untuned: RecordResult, late_s: float) -> Mapping[str, float]:
    yardstick = untuned.replay.episodes if untuned.replay else []
    if own is None or own.replay is None:
        needless = untuned.metrics.get("rate_only_inappropriate", 0)
        return dict(zip(COUNTS, (len(yardstick), len(yardstick), needless), strict=True)) | {
            "delay_s": 0
        }
    by_rate_s = {row["start_s"]: row["rate_only_delay_s"] for row in yardstick}
    treated = [
        (e["delay_s"], by_rate_s.get(e["start_s"])) for e in own.replay.episodes if e["treated"]
    ]
    in_time_s = [s for s, rate_s in treated if rate_s is None or round(s - rate_s, 6) <= late_s]
    return {
        "episodes": len(own.replay.episodes),
        "missed": len(own.replay.episodes) - len(in_time_s),
        "inappropriate": own.metrics["inappropriate"],
        "delay_s": sum(in_time_s),
    }
