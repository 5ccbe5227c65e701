"""What only a comparison of beats has: limits of accuracy, labels, and the cohort's ROC curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from egmbench.analysis.controls import RATE_ONLY
from egmbench.analysis.grouping import CONTROL, Group, lowest_seed
from egmbench.analysis.interval import mean_lower_limit
from egmbench.analysis.ranking import Ranking, rank, spread
from egmbench.analysis.statistics import settled
from egmbench.evaluation.protocols import FEWEST_TEST_BEATS
from egmbench.evaluation.results import ROLES, ScoredBeats
from egmbench.sensing.events import pooled_detection

LCL_GOAL = 0.95
SENSITIVITIES = {"specificity_at_95": 0.95, "specificity_at_99": 0.99}
_SHARES_OF_LIMITS = {
    "share_lcl_95": "accuracy_lcl",
    "share_lcl_exact_95": "accuracy_lcl_exact",
    "share_lcl_bursts_95": "accuracy_lcl_bursts",
}


def rank_beats(group: Group) -> Ranking:
    """`rank`, with this task's own columns added to the summary."""
    ranking = rank(group)
    return replace(ranking, summary=ranking.summary.assign(**_own_columns(ranking)))


def _own_columns(ranking: Ranking) -> pd.DataFrame:
    patients = ranking.patients.reindex(columns=["accuracy", *_SHARES_OF_LIMITS.values()])
    columns = spread(patients["accuracy"], "accuracy", ranking.metric)
    columns["accuracy_lcl_patients"] = patients["accuracy"].groupby("name").agg(mean_lower_limit)
    for share, limit in _SHARES_OF_LIMITS.items():
        known = patients[limit].dropna()
        columns[share] = pd.Series(settled(known) >= LCL_GOAL, known.index).groupby("name").mean()
    measured, once = {}, lowest_seed(ranking.compared).groupby("name")["result"].agg(list)
    for name, curve in roc_curves(ranking.compared):
        detection = pooled_detection([each.metrics for each in once[name]])
        measured[name] = {
            **_operating_points(curve),
            **{f"detector_{key}_pooled": share for key, share in detection.items()},
        }
    table = pd.DataFrame(columns).join(pd.DataFrame.from_dict(measured, orient="index"))
    names = list(dict.fromkeys([*table, *SENSITIVITIES]))
    return table.reindex(index=ranking.summary.index, columns=names)


def rate_only_rows(ranking: Ranking) -> pd.DataFrame:
    """The results of rate alone, on the records of the best method."""
    rows, compared = ranking.group.rows(CONTROL), ranking.compared
    records = compared.loc[compared["name"] == ranking.summary.index[0], "record"]
    return rows[(rows["name"] == RATE_ONLY) & rows["record"].isin(records)]


def rate_only_summary(ranking: Ranking) -> pd.DataFrame:
    """Its mean metrics and operating points, like a row of the summary. Empty if it was not run."""
    rows = rate_only_rows(ranking)
    means = ranking.group.patients(rows).groupby("name").mean()
    for _, curve in roc_curves(rows):
        means = means.assign(**_operating_points(curve))
    return means


def roc_curves(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """For each name: mean `sensitivity` and `specificity` over patients, at every `threshold`.

    One threshold serves all patients. A beat is called abnormal if it scores above it, so the
    method's own operating point is at 0. A curve is empty where a result holds no scores.
    """
    # Every patient weighs the same, and so does each record of a patient and each of its seeds.
    seeds = rows.groupby(["name", "record"])["seed"].transform("size")
    records = rows.groupby(["name", "patient"])["record"].transform("nunique")
    patients = rows.groupby("name")["patient"].transform("nunique")
    for name, own in rows.assign(weight=1 / (seeds * records * patients)).groupby("name"):
        scored = [each.scored for each in own["result"] if each.scored]
        if len(scored) < len(own):
            yield (
                name,
                pd.DataFrame(columns=["threshold", "sensitivity", "specificity"], dtype=float),
            )
        else:
            yield name, _roc_curve(scored, list(own["weight"]))


def _roc_curve(scored: Sequence[ScoredBeats], weights: Sequence[float]) -> pd.DataFrame:
    thresholds, at = np.unique(
        np.concatenate([each.scores for each in scored]), return_inverse=True
    )

    def share_up_to(abnormal: bool) -> np.ndarray:
        members = [each.abnormal == abnormal for each in scored]
        parts = [own * weight / own.sum() for own, weight in zip(members, weights, strict=True)]
        return np.append(0, np.bincount(at, np.concatenate(parts)).cumsum())

    curve = {
        "threshold": np.append(-np.inf, thresholds),
        "sensitivity": (1 - share_up_to(True)).clip(0, 1),
        "specificity": share_up_to(False).clip(0, 1),
    }
    return pd.DataFrame(curve)


def _operating_points(curve: pd.DataFrame) -> dict[str, float]:
    return {column: _specificity_at(curve, level) for column, level in SENSITIVITIES.items()}


def _specificity_at(curve: pd.DataFrame, sensitivity: float) -> float:
    """The best specificity on the curve at which the sensitivity is at least that high."""
    reached = curve["sensitivity"].to_numpy() >= sensitivity - 1e-9  # sums carry rounding errors
    return float(settled(curve["specificity"].to_numpy()[reached].max())) if len(curve) else np.nan


def label_shares(ranking: Ranking) -> pd.DataFrame:
    """For each method, and for rate alone: how often each label's beats were called abnormal.

    A patient's beats of one label are pooled, and then each patient weighs the same. A record that
    was skipped for lack of abnormal beats still gives its other beats.
    """
    group = ranking.group
    skipped = group.rows(CONTROL, "skipped")
    methods = pd.concat([ranking.compared, group.rows(status="skipped")])
    rate = pd.concat([rate_only_rows(ranking), skipped[skipped["name"] == RATE_ONLY]])
    shares = _label_shares(methods, ranking.summary.index).join(
        group.methods[["method", "configuration"]], on="name"
    )
    of_rate = _label_shares(rate, pd.Index([RATE_ONLY]))
    of_rate = of_rate.assign(method=RATE_ONLY, configuration=RATE_ONLY)
    return pd.concat([shares, of_rate], ignore_index=True) if len(of_rate) else shares


def _label_shares(rows: pd.DataFrame, order: pd.Index) -> pd.DataFrame:
    once = set(lowest_seed(rows).index)
    counts = pd.DataFrame(
        [
            {"name": name, "patient": result.patient, "distinct": each["beats"] * (at in once)}
            | each
            for at, name, result in rows[["name", "result"]].itertuples()
            for each in result.by_label
        ],
        columns=["name", "role", "label", "patient", "beats", "called", "distinct"],
    )
    keys = ["name", "role", "label"]
    patients = counts.groupby([*keys, "patient"]).sum()
    shares = (
        patients.assign(share=patients["called"] / patients["beats"])
        .groupby(keys)
        .agg(
            patients=("share", "size"), beats=("distinct", "sum"), called_abnormal=("share", "mean")
        )
        .reset_index()
    )
    places = {"name": list(order), "role": list(ROLES)}
    return shares.sort_values(
        keys, key=lambda each: each.map(places[each.name].index) if each.name in places else each
    )


def on_common_beats(results: pd.Series) -> pd.Series:
    """The balanced accuracy of each of one record's results, on the test beats that all have.

    It is NaN if those beats are too few, or if the record changed between the results.
    """
    scored: list[ScoredBeats] = [each.scored for each in results if each.scored]
    unknown = pd.Series(np.nan, results.index)
    if len(scored) < len(results) or len({each.fingerprint for each in results}) > 1:
        return unknown
    times_s = reduce(np.intersect1d, (each.times_s for each in scored))
    accuracies = []
    for each in scored:
        kept = np.isin(each.times_s, times_s)
        abnormal, called = each.abnormal[kept], each.decisions[kept]
        if min(abnormal.sum(), (~abnormal).sum()) < FEWEST_TEST_BEATS:
            return unknown
        accuracies.append((called[abnormal].mean() + (~called[~abnormal]).mean()) / 2)
    return pd.Series(accuracies, results.index)
