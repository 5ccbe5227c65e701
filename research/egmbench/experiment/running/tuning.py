"""Optuna's search inside folds of patients.

The samplers are seeded and every result is cached, so a repeated command takes the same steps at
little cost. That is how a search resumes, and it ends as if it had never been stopped.
"""

import io
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from rich.console import Console

from egmbench.analysis.therapy_tuning import TherapyTrial, TunedTherapy
from egmbench.analysis.tuning import FoldSearch, Records, Trial, Tuned
from egmbench.errors import ConfigError, EgmbenchError
from egmbench.evaluation.across_patients import AcrossPatients
from egmbench.evaluation.cohort import FITTED_ON_ONLY
from egmbench.evaluation.folds import patient_groups
from egmbench.evaluation.results import DeviceLog, Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.configuration import Configuration
from egmbench.experiment.config.search_space import Interval, Listed, Point, SearchSpace
from egmbench.experiment.running.plan import plan_all
from egmbench.experiment.running.run_logger import RunLogger
from egmbench.experiment.running.runner import run_plans
from egmbench.hashing import derive_seed, digest

_RANDOM_TRIALS = 10


@dataclass
class _Search:
    """It sees `records` and no others."""

    records: Records
    study: optuna.Study
    tried: list[tuple[Point, Any]] = field(default_factory=list)


@dataclass
class Tuner:
    space: SearchSpace
    logger: RunLogger
    max_ops: float | None
    _runs: dict[str, Run] = field(default_factory=dict)
    _trial: Callable[[str, Run, Records], Any] = Trial.of
    _fitted_on_only: Sequence[str] = ()

    def tuned(
        self, trials: int, folds: int, say: Callable[[str], None]
    ) -> tuple[Tuned | TunedTherapy, Point]:
        """The outcome, and the point that the search on all patients chose."""
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        (untuned,) = self._executed([self.space.untuned])
        cohort = {each.record: each.patient for each in untuned.results if each.status != "skipped"}
        left_out = _left_out(cohort, folds, untuned)
        self._fitted_on_only = [e.record for e in untuned.results if e.reason == FITTED_ON_ONLY]
        if untuned.task is EPISODES:
            self._trial = partial(TherapyTrial.of, untuned=untuned)
        searches = [
            _Search({name: who for name, who in cohort.items() if name not in out}, self._study())
            for out in [*left_out, {}]
        ]
        if self.space.size <= trials:
            say(f"Trying all {self.space.size:,} configurations, in {len(left_out)} folds.")
            self._try([(s, point) for point in self.space.every_point() for s in searches], cohort)
        else:
            say(f"Searching with {trials} trials in each of {len(left_out)} folds, and on all.")
            self._step(searches, cohort, min(trials, _RANDOM_TRIALS))
            for number in range(_RANDOM_TRIALS, trials):
                if number % 5 == 0:
                    say(f"{number} of {trials} trials are done.")
                self._step(searches, cohort, 1)

        points, chosen = zip(*map(self._best, searches), strict=True)
        runs = self._executed([self.space.configuration(point) for point in points[:-1]])
        tested = [
            self._trial(best.settings, run, records)
            for best, run, records in zip(chosen[:-1], runs, left_out, strict=True)
        ]
        done = [
            FoldSearch([trial for _, trial in search.tried], best, result)
            for search, best, result in zip(searches, chosen, [*tested, None], strict=True)
        ]
        baseline = self._trial(untuned.label, untuned, cohort)
        outcome = TunedTherapy if untuned.task is EPISODES else Tuned
        return outcome(done[:-1], done[-1], baseline, self.max_ops), points[-1]

    def _study(self) -> optuna.Study:
        # One seed for all, so that the folds share the runs of their random trials.
        seed = derive_seed(self.space.untuned.settings["seed"], "tune") % 2**32
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=_RANDOM_TRIALS)
        return optuna.create_study(direction="maximize", sampler=sampler)

    def _step(self, searches: Sequence[_Search], cohort: Records, trials: int) -> None:
        """The searches go side by side, so that each record is read once for them all."""
        distributions = {key: _distribution(each) for key, each in self.space.dimensions.items()}
        asked = [(each, each.study.ask(distributions)) for each in searches for _ in range(trials)]
        self._try([(search, trial.params) for search, trial in asked], cohort)
        for search, trial in asked:
            search.study.tell(trial, search.tried[trial.number][1].merit(self.max_ops))

    def _try(self, asked: Sequence[tuple[_Search, Point]], cohort: Records) -> None:
        runs = self._executed(
            [
                _blind_to_others(
                    self.space.configuration(p), s.records, cohort, self._fitted_on_only
                )
                for s, p in asked
            ]
        )
        for (search, point), run in zip(asked, runs, strict=True):
            search.tried.append((point, self._trial(self.space.shown(point), run, search.records)))

    def _executed(self, configurations: Sequence[Configuration]) -> list[Run]:
        keys = [digest(each.method, each.settings) for each in configurations]
        new = {k: each for k, each in zip(keys, configurations, strict=True) if k not in self._runs}
        if new:
            request, quiet = self.space.request, Console(file=io.StringIO())
            # Beside one that can run, an impossible trial is marked and raises nothing.
            plans = plan_all([self.space.untuned, *new.values()], request.command, sweeping=True)
            runs = run_plans(plans[1:], request.execution.workers, quiet, self.logger)
            self._runs |= dict(zip(new, map(_metrics_only, runs), strict=True))
        return [self._runs[key] for key in keys]

    def _best(self, search: _Search) -> tuple[Point, Any]:
        point, best = max(
            search.tried, key=lambda each: (each[1].merit(self.max_ops), each[1].preference)
        )
        if best.merit(self.max_ops) >= 0:
            return point, best
        if all(trial.error for _, trial in search.tried):
            raise EgmbenchError(f"Every trial failed. With {best.settings}: {best.error}")
        if best.merit(self.max_ops) == -1:
            raise ConfigError("This method states no operations, so it can have no budget.")
        raise ConfigError(
            f"No trial is within {self.max_ops:g} operations a beat; the cheapest takes "
            f"{best.operations:,.0f}. Raise the budget, or search cheaper settings."
        )


def _left_out(cohort: Records, folds: int, untuned: Run) -> list[Records]:
    """The records that each fold leaves out. A patient's stay together."""
    patients = patient_groups(cohort.values(), folds)
    if untuned.error:
        raise EgmbenchError(untuned.error)
    if len(patients) < 2:
        raise EgmbenchError(
            f"Tuning needs 2 patients or more, and {len(patients)} can take part. "
            "`egmbench run` with the same data says why."
        )
    numbers = sorted(set(patients.values()))
    return [{name: who for name, who in cohort.items() if patients[who] == n} for n in numbers]


def _blind_to_others(
    configuration: Configuration, seen: Records, cohort: Records, fitted_on_only: Sequence[str]
) -> Configuration:
    """Where a method is fitted on other patients, those who are left out must not even be read.

    Otherwise a record's result is its own, and one run on the whole cohort serves every fold.
    """
    settings = configuration.settings
    protocol = pkgutil.resolve_name(settings["protocol"]["_target_"])
    if seen == cohort or not issubclass(protocol, AcrossPatients):
        return configuration
    dataset = settings["dataset"] | {"records": [*seen, *fitted_on_only]}
    return replace(configuration, settings=settings | {"dataset": dataset})


def _distribution(dimension: Listed | Interval) -> BaseDistribution:
    if isinstance(dimension, Listed):
        last = len(dimension.values) - 1
        return (
            IntDistribution(0, last)
            if dimension.ordered
            else CategoricalDistribution(range(last + 1))
        )
    if dimension.whole:
        return IntDistribution(int(dimension.low), int(dimension.high), log=dimension.log)
    return FloatDistribution(dimension.low, dimension.high, log=dimension.log)


def _metrics_only(run: Run) -> Run:
    """The beats of hundreds of trials need not stay in memory."""
    results = (
        replace(
            each, scored=None, others=None, examples=None, learned={}, replay=_rows(each.replay)
        )
        for each in run.results
    )
    return replace(run, results=tuple(results))


def _rows(log: DeviceLog | None) -> DeviceLog | None:
    if log is None:
        return None
    none = {
        name: each[:0].copy() for name, each in vars(log).items() if isinstance(each, np.ndarray)
    }
    return replace(log, **none, strips=[])
