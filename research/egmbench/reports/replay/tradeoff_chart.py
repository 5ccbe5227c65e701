"""Withheld or late against avoided therapies, as each method's threshold moves."""

from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.therapies import DeviceComparison
from egmbench.reports.kit import style
from egmbench.reports.kit.drawing import Drawing
from egmbench.reports.kit.phrases import shortened
from egmbench.reports.replay import wording

_MOST_METHODS = 10


def is_worth_drawing(devices: DeviceComparison) -> bool:
    methods = devices.ranked_methods
    return bool(len(methods) and methods["rate_only_inappropriate"].any())


def tradeoff_chart(devices: DeviceComparison) -> Drawing:
    from matplotlib.ticker import MaxNLocator

    methods = devices.ranked_methods[:_MOST_METHODS]
    controls = devices.summary[(devices.summary["role"] == CONTROL)].dropna(subset="rank")
    by_rate, needed = methods.iloc[0][["rate_only_inappropriate", "rate_only_treated"]]
    palette, labels = style.Palette(methods.index), shortened(list(methods.index))
    legend_pt = 40 + max(map(style.text_width, [*labels, "onset_stability"]))
    sizes = {"left": 44, "width": 270, "below": 36, "height": 220, "right": legend_pt}
    with style.chart(wording.stamp(devices), **sizes) as (figure, axes):
        for label, (name, row) in zip(labels, methods.iterrows(), strict=True):
            curve, colour = devices.tradeoff.query("device == @name"), palette.colours[name]
            missed = curve["withheld"] + curve["late"].fillna(0)
            axes.plot(missed, by_rate - curve["inappropriate"], ".-", color=colour, lw=1)
            point = row["withheld_or_late"], by_rate - row["inappropriate"]
            axes.plot(*point, palette.markers[name], color=colour, ms=8, mec="white", label=label)
        for marker, (name, row) in zip("*h", controls.sort_index().iterrows(), strict=False):
            point = row["withheld_or_late"], by_rate - row["inappropriate"]
            axes.plot(*point, marker, color=style.MUTED, ms=9, label=name)
        of_needed = f"of {needed:.0f}" if needed else "though none was needed"
        axes.set_xlabel(f"Needed therapies withheld or late, {of_needed}")
        axes.set_ylabel(f"Needless therapies avoided, of {by_rate:.0f}")
        axes.set_xlim(-0.04 * (right := max(1.2, axes.get_xlim()[1])), right)
        axes.set_ylim(top=1.04 * by_rate)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0.2)
        return Drawing.of(figure)
