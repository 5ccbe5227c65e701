"""The atrial channel's settings. Its detector and its method are presets, on an atrial signal."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from egmbench.errors import ConfigError
from egmbench.experiment.config.overrides import line_of
from egmbench.moved import resolve
from egmbench.therapy.track import ATRIAL

METHOD, DETECTOR = "atrial_method", "atrial.detector"
_PARTS = ("frontend", "features", "classifier")
_ON_AN_ATRIAL_LEAD = "dataset.modality=atrial"


class Configured(Protocol):
    """The fields of a `Configuration` that are read here."""

    @property
    def method(self) -> str: ...

    @property
    def changes(self) -> dict[str, Any]: ...

    @property
    def choices(self) -> dict[str, str]: ...

    @property
    def settings(self) -> dict[str, Any]: ...

    @property
    def unused(self) -> dict[str, str]: ...


Compose = Callable[[tuple[str, ...]], Configured]


def is_within_a_preset(override: Override, config: DictConfig) -> bool:
    """Whether it changes a setting of the atrial detector or method, and does not choose one."""
    return ATRIAL in config and override.key_or_group.startswith((f"{METHOD}.", f"{DETECTOR}."))


def changed_fields(
    configuration: Configured, overrides: Sequence[Override], compose: Compose
) -> dict[str, Any]:
    """Puts each preset's settings in the place of its name, and drops what does nothing."""
    settings = dict(configuration.settings)
    if ATRIAL not in settings:
        return {}
    sensing, name = settings.pop(ATRIAL), settings.pop(METHOD, None)
    keys = [each.key_or_group for each in overrides]
    if not _has_atrial_lead(settings["dataset"]):
        reason = (
            "needs an atrial lead. Name it in dataset.atrial_lead, or use dataset=synthetic_dual."
        )
        idle = {key: f"{key} {reason}" for key in keys if key.partition(".")[0] in (ATRIAL, METHOD)}
        return {"settings": settings, "unused": configuration.unused | idle}

    detector = sensing.get("detector") or configuration.choices.get("detector")
    lines = [f"detector={detector}", *_within(overrides, DETECTOR, "detector.")]
    settings[ATRIAL] = sensing | {
        "detector": _preset(DETECTOR, lines, compose).settings["detector"]
    }

    own_keys = [key for key in keys if key.partition(".")[0] == METHOD]
    if not _reads_atrial_shape(settings.get("rule") or {}, is_named=name is not None):
        reason = "does nothing, since the rule reads no atrial shape. Add rule=atrial_shape."
        idle = {key: f"{key} {reason}" for key in own_keys}
        return {"settings": settings, "idle": idle}
    if not (name := name or configuration.choices.get("method")):
        raise ConfigError("This rule reads atrial shape. Add a method, as in atrial_method=cwa.")
    method = _preset(METHOD, [f"method={name}", *_within(overrides, METHOD, "")], compose)
    for key in own_keys:
        if key != METHOD and key.split(".")[1] not in (*_PARTS, "search"):
            raise ConfigError(
                f"There is no setting {key}. Change its frontend, features, search or classifier."
            )
    settings[METHOD] = {part: method.settings.get(part) for part in _PARTS}
    changes = {f"{METHOD}.{key}": value for key, value in method.changes.items()}
    unused = {f"{METHOD}.{key}": f"In {METHOD}: {why}" for key, why in method.unused.items()}
    return {
        "settings": settings,
        "choices": configuration.choices | {METHOD: str(name)},
        "changes": configuration.changes | {METHOD: method.method} | changes,
        "unused": configuration.unused | unused,
    }


def _has_atrial_lead(dataset: Mapping[str, Any]) -> bool:
    """A pool has one if any member does."""
    return any(each.get("atrial_lead") for each in (dataset, *(dataset.get("each") or {}).values()))


def _reads_atrial_shape(rule: Mapping[str, Any], is_named: bool) -> bool:
    """A user's rule may, and gets a method if one `is_named`."""
    for path in _targets(rule):
        try:
            shapes = resolve(path).reads_shapes if path.startswith("egmbench.") else None
        except (ImportError, AttributeError):  # building the rule reports a wrong name
            shapes = None
        if is_named if shapes is None else ATRIAL in shapes:
            return True
    return False


def _targets(node: Any) -> list[str]:
    if isinstance(node, Mapping):
        own = [str(node["_target_"])] if "_target_" in node else []
        return own + _targets(list(node.values()))
    return [path for each in node for path in _targets(each)] if isinstance(node, list) else []


def _within(overrides: Sequence[Override], key: str, instead: str) -> list[str]:
    own = (each for each in overrides if each.key_or_group.startswith(f"{key}."))
    return [line_of(each).replace(f"{key}.", instead, 1) for each in own]


def _preset(key: str, lines: Sequence[str], compose: Compose) -> Configured:
    try:
        return compose((*lines, _ON_AN_ATRIAL_LEAD))
    except ConfigError as error:
        raise ConfigError(f"In {key}: {error}") from error
