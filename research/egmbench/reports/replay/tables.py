"""A replay's tables, for the terminal, the page and a paper."""

from typing import Any

import pandas as pd

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.reports.kit.tables import MISSING, Table
from egmbench.reports.replay import wording

MOST_ROWS = 200  # of a list on the page; the CSV files have all
_COSTS = {"ops_total": "Operations a beat", "instructions_per_second": "Instructions a second"}


def counts_table(replays: DeviceComparison) -> Table:
    """Fewest withheld first, and then fewest inappropriate."""
    summary = replays.summary[replays.summary["records"] > 0]
    rows = [
        {
            "Method": name + " (some records)" * pd.isna(row["rank"]),
            "Treated": f"{row['treated']:.0f} of {row['episodes']:.0f}",
            "Withheld": int(row["withheld"]),
            "Inappropriate": int(row["inappropriate"]) if row["labelled_hours"] else None,
            "Avoided": MISSING if name == RATE_ONLY else _avoided(row),
            "Unscored": int(row["unscored"]),
            "Delay (s)": row["median_delay_s"],
        }
        for name, row in summary.iterrows()
    ]
    frame = pd.DataFrame(rows)
    if len(frame) and not frame["Unscored"].any():
        frame = frame.drop(columns="Unscored")
    caption = f"Therapies in the replay ({wording.stamp(replays)})."
    return Table(caption, frame, [wording.TERMS, wording.CONTROLS], {"Delay (s)": ".1f"})


def intervals_table(replays: DeviceComparison) -> Table:
    summary = replays.summary[replays.summary["records"] > 0]
    rows = [
        {
            "Method": name,
            "Withheld (% of needed)": _range(
                row, "withheld", 100 / (row["rate_only_treated"] or 1)
            ),
            "Avoided (%)": _range(row, "avoided", 100),
            "Inappropriate a day": _range(row, "inappropriate_per_day", 1, 1),
            "Delay (s)": _range(row, "median_delay_s", 1, 1),
            "Longest added delay (s)": row["worst_added_delay_s"],
            "Patients with a withheld therapy": int(row["patients_withheld"]),
            "Patients with a needless therapy": int(row["patients_inappropriate"]),
        }
        for name, row in summary.iterrows()
    ]
    notes = [
        "The brackets hold 95% intervals. They count each patient once, because one patient's "
        "mistakes usually have one cause, and so they stay wide even at a count of 0.",
        "Recordings are chosen for their arrhythmias, so a rate for each day is far above a real "
        "patient's.",
    ]
    caption = f"How sure the counts are ({wording.stamp(replays)})."
    return Table(caption, pd.DataFrame(rows), notes, {"Longest added delay (s)": ".1f"})


def causes_table(replays: DeviceComparison) -> Table:
    frame = replays.causes.rename_axis(index="Rhythm", columns=None).reset_index()
    caption = f"Needless therapies, by the label of their rhythm ({wording.stamp(replays)})."
    note = "Where a database labels only beats, the label is the commonest of the last eight."
    return Table(caption, frame, [note])


def cost_table(replays: DeviceComparison) -> Table:
    costs = (
        replays.summary.reindex(columns=list(_COSTS)).dropna(how="all").dropna(axis=1, how="all")
    )
    frame = costs.rename(columns=_COSTS).rename_axis("Method").reset_index()
    note = (
        "Operations are the additions, multiplications and comparisons that the method needs for "
        "one beat, without filtering or beat detection. Instructions are those of the whole device "
        "on an emulated processor"
    )
    note += "." if "instructions_per_second" in costs else "; add core=cortex_m0plus to count them."
    caption = f"What each method costs a device ({wording.stamp(replays)})."
    return Table(caption, frame, [note], dict.fromkeys(_COSTS.values(), ",.0f"))


def mistakes_table(replays: DeviceComparison) -> Table:
    """Every withheld episode and needless therapy."""
    whose = ["device", "record", "label"]
    episodes = replays.rows("episodes").reindex(columns=[*whose, "start_s", "reason"])
    therapies = replays.rows("therapies").reindex(columns=[*whose, "time_s", "verdict"])
    withheld = episodes[episodes["reason"] == "withheld"].to_numpy().tolist()
    needless = therapies[therapies["verdict"] == "inappropriate"].to_numpy().tolist()
    rows = [*withheld, *needless]
    frame = pd.DataFrame(
        rows[:MOST_ROWS], columns=["Method", "Record", "Label", "Time (s)", "Kind"]
    )
    more = [f"episodes.csv and therapies.csv have all {len(rows):,}."] * (len(rows) > MOST_ROWS)
    return Table("", frame, more, {"Time (s)": ".0f"})


def _avoided(row: Any) -> str:
    if pd.isna(row["avoided"]):
        return MISSING
    by_rate = row["rate_only_inappropriate"]
    text = f"{by_rate - row['inappropriate']:.0f} of {by_rate:.0f} ({row['avoided']:.0%})"
    return text.replace("-", "−")


def _range(row: Any, name: str, scale: float, digits: int = 0) -> str:
    values = [scale * row[f"{name}{end}"] for end in ("", "_low", "_high")]
    value, low, high = (f"{each:,.{digits}f}".replace("-", "−") for each in values)
    if pd.isna(values[0]):
        return MISSING
    return value if pd.isna(values[1]) or low == high else f"{value} ({low} to {high})"
