"""A folder of any readable files, with a labels file, as a cohort."""

import codecs
import difflib
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath

import numpy as np

from egmbench.arrays import Bools, Texts
from egmbench.errors import ConfigError, DataError
from egmbench.recordings.annotation_checks import with_annotations_checked
from egmbench.recordings.edf_labels import annotations_in, edf_labels
from egmbench.recordings.file_dataset import FileDataset
from egmbench.recordings.formats import open_signal_file, text
from egmbench.recordings.formats.labels import (
    LABEL_FILES,
    UNLABELLED,
    UNREADABLE,
    Label,
    label_key,
    read_labels,
)
from egmbench.recordings.formats.signal_file import Given, SignalFile, folded
from egmbench.recordings.formats.vendors.workmate import index_of_session
from egmbench.recordings.joining import LabelledFile, joined
from egmbench.recordings.label_names import (
    is_rhythm_name,
    warn_of_harmless_looking,
    warn_of_misspelt,
    warn_of_normal_looking,
)
from egmbench.recordings.recording import Recording
from egmbench.recordings.survey import recordings_in

# For each patient and each of their files, in the order of the labels file: its rows.
Cohort = dict[str, dict[Path, list[Label]]]


@dataclass(frozen=True, kw_only=True)
class FolderDataset(FileDataset):
    """Each patient is one record. With `abnormal` empty, every label but the normal ones is.

    Without a labels file, each file is one patient, labelled by its own EDF+ annotations.
    """

    labels: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.root is None:
            raise ConfigError("This data set needs a folder. Add dataset.root=PATH.")
        if both := {*map(label_key, self.normal)} & {*map(label_key, self.abnormal)}:
            raise ConfigError(
                f"The label {min(both)} is in dataset.normal and in dataset.abnormal. "
                "Keep it in one."
            )
        try:
            b"\0\0\0\0".decode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise ConfigError(
                f"dataset.encoding={self.encoding} is unknown. Name a code page, such as cp1250."
            ) from None

    @property
    def given(self) -> Given:
        return replace(super().given, encoding=self.encoding)

    @property
    def labels_path(self) -> Path:
        if not self.folder.is_dir():
            raise DataError(
                f"There is no folder {self.folder}. "
                "Point dataset.root at the folder with the recordings and their labels.csv."
            )
        if self.labels is not None:
            return Path(self.labels).expanduser()
        if found := labels_file_in(self.folder):
            return found
        if workbook := next(self.folder.glob("[Ll]abels.[xo][ld]s*"), None):
            raise DataError(f"{workbook} is a workbook. Save it as labels.csv in the same folder.")
        raise DataError(
            f"{self.folder} has no labels.csv. Write one with the columns "
            "file,patient,label,start_s,end_s, or name it with dataset.labels=PATH."
        )

    def cohort(self) -> Cohort:
        return self._listed()[0]

    def _listed(self) -> tuple[Cohort, list[str]]:
        if not self._has_labels_file() and (cohort := self._every_file()):
            return cohort, [f"{self.folder} has no labels.csv, so each file counts as one patient."]
        path = self.labels_path
        if not path.is_file():
            raise DataError(f"There is no file {path}. Point dataset.labels at the labels file.")
        versions = [(each.stat().st_mtime_ns, each.stat().st_size) for each in (path, self.folder)]
        return _cohort(self.folder, path, self.encoding, tuple(versions))

    def _has_labels_file(self) -> bool:
        if self.labels is not None or not self.folder.is_dir():
            return True  # the error then comes with reading it
        return any(folded(path.stem) == "labels" for path in self.folder.iterdir())

    def _every_file(self) -> Cohort:
        """Empty where labels are needed and no file has any of its own."""
        if self.needs_labels and not has_annotations(sorted(self.folder.iterdir())):
            return {}
        paths = [path for path, _ in recordings_in(self.folder, self.given)]
        is_unique = len({path.stem for path in paths}) == len(paths)
        return {path.stem if is_unique else path.name: {path: []} for path in paths}

    def label_names(self) -> list[str]:
        """Every label in the cohort."""
        names: set[str] = set()
        for patient, files in self.cohort().items():
            for path, rows in files.items():
                with suppress(DataError):  # it fails in its turn
                    rows = self._labels_of(patient, path, rows)[0]
                names.update(row.label for row in rows)
        return sorted(names - {"", UNLABELLED, UNREADABLE})

    def _labels_of(
        self, patient: str, path: Path, rows: list[Label]
    ) -> tuple[list[Label], list[str]]:
        """A file's rows, and its own annotations where a row has no label. Also gives doubts."""
        name = path.relative_to(self.folder).as_posix()
        if rows and all(row.label for row in rows):
            is_unused = has_annotations([path])
            doubt = f"the annotations in {name} are not used. To use them, leave its label empty."
            return rows, [doubt] * is_unused
        if rows and not annotations_in(path):
            raise next(row for row in rows if not row.label).refusal(
                f"the label is empty, and {name} has no EDF+ annotations. Fill it in; for a file "
                f"without labels, write {UNLABELLED}."
            )
        own, doubts = edf_labels(path, name, patient, self.named_labels)
        return [*rows, *own], doubts

    def prepare(self) -> None:
        for doubt in self._listed()[1]:
            logging.getLogger("egmbench").warning(f"Warning: {doubt}")
        self._check_classes(self.label_names())
        self.check_further_leads(self._files())
        for file, lead in self._files():
            with suppress(DataError):
                if self.warn_of_doubts(file, lead):
                    return

    def _files(self) -> Iterator[tuple[SignalFile, str | None]]:
        """One that cannot be opened fails in its turn, and the other records go on."""
        patients = self.cohort()
        for patient in self.record_names():
            for path, rows in patients[patient].items():
                with suppress(DataError):
                    yield self._opened(path, rows)

    def available(self) -> list[str]:
        return list(self.cohort())

    def load(self, record: str) -> Recording:
        files = []
        for path, listed in self.cohort()[record].items():
            leads = self.read(*self._opened(path, listed))
            rows, doubts = self._labels_of(record, path, listed)
            leads = replace(leads, warnings=(*leads.warnings, *doubts))
            files.append(LabelledFile(path.relative_to(self.folder).as_posix(), leads, rows))
        return with_annotations_checked(joined(record, files), self)

    def among(self, labels: Texts, wanted: Sequence[str]) -> Bools:
        names, inverse = np.unique(labels, return_inverse=True)
        keys = np.array([label_key(name) for name in names], dtype=str)[inverse]
        return np.isin(keys, [label_key(name) for name in wanted])

    def classes(self, labels: Texts) -> tuple[Bools, Bools]:
        normal, abnormal = super().classes(labels)
        if not self.abnormal:
            return normal, ~self.among(labels, (*self.normal, *self.bystanders, ""))
        return normal, abnormal

    def _opened(self, path: Path, rows: list[Label]) -> tuple[SignalFile, str | None]:
        if not path.is_file():
            close = difflib.get_close_matches(path.name, [p.name for p in self.folder.iterdir()], 1)
            fix = f"Did you mean {close[0]}?" if close else "Correct the name, or copy the file."
            message = f"{self.folder} has no file {rows[0].file}. {fix}"
            raise rows[0].refusal(message)
        named = {folded(row.lead): row for row in rows if row.lead}
        if len(named) > 1:
            message = f"{path.name} is given a second lead. Use one lead for each file."
            raise list(named.values())[1].refusal(message)
        file = open_signal_file(path, self.given)
        lead = next((row.lead for row in named.values()), self.lead)
        if lead is None and len(file.channels) > 1:
            # A laboratory export starts with its surface leads, so the first is rarely the one.
            raise DataError(
                f"{path.name} has several channels. Set dataset.lead, or a lead column in "
                f"the labels file, to one of: {', '.join(file.names)}."
            )
        return file, lead

    def _check_classes(self, labels: list[str]) -> None:
        normal, abnormal = self.classes(np.array(labels, dtype=str))
        listed = ", ".join(labels[:12]) or "none"
        for key, member in (("normal", normal), ("abnormal", abnormal)):
            if self.needs_labels and not member.any():
                raise DataError(
                    f"{self.folder} has no {key} label; its labels are {listed}. "
                    f"Add rows of that class, or name its labels as in dataset.{key}=[a,b]."
                )
        warn_of_normal_looking(np.array(labels)[abnormal], self.normal, listed=bool(self.abnormal))
        unused = np.array(labels, dtype=str)[~self.takes_part(np.array(labels, dtype=str))]
        warn_of_misspelt(unused, (*self.normal, *self.abnormal, *self.bystanders))
        treated = [*filter(lambda label: self.treats(np.array([label]))[0], labels)]
        if not self.needs_labels and self.treat is None and not self.abnormal:
            warn_of_harmless_looking(treated)
        if self.retrograde and labels and not self.among(np.array(labels), self.retrograde).any():
            raise ConfigError(f"No label is in dataset.retrograde. Choose from {listed}.")
        if self.treat and labels and not treated:
            raise ConfigError(
                f"No label is in dataset.treat, so there would be no episode. Choose from {listed}."
            )


def has_annotations(paths: Iterable[Path]) -> bool:
    """Whether one of the files carries labels of its own."""
    for path in paths:
        with suppress(DataError):
            if any(length or is_rhythm_name(note) for _, length, note in annotations_in(path)):
                return True
    return False


def labels_file_in(folder: Path) -> Path | None:
    present = {folded(path.name): path for path in sorted(folder.iterdir())}
    return next((present[name] for name in LABEL_FILES if name in present), None)


@lru_cache(maxsize=1)
def _cohort(
    folder: Path, labels: Path, code_page: str | None, version: object
) -> tuple[Cohort, list[str]]:
    """With the doubts about it. Parsed once for all records, and again when `version` changes."""
    cohort: Cohort = {}
    paths: dict[str, Path] = {}
    owners: dict[Path, Label] = {}
    rows, doubts = read_labels(labels, code_page, lambda name: _located(folder, name).is_file())
    for row in rows:
        if row.file not in paths:
            paths[row.file] = _located(folder, row.file)
            if (
                not paths[row.file].is_relative_to(folder)
                or ".." in PureWindowsPath(row.file).parts
            ):
                message = f"{row.file} lies outside {folder}. Name files from that folder down."
                raise text.at_line(labels, row.line, message)
        path = paths[row.file]
        owner = owners.setdefault(path, row)
        if owner.patient != row.patient:
            raise text.at_line(
                labels,
                row.line,
                f"{row.file} belongs to {row.patient} here and to {owner.patient} on line "
                f"{owner.line}. Give each file one patient.",
            )
        cohort.setdefault(row.patient, {}).setdefault(path, []).append(row)
    return cohort, doubts


def _located(folder: Path, name: str) -> Path:
    """The file that a typed name means: in any letter case, and without its ending if need be."""
    typed = PureWindowsPath(name)
    if typed.anchor:
        inside = Path(name).is_relative_to(folder.absolute())
        return folder / Path(name).relative_to(folder.absolute()) if inside else Path("/", name)
    path = folder
    for part in typed.parts:
        entries = list(path.iterdir()) if path.is_dir() and not (path / part).exists() else []
        same = [each for each in entries if folded(each.name) == folded(part)]
        stems = [each for each in entries if folded(each.stem) == folded(part)]
        found = same or [each for each in stems if each.suffix.lower() in (".hea", ".inf")] or stems
        path = found[0] if len(found) == 1 else path / part
    return _main_file(path)


def _main_file(path: Path) -> Path:
    """One name for all the files of a recording, so that it cannot be listed twice."""
    if path.is_file() and (index := index_of_session(path)):
        return index
    partner = {".dat": ".hea", ".inf": ".txt"}.get(path.suffix.lower())
    return path.with_suffix(partner) if partner and path.with_suffix(partner).is_file() else path
