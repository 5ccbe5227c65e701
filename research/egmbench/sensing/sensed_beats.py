"""Beats as a device has them: windows, times and intervals, and no label."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from egmbench.arrays import Bools, Floats, Ints
from egmbench.recordings.recording import Recording
from egmbench.sensing.frontend import Windows

RECENT = 8  # intervals before a beat's own
LONGEST_INTERVAL_MS = 2000

_BEAT_REACH_S = 0.06
_BASELINE_S = 0.08
_FEWEST_BASELINE_SAMPLES = 6
_BEFORE_P_WAVE_S, _BEFORE_QRS_S = 0.26, 0.09
_T_WAVE_END = 0.42  # seconds after a beat, for each √s of the interval (Bazett)


@dataclass(frozen=True, eq=False, kw_only=True)
class SensedBeats:
    """Each array has a row for each beat, in time order.

    `windows` are in ADC counts. `recent_s` is as `intervals_before` gives it. `size_mv` and
    `noise_mv` are measured on the unfiltered signal, for the controls.
    """

    record: str
    windows: Windows
    times_s: Floats
    recent_s: Floats
    size_mv: Floats
    noise_mv: Floats

    @property
    def intervals_ms(self) -> Ints:
        """The time since the beat before, as a device's timer holds it."""
        return np.rint(1000 * self.recent_s[:, 0]).clip(max=LONGEST_INTERVAL_MS).astype(np.int64)

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        names = (field.name for field in fields(self) if field.name != "record")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


def sensed_beats(
    recording: Recording, heartbeats_s: Floats, times_s: Floats, windows: Windows
) -> SensedBeats:
    """The beats at `times_s`. Intervals are counted between all of `heartbeats_s`."""
    recent_s = intervals_before(recording, heartbeats_s, times_s)
    samples = 2 * round(_BEAT_REACH_S * recording.rate_hz) + 1
    return SensedBeats(
        record=recording.name,
        windows=windows,
        times_s=times_s,
        recent_s=recent_s,
        size_mv=np.ptp(_ending_at(recording, times_s + _BEAT_REACH_S, samples), axis=1),
        noise_mv=_noise_before(recording, times_s, recent_s[:, 0]),
    )


def intervals_before(recording: Recording, heartbeats_s: Floats, times_s: Floats) -> Floats:
    """A row for each time: the interval that it ends, then the RECENT ones before, latest first.

    No interval spans a gap. Where a continuous segment has too few, its earliest stands in for the
    rest, and its first beat has the time since the segment began.
    """
    rows = np.empty((len(times_s), 1 + RECENT))
    for limits in recording.stretches():
        limits_s = np.divide(limits, recording.rate_hz)
        inside = slice(*np.searchsorted(times_s, limits_s))
        beats_s = heartbeats_s[slice(*np.searchsorted(heartbeats_s, limits_s))]
        earlier = np.searchsorted(beats_s, times_s[inside])
        rows[inside] = (times_s[inside] - np.append(limits_s[0], beats_s)[earlier])[:, None]
        if len(beats_s) > 1:
            recent = np.diff(beats_s)[np.maximum(earlier[:, None] - 2 - np.arange(RECENT), 0)]
            rows[inside, 1:] = np.where(earlier[:, None] > 1, recent, rows[inside, 1:])
    return rows


def _noise_before(recording: Recording, times_s: Floats, interval_s: Floats) -> Floats:
    """The standard deviation of the baseline, and of its first and second differences.

    The baseline ends before the P wave where the T wave leaves room, and else just before the beat.
    A parabola is taken off, and with it most of any slow wave that reaches in.
    """
    room_s = interval_s - _T_WAVE_END * np.sqrt(interval_s)
    lead_s = np.where(room_s >= _BEFORE_P_WAVE_S + _BASELINE_S, _BEFORE_P_WAVE_S, _BEFORE_QRS_S)
    samples = max(round(_BASELINE_S * recording.rate_hz), _FEWEST_BASELINE_SAMPLES)
    baseline = _ending_at(recording, times_s - lead_s, samples)
    slow = np.linalg.qr(np.vander(np.linspace(-1, 1, samples), 3))[0]
    rest = baseline - baseline @ slow @ slow.T
    return np.column_stack([np.diff(rest, order).std(axis=1) for order in range(3)])


def _ending_at(recording: Recording, ends_s: Floats, samples: int) -> Floats:
    last = np.rint(ends_s * recording.rate_hz).astype(np.int64)
    return recording.signal_mv.take(last[:, None] + np.arange(1 - samples, 1), mode="clip")
