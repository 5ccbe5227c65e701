"""`egmbench -sc install=bash`, and the queries that Hydra's script for that shell then makes."""

import itertools
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.completion_plugin import CompletionPlugin

from egmbench.errors import ConfigError, EgmbenchError
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.overrides import read
from egmbench.experiment.config.sweep import first_of
from egmbench.experiment.config.tasks import primary_config
from egmbench.settings import flattened, suggestion

_PRIVATE = {"presets", "baseline", "profiles", "probe", "paper", "published"}


def main(request: str, commands: Iterable[str]) -> int:
    action, _, shell = request.partition("=")
    if action in ("install", "uninstall"):
        getattr(_shell_plugin(shell), action)()
    elif action == "query":
        line = os.environ.get("COMP_LINE", "")
        print("\n".join(_matches(line[: int(os.environ.get("COMP_POINT") or len(line))], commands)))
    else:
        raise ConfigError('For tab completion, run: eval "$(egmbench -sc install=bash)"')
    return 0


def _matches(line: str, commands: Iterable[str]) -> list[str]:
    *earlier, word = line.split(" ")
    earlier = [each.strip("'\"") for each in earlier if each]
    if len(earlier) <= 1:
        candidates = commands
    else:
        pairs = itertools.pairwise(earlier)
        folder = next((path for flag, path in pairs if flag in ("--config-dir", "-cd")), None)
        overrides = [each for each in earlier if "=" in each and not each.startswith("-")]
        candidates = _completions(earlier[1], overrides, word, folder)
    return sorted(each for each in candidates if each.startswith(word))


def _shell_plugin(shell: str) -> Any:
    found: list[Any] = Plugins.instance().discover(CompletionPlugin)
    plugins = {plugin.provides(): plugin for plugin in found}
    if shell not in plugins:
        raise ConfigError(f"There is no completion for {shell}. {suggestion(shell, plugins)}")
    return plugins[shell](config_loader=None)


def _completions(
    command: str, earlier: Sequence[str], word: str, config_dir: str | None
) -> Iterable[str]:
    """What may follow the `earlier` overrides, whether or not it begins like `word`."""
    with suppress(EgmbenchError):  # a half-typed line deserves no error
        composer = Composer(config_dir, primary_config(command, earlier))
        composed = composer.compose(first_of(read(earlier, sweeping=True), composer))
        key, equals, value = word.partition("=")
        if equals:
            swept = value[: value.rfind(",") + 1]
            return [f"{key}={swept}{option}" for option in composer.options(key.lstrip("+"))]
        groups = (g if g in composed.choices else f"+{g}" for g in composer.groups())
        keys = [*groups, *flattened(composed.config)]
        return [f"{key}=" for key in keys if not any(map(_is_private, key.split(".")))]
    return []


def _is_private(name: str) -> bool:
    return name.startswith("_") or name.lstrip("+") in _PRIVATE
