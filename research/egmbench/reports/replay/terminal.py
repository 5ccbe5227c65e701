"""What `egmbench replay` prints: the answer, the counts, and the cautions that apply."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich.console import Console

from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_sweeps import TherapySweep
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted, shortened
from egmbench.reports.kit.tables import Table
from egmbench.reports.kit.terminal import say, say_report, show_table
from egmbench.reports.replay import cautions, sweep, tables, wording
from egmbench.reports.replay.layout import Layout

_MOST_COMPARISONS, _MOST_ROWS, _MOST_COLUMNS, _MOST_NOTES = 8, 24, 11, 8
_SHORTER = {"Instructions a second": "instructions\na second", "Current (nA)": "current\n(nA)"}
_SHORTER |= {"Battery (years)": "battery\n(years)", "untreated by rate alone": "untreated\nby rate"}


def show(console: Console, layout: Layout, files: Sequence[Path]) -> None:
    for swept in layout.sweeps[:_MOST_COMPARISONS]:
        _show_sweep(console, swept)
    summed_up = [each for swept in layout.sweeps for each in swept.comparisons]
    single = [each for each in layout.comparisons if each not in summed_up]
    for devices in single[:_MOST_COMPARISONS]:
        _show_comparison(console, devices)
    if max(len(single), len(layout.sweeps)) > _MOST_COMPARISONS:
        say(console, f"replay.csv has all {counted(len(layout.comparisons), 'comparison')}.")
    if captions.from_the_cache(each.group for each in layout.comparisons):
        say(console, "Some results came from the cache; force=true computes all anew.", bullet="- ")
    if any(file.name == "replay_beats.csv" for file in files):
        say(console, "As save_beats asks, replay_beats.csv has every sensed beat.", bullet="- ")
    if files:
        console.print()
        say(console, "The report defines the terms, and explains every mistake.", "dim")
        say_report(console, files[0])


def _show_comparison(console: Console, devices: DeviceComparison) -> None:
    _heading(console, devices, "")
    say(console, " ".join(wording.findings(devices)))
    console.print()
    _show(console, tables.counts_table(devices))
    _notes(console, _cautions(devices))


def _show_sweep(console: Console, swept: TherapySweep) -> None:
    """A caution that does not hold at every setting says where it does."""
    _heading(console, swept.comparisons[0], swept.key)
    say(console, sweep.finding(swept))
    console.print()
    _show(console, sweep.sweep_table(swept))
    say(console, sweep.CELLS, "dim")
    where = defaultdict(list)
    for devices in swept.comparisons:
        own = [e for e in captions.settings_in(devices.group.conditions) if e[:8] == "therapy."]
        for note in _cautions(devices):
            if not note.startswith("Even rate alone"):  # the table has those
                where[note].append(" ".join(own))
    _notes(
        console,
        [note for note, places in where.items() if len(places) == len(swept.comparisons)]
        + [
            f"With {' or '.join(places)}: {note}"
            for note, places in where.items()
            if len(places) < len(swept.comparisons)
        ],
    )


def _heading(console: Console, devices: DeviceComparison, swept: str) -> None:
    console.print()
    say(console, f"Replay of {captions.title(devices.group)}", "bold")
    say(console, f"In this device, {wording.programming(devices, swept)}.", "dim")
    console.print()


def _cautions(devices: DeviceComparison) -> list[str]:
    found = cautions.cautions(devices)
    if warnings := cautions.data_warnings(devices):
        more = f" The report has {len(warnings) - 1} more such warnings." if warnings[1:] else ""
        found.append(warnings[0] + more)
    return found


def _notes(console: Console, notes: Iterable[str]) -> None:
    console.print()
    notes = list(notes)
    for note in notes[:_MOST_NOTES]:
        say(console, note, bullet="- ")
    if len(notes) > _MOST_NOTES:
        say(console, f"The report has {len(notes) - _MOST_NOTES} more cautions.", bullet="- ")


def _show(console: Console, table: Table) -> None:
    if len(table.frame):
        headers = [
            _SHORTER.get(each, each[0].lower() + each[1:]) for each in shortened(table.headers)
        ]
        cells = [row[:_MOST_COLUMNS] for row in table.cells[:_MOST_ROWS]]
        show_table(console, headers[:_MOST_COLUMNS], cells, text_columns=(0,))
    if len(table.frame) > _MOST_ROWS or len(table.headers) > _MOST_COLUMNS:
        say(console, "This is a part of the table. replay.csv has all of it.", "dim")
