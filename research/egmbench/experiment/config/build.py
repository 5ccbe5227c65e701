"""From settings to objects. Every value is checked against its constructor's annotations."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache, partial
from importlib import import_module
from traceback import extract_tb
from typing import Any

from hydra.utils import instantiate

from egmbench.device.cores import EmulatedCore
from egmbench.errors import ConfigError, EgmbenchError, one_line
from egmbench.evaluation.across_patients import BY_DATABASE, AcrossPatients, NormalOnly
from egmbench.evaluation.beats.baseline import Baseline
from egmbench.evaluation.beats.cost import Costing
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.cohort import Evaluation
from egmbench.evaluation.episodes.channel import Channel, ShapeReader
from egmbench.evaluation.episodes.setup import EpisodesSetup
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.configuration import Configuration
from egmbench.experiment.config.held_objects import copy_of, is_held
from egmbench.experiment.config.sources import (
    import_afresh,
    may_import_torch,
    names_other_code,
    place_of,
    users_frames,
)
from egmbench.methods.method import Method
from egmbench.moved import current_path, resolve
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.pool import Pool
from egmbench.sensing.disturbed import Disturbed
from egmbench.settings import checked
from egmbench.therapy.blanking import Blanking
from egmbench.therapy.defibrillator import Defibrillator
from egmbench.therapy.rule import BuiltInRule
from egmbench.therapy.rules import (
    check_rule,
    may_read_beats,
    may_read_shape,
    needs_channel,
    parts_of,
)
from egmbench.therapy.settings import Pacemaker, Therapy
from egmbench.therapy.template import FirstTemplate, RenewedTemplate, TemplatePolicy
from egmbench.therapy.track import ATRIAL, SECOND, VENTRICULAR

_EVERY_TASK = ("dataset", "protocol", "robustness")
_METHOD = ("frontend", "features", "classifier")
_ATRIAL = ("atrial", "atrial_method")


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
    return (build_episodes if configuration.task is EPISODES else build_setup)(configuration)


def build_episodes(configuration: Configuration) -> EpisodesSetup:
    """A control has no method. No data is read."""
    has_method = "features" in configuration.settings
    needed = (*_EVERY_TASK, "therapy", "rule", *(_METHOD if has_method else ()))
    built = _groups(configuration, needed, ("search", "detector", "core", "template", *_ATRIAL))
    therapy, protocol, core = built["therapy"], built["protocol"], built["core"]
    if not isinstance(therapy, Therapy):
        raise ConfigError("therapy._target_ names no Therapy. Choose one, as in therapy=two_zone.")
    check_rule(built["rule"], therapy)
    if not isinstance(protocol, NormalOnly):
        raise ConfigError(
            "A defibrillator has no label of its patient, so its template is the first steady "
            "beats, and the rest is fitted on other patients. Use protocol=normal_only."
        )
    if isinstance(therapy, Pacemaker) and built["dataset"].modality != "atrial":
        raise ConfigError(
            "therapy=pacemaker reads an atrial lead alone. Name it in dataset.lead and add "
            "dataset.modality=atrial, or use dataset=synthetic_pacemaker."
        )
    return EpisodesSetup(
        dataset=_replayed(built),
        channels=_channels(built, has_method),
        device=Defibrillator(therapy, built["rule"]),
        protocol=protocol,
        core=core if isinstance(core, EmulatedCore) else None,
        seed=built["seed"],
    )


def _channels(built: Mapping[str, Any], has_method: bool) -> dict[str, Channel]:
    rule, reader = built["rule"], _reader(built) if has_method else None
    channels = {VENTRICULAR: Channel(built["detector"] or None, reader)}
    if built["atrial"]:
        channels[ATRIAL] = _atrial_channel(built)
    elif needs_channel(rule, ATRIAL):
        raise ConfigError(
            "This rule compares the atria with the ventricles, so it needs an atrial lead. Name it "
            "in dataset.atrial_lead, or use dataset=synthetic_dual."
        )
    if may_read_beats(rule, SECOND):
        channels[SECOND] = Channel(
            built["detector"], reader if may_read_shape(rule, SECOND) else None
        )
    return channels


def _atrial_channel(built: Mapping[str, Any]) -> Channel:
    limits = {key: value for key, value in built["atrial"].items() if key != "detector"}
    own = built["atrial_method"]
    reader = _reader({**built, **own, "template": None}) if own else None
    parts = (each for each in parts_of(built["rule"]) if isinstance(each, BuiltInRule))
    if reader is None and any(ATRIAL in each.reads_shapes for each in parts):
        raise ConfigError("This rule reads atrial shape. Add a method, as in atrial_method=cwa.")
    blanking = Blanking(**checked(Blanking, limits, "atrial."))
    return Channel(built["atrial"]["detector"], reader, blanking)


def _reader(built: Mapping[str, Any]) -> ShapeReader:
    policy = built["template"] or FirstTemplate()
    if not isinstance(policy, TemplatePolicy):
        raise ConfigError("template._target_ names no policy. Choose template=first or renewed.")
    if isinstance(policy, RenewedTemplate) and built["dataset"].modality == "atrial":
        raise ConfigError(
            "template=renewed takes a wide beat for a ventricular one, which says nothing on an "
            "atrial lead. Use template=first."
        )
    return ShapeReader(
        built["frontend"],
        _method(built),
        built["protocol"].shots,
        slower_than_us=built["therapy"].template_slower_than_us,
        policy=policy,
    )


def build_setup(configuration: Configuration) -> BeatsSetup:
    """The beats task. Raises ConfigError for an impossible configuration. No data is read."""
    costed = "control" not in configuration.choices
    needed = (*_EVERY_TASK, "vote", *_METHOD, *(["core"] if costed else []))
    optional = ("search", "detector", "probe", "control", "profiles", "baseline")
    built = _groups(configuration, needed, optional)
    return BeatsSetup(
        dataset=built["dataset"].without_second_lead(),
        detector=built["detector"] or None,
        protocol=built["protocol"],
        robustness=built["robustness"],
        frontend=built["frontend"],
        method=_method(built),
        vote=built["vote"],
        probe=built["probe"],
        sham=built["control"],
        costing=_costing(built) if costed else None,
        seed=built["seed"],
    )


def _replayed(built: Mapping[str, Any]) -> Dataset:
    dataset, robustness = built["dataset"].for_replay(), built["robustness"]
    if not may_read_beats(built["rule"], SECOND) and SECOND not in (robustness.leads or ()):
        dataset = dataset.without_second_lead()
    return Disturbed.of(dataset, robustness, built["seed"]) if robustness.active else dataset


def _groups(
    configuration: Configuration, needed: Sequence[str], optional: Sequence[str]
) -> dict[str, Any]:
    """The search is built first, so that its errors name search.*, the keys that users type."""
    settings = configuration.settings
    import_afresh(settings, configuration.config_dir)
    if names_other_code(settings) and may_import_torch(settings, configuration.config_dir):
        with suppress(ImportError):  # its global generator can be seeded only once it is loaded
            import_module("torch")
    for group in needed:
        if not isinstance(settings.get(group), Mapping) or "_target_" not in settings[group]:
            raise ConfigError(
                f"The config has no {group}._target_. Choose a {group} with {group}=NAME, "
                "or in the defaults of the method's YAML file."
            )
    nodes: dict[str, Any] = {group: settings.get(group) for group in (*optional, *needed)}
    built = {
        group: copy_of(node, configuration.held) if is_held(node) else build(node, f"{group}.")
        for group, node in nodes.items()
    }
    _check_folds(built["dataset"], built["protocol"])
    return built | checked(BeatsSetup, {"seed": settings.get("seed")})


def _method(built: Mapping[str, Any]) -> Method:
    method = Method(built["features"], built["classifier"])
    method.check(built["frontend"].samples)
    built["frontend"].check_reach(method.margin)
    if isinstance(built["protocol"], NormalOnly):
        built["protocol"].check(method)
    return method


def _check_folds(dataset: object, protocol: object) -> None:
    members = dataset.members if isinstance(dataset, Pool) else ()
    if getattr(protocol, "folds", None) == BY_DATABASE and len(members) < 2:
        raise ConfigError(
            "protocol.folds=database scores each database by a fit on the others, so it needs "
            "dataset=pooled with two members or more. Or give a number of folds."
        )
    if isinstance(dataset, Pool) and dataset.fit_only and not isinstance(protocol, AcrossPatients):
        raise ConfigError(
            "dataset.fit_only needs a protocol that fits on other patients. Add "
            "protocol=normal_only or protocol=other_patients."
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
