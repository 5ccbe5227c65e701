"""The two classes of an atrial method: beats that came from above, and from below."""

import numpy as np

from egmbench.arrays import Floats
from egmbench.recordings.recording import Recording, span_labels
from egmbench.sensing import matching
from egmbench.sensing.events import Events, clear_of_gaps, passage_numbers

_SAME_HEARTBEAT_S = 0.3  # from an atrial beat to an annotation, which is on the ventricles' beat


def atrial_events(recording: Recording, times_s: Floats) -> Events:
    """Each sensed beat is judged by its rhythm span and by the nearest annotated beat.

    It is retrograde if either label is. It is antegrade if one is normal, and the other is normal
    or missing. Any other beat, such as one of fibrillation, is in neither class.
    """
    labelling = recording.labelling
    of_span = span_labels(recording.rhythms or recording.spans, times_s)
    of_beat = np.full(len(times_s), "")
    is_beat = ~np.isin(recording.beat_labels, labelling.not_beats)
    if is_beat.any():
        annotated_s = recording.beat_times_s[is_beat]
        nearest = matching.nearest(times_s, annotated_s)
        is_near = np.abs(annotated_s[nearest] - times_s) <= _SAME_HEARTBEAT_S
        of_beat = np.where(is_near, recording.beat_labels[is_beat][nearest], "")
    labels = np.array([of_span, of_beat])
    retrograde = np.isin(of_span, labelling.retrograde) | np.isin(of_beat, labelling.retrograde)
    normal = np.isin(labels, labelling.normal)
    antegrade = normal.any(axis=0) & (normal | (labels == "")).all(axis=0)
    kept = (antegrade | retrograde) & clear_of_gaps(recording, times_s)
    return Events(
        times_s[kept],
        retrograde[kept],
        np.where(retrograde[kept], "retrograde", "antegrade"),
        heartbeats_s=times_s,
        passages=passage_numbers(recording, times_s[kept]),
    )
