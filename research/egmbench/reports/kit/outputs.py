"""Writing a set of files in place of the set that was written before."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from egmbench.files import write_atomically
from egmbench.hashing import digest

Files = dict[str, str | bytes]  # contents by path


@dataclass(frozen=True)
class Outputs:
    """A set of files in a folder. Sets with different names leave each other's files alone."""

    folder: Path
    name: str = "report"

    def replace(self, contents: Mapping[str, str | bytes]) -> tuple[Path, ...]:
        """Removes the set's other files, but only those that are still as they were written."""
        for name, fingerprint in self._ledger().items():
            stale = self.folder / name
            with suppress(OSError, ValueError):
                ours = name not in contents and stale.resolve().is_relative_to(
                    self.folder.resolve()
                )
                if ours and digest(stale.read_bytes()) == fingerprint:
                    stale.unlink()
        return self._write(contents, {})

    def add(self, contents: Mapping[str, str | bytes]) -> tuple[Path, ...]:
        return self._write(contents, self._ledger())

    def as_written(self, *prefixes: str) -> dict[str, bytes]:
        """The set's files whose paths start with one of these, unless edited since."""
        found: dict[str, bytes] = {}
        for name, fingerprint in self._ledger().items():
            with suppress(OSError, ValueError):
                if name.startswith(prefixes):
                    content = (self.folder / name).read_bytes()
                    found |= {name: content} if digest(content) == fingerprint else {}
        return found

    @property
    def _ledger_file(self) -> Path:
        return self.folder / f".{self.name}-files.json"

    def _write(
        self, contents: Mapping[str, str | bytes], ledger: dict[str, str]
    ) -> tuple[Path, ...]:
        encoded = {
            name: each.encode(errors="replace") if isinstance(each, str) else each
            for name, each in contents.items()
        }
        ledger = ledger | {name: digest(content) for name, content in encoded.items()}
        write_atomically(self._ledger_file, json.dumps(ledger, indent=1))
        # Waiting for the disk would take minutes for the thousands of files in subfolders.
        paths = [self.folder / name for name in encoded]
        for path, (name, content) in zip(paths, encoded.items(), strict=True):
            if not _holds(path, content):
                write_atomically(path, content, durable="/" not in name)
        return tuple(path for path in paths if not path.name.startswith("."))

    def _ledger(self) -> dict[str, str]:
        try:
            ledger = json.loads(self._ledger_file.read_bytes())
        except (OSError, ValueError):
            return {}
        return ledger if isinstance(ledger, dict) else {}


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
