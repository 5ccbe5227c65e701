"""Real processes: killed, racing, and spread by each engine."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from joblib.externals.loky import get_reusable_executor

from support import EGMBENCH, SMALL, run_cli
from support_runs import PlugIn, running, stored_runs, tables, wait_until

STOPPED = "Stopped. The same command goes on from here.\n"


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "n_jobs"), [(signal.SIGINT, 1), (signal.SIGKILL, 2)])
def test_a_stopped_command_goes_on_where_it_was(stop, n_jobs, tmp_path, out):
    plug_in = PlugIn(tmp_path / "plug-in")
    command = [
        "run",
        *plug_in.flags,
        *SMALL,
        "dataset.patients=4",
        "method=mine",
        f"output_dir={out}",
    ]
    (plug_in.folder / "hang").touch()

    with running([*EGMBENCH, *command, f"n_jobs={n_jobs}"], stderr=subprocess.PIPE) as process:
        wait_until(lambda: len((plug_in.folder / "fits").read_text()) == 2 + n_jobs)
        wait_until((plug_in.folder / "hanging").exists)
        watched = psutil.Process(process.pid)
        wait_until(lambda: watched.cpu_percent(interval=0.3) < 5)  # it has opened the store
        workers = watched.children(recursive=True)
        process.send_signal(stop)
        _, said = process.communicate(timeout=60)  # ends when the last worker has gone
    assert len(workers) >= n_jobs - 1
    if stop == signal.SIGINT:
        assert (process.returncode, said) == (130, STOPPED)

    (plug_in.folder / "hang").unlink()
    plug_in.new_fits()
    assert run_cli(*command).code == 0
    assert plug_in.new_fits() == 2
    assert [run.info.status for run in stored_runs(out)] == ["FINISHED"]
    resumed = tables(out)
    assert run_cli(*command, "force=true").code == 0
    assert tables(out) == resumed


STOPPED_INSIDE = """
import signal, sys, time, weakref
from egmbench.cli import main, report

def in_exec(_):
    exec("signal.raise_signal(int(sys.argv[-1]))")  # as when an import makes a dataclass

def in_a_library(_):
    try:
        signal.raise_signal(int(sys.argv[-1]))
    finally:
        raise ImportError("half imported")

def in_a_finaliser(_):
    weakref.finalize(set(), signal.raise_signal, int(sys.argv[-1]))
    for _ in range(600):
        time.sleep(0.1)

report.main = globals()[sys.argv.pop()]
sys.exit(main())
"""


@pytest.mark.parametrize("place", ["in_exec", "in_a_library", "in_a_finaliser"])
@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_stop_is_reported_alike_wherever_it_lands(place, stop, code, tmp_path):
    (tmp_path / "stopped.py").write_text(STOPPED_INSIDE)
    ended = subprocess.run(
        [sys.executable, "-m", "stopped", "report", str(int(stop)), place],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (ended.returncode, ended.stderr) == (code, STOPPED)


# Importing once and forking starts all eight at the same instant, which separate commands cannot.
EIGHT_AT_ONCE = """
import multiprocessing, sys
import mlflow.store.tracking.sqlalchemy_store
import egmbench
from egmbench.experiment.commands import run

run.publish = lambda *_: egmbench.Comparison(*[None] * 4, files=())  # the race is for the store
egmbench.load_beats(*sys.argv[1:], record="v01")

def start(seed):
    barrier.wait()
    egmbench.run(*sys.argv[1:], seed=seed)

context = multiprocessing.get_context("fork")
barrier = context.Barrier(8)
racers = [context.Process(target=start, args=[number % 6]) for number in range(8)]
for step in ("start", "join"):
    for racer in racers:
        getattr(racer, step)()
sys.exit(sum(racer.exitcode != 0 for racer in racers))
"""


@pytest.mark.slow
def test_eight_processes_start_at_once_on_an_empty_store(tmp_path):
    command = [*SMALL, "dataset.patients=1", f"output_dir={tmp_path}/new"]
    race = subprocess.run(
        [sys.executable, "-c", EIGHT_AT_ONCE, *command], capture_output=True, text=True
    )
    assert race.returncode == 0, race.stderr
    runs = stored_runs(tmp_path / "new")
    assert sorted(run.data.params["seed"] for run in runs) == list("012345")
    assert {run.info.status for run in runs} == {"FINISHED"}


@pytest.fixture
def joblib_ended():
    """While its threads live, later tests cannot fork, and each worker takes seconds to start."""
    yield
    get_reusable_executor(reuse=True).shutdown()


@pytest.mark.slow
def test_serial_workers_and_the_joblib_launcher_give_identical_tables(tmp_path, out, joblib_ended):
    plug_in = PlugIn(tmp_path / "plug (in)")
    sweep = ["run", "-m", *plug_in.flags, *SMALL, "method=mine,packets_ffnn,wavelet_svm"]
    sweep += ["dataset.patients=2", "classifier.broken=false,true"]
    sweep += [f"output_dir={out}", "force=true"]
    found = []
    for engine in ([], ["n_jobs=2"], ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]):
        outcome = run_cli(*sweep, *engine)
        assert outcome.code == 1
        assert "1 of 4 configurations failed" in outcome.err
        found.append(tables(out))
    assert found[0] == found[1] == found[2]
    assert len(stored_runs(out)) == 4


def test_workers_keep_to_one_thread_each(monkeypatch):
    from egmbench.experiment.running.workers import in_workers

    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    with in_workers(map, [(os.getenv, ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"])], 2) as steps:
        assert [step[:3] for step in steps] == [(0, 0, "1"), (0, 1, "1")]
