"""bundle.zip: what a reviewer needs to run a study again, without local paths or any signal."""

import io
import re
import shlex
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd
import yaml

from egmbench.evaluation.results import Run
from egmbench.experiment.config.configuration import Configuration
from egmbench.experiment.config.execution import Execution
from egmbench.experiment.config.own_files import own_files
from egmbench.experiment.config.request import Request
from egmbench.experiment.config.sources import users_code
from egmbench.experiment.config.yaml_files import text_of
from egmbench.reports.kit.tables import csv_text
from egmbench.settings import flattened
from egmbench.tracking.location import without_credentials

_OWN = "own"  # the config folder, inside the bundle
_RESULTS = (
    "patients.csv",
    "summary.csv",
    "replay.csv",
    "replay_patients.csv",
    "replay_databases.csv",
)
_PATH_KEYS = ("root", "labels", "noise_record", "file")
_LOCATION = re.compile(r"^(\s*(?:output_dir|cache_dir|tracking_uri)\s*:).*", re.MULTILINE)
_README = """\
# How to run this study again

1. Install egmbench {code_version} under Python {python}, and then the libraries that the study
   used, with `pip install -r requirements.txt`.
2. {data}
3. Run this in this folder:

   ```sh
   {command}
   ```

4. Compare the tables in `rerun/` with those in `results/`.

The new run writes a bundle too. If its `data.csv` differs from this one, the data differ: a
record's fingerprint covers its signal, its beats and their labels.

`configs/` has the resolved settings of each configuration. `own/`, if it is there, has the
authors' own configs and code, but no other file that this code reads. Read that code before you
run it. Wherever a file named a path on the authors' computer, that path has been replaced.
{caveat}"""
_NOTEBOOK = (
    "\nA part of this study was defined in a notebook or a script, so its code is not here.\n"
    "Ask the authors for it. The command runs once that part has a file, or is left out of it.\n"
)
_NO_OWN = (
    "\nThis study may need the authors' own config folder, which is not here. They can add it\n"
    "with `egmbench report --config-dir FOLDER`.\n"
)


def bundle(request: Request, runs: Sequence[Run], written: Sequence[Path]) -> bytes:
    """The zip file of one command. `written` are the report's files, whose main tables go in."""
    command = request.command + ("" if request.execution.controls else " controls=false")
    return _zipped(request.configurations, [command], runs, written)


def bundle_of_report(
    runs: Sequence[Run],
    report: str,
    execution: Execution,
    config_dir: Path | None,
    written: Sequence[Path],
) -> bytes:
    """The zip file of a page that several commands made. `report` is the one that joins them."""
    methods = [run for run in runs if not run.control]
    commands = dict.fromkeys(run.provenance["command"] for run in methods)
    configurations = [
        Configuration(
            method=run.method,
            changes=dict(run.changes),
            choices=dict(run.choices),
            settings=dict(run.settings),
            execution=execution,
            config_dir=config_dir,
        )
        for run in methods
    ]
    return _zipped(configurations, [*commands, report], methods, written)


def _zipped(
    configurations: Sequence[Configuration],
    commands: Sequence[str],
    runs: Sequence[Run],
    written: Sequence[Path],
) -> bytes:
    software = {key: value for run in runs for key, value in run.provenance.items()}
    paths = _LocalPaths.of(configurations)
    own = {f"{_OWN}/{name}": _content(file) for name, file in own_files(configurations).items()}
    unreadable = any(run.provenance.get("code_digest") == "unknown" for run in runs)
    lacks_own = not own and any("--config-dir" in each for each in commands)
    files: dict[str, str | bytes] = {
        "README.md": _README.format(
            code_version=software["code_version"],
            python=software["version.python"],
            data=paths.instructions,
            command="\n   ".join(_command(each, paths, bool(own)) for each in commands),
            caveat=(_NOTEBOOK if unreadable else "") + (_NO_OWN if lacks_own else ""),
        ),
        "requirements.txt": _requirements(configurations, software),
        "data.csv": csv_text(_fingerprints(runs)),
        **own,
    }
    for number, each in enumerate(configurations, 1):
        name = re.sub(r"\W", "_", each.method)
        text = yaml.safe_dump(paths.replaced_in(each.settings), sort_keys=False, allow_unicode=True)
        files[f"configs/{number}-{name}.yaml"] = text
    files |= {f"results/{f.name}": f.read_text("utf-8") for f in written if f.name in _RESULTS}

    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # undated, so that a repeat gives the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, paths.replaced_in(content), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


@dataclass(frozen=True)
class _LocalPaths:
    """Each path on this computer, and the relative path that stands for it in the bundle."""

    inputs: Mapping[str, tuple[str, str]]  # its stand-in, and the setting that names it
    others: Mapping[str, str]

    @classmethod
    def of(cls, configurations: Sequence[Configuration]) -> "_LocalPaths":
        named = {
            text: key
            for each in configurations
            for key, value in flattened(each.settings).items()
            for text in (value if isinstance(value, list) else [value])
            if _is_path(key, text)
        }
        inputs: dict[str, tuple[str, str]] = {}
        for text in sorted(named):
            if not any(Path(text).is_relative_to(outer) for outer in inputs):
                # A bare name tells nothing of this computer, and may be a word in other places.
                place = f"inputs/{len(inputs) + 1}{Path(text).suffix}"
                inputs[text] = (text if Path(text).name == text else place, named[text])
        folders = {configurations[0].config_dir: _OWN, Path.cwd(): ".", _home(): "~"}
        others = {str(path): short for path, short in folders.items() if path and path.name}
        return cls(inputs, others)

    @property
    def instructions(self) -> str:
        if not self.inputs:
            return "You need no files of your own: egmbench simulates or downloads the data."
        lines = (f"\n   - `{place}` is the study's `{key}`." for place, key in self.inputs.values())
        return f"Get the data, which are not here, and put or link them here:{''.join(lines)}"

    def replaced_in(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: self.replaced_in(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(self.replaced_in, value))
        if not isinstance(value, str):
            return value
        inputs = {text.rstrip("/\\"): place for text, (place, _) in self.inputs.items()}
        stand_ins = {**self.others, **inputs}
        if not stand_ins:
            return value
        longest_first = "|".join(map(re.escape, sorted(stand_ins, key=len, reverse=True)))
        whole_paths = rf"(?<![\w./-])(?:{longest_first})(?![\w-])"
        return re.sub(whole_paths, lambda found: stand_ins[found[0]], value)


def _is_path(key: str, value: object) -> bool:
    if not (isinstance(value, str) and Path(value).name):  # the label `/` is a paced beat
        return False
    absolute = value.startswith(("/", "~/")) or PureWindowsPath(value).is_absolute()
    return absolute or key.rpartition(".")[2] in _PATH_KEYS


def _home() -> Path | None:
    try:
        return Path.home()
    except RuntimeError:  # a container may have none
        return None


def _content(file: Path) -> str | bytes:
    if file.suffix == ".yaml":
        return without_credentials(_LOCATION.sub(r"\1 null", text_of(file)))
    try:
        return file.read_bytes().decode()
    except UnicodeDecodeError:  # such as a compiled module
        return file.read_bytes()


def _command(command: str, paths: _LocalPaths, has_own_files: bool) -> str:
    words = shlex.split(command)
    if "--config-dir" in words:
        del words[(at := words.index("--config-dir")) : at + 2]
    words += ["--config-dir", _OWN] * has_own_files
    return shlex.join([*paths.replaced_in(words), "output_dir=rerun"])


def _requirements(configurations: Sequence[Configuration], software: Mapping[str, str]) -> str:
    libraries = {
        key.removeprefix("version."): version
        for key, version in software.items()
        if key.startswith("version.") and key != "version.python"
    }
    for each in configurations:
        libraries |= users_code(each.settings, each.config_dir)[1]
    # What follows a + names a local build, which no package index has.
    return "".join(f"{name}=={v.partition('+')[0]}\n" for name, v in sorted(libraries.items()))


def _fingerprints(runs: Sequence[Run]) -> pd.DataFrame:
    rows = {
        (run.choices["dataset"], *run.database_of(result.record)[::-1], result.fingerprint)
        for run in runs
        for result in run.results
        if result.fingerprint
    }
    table = pd.DataFrame(sorted(rows), columns=["dataset", "record", "database", "fingerprint"])
    return table[["dataset", "record", "fingerprint", "database"]]
