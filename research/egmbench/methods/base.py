"""The contract of the two parts of a method. Class 0 is normal and class 1 is abnormal."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted, validate_data

from egmbench.arrays import Bools, Floats, Ints, evenly_spread
from egmbench.device.operations import Operations
from egmbench.methods.c.code import FeatureCode
from egmbench.methods.training import TrainingRecord, pooled
from egmbench.sensing.sensed_beats import SensedBeats
from egmbench.settings import checked

_EXAMPLES = 64


class _Part(BaseEstimator):
    def learned(self) -> dict[str, Any]:
        """What was fitted, to keep with the run. Single values also become table columns."""
        return {}

    def _fit_inputs(self, X: ArrayLike, y: ArrayLike) -> tuple[Floats, Bools]:
        self._check_params()
        values, labels = validate_data(self, X, y, dtype=np.float64)
        if set(np.unique(labels).tolist()) != {0, 1}:
            raise ValueError("Fitting needs beats of both classes: 0 (normal) and 1 (abnormal).")
        return values, labels.astype(bool)

    def _normal_inputs(self, X: ArrayLike) -> tuple[Floats, Bools]:
        """As `_fit_inputs`, for a part that can be fitted on normal beats alone."""
        self._check_params()
        values = validate_data(self, X, dtype=np.float64)
        return values, np.zeros(len(values), bool)

    def _check_params(self) -> None:
        checked(type(self), self.get_params(deep=False), f"{type(self).__name__}.")

    def _inputs(self, X: ArrayLike) -> Floats:
        if self._needs_no_conversion(X):  # scikit-learn's checks take longer than most features
            return np.asarray(X)
        check_is_fitted(self)
        return validate_data(self, X, dtype=np.float64, reset=False)

    def _needs_no_conversion(self, X: ArrayLike) -> bool:
        return (
            type(X) is np.ndarray
            and X.dtype == np.float64
            and X.shape[1:] == (getattr(self, "n_features_in_", None),)
            and not hasattr(self, "feature_names_in_")
            and bool(X.size and np.isfinite(X).all())
        )


class Features(TransformerMixin, _Part):
    """Turns each beat's window into a row of numbers.

    A subclass writes `extract`, and `learn`, `operations` and `c_code` where it has them.

    To work from a patient's normal beats alone, features are fitted on training patients with
    `fit_patients`, and then `personalised` with this patient's template beats. Neither needs
    writing. Set `learns_template` if the output is already a comparison with a template that
    `learn` makes from the normal beats.

    Examples
    --------
    >>> class Height(Features):
    ...     def extract(self, windows):
    ...         return np.ptp(windows, axis=1, keepdims=True)
    >>> Height().fit([[0, 1], [0, 5]], [0, 1]).transform([[2, 9]]).tolist()
    [[7.0]]
    """

    learns_template = False

    # Whether `extract` takes its rows for successive heartbeats, and so may adapt as it goes. It is
    # then given every sensed beat, with the interval before it.
    follows_beats = False

    # Whether a classifier that does not take fixed point is handed this part's C as floats.
    gives_fractions = False

    @property
    def gives_single_score(self) -> bool:
        """Whether the output is known, before fitting, to be one column."""
        return False

    def inputs(self, beats: SensedBeats) -> NDArray[Any]:
        """What these features read of each beat, as one row: by default, its window.

        Features that follow the beats also read the interval in ms, as their C does.
        """
        if self.follows_beats:
            return np.column_stack([beats.windows, beats.intervals_ms.astype(np.int16)])
        return beats.windows

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        windows, abnormal = self._fit_inputs(X, y)
        self.check_window(windows.shape[1])
        self.learn(windows, abnormal)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        return self.extract(self._inputs(X))

    def learn(self, windows: Floats, abnormal: Bools) -> None:
        """Set the fitted attributes, whose names end in an underscore."""

    def extract(self, windows: Floats) -> Floats:
        """A row of features for each window."""
        raise NotImplementedError

    def fit_patients(self, records: Sequence[TrainingRecord]) -> Self:
        """Fit whatever is the same for every patient."""
        windows, abnormal = pooled(records)
        self.abnormal_of_others_ = windows[evenly_spread(np.flatnonzero(abnormal), _EXAMPLES)]
        return self.fit(windows, abnormal.astype(np.int64))

    def personalised(self, template_beats: Floats) -> "Features | None":
        """After `fit_patients`: these features for the patient who has these normal beats.

        None leaves it to the method, which takes each feature's deviation from those beats'.
        """
        if not self.learns_template:
            return None
        windows = np.concatenate([template_beats, self.abnormal_of_others_])
        return clone(self).fit(windows, np.arange(len(windows)) >= len(template_beats))

    def stricter(self) -> "Features | None":
        """Of fitted features that hold their own threshold: with that one step lower."""
        return None

    def without_timing(self) -> "Features | None":
        """Of fitted features that read the intervals: as they would have been fitted without."""
        return None

    def operations(self, columns: Sequence[int] | None = None) -> Operations | None:
        """The cost of the given columns (by default all) for one beat; None if unknown."""
        return None

    def paper_operations(self, columns: Sequence[int] | None = None) -> Operations | None:
        """As the method's paper counts them, where its C does other work."""
        return self.operations(columns)

    def c_code(self, columns: Sequence[int]) -> FeatureCode | None:
        """The C that extracts the given columns; None if there is none."""
        return None

    def learning_c_code(self, columns: Sequence[int]) -> FeatureCode | None:
        """Of personalised features: C that also repeats `personalised` on the device.

        It adds `static void learn(const int16_t *window, int shot)`, which is called for each
        `shot` from 0 to `EGM_SHOTS` − 1. Until then, it has this patient's template.
        """
        return None

    def check_window(self, samples: int) -> None:
        """Raise ConfigError if a window of this length, margins included, cannot work."""

    def feeding(self, single_score: bool) -> Self:
        """These features as set up for a classifier that takes one score, or a vector."""
        return self


class Classifier(ClassifierMixin, _Part):
    """Turns each beat's features into a score, which is abnormal above 0.

    A subclass writes `learn` and `decide`, and `operations` and `c_code` where it has them.

    Examples
    --------
    >>> class AboveAllNormal(Classifier):
    ...     def learn(self, features, abnormal):
    ...         self.highest_ = features[~abnormal, 0].max()
    ...
    ...     def decide(self, features):
    ...         return features[:, 0] - self.highest_
    >>> AboveAllNormal().fit([[1], [2], [8]], [0, 0, 1]).predict([[1.5], [3]]).tolist()
    [0, 1]
    """

    takes_single_score = False
    takes_fixed_point = False  # whether `c_code` heeds the features' `c_type` and `unit`

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, abnormal = self._fit_inputs(X, y)
        self.classes_ = np.array([0, 1])
        self.learn(features, abnormal)
        return self

    def check_settings(self) -> None:
        """Raise ConfigError, before any work, if the settings cannot work."""

    def decision_function(self, X: ArrayLike) -> Floats:
        return self.decide(self._inputs(X))

    def predict(self, X: ArrayLike) -> Ints:
        return (self.decision_function(X) > 0).astype(np.int64)

    def learn(self, features: Floats, abnormal: Bools) -> None:
        """Set the fitted attributes, whose names end in an underscore."""
        raise NotImplementedError

    def decide(self, features: Floats) -> Floats:
        """A score for each beat; above 0 is abnormal."""
        raise NotImplementedError

    def operations(self) -> Operations | None:
        """The cost of one decision; None if unknown."""
        return None

    def c_code(self, features: FeatureCode) -> str | None:
        """C that defines `static int decide(const feature_t *features)`; None if there is none.

        It is given the `FEATURES` columns of `columns_used`, and returns 1 for abnormal.
        """
        return None

    def with_scores_raised(self, amount: float) -> "Classifier | None":
        """A fitted copy whose threshold has moved, in Python and in C; None if it cannot."""
        return None

    def columns_used(self) -> Sequence[int] | None:
        """The features that a decision reads; None for all."""
        return None

    def diagnose(self, features: Floats) -> dict[str, float]:
        """Metrics of the test beats that belong beside the accuracy."""
        return {}
