"""The short excerpts of signal that are stored, so that a report can show each mistake."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy import signal

from egmbench.arrays import Floats
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.episodes.score import Row

STRIP_S = 12.0
MOST_OF_A_KIND = 10  # from one record; `egmbench show` has the rest
_AFTER_DECISION_S = 3.0
_HIGHEST_RATE_HZ = 500
_LABEL_STEP_S = 0.25


def strips_of(
    record: MonitoredRecord, episodes: Sequence[Row], therapies: Sequence[Row]
) -> list[Row]:
    """Of the longest withheld episodes, and of the longest inappropriate detections.

    An episode's strip shows the moment at which rate alone would have treated it.
    """
    mistakes = {
        "withheld": [
            (row["end_s"] - row["start_s"], row["start_s"] + row["rate_only_delay_s"], row["label"])
            for row in episodes
            if row["reason"] == "withheld"
        ],
        "inappropriate": [
            (row["end_s"] - row["time_s"], row["time_s"], row["label"])
            for row in therapies
            if row["verdict"] == "inappropriate"
        ],
    }
    return [
        {"kind": kind, "label": label, "lasted_s": lasted_s, **_strip(record, time_s)}
        for kind, found in mistakes.items()
        for lasted_s, time_s, label in sorted(found, reverse=True)[:MOST_OF_A_KIND]
    ]


def _strip(record: MonitoredRecord, time_s: float) -> Row:
    recording = record.recording
    first = max(0, round((time_s + _AFTER_DECISION_S - STRIP_S) * recording.rate_hz))
    samples = slice(first, first + round(STRIP_S * recording.rate_hz))
    step = int(np.ceil(recording.rate_hz / _HIGHEST_RATE_HZ))
    leads = [each for each in (recording.signal_mv, recording.sense_signal_mv) if each is not None]
    start_s = first / recording.rate_hz
    return {
        "time_s": time_s,
        "start_s": start_s,
        "rate_hz": recording.rate_hz / step,
        "signals_mv": np.array([_thinned(each[samples], step) for each in leads], np.float32),
        "labels": _labels(record, start_s),
    }


def _thinned(signal_mv: Floats, step: int) -> Floats:
    return signal_mv if step == 1 else signal.resample_poly(signal_mv, 1, step, padtype="edge")


def _labels(record: MonitoredRecord, start_s: float) -> list[tuple[float, str]]:
    """Each label of the strip, with the time at which it begins."""
    times_s = (start_s + np.arange(0, STRIP_S, _LABEL_STEP_S)).tolist()
    runs = groupby(times_s, key=lambda time_s: record.reference.label_at(time_s) or "")
    return [(next(times), label) for label, times in runs]
