"""The figures of one comparison: ROC curves, each patient's score, ranks and differences."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from egmbench.analysis.beat_ranking import rate_only_rows, roc_curves
from egmbench.analysis.controls import RATE_ONLY
from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.ranking import Ranking
from egmbench.reports.cohort.words import control_wording, pair_wording
from egmbench.reports.kit import style
from egmbench.reports.kit.captions import stamp
from egmbench.reports.kit.drawing import Drawing
from egmbench.reports.kit.phrases import percent, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MAPPED = 60  # patients
_CURVE_POINTS = 300
_CELL_WIDTH, _ROW = 30, 14
# One hue from dark to light, which no method has: it needs no colour vision and prints in grey.
_SHADES = ((0, "#262c42"), (0.6, "#6c7596"), (0.9, "#c8cdde"), (1, "#f6f7fb"))


def with_a_curve(ranking: Ranking) -> list[str]:
    """The featured configurations that are ranked and whose beats' scores are known."""
    known = ranking.mean("specificity_at_95").notna()
    return [name for name in ranking.featured if name in ranking.ranked and known[name]]


def roc(ranking: Ranking, palette: style.Palette) -> Drawing:
    """The cohort's ROC curves, with each method's own threshold as a marker on its curve."""
    names, summary = with_a_curve(ranking), ranking.summary
    curves = dict(roc_curves(ranking.compared[ranking.compared["name"].isin(names)]))
    lines = []
    for name, key in zip(names, shortened(names), strict=True):
        method = summary.loc[name, "method"]
        look = {"color": palette.colours[method], "marker": palette.markers[method]}
        lines.append((key, curves[name], summary.loc[name], look))
    for _, curve in roc_curves(rate_only_rows(ranking)):
        look = {"color": style.INK, "marker": "*", "ls": ":"}
        lines.append(
            (control_wording.RATE_ALONE, curve, ranking.controls_in(CONTROL).loc[RATE_ONLY], look)
        )
    # Only the corner in which the methods work is drawn, or good ones would all look alike.
    worst = 100 * (1 - summary.loc[names, ["sensitivity", "specificity"]].min(axis=None))
    reach = next((end for end in (5, 10, 20, 50) if 1.5 * worst <= end), 100)
    right = max(style.text_width(key) for key, *_ in lines) + 44
    size = {
        "left": 42,
        "width": 215,
        "below": 34,
        "height": max(215, 15 * len(lines)),
        "right": right,
    }
    with style.chart(stamp(ranking.group), **size) as (figure, axes):
        handles = []
        for at, (_, curve, own, look) in enumerate(lines):
            layer: Any = {"zorder": 3 - at / 100, **look}
            axes.plot(*_thinned(curve, reach).T, lw=1.2, **layer | {"marker": ""})
            point = 100 * own["specificity"], 100 * own["sensitivity"]
            large = 11 if look["marker"] == "*" else 7
            handles += axes.plot(
                *point, ms=large, mec="white", mew=0.6, **layer | {"zorder": 4 - at / 100}
            )
        axes.plot([100, 0], [0, 100], color=style.GREY, lw=0.8, ls="--")
        axes.set(xlim=(100 + reach / 40, 100 - reach), ylim=(100 - reach, 100 + reach / 40))
        axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
        axes.set_xlabel("Specificity: normal beats called normal (%)")
        axes.set_ylabel("Sensitivity: abnormal beats caught (%)")
        axes.legend(
            handles,
            [key for key, *_ in lines],
            loc="upper left",
            bbox_to_anchor=(1, 1.02),
            borderpad=0,
        )
        return Drawing.of(figure)


def heat_map(ranking: Ranking, _: style.Palette) -> Drawing:
    """Every patient of each featured configuration, the hardest patients first."""
    from matplotlib.colors import LinearSegmentedColormap

    group, solved = ranking.group, ranking.group.rows()
    table = group.scores(solved[solved["name"].isin(ranking.featured)]).unstack("name")
    table = table.sort_index()[ranking.featured]
    table = table.loc[table.mean(axis=1).sort_values(kind="stable").index[:MOST_MAPPED]]
    failures = group.rows(status="failed")
    failed = set(zip(failures["patient"], failures["name"], strict=True))
    names = shortened(ranking.featured)
    longest = max(map(style.text_width, names))
    cell = max(_CELL_WIDTH, min(longest + 6, 300 / len(names)))
    upright = longest + 6 > cell
    left, width = max(map(style.text_width, table.index)) + 28, cell * len(names)
    size = {"left": left, "width": width, "right": max(10, 280 - left - width), "below": 50}
    size |= {"height": _ROW * len(table), "above": (longest if upright else 10) + 4}
    with style.chart(stamp(group), **size) as (figure, axes):
        shades = LinearSegmentedColormap.from_list("scores", _SHADES)
        xs, ys = np.arange(len(names)), np.arange(len(table))
        edges = np.arange(len(names) + 1) - 0.5, np.arange(len(table) + 1) - 0.5
        mesh = axes.pcolormesh(
            *edges, 100 * table, cmap=shades, vmin=50, vmax=100, ec="white", lw=0.5
        )
        for (row, column), score in np.ndenumerate(table):
            broke = (table.index[row], table.columns[column]) in failed
            ink = "white" if score < 0.82 else "black"
            text = "failed" if broke else percent(score)
            axes.text(column, row, text, ha="center", va="center_baseline", color=ink, size=8)
        axes.set_xticks(xs, names, rotation=90 * upright, color=style.INK)
        axes.set_yticks(ys, list(map(style.printable, table.index)), color=style.INK)
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.set(ylabel="Patient", ylim=(len(table) - 0.5, -0.5), frame_on=False)
        axes.grid(visible=False)
        key = axes.inset_axes((0, -16 / size["height"], 150 / width, 7 / size["height"]))
        bar = figure.colorbar(mesh, key, orientation="horizontal", label="Balanced accuracy (%)")
        if bar.solids:
            bar.solids.set(rasterized=False, edgecolor="face")
        return Drawing.of(figure)


def critical_difference(ranking: Ranking, palette: style.Palette) -> Drawing:
    """A row for each method, so that long names fit; the bars are from Wilcoxon with Holm."""
    shown = ranking.summary.loc[[name for name in ranking.featured if name in ranking.ranked]]
    shown = shown.sort_values("mean_rank", kind="stable")
    ordered = list(shown.index)
    names, cliques = shortened(ordered), ranking.cliques(ordered)
    size = {"left": max(map(style.text_width, names)) + 14, "width": 230, "below": 34}
    size |= {"height": 20 * len(shown), "right": 16 + 8 * len(cliques)}
    with style.chart(stamp(ranking.group), **size) as (figure, axes):
        colours = list(shown["method"].map(palette.colours))
        axes.scatter(
            shown["mean_rank"], range(len(shown)), c=colours, s=45, clip_on=False, zorder=3
        )
        beside: Any = {"transform": axes.get_yaxis_transform(), "clip_on": False, "scalex": False}
        for at, clique in enumerate(cliques):
            ends = [ordered.index(clique[0]) - 0.15, ordered.index(clique[-1]) + 0.15]
            axes.plot([1.045 + 0.035 * at] * 2, ends, color=style.INK, lw=3, **beside)
        _name_rows(axes, names)
        axes.grid(axis="y", visible=True)
        axes.set(
            xlim=(0.8, len(ranking.ranked) + 0.2), xlabel="Mean rank over patients (1 is best)"
        )
        axes.locator_params(axis="x", integer=True, nbins=8)
        return Drawing.of(figure)


def leaders_pairs(ranking: Ranking) -> pd.DataFrame:
    """The leader against each other featured configuration."""
    pairs = ranking.pairs
    return pairs[pairs["first"].isin(ranking.featured[:1]) & pairs["second"].isin(ranking.featured)]


def differences(ranking: Ranking, palette: style.Palette) -> Drawing:
    """The leader minus each other featured configuration, patient by patient."""
    pairs = leaders_pairs(ranking)
    leader, *names = shortened([ranking.featured[0], *pairs["second"]])
    size = {"left": max(map(style.text_width, names)) + 14, "width": 216, "right": 86}
    size |= {"below": 46, "height": 24 * len(pairs) + 6}
    with style.chart(stamp(ranking.group), **size) as (figure, axes):
        marks = pair_wording.footnote_marks(pairs)
        for row, (pair, mark) in enumerate(zip(pairs.itertuples(), marks, strict=True)):
            colour = palette.colours[ranking.summary.loc[pair.second, "method"]]
            spread = row + np.linspace(-0.28, 0.28, len(pair.differences))
            axes.plot(100 * pair.differences, spread, "o", ms=3.5, mew=0, alpha=0.65, color=colour)
            outcome = ("differs" if pair.better else "cannot tell") + mark
            draw_difference(axes, row, pair, outcome, style.INK, marker="|", ms=10, mew=2)
        difference_axes(axes, names, leader)
        return Drawing.of(figure)


def draw_difference(
    axes: "Axes", row: int, pair: Any, outcome: str, colour: str, **look: Any
) -> None:
    """A pair's mean difference and its interval, with the outcome to the right of the axes."""
    axes.plot([100 * pair.difference_low, 100 * pair.difference_high], [row, row], color=colour)
    axes.plot(100 * pair.difference, row, color=colour, **look)
    axes.text(1.03, row, outcome, transform=axes.get_yaxis_transform(), va="center")


def difference_axes(axes: "Axes", rows: list[str], leader: str) -> None:
    axes.axvline(0, color=style.INK, lw=0.8, zorder=1.5)
    _name_rows(axes, rows)
    axes.locator_params(axis="x", nbins=5)
    whose = leader if style.text_width(leader) < 150 else "the leader"
    axes.set_xlabel(f"Advantage of {whose}\n(points of balanced accuracy)")


def score_axis(axes: "Axes", headroom: float = 0.04) -> None:
    """Balanced accuracy, with room above 100% but no tick there."""
    low, high = axes.get_ylim()
    low = min(low, high - 4)
    axes.set_ylim(low, high + headroom * (high - low))
    axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
    low, high = axes.get_ylim()
    axes.set_yticks([tick for tick in axes.get_yticks() if max(low, 0) <= tick <= min(high, 100)])
    axes.set_ylabel("Balanced accuracy (%)")


def _name_rows(axes: "Axes", names: list[str]) -> None:
    axes.set_yticks(range(len(names)), names, color=style.INK)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)


def _thinned(curve: pd.DataFrame, reach: float) -> np.ndarray:
    """The points at which the curve has moved on visibly, in percent. `reach` is an axis's span."""
    points = 100 * curve[["specificity", "sensitivity"]].to_numpy()
    steps = np.floor((points[:, 0] - points[:, 1]) * _CURVE_POINTS / reach)
    moved = np.diff(steps, prepend=-np.inf) > 0
    return points[moved | np.roll(moved, -1)]
