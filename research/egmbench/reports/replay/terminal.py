"""What `egmbench replay` prints: the answer, the counts, and then what qualifies them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from rich.console import Console

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted
from egmbench.reports.kit.tables import Table
from egmbench.reports.kit.terminal import say, show_files, show_table
from egmbench.reports.replay import tables, wording

_MOST_COMPARISONS, _MOST_ROWS, _MOST_CAUSES = 8, 24, 5


def show(console: Console, comparisons: Sequence[DeviceComparison], files: Sequence[Path]) -> None:
    alone = len(comparisons) == 1
    for replays in comparisons[:_MOST_COMPARISONS]:
        console.print()
        say(console, f"Replay of {captions.title(replays.group)}", "bold")
        say(console, f"In this device, {wording.programming(replays)}.", "dim")
        for finding in wording.findings(replays) if alone else ():
            console.print()
            say(console, finding)
        console.print()
        _show(console, tables.counts_table(replays))
    if len(comparisons) > _MOST_COMPARISONS:
        say(console, f"replay.csv has all {counted(len(comparisons), 'comparison')}.")
    say(console, f"{wording.TERMS} {wording.CONTROLS}", "dim")
    console.print()
    notes = [note for replays in comparisons for note in wording.cautions(replays)]
    for note in dict.fromkeys([*_details(comparisons[0]), *notes] if alone else notes):
        say(console, note, bullet="- ")
    if cached := captions.from_the_cache(each.group for each in comparisons):
        say(console, cached, bullet="- ")
    show_files(console, files)


def _show(console: Console, table: Table) -> None:
    if len(table.frame):
        headers = [header.lower() for header in table.headers]
        show_table(console, headers, table.cells[:_MOST_ROWS], text_columns=(0,))
    if len(table.frame) > _MOST_ROWS:
        say(console, f"replay.csv has all {len(table.frame)} rows.", "dim")


def _details(replays: DeviceComparison) -> list[str]:
    """The trade-off, the causes and the cost, each in a sentence. The page has them in full."""
    found, methods = [], replays.ranked_methods
    curve = replays.tradeoff[replays.tradeoff["device"].isin(methods.index[:1])]
    if len(curve) and curve["avoided"].notna().all():
        lenient, strict = curve.iloc[0], curve.iloc[-1]
        found.append(
            f"At its most lenient threshold, {strict['device']} {_outcome(lenient)}. At its "
            f"strictest, it {_outcome(strict)}. protocol.sensitivity makes it stricter."
        )
    if RATE_ONLY in replays.causes and (causes := replays.causes[RATE_ONLY]).any():
        largest = causes[causes > 0].nlargest(_MOST_CAUSES)
        rhythms = ", ".join(f"{label} ({count})" for label, count in largest.items())
        found.append(f"The needless therapies of rate alone come in these rhythms: {rhythms}.")
    costs = tables.cost_table(replays).frame.set_index("Method")
    for unit, values in costs.items():
        each = (f"{name} {value:,.0f}" for name, value in values.dropna()[:_MOST_CAUSES].items())
        found.append(f"{unit}: {', '.join(each)}.")
    return found


def _outcome(point: pd.Series) -> str:
    avoided = point["rate_only_inappropriate"] - point["inappropriate"]
    needless = wording.therapies(avoided, "needless")
    return f"withholds {wording.therapies(point['withheld'], 'needed')} and avoids {needless}"
