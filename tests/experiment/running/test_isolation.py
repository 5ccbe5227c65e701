"""Half-working code of a user's own costs the record that it strikes, and no more."""

import operator
import os
import sys
import threading
import time

import pandas as pd
import psutil
import pytest

import egmbench as eb
from egmbench.experiment.running import workers
from egmbench.experiment.running.worker import Lost
from support import SMALL, run_cli
from support_runs import PlugIn

FAULTY = """
import ctypes, os, random, re, signal, subprocess, sys
from pathlib import Path
import numpy as np
from sklearn.neighbors import NearestCentroid

def strike(fault):
    if fault == "abort": os.abort()
    if fault == "segfault": ctypes.string_at(0)
    if fault == "exit": sys.exit(0)
    if fault == "vanish": os._exit(0)
    if fault == "killed": os.kill(os.getpid(), signal.SIGKILL)
    if fault == "memory": np.ones(2**48)
    if fault == "hang":
        Path(__file__).with_name("child").write_text(str(subprocess.Popen(["sleep", "600"]).pid))
        re.match("(a+)+b", "a" * 99)  # in C, and holding the interpreter's lock

class Faulty(NearestCentroid):
    def __init__(self, fault=None, at_once=None):
        super().__init__()
        self.fault, self.at_once = fault, at_once
        strike(at_once)

    def fit(self, X, y):
        if not (first := Path(__file__).with_name(f"struck-{self.fault}")).exists():
            first.touch()
            strike(self.fault)
        return super().fit(X, y)

class Unseeded(NearestCentroid):
    def decision_function(self, X):
        import torch
        return np.random.randn(len(X)) + torch.randn(len(X)).numpy() + random.random() * X[:, 0]
"""
REASONS = {
    "abort": "crashed its process (Aborted). (faulty.py, line 8, in strike",
    "segfault": "(Segmentation fault). (faulty.py, line 9",
    "exit": "called sys.exit(0). (faulty.py, line 10",
    "vanish": "with exit code 0",
    "killed": "lack of memory",
    "memory": "MemoryError",
    "hang": "stopped after 2 s. Make it quicker, or raise timeout_s. (faulty.py, line 16",
}


@pytest.fixture
def mine(tmp_path, out):
    plug_in = PlugIn(tmp_path / "plug-in é")
    (plug_in.folder / "faulty.py").write_text(FAULTY)
    (plug_in.folder / "classifier/nearest.yaml").write_text("_target_: faulty.Faulty\n")
    return (*plug_in.flags, *SMALL, "dataset.patients=2", "method=mine", f"output_dir={out}")


@pytest.mark.slow
def test_each_kind_of_fault_costs_one_record(mine, out, tmp_path, pages):
    outcome = run_cli("run", "-m", *mine, f"+classifier.fault={','.join(REASONS)}", "timeout_s=2")

    assert outcome.code == 1
    assert (out / "report.html").exists()
    skipped = pd.read_csv(out / "skipped.csv").set_index("configuration")
    for fault, reason in REASONS.items():
        assert reason in skipped.reason[f"mine classifier.fault={fault}"]
    scored = pd.read_csv(out / "patients.csv").set_index("configuration").record
    assert len(skipped) == len(scored) == len(REASONS)
    assert all({lost, scored[name]} == {"v01", "v02"} for name, lost in skipped.record.items())
    assert "in fit\n    strike(self.fault)\n" in outcome.err
    assert "record_work.py" not in outcome.err
    child = int((tmp_path / "plug-in é/child").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"


@pytest.mark.slow
def test_a_part_that_cannot_even_be_built_costs_its_configuration(mine, out):
    assert run_cli("run", "-m", *mine, "+classifier.at_once=abort,exit,never").code == 1
    assert set(pd.read_csv(out / "patients.csv").configuration) == {"mine classifier.at_once=never"}
    reasons = " ".join(pd.read_csv(out / "skipped.csv").reason)
    assert "line 8" in reasons
    assert "line 10" in reasons


@pytest.mark.slow
def test_an_unseeded_method_repeats_whatever_the_workers(mine, out):
    def areas(*overrides):
        unseeded = ("classifier._target_=faulty.Unseeded", "force=true")
        assert run_cli("run", *mine, *unseeded, *overrides).code == 0
        return list(pd.read_csv(out / "patients.csv").auc)

    first = areas()
    assert areas("n_jobs=2") == first
    assert areas("seed=1") != first


class FromANotebook(eb.RawSamples):
    def fit(self, X, y):
        os._exit(3)


def test_a_class_from_a_notebook_cannot_end_the_notebook(out, monkeypatch):
    monkeypatch.setattr(sys.modules["__main__"], "Mine", FromANotebook, raising=False)
    with pytest.raises(eb.EgmbenchError, match="exit code 3"):
        eb.run(*SMALL, "features=raw", "features._target_=__main__.Mine", output_dir=out)


def test_a_program_with_threads_gets_fresh_workers_that_are_replaced_too():
    threading.Thread(target=(done := threading.Event()).wait).start()
    try:
        with workers.in_workers(map, [(time.sleep, [0, 60, 0])], 1, timeout_s=0.3) as steps:
            assert [isinstance(step[2], Lost) for step in steps] == [False, True, False]
    finally:
        done.set()


def test_an_error_in_the_command_ends_the_workers_and_leaves_no_file(tmp_path):
    tasks = [(operator.call, [os.getpid]), (time.sleep, [600])]
    with pytest.raises(KeyError), workers.in_workers(map, tasks, 1, folder=tmp_path) as steps:
        worker_id = next(steps)[2]
        raise KeyError
    assert not psutil.pid_exists(worker_id)
    assert not list(tmp_path.iterdir())
