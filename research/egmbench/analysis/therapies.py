"""The replays of one comparison as data frames: counts, their intervals, and the ranking."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from egmbench.analysis import statistics
from egmbench.analysis.count_intervals import median_interval, share_interval, total_interval
from egmbench.analysis.grouping import CONTROL, METHOD, Group
from egmbench.evaluation.results import replay_totals
from egmbench.evaluation.tasks import REPLAY_COUNTS
from egmbench.therapy.settings import Therapy

RATE_ONLY = "rate_only"
ABNORMAL_TEMPLATE = 0.25  # of its beats; fewer barely move their mean


@dataclass(frozen=True, eq=False)
class DeviceComparison:
    """A `device` is a configuration with one seed, or a control. Counts never add up over seeds."""

    group: Group

    @cached_property
    def therapy(self) -> Therapy:
        settings = self.group.method_runs[0].settings["therapy"]
        return Therapy(**{key: value for key, value in settings.items() if key[0] != "_"})

    @cached_property
    def results(self) -> pd.DataFrame:
        """The group's, with `device`, `method` and `configuration`. A control has one seed."""
        group = self.group
        rows = group.results.join(group.runs[["method", "configuration"]], on="run")
        again = (rows["role"] == CONTROL) & rows.duplicated(["role", "name", "record"])
        rows = rows[~again]
        several = rows.groupby(["role", "name"])["seed"].transform("nunique") > 1
        seeded = rows["name"] + " seed=" + rows["seed"].astype(str)
        return rows.assign(device=seeded.where(several & (rows["role"] == METHOD), rows["name"]))

    @cached_property
    def replayed(self) -> pd.DataFrame:
        """The `results` that have a replay, with their metrics."""
        rows = self.results[self.results["status"] == "ok"]
        metrics = self.group.metrics
        return rows.join(metrics.reindex(columns=list(dict.fromkeys([*REPLAY_COUNTS, *metrics]))))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each `device`, best first. One that lacks some records has no `rank`."""
        rows = {name: _counted(own) for name, own in self.replayed.groupby("device")}
        about = self.results.drop_duplicates("device").set_index("device")
        table = pd.DataFrame.from_dict(rows, orient="index").reindex(about.index)
        table = about[["role", "method", "configuration", "seed"]].join(table)
        table = table.reindex(columns=list(dict.fromkeys([*table, "records", *REPLAY_COUNTS])))
        complete = table["records"] == self.replayed["record"].nunique()
        order = [metric.name for metric in self.group.task.metrics[:2]]
        table["rank"] = table.loc[complete, order].apply(tuple, axis=1).rank(method="min")
        table["status"] = np.select([complete, table["records"] > 0], ["ok", "partial"], "failed")
        methods = table.index[complete & (table.index != RATE_ONLY)]
        p_values = [self.p_value(name, RATE_ONLY, "inappropriate") for name in methods]
        table["p_fewer_inappropriate"] = pd.Series(statistics.holm(p_values), methods, float)
        return table.sort_values(["rank", "role"], kind="stable")

    @cached_property
    def ranked_methods(self) -> pd.DataFrame:
        return self.summary[(self.summary["role"] == METHOD) & self.summary["rank"].notna()]

    def p_value(self, first: str, second: str, count: str) -> float:
        """Wilcoxon's two-sided test over patients; 1 unless the `first` device has fewer."""
        counts = self.replayed.pivot_table(count, "patient", "device", aggfunc="sum")
        if second not in counts:
            return 1.0
        pair = counts[[first, second]].dropna() / max(1, counts.max(axis=None))
        found = statistics.paired(pair[second], pair[first])
        return found.p_value if found.rank_biserial > 0 else 1.0

    @cached_property
    def rivals(self) -> list[str]:
        """The methods that the first cannot be told from, by either kind of mistake."""
        first, *others = self.ranked_methods.index
        counts = ("withheld", "inappropriate")
        p_values = [self.p_value(first, other, count) for other in others for count in counts]
        told = (statistics.holm(p_values) < statistics.ALPHA).reshape(-1, len(counts))
        return [other for other, apart in zip(others, told, strict=True) if not apart.any()]

    def rows(self, kind: str) -> pd.DataFrame:
        """The stored `episodes`, `therapies`, `tradeoff` or `strips`, with whose each is."""
        whose = ["device", "role", "method", "configuration", "seed", "patient", "record"]
        found = [
            {**{name: getattr(each, name) for name in whose}, **row}
            for each in self.replayed.itertuples()
            for row in getattr(each.result.replay, kind)
        ]
        return pd.DataFrame(found, columns=None if found else whose)

    @cached_property
    def tradeoff(self) -> pd.DataFrame:
        """The counts of each ranked method at each `sensitivity` on the training patients."""
        rows = self.rows("tradeoff").reindex(
            columns=["device", "record", "sensitivity", "withheld", "inappropriate"]
        )
        table = rows.groupby(["device", "sensitivity"], as_index=False).agg(
            withheld=("withheld", "sum"),
            inappropriate=("inappropriate", "sum"),
            covered=("record", "count"),
        )
        about = ["method", "configuration", "seed", "records", "rate_only_inappropriate"]
        table = table.join(self.ranked_methods[about], on="device", how="inner")
        table = table[table["covered"] == table["records"]]
        by_rate = table["rate_only_inappropriate"]
        return table.assign(avoided=1 - table["inappropriate"] / by_rate.where(by_rate > 0))

    @cached_property
    def causes(self) -> pd.DataFrame:
        """The inappropriate therapies of each device, by label; the commonest label first."""
        rows = self.rows("therapies").reindex(columns=["device", "label", "verdict"])
        rows = rows[rows["verdict"] == "inappropriate"]
        devices = self.summary.index[self.summary["records"] > 0]
        table = pd.crosstab(rows["label"], rows["device"]).reindex(columns=devices, fill_value=0)
        return table.loc[table.sum(axis=1).sort_values(ascending=False, kind="stable").index]


def _counted(rows: pd.DataFrame) -> dict[str, Any]:
    """One device's row of the summary."""
    totals: dict[str, Any] = replay_totals(list(rows["result"]))
    patients = rows.groupby("patient")[list(REPLAY_COUNTS)].sum()
    by_rate = patients["treated"] + patients["withheld"]
    needless, needless_by_rate = patients["inappropriate"], patients["rate_only_inappropriate"]
    most = np.maximum(needless, needless_by_rate)  # a therapy that comes late may miss its episode
    typical = needless_by_rate.sum() / max(1, np.count_nonzero(needless_by_rate))
    total = np.array(total_interval(needless, typical))
    delays_s = [
        [row["delay_s"] for each in own for row in each.replay.episodes if row["treated"]]
        for _, own in rows.groupby("patient")["result"]
    ]
    intervals = {
        "treated": totals["episodes"] * _share(patients["treated"], patients["episodes"]),
        "withheld": by_rate.sum() * _share(patients["withheld"], by_rate),
        "inappropriate": total if totals["labelled_hours"] else (nan, nan),
        "inappropriate_per_day": total * 24 / (totals["labelled_hours"] or nan),
        "avoided": 1 - most.sum() / (needless_by_rate.sum() or nan) * _share(needless, most)[::-1],
        "median_delay_s": median_interval(delays_s),
    }
    if rows["role"].iloc[0] == CONTROL and rows["name"].iloc[0] == RATE_ONLY:  # 0 by definition
        intervals |= {name: (totals[name],) * 2 for name in ("withheld", "avoided")}
    for name, (low, high) in intervals.items():
        totals |= {f"{name}_low": low, f"{name}_high": high}
    sizes = {"patients": len(patients), "records": len(rows), "rate_only_treated": by_rate.sum()}
    affected = {
        "patients_withheld": np.count_nonzero(patients["withheld"]),
        "patients_inappropriate": np.count_nonzero(needless),
    }
    return sizes | totals | affected | _templates(rows)


def _share(events: pd.Series, chances: pd.Series) -> Any:
    return np.array(share_interval(events, chances))


def _templates(rows: pd.DataFrame) -> dict[str, int]:
    if rows["role"].iloc[0] == CONTROL:
        return {}
    beats, abnormal = rows["template_beats"], rows["template_abnormal"]
    spoilt = (beats > 0) & (abnormal >= ABNORMAL_TEMPLATE * beats)
    return {
        "patients_without_template": rows.loc[beats == 0, "patient"].nunique(),
        "patients_abnormal_template": rows.loc[spoilt, "patient"].nunique(),
    }
