"""One patient's signal, with what is known about its beats and rhythms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from egmbench.arrays import Floats, Texts, true_runs
from egmbench.recordings.labelling import Labelling

# The roles of leads. Shape is read on the first. Beats are found on the second, if there is one.
SHAPE, SENSE = "shape", "sense"
# These have beats of their own: the atria's, and the ventricles' as another lead sees them.
ATRIAL, SECOND = "atrial", "second"


@dataclass(frozen=True, eq=False)
class Lead:
    """One channel of a recording. Gaps are NaN."""

    name: str
    signal_mv: Floats


@dataclass(frozen=True)
class Span:
    """A period of time with one label, such as a rhythm."""

    start_s: float
    end_s: float
    label: str

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def overlaps(self, other: "Span") -> bool:
        return self.start_s < other.end_s and other.start_s < self.end_s


@dataclass(frozen=True)
class Source:
    """One of the files that a recording was joined from. `clock_s` is its own first time."""

    name: str
    first_sample: int
    clock_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Recording:
    """One patient's signal in mV at its true rate, and its labels.

    Attributes
    ----------
    signal_mv
        The lead on which the shape of beats is read. Gaps are NaN.
    beat_times_s, beat_labels
        The annotated beats, in time order.
    spans
        Rhythm spans, in time order. In files, their beats have to be detected.
    sources
        The files that were joined, with one missing sample between two of them.
    warnings
        Doubts about what was read, which the user must see.
    lead
        The name of the channel in `signal_mv`.
    other_leads
        Further leads by their role, sample for sample beside `signal_mv` and with gaps of their
        own.
    rhythms
        Every rhythm span, where `spans` leaves out those whose beats are annotated one by one.
    unreadable
        The periods in which the annotator could not read the signal. Nothing in them is scored.
    labelling
        What these labels mean. `Dataset.labelled` fills it in.
    undisturbed
        Where noise or drift was added: the recording without it.

    Examples
    --------
    >>> Recording("r1", "P01", np.zeros(2500), rate_hz=250).duration_s
    10.0
    """

    name: str
    patient: str
    signal_mv: Floats
    rate_hz: float
    beat_times_s: Floats = field(default_factory=lambda: np.empty(0))
    beat_labels: Texts = field(default_factory=lambda: np.empty(0, dtype=str))
    spans: tuple[Span, ...] = ()
    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()
    lead: str = ""
    other_leads: Mapping[str, Lead] = field(default_factory=dict)
    rhythms: tuple[Span, ...] = ()
    unreadable: tuple[Span, ...] = ()
    labelling: Labelling = field(default_factory=Labelling)
    undisturbed: "Recording | None" = None

    @property
    def duration_s(self) -> float:
        return len(self.signal_mv) / self.rate_hz

    @property
    def leads(self) -> dict[str, Lead]:
        """Every lead, by its role."""
        return {SHAPE: Lead(self.lead, self.signal_mv), **self.other_leads}

    @property
    def sense_lead(self) -> str:
        """The name of the lead on which beats are detected; empty if that is `lead`."""
        return self.other_leads[SENSE].name if SENSE in self.other_leads else ""

    @property
    def sense_signal_mv(self) -> Floats | None:
        return self.other_leads[SENSE].signal_mv if SENSE in self.other_leads else None

    @property
    def labelled_spans(self) -> tuple[Span, ...]:
        """The spans whose beats are not annotated one by one, and so take the span's label."""
        return self.spans if self.labelling.spans_are_labels else ()

    def on(self, role: str) -> "Recording":
        """The recording with the lead of this role as its only signal."""
        lead = self.leads[role]
        return replace(self, signal_mv=lead.signal_mv, lead=lead.name, other_leads={})

    def for_sensing(self) -> "Recording":
        """The recording as a beat detector gets it, with the sense lead as its signal."""
        return self.on(SENSE) if SENSE in self.other_leads else self

    def place(self, sample: int) -> str:
        """Where the user finds a sample, such as `vt.csv at 12.3 s`."""
        begun = [each for each in self.sources if each.first_sample <= sample]
        source = begun[-1] if begun else Source(f"record {self.name}", 0)
        time_s = source.clock_s + (sample - source.first_sample) / self.rate_hz
        return f"{source.name} at {time_s:.1f} s"

    def stretches(self) -> list[tuple[int, int]]:
        """The (start, stop) samples of each continuous segment between the gaps."""
        return list(self._stretches)

    @cached_property
    def _stretches(self) -> list[tuple[int, int]]:
        return true_runs(np.isfinite(self.signal_mv))


def span_labels(spans: Sequence[Span], times_s: Floats) -> Texts:
    """The label of the span that each time lies in, or an empty one. Times are in order."""
    names = np.array(["", *(span.label for span in spans)])
    index = np.zeros(len(times_s), dtype=np.int64)
    for number, span in enumerate(spans, 1):
        index[slice(*np.searchsorted(times_s, [span.start_s, span.end_s]))] = number
    return names[index]


def overlaid(below: Sequence[Span], above: Sequence[Span]) -> tuple[Span, ...]:
    """Both kinds of span in time order, with those `above` cut out of those `below`."""
    spans, above = list(above), sorted(above, key=lambda span: span.start_s)
    for span in below:
        start_s = span.start_s
        for cover in filter(span.overlaps, above):
            spans.append(Span(start_s, cover.start_s, span.label))
            start_s = max(start_s, cover.end_s)
        spans.append(Span(start_s, span.end_s, span.label))
    return tuple(sorted((s for s in spans if s.duration_s > 0), key=lambda span: span.start_s))
