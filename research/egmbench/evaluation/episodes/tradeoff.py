"""What thresholds that withhold more, and less, would have done to a record's therapies."""

from dataclasses import replace
from functools import cache

from egmbench.arrays import Floats
from egmbench.evaluation.episodes.channel import SENSITIVITIES
from egmbench.evaluation.episodes.score import Row, Score
from egmbench.therapy.track import VENTRICULAR

_COUNTS = ("withheld", "late", "inappropriate")


def tradeoff_rows(own: Score, thresholds: Floats) -> list[Row]:
    """`thresholds` has one for each of SENSITIVITIES, in the units of the scores."""
    track = own.tracks[VENTRICULAR]

    @cache
    def at(position: int) -> Score:
        if not own.decisions.fast.any():
            return own
        scores = track.scores - thresholds[position]
        tracks = {**own.tracks, VENTRICULAR: track.with_calls(scores, scores < 0)}
        return replace(own, tracks=tracks, decisions=own.device.decide(tracks))

    def between(first: int, last: int) -> list[Score]:
        """From `first` up to `last`. Where two thresholds decide alike, so do those between."""
        if (
            last - first == 1
            or (at(first).decisions.would_treat == at(last).decisions.would_treat).all()
        ):
            return [at(first)] * (last - first)
        middle = (first + last) // 2
        return [*between(first, middle), *between(middle, last)]

    last = len(thresholds) - 1
    return [
        {"sensitivity": share, **{name: score.counts[name] for name in _COUNTS}}
        for share, score in zip(SENSITIVITIES, [*between(0, last), at(last)], strict=True)
    ]
