"""The method `implant`: a template that follows the resting heart only, in integers.

The distance between a beat and the template is the sum of their absolute differences, on every
second sample. A beat is abnormal if that distance is above a limit. The template's size is its
distance from a flat line.

- The window has 21 samples from the detector's own filter. In a tachycardia, the waves of the
  neighbouring beats reach into a longer window. One filter costs less than two.
- The template is the median of the 16 template beats. A few ventricular beats among them then do no
  harm.
- The best fit is sought one sample to each side, in steps of half a sample. At so low a sampling
  rate, the peak often falls between two samples.
- The limit is a tolerance times the patient's scale. The scale is the template beats' median
  distance, plus an eighth of the template's size. A noisy lead gets more room, and a clean one
  still gets some.
- The tolerance is the one that best tells the training patients' beats apart, by shape alone. A fit
  that could use timing would learn that fast beats are abnormal, and every beat that matters here
  is fast.
- A beat that is slower than 120 a minute, and not an eighth early, gets half as much room again. It
  is probably normal.
- From the second beat in a row that is faster than 120 a minute, the limit widens by up to a half.
  It stops widening before more than a tenth of the training patients' abnormal beats would be
  missed. It also stops before any patient in whom most were found would have half of them missed.
  Harmless beats in a tachycardia lie further from the template than the resting beats that set the
  tolerance. The price is that more beats of VT are called normal. `protocol.sensitivity` takes this
  room away first.
- No limit is wide enough to let a flat line match the template. A template that was made from
  noise, or from two shapes, would otherwise match every beat and withhold every therapy.
- Every fourth resting beat moves the template a quarter of the way, if it matches. A beat is
  resting if both it and the running mean are at 100 a minute or slower. The normal shape drifts,
  but a tachycardia must never become the normal.
- Once the template has lost a quarter of its first size, the limits shrink in proportion to it. A
  template that has followed a fading signal would otherwise match any small beat. Smaller changes
  of size leave the limits alone.

The distance does not remove a beat's size, so a change of gain counts as a change of shape until
the template has followed it. A rhythm at under 100 a minute whose shape changes gradually is
followed, whatever its origin.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from egmbench.arrays import Bools, Floats, Ints
from egmbench.device.operations import Operations
from egmbench.errors import ConfigError
from egmbench.methods.base import Features
from egmbench.methods.c.code import FeatureCode, render
from egmbench.methods.training import TrainingRecord, pooled
from egmbench.settings import Natural

if TYPE_CHECKING:
    from egmbench.methods.features.implant_kernel import Limits

_TOLERANCE_BITS = 5
_TOLERANCES = np.unique(np.geomspace(8, 256, 72).round().astype(np.int64))
_LARGEST_SCALE = 2**22  # so that no limit overflows 32 bits
_FOUND_IN_TACHYCARDIA = 0.9  # of the training patients' abnormal beats


@dataclass(frozen=True, eq=False)
class _Template:
    """`scale` is the template beats' median distance from `shape`, plus an eighth of its size."""

    shape: Ints
    scale: int
    usual_ms: int

    @property
    def size(self) -> int:
        return int(np.abs(self.shape).sum())

    def limits(self, tolerance: int, tachycardia_tolerance: int) -> "Limits":
        """Each is below `size`, so a template of noise gets no more room by growing later."""
        from egmbench.methods.features.implant_kernel import Limits

        narrow = int(tolerance) * self.scale >> _TOLERANCE_BITS
        tachycardia = int(tachycardia_tolerance) * self.scale >> _TOLERANCE_BITS
        most = self.size - 1
        return Limits(min(narrow, most), min(narrow + (narrow >> 1), most), min(tachycardia, most))

    def matches(self, windows: Ints, intervals_ms: Ints, limits: "Limits", timing: bool) -> Ints:
        from egmbench.methods.features.implant_kernel import matches

        return matches(windows, intervals_ms, self.shape, self.usual_ms, limits, timing)


@dataclass(eq=False, repr=False)
class ImplantMatch(Features):
    """A limit less the ℓ¹ distance from the patient's template: below 0 is abnormal.

    The template is the median of the template beats, on every second sample. It then follows
    matching beats, but only at under 100 a minute, so it cannot learn a tachycardia. The limit is
    a tolerance times the patient's own spread and size, and it shrinks if the template fades.
    Training patients give the tolerance that best tells their beats apart by shape alone. The
    module's docstring gives the reasons.

    Parameters
    ----------
    max_shift
        The best fit is sought this many samples to each side, in steps of half a sample.
    timing
        Allow half as much again to a beat that is neither fast nor early. Allow up to that in a
        tachycardia too, while most of the training patients' abnormal beats are still found.

    Examples
    --------
    >>> normal, wide = [0, 0, 90, 0, 0, 800], [0, 0, 90, 70, 50, 400]  # the last is the interval
    >>> fitted = ImplantMatch().fit([normal, normal, wide], [0, 0, 1])
    >>> (fitted.transform([wide, normal]) < 0).ravel().tolist()
    [True, False]
    """

    max_shift: Natural = 0
    timing: bool = True

    follows_beats = True

    @property
    def gives_single_score(self) -> bool:
        return True

    def check_window(self, samples: int) -> None:
        if samples - 2 * self.max_shift < 4:
            raise ConfigError(
                f"features.max_shift={self.max_shift} leaves too short a template. "
                "Lower it, or raise frontend.samples."
            )

    def learn(self, windows: Floats, abnormal: Bools) -> None:
        self.template_ = self._template(windows[~abnormal])
        own = TrainingRecord(windows[~abnormal], windows, np.arange(len(windows)), abnormal)
        self.fit_patients([own])

    def fit_patients(self, records: Sequence[TrainingRecord]) -> Self:
        """Each tolerance is run in full, since it also decides which beats are followed."""
        self.n_features_in_, abnormal = records[0].template_beats.shape[1], pooled(records)[1]
        by_record = [self._called_by_shape(each) for each in records]
        called = np.concatenate(by_record, axis=1)
        merits = called[:, abnormal].mean(axis=1) - called[:, ~abnormal].mean(axis=1)
        best = _TOLERANCES[merits == merits.max()]
        self.tolerance_ = int(best[len(best) // 2])
        found = [own[:, each.abnormal] for own, each in zip(by_record, records, strict=True)]
        self.tachycardia_tolerance_ = _widest_safe(self.tolerance_, found)
        return self

    def personalised(self, template_beats: Floats) -> Self:
        own = copy(self)
        own.template_ = self._template(template_beats)
        return own

    def stricter(self) -> Self | None:
        """The extra room in a tachycardia goes first, since that is where therapy is withheld."""
        narrower = _TOLERANCES[self.tachycardia_tolerance_ > _TOLERANCES]
        if not len(narrower):
            return None
        other = copy(self)
        other.tachycardia_tolerance_ = int(narrower[-1])
        other.tolerance_ = min(self.tolerance_, other.tachycardia_tolerance_)
        return other

    def without_timing(self) -> Self | None:
        return copy(self).set_params(timing=False) if self.timing else None

    def extract(self, windows: Floats) -> Floats:
        limits = self.template_.limits(self.tolerance_, self.tachycardia_tolerance_)
        found = self.template_.matches(*self._read(windows), limits, self.timing)
        return found[:, None].astype(np.float64)

    def operations(self, columns: Sequence[int] | None = None) -> Operations:
        """The most expensive beat: one that also moves the template."""
        k, shifts = len(self.template_.shape), 4 * self.max_shift + 1
        samples = Operations(add=k, shift=k)
        fit = samples + Operations(subtract=k, absolute=k, add=k - 1, compare=1)
        timing = Operations(compare=6, subtract=2, shift=2, add=2)
        following = Operations(compare=1) + samples + k * Operations(subtract=1, add=1, shift=3)
        share = k * Operations(absolute=1, add=1) + Operations(compare=1, shift=1, divide=1)
        limits = 2 * Operations(multiply=1, shift=1, compare=1)
        return shifts * fit + Operations(subtract=1) + timing + following + share + limits

    def c_code(self, columns: Sequence[int]) -> FeatureCode:
        return self._code(learns=False)

    def learning_c_code(self, columns: Sequence[int]) -> FeatureCode:
        return self._code(learns=True)

    def learned(self) -> dict[str, Any]:
        return {
            "tolerance": self.tolerance_ / 2**_TOLERANCE_BITS,
            "tachycardia_tolerance": self.tachycardia_tolerance_ / 2**_TOLERANCE_BITS,
        }

    def _code(self, learns: bool) -> FeatureCode:
        from egmbench.methods.features import implant_kernel

        source = render(
            "implant.c",
            kernel=implant_kernel,
            template=self.template_,
            limits=self.template_.limits(self.tolerance_, self.tachycardia_tolerance_),
            max_shift=self.max_shift,
            timing=self.timing,
            tolerance=self.tolerance_,
            tachycardia_tolerance=self.tachycardia_tolerance_,
            tolerance_bits=_TOLERANCE_BITS,
            largest_scale=_LARGEST_SCALE,
            learns=learns,
        )
        return FeatureCode(source=source, c_type="int32_t", skips=True)

    def _read(self, rows: Any) -> tuple[Ints, Ints]:
        """The windows, less the last sample where no shift reads it, and the intervals."""
        samples = rows.shape[1] - 1
        windows, intervals_ms = np.rint(rows[:, : samples - 1 + samples % 2]), np.rint(rows[:, -1])
        return np.ascontiguousarray(windows, np.int64), intervals_ms.astype(np.int64)

    def _template(self, rows: Floats) -> _Template:
        from egmbench.methods.features.implant_kernel import FRACTION_BITS, best_fit

        def median(values: Any) -> Any:
            return np.quantile(values, 0.5, axis=0, method="lower")

        windows, intervals_ms = self._read(rows)
        shape = median(windows[:, self.max_shift : windows.shape[1] - self.max_shift : 2])
        spread = median([best_fit(window, shape << FRACTION_BITS)[0] for window in windows])
        scale = min(int(spread + np.abs(shape).sum() // 8 + 1), _LARGEST_SCALE)
        return _Template(shape, scale, int(median(intervals_ms)))

    def _called_by_shape(self, record: TrainingRecord) -> Bools:
        """A row for each tolerance: which of the labelled beats are called abnormal."""
        beats, template = self._read(record.sensed), self._template(record.template_beats)
        tried = (template.limits(each, each) for each in _TOLERANCES)
        return np.array([template.matches(*beats, each, False)[record.at] < 0 for each in tried])


def _widest_safe(tolerance: int, found: Sequence[Bools]) -> int:
    """Up to half as much again, while most abnormal beats are still found, also in each patient.

    `found` has a table for each training record: which of its abnormal beats each tolerance finds.
    """
    at = int(np.searchsorted(_TOLERANCES, tolerance))
    mostly = np.array([2 * each.sum(axis=1) > each.shape[1] for each in found])
    safe = (
        (3 * tolerance >= 2 * _TOLERANCES)
        & (np.concatenate(found, axis=1).mean(axis=1) >= _FOUND_IN_TACHYCARDIA)
        & mostly[mostly[:, at]].all(axis=0)
    )
    return int(_TOLERANCES[safe].max(initial=tolerance))
