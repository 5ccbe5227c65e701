"""Fitting `SparseTemplate`.

Each rule is fitted in four steps, on the fitting beats only.

1. Each template is the median of that class's beats, each divided by its peak. If fewer than 3
   beats point this way, those whose opposite lobe is over 70% of their peak are added, realigned.
   If there are still too few, all are used.
2. Each beat also counts one sample early and one late, so that the rule tolerates misalignment.
3. Samples are chosen one at a time. Each is the one that best separates the classes by the
   logarithm of their distance from the normal template.
4. The balance puts the boundary of log(to_normal / to_abnormal) equally many standard deviations
   from each class's mean. It is then moved by the odds that each class points this way. Few beats
   give poor variances, so each variance is drawn toward the mean of the two.
"""

from dataclasses import dataclass

import numpy as np

from egmbench.arrays import Bools, Floats, Ints

ONE = 128  # a beat's size at its peak, in the templates' units
BALANCE_BITS = 6
_TEMPLATE_LIMIT = 4 * ONE
_BALANCE_LIMIT = 8 << BALANCE_BITS
_FLOOR = 0.02 * ONE  # added to a distance, so that a perfect match has a logarithm
_RIVAL_LOBE = 0.7  # of the peak; a lobe this large may be a later beat's peak
_FEWEST_BEATS = 3  # for a template
_PRIOR_BEATS = 8  # how strongly a class's variance is drawn toward the mean of the two


@dataclass(frozen=True, eq=False)
class Rule:
    """For the beats of one polarity. `balance` is in units of 2^−BALANCE_BITS."""

    samples: Ints
    normal: Ints
    abnormal: Ints
    balance: int


def fit_rules(windows: Floats, abnormal: Bools, peak: int, points: int) -> tuple[Rule, Rule]:
    """The rules for beats whose sample `peak` is upright (or 0), and inverted."""
    classes = (windows[~abnormal], windows[abnormal])
    rules = []
    for inverted in (False, True):
        near, far = (_shapes(beats, peak, inverted) for beats in classes)
        # A polarity that one class rarely has is itself evidence for the other.
        normal_share, abnormal_share = (
            (len(_of_polarity(beats, peak, inverted)) + 1) / (len(beats) + 2) for beats in classes
        )
        rules.append(_fit_rule(near, far, points, np.log(normal_share / abnormal_share)))
    return rules[0], rules[1]


def _fit_rule(near: Floats, far: Floats, points: int, log_odds_of_normal: float) -> Rule:
    medians = np.rint([np.median(near, axis=0), np.median(far, axis=0)])
    normal, abnormal = medians.clip(-_TEMPLATE_LIMIT, _TEMPLATE_LIMIT).astype(np.int64)
    near, far = _with_slips(near), _with_slips(far)
    samples = _separating_samples(np.abs(near - normal), np.abs(far - normal), points)

    def log_ratio(shapes: Floats) -> Floats:
        to_normal, to_abnormal = (
            _FLOOR + np.abs(shapes - template)[:, samples].sum(axis=1)
            for template in (normal, abnormal)
        )
        return np.log(to_normal / to_abnormal)

    boundary = _boundary(log_ratio(near), log_ratio(far), log_odds_of_normal)
    balance = np.exp(np.clip(boundary + BALANCE_BITS * np.log(2), 0, np.log(_BALANCE_LIMIT)))
    return Rule(samples, normal[samples], abnormal[samples], round(balance))


def _of_polarity(beats: Floats, peak: int, inverted: bool) -> Floats:
    return beats[(beats[:, peak] < 0) == inverted]


def _shapes(beats: Floats, peak: int, inverted: bool) -> Floats:
    """One class's beats for one polarity, scaled to a size of ONE.

    Where too few have that polarity, those that nearly have it are added; failing that, all serve.
    """
    own = _of_polarity(beats, peak, inverted)
    widened = np.concatenate([own, _of_polarity(_on_rival_lobe(beats, peak), peak, inverted)])
    found = next((each for each in (own, widened) if len(each) >= _FEWEST_BEATS), beats)
    return ONE * found / np.abs(found[:, [peak]]).clip(min=1)


def _on_rival_lobe(beats: Floats, peak: int) -> Floats:
    """The biphasic beats, as they would have been cut had their other lobe been the larger."""
    at = np.arange(beats.shape[1])
    nearby = np.abs(at - peak) <= len(at) // 4
    opposite = -np.sign(beats[:, [peak]]) * beats * nearby
    moved = (at + opposite.argmax(axis=1, keepdims=True) - peak).clip(0, at[-1])
    biphasic = opposite.max(axis=1) > _RIVAL_LOBE * np.abs(beats[:, peak])
    return np.take_along_axis(beats, moved, axis=1)[biphasic]


def _with_slips(shapes: Floats) -> Floats:
    """Each beat also one sample early and one late."""
    padded = np.pad(shapes, [(0, 0), (1, 1)], "edge")
    return np.concatenate([padded[:, :-2], shapes, padded[:, 2:]])


def _separating_samples(near_gaps: Floats, far_gaps: Floats, count: int) -> Ints:
    """Add, each time, the sample that best separates the two classes' log distances."""
    picked: list[int] = []
    while len(picked) < count:
        near, far = (
            np.log(_FLOOR + gaps[:, picked].sum(axis=1, keepdims=True) + gaps)
            for gaps in (near_gaps, far_gaps)
        )
        spread = np.sqrt(near.var(axis=0) + far.var(axis=0) + 1e-6)
        separation = (far.mean(axis=0) - near.mean(axis=0)) / spread
        separation[picked] = -np.inf
        picked.append(int(separation.argmax()))
    return np.sort(picked)


def _boundary(near: Floats, far: Floats, log_odds_of_near: float) -> float:
    """The value equally many standard deviations from each class's mean, moved by the odds."""
    prior = _PRIOR_BEATS * (near.var() + far.var()) / 2 + 1e-12
    near_sd, far_sd = (
        np.sqrt((len(each) * each.var() + prior) / (len(each) + _PRIOR_BEATS))
        for each in (near, far)
    )
    z = (far.mean() - near.mean()) / (near_sd + far_sd)
    # The slope there of the log likelihood ratio of two normal distributions.
    slope = max(z, 0.5) * (1 / near_sd + 1 / far_sd)
    return float(near.mean() + z * near_sd + log_odds_of_near / slope)
