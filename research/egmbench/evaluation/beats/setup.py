"""The beats task: one configuration as objects, and its steps from a recording to a result."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from egmbench.errors import IneligibleRecord
from egmbench.evaluation.across_patients import AcrossPatients
from egmbench.evaluation.beats.cost import Costing
from egmbench.evaluation.beats.disturbance import disturbed_beats
from egmbench.evaluation.beats.probes import Probe
from egmbench.evaluation.beats.scoring import others_only, scored_record
from egmbench.evaluation.beats.sham import Sham
from egmbench.evaluation.beats.shortfall import where_beats_went
from egmbench.evaluation.beats.vote import Vote
from egmbench.evaluation.folds import FittedFold, NoTrainingPatients, patient_groups
from egmbench.evaluation.folds import training_record as training_record_of
from egmbench.evaluation.protocols import Protocol, Split
from egmbench.evaluation.results import RecordResult
from egmbench.evaluation.split_record import Beats, Cutter, PreparedRecord, SensedRecord
from egmbench.hashing import derive_seed
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import check_apart
from egmbench.sensing.events import find_events
from egmbench.sensing.frontend import Frontend
from egmbench.sensing.robustness import Robustness
from egmbench.settings import Natural


@dataclass(frozen=True, eq=False, kw_only=True)
class BeatsSetup:
    """Without a `detector`, the annotated beats are used. Without `costing`, no cost is given."""

    dataset: Dataset
    protocol: Protocol
    frontend: Frontend
    method: Method
    detector: Any = None
    robustness: Robustness = field(default_factory=Robustness)
    vote: Vote = field(default_factory=Vote)
    costing: Costing | None = None
    probe: Probe | None = None
    sham: Sham | None = None
    seed: Natural = 0

    @property
    def across_patients(self) -> "BeatsSetup | None":
        """Itself, if its method is fitted on other patients."""
        across = isinstance(self.protocol, AcrossPatients) and not self.method.scores_file
        return self if across else None

    def sense(self, recording: Recording, cut: Cutter | None = None) -> SensedRecord:
        events = find_events(recording, self.detector)
        return SensedRecord(recording=recording, events=events, cut=cut)

    def prepare(self, record: SensedRecord) -> PreparedRecord:
        """Raises IneligibleRecord for a record with too few beats."""
        recording, events = record.recording, record.events
        try:
            split = self.protocol.split(events, recording.duration_s)
        except IneligibleRecord as error:
            causes = where_beats_went(recording, events, self.detector)
            raise IneligibleRecord(f"{error}{causes}") from None
        real = self._with_split(record, split)
        return self.sham.prepare(real, self.protocol) if self.sham else real

    def beats(self, record: PreparedRecord) -> Beats:
        """The method's windows. Any disturbance reaches the scored beats only."""
        margin = self.method.margin
        beats = record.beats(self.frontend, margin, self.method.follows_beats)
        if not self.robustness.active:
            return beats
        return disturbed_beats(beats, record, self.frontend, margin, self.robustness, self.seed)

    def training_record(self, record: SensedRecord) -> TrainingRecord | None:
        """What a record gives to the fit for other patients; None if it has too few beats."""
        try:
            prepared = self.prepare(record)
        except IneligibleRecord:
            return None
        beats = prepared.beats(self.frontend, self.method.margin, self.method.follows_beats)
        return training_record_of(self.method, beats)

    def groups(self, patients: Collection[str], training: Collection[str]) -> dict[str, int]:
        """Each patient's fold. The `training` patients are spread evenly, whoever else there is."""
        assert isinstance(self.protocol, AcrossPatients)
        folds = min(self.protocol.folds, len(training) or 1)
        return patient_groups(patients, folds) | patient_groups(training, folds)

    def fitted(self, beats: Beats, fold: FittedFold | None = None) -> Method:
        """The method as this patient has it. `fold` is for a protocol across patients."""
        if self.method.scores_file:
            return self.method.as_given()
        inputs = self.method.inputs
        if isinstance(self.protocol, AcrossPatients):
            if fold is None:
                raise NoTrainingPatients("Or use protocol=thirds, which fits on the patient's own.")
            return self.protocol.personalised(fold.method, inputs(beats.fit))
        fit, later = beats.fit, beats.validation
        validation = (inputs(later), later.abnormal) if len(later) else None
        method = self.method.seeded(derive_seed(self.seed, fit.record, "method"))
        method.fit(inputs(fit), fit.abnormal, validation)
        if self.protocol.sensitivity is None:
            return method
        own = [TrainingRecord.of(inputs(part), part.abnormal) for part in (fit, later) if len(part)]
        return method.at_sensitivity(self.protocol.sensitivity, own)

    def evaluate(
        self,
        record: SensedRecord,
        fold: FittedFold | None = None,
        keep: Callable[[Method], None] | None = None,
    ) -> RecordResult:
        """Split, fit, test and cost. A record with too few beats gives a result that says why.

        `keep` is handed the fitted method.
        """
        try:
            prepared = self.prepare(record)
        except IneligibleRecord as error:
            return self._skipped(record, fold, str(error))
        beats = self.beats(prepared)
        if file := self.method.scores_file:
            file.require(beats.test)
            beats = replace(beats, others=beats.others[file.holds(beats.others)])
        method = self.fitted(beats, fold)
        if keep:
            keep(method)
        result = self.assess(prepared, beats, method)
        return result.having_learned(fold.fold.described()) if fold else result

    def assess(self, record: PreparedRecord, beats: Beats, method: Method) -> RecordResult:
        """Test and cost a method that is fitted already."""
        cost = self.costing.metrics(method, beats, record) if self.costing else {}
        result = scored_record(record, beats, method, self.frontend, self.vote, cost, self.seed)
        if self.probe is None:
            return result
        return result.having_learned(self.probe.measure(record, self.frontend, beats, method))

    def _with_split(self, record: SensedRecord, split: Split) -> PreparedRecord:
        recording, events = record.recording, record.events
        learned_from = [*split.fit, *split.validation]
        check_apart(recording, events.times_s[learned_from], events.times_s[split.test])
        in_test = partial(self.protocol.in_test, recording, events, split)
        return PreparedRecord(sensed=record, events=events, split=split, in_test=in_test)

    def _skipped(self, record: SensedRecord, fold: FittedFold | None, reason: str) -> RecordResult:
        """A method that needs none of the patient's abnormal beats still meets the other beats."""
        skipped = RecordResult.of(record, status="skipped", reason=reason)
        if fold is None or self.sham or not len(record.events.bystanders_s):
            return skipped
        split = self.protocol.divide(record.events, record.recording.duration_s)
        if len(split.fit) < self.protocol.fewest_fit_beats or not len(split.test):
            return skipped
        beats = self.beats(self._with_split(record, split))
        return others_only(skipped, beats, self.fitted(beats, fold))
