"""The episodes task: one configuration as objects, and its steps from a recording to a result.

The data set gives a recording. `classify` runs the channels on it. `conclude` lets the device
decide, and only then reads the labels. A change of `therapy` or `rule` repeats `conclude` alone.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from egmbench.device.cores import EmulatedCore
from egmbench.errors import IneligibleRecord
from egmbench.evaluation import folds
from egmbench.evaluation.across_patients import NormalOnly
from egmbench.evaluation.episodes.channel import Channel, Reading, ShapeReader
from egmbench.evaluation.episodes.emulated import EmulatedDevice
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.episodes.score import Score
from egmbench.evaluation.episodes.strips import strips_of
from egmbench.evaluation.episodes.tradeoff import tradeoff_rows
from egmbench.evaluation.folds import FittedFold, Fold
from egmbench.evaluation.results import Calls, DeviceLog, RecordResult, measured
from egmbench.evaluation.split_record import Cutter, PreparedRecord
from egmbench.methods.c_program import NotExportable
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.therapy.defibrillator import Defibrillator
from egmbench.therapy.rules import NeverWithhold
from egmbench.therapy.track import VENTRICULAR, Tracks

Fits = Mapping[str, FittedFold]  # by channel

_MOST_EMULATED_S = 3600
_EMULATED_METRICS = (
    "instructions_per_second",
    "current_na",
    "battery_months_lost",
    "device_agreement",
)
_DOUBLE_COUNTING = 1.2  # sensed beats for each annotated one, over a whole record


@dataclass(frozen=True, eq=False, kw_only=True)
class EpisodesSetup:
    """Every patient takes part. With a `core`, the whole device is also run as C."""

    dataset: Dataset
    channels: Mapping[str, Channel]
    device: Defibrillator
    protocol: NormalOnly
    core: EmulatedCore | None = None
    seed: int = 0

    @property
    def readers(self) -> dict[str, ShapeReader]:
        return {name: each.reader for name, each in self.channels.items() if each.reader}

    @property
    def across_patients(self) -> bool:
        return bool(self.readers)

    def sense(self, recording: Recording, cut: Cutter | None = None) -> MonitoredRecord:
        detectors = {name: channel.detector for name, channel in self.channels.items()}
        return MonitoredRecord.of(recording, detectors, cut)

    def training_data(self, record: MonitoredRecord) -> dict[str, TrainingRecord] | None:
        """For each channel in which the record has enough beats of both classes."""
        found = {}
        for name, reader in self.readers.items():
            sensed = record.channels[name].labelled
            with suppress(IneligibleRecord):
                split = self.protocol.split(sensed.events, sensed.recording.duration_s)
                prepared = PreparedRecord.of(sensed, split, self.protocol)
                found[name] = folds.training_record(reader.method, reader.frontend, prepared)
        return found or None

    def folds(self, patients: Mapping[str, str], training: Collection[str]) -> dict[str, Fold]:
        """By name alone, or a patient's labels could move their fold and so their therapies."""
        groups = folds.patient_groups(patients.values(), self.protocol.folds)
        return folds.assign_folds(patients, training, groups, self.dataset, self.protocol)

    def fit(self, fold: Fold, training: Mapping[str, Mapping[str, TrainingRecord]]) -> Fits:
        fits = {}
        for name, reader in self.readers.items():
            own = {record: each[name] for record, each in training.items() if name in each}
            if usable := tuple(each for each in fold.training if each[0] in own):
                within = replace(fold, training=usable)
                fits[name] = folds.fit_fold(reader.method, self.protocol, self.seed, within, own)
        return fits

    def readings(self, record: MonitoredRecord, fits: Fits | None) -> dict[str, Reading]:
        return {
            name: reader.read(record.channels[name], (fits or {}).get(name))
            for name, reader in self.readers.items()
        }

    def classify(
        self,
        record: MonitoredRecord,
        fits: Fits | None = None,
        keep: Callable[[Method], None] | None = None,
    ) -> RecordResult:
        """Each method's calls, and what it learned and costs. `keep` is handed the method."""
        readings = self.readings(record, fits)
        calls = {name: each.calls for name, each in readings.items()}
        warnings = tuple(text for each in readings.values() for text in each.warnings)
        metrics, learned = self._emulated(record, fits, readings), {}
        if VENTRICULAR in readings and (method := readings[VENTRICULAR].method):
            learned = method.learned()
            if operations := method.operations():
                metrics["ops_total"] = operations.total
            if keep:
                keep(method)
        if fits and VENTRICULAR in fits:
            learned |= fits[VENTRICULAR].fold.described()
        result = RecordResult.of(record, metrics=measured(metrics), calls=calls, warnings=warnings)
        return result.having_learned(learned)

    def conclude(self, record: MonitoredRecord, classified: RecordResult) -> RecordResult:
        truth, calls = record.truth, (classified.calls or {}).get(VENTRICULAR)
        tracks = self.tracks(record, classified.calls or {})
        # A copy, so that a user's rule cannot carry anything from one patient to the next.
        device, by_rate = deepcopy(self.device), replace(self.device, rule=NeverWithhold())
        score = Score(truth, device, tracks, device.decide(tracks), _template_from(calls))
        rate_only = (
            score if device == by_rate else Score(truth, by_rate, tracks, by_rate.decide(tracks))
        )

        track, episodes, therapies = tracks[VENTRICULAR], score.episode_rows(), score.therapy_rows()
        template_s = track.times_s[calls.template if calls else []]
        metrics = {
            "hours": truth.hours,
            "labelled_hours": truth.labelled_hours,
            "sensed_beats": len(track.times_s),
            "gaps": max(0, len(truth.segments_s) - max(1, len(record.recording.sources))),
            **score.counts,
            "rate_only_inappropriate": rate_only.counts["inappropriate"],
            **truth.sensing,
            **classified.metrics,
        }
        if device.rule.acts_in_vf_zone:
            metrics["acts_in_vf_zone"] = 1
        tradeoff = []
        if calls:
            metrics["template_beats"] = len(template_s)
            metrics["template_abnormal"] = truth.abnormal_among(template_s)
            tradeoff = [] if calls.thresholds is None else tradeoff_rows(score, calls.thresholds)
        log = DeviceLog(
            rate_hz=record.recording.rate_hz,
            times_s=track.times_s,
            intervals_ms=np.rint(track.intervals_us / 1000).astype(np.int32),
            steps=score.decisions.steps,
            scores=track.scores.astype(np.float32),
            called_normal=track.called_normal,
            template_s=template_s,
            template=calls.mean_template if calls else None,
            episodes=episodes,
            therapies=therapies,
            tradeoff=tradeoff,
            strips=strips_of(truth, episodes, therapies),
        )
        warnings = (*classified.warnings, *_double_counting(truth.sensing))
        return replace(
            classified, metrics=measured(metrics), replay=log, calls=None, warnings=warnings
        )

    def evaluate(self, record: MonitoredRecord, fits: Fits | None = None) -> RecordResult:
        return self.conclude(record, self.classify(record, fits))

    def tracks(self, record: MonitoredRecord, calls: Mapping[str, Calls]) -> Tracks:
        tracks = {name: channel.track for name, channel in record.channels.items()}
        return tracks | {n: tracks[n].with_calls(c.scores, c.normal) for n, c in calls.items()}

    def as_c(
        self, record: MonitoredRecord, fits: Fits | None, readings: Mapping[str, Reading]
    ) -> EmulatedDevice:
        """The unit that would be implanted in this patient. Raises NotExportable."""
        tracks = self.tracks(record, {name: each.calls for name, each in readings.items()})
        return EmulatedDevice.of(
            record.channels[VENTRICULAR],
            self.readers[VENTRICULAR],
            (fits or {}).get(VENTRICULAR),
            readings[VENTRICULAR],
            self.device,
            deepcopy(self.device).decide(tracks).steps,
        )

    def _emulated(
        self, record: MonitoredRecord, fits: Fits | None, readings: Mapping[str, Reading]
    ) -> dict[str, float]:
        """Empty without an emulated core, and for a method or a rule without C."""
        if self.core is None or VENTRICULAR not in readings:
            return {}
        try:
            metrics = self.as_c(record, fits, readings).metrics(self.core, _MOST_EMULATED_S)
        except NotExportable:
            return {}
        return {name: metrics[name] for name in _EMULATED_METRICS if name in metrics}


def _template_from(calls: Calls | None) -> int | None:
    if calls is None:
        return None
    return int(calls.template[-1]) + 1 if len(calls.template) else len(calls.scores)


def _double_counting(sensing: Mapping[str, float]) -> tuple[str, ...]:
    if not sensing:
        return ()
    sensed, annotated = (sensing["detector_tp"] + sensing[f"detector_{n}"] for n in ("fp", "fn"))
    if not annotated or sensed < _DOUBLE_COUNTING * annotated:
        return ()
    return (
        f"the detector sensed {sensed:,} beats where {annotated:,} are annotated, so it counts "
        "some beats twice or senses noise. That makes a rhythm look faster than it is.",
    )
