"""Finding the same samples in two places: a copied file, or exports that overlap.

A run of small peaks, with their spacings and which of two neighbours is higher, is a landmark that
survives another offset, gain or unit. Equal landmarks only suggest a copy; the samples decide.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Floats, Ints
from egmbench.errors import DataError
from egmbench.recordings.recording import Recording

_DOUBLINGS = 5  # a landmark has 2**5 peaks
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_KEPT_SHARE = 4  # one landmark in four, chosen by its key so that a copy keeps the same ones
_SKETCH_SIZE = 4096
_BLOCK_SAMPLES = 1 << 20
_REACH_S = 0.75  # compared on each side of a moment
_FEWEST_PEAKS = 12  # different ones in that time; a signal without noise repeats by its nature
_LAGS_TRIED = 64
_PLACES_TRIED = 16  # for each lag


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Sorted by key, and equal keys by their sample."""

    keys: NDArray[np.uint64]
    samples: Ints

    def sketch(self) -> "Landmarks":
        """A few thousand of them, which stand for the recording among those of other patients."""
        keys, first = np.unique(self.keys[: 8 * _SKETCH_SIZE], return_index=True)
        return Landmarks(keys[:_SKETCH_SIZE], self.samples[first[:_SKETCH_SIZE]])

    def to_bytes(self) -> bytes:
        return self.keys.astype("<u8").tobytes() + self.samples.astype("<i8").tobytes()

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Landmarks":
        half = len(stored) // 2
        return cls(np.frombuffer(stored[:half], "<u8"), np.frombuffer(stored[half:], "<i8"))


_known: WeakKeyDictionary[Recording, Landmarks] = WeakKeyDictionary()


def landmarks_of(recording: Recording) -> Landmarks:
    recording = recording.undisturbed or recording  # added noise must not hide a copy
    if recording not in _known:
        _known[recording] = _landmarks(recording.signal_mv)
    return _known[recording]


def check_apart(recording: Recording, fit_s: Floats, test_s: Floats) -> None:
    """Raises DataError if a test beat is a copy of a beat that is fitted on."""
    marks, rate_hz = landmarks_of(recording), recording.rate_hz
    twin = np.diff(marks.keys) == 0
    repeated = np.append(twin, False) | np.append(False, twin)
    if not twin.any() or not len(fit_s) or not len(test_s):
        return
    keys, samples = marks.keys[repeated], marks.samples[repeated]

    def beside(beats_s: Floats) -> tuple[NDArray[np.uint64], Ints, Floats]:
        nearest_s = _nearest(np.sort(beats_s), samples / rate_hz)
        near = np.abs(nearest_s - samples / rate_hz) < _REACH_S
        return keys[near], samples[near], nearest_s[near]

    (fit_keys, fit_at, beats_s), (test_keys, test_at, _) = beside(fit_s), beside(test_s)
    shared = np.isin(fit_keys, test_keys)
    lags = test_at[np.searchsorted(test_keys, fit_keys[shared], "right") - 1] - fit_at[shared]
    beats_s = beats_s[shared]
    # A copy of the beat counts only if it is tested on: it may lie beside one that is.
    copies_s = beats_s + lags / rate_hz
    tested = (lags != 0) & (np.abs(_nearest(np.sort(test_s), copies_s) - copies_s) < 0.15)
    for at, lag in _likeliest(np.rint(beats_s[tested] * rate_hz).astype(np.int64), lags[tested]):
        if _same(recording, at, recording, at + lag):
            raise DataError(
                f"The same samples are in {recording.place(at)} and in "
                f"{recording.place(at + lag)}, so methods would be tested on beats that they were "
                "fitted on. Remove the copy, or label only one of the overlapping parts."
            )


def overlapping(
    sketches: Mapping[str, Landmarks],
    patients: Mapping[str, str],
    load: Callable[[str], Recording],
) -> Iterator[tuple[str, str, str]]:
    """The records of two patients that share samples, and where. Only suspects are loaded."""
    for (first, second), places in _suspects(sketches, patients).items():
        one, other = load(first), load(second)
        for at, lag in _likeliest(*np.array(places).T):
            if _same(one, at, other, at + lag):
                reason = (
                    f"Patients {one.patient} ({one.place(at)}) and {other.patient} "
                    f"({other.place(at + lag)}) have the same samples, so one person would count "
                    "twice. Remove the copy, or give both records one patient."
                )
                yield first, second, reason
                break


def shared_signals(
    sketches: Mapping[str, Landmarks],
    patients: Mapping[str, str],
    load: Callable[[str], Recording],
) -> dict[str, str]:
    """The same, with the first reason for each record."""
    reasons: dict[str, str] = {}
    for first, second, reason in overlapping(sketches, patients, load):
        reasons = {first: reason, second: reason} | reasons
    return reasons


def _suspects(
    sketches: Mapping[str, Landmarks], patients: Mapping[str, str]
) -> dict[tuple[str, str], list[tuple[int, int]]]:
    """For each record, the earlier one with most of its landmarks at one lag, and their places."""
    names = list(sketches)
    if len(names) < 2:
        return {}
    keys = np.concatenate([sketches[name].keys for name in names])
    samples = np.concatenate([sketches[name].samples for name in names])
    owners = np.repeat(np.arange(len(names)), [len(sketches[name].keys) for name in names])
    order = np.argsort(keys, kind="stable")
    twin = np.diff(keys[order]) == 0
    places = defaultdict(list)
    for one, other in zip(order[:-1][twin], order[1:][twin], strict=True):
        first, second = names[owners[one]], names[owners[other]]
        if patients[first] != patients[second]:
            places[first, second, int(samples[other] - samples[one])].append(int(samples[one]))
    suspects: dict[tuple[str, str], list[tuple[int, int]]] = {}
    partners: dict[str, str] = {}
    for (first, second, lag), found in sorted(places.items(), key=lambda item: -len(item[1])):
        if len(found) > 2 and partners.setdefault(second, first) == first:
            suspects.setdefault((first, second), []).extend((at, lag) for at in found)
    return suspects


def _peaks(signal: Floats) -> Ints:
    """The first sample of every local maximum, however long its top."""
    rising, falling = signal[1:] > signal[:-1], signal[1:] < signal[:-1]
    moves = np.flatnonzero(rising | falling)
    up = rising[moves]
    return moves[:-1][up[:-1] & ~up[1:]] + 1


def _landmarks(signal: Floats) -> Landmarks:
    """Found block by block to spare memory; losing the few across a border does no harm."""
    starts = range(0, max(1, len(signal)), _BLOCK_SAMPLES)
    blocks = [_in_block(signal[start : start + _BLOCK_SAMPLES], start) for start in starts]
    keys, samples = map(np.concatenate, zip(*blocks, strict=True))
    order = np.argsort(keys, kind="stable")
    return Landmarks(keys[order], samples[order])


def _in_block(signal: Floats, start: int) -> tuple[NDArray[np.uint64], Ints]:
    peaks = _peaks(signal)
    heights = signal[peaks]
    keys = (2 * np.diff(peaks) + (heights[1:] > heights[:-1])).astype(np.uint64)
    for doubling in range(_DOUBLINGS):
        keys = (keys[: -(1 << doubling)] * _MIXER + keys[1 << doubling :]) * _MIXER
        keys ^= keys >> np.uint64(29)
    kept = np.flatnonzero(keys <= np.iinfo(np.uint64).max // _KEPT_SHARE)
    return keys[kept], start + peaks[kept + (1 << _DOUBLINGS) // 2]


def _likeliest(samples: Ints, lags: Ints) -> Iterator[tuple[int, int]]:
    """A bounded number of (sample, lag) to compare, the commonest lags first."""
    for lag, _ in Counter(lags.tolist()).most_common(_LAGS_TRIED):
        found = np.unique(samples[lags == lag])
        yield from ((int(at), lag) for at in found[:: 1 + len(found) // _PLACES_TRIED])


def _same(one: Recording, at: int, other: Recording, other_at: int) -> bool:
    """Whether two excerpts are equal, noise and all, but for a gain, an offset and rounding."""
    reach = round(_REACH_S * one.rate_hz)
    first = one.signal_mv[max(0, at - reach) : at + reach]
    second = other.signal_mv[max(0, other_at - reach) : other_at + reach]
    if not len(first) == len(second) == 2 * reach or np.isnan(first + second).any():
        return False
    peaks = _peaks(first)
    if len({*zip(first[peaks].round(9), np.diff(peaks), strict=False)}) < _FEWEST_PEAKS:
        return False
    first, second = first - first.mean(), second - second.mean()
    gain = (first @ second) / (first @ first)
    allowed = max(0.1 * np.median(np.abs(np.diff(second))), 1e-4 * np.std(second))
    return bool(gain > 0 and np.std(second - gain * first) <= allowed)


def _nearest(ordered: Floats, wanted: Floats) -> Floats:
    return ordered[np.searchsorted((ordered[1:] + ordered[:-1]) / 2, wanted)]
