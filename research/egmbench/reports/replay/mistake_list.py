"""Every mistake of a replay, each with its reason and, as far as there is room, its printout."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.evaluation.mistakes import KINDS, Mistake
from egmbench.evaluation.results import RecordResult
from egmbench.reports.kit.commands import show_command
from egmbench.reports.kit.phrases import listed
from egmbench.reports.replay import pacemaker
from egmbench.reports.replay.printout import Printout, printout
from egmbench.reports.replay.rhythm_names import spelt_out

HEADINGS = {
    "withheld": "Withheld therapies",
    "late": "Late therapies",
    "inappropriate": "Needless therapies",
    "untreated": "Episodes that even rate alone leaves untreated",
}
_MOST_OF_A_KIND = 500  # on the page; the CSV files have all
_MOST_REASONS = 8

_Made = list[tuple[str, RecordResult, Mistake]]


@dataclass(frozen=True)
class Entry:
    """One episode or one fast rhythm, with the devices that got it wrong.

    The `printout` is that of the first device, which `shown` names.
    """

    heading: str
    reasons: list[str]
    shown: str
    printout: Printout | None
    command: str


def mistake_lists(
    devices: DeviceComparison, printouts: int, location: Sequence[str]
) -> dict[str, tuple[int, list[Entry]]]:
    """For each kind that occurs: how many events there are, and those that the page lists."""
    events: dict[str, dict[tuple[str, float], _Made]] = {kind: defaultdict(list) for kind in KINDS}
    for made in devices.mistakes:
        _, result, mistake = made  # a fast rhythm ends at the same beat in every device
        events[mistake.kind][result.record, round(mistake.began_s + mistake.lasted_s, 3)].append(
            made
        )
    # The kinds with few events take what they need, and leave the rest to the others.
    room: dict[str, int] = {}
    kinds = sorted(KINDS, key=lambda kind: len(events[kind]))
    for at, kind in enumerate(kinds):
        room[kind] = min(len(events[kind]), (printouts - sum(room.values())) // (len(kinds) - at))
    lists = {}
    for kind in filter(events.get, KINDS):
        longest = sorted(events[kind].values(), key=lambda made: -made[0][2].lasted_s)
        entries = [
            _entry(devices, made, at < room[kind], location)
            for at, made in enumerate(longest[:_MOST_OF_A_KIND])
        ]
        lists[kind] = len(longest), entries
    return lists


def reason(who: str, mistake: Mistake, several: bool = False) -> str:
    """One sentence. A run of format 3 has no words of its own."""
    because = f", because {mistake.why}" if mistake.why else ""
    if mistake.kind == "untreated":
        return f"No device treats it{because or f' ({mistake.cause})'}."
    s = "" if several else "s"
    if mistake.kind == "withheld":
        return f"{who} withhold{s} at {mistake.time_s:.1f} s and never treat{s}{because}."
    if mistake.kind == "late":
        late = f"{mistake.added_delay_s:.1f} s late"
        return f"{who} treat{s} {late}, after withholding at {mistake.time_s:.1f} s{because}."
    return f"{who} treat{s} at {mistake.time_s:.1f} s{because}."


def _entry(devices: DeviceComparison, made: _Made, drawn: bool, location: Sequence[str]) -> Entry:
    if made[0][2].kind == "untreated":
        made = [each for each in made if each[0] == RATE_ONLY] or made[:1]
    device, result, first = made[0]
    alike = defaultdict(list)
    for name, _, mistake in made:
        alike[mistake].append(name)
    reasons = [reason(listed(who, "row"), each, len(who) > 1) for each, who in alike.items()]
    if devices.is_pacemaker:
        reasons = [pacemaker.reason(listed(who, "row"), each) for each, who in alike.items()]
    if len(reasons) > _MOST_REASONS:
        reasons[_MOST_REASONS:] = ["episodes.csv and therapies.csv have the other rows' reasons."]
    erring = [name for name, _, _ in made]
    who, rhythm = listed(erring, "row"), spelt_out(first.label)
    what = {
        "withheld": f"{first.lasted_s:.0f} s of {rhythm}, withheld by {who}",
        "late": f"{first.lasted_s:.0f} s of {rhythm}, treated late by {who}",
        "inappropriate": f"a needless therapy in {rhythm}, by {who}",
        "untreated": f"{first.lasted_s:.0f} s of {rhythm} ({first.cause})",
    }[first.kind]
    if devices.is_pacemaker:
        what = pacemaker.heading(first, who)
    strip = _strip(result, first) if drawn else None
    return Entry(
        heading=f"Record {result.record} at {first.time_s:.0f} s: {what}",
        reasons=reasons,
        shown=device,
        printout=printout(strip, result.replay, devices.therapy)
        if strip and result.replay
        else None,
        command=show_command(devices.group, result.record, location, first.time_s, erring),
    )


def _strip(result: RecordResult, mistake: Mistake) -> dict[str, Any] | None:
    strips = result.replay.strips if result.replay else ()
    own = (e for e in strips if (e["kind"], e["time_s"]) == (mistake.kind, mistake.time_s))
    return next(own, None)
