"""Flat, clipped and missing periods, found from the samples alone so that formats agree.

Gaps change what a device does, so whether a sample is one depends on nothing that comes more than
FLAT_S after it. Clipping is only reported, and is judged on the whole signal.
"""

import math
from dataclasses import dataclass

import numpy as np

from egmbench.arrays import Bools, Floats, true_runs

Runs = list[tuple[int, int]]

FLAT_S = 0.5
SATURATED_S = 0.2
_REST_S = 1.5  # a signal without noise may rest this long between its beats
_SHORTEST_REST_S = 0.04
_BEAT_S = 0.8  # from the end of one rest to the start of the next, with room to spare
_BASELINE_SAMPLES = 2000
_HELD_S = 0.003
_RAIL_S = 0.01  # in all; a rounded peak may repeat its top value for less


@dataclass(frozen=True, eq=False)
class Quality:
    """Runs are (start, stop) samples. `saturated` runs are clipped for too long to be a peak."""

    missing: Runs
    flat: Runs
    saturated: Runs
    clipped: Bools

    @property
    def unusable(self) -> Runs:
        return sorted(self.missing + self.flat + self.saturated)


def assess(signal_mv: Floats, rate_hz: float, full_scale_mv: float | None = None) -> Quality:
    flat, saturated = _held_too_long(signal_mv, rate_hz)
    clipped = np.isin(signal_mv, _rails(signal_mv, rate_hz, full_scale_mv))
    for start, stop in saturated:
        clipped[start:stop] = True
    return Quality(true_runs(np.isnan(signal_mv)), flat, saturated, clipped)


def with_gaps(signal_mv: Floats, rate_hz: float) -> Floats:
    """The same array, with its flat and saturated periods made gaps."""
    flat, saturated = _held_too_long(signal_mv, rate_hz)
    for start, stop in flat + saturated:
        signal_mv[start:stop] = np.nan
    return signal_mv


def _held_too_long(signal_mv: Floats, rate_hz: float) -> tuple[Runs, Runs]:
    """The flat runs and the saturated ones. Each is judged by the signal that came before it."""
    flat: Runs = []
    saturated: Runs = []
    shortest = math.ceil(SATURATED_S * rate_hz)
    low, high, seen = np.inf, -np.inf, 0
    for start, stop in _constant_runs(signal_mv, shortest):
        level, new = signal_mv[start], signal_mv[seen : start + 1]
        low, high, seen = min(low, np.nanmin(new)), max(high, np.nanmax(new)), start
        so_far = signal_mv[: start + shortest]
        if level in (low, high) and _is_off_baseline(level, so_far, high - low):
            saturated.append((start, stop))
            continue
        rest = round(_REST_S * rate_hz) if _rested_before(signal_mv, start, rate_hz) else 0
        if stop - start - rest >= min(FLAT_S * rate_hz, len(signal_mv)):
            flat.append((start + rest, stop))
    return flat, saturated


def _rested_before(signal_mv: Floats, start: int, rate_hz: float) -> bool:
    """Whether the value was held a beat ago too, as in a signal without noise."""
    before = signal_mv[max(0, start - round(_BEAT_S * rate_hz)) : start]
    shortest = max(3, _SHORTEST_REST_S * rate_hz)
    return any(last - first >= shortest for first, last in true_runs(before == signal_mv[start]))


def _constant_runs(signal_mv: Floats, shortest: int) -> Runs:
    """The runs of one value that have `shortest` samples or more, or are the whole signal.

    A day's signal has millions of shorter ones, so they are removed before any is listed.
    """
    shortest = min(shortest, len(signal_mv))
    is_held, length = signal_mv[1:] == signal_mv[:-1], 2
    while 2 * length - 1 <= shortest:
        is_held, length = is_held[length - 1 :] & is_held[: 1 - length], 2 * length - 1
    runs = ((start, stop + length - 1) for start, stop in true_runs(is_held))
    return [(start, stop) for start, stop in runs if stop - start >= shortest]


def _rails(signal_mv: Floats, rate_hz: float, full_scale_mv: float | None) -> list[float]:
    """The extremes, away from the baseline, that the signal holds, and their mirror images."""
    if np.isnan(signal_mv).all():
        return []
    low, high = float(np.nanmin(signal_mv)), float(np.nanmax(signal_mv))
    extremes = [level for level in (low, high) if _is_off_baseline(level, signal_mv, high - low)]
    known = [abs(level) for level in extremes if _held_s(signal_mv, level, rate_hz) >= _RAIL_S]
    known += [] if full_scale_mv is None else [full_scale_mv]
    return [level for level in extremes if np.isclose(abs(level), known, 1e-3, 0).any()]


def _held_s(signal_mv: Floats, level: float, rate_hz: float) -> float:
    lengths = (stop - start for start, stop in true_runs(signal_mv == level))
    return sum(each for each in lengths if each >= max(3, _HELD_S * rate_hz)) / rate_hz


def _is_off_baseline(level: float, signal_mv: Floats, range_mv: float) -> bool:
    sample = signal_mv[:: 1 + len(signal_mv) // _BASELINE_SAMPLES]
    sample = sample[~np.isnan(sample)]
    return len(sample) > 0 and bool(abs(level - np.median(sample)) > 0.1 * range_mv)
