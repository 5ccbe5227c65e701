"""Running the source papers' studies, and writing their tables."""

import pkgutil
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from egmbench.errors import EgmbenchError, noted_warnings
from egmbench.experiment.commands.fitting_protocol import ProtocolChooser
from egmbench.experiment.config.overrides import with_keywords
from egmbench.experiment.config.sources import search_path_restored
from egmbench.experiment.config.study import (
    PaperRequest,
    load_published,
    paper_names,
    paper_requests,
)
from egmbench.experiment.running.dispatch import execute, progress_console
from egmbench.experiment.running.run_logger import RunLogger
from egmbench.hashing import digest
from egmbench.reports.papers.findings import Findings
from egmbench.reports.papers.page import Reproduction, write_pages, write_paper
from egmbench.reports.papers.trials import Trials


@search_path_restored()
@noted_warnings()
def reproduce(
    *overrides: str, config_dir: str | Path | None = None, **settings: object
) -> Reproduction:
    """Run the papers' studies, and write their tables under `<output_dir>/papers`.

    Parameters
    ----------
    *overrides
        Settings as they are typed on the command line, such as "dataset=mitdb".
    config_dir
        A folder with your own config files.
    **settings
        The same as keywords. `paper` chooses one paper; by default, all five are run.

    Returns
    -------
    Reproduction
        Each claim with its verdict, and the path of the page.

    Examples
    --------
    >>> done = egmbench.reproduce("dataset.patients=3", paper="throne1989")
    >>> done.page.suffix
    '.html'
    """
    typed = with_keywords(overrides, settings)
    papers, chooser = paper_requests(typed, config_dir), ProtocolChooser()
    console, folder = progress_console(), papers[0].request.execution.output / "papers"

    rows, failed = [], []
    for paper in papers:
        name, study = paper.name, paper.study
        console.print(f"{name}: {sum(map(len, paper.arms.values()))} configurations")
        if paper.protocol_open and chooser.needs_by_class(paper.request.configurations):
            console.print("Its own protocol fits too few of these records, so by_class is used.")
            (paper,) = paper_requests(["protocol=by_class", *typed, f"paper={name}"], config_dir)
        trials = _trials(paper, console)
        runs = dict.fromkeys([*trials.every_run, *trials.judged.every_run])
        failed += [
            f"{name}: {run.label}" for run in runs if run.having("failed") or not run.results
        ]
        published = load_published(name)
        if reason := _unusable(trials):
            if len(papers) == 1:
                raise EgmbenchError(reason)
            failed.append(f"{name}: {reason}")
            findings = Findings({}, [])
        else:
            findings = pkgutil.resolve_name(study.analysis)(trials, published)
        rows += write_paper(folder, name, study.title, published["source"], trials, findings)
        page = write_pages(folder, paper_names())
    return Reproduction.of(rows, page, tuple(failed))


def judged_trials(paper: PaperRequest, console: Console, logger: RunLogger) -> Trials:
    runs, controls = execute(paper.request, console, logger)
    return Trials({key: [run] for key, run in zip(paper.arms, runs, strict=True)}, controls)


def _trials(paper: PaperRequest, console: Console) -> Trials:
    """The tables reuse the verdicts' runs where they can."""
    asked, logger = paper.request, RunLogger(paper.request.execution)
    judged = judged_trials(paper, console, logger)
    done = {
        digest(c.settings): run
        for c, run in zip(asked.configurations, judged.every_run, strict=True)
    }
    wanted = (replace(c, execution=asked.execution) for each in paper.arms.values() for c in each)
    if more := [c for c in wanted if digest(c.settings) not in done]:
        runs, _ = execute(replace(asked, configurations=more), console, logger, controls=False)
        done |= {digest(c.settings): run for c, run in zip(more, runs, strict=True)}
    by_arm = {key: [done[digest(c.settings)] for c in each] for key, each in paper.arms.items()}
    return Trials(by_arm, for_verdicts=judged)


def _unusable(trials: Trials) -> str:
    """Why there is nothing to analyse: an arm has no result in any task."""
    return next((trials.run(arm).error for _, arm in trials.runs if not trials.results(arm)), "")
