"""Placing every beat of one shape on the same lobe, in integers that a device can repeat.

A beat with two lobes of nearly one size has its largest sample now on one and now on the other.
So the template beats choose a lobe, and each later beat is placed on the lobe that looks like it.

Alignment helps most where a template is made from few beats, but it does not raise every score.
With triggers alone, an abnormal beat often lands on another lobe than the normal ones, and a method
that is fitted on both classes can use that difference. Once such a beat is aligned on the lobe that
resembles the template, only its shape tells it apart. This costs the wavelet methods a few points
on some surface ECGs. A shape whose similarity lies near 0.71 can also be placed in two ways.

The template beats keep their mean shape around the lobe. If no peak of a later beat has a
similarity (a cosine) of at least 0.71 with it, the beat has another shape, and keeps its trigger.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Ints, evenly_spread

Counts = NDArray[np.int16]

TEMPLATE_BEATS = 16  # the most that choose the lobe; a device must hold them all at once
_SPAN_S = 0.048  # compared on each side of a lobe
_STEP_S = 0.004  # between the compared samples
SHAPE_PEAK = 127  # so that a product with 16-bit samples fits in 32 bits
_ALIKE, _FEWEST_ALIKE, _MOST_CHECKED = 0.7, 0.8, 64


def compared_offsets(rate_hz: float) -> Ints:
    """The samples around a lobe that are compared with the reference."""
    step = max(1, round(_STEP_S * rate_hz))
    each_side = max(1, round(_SPAN_S * rate_hz / step))
    return step * np.arange(-each_side, each_side + 1)


@dataclass(frozen=True)
class Lobe:
    """The lobe that one patient's beats are placed on.

    Parameters
    ----------
    shape
        The mean template beat around that lobe, at `compared_offsets`, with a peak of ±127.
    lead
        The samples by which the front end's own trigger usually precedes the lobe.
    """

    shape: tuple[int, ...]
    lead: int = 0

    @classmethod
    def of(
        cls, counts: Counts, centres: Ints, triggers: Ints | None, reach: int, offsets: Ints
    ) -> Self:
        """From the template beats, whose lobes lie within `reach` of the `centres`.

        With each on its largest value, the one nearest to all the others is typical of the
        majority. The others are placed to match it, and then they are averaged. `triggers` are
        given if the front end places a window on a crossing, and not on a peak.
        """
        peaks = largest(counts, centres, reach)
        beats = _around(counts, peaks, offsets)
        typical = beats[np.abs(beats[:, None] - beats).sum(axis=(1, 2)).argmin()]
        lobes = cls(_scaled(typical)).anchors(counts, centres, peaks, reach, offsets)
        leads = [0] if triggers is None else np.sort(lobes - triggers).clip(min=0)
        return cls(
            _scaled(_around(counts, lobes, offsets).sum(axis=0)), int(leads[len(leads) // 2])
        )

    def anchors(
        self, counts: Counts, centres: Ints, triggers: Ints, reach: int, offsets: Ints
    ) -> Ints:
        """Where to place each beat's window.

        A candidate is a peak of this lobe's sign, within `reach` of the centre, that comes to half
        of the largest absolute value there. The one with the greatest product with `shape` wins,
        the first in a tie, if their squared cosine is at least a half. A beat without such a lobe
        has another shape, and keeps its trigger: forcing it to fit would hide the difference.
        """
        shape = np.array(self.shape)
        nearby = _around(counts, centres, np.arange(-reach, reach + 1))
        upright = nearby if shape[len(shape) // 2] >= 0 else -nearby
        candidate = 2 * upright >= np.abs(nearby).max(axis=1, keepdims=True)
        candidate[:, 1:] &= upright[:, 1:] > upright[:, :-1]
        candidate[:, :-1] &= upright[:, :-1] >= upright[:, 1:]
        beat, at = np.nonzero(candidate)
        products = np.zeros(nearby.shape, dtype=np.int64)
        products[beat, at] = _around(counts, centres[beat] - reach + at, offsets) @ shape
        best, product = centres - reach + products.argmax(axis=1), products.max(axis=1)
        energy = (_around(counts, best, offsets) ** 2).sum(axis=1)
        alike = (product > 0) & (2 * product**2 >= energy * (shape @ shape))
        return np.where(alike, best - self.lead, triggers)


def disagreement(windows: Counts) -> tuple[str, ...]:
    """A warning, if over a fifth of these template beats are unlike the most typical of them.

    Two windows are unlike if their correlation is under 0.7.

    >>> beat, inverted = [0, 9, 1, 0], [0, -9, -1, 0]
    >>> disagreement(np.array([beat, beat, beat, beat, inverted]))
    ()
    >>> len(disagreement(np.array([beat, beat, inverted])))
    1
    """
    if not windows.size:
        return ()
    some = windows[evenly_spread(np.arange(len(windows)), _MOST_CHECKED)]
    centred = some - some.mean(axis=1, keepdims=True)
    unit = centred / np.linalg.norm(centred, axis=1, keepdims=True).clip(1e-9)
    if (unit @ unit.T >= _ALIKE).mean(axis=1).max() >= _FEWEST_ALIKE:
        return ()
    return (
        "The normal beats that the template is made from disagree: over a fifth of them have "
        "another shape than the rest. They may be noisy, mislabelled or wrongly sensed, so look at "
        "them with egmbench inspect.",
    )


def largest(counts: Counts, centres: Ints, reach: int) -> Ints:
    """The first of the largest absolute values within `reach` of each centre."""
    size = np.abs(_around(counts, centres, np.arange(-reach, reach + 1)))
    return centres - reach + size.argmax(axis=1)


def first_crossings(counts: Counts, centres: Ints, reach: int, share: float) -> Ints:
    """The first sample within `reach` of each centre that reaches `share` of the largest."""
    size = np.abs(_around(counts, centres, np.arange(-reach, reach + 1)))
    return centres - reach + (size >= share * size.max(axis=1, keepdims=True)).argmax(axis=1)


def _around(counts: Counts, centres: Ints, offsets: Ints) -> Ints:
    return counts.take(centres[:, None] + offsets, mode="clip").astype(np.int64)


def _scaled(shape: Ints) -> tuple[int, ...]:
    """Rounded toward 0, as C divides."""
    sizes = SHAPE_PEAK * np.abs(shape) // max(1, np.abs(shape).max())
    return tuple((np.sign(shape) * sizes).tolist())
