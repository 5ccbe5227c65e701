"""What a search over settings found, and what that is worth on patients whom it never saw."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isnan, nan, sqrt
from statistics import fmean
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from egmbench.analysis import statistics
from egmbench.analysis.interval import Bounds, bounds_of, difference_bounds, mean_interval
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import BEATS, Metric

Records = Mapping[str, str]  # each record's patient
Tried = TypeVar("Tried")


@dataclass(frozen=True, eq=False)
class Trial:
    """A configuration's metrics on some records.

    A record without a result scores chance, so that nothing is gained by losing hard patients.
    """

    settings: str
    scores: dict[str, float]
    operations: float
    error: str
    run_id: str
    metric: Metric = BEATS.primary

    @classmethod
    def of(cls, settings: str, run: Run, records: Records) -> "Trial":
        metric = run.task.primary
        solved = {each.record: each.metrics for each in run.having("ok") if each.record in records}
        table = pd.DataFrame.from_dict(solved, orient="index", dtype=float)
        table = table.reindex(index=list(records), columns=[metric.name, "ops_total"])
        patients = table.fillna({metric.name: metric.chance}).groupby(pd.Series(records)).mean()
        failures = (each.reason for each in run.having("failed") if each.record in records)
        error = run.error or next(failures, "" if solved else "No record gave a result.")
        scores, operations = patients[metric.name].to_dict(), patients["ops_total"].mean()
        return cls(settings, scores, operations, error, run.run_id, metric)

    @property
    def score(self) -> float:
        return float(statistics.settled(fmean(self.scores.values())))

    def merit(self, max_ops: float | None) -> float:
        return within_budget(self.score, self.error, self.operations, max_ops)

    @property
    def preference(self) -> tuple[float, ...]:
        """Among equal merits: the cheapest."""
        return (-self.operations,)


def within_budget(merit: float, error: str, operations: float, max_ops: float | None) -> float:
    """The merit; or below 0 over the budget, and least of all after a failure."""
    if error or (max_ops and isnan(operations)):
        return -1.0
    return max_ops / operations - 1 if max_ops and operations > max_ops else merit


@dataclass(frozen=True, eq=False)
class FoldSearch(Generic[Tried]):
    """One search. `tested` is its choice on the patients left out; None for the search on all."""

    trials: Sequence[Tried]
    chosen: Tried
    tested: Tried | None


@dataclass(frozen=True, eq=False)
class Tuned:
    """`final` is the search on all patients, whose choice is the one to use."""

    folds: Sequence[FoldSearch[Trial]]
    final: FoldSearch[Trial]
    untuned: Trial
    max_ops: float | None

    @property
    def metric(self) -> Metric:
        return self.untuned.metric

    @cached_property
    def scores(self) -> dict[str, float]:
        """Each patient's, with the settings that the other folds chose."""
        tested = (fold.tested.scores for fold in self.folds if fold.tested)
        return dict(sorted(item for scores in tested for item in scores.items()))

    @property
    def score(self) -> float:
        return fmean(self.scores.values())

    @property
    def interval(self) -> tuple[float, float]:
        low, high = self._interval(self.scores.values(), bounds_of(self.metric))
        return max(low, self.metric.lowest), min(high, self.metric.highest)

    @property
    def gain_interval(self) -> tuple[float, float]:
        gains = [score - self.untuned.scores[name] for name, score in self.scores.items()]
        return self._interval(gains, difference_bounds(self.metric))

    @property
    def operations(self) -> float:
        tested = [fold.tested for fold in self.folds if fold.tested]
        return fmean([each.operations for each in tested], [len(each.scores) for each in tested])

    def trials(self) -> pd.DataFrame:
        named = [*enumerate(self.folds, 1), ("all", self.final)]
        return pd.DataFrame(
            {
                "fold": name,
                "trial": number,
                "settings": trial.settings,
                "patients": len(trial.scores),
                self.metric.name: nan if trial.error else trial.score,
                "ops_total": trial.operations,
                "chosen": trial is fold.chosen,
                "reason": trial.error,
                "run_id": trial.run_id,
            }
            for name, fold in named
            for number, trial in enumerate(fold.trials, 1)
        )

    def patients(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "patient": patient,
                "fold": number,
                "settings": fold.tested.settings,
                self.metric.name: score,
                f"{self.metric.name}_untuned": self.untuned.scores[patient],
            }
            for number, fold in enumerate(self.folds, 1)
            if fold.tested
            for patient, score in fold.tested.scores.items()
        )

    def selection(self) -> pd.DataFrame:
        low, high = self.interval
        row = {
            "configuration": self.final.chosen.settings,
            "patients": len(self.scores),
            "best_on_all": self.final.chosen.score,
            "chosen_on_others": self.score,
            "chosen_on_others_low": low,
            "chosen_on_others_high": high,
        }
        return pd.DataFrame([row])

    def _interval(self, values: Collection[float], bounds: Bounds) -> tuple[float, float]:
        """The folds' searches share patients, so the spread is widened (Nadeau and Bengio 2003)."""
        each, folds = np.array(list(values)), len(self.folds)
        widened = each.mean() + sqrt(1 + folds / (folds - 1)) * (each - each.mean())
        return mean_interval(widened, bounds)
