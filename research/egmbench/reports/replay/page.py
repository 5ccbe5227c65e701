"""The replay's page: the answer, what can be concluded, the causes, the cost, and every mistake."""

from collections.abc import Sequence
from dataclasses import replace

from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_sweeps import TherapySweep
from egmbench.reports.kit import captions, style
from egmbench.reports.kit.pages import render
from egmbench.reports.kit.provenance import provenance
from egmbench.reports.kit.publishing import FigureCache
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.kit.tables import Table
from egmbench.reports.replay import cautions, sweep, wording
from egmbench.reports.replay.layout import Layout
from egmbench.reports.replay.methods_paragraph import methods_paragraph
from egmbench.reports.replay.mistake_list import HEADINGS, mistake_lists
from egmbench.reports.replay.overview_chart import MOST_SETTINGS, overview_chart
from egmbench.reports.replay.tradeoff_chart import is_worth_drawing, tradeoff_chart

_MOST_PRINTOUTS = 150  # on the whole page, which keeps it under 10 MB


def report(layout: Layout, figures: FigureCache, location: Sequence[str]) -> str:
    return render(
        "replay.html",
        sweeps=[_sweep(layout, each, figures) for each in layout.sweeps],
        sections=[_section(layout, each, figures, location) for each in layout.detailed],
        comparisons=len(layout.comparisons),
        methods_paragraph=methods_paragraph(layout.comparisons, Bibliography()),
        headings=HEADINGS,
        inline=style.inline,
    )


def for_a_notebook(layout: Layout) -> str:
    sections: list[tuple[list[str], Table | None]]
    sections = [([], sweep.sweep_table(each)) for each in layout.sweeps]
    for devices, tables in layout.tables.items():
        notes = [*wording.findings(devices), *cautions.cautions(devices)]
        sections.append((notes, tables.get("counts")))
    return render("replay_notebook.html", sections=sections)


def _sweep(layout: Layout, swept: TherapySweep, figures: FigureCache) -> dict[str, object]:
    first, overview = swept.comparisons[0], None
    suffix = layout.suffixes[first]
    if len(swept.values) == len(swept.comparisons) <= MOST_SETTINGS and _has_overview(first):
        named = {
            f"{swept.key}={each.group.context[swept.key]}: ": each for each in swept.comparisons
        }
        overview = figures.figure(
            f"replay-overview{suffix}", overview_chart, named, sweep.stamp(swept)
        )
    notes = [cautions.cautions(each) for each in swept.comparisons]
    return {
        "key": swept.key,
        "title": captions.title(first.group),
        "finding": sweep.finding(swept),
        "overview": overview,
        "table": replace(sweep.sweep_table(swept), caption=""),
        "chart": figures.figure(f"replay-sweep{suffix}", sweep.sweep_chart, swept),
        "cautions": [note for note in notes[0] if all(note in each for each in notes)],
    }


def _has_overview(devices: DeviceComparison) -> bool:
    return bool(devices.first_run.members) and len(devices.ranked_methods) > 0


def _section(
    layout: Layout, devices: DeviceComparison, figures: FigureCache, location: Sequence[str]
) -> dict[str, object]:
    group, suffix = devices.group, layout.suffixes[devices]
    chart = overview = None
    if is_worth_drawing(devices):
        chart = figures.figure(f"replay-tradeoff{suffix}", tradeoff_chart, devices)
    if _has_overview(devices) and not layout.sweeps:
        stamp = wording.stamp(devices)
        overview = figures.figure(f"replay-overview{suffix}", overview_chart, {"": devices}, stamp)
    names = devices.results.drop_duplicates("device").set_index("device")["name"]
    best_first = names[devices.summary.index[devices.summary["role"] != CONTROL]].unique()
    return {
        "number": group.number,
        "title": captions.title(group),
        "programming": wording.programming(devices),
        "findings": wording.findings(devices),
        "cautions": cautions.cautions(devices),
        "warnings": cautions.data_warnings(devices),
        "left_out": cautions.left_out_on_purpose(devices),
        "differences": wording.differences(devices),
        "patients_needed": wording.patients_needed(devices),
        "tables": {
            name: _on_the_page(each, devices) for name, each in layout.tables[devices].items()
        },
        "chart": chart,
        "overview": overview,
        "mistakes": mistake_lists(devices, _MOST_PRINTOUTS // len(layout.detailed), location),
        "provenance": provenance(group, list(best_first)),
    }


def _on_the_page(table: Table, devices: DeviceComparison) -> Table:
    """The page has its own headings, and its own list of the warnings."""
    warnings = cautions.data_warnings(devices)
    notes = [each for each in table.notes if each not in warnings and "replay.html" not in each]
    return replace(table, caption="", notes=notes)
