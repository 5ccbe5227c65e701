"""Calling a detector, which may be a user's own: what it is shown, and what it may give back."""

from dataclasses import replace
from typing import Any

import numpy as np

from egmbench.arrays import Floats
from egmbench.errors import EgmbenchError
from egmbench.recordings.recording import Recording

LONGEST_DECISION_S = 1.0
_CUTS = (0.1, 0.5)  # of the recording
_SHORTEST_CUT_S = 5.0
_LOUDER = 20


def detected_beats(detector: Any, recording: Recording) -> Floats:
    """The beats on the sense lead, in seconds. The detector is shown no label."""
    return _detected(detector, _unlabelled(recording))


def check_causal(detector: Any, recording: Recording, found_s: Floats) -> None:
    """Raises if a beat depends on the signal more than a second later. Ours are known not to.

    The signal is cut short. It is also made louder from the cut on, since a threshold that is set
    by the whole signal may come out alike on a part of it.
    """
    if type(detector).__module__.startswith("egmbench."):
        return
    whole = _unlabelled(recording)
    for share in _CUTS:
        cut = round(max(share * whole.duration_s, _SHORTEST_CUT_S) * whole.rate_hz)
        past_mv, future_mv = np.split(whole.signal_mv, [cut])
        settled_s = len(past_mv) / whole.rate_hz - LONGEST_DECISION_S
        for signal_mv in (past_mv, np.append(past_mv, _LOUDER * future_mv)):
            again_s = _detected(detector, replace(whole, signal_mv=signal_mv.copy()))
            before_s, after_s = (each[each < settled_s] for each in (found_s, again_s))
            alike = len(before_s) == len(after_s)
            if not (alike and np.allclose(before_s, after_s, 0, 0.5 / whole.rate_hz)):
                raise EgmbenchError(
                    f"The detector {type(detector).__name__} is not causal: the beats that it "
                    f"finds before {settled_s:.0f} s change with the signal over "
                    f"{LONGEST_DECISION_S:g} s later. Set its threshold from the past alone, "
                    "and filter forwards only."
                )


def _unlabelled(recording: Recording) -> Recording:
    own = recording.for_sensing()
    return Recording(own.name, own.patient, own.signal_mv, own.rate_hz, lead=own.lead)


def _detected(detector: Any, recording: Recording) -> Floats:
    """A beat in a gap is dropped, since a device senses nothing there."""
    if type(detector).__module__.startswith("egmbench."):
        return detector.detect(recording)
    own = replace(recording, signal_mv=recording.signal_mv.copy())  # it may filter in place
    times_s = np.asarray(detector.detect(own), dtype=np.float64)
    inside = (times_s >= 0) & (times_s <= recording.duration_s)
    if times_s.ndim != 1 or not inside.all() or (np.diff(times_s) <= 0).any():
        raise EgmbenchError(
            f"{type(detector).__name__}.detect must return one rising list of times in seconds, "
            f"from 0 to {recording.duration_s:g}. If it has sample numbers, divide them by "
            "recording.rate_hz."
        )
    limits_s = np.ravel(recording.stretches()) / recording.rate_hz
    return times_s[np.searchsorted(limits_s, times_s, "right") % 2 == 1]
