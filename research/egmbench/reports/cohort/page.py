"""report.html with its figures, and the shorter page that a notebook shows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from egmbench.analysis.cohorts import Pool
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.sweeps import Sweep
from egmbench.reports.cohort import across_cohorts, charts, cohort_tables
from egmbench.reports.cohort.for_papers import MOST_DETAILED, TABLES, numbered
from egmbench.reports.cohort.learned_panels import MOST_RECORDS, learned_strips
from egmbench.reports.cohort.pareto import pareto
from egmbench.reports.cohort.patient_panels import Strip, hardest_first, patient_strips
from egmbench.reports.cohort.sweep_chart import sweep_chart
from egmbench.reports.cohort.words import (
    cautions,
    control_wording,
    cost_wording,
    pair_wording,
    sweep_wording,
    wording,
)
from egmbench.reports.cohort.words.methods_paragraph import methods_paragraph
from egmbench.reports.kit import captions, style
from egmbench.reports.kit.commands import show_command
from egmbench.reports.kit.drawing import Drawing
from egmbench.reports.kit.pages import render
from egmbench.reports.kit.provenance import Provenance, provenance
from egmbench.reports.kit.publishing import FigureCache
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.kit.tables import Table

# The page shows no more than this, which keeps it quick to make and under 10 MB. CSV has the rest.
_MOST_SWEEPS = 12
_MOST_ROWS = 14
_MOST_PAIR_ROWS = 45
_MOST_OVERVIEW_ROWS = 200
_PATIENT_BYTES, _LEARNED_BYTES = 4_000_000, 1_500_000
_MOST_IN_A_NOTEBOOK = 6  # comparisons
_WORDS = {
    "across_cohorts": across_cohorts,
    "captions": captions,
    "cautions": cautions,
    "control_wording": control_wording,
    "cost_wording": cost_wording,
    "pair_wording": pair_wording,
    "sweep_wording": sweep_wording,
    "wording": wording,
}


@dataclass(frozen=True, eq=False)
class Section:
    """One comparison on the page."""

    ranking: Ranking
    tables: dict[str, Table]
    figures: dict[str, Drawing]
    patients: list[Strip]
    records: int
    learned: list[Strip]
    provenance: Provenance
    methods_paragraph: str
    location: Sequence[str]

    def show_command(self, record: str) -> str:
        """The command that opens this record's beats."""
        return show_command(self.ranking.group, record, self.location)


def report(
    rankings: Sequence[Ranking],
    sweeps: Sequence[Sweep],
    pools: Sequence[Pool],
    figures: FigureCache,
    location: Sequence[str],
) -> str:
    """The page. Its figures are drawn through `figures`, which keeps them as files too."""
    palette = style.Palette(method for each in rankings for method in each.summary["method"])
    detailed = rankings[:MOST_DETAILED]
    page = render(
        "report.html",
        rankings=rankings,
        sections=[
            _section(each, palette, figures, location, 1 / len(detailed)) for each in detailed
        ],
        overview=len(rankings) > 1 and cohort_tables.overview_table(rankings[:_MOST_OVERVIEW_ROWS]),
        by_rate=[each for each in rankings if control_wording.rate_wins(each)],
        titles=list(dict.fromkeys(captions.title(each.group) for each in rankings)),
        sweeps=sweeps,
        drawn=_sweep_charts(sweeps[:_MOST_SWEEPS], palette, figures),
        forests={
            pool: figures.figure(numbered("forest", number), across_cohorts.forest_plot, pool)
            for number, pool in enumerate(pools[:MOST_DETAILED], 1)
        },
        inline=style.inline,
        charts=charts,
        most_learned=MOST_RECORDS,
        **_WORDS,
    )
    return style.printable(page)


def for_a_notebook(
    rankings: Sequence[Ranking], sweeps: Sequence[Sweep], pools: Sequence[Pool]
) -> str:
    shown = rankings[:_MOST_IN_A_NOTEBOOK]
    return render(
        "notebook.html",
        parts=[(each, TABLES["ranking"](each, 15), TABLES["controls"](each, 15)) for each in shown],
        cached=captions.from_the_cache(each.group for each in rankings),
        hidden=len(rankings) - len(shown),
        sweeps=sweeps[:_MOST_IN_A_NOTEBOOK],
        pools=pools,
        **_WORDS,
    )


def _section(
    ranking: Ranking,
    palette: style.Palette,
    figures: FigureCache,
    location: Sequence[str],
    share: float,
) -> Section:
    """`share` is its part of the room that the page has for panels."""
    rows = _MOST_ROWS if len(ranking.summary) <= _MOST_ROWS else _MOST_ROWS // 2
    makers = TABLES | {"ranking": cohort_tables.opening_table, "cost": cohort_tables.cost_table}
    tables = {
        name: make(ranking, _MOST_PAIR_ROWS if name == "pairs" else rows)
        for name, make in makers.items()
    }
    tables["left_out"] = cohort_tables.left_out_table(ranking)
    colours = ranking.summary["method"].map(palette.colours).to_dict()
    return Section(
        ranking,
        tables={
            name: replace(table, caption="", colours=colours)
            for name, table in tables.items()
            if len(table.frame)
        },
        figures=_figures(ranking, palette, figures),
        patients=_fitting(patient_strips(ranking, palette), share * _PATIENT_BYTES),
        records=len(hardest_first(ranking)),
        learned=_fitting(learned_strips(ranking, palette), share * _LEARNED_BYTES),
        provenance=provenance(ranking.group, list(ranking.summary.index)),
        methods_paragraph=methods_paragraph(ranking, Bibliography()),
        location=location,
    )


def _figures(ranking: Ranking, palette: style.Palette, figures: FigureCache) -> dict[str, Drawing]:
    possible = (
        ("roc", charts.roc, charts.with_a_curve(ranking)),
        ("pareto", pareto, len(ranking.costs)),
        ("heat-map", charts.heat_map, ranking.featured),
        ("critical-difference", charts.critical_difference, len(ranking.ranked) > 1),
        ("differences", charts.differences, len(charts.leaders_pairs(ranking))),
    )
    return {
        name: figures.figure(numbered(name, ranking.group.number), draw, ranking, palette)
        for name, draw, wanted in possible
        if wanted
    }


def _fitting(strips: Iterable[Strip], room_bytes: float) -> list[Strip]:
    kept = []
    for strip in strips:
        room_bytes -= strip.size
        if room_bytes < 0:
            break
        kept.append(strip)
    return kept


def _sweep_charts(
    sweeps: Sequence[Sweep], palette: style.Palette, figures: FigureCache
) -> dict[Sweep, Drawing]:
    drawn = {}
    uses: Counter[str] = Counter()
    for sweep in (each for each in sweeps if each.curves):
        stem = "sweep-" + re.sub(r"[^a-z0-9_]+", "-", sweep.parameter.lower())[:80]
        uses[stem] += 1
        drawn[sweep] = figures.figure(numbered(stem, uses[stem]), sweep_chart, sweep, palette)
    return drawn
