"""One record in a replay: what each channel senses, and apart from it, what the labels say."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats
from egmbench.evaluation.episodes.atrial_labels import atrial_events
from egmbench.evaluation.episodes.truth import Truth
from egmbench.evaluation.split_record import Cutter, SensedRecord, windows_of
from egmbench.hashing import digest
from egmbench.recordings.recording import Recording
from egmbench.sensing.detecting import check_causal, detected_beats
from egmbench.sensing.events import find_events
from egmbench.sensing.frontend import Frontend
from egmbench.sensing.sensed_beats import SensedBeats, sensed_beats
from egmbench.therapy.blanking import Blanking
from egmbench.therapy.track import ATRIAL, SECOND, VENTRICULAR, Track


@dataclass(frozen=True, eq=False, kw_only=True)
class SensedChannel:
    """The beats of one channel, which are the same for every method. `recording` has its leads."""

    recording: Recording
    detector: Any
    cut: Cutter | None = None

    @cached_property
    def segments_s(self) -> list[tuple[float, float]]:
        """The continuous segments of the lead on which beats are sensed."""
        return _segments_s(self.recording.for_sensing())

    @cached_property
    def track(self) -> Track:
        """Before any method has made a call."""
        return Track.of(self._beats_s(), self.segments_s)

    def _beats_s(self) -> Floats:
        times_s = detected_beats(self.detector, self.recording)
        check_causal(self.detector, self.recording, times_s)
        return times_s

    def has_shape(self, frontend: Frontend, margin: int) -> Bools:
        """Which beats have a window that does not leave the signal."""
        times_s, (before_s, after_s) = self.track.times_s, frontend.reach_s(margin)
        inside = np.zeros(len(times_s), dtype=bool)
        for start_s, stop_s in _segments_s(self.recording):
            inside[slice(*np.searchsorted(times_s, [start_s + before_s, stop_s - after_s]))] = True
        return inside

    def beats(self, frontend: Frontend, margin: int, rows: Bools) -> SensedBeats:
        own = self._unwindowed[rows]
        windows = windows_of(self.recording, self.cut, frontend, margin, own.times_s)
        return replace(own, windows=windows)

    @cached_property
    def labelled(self) -> SensedRecord:
        """The detected beats with their labels, for the fit for other patients."""
        events = find_events(self.recording, self.detector, self.track.times_s)
        return SensedRecord(recording=self.recording, events=events, cut=self.cut)

    @cached_property
    def _unwindowed(self) -> SensedBeats:
        times_s = self.track.times_s
        none = np.empty((len(times_s), 0), dtype=np.int16)
        return sensed_beats(self.recording, times_s, times_s, none)


@dataclass(frozen=True, eq=False, kw_only=True)
class AtrialChannel(SensedChannel):
    """Its classes are antegrade and retrograde beats."""

    ventricular: SensedChannel
    blanking: Blanking | None

    def _beats_s(self) -> Floats:
        times_s = super()._beats_s()
        if self.blanking is None:
            return times_s
        hidden, ventricular_s = np.zeros(len(times_s), dtype=bool), self.ventricular.track.times_s
        for limits_s in self.ventricular.segments_s:
            own, other = (slice(*np.searchsorted(e, limits_s)) for e in (times_s, ventricular_s))
            hidden[own] = self.blanking.hides(times_s[own], ventricular_s[other])
        return times_s[~hidden]

    @cached_property
    def labelled(self) -> SensedRecord:
        events = atrial_events(self.recording, self.track.times_s)
        return SensedRecord(recording=self.recording, events=events)


@dataclass(frozen=True, eq=False, kw_only=True)
class MonitoredRecord:
    """A channel senses nothing until its track is asked for."""

    recording: Recording
    channels: Mapping[str, SensedChannel]

    @classmethod
    def of(
        cls,
        recording: Recording,
        detectors: Mapping[str, Any],
        cut: Cutter | None = None,
        blanking: Blanking | None = None,
    ) -> "MonitoredRecord":
        """A further channel reads the lead whose role is its name, if the recording has one.

        The second channel has the ventricular detector, so devices with and without it can share
        the record.
        """
        first = SensedChannel(recording=recording, detector=detectors[VENTRICULAR], cut=cut)
        channels = {VENTRICULAR: first}
        if ATRIAL in detectors and ATRIAL in recording.leads:
            channels[ATRIAL] = AtrialChannel(
                recording=_further_lead(recording, ATRIAL),
                detector=detectors[ATRIAL],
                ventricular=first,
                blanking=blanking,
            )
        if SECOND in recording.leads:
            second = _further_lead(recording, SECOND)
            channels[SECOND] = SensedChannel(recording=second, detector=first.detector)
        return cls(recording=recording, channels=channels)

    @property
    def times_s(self) -> Floats:
        """The ventricular beats."""
        return self.channels[VENTRICULAR].track.times_s

    @cached_property
    def truth(self) -> Truth:
        ventricular = self.channels[VENTRICULAR]
        return Truth(self.recording, ventricular.track.times_s, ventricular.segments_s)

    @cached_property
    def fingerprint(self) -> str:
        """Covers the leads, the beats of each detector, and every label that the score reads.

        The second lead is left out, since only some of the devices in a comparison load it.
        """
        recording = self.recording
        spans = (recording.spans, recording.rhythms, recording.unreadable)
        return digest(
            recording.rate_hz,
            *(lead.signal_mv for role, lead in recording.leads.items() if role != SECOND),
            *(each.track.times_s for name, each in self.channels.items() if name != SECOND),
            [list(map(asdict, each)) for each in spans],
            [source.first_sample for source in recording.sources],
            recording.beat_times_s,
            recording.beat_labels.tolist(),
            asdict(replace(recording.labelling, other=())),
        )

    @property
    def fingerprint_of_format_3(self) -> str:
        """What a run of that format stored: the signal, its sensed beats and its episodes."""
        signal = digest(self.recording.signal_mv, self.recording.rate_hz)
        return digest(signal, self.times_s, list(map(asdict, self.truth.reference.episodes)))

    @cached_property
    def content(self) -> str:
        """Covers all of the record that a result depends on."""
        recording = self.recording
        names = [recording.name, recording.patient, *(v.name for v in recording.leads.values())]
        second = [lead.signal_mv for role, lead in recording.leads.items() if role == SECOND]
        return digest(self.fingerprint, names, recording.labelling.other, *second)


def _further_lead(recording: Recording, role: str) -> Recording:
    """The whole device starts again after a gap in the lead on which it counts beats."""
    own, missing = recording.on(role), np.isnan(recording.for_sensing().signal_mv)
    if not missing.any():
        return own
    return replace(own, signal_mv=np.where(missing, np.nan, own.signal_mv))


def _segments_s(recording: Recording) -> list[tuple[float, float]]:
    rate_hz = recording.rate_hz
    return [(start / rate_hz, stop / rate_hz) for start, stop in recording.stretches()]
