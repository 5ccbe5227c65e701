"""From overrides to configurations: resolved, checked for unknown keys, and named."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from egmbench.errors import ConfigError
from egmbench.evaluation.tasks import TASKS, Task
from egmbench.experiment.config import atrial, hydra_settings
from egmbench.experiment.config.composer import Composed, Composer
from egmbench.experiment.config.execution import Execution
from egmbench.experiment.config.held_objects import Held
from egmbench.experiment.config.members import fill_in_members
from egmbench.experiment.config.overrides import read
from egmbench.experiment.config.tasks import check_task, check_task_keys
from egmbench.hashing import digest
from egmbench.moved import with_current_paths
from egmbench.settings import checked, did_you_mean, flattened, suggestion

PARTS = ("frontend", "features", "search", "classifier")
_BESIDE_PARTS = ("core", "vote", "template", "rule")
_NAMED_IN_LABEL = (*PARTS, *_BESIDE_PARTS)
_UNRESOLVED = ("presets", "hydra")  # other settings refer to these
ONE_EXECUTION = (
    f"A sweep has one value of each of {', '.join(each.name for each in fields(Execution))}. "
    "Run a command for each value."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Configuration:
    """`settings` decide the numbers and are stored; `execution` says how to get them.

    `unused` maps each overridden key that this method does not have to the reason. `idle` does
    the same for keys that only this rule has no use for. `held` has the parts that a Python caller
    gave as objects, by their fingerprints.
    """

    method: str
    changes: dict[str, Any]
    choices: dict[str, str]
    settings: dict[str, Any]
    execution: Execution
    config_dir: Path | None = None
    unused: dict[str, str] = field(default_factory=dict)
    idle: dict[str, str] = field(default_factory=dict)
    held: dict[str, Held] = field(default_factory=dict)

    @property
    def task(self) -> Task:
        return TASKS[self.settings["task"]]


def compose(
    overrides: Sequence[str] = (), config_dir: str | Path | None = None, config_name: str = "config"
) -> Configuration:
    return distinct([compose_one(overrides, Composer(config_dir, config_name))])[0]


def compose_one(overrides: Sequence[str], composer: Composer) -> Configuration:
    return configured(read(overrides), composer)


def distinct(configurations: Sequence[Configuration]) -> list[Configuration]:
    """Those of one command, each once. A part's setting must fit at least one of them."""
    if len({each.execution for each in configurations}) > 1:
        raise ConfigError(ONE_EXECUTION)
    for key, reason in configurations[0].unused.items():
        if all(key in each.unused for each in configurations):
            raise ConfigError(reason)
    for key, reason in configurations[0].idle.items():
        if all(key in each.idle for each in configurations):
            logging.getLogger("egmbench").warning(f"Warning: {reason}")
    return list({digest(each.method, each.settings): each for each in configurations}.values())


def configured(
    overrides: Sequence[Override], composer: Composer, sweeping: bool = False
) -> Configuration:
    """`sweeping` says that this is one combination of a sweep."""
    for override in overrides:
        if override.is_sweep_override():
            raise ConfigError(
                f"{override.input_line} gives several values. Write a list as key=[a,b], "
                "or sweep with `egmbench run -m`."
            )
    check_task_keys([each.key_or_group for each in overrides], composer.config_name)
    composed = composer.compose(overrides)
    hydra_settings.check(composed, composer)
    config, unused = composed.editable(), {}
    config.hydra = hydra_settings.for_interpolation(composed, overrides, sweeping)
    with hydra_settings.resolvers(composer):
        for override in overrides:
            if composer.is_group(override) or atrial.is_within_a_preset(override, config):
                continue
            if reason := _apply(config, override, composer):
                unused[override.key_or_group] = reason
        with _explained():
            fill_in_members(config, composer)
        if folder := hydra_settings.output_folder(composed, composer, sweeping):
            _move_output(config, folder, hydra_settings.has_launcher(composed))
        settings, choices = _resolved(config), composed.choices
    check_task(settings, composer.config_name)
    execution = {f.name: settings.pop(f.name) for f in fields(Execution) if f.name in settings}

    if "search" not in settings:
        choices.pop("search", None)
        for key in (override.key_or_group for override in overrides):
            if key.partition(".")[0] == "search":
                unused[key] = (
                    f"features={choices.get('features')} has no angles to search. "
                    f"Leave out {key}, or add method=packets_ffnn or method=wavelet_svm."
                )
    method, changes = _named(settings, choices, overrides, composer)
    configuration = Configuration(
        method=method,
        changes=changes,
        choices=choices,
        settings=settings,
        execution=Execution(**checked(Execution, execution)),
        config_dir=composer.config_dir,
        unused=unused,
    )
    compose_preset = partial(_preset, composer)
    return replace(configuration, **atrial.changed_fields(configuration, overrides, compose_preset))


@lru_cache(maxsize=64)
def _preset(composer: Composer, overrides: tuple[str, ...]) -> Configuration:
    return compose_one(overrides, composer)


def _apply(config: DictConfig, override: Override, composer: Composer) -> str | None:
    """Set one value. Gives the reason where it belongs to a part that this method lacks."""
    key = override.key_or_group
    if override.package is not None or key == "experiment":
        raise ConfigError(f"There is no config group {key}. Name its folder with --config-dir.")
    parent_key, _, name = key.rpartition(".")
    parent = OmegaConf.select(config, parent_key, throw_on_resolution_failure=False)
    siblings = list(map(str, parent)) if isinstance(parent, DictConfig) else []
    if name not in siblings and not (override.is_add() or override.is_force_add()):
        if not siblings:
            known = [each for each in flattened(_resolved(config)) if each.count(".") == 1]
            return _refuse(key, did_you_mean(key, known) + "Check its group.")
        if parent_key and (owners := composer.options_with(parent_key, name)):
            choices = " or ".join(f"{parent_key}={option}" for option in owners)
            return _refuse(key, f"It goes with a choice such as {choices}. Add one.")
        public = [each for each in siblings if each[0] != "_" and each not in _UNRESOLVED]
        return _refuse(key, suggestion(name, public))
    try:
        if override.is_delete():
            del parent[name]
        else:
            OmegaConf.update(config, key, override.value(), force_add=True)
    except (OmegaConfBaseException, TypeError, ValueError) as error:
        raise ConfigError(f"Cannot set {key}: {str(error).splitlines()[0]}.") from error
    return None


def _refuse(key: str, advice: str) -> str:
    reason = f"There is no setting {key}. {advice}"
    if key.partition(".")[0] not in (*PARTS, "template", "rule"):
        raise ConfigError(reason)
    return reason


def _move_output(config: DictConfig, key: str, launcher_logs_there: bool) -> None:
    with _explained():
        folder, output = OmegaConf.select(config, key), config.get("output_dir")
    if output == Execution.output_dir:
        config.output_dir = folder
    elif Path(str(output)) != Path(str(folder)) and not launcher_logs_there:
        raise ConfigError(f"{key} and output_dir name different folders. Leave one of them out.")


def _resolved(config: DictConfig) -> dict[str, Any]:
    modality = OmegaConf.select(config, "dataset.modality", throw_on_resolution_failure=False)
    presets = OmegaConf.select(config, "baseline.frontend.presets")
    if presets is not None and modality not in presets:
        raise ConfigError(
            f"dataset.modality={modality} is not possible. {suggestion(str(modality), presets)}"
        )
    with _explained():
        settings: dict[str, Any] = with_current_paths(_plain(config))
    if "search" not in settings.get("features", {}):
        settings.pop("search", None)
    return settings


def _plain(node: object) -> Any:
    if isinstance(node, DictConfig):
        return {key: _plain(node[key]) for key in node if key not in _UNRESOLVED}
    return list(map(_plain, node)) if isinstance(node, ListConfig) else node


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OmegaConfBaseException as error:
        raise ConfigError(
            f"Cannot resolve {error.full_key}: {str(error).splitlines()[0]}. Give it a value."
        ) from error


def _named(
    settings: Mapping[str, Any],
    choices: Mapping[str, str],
    overrides: Sequence[Override],
    composer: Composer,
) -> tuple[str, dict[str, Any]]:
    """The method's name, and how the configuration differs from that preset."""
    method = choices.get("method", "custom")
    named = [each for each in overrides if each.get_key_element() in ("dataset", "protocol")]
    if "design" in choices and all(each.key_or_group != "method" for each in overrides):
        method = choices["design"]
        named += read([f"design={method}"])
    elif "method" in choices:
        named += read([f"method={method}"])
    preset = composer.compose(named).choices
    changes: dict[str, Any] = {
        group: choices[group]
        for group in _NAMED_IN_LABEL
        if group in choices and choices[group] != preset.get(group)
    }

    parts = read(f"{group}={option}" for group, option in changes.items() if group in preset)
    modality = settings["dataset"].get("modality")
    defaults = _defaults(composer.compose([*named, *parts]), composer, modality)
    if "features" in changes:  # the preset's name would now mislead
        method = f"{choices['features']}+{choices.get('classifier')}"
        kept = {group: choices[group] for group in ("frontend", "search") if group in choices}
        changes = kept | {group: changes[group] for group in _BESIDE_PARTS if group in changes}
    for key, value in flattened(
        {group: settings.get(group) or {} for group in _NAMED_IN_LABEL}
    ).items():
        if not key.startswith("features.search.") and defaults.get(key) != value:
            changes[key] = value
    return method, changes


@lru_cache(maxsize=64)
def _defaults(composed: Composed, composer: Composer, modality: str) -> dict[str, Any]:
    pristine = composed.editable()
    pristine.dataset.modality = modality
    pristine.hydra = hydra_settings.for_interpolation(composed, (), sweeping=False)
    with hydra_settings.resolvers(composer), _explained():
        parts = {group: pristine[group] for group in _NAMED_IN_LABEL if group in pristine}
        return flattened({group: _plain(part) for group, part in parts.items()})
