"""The files of a user's own that a command's configurations are made from."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import yaml

from egmbench.experiment.config.configuration import Configuration
from egmbench.experiment.config.sources import users_code
from egmbench.experiment.config.yaml_files import text_of


def own_files(configurations: Sequence[Configuration]) -> dict[str, Path]:
    """Their YAML files and their code, by the path that each would have in a config folder."""
    files: dict[str, Path] = {}
    folder = configurations[0].config_dir
    for each in configurations:
        files |= users_code(each.settings, folder)[0]
    waiting = [f"{group}/{option}" for c in configurations for group, option in c.choices.items()]
    waiting += [
        f"dataset/{m}" for c in configurations for m in c.settings["dataset"].get("members", ())
    ]
    while folder and waiting:
        file = (folder / f"{waiting.pop().removesuffix('.yaml')}.yaml").resolve()
        if file.is_file() and file.is_relative_to(folder):
            name = file.relative_to(folder)
            if name.as_posix() not in files:
                files[name.as_posix()] = file
                waiting += _included(file, name.parent)
    return files


def _included(file: Path, group: Path) -> Iterator[str]:
    """The configs that a file's defaults list names."""
    content = yaml.safe_load(text_of(file))
    for entry in content.get("defaults") or () if isinstance(content, dict) else ():
        for key, options in entry.items() if isinstance(entry, dict) else [(entry, "")]:
            path = str(key).split()[-1].partition("@")[0]  # without `override` or a package
            for option in options if isinstance(options, list) else [options]:
                yield (group / path / str(option)).as_posix().lstrip("/")
