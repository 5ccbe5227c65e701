"""Finding beats as a device's sense amplifier does: filter, rectify, threshold, blank, align.

The filter is a second-order Butterworth band-pass, whose upper corner is lowered to 45% of the
sampling rate if need be. The thesis waits 31.25 ms for a larger sample, which left some real beats
on a small deflection 70 ms too early. Our `align_ms` is therefore longer, and blanking counts from
the peak.

In the adaptive detector, a peak counts as twice the level at most. The noise is measured in the
quietest 40 ms of each 240 ms over the last four seconds. With `pause_floor_mv`, the first beat of a
recording must reach half of that.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, log2
from typing import TYPE_CHECKING

import numpy as np
from scipy import signal

from egmbench.arrays import Floats, Ints
from egmbench.errors import ConfigError, DataError
from egmbench.recordings.recording import Recording
from egmbench.sensing.pauses import hiss_limits, running_mean
from egmbench.settings import NonNegative, Positive, Share

if TYPE_CHECKING:
    from egmbench.sensing.adaptive_kernel import Settings

_LOWERED_CORNER = 0.45  # of the sampling rate
LEARNING_S = 2.0
_GUARD_START = 1.25  # of the upper corner
_NOISE_BLOCK_S = 0.04
_SLOW_PART_S = 0.016


class Detector(ABC):
    """Finds the beats of a recording, without seeing a label. A subclass writes `detect`.

    The constructor's arguments are the keys of the detector's YAML file. A device cannot look
    ahead, so a replay also tries the detector on a signal that is cut short, and fails the record
    if an earlier beat changes. A detector may take up to a second to decide on a beat.

    Examples
    --------
    >>> class Upstroke(Detector):
    ...     def detect(self, recording):
    ...         above = recording.signal_mv > 1
    ...         return (np.flatnonzero(above[1:] & ~above[:-1]) + 1) / recording.rate_hz
    >>> from types import SimpleNamespace
    >>> Upstroke().detect(SimpleNamespace(signal_mv=np.array([0, 2, 0, 2]), rate_hz=2)).tolist()
    [0.5, 1.5]
    """

    # Whether a beat is decided within a second, whatever the signal does later.
    causal = True
    # Whether `compare` takes annotated beats as they are, and searches only the rhythm spans.
    keep_labelled_beats = False

    @abstractmethod
    def detect(self, recording: Recording) -> Floats:
        """The times of the beats in seconds, in order.

        Parameters
        ----------
        recording
            It has `signal_mv`, in which a missing sample is NaN, and `rate_hz`.
        """

    def sensed(self, recording: Recording) -> Iterator[tuple[int, Floats]]:
        """Each continuous segment's first sample, and the size of its deflections."""
        for start, stop in recording.stretches():
            signal_mv = recording.signal_mv[start:stop]
            yield start, np.abs(signal_mv - np.median(signal_mv))


@dataclass(frozen=True, kw_only=True)
class ThresholdDetector(Detector):
    """What our own detectors share.

    Parameters
    ----------
    blanking_ms
        Nothing is sensed for this long after a peak.
    align_ms
        After a crossing, the beat slips to each larger sample until none comes for this long
        (De Voir 2005, Table 5). 0 keeps the crossing.
    floor_mv
        Nothing smaller is ever sensed.
    keep_labelled_beats
        Take annotated beats as they are, and search only the rhythm spans.
    """

    blanking_ms: Positive
    align_ms: NonNegative
    floor_mv: NonNegative
    keep_labelled_beats: bool = False

    causal = False

    @abstractmethod
    def _beats(self, signal_mv: Floats, rate_hz: float) -> Floats | Ints:
        """Where the beats lie in a continuous segment, in its own samples."""

    def detect(self, recording: Recording) -> Floats:
        """The times of the peaks in seconds, less the filter's delay. A gap starts it afresh."""
        found = [
            start + self._beats(recording.signal_mv[start:stop], recording.rate_hz)
            for start, stop in recording.stretches()
        ]
        return np.concatenate([np.empty(0), *found], dtype=np.float64) / recording.rate_hz

    def blanking(self, rate_hz: float) -> int:
        """`blanking_ms` in samples."""
        return max(1, round(self.blanking_ms * rate_hz / 1000))

    def aligning(self, rate_hz: float) -> int:
        """`align_ms` in samples."""
        return round(self.align_ms * rate_hz / 1000)


@dataclass(frozen=True, kw_only=True)
class BandPassDetector(ThresholdDetector):
    """A detector behind a causal second-order Butterworth from `low_hz` to `high_hz`."""

    low_hz: Positive
    high_hz: Positive

    def __post_init__(self) -> None:
        if self.low_hz >= self.high_hz:
            raise ConfigError(
                f"detector.low_hz={self.low_hz:g} leaves no band. Keep it under detector.high_hz."
            )

    def sensed(self, recording: Recording) -> Iterator[tuple[int, Floats]]:
        for start, stop in recording.stretches():
            yield start, self._size_mv(recording.signal_mv[start:stop], recording.rate_hz)

    def band_hz(self, rate_hz: float) -> tuple[float, float]:
        """The corners in use at a sampling rate."""
        high_hz = min(self.high_hz, _LOWERED_CORNER * rate_hz)
        if self.low_hz >= high_hz:
            raise DataError(
                f"A recording at {rate_hz:g} Hz has nothing above detector.low_hz={self.low_hz:g}. "
                "Lower that corner, or check the recording's rate."
            )
        return self.low_hz, high_hz

    def delay(self, rate_hz: float) -> int:
        """The filter's, in samples, at the centre of its band."""
        band_hz = self.band_hz(rate_hz)
        centre_hz = [np.sqrt(band_hz[0] * band_hz[1])]
        halves = ((each[:3], each[3:]) for each in _band_pass(band_hz, rate_hz))
        return round(sum(signal.group_delay(each, centre_hz, fs=rate_hz)[1][0] for each in halves))

    def _size_mv(self, signal_mv: Floats, rate_hz: float) -> Floats:
        filtered = signal.sosfilt(
            _band_pass(self.band_hz(rate_hz), rate_hz), signal_mv - signal_mv[0]
        )
        return np.abs(filtered, out=filtered)[self.delay(rate_hz) :]


def _band_pass(band_hz: tuple[float, float], rate_hz: float) -> Floats:
    return signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")


def align_on_peak(size: Floats, crossing: int, wait: int) -> int:
    """The first sample from `crossing` on that none of the next `wait` exceeds."""
    peak = crossing
    while slip := int(size[peak : peak + wait + 1].argmax()):
        peak += slip
    return peak


@dataclass(frozen=True, kw_only=True)
class SegmentThreshold(BandPassDetector):
    """A fixed `share` of the largest amplitude of each segment (Strauss et al. 2001: 27%, 10 s).

    The paper gives no blanking. Less than half a segment at the end joins the one before. The
    threshold depends on the whole segment, so this detector is not causal.
    """

    share: Share = 0.27
    segment_s: Positive = 10.0

    def _beats(self, signal_mv: Floats, rate_hz: float) -> Ints:
        size_mv = self._size_mv(signal_mv, rate_hz)
        if not len(size_mv):
            return np.empty(0, dtype=np.int64)
        length = max(1, round(self.segment_s * rate_hz))
        starts = np.arange(max(1, round(len(size_mv) / length))) * length
        thresholds = np.maximum(self.share * np.maximum.reduceat(size_mv, starts), self.floor_mv)
        lengths = np.diff(starts, append=len(size_mv))
        over = np.flatnonzero(size_mv > np.repeat(thresholds, lengths))
        peaks, position = [], 0
        while position < len(over):
            peaks.append(align_on_peak(size_mv, int(over[position]), self.aligning(rate_hz)))
            position = int(np.searchsorted(over, peaks[-1] + self.blanking(rate_hz)))
        return np.array(peaks, dtype=np.int64)


@dataclass(frozen=True, kw_only=True)
class AdaptiveThreshold(BandPassDetector):
    """An auto-adjusting threshold, as in a defibrillator.

    The level is the median of the last eight peaks, and in the first two seconds the largest so
    far. When blanking ends, the threshold stands at `start_share` of the last peak, and falls with
    the time constant `decay_ms` to `rest_share` of the level. While nothing is sensed for longer
    than `patience_s`, the level halves every second.

    The threshold stays above the noise floor, `noise_factor` times the quiet level of the band.
    Fibrillation leaves no quiet either, but unlike noise it leaves a guard band above empty. So
    the floor is firm only as far as that band bears it out, and the rest yields to the beats.
    Pacing spikes of up to `spike_ms` are removed before the filter.

    In a pause that holds only hiss, the threshold stays above the hiss, but for that it never rises
    above `pause_floor_mv`, nor above where it stood before. Fibrillation lifts this floor.
    """

    start_share: Share
    rest_share: Share
    decay_ms: Positive
    patience_s: Positive
    noise_factor: NonNegative = 0.0
    spike_ms: NonNegative = 0.0
    pause_floor_mv: NonNegative | None = None

    causal = True

    def guard_band_hz(self, rate_hz: float) -> tuple[float, float] | None:
        """As wide as the beats' band, so that white noise fills both alike, if there is room."""
        low_hz, high_hz = self.band_hz(rate_hz)
        top_hz = _GUARD_START * high_hz + high_hz - low_hz
        usable = self.noise_factor and top_hz <= _LOWERED_CORNER * rate_hz
        return (_GUARD_START * high_hz, top_hz) if usable else None

    def settings(self, rate_hz: float) -> "Settings":
        """These settings at one sampling rate, as the kernel and the C take them."""
        from egmbench.sensing.adaptive_kernel import Settings

        smoothing_bits = max(1, round(log2(_SLOW_PART_S * rate_hz)))
        most_slow, floor_per_quick = self._hiss_limits(rate_hz, smoothing_bits)
        return Settings(
            rate_hz=float(rate_hz),
            start_share=float(self.start_share),
            rest_share=float(self.rest_share),
            decay_ms=float(self.decay_ms),
            patience_s=float(self.patience_s),
            floor_mv=float(self.floor_mv),
            noise_factor=float(self.noise_factor),
            delay=self.delay(rate_hz),
            aligning=self.aligning(rate_hz),
            blanking=self.blanking(rate_hz),
            learning=round(LEARNING_S * rate_hz),
            block=max(1, round(_NOISE_BLOCK_S * rate_hz)),
            spike_neighbours=self._spike_neighbours(rate_hz),
            pause_floor_mv=float(self.pause_floor_mv or 0),
            smoothing_bits=smoothing_bits,
            listening_bits=round(log2(rate_hz)),
            most_slow=most_slow,
            floor_per_quick=floor_per_quick,
        )

    def _hiss_limits(self, rate_hz: float, smoothing_bits: int) -> tuple[float, float]:
        impulse = signal.unit_impulse(round(rate_hz))
        band = signal.sosfilt(_band_pass(self.band_hz(rate_hz), rate_hz), impulse)
        slow = running_mean(impulse, smoothing_bits)
        for _ in range(2):
            slow -= running_mean(slow, smoothing_bits + 2)
        return hiss_limits(band, np.diff(band, prepend=0), slow)

    def _spike_neighbours(self, rate_hz: float) -> tuple[int, ...]:
        """Unevenly spaced, so that no oscillation meets them all in one phase."""
        width = ceil(self.spike_ms * rate_hz / 1000)
        further = (3 * width + 1) // 2
        return (-3 * width, -further, -width, width, further)

    def _size_mv(self, signal_mv: Floats, rate_hz: float) -> Floats:
        from egmbench.sensing.adaptive_kernel import without_spikes

        neighbours = self._spike_neighbours(rate_hz)
        cleaned_mv = without_spikes(_plain(signal_mv), 0, len(signal_mv), neighbours)
        return super()._size_mv(cleaned_mv, rate_hz)

    def _beats(self, signal_mv: Floats, rate_hz: float) -> Ints:
        from egmbench.sensing.adaptive_kernel import peaks

        guard_hz = self.guard_band_hz(rate_hz)
        guard = np.empty((0, 6)) if guard_hz is None else _band_pass(guard_hz, rate_hz)
        band = _band_pass(self.band_hz(rate_hz), rate_hz)
        return peaks(_plain(signal_mv), band, guard, self.settings(rate_hz))


def _plain(signal_mv: Floats) -> Floats:
    return np.ascontiguousarray(signal_mv, dtype=np.float64)
