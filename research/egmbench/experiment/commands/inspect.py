"""What a recording or a folder holds, and whether a comparison could use it.

The dictionary that `inspect` returns has these keys:

- `files`: For each file: `file`, `format`, and the `problem` if it cannot be read.
- `channels`: For each channel: `file`, `name`, `rate`, `samples`, `duration_s`, `min_mv`, `max_mv`,
  `flat`, `clipped_fraction` and `note`. `gaps`, `flat_stretches` and `saturated_stretches` list
  `[start, end]` in seconds. The numbers are null for a channel that cannot be used.
- `records`: For each record: `record`, `patient`, `lead`, `sense_lead`, `duration_s`, `labels` (the
  beats of each), `normal` and `abnormal` (the usable beats), `episodes` (the ventricular ones),
  `figures` (metrics of the gaps and the detector), `eligible`, `failed` and `reason`.
- `problems`: Why the labels cannot be used. The command then exits with status 1.
- `warnings`: The doubts that `compare` would print too.
- `path`, `dataset`, `signal_kind`, `protocol`, `pictures`: What was inspected and drawn.
"""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from egmbench.arrays import Floats
from egmbench.errors import ConfigError, DataError, IneligibleRecord, noted_warnings, one_line
from egmbench.evaluation.split_record import SensedRecord
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.overrides import quoted, with_keywords
from egmbench.experiment.config.sources import search_path_restored
from egmbench.files import write_atomically
from egmbench.hashing import digest
from egmbench.recordings import survey, tinyml
from egmbench.recordings.episodes import Reference
from egmbench.recordings.file_dataset import FileDataset
from egmbench.recordings.folder import FolderDataset, has_annotations, labels_file_in
from egmbench.recordings.formats import open_signal_file
from egmbench.recordings.formats.signal_file import Samples, SignalFile, unreadable
from egmbench.recordings.formats.wfdb_files import header_of
from egmbench.recordings.leads import suggested_modality
from egmbench.recordings.quality import with_gaps
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import Landmarks, landmarks_of, shared_signals
from egmbench.recordings.scale import doubt_of_size
from egmbench.recordings.survey import Facts
from egmbench.reports.inspection import pictures
from egmbench.sensing.detectors import Detector
from egmbench.sensing.events import Sensed, select_events, sense

_LOG = logging.getLogger("egmbench")
_OVERRIDE = re.compile(r"[+~]{0,2}[\w.@/]+=")
_SHEET_S = 60  # of each channel, where all of a file's channels are drawn


@search_path_restored()
def inspect(
    path: str | Path | None = None,
    *overrides: str,
    config_dir: str | Path | None = None,
    **settings: object,
) -> Facts:
    """Show what a recording, a folder or a data set holds, and draw its beats.

    Parameters
    ----------
    path
        A recording or a folder of them. Without it, the data set that the overrides choose.
    *overrides
        Settings as on the command line, such as `"dataset.lead=RV 1-2"`.
    config_dir
        A folder with your own YAML files and Python modules.
    **settings
        Further settings as keywords, such as `output_dir="out"`.

    Returns
    -------
    dict
        What `egmbench inspect --json` prints. Pictures are written to `<output_dir>/inspect`.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     facts = inspect("dataset=synthetic_atrial", "dataset.patients=1", output_dir=folder)
    >>> facts["records"][0]["record"]
    'a01'
    """
    if isinstance(path, str) and _OVERRIDE.match(path) and not Path(path).exists():
        overrides = (path, *overrides)
        path = None
    chosen = with_keywords(overrides, settings)
    target = None if path is None else Path(path).expanduser()
    try:
        if target and not target.exists() and target.name and header_of(target).is_file():
            target = header_of(target)
        if target and not target.exists():
            raise DataError(f"There is no file or folder {target}. Check the path.")
        with noted_warnings() as warnings:
            facts = _Inspection(target, chosen, config_dir).facts()
    except OSError as error:
        raise unreadable(target or Path(error.filename or "."), error) from None
    return facts | {"warnings": warnings}


def _dataset_for(target: Path, folder: Path, has_table: bool) -> str:
    """The data set that reads these files, where the user has named none."""
    headers = target.glob("*.hea") if target.is_dir() else [target.with_suffix(".hea")]
    if has_table:
        return "folder"
    if any(header.is_file() for header in headers):
        return "wfdb"
    return "tinyml2022" if target.is_dir() and tinyml.holds_contest_files(folder) else "folder"


def _warn(*doubts: str | None) -> None:
    for doubt in filter(None, doubts):
        _LOG.warning(f"Warning: {doubt}")


def _members(dataset: FileDataset, target: Path) -> dict[str, list[Path]]:
    """The labelled records that are asked for, each with its files."""
    if isinstance(dataset, FolderDataset):
        paths = sorted(target.iterdir()) if target.is_dir() else [target]
        if not (dataset.labels or labels_file_in(dataset.folder) or has_annotations(paths)):
            return {}
        members = {name: list(dataset.cohort()[name]) for name in dataset.record_names()}
    else:
        annotator = getattr(dataset, "annotator", "atr")
        members = {
            name: [header_of(dataset.folder / name)]
            for name in dataset.record_names()
            if (dataset.folder / f"{name}.{annotator}").is_file()
        }
    if not target.is_dir():
        own = open_signal_file(target, dataset.given).path
        members = {name: paths for name, paths in members.items() if own in paths}
    if members:
        replace(dataset, records=tuple(members)).prepare()
    return members


def _files(
    dataset: FileDataset, target: Path, listed: set[Path]
) -> Iterator[tuple[Path, SignalFile | DataError]]:
    if not target.is_dir():
        file = open_signal_file(target, dataset.given)
        yield file.path, file
        return
    found = {} if dataset.records else dict(survey.recordings_in(dataset.folder, dataset.given))
    for path in sorted(listed - found.keys()):
        try:
            found[path] = open_signal_file(path, dataset.given)
        except DataError as error:
            found[path] = error
    yield from found.items()


class _Inspection:
    def __init__(
        self, target: Path | None, overrides: list[str], config_dir: str | Path | None
    ) -> None:
        self._config_dir, self._overrides = config_dir, overrides
        self._keys = {text.lstrip("+").partition("=")[0] for text in overrides}
        if target is None and not self._keys & {"dataset", "experiment"}:
            raise ConfigError(
                "Say what to inspect: a file, a folder, or a data set as in dataset=mitdb."
            )
        if target is not None:
            self._point_at(target)
        configuration = compose(self._overrides, config_dir)
        self._setup = build_setup(configuration)
        dataset = self._setup.dataset
        self._dataset = dataset if dataset.has_training_beats else dataset.for_replay()
        if target is None and hasattr(self._dataset, "folder"):
            self._dataset.prepare()  # which may download it
            target = self._dataset.folder
        self._target = target
        self._output = configuration.execution.output / "inspect"
        self._choices = configuration.choices
        self._detectors: dict[str, Detector | None] = {}
        self._pictures: list[str] = []
        self._sketches: dict[str, Landmarks] = {}

    def _point_at(self, target: Path) -> None:
        if "dataset.root" in self._keys:
            raise ConfigError("inspect takes the folder as its PATH. Leave out dataset.root.")
        folder = target if target.is_dir() else target.parent
        if "dataset" not in self._keys:
            has_table = "dataset.labels" in self._keys or labels_file_in(folder) is not None
            self._overrides = [
                f"dataset={_dataset_for(target, folder, has_table)}",
                *self._overrides,
            ]
        if "root" in compose(self._overrides, self._config_dir).settings["dataset"]:
            self._overrides = [*self._overrides, f"dataset.root={quoted(str(folder))}"]
        else:
            _warn(f"this data set reads no folder, so {target} is not looked at.")

    def facts(self) -> Facts:
        dataset, target = self._dataset, self._target
        if isinstance(dataset, FileDataset) and target:
            found, names = self._of_files(dataset, target)
        else:
            dataset.prepare()
            found, names = {"files": [], "channels": [], "problems": []}, dataset.record_names()
            if isinstance(dataset, tinyml.TinyMlDataset) and target and target.is_file():
                names = [name for name in names if target.name.startswith(f"{name}-")]
        return {
            "path": target and str(target),
            **found,
            "dataset": self._choices["dataset"],
            "signal_kind": dataset.signal_kind,
            "protocol": self._choices["protocol"],
            "records": self._without_copies([self._record(name) for name in names]),
            "pictures": self._pictures,
        }

    def _of_files(self, dataset: FileDataset, target: Path) -> tuple[Facts, list[str]]:
        """The files and their channels, and the names of the labelled records among them."""
        problems, members = [], {}
        try:
            members = _members(dataset, target)
        except DataError as error:
            problems.append(one_line(error))
        listed = {path for paths in members.values() for path in paths}
        files, channels = [], []
        for path, file in _files(dataset, target, listed):
            name = str(path.relative_to(dataset.folder))
            facts: Facts = {"file": name, "format": None, "problem": None}
            try:
                if isinstance(file, DataError):
                    raise file
                facts["format"] = file.format_name
                found = self._channels(file, name, dataset.lead, draw=path not in listed)
                channels += [{"file": name, **each} for each in found]
            except DataError as error:
                if not target.is_dir():
                    raise
                facts["problem"] = one_line(error)
            files.append(facts)
        if not files and not problems:
            raise DataError(
                f"{target} holds no recording in a known format. "
                "Check the path; subfolders are not searched."
            )
        return {"files": files, "channels": channels, "problems": problems}, list(members)

    def _channels(self, file: SignalFile, name: str, lead: str | None, draw: bool) -> list[Facts]:
        facts = [survey.channel_facts(file, index, None) for index in range(len(file.channels))]
        only = file.index_of(lead) if draw and (lead or len(facts) == 1) else None
        sheet = []
        for index, samples in survey.readable_channels(file):
            facts[index] = survey.channel_facts(file, index, samples)
            title = file.names[index]
            if draw and only in (None, index):  # a labelled file's doubts come with its record
                _warn(doubt_of_size(file, index, samples))
            if index == only:
                recording, found_s = self._unlabelled(title, samples)
                sensed = Sensed(found_s, np.full(len(found_s), ""))
                heading = f"{name}, {title}: no labels"
                drawn = pictures.record_picture(heading, recording, sensed, None, samples.start_s)
                self._save(name, drawn)
            elif draw and only is None and not facts[index]["flat"]:
                start = samples.values[: round(_SHEET_S * samples.rate_hz)].copy()
                sheet.append(self._unlabelled(title, replace(samples, values=start)))
        _warn(*file.warnings if draw else ())
        if sheet:
            self._save(name, pictures.channels_picture(name, sheet))
        return facts

    def _unlabelled(self, lead: str, samples: Samples) -> tuple[Recording, Floats]:
        """Unless the user has named the modality, a lead is sensed as its name suggests."""
        suggested = None if "dataset.modality" in self._keys else suggested_modality(lead)
        modality = {None: self._dataset.modality, "intracardiac": "ventricular"}.get(
            suggested, str(suggested)
        )
        if modality not in self._detectors:
            overrides = [*self._overrides, f"dataset.modality={modality}"]
            self._detectors[modality] = build_setup(compose(overrides, self._config_dir)).detector
        signal_mv = with_gaps(samples.values, samples.rate_hz)
        recording = Recording(lead, lead, signal_mv, samples.rate_hz)
        detector = self._detectors[modality]
        if detector is None or samples.rate_hz < 3 * getattr(detector, "low_hz", 0):
            return recording, np.empty(0)
        return recording, detector.detect(recording)

    def _record(self, name: str) -> Facts:
        facts: Facts = {"record": name, "patient": name, "eligible": False, "reason": None}
        facts |= {"duration_s": None, "labels": {}, "normal": None, "abnormal": None, "figures": {}}
        facts |= {"lead": None, "sense_lead": None, "episodes": None}
        try:
            recording = self._dataset.labelled(name)
            _warn(*(f"record {name}: {each}" for each in recording.warnings))
            sensed = sense(recording, self._setup.detector)
            events = select_events(recording, sensed)
            spans = recording.labelled_spans
            spanned = dict.fromkeys((span.label for span in spans), 0)
            facts |= {
                "patient": recording.patient,
                "duration_s": recording.duration_s,
                "lead": recording.lead,
                "sense_lead": recording.sense_lead or recording.lead,
                "episodes": list(map(asdict, Reference(recording).episodes)),
                "labels": spanned | dict(Counter(filter(None, sensed.labels.tolist()))),
                "normal": int(np.count_nonzero(~events.abnormal)),
                "abnormal": int(np.count_nonzero(events.abnormal)),
                "figures": {k: v if np.isfinite(v) else None for k, v in events.metrics.items()},
            }
            heading = f"{name}: {self._dataset.signal_kind}"
            self._save(name, pictures.record_picture(heading, recording, sensed, events))
            self._setup.prepare(SensedRecord(recording=recording, events=events))
            self._sketches[name] = landmarks_of(recording).sketch()
        except DataError as error:
            return facts | {
                "reason": one_line(error),
                "failed": not isinstance(error, IneligibleRecord),
            }
        return facts | {"eligible": True, "failed": False}

    def _without_copies(self, records: list[Facts]) -> list[Facts]:
        patients = {each["record"]: each["patient"] for each in records}
        reasons = shared_signals(self._sketches, patients, self._dataset.load)
        for each in records:
            if reason := reasons.get(each["record"]):
                each |= {"eligible": False, "failed": True, "reason": reason}
        return records

    def _save(self, name: str, png: bytes) -> None:
        stem = re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "record"
        if str(self._output / f"{stem}.png").casefold() in map(str.casefold, self._pictures):
            stem += f"_{digest(name, len(self._pictures))[:6]}"
        self._pictures.append(str(write_atomically(self._output / f"{stem}.png", png)))
