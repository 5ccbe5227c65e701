"""The configurations of a comparison's controls."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from egmbench.evaluation.results import SHAM, conditions_of
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.configuration import Configuration
from egmbench.hashing import digest

_FEATURES = {
    "rate_only": "egmbench.methods.controls.RateOnly",
    "amplitude_only": "egmbench.methods.controls.AmplitudeOnly",
    "baseline_only": "egmbench.methods.controls.BaselineOnly",
}
_CLASSIFIER = {"_target_": "egmbench.methods.classifiers.threshold.Threshold", "resamples": 0}
_RULES = {
    "rate_only": "egmbench.therapy.rules.NeverWithhold",
    "onset_stability": "egmbench.therapy.rules.OnsetStability",
}
_READING_NO_SHAPE = (*_RULES, "onset", "stability")
_VOTE = {"_target_": "egmbench.evaluation.beats.vote.Vote"}


def controls_of(configurations: Iterable[Configuration]) -> list[Configuration]:
    """Each control once for each set of conditions."""
    distinct = {digest(conditions_of(each.settings)): each for each in configurations}
    return [
        replace(
            each,
            method=name,
            changes={},
            choices=conditions_of(each.choices)
            | {"control": name}
            | ({"rule": name} if "rule" in parts else {}),
            settings=conditions_of(each.settings) | {"task": each.task.name} | parts,
        )
        for each in distinct.values()
        for name, parts in _parts(each).items()
    ]


def sham_of(configuration: Configuration) -> Configuration:
    """The same method on normal beats alone. It has no cost of its own."""
    settings = {k: v for k, v in configuration.settings.items() if k != "probe"}
    return replace(
        configuration,
        choices=configuration.choices | {"control": SHAM},
        settings=settings | {"control": {"_target_": "egmbench.evaluation.beats.sham.Sham"}},
    )


def without_idle_method(
    configurations: Sequence[Configuration], asked_for: bool
) -> list[Configuration]:
    """A rule that reads no shape needs no method, and gets none unless one is `asked_for`."""
    found = []
    for each in configurations:
        if (rule := each.choices.get("rule")) not in _READING_NO_SHAPE:
            found.append(each)
        elif asked_for:
            found.append(each)
            logging.getLogger("egmbench").warning(
                f"Warning: rule={rule} reads no shape, so the method changes none of its therapies."
            )
        else:
            own = {key: each.settings[key] for key in ("task", "rule")}
            found.append(
                replace(
                    each,
                    method=rule,
                    changes={k: v for k, v in each.changes.items() if k.startswith("rule.")},
                    choices=conditions_of(each.choices) | {"rule": rule},
                    settings=conditions_of(each.settings) | own,
                )
            )
    return found


def _parts(beside: Configuration) -> dict[str, dict[str, Any]]:
    """For beats, each is an ordinary method behind the default front end for the signal."""
    if beside.task is EPISODES:
        return {name: {"rule": {"_target_": path}} for name, path in _RULES.items()}
    rest = {
        "frontend": beside.settings["baseline"]["frontend"],
        "classifier": _CLASSIFIER,
        "vote": _VOTE,
    }
    return {name: {"features": {"_target_": path}, **rest} for name, path in _FEATURES.items()}
