"""A method's fitted features and classifier, which together score a beat."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from egmbench.arrays import Floats
from egmbench.methods.base import Classifier, Features
from egmbench.methods.raised import classifier_scores, unraised

if TYPE_CHECKING:
    from egmbench.methods.converted.conversion import Conversion


@dataclass(frozen=True, eq=False)
class Parts:
    """For steps that are not ours, `conversion` stands in, or `not_converted` says why not."""

    features: Any
    classifier: Any
    conversion: "Conversion | None" = None
    not_converted: str = ""

    @property
    def plain_classifier(self) -> Any:
        """Without the wrapper that may have moved its threshold."""
        return unraised(self.classifier)[0]

    def rows(self, X: ArrayLike) -> Any:
        """The features of these beats."""
        ours = isinstance(self.features, Features)
        return self.features.transform(as_floats(X) if ours else np.array(X, dtype=np.float64))

    def scores(self, rows: Any) -> Floats:
        return classifier_scores(self.classifier, rows) + 0.0  # so that no table shows -0

    def diagnose(self, rows: Any) -> dict[str, float]:
        classifier = self.plain_classifier
        return classifier.diagnose(rows) if isinstance(classifier, Classifier) else {}

    def learned(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for part in (self.features, self.plain_classifier):
            if isinstance(part, Features | Classifier):
                found |= part.learned()
        if "column" in found and "column_names" in found:
            found["selected_feature"] = found["column_names"][found["column"]]
        return found


def as_floats(values: ArrayLike) -> Floats:
    # ADC counts are 16-bit, and would overflow in a user's own arithmetic.
    return np.asarray(values, dtype=np.float64)
