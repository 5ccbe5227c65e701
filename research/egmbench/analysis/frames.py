"""The CSV files of a comparison of beats, as data frames. Programs rely on their columns."""

from collections.abc import Iterable, Sequence

import pandas as pd

from egmbench.analysis.beat_ranking import label_shares
from egmbench.analysis.cohorts import Pool
from egmbench.analysis.grouping import METHOD, Group
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.selection import selection as selection_row
from egmbench.evaluation.results import SHAM

_COSTS = "ops_total energy_savings_early_exit energy_savings_vs_cwa"
_PLACE = "signal comparison conditions"
PATIENT_COLUMNS = (
    "dataset protocol method seed patient record n_train n_test tp fn tn fp accuracy "
    "balanced_accuracy sensitivity specificity auc accuracy_lcl accuracy_lcl_exact "
    f"{_COSTS} configuration {_PLACE}"
).split()
SUMMARY_COLUMNS = (
    "dataset protocol method configuration rank status patients records seeds "
    "balanced_accuracy balanced_accuracy_low balanced_accuracy_high balanced_accuracy_median "
    "balanced_accuracy_worst worst_patient accuracy accuracy_low accuracy_high accuracy_median "
    "accuracy_worst sensitivity specificity auc accuracy_lcl accuracy_lcl_exact share_lcl_95 "
    f"share_lcl_exact_95 {_COSTS} pareto mean_rank friedman_chi2 friedman_p "
    "balanced_accuracy_seed_sd patients_covered balanced_accuracy_covered failed_records "
    f"skipped_records unconverged_fits {_PLACE} above_sham accuracy_lcl_patients "
    "bystanders_called_abnormal core cost_basis instructions_per_second "
    "energy_savings_vs_cwa_aligned specificity_at_95 specificity_at_99"
).split()
PAIR_COLUMNS = (
    "dataset protocol first second patients difference difference_low difference_high wins ties "
    f"losses rank_biserial p_value p_holm verdict {_PLACE} note patients_needed"
).split()
COHORT_COLUMNS = [*PAIR_COLUMNS, "pool", "cohorts"]
SELECTION_COLUMNS = (
    "dataset protocol method configuration configurations patients best_on_all chosen_on_others "
    f"chosen_on_others_low chosen_on_others_high share_choosing_best {_PLACE}"
).split()
SKIPPED_COLUMNS = (
    f"dataset protocol method seed patient record status reason configuration {_PLACE} database"
).split()
CONTROL_COLUMNS = (
    "dataset protocol control method configuration patients balanced_accuracy "
    "balanced_accuracy_low balanced_accuracy_high method_balanced_accuracy p_value "
    f"across_passages {_PLACE}"
).split()
LABEL_COLUMNS = (
    f"dataset protocol method configuration label role patients beats called_abnormal {_PLACE}"
).split()
BEAT_COLUMNS = (
    "dataset protocol method configuration seed patient record time_s label role score "
    f"called_abnormal {_PLACE} database"
).split()


def patients(rankings: Sequence[Ranking]) -> pd.DataFrame:
    rows = []
    for ranking in rankings:
        runs, columns = ranking.group.runs, ranking.group.columns
        names = ranking.summary[["method", "configuration", "core", "cost_basis"]].to_dict("index")
        for each in (
            runs[runs["role"] == METHOD].sort_values(["configuration", "seed"]).itertuples()
        ):
            rows += [row | names[each.name] | columns for row in each.run.rows()]
    return _joined([pd.DataFrame(rows)], PATIENT_COLUMNS)


def summary(rankings: Sequence[Ranking]) -> pd.DataFrame:
    tables = []
    for ranking in rankings:
        with_a_cost = ranking.costs.index
        measured = ranking.summary.dropna(axis=1, how="all")
        tables.append(
            measured.assign(
                **ranking.group.columns,
                pareto=pd.Series(with_a_cost.isin(ranking.front), with_a_cost),
                above_sham=ranking.controls_in(SHAM)["beaten"],
            )
        )
    kinds = {"rank": "Int64", "pareto": "boolean", "above_sham": "boolean"}
    table = _joined(tables, SUMMARY_COLUMNS)
    whole = (name for name in table if name.endswith("_max") and (table[name] % 1 == 0).all())
    return table.astype(kinds | dict.fromkeys(whole, "int64"))


def pairs(rankings: Sequence[Ranking]) -> pd.DataFrame:
    tables = []
    for ranking in rankings:
        table, labels = _with_verdict(ranking.pairs), ranking.summary["configuration"]
        named = {column: table[column].map(labels) for column in ("first", "second")}
        tables.append(table.assign(**named, **ranking.group.columns))
    return _joined(tables, PAIR_COLUMNS)[PAIR_COLUMNS].astype({"patients_needed": "Int64"})


def cohorts(pools: Sequence[Pool]) -> pd.DataFrame:
    tables = (_with_verdict(pool.pairs).assign(pool=at) for at, pool in enumerate(pools, 1))
    kinds = {"comparison": "Int64", "patients_needed": "Int64"}
    return _joined(tables, COHORT_COLUMNS)[COHORT_COLUMNS].astype(kinds)


def selection(rankings: Sequence[Ranking]) -> pd.DataFrame:
    rows = [selection_row(each) | each.group.columns for each in rankings if each.ranked]
    return _joined([pd.DataFrame(rows)], SELECTION_COLUMNS)


def skipped(rankings: Sequence[Ranking]) -> pd.DataFrame:
    tables = []
    for group in (each.group for each in rankings):
        rows = group.results[(group.results["role"] == METHOD) & (group.results["status"] != "ok")]
        rows = rows.join(group.methods[["method", "configuration"]], on="name")
        tables.append(_placed(rows.sort_values(["configuration", "seed"]), group))
    return _joined(tables, SKIPPED_COLUMNS)[SKIPPED_COLUMNS]


def controls(rankings: Sequence[Ranking]) -> pd.DataFrame:
    tables = []
    for ranking in rankings:
        rows, metric = ranking.controls[ranking.controls["patients"] > 0], ranking.metric.name
        sham = rows["role"] == SHAM
        # The file compares only a negative control with a method.
        against = rows[sham].join(ranking.summary[["method", "configuration"]], on="name")
        columns = {
            "control": rows["name"].mask(sham, SHAM),
            "patients": rows["patients"],
            metric: rows["score"],
            f"{metric}_low": rows["low"],
            f"{metric}_high": rows["high"],
            f"method_{metric}": against["method_score"],
            **against[["method", "configuration", "p_value", "across_passages"]],
        }
        tables.append(pd.DataFrame(columns).assign(**ranking.group.columns))
    return _joined(tables, CONTROL_COLUMNS).astype({"across_passages": "boolean"})


def by_label(rankings: Sequence[Ranking]) -> pd.DataFrame:
    tables = (label_shares(each).assign(**each.group.columns) for each in rankings)
    return _joined(tables, LABEL_COLUMNS)[LABEL_COLUMNS]


def beats(rankings: Sequence[Ranking]) -> pd.DataFrame:
    tables = []
    for group in (each.group for each in rankings):
        rows = group.results[group.results["role"] == METHOD]
        rows = rows.join(group.methods[["method", "configuration"]], on="name")
        rows = rows.sort_values(["configuration", "seed", "record"])
        parts = [
            (at, columns)
            for at, each in enumerate(rows["result"])
            for columns in each.beat_columns()
        ]
        if parts:
            table = pd.concat(pd.DataFrame(columns | {"result": at}) for at, columns in parts)
            whose = rows[["method", "configuration", "seed", "patient"]].reset_index(drop=True)
            table = table.sort_values(["result", "time_s"]).join(whose, on="result")
            tables.append(_placed(table, group))
    return _joined(tables, BEAT_COLUMNS)[BEAT_COLUMNS]


def _placed(table: pd.DataFrame, group: Group) -> pd.DataFrame:
    """With the comparison's columns, and each record under its own name in its `database`."""
    places = {each: group.method_runs[0].database_of(each) for each in table["record"].unique()}
    database, record = (table["record"].map({k: v[at] for k, v in places.items()}) for at in (0, 1))
    return table.assign(**group.columns, database=database, record=record)


def _with_verdict(pairs: pd.DataFrame) -> pd.DataFrame:
    verdict = pd.Series("cannot tell", pairs.index)
    for place in ("first", "second"):
        verdict = verdict.mask(pairs["better"] == pairs[place], f"{place} better")
    return pairs.assign(verdict=verdict)


def _joined(tables: Iterable[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """One table under another, with these columns first."""
    joined = pd.concat(
        [each for each in tables if len(each)] or [pd.DataFrame()], ignore_index=True
    )
    return joined.reindex(columns=list(dict.fromkeys([*columns, *joined]))).infer_objects()
