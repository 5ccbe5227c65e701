"""A fitted classifier's scores, and the same classifier with its threshold moved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np

from egmbench.arrays import Floats
from egmbench.device.operations import Operations
from egmbench.methods.base import Classifier
from egmbench.methods.c.code import FeatureCode, NotExportable
from egmbench.methods.estimators import scores_of


def classifier_scores(classifier: Any, features: Any) -> Floats:
    """Of one of ours, or of any scikit-learn estimator."""
    if isinstance(classifier, Classifier) and type(classifier).predict is Classifier.predict:
        return np.asarray(classifier.decision_function(features), dtype=np.float64)
    return scores_of(classifier, features)


def raised(classifier: Any, amount: float) -> Any:
    """The fitted classifier with `amount` added to every score."""
    if not amount:
        return classifier
    moved = classifier.with_scores_raised(amount) if isinstance(classifier, Classifier) else None
    return Raised(classifier, amount) if moved is None else moved


def unraised(classifier: Any) -> tuple[Any, float]:
    """The classifier inside a `Raised`, and the amount. Any other is given back, with 0."""
    if isinstance(classifier, Raised):
        return classifier.classifier, classifier.amount
    return classifier, 0.0


@dataclass(eq=False, repr=False)
class Raised(Classifier):
    """Gives `with_scores_raised` to a fitted classifier that lacks it.

    The cost and the columns are those of a classifier of ours, so convert any other first.
    """

    classifier: Any
    amount: float

    def decision_function(self, X: Any) -> Floats:
        return classifier_scores(self.classifier, X) + self.amount

    def with_scores_raised(self, amount: float) -> Self:
        return replace(self, amount=self.amount + amount)

    def operations(self) -> Operations | None:
        return self.classifier.operations()

    def columns_used(self) -> Sequence[int] | None:
        return self.classifier.columns_used()

    def c_code(self, features: FeatureCode) -> NoReturn:
        raise NotExportable(
            f"protocol.sensitivity moved the threshold of {type(self.classifier).__name__}, and "
            "its C cannot follow. Give the class a with_scores_raised method, or leave that "
            "setting out."
        )
