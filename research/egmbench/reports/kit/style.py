"""Colours, and the look of every Matplotlib figure. Matplotlib is imported on first use."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import cycle
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings, filterwarnings

from markupsafe import Markup

from egmbench.hashing import digest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From the palettes of Okabe and Ito and of Paul Tol, which are made for colour-blind readers.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"),
    *("#d55e00", "#332288", "#999933", "#882255", "#44aa99"),
)
MARKERS = "osD^vPX"  # seven against ten colours, so that 70 methods all look different
INK, MUTED, GREY, RULE = "#1c2127", "#59636e", "#a3abb4", "#e3e7eb"
FONT_PT, LINE_PT = 9, 11.5
FONTS = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif"

_STYLE: Any = {
    "font.size": FONT_PT,
    "text.color": INK,
    "text.parse_math": False,  # a name with dollar signs stays text
    "pdf.fonttype": 42,  # TrueType; journals refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "egmbench",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.titlesize": FONT_PT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})".replace("#", ""),
    "grid.color": RULE,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}


class Palette:
    """A colour and a marker for each method, the same in every figure of one report."""

    def __init__(self, methods: Iterable[str]) -> None:
        ordered = sorted(set(methods))
        self.colours = dict(zip(ordered, cycle(PALETTE)))
        self.markers = dict(zip(ordered, cycle(MARKERS)))


@contextmanager
def figure(width_in: float, height_in: float, **options: Any) -> Iterator["Figure"]:
    """A figure in the project's style, whatever the user's own. Finish it inside the block."""
    import matplotlib
    from matplotlib.figure import Figure

    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")  # the viewer's fonts draw the text
        yield Figure(figsize=(width_in, height_in), dpi=72, **options)


@contextmanager
def chart(
    stamp: str,
    *,
    left: float,
    width: float,
    below: float,
    height: float,
    right: float = 10,
    above: float = 0,
) -> Iterator[tuple["Figure", "Axes"]]:
    """One pair of axes, `width` by `height` points, under a line that says what the data is.

    The other sizes are its margins. Setting them takes half the time of an automatic layout.
    """
    across = left + width + right
    title = wrapped(stamp, across - 8)
    up = below + height + above + 10 + LINE_PT * len(title)
    with figure(across / 72, up / 72) as drawn:
        drawn.text(4 / across, 1 - 2 / up, "\n".join(title), va="top", color=MUTED)
        yield drawn, drawn.add_axes((left / across, below / up, width / across, height / up))


def beside(axes: "Axes", distance_pt: float) -> "Axes":
    """Another pair of axes of the same size, so far to the right."""
    drawn: Any = axes.figure
    left, bottom, width, height = axes.get_position().bounds
    return drawn.add_axes((left + distance_pt / 72 / drawn.get_figwidth(), bottom, width, height))


def svg(drawn: "Figure") -> str:
    """The figure with editable text. The same figure always gives the same bytes."""
    buffer = io.StringIO()
    unstamped = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    drawn.savefig(buffer, format="svg", metadata=unstamped)
    text = buffer.getvalue()
    text = re.sub(r"'DejaVu Sans',[^;\"]*sans-serif", FONTS, text[text.index("<svg") :])
    return printable(re.sub(r"<style.*?</style>", "", text, flags=re.DOTALL))


def inline(drawing: str) -> Markup:
    """One of our own SVGs for a page, on which its ids must not meet those of another."""
    prefix = f"s{digest(drawing)[:6]}-"

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|xlink:href="#|url\(#)', rf"\g<1>{prefix}", tag[0])

    return Markup(re.sub(r"<[^>]+>", renamed, drawing))


def printable(text: str) -> str:
    """Without the control characters that XML forbids and that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", " ", text)


def wrapped(text: str, width_pt: float) -> list[str]:
    """Lines that fit the width, broken at spaces."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}") <= width_pt:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = FONT_PT) -> float:
    """In the units of `size`, for the widest font that a viewer may choose."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family="DejaVu Sans", size=size)
    with catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")
        return text_to_path.get_text_width_height_descent(" ".join(text.split()), font, False)[0]
