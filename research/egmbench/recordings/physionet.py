"""Downloading a PhysioNet database into the user's cache, with every file's checksum verified."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from filelock import FileLock
from platformdirs import user_cache_dir
from rich.console import Console
from rich.filesize import decimal
from rich.progress import DownloadColumn, Progress

from egmbench.errors import DataError
from egmbench.recordings.dataset import check_known
from egmbench.recordings.transfer import OR_LOCAL, fetch, is_sound, size_of

_ASKED_AT_ONCE = 6
_VERSION = re.compile(r"\d+\.\d+\.\d+")
_LISTED = re.compile(r"^([0-9a-f]{64}) [ *]?(\w[-\w.]*)$", re.MULTILINE)


def cache_folder(url: str) -> Path:
    """`<cache>/mitdb/1.0.0` for an address that ends so. EGMBENCH_DATA moves the cache."""
    cache = Path(os.environ.get("EGMBENCH_DATA") or user_cache_dir("egmbench"))
    parts = PurePosixPath(urlsplit(url).path.strip("/")).parts
    # A folder below the version, as in 1.0.0/training, does not tell two databases apart.
    is_below_version = len(parts) > 2 and _VERSION.fullmatch(parts[-2])
    return cache.joinpath(*parts[-3 if is_below_version else -2 :])


def download(
    url: str,
    checksums_name: str,
    checksums_sha256: str | None,
    suffixes: Sequence[str],
    records: Sequence[str] | None,
) -> None:
    """Fetch the records' files that are not cached yet. A complete cache needs no network."""
    url, folder = url.rstrip("/"), cache_folder(url)
    checksums = folder / checksums_name
    if not is_sound(checksums, checksums_sha256):
        with _writing_to(folder):
            fetch(f"{url}/{checksums_name}", checksums, checksums_sha256)
    listed = _LISTED.findall(checksums.read_text(errors="replace"))
    offered = {name: sha256 for sha256, name in listed if Path(name).suffix in suffixes}
    if not offered:  # such as a network's login page, which must not stay in the cache
        checksums.unlink()
        raise DataError(f"{url} gave no list of records. Check the connection, {OR_LOCAL}")
    names = sorted({Path(name).stem for name in offered})
    check_known(records or (), names)
    wanted = {name: sha for name, sha in offered.items() if Path(name).stem in (records or names)}
    if missing := {name: sha for name, sha in wanted.items() if not is_sound(folder / name, sha)}:
        with _writing_to(folder):
            _fetch_all(url, folder, missing)


def _fetch_all(url: str, folder: Path, checksums: Mapping[str, str]) -> None:
    with ThreadPoolExecutor(_ASKED_AT_ONCE) as pool:
        sizes = list(pool.map(size_of, (f"{url}/{name}" for name in checksums)))
    total = None if None in sizes else sum(filter(None, sizes))
    console = Console(stderr=True, force_jupyter=False, markup=False, soft_wrap=True)
    size = "of unknown size" if total is None else f"of {decimal(total)} in all"
    console.print(f"Fetching {len(checksums)} files {size} into {folder}")
    with Progress(*Progress.get_default_columns(), DownloadColumn(), console=console) as progress:
        bar, done = progress.add_task("Downloading", total=total), 0

        def show(come: int) -> None:
            progress.update(bar, completed=done + come)

        for name, sha256 in checksums.items():
            if not is_sound(folder / name, sha256):  # another command may have been first
                fetch(f"{url}/{name}", folder / name, sha256, show)
            done += (folder / name).stat().st_size


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{folder}.lock"):
            yield
    except OSError as error:
        raise DataError(
            f"Cannot write to {folder} ({error.strerror or 'no permission'}). Free some space, "
            f"set EGMBENCH_DATA to another folder, {OR_LOCAL}"
        ) from error
