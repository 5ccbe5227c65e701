"""Features and a classifier as one estimator that scores a beat and states its cost."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from egmbench.arrays import Floats, Ints
from egmbench.device.operations import Operations
from egmbench.errors import ConfigError, one_line
from egmbench.hashing import derive_seed
from egmbench.methods.base import Classifier, Features
from egmbench.methods.c.code import NotExportable
from egmbench.methods.classifiers.threshold import Threshold
from egmbench.methods.deviation import Deviation
from egmbench.methods.estimators import check_classifier, is_novelty_detector, scores_of, steps_of
from egmbench.methods.from_file import AsGiven, ScoresFromFile
from egmbench.methods.training import TrainingRecord, pooled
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

    # Added to the scores of a classifier that cannot move its own threshold.
    raised_by_ = 0.0
    # Where a step is not ours: what stands in for it on a device, or else why nothing can.
    conversion_ = cast("Conversion | None", None)
    not_converted_ = ""

    @property
    def margin(self) -> int:
        """The samples that the features need on each side of the front end's window."""
        return int(getattr(self.features, "max_shift", 0))

    @property
    def follows_beats(self) -> bool:
        return bool(getattr(self.features, "follows_beats", False))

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

    def _start(self, samples: int) -> None:
        check_classifier(self.classifier)
        self.features_: Any = clone(self.features)
        self.classifier_: Any = clone(self.classifier)
        if isinstance(self.features_, Features):
            single_score = getattr(self.classifier_, "takes_single_score", False)
            self.features_ = self.features_.feeding(single_score)
        self.classes_ = np.array([0, 1])
        self.n_features_in_ = samples

    def fit(
        self, X: ArrayLike, y: ArrayLike, confirmation: tuple[ArrayLike, ArrayLike] | None = None
    ) -> Self:
        """`confirmation` holds the validation beats and their classes, for choices only."""
        windows, labels = _as_floats(X), np.asarray(y).astype(np.int64)
        self._start(windows.shape[1])
        self.features_.fit(_fresh(windows), labels)
        extras = {}
        if confirmation is not None and has_fit_parameter(self.classifier_, "confirmation"):
            extras["confirmation"] = (self._features(confirmation[0]), confirmation[1])
        if is_novelty_detector(self.classifier):
            windows = windows[labels == 0]
            self.classifier_.fit(_fresh(rows := self._features(windows)))
        else:
            self.classifier_.fit(_fresh(rows := self._features(windows)), labels, **extras)
        return self._converted(windows, rows)

    def fit_patients(self, records: Sequence[TrainingRecord]) -> Self:
        """Fit on training patients, each seen as a later one will be: through their template.

        A novelty detector waits for the patient's own normal beats, and needs no deviations.
        """
        windows, abnormal = pooled(records)
        labels, novelty = abnormal.astype(np.int64), is_novelty_detector(self.classifier)
        self._start(windows.shape[1])
        if isinstance(self.features_, Features):
            own = self.features_.fit_patients(records).personalised(records[0].template_beats)
        else:
            own = None
            self.features_.fit(_fresh(windows), labels)
        if novelty:
            return self
        if own is None:
            self.features_ = Deviation(self.features_).fit_patients(records)
        rows = np.concatenate([self._for(each)._labelled(each) for each in records])
        self.classifier_.fit(_fresh(rows), labels)
        return self._converted(windows, rows)

    def personalised(self, template_beats: ArrayLike) -> Self:
        """After `fit_patients`: the method for the patient who has these normal beats."""
        beats = _as_floats(template_beats)
        own = self._with_template(beats)
        if is_novelty_detector(self.classifier):  # no device could fit it anew, so it has no shots
            return own._converted(beats, own._features(beats))
        own.shots_ = beats
        return own

    def training_scores(self, records: Sequence[TrainingRecord]) -> Floats:
        """Of the records' labelled beats, in the order of `pooled`."""
        methods = map(self._for, records)
        return np.concatenate(
            [own._scores(own._labelled(each)) for own, each in zip(methods, records, strict=True)]
        )

    def at_sensitivity(self, share: float, records: Sequence[TrainingRecord]) -> Self:
        """With the threshold moved, if need be, until it finds `share` of these abnormal beats."""
        abnormal, moved = pooled(records)[1], copy(self)
        needed = math.ceil(round(share * abnormal.sum(), 9))
        while np.count_nonzero((scores := moved.training_scores(records))[abnormal] > 0) < needed:
            features = moved.features_
            if not isinstance(features, Features) or (stricter := features.stricter()) is None:
                last_found = np.sort(scores[abnormal])[-needed]
                return moved._with_scores_raised(-_just_below(last_found, scores))
            moved.features_ = stricter
        return moved

    def without_timing(self) -> Self | None:
        """None for a fitted method that reads no timing."""
        features = self.features_
        if not isinstance(features, Features) or (untimed := features.without_timing()) is None:
            return None
        other = copy(self)
        other.features_ = untimed
        return other

    def decision_function(self, X: ArrayLike) -> Floats:
        return self._scores(self._features(X))

    def predict(self, X: ArrayLike) -> Ints:
        return (self.decision_function(X) > 0).astype(np.int64)

    def assess(self, X: ArrayLike) -> tuple[Floats, Ints, dict[str, float]]:
        """Scores, decisions and the classifier's diagnostics, from one pass over the features."""
        features = self._features(X)
        ours = isinstance(self.classifier_, Classifier)
        diagnostics = self.classifier_.diagnose(features) if ours else {}
        scores = self._scores(features)
        return scores, (scores > 0).astype(np.int64), diagnostics

    @property
    def is_converted(self) -> bool:
        """Whether the C is read from a scikit-learn or torch model, and not written for it."""
        return self.conversion_ is not None or hasattr(self.classifier_, "not_converted_")

    def on_device(self) -> Self:
        """The fitted method in parts that can state their cost and C.

        Raises NotExportable, which names the step, if one could not be converted.
        """
        if reason := self._why_not_converted():
            raise NotExportable(reason)
        if (conversion := self.conversion_) is None:
            return self
        own = copy(self)
        own.features_, own.classifier_ = conversion.features(self.features_), conversion.classifier
        own.conversion_, own.raised_by_ = None, 0.0
        amount = conversion.in_own_scores(self.raised_by_)
        return own._with_scores_raised(amount) if amount else own

    def operations(self) -> Operations | None:
        """The implant's work on one beat; None if that of either part is not known."""
        check_is_fitted(self)
        if self._why_not_converted():
            return None
        own = self.on_device()
        if not (isinstance(own.features_, Features) and isinstance(own.classifier_, Classifier)):
            return None
        extraction = own.features_.operations(own.classifier_.columns_used())
        decision = own.classifier_.operations()
        return None if extraction is None or decision is None else extraction + decision

    def learned(self) -> dict[str, Any]:
        """What the parts fitted and, under `not_converted`, any step that leaves the cost open."""
        found: dict[str, Any] = {}
        for part in (self.features_, self.classifier_):
            if isinstance(part, Features | Classifier):
                found |= part.learned()
        if "column" in found and "column_names" in found:
            found["selected_feature"] = found["column_names"][found["column"]]
        if reason := self._why_not_converted():
            found["not_converted"] = reason
        return found

    def _converted(self, windows: Floats, rows: Any) -> Self:
        """`rows` are the features that the classifier has just been fitted on."""
        features = self.features_
        inner = features.features if isinstance(features, Deviation) else features
        self.conversion_, self.not_converted_ = None, ""
        if isinstance(inner, Features) and isinstance(self.classifier_, Classifier):
            return self
        from egmbench.methods.converted.conversion import conversion_of  # slow to import

        try:
            self.conversion_ = conversion_of(features, self.classifier_, windows, rows)
        except NotExportable as error:
            self.not_converted_ = str(error)
        except Exception as error:  # whatever a user's model holds, its accuracy is still wanted
            name = type(steps_of(self.classifier_)[-1]).__name__
            self.not_converted_ = f"{name} could not be converted to C ({one_line(error)})."
        return self

    def _why_not_converted(self) -> str:
        last = self.conversion_.classifier if self.conversion_ else self.classifier_
        return self.not_converted_ or getattr(last, "not_converted_", "")

    def _with_scores_raised(self, amount: float) -> Self:
        moved, ours = copy(self), isinstance(self.classifier_, Classifier)
        if ours and (classifier := self.classifier_.with_scores_raised(amount)) is not None:
            moved.classifier_ = classifier
        else:
            moved.raised_by_ = self.raised_by_ + amount
        return moved

    def _with_template(self, beats: Floats) -> Self:
        own = copy(self)
        if isinstance(self.features_, Features):
            own.features_ = self.features_.personalised(beats) or self.features_
        if is_novelty_detector(self.classifier):
            own.classifier_ = clone(self.classifier).fit(_fresh(own._features(beats)))
        return own

    def _for(self, record: TrainingRecord) -> Self:
        """As a training record's patient has it: through their template, if there is one."""
        return self._with_template(record.template_beats) if len(record.template_beats) else self

    def _labelled(self, record: TrainingRecord) -> Any:
        """The features of a record's labelled beats."""
        if self.follows_beats:
            return self._features(record.sensed)[record.at]
        return self._features(record.labelled)

    def _features(self, X: ArrayLike) -> Any:
        check_is_fitted(self)
        ours = isinstance(self.features_, Features)
        return self.features_.transform(_as_floats(X) if ours else np.array(X, dtype=np.float64))

    def _scores(self, features: Any) -> Floats:
        classifier = self.classifier_
        if isinstance(classifier, Classifier) and type(classifier).predict is Classifier.predict:
            return _as_floats(classifier.decision_function(features)) + self.raised_by_
        return scores_of(classifier, features) + self.raised_by_


def _just_below(score: float, scores: Floats) -> float:
    """Halfway to the next lower score, so that rounding cannot undo the move."""
    lower = scores[scores < score]
    return float((score + lower.max()) / 2 if len(lower) else score - 1e-3 * (np.ptp(scores) or 1))


def _fresh(values: Any) -> Any:
    """A copy, since a step such as StandardScaler(copy=False) overwrites what it is given."""
    return values.copy()


def _as_floats(values: ArrayLike) -> Floats:
    # ADC counts are 16-bit, and would overflow in a user's own arithmetic.
    return np.asarray(values, dtype=np.float64)
