"""The protocols under which a method is fitted on other patients."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from egmbench.errors import ConfigError
from egmbench.evaluation.protocols import NO_BEATS, Protocol, Sensitivity, Split
from egmbench.methods.base import Features
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord, pooled
from egmbench.sensing.events import Events
from egmbench.settings import Count

BY_DATABASE = "database"


@dataclass(frozen=True, kw_only=True)
class AcrossPatients(Protocol):
    """The patients are assigned to `folds` groups. Each is tested after a fit on the others.

    With `folds="database"`, each member of a pool is one group.
    """

    folds: Annotated[int, Field(ge=2)] | Literal["database"] = 5
    sensitivity: Sensitivity | None = None

    @abstractmethod
    def fit(self, method: Method, training: Sequence[TrainingRecord]) -> Method:
        """What is the same for every patient of a fold."""

    @abstractmethod
    def personalised(self, fitted: Method, template_beats: ArrayLike) -> Method:
        """The method as one patient has it."""

    @property
    def fewest_abnormal_fit_beats(self) -> int:
        return 0

    def _advice(self, events: Events) -> str:
        return ""


@dataclass(frozen=True, kw_only=True)
class NormalOnly(AcrossPatients):
    """The patient gives the first `shots` normal beats, and is tested on every later beat."""

    shots: Count = 16

    rule = "tests only on those that come after the template, which is the first normal beats"

    @property
    def fewest_fit_beats(self) -> int:
        return self.shots

    def divide(self, events: Events, duration_s: float) -> Split:
        template = np.flatnonzero(~events.abnormal)[: self.shots]
        later = events.times_s > events.times_s[template].max(initial=-np.inf)
        return Split(template, NO_BEATS, np.flatnonzero(later))

    def check(self, method: Method) -> None:
        features = method.features
        compares = isinstance(features, Features) and (
            features.learns_template or type(features).personalised is not Features.personalised
        )
        if getattr(method.classifier, "nominal", None) is not None and not compares:
            raise ConfigError(
                f"Under normal_only, the output of {type(features).__name__} is replaced by its "
                "deviation from the patient's normal beats, so classifier.nominal has no meaning. "
                "Set it to null, or give the class learns_template = True."
            )

    def fit(self, method: Method, training: Sequence[TrainingRecord]) -> Method:
        return method.fit_patients(training)

    def personalised(self, fitted: Method, template_beats: ArrayLike) -> Method:
        return fitted.personalised(template_beats)


@dataclass(frozen=True, kw_only=True)
class OtherPatients(AcrossPatients):
    """The patient gives nothing, and is tested on every beat."""

    @property
    def fewest_fit_beats(self) -> int:
        return 0

    def divide(self, events: Events, duration_s: float) -> Split:
        return Split(NO_BEATS, NO_BEATS, np.arange(len(events.times_s)))

    def fit(self, method: Method, training: Sequence[TrainingRecord]) -> Method:
        return method.fit(*pooled(training))

    def personalised(self, fitted: Method, template_beats: ArrayLike) -> Method:
        return fitted
