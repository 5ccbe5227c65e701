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
from egmbench.evaluation.episodes.emulated import EmulatedChannel, EmulatedDevice
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.episodes.score import Score
from egmbench.evaluation.episodes.strips import strips_of
from egmbench.evaluation.episodes.tradeoff import tradeoff_rows
from egmbench.evaluation.folds import FittedFold, Fold, NoTrainingPatients
from egmbench.evaluation.results import Calls, ChannelLog, DeviceLog, RecordResult, measured
from egmbench.evaluation.split_record import Cutter, PreparedRecord
from egmbench.methods.c_program import NotExportable
from egmbench.methods.method import Method
from egmbench.methods.training import TrainingRecord
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.sensing.pairs import in_pairs
from egmbench.therapy.defibrillator import Defibrillator
from egmbench.therapy.rules import NeverWithhold, may_read_beats
from egmbench.therapy.settings import Pacemaker
from egmbench.therapy.track import ATRIAL, SECOND, VENTRICULAR, Tracks
from egmbench.therapy.two_chambers import branches_of

Fits = Mapping[str, FittedFold]  # by channel

WRONG_CHAMBER = (
    "These counts mean nothing, because a defibrillator's therapy ran on an atrial lead. For that "
    "lead, use therapy=pacemaker."
)

_MOST_EMULATED_S = 3600
_EMULATED_METRICS = (
    "instructions_per_second",
    "current_na",
    "battery_months_lost",
    "device_agreement",
)
_DOUBLE_COUNTING = 1.2  # sensed beats for each annotated one, over a whole record
_NO_ATRIAL_FIT = (
    "This is atrial_method, whose classes are dataset.normal and dataset.retrograde. A fixed "
    "threshold needs none: try atrial_method=cwa atrial_method.classifier.nominal=0.9."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class EpisodesSetup:
    """Every patient takes part. With a `core`, the whole device is also run as C.

    A further channel runs in the records that have its lead. The second one has its own template,
    and the fit of the ventricular one.
    """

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

    @property
    def misuse(self) -> tuple[str, ...]:
        """What every output must say first."""
        is_atrial = self.dataset.modality == "atrial"
        return (
            (WRONG_CHAMBER,) if is_atrial and not isinstance(self.device.therapy, Pacemaker) else ()
        )

    def sense(self, recording: Recording, cut: Cutter | None = None) -> MonitoredRecord:
        detectors = {name: channel.detector for name, channel in self.channels.items()}
        blanking = self.channels[ATRIAL].blanking if ATRIAL in self.channels else None
        return MonitoredRecord.of(recording, detectors, cut, blanking)

    def training_data(self, record: MonitoredRecord) -> dict[str, TrainingRecord] | None:
        """For each channel in which the record has enough beats of both classes."""
        if clean := record.recording.undisturbed:
            record = self.sense(clean)
        found = {}
        for name, reader in self.readers.items():
            if name == SECOND or name not in record.channels:
                continue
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
        found = {}
        for name, reader in self.readers.items():
            if name in record.channels:
                try:
                    found[name] = reader.read(record.channels[name], _fit_of(name, fits))
                except NoTrainingPatients as error:
                    raise NoTrainingPatients(_NO_ATRIAL_FIT) if name == ATRIAL else error from None
        return found

    def classify(
        self,
        record: MonitoredRecord,
        fits: Fits | None = None,
        keep: Callable[[Method], None] | None = None,
    ) -> RecordResult:
        """Each method's calls, and what it learned and costs. `keep` is handed the method."""
        readings = self.readings(record, fits)
        calls = {name: each.calls for name, each in readings.items()}
        warnings = tuple(text for name in readings for text in _warnings(name, readings[name]))
        metrics, learned = self._emulated(record, fits, readings), {}
        if VENTRICULAR in readings and (method := readings[VENTRICULAR].method):
            learned = method.learned()
            counted = [each.method.operations() for each in readings.values() if each.method]
            if all(counted):
                metrics["ops_total"] = sum(each.total for each in counted if each)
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
        asked = score.decisions.fast & (device.rule.acts_in_vf_zone | ~score.decisions.in_vf_zone)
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
            channels={
                name: ChannelLog(
                    times_s=each.times_s,
                    scores=each.scores.astype(np.float32),
                    called_normal=each.called_normal,
                )
                for name, each in tracks.items()
                if name != VENTRICULAR
            },
            branches=branches_of(device.rule, tracks, device.therapy, asked),
        )
        doubts = _double_counting(truth.sensing) or in_pairs(track.intervals_us)
        warnings = (*classified.warnings, *doubts)
        return replace(
            classified, metrics=measured(metrics), replay=log, calls=None, warnings=warnings
        )

    def evaluate(self, record: MonitoredRecord, fits: Fits | None = None) -> RecordResult:
        return self.conclude(record, self.classify(record, fits))

    def tracks(self, record: MonitoredRecord, calls: Mapping[str, Calls]) -> Tracks:
        tracks = {n: each.track for n, each in record.channels.items() if n in self.channels}
        return tracks | {n: tracks[n].with_calls(c.scores, c.normal) for n, c in calls.items()}

    def as_c(
        self, record: MonitoredRecord, fits: Fits | None, readings: Mapping[str, Reading]
    ) -> EmulatedDevice:
        """The unit that would be implanted in this patient. Raises NotExportable."""
        tracks = self.tracks(record, {name: each.calls for name, each in readings.items()})
        channels = {
            name: EmulatedChannel.of(
                record.channels[name], self.channels[name], _fit_of(name, fits), readings.get(name)
            )
            for name in tracks
            if name == VENTRICULAR or may_read_beats(self.device.rule, name)
        }
        return EmulatedDevice.of(channels, self.device, deepcopy(self.device).decide(tracks).steps)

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


def _fit_of(channel: str, fits: Fits | None) -> FittedFold | None:
    return (fits or {}).get(VENTRICULAR if channel == SECOND else channel)


def _warnings(channel: str, reading: Reading) -> list[str]:
    if channel == VENTRICULAR:
        return list(reading.warnings)
    if channel == ATRIAL and reading.method is None:
        return [
            "the atrial channel got no template, for lack of slow and steady beats, so atrial "
            "shape never withholds. If it senses the ventricles too, raise "
            "atrial.blanking_after_ms."
        ]
    return [f"on the {channel} lead, {text[0].lower()}{text[1:]}" for text in reading.warnings]


def _template_from(calls: Calls | None) -> int | None:
    if calls is None:
        return None
    return next(iter(np.flatnonzero(~np.isnan(calls.scores)).tolist()), len(calls.scores))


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
