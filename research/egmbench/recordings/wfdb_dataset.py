"""A folder of WFDB records as a cohort."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from egmbench.errors import ConfigError, DataError, IneligibleRecord
from egmbench.recordings import physionet
from egmbench.recordings.annotation_checks import with_annotations_checked
from egmbench.recordings.databases import doubts_of_origin
from egmbench.recordings.dataset import EXCLUDED
from egmbench.recordings.file_dataset import FileDataset
from egmbench.recordings.formats import wfdb_annotations, wfdb_files
from egmbench.recordings.label_names import warn_of_normal_looking
from egmbench.recordings.leads import first_heart_lead
from egmbench.recordings.named_rhythms import with_rhythms
from egmbench.recordings.recording import Recording
from egmbench.settings import Names


@dataclass(frozen=True, kw_only=True)
class WfdbDataset(FileDataset):
    """The records under `root`, or, without one, those downloaded from `url`.

    Labels are beat symbols, or the notes of the symbols in `named_by_note`. In a record without
    beat annotations they are the rhythms, without their bracket; in any other, a rhythm that is
    named in a class gives its beats its label.
    """

    annotator: str = "atr"
    named_by_note: Names = ()
    exclude: Names = ()
    same_patient: tuple[Names, ...] = ()
    url: str | None = None
    checksums_sha256: str | None = None

    not_beats = wfdb_annotations.NOT_BEATS
    signal_suffix: ClassVar[str] = ".dat"
    checksums_name: ClassVar[str] = "SHA256SUMS.txt"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.root is None and self.url is None:
            raise ConfigError("This data set needs a folder. Add dataset.root=PATH.")

    @property
    def folder(self) -> Path:
        return physionet.cache_folder(str(self.url)) if self.root is None else super().folder

    def prepare(self) -> None:
        if self.root is None:
            suffixes = (".hea", self.signal_suffix, f".{self.annotator}")
            physionet.download(
                str(self.url), self.checksums_name, self.checksums_sha256, suffixes, self.records
            )
        warn_of_normal_looking(self.abnormal, self.normal, listed=True)
        for record in self.record_names()[:1]:
            with suppress(DataError):  # it fails in its turn, and the other records go on
                file = self._opened(record)
                self.warn_of_doubts(file, self.lead or first_heart_lead(file))
        self.check_further_leads(self._files())

    def available(self) -> list[str]:
        if not self.folder.is_dir():
            raise DataError(
                f"There is no folder {self.folder}. Point dataset.root at the WFDB records."
            )
        names = wfdb_files.record_names(self.folder)
        if not names:
            raise DataError(
                f"{self.folder} holds no .hea file. Point dataset.root at the WFDB records, "
                "or use dataset=folder for other formats."
            )
        return names

    def load(self, record: str) -> Recording:
        if self.records is None and record in self.exclude:
            raise IneligibleRecord(EXCLUDED)
        file = self._opened(record)
        leads = self.read(file, self.lead or first_heart_lead(file))
        recording = Recording(
            name=record,
            patient=self.patient_of(record),
            signal_mv=leads.shape.values,
            rate_hz=leads.shape.rate_hz,
            warnings=leads.warnings,
            lead=leads.name,
            other_leads=leads.others,
        )
        doubts = doubts_of_origin(self.url, recording) if self.root else ()
        recording = replace(recording, warnings=(*recording.warnings, *doubts))
        return self._with_labels(recording, file)

    def _with_labels(self, recording: Recording, file: wfdb_files.WfdbFile) -> Recording:
        path = self.folder / f"{recording.name}.{self.annotator}"
        if not self.needs_labels and not path.exists():
            warning = f"there is no {path.name}, so the record is unlabelled."
            return replace(recording, warnings=(*recording.warnings, warning))
        found = wfdb_annotations.read_annotations(
            path,
            file.frame_rate_hz,
            recording.duration_s,
            self.named_by_note,
            named=self.named_labels,
            channels=[
                file.names.index(name) for name in (recording.lead, recording.sense_lead) if name
            ],
        )
        recording = replace(
            recording,
            beat_times_s=found.times_s,
            beat_labels=found.labels,
            rhythms=found.rhythms,
            unreadable=found.unreadable,
            warnings=(*recording.warnings, *found.warnings),
        )
        recording = with_annotations_checked(recording, self)
        return with_rhythms(recording, found.flutter, self, bool(self.named_by_note))

    def patient_of(self, record: str) -> str:
        return next((group[0] for group in self.same_patient if record in group), record)

    def _files(self) -> Iterator[tuple[wfdb_files.WfdbFile, str]]:
        for record in self.record_names():
            with suppress(DataError):
                file = self._opened(record)
                yield file, self.lead or first_heart_lead(file)

    def _opened(self, record: str) -> wfdb_files.WfdbFile:
        return wfdb_files.WfdbFile(wfdb_files.header_of(self.folder / record), self.given)
