"""Scalers, PCA and feature selection: steps that come to one matrix and one offset."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.sparse import issparse

from egmbench.arrays import Floats, Ints
from egmbench.device.operations import Operations
from egmbench.methods.base import Features
from egmbench.methods.c.code import FeatureCode, NotExportable, render
from egmbench.methods.c.fixed_point import largest_scale
from egmbench.methods.c.layers import HEADROOM, Inputs, Layer, Ranges

_CHECKED_BEATS = 64
_HEADING = "The scaling, projection and selection of features, as one step."
_RENAMED = re.compile(r"\b(feature_t|FEATURES|extract|take_inputs|within|HAVE_WITHIN)\b")


@dataclass(frozen=True, eq=False)
class Affine:
    """`features @ matrix + offset`."""

    matrix: Floats
    offset: Floats

    def __call__(self, features: Floats) -> Floats:
        return features @ self.matrix + self.offset

    def then(self, other: "Affine") -> "Affine":
        return Affine(self.matrix @ other.matrix, other(self.offset))

    def one_to_one(self) -> tuple[Ints, Floats] | None:
        """Each output's one input and its gain. None if an output mixes several inputs."""
        if np.count_nonzero(self.matrix, axis=0).max() > 1:
            return None
        return np.abs(self.matrix).argmax(axis=0), self.matrix.sum(axis=0)


def affine_of(steps: Sequence[Any], features: Floats) -> tuple[Affine | None, Floats]:
    """Fitted steps as one, and their output for the fitting beats' `features`.

    A step is known by what it does and not by its class, so a user's own may be among them.
    """
    whole = None
    for step in steps:
        own = _probed(step, features)
        whole, features = whole.then(own) if whole else own, transformed(step, features)
    return whole, features


def transformed(step: Any, features: Floats) -> Floats:
    values = step.transform(features.copy())  # a step may work in place
    return np.asarray(values.toarray() if issparse(values) else values, dtype=np.float64)


def _refusal(step: Any) -> NotExportable:
    name = type(step).__name__
    settings = step.get_params() if hasattr(step, "get_params") else {}
    for key, value in settings.items():
        if key.rpartition("__")[2] == "clip" and value is True:
            return NotExportable(
                f"{name} cannot be converted to C with {key}=True, which caps the features. "
                "Set it to false."
            )
    return NotExportable(
        f"{name} cannot be converted to C. Before the classifier, only steps that scale, project "
        "or select features can be, such as StandardScaler, PCA and SelectKBest."
    )


def _probed(step: Any, features: Floats) -> Affine:
    refusal = _refusal(step)
    mean, reach = features.mean(axis=0), np.ptp(features, axis=0)
    reach = np.where(reach > 0, reach, 1.0)
    some = features[:: max(1, len(features) // _CHECKED_BEATS)]
    checked = np.concatenate([some, mean - HEADROOM * (some - mean)])  # a cap shows only far out
    try:
        with warnings.catch_warnings(action="ignore"):
            probes = transformed(step, np.vstack([mean, mean + np.diag(reach)]))
            expected = transformed(step, checked)
    except Exception as error:
        raise refusal from error
    matrix = (probes[1:] - probes[0]) / reach[:, None]
    found = Affine(matrix, probes[0] - mean @ matrix)
    size = np.abs(expected).max(axis=0) + 1e-6 * np.abs(expected).max(initial=0)
    if not expected.size or not (np.abs(found(checked) - expected) <= 1e-5 * size).all():
        raise refusal
    return found


@dataclass(eq=False, repr=False)
class Projection(Features):
    """`affine` after fitted `features`, whose output had these `ranges` on the fitting beats."""

    features: Any
    affine: Affine
    ranges: Ranges

    gives_fractions = True

    def after(self, features: Features) -> Self:
        return replace(self, features=features)

    def transform(self, X: Any) -> Floats:
        return self.affine(self.features.transform(X))

    def operations(self, columns: Sequence[int] | None = None) -> Operations | None:
        return self._with_own("operations", columns)

    def paper_operations(self, columns: Sequence[int] | None = None) -> Operations | None:
        return self._with_own("paper_operations", columns)

    def c_code(self, columns: Sequence[int]) -> FeatureCode | None:
        return self._code("c_code", columns)

    def learning_c_code(self, columns: Sequence[int]) -> FeatureCode | None:
        return self._code("learning_c_code", columns)

    def _layer(self, columns: Sequence[int] | None) -> tuple[Layer, Ints]:
        """What gives these columns, and the inputs that it needs."""
        wanted: Any = slice(None) if columns is None else list(columns)
        matrix, offset = self.affine.matrix[:, wanted], self.affine.offset[wanted]
        read = np.flatnonzero(matrix.any(axis=1)) if matrix.any() else np.array([0])
        if simple := Affine(matrix[read], offset).one_to_one():
            return Layer(simple[1][:, None], offset, taps=simple[0][:, None]), read
        return Layer(matrix[read].T, offset), read

    def _with_own(self, count: str, columns: Sequence[int] | None) -> Operations | None:
        layer, read = self._layer(columns)
        before, products = getattr(self.features, count)(read.tolist()), layer.weights.size
        return before and before + Operations(multiply=products, add=products)

    def _code(self, kind: str, columns: Sequence[int]) -> FeatureCode | None:
        layer, read = self._layer(columns)
        if (before := getattr(self.features, kind)(read.tolist())) is None:
            return None
        inputs = Inputs.of(before, self.ranges[read])
        layer = inputs.taken_in(layer)
        # Each sum fills 32 bits, and is shifted down to a unit that leaves room for the offset.
        scales = np.array([largest_scale(row) for row in layer.weights])
        unit = 2.0 ** np.ceil(np.log2(max(4 / scales.min(), np.abs(layer.biases).max() / 2**29)))
        shifts = np.floor(np.log2(scales * unit)).clip(max=31).astype(np.int64)
        weights = np.rint(layer.weights * 2.0 ** shifts[:, None] / unit).astype(np.int64)
        own = f"before{before.source.count(_HEADING) + 1}_"
        source = render("projection_inputs.c", source=before.source, code=inputs.code)
        source = render(
            "projection.c",
            own=own,
            heading=_HEADING,
            source=_RENAMED.sub(rf"{own}\1", source),
            c_type=before.c_type,
            inputs=len(read),
            scaled=bool(inputs.code),
            layer=replace(layer, weights=weights, biases=np.rint(layer.biases / unit).astype(int)),
            shifts=shifts,
        )
        return FeatureCode(source=source, c_type="int32_t", unit=float(unit))
