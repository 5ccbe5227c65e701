"""What thresholds that withhold more, and less, would have done to a record's therapies."""

from dataclasses import replace
from functools import cache

from egmbench.arrays import Floats
from egmbench.evaluation.episodes.channel import SENSITIVITIES
from egmbench.evaluation.episodes.score import Row, Score
from egmbench.therapy.defibrillator import Defibrillator
from egmbench.therapy.rule import BuiltInRule
from egmbench.therapy.rules import parts_of
from egmbench.therapy.track import VENTRICULAR

_COUNTS = ("withheld", "late", "inappropriate")


def tradeoff_rows(own: Score, thresholds: Floats) -> list[Row]:
    """`thresholds` has one for each of SENSITIVITIES, in the units of the scores."""
    track, monotone = own.tracks[VENTRICULAR], _is_monotone(own.device)

    @cache
    def at(position: int) -> Score:
        if not own.decisions.fast.any():
            return own
        scores = track.scores - thresholds[position]
        tracks = {**own.tracks, VENTRICULAR: track.with_calls(scores, scores < 0)}
        return replace(own, tracks=tracks, decisions=own.device.decide(tracks))

    def between(first: int, last: int) -> list[Score]:
        """From `first` up to `last`."""
        if last - first == 1 or (
            monotone and (at(first).decisions.would_treat == at(last).decisions.would_treat).all()
        ):
            return [at(first)] * (last - first)
        middle = (first + last) // 2
        return [*between(first, middle), *between(middle, last)]

    last = len(thresholds) - 1
    return [
        {"sensitivity": share, **{name: score.counts[name] for name in _COUNTS}}
        for share, score in zip(SENSITIVITIES, [*between(0, last), at(last)], strict=True)
    ]


def _is_monotone(device: Defibrillator) -> bool:
    """Whether two thresholds that decide alike settle all those between them.

    Not with a timeout, which runs out sooner if the device withholds sooner.
    """
    rules = parts_of(device.rule)
    ours = all(isinstance(each, BuiltInRule) and each.monotone for each in rules)
    return ours and device.therapy.timeout_s is None
