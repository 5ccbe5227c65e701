"""The replay's page: the answer, the trade-off, the causes, the cost, and the worst mistakes."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup

from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.therapies import DeviceComparison
from egmbench.reports.kit import captions, methods_section, style
from egmbench.reports.kit.drawing import Drawing
from egmbench.reports.kit.pages import render
from egmbench.reports.kit.phrases import listed
from egmbench.reports.kit.provenance import provenance
from egmbench.reports.kit.publishing import FigureCache
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.kit.tables import Table
from egmbench.reports.replay import tables, wording
from egmbench.reports.replay.printout import printout
from egmbench.reports.replay.tradeoff_chart import is_worth_drawing, tradeoff_chart

MOST_DETAILED = 8  # comparisons; the CSV files have all
_MOST_PRINTOUTS = 24  # of each kind, on the whole page
_SAME_EVENT_S = 1.0
TABLES = {
    "counts": tables.counts_table,
    "intervals": tables.intervals_table,
    "causes": tables.causes_table,
    "cost": tables.cost_table,
}


@dataclass(frozen=True)
class Printout:
    heading: str
    drawing: Markup
    command: str


def report(
    comparisons: Sequence[DeviceComparison], figures: FigureCache, location: Sequence[str]
) -> str:
    detailed = comparisons[:MOST_DETAILED]
    sections = [_section(each, figures, location, len(detailed)) for each in detailed]
    more = len(comparisons) - len(detailed)
    return render("replay.html", sections=sections, more=more, inline=style.inline)


def for_a_notebook(comparisons: Sequence[DeviceComparison]) -> str:
    sections = [(wording.findings(each), tables.counts_table(each)) for each in comparisons]
    return render("replay_notebook.html", sections=sections[:MOST_DETAILED])


def methods_paragraph(replays: DeviceComparison, sources: Bibliography) -> str:
    group, therapy = replays.group, replays.therapy
    protocol = group.method_runs[0].settings["protocol"]
    operating_point = ""
    if share := protocol.get("sensitivity"):
        operating_point = (
            f", with the threshold set to find {share:.0%} or more of their abnormal beats"
        )
    sentences = [
        methods_section.data_sentence(group, sources),
        "Each recording was played through a model of an implantable defibrillator.",
        methods_section.detector_sentence(group, sources),
        f"A rhythm was fast when {therapy.needed} of {therapy.of} intervals were above "
        f"{therapy.vt_bpm:g} beats a minute. It was treated if the median of eight intervals was "
        f"above {therapy.vf_bpm:g}, and otherwise unless {therapy.matches_needed} of the last "
        f"{therapy.matches_of} beats were called normal.",
        methods_section.methods_sentence(group, sources),
        methods_section.filters_sentence(group),
        f"The template was the first {protocol['shots']} slow and steady beats, chosen without "
        f"labels. All else was fitted on other patients, in {protocol['folds']} folds"
        f"{operating_point}.",
        f"The controls were rate alone and {sources.named('methods', 'onset_stability')}.",
        f"A ventricular episode of {therapy.sustained_s:g} s or more needed therapy, and a therapy "
        "over 2 s from any ventricular episode, in labelled time, was inappropriate. The patient "
        "was the unit of every 95% interval.",
        methods_section.versions_sentence(group),
    ]
    return " ".join(filter(None, sentences))


def _section(
    replays: DeviceComparison, figures: FigureCache, location: Sequence[str], sections: int
) -> dict[str, object]:
    group = replays.group
    chart: Drawing | None = None
    if is_worth_drawing(replays):
        name = "replay-tradeoff" + f"-{group.number}" * (group.number > 1)
        chart = figures.figure(name, tradeoff_chart, replays)
    made: dict[str, Table] = {name: make(replays) for name, make in TABLES.items()}
    names = replays.results.drop_duplicates("device").set_index("device")["name"]
    best_first = names[replays.summary.index[replays.summary["role"] != CONTROL]].unique()
    room = _MOST_PRINTOUTS // sections
    return {
        "number": group.number,
        "title": captions.title(group),
        "programming": wording.programming(replays),
        "findings": wording.findings(replays),
        "cautions": wording.cautions(replays),
        "tables": {
            name: replace(each, caption="") for name, each in made.items() if len(each.frame)
        },
        "chart": chart,
        "withheld": _printouts(replays, "withheld", room, location),
        "needless": _printouts(replays, "inappropriate", room, location),
        "mistakes": tables.mistakes_table(replays),
        "provenance": provenance(group, list(best_first)),
        "methods_paragraph": methods_paragraph(replays, Bibliography()),
    }


def _printouts(
    replays: DeviceComparison, kind: str, room: int, location: Sequence[str]
) -> list[Printout]:
    """The longest first, and the methods' before the controls'. Each event is drawn once."""
    strips = replays.rows("strips")
    if not len(strips):
        return []
    strips = strips[strips["kind"] == kind].join(replays.summary["rank"], on="device")
    strips = strips.assign(of_control=strips["role"] == CONTROL)
    left = strips.sort_values(["of_control", "lasted_s", "rank"], ascending=[True, False, True])
    results = replays.replayed.set_index(["device", "record"])["result"]
    found: list[Printout] = []
    while len(left) and len(found) < room:
        strip = next(left.itertuples())
        ends_s = left["time_s"] + left["lasted_s"] * (kind != "withheld")  # all devices share it
        same = (left["record"] == strip.record) & ((ends_s - ends_s.iloc[0]).abs() < _SAME_EVENT_S)
        others = [name for name in dict.fromkeys(left.loc[same, "device"]) if name != strip.device]
        left = left[~same]
        what = f"gives a needless therapy in {strip.label}"
        if kind == "withheld":
            what = f"withholds therapy from {strip.lasted_s:.0f} s of {strip.label}"
        heading = f"Record {strip.record} at {strip.time_s:.0f} s: {strip.device} {what}."
        if others:
            heading += f" So {'do' if len(others) > 1 else 'does'} {listed(others, 'other')}."
        replay = results[strip.device, strip.record].replay
        command = ["egmbench", "show", f"record={strip.record}", f"at_s={strip.time_s:.0f}"]
        drawing = printout(strip, replay, replays.therapy)
        found.append(Printout(heading, drawing, shlex.join([*command, *location])))
    return found
