"""One record in a replay: what the device senses, and apart from it, what the labels say."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats
from egmbench.evaluation.split_record import Cutter, SensedRecord, windows_of
from egmbench.hashing import digest
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.episodes import Reference
from egmbench.recordings.recording import Recording
from egmbench.sensing.events import find_events
from egmbench.sensing.frontend import Frontend
from egmbench.sensing.sensed_beats import SensedBeats, sensed_beats
from egmbench.therapy.defibrillator import Rhythm

_LOOKS_AT_LABELS = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class MonitoredRecord:
    recording: Recording
    dataset: Dataset
    detector: Any
    cut: Cutter | None = None

    # What the device has.

    @cached_property
    def segments_s(self) -> list[tuple[float, float]]:
        """The continuous segments of the lead on which beats are sensed."""
        return _segments_s(self.recording.for_sensing())

    @cached_property
    def rhythm(self) -> Rhythm:
        return Rhythm.of(self.detector.detect(self.recording.for_sensing()), self.segments_s)

    def has_shape(self, frontend: Frontend, margin: int) -> Bools:
        """Which beats have a window that does not leave the signal."""
        times_s, (before_s, after_s) = self.rhythm.times_s, frontend.reach_s(margin)
        inside = np.zeros(len(times_s), dtype=bool)
        for start_s, stop_s in _segments_s(self.recording):
            inside[slice(*np.searchsorted(times_s, [start_s + before_s, stop_s - after_s]))] = True
        return inside

    def beats(self, frontend: Frontend, margin: int, times_s: Floats) -> SensedBeats:
        windows = windows_of(self.recording, self.cut, frontend, margin, times_s)
        return sensed_beats(self.recording, self.rhythm.times_s, times_s, windows)

    # What the labels say.

    @cached_property
    def reference(self) -> Reference:
        return Reference(self.recording)

    @cached_property
    def labelled(self) -> SensedRecord:
        """The detected beats with their labels, for the fit for other patients."""
        events = find_events(self.recording, self.detector, self.rhythm.times_s)
        return SensedRecord(recording=self.recording, events=events, cut=self.cut)

    @cached_property
    def hours(self) -> float:
        return sum(stop_s - start_s for start_s, stop_s in self.segments_s) / 3600

    @cached_property
    def labelled_hours(self) -> float:
        """In which a therapy could count as inappropriate, to a thousandth of the recording."""
        if self.dataset.only_episodes_labelled or not self.segments_s:
            return 0.0
        starts_s, stops_s = np.transpose(self.segments_s)
        signal_s = np.cumsum(stops_s - starts_s)
        looks_s = (np.arange(_LOOKS_AT_LABELS) + 0.5) / _LOOKS_AT_LABELS * signal_s[-1]
        times_s = looks_s + (stops_s - signal_s)[np.searchsorted(signal_s, looks_s)]
        labelled = [self.reference.label_at(each) is not None for each in times_s.tolist()]
        return self.hours * float(np.mean(labelled))

    @cached_property
    def fingerprint(self) -> str:
        """Covers the signal, its sensed beats and its episodes."""
        signal = digest(self.recording.signal_mv, self.recording.rate_hz)
        return digest(signal, self.rhythm.times_s, list(map(asdict, self.reference.episodes)))

    @cached_property
    def content(self) -> str:
        """Covers all of the record that a result depends on."""
        recording, dataset = self.recording, self.dataset
        spans = (recording.spans, recording.rhythms, recording.unreadable, recording.sources)
        return digest(
            self.fingerprint,
            recording.sense_signal_mv,
            [recording.name, recording.patient, recording.lead, recording.sense_lead],
            [list(map(asdict, each)) for each in spans],
            recording.beat_times_s,
            recording.beat_labels,
            [dataset.normal, dataset.abnormal, dataset.treat, dataset.only_episodes_labelled],
        )


def _segments_s(recording: Recording) -> list[tuple[float, float]]:
    rate_hz = recording.rate_hz
    return [(start / rate_hz, stop / rate_hz) for start, stop in recording.stretches()]
