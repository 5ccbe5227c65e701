"""A finished figure: SVG for the page, and PDF for a paper."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING

from egmbench.reports.kit import style
from egmbench.reports.kit.outputs import Files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ONE_COLUMN_IN, TWO_COLUMNS_IN = 3.5, 7.16  # IEEE's, and within 2% of most journals'
_SMALLEST_TEXT_PT = 5.5


@dataclass(frozen=True)
class Drawing:
    svg: str
    pdf: bytes

    @classmethod
    def of(cls, figure: "Figure") -> "Drawing":
        """Call it inside the `style.figure` block."""
        svg = style.svg(figure)
        figure.set_layout_engine("none")  # the SVG has settled it
        return cls(svg, pdf(figure))

    def files(self, stem: str) -> Files:
        return {f"{stem}.svg": self.svg, f"{stem}.pdf": self.pdf}


def pdf(figure: "Figure") -> bytes:
    """One column wide if its text stays legible, and else two. Its fonts are embedded."""
    from pypdf import PdfWriter

    width_in = figure.get_figwidth()
    narrow = style.FONT_PT * ONE_COLUMN_IN / width_in >= _SMALLEST_TEXT_PT
    drawn, scaled = io.BytesIO(), io.BytesIO()
    unstamped = dict.fromkeys(("CreationDate", "Creator", "Producer"))
    figure.savefig(drawn, format="pdf", metadata=unstamped)
    # savefig cannot scale a figure together with its text.
    writer = PdfWriter(clone_from=drawn)
    writer.pages[0].scale_by((ONE_COLUMN_IN if narrow else TWO_COLUMNS_IN) / width_in)
    writer.pages[0].compress_content_streams()
    writer.write(scaled)
    return scaled.getvalue()
