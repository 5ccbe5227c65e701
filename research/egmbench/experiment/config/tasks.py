"""Which task a command is about, and which settings do nothing in it."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence

from hydra.core.override_parser.types import Override

from egmbench.errors import ConfigError
from egmbench.evaluation.results import DEVICE
from egmbench.evaluation.tasks import BEATS, EPISODES, Task

PRIMARY_CONFIGS = {BEATS: "config", EPISODES: "replay"}
_EITHER_TASK = ("export", "tune")
_DEVICE_KEYS = (*DEVICE, "template", "design")
_OF_A_DEVICE = re.compile(rf"[+~]*(?:(?:{'|'.join(_DEVICE_KEYS)})[.=]|task={EPISODES.name}$)")
_IDLE = {
    BEATS: {"dataset.treat": "Only a replay reads it."},
    EPISODES: {
        "vote": "A device's vote is therapy.matches_needed of therapy.matches_of.",
        "controls": "Its score needs the controls, so they always run.",
        "detector.keep_labelled_beats": "A device always detects its beats.",
        "dataset.bystanders": "It scores therapies, and not beats.",
        **dict.fromkeys(("profiles", "baseline"), "It compares no costs with CWA's."),
    },
}
_WORDS = {BEATS: "a comparison of beats", EPISODES: "a replay"}


def primary_config(command: str, overrides: Sequence[str]) -> str:
    """The file in conf/ that a command starts from. That file names the task."""
    of_a_device = command in _EITHER_TASK and any(map(_OF_A_DEVICE.match, overrides))
    return PRIMARY_CONFIGS[EPISODES if command == "replay" or of_a_device else BEATS]


def check_task_keys(keys: Iterable[str], config_name: str) -> None:
    """Refuses the settings of a device in a command about beats."""
    if task_of(config_name) is BEATS:
        for key in (each for each in keys if each.partition(".")[0] in _DEVICE_KEYS):
            raise ConfigError(
                f"{key} is a setting of a device, and this command scores single beats. Leave it "
                "out, or use `egmbench replay`."
            )


def check_task(settings: Mapping[str, object], config_name: str) -> None:
    check_task_keys(settings, config_name)
    if settings.get("task") != (own := task_of(config_name).name):
        raise ConfigError(
            f"This command has task={own}. Leave out task, and use `egmbench replay` for "
            "episodes, or `egmbench compare` for beats."
        )


def task_of(config_name: str) -> Task:
    return next(task for task, name in PRIMARY_CONFIGS.items() if name == config_name)


def without_idle(overrides: Sequence[Override], task: Task, command: str) -> list[Override]:
    """Warns of each override that would do nothing. Those that would rename a row are left out."""
    idle = _IDLE[task] | ({} if command == "export" else {"record": "Set dataset.records."})
    kept = []
    for override in overrides:
        key = override.key_or_group
        if reason := idle.get(key) or idle.get(key.partition(".")[0]):
            logging.getLogger("egmbench").warning(
                f"Warning: {key} does nothing in {_WORDS[task]}. {reason}"
            )
        if not (reason and key.partition(".")[0] == "vote"):
            kept.append(override)
    return kept
