"""A device's input stage: filter, resample, quantise, align, cut."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy import signal

from egmbench.arrays import Floats, Ints
from egmbench.errors import ConfigError, DataError
from egmbench.recordings.recording import Recording
from egmbench.sensing import alignment
from egmbench.sensing.converter import RESAMPLER_REACH, quantised, resampling_ratio
from egmbench.sensing.events import GUARD_S
from egmbench.settings import Count, Natural, NonNegative, Positive, Share

Windows = NDArray[np.int16]
_Any = TypeVar("_Any")

_LOWERED_CORNER = 0.45  # of the sampling rate
_BLOCK_S = 600  # resampled at a time, so that a long recording is never held at the higher rate
_SAMPLES_AT_ONCE = 2**21  # filtered on the way to a block


class Block(NamedTuple):
    """Some minutes of filtered and resampled signal, with which events lie in it, and where."""

    signal_mv: Floats
    rows: Ints
    centres: Ints


@dataclass(frozen=True, kw_only=True)
class Frontend:
    """Gives each beat's window in ADC counts.

    Parameters
    ----------
    rate_hz, bits, full_scale_mv
        The analogue-to-digital converter (ADC).
    low_hz, high_hz, filter_order
        The causal Butterworth band-pass before it.
    samples, samples_before
        The window's length, and how many of its samples precede the anchor. By default the anchor
        is the last sample of the first half.
    anchor, search_ms, crossing_share
        The trigger: the largest absolute value within `search_ms` of the beat (`peak`), or the
        first sample there to reach `crossing_share` of it (`crossing`).
    align
        With `template`, every beat that looks like the template beats is anchored on the same
        lobe as they are. With `trigger`, each beat is anchored on its own trigger.
    best_fit_samples
        The shift that template methods search by default behind this front end.
    lobe
        What `aligned_to` learned from one patient. It is no setting.

    Examples
    --------
    >>> signal_mv = np.zeros(1000)
    >>> signal_mv[500] = 4
    >>> frontend = Frontend(rate_hz=250, low_hz=1, high_hz=100, samples=8)
    >>> windows = frontend.windows(Recording("r", "p", signal_mv, 250), np.array([2.0]))
    >>> windows.shape, int(windows.argmax())
    ((1, 8), 3)
    """

    rate_hz: Positive
    low_hz: Positive
    high_hz: Positive
    samples: Annotated[int, Field(ge=2)]
    filter_order: Annotated[Count, Field(le=8)] = 2
    bits: Annotated[int, Field(ge=2, le=16)] = 12
    full_scale_mv: Positive = 32.0
    anchor: Literal["peak", "crossing"] = "peak"
    samples_before: Natural | None = None
    search_ms: NonNegative = 50.0
    crossing_share: Share = 0.27
    best_fit_samples: Natural = 0
    align: Literal["template", "trigger"] = "template"
    lobe: alignment.Lobe | None = None

    # A window depends on nothing later than its own end and the resampler's ten samples.
    causal = True

    def __post_init__(self) -> None:
        if self.low_hz >= self.high_corner_hz(self.rate_hz):
            raise ConfigError(
                f"frontend.low_hz={self.low_hz:g} leaves no band. "
                "Keep it under frontend.high_hz and under half of frontend.rate_hz."
            )
        if self.anchor_index >= self.samples:
            raise ConfigError(
                f"frontend.samples_before={self.samples_before} puts the beat outside its window. "
                f"Keep it under frontend.samples={self.samples}."
            )
        self.check_reach(0)

    @property
    def anchor_index(self) -> int:
        return (self.samples - 1) // 2 if self.samples_before is None else self.samples_before

    @property
    def mv_per_count(self) -> float:
        return self.full_scale_mv / 2 ** (self.bits - 1)

    @property
    def search_samples(self) -> int:
        """`search_ms` in samples."""
        return round(self.search_ms * self.rate_hz / 1000)

    def reach_s(self, margin: int = 0) -> tuple[float, float]:
        """The signal that a window with this margin may need before its beat, and after it."""
        span = alignment.compared_offsets(self.rate_hz)[-1] if self.align == "template" else 0
        # A lobe may lie anywhere in the search, and so may the crossing that it stands for.
        lead = 2 * self.search_samples if span and self.anchor == "crossing" else 0
        before = max(span, self.anchor_index + margin + lead)
        after = max(span, self.samples - 1 - self.anchor_index + margin)
        search = self.search_samples
        return (before + search) / self.rate_hz, (after + search) / self.rate_hz

    def aligned_to(self, recording: Recording, template_s: Floats) -> Self:
        """This front end, with the lobe that the first 16 of the template beats choose.

        It is returned as it is without such beats, and with `align=trigger`.
        """
        if self.align != "template" or not len(template_s):
            return self
        times_s = template_s[: alignment.TEMPLATE_BEATS]
        reach, offsets = self.search_samples, alignment.compared_offsets(self.rate_hz)
        around = np.arange(-reach + offsets[0], reach + offsets[-1] + 1)
        beats = np.zeros((len(times_s), len(around)), dtype=np.int16)
        for signal_mv, rows, centres in self.blocks(recording, times_s):
            beats[rows] = self.quantised(signal_mv.take(centres[:, None] + around, mode="clip"))
        counts, centres = beats.ravel(), len(around) * np.arange(len(beats)) + len(around) // 2
        return self._with_lobe(counts, centres)

    def excerpts(self, margin: int) -> Self:
        """A front end whose windows hold, unaligned, all that this one may need of each beat."""
        before, after = (round(each * self.rate_hz) for each in self.reach_s(margin))
        cut = {"samples": before + 1 + after, "samples_before": before}
        return replace(self, **cut, search_ms=0, align="trigger", lobe=None)

    def aligned_on(self, excerpts: Windows, margin: int) -> Self:
        """`aligned_to`, from the template beats' `excerpts`."""
        if self.align != "template":
            return self
        counts, centres = self._end_to_end(excerpts[: alignment.TEMPLATE_BEATS], margin)
        return self._with_lobe(counts, centres)

    def windows_in(self, excerpts: Windows, margin: int) -> Windows:
        """`windows`, from the beats' `excerpts`."""
        counts, centres = self._end_to_end(excerpts, margin)
        offsets = np.arange(-margin, self.samples + margin) - self.anchor_index
        return counts[self.anchors(counts, centres)[:, None] + offsets]

    def _end_to_end(self, excerpts: Windows, margin: int) -> tuple[Windows, Ints]:
        before = round(self.reach_s(margin)[0] * self.rate_hz)
        return excerpts.ravel(), excerpts.shape[1] * np.arange(len(excerpts)) + before

    def _with_lobe(self, counts: Windows, centres: Ints) -> Self:
        reach, offsets = self.search_samples, alignment.compared_offsets(self.rate_hz)
        triggers = None if self.anchor == "peak" else self._triggers(counts, centres)
        return replace(self, lobe=alignment.Lobe.of(counts, centres, triggers, reach, offsets))

    def check_reach(self, margin: int) -> None:
        """Events are only kept GUARD_S clear of gaps, so no window may reach further."""
        longer_side = max(self.anchor_index, self.samples - self.anchor_index) + margin
        if longer_side / self.rate_hz + self.search_ms / 1000 > GUARD_S:
            raise ConfigError(
                f"The window reaches more than {GUARD_S:g} s from its beat. "
                "Lower frontend.samples, frontend.search_ms or features.max_shift."
            )

    def high_corner_hz(self, source_rate_hz: float) -> float:
        """The upper corner in use: `high_hz`, lowered if it is at or above a Nyquist rate."""
        slowest_hz = min(self.rate_hz, source_rate_hz)
        return self.high_hz if self.high_hz < slowest_hz / 2 else _LOWERED_CORNER * slowest_hz

    def windows(
        self, recording: Recording, times_s: Floats, margin: int = 0, errors_s: Floats | None = None
    ) -> Windows:
        """A row for each time, with `margin` more samples on each side.

        `errors_s` moves each window after its alignment. Times must be in order and clear of gaps.
        """
        slips = np.zeros(len(times_s))
        if errors_s is not None:
            ratio = resampling_ratio(recording.rate_hz, self.rate_hz)
            slips = errors_s * float(recording.rate_hz * ratio)
        return self.cut(self.blocks(recording, times_s), margin, slips)

    @property
    def analogue(self) -> tuple[float, ...]:
        """All the settings that `blocks` depends on."""
        return self.rate_hz, self.low_hz, self.high_hz, self.filter_order

    def blocks(self, recording: Recording, times_s: Floats) -> Iterator[Block]:
        """The filtered and resampled signal around the times, a few minutes at once."""
        ratio = resampling_ratio(recording.rate_hz, self.rate_hz)
        rate_hz = float(recording.rate_hz * ratio)
        positions = times_s * recording.rate_hz
        context = (GUARD_S + RESAMPLER_REACH / min(rate_hz, recording.rate_hz)) * recording.rate_hz
        for start, stop in recording.stretches():
            inside = np.arange(*np.searchsorted(positions, [start, stop]))
            if not len(inside):
                continue
            groups = np.split(inside, np.flatnonzero(np.diff(times_s[inside] // _BLOCK_S)) + 1)
            limits = [
                # Starting on a whole resampling period keeps one sample grid across blocks.
                (
                    max(0, int((first - context) // ratio.denominator) * ratio.denominator),
                    min(stop - start, int(last + context) + 1),
                )
                for first, last in (positions[rows[[0, -1]]] - start for rows in groups)
            ]
            pieces = self._pieces(recording.signal_mv[start:stop], recording.rate_hz, limits)
            for rows, (first, _), piece_mv in zip(groups, limits, pieces, strict=True):
                centres = np.rint((positions[rows] - start) * float(ratio)).astype(np.int64)
                yield Block(piece_mv, rows, centres - int(first * ratio))

    def cut(self, blocks: Iterable[Block], margin: int, slips: Floats) -> Windows:
        """A row for each of `slips`, which say by how many samples to move it."""
        offsets = np.arange(-margin, self.samples + margin) - self.anchor_index
        windows = np.zeros((len(slips), len(offsets)), dtype=np.int16)
        for signal_mv, rows, centres in blocks:
            counts = self.quantised(signal_mv)
            anchors = self.anchors(counts, centres) + np.rint(slips[rows]).astype(np.int64)
            windows[rows] = counts.take(anchors[:, None] + offsets, mode="clip")
        return windows

    def digitised(self, signal_mv: Floats, rate_hz: float) -> Windows:
        """A whole continuous segment, in ADC counts."""
        return self.quantised(next(self._pieces(signal_mv, rate_hz, [(0, len(signal_mv))])))

    def _pieces(
        self, signal_mv: Floats, rate_hz: float, limits: Sequence[tuple[int, int]]
    ) -> Iterator[Floats]:
        """The front end's output between each pair of the input's samples. Both ends must rise."""
        band_hz = (self.low_hz, self.high_corner_hz(rate_hz))
        if band_hz[0] >= band_hz[1]:
            raise DataError(
                f"A recording at {rate_hz:g} Hz has nothing above frontend.low_hz={self.low_hz:g}. "
                "Lower that corner, or check the recording's rate."
            )
        sections = _band_pass(self.filter_order, band_hz, rate_hz)
        ratio = resampling_ratio(rate_hz, self.rate_hz).as_integer_ratio()
        state, filtered, done = np.zeros((len(sections), 2)), np.empty(0), 0
        for first, stop in limits:
            while done < stop:
                # Less its first value, the signal starts from rest: an offset causes no transient.
                more = signal_mv[done : min(stop, done + _SAMPLES_AT_ONCE)] - signal_mv[0]
                more, state = signal.sosfilt(sections, more, zi=state)
                filtered = np.concatenate([filtered, more]) if done > first else more
                done += len(more)
                filtered = filtered[max(0, len(filtered) - done + first) :]
            yield _resampled(filtered[len(filtered) - done + first :], *ratio)

    def quantised(self, signal_mv: Floats) -> Windows:
        """In ADC counts, clipped at full scale."""
        return quantised(signal_mv, self.bits, self.full_scale_mv)

    def anchors(self, counts: Windows, centres: Ints) -> Ints:
        """The sample on which each beat's window is placed."""
        triggers = self._triggers(counts, centres)
        if self.lobe is None:
            return triggers
        offsets = alignment.compared_offsets(self.rate_hz)
        return self.lobe.anchors(counts, centres, triggers, self.search_samples, offsets)

    def _triggers(self, counts: Windows, centres: Ints) -> Ints:
        if self.anchor == "peak":
            return alignment.largest(counts, centres, self.search_samples)
        return alignment.first_crossings(counts, centres, self.search_samples, self.crossing_share)


def aligned(frontend: _Any, recording: Recording, template_s: Floats) -> _Any:
    """`Frontend.aligned_to`, or a user's own kind of front end as it is."""
    return (
        frontend.aligned_to(recording, template_s) if isinstance(frontend, Frontend) else frontend
    )


# Designing the two filters takes as long as running them over some minutes of signal.
@lru_cache(maxsize=64)
def _band_pass(order: int, band_hz: tuple[float, float], rate_hz: float) -> Floats:
    return signal.butter(order, band_hz, "bandpass", fs=rate_hz, output="sos")


@lru_cache(maxsize=16)
def _anti_alias(factor: int) -> Floats:
    """The filter that `resample_poly` would design each time."""
    return signal.firwin(2 * RESAMPLER_REACH * factor + 1, 1 / factor, window=("kaiser", 5.0))


def _resampled(signal_mv: Floats, up: int, down: int) -> Floats:
    if up == down:
        return signal_mv
    return signal.resample_poly(signal_mv, up, down, window=_anti_alias(max(up, down)))
