"""De Voir 2005: the tables and the claims. The figures are in devoir_figures.

De Voir accepts a result by its lower confidence limit, so each task is judged by the mean
`accuracy_lcl`, which falls when there are fewer test beats. Coefficient 1 takes part, as in the
thesis's Table 9. The autocovariance is that of the digitised signal, and its time is the first lag
that passes the thesis's test. Figure 25 counts multiply-adds, because the thesis does not define
its steps. Figure 29 scores every coefficient on the test beats, but none is chosen by them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from egmbench.analysis.interval import SCORE_BOUNDS
from egmbench.device.cores import CoreProfile
from egmbench.evaluation.results import RecordResult
from egmbench.methods.features.lwt import lwt_operations
from egmbench.reports.kit.tables import Table
from egmbench.reports.papers import claims, devoir_design, devoir_figures
from egmbench.reports.papers.devoir_figures import ACCEPTED_ACCURACY, RULES, SUB_BANDS
from egmbench.reports.papers.findings import INSEPARABLE, NOT_IN_DATA, Findings, Published
from egmbench.reports.papers.trials import STAND_IN, Trials, abnormal_labels

_TASKS = {
    "atrial_far_field": "atrial, far-field",
    "atrial_paced": "atrial, paced",
    "atrial_abnormal": "atrial, abnormal",
    "ventricular_far_field": "ventricular, far-field",
    "ventricular_t_wave": "ventricular, T-wave",
    "ventricular_paced": "ventricular, paced",
    "ventricular_abnormal": "ventricular, abnormal",
}
_CORE_METRICS = {
    "time_ms": "time, ms",
    "duty_percent": "duty, %",
    "current_na": "mean current, nA",
    "battery_months": "service life lost, months",
}
_SMALL_WAVES = "these waves are a fraction of a beat's size"


def findings(trials: Trials, published: Published) -> Findings:
    return Findings(
        items={
            "figure_25": devoir_design.filter_costs(published),
            "table_6": _table_6(trials.run("auc").settings["profiles"], published),
            "figure_26": devoir_design.coefficients(trials),
            "table_7": _table_7(trials, published),
            **devoir_figures.pictures(trials, published),
            "acceptance": _acceptance(trials, published),
            "table_9": _table_9(trials, published),
            "energy_savings": _savings(trials, published),
        },
        claims=verdicts(trials.judged),
    )


def verdicts(trials: Trials) -> list[claims.Claim]:
    def accepted(rule: str, task: str) -> claims.Claim:
        """The thesis accepts by the mean of the records' lower limits, not of their accuracies."""
        claim = claims.exceeds(
            f"One coefficient reaches 95% ({_title(trials, task)}; {RULES[rule]})",
            "mean accuracy LCL, against 0.95",
            trials.by_patient(rule, "accuracy_lcl", task),
            ACCEPTED_ACCURACY,
            SCORE_BOUNDS,
        )
        claim = trials.beside_sham(claim, [rule], task=task).made_in("Figure 30, Table 9")
        if task.endswith(("far_field", "t_wave")):
            return trials.by_design(claim, _SMALL_WAVES)
        return trials.by_design(claim, INSEPARABLE) if task.endswith("abnormal") else claim

    def gain(metric: str, rule: str, over: str) -> dict[str, float]:
        return claims.differences(trials.by_patient(rule, metric), trials.by_patient(over, metric))

    more_accurate = claims.exceeds(
        "The confirmation rule is more accurate",
        "accuracy LCL over all tasks, confirmation − AUC",
        gain("accuracy_lcl", "confirmation", "auc"),
    )
    return [
        *(accepted(rule, task) for task in trials.tasks for rule in RULES),
        claims.exceeds(
            "The AUC rule saves more energy",
            "early-exit savings over all tasks, AUC − confirmation",
            gain("energy_savings_early_exit", "auc", "confirmation"),
            least_gain=0.03,  # half of the thesis's
        ).made_in("Figure 31"),
        trials.beside_sham(more_accurate, ["confirmation"], ["auc"]).made_in("Figure 30"),
    ]


def _row(trials: Trials, task: str) -> str:
    """A data set's task goes under its chamber; a surface ECG's under the ventricle."""
    if task in (*_TASKS, STAND_IN):
        return task
    atrial = trials.run("auc", task).settings["dataset"]["modality"] == "atrial"
    return f"{'atrial' if atrial else 'ventricular'}_{task}"


def _title(trials: Trials, task: str) -> str:
    labels = abnormal_labels(trials.run("auc", task))
    return _TASKS.get(_row(trials, task), labels)


def _rows(trials: Trials, rule: str) -> dict[str, tuple[str, list[RecordResult]]]:
    """The title and the records of each of the thesis's rows, and of any other task."""
    rows: dict[str, tuple[str, list[RecordResult]]] = {k: (t, []) for k, t in _TASKS.items()}
    for task in trials.tasks:
        rows[_row(trials, task)] = (_title(trials, task), trials.results(rule, task))
    return rows


def _acceptance(trials: Trials, published: Published) -> Table:
    rows = []
    for rule in RULES:
        tasks = [(_title(trials, task), trials.results(rule, task), None) for task in trials.tasks]
        for title, results, theirs in (
            *tasks,
            ("all", trials.results(rule), published["accepted"][rule]),
        ):
            if len(limits := np.array([result.metrics["accuracy_lcl"] for result in results])):
                share = np.mean(limits >= ACCEPTED_ACCURACY)
                rows.append([title, rule, len(limits), limits.mean(), share, theirs])
    columns = ["normal against", "rule", "records", "mean LCL", "accepted, ours"]
    frame = pd.DataFrame(rows, columns=[*columns, "accepted, published"])
    formats = {"mean LCL": ".3f", "accepted, ours": ".0%", "accepted, published": ".0%"}
    note = (
        "A record is accepted if its accuracy LCL reaches 0.95. The thesis words its 97% and 98% "
        "as such shares, but marks them in Figure 30 as means. An LCL falls with fewer test beats."
    )
    return Table("Beside Figure 30: the records that meet the criterion", frame, [note], formats)


def _table_6(profiles: Mapping[str, Mapping[str, float]], published: Published) -> Table:
    rows = []
    for name, theirs in published["cores"].items():
        values: dict[str, Any] = {
            key: value for key, value in profiles[name].items() if key != "_target_"
        }
        core = CoreProfile(**values)
        cycles = core.cycles(lwt_operations(32))
        ours = {**core.figures(cycles), "time_ms": 1000 * cycles / core.clock_hz}
        for key, value in theirs.items():
            digits = len(str(value).partition(".")[2])
            agrees = "yes" if round(ours[key], digits) == value else "no"
            rows.append([name, _CORE_METRICS[key], f"{ours[key]:.{digits}f}", f"{value:g}", agrees])
    note = (
        "Derived from the thesis's cycles (8888 and 741), its clock and each core's factors. "
        "Its 3.14 months does not follow from its own duty and 1.67 months for each percent."
    )
    frame = pd.DataFrame(
        rows, columns=["core", "for one transform a second", "ours", "published", "agrees"]
    )
    return Table("Table 6. The cost of a full 32-sample transform", frame, [note])


def _description(results: list[RecordResult]) -> list[float | None]:
    def total(key: str) -> int:
        return round(sum(result.learned[key] for result in results))

    lags = [result.learned["autocovariance_s"] for result in results]
    longest = None if None in lags or not lags else max(lags)
    return [
        total("recording_s"),
        len(results),
        total("normal_events"),
        total("abnormal_events"),
        longest,
    ]


def _table_7(trials: Trials, published: Published) -> Table:
    names = ["seconds", "records", "normal events", "other events", "autocovariance s"]
    seconds, records, events, longest = published["totals"]
    rows = {
        title: (results, published["recordings"].get(row, [None] * len(names)))
        for row, (title, results) in _rows(trials, "auc").items()
    }
    rows["total"] = (trials.results("auc"), [seconds, records, None, None, longest])
    lines = []
    for title, (results, theirs) in rows.items():
        ours = _description(results) if results else [NOT_IN_DATA, *[None] * 4]
        lines.append([title, *(value for pair in zip(ours, theirs, strict=True) for value in pair)])
    columns = [f"{name}, {whose}" for name in names for whose in ("ours", "published")]
    note = (
        "Autocovariance: over the records, the longest wait until more than 18 of 20 successive "
        f"values lie in the band of white noise. The thesis totals {events:,} events in all."
    )
    frame = pd.DataFrame(lines, columns=["normal against", *columns], dtype=object)
    formats = {**dict.fromkeys(columns, ",.0f"), "autocovariance s, ours": ".2f"}
    return Table("Table 7. The recordings of each task", frame, [note], formats)


def _table_9(trials: Trials, published: Published) -> Table:
    rows = []
    for task in _rows(trials, "auc"):
        for rule in RULES:
            title, results = _rows(trials, rule)[task]
            cells = published["accuracy_lcl"].get(task, {}).get(rule, [None] * len(SUB_BANDS))
            row: dict[str, object] = {
                "normal against": title,
                "rule": rule,
                "records": len(results) or NOT_IN_DATA,
            }
            for (name, band), theirs in zip(SUB_BANDS.items(), cells, strict=True):
                limits = [
                    r.metrics["accuracy_lcl"]
                    for r in results
                    if r.learned["selected_feature"] in band
                ]
                row |= {
                    f"{name}, ours": np.mean(limits) if limits else None,
                    f"{name}, published": theirs,
                }
            rows.append(row)
    frame = pd.DataFrame(rows)
    note = "The mean accuracy LCL of the records that chose the sub-band; a dash where none did."
    formats = {"records": "", **dict.fromkeys(frame.columns[3:], ".2f")}
    return Table("Table 9. Evaluation accuracy by the chosen sub-band", frame, [note], formats)


def _savings(trials: Trials, published: Published) -> Table:
    def mean(rule: str, name: str) -> float:
        return float(np.mean([*trials.by_patient(rule, name).values()]))

    rows = [
        {
            "rule": rule,
            "saved, ours": mean(rule, "energy_savings_early_exit"),
            "saved, published": published["energy_savings"][rule],
            "accuracy, ours": mean(rule, "accuracy"),
            "balanced accuracy, ours": mean(rule, "balanced_accuracy"),
        }
        for rule in RULES
    ]
    frame = pd.DataFrame(rows)
    note = "Means over the patients of all tasks, which the thesis pools."
    return Table(
        "Energy saved by the early exit", frame, [note], dict.fromkeys(frame.columns[1:], ".1%")
    )
