"""The device's decision at each beat: would it treat, and if not, why."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Bools, Ints
from egmbench.therapy.rule import Rule, finding_of, withheld
from egmbench.therapy.settings import MINUTE_US, Therapy
from egmbench.therapy.track import VENTRICULAR, Seen, Tracks
from egmbench.therapy.zones import (
    VF_INTERVALS,
    has_lasted,
    in_vf_zone,
    median_of_last,
    rhythm_is_fast,
    slow_again,
)


class Step(IntEnum):
    """What the device does at a beat. The numbers are stored."""

    WAIT = 0
    WITHHOLD = 1
    TREAT_VT = 2
    TREAT_VF = 3
    END = 4


@dataclass(frozen=True)
class Detection:
    """From the beat at which the device treats, until the rhythm is slow or the signal stops."""

    start_s: float
    end_s: float
    zone: str
    beats: slice


@dataclass(frozen=True, eq=False)
class Decisions:
    """The arrays have an element for each ventricular beat.

    The device would treat at a beat if the rhythm is `fast` and no rule withholds, whether or not
    a detection is running. A recording cannot respond, so each detection has only one therapy.
    """

    fast: Bools
    in_vf_zone: Bools
    would_treat: Bools
    steps: NDArray[np.uint8]
    detections: tuple[Detection, ...]


@dataclass(frozen=True)
class Defibrillator:
    therapy: Therapy
    rule: Rule

    def decide(self, tracks: Tracks) -> Decisions:
        """After a gap in the signal, the counters start again."""
        therapy, track = self.therapy, tracks[VENTRICULAR]
        fast, vf, would_treat = np.zeros((3, len(track.times_s)), dtype=bool)
        steps, detections = np.zeros(len(fast), dtype=np.uint8), []
        for segment, stop_s in track.segments:
            rows = slice(segment.start + 1, segment.stop)
            intervals_us = track.intervals_us[rows]
            fast[rows] = rhythm_is_fast(intervals_us, therapy)
            if not fast[rows].any():
                continue
            vf[rows] = in_vf_zone(intervals_us, fast[rows], therapy)
            over = slow_again(intervals_us, therapy)
            held = withheld(self.rule, Seen.of(tracks, segment, therapy), fast[rows])
            held &= ~self._timed_out(intervals_us, held, over)
            would_treat[rows] = fast[rows] & ~held
            steps[rows][held] = Step.WITHHOLD
            for first, last in _detected(would_treat[rows], over):
                first, last = rows.start + first, rows.start + last
                steps[first:last] = Step.WAIT
                steps[first] = Step.TREAT_VF if vf[first] else Step.TREAT_VT
                end_s = stop_s
                if last < rows.stop:
                    steps[last], end_s = Step.END, float(track.times_s[last])
                start_s, zone = float(track.times_s[first]), "VF" if vf[first] else "VT"
                detections.append(Detection(start_s, end_s, zone, slice(first, last)))
        return Decisions(fast, vf, would_treat, steps, tuple(detections))

    def why(self, tracks: Tracks, decisions: Decisions, beat: int) -> str:
        """Why it would treat, or withholds, at a beat of a fast rhythm: the value and the limit."""
        therapy, segments = self.therapy, tracks[VENTRICULAR].segments
        start = max(rows.start for rows, _ in segments if rows.start <= beat)
        seen = Seen.of(tracks, slice(start, beat + 1), therapy)
        last = np.array([len(seen.times_s) - 1])
        if decisions.in_vf_zone[beat] and not self.rule.acts_in_vf_zone:
            rate_bpm = MINUTE_US / median_of_last(seen.intervals_us, last)[0]
            return (
                f"the last {VF_INTERVALS} beats came at {rate_bpm:.0f} a minute, and over "
                f"{therapy.vf_bpm:g} nothing may withhold"
            )
        finding = finding_of(self.rule, seen)
        if not decisions.would_treat[beat]:
            return finding
        if self.rule.reason_to_withhold(seen):
            return f"{finding}, but it had withheld for {therapy.timeout_s:g} s, which is its limit"
        recent = seen.intervals_us[-therapy.of :] < therapy.vt_interval_us
        return (
            f"{recent.sum()} of the last {len(recent)} beats came at over {therapy.vt_bpm:g} a "
            f"minute ({therapy.needed} are needed), and {finding}"
        )

    def _timed_out(self, intervals_us: Ints, held: Bools, over: Bools) -> Bools:
        """The clock starts at the first beat that is withheld since the rhythm was last slow."""
        if self.therapy.timeout_s is None:
            return np.zeros(len(held), dtype=bool)
        return has_lasted(self.therapy.timeout_s, held, intervals_us, over)


def _detected(would_treat: Bools, over: Bools) -> Iterator[tuple[int, int]]:
    """Each detection's first beat, and the beat that ends it or else the number of beats."""
    treating, ends = np.flatnonzero(would_treat), np.append(np.flatnonzero(over), len(over))
    position = 0
    while position < len(treating):
        first = int(treating[position])
        last = int(ends[np.searchsorted(ends, first)])
        yield first, last
        position = int(np.searchsorted(treating, last))
