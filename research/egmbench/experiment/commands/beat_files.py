"""`beats`: the split and the windows as files, for a method that runs outside egmbench."""

import csv
import io
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import savemat

from egmbench.errors import DataError, IneligibleRecord
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.split_record import Beats
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.overrides import with_keywords
from egmbench.experiment.config.sources import search_path_restored
from egmbench.files import plain_name, write_atomically, writing_to
from egmbench.methods.classifiers.threshold import Threshold
from egmbench.methods.features.raw import RawSamples
from egmbench.methods.method import Method
from egmbench.reports.kit.tables import csv_text
from egmbench.sensing.frontend import Frontend

_SUFFIXES = (".npz", ".mat")


@dataclass(frozen=True, eq=False, kw_only=True)
class BeatFiles:
    """`split` and `skipped` are the tables in `folder`. `frontend` cut the windows."""

    folder: Path
    split: pd.DataFrame
    skipped: pd.DataFrame
    frontend: Frontend


@search_path_restored()
def beats(*overrides: str, config_dir: str | Path | None = None, **settings: object) -> BeatFiles:
    """Write the split and each record's windows under `<output_dir>/beats/`.

    The windows are those that a classifier of the raw samples gets from the chosen front end.
    Scores for the test beats come back through ``method=from_file``.

    Parameters
    ----------
    *overrides : str
        Hydra overrides, such as ``"dataset=mitdb"`` and ``"frontend=defibrillator"``.
    config_dir : str or Path, optional
        A folder of your own YAML files and Python modules.
    **settings
        More overrides, as keywords.

    Returns
    -------
    BeatFiles
        The `folder`, and the data frames `split` (a row for each beat) and `skipped` (a row for
        each record that cannot take part).

    Examples
    --------
    >>> written = egmbench.beats("dataset.patients=3", frontend="defibrillator")
    >>> np.load(written.folder / "v01.npz")["windows"].shape[1]
    48
    """
    configuration = compose(with_keywords(overrides, settings), config_dir)
    # A template matcher also reads a margin around the window, which no classifier is given.
    setup = replace(build_setup(configuration), method=Method(RawSamples(), Threshold()))
    setup.dataset.prepare()
    folder = configuration.execution.output / "beats"
    tables: list[pd.DataFrame] = []
    reasons, patients = {}, set()
    for name in setup.dataset.record_names():
        try:
            recording = setup.dataset.labelled(name)
            patients.add(recording.patient)
            table, windows = _in_time_order(setup.beats(setup.prepare(setup.sense(recording))))
        except (IneligibleRecord, DataError) as error:
            reasons[name] = str(error)
            continue
        if not tables:
            _remove_earlier(folder)
        _write_record(folder, plain_name(name), _arrays(table, windows, setup.frontend))
        table.insert(0, "record", name)
        tables.append(table.assign(patient=recording.patient, file=plain_name(name)))
    if not tables:
        example = "".join(f" Record {name}: {why}" for name, why in list(reasons.items())[:1])
        raise IneligibleRecord(f"No record is eligible.{example}")
    split = _with_folds(pd.concat(tables, ignore_index=True), setup, patients)
    skipped = pd.DataFrame(list(reasons.items()), columns=["record", "reason"])
    write_atomically(folder / "split.csv", csv_text(split))
    write_atomically(folder / "skipped.csv", csv_text(skipped))
    return BeatFiles(folder=folder, split=split, skipped=skipped, frontend=setup.frontend)


def _in_time_order(beats: Beats) -> tuple[pd.DataFrame, np.ndarray]:
    parts = [
        ("fit", beats.fit),
        ("validation", beats.validation),
        ("test", beats.test),
        ("test", beats.others),
    ]
    frames = (
        pd.DataFrame(
            {
                "time_s": part.times_s,
                "label": part.labels,
                "part": name,
                "role": "bystander"
                if part is beats.others
                else np.where(part.abnormal, "abnormal", "normal"),
                "interval_ms": part.intervals_ms,
            }
        )
        for name, part in parts
        if len(part)
    )
    table = pd.concat(frames, ignore_index=True).sort_values("time_s", kind="stable")
    return table, np.concatenate([part.windows for _, part in parts])[table.index]


def _with_folds(split: pd.DataFrame, setup: BeatsSetup, patients: set[str]) -> pd.DataFrame:
    if not setup.across_patients:
        return split
    return split.assign(fold=split["patient"].map(setup.groups(patients, set(split["patient"]))))


def _arrays(table: pd.DataFrame, windows: np.ndarray, frontend: Frontend) -> dict[str, Any]:
    """Numbers are floats, as a method gets them: integers would overflow in a user's arithmetic."""
    return {
        "windows": windows.astype(np.float64),
        **{name: table[name].to_numpy(np.float64) for name in ("time_s", "interval_ms")},
        **{name: table[name].to_numpy(str) for name in ("label", "part", "role")},
        "abnormal": (table["role"] == "abnormal").to_numpy(),
        "rate_hz": float(frontend.rate_hz),
        "mv_per_count": frontend.mv_per_count,
    }


def _write_record(folder: Path, stem: str, arrays: dict[str, Any]) -> None:
    numpy, matlab = io.BytesIO(), io.BytesIO()
    np.savez_compressed(numpy, **arrays)
    cells = {name: arrays[name].astype(object) for name in ("label", "part", "role")}
    savemat(matlab, arrays | cells, do_compression=True, oned_as="column")
    for suffix, content in zip(_SUFFIXES, (numpy, matlab), strict=True):
        write_atomically(folder / f"{stem}{suffix}", content.getvalue())


def _remove_earlier(folder: Path) -> None:
    """Only what an earlier split.csv lists, lest windows of two splits lie side by side."""
    stems = set()
    with suppress(OSError, ValueError, csv.Error):
        rows = csv.DictReader((folder / "split.csv").read_text("utf-8").splitlines())
        stems = {(row.get("file") or "").removeprefix("'") for row in rows}
    names = [stem + suffix for stem in stems if stem == plain_name(stem) for suffix in _SUFFIXES]
    with writing_to(folder):
        for name in (*names, "split.csv"):
            (folder / name).unlink(missing_ok=True)
