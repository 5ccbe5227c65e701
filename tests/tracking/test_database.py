"""A store that MLflow 3.6 wrote, with two simulated patients, and one that a later MLflow will."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from egmbench.errors import TrackingError
from egmbench.tracking import database
from egmbench.tracking.store import Store
from support import run_cli


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def old(tmp_path):
    zipfile.ZipFile(Path(__file__).parent / "stores/mlflow-3.6.zip").extractall(tmp_path / "old")
    return tmp_path / "old/mlflow.db"


@pytest.mark.slow
def test_a_report_leaves_a_colleagues_store_as_it_is(old, tmp_path):
    before, then = contents(old.parent), pd.read_csv(old.parent / "patients.csv")
    assert run_cli("report", f"tracking_uri=sqlite:///{old}", f"output_dir={tmp_path}").code == 0
    assert contents(old.parent) == before
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "patients.csv")[then.columns], then)


@pytest.mark.slow
def test_an_upgrade_can_be_interrupted_keeps_the_original_and_says_so(old, monkeypatch, capsys):
    def interrupted(copy):
        copy.write_bytes(b"half done")
        raise KeyboardInterrupt

    original = old.read_bytes()
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(database, "_upgrade", interrupted)
        Store(old, "egmbench")
    assert old.read_bytes() == original

    for _ in range(2):
        assert len(Store(old, "egmbench").load()) == 1
    (kept,) = old.parent.glob("*upgrad*")
    assert kept.read_bytes() == original != old.read_bytes()
    assert capsys.readouterr().err.count(f"The original is kept as {kept.name}") == 1


def test_a_store_of_a_newer_mlflow_is_left_alone(out):
    with closing(sqlite3.connect(out / "mlflow.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'from the future'")
    before = (out / "mlflow.db").read_bytes()
    with pytest.raises(TrackingError, match="A newer MLflow wrote"):
        Store(out / "mlflow.db", "egmbench")
    assert (out / "mlflow.db").read_bytes() == before
