"""Hydra's composition of config groups, with errors that name the choices."""

import pickle
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from egmbench.errors import ConfigError, one_line
from egmbench.experiment.config.composition_cache import cached_composition
from egmbench.experiment.config.overrides import line_of, quoted
from egmbench.experiment.config.sources import PACKAGE
from egmbench.experiment.config.yaml_files import UsersFiles, text_of
from egmbench.settings import suggestion

# A wheel carries conf/ inside the package; a checkout has it at the top.
CONF = PACKAGE / "conf" if (PACKAGE / "conf").is_dir() else PACKAGE.parents[1] / "conf"
NO_OPTIMISER = (
    "hydra/sweeper is refused: an optimising sweeper would choose settings by their test score, "
    "which flatters them. Use `egmbench tune`, or list the values to sweep."
)


@dataclass(frozen=True, eq=False)
class Composed:
    """What Hydra makes of a choice of groups, unresolved. It is shared, so change nothing."""

    config: dict[str, Any]
    hydra: dict[str, Any]

    def editable(self) -> DictConfig:
        """A new copy of the config. Unpickling one is twenty times as fast as creating it."""
        return pickle.loads(self._pickled)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(OmegaConf.create(self.config))

    @property
    def choices(self) -> dict[str, str]:
        return {
            group: option
            for group, option in self.hydra["runtime"]["choices"].items()
            if option is not None and not group.startswith("hydra") and "@" not in group
        }


_packaged: dict[tuple[str, ...], Composed] = {}


class Composer:
    """Serves one command. It composes each choice of groups once: Hydra takes half a second.

    `config_name` is the primary config. `now` is what `${now:...}` means throughout the command.
    """

    def __init__(self, config_dir: str | Path | None = None, config_name: str = "config") -> None:
        self.config_name = config_name
        self.config_dir = None if config_dir is None else Path(config_dir).expanduser().resolve()
        if self.config_dir is not None and not self.config_dir.is_dir():
            raise ConfigError(
                f"There is no folder {config_dir}. Point --config-dir at your YAML files."
            )
        self.now = datetime.now()
        self._folders = [CONF, *filter(None, [self.config_dir])]
        self._files = cache(self._listed)
        # A user's files may change between commands; the packaged ones do not.
        self._composed = _packaged if self.config_dir is None else {}

    def groups(self) -> list[str]:
        folders = {each.name for folder in self._folders for each in folder.iterdir()}
        return sorted(filter(self.options, folders))

    def options(self, group: str) -> list[str]:
        return sorted({file.stem for file in self._files(group)})

    def options_with(self, group: str, key: str) -> list[str]:
        """The options of a group whose own file sets the key."""
        files = self._files(group)
        return sorted({file.stem for file in files if f"\n{key}:" in text_of(file)})

    def is_group(self, override: Override) -> bool:
        """Whether Hydra handles it, rather than it setting one value."""
        key = override.key_or_group
        return key.startswith(("hydra.", "hydra/")) or bool(self.options(key))

    def search_path(self) -> list[str]:
        """The override that shows Hydra the user's folder."""
        if self.config_dir is None:
            return []
        return [f"hydra.searchpath=[{quoted(f'{UsersFiles.scheme()}://{self.config_dir}')}]"]

    def compose(self, overrides: Sequence[Override] = ()) -> Composed:
        """Takes those of the overrides that Hydra handles."""
        groups = list(filter(self.is_group, overrides))
        # The order matters only between choices for one group, and between added groups.
        lines = sorted(map(line_of, groups), key=lambda t: t.partition("=")[0].partition("+")[0])
        if (key := (self.config_name, *lines)) not in self._composed:
            self._composed[key] = self._cached(groups, lines)
        return self._composed[key]

    def _cached(self, groups: Sequence[Override], lines: Sequence[str]) -> Composed:
        # Hydra's own settings may come from plug-ins, and a line with a path from anywhere.
        if self.config_dir or not all(re.fullmatch(r"\w+=\w+", line) for line in lines):
            return self._ask_hydra(groups)
        key = [self.config_name, *lines]
        return Composed(**cached_composition(CONF, key, lambda: asdict(self._ask_hydra(groups))))

    def _listed(self, group: str) -> list[Path]:
        return [file for folder in self._folders for file in (folder / group).glob("[!_.]*.yaml")]

    def _ask_hydra(self, groups: Sequence[Override]) -> Composed:
        for override in groups:
            self._check_option(override)
        try:
            with initialised():
                lines = [*self.search_path(), *map(line_of, groups)]
                composed = hydra.compose(self.config_name, lines, return_hydra_config=True)
        except MissingConfigException as error:
            raise _missing(str(error.missing_cfg_file)) from error
        except (HydraException, OmegaConfBaseException, ValueError, KeyError) as error:
            raise ConfigError(f"Cannot compose the config. {one_line(error)}") from error
        config: Any = OmegaConf.to_container(composed, enum_to_str=True)
        for group in {"method", "experiment"} & set(config):
            # Hydra has filed the settings under that name, where they would silently do nothing.
            raise ConfigError(
                f"The {group}'s YAML file must start with the line `# @package _global_`. Add it."
            )
        return Composed(hydra=config.pop("hydra"), config=config)

    def _check_option(self, override: Override) -> None:
        group, options = override.key_or_group, self.options(override.key_or_group)
        option = str(override.value())
        if group == "hydra.searchpath":
            raise ConfigError("hydra.searchpath is not supported. Give --config-dir FOLDER.")
        if options and not override.is_delete() and option not in options and "/" not in option:
            raise ConfigError(f"There is no {group} {option}. {suggestion(option, options)}")


def _missing(name: str) -> ConfigError:
    if name.startswith("hydra/launcher/submitit_"):
        return ConfigError("Slurm needs the slurm extra. In a clone: pip install '.[slurm]'")
    if name.startswith("hydra/sweeper/"):
        return ConfigError(NO_OPTIMISER)
    return ConfigError(
        f"There is no config {name}.yaml. Check the defaults list that names it, and --config-dir."
    )


@contextmanager
def initialised() -> Iterator[None]:
    with own_hydra(), hydra.initialize_config_dir(str(CONF), "egmbench", version_base="1.3"):
        yield


@contextmanager
def own_hydra() -> Iterator[None]:
    """Set aside the Hydra of a caller, who may be a Hydra application itself."""
    Plugins.instance().register(UsersFiles)
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        yield
    finally:
        GlobalHydra.instance().clear()
        if outer is not None:
            GlobalHydra.instance().initialize(outer)
