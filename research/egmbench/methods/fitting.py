"""Fitting a method's parts: on labelled beats, on training patients, and to a patient's template.

A step is always fitted on a copy, since one such as StandardScaler(copy=False) overwrites it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import has_fit_parameter

from egmbench.arrays import Floats, Ints
from egmbench.methods.base import Features
from egmbench.methods.deviation import Deviation
from egmbench.methods.estimators import check_classifier, is_novelty_detector
from egmbench.methods.on_device import converted
from egmbench.methods.parts import Parts
from egmbench.methods.raised import raised, unraised
from egmbench.methods.training import TrainingRecord, pooled


def fresh_parts(features: Any, classifier: Any) -> Parts:
    """Unfitted copies, which the functions below fit in place."""
    check_classifier(classifier)
    features, classifier = clone(features), clone(classifier)
    if isinstance(features, Features):
        features = features.feeding(getattr(classifier, "takes_single_score", False))
    return Parts(features, classifier)


def on_beats(
    parts: Parts, windows: Floats, labels: Ints, validation: tuple[ArrayLike, ArrayLike] | None
) -> Parts:
    parts.features.fit(windows.copy(), labels)
    extras = {}
    if validation is not None and has_fit_parameter(parts.classifier, "confirmation"):
        extras["confirmation"] = (parts.rows(validation[0]), validation[1])
    if is_novelty_detector(parts.classifier):
        windows = windows[labels == 0]
        rows = parts.rows(windows)
        parts.classifier.fit(rows.copy())
    else:
        rows = parts.rows(windows)
        parts.classifier.fit(rows.copy(), labels, **extras)
    return converted(parts, windows, rows)


def on_patients(parts: Parts, records: Sequence[TrainingRecord]) -> Parts:
    """Each training patient is seen as a later one will be: through their template.

    A novelty detector waits for the patient's own normal beats, and needs no deviations.
    """
    windows, abnormal = pooled(records)
    labels = abnormal.astype(np.int64)
    if isinstance(parts.features, Features):
        own = parts.features.fit_patients(records).personalised(records[0].template_beats)
    else:
        own = None
        parts.features.fit(windows.copy(), labels)
    if is_novelty_detector(parts.classifier):
        return parts
    if own is None:
        parts = replace(parts, features=Deviation(parts.features).fit_patients(records))
    rows = np.concatenate([_labelled_rows(_for(parts, each), each) for each in records])
    parts.classifier.fit(rows.copy(), labels)
    return converted(parts, windows, rows)


def on_template(parts: Parts, template_beats: Floats) -> Parts:
    """Of a template match with a fixed threshold, which needs no abnormal beat."""
    parts.features.fit_normal(template_beats)
    parts.classifier.fit_normal(parts.rows(template_beats))
    return parts


def personalised(parts: Parts, template_beats: Floats) -> Parts:
    """After `on_patients`: the parts for the patient who has these normal beats."""
    own = _with_template(parts, template_beats)
    if is_novelty_detector(own.plain_classifier):
        return converted(own, template_beats, own.rows(template_beats))
    return own


def training_scores(parts: Parts, records: Sequence[TrainingRecord]) -> Floats:
    """Of the records' labelled beats, in the order of `pooled`."""
    scores = []
    for record in records:
        own = _for(parts, record)
        scores.append(own.scores(_labelled_rows(own, record)))
    return np.concatenate(scores)


def _with_template(parts: Parts, beats: Floats) -> Parts:
    if isinstance(parts.features, Features):
        parts = replace(parts, features=parts.features.personalised(beats) or parts.features)
    classifier, amount = unraised(parts.classifier)
    if is_novelty_detector(classifier):
        own = clone(classifier).fit(parts.rows(beats).copy())
        parts = replace(parts, classifier=raised(own, amount))
    return parts


def _for(parts: Parts, record: TrainingRecord) -> Parts:
    """As a training record's patient has them: through their template, if there is one."""
    return _with_template(parts, record.template_beats) if len(record.template_beats) else parts


def _labelled_rows(parts: Parts, record: TrainingRecord) -> Any:
    features = parts.features
    given = features.features if isinstance(features, Deviation) else features
    if getattr(given, "follows_beats", False):
        return parts.rows(record.sensed)[record.at]
    return parts.rows(record.labelled)
