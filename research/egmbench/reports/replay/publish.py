"""From runs to every output of `replay`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from rich.console import Console

from egmbench.analysis.grouping import grouped
from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_frames import beat_frame, frames
from egmbench.evaluation.results import DeviceLog, Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.files import file_name
from egmbench.recordings.formats.wfdb_writing import annotation_file
from egmbench.reports.kit.outputs import Files
from egmbench.reports.kit.publishing import FigureCache, write_report
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.kit.style import printable
from egmbench.reports.kit.tables import csv_text
from egmbench.reports.kit.terminal import captured
from egmbench.reports.replay import page, terminal

_CSV_FILES = {"summary": "replay", "patients": "replay_patients", "skipped": "replay_skipped"}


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
        Each configuration's counts at stricter and more lenient thresholds.
    patients
        The counts of each record.
    skipped
        A row for each record that was skipped or failed, with the reason.
    files
        The path of every file that was written, the page first.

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
    _comparisons: Sequence[DeviceComparison] = field(default=())

    @cached_property
    def beats(self) -> pd.DataFrame:
        """A row for each configuration or control and each sensed beat. It is made on first use.

        `score` is missing where the method made no call. `step` is what the device did: `wait`,
        `withhold`, `treat_vt`, `treat_vf`, or `end` when a detection is over.
        """
        return beat_frame(self._comparisons)

    def __repr__(self) -> str:
        return captured(lambda console: show(self, console))

    def _repr_html_(self) -> str:
        return page.for_a_notebook(self._comparisons)


def show(replay: Replay, console: Console) -> None:
    terminal.show(console, replay._comparisons, replay.files)


def publish(runs: Sequence[Run], output_dir: Path, location: Sequence[str] = ()) -> Replay:
    """`location` holds the overrides with which another command finds the same stored runs."""
    groups = grouped([run for run in runs if run.task is EPISODES])
    comparisons = list(map(DeviceComparison, groups))
    tables = frames(comparisons)
    contents: Files = {f"{_CSV_FILES.get(k, k)}.csv": csv_text(v) for k, v in tables.items()}
    contents |= _for_a_paper(comparisons)
    for replays in comparisons:
        contents |= _annotations(replays)

    def draw(figures: FigureCache) -> Files:
        # Every command leaves a report.html to open, but this one replaces no other's.
        names = ["replay.html", *["report.html"] * (not (output_dir / "report.html").exists())]
        return dict.fromkeys(names, page.report(comparisons, figures, location))

    shown = [run for group in groups for run in group.runs["run"]]
    files = write_report(output_dir, shown, contents, draw, "replay")
    return Replay(**tables, files=files, _comparisons=comparisons)


def _for_a_paper(comparisons: Sequence[DeviceComparison]) -> Files:
    files: Files = {}
    sources = Bibliography()
    for replays in comparisons[: page.MOST_DETAILED]:
        for name, make in page.TABLES.items():
            if len((table := make(replays)).frame):
                files |= table.files(f"tables/replay-{name}{_suffix(replays)}")
        paragraph = printable(page.methods_paragraph(replays, sources))
        files[f"tables/replay-methods{_suffix(replays)}.txt"] = f"{paragraph}\n"
    return files | {"tables/replay-references.bib": sources.bibtex()}


def _annotations(replays: DeviceComparison) -> Files:
    seeds = replays.replayed.groupby("configuration")["seed"].transform("nunique")
    files: Files = {}
    for row, several in zip(replays.replayed.itertuples(), seeds > 1, strict=True):
        folder = file_name(row.configuration + f" seed={row.seed}" * several + _suffix(replays))
        files[f"annotations/{folder}/{file_name(row.record)}.icd"] = _icd(row.result.replay)
    return files


def _icd(replay: DeviceLog) -> bytes:
    """`N` at each sensed beat, and `[` and `]` around each detection."""
    ends_s = [row[end] for row in replay.therapies for end in ("time_s", "end_s")]
    symbols = np.array(["N"] * len(replay.times_s) + ["[", "]"] * len(replay.therapies))
    samples = np.rint(np.append(replay.times_s, ends_s) * replay.rate_hz).astype(np.int64)
    order = np.argsort(samples, kind="stable")
    annotations = zip(samples[order].tolist(), symbols[order].tolist(), strict=True)
    return annotation_file(annotations, replay.rate_hz)


def _suffix(replays: DeviceComparison) -> str:
    return f"-{replays.group.number}" if replays.group.number > 1 else ""
