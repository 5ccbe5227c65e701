"""One record's beats: sensed once for all methods, split by a protocol, cut by a front end."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, partial

import numpy as np

from egmbench.arrays import Bools, Floats, Ints, Texts
from egmbench.evaluation.protocols import Protocol, Split
from egmbench.hashing import digest
from egmbench.methods.method import Method
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import check_apart
from egmbench.sensing.events import Events, clear_of_gaps
from egmbench.sensing.frontend import Frontend, Windows, aligned
from egmbench.sensing.sensed_beats import SensedBeats, sensed_beats

# The windows behind a front end, with a margin, at some times. A scheduler may cache them.
Cutter = Callable[[Frontend, int, Floats], Windows]


def windows_of(
    recording: Recording, cut: Cutter | None, frontend: Frontend, margin: int, times_s: Floats
) -> Windows:
    return cut(frontend, margin, times_s) if cut else frontend.windows(recording, times_s, margin)


@dataclass(frozen=True, eq=False, kw_only=True)
class Part(SensedBeats):
    """Sensed beats with their labels."""

    abnormal: Bools
    labels: Texts


@dataclass(frozen=True, eq=False, kw_only=True)
class Beats:
    """A record's beats, as a protocol splits them.

    `others` belong to neither class, and are scored only. A method that follows the beats is also
    given every beat `sensed` during the test, since a device cannot pass over any.
    """

    fit: Part
    validation: Part
    test: Part
    others: Part
    sensed: SensedBeats | None = None

    @property
    def confirmation(self) -> Part:
        """The validation beats, by De Voir's name for them."""
        return self.validation

    @property
    def bystanders(self) -> Part:
        """The other beats, by the name of their setting."""
        return self.others

    def shown(self, wanted: Part) -> tuple[SensedBeats, Ints]:
        """What a method is given in order to decide on some beats, and the rows that are those."""
        if self.sensed is None:
            return wanted, np.arange(len(wanted))
        return self.sensed, np.searchsorted(self.sensed.times_s, wanted.times_s)

    def decisions(self, method: Method, wanted: Part) -> Bools:
        shown, at = self.shown(wanted)
        return method.predict(method.inputs(shown))[at] != 0


@dataclass(frozen=True, eq=False, kw_only=True)
class SensedRecord:
    """A recording and its events, which are the same for every method."""

    recording: Recording
    events: Events
    cut: Cutter | None = None

    @cached_property
    def times_s(self) -> Floats:
        """Every beat that has a window."""
        events, heartbeats_s = self.events, self.events.heartbeats_s
        clear_s = heartbeats_s[clear_of_gaps(self.recording, heartbeats_s)]
        return np.unique(np.concatenate([events.times_s, events.bystanders_s, clear_s]))

    def beats(self, frontend: Frontend, margin: int) -> SensedBeats:
        """A row for each of `times_s`."""
        windows = windows_of(self.recording, self.cut, frontend, margin, self.times_s)
        return self._with_windows(windows=windows)

    @cached_property
    def fingerprint(self) -> str:
        """Covers the signal, its events and their classes."""
        signal = digest(self.recording.signal_mv, self.recording.rate_hz)
        return digest(signal, self.events.times_s, self.events.abnormal)

    @cached_property
    def content(self) -> str:
        """Covers all of the record that a result depends on."""
        recording, events = self.recording, self.events
        about = [
            recording.name,
            recording.patient,
            recording.lead,
            recording.sense_lead,
            events.metrics,
            *map(asdict, recording.spans),
        ]
        others = (events.labels, events.heartbeats_s, events.bystanders_s, events.bystander_labels)
        return digest(self.fingerprint, about, recording.beat_labels, self.times_s, *others)

    @cached_property
    def _with_windows(self) -> Callable[..., SensedBeats]:
        """All but the windows is the same behind every front end."""
        none = np.empty((len(self.times_s), 0), dtype=np.int16)
        measured = sensed_beats(self.recording, self.events.heartbeats_s, self.times_s, none)
        return partial(SensedBeats, **vars(measured))


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedRecord:
    """A record with its split. `in_test` says which times lie in the tested part.

    `events` are the record's own, except in a negative control.
    """

    sensed: SensedRecord
    events: Events
    split: Split
    in_test: Callable[[Floats], Bools]

    @classmethod
    def of(cls, record: SensedRecord, split: Split, protocol: Protocol) -> "PreparedRecord":
        """Raises DataError if a test beat is a copy of one that is learned from."""
        recording, events = record.recording, record.events
        learned_from = [*split.fit, *split.validation]
        check_apart(recording, events.times_s[learned_from], events.times_s[split.test])
        in_test = partial(protocol.in_test, recording, events, split)
        return cls(sensed=record, events=events, split=split, in_test=in_test)

    @property
    def recording(self) -> Recording:
        return self.sensed.recording

    def aligned(self, frontend: Frontend) -> Frontend:
        """The front end, once the normal fitting beats have shown it where to place a beat."""
        normal = self.split.fit[~self.events.abnormal[self.split.fit]]
        return aligned(frontend, self.recording, self.events.times_s[normal])

    def beats(self, frontend: Frontend, margin: int, follows: bool = False) -> Beats:
        """With `follows`, also every beat that is sensed during the test."""
        events, every = self.events, self.sensed.beats(self.aligned(frontend), margin)

        def part(times_s: Floats, abnormal: Bools, labels: Texts) -> Part:
            rows = every[np.searchsorted(every.times_s, times_s)]
            return Part(**vars(rows), abnormal=abnormal, labels=labels)

        fit, validation, test = (
            part(events.times_s[at], events.abnormal[at], events.labels[at])
            for at in (self.split.fit, self.split.validation, self.split.test)
        )
        scored = self.in_test(events.bystanders_s)
        others = part(
            events.bystanders_s[scored],
            np.zeros(scored.sum(), bool),
            events.bystander_labels[scored],
        )
        sensed = every[self._followed(test, others)] if follows else None
        return Beats(fit=fit, validation=validation, test=test, others=others, sensed=sensed)

    def _followed(self, test: Part, others: Part) -> Bools:
        times_s = self.sensed.times_s
        during = self.in_test(times_s) | (times_s > test.times_s[0])
        heartbeat = np.isin(times_s, self.events.heartbeats_s)
        return (during & heartbeat) | np.isin(times_s, np.append(test.times_s, others.times_s))
