"""The short excerpts of signal that are stored, so that a report can show each mistake."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy import signal

from egmbench.arrays import Floats
from egmbench.evaluation.episodes.score import Row
from egmbench.evaluation.episodes.truth import Truth
from egmbench.evaluation.mistakes import mistakes_in

STRIP_S = 12.0
MOST_OF_A_KIND = 20  # from one record; `egmbench show` has the rest
_AFTER_DECISION_S = 3.0
_HIGHEST_RATE_HZ = 500
_LABEL_STEP_S = 0.25


def strips_of(truth: Truth, episodes: Sequence[Row], therapies: Sequence[Row]) -> list[Row]:
    """Of the longest mistakes of each kind."""
    strips, counted = [], Counter[str]()
    for each in sorted(mistakes_in(episodes, therapies), key=lambda each: -each.lasted_s):
        counted[each.kind] += 1
        if counted[each.kind] <= MOST_OF_A_KIND:
            about = {"kind": each.kind, "label": each.label, "lasted_s": each.lasted_s}
            strips.append(about | _strip(truth, each.time_s))
    return strips


def _strip(truth: Truth, time_s: float) -> Row:
    recording = truth.recording
    first = max(0, round((time_s + _AFTER_DECISION_S - STRIP_S) * recording.rate_hz))
    samples = slice(first, first + round(STRIP_S * recording.rate_hz))
    step = int(np.ceil(recording.rate_hz / _HIGHEST_RATE_HZ))
    signals_mv = [_thinned(lead.signal_mv[samples], step) for lead in recording.leads.values()]
    start_s = first / recording.rate_hz
    return {
        "time_s": time_s,
        "start_s": start_s,
        "rate_hz": recording.rate_hz / step,
        "roles": list(recording.leads),
        "signals_mv": np.array(signals_mv, np.float32),
        "labels": _labels(truth, start_s),
    }


def _thinned(signal_mv: Floats, step: int) -> Floats:
    if step == 1 or not len(signal_mv):
        return signal_mv
    return signal.resample_poly(signal_mv, 1, step, padtype="edge")


def _labels(truth: Truth, start_s: float) -> list[tuple[float, str]]:
    """Each label of the strip, with the time at which it begins."""
    times_s = (start_s + np.arange(0, STRIP_S, _LABEL_STEP_S)).tolist()
    runs = groupby(times_s, key=lambda time_s: truth.label_at(time_s))
    return [(next(times), label) for label, times in runs]
