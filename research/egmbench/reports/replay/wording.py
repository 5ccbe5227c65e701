"""A replay's findings in plain sentences. Every share stands beside its counts."""

from collections.abc import Iterator
from math import nan
from typing import Any

import pandas as pd

from egmbench.analysis.statistics import ALPHA
from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted, listed

_USUAL = ("detector=adaptive", "protocol.shots=16", "protocol.folds=5", "protocol.sensitivity=0.9")

TERMS = (
    "Treated: sustained episodes of ventricular tachycardia or fibrillation that got a therapy. "
    "Withheld: those that rate alone treats, and this row does not. Inappropriate: needless "
    "therapies, given outside any ventricular episode. Avoided: how many fewer of those there are "
    "than with rate alone. Delay: the median time from an episode's start to its therapy."
)
CONTROLS = (
    "Two rows are controls, which see no shape: rate_only never withholds, and onset_stability "
    "withholds for a gradual onset or irregular intervals."
)


def therapies(number: float, *kind: str) -> str:
    return " ".join([f"{number:,.0f}", *kind, "therapy" if number == 1 else "therapies"])


def programming(replays: DeviceComparison) -> str:
    """How the device was set, and whatever else sets this replay apart."""
    therapy, group = replays.therapy, replays.group
    stated = [*captions.settings_in(group.conditions), *group.shared]
    shown = ("therapy.vt_bpm", "therapy.vf_bpm", "therapy.needed", "therapy.of")
    rest = (each.split("=", 1) for each in stated if each not in _USUAL)
    return "; ".join(
        [
            f"a rhythm is fast when {therapy.needed} of {therapy.of} beats come at over "
            f"{therapy.vt_bpm:g} a minute, and is always treated over {therapy.vf_bpm:g}",
            *(captions.in_words(key, value) for key, value in rest if key not in shown),
        ]
    )


def stamp(replays: DeviceComparison) -> str:
    return f"{captions.title(replays.group)}; {programming(replays)}"


def findings(replays: DeviceComparison) -> list[str]:
    """What rate alone does, what the first method changes, and how much the counts support."""
    summary, methods = replays.summary, replays.ranked_methods
    found = []
    if RATE_ONLY in summary.index and summary.loc[RATE_ONLY, "records"] > 0:
        found.append(_by_rate(summary.loc[RATE_ONLY]))
    if not len(methods):
        return [*found, "No method was replayed on every record, so none is ranked."]
    best = methods.iloc[0]
    if best["rate_only_treated"] or best["rate_only_inappropriate"]:
        found.append(" ".join([*_controls(replays), _first(replays, best)]))
        found.append(" ".join(_support(replays, best)))
    return found


def cautions(replays: DeviceComparison) -> list[str]:
    summary = replays.summary
    found = [*_incomplete(replays), *_templates(summary), *_missed(replays)]
    if designed := captions.designed_on_this_data(replays.group.method_runs):
        found.append(designed)
    if replays.group.simulated:
        found.append(
            "These patients are simulated. The counts show how the logic works, and say nothing "
            "about real patients."
        )
    elif replays.group.signal == "surface ECG":
        found.append("These are surface ECGs. A defibrillator senses another signal, in the heart.")
    return found


def _by_rate(row: Any) -> str:
    cohort = f"In {counted(int(row['patients']), 'patient')} and {_duration(row['hours'])}"
    start = f"{cohort}, a defibrillator that decides by rate alone"
    if row["unscored"] == row["therapies"] and not row["labelled_hours"] + row["episodes"]:
        return (
            f"{start} gives {therapies(row['therapies'])}. The recordings have no labels, so "
            "nothing says whether any was needed."
        )
    treats = "meets no sustained ventricular episode"
    if row["episodes"]:
        episodes = counted(int(row["episodes"]), "sustained ventricular episode")
        treats = f"treats {row['treated']:.0f} of {episodes}"
    text = f"{start} {treats}"
    if row["labelled_hours"]:
        needless = therapies(row["inappropriate"], "needless")
        whom = counted(int(row["patients_inappropriate"]), "patient")
        text += (
            f", and gives {needless} to {whom}" if row["inappropriate"] else ", and none in error"
        )
    if row["unscored"]:
        text += f". It also gives {therapies(row['unscored'])} in unlabelled time, left unscored"
    return f"{text}."


def _first(replays: DeviceComparison, row: Any) -> str:
    methods, parts = replays.ranked_methods, []
    if needed := row["rate_only_treated"]:
        parts.append(f"withholds {_some(row['withheld'])} of the {needed:.0f} needed")
    if by_rate := row["rate_only_inappropriate"]:
        fewer = by_rate - row["inappropriate"]
        parts.append(
            f"avoids {_some(fewer)} of the {by_rate:.0f} needless"
            if fewer >= 0
            else f"adds {-fewer:.0f} to the {by_rate:.0f} needless"
        )
    text = f"With {row.name}, the device {' and '.join(parts)} therapies."
    leaders = list(methods.index[methods["rank"] == row["rank"]])
    lead = f"{listed(leaders, 'method')} {'share first place' if leaders[1:] else 'ranks first'}"
    if len(methods) > 1 and methods["withheld"].all():
        text = f"Every method withholds a needed therapy, and {lead}. {text}"
    elif len(methods) > 1:
        text = f"Of the methods that compare shape, {lead}. {text}"
    if row["worst_added_delay_s"] >= 0.05:
        median_s, worst_s = row["median_added_delay_s"], row["worst_added_delay_s"]
        text += f" It adds {median_s:.1f} s to the median therapy, and {worst_s:.1f} s at worst."
    return text


def _support(replays: DeviceComparison, row: Any) -> Iterator[str]:
    if needed := row["rate_only_treated"]:
        most = row["withheld_high"] / needed
        yield f"In other such patients, it might withhold up to {most:.0%} of needed therapies."
    else:
        yield "No therapy was needed here, so nothing shows whether it would withhold one."
    if row["inappropriate"] < row["rate_only_inappropriate"]:
        sure = row["p_fewer_inappropriate"] < ALPHA
        yield f"The fall in needless therapies {'is more than' if sure else 'could be'} chance."
    if len(replays.ranked_methods) > 1:
        if rivals := replays.rivals:
            others = listed(rivals, "other method", "or")
            yield f"The counts are too small to tell {row.name} from {others}."
        else:
            yield f"{row.name} makes fewer mistakes than each other method, by more than chance."


def _incomplete(replays: DeviceComparison) -> Iterator[str]:
    left_out = replays.results[replays.results["status"] != "ok"]
    unranked = replays.summary.index[replays.summary["rank"].isna()]
    if len(unranked):
        reason = left_out[left_out["device"].isin(unranked)]["reason"]
        yield (
            f"Not every record has a result for {listed(list(unranked))}, so those counts cannot "
            f"be compared with the others. {next(iter(reason), '')}"
        )
    if lost := set(left_out["record"]) - set(replays.replayed["record"]) - {""}:
        yield f"{counted(len(lost), 'record')} could not be replayed; replay_skipped.csv says why."


def _templates(summary: pd.DataFrame) -> Iterator[str]:
    names = ["patients_without_template", "patients_abnormal_template"]
    lacking, spoilt = summary.reindex(columns=names).max()
    if pd.isna(lacking):
        return
    if not lacking and not spoilt:
        yield "Every patient got a template, and none was made of beats labelled abnormal."
    if lacking:
        yield (
            f"{counted(int(lacking), 'patient')} got no template, for lack of slow and steady "
            "beats. Rate alone decides in such a patient."
        )
    if spoilt:
        start = "" if lacking else "Every patient got a template. "
        yield (
            f"{start}In {counted(int(spoilt), 'patient')}, a quarter or more of the template's "
            "beats are abnormal."
        )


def _missed(replays: DeviceComparison) -> Iterator[str]:
    episodes = replays.rows("episodes").reindex(columns=["device", "reason"])
    reasons = episodes[(episodes["device"] == RATE_ONLY) & (episodes["reason"] != "")]["reason"]
    words = {"too slow": "too slow for the zone", "undersensed": "undersensed (beats were missed)"}
    if len(reasons):
        parts = [f"{count} {words[reason]}" for reason, count in reasons.value_counts().items()]
        yield (
            f"Even rate alone leaves {counted(len(reasons), 'episode')} untreated: "
            f"{' and '.join(parts)}. No method can treat those."
        )


def _controls(replays: DeviceComparison) -> Iterator[str]:
    summary, methods = replays.summary, replays.ranked_methods
    name = "onset_stability"
    as_good = summary["rank"].get(name, nan) <= methods["rank"].min()
    if as_good and summary.loc[name, "avoided"] > 0:
        yield f"No method ranks above the control {name}, which sees no shape."


def _some(number: float) -> str:
    return f"{number:.0f}" if number else "none"


def _duration(hours: float) -> str:
    return f"{hours:,.1f} hours" if hours >= 1 else f"{60 * hours:.1f} minutes"
