"""What a viewer shows of one comparison, and the words that head it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from egmbench.analysis.grouping import Group
from egmbench.analysis.therapies import DeviceComparison
from egmbench.arrays import Floats, Texts
from egmbench.evaluation.results import OVERLAP
from egmbench.evaluation.tasks import EPISODES
from egmbench.recordings.recording import Recording
from egmbench.reports.kit import captions
from egmbench.reports.kit.commands import Row
from egmbench.reports.kit.phrases import counted
from egmbench.settings import as_text

_STATED_ANYWAY = ("dataset", "protocol", "therapy.vt_bpm", "therapy.vf_bpm")


@dataclass(frozen=True, eq=False)
class Choice:
    """The `rows` that get a lane, and the number without. `asked` has the command's own keys."""

    group: Group
    record: str
    rows: Sequence[Row]
    without_a_lane: int = 0
    asked: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Part:
    """`labels` are those of `sensed_s`. `disturbed_mv` has the first row's noise and drift."""

    choice: Choice
    recording: Recording
    sensed_s: Floats
    labels: Texts
    cautions: Sequence[str] = ()
    disturbed_mv: Floats | None = None


def heading(choice: Choice) -> str:
    """The data and the conditions of the comparison."""
    group = choice.group
    stated = dict(e.split("=", 1) for e in (*captions.settings_in(group.conditions), *group.shared))
    stated |= {key: as_text(group.context[key]) for key in choice.asked if key in group.context}
    if group.context.get("scoring") == OVERLAP:
        stated["scoring"] = OVERLAP
    seeds = {row.run.settings["seed"] for row in choice.rows if not row.run.control}
    if len(seeds) == 1 and seeds != {0}:
        stated["seed"] = as_text(*seeds)
    settings = [f"{key}={value}" for key, value in stated.items() if key not in _STATED_ANYWAY]
    conditions = f"{captions.title(group)}; {captions.conditions(group, settings)}"
    if group.task is not EPISODES:
        return f"Beats of {conditions}."
    therapy = DeviceComparison(group).therapy
    zones = f"a VT zone above {therapy.vt_bpm:g} and a VF zone above {therapy.vf_bpm:g}"
    return f"Replay of {conditions}; {zones} beats a minute."


def notes(part: Part) -> Iterator[str]:
    """What the lanes and the signal leave out."""
    choice = part.choice
    for row in choice.rows:
        if row.result.status != "ok":
            yield f"{row.name} has no result for this record. {row.result.reason}"
    if choice.without_a_lane:
        rows = counted(choice.without_a_lane, "more row")
        yield f"There is no room for {rows}. Choose among them with settings, such as method=cwa."
    if part.recording.undisturbed:
        yield "The signal is drawn with the noise and drift that the replay added."
    if part.disturbed_mv is not None:
        yield "The test beats were cut from the disturbed signal, and the others as recorded."
        if len({row.run.settings["seed"] for row in choice.rows}) > 1:
            yield f"Each seed has its own noise. That of {choice.rows[0].name} is drawn."
    if choice.group.context.get("robustness.jitter_ms"):
        yield "The jitter moved each beat's window and not the signal, so it is not drawn."
