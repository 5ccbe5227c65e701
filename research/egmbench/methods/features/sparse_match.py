"""One template on a few samples, which follows the patient's normal beats. All in integers.

It reads only 8 evenly spaced samples (`features.points`) of a window of 32. A surface ECG is first
filtered to 2–15 Hz. The distance between two beats is the sum of those samples' absolute
differences.

1. The template is the mean of the template beats. The patient's scale is those beats' mean distance
   from it, plus an eighth of its own size.
2. A beat is abnormal if its distance from the template is above a limit, which is the scale times a
   tolerance. If every second sample adds up to under a quarter of the limit, the rest are not read.
3. If a beat comes an eighth earlier than the running mean interval, its limit is a quarter lower.
4. Every fourth trusted beat moves the template a quarter of the way toward itself. A beat is
   trusted if it is called normal. After 16 unmatched beats that are neither early nor faster than
   120 a minute, with no match between them, further such beats are trusted too.

The method is given every sensed beat, labelled or not. `features.timing=false` turns off step 3 and
the last rule of step 4.

The tolerance is fitted on the training patients. Of all tolerances that come within 0.01
(`features.slack`) of their best balanced accuracy, it is the highest. That lenient choice calls
fewer supraventricular beats abnormal, although the fit never sees one. If the patient's own
abnormal beats are used instead, it is the middle one.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from egmbench.arrays import Bools, Floats, Ints
from egmbench.device.operations import Operations
from egmbench.methods.c.code import FeatureCode, render
from egmbench.methods.features.sparse import SparseScore
from egmbench.methods.training import TrainingRecord, pooled

_FIRST, _LAST = 9 / 32, 30 / 32  # of the window
_TOLERANCE_BITS = 5
_TOLERANCES = np.unique(np.geomspace(8, 400, 80).round().astype(np.int64))


@dataclass(frozen=True, eq=False)
class _Normal:
    """What a patient's normal beats give. `scale` is their spread and an eighth of their size."""

    template: Ints
    scale: int
    usual_ms: int

    @classmethod
    def of(cls, beats: Ints, intervals_ms: Ints) -> Self:
        def mean(values: Ints) -> Any:
            return (values.sum(axis=0) + len(values) // 2) // len(values)

        template = mean(beats)
        spread = mean(np.abs(beats - template).sum(axis=1))
        scale = spread + np.abs(template).sum() // 8 + 1
        return cls(template, int(scale), int(mean(intervals_ms)))


@dataclass(eq=False, repr=False)
class SparseMatch(SparseScore):
    """A limit less the ℓ¹ distance from the normal template: below 0 is abnormal.

    The limit is a tolerance times the patient's own size and spread, and only the tolerance needs
    abnormal beats. The module's docstring has the steps.

    Parameters
    ----------
    points : int
        The number of evenly spaced samples that are read.
    timing : bool
        Lower the limit for an early beat, and come to trust a lasting slow rhythm.
    slack : float
        Training patients give the highest tolerance that costs them at most so much balanced
        accuracy.

    Examples
    --------
    >>> normal, wide = [0, 0, 90, 0, 0, 800], [0, 0, 90, 70, 50, 800]  # the last is the interval
    >>> fitted = SparseMatch(points=4).fit([normal, normal, wide], [0, 0, 1])
    >>> (fitted.transform([wide, normal]) < 0).ravel().tolist()
    [True, False]
    """

    points: Annotated[int, Field(ge=2, le=32)] = 8
    timing: bool = True
    slack: Annotated[float, Field(ge=0, lt=0.5)] = 0.01

    follows_beats = True

    def learn(self, windows: Floats, abnormal: Bools) -> None:
        """Among the patient's own beats many tolerances do equally well: take the middle one."""
        self._place(windows.shape[1])
        self.normal_ = _Normal.of(*self._read(windows[~abnormal]))
        own = TrainingRecord(windows[~abnormal], windows, np.arange(len(windows)), abnormal)
        good = self._good_tolerances([own])
        self.tolerances_ = {timing: int(each[len(each) // 2]) for timing, each in good.items()}

    def fit_patients(self, records: Sequence[TrainingRecord]) -> Self:
        self._place(records[0].template_beats.shape[1])
        good = self._good_tolerances(records)
        self.tolerances_ = {timing: int(each[-1]) for timing, each in good.items()}
        return self

    def personalised(self, shots: Floats) -> Self:
        own = copy(self)
        own.normal_ = _Normal.of(*self._read(shots))
        return own

    def without_timing(self) -> Self | None:
        return copy(self).set_params(timing=False) if self.timing else None

    def stricter(self) -> Self | None:
        lower = _TOLERANCES[self.tolerances_[self.timing] > _TOLERANCES]
        if not len(lower):
            return None
        other = copy(self)
        other.tolerances_ = self.tolerances_ | {self.timing: int(lower[-1])}
        return other

    def extract(self, windows: Floats) -> Floats:
        tolerance = self.tolerances_[self.timing]
        found = _matches(*self._read(windows), self.normal_, tolerance, self.timing)
        return found[:, None].astype(np.float64)

    def operations(self, columns: Sequence[int] | None = None) -> Operations:
        """The dearest beat: one that is read whole, and then moves the template."""
        k = self.points
        distance = Operations(subtract=k + 1, absolute=k, add=k - 1, shift=1, compare=1)
        following = Operations(compare=2, add=1) + k * Operations(subtract=1, add=2, shift=1)
        timing = Operations(compare=4, subtract=3, shift=3, add=2)
        return distance + following + self.timing * timing

    def c_code(self, columns: Sequence[int]) -> FeatureCode:
        return self._code(learns=False)

    def learning_c_code(self, columns: Sequence[int]) -> FeatureCode:
        return self._code(learns=True)

    def learned(self) -> dict[str, Any]:
        return {"tolerance": self.tolerances_[self.timing] / 2**_TOLERANCE_BITS}

    def _code(self, learns: bool) -> FeatureCode:
        from egmbench.methods.features.sparse_match_kernel import PATIENCE, SLOW_MS

        source = render(
            "sparse_match.c",
            samples=self.samples_,
            normal=self.normal_,
            timing=self.timing,
            tolerance=self.tolerances_[self.timing],
            tolerance_bits=_TOLERANCE_BITS,
            patience=PATIENCE,
            slow_ms=SLOW_MS,
            learns=learns,
        )
        return FeatureCode(source=source, c_type="int32_t")

    def _place(self, columns: int) -> None:
        self.n_features_in_ = columns
        shares = np.linspace(_FIRST, _LAST, self.points)
        self.samples_ = np.rint(shares * (columns - 1)).astype(np.int64).clip(max=columns - 2)

    def _read(self, rows: Any) -> tuple[Ints, Ints]:
        """The samples that count, and the intervals."""
        beats, intervals_ms = (np.rint(rows[:, at]) for at in (self.samples_, -1))
        return np.ascontiguousarray(beats, np.int64), intervals_ms.astype(np.int64)

    def _good_tolerances(self, records: Sequence[TrainingRecord]) -> dict[bool, Ints]:
        """With timing and without. Each is run in full, since it also decides what is followed."""
        abnormal = pooled(records)[1]
        patients = [
            (*self._read(each.sensed), _Normal.of(*self._read(each.template_beats)))
            for each in records
        ]

        def merit(tolerance: int, timing: bool) -> float:
            found = [
                _matches(*patient, tolerance, timing)[each.at]
                for patient, each in zip(patients, records, strict=True)
            ]
            called = np.concatenate(found) < 0
            return float(called[abnormal].mean() + 1 - called[~abnormal].mean()) / 2

        good = {}
        for timing in {self.timing, False}:
            merits = np.array([merit(tolerance, timing) for tolerance in _TOLERANCES])
            good[timing] = _TOLERANCES[merits >= merits.max() - self.slack]
        return good


def _matches(
    beats: Ints, intervals_ms: Ints, normal: _Normal, tolerance: int, timing: bool
) -> Ints:
    from egmbench.methods.features.sparse_match_kernel import matches

    limit = tolerance * normal.scale >> _TOLERANCE_BITS
    return matches(beats, intervals_ms, normal.template, normal.usual_ms, limit, timing)
