"""A sweep of `therapy` or `rule`, as one table and one picture."""

from typing import Any

import pandas as pd

from egmbench.analysis.therapy_sweeps import TherapySweep
from egmbench.reports.kit import style
from egmbench.reports.kit.drawing import Drawing
from egmbench.reports.kit.phrases import shortened
from egmbench.reports.kit.tables import Table
from egmbench.reports.replay import tables, wording

_UNTREATED = "untreated by rate alone"
_MOST_LINES = 14
_PANELS = ("Needless therapies", "Withheld or late", "Episodes untreated or late, in all")
CELLS = "A cell has the withheld or late therapies, and after the stroke the needless ones."
_YARDSTICK = (
    "Withheld and late are counted against rate alone with the same therapy settings. A setting "
    f"that treats less also withholds less, so read them beside the episodes {_UNTREATED}."
)


def stamp(sweep: TherapySweep) -> str:
    return wording.stamp(sweep.comparisons[0], sweep.key)


def finding(sweep: TherapySweep) -> str:
    """Among several methods, the one with the fewest mistakes. For one, the range of them."""
    table = sweep.table[~sweep.table["control"]]
    if (methods := [name for name in sweep.series if name in set(table["series"])])[1:]:
        text = f"Over all {len(sweep.values)} settings, {methods[0]} ranks first among the methods."
        told = [
            each for each in sweep.comparisons if len(each.ranked_methods) > len(each.rivals) + 1
        ]
        if len(sweep.comparisons) == len(sweep.values) and not told:
            text += " At no setting is the first method shown to be better than another."
        elif len(sweep.comparisons) == len(sweep.values):
            text += " The report says which differences hold at each setting."
        return text
    if not methods:
        return "No method was replayed on every record."
    missed = table["episodes"] - table["treated"] + table["late"].fillna(0)
    return (
        f"With {methods[0]}, the needless therapies range from {table['inappropriate'].min():.0f} "
        f"to {table['inappropriate'].max():.0f}, and the episodes that are untreated or late from "
        f"{missed.min():.0f} to {missed.max():.0f}."
    )


def sweep_table(sweep: TherapySweep) -> Table:
    """The longer of the two lists runs down the page."""
    rows = sweep.table.to_dict("records")
    cells = {name: dict.fromkeys(sweep.values) for name in [*sweep.series, _UNTREATED]}
    untreated: dict[str, set[float]] = {value: set() for value in sweep.values}
    for row in rows:
        cells[row["series"]][row["value"]] = tables.mistakes_cell(row)
        untreated[row["value"]].add(row["episodes"] - row["needed"])
    for value, counts in untreated.items():
        span = " to ".join(dict.fromkeys(f"{end(counts):.0f}" for end in (min, max)))
        cells[_UNTREATED][value] = f"{span} of {rows[0]['episodes']:.0f}"
    frame = pd.DataFrame(cells)
    if not sweep.table["episodes"].any():
        frame = frame.drop(columns=_UNTREATED)
    if len(sweep.values) < len(sweep.series):
        frame = frame.T.add_prefix(f"{sweep.key.partition('.')[2]}=").rename_axis("Method")
    else:
        frame = frame.rename_axis(sweep.key)
    notes = [
        CELLS,
        _YARDSTICK,
        "Choosing a setting by these counts flatters it; egmbench tune does not.",
    ]
    return Table(f"The mistakes at each {sweep.key} ({stamp(sweep)}).", frame.reset_index(), notes)


def sweep_chart(sweep: TherapySweep) -> Drawing:
    from matplotlib.ticker import MaxNLocator

    table, names = sweep.table, sweep.series[:_MOST_LINES]
    numbers = pd.to_numeric(pd.Series(sweep.values), errors="coerce")
    places = dict(
        zip(sweep.values, numbers if numbers.notna().all() else numbers.index, strict=True)
    )
    missed = table["episodes"] - table["treated"] + table["late"].fillna(0)
    counts = (table["inappropriate"], table["withheld_or_late"], missed)
    palette, labels = style.Palette(names), shortened(names)
    legend_pt = 44 + max(map(style.text_width, labels))
    sizes = {"left": 30, "width": 170, "below": 38, "height": 170, "above": 16}
    with style.chart(stamp(sweep), **sizes, right=2 * 205 + legend_pt) as (figure, first):
        panels = [first, *(style.beside(first, 205 * at) for at in (1, 2))]
        for axes, title, values in zip(panels, _PANELS, counts, strict=True):
            for name, label in zip(names, labels, strict=True):
                own = table["series"] == name
                line = "--" if table.loc[own, "control"].any() else "-"
                look: dict[str, Any] = {
                    "color": palette.colours[name],
                    "marker": palette.markers[name],
                    "ms": 4,
                }
                axes.plot(
                    table.loc[own, "value"].map(places), values[own], line, label=label, **look
                )
            axes.set(
                title=title,
                xlabel=sweep.key,
                ylim=(-0.04 * (top := max(1, values.max())), 1.06 * top),
            )
            axes.yaxis.set_major_locator(MaxNLocator(integer=True))
            if len(places) <= 6 or numbers.isna().any():
                axes.set_xticks(list(places.values()), list(places))
        panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1))
        return Drawing.of(figure)
