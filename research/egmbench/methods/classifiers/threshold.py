"""One feature against one threshold, both chosen by the ROC curve (De Voir 2005)."""

import math
from copy import copy
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from egmbench.arrays import Bools, Floats, Ints
from egmbench.device.operations import Operations
from egmbench.errors import ConfigError
from egmbench.methods.base import Classifier
from egmbench.methods.bootstrap import lower_limit
from egmbench.methods.c.code import FeatureCode, render
from egmbench.settings import Finite, Natural, Positive


@dataclass(eq=False, repr=False)
class Threshold(Classifier):
    """Picks the column with the highest AUC, or the highest accuracy on the validation beats.

    A tie goes to the last column, which the LWT computes first. Without both classes among the
    validation beats the AUC decides, and `selected_by_` says so. The `resamples` only say how
    sure each column's AUC and threshold are; they change no decision.

    With a `nominal` threshold nothing is fitted: the one column is a match, abnormal below it.
    With `normal_slack`, the normal beats alone set that threshold (Throne et al. 1989): it lies
    that many times as far below 1 as the worst of their matches.

    Parameters
    ----------
    selection : {"auc", "confirmation"}
        Whether the fitting beats' AUC or the validation beats' accuracy picks the column.
    resamples : int
        The number of bootstrap samples; 0 for none.
    random_state : int, optional
        Seeds the bootstrap.
    nominal : float, optional
        A fixed threshold for a match score, such as 0.7.
    normal_slack : float, optional
        Sets the threshold of a match score from the normal beats alone.

    Examples
    --------
    >>> features, abnormal = [[1, 0], [2, 1], [8, 9], [9, 7]], [0, 0, 1, 1]
    >>> Threshold(resamples=0).fit(features, abnormal).predict([[1, 1], [9, 8]]).tolist()
    [0, 1]
    """

    selection: Literal["auc", "confirmation"] = "auc"
    resamples: Natural = 1000
    random_state: Natural | None = None
    nominal: Finite | None = None
    normal_slack: Positive | None = None

    takes_single_score = True
    takes_fixed_point = True

    def fit(
        self, X: ArrayLike, y: ArrayLike, confirmation: tuple[ArrayLike, ArrayLike] | None = None
    ) -> Self:
        super().fit(X, y)
        if self.selection == "confirmation" and confirmation is not None and self._by_roc:
            abnormal = np.asarray(confirmation[1]).astype(bool)
            if abnormal.any() and not abnormal.all():
                correct = self.correct_by_column(self._inputs(confirmation[0]), abnormal)
                self.column_ = _last_best(correct)
                self.selected_by_ = "confirmation"
        return self

    def fit_normal(self, X: ArrayLike) -> Self:
        """With `nominal` or `normal_slack`: fit on normal beats alone, which give no AUC."""
        self.classes_ = np.array([0, 1])
        self._set_level(self._normal_inputs(X)[0])
        return self

    def _set_level(self, normal: Floats) -> None:
        self.check_nominal(normal.shape[1] == 1)
        level, self.selected_by_ = self.nominal, "nominal"
        if self.normal_slack is not None:
            level, self.selected_by_ = 1 - self.normal_slack * (1 - normal.min()), "normal_slack"
        self.sides_, self.thresholds_ = np.array([-1]), np.array([level], dtype=np.float64)
        self.column_ = 0
        self.uncertainty_: dict[str, Floats] = {}

    @property
    def _by_roc(self) -> bool:
        return self.nominal is None and self.normal_slack is None

    def check_nominal(self, single_score: bool) -> None:
        for key, value in (("nominal", self.nominal), ("normal_slack", self.normal_slack)):
            if value is not None and not single_score:
                raise ConfigError(
                    f"classifier.{key}={value:g} needs features that give one match score. "
                    f"Set classifier.{key}=null to fit a threshold."
                )

    def learn(self, features: Floats, abnormal: Bools) -> None:
        from egmbench.methods.classifiers.roc import bootstrap_roc, roc

        if not self._by_roc:
            self._set_level(features[~abnormal])
            self.aucs_ = roc(-features, abnormal)[0]
            return
        self.uncertainty_ = {}
        self.sides_ = np.where(roc(features, abnormal)[0] < 0.5, -1, 1)
        oriented = features * self.sides_
        self.aucs_, thresholds = roc(oriented, abnormal)
        self.thresholds_ = thresholds * self.sides_
        self.column_, self.selected_by_ = _last_best(self.aucs_), "auc"
        if self.resamples > 1:
            rng = np.random.default_rng(self.random_state)
            aucs, thresholds = bootstrap_roc(oriented, abnormal, self.resamples, rng)
            self.uncertainty_ = {
                "column_auc_lcls": lower_limit(self.aucs_, aucs),
                "column_threshold_sds": thresholds.std(axis=1, ddof=1),
            }

    def decide(self, features: Floats) -> Floats:
        at = self.column_
        return self.sides_[at] * (features[:, at] - self.thresholds_[at])

    def correct_by_column(self, features: Floats, abnormal: Bools) -> Ints:
        """How many of the beats each column would get right at its own threshold."""
        called = self.sides_ * (features - self.thresholds_) > 0
        return (called == abnormal[:, None]).sum(axis=0)

    def columns_used(self) -> list[int]:
        return [self.column_]

    def with_scores_raised(self, amount: float) -> Self:
        moved = copy(self)
        moved.thresholds_ = self.thresholds_.copy()
        moved.thresholds_[self.column_] -= self.sides_[self.column_] * amount
        return moved

    def operations(self) -> Operations:
        return Operations(compare=1)

    def c_code(self, features: FeatureCode) -> str:
        above = self.sides_[self.column_] > 0
        threshold = self.thresholds_[self.column_] / features.unit
        if features.c_type != "float":
            limit = 2**31 - 2 if features.c_type == "int32_t" else 2**63 - 2
            whole = math.floor(threshold) if above else math.ceil(threshold)
            threshold = max(-limit, min(whole, limit))
        return render("threshold.c", above=above, threshold=threshold)

    def learned(self) -> dict[str, Any]:
        return {
            "column": self.column_,
            "threshold": float(self.thresholds_[self.column_]),
            "abnormal_side": "above" if self.sides_[self.column_] > 0 else "below",
            "selected_by": self.selected_by_,
            **({"column_aucs": self.aucs_} if hasattr(self, "aucs_") else {}),
            **self.uncertainty_,
        }


def _last_best(merits: Floats | Ints) -> int:
    return int(np.flatnonzero(merits == merits.max())[-1])
