"""What came of one record and, if no result, why and at which of the user's own lines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from traceback import FrameSummary, extract_tb, format_list

from rich.console import Console

from egmbench.errors import IneligibleRecord, one_line
from egmbench.evaluation.results import RecordResult
from egmbench.experiment.config.sources import place_of, users_frames
from egmbench.experiment.running.plan import Plan
from egmbench.experiment.running.worker import Lost
from egmbench.tracking.models import Fitted

_MOST_FRAMES = 8


@dataclass(frozen=True)
class Attempt:
    """A failure's `traceback` is for the terminal. Its reason names the innermost line of that."""

    result: RecordResult
    traceback: str = ""
    model: Fitted | None = None
    cached: bool = False

    def with_warnings(self, warnings: Sequence[str]) -> "Attempt":
        return replace(self, result=self.result.with_warnings(warnings))


def failure(
    cause: BaseException | Lost, plan: Plan, record: str, patient: str = "", fingerprint: str = ""
) -> Attempt:
    frames: Sequence[FrameSummary]
    if isinstance(cause, Lost):
        reason, frames = cause.reason, cause.frames
    else:
        reason, frames = one_line(cause), extract_tb(cause.__traceback__)
    skipped = isinstance(cause, IneligibleRecord)
    own = [] if skipped else users_frames(frames, plan.configuration.settings)[-_MOST_FRAMES:]
    result = RecordResult(
        record=record,
        patient=patient or record,
        status="skipped" if skipped else "failed",
        reason=f"{reason} ({place_of(own[-1])})" if own else reason,
        fingerprint=fingerprint,
    )
    return Attempt(result, "".join(format_list(own)) + reason if own else "")


class Tracebacks:
    """A fault that strikes every record of a sweep is shown once."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._shown: set[str] = set()

    def show_once(self, failed: Attempt, plan: Plan) -> None:
        lines = failed.traceback.rpartition("\n")[0]  # the message may differ from record to record
        if lines and lines not in self._shown:
            self._shown.add(lines)
            self._console.print(f"{plan.as_run().label} failed on record {failed.result.record}:")
            self._console.print(failed.traceback)
