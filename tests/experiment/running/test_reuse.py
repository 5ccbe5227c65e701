"""Nothing is computed twice, and nothing stale is reused."""

import gc
import os
import shutil
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wfdb

import egmbench as eb
from egmbench.evaluation.cohort import Job
from egmbench.evaluation.encoding import encode
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.request import request
from egmbench.experiment.running.plan import plan_all
from egmbench.experiment.running.record_work import on_record, work_on
from egmbench.sensing.frontend import Frontend
from support import SMALL, run_cli
from support_runs import PlugIn, stored_runs, tables


@pytest.fixture
def plug_in(tmp_path):
    return PlugIn(tmp_path / "plug-in")


@pytest.fixture
def fits(plug_in, out):
    """Runs the plug-in, and says how many records it fitted."""

    def run(*overrides, command="run", data=SMALL, code=0):
        method = ["method=mine"] if command == "run" else []
        outcome = run_cli(command, *plug_in.flags, *data, *method, f"output_dir={out}", *overrides)
        assert outcome.code == code, outcome.err
        return plug_in.new_fits()

    return run


@pytest.mark.slow
def test_a_repeat_computes_and_logs_nothing_new(fits, out):
    assert fits("methods=[mine,cwa]", command="compare") == 3
    first = tables(out)
    assert fits("methods=[cwa,mine]", command="compare") == 0
    assert fits("methods=[cwa,mine]", "force=true", command="compare") == 3
    assert tables(out) == first
    assert len(stored_runs(out)) == 2


@pytest.mark.slow
def test_a_renamed_folder_keeps_its_work(fits, out):
    fits()
    renamed = out.rename(out.with_name("renamed"))
    assert fits(f"output_dir={renamed}") == 0
    assert len(stored_runs(renamed)) == 1
    assert not out.exists()


@pytest.mark.slow
def test_only_what_changed_is_computed(fits):
    assert fits() == 3
    assert fits("dataset.patients=4") == 1
    assert fits("frontend.bits=8") == 3
    assert fits("seed=1") == 3
    assert fits("protocol=few_shot") == 3


@pytest.mark.slow
def test_an_edit_to_a_module_that_the_method_imports_recomputes(fits, plug_in, out):
    fits()
    before = pd.read_csv(out / "patients.csv")
    (plug_in.folder / "my_rules.py").write_text("FLIPPED = 1\n")
    assert fits() == 3
    assert list(pd.read_csv(out / "patients.csv").tp) == list(before.fn)
    rebuilt = eb.report(output_dir=out).patients
    assert list(rebuilt.tp) == list(before.fn)


@pytest.mark.slow
def test_an_edit_to_a_module_that_is_loaded_by_name_recomputes(fits, plug_in, out):
    method = plug_in.folder / "my_method.py"
    by_name = "import importlib\nFLIPPED = importlib.import_module('my_' + 'rules').FLIPPED"
    method.write_text(method.read_text().replace("from my_rules import FLIPPED", by_name))
    fits()
    before = pd.read_csv(out / "patients.csv")
    (plug_in.folder / ".venv").mkdir()
    (plug_in.folder / ".venv/library.py").touch()
    assert fits() == 0
    (plug_in.folder / "my_rules.py").write_text("FLIPPED = 1\n")
    assert fits() == 3
    assert list(pd.read_csv(out / "patients.csv").tp) == list(before.fn)


@pytest.mark.slow
def test_an_edit_to_egmbench_itself_changes_the_key_unless_it_is_to_the_reports(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(eb.__file__).parent, tmp_path / "egmbench", ignore=ignored)

    def key_after_writing(name):
        (copy / name).parent.mkdir(exist_ok=True)
        with (copy / name).open("a") as file:
            file.write("# edited\n")
        code = "from egmbench.experiment.config.sources import code_digest; print(code_digest({}))"
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", code], env=environment)

    names = ("reports/a.py", "reports/b.py", "evaluation/seeding.py", "new/folder.py")
    first, *later = map(key_after_writing, names)
    assert later[0] == first
    assert len(set(later)) == 3


@pytest.mark.slow
def test_the_data_counts_by_its_content(fits, tmp_path):
    recording = build_setup(compose(SMALL)).dataset.load("v01")
    beats = np.isin(recording.beat_labels, ["sinus", "vt"])
    samples = np.rint(recording.beat_times_s[beats] * recording.rate_hz).astype(int)
    symbols = np.where(recording.beat_labels[beats] == "vt", "V", "N")

    def written(name, gain=1.0):
        folder = tmp_path / name
        folder.mkdir(exist_ok=True)
        signal = gain * recording.signal_mv[:, None]
        wfdb.wrsamp(
            "r", recording.rate_hz, ["mV"], ["II"], signal, fmt=["16"], write_dir=str(folder)
        )
        wfdb.wrann("r", "atr", samples, list(symbols), write_dir=str(folder))
        return ("dataset=wfdb", f"dataset.root={folder}", "n_jobs=1")

    assert fits(data=written("a")) == 1
    assert fits(data=written("b")) == 0
    assert fits(data=written("a", gain=0.5)) == 1
    symbols[5] = "V"
    assert fits(data=written("a", gain=0.5)) == 1


def test_configurations_share_their_front_end(out, monkeypatch):
    calls, cut = [], Frontend.cut
    monkeypatch.setattr(Frontend, "cut", lambda *given: calls.append(1) or cut(*given))
    eb.compare(*SMALL, "seed=0,1", methods=["cwa", "bam"], multirun=True, output_dir=out)
    eb.run(*SMALL, "features.bin_samples=5", method="bam", output_dir=out)
    assert len(calls) == 3


@pytest.mark.slow
def test_a_damaged_cache_is_computed_again(fits, out):
    fits()
    first = tables(out)
    for entry in (out / "cache").glob("*/*"):
        entry.write_bytes(entry.read_bytes()[:-20])
    assert fits() == 3
    assert tables(out) == first


@pytest.mark.slow
def test_a_failure_is_marked_and_never_cached_and_the_rest_go_on(fits, plug_in, out):
    sweep = ("-m", "classifier.broken=true,false", "frontend.bits=10,99")
    assert fits(*sweep, code=1) == 6
    assert sorted(run.info.status for run in stored_runs(out)) == ["FAILED"] * 3 + ["FINISHED"]
    errors = " ".join(run.data.tags.get("error", "") for run in stored_runs(out))
    for text in (errors, (out / "skipped.csv").read_text()):
        assert "RuntimeError: out of ideas" in text
        assert "frontend.bits=99 is not possible" in text

    (plug_in.folder / "mended").touch()
    assert fits("-m", "classifier.broken=true,false") == 3
    assert sorted(run.info.status for run in stored_runs(out)) == ["FAILED"] * 2 + ["FINISHED"] * 2
    assert len(pd.read_csv(out / "patients.csv")) == 6


# In the plug-in, so that it reaches a worker however that was started.
FILLING_DISK = """
import errno
import os
from pathlib import Path

FLIPPED = 0
HERE = Path(__file__).parent


def replace_until_full(partial, path):
    if (HERE / "small-disk").exists() and (HERE / "fits").stat().st_size > 2:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    Path(partial).rename(path)


os.replace = replace_until_full
"""


@pytest.mark.slow
def test_a_full_disk_stops_the_work_and_loses_none(fits, plug_in, out, monkeypatch):
    monkeypatch.setattr(os, "replace", os.replace)  # so that it is put back
    (plug_in.folder / "my_rules.py").write_text(FILLING_DISK)
    (plug_in.folder / "small-disk").touch()
    outcome = run_cli("run", *plug_in.flags, *SMALL, "method=mine", f"output_dir={out}")
    (plug_in.folder / "small-disk").unlink()
    assert outcome.code == 1
    assert "No space left on device" in outcome.err
    assert not list(out.rglob("*.partial"))
    plug_in.new_fits()
    assert fits() == 1
    resumed = tables(out)
    assert fits("force=true") == 3
    assert tables(out) == resumed


@pytest.mark.slow
def test_a_deleted_folder_is_made_anew_in_the_same_process(fits, out):
    fits()
    shutil.rmtree(out)
    assert fits() == 3
    assert (out / "mlflow.db").stat().st_size
    assert len(list((out / "artifacts").iterdir())) == len(stored_runs(out)) == 1


def test_configurations_that_share_a_record_get_the_results_that_each_gets_alone(tmp_path):
    sweep = ["method=bam", "frontend.bits=4,12", "frontend.filter_order=1,2", "force=true"]
    asked = request("run", [*SMALL, *sweep, f"output_dir={tmp_path}"], True, None)
    plans = plan_all(asked.configurations, "", True)
    plans.sort(key=lambda plan: plan.configuration.settings["frontend"]["filter_order"])
    together = [encode(each.result) for each in work_on("v01", list(map(Job, plans)))]
    assert together == [encode(next(work_on("v01", [Job(plan)])).result) for plan in plans]
    assert len(set(together)) == 4


def test_a_recording_is_freed_as_soon_as_its_work_is_done(out):
    asked = request("run", [*SMALL, f"output_dir={out}"], False, None)
    (plan,) = plan_all(asked.configurations, "", True)
    steps = on_record(lambda job, setup, record: weakref.ref(record.recording), "v01", [Job(plan)])
    gc.disable()
    try:
        (recording,) = steps
        del steps
        assert recording() is None
    finally:
        gc.enable()
