"""What shows only once a cohort's records are together: one person under two names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from egmbench.evaluation.results import RecordResult
from egmbench.hashing import digest
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.repeats import Landmarks, overlapping


@dataclass
class CopyCheck:
    """It remembers each verdict, since a comparison's configurations share their records."""

    _verdicts: dict[str, list[tuple[str, str, str]]] = field(default_factory=dict)

    def checked(
        self,
        results: Sequence[RecordResult],
        taking_part: Sequence[RecordResult],
        dataset: Dataset,
        sketch: Callable[[RecordResult], Landmarks],
    ) -> list[RecordResult]:
        """Records that share samples fail, or become one patient's if the data set names none."""
        read = [each for each in taking_part if each.fingerprint]
        patients = {each.record: each.patient for each in read}
        if (key := digest(patients, [each.fingerprint for each in read])) not in self._verdicts:
            sketches = {each.record: sketch(each) for each in read}
            self._verdicts[key] = list(overlapping(sketches, patients, dataset.load))
        reasons: dict[str, str] = {}
        for first, second, reason in self._verdicts[key]:
            if dataset.may_share_a_patient(first, second):
                kept, dropped = sorted([patients[first], patients[second]])
                patients = {name: kept if who == dropped else who for name, who in patients.items()}
            else:
                reasons = {first: reason, second: reason} | reasons
        return [
            each.failed(reasons[each.record])
            if each.record in reasons
            else replace(each, patient=patients.get(each.record, each.patient))
            for each in results
        ]
