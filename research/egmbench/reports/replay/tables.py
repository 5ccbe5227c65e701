"""A replay's tables, for the terminal, the page and a paper."""

from math import nan
from typing import Any

import pandas as pd

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.reports.kit.tables import MISSING, Table
from egmbench.reports.replay import cautions, wording
from egmbench.reports.replay.rhythm_names import spelt_out

_MOST_WARNINGS = 6  # under a table; the page lists all
_COSTS = {"ops_total": "Operations a beat", "instructions_per_second": "Instructions a second"}
_ON_A_CORE = {
    "instructions_per_second": "Instructions a second",
    "current_na": "Current (nA)",
    "battery_years": "Battery (years)",
}
_FORMATS = {
    **dict.fromkeys(["Operations a beat", "Instructions a second", "Current (nA)"], ",.0f"),
    **dict.fromkeys(["Withheld", "Late", "Inappropriate"], ".0f"),
    "Battery (years)": ".2f",
    "Delay (s)": ".1f",
}
_CAUSES = (
    "A therapy has the first of these causes that applies. Oversensing: the device sensed far more "
    "beats than are annotated, or the label says noise. VF zone: the rhythm was so fast that "
    "nothing may withhold. No template: the method had nothing to compare the beats with. Rule: "
    "the rule was asked, and did not withhold."
)


def counts_table(devices: DeviceComparison) -> Table:
    """Fewest withheld or late first, and then fewest needless. Any cost on a core stands beside."""
    rows = [
        {"Method": name + (" (some records)" if pd.isna(row["rank"]) else "")} | _counts(row)
        for name, row in _with_records(devices.summary)
    ]
    frame = pd.DataFrame(rows)
    if len(frame):
        idle = [name for name in _ON_A_CORE.values() if frame[name].isna().all()]
        frame = frame.drop(columns=idle if frame["Unscored"].any() else [*idle, "Unscored"])
    notes = [wording.TERMS.format(late_s=devices.therapy.late_s), wording.CONTROLS]
    notes += _battery_model(devices)
    warnings = cautions.data_warnings(devices)
    if len(warnings) > _MOST_WARNINGS:
        more = f"replay.html lists {len(warnings) - _MOST_WARNINGS} more warnings about the data."
        warnings[_MOST_WARNINGS:] = [more]
    caption = f"Therapies in the replay ({wording.stamp(devices)})."
    return Table(
        caption, frame, [*notes, *warnings], _FORMATS, headings={"Inappropriate": "Needless"}
    )


def databases_table(devices: DeviceComparison) -> Table:
    """Empty unless the data set is a pool."""
    columns = {}
    for database, summary in devices.by_database.items() if devices.first_run.members else ():
        cells = {name: mistakes_cell(row) for name, row in _with_records(summary)}
        needed = summary["rate_only_treated"].max()
        columns[f"{database} ({needed:.0f} needed)"] = cells
    frame = pd.DataFrame(columns).reindex(devices.summary.index).dropna(how="all")
    note = (
        "A cell has the needed therapies that were withheld or late, and after the stroke the "
        "needless ones. replay_databases.csv has every count."
    )
    caption = f"The mistakes in each database ({wording.stamp(devices)})."
    return Table(caption, frame.rename_axis("Method").reset_index(), [note])


def mistakes_cell(row: Any) -> str:
    needed = row["needed"] if "needed" in row else row["rate_only_treated"]
    missed = f"{row['withheld_or_late']:.0f}" if needed else MISSING
    needless = f"{row['inappropriate']:.0f}" if row.get("labelled_hours", 1) else MISSING
    return f"{missed} / {needless}"


def templates_table(devices: DeviceComparison) -> Table:
    """Empty unless some patient got no template."""
    rows = []
    for name, row in _with_records(devices.summary):
        if not row.get("patients_without_template", 0) > 0:
            continue
        counts = ("patients", "withheld_or_late", "inappropriate", "rate_only_inappropriate")
        without = {each: row[f"{each}_without_template"] for each in counts}
        without["needed"], whole = row["needed_without_template"], row.to_dict()
        whole["needed"] = row["rate_only_treated"]
        having = {each: whole[each] - value for each, value in without.items()}
        rows.append({"Method": name} | _part("With a template", having) | _part("Without", without))
    note = "A method can act only in a patient who has a template."
    caption = f"Patients with a template and without one ({wording.stamp(devices)})."
    return Table(caption, pd.DataFrame(rows), [note])


def intervals_table(devices: DeviceComparison) -> Table:
    rows = []
    for name, row in _with_records(devices.summary):
        percent = 100 / (row["rate_only_treated"] or nan)
        rows.append(
            {
                "Method": name,
                "Withheld (% of needed)": _range(row, "withheld", percent),
                "Avoided (%)": _range(row, "avoided", 100),
                "Inappropriate a day": _range(row, "inappropriate_per_day", 1, 1),
                "Delay (s)": _range(row, "median_delay_s", 1, 1),
                "Longest added delay (s)": row["worst_added_delay_s"],
                "Patients with a withheld therapy": int(row["patients_withheld"]),
                "Patients with a needless therapy": int(row["patients_inappropriate"]),
                "Withheld or late (% of needed)": _range(row, "withheld_or_late", percent),
            }
        )
    notes = [
        "The brackets hold 95% intervals. They count each patient once, because one patient's "
        "mistakes usually have one cause, and so they stay wide even at a count of 0.",
        "The interval of the avoided share is no test against rate alone. It says how large a "
        "share such patients might be spared, and so it leaves out 0 as soon as one therapy is "
        "avoided. The test asks whether a row is better in more patients than a coin's toss would "
        "make it, which takes six patients or more. So a fall can be chance although its interval "
        "leaves out 0.",
        "Recordings are chosen for their arrhythmias, so a rate for each day is far above a real "
        "patient's.",
    ]
    caption = f"How sure the counts are ({wording.stamp(devices)})."
    formats, headings = (
        {"Longest added delay (s)": ".1f"},
        {"Inappropriate a day": "Needless a day"},
    )
    return Table(caption, pd.DataFrame(rows), notes, formats, headings=headings)


def causes_table(devices: DeviceComparison) -> Table:
    frame = devices.needless_by("label").rename_axis(index="Rhythm", columns=None).reset_index()
    caption = f"Needless therapies, by the label of their rhythm ({wording.stamp(devices)})."
    note = "Where a database labels only beats, the label is the commonest of the last eight."
    return Table(caption, frame, [note], {"Rhythm": spelt_out})


def by_cause_table(devices: DeviceComparison) -> Table:
    frame = devices.needless_by("cause").rename_axis(index="Cause", columns=None).reset_index()
    return Table(
        f"Needless therapies, by their cause ({wording.stamp(devices)}).", frame, [_CAUSES]
    )


def sensing_table(devices: DeviceComparison) -> Table:
    """The records whose beats are annotated, the worst sensed first."""
    results = {each.record: each.metrics for each in devices.replayed["result"]}
    rows = [
        {
            "Record": record,
            "Annotated beats": int(each["detector_tp"] + each["detector_fn"]),
            "Sensed beats": int(each["detector_tp"] + each["detector_fp"]),
            "Sensitivity (%)": 100 * each.get("detector_sensitivity", nan),
            "Predictivity (%)": 100 * each.get("detector_positive_predictivity", nan),
        }
        for record, each in results.items()
        if "detector_tp" in each
    ]
    rows.sort(key=lambda row: min(row["Sensitivity (%)"], row["Predictivity (%)"]))
    note = (
        "Sensitivity is the share of annotated beats that the detector sensed. Predictivity is the "
        "share of sensed beats that are annotated; near 50%, each beat is counted twice."
    )
    caption = f"The beat detector against the annotated beats ({wording.stamp(devices)})."
    formats = dict.fromkeys(["Sensitivity (%)", "Predictivity (%)"], ".1f")
    return Table(caption, pd.DataFrame(rows), [note], formats)


def cost_table(devices: DeviceComparison) -> Table:
    names = _COSTS | _ON_A_CORE
    costs = devices.summary.reindex(columns=list(names)).dropna(how="all").dropna(axis=1, how="all")
    frame = costs.rename(columns=names).rename_axis("Method").reset_index()
    note = (
        "Operations are the additions, multiplications and comparisons that the method needs for "
        "one beat, without filtering or beat detection."
    )
    more = _battery_model(devices) or ["To count a whole device's cost, add core=cortex_m0plus."]
    caption = f"What each method costs a device ({wording.stamp(devices)})."
    return Table(caption, frame, [note, *more], _FORMATS)


def _with_records(summary: pd.DataFrame) -> list[tuple[str, Any]]:
    return [(str(name), row) for name, row in summary.iterrows() if row["records"] > 0]


def _counts(row: Any) -> dict[str, Any]:
    needed = row["rate_only_treated"]
    return {
        "Treated": f"{row['treated']:.0f} of {row['episodes']:.0f}" if row["episodes"] else MISSING,
        "Withheld": int(row["withheld"]) if needed else None,
        "Late": int(row["late"]) if needed and pd.notna(row["late"]) else None,
        "Inappropriate": int(row["inappropriate"]) if row["labelled_hours"] else None,
        "Avoided": MISSING if row.name == RATE_ONLY else _avoided(row),
        "Unscored": int(row["unscored"]),
        "Delay (s)": row["median_delay_s"],
        **{heading: row.get(name, nan) for name, heading in _ON_A_CORE.items()},
    }


def _part(heading: str, counts: dict[str, float]) -> dict[str, Any]:
    missed = f"{counts['withheld_or_late']:.0f} of {counts['needed']:.0f}"
    return {
        f"{heading}: patients": int(counts["patients"]),
        f"{heading}: withheld or late": missed if counts["needed"] else MISSING,
        f"{heading}: avoided": _avoided(counts),
    }


def _battery_model(devices: DeviceComparison) -> list[str]:
    """The assumptions behind the cost on an emulated core; empty without one."""
    years = devices.summary.reindex(columns=["battery_years"])["battery_years"].dropna()
    models: dict[str, None] = {}
    for run in map(devices.run_of, years.index):
        core = run.settings["core"]
        models[
            f"Instructions are those of the whole device on an emulated {core['cpu']}. Current and "
            f"battery life are modelled. The core draws {core['running_current_ua']:g} µA while it "
            f"runs at {core['clock_hz'] / 1e6:g} MHz. The battery is assumed to last "
            f"{run.settings['battery_life_years']:g} years without it, and to lose "
            f"{core['months_per_ua']:g} months for each µA at first. The amplifier, the converter "
            "and the therapies themselves are left out."
        ] = None
    return list(models)


def _avoided(row: Any) -> str:
    if not (by_rate := row["rate_only_inappropriate"]):
        return MISSING
    fewer = by_rate - row["inappropriate"]
    return f"{fewer:.0f} of {by_rate:.0f} ({fewer / by_rate:.0%})".replace("-", "−")


def _range(row: Any, name: str, scale: float, digits: int = 0) -> str:
    values = [scale * row[f"{name}{end}"] for end in ("", "_low", "_high")]
    value, low, high = (f"{each:,.{digits}f}".replace("-", "−") for each in values)
    if pd.isna(values[0]):
        return MISSING
    return value if pd.isna(values[1]) or low == high else f"{value} ({low} to {high})"


TABLES = {
    "counts": counts_table,
    "databases": databases_table,
    "templates": templates_table,
    "intervals": intervals_table,
    "by-cause": by_cause_table,
    "causes": causes_table,
    "sensing": sensing_table,
    "cost": cost_table,
}
