"""WFDB signals. A record's header, its signal files and its segments, as one file."""

import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

import numpy as np

from egmbench.arrays import Floats
from egmbench.errors import DataError
from egmbench.recordings.formats.signal_file import (
    Channel,
    Given,
    Samples,
    SignalFile,
    check_size,
    damaged,
    same_rate,
)
from egmbench.recordings.formats.wfdb_header import Signal, read_header
from egmbench.recordings.formats.wfdb_samples import (
    FORMATS,
    fits_checksum,
    fits_first_value,
    read_counts,
)

_NOMINAL_GAIN = 200.0  # of an uncalibrated signal
_MATLAB_5, _MATLAB_5_HEADER_BYTES = b"MATLAB ", 128


def read_channel(record: Path, lead: str | None) -> tuple[Floats, float]:
    """One channel in mV, and its rate. Without a `lead`, the first."""
    samples = WfdbFile(header_of(record), Given()).read_lead(lead)
    return samples.values, samples.rate_hz


def header_of(record: Path) -> Path:
    return record.with_name(f"{record.name}.hea")


def record_names(folder: Path) -> list[str]:
    """Every record with a header, but for those that are segments of another."""
    headers = sorted(folder.glob("[!.]*.hea"))
    segments: set[str] = set()
    for header in headers:
        try:
            segments.update(name for name, _ in read_header(header).segments)
        except DataError:  # loading the record will tell
            continue
    return [header.stem for header in headers if header.stem not in segments]


class WfdbFile(SignalFile):
    """`path` is the header."""

    format_name = "WFDB"

    def __init__(self, path: Path, given: Given, is_segment: bool = False) -> None:
        super().__init__(path, given)
        self._header = read_header(path)
        if is_segment and self._header.segments:
            raise damaged(path, "WFDB header", "a segment has segments of its own")
        opened = {
            name: WfdbFile(_beside(path, f"{name}.hea"), given, is_segment=True)
            for name in dict.fromkeys(name for name, _ in self._header.segments if name != "~")
        }
        self._segments = [(opened.get(name), frames) for name, frames in self._header.segments]
        # The first segment is the layout where there is one, and otherwise like all the others.
        self._signals: list[Signal] = next(iter(opened.values()), self)._header.signals
        if not self._signals:
            raise DataError(f"{path} has empty segments only. Use a record with signals.")
        self.channels = [self._channel(each) for each in self._signals]

    @property
    def frame_rate_hz(self) -> float:
        """The rate at which annotations count samples."""
        return self._rate_hz(self._header.rate_hz)

    def _channel(self, signal: Signal) -> Channel:
        fault = None
        if not self._segments and signal.format not in FORMATS:
            fault = "holds no samples" if signal.format == "0" else "is in an unknown WFDB format"
        if signal.gain is None and self.given.gain:
            return Channel(signal.name, None, fault=fault)
        calibrated = signal.gain is not None and not self._header.says_uncalibrated
        return Channel(signal.name, signal.unit, calibrated, fault=fault)

    def _read(self, indices: Sequence[int]) -> Iterator[Samples]:
        for index in indices:
            per_frame = self._signals[index].per_frame
            frames = self._header.frames if self._segments else self._frames(index)
            rate_hz = self.frame_rate_hz * per_frame
            check_size(self.path, (frames or 0) * per_frame, rate_hz)
            values = self._joined(index) if self._segments else self._physical(index, frames or 0)
            yield Samples(values, rate_hz)

    def _sharing_file(self, index: int) -> list[int]:
        return [n for n, each in enumerate(self._signals) if each.file == self._signals[index].file]

    def _data_path(self, index: int) -> Path:
        data = _beside(self.path, self._signals[index].file)
        if not data.is_file():
            raise DataError(f"{data} is missing. Copy it beside {self.path.name}.")
        return data

    def _frames(self, index: int) -> int:
        """The header's length, which the file must hold. Without one, the file's own."""
        signals = [self._signals[n] for n in self._sharing_file(index)]
        data, promised = self._data_path(index), self._header.frames
        if len({each.format for each in signals}) > 1:
            raise damaged(self.path, "WFDB header", f"it gives {data.name} two formats")
        frame_bytes = FORMATS[signals[0].format].sample_bytes * sum(
            each.per_frame for each in signals
        )
        if not frame_bytes:
            if promised is None:
                raise DataError(f"{data} is compressed. Give its length in {self.path.name}.")
            return promised
        held = int(max(0, data.stat().st_size - signals[0].offset) // frame_bytes)
        counts = f"holds {held} samples where {self.path.name} promises {promised}"
        if promised and held < promised:
            check_size(self.path, promised, self.frame_rate_hz)
            raise damaged(data, "WFDB signal file", f"it {counts}")
        if promised and held > promised + max(1024, self.frame_rate_hz):  # more than padding
            self.warn(f"leaves samples unread: {data.name} {counts}.")
        return promised or held

    def _physical(self, index: int, frames: int) -> Floats:
        signal, group = self._signals[index], self._sharing_file(index)
        signals = [self._signals[n] for n in group]
        values = read_counts(self._data_path(index), signals, group.index(index), frames)
        self._check_against_header(index, values)
        if late := min(signal.skew * signal.per_frame, len(values)):
            values = np.append(values[late:], np.full(late, np.nan))
        is_counts = not self.states_unit(index) and signal.gain is None
        if not (is_counts and self.given.zero is not None):
            values -= signal.baseline
        with np.errstate(over="ignore"):
            return values if is_counts else np.divide(values, signal.gain or _NOMINAL_GAIN, values)

    def _check_against_header(self, index: int, counts: Floats) -> None:
        """One edited sample spoils a checksum, so that alone is a doubt and no refusal."""
        signal, data, name = self._signals[index], self._data_path(index), self.names[index]
        with data.open("rb") as file:
            is_matlab_5 = file.read(len(_MATLAB_5)) == _MATLAB_5
        if is_matlab_5 and signal.offset < _MATLAB_5_HEADER_BYTES:
            raise DataError(
                f"{data} contradicts {self.path.name}: it was saved in a later MATLAB format, "
                f"whose samples do not start at byte {signal.offset}. Restore it from the "
                "original, or save it in version 4."
            )
        # A checksum counts only beside a length, as in WFDB's own library.
        if not self._header.frames or fits_checksum(counts, signal):
            return
        if not fits_first_value(counts, signal):
            raise DataError(
                f"{data} contradicts {self.path.name}: lead {name} has neither the first value nor "
                "the checksum that the header gives. Restore both from the original. If you "
                "changed the samples on purpose, write the header again."
            )
        self.warn(
            f"gives a checksum that lead {name} in {data.name} does not have. Unless the record "
            "was edited or cut on purpose, restore it from the original."
        )

    def _joined(self, index: int) -> Floats:
        """A segment may lack the channel, or hold it in another place or unit."""
        name, per_frame, parts = self.names[index], self._signals[index].per_frame, []
        zero = 0 if self.states_unit(index) else self.given.zero or 0
        for segment, frames in self._segments:
            if segment is None or not frames or name not in segment.names:
                parts.append(np.full(frames * per_frame, np.nan))
                continue
            samples = segment.read_lead(name)
            self.warnings += [each for each in segment.warnings if each not in self.warnings]
            found = f"{len(samples.values)} samples at {samples.rate_hz:g} Hz"
            rate_hz = self.frame_rate_hz * per_frame
            if len(samples.values) != frames * per_frame or not same_rate(samples.rate_hz, rate_hz):
                promise = f"{self.path.name} promises {frames * per_frame} at {rate_hz:g} Hz"
                raise damaged(segment.path, "WFDB header", f"it has {found} where {promise}")
            parts.append(samples.values / self.mv_per_unit(index) + zero)
        return np.concatenate(parts)


def _beside(header: Path, name: str) -> Path:
    """A file that the header names. A folder outside the header's is another computer's."""
    typed = PureWindowsPath(name)
    parts = [typed.name] if typed.anchor or ".." in typed.parts else typed.parts
    spellings = [
        header.parent.joinpath(*(unicodedata.normalize(form, part) for part in parts))
        for form in ("NFC", "NFD")
    ]
    spellings.append(spellings[0].parent / spellings[0].name.upper())  # as copied from a disc
    return next((each for each in spellings if each.is_file()), spellings[0])
