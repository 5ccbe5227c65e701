"""The front end and the beat detector as streaming integer C: samples in, decisions out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from egmbench.arrays import Floats
from egmbench.methods.c.code import render
from egmbench.methods.c.detection import AdaptiveDetection, LeanDetection, ring_length
from egmbench.methods.c.filters import BandPass, product
from egmbench.sensing import alignment
from egmbench.sensing.detectors import AdaptiveThreshold
from egmbench.sensing.frontend import Frontend, Windows
from egmbench.sensing.lean import LeanFrontend, LeanThreshold
from egmbench.sensing.sensed_beats import LONGEST_INTERVAL_MS

DETECTORS = (AdaptiveThreshold, LeanThreshold)


@dataclass(frozen=True)
class Chain:
    """One ADC at the front end's rate feeds both the detector and the classifier's windows.

    A Butterworth band-pass has the response that the front end had on a recording at
    `recorded_hz`. With `longest_interval_ms`, a window ends with the interval before its beat.
    `least_latency` holds a beat back, for a device whose other channels take longer.
    """

    frontend: Frontend
    detector: AdaptiveThreshold | LeanThreshold
    margin: int
    recorded_hz: float
    longest_interval_ms: int = 0
    least_latency: int = 0

    @classmethod
    def of(
        cls, frontend: Any, detector: Any, margin: int, recorded_hz: float, intervals: bool
    ) -> Self | None:
        """None where a part has no C, or the front end's rate is too slow for the detector."""
        if type(frontend) not in (Frontend, LeanFrontend) or type(detector) not in DETECTORS:
            return None
        if detector.low_hz >= 0.45 * frontend.rate_hz:
            return None
        return cls(frontend, detector, margin, recorded_hz, intervals * LONGEST_INTERVAL_MS)

    @property
    def window_samples(self) -> int:
        return self.frontend.samples + 2 * self.margin + bool(self.longest_interval_ms)

    @cached_property
    def detection(self) -> AdaptiveDetection | LeanDetection:
        if isinstance(self.detector, LeanThreshold):
            return LeanDetection(self.detector, self.frontend)
        return AdaptiveDetection(self.detector, self.frontend)

    @cached_property
    def band_pass(self) -> BandPass:
        frontend = self.frontend
        band_hz = (frontend.low_hz, frontend.high_corner_hz(self.recorded_hz))
        rates_hz = (self.recorded_hz, frontend.rate_hz)
        return BandPass.like_butterworth(frontend.filter_order, band_hz, *rates_hz)

    @cached_property
    def latency(self) -> int:
        """The samples from a beat to its decision."""
        return max(self.detection.lag, self._late + self._excerpt[1], self.least_latency)

    def sensed(self, counts: Windows) -> tuple[Floats, Windows]:
        """In Python, the times and the windows of the beats in the ADC's samples."""
        frontend, beats = self.frontend, self.detection.beats_in(counts)
        if isinstance(frontend, LeanFrontend):
            shaped, centres = frontend.shaped(counts), beats
        else:
            signal_mv = counts * frontend.mv_per_count
            shaped = frontend.quantised(self.band_pass.filtered(signal_mv - signal_mv[0]))
            centres = beats + self._late
        offsets = np.arange(-self.margin, frontend.samples + self.margin) - frontend.anchor_index
        windows = shaped.take(frontend.anchors(shaped, centres)[:, None] + offsets, mode="clip")
        if self.longest_interval_ms:
            intervals_ms = np.rint(1000 * np.diff(beats, prepend=0) / frontend.rate_hz)
            capped_ms = intervals_ms.clip(max=self.longest_interval_ms).astype(np.int16)
            windows = np.column_stack([windows, capped_ms])
        return beats / frontend.rate_hz, windows

    def files(self) -> dict[str, str]:
        """They call `egm_classify`."""
        values = self.values()
        return {f"egm_chain.{end}": render(f"chain/chain.{end}", **values) for end in "ch"}

    def values(self, two_leads: bool = False, cuts_windows: bool = True) -> dict[str, Any]:
        """For chain/sensing.c.j2. With `two_leads`, the detector has a signal of its own.

        Unless it `cuts_windows`, the front end is only the detector's ADC.
        """
        from egmbench.sensing import lean_kernel

        frontend, detection = self.frontend, self.detection
        before, after = self._excerpt
        wait, offsets = self.latency - detection.lag, alignment.compared_offsets(frontend.rate_hz)
        history = ring_length(self.latency - self._late + before + 1)
        values = detection.values() | self._band_pass_values()
        one_filter = (
            isinstance(frontend, LeanFrontend) and values.get("decimation") == 1 and not two_leads
        )
        if not cuts_windows:
            values["shape"], one_filter = None, True
        elif one_filter:
            values["smooth"] = max(values["smooth"], history)
        return values | {
            "kernel": lean_kernel,
            "policy": None,  # a whole device may renew its template
            "frontend": frontend,
            "detector_note": detection.note,
            "rate_hz": frontend.rate_hz,
            "cuts_windows": cuts_windows,
            "one_filter": one_filter,
            "detection_lag": detection.lag,
            "latency": self.latency,
            "late": self._late,
            "wait": wait,
            "queue": ring_length(wait // self.shortest_interval + 1),
            "history": history,
            "excerpt_before": before,
            "excerpt_after": after,
            "reach": frontend.search_samples,
            "crossing": None
            if frontend.anchor == "peak"
            else round(frontend.crossing_share * 2**15),
            "lobe": frontend.lobe,
            "step": offsets[1] - offsets[0],
            "choosing": alignment.TEMPLATE_BEATS,
            "shape_peak": alignment.SHAPE_PEAK,
            "before": frontend.anchor_index + self.margin,
            "cut": frontend.samples + 2 * self.margin,
            "longest_interval_ms": self.longest_interval_ms,
        }

    @property
    def shortest_interval(self) -> int:
        """The fewest samples between two beats."""
        if isinstance(self.detection, LeanDetection):
            return self.detection.running.settings().blanking * self.detection.decimation
        return self.detector.blanking(self.frontend.rate_hz)

    def _band_pass_values(self) -> dict[str, Any]:
        if isinstance(self.frontend, LeanFrontend):
            return {"shape": None}
        shape = self.band_pass.c_code("shaped", 2**self.frontend.bits)
        fraction = min(8, 30 - int(shape.largest * np.abs(shape.taps).sum()).bit_length())
        taps = [product("y", 2**fraction * tap, shape.largest, bits=12) for tap in shape.taps]
        return {"shape": shape, "fraction": fraction, "taps": taps}

    @property
    def _excerpt(self) -> tuple[int, int]:
        """The samples before a beat, and after it, that its window may need for any patient."""
        before_s, after_s = self.frontend.reach_s(self.margin)
        return round(before_s * self.frontend.rate_hz), round(after_s * self.frontend.rate_hz)

    @property
    def _late(self) -> int:
        """The samples by which the C's filter lags the front end's."""
        from egmbench.sensing.lean_kernel import DELAY

        return DELAY if isinstance(self.frontend, LeanFrontend) else round(self.band_pass.late)
