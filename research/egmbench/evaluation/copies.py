"""What shows only once a cohort's records are together: one person under two names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from egmbench.evaluation.results import RecordResult
from egmbench.hashing import digest
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import Landmarks, shared_signals


@dataclass
class CopyCheck:
    """It remembers each verdict, since a comparison's configurations share their records."""

    _verdicts: dict[str, dict[str, str]] = field(default_factory=dict)

    def among(
        self,
        results: Sequence[RecordResult],
        sketch: Callable[[RecordResult], Landmarks],
        load: Callable[[str], Recording],
    ) -> dict[str, str]:
        """The records that hold the same samples as another patient's, and why each fails."""
        read = [each for each in results if each.fingerprint]
        patients = {each.record: each.patient for each in read}
        if (key := digest(patients, [each.fingerprint for each in read])) not in self._verdicts:
            sketches = {each.record: sketch(each) for each in read}
            self._verdicts[key] = shared_signals(sketches, patients, load)
        return self._verdicts[key]
