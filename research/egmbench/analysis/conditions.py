"""Which runs may be compared with each other: those that met the same data and conditions."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import BEATS
from egmbench.hashing import digest
from egmbench.settings import as_text, flattened

NOISE_KEYS = ("robustness.noise", "robustness.noise_record")  # idle without robustness.snr_db
_CHOICES = ("dataset", "protocol", "detector")
_NOT_THE_DATA = ("seed", "dataset.root", "dataset.records", "dataset.bystanders")
_OF_A_REPLAY = tuple(f"dataset.{k}" for k in ("treat", "retrograde", "atrial_lead", "second_lead"))
_UNDISTURBED = {"robustness.jitter_ms": 0, "robustness.final_gain": 1}


def comparable(runs: Sequence[Run]) -> list[tuple[str, list[Run]]]:
    """Each set of comparable runs, latest first, with the conditions that set it apart in words.

    The data set that was used last comes first, and then the sets follow their settings.
    """
    latest_first = sorted(runs, key=lambda run: run.used_at_ms)[::-1]
    methods = [run for run in latest_first if not run.control]
    alike: dict[str, list[_SameData]] = defaultdict(list)
    for run in methods:
        sets = alike[sameness(context_of(run))]
        if not any(each.admits(run) for each in sets):
            sets.append(_SameData(context_of(run)))
        next(each for each in sets if each.admits(run)).add(run)
    # A control joins every set that it fits, and founds none.
    for run in (run for run in latest_first if run.control):
        for each in alike.get(sameness(context_of(run)), ()):
            if each.admits(run):
                each.runs.append(run)

    families = list(dict.fromkeys(_family(run.choices) for run in methods))
    ordered = sorted(
        (each for sets in alike.values() for each in sets),
        key=lambda each: (
            families.index(_family(each.context)),
            _disturbances(each.context),
            [(key, value_order(value)) for key, value in sorted(each.context.items())],
        ),
    )
    found = []
    for each in ordered:
        stated = _worth_stating(each.context, [other.context for other in ordered])
        if len(alike[sameness(each.context)]) > 1:
            stated.append(f"data={digest(each.fingerprints)[:8]}")
        found.append((" ".join(stated), each.runs))
    return found


def context_of(run: Run) -> dict[str, Any]:
    """The run's conditions under flat keys, less those that do not set a comparison apart."""
    settings = flattened({key: value for key, value in run.conditions.items() if value})
    noiseless = settings.get("robustness.snr_db") is None
    ignored = (*_NOT_THE_DATA, *(NOISE_KEYS if noiseless else ()))
    if run.task is BEATS:
        ignored += _OF_A_REPLAY
    choices = {group: run.choices.get(group) for group in _CHOICES}
    # What does not set a data set apart does not set a pool's member apart either.
    own = {key: re.sub(r"^dataset\.each\.[^.]+", "dataset", key) for key in settings}
    return choices | {key: value for key, value in settings.items() if own[key] not in ignored}


def sameness(context: Mapping[str, Any]) -> str:
    """Equal for equal contexts. A null setting equals one that an earlier release lacked."""
    return digest({key: value for key, value in context.items() if value is not None})


def fingerprints_of(runs: Iterable[Run]) -> dict[str, str]:
    """Each record's fingerprint, if it was read."""
    results = (each for run in runs for each in run.results)
    return {each.record: each.fingerprint for each in results if each.fingerprint}


def value_order(value: object) -> tuple[int, float, str]:
    """Sorts the values of a setting: numbers by size, then the rest as text, then null."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return 0, value, ""
    return (2 if value is None else 1), 0, as_text(value)


@dataclass
class _SameData:
    """Runs with one context, whose records are known to hold the same data."""

    context: dict[str, Any]
    runs: list[Run] = field(default_factory=list)
    fingerprints: dict[str, str] = field(default_factory=dict)
    roots: set[object] = field(default_factory=set)

    def admits(self, run: Run) -> bool:
        own = fingerprints_of([run])
        if shared := own.keys() & self.fingerprints.keys():
            return all(own[record] == self.fingerprints[record] for record in shared)
        # Without a record in common, nothing shows that two folders hold one data set.
        return not own or not self.fingerprints or run.settings["dataset"].get("root") in self.roots

    def add(self, run: Run) -> None:
        self.runs.append(run)
        if own := fingerprints_of([run]):
            self.fingerprints |= own
            self.roots.add(run.settings["dataset"].get("root"))


def _family(choices: Mapping[str, Any]) -> tuple[str, str]:
    return choices["dataset"], choices["protocol"]


def _disturbances(context: Mapping[str, Any]) -> list[str]:
    return sorted(
        key
        for key, value in context.items()
        if key.startswith("robustness.") and value not in (None, _UNDISTURBED.get(key))
        if key != "robustness._target_"
    )


def _worth_stating(context: Mapping[str, Any], contexts: Sequence[Mapping[str, Any]]) -> list[str]:
    kin = [other for other in contexts if all(other[name] == context[name] for name in _CHOICES)]

    def matters(key: str, value: object) -> bool:
        if key == "detector":
            return value not in (None, "auto")
        if key.startswith("robustness."):
            return key in _disturbances(context)
        if key.startswith("dataset.each."):  # a member that another pool lacks is named already
            return any(other.get(key, value) != value for other in kin)
        if any(other.get(key) != value for other in kin) or (key == "dataset.fit_only" and value):
            return True
        return key.startswith("protocol.") and key != "protocol._target_" and value is not None

    return [f"{key}={as_text(value)}" for key, value in context.items() if matters(key, value)]
