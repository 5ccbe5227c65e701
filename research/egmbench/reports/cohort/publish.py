"""From runs to every output of `compare` and `report`."""

import logging
from collections.abc import Sequence
from pathlib import Path

from egmbench.analysis import frames
from egmbench.analysis.beat_ranking import rank_beats
from egmbench.analysis.cohorts import find_pools
from egmbench.analysis.grouping import grouped
from egmbench.analysis.sweeps import find_sweeps
from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import BEATS
from egmbench.reports.cohort import page
from egmbench.reports.cohort.comparison import Comparison
from egmbench.reports.cohort.for_papers import paper_files
from egmbench.reports.cohort.words.cautions import one_sided_scores
from egmbench.reports.kit.publishing import write_report
from egmbench.reports.kit.tables import csv_text


def publish(
    runs: Sequence[Run], output_dir: Path, location: Sequence[str] = (), save_beats: bool = False
) -> Comparison:
    """Writes report.html, which comes first in `files`, the CSV files, tables/ and figures/.

    `location` holds the overrides with which another command finds the same stored runs.
    """
    groups = grouped([run for run in runs if run.task is BEATS])
    rankings = list(map(rank_beats, groups))
    for note in (note for each in rankings for note in one_sided_scores(each)):
        logging.getLogger("egmbench").warning(f"Warning: {note}")
    sweeps, pools = find_sweeps(rankings), list(find_pools(rankings))
    tables = {
        "patients": frames.patients(rankings),
        "summary": frames.summary(rankings),
        "pairs": frames.pairs(rankings),
        "skipped": frames.skipped(rankings),
        "controls": frames.controls(rankings),
        "by_label": frames.by_label(rankings),
        "selection": frames.selection(rankings),
        "cohorts": frames.cohorts(pools),
    }
    csv_files = {f"{name}.csv": csv_text(frame) for name, frame in tables.items()}
    if save_beats:
        csv_files["beats.csv"] = csv_text(frames.beats(rankings))
    files = write_report(
        Path(output_dir),
        [run for group in groups for run in group.runs["run"]],
        {**csv_files, **paper_files(rankings, sweeps, pools)},
        lambda figures: {"report.html": page.report(rankings, sweeps, pools, figures, location)},
    )
    return Comparison(**tables, files=files, _rankings=rankings, _sweeps=sweeps, _pools=pools)
