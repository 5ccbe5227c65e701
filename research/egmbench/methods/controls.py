"""The controls: features that see a beat's rate, its size or the noise around it, but no shape."""

from copy import copy
from typing import Self

import numpy as np

from egmbench.arrays import Floats
from egmbench.methods.base import Features
from egmbench.sensing.sensed_beats import SensedBeats

_SMALLEST_MV = 1e-6


class Measures(Features):
    """A few measures of a beat. Given template beats, also their change, and the size of that.

    They are logarithms, so that a difference from the template beats is a ratio.
    """

    usual: Floats | None = None

    def personalised(self, template_beats: Floats) -> Self:
        own = copy(self)
        own.usual = np.median(template_beats, axis=0)
        return own

    def extract(self, measures: Floats) -> Floats:
        if self.usual is None:
            return measures
        return np.column_stack([measures, measures - self.usual, np.abs(measures - self.usual)])


class RateOnly(Measures):
    """The recent median interval, the mean of the last four, how early the beat is, and its own."""

    def inputs(self, beats: SensedBeats) -> Floats:
        own_s, usual_s = beats.recent_s[:, 0], np.median(beats.recent_s[:, 1:], axis=1)
        last_four_s = beats.recent_s[:, :4].mean(axis=1)
        return np.log(np.column_stack([usual_s, last_four_s, own_s / usual_s, own_s]))


class AmplitudeOnly(Measures):
    """The beat's size from peak to peak."""

    def inputs(self, beats: SensedBeats) -> Floats:
        return np.log(beats.size_mv[:, None] + _SMALLEST_MV)


class BaselineOnly(Measures):
    """The strength and the roughness of what lies between the beats: noise and hum."""

    def inputs(self, beats: SensedBeats) -> Floats:
        return np.log(beats.noise_mv + _SMALLEST_MV)
