"""What a channel tells the device: each beat's time, interval and score."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from egmbench.arrays import Bools, Floats, Ints
from egmbench.therapy.settings import Therapy

VENTRICULAR = "ventricular"  # the channel whose rate the device acts on
ATRIAL, SECOND = "atrial", "second"  # further channels, each named for the role of its lead


def microseconds(times_s: Floats) -> Ints:
    return np.rint(1e6 * times_s).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Track:
    """One channel's beats. Each of `segments` has its beats' rows, and the time at which it stops.

    The first beat after a gap has an interval of 0. A beat on which no method made a call has a
    score of NaN, and is not called normal.
    """

    times_s: Floats
    intervals_us: Ints
    segments: tuple[tuple[slice, float], ...]
    scores: Floats
    called_normal: Bools

    @classmethod
    def of(cls, times_s: Floats, segments_s: Sequence[tuple[float, float]]) -> Self:
        """Whole microseconds, so that rounding cannot move an interval across a zone's edge."""
        intervals_us = np.rint(np.diff(times_s, prepend=0) * 1e6).astype(np.int64)
        segments = []
        for start_s, stop_s in segments_s:
            first, last = np.searchsorted(times_s, [start_s, stop_s]).tolist()
            if first < last:
                intervals_us[first] = 0
                segments.append((slice(first, last), stop_s))
        no_scores, no_calls = np.full(len(times_s), np.nan), np.zeros(len(times_s), dtype=bool)
        return cls(times_s, intervals_us, tuple(segments), no_scores, no_calls)

    def with_calls(self, scores: Floats, called_normal: Bools) -> Self:
        return replace(self, scores=scores, called_normal=called_normal)


Tracks = Mapping[str, Track]


@dataclass(frozen=True, eq=False, slots=True)
class Seen:
    """The beats since the last gap in the signal, oldest first, as a rule is shown them.

    The first beat after a gap ends no interval, and is left out. The arrays cannot be changed.

    Attributes
    ----------
    times_s, intervals_ms
        When each beat came, and how long after the one before.
    scores, called_normal
        What the method made of each beat. The score is NaN where it made no call.
    therapy
        How the device is programmed.
    channels
        The same of the device's other channels, over the same time.
    """

    times_s: Floats
    intervals_ms: Floats
    scores: Floats
    called_normal: Bools
    therapy: Therapy
    channels: Mapping[str, "Seen"] = field(default_factory=dict)

    @classmethod
    def of(cls, tracks: Tracks, rows: slice, therapy: Therapy) -> "Seen":
        """These `rows` of the ventricular track, which lie in one continuous segment."""
        first_s, last_s = tracks[VENTRICULAR].times_s[[rows.start, rows.stop - 1]]
        channels = {}
        for name, track in tracks.items():
            if name != VENTRICULAR:
                during = (track.times_s > first_s) & (track.times_s <= last_s)
                channels[name] = cls(*_columns(track, during & (track.intervals_us > 0)), therapy)
        own = np.arange(rows.start + 1, rows.stop)
        return cls(*_columns(tracks[VENTRICULAR], own), therapy, channels)

    @property
    def atrial(self) -> "Seen | None":
        return self.channels.get(ATRIAL)

    @property
    def second(self) -> "Seen | None":
        return self.channels.get(SECOND)

    @property
    def intervals_us(self) -> Ints:
        return np.rint(1000 * self.intervals_ms).astype(np.int64)

    def latest_of(self, channel: "Seen") -> Ints:
        """At each beat, the row of the last beat of another channel; -1 before its first."""
        return np.searchsorted(channel.times_s, self.times_s, "right") - 1

    def first(self, beats: int) -> "Seen":
        """What had been seen when so many beats had come."""
        channels = {
            name: each.first(int(np.searchsorted(each.times_s, self.times_s[beats - 1], "right")))
            for name, each in self.channels.items()
        }
        return Seen(
            self.times_s[:beats],
            self.intervals_ms[:beats],
            self.scores[:beats],
            self.called_normal[:beats],
            self.therapy,
            channels,
        )


def _columns(track: Track, rows: Ints | Bools) -> tuple[Floats, Floats, Floats, Bools]:
    intervals_ms = track.intervals_us[rows] / 1000
    columns = track.times_s[rows], intervals_ms, track.scores[rows], track.called_normal[rows]
    for column in columns:
        column.flags.writeable = False
    return columns
