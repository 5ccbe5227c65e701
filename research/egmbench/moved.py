"""Where a class now lives, if an earlier release named it by another path.

Stored runs, users' YAML files and saved models hold such paths, so a line is never removed.
"""

import pkgutil
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

MOVED = {
    "egmbench.experiment.study.Study": "egmbench.experiment.config.study.Study",
    "egmbench.evaluation.by_passage.ByPassage": "egmbench.evaluation.protocols.ByPassage",
    "egmbench.evaluation.teaching.NormalOnly": "egmbench.evaluation.across_patients.NormalOnly",
    "egmbench.evaluation.teaching.OtherPatients": (
        "egmbench.evaluation.across_patients.OtherPatients"
    ),
    "egmbench.evaluation.cues.RateOnly": "egmbench.methods.controls.RateOnly",
    "egmbench.evaluation.cues.AmplitudeOnly": "egmbench.methods.controls.AmplitudeOnly",
    "egmbench.evaluation.cues.BaselineOnly": "egmbench.methods.controls.BaselineOnly",
    "egmbench.evaluation.cues.Measures": "egmbench.methods.controls.Measures",
    "egmbench.evaluation.vote.Vote": "egmbench.evaluation.beats.vote.Vote",
    "egmbench.evaluation.sham.Sham": "egmbench.evaluation.beats.sham.Sham",
    "egmbench.evaluation.probes.Coefficients": "egmbench.evaluation.beats.probes.Coefficients",
    "egmbench.evaluation.probes.Passages": "egmbench.evaluation.beats.probes.Passages",
    "egmbench.methods.departure.Departure": "egmbench.methods.deviation.Deviation",
}


def current_path(path: str) -> str:
    """The path under which this release knows a class."""
    return MOVED.get(path, path)


def resolve(path: str) -> Any:
    """The class or function that a `_target_` names."""
    return pkgutil.resolve_name(current_path(path))


def with_current_paths(settings: Any) -> Any:
    """A copy of nested settings, with each `_target_` brought up to date."""
    if isinstance(settings, list):
        return list(map(with_current_paths, settings))
    if not isinstance(settings, Mapping):
        return settings
    return {
        key: current_path(value)
        if key == "_target_" and isinstance(value, str)
        else with_current_paths(value)
        for key, value in settings.items()
    }


def keep_old_modules_importable() -> None:
    """Stand in for each module that is gone: pickle and a user's own Hydra know no such table."""
    for name in {path.rpartition(".")[0] for path in MOVED}:
        place = Path(__file__).parent.joinpath(*name.split(".")[1:])
        if not (place.with_suffix(".py").exists() or (place / "__init__.py").exists()):
            stand_in = sys.modules[name] = ModuleType(name)
            vars(stand_in)["__getattr__"] = partial(_moved_from, name)


def _moved_from(module: str, name: str) -> Any:
    if f"{module}.{name}" not in MOVED:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return resolve(f"{module}.{name}")
