"""The labelled events of a recording. They are the same for every method."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from egmbench.arrays import Bools, Floats, Ints, Texts
from egmbench.errors import ConfigError
from egmbench.recordings import quality
from egmbench.recordings.recording import Recording, Span, span_labels
from egmbench.sensing import matching
from egmbench.sensing.detecting import detected_beats
from egmbench.sensing.detectors import Detector

GUARD_S = 1.0
_PEAK_REACH_S = 0.05
_DETECTOR_SHARES = ("sensitivity", "positive_predictivity")


@dataclass(frozen=True, eq=False)
class Events:
    """Beats of the two classes in time order. `metrics` join the record's row in the tables.

    `heartbeats_s` has every sensed heartbeat, whatever its label: intervals are between those.
    `passages` numbers the rhythm span or continuous segment of each event, rising with time.
    The other beats (`bystanders_s`) belong to neither class, and are scored only.
    """

    times_s: Floats
    abnormal: Bools
    labels: Texts
    metrics: dict[str, float] = field(default_factory=dict)
    heartbeats_s: Floats = field(default_factory=lambda: np.empty(0))
    passages: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    bystanders_s: Floats = field(default_factory=lambda: np.empty(0))
    bystander_labels: Texts = field(default_factory=lambda: np.empty(0, dtype=str))


@dataclass(frozen=True, eq=False)
class Sensed:
    """Every beat that was annotated or detected, in time order. The label of some may be empty.

    `unlabelled_s` has the detected beats that were passed over for lack of any label.
    """

    times_s: Floats
    labels: Texts
    metrics: dict[str, float] = field(default_factory=dict)
    unlabelled_s: Floats = field(default_factory=lambda: np.empty(0))


def find_events(
    recording: Recording, detector: Detector | None = None, found_s: Floats | None = None
) -> Events:
    """With `found_s`, the events are among those detections, and no annotated beat is added."""
    return select_events(recording, sense(recording, detector, found_s))


def select_events(recording: Recording, sensed: Sensed) -> Events:
    """The beats that belong to a class, or are scored as other beats, and lie clear of the gaps."""
    labelling = recording.labelling
    normal, abnormal = labelling.classes(sensed.labels)
    clear = clear_of_gaps(recording, sensed.times_s)
    keep, standing_by = (normal | abnormal) & clear, labelling.standing_by(sensed.labels) & clear
    metrics = {
        "gap_s": int(np.count_nonzero(np.isnan(recording.signal_mv))) / recording.rate_hz,
        "beats_near_gaps": int(np.count_nonzero((normal | abnormal) & ~keep)),
        "beats_clipped": _clipped_beats(recording, sensed.times_s[keep]),
    }
    return Events(
        sensed.times_s[keep],
        abnormal[keep],
        sensed.labels[keep],
        metrics | sensed.metrics,
        heartbeats_s=np.union1d(
            sensed.times_s[~np.isin(sensed.labels, labelling.not_beats)], sensed.unlabelled_s
        ),
        passages=passage_numbers(recording, sensed.times_s[keep]),
        bystanders_s=sensed.times_s[standing_by],
        bystander_labels=sensed.labels[standing_by],
    )


def sense(recording: Recording, detector: Detector | None, found_s: Floats | None = None) -> Sensed:
    """A detected beat takes the label of the annotation that it matches, or else its span's."""
    annotated_s, own_labels = recording.beat_times_s, recording.beat_labels
    labelling, spans = recording.labelling, recording.labelled_spans
    if labelling.deflection_ms is not None and len(annotated_s):
        if detector is None:
            raise ConfigError("dataset.deflection_ms needs a detector's band. Add detector=auto.")
        annotated_s = matching.local_deflections(recording, detector, labelling.deflection_ms)
    is_scored = labelling.takes_part(np.array([span.label for span in spans], dtype=str)).any()
    keeps_annotated = found_s is None and (detector is None or detector.keep_labelled_beats)
    if detector is None or (keeps_annotated and not is_scored):
        return Sensed(annotated_s, own_labels)

    if found_s is None:
        found_s = detected_beats(detector, recording)
    labels = span_labels(spans, found_s)
    partner = matching.partners(found_s, annotated_s)
    if keeps_annotated:
        added = (partner < 0) & (labels != "")
        times_s = np.concatenate([annotated_s, found_s[added]])
        order = np.argsort(times_s, kind="stable")
        every_label = np.concatenate([own_labels, labels[added]])[order]
        return Sensed(times_s[order], every_label, unlabelled_s=found_s[(partner < 0) & ~added])
    if not len(annotated_s):
        return Sensed(found_s, labels)
    true_s = annotated_s[~np.isin(own_labels, labelling.not_beats)]
    return Sensed(
        found_s,
        np.where(partner < 0, labels, own_labels[partner]),
        detector_metrics(recording, found_s, true_s, spans),
    )


def passage_numbers(recording: Recording, times_s: Floats) -> Ints:
    """A number for each unbroken rhythm span or, outside the spans, each continuous segment."""
    spans = recording.spans
    joints_s = {
        before.end_s
        for before, after in pairwise(spans)
        if (before.end_s, before.label) == (after.start_s, after.label)
    }
    edges_s = {time_s for span in spans for time_s in (span.start_s, span.end_s)} - joints_s
    starts_s = np.array([start for start, _ in recording.stretches()]) / recording.rate_hz
    edges_s.update(starts_s[span_labels(spans, starts_s) == ""].tolist())
    return np.searchsorted(sorted(edges_s), times_s, "right").astype(np.int64)


def detector_metrics(
    recording: Recording, found_s: Floats, true_s: Floats, unannotated: Sequence[Span] = ()
) -> dict[str, float]:
    """Counted where events can lie and every beat is annotated."""

    def scored(times_s: Floats) -> Bools:
        return clear_of_gaps(recording, times_s) & (span_labels(unannotated, times_s) == "")

    partner = matching.partners(found_s, true_s)
    matched = np.isin(np.arange(len(true_s)), partner)
    hits = int(np.count_nonzero(matched & scored(true_s)))
    missed = int(np.count_nonzero(~matched & scored(true_s)))
    extra = int(np.count_nonzero((partner < 0) & scored(found_s)))
    counts = {"detector_tp": hits, "detector_fn": missed, "detector_fp": extra}
    shares = pooled_detection([counts])
    return counts | {f"detector_{name}": shares.get(name, np.nan) for name in _DETECTOR_SHARES}


def pooled_detection(records: Collection[Mapping[str, float]]) -> dict[str, float]:
    """Over the beats of all the records' metrics, as detectors are quoted. Empty if unscored."""
    tp, fn, fp = (sum(r.get(f"detector_{n}", 0) for r in records) for n in ("tp", "fn", "fp"))
    wholes = zip(_DETECTOR_SHARES, (tp + fn, tp + fp), strict=True)
    return {name: tp / whole for name, whole in wholes if whole}


def clear_of_gaps(recording: Recording, times_s: Floats) -> Bools:
    """Which times lie at least GUARD_S from both ends and from every gap, and are readable."""
    clear = np.zeros(len(times_s), dtype=bool)
    for start, stop in recording.stretches():
        first_s, last_s = start / recording.rate_hz + GUARD_S, stop / recording.rate_hz - GUARD_S
        clear[np.searchsorted(times_s, first_s) : np.searchsorted(times_s, last_s, "right")] = True
    return clear & (span_labels(recording.unreadable, times_s) == "")


def _clipped_beats(recording: Recording, times_s: Floats) -> int:
    clipped = quality.assess(recording.signal_mv, recording.rate_hz).clipped
    clipped_s = np.flatnonzero(clipped) / recording.rate_hz
    if not len(clipped_s):
        return 0
    distances_s = np.abs(clipped_s[matching.nearest(times_s, clipped_s)] - times_s)
    return int(np.count_nonzero(distances_s <= _PEAK_REACH_S))
