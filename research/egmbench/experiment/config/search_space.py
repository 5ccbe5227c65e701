"""What `tune` may choose from, written as a Hydra sweep."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf, isfinite, prod
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Override

from egmbench.errors import ConfigError
from egmbench.evaluation.results import CONDITIONS, DEVICE
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config import sweep
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import (
    ONE_EXECUTION,
    PARTS,
    Configuration,
    configured,
    distinct,
)
from egmbench.experiment.config.overrides import line_of, read
from egmbench.experiment.config.request import Request, command_line, is_locating
from egmbench.experiment.config.tasks import primary_config, task_of, without_idle

Point = Mapping[str, float]  # for each key, a number or the position of a listed value
METHOD_GROUPS = ("method", *PARTS, *DEVICE)  # what a tuned method's file holds
_OF_THE_SCORE = ("dataset", "robustness", "therapy.sustained_s", "therapy.late_s")
_MOST_LISTED = 10_000
_DIGITS = 3  # significant; nearby trials then share a result, and the chosen value can be read


@dataclass(frozen=True)
class Listed:
    """`ordered` says that neighbours are alike, as in a range."""

    values: Sequence[Override]
    ordered: bool

    def override(self, position: float) -> Override:
        return self.values[int(position)]


@dataclass(frozen=True)
class Interval:
    key: str
    low: float
    high: float
    log: bool
    whole: bool

    def override(self, value: float) -> Override:
        rounded = min(max(float(f"{value:.{_DIGITS}g}"), self.low), self.high)
        return read([f"{self.key}={int(value) if self.whole else rounded}"])[0]


@dataclass(frozen=True)
class SearchSpace:
    """`request` holds the one configuration that is not tuned: that of the fixed overrides."""

    request: Request
    dimensions: Mapping[str, Listed | Interval]
    fixed: Sequence[Override]
    composer: Composer
    _composed: dict[str, Configuration] = field(default_factory=dict)

    @property
    def untuned(self) -> Configuration:
        return self.request.configurations[0]

    @property
    def size(self) -> float:
        return prod(
            len(d.values) if isinstance(d, Listed) else inf for d in self.dimensions.values()
        )

    def every_point(self) -> Iterator[Point]:
        counts = [len(each.values) for each in self.dimensions.values() if isinstance(each, Listed)]
        for positions in itertools.product(*map(range, counts)):
            yield dict(zip(self.dimensions, positions, strict=True))

    def overrides(self, point: Point) -> list[Override]:
        return [each.override(point[key]) for key, each in self.dimensions.items()]

    def configuration(self, point: Point) -> Configuration:
        searched = self.overrides(point)
        if (key := " ".join(map(line_of, searched))) not in self._composed:
            own = configured([*self.fixed, *searched], self.composer)
            self._composed[key] = replace(own, execution=self.request.execution)
        return self._composed[key]

    def shown(self, point: Point) -> str:
        """The point as overrides, less those that its method does not have."""
        unused = self.configuration(point).unused
        return " ".join(line_of(o) for o in self.overrides(point) if o.key_or_group not in unused)

    @property
    def keys_of_the_task(self) -> list[str]:
        """The searched keys that change which beats are tested, or how they are disturbed."""
        return [
            key for key in self.dimensions if key.partition(".")[0] in set(CONDITIONS) - {"seed"}
        ]

    @property
    def conditions(self) -> list[str]:
        """The fixed overrides that a method's file does not hold."""
        others = (o for o in self.fixed if o.key_or_group.partition(".")[0] not in METHOD_GROUPS)
        return [line_of(each) for each in others if not is_locating(each)]


def search_space(
    overrides: Sequence[str], config_dir: str | Path | None, flags: Sequence[str]
) -> SearchSpace:
    """`flags` are the command's own, for the record."""
    composer = Composer(config_dir, primary_config("tune", overrides))
    given = without_idle(read(overrides, sweeping=True), task_of(composer.config_name), "tune")
    if any(each.key_or_group == "methods" or each.is_hydra_override() for each in given):
        raise ConfigError("tune takes neither methods nor hydra.*. Search over method=a,b.")
    fixed = [each for each in given if not each.is_sweep_override()]
    searched = [each for each in given if each.is_sweep_override()]
    if not searched:
        raise ConfigError(
            "There is nothing to search. Give a key several values, as in "
            "features.bin_samples=1,2,3 or 'frontend.low_hz=interval(0.5,8)'."
        )
    dimensions = {each.key_or_group: _dimension(each, composer) for each in searched}

    # A key must fit one of the choices of groups. Finding a slip now saves a night.
    groups = [each for each in searched if composer.is_group(each)]
    firsts = [
        each.override(each.low if isinstance(each, Interval) else 0)
        for key, each in dimensions.items()
        if key not in METHOD_GROUPS
    ]
    choices = sweep.expanded(groups, composer)
    distinct([configured([*fixed, *chosen, *firsts], composer) for chosen in choices])

    command = " ".join([command_line("tune", overrides, True, config_dir), *flags])
    first_method = [each for each in choices[0] if each.key_or_group == "method"]
    untuned = configured([*fixed, *first_method], composer)
    # Trials would swamp a report of the stored runs, and some cover a part of the cohort.
    apart = replace(untuned.execution, experiment_name=f"{untuned.execution.experiment_name}-tune")
    request = Request(
        configurations=[replace(untuned, execution=apart)],
        command=command.replace(" -m ", " ", 1),
        config_name=composer.config_name,
        sweeping=True,
    )
    return SearchSpace(request, dimensions, fixed, composer)


def _dimension(override: Override, composer: Composer) -> Listed | Interval:
    key = override.key_or_group
    if is_locating(override):
        raise ConfigError(ONE_EXECUTION)
    if task_of(composer.config_name) is EPISODES and key.startswith(_OF_THE_SCORE):
        raise ConfigError(
            f"{key} cannot be searched, since it changes what counts as a mistake and not the "
            "device. Give it one value."
        )
    priced = key.partition(".")[0] in ("core", "profiles", "baseline")
    if priced or (composer.is_group(override) and key not in METHOD_GROUPS):
        raise ConfigError(
            f"{key} cannot be searched, since a method cannot choose it. Give it one value, and "
            "run a command for each."
        )
    if not override.is_interval_sweep():
        if sweep.size_of([override], composer) > _MOST_LISTED:
            raise ConfigError(f"{line_of(override)} lists too many values. Use interval(low,high).")
        return Listed(list(sweep.values(override, composer, False)), override.is_range_sweep())
    interval: Any = override.value()
    low, high, log = interval.start, interval.end, "log" in interval.tags
    if not (low < high and isfinite(high - low)) or (log and low <= 0):
        raise ConfigError(
            f"{line_of(override)} is not possible. Give the lower end first, above 0 for log."
        )
    return Interval(override.get_key_element(), low, high, log, isinstance(low, int))
