"""From settings to objects. Every value is checked against its constructor's annotations."""

import inspect
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache, partial
from importlib import import_module
from traceback import extract_tb
from typing import Any

from hydra.utils import instantiate

from egmbench.errors import ConfigError, EgmbenchError, one_line
from egmbench.evaluation.across_patients import NormalOnly
from egmbench.evaluation.beats.baseline import Baseline
from egmbench.evaluation.beats.cost import Costing
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.cohort import Evaluation
from egmbench.evaluation.episodes.setup import EpisodesSetup
from egmbench.experiment.config.configuration import Configuration
from egmbench.experiment.config.sources import (
    import_afresh,
    may_import_torch,
    names_other_code,
    place_of,
    users_frames,
)
from egmbench.methods.method import Method
from egmbench.moved import current_path, resolve
from egmbench.settings import checked
from egmbench.therapy import discriminators
from egmbench.therapy.settings import Therapy

_NEEDED = (
    "dataset",
    "protocol",
    "robustness",
    "vote",
    "frontend",
    "features",
    "classifier",
)


def build(node: Any, prefix: str = "") -> Any:
    """A mapping with a `_target_` becomes that object, and so does any such mapping inside.

    Hydra makes a factory of each target, and the arguments are checked before it is called. Handing
    Hydra the whole tree would skip that check, and take a tenth of a second for each configuration.
    """
    if isinstance(node, list):
        return [build(item, prefix) for item in node]
    if not isinstance(node, Mapping):
        return node
    arguments = {
        name: build(value, f"{prefix}{name}.") if node.get("_recursive_", True) else value
        for name, value in node.items()
        if name not in ("_target_", "_convert_", "_recursive_", "_partial_")
    }
    if "_target_" not in node:
        return arguments
    target = _located(node["_target_"], prefix)
    try:
        positional = _listed(arguments.pop("_args_", []), prefix)
        if inspect.isclass(target):
            arguments = checked(target, arguments, prefix)
        factory = _factory(node["_target_"], target)
        if node.get("_partial_"):
            return partial(target, *positional, **arguments)
        built = factory(*positional, **arguments)
        _check_scikit_learn_parameters(built)
    except EgmbenchError:
        raise
    except (Exception, SystemExit) as error:
        raise ConfigError(
            f"Cannot build the {prefix.rstrip('.')} ({_cause(error, node)}). Check its settings."
        ) from error
    return built


def _check_scikit_learn_parameters(built: Any) -> None:
    """scikit-learn checks them only in `fit`, before it looks at the data."""
    if not type(built).__module__.startswith("sklearn.") or not hasattr(built, "fit"):
        return
    if any(hasattr(each, "fit") for each in built.get_params().values()):
        return  # a pipeline's steps were checked as they were built, and may be the user's own
    try:
        deepcopy(built).fit(None, None)
    except Exception as error:  # any other error is about the missing data
        if type(error).__name__ == "InvalidParameterError":
            raise


def build_evaluation(configuration: Configuration) -> Evaluation:
    """The objects of either task. Raises ConfigError for an impossible configuration."""
    return (build_replay if "therapy" in configuration.settings else build_setup)(configuration)


def build_replay(configuration: Configuration) -> EpisodesSetup:
    settings = configuration.settings
    therapy = build(settings["therapy"], "therapy.")
    if not isinstance(therapy, Therapy):
        raise ConfigError("The config has no therapy._target_. Choose one, as in therapy=two_zone.")
    if "discriminator" not in settings:
        return EpisodesSetup.of(build_setup(configuration), therapy)
    import_afresh(settings, configuration.config_dir)
    return EpisodesSetup(
        dataset=build(settings["dataset"], "dataset.").for_replay(),
        detector=build(settings["detector"], "detector."),
        therapy=therapy,
        discriminator=discriminators.CONTROLS[settings["discriminator"]],
    )


def build_setup(configuration: Configuration) -> BeatsSetup:
    """Raises ConfigError for an impossible configuration. No data is read."""
    settings = configuration.settings
    import_afresh(settings, configuration.config_dir)
    if names_other_code(settings) and may_import_torch(settings, configuration.config_dir):
        with suppress(ImportError):  # its global generator can be seeded only once it is loaded
            import_module("torch")
    costed = "control" not in configuration.choices
    for group in (*_NEEDED, *["core"] * costed):
        if not isinstance(settings.get(group), Mapping) or "_target_" not in settings[group]:
            raise ConfigError(
                f"The config has no {group}._target_. Choose a {group} with {group}=NAME, "
                "or in the defaults of the method's YAML file."
            )
    # The search comes first so that its errors name search.*, the keys that users type.
    groups = ("search", "detector", "probe", "control", "core", "profiles", "baseline", *_NEEDED)
    built = {group: build(settings.get(group), f"{group}.") for group in groups}
    method = Method(built["features"], built["classifier"])
    method.check(built["frontend"].samples)
    built["frontend"].check_reach(method.margin)
    if isinstance(built["protocol"], NormalOnly):
        built["protocol"].check(method)
    return BeatsSetup(
        dataset=built["dataset"],
        detector=built["detector"] or None,
        protocol=built["protocol"],
        robustness=built["robustness"],
        frontend=built["frontend"],
        method=method,
        vote=built["vote"],
        probe=built["probe"],
        sham=built["control"],
        costing=_costing(built) if costed else None,
        **checked(BeatsSetup, {"seed": settings.get("seed")}),
    )


@lru_cache(maxsize=256)
def _factory(path: str, target: object) -> Any:
    """`target` is in the key because a user's edited class is imported anew under the same path."""
    return instantiate({"_target_": current_path(path).replace(":", "."), "_partial_": True})


def _listed(values: object, prefix: str) -> list[Any]:
    if not isinstance(values, list):
        raise ConfigError(f"{prefix}_args_ must be a list. Write it as [{values}].")
    return values


def _costing(built: Mapping[str, Any]) -> Costing:
    return Costing(
        core=built["core"],
        profiles=built["profiles"],
        baseline=Baseline(**built["baseline"]),
        frontend=built["frontend"],
        detector=built["detector"],
    )


def _located(path: str, prefix: str) -> Any:
    try:
        return resolve(path)
    except (Exception, SystemExit) as error:
        raise ConfigError(
            f"Cannot import {prefix}_target_={path} ({_cause(error, {'_target_': path})}). "
            "Check the name, and that its module is installed or lies in the --config-dir folder."
        ) from error


def _cause(error: BaseException, node: Mapping[str, Any]) -> str:
    own = users_frames(extract_tb(error.__traceback__), node)
    return f"{one_line(error).rstrip('.')}, at {place_of(own[-1])}" if own else one_line(error)
