"""A fitted method on one record's test beats."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from egmbench.arrays import spread_by_class
from egmbench.errors import EgmbenchError
from egmbench.evaluation.beats.by_label import label_counts, other_beat_metrics
from egmbench.evaluation.beats.metrics import beat_metrics
from egmbench.evaluation.beats.sham import in_blocks
from egmbench.evaluation.beats.vote import Vote
from egmbench.evaluation.protocols import FEWEST_TEST_BEATS
from egmbench.evaluation.results import Examples, RecordResult, ScoredBeats, measured
from egmbench.evaluation.split_record import Beats, Part, PreparedRecord
from egmbench.hashing import derive_seed
from egmbench.methods.method import Method
from egmbench.sensing.alignment import disagreement
from egmbench.sensing.frontend import Frontend

_EXAMPLES = 12  # of each class, and of the wrong beats


def scored_record(
    record: PreparedRecord,
    beats: Beats,
    method: Method,
    frontend: Frontend,
    vote: Vote,
    cost: Mapping[str, float],
    seed: int,
) -> RecordResult:
    recording = record.recording
    test, diagnostics = _scored(method, beats, beats.test)
    others = _scored(method, beats, beats.others)[0] if len(beats.others) else None
    by_label = label_counts(test, others)
    bootstrap_seed = derive_seed(seed, recording.name, "bootstrap")
    metrics = {
        "n_train": len(beats.fit),
        **beat_metrics(test.abnormal, test.decisions, test.scores, bootstrap_seed),
        **cost,
        **vote.metrics(test.abnormal, test.decisions),
        **other_beat_metrics(by_label),
        **_without_timing(method, beats),
        **diagnostics,
        **record.events.metrics,
        "in_blocks": int(in_blocks(recording, record.sensed.events)),
        "high_corner_hz": frontend.high_corner_hz(recording.rate_hz),
    }
    warnings = (
        *_unscored_others(record, beats),
        *disagreement(beats.fit.windows[~beats.fit.abnormal]),
    )
    return RecordResult.of(
        record.sensed,
        metrics=measured(metrics),
        scored=test,
        others=others,
        examples=_examples(frontend, method.margin, beats, test),
        by_label=by_label,
        warnings=() if method.scores_file else warnings,
    ).having_learned(method.learned())


def others_only(skipped: RecordResult, beats: Beats, method: Method) -> RecordResult:
    """A record that lacks one class stays skipped, with the method's calls on its other beats."""
    if not len(beats.others):
        return skipped
    others = _scored(method, beats, beats.others)[0]
    reason = f"{skipped.reason} Its beats of neither class are still scored, in by_label.csv."
    return replace(skipped, reason=reason, others=others, by_label=label_counts(None, others))


def checked_scores(method: Method, inputs: Any) -> tuple[Any, Any, dict[str, float]]:
    """As `Method.assess`. Raises where a score is no number."""
    scores, decisions, diagnostics = method.assess(inputs)
    if not np.isfinite(scores).all():
        raise EgmbenchError("The method gave a score that is not a number. Check its arithmetic.")
    return scores, decisions.astype(bool), diagnostics


def _scored(method: Method, beats: Beats, part: Part) -> tuple[ScoredBeats, dict[str, float]]:
    shown, at = beats.shown(part)
    scores, decisions, diagnostics = checked_scores(method, method.inputs(shown))
    scored = ScoredBeats(part.times_s, part.abnormal, scores[at], decisions[at], part.labels)
    return scored, diagnostics


def _without_timing(method: Method, beats: Beats) -> dict[str, float]:
    if (untimed := method.without_timing()) is None:
        return {}
    abnormal = beats.test.abnormal
    correct = beats.decisions(untimed, beats.test) == abnormal
    balanced = (correct[abnormal].mean() + correct[~abnormal].mean()) / 2
    return {"balanced_accuracy_without_timing": balanced}


def _unscored_others(record: PreparedRecord, beats: Beats) -> tuple[str, ...]:
    if len(beats.others) or len(record.events.bystanders_s) < FEWEST_TEST_BEATS:
        return ()
    return ("Its beats of neither class all come before the tested part, so they are not scored.",)


def _examples(frontend: Frontend, margin: int, beats: Beats, test: ScoredBeats) -> Examples:
    wrong = np.flatnonzero(test.decisions != test.abnormal)
    wrong = wrong[spread_by_class(test.abnormal[wrong], _EXAMPLES // 2)]
    picked = np.union1d(spread_by_class(test.abnormal, _EXAMPLES), wrong)
    window = slice(margin, margin + frontend.samples)
    normal = beats.fit.windows[~beats.fit.abnormal, window]
    return Examples(
        beats=picked,
        windows=beats.test.windows[picked, window],
        rate_hz=frontend.rate_hz,
        mv_per_count=frontend.mv_per_count,
        anchor_index=frontend.anchor_index,
        template=normal.mean(axis=0) if len(normal) else None,
    )
