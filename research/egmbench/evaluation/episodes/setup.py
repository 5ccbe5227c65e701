"""The episodes task: one configuration as objects, and its steps from a recording to a result."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from egmbench.arrays import Ints
from egmbench.device.cores import EmulatedCore
from egmbench.errors import ConfigError
from egmbench.evaluation.across_patients import NormalOnly
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.episodes import score
from egmbench.evaluation.episodes.calls import Calls, calls_on
from egmbench.evaluation.episodes.emulated import EmulatedDevice
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.episodes.strips import strips_of
from egmbench.evaluation.episodes.tradeoff import tradeoff_rows
from egmbench.evaluation.folds import FittedFold, patient_groups
from egmbench.evaluation.results import DeviceLog, RecordResult, measured
from egmbench.evaluation.split_record import Cutter
from egmbench.methods.c_program import NotExportable
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.therapy.defibrillator import replay
from egmbench.therapy.discriminators import RateOnly, Shape
from egmbench.therapy.settings import Therapy

_MOST_EMULATED_S = 3600
_EMULATED_METRICS = ("instructions_per_second", "current_na", "device_agreement")


@dataclass(frozen=True, eq=False, kw_only=True)
class EpisodesSetup:
    """Every patient takes part. `shape` has the method; a control has only a `discriminator`."""

    dataset: Dataset
    detector: Any
    therapy: Therapy
    discriminator: type[RateOnly] = Shape
    shape: BeatsSetup | None = None

    @classmethod
    def of(cls, shape: BeatsSetup, therapy: Therapy) -> "EpisodesSetup":
        """The replay of a method. Raises ConfigError for what no implanted device could do."""
        _check_implantable(shape)
        shape = replace(shape, dataset=shape.dataset.for_replay())
        return cls(dataset=shape.dataset, detector=shape.detector, therapy=therapy, shape=shape)

    @property
    def seed(self) -> int:
        return self.shape.seed if self.shape else 0

    @property
    def across_patients(self) -> BeatsSetup | None:
        return self.shape

    def sense(self, recording: Recording, cut: Cutter | None = None) -> MonitoredRecord:
        return MonitoredRecord(
            recording=recording, dataset=self.dataset, detector=self.detector, cut=cut
        )

    def training_record(self, record: MonitoredRecord) -> TrainingRecord | None:
        assert self.shape is not None
        return self.shape.training_record(record.labelled)

    def groups(self, patients: Collection[str], training: Collection[str]) -> dict[str, int]:
        """By name alone, or a patient's labels could move their fold and so their therapies."""
        assert self.shape is not None and isinstance(self.shape.protocol, NormalOnly)
        return patient_groups(patients, self.shape.protocol.folds)

    def evaluate(
        self,
        record: MonitoredRecord,
        fold: FittedFold | None = None,
        keep: Callable[[Method], None] | None = None,
    ) -> RecordResult:
        """Replay the device, and only then read the labels. `keep` is handed the fitted method."""
        rhythm, therapy = record.rhythm, self.therapy
        calls = (
            calls_on(record, self.shape, fold) if self.shape else Calls.none(len(rhythm.times_s))
        )
        detections, steps = replay(rhythm, therapy, self.discriminator, calls.normal)
        by_rate = detections if self.discriminator is RateOnly else replay(rhythm, therapy)[0]
        if keep and calls.method:
            keep(calls.method)

        episodes = score.episode_rows(record, therapy, detections, by_rate)
        therapies = score.therapy_rows(record, detections)
        rate_verdicts = [row["verdict"] for row in score.therapy_rows(record, by_rate)]
        metrics = {
            "hours": record.hours,
            "labelled_hours": record.labelled_hours,
            "sensed_beats": len(rhythm.times_s),
            **score.counts(episodes, therapies),
            "rate_only_inappropriate": rate_verdicts.count("inappropriate"),
            **self._method_metrics(record, calls),
            **self._emulated(record, fold, calls, steps),
        }
        tradeoff = []
        if fold is not None:
            tradeoff = tradeoff_rows(record, therapy, by_rate, calls.scores, fold.abnormal_scores)
        replayed = DeviceLog(
            rate_hz=record.recording.rate_hz,
            times_s=rhythm.times_s,
            intervals_ms=np.rint(rhythm.intervals_us / 1000).astype(np.int32),
            steps=steps.astype(np.uint8),
            scores=calls.scores.astype(np.float32),
            called_normal=calls.normal,
            template_s=rhythm.times_s[calls.template],
            template=calls.mean_template,
            episodes=episodes,
            therapies=therapies,
            tradeoff=tradeoff,
            strips=strips_of(record, episodes, therapies),
        )
        result = RecordResult.of(
            record, metrics=measured(metrics), replay=replayed, warnings=calls.warnings
        )
        learned = calls.method.learned() if calls.method else {}
        return result.having_learned(learned | (fold.fold.described() if fold else {}))

    def _method_metrics(self, record: MonitoredRecord, calls: Calls) -> dict[str, float]:
        if self.shape is None:
            return {}
        metrics: dict[str, float] = {
            "template_beats": len(calls.template),
            "template_abnormal": score.abnormal_among(
                record, record.rhythm.times_s[calls.template]
            ),
        }
        if calls.method and (operations := calls.method.operations()):
            metrics["ops_total"] = operations.total
        return metrics

    def _emulated(
        self, record: MonitoredRecord, fold: FittedFold | None, calls: Calls, steps: Ints
    ) -> dict[str, float]:
        """Empty without an emulated core, and for a method without C."""
        core = self.shape and self.shape.costing and self.shape.costing.core
        if self.shape is None or not isinstance(core, EmulatedCore):
            return {}
        try:
            device = EmulatedDevice.of(record, self.shape, self.therapy, fold, calls)
            metrics = device.metrics(core, steps, _MOST_EMULATED_S)
        except NotExportable:
            return {}
        return {name: metrics[name] for name in _EMULATED_METRICS if name in metrics}


def _check_detector(detector: Any) -> None:
    if detector is None:
        raise ConfigError(
            "A defibrillator has no annotations, and must detect beats. Add detector=adaptive."
        )
    _check_causal(detector, "detector=adaptive")


def _check_implantable(shape: BeatsSetup) -> None:
    if not isinstance(shape.protocol, NormalOnly):
        raise ConfigError(
            "A defibrillator has no label of its patient, so its template is the first steady "
            "beats, and the rest is fitted on other patients. Use protocol=normal_only."
        )
    if shape.robustness.active:
        raise ConfigError(
            "A replay plays each recording as it is. Leave out the robustness settings, or study "
            "noise, drift and jitter with `egmbench compare`."
        )
    _check_detector(shape.detector)
    _check_causal(shape.frontend, "another frontend")
    for part in (shape.method.features, shape.method.classifier):
        _check_causal(part, "another method, or score this one with `egmbench compare`")


def _check_causal(part: object, instead: str) -> None:
    if not getattr(part, "causal", True):
        raise ConfigError(
            f"{type(part).__name__} cannot be replayed, because it is not causal: it needs more "
            f"than a device has seen by the time of a beat. Use {instead}."
        )
