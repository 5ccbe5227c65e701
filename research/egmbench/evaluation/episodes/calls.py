"""A method's call on each sensed beat, as a device would make it: from the past, with no label."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from egmbench.arrays import Bools, Floats, Ints
from egmbench.errors import EgmbenchError
from egmbench.evaluation.across_patients import NormalOnly
from egmbench.evaluation.beats.scoring import checked_scores
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.folds import FittedFold, NoTrainingPatients
from egmbench.methods.features.templates import TemplateMatch
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.sensing.alignment import disagreement
from egmbench.sensing.frontend import aligned
from egmbench.therapy.template import template_beats

_CHECKED_BEATS = 32


@dataclass(frozen=True, eq=False)
class Calls:
    """A beat has no score, and is not `normal`, until there is a template or if it has no window.

    `template` has the rows of the template beats, and `method` is as this patient has it.
    """

    scores: Floats
    normal: Bools
    template: Ints
    mean_template: Floats | None = None
    method: Method | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def none(cls, beats: int) -> Self:
        return cls(np.full(beats, np.nan), np.zeros(beats, bool), np.empty(0, np.int64))


def calls_on(record: MonitoredRecord, setup: BeatsSetup, fold: FittedFold | None) -> Calls:
    assert isinstance(setup.protocol, NormalOnly)
    if fold is None and not _needs_no_training(setup.method):
        raise NoTrainingPatients(
            "A fixed threshold needs none: try method=cwa classifier.nominal=0.95."
        )
    rhythm, frontend, margin = record.rhythm, setup.frontend, setup.method.margin
    has_shape = record.has_shape(frontend, margin)
    template = template_beats(rhythm.intervals_us, has_shape, setup.protocol.shots)
    none = Calls.none(len(has_shape))
    if not len(template):
        return none
    shaped = np.flatnonzero(has_shape)
    frontend = aligned(frontend, record.recording, rhythm.times_s[template])
    beats = record.beats(frontend, margin, rhythm.times_s[shaped])
    inputs, own = setup.method.inputs(beats), np.isin(shaped, template)
    method = personalised(setup.method, fold, inputs[own])

    scores, normal = none.scores, none.normal
    if (later := shaped > template[-1]).any():
        scores[shaped[later]], called_abnormal, _ = checked_scores(method, inputs[later])
        normal[shaped[later]] = ~called_abnormal
        _check_causal(method, inputs[later], scores[shaped[later]])
    mean = beats.windows[own, margin : margin + frontend.samples].mean(axis=0)
    warnings = disagreement(beats.windows[own])
    return Calls(scores, normal, template, mean * frontend.mv_per_count, method, warnings)


def personalised(method: Method, fold: FittedFold | None, template: Any) -> Method:
    """An unfitted method, as the patient with these template beats has it."""
    return (fold.method if fold else _fitted_on_nothing(method, template)).personalised(template)


def _needs_no_training(method: Method) -> bool:
    fixed = getattr(method.classifier, "nominal", None) is not None
    return fixed and isinstance(method.features, TemplateMatch)


def _fitted_on_nothing(method: Method, template: Any) -> Method:
    """A fit wants both classes, though this one ignores the abnormal: inverted beats stand in."""
    normal = template.astype(np.float64)
    both, rows = np.concatenate([normal, -normal]), np.arange(2 * len(normal))
    return method.seeded(0).fit_patients([TrainingRecord(normal, both, rows, rows >= len(normal))])


def _check_causal(method: Method, inputs: Any, scores: Floats) -> None:
    """A user's method might scale by all the beats that it is given, the future ones included."""
    early, again = (method.decision_function(inputs[:_CHECKED_BEATS]) for _ in range(2))
    same = np.allclose(early, scores[:_CHECKED_BEATS], rtol=1e-4, atol=1e-4 * np.abs(scores).max())
    if not same and np.array_equal(early, again):  # one that draws by chance cannot be checked
        raise EgmbenchError(
            "The method is not causal: its score for a beat changes with later beats. Learn any "
            "scaling in `learn` or `fit`, and use only a beat and its past to score it."
        )
