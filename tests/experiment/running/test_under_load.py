"""Commands that race, are stopped, or run where little can be written."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import psutil
import pytest

import egmbench as eb
from egmbench.errors import StorageError
from egmbench.experiment.running.run_logger import RunLogger
from egmbench.files import scratch_folder, write_atomically
from egmbench.tracking.experiment import Experiment
from support import EGMBENCH, SMALL, run_cli
from support_runs import PlugIn, running, stored_runs, wait_until

TWO = (*SMALL, "dataset.patients=2")


def test_a_command_stores_its_own_report_although_another_writes_into_its_folder(out, monkeypatch):
    eb.compare(*TWO, methods=["bam"], output_dir=out)
    rival = threading.Thread(target=eb.report, args=["method=bam"], kwargs={"output_dir": out})
    attach = RunLogger.attach

    def attach_after_a_pause(*arguments):
        rival.start()
        # It is done, if nothing holds it back, or else it has reached the lock.
        wait_until(lambda: not rival.is_alive() or _is_in("sole_writer", rival))
        attach(*arguments)

    monkeypatch.setattr(RunLogger, "attach", attach_after_a_pause)
    eb.compare(*TWO, methods=["cwa"], output_dir=out)
    rival.join()

    for parent in stored_runs(out, parents=True):
        stored = pd.read_csv(out / "artifacts" / parent.info.run_id / "artifacts/summary.csv")
        assert f"methods=[{stored.method.item()}]" in parent.info.run_name
    assert set(pd.read_csv(out / "patients.csv").method) == {"bam"}
    assert list(pd.read_csv(out / "summary.csv").method) == ["bam"]


def _is_in(function, thread):
    frame = sys._current_frames().get(thread.ident)
    while frame and frame.f_code.co_name != function:
        frame = frame.f_back
    return frame is not None


@pytest.mark.slow
def test_a_report_goes_on_without_a_damaged_run_and_a_repeat_mends_it(out):
    command = ("compare", *TWO, "methods=[cwa,bam]", f"output_dir={out}")
    run_cli(*command)
    (run,) = (each for each in stored_runs(out) if each.data.params["method"] == "cwa")
    file = out / "artifacts" / run.info.run_id / "artifacts/run.json.gz"
    file.write_bytes(file.read_bytes()[:-200])

    outcome = run_cli("report", f"output_dir={out}")
    assert outcome.code == 0
    assert f"left out. The file run.json.gz of run {run.info.run_id} (cwa)" in outcome.err
    assert list(pd.read_csv(out / "summary.csv").method) == ["bam"]
    run_cli(*command)
    assert run_cli("report", f"output_dir={out}").err == ""
    assert sorted(pd.read_csv(out / "summary.csv").method) == ["bam", "cwa"]
    assert len(stored_runs(out)) == 2


@pytest.mark.slow
def test_joblibs_workers_end_with_the_command(tmp_path, out):
    plug_in = PlugIn(tmp_path / "plug-in")
    (plug_in.folder / "hang").touch()
    (plug_in.folder / "fits").write_text("xxx")
    sweep = ["run", "-m", *plug_in.flags, *TWO, "method=mine", f"output_dir={out}"]
    sweep += ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]
    with running([*EGMBENCH, *sweep], stderr=subprocess.DEVNULL) as command:
        wait_until((plug_in.folder / "hanging").exists)
        hanging = psutil.Process(int((plug_in.folder / "hanging").read_text()))
        family = psutil.Process(command.pid).children(recursive=True)
        command.terminate()
        command.wait()
    try:
        assert hanging in family
        wait_until(lambda: not hanging.is_running() or hanging.status() == "zombie", 30)
    finally:
        for each in family:
            if each.is_running():
                each.kill()
    assert command.returncode == 143
    assert [run.info.status for run in stored_runs(out, parents=True)] == ["KILLED"]


def test_ctrl_c_while_a_run_is_stored_leaves_none_running(out, monkeypatch):
    upload = Experiment.upload

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        upload(*arguments)

    monkeypatch.setattr(Experiment, "upload", interrupted)
    assert run_cli("compare", *TWO, "methods=[cwa,bam]", f"output_dir={out}").code == 130
    assert [run.info.status for run in stored_runs(out)] == ["FINISHED"]
    assert [run.info.status for run in stored_runs(out, parents=True)] == ["KILLED"]


KILLED_WHILE_WRITING = """
import os, sys
from pathlib import Path
from egmbench.files import scratch_folder, write_atomically

os.fsync = lambda _: os._exit(0)
with scratch_folder(Path(sys.argv[1])) as folder:
    (folder / "beats").touch()
    write_atomically(Path(sys.argv[1], sys.argv[2]), "half")
"""


def test_what_a_killed_command_left_is_cleared_but_not_what_a_living_one_uses(out):
    for name in ("figures/ranking.svg", "cache/ab/entry"):
        subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, out, name], check=True)
    assert len(list(out.rglob("*.partial"))) == 3
    with scratch_folder(out / "figures") as in_use:
        assert run_cli("run", *TWO, f"output_dir={out}").code == 0
        assert list(out.rglob("*.partial")) == [in_use]


# A file stands where each folder would have to be made, which stops root too.
NOWHERE_TO_WRITE = """
import numpy as np, egmbench
windows = np.random.default_rng(0).integers(-99, 99, (20, 24))
egmbench.BinArea().fit(windows, np.arange(20) % 2).transform(windows)
"""


@pytest.mark.slow
def test_kernels_run_where_neither_the_installation_nor_the_home_can_be_written(tmp_path):
    package = Path(eb.__file__).parent
    for source in (each for each in package.rglob("*.*") if "__pycache__" not in each.parts):
        copy = tmp_path / "egmbench" / source.relative_to(package)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(source.read_bytes())
        (copy.parent / "__pycache__").touch()
    (home := tmp_path / "home").touch()
    places = {"PYTHONPATH": tmp_path, "HOME": home, "XDG_CACHE_HOME": home, "NUMBA_CACHE_DIR": ""}
    environment = os.environ | {name: str(value) for name, value in places.items()}
    subprocess.run([sys.executable, "-c", NOWHERE_TO_WRITE], env=environment, check=True)


def test_an_emptied_store_is_not_replaced(out):
    (out / "artifacts/an earlier run").mkdir(parents=True)
    (out / "mlflow.db").write_bytes(b"")
    for command in (["run", *TWO], ["report"]):
        outcome = run_cli(*command, f"output_dir={out}")
        assert outcome.code == 1
        assert "mlflow.db is empty" in outcome.err
    assert (out / "mlflow.db").read_bytes() == b""


def test_a_refusal_to_write_is_not_blamed_on_space(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(StorageError, match=r"Permission denied\. Allow writing") as caught:
        write_atomically(tmp_path / "summary.csv", "")
    assert "space" not in str(caught.value)


A_CALLERS_STATE = """
import json, logging, os, sys
import egmbench, mlflow

def state():
    names = ("mlflow", "mlflow.sklearn", "mlflow.store.db.utils", "alembic", "")
    return dict(os.environ), [logging.getLogger(name).level for name in names], list(sys.path)

before = state()
asked = {"method": "mine", "config_dir": sys.argv[1], "output_dir": sys.argv[2]}
egmbench.run(*sys.argv[3:], **asked, save_models=True)
egmbench.report(output_dir=sys.argv[2])
beats = egmbench.load_beats(*sys.argv[3:], **asked, record="v01")
egmbench.make_method(**asked).fit(beats.fit.windows, beats.fit.abnormal)
after = state()
ours = lambda variables: {k: v for k, v in variables.items() if "MLFLOW" in k}
print(json.dumps([ours(dict(after[0].items() - before[0].items())), before[1:] == after[1:]]))
"""


@pytest.mark.slow
def test_the_python_api_leaves_its_caller_as_it_was_and_saves_models_quietly(tmp_path, out):
    environment = {name: value for name, value in os.environ.items() if "MLFLOW" not in name}
    environment["DO_NOT_TRACK"] = "true"  # the script imports MLflow before egmbench can say so
    folder = PlugIn(tmp_path / "plug-in").folder
    command = [sys.executable, "-c", A_CALLERS_STATE, folder, out, *TWO]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stderr == ""
    assert json.loads(done.stdout) == [{"MLFLOW_DISABLE_TELEMETRY": "true"}, True]
