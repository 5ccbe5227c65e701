"""What the labels say of a record's sensed beats. Only the score reads it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from egmbench.arrays import Floats
from egmbench.recordings.episodes import Reference
from egmbench.recordings.recording import Recording, Span, span_labels
from egmbench.sensing import matching
from egmbench.sensing.events import detector_metrics

NEAR_S = 2.0  # a therapy this close to a ventricular episode is appropriate
UNSCORED = ("", "unscored")
_LOOKS_AT_LABELS = 1000
_LONGEST_UNANNOTATED_S = 4.0


@dataclass(frozen=True, eq=False)
class Truth:
    """It remembers its answers, since every device of a sweep asks the same."""

    recording: Recording
    sensed_s: Floats
    segments_s: Sequence[tuple[float, float]]
    _verdicts: dict[int, tuple[str, str]] = field(default_factory=dict)
    _labels: dict[float, str] = field(default_factory=dict)

    @cached_property
    def reference(self) -> Reference:
        return Reference(self.recording)

    def sustained(self, shortest_s: float) -> list[Span]:
        """The episodes that last so long, to the sample."""
        if not self.recording.labelling.can_be_sustained:
            return []
        rate_hz = self.recording.rate_hz
        shortest = round(shortest_s * rate_hz)
        return [e for e in self.reference.episodes if round(e.duration_s * rate_hz) >= shortest]

    def label_at(self, time_s: float) -> str:
        """Empty where the time is unlabelled."""
        if time_s not in self._labels:
            self._labels[time_s] = self.reference.label_at(time_s) or ""
        return self._labels[time_s]

    def verdict(self, beat: int) -> tuple[str, str]:
        """The label at a sensed beat, and whether a therapy there would be right."""
        if beat not in self._verdicts:
            self._verdicts[beat] = self._verdict(float(self.sensed_s[beat]))
        return self._verdicts[beat]

    @cached_property
    def annotated_s(self) -> Floats:
        recording = self.recording
        return recording.beat_times_s[
            ~np.isin(recording.beat_labels, recording.labelling.not_beats)
        ]

    def annotated_between(self, start_s: float, end_s: float) -> int | None:
        """How many beats are annotated in that time; None unless they all are."""
        if not self.recording.labelling.normal or any(
            Span(start_s, end_s, "").overlaps(each) for each in self.recording.labelled_spans
        ):
            return None
        first, last = np.searchsorted(self.annotated_s, [start_s, end_s], "right").tolist()
        around_s = self.annotated_s[max(0, first - 1) : last + 1]
        if first == last or np.diff(around_s).max(initial=0) > _LONGEST_UNANNOTATED_S:
            return None
        return last - first

    @cached_property
    def sensing(self) -> dict[str, float]:
        """The detector against the annotated beats. Empty unless a whole rhythm's are annotated."""
        recording, annotated_s = self.recording, self.annotated_s
        if not recording.labelling.classes(recording.beat_labels)[0].any():
            return {}
        # Nobody marks the waves of fibrillation, nor the beats beyond the annotated part.
        unmarked = [
            *recording.labelled_spans,
            *(e for e in self.reference.episodes if self._has_no_beats(e)),
            Span(0, annotated_s[0] - matching.MATCH_S, "before"),
            Span(annotated_s[-1] + matching.MATCH_S, np.inf, "after"),
        ]
        return detector_metrics(recording, self.sensed_s, annotated_s, unmarked)

    def abnormal_among(self, times_s: Floats) -> int:
        """How many of these sensed beats are labelled abnormal, or lie in a ventricular episode."""
        recording = self.recording
        labels = span_labels(recording.labelled_spans, times_s)
        partner = matching.partners(times_s, recording.beat_times_s)
        labels = np.where(partner < 0, labels, np.append(recording.beat_labels, "")[partner])
        in_episode = span_labels(self.reference.episodes, times_s) != ""
        return int(np.count_nonzero(recording.labelling.classes(labels)[1] | in_episode))

    @cached_property
    def hours(self) -> float:
        return sum(stop_s - start_s for start_s, stop_s in self.segments_s) / 3600

    @cached_property
    def labelled_hours(self) -> float:
        """In which a therapy could count as inappropriate, to a thousandth of the recording."""
        if self.recording.labelling.only_episodes_labelled or not self.segments_s:
            return 0.0
        starts_s, stops_s = np.transpose(self.segments_s)
        signal_s = np.cumsum(stops_s - starts_s)
        looks_s = (np.arange(_LOOKS_AT_LABELS) + 0.5) / _LOOKS_AT_LABELS * signal_s[-1]
        times_s = looks_s + (stops_s - signal_s)[np.searchsorted(signal_s, looks_s)]
        return self.hours * float(np.mean(list(map(self.reference.is_labelled, times_s.tolist()))))

    def _has_no_beats(self, episode: Span) -> bool:
        first, last = np.searchsorted(self.annotated_s, [episode.start_s, episode.end_s], "right")
        return bool(last - first < 2)

    def _verdict(self, time_s: float) -> tuple[str, str]:
        episodes = self.reference.episodes
        if near := [e for e in episodes if e.start_s - NEAR_S <= time_s <= e.end_s + NEAR_S]:
            nearest = min(near, key=lambda each: max(each.start_s - time_s, time_s - each.end_s))
            return nearest.label, "appropriate"
        return (label, "inappropriate") if (label := self.label_at(time_s)) else UNSCORED
