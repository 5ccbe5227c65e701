"""What the page shows of one stored run: its scores, its mistakes and its template."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats
from egmbench.evaluation.results import DeviceLog, RecordResult, Run, ScoredBeats


@dataclass(frozen=True, eq=False, kw_only=True)
class Lane:
    """The arrays have an element for each beat. A mistake is its time and a few words.

    `template` has the template's times in ms from its beat, and its values in mV.
    """

    name: str
    times_s: Floats
    scores: Any
    called_abnormal: Bools
    wrong: Bools
    mistakes: list[tuple[float, str]] = field(default_factory=list)
    template: tuple[Floats, Floats] | None = None
    replay: DeviceLog | None = None


def lane_of(name: str, run: Run, result: RecordResult) -> Lane | None:
    """None for a record in which no beat was scored."""
    if result.replay is not None:
        return _replay_lane(f"{name} in the replay", run, result.replay)
    parts = [each for each in (result.scored, result.others) if each is not None]
    return _beat_lane(name, result, parts) if parts else None


def _beat_lane(name: str, result: RecordResult, parts: list[ScoredBeats]) -> Lane:
    """A beat of neither class is harmless, so to call it abnormal is a mistake."""
    order = np.argsort(np.concatenate([each.times_s for each in parts]), kind="stable")
    times_s, scores, called, abnormal = (
        np.concatenate([getattr(each, name) for each in parts])[order]
        for name in ("times_s", "scores", "decisions", "abnormal")
    )
    template, examples = None, result.examples
    if examples is not None and examples.template is not None:
        samples = np.arange(len(examples.template)) - examples.anchor_index
        template = 1000 * samples / examples.rate_hz, examples.template * examples.mv_per_count
    wrong = called != abnormal
    return Lane(
        name=name,
        times_s=times_s,
        scores=scores,
        called_abnormal=called,
        wrong=wrong,
        template=template,
    )


def _replay_lane(name: str, run: Run, replay: DeviceLog) -> Lane:
    template, frontend = None, run.settings.get("frontend", {})
    if replay.template is not None and "rate_hz" in frontend:
        before = frontend.get("samples_before")
        samples = np.arange(len(replay.template))
        samples -= samples[-1] // 2 if before is None else before
        template = 1000 * samples / frontend["rate_hz"], replay.template
    return Lane(
        name=name,
        times_s=replay.times_s,
        scores=replay.scores,
        called_abnormal=~replay.called_normal,
        wrong=np.zeros(len(replay.times_s), dtype=bool),
        mistakes=sorted(_mistakes(replay)),
        template=template,
        replay=replay,
    )


def _mistakes(replay: DeviceLog) -> Iterator[tuple[float, str]]:
    for row in replay.episodes:
        if row["reason"] == "withheld":
            yield (
                row["start_s"] + row["rate_only_delay_s"],
                f"withholds therapy from {row['label']}",
            )
    for row in replay.therapies:
        if row["verdict"] == "inappropriate":
            yield row["time_s"], f"gives a needless therapy in {row['label']}"
