"""The swept parameters, found from the runs, and the score along each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from egmbench.analysis.beat_ranking import on_common_beats
from egmbench.analysis.conditions import NOISE_KEYS, sameness, value_order
from egmbench.analysis.grouping import Group, by_patient, short_name
from egmbench.analysis.interval import interval_of
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.statistics import direction
from egmbench.settings import as_text, flattened

MOST_CURVES = 8  # with more, each method's best stands out and the rest recede
Basis = Literal["same_beats", "common_beats", "same_records"]


@dataclass(frozen=True, eq=False)
class Sweep:
    """Curves, each through configurations that differ in `parameter` alone.

    `points` has a row for each `curve` and `value`, which is text: `method`, `patients`, `score`,
    and its interval from `low` to `high`. Every point covers the same patients, and without any
    the frame is empty. `values` are those of the parameter, in order. `group` is the comparison
    of the first point, and `held` the conditions that do not vary.
    """

    parameter: str
    group: Group
    held: tuple[str, ...]
    basis: Basis
    values: list[Any]
    points: pd.DataFrame

    @property
    def patients(self) -> int:
        return int(self.points["patients"].iloc[0])

    @cached_property
    def curves(self) -> dict[str, pd.DataFrame]:
        """Each curve's points, the best curve first."""
        by_curve = self.points.groupby("curve")
        merit = direction(self.group.task.primary) * by_curve["score"].mean()
        best_first = merit.sort_values(ascending=False, kind="stable").index
        return {name: by_curve.get_group(name) for name in best_first}

    @cached_property
    def prominent(self) -> list[str]:
        methods = pd.Series({name: each["method"].iloc[0] for name, each in self.curves.items()})
        if len(methods) > MOST_CURVES:
            methods = methods.drop_duplicates()
        return list(methods.index[:MOST_CURVES])


def find_sweeps(rankings: Sequence[Ranking]) -> list[Sweep]:
    """Those with the most values come first. Only ranked configurations give points."""
    usable = [each for each in rankings if each.ranked]
    sweeps = [*_across(usable), *(sweep for each in usable for sweep in _within(each))]
    return sorted(sweeps, key=lambda sweep: -len(sweep.values))


def _within(ranking: Ranking) -> Iterator[Sweep]:
    """The settings of a method's parts."""
    group = ranking.group
    methods = group.methods.loc[ranking.ranked]
    settings = {
        name: flattened(run.settings) | {**run.choices} for name, run in methods["run"].items()
    }
    for key in sorted({key for run in methods["run"] for key in run.changes}):
        values = {name: own[key] for name, own in settings.items() if key in own}
        curves = {
            name: short_name(run, configuration, [*group.shared, key])
            for name, run, configuration in methods[["run", "configuration"]].itertuples()
        }
        rows = _with_scores(group, ranking.compared[ranking.compared["name"].isin(list(values))])
        rows["curve"] = rows["name"].map(curves)
        rows["value"] = rows["name"].map({name: as_text(each) for name, each in values.items()})
        if len(rows := _swept(rows)):
            held = (*group.conditions.split(), *group.shared)
            yield _sweep(key, group, held, "same_beats", list(values.values()), rows)


def _across(rankings: Sequence[Ranking]) -> Iterator[Sweep]:
    """The settings that set comparisons apart: of the data, the protocol and the disturbances."""
    for key in sorted({key for each in rankings for key in each.group.context if "." in key}):
        for members in _kin(rankings, key):
            rows = pd.concat([_as_point(each, key) for each in members], ignore_index=True)
            if len(rows := _swept(rows)):
                yield _joined(key, [each.group for each in members], rows)


def _kin(rankings: Sequence[Ranking], key: str) -> Iterator[list[Ranking]]:
    """Sets of comparisons that differ in `key` alone, with one for each of its values."""
    kin: dict[str, dict[str, Ranking]] = defaultdict(dict)
    for ranking in rankings:
        context = ranking.group.context
        if key in context:
            kin[sameness(context | {key: None})].setdefault(as_text(context[key]), ranking)
    for members in kin.values():
        if key == "robustness.snr_db":  # the noiseless comparison ends the curve of every noise
            context = next(iter(members.values())).group.context | {key: None}
            noiseless = {name: value for name, value in context.items() if name not in NOISE_KEYS}
            members = kin.get(sameness(noiseless), {}) | members
        if len(members) > 1:
            yield list(members.values())


def _as_point(ranking: Ranking, key: str) -> pd.DataFrame:
    group, solved = ranking.group, ranking.group.rows()
    rows = _with_scores(group, solved[solved["name"].isin(ranking.ranked)])
    curves = rows["name"].map(group.methods["configuration"])
    return rows.assign(curve=curves, value=as_text(group.context[key]))


def _with_scores(group: Group, rows: pd.DataFrame) -> pd.DataFrame:
    scores = group.metrics.loc[rows.index, group.task.primary.name]
    return rows.assign(method=rows["name"].map(group.methods["method"]), score=scores)


def _swept(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.groupby("curve")["value"].transform("nunique") > 1]


def _joined(key: str, groups: Sequence[Group], rows: pd.DataFrame) -> Sweep:
    """On the records that every point has and, where the split varies, on their common beats."""
    point = rows.groupby(["curve", "value"]).ngroup()
    rows = rows[point.groupby(rows["record"]).transform("nunique") == point.nunique()]
    basis: Basis = "same_records"
    if key.startswith(("protocol.", "robustness.")):
        basis = "common_beats"
        again = [on_common_beats(results) for _, results in rows.groupby("record")["result"]]
        rows = rows.assign(score=pd.concat(again)).dropna(subset="score") if again else rows
    stated = (part for each in groups for part in each.conditions.split())
    held = dict.fromkeys(part for part in stated if not part.startswith((f"{key}=", "data=")))
    return _sweep(key, groups[0], tuple(held), basis, [each.context[key] for each in groups], rows)


def _sweep(
    key: str,
    group: Group,
    held: tuple[str, ...],
    basis: Basis,
    values: list[Any],
    rows: pd.DataFrame,
) -> Sweep:
    used = set(rows["value"])
    by_text = {as_text(each): each for each in sorted(values, key=value_order)}
    place = {text: at for at, text in enumerate(by_text) if text in used}
    keys = ["curve", "value", "method"]
    points: list[tuple[Any, ...]] = [
        (*point, len(scores), scores.mean(), *interval_of(scores, group.task.primary))
        for point, scores in by_patient(rows["score"], rows, keys).groupby(keys)
    ]
    points.sort(key=lambda point: (point[0], place[point[1]]))
    table = pd.DataFrame(points, columns=[*keys, "patients", "score", "low", "high"])
    return Sweep(key, group, held, basis, [by_text[text] for text in place], table)
