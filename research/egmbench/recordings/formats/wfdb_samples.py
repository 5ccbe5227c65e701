"""The counts in a WFDB signal file, as the manual's signal(5) defines its formats.

wfdb reads samples only together with its own parsing of the header, which misreads legal ones.
A file is decoded block by block, so that nothing but the wanted channel is ever held whole.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Floats
from egmbench.recordings.formats.signal_file import damaged
from egmbench.recordings.formats.wfdb_header import Signal

Words = NDArray[np.int32]

_BLOCK_VALUES = 300_000
_DIFFERENCES = "8"  # the one format that has no value for a missing sample


@dataclass(frozen=True)
class Format:
    """A group of `group_bytes` holds `group_samples`. A compressed format has no such groups.

    The bytes are read as words of the type `word`. `unpack` gets one array for each word of a
    group, and gives one for each of its samples.
    """

    bits: int
    group_bytes: int = 0
    group_samples: int = 1
    word: str = "u1"
    unpack: Callable[..., Sequence[Words]] = lambda word: [word]

    @property
    def sample_bytes(self) -> Fraction:
        return Fraction(self.group_bytes, self.group_samples)


def _signed(word: Words, bits: int) -> Words:
    """The lowest `bits`, in two's complement."""
    return word << (32 - bits) >> (32 - bits)


def _unpack_24(low: Words, middle: Words, high: Words) -> list[Words]:
    return [_signed(low | middle << 8 | high << 16, 24)]


def _unpack_212(first: Words, shared: Words, second: Words) -> list[Words]:
    return [_signed(first | shared << 8, 12), _signed(second | shared >> 4 << 8, 12)]


def _unpack_310(first: Words, second: Words) -> list[Words]:
    third = first >> 11 | second >> 11 << 5
    return [_signed(each, 10) for each in (first >> 1, second >> 1, third)]


FORMATS = {
    "8": Format(8, 1, 1, "i1"),
    "16": Format(16, 2, 1, "<i2"),
    "24": Format(24, 3, 1, "u1", _unpack_24),
    "32": Format(32, 4, 1, "<i4"),
    "61": Format(16, 2, 1, ">i2"),
    "80": Format(8, 1, 1, "u1", lambda word: [word - 2**7]),
    "160": Format(16, 2, 1, "<u2", lambda word: [word - 2**15]),
    "212": Format(12, 3, 2, "u1", _unpack_212),
    "310": Format(10, 4, 3, "<u2", _unpack_310),
    "311": Format(10, 4, 3, "<i4", lambda word: [_signed(word >> n, 10) for n in (0, 10, 20)]),
    **{f"5{bits:02}": Format(bits) for bits in (8, 16, 24)},
}


def read_counts(path: Path, signals: Sequence[Signal], wanted: int, frames: int) -> Floats:
    """The first `frames` of one of the `signals` that share a file. Missing samples are NaN."""
    signal = signals[wanted]
    form, counts, filled = FORMATS[signal.format], np.empty(frames * signal.per_frame), 0
    for block in (_packed if form.group_bytes else _compressed)(path, signals, wanted, frames):
        counts[filled : filled + len(block)] = block
        if signal.format != _DIFFERENCES:
            counts[filled + np.flatnonzero(block == -(2 ** (form.bits - 1)))] = np.nan
        filled += len(block)
    if filled < len(counts):
        raise damaged(path, "WFDB signal file", f"it holds {filled} of {len(counts)} samples")
    if signal.format == _DIFFERENCES:
        np.cumsum(counts, out=counts)
        counts += signal.initial
    return counts


def fits_checksum(counts: Floats, signal: Signal) -> bool:
    """Whether all of a signal's counts have the header's 16-bit sum, if it gives one."""
    if signal.checksum is None:
        return True
    starts = range(0, len(counts), _BLOCK_VALUES)
    total = sum(int(_as_stored(counts[at : at + _BLOCK_VALUES], signal).sum()) for at in starts)
    return (total - signal.checksum) % 2**16 == 0


def fits_first_value(counts: Floats, signal: Signal) -> bool:
    return signal.format == _DIFFERENCES or all(_as_stored(counts[:1], signal) == signal.initial)


def _as_stored(counts: Floats, signal: Signal) -> Floats:
    return np.where(np.isnan(counts), -(2 ** (FORMATS[signal.format].bits - 1)), counts)


def _packed(path: Path, signals: Sequence[Signal], wanted: int, frames: int) -> Iterator[Words]:
    form, widths = FORMATS[signals[0].format], [each.per_frame for each in signals]
    columns = slice(sum(widths[:wanted]), sum(widths[: wanted + 1]))
    step = form.group_samples * max(1, _BLOCK_VALUES // sum(widths) // form.group_samples)
    with path.open("rb") as file:
        file.seek(signals[0].offset)
        for start in range(0, frames, step):
            samples = min(step, frames - start) * sum(widths)
            size = -(-samples // form.group_samples) * form.group_bytes
            content = file.read(size).ljust(size, b"\0")  # the last group may be incomplete
            words = np.frombuffer(content, form.word).astype(np.int32)
            groups = words.reshape(size // form.group_bytes, -1)
            values = np.column_stack(form.unpack(*groups.T)).ravel()[:samples]
            yield values.reshape(-1, sum(widths))[:, columns].ravel()


def _compressed(path: Path, signals: Sequence[Signal], wanted: int, frames: int) -> Iterator[Words]:
    """FLAC, in which each signal is a channel and the offset counts samples."""
    import soundfile

    signal = signals[wanted]
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
            bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}.get(file.subtype)
            if file.format != "FLAC" or not bits or file.channels != len(signals):
                raise damaged(path, "WFDB signal file", "it does not match its header")
            file.seek(signal.offset)
            samples = frames * signal.per_frame
            for block in file.blocks(_BLOCK_VALUES, frames=samples, dtype="int32", always_2d=True):
                yield block[:, wanted] >> (32 - bits)
    except soundfile.SoundFileError:
        raise damaged(path, "WFDB signal file") from None
