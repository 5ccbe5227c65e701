"""A device's decisions against the labels: what became of each episode, and each therapy's verdict.

An episode is judged on its own beats, and never by a therapy that came before it.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from egmbench.evaluation.episodes.truth import NEAR_S, UNSCORED, Truth
from egmbench.evaluation.episodes.untreated import why_untreated
from egmbench.recordings.recording import Span
from egmbench.therapy.defibrillator import Decisions, Defibrillator, Detection
from egmbench.therapy.rules import may_read_shape
from egmbench.therapy.track import VENTRICULAR, Tracks

Row = dict[str, Any]

OWN_BEATS = 8  # an episode can be treated from this beat of its own on
OVERSENSED = 1.4  # sensed beats for each annotated one; counting every other T wave gives 1.5


@dataclass(frozen=True)
class Outcome:
    """Of a sustained episode: the first of its beats at which the device, and rate alone, treat."""

    episode: Span
    treated_at: int | None
    by_rate_at: int | None
    late: bool

    @property
    def withheld(self) -> bool:
        return self.treated_at is None and self.by_rate_at is not None


@dataclass(frozen=True, eq=False)
class Score:
    """`template_from` is the first beat on which a method could make a call; None without one."""

    truth: Truth
    device: Defibrillator
    tracks: Tracks
    decisions: Decisions
    template_from: int | None = None

    @cached_property
    def outcomes(self) -> list[Outcome]:
        therapy, times_s, found = self.device.therapy, self.truth.sensed_s, []
        for episode in self.truth.sustained(therapy.sustained_s):
            rows = self._own_beats(episode)
            own, by_rate = (
                next(iter((rows.start + np.flatnonzero(each[rows])).tolist()), None)
                for each in (self.decisions.would_treat, self.decisions.fast)
            )
            late = own is not None and round(times_s[own] - times_s[by_rate], 6) > therapy.late_s
            found.append(Outcome(episode, own, by_rate, bool(late)))
        return found

    @cached_property
    def judged_at(self) -> list[int]:
        """For each detection, its first labelled beat at which the device would treat."""
        return list(map(self._first_labelled, self.decisions.detections))

    @cached_property
    def counts(self) -> dict[str, int]:
        verdicts = Counter(self.truth.verdict(beat)[1] for beat in self.judged_at)
        return {
            "episodes": len(self.outcomes),
            "treated": sum(each.treated_at is not None for each in self.outcomes),
            "withheld": sum(each.withheld for each in self.outcomes),
            "late": sum(each.late for each in self.outcomes),
            "therapies": len(self.judged_at),
            **{name: verdicts[name] for name in ("appropriate", "inappropriate", "unscored")},
        }

    def episode_rows(self) -> list[Row]:
        return list(map(self._episode_row, self.outcomes))

    def therapy_rows(self) -> list[Row]:
        return list(map(self._therapy_row, self.decisions.detections, self.judged_at))

    def _own_beats(self, episode: Span) -> slice:
        """A segment that begins after the episode may be another file's."""
        track = self.tracks[VENTRICULAR]
        first = int(np.searchsorted(track.times_s, episode.start_s))
        after, near = np.searchsorted(track.times_s, np.add(episode.end_s, [0, NEAR_S]), "right")
        later_segments = (rows.start for rows, _ in track.segments if rows.start >= after)
        return slice(first + OWN_BEATS - 1, int(min([near, *later_segments])))

    def _first_labelled(self, detection: Detection) -> int:
        rows = detection.beats
        treating = (rows.start + np.flatnonzero(self.decisions.would_treat[rows])).tolist()
        return next((at for at in treating if self.truth.verdict(at) != UNSCORED), rows.start)

    def _episode_row(self, outcome: Outcome) -> Row:
        episode, reason, why = outcome.episode, "", ""
        if outcome.by_rate_at is None:
            track = self.tracks[VENTRICULAR]
            reason, why = why_untreated(self.truth, track, self.device.therapy, episode)
        elif outcome.withheld or outcome.late:
            reason = "withheld" if outcome.withheld else ""
            why = self._why(outcome.by_rate_at)
        delay_s, rate_only_delay_s = (
            None if beat is None else float(self.truth.sensed_s[beat] - episode.start_s)
            for beat in (outcome.treated_at, outcome.by_rate_at)
        )
        detections = self.decisions.detections
        return {
            "start_s": float(episode.start_s),
            "end_s": float(episode.end_s),
            "label": episode.label,
            "treated": delay_s is not None,
            "delay_s": delay_s,
            "reason": reason,
            "rate_only_delay_s": rate_only_delay_s,
            "late": outcome.late,
            "carried_over": any(e.start_s < episode.start_s < e.end_s for e in detections),
            "why": why,
        }

    def _therapy_row(self, detection: Detection, beat: int) -> Row:
        label, verdict = self.truth.verdict(beat)
        cause, why = self._cause(beat, label) if verdict == "inappropriate" else ("", "")
        return {
            "time_s": detection.start_s,
            "end_s": detection.end_s,
            "zone": detection.zone,
            "label": label,
            "verdict": verdict,
            "judged_at_s": float(self.truth.sensed_s[beat]),
            "cause": cause,
            "why": why,
        }

    def _cause(self, beat: int, label: str) -> tuple[str, str]:
        """Of a needless therapy: the first of the four causes that applies, and the words."""
        why, times_s = self._why(beat), self.truth.sensed_s
        sensed = min(beat, self.device.therapy.of)
        annotated = self.truth.annotated_between(times_s[beat - sensed], times_s[beat])
        if annotated and sensed >= OVERSENSED * annotated:
            return "oversensing", f"it sensed {sensed} beats where {annotated} are annotated; {why}"
        if "noise" in label.casefold():
            return "oversensing", f"it sensed beats in noise; {why}"
        if self.decisions.in_vf_zone[beat]:
            return "VF zone", why
        if beat < (self.template_from or 0) and may_read_shape(self.device.rule):
            return "no template", f"it had no template to compare the beats with; {why}"
        return "rule", why

    def _why(self, beat: int) -> str:
        return self.device.why(self.tracks, self.decisions, beat)
