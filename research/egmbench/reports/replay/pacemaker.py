"""A pacemaker's replay in a pacemaker's words. Its files and columns are a defibrillator's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.evaluation.mistakes import Mistake
from egmbench.reports.kit import captions, methods_section
from egmbench.reports.kit.phrases import counted, listed
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.kit.tables import MISSING, Table
from egmbench.reports.replay import cautions, wording
from egmbench.reports.replay.rhythm_names import spelt_out
from egmbench.reports.replay.rule_wording import withheld_while

HEADINGS = {
    "withheld": "Missed tachycardias",
    "late": "Tachycardias that were recognised late",
    "inappropriate": "Wrong interruptions",
    "untreated": "Tachycardias that even rate alone misses",
}
_TERMS = (
    "Recognised: pacemaker-mediated tachycardias of {sustained_s:g} s or more in which the "
    "pacemaker would intervene. Missed: those that rate alone recognises, and this row does not. "
    "Late: those that it recognises over {late_s:g} s after rate alone does. Beats: the median "
    "number of atrial beats from the start of one until it is recognised. Wrongly interrupted: "
    "interventions in any other rhythm, such as sinus tachycardia. In the files, these are "
    "treated, withheld, late and inappropriate."
)
_CONTROLS = (
    "Two rows are controls, which see no shape: rate_only always intervenes, and onset_stability "
    "holds back for a gradual onset or irregular intervals."
)
_FEWER = {
    "inappropriate": "wrongly interrupts fewer rhythms",
    "withheld_or_late": "misses or delays fewer tachycardias",
}
_MOST_DIFFERENCES = 12


def programming(devices: DeviceComparison) -> str:
    therapy, group = devices.therapy, devices.group
    stated = [*captions.settings_in(group.conditions), *group.shared]
    shown = ("therapy.vt_bpm", "therapy.needed", "therapy.of")
    rest = (each.split("=", 1) for each in stated if each not in wording.USUAL)
    return "; ".join(
        [
            f"it suspects a pacemaker-mediated tachycardia when {therapy.needed} of {therapy.of} "
            f"atrial beats come at over {therapy.vt_bpm:g} a minute",
            *(captions.in_words(key, value) for key, value in rest if key not in shown),
        ]
    )


def findings(devices: DeviceComparison) -> list[str]:
    summary, methods, found = devices.summary, devices.ranked_methods, []
    if RATE_ONLY in summary.index and summary.loc[RATE_ONLY, "records"] > 0:
        patients = counted(int(summary.loc[RATE_ONLY, "patients"]), "patient")
        found.append(f"In {patients}, rate alone {_outcome(devices, RATE_ONLY)}.")
    if not len(methods):
        return [*found, "No method was replayed on every record, so none is ranked."]
    best = methods.iloc[0]
    text = f"With {best.name}, the pacemaker {_outcome(devices, str(best.name))}."
    if len(methods) > 1:
        text += " No method ranks higher."
        if rivals := devices.rivals:
            others = listed(rivals, "other method", "or")
            text += f" The counts are too small to show that it is better than {others}."
    if needed := best["rate_only_treated"]:
        most = best["withheld_or_late_high"] / needed
        text += f" In other such patients, it might miss or delay up to {most:.0%}."
    if "onset_stability" not in methods.index and (
        summary["rank"].get("onset_stability", np.inf) <= best["rank"]
    ):
        text += " No method ranks above the control onset_stability, which sees no shape."
    return [*found, text]


def differences(devices: DeviceComparison) -> list[str]:
    pairs = devices.pairs[devices.pairs["better"] != ""] if len(devices.pairs) else pd.DataFrame()
    if not len(pairs):
        return ["No difference between two rows holds over patients. Each could be chance."]
    worse = pairs["first"].where(pairs["first"] != pairs["better"], pairs["second"])
    found = [
        f"{better} {_FEWER[count]} than {listed(list(rows), 'other row')}."
        for (count, better), rows in worse.groupby([pairs["count"], pairs["better"]], sort=False)
    ]
    return [*found[:_MOST_DIFFERENCES], "replay_pairs.csv has the test of every pair."]


def counts_table(devices: DeviceComparison) -> Table:
    summary = devices.summary[devices.summary["records"] > 0]
    rows = [
        {
            "Method": f"{name} (some records)" if pd.isna(row["rank"]) else name,
            "Recognised": f"{row['treated']:.0f} of {row['episodes']:.0f}"
            if row["episodes"]
            else MISSING,
            "Missed": row["withheld"] if row["rate_only_treated"] else None,
            "Late": row["late"] if row["rate_only_treated"] else None,
            "Beats": _beats_to_recognise(devices, str(name)),
            "Wrongly interrupted": row["inappropriate"] if row["labelled_hours"] else None,
            "Unscored": row["unscored"] or None,
            "Operations a beat": row.get("ops_total"),
            "Instructions a second": row.get("instructions_per_second"),
        }
        for name, row in summary.iterrows()
    ]
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    notes = [_TERMS.format(**vars(devices.therapy)), _CONTROLS]
    caption = (
        f"A pacemaker's interventions ({captions.title(devices.group)}; {programming(devices)})."
    )
    formats = dict.fromkeys(["Operations a beat", "Instructions a second"], ",.0f")
    return Table(caption, frame, notes, formats)


def notes(devices: DeviceComparison) -> list[str]:
    found = [*cautions.incomplete(devices), *cautions.templates(devices)]
    if devices.group.simulated:
        found.append("These patients are simulated, so the counts say nothing about real ones.")
    return [*found, *cautions.data_warnings(devices)]


def heading(mistake: Mistake, who: str) -> str:
    episode = f"{mistake.lasted_s:.0f} s of {spelt_out(mistake.label)}"
    return {
        "withheld": f"{episode}, missed by {who}",
        "late": f"{episode}, recognised late by {who}",
        "inappropriate": f"{spelt_out(mistake.label)}, wrongly interrupted by {who}",
        "untreated": f"{episode} ({mistake.cause})",
    }[mistake.kind]


def reason(who: str, mistake: Mistake) -> str:
    if mistake.kind == "untreated":
        return f"No row recognises it, because {mistake.why}."
    does = "intervenes" if mistake.kind == "inappropriate" else "holds back"
    return f"With {who}, the pacemaker {does} at {mistake.time_s:.1f} s, because {mistake.why}."


def device_sentences(comparisons: Sequence[DeviceComparison], sources: Bibliography) -> list[str]:
    """For the methods paragraph: the device and its rule."""
    found = ["Each atrial lead was played through a model of a pacemaker."]
    for each in comparisons:
        therapy = each.therapy
        found += [
            methods_section.detector_sentence(each.group, sources),
            f"It suspected a pacemaker-mediated tachycardia when {therapy.needed} of {therapy.of} "
            f"intervals were above {therapy.vt_bpm:g} beats a minute.",
            *(
                f"Its intervention is withheld {withheld_while(run.settings['rule'], therapy)}."
                for run in each.group.method_runs
            ),
            f"A tachycardia of {therapy.sustained_s:g} s or more counted as recognised if the "
            "pacemaker would intervene at its eighth sensed beat or later, up to 2 s after its "
            f"end, and as late if that was over {therapy.late_s:g} s after rate alone.",
        ]
    return [*found, "An intervention over 2 s from any such tachycardia was a wrong interruption."]


def _outcome(devices: DeviceComparison, device: str) -> str:
    row: Any = devices.summary.loc[device]
    if not row["labelled_hours"] + row["episodes"]:
        return f"intervenes {counted(int(row['therapies']), 'time')}, in unlabelled recordings"
    text = "meets no pacemaker-mediated tachycardia"
    if row["episodes"]:
        episodes = counted(int(row["episodes"]), "pacemaker-mediated tachycardia")
        text = f"recognises {row['treated']:.0f} of {episodes}"
    if beats := _beats_to_recognise(devices, device):
        text += f", after a median of {beats:g} beats"
    if row["labelled_hours"]:
        text += f", and wrongly interrupts {counted(int(row['inappropriate']), 'other rhythm')}"
    return text


def _beats_to_recognise(devices: DeviceComparison, device: str) -> float | None:
    """The median over the recognised tachycardias. It counts the beat that decides."""
    counts = []
    for log in filter(None, (each.replay for each in devices.by_device.get(device, ()))):
        for row in (each for each in log.episodes if each["treated"]):
            waits_s = log.times_s - row["start_s"]
            counts.append(np.count_nonzero((waits_s >= 0) & (waits_s <= row["delay_s"])))
    return float(np.median(counts)) if counts else None
