"""Fitted parts as a device would have them, so that they can state their cost and their C."""

from dataclasses import replace
from typing import Any

from egmbench.arrays import Floats
from egmbench.device.operations import Operations
from egmbench.errors import one_line
from egmbench.methods.base import Classifier, Features
from egmbench.methods.c.code import NotExportable
from egmbench.methods.deviation import Deviation
from egmbench.methods.estimators import steps_of
from egmbench.methods.parts import Parts
from egmbench.methods.raised import raised, unraised


def converted(parts: Parts, windows: Floats, rows: Any) -> Parts:
    """With a conversion, if one is needed. The classifier was fitted on `rows`, from `windows`."""
    features, classifier = parts.features, parts.plain_classifier
    inner = features.features if isinstance(features, Deviation) else features
    parts = Parts(features, parts.classifier)
    if isinstance(inner, Features) and isinstance(classifier, Classifier):
        return parts
    from egmbench.methods.converted.conversion import conversion_of  # slow to import

    try:
        return replace(parts, conversion=conversion_of(features, classifier, windows, rows))
    except NotExportable as error:
        reason = str(error)
    except Exception as error:  # whatever a user's model holds, its accuracy is still wanted
        name = type(steps_of(classifier)[-1]).__name__
        reason = f"{name} could not be converted to C ({one_line(error)})."
    return replace(parts, not_converted=reason)


def is_converted(parts: Parts) -> bool:
    """Whether the C is read from a scikit-learn or torch model, and not written for it."""
    return parts.conversion is not None or hasattr(parts.plain_classifier, "not_converted_")


def why_not_converted(parts: Parts) -> str:
    last = parts.conversion.classifier if parts.conversion else parts.plain_classifier
    return parts.not_converted or getattr(last, "not_converted_", "")


def restated(parts: Parts) -> Parts:
    """In parts of ours. Raises NotExportable, which names the step, if one has no such form."""
    if reason := why_not_converted(parts):
        raise NotExportable(reason)
    if (conversion := parts.conversion) is None:
        return parts
    amount = conversion.in_own_scores(unraised(parts.classifier)[1])
    return Parts(conversion.features(parts.features), raised(conversion.classifier, amount))


def operations(parts: Parts) -> Operations | None:
    """The work on one beat; None if that of either part is not known."""
    if why_not_converted(parts):
        return None
    own = restated(parts)
    if not (isinstance(own.features, Features) and isinstance(own.plain_classifier, Classifier)):
        return None
    extraction = own.features.operations(own.classifier.columns_used())
    decision = own.classifier.operations()
    return None if extraction is None or decision is None else extraction + decision
