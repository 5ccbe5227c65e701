"""Safety, benefit and cost of every device in one picture, at up to three settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.reports.kit import style
from egmbench.reports.kit.drawing import Drawing
from egmbench.reports.kit.phrases import shortened

MOST_SETTINGS = 3
_MOST_ROWS = 16
_COSTS = {
    "instructions_per_second": "Cost: instructions a second",
    "ops_total": "Cost: operations a beat",
}


def overview_chart(settings: Mapping[str, DeviceComparison], stamp: str) -> Drawing:
    """`settings` names each comparison for the legend."""
    from matplotlib.ticker import MaxNLocator

    summaries = {
        name: each.summary[each.summary["rank"].notna()].drop(RATE_ONLY, errors="ignore")
        for name, each in settings.items()
    }
    every = pd.concat(summaries.values())
    totals = every.groupby(level=0, sort=False)[["withheld_or_late", "inappropriate"]].sum()
    names = list(totals.sort_values(list(totals), kind="stable").index[:_MOST_ROWS])
    labels, rows = shortened(names), np.arange(len(names))
    left = 14 + max(map(style.text_width, labels))
    sizes = {"left": left, "width": 150, "below": 26 + 13 * len(summaries), "above": 16}
    with style.chart(stamp, **sizes, height=24 * len(names), right=2 * 175 + 26) as (
        figure,
        safety,
    ):
        benefit, cost = (style.beside(safety, 175 * at) for at in (1, 2))
        for at, (setting, summary) in enumerate(summaries.items()):
            own, ys = summary.reindex(names), rows + 0.25 * (at - (len(summaries) - 1) / 2)
            needed, needless = own[["rate_only_treated", "rate_only_inappropriate"]].max()
            label = f"{setting}rate alone gives {needed:.0f} needed and {needless:.0f} needless"
            look: dict[str, Any] = {"color": style.PALETTE[at], "ms": 5, "clip_on": False}
            missed = own["withheld_or_late"].where(own["rate_only_treated"] > 0)
            safety.plot(missed, ys, style.MARKERS[at], label=label, **look)
            low, high = 100 * own["avoided_low"], 100 * own["avoided_high"]
            benefit.hlines(ys, low, high, style.PALETTE[at], lw=0.7)
            benefit.plot(100 * own["avoided"], ys, style.MARKERS[at], **look)
        safety.set(
            title="Safety: withheld or late",
            xlim=(0, 1.05 * max(1, every["withheld_or_late"].max())),
        )
        safety.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        lowest = min(0, 100 * every["avoided"].fillna(0).min())
        benefit.set(title="Benefit: needless avoided (%)", xlim=(lowest, 100))
        _costs(cost, every, names)
        for axes in (safety, benefit, cost):
            axes.set_yticks(rows, labels if axes is safety else [""] * len(rows))
            axes.set_ylim(len(rows) - 0.5, -0.5)
            axes.tick_params(axis="y", length=0, pad=6, labelcolor=style.INK)
        figure.legend(loc="lower left", borderpad=0, labelspacing=0.3, handletextpad=0.2)
        return Drawing.of(figure)


def _costs(axes: Any, every: pd.DataFrame, names: list[str]) -> None:
    from matplotlib.ticker import NullFormatter, StrMethodFormatter

    known = [name for name in _COSTS if name in every and every[name].notna().any()]
    if not known:
        axes.set_visible(False)
        return
    costs = every[known[0]].groupby(level=0).mean().reindex(names)
    axes.plot(costs, range(len(names)), "o", color=style.MUTED, ms=5)
    limits = 10 ** np.floor(np.log10(costs.min())), 10 ** np.floor(np.log10(costs.max()) + 1)
    axes.set(title=_COSTS[known[0]], xscale="log", xlim=limits)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
