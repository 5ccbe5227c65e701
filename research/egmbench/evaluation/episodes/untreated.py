"""Why even rate alone does not treat an episode. Without annotated beats it is a best guess."""

import numpy as np

from egmbench.arrays import Floats, Ints
from egmbench.evaluation.episodes.truth import Truth
from egmbench.recordings.recording import Span
from egmbench.therapy.settings import MINUTE_US, Therapy
from egmbench.therapy.track import Track
from egmbench.therapy.zones import rhythm_is_fast, sum_of_last

_ALWAYS_FAST = ("VF", "VFIB", "VFL", "VFB", "VFT")
_MISSED_SHARE = 0.1  # of the annotated beats
_PAUSE, _SHARE_IN_PAUSES = 1.75, 0.25  # of the usual interval; of the episode's time
_MOSTLY_MISSING = 0.5


def why_untreated(truth: Truth, track: Track, therapy: Therapy, episode: Span) -> tuple[str, str]:
    """The reason, and the words for it."""
    rows = slice(*np.searchsorted(track.times_s, [episode.start_s, episode.end_s]))
    sensed_s, intervals_us = track.times_s[rows], track.intervals_us[rows]
    intervals_us = intervals_us[intervals_us > 0]
    if words := _gaps(truth, intervals_us, therapy, episode):
        return "gaps", words
    if len(sensed_s) < 2:
        return "undersensed", f"it sensed {len(sensed_s)} beats in {episode.duration_s:.0f} s"
    fast = sum_of_last(intervals_us < therapy.vt_interval_us, therapy.of).max(initial=0)
    count = (
        f"at most {fast} of {therapy.of} beats came at over {therapy.vt_bpm:g} a minute "
        f"({therapy.needed} are needed)"
    )
    if words := _missed_beats(truth, sensed_s, therapy, episode):
        return "undersensed", f"{words}, so {count}"
    rate_bpm = 60 / np.median(np.diff(sensed_s))
    return "too slow", f"its rate was {rate_bpm:.0f} a minute, and {count}"


def _gaps(truth: Truth, intervals_us: Ints, therapy: Therapy, episode: Span) -> str:
    pieces_s = np.diff(np.clip(truth.segments_s, episode.start_s, episode.end_s).reshape(-1, 2))
    pieces, missing_s = np.count_nonzero(pieces_s), episode.duration_s - pieces_s.sum()
    if not pieces:
        return "its signal is missing, flat or saturated throughout"
    bridged = pieces > 1 and rhythm_is_fast(intervals_us, therapy).any()
    too_few = len(intervals_us) < therapy.needed
    if bridged or (pieces > 1 and not len(intervals_us)):
        return (
            f"gaps cut its signal into {pieces} pieces of at most {pieces_s.max():.1f} s, and "
            f"the count of {therapy.needed} fast beats starts again at each"
        )
    if too_few and missing_s > _MOSTLY_MISSING * episode.duration_s:
        return f"gaps take up {missing_s:.0f} of its {episode.duration_s:.0f} s"
    fast = len(intervals_us) and MINUTE_US / np.median(intervals_us) > therapy.vt_bpm
    if too_few and fast and missing_s * truth.recording.rate_hz >= 0.5:
        return f"gaps left {len(intervals_us)} intervals, and {therapy.needed} fast ones are needed"
    return ""


def _missed_beats(truth: Truth, sensed_s: Floats, therapy: Therapy, episode: Span) -> str:
    annotated_s = truth.annotated_s
    annotated_s = annotated_s[
        slice(*np.searchsorted(annotated_s, [episode.start_s, episode.end_s]))
    ]
    if episode.label.upper() in _ALWAYS_FAST:
        rate_bpm = 60 * len(sensed_s) / episode.duration_s
        return f"it sensed only {rate_bpm:.0f} waves a minute of this flutter or fibrillation"
    if len(annotated_s) > therapy.needed:
        annotated_us = np.rint(1e6 * np.diff(annotated_s)).astype(np.int64)
        missed = len(sensed_s) < (1 - _MISSED_SHARE) * len(annotated_s)
        if missed and rhythm_is_fast(annotated_us, therapy).any():
            return f"it sensed {len(sensed_s)} of the {len(annotated_s)} annotated beats"
        return ""
    intervals_s = np.diff([episode.start_s, *sensed_s, episode.end_s])
    usual_s = np.quantile(intervals_s[1:-1], 0.25)
    share = intervals_s[intervals_s > _PAUSE * usual_s].sum() / episode.duration_s
    if share > _SHARE_IN_PAUSES:
        return f"{share:.0%} of the episode lies in pauses, which suggests missed beats"
    return ""
