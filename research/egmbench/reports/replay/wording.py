"""A replay's findings in plain sentences. Every share stands beside its counts."""

from collections.abc import Iterator
from math import nan
from typing import Any

from egmbench.analysis.statistics import ALPHA
from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.analysis.therapy_counts import patients_to_bound
from egmbench.evaluation.episodes.setup import WRONG_CHAMBER
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted, listed

USUAL = ("detector=adaptive", "protocol.shots=16", "protocol.folds=5", "protocol.sensitivity=0.9")
_MOST_COMPARED = 12
_MISTAKES = {
    "inappropriate": "gives fewer needless therapies",
    "withheld_or_late": "withholds or delays fewer needed therapies",
}

TERMS = (
    "Treated: sustained episodes of ventricular tachycardia or fibrillation in which the device "
    "would treat. Withheld: those that rate alone treats, and this row does not. Late: those that "
    "it treats over {late_s:g} s after rate alone does. Needless: therapies that are given outside "
    "any ventricular episode; the files call them inappropriate. Avoided: how many fewer of those "
    "there are than with rate alone. Unscored: therapies in unlabelled time. Delay: the median "
    "time from an episode's start to its therapy. A dash means that there was nothing to count."
)
CONTROLS = (
    "Two rows are controls, which see no shape: rate_only never withholds, and onset_stability "
    "withholds for a gradual onset or irregular intervals."
)


def therapies(number: float, *kind: str) -> str:
    return " ".join([f"{number:,.0f}", *kind, "therapy" if number == 1 else "therapies"])


def programming(devices: DeviceComparison, swept: str = "") -> str:
    """How the device was set, and whatever else sets this replay apart, less a `swept` setting."""
    therapy, group = devices.therapy, devices.group
    stated = [*captions.settings_in(group.conditions), *group.shared]
    shown = ("therapy.vt_bpm", "therapy.vf_bpm", "therapy.needed", "therapy.of")
    vt, vf, needed, of = (
        key if key == swept else f"{getattr(therapy, key.partition('.')[2]):g}" for key in shown
    )
    rest = (each.split("=", 1) for each in stated if each not in USUAL)
    return "; ".join(
        [
            f"a rhythm is fast when {needed} of {of} beats come at over {vt} a minute, and the VF "
            f"zone begins at {vf}",
            *(captions.in_words(key, value) for key, value in rest if key not in (*shown, swept)),
        ]
    )


def stamp(devices: DeviceComparison, swept: str = "") -> str:
    text = f"{captions.title(devices.group)}; {programming(devices, swept)}"
    return f"{text}. {WRONG_CHAMBER[:-1]}" if devices.in_wrong_chamber else text


def findings(devices: DeviceComparison) -> list[str]:
    """What rate alone does, what the first method changes, and how much the counts support."""
    if devices.in_wrong_chamber:
        return ["Nothing can be concluded from a defibrillator on an atrial lead."]
    summary, methods = devices.summary, devices.ranked_methods
    found = []
    if RATE_ONLY in summary.index and summary.loc[RATE_ONLY, "records"] > 0:
        found.append(_by_rate(summary.loc[RATE_ONLY]))
    if not len(methods):
        return [*found, "No method was replayed on every record, so none is ranked."]
    best = methods.iloc[0]
    if best.name != RATE_ONLY and (best["rate_only_treated"] or best["rate_only_inappropriate"]):
        found.append(" ".join([*_controls(devices), _first(devices, best)]))
        found.append(" ".join(_support(devices, best)))
    return found


def differences(devices: DeviceComparison) -> list[str]:
    """Which differences hold over patients, and which do not."""
    pairs = devices.pairs
    if not len(pairs):
        return []
    shown = pairs[pairs["better"] != ""]
    shown = shown.assign(
        worse=shown["first"].where(shown["first"] != shown["better"], shown["second"])
    )
    found = [
        f"{better} {_MISTAKES[count]} than {listed(list(rows['worse']), 'other row')}."
        for (count, better), rows in shown.groupby(["count", "better"], sort=False)
    ]
    if len(found) > _MOST_COMPARED:
        found[_MOST_COMPARED:] = [f"replay_pairs.csv has the other {len(found) - _MOST_COMPARED}."]
    if not found:
        return ["No difference between two rows holds over patients. Each could be chance."]
    methods = devices.ranked_methods.index
    if (
        len(methods) > 1
        and not (shown["first"].isin(methods) & shown["second"].isin(methods)).any()
    ):
        found.append("No difference between two methods holds. Each could be chance.")
    elif len(shown) < len(pairs):
        found.append("No other difference holds. Each could be chance.")
    return found


def patients_needed(devices: DeviceComparison) -> str:
    have = devices.summary.reindex(columns=["patients_needing_therapy"]).max().fillna(0).iloc[0]
    return (
        f"To show that a device withholds at most 5% of needed therapies would take "
        f"{patients_to_bound(0.05)} patients who need one, with none withheld. For 1% it would "
        f"take {patients_to_bound(0.01)}. These data have {have:.0f}."
    )


def disagreement(devices: DeviceComparison) -> str:
    """Empty unless a method ranks above the pool's first in one of its databases."""
    methods = devices.ranked_methods.index
    if len(methods) < 2 or len(devices.by_database) < 2:
        return ""
    found = []
    for name, summary in devices.by_database.items():
        ranks = summary.loc[methods, "rank"]
        if ranks[methods[0]] > ranks.min():
            found.append(f"{listed(list(ranks.index[ranks == ranks.min()]), 'method')} in {name}")
    if not found:
        return ""
    return f"The databases disagree. These rank above {methods[0]}: {'; '.join(found)}."


def _by_rate(row: Any) -> str:
    cohort = f"In {counted(int(row['patients']), 'patient')} and {_duration(row['hours'])}"
    start = f"{cohort}, rate alone"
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
    return f"{text}."


def _first(devices: DeviceComparison, row: Any) -> str:
    methods, parts = devices.ranked_methods, []
    if needed := row["rate_only_treated"]:
        parts.append(f"withholds {_some(row['withheld'])} of the {therapies(needed, 'needed')}")
    if row["late"] > 0:
        parts.append(f"gives {row['late']:.0f} late")
    if by_rate := row["rate_only_inappropriate"]:
        fewer, needless = by_rate - row["inappropriate"], therapies(by_rate, "needless")
        parts.append(
            f"avoids {_some(fewer)} of the {needless}"
            if fewer >= 0
            else f"adds {-fewer:.0f} to the {needless}"
        )
    *firsts, last = parts
    text = (
        f"With {row.name}, the device {', '.join([*firsts, f'and {last}'] if firsts else parts)}."
    )
    leaders = list(methods.index[methods["rank"] == row["rank"]])
    lead = f"{listed(leaders, 'method')} {'share first place' if leaders[1:] else 'ranks first'}"
    if len(methods) > 1 and methods["withheld_or_late"].all():
        text = f"Every method withholds or delays a needed therapy, and {lead}. {text}"
    elif len(methods) > 1:
        text = f"Of the methods, {lead}. {text}"
    if row["worst_added_delay_s"] >= 0.05:
        text += f" At worst it treats {row['worst_added_delay_s']:.1f} s later than rate alone."
    return text


def _support(devices: DeviceComparison, row: Any) -> Iterator[str]:
    if needed := row["rate_only_treated"]:
        most = row["withheld_or_late_high"] / needed
        yield f"In other such patients, it might withhold or delay up to {most:.0%}."
    else:
        yield "No therapy was needed here, so nothing shows whether it would withhold one."
    if row["inappropriate"] < row["rate_only_inappropriate"]:
        if row["p_fewer_inappropriate"] < ALPHA:
            yield "The fall in needless therapies is more than chance."
        else:
            whom = counted(int(row["patients_with_fewer"]), "patient")
            yield f"The fall in needless therapies could be chance, as it comes from only {whom}."
    if len(devices.ranked_methods) > 1:
        if rivals := devices.rivals:
            others = listed(rivals, "other method", "or")
            yield f"The counts are too small to show that {row.name} is better than {others}."
        else:
            yield f"{row.name} makes fewer mistakes than each other method, by more than chance."


def _controls(devices: DeviceComparison) -> Iterator[str]:
    summary, methods = devices.summary, devices.ranked_methods
    name = "onset_stability"
    as_good = name not in methods.index and summary["rank"].get(name, nan) <= methods["rank"].min()
    if as_good and summary.loc[name, "avoided"] > 0:
        yield f"No method ranks above the control {name}, which sees no shape."


def _some(number: float) -> str:
    return f"{number:.0f}" if number else "none"


def _duration(hours: float) -> str:
    return f"{hours:,.1f} hours" if hours >= 1 else f"{60 * hours:.1f} minutes"
