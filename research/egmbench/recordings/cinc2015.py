"""The alarms of the PhysioNet/Computing in Cardiology Challenge 2015 as a cohort."""

from dataclasses import dataclass, replace
from pathlib import Path

from egmbench.errors import ConfigError, DataError
from egmbench.recordings.formats.text import head_lines
from egmbench.recordings.formats.wfdb_files import WfdbFile
from egmbench.recordings.recording import Recording, Span
from egmbench.recordings.wfdb_dataset import WfdbDataset

# The challenge's event lies in the last ten seconds before the alarm.
LABELLED_FROM_S, ALARM_S = 290.0, 300.0

# For each kind of alarm: its label if it was true, and if it was false.
_LABELS = {
    "ventricular_tachycardia": ("ventricular tachycardia", "noise (false VT alarm)"),
    "ventricular_flutter_fib": ("ventricular flutter or fibrillation", "noise (false VF alarm)"),
    "tachycardia": ("harmless tachycardia", "false tachycardia alarm"),
    "bradycardia": ("bradycardia", "false bradycardia alarm"),
    "asystole": ("asystole", "false asystole alarm"),
}
_VERDICTS = ("true alarm", "false alarm")
_CAVEATS = (
    "In cinc2015 only the 10 s before each alarm are labelled, so a therapy at any other time is "
    "unscored. A true ventricular alarm may be only five beats long, so none counts as a sustained "
    "episode.",
    "In cinc2015 one patient may have given several records, and the files do not say which. "
    "Only records whose signals overlap count as one patient, so intervals over patients are "
    "somewhat too narrow.",
)


@dataclass(frozen=True, kw_only=True)
class Cinc2015Dataset(WfdbDataset):
    """Records from intensive care. Each has one label, for the ten seconds before its alarm."""

    annotator: str = "hea"  # the header's comments give the alarm

    has_training_beats = False
    can_be_sustained = False
    signal_suffix = ".mat"
    checksums_name = "SHA256SUMS"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.normal or self.abnormal:
            raise ConfigError(
                "cinc2015 labels alarms and not beats, so it has no classes of beats. Leave out "
                "dataset.normal and dataset.abnormal. dataset.treat says what needs a therapy."
            )

    def prepare(self) -> None:
        if self.needs_labels:
            raise ConfigError(
                "cinc2015 labels alarms and not beats, so no method can be fitted or compared on "
                "it alone. Use `egmbench replay dataset=pooled`, or replay it at a fixed "
                "threshold: `egmbench replay dataset=cinc2015 method=cwa classifier.nominal=0.95`."
            )
        super().prepare()

    def may_share_a_patient(self, first: str, second: str) -> bool:
        """Two alarms within five minutes give records that overlap. No record is fitted on."""
        return True

    @property
    def caveats(self) -> tuple[str, ...]:
        return (*super().caveats, *_CAVEATS)

    def _with_labels(self, recording: Recording, file: WfdbFile) -> Recording:
        label = _label_in(file.path)
        if recording.duration_s < ALARM_S:
            raise DataError(
                f"Record {recording.name} ends after {recording.duration_s:g} s, before its alarm "
                f"at {ALARM_S:g} s. Restore it from the original."
            )
        spans = (Span(LABELLED_FROM_S, ALARM_S, label),)
        return replace(recording, spans=spans, rhythms=spans)


def _label_in(header: Path) -> str:
    lines = (line.strip() for line in head_lines(header))
    comments = {line[1:].strip().casefold() for line in lines if line.startswith("#")}
    kinds, verdicts = comments.intersection(_LABELS), comments.intersection(_VERDICTS)
    if len(kinds) != 1 or len(verdicts) != 1:
        raise DataError(
            f"{header} does not name one alarm and its verdict, as in the lines #Asystole and "
            "#False alarm. Point dataset.root at the challenge's training folder, or use "
            "dataset=wfdb for other records."
        )
    return _LABELS[kinds.pop()][_VERDICTS.index(verdicts.pop())]
