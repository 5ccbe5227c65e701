"""A device's detections against the labels: the episodes it treated, and its verdicts."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.recordings.recording import Span, span_labels
from egmbench.sensing import matching
from egmbench.therapy.defibrillator import Detection, Rhythm, replay
from egmbench.therapy.settings import Therapy

Row = dict[str, Any]

NEAR_S = 2.0  # a therapy this close to a ventricular episode is appropriate
_ALWAYS_FAST = ("VF", "VFIB", "VFL", "VFB", "VFT")
_MISSED_SHARE = 0.1  # of the annotated beats
_PAUSE, _SHARE_IN_PAUSES = 1.75, 0.25  # of the usual interval; of the episode's time


def episode_rows(
    record: MonitoredRecord,
    therapy: Therapy,
    own: Sequence[Detection],
    by_rate: Sequence[Detection],
) -> list[Row]:
    """A row for each sustained episode. `by_rate` are the detections of rate alone."""
    rows = []
    for episode in record.reference.episodes:
        if episode.duration_s < therapy.sustained_s:
            continue
        delay_s, rate_delay_s = _delay_s(episode, own), _delay_s(episode, by_rate)
        reason = ""
        if delay_s is None:
            reason = _why_missed(record, therapy, episode) if rate_delay_s is None else "withheld"
        rows.append(
            {
                "start_s": float(episode.start_s),
                "end_s": float(episode.end_s),
                "label": episode.label,
                "treated": delay_s is not None,
                "delay_s": delay_s,
                "reason": reason,
                "rate_only_delay_s": rate_delay_s,
            }
        )
    return rows


def therapy_rows(record: MonitoredRecord, detections: Sequence[Detection]) -> list[Row]:
    rows = []
    for detection in detections:
        label, verdict = _verdict(record, detection.start_s)
        times = {"time_s": detection.start_s, "end_s": detection.end_s}
        rows.append({**times, "zone": detection.zone, "label": label, "verdict": verdict})
    return rows


def counts(episodes: Sequence[Row], therapies: Sequence[Row]) -> dict[str, int]:
    verdicts = Counter(row["verdict"] for row in therapies)
    return {
        "episodes": len(episodes),
        "treated": sum(row["treated"] for row in episodes),
        "withheld": sum(row["reason"] == "withheld" for row in episodes),
        "therapies": len(therapies),
        **{name: verdicts[name] for name in ("appropriate", "inappropriate", "unscored")},
    }


def abnormal_among(record: MonitoredRecord, times_s: Any) -> int:
    """How many of these sensed beats are labelled abnormal, or lie in a ventricular episode."""
    recording, dataset = record.recording, record.dataset
    labels = span_labels(recording.spans if dataset.spans_are_labels else (), times_s)
    partner = matching.partners(times_s, recording.beat_times_s)
    labels = np.where(partner < 0, labels, np.append(recording.beat_labels, "")[partner])
    in_episode = span_labels(record.reference.episodes, times_s) != ""
    return int(np.count_nonzero(dataset.classes(labels)[1] | in_episode))


def _delay_s(episode: Span, detections: Sequence[Detection]) -> float | None:
    for detection in detections:
        if detection.start_s <= episode.end_s and detection.end_s > episode.start_s:
            return max(0.0, detection.start_s - episode.start_s)
    return None


def _verdict(record: MonitoredRecord, time_s: float) -> tuple[str, str]:
    """The label at a therapy, and whether the therapy was right."""
    reference = record.reference
    near = [e for e in reference.episodes if e.start_s - NEAR_S <= time_s <= e.end_s + NEAR_S]
    if near:
        nearest = min(near, key=lambda each: max(each.start_s - time_s, time_s - each.end_s))
        return nearest.label, "appropriate"
    label = reference.label_at(time_s)
    return ("", "unscored") if label is None else (label, "inappropriate")


def _why_missed(record: MonitoredRecord, therapy: Therapy, episode: Span) -> str:
    """Why even rate alone does not treat an episode. Without annotated beats it is a best guess."""
    limits_s = [episode.start_s, episode.end_s]
    sensed_s, annotated_s = (
        times_s[slice(*np.searchsorted(times_s, limits_s))]
        for times_s in (record.rhythm.times_s, record.recording.beat_times_s)
    )
    if episode.label.upper() in _ALWAYS_FAST or len(sensed_s) < 2:
        undersensed = True
    elif len(annotated_s) > therapy.needed:
        fast_enough = bool(replay(Rhythm.of(annotated_s, [(0, np.inf)]), therapy)[0])
        undersensed = fast_enough and len(sensed_s) < (1 - _MISSED_SHARE) * len(annotated_s)
    else:
        intervals_s = np.diff([episode.start_s, *sensed_s, episode.end_s])
        usual_s = np.quantile(intervals_s[1:-1], 0.25)
        in_pauses_s = intervals_s[intervals_s > _PAUSE * usual_s].sum()
        undersensed = in_pauses_s > _SHARE_IN_PAUSES * episode.duration_s
    return "undersensed" if undersensed else "too slow"
