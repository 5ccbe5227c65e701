"""A record as a stored comparison met it, read again from the recordings."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from egmbench.arrays import Floats
from egmbench.errors import ConfigError, DataError, one_line
from egmbench.evaluation.episodes.record import MonitoredRecord, SensedChannel
from egmbench.evaluation.protocols import Protocol
from egmbench.evaluation.results import OVERLAP, Run
from egmbench.evaluation.split_record import SensedRecord
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.build import build
from egmbench.moved import resolve
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.reports.viewer.lanes import further_beats
from egmbench.reports.viewer.parts import Choice, Part
from egmbench.sensing.detectors import Detector
from egmbench.sensing.disturbed import disturbed
from egmbench.sensing.events import Events, select_events, sense
from egmbench.sensing.robustness import Robustness
from egmbench.therapy.track import VENTRICULAR

_CHANGED = (
    "This recording has changed since the run: its signal, its labels or its detected beats are "
    "not the same. The scores may not belong to the beats above them, so repeat the run."
)


@dataclass(frozen=True, eq=False)
class _AsStored(Detector):
    times_s: Floats

    def detect(self, recording: Recording) -> Floats:
        return self.times_s


def seen_by(choice: Choice, root: object) -> Part:
    """`root` is where the recordings are now, if they have moved."""
    run = choice.rows[0].run if choice.rows else choice.group.method_runs[0]
    recording = _loaded(run, choice.record, root)
    if run.task is EPISODES:
        robustness = _built(run.settings["robustness"], Robustness, "robustness.")
        if robustness.active:
            recording = disturbed(recording, robustness, run.settings["seed"])
        return _replayed(choice, recording)
    settings = run.settings.get("detector")
    sensed = sense(recording, _built(settings, Detector, "detector.") if settings else None)
    events = select_events(recording, sensed)
    cautions = _cautions(choice, SensedRecord(recording=recording, events=events).fingerprint)
    disturbed_mv = _disturbed(run, recording, events)
    return Part(choice, recording, sensed.times_s, sensed.labels, cautions, disturbed_mv)


def _replayed(choice: Choice, recording: Recording) -> Part:
    """A replay stores its sensed beats, so no detector is run again."""
    replayed = [row for row in choice.rows if row.result.replay]
    if not replayed or (log := replayed[0].result.replay) is None:
        return Part(choice, recording, recording.beat_times_s, recording.beat_labels)
    channels = {VENTRICULAR: SensedChannel(recording=recording, detector=_AsStored(log.times_s))}
    for role, times_s in further_beats([log], recording).items():
        channels[role] = SensedChannel(recording=recording.on(role), detector=_AsStored(times_s))
    record = MonitoredRecord(recording=recording, channels=channels)
    old = replayed[0].run.settings.get("scoring") == OVERLAP
    cautions = _cautions(choice, record.fingerprint_of_format_3 if old else record.fingerprint)
    labels = sense(recording, _AsStored(log.times_s), log.times_s).labels
    return Part(choice, recording, log.times_s, labels, cautions)


def _cautions(choice: Choice, now: str) -> tuple[str, ...]:
    return () if choice.group.fingerprints.get(choice.record, now) == now else (_CHANGED,)


def _disturbed(run: Run, recording: Recording, events: Events) -> Floats | None:
    """The signal from which this run's test beats were cut, if that was not the recording's."""
    robustness = _built(run.settings["robustness"], Robustness, "robustness.")
    if robustness.snr_db is None and robustness.final_gain == 1:
        return None
    protocol = _built(run.settings["protocol"], Protocol, "protocol.")
    test_s = events.times_s[protocol.divide(events, recording.duration_s).test]
    if not len(test_s):
        return None
    return robustness.disturbed(recording, test_s, run.settings["seed"]).signal_mv


def _loaded(run: Run, record: str, root: object) -> Recording:
    settings = dict(run.settings["dataset"])
    if root is not None:
        settings["root"] = str(root)
    if root is not None and run.members:
        settings["each"] = {
            name: member | {"root": str(PurePath(str(root), name))} if "root" in member else member
            for name, member in settings["each"].items()
        }
    try:
        dataset: Dataset = _built(settings, Dataset, "dataset.")
        return dataset.for_replay().labelled(record)
    except (DataError, OSError) as error:
        raise DataError(
            f"The recording cannot be read where the run found it. {one_line(error)} "
            "If it has moved, add dataset.root=FOLDER."
        ) from error


def _built(settings: Mapping[str, Any], kind: type, prefix: str) -> Any:
    """A store may be shared, so its settings must not be able to call just any function."""
    for key, value in [("_target_", settings.get("_target_")), *_special(settings)]:
        if not (key.rpartition(".")[2] == "_target_" and _is_a(value, kind)):
            raise ConfigError(
                f"The run's {prefix}{key} is {value}, which cannot be imported as a "
                f"{kind.__name__}. If it is a class of your own, name its folder with --config-dir."
            )
    return build(settings, prefix)


def _special(node: object, prefix: str = "") -> Iterator[tuple[str, object]]:
    """Every key that means something to Hydra, at any depth and within lists too."""
    if isinstance(node, list):
        node = dict(enumerate(node))
    if isinstance(node, Mapping):
        for key, value in node.items():
            if key in ("_target_", "_args_", "_partial_", "_recursive_", "_convert_"):
                yield f"{prefix}{key}", value
            yield from _special(value, f"{prefix}{key}.")


def _is_a(path: Any, kind: type) -> bool:
    with suppress(ImportError, AttributeError, TypeError, ValueError):
        return issubclass(resolve(path), kind)
    return False
