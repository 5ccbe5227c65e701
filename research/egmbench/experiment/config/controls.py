"""The configurations of a comparison's controls."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from egmbench.evaluation.results import SHAM, conditions_of
from egmbench.experiment.config.configuration import Configuration
from egmbench.hashing import digest
from egmbench.therapy import discriminators

_FEATURES = {
    "rate_only": "egmbench.methods.controls.RateOnly",
    "amplitude_only": "egmbench.methods.controls.AmplitudeOnly",
    "baseline_only": "egmbench.methods.controls.BaselineOnly",
}
_CLASSIFIER = {"_target_": "egmbench.methods.classifiers.threshold.Threshold", "resamples": 0}
_VOTE = {"_target_": "egmbench.evaluation.beats.vote.Vote"}


def controls_of(configurations: Iterable[Configuration]) -> list[Configuration]:
    """Each control once for each set of conditions."""
    distinct = {digest(conditions_of(each.settings)): each for each in configurations}
    return [
        replace(
            each,
            method=name,
            changes={},
            choices=conditions_of(each.choices) | {"control": name},
            settings=conditions_of(each.settings) | parts,
        )
        for each in distinct.values()
        for name, parts in _parts(each.settings).items()
    ]


def sham_of(configuration: Configuration) -> Configuration:
    """The same method on normal beats alone. It has no cost of its own."""
    settings = {k: v for k, v in configuration.settings.items() if k != "probe"}
    return replace(
        configuration,
        choices=configuration.choices | {"control": SHAM},
        settings=settings | {"control": {"_target_": "egmbench.evaluation.beats.sham.Sham"}},
    )


def _parts(beside: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For beats, each is an ordinary method behind the default front end for the signal."""
    if "therapy" in beside:
        return {name: {"discriminator": name} for name in discriminators.CONTROLS}
    rest = {"frontend": beside["baseline"]["frontend"], "classifier": _CLASSIFIER, "vote": _VOTE}
    return {name: {"features": {"_target_": path}, **rest} for name, path in _FEATURES.items()}
