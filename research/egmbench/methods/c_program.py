"""The files of an export: the method, its header, test vectors and a self-test."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from egmbench.arrays import Bools, Ints, spread_by_class
from egmbench.methods.base import Classifier, Features
from egmbench.methods.c.code import FeatureCode, NotExportable, render
from egmbench.methods.method import Method
from egmbench.methods.raised import unraised

ENTRY = "egm_classify"
_VECTORS = 12  # of each decision
_SUCCESSIVE_VECTORS = 200
_ROUNDING = 0.02  # of the typical score; nearer the threshold than this, C's rounding may decide
_NO_SCORE = 1e-12  # such as a Gaussian kernel's far tail, which a table holds as 0
_DITHERS = 16


def method_files(method: Method, notes: Mapping[str, str] | None = None) -> dict[str, str]:
    """The source and the header of a fitted method, by file name. `notes` head the header."""
    method = method.on_device()
    features, classifier = method.features_, method.classifier_
    if not isinstance(classifier, Classifier):
        raise _without_c(classifier, "Classifier")
    columns = _columns(classifier)
    extraction = features.c_code(columns) if isinstance(features, Features) else None
    if extraction is None:
        raise _without_c(getattr(features, "features", features), "Features")
    if shots := len(shots_to_learn(method)):
        extraction = features.learning_c_code(columns) or extraction
    if features.gives_fractions and extraction.whole and not _takes_fixed_point(classifier):
        extraction = FeatureCode(source=render("as_floats.c", whole=extraction))
    decision = classifier.c_code(extraction)
    if decision is None:
        raise _without_c(classifier, "Classifier")
    return {
        "egm_method.c": render(
            "method.c", extraction=extraction, decision=decision, features=len(columns), shots=shots
        ),
        "egm_method.h": render(
            "method.h",
            samples=method.n_features_in_,
            notes=notes or {},
            shots=shots,
            follows=method.follows_beats,
            skips=extraction.skips,
        ),
    }


def shots_to_learn(method: Method) -> Ints:
    """The normal beats from which the C can build the template itself; none if it cannot."""
    method = method.on_device()
    shots = getattr(method, "shots_", None)
    if shots is None or method.features_.learning_c_code(_columns(method.classifier_)) is None:
        return np.empty((0, method.n_features_in_), dtype=np.int64)
    return np.rint(shots).astype(np.int64)


def self_test_files(method: Method, windows: ArrayLike, bits: int) -> dict[str, str]:
    """A `main` that checks the C against Python, on some of `windows` and at full scale."""
    beats = np.asarray(windows, dtype=np.int64)
    extremes = full_scale_windows(beats.shape[1], bits)
    if method.follows_beats:  # each decision rests on those before, so none can be left out
        vectors = np.concatenate([beats[:_SUCCESSIVE_VECTORS], extremes])
    else:
        scores = method.decision_function(beats)
        picked = beats[spread_by_class(scores > 0, _VECTORS)]
        vectors = np.concatenate([picked, extremes])
        clear = np.abs(method.decision_function(vectors)) >= _ROUNDING * np.median(np.abs(scores))
        clear[len(picked) + 1 :] &= steady(method, extremes[1:])  # silence is exact
        # Converted C caps values far beyond those of the fitting beats, and Python does not.
        clear[len(picked) :] &= not method.is_converted
        vectors = vectors[clear]
    shots = shots_to_learn(method)
    return {
        "egm_vectors.h": render(
            "vectors.h", windows=vectors, decisions=method.predict(vectors), shots=shots
        ),
        "egm_selftest.c": render("selftest.c", shots=len(shots)),
    }


def steady(method: Method, windows: Ints) -> Bools:
    """Which windows keep their score, to a tenth of it, when their samples move by a count."""
    dithers = np.random.default_rng(0).integers(-1, 2, (_DITHERS, 1, windows.shape[1]))
    scores = method.decision_function(windows)
    moved = method.decision_function(np.concatenate(windows + dithers)).reshape(_DITHERS, -1)
    return np.abs(moved - scores).max(axis=0) + _NO_SCORE < 0.1 * np.abs(scores)


def full_scale_windows(samples: int, bits: int) -> Ints:
    """Silence, both rails, and square waves and a spike between them, each both ways up."""
    at = np.arange(samples)
    high = [at >= 0, at % 2 == 0, at % 4 < 2, at < samples // 2, at == (samples - 1) // 2]
    limit = 2 ** (bits - 1)
    rails = np.where(np.concatenate([high, np.logical_not(high)]), limit - 1, -limit)
    return np.concatenate([np.zeros((1, samples), np.int64), rails])


def _takes_fixed_point(classifier: Classifier) -> bool:
    """The promise is that of the class that wrote `c_code`, and not of one that it replaces."""
    writer = next(each for each in type(classifier).__mro__ if "c_code" in vars(each))
    return bool(vars(writer).get("takes_fixed_point"))


def _columns(classifier: Classifier) -> Sequence[int]:
    columns = classifier.columns_used()
    return range(unraised(classifier)[0].n_features_in_) if columns is None else columns


def _without_c(part: object, base: str) -> NotExportable:
    return NotExportable(
        f"{type(part).__name__} does not state its C. Choose a built-in {base.lower()} option, or "
        f"subclass egmbench.{base} and write c_code, as docs/reference/device.md shows."
    )
