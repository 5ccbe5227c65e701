"""The CSV files of a replay, as data frames. Programs rely on their columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from egmbench.analysis.therapies import DeviceComparison
from egmbench.evaluation.results import OVERLAP
from egmbench.evaluation.tasks import REPLAY_COUNTS
from egmbench.therapy.defibrillator import Step

Rows = list[dict[str, Any]]

# A release's columns keep their places, and later ones follow them.
_WHOSE = "dataset protocol method configuration seed"
_PLACE = "therapy vt_bpm signal comparison conditions rule"
_ENDS = ("", "_low", "_high")
_WITHOUT_TEMPLATE = " ".join(
    f"{name}_without_template"
    for name in ("needed", "withheld_or_late", "inappropriate", "rate_only_inappropriate")
)
_SUMMARY = " ".join(
    [
        f"{_WHOSE} role rank status patients records hours labelled_hours episodes",
        *(f"{name}{end}" for name in ("treated", "withheld") for end in _ENDS),
        "therapies appropriate unscored",
        *(
            f"{name}{end}"
            for name in ("inappropriate", "inappropriate_per_day", "avoided", "median_delay_s")
            for end in _ENDS
        ),
        "median_added_delay_s worst_added_delay_s rate_only_treated rate_only_inappropriate",
        "p_fewer_inappropriate patients_withheld patients_inappropriate",
        "patients_without_template patients_abnormal_template",
        f"ops_total instructions_per_second {_PLACE} late",
        *(f"withheld_or_late{end}" for end in _ENDS),
        f"patients_needing_therapy patients_withheld_or_late {_WITHOUT_TEMPLATE}",
        "current_na battery_years scoring warnings",
    ]
)
COLUMNS = {
    "summary": _SUMMARY,
    "databases": f"database {_SUMMARY}",
    "episodes": f"{_WHOSE} patient record start_s end_s label treated delay_s reason "
    f"rate_only_delay_s {_PLACE} database late carried_over why",
    "therapies": f"{_WHOSE} patient record time_s end_s zone label verdict {_PLACE} database "
    "judged_at_s cause why",
    "tradeoff": f"{_WHOSE} sensitivity withheld inappropriate avoided {_PLACE} late",
    "patients": f"{_WHOSE} patient record lead sense_lead "
    f"{' '.join(name for name in REPLAY_COUNTS if name != 'late')} template_beats "
    f"template_abnormal fold ops_total instructions_per_second device_agreement {_PLACE} database "
    "late gaps detector_sensitivity detector_positive_predictivity warnings",
    "skipped": f"{_WHOSE} patient record status reason {_PLACE} database",
    "pairs": "dataset protocol first second count first_count second_count patients_fewer "
    f"patients_more p_value p_holm better {_PLACE} second_rule",
}
_WHOLE = (
    *(name for name in REPLAY_COUNTS if "hours" not in name),
    *("rank", "patients", "records", "rate_only_treated", "template_beats", "template_abnormal"),
    *("fold", "patients_withheld", "patients_inappropriate", "patients_without_template"),
    *("patients_abnormal_template", "withheld_or_late", "patients_needing_therapy", "gaps"),
    *("patients_withheld_or_late", "first_count", "second_count", *_WITHOUT_TEMPLATE.split()),
)


def frames(comparisons: Sequence[DeviceComparison]) -> dict[str, pd.DataFrame]:
    """The CSV files, by the names in COLUMNS."""
    tables = [_rows(each) for each in comparisons]
    joined = {}
    for name, columns in COLUMNS.items():
        table = pd.DataFrame(
            [row for each in tables for row in each[name]], columns=columns.split()
        )
        flags = ("treated", "late") if name == "episodes" else ()
        counts = [each for each in table if each in _WHOLE and each not in flags]
        joined[name] = table.astype(dict.fromkeys(counts, "Int64"))
    return joined


def beat_frame(comparisons: Sequence[DeviceComparison]) -> pd.DataFrame:
    steps = np.array([step.name.lower() for step in Step], dtype=object)
    tables = [
        pd.DataFrame(
            {
                **{name: getattr(row, name) for name in ("method", "configuration", "seed")},
                "record": each.first_run.database_of(row.record)[1],
                "time_s": replay.times_s,
                "interval_ms": np.where(replay.intervals_ms > 0, replay.intervals_ms, np.nan),
                "score": replay.scores,
                "called_normal": replay.called_normal,
                "step": steps[replay.steps],
                "comparison": each.group.number,
                "rule": row.rule,
                "database": each.first_run.database_of(row.record)[0],
            }
        )
        for each in comparisons
        for row in each.replayed.itertuples()
        if (replay := row.result.replay)
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _rows(devices: DeviceComparison) -> dict[str, Rows]:
    results = _records(devices.results)
    tables = {
        "summary": _summary(devices, devices.summary, ""),
        "databases": [
            row | {"database": name}
            for name, table in devices.by_database.items()
            for row in _summary(devices, table, f"{name}/" if devices.first_run.members else "")
        ],
        "episodes": devices.rows("episodes"),
        "therapies": devices.rows("therapies"),
        "tradeoff": _records(devices.tradeoff),
        "patients": [_patient(row) for row in results if row["status"] == "ok"],
        "skipped": [row for row in results if row["status"] != "ok"],
        "pairs": _pairs(devices),
    }
    place = devices.group.columns
    place |= {"therapy": devices.first_run.choices["therapy"], "vt_bpm": devices.therapy.vt_bpm}
    for row in (row for rows in tables.values() for row in rows):
        row |= place
        if "record" in row:
            row["database"], row["record"] = devices.first_run.database_of(row["record"])
    return tables


def _records(table: pd.DataFrame) -> Rows:
    """As `to_dict("records")`, which takes ten times as long."""
    names = list(table)
    return [dict(zip(names, row, strict=True)) for row in table.to_numpy(object).tolist()]


def _summary(devices: DeviceComparison, table: pd.DataFrame, prefix: str) -> Rows:
    """`prefix` is that of the names of its records."""
    warnings = [
        text
        for text, records in devices.warnings.items()
        if not records or any(name.startswith(prefix) for name in records)
    ]
    about = {"scoring": OVERLAP if devices.by_overlap else "own beats", "warnings": len(warnings)}
    return [row | about for row in _records(table)]


def _patient(row: dict[str, Any]) -> dict[str, Any]:
    result = row["result"]
    leads = {"lead": result.lead, "sense_lead": result.sense_lead or result.lead}
    about = {"fold": result.learned.get("fold"), "warnings": " ".join(result.warnings)}
    return row | result.metrics | leads | about


def _pairs(devices: DeviceComparison) -> Rows:
    labels, rules = (devices.devices[name].to_dict() for name in ("configuration", "rule"))
    return [
        row
        | {name: labels.get(row[name], "") for name in ("first", "second", "better")}
        | {"patients_fewer": row["fewer"], "patients_more": row["more"]}
        | {"rule": rules[row["first"]], "second_rule": rules[row["second"]]}
        for row in _records(devices.pairs)
    ]
