"""One comparison in numbers: each configuration's summary, and the tests between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb, nan

import pandas as pd

from egmbench.analysis import statistics
from egmbench.analysis.controls import control_scores
from egmbench.analysis.grouping import CONTROL, METHOD, Group, by_patient
from egmbench.analysis.interval import interval_of
from egmbench.analysis.pairs import tested_pairs
from egmbench.arrays import Floats
from egmbench.evaluation.beats.sham import sham_is_due
from egmbench.evaluation.results import SHAM, RecordResult, Run
from egmbench.evaluation.tasks import Metric

MOST_FULLY_PAIRED = 30  # configurations; those below are paired with the leader only
_MOST_FEATURED = 10


@dataclass(frozen=True, eq=False)
class Ranking:
    """Configurations are known by their `name` in the group.

    Attributes
    ----------
    compared
        The rows of `group.results` on which the methods' metrics rest.
    patients
        Every metric of those rows, for each name and patient.
    summary
        A row for each name, best first, with the mean of every metric over patients. Rows without
        a `rank` come last, and cannot be compared with the others.
    controls
        See `control_scores`.
    pairs
        See `tested_pairs`.
    """

    group: Group
    compared: pd.DataFrame
    patients: pd.DataFrame
    summary: pd.DataFrame
    controls: pd.DataFrame
    pairs: pd.DataFrame

    @property
    def metric(self) -> Metric:
        return self.group.task.primary

    @cached_property
    def ranked(self) -> list[str]:
        return list(self.summary.index[self.summary["rank"].notna()])

    @cached_property
    def scored(self) -> list[str]:
        """Those that have any result, with a rank or without."""
        return list(self.summary.index[self.summary["records"] > 0])

    @property
    def family(self) -> int:
        """The number of all pairs, tested or not."""
        return comb(len(self.scored), 2)

    @property
    def failed(self) -> bool:
        return bool((self.summary["status"] == "failed").any())

    @property
    def tuned(self) -> bool:
        """Whether some method is ranked with more than one setting."""
        return bool(self.summary.loc[self.ranked, "method"].duplicated().any())

    def mean(self, metric: str) -> pd.Series:
        """A column of `summary`, which is NaN for a configuration that lacks the metric."""
        return self.summary.get(metric, pd.Series(nan, self.summary.index))

    def scores(self, name: str) -> pd.Series:
        """Each patient's value of the metric that ranks."""
        return self.patients.loc[name][self.metric.name]

    def controls_in(self, role: str) -> pd.DataFrame:
        """The rows of `controls` that have this role, by name."""
        return self.controls[self.controls["role"] == role].set_index("name")

    @cached_property
    def doubted(self) -> list[str]:
        """The ranked configurations that do not beat their negative control."""
        return [name for name in _doubted(self.controls) if name in self.ranked]

    @cached_property
    def in_blocks(self) -> bool:
        runs = self.group.runs
        return sham_is_due(runs.loc[runs["role"] == CONTROL, "run"])

    @cached_property
    def cost_metric(self) -> str:
        """Measured instructions where at least half of those with a cost have them."""
        measured, counted = (
            self.mean(metric)[self.ranked].count()
            for metric in ("instructions_per_beat", "ops_total")
        )
        return "instructions_per_beat" if measured and 2 * measured >= counted else "ops_total"

    @cached_property
    def costs(self) -> pd.Series:
        """Of the ranked configurations that have the `cost_metric`."""
        return self.mean(self.cost_metric)[self.ranked].dropna()

    @cached_property
    def front(self) -> list[str]:
        """Cheapest first, those that no other matches in cost and rank and beats in one."""
        points = pd.DataFrame({"cost": self.costs, "rank": self.summary["rank"][self.costs.index]})
        points = points.sort_values(["cost", "rank"])
        best_so_far = points["rank"] == points["rank"].cummin()
        cheapest_at_its_rank = points["cost"] == points.groupby("rank")["cost"].transform("min")
        return list(points.index[best_so_far & cheapest_at_its_rank])

    @cached_property
    def featured(self) -> list[str]:
        """Those that a figure has room for: each method's best, then the next best."""
        repeats = self.summary.loc[self.scored, "method"].duplicated()
        room = max(_MOST_FEATURED, min((~repeats).sum(), 2 * _MOST_FEATURED))
        chosen = repeats.sort_values(kind="stable").index[:room]
        return [name for name in self.scored if name in chosen]

    def cliques(self, ordered: Sequence[str]) -> list[Sequence[str]]:
        """The longest runs of neighbours in which the data can tell no two apart."""
        decided = self.pairs[self.pairs["better"] != ""]
        apart = set(map(frozenset, zip(decided["first"], decided["second"], strict=True)))
        cliques, reached = [], 0
        for start in range(len(ordered)):
            stop = start + 1
            while stop < len(ordered) and all(
                frozenset((member, ordered[stop])) not in apart for member in ordered[start:stop]
            ):
                stop += 1
            if stop > max(reached, start + 1):
                cliques.append(ordered[start:stop])
                reached = stop
        return cliques


def rank(group: Group) -> Ranking:
    """Ranks the configurations that have no failure of their own, on the records they share."""
    compared, sound = _compared(group)
    patients = group.patients(compared)
    summary = _ranked(_summary(group, compared, patients), sound, patients, group.task.primary)
    controls = control_scores(group, compared, summary.index)
    scored = list(summary.index[summary["records"] > 0])
    # The pairs are picked by their results, so the adjustment counts the others as well.
    pairs = tested_pairs(
        _differences(group, compared, scored),
        comb(len(scored), 2),
        group.task.primary,
        _doubted(controls),
    )
    return Ranking(group, compared, patients, summary, controls, pairs)


def _compared(group: Group) -> tuple[pd.DataFrame, list[str]]:
    """The rows to compare, and the configurations that can be ranked on them."""
    solved, failed = group.rows(), group.rows(status="failed")
    # A record that fails for every method is no fault of one of them.
    own_fault = (failed["record"] == "") | failed["record"].isin(solved["record"])
    sound = solved[~solved["name"].isin(failed.loc[own_fault, "name"])]
    solvers = sound.groupby("record")["name"].nunique()
    common = solved["record"].isin(solvers.index[solvers == sound["name"].nunique()])
    # A configuration without any of the common records is shown on its own.
    apart = ~common.groupby(solved["name"]).transform("any").astype(bool)
    return solved[common | apart], list(sound["name"].unique()) if common.any() else []


def _summary(group: Group, compared: pd.DataFrame, patients: pd.DataFrame) -> pd.DataFrame:
    metric, methods = group.task.primary, group.methods
    name = metric.name
    means = patients.groupby("name").mean()
    # A device must hold the largest model and meet the slowest beat, not the mean ones.
    sizes = [each for each in means if each.endswith(("_worst", "_bytes"))]
    largest = group.metrics.loc[compared.index, sizes].groupby(compared["name"]).max()
    covered = group.scores(group.rows()).groupby("name")
    solved = group.rows()
    counts = {
        "patients": patients.groupby("name").size(),
        "records": compared.groupby("name")["record"].nunique(),
        "seeds": group.runs[group.runs["role"] == METHOD].groupby("name")["seed"].nunique(),
        "patients_covered": covered.size(),
        "failed_records": _records(group.rows(status="failed")),
        "skipped_records": _records(group.rows(status="skipped")),
        "unconverged_fits": solved.assign(stalled=list(map(_stalled, solved["result"])))
        .groupby("name")["stalled"]
        .sum(),
    }
    summary = (
        means.join(largest.add_suffix("_max"))
        .reindex(methods.index)
        .assign(
            **spread(patients[name], name, metric),
            **{
                key: each.reindex(methods.index, fill_value=0).astype(int)
                for key, each in counts.items()
            },
            **{f"{name}_covered": covered.mean(), f"{name}_seed_sd": _seed_sd(group, compared)},
            method=methods["method"],
            configuration=methods["configuration"],
            core=methods["run"].map(_core),
            cost_basis=methods["run"].map(lambda run: "emulated" if _cpu(run) else "counted"),
        )
    )
    worst = (statistics.direction(metric) * patients[name]).groupby("name").idxmin()
    summary["worst_patient"] = pd.Series(dict(list(worst)), dtype=object)
    summary["status"] = summary["records"].map(lambda records: "ok" if records else "skipped")
    summary.loc[summary.index.isin(group.rows(status="failed")["name"]), "status"] = "failed"
    return summary


def spread(values: pd.Series, name: str, metric: Metric) -> dict[str, pd.Series]:
    """The columns `name`_low, _high, _median and _worst, from a value for each name and patient."""
    by_name = values.groupby("name")
    ends = {key: interval_of(each, metric) for key, each in by_name}
    interval = pd.DataFrame(list(ends.values()), list(ends), ["low", "high"], dtype=float)
    return {
        f"{name}_low": interval["low"],
        f"{name}_high": interval["high"],
        f"{name}_median": by_name.median(),
        f"{name}_worst": by_name.min() if metric.higher_is_better else by_name.max(),
    }


def _ranked(
    summary: pd.DataFrame, sound: list[str], patients: pd.DataFrame, metric: Metric
) -> pd.DataFrame:
    """The summary with its ranks and Friedman's test, best first."""
    sign = statistics.direction(metric)
    merit = pd.Series(sign * statistics.settled(summary[metric.name]), summary.index)
    summary = summary.assign(mean_rank=nan, friedman_chi2=nan, friedman_p=nan)
    summary["rank"] = merit[sound].rank(method="min", ascending=False).astype("Int64")
    if sound:
        table = sign * patients[metric.name].loc[sound].unstack("name")[sound]
        summary.loc[sound, "mean_rank"] = statistics.mean_ranks(table)
        summary[["friedman_chi2", "friedman_p"]] = statistics.friedman(table)
    order = pd.DataFrame({"unranked": summary["rank"].isna(), "behind": -merit})
    return summary.loc[order.sort_values(["unranked", "behind", "name"]).index]


def _differences(
    group: Group, compared: pd.DataFrame, best_first: Sequence[str]
) -> dict[tuple[str, str], Floats]:
    """For each pair that is tested, each patient's difference on the records that both have."""
    chosen = [
        *combinations(best_first[:MOST_FULLY_PAIRED], 2),
        *((best_first[0], other) for other in best_first[MOST_FULLY_PAIRED:]),
    ]
    if not chosen:
        return {}
    rows = compared.assign(score=group.metrics[group.task.primary.name])
    table = rows.pivot_table("score", ["patient", "record"], "name")
    firsts, seconds = map(list, zip(*chosen, strict=True))
    by_record = pd.DataFrame(table[firsts].to_numpy() - table[seconds].to_numpy(), table.index)
    gaps = by_record.groupby("patient").mean()
    shared = {pair: gaps[at].dropna().to_numpy() for at, pair in enumerate(chosen)}
    return {pair: each for pair, each in shared.items() if len(each)}


def _seed_sd(group: Group, compared: pd.DataFrame) -> pd.Series:
    """The spread of the cohort's mean over the seeds that cover all of its records."""
    records = compared.groupby("name")["record"].transform("nunique")
    whole = compared[compared.groupby(["name", "seed"])["record"].transform("size") == records]
    scores = group.metrics.loc[whole.index, group.task.primary.name]
    means = by_patient(scores, whole, ["name", "seed"]).groupby(["name", "seed"]).mean()
    return means.groupby("name").std()


def _doubted(controls: pd.DataFrame) -> list[str]:
    return list(controls.loc[(controls["role"] == SHAM) & ~controls["beaten"], "name"])


def _records(rows: pd.DataFrame) -> pd.Series:
    return rows[rows["record"] != ""].groupby("name")["record"].nunique()


def _stalled(result: RecordResult) -> bool:
    return not result.learned.get("converged", True)


def _cpu(run: Run) -> str:
    """The emulated core on which its C ran; empty if its costs come from counting."""
    return run.settings.get("core", {}).get("cpu", "")


def _core(run: Run) -> str:
    return _cpu(run) or run.choices.get("core", "dsp")
