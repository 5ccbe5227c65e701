"""Features and a classifier as one estimator that scores a beat and states its cost."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted

from egmbench.arrays import Floats, Ints
from egmbench.device.operations import Operations
from egmbench.errors import ConfigError
from egmbench.hashing import derive_seed
from egmbench.methods import fitting, on_device, operating_point
from egmbench.methods.base import Classifier, Features
from egmbench.methods.classifiers.threshold import Threshold
from egmbench.methods.estimators import check_classifier, is_novelty_detector, steps_of
from egmbench.methods.features.templates import TemplateMatch
from egmbench.methods.from_file import AsGiven, ScoresFromFile
from egmbench.methods.parts import Parts, as_floats
from egmbench.methods.raised import Raised
from egmbench.methods.training import TrainingRecord
from egmbench.sensing.sensed_beats import SensedBeats

if TYPE_CHECKING:
    from egmbench.methods.converted.conversion import Conversion


@dataclass(eq=False, repr=False)
class Method(ClassifierMixin, BaseEstimator):
    """Features and a classifier, as one scikit-learn estimator that also states its cost.

    Class 0 is normal and class 1 is abnormal. A beat is called abnormal if its score is above 0.
    Common scikit-learn steps are converted, and so get a cost and C like our own.

    Parameters
    ----------
    features : Features or scikit-learn transformer
        Turns each window of samples into a row of features.
    classifier : Classifier or scikit-learn estimator
        A classifier or a pipeline. A regressor calls a beat abnormal above 0.5. A novelty detector
        is fitted on the normal beats alone.

    Examples
    --------
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn.preprocessing import StandardScaler
    >>> method = Method(StandardScaler(), LogisticRegression()).fit([[9, 1], [2, 8]], [0, 1])
    >>> method.predict([[1, 9]]).tolist(), method.operations().multiply
    ([1], 2)
    """

    features: Any
    classifier: Any

    # As in `Parts`. A model that the first release saved has neither.
    conversion_ = cast("Conversion | None", None)
    not_converted_ = ""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Models that earlier releases saved hold a moved threshold as `raised_by_`."""
        state = dict(state)
        if amount := state.pop("raised_by_", 0.0):
            state["classifier_"] = Raised(state["classifier_"], amount)
        super().__setstate__(state)

    @property
    def margin(self) -> int:
        """The samples that the features need on each side of the front end's window."""
        return int(getattr(self.features, "max_shift", 0))

    @property
    def follows_beats(self) -> bool:
        return bool(getattr(self.features, "follows_beats", False))

    @property
    def needs_training(self) -> bool:
        """False for a template match with a fixed threshold, which `from_template` can fit."""
        fixed = isinstance(self.classifier, Threshold) and self.classifier.nominal is not None
        return not (fixed and isinstance(self.features, TemplateMatch))

    @property
    def scores_file(self) -> ScoresFromFile | None:
        """Of a method whose scores were made elsewhere, and which is therefore never fitted."""
        return self.features if isinstance(self.features, ScoresFromFile) else None

    def as_given(self) -> Self:
        """With a `scores_file`: ready to score. Its parts learn nothing from the two rows."""
        return clone(self).fit([[-1], [1]], [0, 1])

    def inputs(self, beats: SensedBeats) -> NDArray[Any]:
        """The `X` of `fit` and `predict` for these beats: for most methods, their windows."""
        return self.features.inputs(beats) if isinstance(self.features, Features) else beats.windows

    def check(self, samples: int) -> None:
        """Refuse parts that cannot work together on a window of `samples` plus the margins."""
        check_classifier(self.classifier)
        for key, needs in (("features", "transform"), ("classifier", "predict")):
            part = getattr(self, key)
            if not all(hasattr(part, name) for name in ("get_params", "fit", needs)):
                raise ConfigError(
                    f"{type(part).__name__} cannot be the {key}. "
                    f"Set {key}._target_ to a scikit-learn estimator with fit and {needs}."
                )
        if self.scores_file and not isinstance(self.classifier, AsGiven):
            raise ConfigError("Scores from a file are taken as they are. Leave out the classifier.")
        for step in steps_of(self.classifier):
            if isinstance(step, Classifier):
                step.check_settings()
        if isinstance(self.features, Features):
            self.features.check_window(samples + 2 * self.margin)
            if isinstance(self.classifier, Threshold):
                self.classifier.check_nominal(self.features.gives_single_score)

    def seeded(self, seed: int) -> Self:
        """An unfitted copy in which every unset `random_state` has its own seed."""
        seeds = {
            name: derive_seed(seed, name)
            for name, value in self.get_params().items()
            if name.endswith("__random_state") and value is None
        }
        return clone(self).set_params(**seeds)

    def fit(
        self, X: ArrayLike, y: ArrayLike, confirmation: tuple[ArrayLike, ArrayLike] | None = None
    ) -> Self:
        """`confirmation` holds the validation beats and their classes, for choices only."""
        windows, labels = as_floats(X), np.asarray(y).astype(np.int64)
        parts = fitting.on_beats(self._fresh_parts(), windows, labels, confirmation)
        return self._take(parts, windows.shape[1])

    def fit_patients(self, records: Sequence[TrainingRecord]) -> Self:
        """Fit whatever is the same for every patient. `personalised` does the rest."""
        parts = fitting.on_patients(self._fresh_parts(), records)
        return self._take(parts, records[0].sensed.shape[1])

    def personalised(self, template_beats: ArrayLike) -> Self:
        """After `fit_patients`: the method for the patient who has these normal beats."""
        beats = as_floats(template_beats)
        own = self._having(fitting.personalised(self._parts(), beats))
        if not is_novelty_detector(self.classifier):  # no device could fit that anew
            own.shots_ = beats
        return own

    def from_template(self, template_beats: ArrayLike) -> Self:
        """Unless it `needs_training`: a copy for the patient who has these normal beats."""
        if self.needs_training:
            raise ConfigError(
                "This method needs abnormal beats to fit on. Only a template match with a fixed "
                "threshold needs none: try method=cwa classifier.nominal=0.95."
            )
        own, beats = self.seeded(0), as_floats(template_beats)
        own.shots_ = beats
        return own._take(fitting.on_template(own._fresh_parts(), beats), beats.shape[1])

    def training_scores(self, records: Sequence[TrainingRecord]) -> Floats:
        """Of the records' labelled beats, in the order of `pooled`."""
        return fitting.training_scores(self._parts(), records)

    def at_sensitivity(self, share: float, records: Sequence[TrainingRecord]) -> Self:
        """With the threshold moved, if need be, until it finds `share` of these abnormal beats."""
        return self._having(operating_point.at_sensitivity(self._parts(), share, records))

    def without_timing(self) -> Self | None:
        """None for a fitted method that reads no timing."""
        features = self.features_
        if not isinstance(features, Features) or (untimed := features.without_timing()) is None:
            return None
        return self._having(replace(self._parts(), features=untimed))

    def decision_function(self, X: ArrayLike) -> Floats:
        parts = self._parts()
        return parts.scores(parts.rows(X))

    def predict(self, X: ArrayLike) -> Ints:
        return (self.decision_function(X) > 0).astype(np.int64)

    def assess(self, X: ArrayLike) -> tuple[Floats, Ints, dict[str, float]]:
        """Scores, decisions and the classifier's diagnostics, from one pass over the features."""
        parts = self._parts()
        rows = parts.rows(X)
        diagnostics, scores = parts.diagnose(rows), parts.scores(rows)
        return scores, (scores > 0).astype(np.int64), diagnostics

    @property
    def is_converted(self) -> bool:
        return on_device.is_converted(self._parts())

    def on_device(self) -> Self:
        """In parts that can state their cost and C. Raises NotExportable, with the reason."""
        return self._having(on_device.restated(self._parts()))

    def operations(self) -> Operations | None:
        """The implant's work on one beat; None if that of either part is not known."""
        return on_device.operations(self._parts())

    def learned(self) -> dict[str, Any]:
        """What the parts fitted and, under `not_converted`, any step that leaves the cost open."""
        parts = self._parts()
        reason = on_device.why_not_converted(parts)
        return parts.learned() | ({"not_converted": reason} if reason else {})

    def _fresh_parts(self) -> Parts:
        return fitting.fresh_parts(self.features, self.classifier)

    def _parts(self) -> Parts:
        check_is_fitted(self)
        return Parts(self.features_, self.classifier_, self.conversion_, self.not_converted_)

    def _having(self, parts: Parts) -> Self:
        return copy(self)._take(parts, self.n_features_in_)

    def _take(self, parts: Parts, samples: int) -> Self:
        self.features_: Any = parts.features
        self.classifier_: Any = parts.classifier
        self.conversion_, self.not_converted_ = parts.conversion, parts.not_converted
        self.classes_, self.n_features_in_ = np.array([0, 1]), samples
        return self
