"""Text and tables in a terminal. No name or number is ever cut, and no text is read as markup."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from egmbench.reports.kit.style import printable

_LONGEST_UNFOLDED = 26
_GAP = 2


def captured(show: Callable[[Console], None]) -> str:
    """What `show` prints, as plain text for a `repr`."""
    buffer = io.StringIO()
    show(Console(file=buffer, width=80, color_system=None, force_jupyter=False))
    return buffer.getvalue().strip()


def say(console: Console, text: str, style: str = "", bullet: str = "") -> None:
    """Piped text keeps a paragraph on one line, for grep; a terminal gets it broken at spaces."""
    line = Text(printable(text), style)
    if not console.is_terminal:
        console.print(Text(bullet) + line, soft_wrap=True)
        return
    for at, part in enumerate(line.wrap(console, console.width - len(bullet), overflow="fold")):
        part.rstrip()
        console.print(Text(" " * len(bullet) if at else bullet) + part, soft_wrap=True)


def say_command(console: Console, command: str) -> None:
    """On one line however long, so that it can be copied."""
    console.print(Text(f"  {printable(command)}", "cyan"), soft_wrap=True)


def show_table(
    console: Console,
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    text_columns: Sequence[int] = (1,),
    rule_after: int = 0,
) -> None:
    """Text wraps at its spaces. Where that is not enough, the table grows past the console.

    A line is drawn after the first `rule_after` rows.
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    columns = [[*header.split("\n"), *rest] for header, *rest in zip(headers, *cells, strict=True)]
    widths = [max(map(cell_len, column)) for column in columns]
    for at in text_columns:
        excess = sum(widths) + _GAP * (len(widths) - 1) - console.width
        longest_word = max(cell_len(word) for cell in columns[at] for word in cell.split())
        if headers[at] == "conditions":  # these may hold a path
            longest_word = min(longest_word, _LONGEST_UNFOLDED)
        widths[at] = max(longest_word, widths[at] - max(0, excess))
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 0, 0, _GAP - 1))
    table.width = sum(widths) + _GAP * (len(widths) - 1)
    for at, (header, width) in enumerate(zip(headers, widths, strict=True)):
        table.add_column(
            Text(printable(header)),
            justify="left" if at in text_columns else "right",
            width=width,
            overflow="fold",
        )
    for number, row in enumerate(cells, 1):
        table.add_row(*map(Text, row), end_section=number == rule_after)
    console.print(table, crop=False)


def say_report(console: Console, page: Path) -> None:
    console.print(Text.assemble("Report: ", (printable(str(page)), "bold")), soft_wrap=True)


def show_files(console: Console, files: Sequence[Path]) -> None:
    """The page, which comes first in `files`, and what lies beside it."""
    if not files:
        return
    report, *others = files
    inside = (path.relative_to(report.parent).parts for path in others)
    names = dict.fromkeys(parts[0] + "/" * (len(parts) > 1) for parts in inside)
    console.print()
    say_report(console, report)
    say(console, f"Beside it: {' '.join(names)}", "dim")
