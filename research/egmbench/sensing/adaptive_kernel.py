"""The adaptive detector, a piece at a time. Its memory does not grow with the recording."""

from typing import NamedTuple

import numpy as np

from egmbench.arrays import Floats, Ints
from egmbench.compiled import kernel

REMEMBERED_BEATS = 8
BLOCKS = 6  # to a segment, which so holds a quiet block at up to 250 beats a minute
SEGMENTS = 16  # remembered
FEW_SEGMENTS = 8  # fewer give an unsure noise level, which is then raised
GUARD_SLACK = 1.2  # so that white noise is judged in the beats' own band
HIGHEST_FLOOR = 0.55  # of the largest recent peak
SPIKE_RATIO = 3
LONG_PAUSE_S = 5  # beyond the patience
# What is known of a pause. The floor in it never rises above the ceiling, which is 0 outside one.
_CEILING, _QUICK, _SLOW, _SMOOTH, _MEAN, _DRIFT, _LAST = range(7)
_SEGMENTS_AT_ONCE = 64  # a piece of 15 s fits in the processor's cache


class Settings(NamedTuple):
    """Those of `AdaptiveThreshold` at one rate. The whole numbers are in samples."""

    rate_hz: float
    start_share: float
    rest_share: float
    decay_ms: float
    patience_s: float
    floor_mv: float
    noise_factor: float
    delay: int
    aligning: int
    blanking: int
    learning: int
    block: int
    spike_neighbours: tuple[int, ...]
    pause_floor_mv: float
    smoothing_bits: int  # of the slow part; the means that are taken off it have two more
    listening_bits: int
    most_slow: float
    floor_per_quick: float


@kernel
def peaks(signal_mv: Floats, band: Floats, guard: Floats, settings: Settings) -> Ints:
    """The beats of a signal without gaps. `band` and `guard` are filters; `guard` may be empty."""
    s, segment, total = settings, BLOCKS * settings.block, len(signal_mv) - settings.delay
    found, beats = np.empty(len(signal_mv) // s.blanking + 1, dtype=np.int64), 0
    band_state, guard_state, quietest = np.zeros(4), np.zeros(4), np.zeros((SEGMENTS, 2))
    recent_mv, remembered = np.zeros(REMEMBERED_BEATS), 0
    level_mv = largest_mv = start_mv = 0.0
    noise_mv = np.full((_SEGMENTS_AT_ONCE + 1, 2), np.inf if s.noise_factor else 0.0)
    position = blanked_until = 0
    sizes_mv, first, peak = np.empty(0), 0, -1
    pause, band_mv, raw_mv = np.zeros(7), np.empty(0), np.empty(0)

    # Sizes are numbered without the filter's delay, and those from `first` on are held.
    for begin in range(0, total, _SEGMENTS_AT_ONCE * segment):
        end = min(begin + _SEGMENTS_AT_ONCE * segment, total)
        ends = begin + s.delay if begin else 0, end + s.delay
        x = without_spikes(signal_mv, *ends, s.spike_neighbours) - signal_mv[0]
        signed_mv = _filtered(band, band_state, x)[begin - end :]
        new_mv = np.abs(signed_mv)
        if s.noise_factor:
            guard_mv = 0 * new_mv
            if len(guard):
                guard_mv = np.abs(_filtered(guard, guard_state, x)[begin - end :])
            _update_noise(noise_mv, quietest, new_mv, guard_mv, begin // segment, s)
        kept = max(first, begin - s.aligning - 1)
        if s.pause_floor_mv:
            band_mv = np.concatenate((band_mv[kept - first :], signed_mv))
            raw_mv = np.concatenate((raw_mv[kept - first :], x[begin - end :]))
        sizes_mv, first = np.concatenate((sizes_mv[kept - first :], new_mv)), kept

        while position < end:
            if peak < 0:
                threshold = (level_mv, largest_mv, start_mv, blanked_until)
                held = (sizes_mv, band_mv, raw_mv)
                position = _crossing(held, first, position, threshold, noise_mv, begin, pause, s)
                if position == end:
                    break
                peak = position
            while position < min(end, peak + s.aligning + 1):
                if sizes_mv[position - first] > sizes_mv[peak - first]:
                    peak = position
                position += 1
            if position <= peak + s.aligning and end < total:
                break  # the next piece may hold a larger sample

            found[beats], peak_mv = peak, sizes_mv[peak - first]
            beats += 1
            waited_s = (peak - blanked_until) / s.rate_hz
            if peak_mv > 2 * pause[_CEILING]:  # the pause is over
                pause[:] = 0
            # After a long pause, a beat of the old size undoes the fading, or hiss would follow it.
            is_back = waited_s > s.patience_s + LONG_PAUSE_S and peak_mv > s.rest_share * level_mv
            if not (s.pause_floor_mv and is_back):
                recent_mv *= _fading(waited_s, s.patience_s)
            if peak < s.learning:  # the first crossings may be noise, so only the largest counts
                recent_mv[0], remembered = max(recent_mv[0], peak_mv), 1
            else:
                recent_mv[remembered % REMEMBERED_BEATS] = peak_mv
                remembered += 1
            level_mv, largest_mv = np.median(recent_mv[:remembered]), recent_mv.max()
            # One artefact or giant beat must not hide the ordinary beat after it.
            start_mv = s.start_share * min(peak_mv, 2 * level_mv)
            position = blanked_until = peak + s.blanking
            peak = -1
    return found[:beats]


@kernel
def _crossing(
    held: tuple[Floats, Floats, Floats],
    first: int,
    position: int,
    threshold: tuple[float, float, float, int],
    noise_mv: Floats,
    noise_from: int,
    pause: Floats,
    s: Settings,
) -> int:
    """The first size from `position` on that is over the threshold, or else the end."""
    level_mv, largest_mv, start_mv, blanked_until = threshold
    resting_mv = max(s.rest_share * level_mv, s.floor_mv)
    patient_until = blanked_until + s.patience_s * s.rate_hz - 1
    sizes_mv, band_mv, raw_mv = held
    listening_from = blanked_until
    if not pause[_CEILING]:
        listening_from += round(s.patience_s * s.rate_hz) // 2
    for at in range(position, first + len(sizes_mv)):
        size_mv = sizes_mv[at - first]
        if not level_mv and at < patient_until and size_mv <= s.pause_floor_mv / 2:
            continue  # before the first beat, the threshold has no size to go by
        if s.pause_floor_mv and at >= listening_from:
            _listen(pause, raw_mv[at - first], band_mv[at - first], at == listening_from, s)
            if at > patient_until + 1:
                pause[_CEILING] = max(pause[_CEILING], min(resting_mv, s.pause_floor_mv))
            hiss_mv = min(pause[_CEILING], s.floor_per_quick * pause[_QUICK])
            if size_mv <= hiss_mv and pause[_SLOW] <= s.most_slow * pause[_QUICK]:
                continue
        if size_mv <= resting_mv and at < patient_until:  # most samples
            continue
        waited_s = (at - blanked_until) / s.rate_hz
        fading, now = _fading(waited_s, s.patience_s), max(0, at - noise_from) // (BLOCKS * s.block)
        if (
            size_mv > max(s.rest_share * level_mv * fading, s.floor_mv)
            and size_mv > _noise_floor_mv(noise_mv[now, 0], noise_mv[now, 1], largest_mv * fading)
            and size_mv > start_mv * np.exp(-waited_s * (1000 / s.decay_ms))
        ):
            return at
    return first + len(sizes_mv)


@kernel
def _listen(pause: Floats, raw_mv: float, band_mv: float, is_first: bool, s: Settings) -> None:
    """The quick part is the band's slope. The slow part is the signal from about 3 to 10 Hz."""
    if is_first:
        pause[_SMOOTH], pause[_MEAN], pause[_DRIFT], pause[_LAST] = raw_mv, raw_mv, 0, band_mv
    pause[_SMOOTH] += (raw_mv - pause[_SMOOTH]) / (1 << s.smoothing_bits)
    pause[_MEAN] += (pause[_SMOOTH] - pause[_MEAN]) / (4 << s.smoothing_bits)
    pause[_DRIFT] += (pause[_SMOOTH] - pause[_MEAN] - pause[_DRIFT]) / (4 << s.smoothing_bits)
    slow_mv = abs(pause[_SMOOTH] - pause[_MEAN] - pause[_DRIFT])
    pause[_SLOW] += (slow_mv - pause[_SLOW]) / (1 << s.listening_bits)
    pause[_QUICK] += (abs(band_mv - pause[_LAST]) - pause[_QUICK]) / (1 << s.listening_bits)
    pause[_LAST] = band_mv


@kernel
def without_spikes(signal_mv: Floats, first: int, stop: int, offsets: tuple[int, ...]) -> Floats:
    """Some samples, with each one of a pacing spike replaced by its nearest neighbours' mean.

    A spike lies outside the range of its five neighbours by over SPIKE_RATIO times that range.
    A beat, being wider, moves the neighbours too.
    """
    cleaned = signal_mv[first:stop].copy()
    start, end = max(first, -offsets[0]), min(stop, len(signal_mv) - offsets[4])
    if start >= end:
        return cleaned
    a, b = signal_mv[start + offsets[0] :], signal_mv[start + offsets[1] :]
    before, after = signal_mv[start + offsets[2] :], signal_mv[start + offsets[3] :]
    c, here = signal_mv[start + offsets[4] :], cleaned[start - first :]
    for at in range(end - start):
        highest = max(a[at], b[at], before[at], after[at], c[at])
        lowest = min(a[at], b[at], before[at], after[at], c[at])
        if max(here[at] - highest, lowest - here[at]) > SPIKE_RATIO * (highest - lowest):
            here[at] = (before[at] + after[at]) / 2
    return cleaned


@kernel
def _filtered(sections: Floats, state: Floats, x: Floats) -> Floats:
    """`scipy.signal.sosfilt` with two sections. It updates `state`."""
    (b0, b1, b2, _, a1, a2), (d0, d1, d2, _, c1, c2) = sections[0], sections[1]
    z0, z1, z2, z3 = state
    output = np.empty(len(x))
    for at in range(len(x)):
        middle = b0 * x[at] + z0
        z0, z1 = b1 * x[at] - a1 * middle + z1, b2 * x[at] - a2 * middle
        y = d0 * middle + z2
        z2, z3 = d1 * middle - c1 * y + z3, d2 * middle - c2 * y
        output[at] = y
    state[:] = z0, z1, z2, z3
    return output


@kernel
def _update_noise(
    noise_mv: Floats, quietest: Floats, sizes_mv: Floats, guard_mv: Floats, seen: int, s: Settings
) -> None:
    """Sets the noise floor and its firm part for each segment, from the segments before it.

    A band's quiet level is the mean, over the recent segments, of each one's quietest block.
    """
    noise_mv[0] = noise_mv[-1]
    for at in range(len(sizes_mv) // (BLOCKS * s.block)):
        seen += 1
        quietest[seen % SEGMENTS] = np.inf
        for start in range(at * BLOCKS * s.block, (at + 1) * BLOCKS * s.block, s.block):
            for band, values in enumerate((sizes_mv, guard_mv)):
                mean = values[start : start + s.block].mean()
                quietest[seen % SEGMENTS, band] = min(quietest[seen % SEGMENTS, band], mean)
        factor = s.noise_factor / (min(seen, SEGMENTS) - 0.5 * (seen < FEW_SEGMENTS))
        floor_mv = factor * quietest[:, 0].sum()
        noise_mv[at + 1] = floor_mv, min(floor_mv, GUARD_SLACK * factor * quietest[:, 1].sum())


@kernel
def _fading(waited_s: float, patience_s: float) -> float:
    return 2.0 ** (patience_s - waited_s) if waited_s > patience_s else 1.0


@kernel
def _noise_floor_mv(noise_mv: float, firm_mv: float, largest_mv: float) -> float:
    """Where no recent beat stands above the noise, only the firm part of it is taken for noise."""
    if largest_mv > noise_mv:
        return max(firm_mv, min(noise_mv, HIGHEST_FLOOR * largest_mv))
    return firm_mv
