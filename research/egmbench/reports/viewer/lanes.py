"""What the page shows of one stored run: its scores, its mistakes and its template."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats
from egmbench.evaluation.mistakes import KINDS, mistakes_in
from egmbench.evaluation.results import OVERLAP, DeviceLog, RecordResult, Run, ScoredBeats
from egmbench.recordings.recording import Recording
from egmbench.reports.replay.mistake_list import reason

_COUNTED_AS = {
    "withheld": "Withheld therapies",
    "late": "Late therapies",
    "inappropriate": "Needless therapies",
    "untreated": "Untreated by rate alone too",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Lane:
    """The arrays have an element for each beat. A mistake is its time and a sentence.

    `template` has the template's times in ms from its beat, and its values in mV. `counts` has the
    number of mistakes of each kind, by its heading.
    """

    name: str
    times_s: Floats
    scores: Any
    called_abnormal: Bools
    wrong: Bools
    counts: dict[str, int]
    mistakes: list[tuple[float, str]] = field(default_factory=list)
    template: tuple[Floats, Floats] | None = None
    replay: DeviceLog | None = None


def lane_of(name: str, run: Run, result: RecordResult) -> Lane | None:
    """None for a record in which no beat was scored."""
    if result.replay is not None:
        return _replay_lane(name, run, result.replay)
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
    counts = {}
    if test := result.scored:
        counts["Missed beats (fn)"] = int(np.sum(test.abnormal & ~test.decisions))
        counts["False alarms (fp)"] = int(np.sum(~test.abnormal & test.decisions))
    if result.others:
        counts["Other beats called abnormal"] = int(np.sum(result.others.decisions))
    return Lane(
        name=name,
        times_s=times_s,
        scores=scores,
        called_abnormal=called,
        wrong=wrong,
        counts=counts,
        template=template,
    )


def _replay_lane(name: str, run: Run, replay: DeviceLog) -> Lane:
    template, frontend = None, run.settings.get("frontend", {})
    if replay.template is not None and "rate_hz" in frontend:
        before = frontend.get("samples_before")
        samples = np.arange(len(replay.template))
        samples -= samples[-1] // 2 if before is None else before
        template = 1000 * samples / frontend["rate_hz"], replay.template
    kinds = [each.kind for each in mistakes_in(replay.episodes, replay.therapies)]
    counts = {_COUNTED_AS[kind]: kinds.count(kind) for kind in KINDS}
    if run.settings.get("scoring") == OVERLAP:  # which did not look for them
        del counts[_COUNTED_AS["late"]]
    return Lane(
        name=name,
        times_s=replay.times_s,
        scores=replay.scores,
        called_abnormal=~replay.called_normal,
        wrong=np.zeros(len(replay.times_s), dtype=bool),
        counts=counts,
        mistakes=sorted(_mistakes(name, replay)),
        template=template,
        replay=replay,
    )


def _mistakes(name: str, replay: DeviceLog) -> Iterator[tuple[float, str]]:
    for each in mistakes_in(replay.episodes, replay.therapies):
        what = f"{each.lasted_s:.0f} s of {each.label} from {each.began_s:.1f} s"
        if each.kind == "inappropriate":
            what = f"A needless therapy in {each.label}"
        yield each.time_s, f"{what}. {reason(name, each)}"


def further_beats(logs: Iterable[DeviceLog], recording: Recording) -> dict[str, Floats]:
    """The times of the beats that a device sensed on further leads, by the lead's role."""
    return {
        role: channel.times_s
        for log in logs
        for role, channel in log.channels.items()
        if role in recording.leads
    }
