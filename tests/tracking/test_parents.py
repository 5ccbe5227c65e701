"""A sweep as MLflow's users expect to find it."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import egmbench as eb
from egmbench.experiment.commands import run as run_command
from egmbench.experiment.running.plan import Plan, seconds_of
from egmbench.tracking.store import Store
from support import SMALL, run_cli
from support_runs import PlugIn, client_of, free_port, stored_runs

TWO = (*SMALL, "dataset.patients=2")


def test_a_comparison_is_a_parent_that_holds_its_report(out, monkeypatch, pages):
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "ada")
    command = ("compare", *TWO, "methods=[cwa,bam]", "controls=true", f"output_dir={out}")
    assert run_cli(*command).code == 0
    children = stored_runs(out)
    assert run_cli(*command).code == 0

    (parent,), client = stored_runs(out, parents=True), client_of(out)
    assert len(stored_runs(out)) == len(children) > 2
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    assert {run.info.user_id for run in [parent, *children]} == {"ada"}
    assert parent.info.status == "FINISHED"
    durations = [run.info.end_time - run.info.start_time for run in [parent, *children]]
    assert min(durations) > 0
    assert sum(durations[1:]) < durations[0]
    held = {file.path for file in client.list_artifacts(parent.info.run_id)}
    assert held >= {"report.html", "summary.csv", "controls.csv", "figures", "tables"}

    summary = pd.read_csv(out / "summary.csv").set_index("method")
    for query in ("metrics.auc > 0", "params.seed = '0'", "tags.signal LIKE 'simulated%'"):
        found = client.search_runs([parent.info.experiment_id], query)
        assert sorted(run.data.params["method"] for run in found) == ["bam", "cwa"]
    for run in found:
        row, metrics = summary.loc[run.data.params["method"]], run.data.metrics
        assert metrics["balanced_accuracy"] == pytest.approx(row.balanced_accuracy)
        assert metrics["skipped_records"] == metrics["records_skipped"] == row.skipped_records


def test_the_interface_opens_on_the_latest_comparison_with_its_metrics(out, monkeypatch):
    monkeypatch.setattr(run_command, "publish", lambda *_: eb.Comparison(*[None] * 4, files=()))
    monkeypatch.setattr(os, "execve", lambda *_: None)
    eb.compare(*TWO, methods=["klt"], output_dir=out)
    eb.compare(*TWO, methods=["cwa", "bam"], output_dir=out)
    said = run_cli("ui", f"output_dir={out}", "--port", free_port()).out

    client = client_of(out)
    experiment = client.get_experiment_by_name("egmbench")
    key = re.search(r"viewStateShareKey=(\w+)", said)[1]
    view = json.loads(experiment.tags[f"mlflow.sharedViewState.{key}"])
    shown = client.search_runs([experiment.experiment_id], view["searchFilter"])
    assert sorted(run.data.params["method"] for run in shown) == ["bam", "cwa"]
    assert view["orderByKey"] == "metrics.`balanced_accuracy`" in view["selectedColumns"]
    for run in [*shown, *stored_runs(out, parents=True)]:
        (given,) = run.inputs.dataset_inputs
        assert given.dataset.name.startswith("synthetic_ventricular (simulated")
        assert json.loads(given.dataset.profile) == {"records": 2, "patients": 2}


def test_a_duration_counts_no_moment_twice_and_no_wait():
    plan = Plan(configuration=None, provenance={}, spans=[(10, 11), (0, 3), (1, 2), (2, 5)])
    assert seconds_of([plan]) == 6


def test_a_parent_that_was_stopped_does_not_stay_running(out, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(run_command, "publish", interrupt)
    assert run_cli("run", "-m", *TWO, f"output_dir={out}").code == 130
    (parent,) = stored_runs(out, parents=True)
    assert parent.info.status == "KILLED"

    def status_after_another_command():
        Store(out / "mlflow.db", "egmbench")
        return stored_runs(out, parents=True)[0].info.status

    client_of(out).update_run(parent.info.run_id, "RUNNING")
    assert status_after_another_command() == "RUNNING"  # its process is this one
    with subprocess.Popen(["true"]) as gone:
        host = parent.data.tags["egmbench.process"].partition("@")[2]
    client_of(out).set_tag(parent.info.run_id, "egmbench.process", f"{gone.pid}@{host}")
    assert status_after_another_command() == "KILLED"


def test_a_report_takes_one_persons_runs_unless_asked(out, monkeypatch):
    monkeypatch.setattr(run_command, "publish", lambda *_: eb.Comparison(*[None] * 4, files=()))
    monkeypatch.setattr(
        "egmbench.experiment.commands.report.publish",
        lambda runs, *_: eb.Comparison(runs, *[None] * 3, files=()),
    )
    for name, methods in {"ada": "cwa", "bo": "cwa,bam"}.items():
        monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", name)
        eb.run(*TWO, f"method={methods}", multirun=True, output_dir=out)

    def methods(*filters):
        return sorted(run.method for run in eb.report(*filters, output_dir=out).patients)

    assert methods() == ["bam", "cwa"]
    assert methods("user=ada") == ["cwa"]
    assert methods("user=ada,bo") == ["bam", "cwa", "cwa"]
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "someone else")
    assert methods("method=bam") == ["bam"]
    with pytest.raises(eb.EgmbenchError, match=r"several people.*user=ada,bo"):
        methods()


PREDICT = """
import sys, mlflow, numpy
mlflow.set_tracking_uri(sys.argv[1])
print(mlflow.pyfunc.load_model(sys.argv[2]).predict(numpy.load("windows.npy")).tolist())
"""


@pytest.mark.slow
def test_a_saved_method_predicts_the_same_without_the_users_folder(out, tmp_path):
    folder = PlugIn(tmp_path / "plug-in").folder
    asked = {"method": "mine", "config_dir": folder, "output_dir": out}
    eb.run(*TWO, **asked)
    eb.run(*TWO, **asked, save_models=True)  # on a cached result, and into the same run
    np.save(tmp_path / "windows.npy", eb.load_beats(*TWO, **asked, record="v02").test.windows)
    folder.rename(tmp_path / "gone")

    (run,) = (store := Store(out / "mlflow.db", "egmbench")).load()
    addresses = [store.experiment.location.uri, f"runs:/{run.run_id}/models/v02"]
    said = subprocess.check_output([sys.executable, "-c", PREDICT, *addresses], cwd=tmp_path)
    assert said.decode().strip() == str(run.results[1].scored.decisions.astype(int).tolist())
