"""Whether a preset's records are those of the public database that it is named after.

A preset can be pointed at any folder or address, and must then not credit its own database.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from egmbench.recordings.formats.signal_file import same_rate
from egmbench.recordings.recording import Recording

_FOREIGN = (
    "this is not a record of the database that the preset is made for, so that database is not "
    "credited. Check that the preset's labels fit, or use dataset=wfdb."
)


@dataclass(frozen=True)
class _Database:
    """`folder` is its name on PhysioNet. `samples` has the records' lengths, if they are few."""

    folder: str
    names: str
    rate_hz: float
    samples: tuple[int, ...] = ()


_DATABASES = {
    "mitdb": _Database("mitdb", r"[12][0-3]\d", 360, (650_000,)),
    "svdb": _Database("svdb", r"8\d\d", 128, (230_400,)),
    "vfdb": _Database("vfdb", r"4[1-3]\d|6[01]\d", 250, (525_000,)),
    "cudb": _Database("cudb", r"cu[0-3]\d", 250, (127_232,)),
    "cinc2015": _Database("challenge-2015", r"[abftv]\d{3}[ls]", 250, (75_000, 82_500)),
    "leipzig": _Database("leipzig-heart-center-ecg", r"x\d{3,4}", 977),
}


def doubts_of_origin(url: str | None, recording: Recording) -> tuple[str, ...]:
    """A warning if the record differs in name, rate or length from those published at `url`."""
    database = next((each for each in _DATABASES.values() if _is_at(each, url)), None)
    is_its_own = database is None or (
        re.fullmatch(database.names, recording.name)
        and same_rate(recording.rate_hz, database.rate_hz)
        and (not database.samples or len(recording.signal_mv) in database.samples)
    )
    return () if is_its_own else (_FOREIGN,)


def may_credit(
    preset: str, settings: Mapping[str, Any], records: Iterable[str], warnings: Iterable[str]
) -> bool:
    """Whether the results of `dataset=<preset>` come from that preset's own database.

    `settings` are the data set's; `records` and `warnings` are those of the stored results.
    """
    if (database := _DATABASES.get(preset)) is None:
        return True
    has_its_names = all(re.fullmatch(database.names, name) for name in records)
    return _is_at(database, settings.get("url")) and has_its_names and _FOREIGN not in warnings


def _is_at(database: _Database, url: str | None) -> bool:
    return database.folder in (url or "").split("/")
