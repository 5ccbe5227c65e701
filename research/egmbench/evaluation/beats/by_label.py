"""How each label's beats were decided, those of neither class included."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from egmbench.evaluation.protocols import FEWEST_TEST_BEATS
from egmbench.evaluation.results import ROLES, ScoredBeats

BYSTANDERS = "bystanders_called_abnormal"


def label_counts(test: ScoredBeats | None, others: ScoredBeats | None) -> list[dict[str, Any]]:
    """For each `label` and its `role`: the `beats` scored, and how many were `called` abnormal."""
    rows = []
    for role, beats in zip(ROLES, (test, test, others), strict=True):
        if beats is None or beats.labels is None:
            continue
        member = beats.abnormal == (role == "abnormal")
        for label in np.unique(beats.labels[member]).tolist():
            called = beats.decisions[member & (beats.labels == label)]
            counts = {"beats": len(called), "called": int(called.sum())}
            rows.append({"label": label, "role": role, **counts})
    return rows


def other_beat_metrics(counts: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """None for a few beats, whose share would weigh in a mean as much as that of hundreds."""
    rows = [row for row in counts if row["role"] == "bystander"]
    beats, called = (sum(row[key] for row in rows) for key in ("beats", "called"))
    if beats < FEWEST_TEST_BEATS:
        return {}
    return {"bystanders": beats, BYSTANDERS: called / beats}
