"""A channel: a detector and a method, whose calls come from the past and from no label."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from egmbench.arrays import Floats
from egmbench.errors import ConfigError, EgmbenchError
from egmbench.evaluation.episodes.record import SensedChannel
from egmbench.evaluation.episodes.renewing import Renewing
from egmbench.evaluation.folds import FittedFold, NoTrainingPatients
from egmbench.evaluation.results import Calls
from egmbench.methods.method import Method
from egmbench.sensing.alignment import disagreement
from egmbench.sensing.frontend import Frontend, aligned
from egmbench.therapy.blanking import Blanking
from egmbench.therapy.renewal import TemplateKeeper
from egmbench.therapy.template import (
    FirstTemplate,
    RenewedTemplate,
    TemplatePolicy,
    template_beats,
)

# Each threshold finds this share of the training patients' abnormal beats: a device could set it.
SENSITIVITIES = (0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.98, 0.99, 1.0)
_CHECKED_BEATS = 32


@dataclass(frozen=True, eq=False)
class Reading:
    """`method` is as this patient has it; None without a template."""

    calls: Calls
    method: Method | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ShapeReader:
    """A method behind its front end. The `policy` says which `shots` beats make its template."""

    frontend: Frontend
    method: Method
    shots: int
    slower_than_us: float = 0
    policy: TemplatePolicy = field(default_factory=FirstTemplate)

    def __post_init__(self) -> None:
        _check_causal(self.frontend, "another frontend")
        for part in (self.method.features, self.method.classifier):
            _check_causal(part, "another method, or score this one with `egmbench compare`")

    def read(self, sensed: SensedChannel, fold: FittedFold | None) -> Reading:
        if fold is None and self.method.needs_training:
            raise NoTrainingPatients(
                "Or fit on other databases, with dataset=pooled. A fixed threshold needs none: "
                "try method=cwa classifier.nominal=0.95."
            )
        track, margin = sensed.track, self.method.margin
        has_shape = sensed.has_shape(self.frontend, margin)
        usable = has_shape & (track.intervals_us > self.slower_than_us)
        template = template_beats(track.intervals_us, usable, self.shots)
        scores, normal = track.scores.copy(), track.called_normal.copy()
        thresholds = None
        if fold is not None:
            shares = 1 - np.array(SENSITIVITIES)
            thresholds = np.quantile(fold.abnormal_scores, shares, method="lower")
        if isinstance(self.policy, RenewedTemplate):
            return self._renewing(self.policy, sensed, fold, thresholds)
        if not len(template):
            return Reading(Calls(scores, normal, template, None, thresholds))

        shaped = np.flatnonzero(has_shape)
        frontend = aligned(self.frontend, sensed.recording, track.times_s[template])
        beats = sensed.beats(frontend, margin, has_shape)
        inputs, own = self.method.inputs(beats), np.isin(shaped, template)
        method = self.personalised(fold, inputs[own])
        if (later := shaped > template[-1]).any():
            scores[shaped[later]] = _causal_scores(method, inputs[later])
            normal[shaped[later]] = scores[shaped[later]] <= 0
        mean = beats.windows[own, margin : margin + frontend.samples].mean(axis=0)
        calls = Calls(scores, normal, template, mean * frontend.mv_per_count, thresholds)
        return Reading(calls, method, disagreement(beats.windows[own]))

    def _renewing(
        self,
        policy: RenewedTemplate,
        sensed: SensedChannel,
        fold: FittedFold | None,
        thresholds: Floats | None,
    ) -> Reading:
        """`template` has the beats of every template. The rest of the reading is of the last."""
        track, margin = sensed.track, self.method.margin
        has_shape = sensed.has_shape(self.frontend, margin)
        pairs_us = np.column_stack([track.intervals_us, np.append(0, track.intervals_us)[:-1]])
        renewing = Renewing(
            TemplateKeeper(policy, self.shots, fold.narrow if fold else None),
            self.frontend,
            self.method,
            sensed.beats(self.frontend.excerpts(margin), 0, has_shape),
            pairs_us[has_shape],
            partial(self.personalised, fold),
            _causal_scores,
        )
        scores, shaped = track.scores.copy(), np.flatnonzero(has_shape)
        scores[shaped] = renewing.scores()
        if not renewing.templates:
            return Reading(Calls(scores, scores <= 0, shaped[:0], None, thresholds))
        rows = shaped[np.concatenate([each.beats for each in renewing.templates])]
        last = renewing.templates[-1]
        mean = last.windows[:, margin : margin + self.frontend.samples].mean(axis=0)
        calls = Calls(scores, scores <= 0, rows, mean * self.frontend.mv_per_count, thresholds)
        return Reading(calls, last.method)

    def personalised(self, fold: FittedFold | None, template: Any) -> Method:
        """The method, as the patient with these template beats has it."""
        return fold.method.personalised(template) if fold else self.method.from_template(template)


@dataclass(frozen=True, eq=False)
class Channel:
    """Without a `reader` it gives the beats' times alone."""

    detector: Any
    reader: ShapeReader | None = None
    blanking: Blanking | None = None

    def __post_init__(self) -> None:
        if self.detector is None:
            raise ConfigError(
                "A defibrillator has no annotations, and must detect beats. Add detector=adaptive."
            )
        _check_causal(self.detector, "detector=adaptive")


def _check_causal(part: object, instead: str) -> None:
    if not getattr(part, "causal", True):
        raise ConfigError(
            f"{type(part).__name__} cannot be replayed, because it is not causal: it needs more "
            f"than a device has seen by the time of a beat. Use {instead}."
        )


def _causal_scores(method: Method, inputs: Any) -> Floats:
    """A user's method might scale by all the beats that it is given, the future ones included."""
    scores = method.decision_function(inputs)
    if not np.isfinite(scores).all():
        raise EgmbenchError("The method gave a score that is not a number. Check its arithmetic.")
    early, again = (method.decision_function(inputs[:_CHECKED_BEATS]) for _ in range(2))
    same = np.allclose(early, scores[:_CHECKED_BEATS], rtol=1e-4, atol=1e-4 * np.abs(scores).max())
    if not same and np.array_equal(early, again):  # one that draws by chance cannot be checked
        raise EgmbenchError(
            "The method is not causal: its score for a beat changes with later beats. Learn any "
            "scaling in `learn` or `fit`, and use only a beat and its past to score it."
        )
    return scores
