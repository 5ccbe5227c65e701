"""What a comparison was run on: in words for a caption, and in keys for a command."""

import re
import shlex
from collections.abc import Iterable

from egmbench.analysis.grouping import Group
from egmbench.evaluation.results import Run
from egmbench.reports.kit.phrases import listed
from egmbench.settings import as_text

# Each protocol in words: as it is, and with protocol.shots set.
_PROTOCOLS = {
    "thirds": ["fitted on the first third of each record"],
    "few_shot": ["fitted on the first {} beats of each class"],
    "by_class": [
        "fitted on the first third of each class's beats",
        "fitted on the first {} beats of each class, and tested on later ones of that class",
    ],
    "by_passage": ["fitted and tested on different rhythm spans"],
    "normal_only": ["fitted on {} normal beats of the patient, and on other patients"],
    "other_patients": ["fitted on other patients only"],
}
_SETTINGS = {
    "rule": "the rule {}",
    "dataset.fit_only": "fitted on {} alone",
    "detector": "beats found by the {} detector",
    "data": "version {} of the data",
    "dataset.separation": "a simulated difference in shape of {}",
    "protocol.folds": "patients in {} folds",
    "protocol.shots": "{} beats to fit on",
    "protocol.test_beats": "{} test beats of each class",
    "protocol.sensitivity": "the threshold set for a sensitivity of at least {}",
    "robustness.snr_db": "a signal-to-noise ratio of {} dB",
    "robustness.noise": "{} noise",
    "robustness.jitter_ms": "beat times jittered by {} ms",
    "robustness.final_gain": "a gain that drifts to {}",
    "robustness.from_s": "disturbed from {} s on",
    "robustness.burst_s": "in bursts of {} s",
    "robustness.burst_every_s": "a burst every {} s",
    "robustness.leads": "on the leads {}",
    "frontend.bits": "{} bits",
    "frontend.rate_hz": "sampling at {} Hz",
    "frontend.low_hz": "a lower filter corner of {} Hz",
    "frontend.high_hz": "an upper filter corner of {} Hz",
    "frontend.samples": "windows of {} samples",
}
_PHRASES = {
    "protocol.folds=database": "each database scored by a fit on the others",
    "scoring=overlap": "scored by an earlier release",
}
_UNITS = {"hz": "Hz", "ms": "ms", "s": "s", "mv": "mV", "db": "dB", "bpm": "beats a minute"}
_GROUPS = {"frontend": "front end", "dataset": "", "protocol": "", "robustness": "", "therapy": ""}


def title(group: Group) -> str:
    name, members = group.context["dataset"], group.method_runs[0].members
    name += f" ({', '.join(members)})" if members else ""
    return f"{name}: {group.signal or 'no data was read'}"


def stamp(group: Group) -> str:
    """What a figure must say about its data when it stands alone."""
    return f"{title(group)}; {conditions(group)}"


def conditions(group: Group, settings: Iterable[str] | None = None) -> str:
    """The protocol and whatever else sets the comparison apart, or else `settings`, in words."""
    stated = dict(each.split("=", 1) for each in (_stated(group) if settings is None else settings))
    name = group.context["protocol"]
    forms = _PROTOCOLS.get(name, [])
    if forms and "{}" in forms[-1] and "protocol.shots" in stated:
        protocol = forms[-1].format(stated.pop("protocol.shots"))
    else:
        protocol = forms[0].format("some") if forms else f"under the protocol {name}"
    return "; ".join([protocol, *(in_words(key, value) for key, value in stated.items())])


def conditions_as_keys(group: Group) -> str:
    """The same as a user would type it, to tell comparisons apart or to ask for one."""
    return " ".join([group.context["protocol"], *_stated(group)])


def settings_in(text: str) -> list[str]:
    """Each key=value of a line of them. A value may hold spaces."""
    return re.split(r" (?=[\w.]+=)", text) if text else []


def in_words(key: str, value: str) -> str:
    """A setting without its key.

    >>> in_words("robustness.snr_db", "6"), in_words("detector.blanking_ms", "120")
    ('a signal-to-noise ratio of 6 dB', 'detector blanking 120 ms')
    """
    if f"{key}={value}" in _PHRASES:
        return _PHRASES[f"{key}={value}"]
    if key in _SETTINGS and value != "null":
        return _SETTINGS[key].format(value)
    group, *rest = key.split(".")
    *words, last = " ".join([_GROUPS.get(group, group), *rest]).replace("_", " ").split() or [key]
    if value == "null":
        return " ".join([*words, last, "not set"])
    return " ".join([*words, value, _UNITS[last]] if last in _UNITS else [*words, last, value])


def designed_on_this_data(runs: Iterable[Run]) -> str:
    """Says so if some of these methods were; else empty."""
    names: dict[str, None] = {}
    members: dict[str, None] = {}
    for run in runs:
        scored = [m for m in run.members if m not in run.settings["dataset"]["fit_only"]]
        for name in (run.choices["dataset"], *scored):
            if name in run.settings.get("developed_on", ()):
                names[run.method] = None
                members |= {name: None} if name in scored else {}
    if not names:
        return ""
    data = f"The data of {listed(list(members))} were" if members else "This data was"
    return f"{data} used to design {listed(list(names))}, so expect a worse result on new data."


def from_the_cache(groups: Iterable[Group]) -> str:
    """Says so if the command did not compute all of the methods' results afresh; else empty."""
    runs = [run for group in groups for run in group.method_runs]
    results = sum(len(run.results) for run in runs)
    cached = sum(min(run.cached_records, len(run.results)) for run in runs)
    if not cached:
        return ""
    which = "These results" if cached == results else f"{cached:,} of these {results:,} results"
    return (
        f"{which} came from the cache, since the same code had already run with the same data and "
        "settings. To compute them again, add force=true."
    )


def data_arguments(group: Group) -> list[str]:
    """The overrides with which another command reads the same recordings."""
    try:
        words = shlex.split(group.method_runs[0].provenance.get("command", ""))
    except ValueError:
        words = []
    found = {"dataset": group.context["dataset"]}
    for key, _, value in (word.partition("=") for word in words if word.startswith("dataset.")):
        swept = "-m" in words and key in group.context
        found[key] = as_text(group.context[key]) if swept else value
    folder = words[words.index("--config-dir") :][:2] if "--config-dir" in words else []
    return [*folder, *(f"{key}={value}" for key, value in found.items())]


def _stated(group: Group) -> list[str]:
    return [*settings_in(group.conditions), *group.shared]
