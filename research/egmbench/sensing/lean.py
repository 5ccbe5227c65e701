"""Sensing that is cheap on a small core: a detector and a front end in shifts and adds.

Both are defined on the ADC's whole counts, so Python and the exported C agree exactly.

The detector smooths the samples, and measures how sharply the signal bends: twice a sample, less
its neighbours `lag_ms` before and after. If the beat after a pause has the old size, the level
returns at once. Its `floor_mv` is low, so that it still senses fine fibrillation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from egmbench.arrays import Floats, Ints
from egmbench.errors import DataError
from egmbench.recordings.recording import Recording
from egmbench.sensing.converter import converted, resampling_ratio
from egmbench.sensing.detectors import LEARNING_S, ThresholdDetector
from egmbench.sensing.frontend import Frontend, Windows
from egmbench.sensing.pauses import hiss_limits, running_mean
from egmbench.settings import Count, NonNegative, Positive

if TYPE_CHECKING:
    from egmbench.sensing.lean_kernel import Settings

_BAND = (0.017, 0.15)  # the filter's corners, as shares of the sampling rate
_TICK_S = 0.032
_SMOOTHING = np.array([1, 4, 6, 4, 1])
_MEDIAN_ROUGHNESS = 0.6745 * math.sqrt(20)  # of the third difference of unit white noise


@dataclass(frozen=True, kw_only=True)
class LeanThreshold(ThresholdDetector):
    """An auto-adjusting threshold on the curvature of a smoothed signal.

    When blanking ends, the threshold stands at 3/4 of the peak. It falls to 5/16 of the level,
    which each beat moves a quarter of the way to its own peak.

    Parameters
    ----------
    rate_hz, bits, full_scale_mv
        The detector's own ADC.
    lag_ms
        The curvature is taken over this time to each side, so waves twice as long count most.
    decay_ms
        The time constant of the fall, rounded to 32 ms times a power of two.
    patience_s
        After so long without a beat, the level halves every 0.7 s.
    noise_factor
        The threshold stays above so many standard deviations of white noise. 0 turns that off.
    pause_floor_mv
        In a pause that holds only hiss, the threshold stays above the hiss, up to this size.
    align_ms
        A beat slips to each larger sample within this time. For the rest of blanking, it slips
        only to one that is half as large again.

    Examples
    --------
    >>> signal_mv = np.zeros(1000)
    >>> signal_mv[250::250] = 4
    >>> detector = LeanThreshold(rate_hz=250, lag_ms=16, blanking_ms=120, align_ms=100, floor_mv=0)
    >>> detector.detect(Recording("r", "p", signal_mv, 250)).tolist()
    [1.0, 2.0, 3.0]
    """

    rate_hz: Annotated[Positive, Field(le=2000)]
    lag_ms: Annotated[Positive, Field(le=100)]
    bits: Annotated[int, Field(ge=2, le=16)] = 12
    full_scale_mv: Positive = 32.0
    decay_ms: Annotated[Positive, Field(le=10_000)] = 125.0
    patience_s: Annotated[Positive, Field(le=3600)] = 1.5
    noise_factor: Annotated[NonNegative, Field(le=12)] = 0.0
    pause_floor_mv: NonNegative | None = None

    causal = True

    @property
    def low_hz(self) -> float:
        """Where the curvature's response has fallen to half of its peak."""
        return 250 / self.lag_ms

    @property
    def delay(self) -> int:
        """The samples by which the curvature lags the signal."""
        return len(_SMOOTHING) // 2 + self._lag

    def settings(self) -> "Settings":
        """These settings in whole numbers, as the kernel and the C take them."""
        from egmbench.sensing.lean_kernel import BASELINE_BITS, Settings

        rate_hz, tick = self.rate_hz, max(1, round(_TICK_S * self.rate_hz))
        white = np.linalg.norm(self._taps) / _SMOOTHING.sum()
        slow = np.pad(_SMOOTHING, (0, 64)).astype(float)
        slow[1:] -= running_mean(slow, BASELINE_BITS)[:-1]
        most_slow, _ = hiss_limits(self._taps, self._taps, slow)
        return Settings(
            lag=self._lag,
            aligning=self.aligning(rate_hz),
            blanking=self.blanking(rate_hz),
            tick=tick,
            decay_bits=max(1, round(math.log2(self.decay_ms * rate_hz / 1000 / tick))),
            patience_ticks=round(self.patience_s * rate_hz / tick),
            learning=round(LEARNING_S * rate_hz),
            floor=min(int(self.floor_mv / self._mv_per_size), 2**30),
            noise_eighths=round(8 * self.noise_factor * white / _MEDIAN_ROUGHNESS),
            pause_floor=min(int((self.pause_floor_mv or 0) / self._mv_per_size), 2**29),
            most_slow_eighths=round(8 * most_slow),
        )

    def counts(self, signal_mv: Floats, rate_hz: float) -> Windows:
        """What the detector's ADC gives for a continuous segment."""
        if rate_hz < 3 * self.low_hz:
            raise DataError(
                f"A recording at {rate_hz:g} Hz is too slow for detector.lag_ms={self.lag_ms:g}. "
                "Raise that, or check the recording's rate."
            )
        ratio = resampling_ratio(rate_hz, self.rate_hz)
        return converted(signal_mv, ratio, self.bits, self.full_scale_mv)

    def beats_in(self, counts: Windows) -> Ints:
        """The beats in the ADC's samples."""
        from egmbench.sensing.lean_kernel import peaks

        found = peaks(counts, self.settings()) - self.delay
        return found[found >= 0]

    def sensed(self, recording: Recording) -> Iterator[tuple[int, Floats]]:
        ratio = float(resampling_ratio(recording.rate_hz, self.rate_hz))
        for start, stop in recording.stretches():
            counts = self.counts(recording.signal_mv[start:stop], recording.rate_hz)
            sizes = np.abs(np.convolve(counts, self._taps)[self.delay :])
            at = ratio * np.arange(stop - start)
            yield start, self._mv_per_size * np.interp(at, np.arange(len(sizes)), sizes)

    def _beats(self, signal_mv: Floats, rate_hz: float) -> Floats:
        up, down = resampling_ratio(rate_hz, self.rate_hz).as_integer_ratio()
        return self.beats_in(self.counts(signal_mv, rate_hz)) * down / up

    @property
    def _lag(self) -> int:
        return max(1, round(self.lag_ms * self.rate_hz / 1000))

    @property
    def _taps(self) -> Floats:
        """From counts to the curvature, but for the slow mean, which hardly reaches that band."""
        curvature = np.zeros(2 * self._lag + 1)
        curvature[:: self._lag] = -1, 2, -1
        return np.convolve(_SMOOTHING, curvature)

    @property
    def _mv_per_size(self) -> float:
        gain = np.abs(np.fft.rfft(self._taps, 1024)).max()
        return float(self.full_scale_mv / 2 ** (self.bits - 1) / gain)


@dataclass(frozen=True, kw_only=True)
class LeanFrontend(Frontend):
    """The lean detector's own band-pass as a front end, so that one filter can serve both.

    The band follows from `rate_hz`: it runs from 1.7% to 15% of it. The other settings are
    those of `Frontend`.

    Examples
    --------
    >>> round(LeanFrontend(rate_hz=125, samples=32).high_hz)
    19
    """

    low_hz: Positive = field(init=False)
    high_hz: Positive = field(init=False)
    filter_order: Count = field(init=False, default=1)

    def __post_init__(self) -> None:
        for name, share in zip(("low_hz", "high_hz"), _BAND, strict=True):
            object.__setattr__(self, name, share * self.rate_hz)
        super().__post_init__()

    @property
    def analogue(self) -> tuple[float, ...]:
        return self.rate_hz, self.bits, self.full_scale_mv

    def shaped(self, counts: Windows) -> Windows:
        """The ADC's samples after the filter, less its delay."""
        from egmbench.sensing.lean_kernel import DELAY, filtered

        return filtered(np.pad(counts, (0, DELAY), "edge"), self.bits)[DELAY:]

    def _pieces(
        self, signal_mv: Floats, rate_hz: float, limits: Sequence[tuple[int, int]]
    ) -> Iterator[Floats]:
        ratio = resampling_ratio(rate_hz, self.rate_hz)
        needed_mv = signal_mv[: limits[-1][1]]
        shaped = self.shaped(converted(needed_mv, ratio, self.bits, self.full_scale_mv))
        for first, stop in limits:
            yield self.mv_per_count * shaped[int(first * ratio) : math.ceil(stop * ratio)].astype(
                float
            )
