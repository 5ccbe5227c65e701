"""The tables of one comparison, as a reader sees them.

A table's CSV file keeps the columns that it was released with, because programs read them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from egmbench.analysis.beat_ranking import rate_only_summary
from egmbench.analysis.controls import RATE_ONLY
from egmbench.analysis.grouping import CONTROL, METHOD
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.sweeps import Sweep
from egmbench.evaluation.beats.by_label import BYSTANDERS
from egmbench.evaluation.results import SHAM
from egmbench.reports.cohort.words import (
    cautions,
    control_wording,
    cost_wording,
    pair_wording,
    sweep_wording,
    wording,
)
from egmbench.reports.kit import captions, phrases
from egmbench.reports.kit.tables import Table, percent_formats

_MOST_LEFT_OUT = 200
_OTHER_BEATS = "Other beats called abnormal (%)"
_COSTS = {"instructions_per_beat": "Instructions", "ops_total": "Operations"}
_HEADINGS = {
    "Instructions": "Instructions a beat",
    "Operations": "Operations a beat",
    "Bystanders (%)": _OTHER_BEATS,
    "Saved vs CWA (%)": "Energy saved vs CWA (%)",
    "Saved vs aligned CWA (%)": "Energy saved vs aligned CWA (%)",
    "Saved vs CWA's chain (%)": "Energy saved vs CWA's chain (%)",
    "Allowing for bursts (%)": "Patients with an accuracy surely over 95% (%)",
    "The method (%)": "Its method, on the same patients (%)",
    "Beats its sham": "Method shown to be better",
    "Sensing": "Sensing (instructions a second)",
    "Classifying": "Classifying (instructions a second)",
    "Its share (%)": "Share of classifying (%)",
}


def ranking_table(ranking: Ranking, most: int | None = None) -> Table:
    names, mean = list(ranking.summary.index[:most]), ranking.mean
    other_beats = cautions.other_beats(ranking)
    costs = {_COSTS[each]: mean(each) for each in (ranking.cost_metric, "ops_total")}
    columns = {
        "Rank": rank_texts(ranking),
        "Method": ranking.summary.index.to_series(),
        "Balanced accuracy (%)": 100 * mean("balanced_accuracy"),
        "95% interval": intervals(ranking),
        "Sensitivity (%)": 100 * mean("sensitivity"),
        "Specificity (%)": 100 * mean("specificity"),
        **({"Bystanders (%)": 100 * mean(BYSTANDERS)} if other_beats else {}),
        "Accuracy (%)": 100 * mean("accuracy"),
        "Cohort LCL (%)": 100 * mean("accuracy_lcl_patients"),
        "LCL (%)": 100 * mean("accuracy_lcl_bursts"),
        **costs,
        "Saved vs CWA (%)": 100 * mean("energy_savings_vs_cwa"),
    }
    notes = [
        f"{wording.DEFINITIONS} {wording.LOPSIDED} {wording.INTERVALS_AND_TEST}",
        *wording.method_names(ranking, names),
        cost_wording.basis(ranking, names),
        *control_wording.brief(ranking),
        *filter(None, [other_beats]),
        *_left_off(ranking, names),
    ]
    table = _table("Ranking", ranking, _rows(columns, names), notes, dict.fromkeys(costs, ",.0f"))
    return replace(table, csv_only=("Accuracy (%)", "Cohort LCL (%)", "LCL (%)"))


def opening_table(ranking: Ranking, most: int | None = None) -> Table:
    """The ranking for a first screen: fewer columns and notes, and a row for rate alone."""
    table, controls = ranking_table(ranking, most), ranking.controls_in(CONTROL)
    frame = table.frame
    if RATE_ONLY in controls.index:
        rate = controls.loc[RATE_ONLY]
        row = {
            "Rank": "",
            "Method": control_wording.RATE_ALONE,
            "Balanced accuracy (%)": 100 * rate["score"],
            "95% interval": phrases.span(rate["low"], rate["high"]),
            "Sensitivity (%)": 100 * rate["sensitivity"],
            "Specificity (%)": 100 * rate["specificity"],
        }
        frame = pd.concat([frame, pd.DataFrame([row])], ignore_index=True)
    below = {"Bystanders (%)", "Saved vs CWA (%)", *_COSTS.values()} - {_COSTS[ranking.cost_metric]}
    notes = [
        f"{wording.DEFINITIONS} {wording.LOPSIDED}",
        *wording.method_names(ranking, ranking.summary.index[:most]),
        *_left_off(ranking, ranking.summary.index[:most]),
    ]
    return replace(table, frame=frame, notes=notes, csv_only={*table.csv_only, *below})


def operating_table(ranking: Ranking, most: int | None = None) -> Table:
    other_beats = cautions.other_beats(ranking)
    columns = {
        "sensitivity": "Sensitivity (%)",
        "specificity": "Specificity (%)",
        "specificity_at_95": "Specificity at 95% sensitivity (%)",
        "specificity_at_99": "Specificity at 99% sensitivity (%)",
        **({BYSTANDERS: _OTHER_BEATS} if other_beats else {}),
    }
    rate = rate_only_summary(ranking).rename({RATE_ONLY: control_wording.RATE_ALONE})
    rows = pd.concat([ranking.summary.loc[ranking.scored[:most]], rate]).reindex(columns=[*columns])
    rows = (100 * rows.rename(columns=columns)).reset_index(names="Method")
    notes = [
        "Sensitivity and specificity are at each method's own threshold, which was set without the "
        f"test beats. {wording.OPERATING_POINTS}",
        *filter(None, [other_beats]),
        *_left_off(ranking, ranking.summary.index[:most]),
    ]
    return _table("Operating points", ranking, rows, notes, {})


def cost_table(ranking: Ranking, most: int | None = None) -> Table:
    """The ranking's columns of cost."""
    table = ranking_table(ranking, most)
    kept = ["Method", "Balanced accuracy (%)", *_COSTS.values(), "Saved vs CWA (%)"]
    notes = [cost_wording.basis(ranking, list(ranking.summary.index[:most]))]
    return replace(table, frame=table.frame.filter(kept), notes=notes)


def spread_table(ranking: Ranking, most: int | None = None) -> Table:
    mean = ranking.mean
    columns = {
        "Method": ranking.summary.index.to_series(),
        "Patients": mean("patients"),
        "Mean (%)": 100 * mean("balanced_accuracy"),
        "Median (%)": 100 * mean("balanced_accuracy_median"),
        "Worst (%)": 100 * mean("balanced_accuracy_worst"),
        "Worst patient": mean("worst_patient"),
        "Sensitivity (%)": 100 * mean("sensitivity"),
        "Specificity (%)": 100 * mean("specificity"),
        "AUC": mean("auc"),
        "Patients with LCL ≥ 95% (%)": 100 * mean("share_lcl_95"),
        "With exact LCL ≥ 95% (%)": 100 * mean("share_lcl_exact_95"),
        "Allowing for bursts (%)": 100 * mean("share_lcl_bursts_95"),
    }
    notes = [
        "Mean, median and worst are of balanced accuracy. AUC is the mean area under each "
        "patient's own ROC curve. A patient counts in the last column if the lower 95% confidence "
        "limit of their accuracy is at least 95%; the limit allows for errors that come in runs.",
        *_left_off(ranking, ranking.summary.index[:most]),
    ]
    rows = _rows(columns, ranking.scored[:most])
    table = _table("Spread over patients", ranking, rows, notes, {"AUC": ".3f"})
    hidden = [name for name in columns if "LCL" in name] + ["Sensitivity (%)", "Specificity (%)"]
    return replace(table, csv_only=hidden)


def pairs_table(ranking: Ranking, most: int | None = None) -> Table:
    pairs, summary = ranking.pairs[:most], ranking.summary
    failed = summary.index[(summary["status"] == "failed") & summary["rank"].isna()]
    columns = {
        "First": pairs["first"],
        "Second": pairs["second"],
        "Difference (points)": 100 * pairs["difference"],
        "95% interval": list(map(phrases.span, pairs["difference_low"], pairs["difference_high"])),
        "Wins": pairs["wins"],
        "Ties": pairs["ties"],
        "Losses": pairs["losses"],
        "p": pairs["p_value"],
        "Holm p": pairs["p_holm"],
        "Better": pair_wording.better(pairs, failed),
    }
    notes = [
        "The difference is first minus second in balanced accuracy, on the patients that both "
        "cover; wins, ties and losses count those patients. p is from Wilcoxon's signed-rank test. "
        f"Holm p is the same, corrected for {phrases.counted(ranking.family, 'pair')}, and a "
        "method is called better if it is under 0.05. The intervals are not corrected. “Cannot "
        "tell” does not show that two methods are equal.",
        *pair_wording.reasons(pairs),
    ]
    if len(pairs) < len(ranking.pairs):
        notes.append(f"These are the first {len(pairs)} of {len(ranking.pairs):,} in pairs.csv.")
    formats = dict.fromkeys(("p", "Holm p"), phrases.p_text)
    return _table("Paired differences", ranking, pd.DataFrame(columns), notes, formats)


def controls_table(ranking: Ranking, most: int | None = None) -> Table:
    rows = ranking.controls
    rows = rows[(rows["role"] == CONTROL) | rows["name"].isin(ranking.summary.index[:most])]
    sham = rows["role"] == SHAM
    columns = {
        "Control": [
            f"sham of {name}" if own else name for name, own in zip(rows["name"], sham, strict=True)
        ],
        "Sees": rows["name"].map(control_wording.sees).mask(sham, control_wording.SHAM_SEES),
        "Patients": rows["patients"],
        "Balanced accuracy (%)": 100 * rows["score"],
        "95% interval": list(map(phrases.span, rows["low"], rows["high"])),
    }
    notes = ["The controls are tested on the same beats as the methods, and are not ranked."]
    if sham.any():
        columns |= {
            "The method (%)": 100 * rows["method_score"].where(sham),
            "p": rows["p_value"].where(sham),
            "Beats its sham": rows["beaten"].map({True: "yes", False: "no"}).where(sham),
        }
        notes.append(
            f"{control_wording.NEGATIVE_CONTROL} p is from Wilcoxon's signed-rank test between a "
            "method and its negative control, on the patients that both cover."
        )
    table = _table("Controls", ranking, pd.DataFrame(columns), notes, {"p": phrases.p_text})
    named = {"Control": lambda name: name.replace("sham of", "negative control of", 1)}
    return replace(table, formats={**table.formats, **named})


def device_table(ranking: Ranking, most: int | None = None) -> Table:
    """Empty unless some configuration ran on an emulated core."""
    mean = ranking.mean
    names = list(mean("instructions_per_beat").dropna().index)
    columns = {
        "Method": ranking.summary.index.to_series(),
        "Operations a beat": mean("ops_total"),
        "Instructions a beat": mean("instructions_per_beat"),
        "In the worst beat": mean("instructions_per_beat_worst_max"),
        "Cycles a beat": mean("cycles"),
        "Saved vs aligned CWA (%)": 100 * mean("energy_savings_vs_cwa_aligned"),
        "Instructions a second": mean("instructions_per_second"),
        "Flash (bytes)": mean("flash_bytes_max"),
        "RAM (bytes)": mean("ram_bytes_max"),
        "C agrees with Python (%)": 100 * mean("c_agreement"),
        "Balanced accuracy of Python (%)": 100 * mean("balanced_accuracy"),
        "Balanced accuracy of C (%)": 100 * mean("c_balanced_accuracy"),
    }
    notes = [
        "Operations are counted. Instructions, memory and the C code's decisions are measured on "
        f"{cost_wording.cores(ranking, names)}, and cycles and the saving are modelled from them. "
        "Only the instructions a second include filtering and beat detection. The worst beat, "
        "flash and RAM are the largest over all records; the rest are means over patients."
    ]
    formats = _whole_numbers(columns) | {"C agrees with Python (%)": ".2f"}
    return _table("Exported C", ranking, _rows(columns, names[:most]), notes, formats)


def battery_table(ranking: Ranking, most: int | None = None) -> Table:
    """Empty unless some configuration's whole chain ran on an emulated core."""
    mean = ranking.mean
    names = list(mean("instructions_per_second").dropna().index)
    columns = {
        "Method": ranking.summary.index.to_series(),
        "Sampling (Hz)": cost_wording.sampling_hz(ranking),
        "Sensing": mean("instructions_per_second_sensing"),
        "Classifying": mean("instructions_per_second_classifying"),
        "Its share (%)": 100 * cost_wording.classifying_share(ranking),
        "Current (µA)": mean("current_na") / 1000,
        "Battery life lost (months)": mean("battery_months"),
        "Saved vs CWA's chain (%)": 100 * mean("chain_savings_vs_cwa"),
        "Sensing flash (bytes)": mean("sensing_flash_bytes_max"),
        "Sensing RAM (bytes)": mean("sensing_ram_bytes_max"),
    }
    notes = [
        "Sensing is filtering and beat detection. The instructions are measured on "
        f"{cost_wording.cores(ranking, names)}. Current, battery life and the saving are modelled "
        "from them, and leave out the amplifier, the ADC, sleep and waking."
    ]
    formats = _whole_numbers(columns) | {"Current (µA)": ".2f", "Battery life lost (months)": ".1f"}
    return _table("Cost of one second", ranking, _rows(columns, names[:most]), notes, formats)


def overview_table(rankings: Sequence[Ranking]) -> Table:
    """A row for each comparison."""
    rows = []
    for ranking in rankings:
        row = {
            "Comparison": ranking.group.number,
            "Data": captions.title(ranking.group),
            "Protocol and conditions": captions.conditions_as_keys(ranking.group),
        }
        results = (
            "Patients",
            "Highest mean",
            "Balanced accuracy (%)",
            "95% interval",
            "Others it cannot be told from",
        )
        values: Sequence[Any] = [None] * len(results)
        for leader in ranking.ranked[:1]:
            scores = ranking.scores(leader)
            values = (
                len(scores),
                leader,
                100 * scores.mean(),
                intervals(ranking)[leader],
                wording.rivals(ranking),
            )
        rows.append(row | dict(zip(results, values, strict=True)))
    frame = pd.DataFrame(rows)
    notes = ["Each row has its own patients and test beats, so the rows are never pooled."]
    return Table("The comparisons", frame, notes, percent_formats(frame))


def sweep_table(sweeps: Sequence[Sweep]) -> Table:
    frame = pd.concat(
        pd.DataFrame(
            {
                "Data": captions.title(sweep.group),
                "Held fixed": sweep_wording.held(sweep),
                "Method": sweep.points["curve"],
                "Parameter": sweep.parameter,
                "Value": sweep.points["value"],
                "Patients": sweep.points["patients"],
                "Balanced accuracy (%)": 100 * sweep.points["score"],
                "Low (%)": 100 * sweep.points["low"],
                "High (%)": 100 * sweep.points["high"],
            }
        )
        for sweep in sweeps
        if sweep.curves
    )
    notes = ["Means over the patients common to a sweep's points, with 95% intervals."]
    return Table(
        "Balanced accuracy against each swept parameter", frame, notes, percent_formats(frame)
    )


def left_out_table(ranking: Ranking) -> Table:
    """Failures first. Configurations that share a record's reason share its row."""
    results = ranking.group.results
    results = results[(results["role"] == METHOD) & (results["status"] != "ok")]
    struck = results.groupby(["status", "record", "reason"])["name"].unique()
    everyone = len(ranking.summary)
    rows = [
        (
            record or "all",
            status,
            "all" if len(names) == everyone else phrases.listed([*names]),
            reason,
        )
        for (status, record, reason), names in struck.items()
    ]
    frame = pd.DataFrame(rows[:_MOST_LEFT_OUT], columns=["Record", "Status", "Methods", "Reason"])
    return Table("", frame, ["skipped.csv has the rest."] * (len(rows) > _MOST_LEFT_OUT))


def rank_texts(ranking: Ranking) -> pd.Series:
    without = ranking.summary["status"].map({"failed": "failed"}).fillna("–")
    return ranking.summary["rank"].astype("string").fillna(without)


def intervals(ranking: Ranking) -> pd.Series:
    lows, highs = ranking.mean("balanced_accuracy_low"), ranking.mean("balanced_accuracy_high")
    return pd.Series(list(map(phrases.span, lows, highs)), lows.index)


def _rows(columns: Mapping[str, pd.Series], names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(columns).loc[names].reset_index(drop=True)


def _table(
    name: str,
    ranking: Ranking,
    frame: pd.DataFrame,
    notes: Sequence[str],
    formats: Mapping[str, Any],
) -> Table:
    caption = f"{name} on {captions.title(ranking.group)}. {wording.setting(ranking)}"
    return Table(caption, frame, notes, {**percent_formats(frame), **formats}, headings=_HEADINGS)


def _whole_numbers(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {name: ",.0f" for name in list(columns)[1:] if not name.endswith("(%)")}


def _left_off(ranking: Ranking, shown: Sequence[str]) -> list[str]:
    notes, total = cautions.unranked(ranking, shown), len(ranking.summary)
    if len(shown) < total:
        notes.append(f"These are the best {len(shown)} of {total:,}; summary.csv has all.")
    return notes
