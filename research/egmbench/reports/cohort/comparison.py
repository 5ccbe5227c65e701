"""What `compare` and `report` give back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd
from rich.console import Console

from egmbench.analysis import frames
from egmbench.analysis.cohorts import Pool
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.sweeps import Sweep
from egmbench.reports.cohort import page, terminal
from egmbench.reports.kit.terminal import captured
from egmbench.reports.replay import publish as replays
from egmbench.reports.replay.publish import Replay


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The results of `compare`, `run` or `report`, as pandas data frames.

    Printing it gives the text that the command prints. Each frame holds the CSV file of its name,
    whose columns docs/reference/columns.md describes.

    Attributes
    ----------
    patients
        A row for each configuration, seed and record.
    summary
        A row for each configuration, best first, with its means over patients.
    pairs
        A row for each pair of configurations, with the test of their difference.
    skipped
        A row for each record that was skipped or failed, with the reason.
    files
        The path of every file that was written, report.html first.
    controls
        A row for each control, such as heart rate alone.
    by_label
        How often the beats of each label were called abnormal.
    selection
        What the best configuration scores on patients who had no part in choosing it.
    cohorts
        Each pair's difference in every cohort and over all, if there are several cohorts.
    replay
        From `report`, the results of any stored replays. If there are only replays, `patients`,
        `summary`, `pairs` and `skipped` are theirs.

    Examples
    --------
    >>> found = egmbench.compare("dataset.patients=3", methods=["cwa", "bam"])
    >>> len(found.summary), len(found.patients)
    (2, 6)
    """

    patients: pd.DataFrame
    summary: pd.DataFrame
    pairs: pd.DataFrame
    skipped: pd.DataFrame
    files: tuple[Path, ...]
    controls: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    by_label: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    selection: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    cohorts: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    replay: Replay | None = field(default=None, kw_only=True)
    _rankings: Sequence[Ranking] = field(default=(), kw_only=True)
    _sweeps: Sequence[Sweep] = field(default=(), kw_only=True)
    _pools: Sequence[Pool] = field(default=(), kw_only=True)

    @classmethod
    def of_only(cls, replay: Replay) -> "Comparison":
        """For stored runs that are all replays. The frames that a replay has are the replay's."""
        frames = replay.patients, replay.summary, replay.pairs, replay.skipped
        return cls(*frames, replay.files, replay=replay)

    @cached_property
    def beats(self) -> pd.DataFrame:
        """A row for every beat that a method scored, as in beats.csv.

        It is made on first use, and does not need `save_beats=true`.

        Examples
        --------
        >>> found = egmbench.compare("dataset.patients=3", methods=["cwa", "bam"])
        >>> missed = found.beats.query("role == 'abnormal' and not called_abnormal")
        >>> missed[["method", "record", "time_s"]].shape[1]
        3
        """
        return frames.beats(self._rankings)

    def __repr__(self) -> str:
        return captured(lambda console: show(self, console))

    def _repr_html_(self) -> str:
        if self.replay is not None and not self._rankings:
            return self.replay._repr_html_()
        return page.for_a_notebook(self._rankings, self._sweeps, self._pools)


def show(comparison: Comparison, console: Console) -> None:
    found = comparison._rankings, comparison._sweeps, comparison._pools
    if comparison._rankings or comparison.replay is None:
        terminal.show(console, *found, comparison.files)
    if comparison.replay is not None:
        replays.show(comparison.replay, console)
