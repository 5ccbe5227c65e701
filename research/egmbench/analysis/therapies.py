"""The devices of one comparison as data frames: counts, the ranking, and what differs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import combinations
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from egmbench.analysis import statistics
from egmbench.analysis.grouping import CONTROL, METHOD, Group
from egmbench.analysis.therapy_counts import battery_years, counted
from egmbench.evaluation.mistakes import Mistake, mistakes_in
from egmbench.evaluation.results import OVERLAP, RecordResult, Run
from egmbench.evaluation.tasks import REPLAY_COUNTS
from egmbench.therapy.settings import Pacemaker, Therapy

RATE_ONLY = "rate_only"
RANKED_BY = ("withheld_or_late", "inappropriate")
_ABOUT = ["role", "method", "configuration", "rule", "seed"]


@dataclass(frozen=True, eq=False)
class DeviceComparison:
    """A `device` is a configuration with one seed, or a control. Counts never add up over seeds."""

    group: Group

    @property
    def first_run(self) -> Run:
        return self.group.method_runs[0]

    @cached_property
    def therapy(self) -> Therapy:
        """A user's subclass may have stored more settings."""
        settings = self.first_run.settings["therapy"]
        kind = Pacemaker if str(settings.get("_target_")).endswith("Pacemaker") else Therapy
        return kind(
            **{f.name: settings[f.name] for f in fields(kind) if f.init and f.name in settings}
        )

    @property
    def is_pacemaker(self) -> bool:
        return isinstance(self.therapy, Pacemaker)

    @property
    def in_wrong_chamber(self) -> bool:
        """Whether a defibrillator's therapy ran on an atrial lead."""
        return (
            self.first_run.settings["dataset"].get("modality") == "atrial" and not self.is_pacemaker
        )

    @property
    def by_overlap(self) -> bool:
        """Whether it was scored by the rule of format 3, and so knows no late therapy."""
        return self.first_run.settings.get("scoring") == OVERLAP

    @cached_property
    def results(self) -> pd.DataFrame:
        """The group's, with `device`, `method`, `configuration` and `rule`.

        A control has one seed, and gives way to a method's row that is the same device.
        """
        runs = self.group.runs
        about = runs[["method", "configuration"]].assign(
            rule=[r.choices["rule"] for r in runs["run"]]
        )
        rows = self.group.results.join(about, on="run")
        again = rows.duplicated(["role", "name", "record"])
        again |= rows["name"].isin(rows.loc[rows["role"] == METHOD, "name"])
        rows = rows[~(again & (rows["role"] == CONTROL))]
        several = rows.groupby(["role", "name"])["seed"].transform("nunique") > 1
        seeded = rows["name"] + " seed=" + rows["seed"].astype(str)
        return rows.assign(device=seeded.where(several & (rows["role"] == METHOD), rows["name"]))

    @cached_property
    def replayed(self) -> pd.DataFrame:
        """The `results` that have a replay."""
        return self.results[self.results["status"] == "ok"]

    @cached_property
    def devices(self) -> pd.DataFrame:
        """What each `device` is, and the index of its `run`."""
        return self.results.drop_duplicates("device").set_index("device")[[*_ABOUT, "run"]]

    def run_of(self, device: str) -> Run:
        return self.group.runs.at[self.devices.at[device, "run"], "run"]

    @cached_property
    def by_device(self) -> dict[str, list[RecordResult]]:
        found = defaultdict(list)
        for device, result in zip(self.replayed["device"], self.replayed["result"], strict=True):
            found[device].append(result)
        return dict(found)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each `device`, best first. One that lacks some records has no `rank`."""
        return self._summary(self.by_device)

    @cached_property
    def by_database(self) -> dict[str, pd.DataFrame]:
        """The `summary` of each scored member of a pool, or of the one data set."""
        if not self.first_run.members:
            return {self.first_run.choices["dataset"]: self.summary}
        members: dict[str, dict[str, list[RecordResult]]] = {m: {} for m in self.first_run.members}
        for device, results in self.by_device.items():
            for result in results:
                database, _ = self.first_run.database_of(result.record)
                members[database].setdefault(device, []).append(result)
        return {name: self._summary(own) for name, own in members.items() if own}

    @cached_property
    def ranked_methods(self) -> pd.DataFrame:
        return self.summary[(self.summary["role"] == METHOD) & self.summary["rank"].notna()]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Wilcoxon's test over patients, for each pair of ranked devices and each kind of mistake.

        Holm's correction is over three families: the needless therapies against rate alone, the
        withheld or late ones against rate alone, and all the rest.
        """
        names, counts = self.summary.index[self.summary["rank"].notna()], self._patients
        rows = [
            {"first": first, "second": second, "count": count}
            | _compared(counts[first][count], counts[second][count])
            for first, second in combinations(names, 2)
            for count in RANKED_BY
        ]
        columns = "first second count first_count second_count fewer more direction p_value"
        table = pd.DataFrame(rows, columns=columns.split())
        with_rate = (table["first"] == RATE_ONLY) | (table["second"] == RATE_ONLY)
        family = table["count"].where(with_rate, "")
        table["p_holm"] = table.groupby(family)["p_value"].transform(statistics.holm)
        better = table["first"].where(table["direction"] > 0, table["second"])
        return table.assign(better=better.where(table["p_holm"] < statistics.ALPHA, ""))

    @cached_property
    def rivals(self) -> list[str]:
        """The methods that the first is not shown to beat, by either kind of mistake."""
        first, *others = self.ranked_methods.index
        won = self.pairs[self.pairs["better"] == first]
        return [other for other in others if other not in {*won["first"], *won["second"]}]

    def rows(self, kind: str) -> list[dict[str, Any]]:
        """The stored `episodes`, `therapies`, `tradeoff` or `strips`, with whose each is."""
        about = self.devices[_ABOUT].to_dict("index")
        return [
            {
                "device": device,
                **about[device],
                "patient": each.patient,
                "record": each.record,
                **row,
            }
            for device, results in self.by_device.items()
            for each in results
            for row in getattr(each.replay, kind)
        ]

    @cached_property
    def mistakes(self) -> list[tuple[str, RecordResult, Mistake]]:
        """With the device that made each. The best methods come first, and the controls last."""
        order = self.summary.sort_values("role", ascending=False, kind="stable").index
        return [
            (device, result, mistake)
            for device in order
            for result in self.by_device.get(device, ())
            if result.replay
            for mistake in mistakes_in(result.replay.episodes, result.replay.therapies)
        ]

    @cached_property
    def tradeoff(self) -> pd.DataFrame:
        """The counts of each ranked method at each `sensitivity` on the training patients."""
        counts = ["withheld", "late", "inappropriate"]
        tables = []
        for device, row in self.ranked_methods.iterrows():
            curves = [each.replay.tradeoff for each in self.by_device[device] if each.replay]
            if all(curves):
                values = [
                    [[point.get(n, nan) for n in counts] for point in each] for each in curves
                ]
                table = pd.DataFrame(np.sum(values, axis=0), columns=counts)
                table["sensitivity"] = [point["sensitivity"] for point in curves[0]]
                about = row[[*_ABOUT, "rate_only_inappropriate"]].to_dict()
                avoided = 1 - table["inappropriate"] / (row["rate_only_inappropriate"] or nan)
                tables.append(table.assign(device=device, avoided=avoided, **about))
        if not tables:
            return pd.DataFrame(columns=["device", "sensitivity", *counts, "avoided"])
        return pd.concat(tables).sort_values(["device", "sensitivity"], ignore_index=True)

    def needless_by(self, what: str) -> pd.DataFrame:
        """The inappropriate therapies of each device by `label` or `cause`, the commonest first."""
        devices = self.summary.index[self.summary["records"] > 0]
        counts: dict[str, dict[str, int]] = defaultdict(lambda: dict.fromkeys(devices, 0))
        for device, _, mistake in self.mistakes:
            if mistake.kind == "inappropriate" and (name := getattr(mistake, what)):
                counts[name][device] += 1
        ordered = sorted(counts, key=lambda name: (-sum(counts[name].values()), name))
        return pd.DataFrame([counts[name] for name in ordered], ordered, devices)

    @cached_property
    def warnings(self) -> dict[str, list[str]]:
        """Each warning about the data, with its records. One about a whole data set has none."""
        found: dict[str, dict[str, None]] = {}
        for run in self.group.method_runs:
            found |= {text: {} for text in run.warnings if text not in found}
            for result in run.results:
                for text in result.warnings:
                    found.setdefault(text, {})[result.record] = None
        return {text: list(records) for text, records in found.items()}

    @cached_property
    def _patients(self) -> dict[str, dict[str, Any]]:
        return {device: _by_patient(results) for device, results in self.by_device.items()}

    def _summary(self, results: Mapping[str, Sequence[RecordResult]]) -> pd.DataFrame:
        rows = {device: counted(own, device == RATE_ONLY) for device, own in results.items()}
        records = len({each.record for own in results.values() for each in own})
        complete = [device for device, row in rows.items() if row["records"] == records]
        mistakes = {device: [rows[device][name] for name in RANKED_BY] for device in complete}
        for device, row in rows.items():
            row["status"] = "partial"
            if device in mistakes:
                fewer = sum(other < mistakes[device] for other in mistakes.values())
                row |= {"status": "ok", "rank": 1 + fewer}
            if "battery_months_lost" in row:
                years = self.run_of(device).settings["battery_life_years"]
                row["battery_years"] = battery_years(row["battery_months_lost"], years)
        if RATE_ONLY in complete:
            others = [device for device in complete if device != RATE_ONLY]
            counts = {device: _by_patient(results[device])["inappropriate"] for device in complete}
            tests = [_compared(counts[device], counts[RATE_ONLY]) for device in others]
            p_values = statistics.holm([t["p_value"] if t["direction"] > 0 else 1 for t in tests])
            for device, p_value in zip(others, p_values, strict=True):
                rows[device]["p_fewer_inappropriate"] = p_value
        table = self.devices[_ABOUT].join(pd.DataFrame.from_dict(rows, orient="index"))
        always = ["records", "rank", "status", "p_fewer_inappropriate", *RANKED_BY, *REPLAY_COUNTS]
        table = table.reindex(columns=list(dict.fromkeys([*table, *always])))
        table["status"] = table["status"].astype(object).fillna("failed")
        return table.sort_values(["rank", "role"], kind="stable")


def _by_patient(results: Sequence[RecordResult]) -> dict[str, Any]:
    """Each count of RANKED_BY, for the patients in the order of their names."""
    totals: dict[str, Any] = defaultdict(lambda: np.zeros(2))
    for each in results:
        missed = each.metrics["withheld"] + each.metrics.get("late", 0)
        totals[each.patient] += (missed, each.metrics["inappropriate"])
    return dict(zip(RANKED_BY, np.array([totals[name] for name in sorted(totals)]).T, strict=True))


def _compared(first: Any, second: Any) -> dict[str, float]:
    """`fewer` and `more` count the patients in whom the first makes so many mistakes."""
    found = statistics.paired(second, first, bounds=(-inf, inf))
    return {
        "first_count": first.sum(),
        "second_count": second.sum(),
        "fewer": found.wins,
        "more": found.losses,
        "direction": found.rank_biserial,
        "p_value": found.p_value,
    }
