"""The beats task: one configuration as objects, and its steps from a recording to a result."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from egmbench.errors import ConfigError, IneligibleRecord
from egmbench.evaluation.across_patients import AcrossPatients
from egmbench.evaluation.beats.cost import Costing
from egmbench.evaluation.beats.disturbance import disturbed_beats
from egmbench.evaluation.beats.probes import Probe
from egmbench.evaluation.beats.scoring import others_only, scored_record
from egmbench.evaluation.beats.sham import Sham
from egmbench.evaluation.beats.shortfall import where_beats_went
from egmbench.evaluation.beats.vote import Vote
from egmbench.evaluation.folds import (
    FittedFold,
    Fold,
    NoTrainingPatients,
    assign_folds,
    fit_fold,
    patient_groups,
    training_record,
)
from egmbench.evaluation.protocols import Protocol
from egmbench.evaluation.results import RecordResult
from egmbench.evaluation.split_record import Beats, Cutter, PreparedRecord, SensedRecord
from egmbench.hashing import derive_seed
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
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

    def __post_init__(self) -> None:
        if self.robustness.active and self.method.scores_file:
            raise ConfigError(
                "method=from_file cannot be disturbed: its scores were made elsewhere, on the "
                "clean beats. Leave out that method, or the robustness settings."
            )
        if self.robustness.burst_s or self.robustness.leads:
            raise ConfigError(
                "robustness.burst_s and robustness.leads are for `egmbench replay`. Leave them out."
            )

    @property
    def across_patients(self) -> bool:
        return isinstance(self.protocol, AcrossPatients) and not self.method.scores_file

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
        real = PreparedRecord.of(record, split, self.protocol)
        return self.sham.prepare(real, self.protocol) if self.sham else real

    def beats(self, record: PreparedRecord) -> Beats:
        """The method's windows. Any disturbance reaches the scored beats only."""
        margin = self.method.margin
        beats = record.beats(self.frontend, margin, self.method.follows_beats)
        if not self.robustness.active:
            return beats
        return disturbed_beats(beats, record, self.frontend, margin, self.robustness, self.seed)

    def training_data(self, record: SensedRecord) -> TrainingRecord | None:
        """What a record gives to the fit for other patients; None if it has too few beats."""
        try:
            prepared = self.prepare(record)
        except IneligibleRecord:
            return None
        return training_record(self.method, self.frontend, prepared)

    def groups(self, patients: Collection[str], training: Collection[str]) -> dict[str, int]:
        """Each patient's fold. The `training` patients are spread evenly, whoever else there is."""
        assert isinstance(self.protocol, AcrossPatients)
        if not isinstance(self.protocol.folds, int):
            return patient_groups(patients, self.protocol.folds)
        folds = min(self.protocol.folds, len(training) or 1)
        return patient_groups(patients, folds) | patient_groups(training, folds)

    def folds(self, patients: Mapping[str, str], training: Collection[str]) -> dict[str, Fold]:
        assert isinstance(self.protocol, AcrossPatients)
        groups = self.groups(set(patients.values()), {patients[name] for name in training})
        return assign_folds(patients, training, groups, self.dataset, self.protocol)

    def fit(self, fold: Fold, training: Mapping[str, TrainingRecord]) -> FittedFold:
        assert isinstance(self.protocol, AcrossPatients)
        return fit_fold(self.method, self.protocol, self.seed, fold, training)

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
            file.require(beats.test, self.dataset.available())
            beats = replace(beats, others=beats.others[file.holds(beats.others)])
        method = self.fitted(beats, fold)
        if keep:
            keep(method)
        result = self.assess(prepared, beats, method)
        return result.having_learned(fold.fold.described()) if fold else result

    classify = evaluate

    def conclude(self, record: SensedRecord, classified: RecordResult) -> RecordResult:
        return classified

    def assess(self, record: PreparedRecord, beats: Beats, method: Method) -> RecordResult:
        """Test and cost a method that is fitted already."""
        cost = self.costing.metrics(method, beats, record) if self.costing else {}
        result = scored_record(record, beats, method, self.frontend, self.vote, cost, self.seed)
        if self.probe is None:
            return result
        return result.having_learned(self.probe.measure(record, self.frontend, beats, method))

    def _skipped(self, record: SensedRecord, fold: FittedFold | None, reason: str) -> RecordResult:
        """A method that needs none of the patient's abnormal beats still meets the other beats."""
        skipped = RecordResult.of(record, status="skipped", reason=reason)
        if fold is None or self.sham or not len(record.events.bystanders_s):
            return skipped
        split = self.protocol.divide(record.events, record.recording.duration_s)
        if len(split.fit) < self.protocol.fewest_fit_beats or not len(split.test):
            return skipped
        beats = self.beats(PreparedRecord.of(record, split, self.protocol))
        return others_only(skipped, beats, self.fitted(beats, fold))
