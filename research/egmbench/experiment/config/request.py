"""What one command asks for: its configurations, and how they are to be launched."""

import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from hydra.core.override_parser.types import Override

from egmbench.errors import ConfigError
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import (
    ONE_EXECUTION,
    PARTS,
    Configuration,
    configured,
    distinct,
)
from egmbench.experiment.config.controls import without_idle_method
from egmbench.experiment.config.execution import LOCATING_KEYS, Execution
from egmbench.experiment.config.hydra_launcher import HydraLauncher
from egmbench.experiment.config.hydra_settings import has_launcher
from egmbench.experiment.config.overrides import line_of, quoted, read
from egmbench.experiment.config.sweep import expanded, first_of, size_of
from egmbench.experiment.config.tasks import check_task_keys, primary_config, task_of, without_idle
from egmbench.settings import as_text, flattened


@dataclass(frozen=True, kw_only=True)
class Request:
    """Without a `launcher`, the configurations run on this machine."""

    configurations: list[Configuration]
    command: str
    config_name: str = "config"
    sweeping: bool = False
    launcher: HydraLauncher | None = None
    leading: Sequence[Override] = ()  # the first configuration's, for `--info`

    @property
    def name(self) -> str:
        """The command's own, such as `compare`."""
        return self.command.split()[1]

    @property
    def execution(self) -> Execution:
        return self.configurations[0].execution


def request(
    name: str,
    overrides: Sequence[str],
    sweeping: bool,
    config_dir: str | Path | None,
    configure: Callable[[Sequence[Override], Composer, bool], Configuration] = configured,
) -> Request:
    """`name` is the command: `compare` takes every method in `methods`, and `run` takes one."""
    composer = Composer(config_dir, primary_config(name, overrides))
    given = without_idle(read(overrides, sweeping), task_of(composer.config_name), name)
    keys = {each.key_or_group for each in given}
    check_task_keys(keys, composer.config_name)
    if "methods" in keys and (name == "run" or "method" in keys):
        raise ConfigError(
            "Give method=NAME for one method, or methods=[A,B] to `egmbench compare`."
        )
    first = first_of(given, composer)
    if not sweeping and composer.compose(first).hydra["mode"] == "MULTIRUN":
        return request(name, overrides, True, config_dir, configure)

    execution = configured(first if sweeping else given, composer, sweeping).execution
    methods = []
    is_chosen = "method" in keys or ("design" in keys and "methods" not in keys)
    if name in ("compare", "replay") and not is_chosen:
        methods = read(f"method={method}" for method in execution.methods)
        if not methods:
            raise ConfigError("The list of methods is empty. Name some, as in methods=[cwa,bam].")
    if sweeping:
        batch = _swept(given, composer, execution, len(methods) or 1)
    else:
        batch = [given]
        if _from_file(given, composer):
            _say("hydra.sweeper.params is not swept without -m or `hydra.mode: MULTIRUN`.")
    if methods:
        batch = [[method, *each] for each in batch for method in methods]
    if sweeping:
        _say(f"The sweep has {len(batch):,} configuration{'s' * (len(batch) > 1)}.")
    configurations = [configure(each, composer, sweeping) for each in batch]
    asked_for = any(
        key.partition(".")[0] in ("design", "method", "methods", *PARTS) for key in keys
    )
    configurations = distinct(without_idle_method(configurations, asked_for))
    if sweeping and len(configurations) < len(batch):
        _say(f"Some come to the same thing, which leaves {len(configurations):,}.")
    return Request(
        configurations=configurations,
        command=command_line(name, overrides, sweeping, config_dir),
        config_name=composer.config_name,
        sweeping=sweeping,
        launcher=chosen_launcher(first, composer, configurations[0].execution),
        leading=batch[0],
    )


def command_line(
    name: str, overrides: Sequence[str], sweeping: bool, config_dir: str | Path | None
) -> str:
    """The command that repeats the numbers. It leaves out where they went, and so any password."""
    kept = [
        text
        for text, override in zip(overrides, read(overrides, sweeping=True), strict=True)
        if not is_locating(override)
    ]
    flags = ["-m"] * sweeping + ([] if config_dir is None else ["--config-dir", str(config_dir)])
    return shlex.join(["egmbench", name, *flags, *kept])


def is_locating(override: Override) -> bool:
    """Whether it says only where and how work is done."""
    key = override.key_or_group
    return key in LOCATING_KEYS or (override.is_hydra_override() and "sweeper.params" not in key)


def chosen_launcher(
    overrides: Sequence[Override], composer: Composer, execution: Execution
) -> HydraLauncher | None:
    if not has_launcher(composer.compose(overrides)):
        return None
    groups = map(line_of, filter(composer.is_group, overrides))
    output_dir = f"output_dir={quoted(str(execution.output.resolve()))}"
    return HydraLauncher(
        composer.config_name,
        (*composer.search_path(), *groups, output_dir, "hydra.sweeper.params=null"),
    )


def _swept(
    given: list[Override], composer: Composer, execution: Execution, methods: int
) -> list[list[Override]]:
    """Each combination of the command line, swept in turn as its `hydra.sweeper.params` say."""

    def check(combinations: int) -> None:
        if (size := combinations * methods) > execution.max_configurations:
            raise ConfigError(
                f"The sweep has {size:,} configurations, and the limit is "
                f"{execution.max_configurations:,}. Sweep fewer, or raise max_configurations."
            )

    if any(each.is_sweep_override() and is_locating(each) for each in given):
        raise ConfigError(ONE_EXECUTION)
    check(size_of(given, composer))
    sweeps = [[*_from_file(each, composer), *each] for each in expanded(given, composer)]
    check(sum(size_of(sweep, composer) for sweep in sweeps))
    return [combination for sweep in sweeps for combination in expanded(sweep, composer)]


def _from_file(given: Sequence[Override], composer: Composer) -> list[Override]:
    """Those of `hydra.sweeper.params` whose keys the command line does not set."""
    params = composer.compose(given).hydra["sweeper"]["params"] or {}
    listed = read((f"{key}={as_text(values)}" for key, values in flattened(params).items()), True)
    keys = {each.key_or_group for each in given}
    return [each for each in listed if each.key_or_group not in keys]


def _say(text: str) -> None:
    print(text, file=sys.stderr)
