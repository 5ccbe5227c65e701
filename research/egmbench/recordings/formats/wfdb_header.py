"""A WFDB header, as the manual's header(5) defines it.

wfdb's own parser refuses legal headers and misreads others, such as a rate with an exponent.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from egmbench.errors import DataError
from egmbench.recordings.formats import text
from egmbench.recordings.formats.signal_file import damaged

_FORMAT = re.compile(r"(\d+)((?:[x:+]\d+)*)")
_GAIN = re.compile(r"([^(/]*)(?:\(([^()]*)\))?(?:/(.*))?")
_CHECKSUM = re.compile(r"[-+]?\d{1,20}")
_MOST_SIGNALS = 4096
_LONGEST_NAME = 240


@dataclass(frozen=True)
class Signal:
    """`gain` is None for an uncalibrated signal. `initial` is the sample before the first.

    `checksum` is None where the header has none, or the 0 that many programs write in its place.
    """

    file: str
    format: str
    per_frame: int
    skew: int
    offset: int
    gain: float | None
    baseline: float
    unit: str
    initial: int
    checksum: int | None
    name: str


@dataclass(frozen=True)
class Header:
    """It has `signals` or `segments`. The base time and date are never read."""

    rate_hz: float | None
    frames: int | None
    signals: list[Signal]
    segments: list[tuple[str, int]]
    says_uncalibrated: bool


def read_header(path: Path) -> Header:
    if not path.is_file():
        raise DataError(f"{path} is missing. Copy it beside the record's other files.")
    lines = [line.strip("\0\x1a \t") for line in text.head_lines(path)]
    if any("\0" in line for line in lines):
        raise DataError(f"{path} is not plain text, as WFDB needs. Save it as ASCII or UTF-8.")
    fields = [(n, x.split(maxsplit=8)) for n, x in enumerate(lines, 1) if x.split() and x[0] != "#"]
    if not fields:
        raise damaged(path, "WFDB header", "it has no record line")
    (number, record), *rest = fields
    signals, segments = [], []
    try:
        is_joined = "/" in record[0]
        promised = _natural(record[0].rpartition("/")[2] if is_joined else record[1])
        rate_hz = _finite(re.split(r"[/(]", record[2])[0]) if len(record) > 2 else None
        frames = _natural(record[3]) if len(record) > 3 else 0
        for number, line in rest[:promised]:  # noqa: B007
            if is_joined:
                segments.append((line[0][:_LONGEST_NAME], _natural(line[1])))
            else:
                signals.append(_signal(line))
    except (ValueError, IndexError):
        # The line is not quoted: the record line holds a date.
        raise text.at_line(path, number, "it does not follow WFDB's format. Correct it.") from None
    if not 0 < promised <= _MOST_SIGNALS * (1000 if is_joined else 1):
        raise DataError(f"{path} promises {promised} signals. Use the record with the signals.")
    held = sum(length for _, length in segments)
    if is_joined and (len(segments) < promised or frames not in (0, held)):
        evidence = f"it promises {promised} segments and {frames or 'more'} samples"
        raise damaged(path, "WFDB header", f"{evidence}, and lists {len(segments)} with {held}")
    if not is_joined and len(signals) < promised:
        evidence = f"it promises {promised} signals, and lists {len(signals)}"
        raise damaged(path, "WFDB header", evidence)
    says_uncalibrated = any("uncalibrated" in x.casefold() for x in lines if x.startswith("#"))
    return Header(rate_hz, held or frames or None, signals, segments, says_uncalibrated)


def _signal(fields: list[str]) -> Signal:
    file, layout, scale, _, zero, initial, checksum, _, name = [*fields, *[""] * 9][:9]
    form, calibration = _FORMAT.fullmatch(layout), _GAIN.fullmatch(scale)
    if not form or not calibration or len(file.encode()) > _LONGEST_NAME:
        raise ValueError
    modifiers = {mark: _natural(n) for mark, n in re.findall(r"([x:+])(\d+)", form[2])}
    gain, baseline, unit = calibration.groups()
    return Signal(
        file=file,
        format=str(int(form[1])),
        per_frame=modifiers.get("x") or 1,
        skew=modifiers.get(":", 0),
        offset=modifiers.get("+", 0),
        gain=_finite(gain or "0") or None,
        baseline=_finite(baseline or zero or "0"),
        unit=unit or "mV",
        initial=int(_finite(initial or zero or "0")),
        checksum=int(checksum) or None if _CHECKSUM.fullmatch(checksum) else None,
        name=name,
    )


def _finite(field: str) -> float:
    """Any form that C's scanf reads."""
    value = float.fromhex(field) if "x" in field.lower() and len(field) < 30 else float(field)
    if not math.isfinite(value):
        raise ValueError
    return value


def _natural(field: str) -> int:
    value = float(field)
    if not 0 <= value < 2**53 or value % 1:
        raise ValueError
    return int(value)
