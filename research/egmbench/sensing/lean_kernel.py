"""The lean filter and detector, in the very integers of their C."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Ints
from egmbench.compiled import kernel

GAIN_BITS = 4  # the filter's output is in sixteenths of a count
DELAY = 2  # samples
BASELINE_BITS = 3
FADE_BITS = 5
FIRST_NOISE_TICKS = 16
LISTENING_BITS = 5  # the sums of a pause reach back about a second
FLOOR_QUARTERS = 30  # of the hiss's mean size: six standard deviations
NOISE_BITS = 4  # after the point


class Settings(NamedTuple):
    """Those of `LeanThreshold` at one rate: times in samples or ticks, sizes as the filter's."""

    lag: int
    aligning: int
    blanking: int
    tick: int
    decay_bits: int
    patience_ticks: int
    learning: int
    floor: int
    noise_eighths: int
    pause_floor: int
    most_slow_eighths: int


@kernel
def _step(state: tuple[int, int, int, int, int], x: int) -> tuple[tuple[int, ...], int]:
    """Four sums of neighbouring samples smooth the signal, and a slow mean is taken off it."""
    first = x + state[0]
    second = first + state[1]
    third = second + state[2]
    y = third + state[3] - (state[4] >> BASELINE_BITS)
    return (x, first, second, third, state[4] + y), y


@kernel
def filtered(counts: NDArray[np.int16], bits: int) -> NDArray[np.int16]:
    """The band-passed signal, in counts of an ADC of so many bits."""
    state, limit = (0, 0, 0, 0, 0), 2 ** (bits - 1)
    output = np.empty_like(counts)
    for at in range(len(counts)):
        state, y = _step(state, np.int64(counts[at]) - counts[0])
        output[at] = max(-limit, min(y >> GAIN_BITS, limit - 1))
    return output


@kernel
def peaks(counts: NDArray[np.int16], s: Settings) -> Ints:
    """The sample of each beat, with the filter's delay still in it.

    Most samples only meet `gate`. The threshold is worked out when `countdown` ends: at the end
    of blanking, and then once a tick.
    """
    found, beats = np.empty(len(counts) // s.blanking + 1, dtype=np.int64), 0
    mask = 2 ** int(np.log2(2 * s.lag) + 1) - 1
    past = np.zeros(mask + 1, dtype=np.int64)
    state = (0, 0, 0, 0, 0)
    level = unfaded = falling = noise = noise_ticks = idle_ticks = 0
    ceiling = quick = slow = 0  # of a pause, as in sensing/pauses.py
    gate, countdown, peak_at = s.floor, s.tick, -1
    if s.noise_eighths:
        gate = 2**31 - 1
    for at in range(len(counts)):
        state, y = _step(state, np.int64(counts[at]) - counts[0])
        past[at & mask] = y
        size = abs(2 * past[(at - s.lag) & mask] - y - past[(at - 2 * s.lag) & mask])
        # Late in blanking, only a much larger wave takes the beat's place, as a QRS does a P's.
        if size > gate and (peak_at < 0 or at - peak_at <= s.aligning or size > gate + (gate >> 1)):
            gate, peak_at, countdown = size, at, s.blanking
            continue
        countdown -= 1
        if countdown:
            continue

        countdown = s.tick
        if peak_at >= 0:
            found[beats] = peak_at
            beats += 1
            if gate > 2 * ceiling:  # the pause is over
                ceiling = quick = slow = 0
            # A beat of the old size undoes the fading, or a slow heart would sink the level.
            level = max(level, min(gate, unfaded))
            if peak_at < s.learning or level == 0:
                level = max(level, gate)
            else:
                level += (min(gate, 2 * level + 4) - level) >> 2
            falling = min(gate, 2 * level)
            falling -= falling >> 2
            peak_at, idle_ticks, unfaded = -1, 0, level
        else:
            falling -= (falling >> s.decay_bits) + (falling > 0)
            if idle_ticks < s.patience_ticks:
                idle_ticks += 1
            else:
                level -= level >> FADE_BITS
        gate = max(falling, (level >> 2) + (level >> 4), s.floor)

        if s.pause_floor and idle_ticks > (0 if ceiling else s.patience_ticks // 2):
            quick += size - (quick >> LISTENING_BITS)
            slow += abs(past[(at - s.lag) & mask]) - (slow >> LISTENING_BITS)
            if idle_ticks == s.patience_ticks:
                ceiling = max(ceiling, min(gate, s.pause_floor))
        if ceiling and slow < (quick >> 3) * s.most_slow_eighths:
            gate = max(gate, min(ceiling, (quick >> LISTENING_BITS) * FLOOR_QUARTERS >> 2))

        if s.noise_eighths:
            # The third difference of the samples holds the noise, and little of any rhythm.
            rough = abs(8 * state[0] - 12 * state[1] + 6 * state[2] - state[3]) << NOISE_BITS
            if noise_ticks < FIRST_NOISE_TICKS:
                noise_ticks += 1
                noise += (rough - noise) >> 2
            else:  # toward the median
                noise += (noise >> 5) + 1 if rough > noise else -(noise >> 5)
            gate = max(gate, noise * s.noise_eighths >> 3)
            if noise_ticks < FIRST_NOISE_TICKS // 2:
                gate = 2**31 - 1
    return found[:beats]
