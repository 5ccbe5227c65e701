"""Each beat detector as part of the streaming C, behind the front end's ADC."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from egmbench.arrays import Ints
from egmbench.methods.c.filters import BandPass
from egmbench.methods.c.fixed_point import Curve
from egmbench.recordings.recording import Recording
from egmbench.sensing.detectors import AdaptiveThreshold
from egmbench.sensing.frontend import Frontend, Windows
from egmbench.sensing.lean import LeanThreshold

_ONE = 2**16  # of a share
_HALVING = 2**24  # of the time in which a threshold halves
_MOST_HALVINGS = 32


@dataclass(frozen=True)
class AdaptiveDetection:
    """The adaptive detector in fixed point. Rounding may move a beat by a sample."""

    detector: AdaptiveThreshold
    frontend: Frontend

    @property
    def lag(self) -> int:
        """The samples from a beat to its detection."""
        s = self.detector.settings(self.frontend.rate_hz)
        return s.spike_neighbours[-1] + s.delay + s.aligning

    @property
    def note(self) -> str:
        low_hz, high_hz = self.detector.band_hz(self.frontend.rate_hz)
        return f"an adaptive threshold on {low_hz:g} to {high_hz:g} Hz"

    def beats_in(self, counts: Windows) -> Ints:
        """In Python, the beats in the ADC's samples."""
        rate_hz, signal_mv = (
            self.frontend.rate_hz,
            counts.astype(float) * self.frontend.mv_per_count,
        )
        times_s = self.detector.detect(Recording("", "", signal_mv, rate_hz))
        return np.rint(times_s * rate_hz).astype(np.int64)

    def values(self) -> dict[str, Any]:
        """For the template of its C."""
        from egmbench.sensing import adaptive_kernel as kernel

        detector, rate_hz = self.detector, self.frontend.rate_hz
        s, guard_hz = detector.settings(rate_hz), detector.guard_band_hz(rate_hz)
        largest = 2 ** (self.frontend.bits + 1)  # half counts, from the first sample
        band_pass = BandPass.butterworth(2, detector.band_hz(rate_hz), rate_hz)
        sensed = band_pass.c_code("sensed", largest)
        guard = guard_hz and BandPass.butterworth(2, guard_hz, rate_hz).c_code("guarded", largest)
        # Sizes lose the bits that the noise's sums have no room for.
        down = max(7, (s.block * kernel.SEGMENTS).bit_length())
        size_mv = sensed.taps[0] * 2**down * self.frontend.mv_per_count / 2
        noise, patience = s.noise_factor / s.block, round(s.patience_s * rate_hz)
        decay = _HALVING * 1000 / (s.decay_ms * rate_hz * math.log(2))
        neighbours = s.spike_neighbours
        return {
            "lean": None,
            "sensed": sensed,
            "guard": guard,
            "down": down,
            "neighbours": neighbours,
            "raw": ring_length(neighbours[-1] - neighbours[0] + 1),
            "spike_ratio": kernel.SPIKE_RATIO,
            "remembered": kernel.REMEMBERED_BEATS,
            "learning": s.learning,
            "aligning": s.aligning,
            "blanking": s.blanking,
            "floor": min(int(s.floor_mv / size_mv), 2**31),
            "start_share": _share(s.start_share),
            "rest_share": _share(s.rest_share),
            "decay": min(round(decay), _MOST_HALVINGS * _HALVING),
            "fade": round(_HALVING / rate_hz),
            "patience": patience,
            "longest_wait": patience + round(_MOST_HALVINGS * rate_hz),
            "curve": Curve.of(lambda x: 2 ** (-x / _HALVING), steps=32, step_bits=19),
            "noise": _share(noise),
            "firm": guard and _share(kernel.GUARD_SLACK * noise * guard.taps[0] / sensed.taps[0]),
            "highest_floor": _share(kernel.HIGHEST_FLOOR),
            "block": s.block,
            "first_block": s.block + neighbours[-1] + s.delay,
            "blocks": kernel.BLOCKS,
            "segments": kernel.SEGMENTS,
            "few_segments": kernel.FEW_SEGMENTS,
            "pause_floor": min(int(s.pause_floor_mv / size_mv), 2**30),
            "long_pause": round(kernel.LONG_PAUSE_S * rate_hz),
            "smoothing_bits": s.smoothing_bits,
            "listening_bits": s.listening_bits,
            # The slow part is in 256ths of a half count.
            "most_slow": _share(s.most_slow * size_mv * 512 / self.frontend.mv_per_count),
            "floor_per_quick": _share(s.floor_per_quick),
        }


@dataclass(frozen=True)
class LeanDetection:
    """The lean detector. Behind a faster ADC than its own, it runs on sums of a few samples."""

    detector: LeanThreshold
    frontend: Frontend

    note = "the lean detector"

    @property
    def decimation(self) -> int:
        """The ADC's samples to one of the detector's."""
        return max(1, round(self.frontend.rate_hz / self.detector.rate_hz))

    @cached_property
    def running(self) -> LeanThreshold:
        """The detector at the rate and the scale that this ADC gives it."""
        frontend, gain = self.frontend, self.decimation / 2**self._decimation_bits
        return replace(
            self.detector,
            rate_hz=frontend.rate_hz / self.decimation,
            bits=frontend.bits,
            full_scale_mv=frontend.full_scale_mv / gain,
        )

    @property
    def lag(self) -> int:
        """The samples from a beat to its detection."""
        steps = self.running.delay + self.running.settings().blanking
        return (steps + 1) * self.decimation - 1 - self.decimation // 2

    def beats_in(self, counts: Windows) -> Ints:
        """In Python, the beats in the ADC's samples."""
        each = self.decimation
        sums = counts[: len(counts) // each * each].reshape(-1, each).sum(axis=1)
        found = self.running.beats_in((sums >> self._decimation_bits).astype(np.int16))
        return found * each + each // 2

    def values(self) -> dict[str, Any]:
        """For the template of its C."""
        settings = self.running.settings()
        return {
            "lean": settings,
            "delay": self.running.delay,
            "smooth": ring_length(2 * settings.lag + 1),
            "decimation": self.decimation,
            "decimation_bits": self._decimation_bits,
        }

    @property
    def _decimation_bits(self) -> int:
        return (self.decimation - 1).bit_length()


def ring_length(samples: int) -> int:
    """The power of two that holds them, so that a mask wraps an index."""
    return 1 << (samples - 1).bit_length()


def _share(value: float) -> int:
    return min(round(value * _ONE), 2**32 - 1)
