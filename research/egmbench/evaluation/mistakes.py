"""A device's mistakes in one record, as every list, printout and viewer names them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

KINDS = ("withheld", "late", "inappropriate", "untreated")  # the worst first
_INTO_EPISODE_S = 7.0  # where an episode without any decision is shown


@dataclass(frozen=True)
class Mistake:
    """`time_s` is the moment to look at: that of a therapy, or when rate alone would have treated.

    `began_s` and `lasted_s` are those of the episode or the detection. `untreated` is an episode
    that even rate alone does not treat. `cause` is its reason, or a needless therapy's cause.
    """

    kind: str
    time_s: float
    label: str
    began_s: float
    lasted_s: float
    why: str
    cause: str = ""
    added_delay_s: float | None = None


def mistakes_in(
    episodes: Sequence[Mapping[str, Any]], therapies: Sequence[Mapping[str, Any]]
) -> Iterator[Mistake]:
    """From a record's stored rows. Those of format 3 say neither what was late, nor why."""
    for row in episodes:
        start_s, lasted_s = row["start_s"], row["end_s"] - row["start_s"]
        about = (row["label"], start_s, lasted_s, row.get("why", ""))
        if (by_rate_s := row["rate_only_delay_s"]) is None:
            time_s = start_s + min(_INTO_EPISODE_S, lasted_s)
            yield Mistake("untreated", time_s, *about, cause=row["reason"])
        elif not row["treated"]:
            yield Mistake("withheld", start_s + by_rate_s, *about)
        elif row.get("late"):
            added_s = row["delay_s"] - by_rate_s
            yield Mistake("late", start_s + by_rate_s, *about, added_delay_s=added_s)
    for row in therapies:
        if row["verdict"] == "inappropriate":
            began_s, lasted_s = row["time_s"], row["end_s"] - row["time_s"]
            about = (row["label"], began_s, lasted_s, row.get("why", ""))
            time_s = row.get("judged_at_s", began_s)
            yield Mistake("inappropriate", time_s, *about, cause=row.get("cause", ""))
