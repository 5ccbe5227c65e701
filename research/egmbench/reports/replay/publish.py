"""From runs to every output of `replay`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd
from rich.console import Console

from egmbench.analysis.grouping import grouped
from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_frames import beat_frame, frames
from egmbench.evaluation.episodes.setup import WRONG_CHAMBER
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.reports.kit.outputs import Files
from egmbench.reports.kit.publishing import FigureCache, write_report
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.kit.style import printable
from egmbench.reports.kit.tables import csv_text
from egmbench.reports.kit.terminal import captured
from egmbench.reports.replay import pacemaker, page, terminal
from egmbench.reports.replay.annotations import annotation_files
from egmbench.reports.replay.layout import Layout
from egmbench.reports.replay.methods_paragraph import methods_paragraph
from egmbench.reports.replay.sweep import sweep_table

_CSV_FILES = {"summary": "replay"} | {
    name: f"replay_{name}" for name in ("patients", "skipped", "databases", "pairs")
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Replay:
    """The results of `replay`, as pandas data frames.

    Printing it gives the text that the command prints. docs/reference/replay.md describes the
    columns.

    Attributes
    ----------
    summary
        A row for each configuration or control, best first, as in replay.csv.
    episodes
        A row for each of those and each sustained ventricular episode.
    therapies
        A row for each of those and each therapy that it gave.
    tradeoff
        Each configuration's counts at thresholds that withhold more, and less.
    patients
        The counts of each record.
    skipped
        A row for each record that was skipped or failed, with the reason.
    files
        The path of every file that was written, the page first.
    databases
        The rows of `summary` for each member of a pool.
    pairs
        For each pair of rows and each kind of mistake, the test of their difference.

    Examples
    --------
    >>> found = egmbench.replay("dataset.patients=3", methods=["cwa"])
    >>> int(found.summary.set_index("method").withheld["rate_only"])
    0
    """

    summary: pd.DataFrame
    episodes: pd.DataFrame
    therapies: pd.DataFrame
    tradeoff: pd.DataFrame
    patients: pd.DataFrame
    skipped: pd.DataFrame
    files: tuple[Path, ...]
    databases: pd.DataFrame = field(default_factory=pd.DataFrame)
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame)
    _layout: Layout = field(default_factory=lambda: Layout(()))

    @cached_property
    def beats(self) -> pd.DataFrame:
        """A row for each configuration or control and each sensed beat. It is made on first use.

        `score` is missing where the method made no call. `step` is what the device did: `wait`,
        `withhold`, `treat_vt`, `treat_vf`, or `end` when a detection is over.
        """
        return beat_frame(self._layout.comparisons)

    def __repr__(self) -> str:
        return captured(lambda console: show(self, console))

    def _repr_html_(self) -> str:
        return page.for_a_notebook(self._layout)


def show(replay: Replay, console: Console) -> None:
    terminal.show(console, replay._layout, replay.files)


def publish(
    runs: Sequence[Run], output_dir: Path, location: Sequence[str] = (), save_beats: bool = False
) -> Replay:
    """`location` holds the overrides with which another command finds the same stored runs."""
    groups = grouped([run for run in runs if run.task is EPISODES])
    layout = Layout(list(map(DeviceComparison, groups)))
    tables = frames(layout.comparisons)
    if wrong := {e.group.number: WRONG_CHAMBER for e in layout.comparisons if e.in_wrong_chamber}:
        tables = {k: v.assign(caution=v["comparison"].map(wrong)) for k, v in tables.items()}
    contents: Files = {f"{_CSV_FILES.get(k, k)}.csv": csv_text(v) for k, v in tables.items()}
    if save_beats:
        contents["replay_beats.csv"] = csv_text(beat_frame(layout.comparisons))
    contents |= _for_a_paper(layout)
    for devices in layout.comparisons:
        contents |= annotation_files(devices, layout.suffixes[devices])

    def draw(figures: FigureCache) -> Files:
        # Every command leaves a report.html to open, but this one replaces no other's.
        is_taken = (output_dir / "report.html").exists()
        names = ["replay.html"] if is_taken else ["replay.html", "report.html"]
        return dict.fromkeys(names, page.report(layout, figures, location))

    shown = [run for group in groups for run in group.runs["run"]]
    files = write_report(output_dir, shown, contents, draw, "replay")
    return Replay(**tables, files=files, _layout=layout)


def _for_a_paper(layout: Layout) -> Files:
    files: Files = {}
    for sweep in layout.sweeps:
        suffix = layout.suffixes[sweep.comparisons[0]]
        files |= sweep_table(sweep).files(f"tables/replay-sweep{suffix}")
    for devices, tables in layout.tables.items():
        for name, table in tables.items():
            files |= table.files(f"tables/replay-{name}{layout.suffixes[devices]}")
    for devices in layout.pacemakers:
        counts = pacemaker.counts_table(devices)
        files |= counts.files(f"tables/replay-counts{layout.suffixes[devices]}")
    sources = Bibliography()
    files["tables/replay-methods.txt"] = (
        printable(methods_paragraph(layout.comparisons, sources)) + "\n"
    )
    return files | {"tables/replay-references.bib": sources.bibtex()}
