"""Where a record's beats went, when a protocol is left with too few."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from egmbench.arrays import Ints
from egmbench.recordings.recording import Recording, Span
from egmbench.sensing.detectors import ThresholdDetector
from egmbench.sensing.events import GUARD_S, Events, clear_of_gaps, span_labels

_TELLING_SHARE = 0.25  # of a class; the ends of a passage always cost a few beats
_FEWEST_TOLD = 10  # beats of labels that take no part
_SLOWEST_INTERVAL_S = 3.0


def where_beats_went(recording: Recording, events: Events, detector: Any) -> str:
    """A sentence for each cause that lost many. It is empty if a class simply has no beat."""
    labelling, spans = recording.labelling, recording.labelled_spans
    marked = labelling.classes(recording.beat_labels)
    spanned = labelling.classes(span_labels(spans, events.heartbeats_s))
    unmarked = np.isin(events.heartbeats_s, recording.beat_times_s, invert=True)
    kept = np.bincount(events.abnormal, minlength=2)
    totals, clear, undetected = np.zeros(2, dtype=int), np.zeros(2, dtype=int), []
    for side in (0, 1):
        detected_s = events.heartbeats_s[spanned[side] & unmarked]
        beats_s = np.union1d(recording.beat_times_s[marked[side]], detected_s)
        totals[side], clear[side] = len(beats_s), clear_of_gaps(recording, beats_s).sum()
        own = [span for span in spans if labelling.classes(np.array([span.label]))[side][0]]
        undetected += _undetected(recording, own, int(spanned[side].sum()), detector)

    def many(lost: Ints) -> str | None:
        counts = f"{lost.sum()} of the {totals.sum()} beats ({lost[0]} normal, {lost[1]} abnormal)"
        return counts if (lost > _TELLING_SHARE * totals).any() else None

    causes = list(dict.fromkeys(undetected))
    if counts := many(totals - clear):
        causes.append(
            f"Gaps and ends removed {counts}: none may lie within {GUARD_S:g} s of one, "
            f"and the signal has {len(recording.stretches()[1:])} gaps."
        )
    if counts := many(clear - kept):
        causes.append(f"The detector missed {counts}.")
    return "".join(f" {each}" for each in (*causes, *_other_labels(recording, spans)))


def _undetected(recording: Recording, spans: list[Span], beats: int, detector: Any) -> list[str]:
    length_s = sum(span.end_s - span.start_s for span in spans)
    if (beats + 1) * _SLOWEST_INTERVAL_S >= length_s:
        return []
    count = f"Only {beats} beats were" if beats else "No beat was"
    labels = " or ".join(dict.fromkeys(span.label for span in spans))
    finding = f"{count} detected in the {length_s:.0f} s labelled {labels}."
    return [finding, *_why_undetected(recording, spans, detector)]


def _why_undetected(recording: Recording, spans: list[Span], detector: Any) -> Iterator[str]:
    limits = np.rint(np.array([(s.start_s, s.end_s) for s in spans]) * recording.rate_hz)
    signal_mv = np.concatenate([recording.signal_mv[a:b] for a, b in limits.astype(int)])
    present_mv = signal_mv[np.isfinite(signal_mv)]
    if len(present_mv) <= len(signal_mv) / 2:
        yield "Most of that is missing, flat or saturated."
        return
    peak_mv = np.abs(present_mv - np.median(present_mv)).max()
    if isinstance(detector, ThresholdDetector) and peak_mv < detector.floor_mv:
        yield (
            f"The signal's peak of {peak_mv:.1g} mV is under detector.floor_mv="
            f"{detector.floor_mv:g}: check its unit."
        )


def _other_labels(recording: Recording, spans: tuple[Span, ...]) -> Iterator[str]:
    labelling = recording.labelling
    named = (*labelling.normal, *labelling.abnormal, *labelling.other, *labelling.not_beats)
    beats, seconds = Counter(recording.beat_labels.tolist()), Counter[str]()
    for span in spans:
        seconds[span.label] += round(span.end_s - span.start_s)
    others = [
        f"{label or 'in conflict'} ({amount} {unit})"
        for amounts, unit in ((beats, "beats"), (seconds, "s"))
        for label, amount in amounts.most_common()
        if amount >= _FEWEST_TOLD and label not in named
    ]
    if others:
        yield f"In neither class: {', '.join(others[:4])}."
