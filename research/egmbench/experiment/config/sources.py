"""Which code a result depends on: egmbench's own, its libraries, and a user's modules."""

import ast
import importlib
import importlib.util
import os
import platform
import py_compile
import site
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path
from traceback import FrameSummary
from typing import Any

from egmbench.experiment.config.held_objects import is_held
from egmbench.hashing import digest

PACKAGE = Path(__file__).resolve().parents[2]
# Every other folder is in the code digest, a new one too. These two come after the numbers, as the
# import contracts hold, and what conf/ says is in a result's key already.
_CHANGING_NO_NUMBER = {"cli", "reports", "conf"}
_CODE_SUFFIXES = (".py", ".so", ".pyd", ".dll", ".dylib")
_IMPORTERS = ("import_module", "__import__")
_ENVIRONMENT_MARKS = {"pyvenv.cfg", "conda-meta"}
_COMPUTING_LIBRARIES = (
    "numpy",
    "scipy",
    "scikit-learn",
    "torch",
    "numba",
    "deap",
    "ziglang",
    "unicorn",
)
_OTHER_LIBRARIES = ("pandas", "wfdb", "hydra-core", "mlflow")
_INSTALLED = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]

_seen: dict[Path, str] = {}  # a user's files, as they were when this process last imported them
_config_dirs: set[str] = set()  # those that were added to sys.path


@cache
def own_digest() -> str:
    """Covers egmbench's code, and the versions of the libraries that compute with it."""
    files = (file.relative_to(PACKAGE) for file in PACKAGE.rglob("*") if file.is_file())
    contents = {
        file.as_posix(): digest((PACKAGE / file).read_bytes())
        for file in files
        if file.parts[0] not in _CHANGING_NO_NUMBER
        and not any(part.startswith((".", "__pycache__")) for part in file.parts)
    }
    return digest(contents, _versions(_COMPUTING_LIBRARIES))


def code_digest(settings: Mapping[str, Any], config_dir: Path | None = None) -> str | None:
    """None where a part was defined at a prompt or in a notebook, whose source cannot be read."""
    if "__main__" in _foreign_modules(settings):
        return None
    files, libraries = users_code(settings, config_dir)
    contents = {name: digest(file.read_bytes()) for name, file in files.items()}
    return digest(own_digest(), contents, libraries)


def users_code(
    settings: Mapping[str, Any], config_dir: Path | None
) -> tuple[dict[str, Path], dict[str, str]]:
    """A user's files that the settings may run, by relative path, and their libraries' versions.

    A module can be loaded in ways that no reading of the source reveals. So once the settings name
    any code but egmbench's, all the code in the config folder counts.
    """
    if not (modules := _foreign_modules(settings)):
        return {}, {}
    beside = dict(_code_in(config_dir)) if config_dir else {}
    for name, file in beside.items():
        if file.suffix == ".py":
            modules |= set(_imports(name.removesuffix(".py").replace("/", "."), file))
    reached, libraries = _reached_from(modules)
    files = {_relative_path(name, file): file for name, file in reached.items()}
    return beside | files, _versions(_distributions(libraries))


def may_import_torch(settings: Mapping[str, Any], config_dir: Path | None) -> bool:
    """Whether the user's code, a library that it needs, or a `_target_`'s file mentions torch."""
    files, libraries = users_code(settings, config_dir)
    needs = (need for name in libraries for need in metadata.requires(name) or ())
    named = filter(None, map(_source_file, _named_modules(settings)))
    return any(need.startswith("torch") and "extra" not in need for need in needs) or any(
        b"torch" in file.read_bytes().lower() for file in {*files.values(), *named}
    )


def add_to_path(config_dir: Path | None) -> None:
    """Put this config folder last on sys.path, in place of any earlier one."""
    if config_dir is not None and str(config_dir) not in sys.path:
        sys.path[:] = [*(entry for entry in sys.path if entry not in _config_dirs), str(config_dir)]
        _config_dirs.add(str(config_dir))


@contextmanager
def search_path_restored() -> Iterator[None]:
    """Afterwards, sys.path has no config folder that the caller did not put there."""
    before = set(sys.path)
    try:
        yield
    finally:
        added = _config_dirs - before
        sys.path[:] = [entry for entry in sys.path if entry not in added]
        _config_dirs.difference_update(added)


def import_afresh(settings: Mapping[str, Any], config_dir: Path | None) -> None:
    """Forget a user's edited modules, or their old code would be cached under their new text."""
    add_to_path(config_dir)
    if not _foreign_modules(settings) - {"__main__"}:
        return
    importlib.invalidate_caches()
    files = users_code(settings, config_dir)[0]
    now = {file: digest(file.read_bytes()) for file in files.values()}
    # A plug-in may have been imported, and then edited, before it was first seen here.
    plug_ins = {file for file in now if config_dir and file.is_relative_to(config_dir)}
    edited = plug_ins - _seen.keys() or any(_seen.get(file, now[file]) != now[file] for file in now)
    for name, file in files.items():
        module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        loaded = Path(getattr(sys.modules.get(module), "__file__", None) or file)
        edited = edited or (loaded != file and loaded in _seen)  # another config folder's namesake
    if edited:
        _forget({*_seen, *now})
        _seen.clear()
    _seen.update(now)


def _forget(files: set[Path]) -> None:
    """Taking a module out of `sys.modules` is Python's documented way to have it imported anew.

    `importlib.reload` would not do: it keeps names that were deleted, and what one module took from
    another that is reloaded later.
    """
    names = set(map(str, files))
    for name, module in list(sys.modules.items()):
        if name != "__main__" and getattr(module, "__dict__", {}).get("__file__") in names:
            del sys.modules[name]
    for name in names:
        _check_bytecode_by_content(name)


def _check_bytecode_by_content(source: str) -> None:
    """By default Python trusts bytecode if the size and the second of the last edit match."""
    by_content = py_compile.PycInvalidationMode.CHECKED_HASH
    with suppress(OSError, py_compile.PyCompileError):  # building the part reports these
        if source.endswith(".py") and Path(importlib.util.cache_from_source(source)).is_file():
            py_compile.compile(source, doraise=True, invalidation_mode=by_content)


def names_other_code(settings: Mapping[str, Any]) -> bool:
    """Whether the settings name any code that is not egmbench's own."""
    return bool(_foreign_modules(settings))


def users_modules(settings: Mapping[str, Any]) -> list[str]:
    """Those that the `_target_`s reach and that are not installed."""
    return list(_reached_from(_foreign_modules(settings))[0])


def users_frames(frames: Sequence[FrameSummary], settings: Mapping[str, Any]) -> list[FrameSummary]:
    """The frames in the code that the `_target_`s name, or in the user's modules behind it."""
    modules = _foreign_modules(settings)
    named = filter(None, map(_source_file, modules - {"__main__"}))
    files = {*_reached_from(modules)[0].values(), *named}

    def is_theirs(file: Path) -> bool:
        if "__main__" in modules:  # a notebook's cells are in no module's file
            libraries = file.is_relative_to(PACKAGE) or any(map(file.is_relative_to, _INSTALLED))
            return not (libraries or file.name.startswith("<frozen"))
        return file in files

    # What called egmbench, such as a notebook's cell, did not fail.
    ours = [at for at, frame in enumerate(frames) if Path(frame.filename).is_relative_to(PACKAGE)]
    return [frame for frame in frames[min(ours, default=0) :] if is_theirs(Path(frame.filename))]


def place_of(frame: FrameSummary) -> str:
    code = f": {frame.line[:200]}" if frame.line else ""
    return f"{Path(frame.filename).name}, line {frame.lineno}, in {frame.name}{code}"


@cache
def versions() -> dict[str, str]:
    """What a run records about the software that made it."""
    libraries = _versions((*_COMPUTING_LIBRARIES, *_OTHER_LIBRARIES))
    return {
        "code_version": metadata.version("egmbench") + _git_suffix(),
        "version.python": platform.python_version(),
        **{f"version.{name}": version for name, version in libraries.items()},
    }


def _git_suffix() -> str:
    checkout = PACKAGE.parents[1]
    if PACKAGE.parent.name == "research" and (checkout / ".git").exists():
        command = ["git", "--no-optional-locks", "describe", "--always", "--dirty", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            found = subprocess.run(
                command, cwd=checkout, capture_output=True, text=True, check=True
            )
            return f"+{found.stdout.strip()}"
    return ""


def _versions(distributions: tuple[str, ...]) -> dict[str, str]:
    found = {}
    for name in distributions:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


_providers = cache(metadata.packages_distributions)


def _distributions(packages: set[str]) -> tuple[str, ...]:
    unlisted = (
        packages - sys.stdlib_module_names - {"egmbench", "numpy", "scipy", "sklearn", "torch"}
    )
    return tuple(name for package in sorted(unlisted) for name in _providers().get(package, ()))


def _foreign_modules(settings: Mapping[str, Any]) -> set[str]:
    return {name for name in _named_modules(settings) if name.partition(".")[0] != "egmbench"}


def _named_modules(node: object) -> set[str]:
    """The module of every `_target_`, and of every class that a part of ours takes as `module`."""
    if isinstance(node, list):
        return set().union(*map(_named_modules, node))
    if not isinstance(node, Mapping):
        return set()
    if is_held(node):  # the caller's object may refer to anything in the caller's program
        return {"__main__"}
    ours = str(node.get("_target_")).startswith("egmbench.")
    paths = [node.get("_target_"), node.get("module") if ours else None]
    here = {path.replace(":", ".").rpartition(".")[0] for path in paths if isinstance(path, str)}
    return here | _named_modules(list(node.values()))


def _code_in(folder: Path) -> Iterator[tuple[str, Path]]:
    """The folder may be a whole project, so hidden folders and environments are left out."""
    for parent, folders, names in os.walk(folder):
        here = Path(parent)
        if here != folder and (here == PACKAGE or _ENVIRONMENT_MARKS & {*folders, *names}):
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        for file in (here / name for name in names if name.endswith(_CODE_SUFFIXES)):
            if not file.name.startswith(".") and os.access(file, os.R_OK):
                yield file.relative_to(folder).as_posix(), file


def _relative_path(module: str, file: Path) -> str:
    return module.replace(".", "/") + ("/__init__.py" if file.name == "__init__.py" else ".py")


def _reached_from(modules: set[str]) -> tuple[dict[str, Path], set[str]]:
    """The user's files that the modules import, at any depth, and the packages installed."""
    files: dict[str, Path] = {}
    libraries: set[str] = set()
    waiting, visited = list(modules), {""}
    while waiting:
        if (name := waiting.pop()) in visited:
            continue
        visited.add(name)
        top = name.partition(".")[0]
        file = None if top in ("egmbench", "__main__") else _source_file(name)
        waiting.append(name.rpartition(".")[0])
        if file is None or any(map(file.is_relative_to, _INSTALLED)):
            libraries.add(top)
        else:
            files[name] = file
            waiting.extend(_imports(name, file))
    return files, libraries - {name.partition(".")[0] for name in files}


def _source_file(module: str) -> Path | None:
    """Found without importing anything."""
    top, *rest = module.split(".")
    try:
        spec = PathFinder.find_spec(top) or importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    for name in rest:
        folders = spec and spec.submodule_search_locations
        spec = PathFinder.find_spec(name, list(folders)) if folders else None
    return Path(spec.origin) if spec and spec.origin and spec.origin.endswith(".py") else None


def _imports(module: str, file: Path) -> Iterator[str]:
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    with suppress(SyntaxError, ValueError, ImportError):  # building the part reports these
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_IMPORTERS):
                named = (each.value for each in node.args[:1] if isinstance(each, ast.Constant))
                yield from (importlib.util.resolve_name(str(name), package) for name in named)
