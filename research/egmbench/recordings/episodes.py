"""What a replay is scored against: a recording's ventricular episodes, and its label at a time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from egmbench.arrays import Floats, true_runs
from egmbench.recordings.recording import Recording, Span, span_labels

MERGED_WITHIN_S = 1.0
FEWEST_BEATS = 3  # in a run of abnormal beats

_LONGEST_INTERVAL_S = 4.0  # two annotated beats that lie further apart are not neighbours
# Where only the abnormal beats are annotated, a normal one may lie between two that are slower.
_LONGEST_AMONG_UNANNOTATED_S = 0.6
_RECENT_BEATS = 8


class Reference:
    """What the labels say happened in a recording. The device never sees it.

    Parameters
    ----------
    recording
        It may have no label at all.

    Attributes
    ----------
    episodes : tuple of Span
        The ventricular episodes of any length, in time order. An episode is time under a label
        that the data set treats, or a run of three or more abnormal beats. Episodes within 1 s of
        each other are one, unless they come from different files.

    Examples
    --------
    >>> from egmbench.recordings.folder import FolderDataset
    >>> dataset = FolderDataset(root=".", modality="ecg", normal=("SR",), abnormal=("VT",))
    >>> spans = Span(0, 20, "SR"), Span(20, 35, "VT")
    >>> recording = dataset.resolved(Recording("r", "P", np.zeros(6000), 100, spans=spans))
    >>> reference = Reference(recording)
    >>> reference.episodes
    (Span(start_s=20, end_s=35, label='VT'),)
    >>> reference.label_at(5), reference.label_at(50)
    ('SR', None)
    """

    def __init__(self, recording: Recording) -> None:
        self._labelling = labelling = recording.labelling
        self._rhythms = recording.rhythms or recording.spans
        self._unreadable = recording.unreadable
        is_beat = ~np.isin(recording.beat_labels, labelling.not_beats)
        self._beats_s = recording.beat_times_s[is_beat]
        self._beat_labels = recording.beat_labels[is_beat]
        self._file_starts_s = [each.first_sample / recording.rate_hz for each in recording.sources]

        treated = labelling.treats(np.array([each.label for each in self._rhythms], dtype=str))
        rhythms = [
            each for each, is_treated in zip(self._rhythms, treated, strict=True) if is_treated
        ]
        self.episodes = tuple(
            episode
            for episode in self._merged(rhythms, list(self._runs(recording.labelled_spans)))
            if not any(_covers(each, episode) for each in self._unreadable)
        )

    def label_at(self, time_s: float) -> str | None:
        """The rhythm at a time, or else the commonest label of the last eight beats.

        The beats also speak for a rhythm that is only called normal. The result is None where
        the time is unlabelled or unreadable.
        """
        if _span_at(self._unreadable, time_s):
            return None
        rhythm, episode = _span_at(self._rhythms, time_s), _span_at(self.episodes, time_s)
        if episode:
            is_named = rhythm and self._labelling.treats(np.array([rhythm.label]))[0]
            return rhythm.label if rhythm and is_named else episode.label
        if self._labelling.only_episodes_labelled:
            return None
        beats = self._recent_beats(time_s)
        if rhythm is None or beats is None:
            return rhythm.label if rhythm else beats
        normal_rhythm, normal_beats = self._labelling.classes(np.array([rhythm.label, beats]))[0]
        return beats if normal_rhythm and not normal_beats else rhythm.label

    def is_labelled(self, time_s: float) -> bool:
        """Whether `label_at` has an answer, found more quickly."""
        if _span_at(self._unreadable, time_s):
            return False
        if _span_at(self.episodes, time_s):
            return True
        if self._labelling.only_episodes_labelled:
            return False
        return bool(_span_at(self._rhythms, time_s)) or self._recent_beats(time_s) is not None

    def _file_at(self, times_s: Floats | float) -> np.ndarray:
        return np.searchsorted(self._file_starts_s, np.add(times_s, 1e-9))

    def _recent_beats(self, time_s: float) -> str | None:
        """None unless the time lies between two neighbouring beats that both have a label."""
        after = int(np.searchsorted(self._beats_s, time_s, "right"))
        if not 0 < after < len(self._beats_s) or not all(self._beat_labels[after - 1 : after + 1]):
            return None
        before_s, after_s = self._beats_s[after - 1 : after + 1]
        is_one_file = self._file_at(before_s) == self._file_at(after_s)
        if after_s - before_s > _LONGEST_INTERVAL_S or not is_one_file:
            return None
        recent = slice(max(0, after - _RECENT_BEATS), after)
        is_near = self._beats_s[recent] >= time_s - _LONGEST_INTERVAL_S
        return _commonest([*filter(None, self._beat_labels[recent][is_near].tolist())][::-1])

    def _runs(self, unannotated: Sequence[Span]) -> Iterator[Span]:
        """From the first beat of each run to its last."""
        times_s, labels = self._beats_s, self._beat_labels
        normal, abnormal = self._labelling.classes(labels)
        # A beat that only repeats the name of its rhythm is treated if that rhythm is.
        counts = (abnormal | self._labelling.treats(labels)) & (
            labels != span_labels(self._rhythms, times_s)
        )
        is_complete = (span_labels(unannotated, times_s) == "") & normal.any()
        longest_s = np.where(is_complete, _LONGEST_INTERVAL_S, _LONGEST_AMONG_UNANNOTATED_S)
        follows = (np.diff(times_s) <= longest_s[1:]) & (np.diff(self._file_at(times_s)) == 0)
        for first, last in true_runs(counts[:-1] & counts[1:] & follows):
            if last - first + 1 >= FEWEST_BEATS:
                label = _commonest(labels[first : last + 1].tolist())
                yield Span(float(times_s[first]), float(times_s[last]), label)

    def _merged(self, rhythms: list[Span], runs: list[Span]) -> Iterator[Span]:
        """An episode takes the name of its longest rhythm, or else that of its beats."""
        groups: list[list[Span]] = []
        end_s = -np.inf
        for span in sorted([*rhythms, *runs], key=lambda span: span.start_s):
            if span.start_s > end_s + MERGED_WITHIN_S or self._file_at(
                span.start_s
            ) != self._file_at(groups[-1][0].start_s):
                groups.append([])
            groups[-1].append(span)
            end_s = max(end_s, span.end_s)
        named = set(rhythms)
        for group in groups:
            seconds: dict[str, float] = {}
            for span in [each for each in group if each in named] or group:
                seconds[span.label] = seconds.get(span.label, 0) + span.duration_s
            label = max(seconds, key=seconds.__getitem__)
            yield Span(group[0].start_s, max(each.end_s for each in group), label)


def _span_at(spans: Sequence[Span], time_s: float) -> Span | None:
    begun = bisect_right(spans, time_s, key=lambda span: span.start_s)
    return spans[begun - 1] if begun and time_s <= spans[begun - 1].end_s else None


def _covers(outer: Span, inner: Span) -> bool:
    return outer.start_s <= inner.start_s and inner.end_s <= outer.end_s


def _commonest(labels: list[str]) -> str:
    return Counter(labels).most_common(1)[0][0]
