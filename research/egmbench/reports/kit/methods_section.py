"""The sentences of a paper's methods section that hold for either task.

What the author must fill in stands in square brackets. `sources` notes the citations.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from egmbench.analysis.grouping import Group
from egmbench.evaluation.results import Run
from egmbench.recordings.databases import may_credit
from egmbench.reports.kit.captions import in_words
from egmbench.reports.kit.phrases import listed
from egmbench.reports.kit.references import Bibliography
from egmbench.settings import as_text, flattened

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "torch")
_MOST_FRONT_ENDS = 12


def data_sentence(group: Group, sources: Bibliography) -> str:
    """A preset that was pointed at other recordings does not credit its own database."""
    if group.simulated:
        seed = group.context.get("dataset.seed")
        return f"The data came from egmbench's simulator ({group.signal}; seed {seed})."
    first = group.method_runs[0]
    settings = first.settings["dataset"]
    members = {name: settings["each"][name] for name in first.members}
    credits = []
    for preset, own in (members or {first.choices["dataset"]: settings}).items():
        results = (each for run in group.method_runs for each in run.results)
        named = [(first.database_of(each.record), each.warnings) for each in results]
        records = {record for (database, record), _ in named if database == preset}
        warnings = {text for (database, _), texts in named if database == preset for text in texts}
        known = may_credit(preset, own, records, warnings) and sources.named(
            "datasets", preset, group.signal
        )
        credits.append(known or f"[name and cite your recordings] ({group.signal})")
    return f"The data came from {'; and from '.join(credits)}."


def detector_sentence(group: Group, sources: Bibliography) -> str:
    detector = group.method_runs[0].settings.get("detector")
    if not detector:
        return ""
    kind = _class_name(detector)
    words = sources.named("detectors", kind) or f"[describe the detector {kind}]"
    if {"low_hz", "high_hz"} <= detector.keys():
        words += f", in a band of {detector['low_hz']:g}–{detector['high_hz']:g} Hz"
    if "blanking_ms" in detector:
        words += f", with {detector['blanking_ms']:g} ms of blanking"
    if detector.get("keep_labelled_beats"):
        return (
            "Where beats were annotated, their annotated times were used. Where only rhythms were, "
            f"beats were detected by {words}."
        )
    return f"Beats were detected by {words}."


def methods_sentence(group: Group, sources: Bibliography) -> str:
    """A method that was run with several classifiers is described once for each."""
    variants: dict[tuple[str, ...], list[Run]] = defaultdict(list)
    for run in group.methods["run"]:
        variants[run.method, _other_classifier(run), *_classes(run)].append(run)
    described = []
    for (method, classifier, *classes), runs in sorted(variants.items()):
        if not (words := sources.named("methods", method, method)):
            made_of = f", made of {' and '.join(classes)}" if classes else ""
            words = f"[describe and cite {method}{made_of}]"
        elif classifier:
            words += f", but with the classifier {classifier} in place of its own"
        if changes := _changes_in_words(runs):
            words += f", {'run' if len(runs) == 1 else 'tried'} with {' and '.join(changes)}"
        described.append(words)
    return f"The method{'s were' if len(described) > 1 else ' was'} {'; '.join(described)}."


def _other_classifier(run: Run) -> str:
    """Empty if the classifier is the preset's."""
    if "classifier._target_" in run.changes:
        return _class_name(run.settings["classifier"])
    return str(run.changes.get("classifier", ""))


def _changes_in_words(runs: Sequence[Run]) -> list[str]:
    """Each changed setting with all its values, the preset's too if a run kept it."""
    keys = {key for run in runs for key in run.changes} - {"classifier", "classifier._target_"}
    settings = [{**run.choices, **flattened(run.settings), **run.changes} for run in runs]
    values = {key: [as_text(each[key]) for each in settings if key in each] for key in sorted(keys)}
    return [in_words(key, ", ".join(dict.fromkeys(texts))) for key, texts in values.items()]


def filters_sentence(group: Group) -> str:
    users = defaultdict(list)
    for run in group.methods["run"].sort_index():
        each = run.settings["frontend"]
        if _class_name(each) == "LeanFrontend":
            rate = f"{each['rate_hz']:g} samples a second"
            users[f"an integer band-pass in its place, at {rate}"].append(run.method)
            continue
        if _class_name(each) != "Frontend":
            users["[describe the front end]"].append(run.method)
            continue
        corners_hz = [
            result.metrics.get("high_corner_hz", each["high_hz"]) for result in run.having("ok")
        ]
        ends_hz = sorted(
            {min(corners_hz, default=each["high_hz"]), max(corners_hz, default=each["high_hz"])}
        )
        words = (
            f"{each['low_hz']:g}–{' or up to '.join(f'{hz:g}' for hz in ends_hz)} Hz, order "
            f"{each['filter_order']}, {each['rate_hz']:g} samples a second, {each['bits']} bits "
            f"and {1000 * each['samples'] / each['rate_hz']:.0f} ms"
        )
        users[words].append(run.method)
    text = (
        "The signal passed a causal Butterworth band-pass filter, and was resampled, quantised and "
        "cut into a window around each beat"
    )
    if len(users) > _MOST_FRONT_ENDS:
        return f"{text}, with [list the {len(users)} front ends that were tried]."
    each_used = (f"{words} for {listed(sorted(set(names)))}" for words, names in users.items())
    return f"{text}: {'; '.join(each_used)}."


def versions_sentence(group: Group) -> str:
    runs = group.method_runs

    def stated(key: str) -> str:
        return " and ".join(sorted({run.provenance[key] for run in runs if key in run.provenance}))

    libraries = [f"{name} {v}" for name in _LIBRARIES if (v := stated(f"version.{name}"))]
    seeds = ", ".join(map(str, sorted({run.settings["seed"] for run in runs})))
    on = f", with {listed(libraries)}" if libraries else ""
    return f"We used egmbench {stated('code_version')}{on} (seed {seeds})."


def _classes(run: Run) -> list[str]:
    return [
        _class_name(run.settings[part])
        for part in ("features", "classifier")
        if part in run.settings
    ]


def _class_name(settings: Mapping[str, Any]) -> str:
    return str(settings.get("_target_", "")).rpartition(".")[2]
