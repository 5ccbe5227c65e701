"""Template matching with a best-fit search: CWA and BAM (Throne et al. 1989)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from egmbench.arrays import Bools, Floats
from egmbench.device.operations import Operations
from egmbench.errors import ConfigError
from egmbench.methods.base import Features
from egmbench.methods.c import matching
from egmbench.methods.c.code import FeatureCode
from egmbench.settings import Count, Natural

# Below this share of a window's size, what is left after removing the mean is rounding error.
_FLAT = 1e-12
_BEATS_AT_ONCE = 8192  # a day's beats would need several copies of 100 MB


def standard_shape(values: Floats, norm: int) -> Floats:
    """Rows without their mean and with a norm of 1. A flat row becomes zeros."""
    centred = values - values.mean(axis=-1, keepdims=True)
    size = np.linalg.norm(centred, norm, axis=-1, keepdims=True)
    alive = size > _FLAT * np.abs(values).sum(axis=-1, keepdims=True)
    return np.divide(centred, size, out=np.zeros_like(centred), where=alive)


def correlation(beats: Floats, template: Floats, squared: bool) -> Floats:
    """ρ, or sign(ρ)·ρ², of each row with the template; 0 if either is flat."""
    rho = (standard_shape(beats, 2) * standard_shape(template, 2)).sum(axis=-1).clip(-1, 1)
    return rho * np.abs(rho) if squared else rho


def correlation_operations(n: int, squared: bool) -> Operations:
    """Throne's Table 1, plus the sign of ρ and the test for a flat window."""
    last = Operations(multiply=1, absolute=1) if squared else Operations(sqrt=1)
    return last + Operations(multiply=2 * n + 1, divide=1, add=3 * n - 3, subtract=n, compare=1)


def best_fit_operations(one_shift: Operations, max_shift: int) -> Operations:
    return (2 * max_shift + 1) * one_shift + Operations(compare=2 * max_shift)


@dataclass(eq=False, repr=False)
class TemplateMatch(Features):
    """The best match with the mean normal beat. Windows have `max_shift` spare samples a side."""

    max_shift: Natural = 0

    learns_template = True

    @property
    def gives_single_score(self) -> bool:
        return True

    def match(self, beats: Floats) -> Floats:
        raise NotImplementedError

    def operations_without_best_fit(self) -> Operations:
        """One shift, as the method's paper counts it."""
        raise NotImplementedError

    def search_operations(self, max_shift: int) -> Operations:
        """What the C does for a search this wide, where the shifts can share work."""
        return best_fit_operations(self.operations_without_best_fit(), max_shift)

    def check_window(self, samples: int) -> None:
        if samples - 2 * self.max_shift < 2:
            raise ConfigError(
                f"max_shift={self.max_shift} leaves no template in {samples} samples. Lower it."
            )

    def fit_normal(self, X: ArrayLike) -> Self:
        """Fit on normal beats alone, which are all that a template needs."""
        windows, abnormal = self._normal_inputs(X)
        self.check_window(windows.shape[1])
        self.learn(windows, abnormal)
        return self

    def learn(self, windows: Floats, abnormal: Bools) -> None:
        unshifted = windows[:, self.max_shift : windows.shape[1] - self.max_shift]
        self.template_ = unshifted[~abnormal].mean(axis=0)

    def extract(self, windows: Floats) -> Floats:
        pieces = np.array_split(windows, 1 + len(windows) // _BEATS_AT_ONCE)
        return np.concatenate([self._best_fit(piece) for piece in pieces])[:, None]

    def _best_fit(self, windows: Floats) -> Floats:
        n = len(self.template_)
        matches = [self.match(windows[:, at : at + n]) for at in range(2 * self.max_shift + 1)]
        return np.max(matches, axis=0)

    def operations(self, columns: Sequence[int] | None = None) -> Operations:
        return self.search_operations(self.max_shift)

    def paper_operations(self, columns: Sequence[int] | None = None) -> Operations:
        return best_fit_operations(self.operations_without_best_fit(), self.max_shift)

    def learned(self) -> dict[str, Any]:
        return {"template": self.template_}


@dataclass(eq=False, repr=False)
class CorrelationWaveform(TemplateMatch):
    """Correlation waveform analysis (CWA): the correlation ρ with the mean normal beat.

    It follows Throne et al. 1989, and ignores a beat's gain and offset.

    Parameters
    ----------
    max_shift : int
        The best fit is sought this many samples to each side, which the windows must have to spare.
    squared : bool
        Give sign(ρ)·ρ², which ranks beats as ρ does and needs no square root.

    Examples
    --------
    >>> beats = [[0, 4, 1, 0], [0, 8, 2, 0], [0, -4, -1, 0]]
    >>> CorrelationWaveform().fit_transform(beats, [0, 0, 1]).round(6).ravel().tolist()
    [1.0, 1.0, -1.0]
    """

    squared: bool = False

    def match(self, beats: Floats) -> Floats:
        return correlation(beats, self.template_, self.squared)

    def operations_without_best_fit(self) -> Operations:
        return correlation_operations(len(self.template_), self.squared)

    def search_operations(self, max_shift: int) -> Operations:
        return matching.sliding_correlation_operations(len(self.template_), self.squared, max_shift)

    def c_code(self, columns: Sequence[int]) -> FeatureCode:
        shape = standard_shape(self.template_, 1)
        return matching.correlation_code(shape, self.squared, self.max_shift)

    def learning_c_code(self, columns: Sequence[int]) -> FeatureCode:
        shape = standard_shape(self.template_, 1)
        return matching.correlation_code(shape, self.squared, self.max_shift, learns=True)


@dataclass(eq=False, repr=False)
class BinArea(TemplateMatch):
    """The bin area method (BAM): 1 minus the ℓ¹ distance from the mean normal beat, on bins.

    A bin is the sum of a few samples. The bins lose their mean, and are divided by their absolute
    sum. Throne et al. 1989 widen the window to whole bins. Here the window is the front end's, so
    samples after the last whole bin are left out.

    Parameters
    ----------
    max_shift : int
        The best fit is sought this many samples to each side, which the windows must have to spare.
    bin_samples : int
        The number of samples in a bin.

    Examples
    --------
    >>> beats = [[0, 0, 4, 2, 0, 0], [0, 0, 8, 4, 0, 0], [4, 2, 0, 0, 0, 0]]
    >>> BinArea(bin_samples=2).fit_transform(beats, [0, 0, 1]).round(6).ravel().tolist()
    [1.0, 1.0, -0.5]
    """

    bin_samples: Count = 3

    def check_window(self, samples: int) -> None:
        if (samples - 2 * self.max_shift) // self.bin_samples < 2:
            raise ConfigError(
                f"features.bin_samples={self.bin_samples} leaves fewer than two bins. "
                "Lower it, or raise frontend.samples."
            )

    def normalised_bins(self, beats: Floats) -> Floats:
        m = beats.shape[-1] // self.bin_samples
        whole = beats[..., : m * self.bin_samples]
        return standard_shape(whole.reshape(*beats.shape[:-1], m, -1).sum(axis=-1), 1)

    def match(self, beats: Floats) -> Floats:
        from egmbench.methods.features.bin_area_kernel import bin_area_scores

        template = self.normalised_bins(self.template_)
        if not template.any():
            return np.zeros(len(beats))
        samples = np.require(beats.T, float, ["C_CONTIGUOUS", "WRITEABLE"])
        return bin_area_scores(samples, template, self.bin_samples, _FLAT)

    def extract(self, windows: Floats) -> Floats:
        return super().extract(np.asfortranarray(windows))  # so that no shift needs a copy

    def operations_without_best_fit(self) -> Operations:
        m = len(self.template_) // self.bin_samples
        n = m * self.bin_samples
        table_1 = Operations(multiply=m + 1, divide=1, add=n + 2 * m - 3, subtract=2 * m + 1)
        return table_1 + Operations(absolute=2 * m, compare=1)

    def search_operations(self, max_shift: int) -> Operations:
        bins = len(self.template_) // self.bin_samples
        return matching.sliding_bin_operations(bins, self.bin_samples, max_shift)

    def c_code(self, columns: Sequence[int]) -> FeatureCode:
        shape = self.normalised_bins(self.template_)
        return matching.bin_area_code(shape, self.bin_samples, self.max_shift)

    def learning_c_code(self, columns: Sequence[int]) -> FeatureCode:
        shape = self.normalised_bins(self.template_)
        return matching.bin_area_code(shape, self.bin_samples, self.max_shift, learns=True)
