import gzip
import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from egmbench.errors import TrackingError
from egmbench.evaluation.encoding import decode_run, encode
from egmbench.evaluation.results import RecordResult, Run
from egmbench.tracking.experiment import Experiment
from egmbench.tracking.store import Store
from support import SMALL, run_cli
from support_runs import PlugIn, client_of, free_port, served, stored_runs, tables

FIGURES = dict.fromkeys(
    ["balanced_accuracy", "accuracy", "accuracy_lcl", "sensitivity", "specificity"], 0.5
)


def a_run(records=("r",), figures=FIGURES, **settings):
    return Run(
        method="cwa",
        changes={},
        choices={"dataset": "wfdb", "protocol": "thirds"},
        settings={"task": "beats", "seed": 0, **settings},
        signal_kind="surface ECG",
        results=tuple(RecordResult(record=name, patient=name, metrics=figures) for name in records),
        provenance={},
    )


@pytest.fixture
def store(out):
    return Store(out / "mlflow.db", "egmbench")


def test_mlflows_limits_lose_nothing(store, out):
    names = ["é (1)", "é [1]", "..", "a/b", "x" * 300, *map(str, range(250))]
    many = {f"key{n}": n for n in range(150)}
    run = a_run(names, {**FIGURES, "odd": float("nan")}, long="y" * 9000, **{"why?": 1}, **many)
    store.save(run)
    (stored,) = stored_runs(out)
    assert sum(key.startswith("record/") for key in stored.data.metrics) == 5 * len(names)
    assert "odd" not in stored.data.metrics
    (loaded,) = store.load()
    assert loaded.settings == run.settings
    assert [result.record for result in loaded.results] == names


@pytest.mark.slow
def test_more_than_a_thousand_runs_are_read(store, out):
    run_id = store.save(a_run()).run_id
    with closing(sqlite3.connect(out / "mlflow.db")) as database, database:
        for table in ("runs", "tags"):  # copied row by row, which takes no time
            columns = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
            values = ", ".join("?" if name == "run_uuid" else f'"{name}"' for name in columns)
            database.executemany(
                f"INSERT INTO {table} SELECT {values} FROM {table} WHERE run_uuid = '{run_id}'",
                [(f"{number:032x}",) for number in range(1100)],
            )
    assert len({run.run_id for run in store.load()}) == 1101


def test_a_run_cut_off_while_logging_is_closed_and_then_completed(store, out, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(Experiment, "upload", interrupt)
        store.save(a_run())
    theirs = client_of(out).create_run(store.experiment.id, run_name="another program's")

    assert Store(out / "mlflow.db", "egmbench").load() == []
    assert sorted(run.info.status for run in stored_runs(out)) == ["KILLED", "RUNNING"]
    client_of(out).delete_run(theirs.info.run_id)
    store.save(a_run())
    assert [run.info.status for run in stored_runs(out)] == ["FINISHED"]


def test_other_results_never_overwrite_a_finished_run(store):
    first = store.save(a_run())
    store.save(a_run(figures={**FIGURES, "accuracy": 0.9}))
    assert [run.results[0].metrics["accuracy"] for run in store.load()] == [0.5, 0.9]
    assert store.save(a_run()).run_id == first.run_id
    assert store.load()[-1].run_id == first.run_id


def test_lost_artifacts_are_named_and_then_restored_by_a_repeat(store, out):
    run = store.save(a_run())
    shutil.rmtree(out / "artifacts")
    with pytest.raises(TrackingError, match=f"run {run.run_id} .cwa. is missing or damaged"):
        store.load()
    store.save(a_run())
    assert len(store.load()) == 1


def test_a_newer_format_asks_for_an_upgrade():
    document = json.loads(gzip.decompress(encode(replace(a_run(), results=()))))
    document["format_version"] += 1
    with pytest.raises(TrackingError, match="Upgrade egmbench"):
        decode_run(gzip.compress(json.dumps(document).encode()))


def test_a_damaged_store_is_named_and_left_alone(tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database")
    with pytest.raises(TrackingError, match=r"mlflow\.db"):
        Store(tmp_path / "mlflow.db", "egmbench")
    assert (tmp_path / "mlflow.db").read_text() == "not a database"


@pytest.mark.slow
def test_a_store_that_refuses_keeps_the_work_for_the_retry(store, out, tmp_path):
    plug_in = PlugIn(tmp_path / "plug-in")
    command = ["run", *plug_in.flags, *SMALL, "method=mine", f"output_dir={out}"]
    assert run_cli(*command).code == 0
    plug_in.new_fits()
    client_of(out).delete_experiment(store.experiment.id)

    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in (free_port(), silent.getsockname()[1]):
            outcome = run_cli(*command, f"tracking_uri=http://me:secret@127.0.0.1:{port}")
            assert outcome.code == 1
            assert f"server http://127.0.0.1:{port} does not answer" in outcome.err
    assert "was deleted" in run_cli(*command).err
    assert run_cli(*command, "experiment_name=second try").code == 0
    assert plug_in.new_fits() == 0


@pytest.mark.slow
def test_runs_go_to_the_server_that_the_environment_names(out, tmp_path, monkeypatch):
    with served(out) as address:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", address)
        assert run_cli("run", *SMALL, f"output_dir={tmp_path}/client").code == 0
        assert run_cli("report", f"output_dir={tmp_path}/other").code == 0
    assert tables(tmp_path / "client") == tables(tmp_path / "other")
    assert not (tmp_path / "client/mlflow.db").exists()
    assert len(stored_runs(out)) == 1


@pytest.mark.slow
@pytest.mark.parametrize(("given", "expected"), [(None, "true"), ("false", "false")])
def test_telemetry_is_off_before_the_import_unless_the_user_chose(given, expected, out):
    script = f"""
import os, sys
from pathlib import Path
from egmbench.tracking.store import Store

class Watch:
    def find_spec(self, name, *_):
        if name == "mlflow":
            sys.exit(os.environ.get("MLFLOW_DISABLE_TELEMETRY"))

sys.meta_path.insert(0, Watch())
Store(Path({str(out)!r}, "mlflow.db"), "egmbench")
"""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("MLFLOW")}
    environment |= {"MLFLOW_DISABLE_TELEMETRY": given} if given else {}
    seen = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert seen.stderr.strip() == expected


def test_the_ui_keeps_to_loopback_with_telemetry_off(out, monkeypatch):
    started = []
    Store(out / "mlflow.db", "egmbench")
    monkeypatch.delenv("MLFLOW_DISABLE_TELEMETRY")
    monkeypatch.setattr(os, "execve", lambda _, *given: started.append(given))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = run_cli("ui", f"output_dir={out}", "--port", taken.getsockname()[1])
    assert "Choose another with --port" in busy.err
    run_cli("ui", f"output_dir={out}", "--port", free_port())
    ((command, environment),) = started
    assert command[command.index("--host") + 1] == "127.0.0.1"
    assert environment["MLFLOW_DISABLE_TELEMETRY"] == "true"
