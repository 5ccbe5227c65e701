"""The main job, from the command to the store and back."""

import re
import shutil

import pandas as pd
import pytest

import egmbench as eb
from egmbench.tracking.store import Store
from support import SMALL, run_cli
from support_reports import documented_columns
from support_runs import PlugIn, client_of, counts_in, counts_of, stored_runs, tables

SOURCE_METHODS = ["cwa", "bam", "klt", "lwt_roc", "packets_ffnn", "wavelet_svm"]
COLUMNS = [
    "dataset",
    "protocol",
    "method",
    "seed",
    "patient",
    "record",
    "n_train",
    "n_test",
    "tp",
    "fn",
    "tn",
    "fp",
    "accuracy",
    "balanced_accuracy",
    "sensitivity",
    "specificity",
    "auc",
    "accuracy_lcl",
    "accuracy_lcl_exact",
    "ops_total",
    "energy_savings_early_exit",
    "energy_savings_vs_cwa",
]
# From an independent implementation; details move a figure by about 0.02.
INDEPENDENT = {
    "thirds": (20, [0.986, 0.983, 0.878, 0.927, 0.907, 0.966]),
    "few_shot": (23, [0.921, 0.923, 0.870, 0.858, 0.903, 0.916]),
}


@pytest.fixture(scope="module")
def compared(tmp_path_factory, drawing):
    out = tmp_path_factory.mktemp("compare") / "my results (é) 100% #1"
    with drawing():  # so that the panels of every default method are drawn once
        return out, run_cli("compare", *SMALL, f"output_dir={out}")


def test_the_terminal_names_the_data_the_methods_and_the_files(compared):
    out, outcome = compared
    assert (outcome.code, outcome.err) == (0, "")
    for word in ["simulated", "synthetic_ventricular", "patients.csv", str(out), *SOURCE_METHODS]:
        assert word in outcome.out
    assert re.search(r"used to design .*sparse_template", outcome.out)
    assert [path.name for path in out.parent.iterdir()] == [out.name]


def test_every_method_is_tested_on_the_same_beats(compared):
    rows = pd.read_csv(compared[0] / "patients.csv")
    assert list(rows.columns[: len(COLUMNS)]) == COLUMNS
    assert not rows[COLUMNS].isna().any().any()
    assert set(SOURCE_METHODS) <= set(rows.method)
    counts = rows.assign(abnormal=rows.tp + rows.fn).groupby("record")[["n_test", "abnormal"]]
    assert (counts.nunique() == 1).all().all()


def test_savings_follow_from_the_cycles(compared):
    rows = pd.read_csv(compared[0] / "patients.csv").set_index("method")
    baseline = rows.cycles["cwa"].iloc[0]
    assert list(rows.energy_savings_vs_cwa) == pytest.approx(list(1 - rows.cycles / baseline))
    lwt = rows.loc["lwt_roc"]
    assert list(lwt.energy_savings_early_exit) == pytest.approx(list(1 - (lwt.ops_paper - 1) / 192))
    assert (rows.energy_savings_early_exit["cwa"] == 0).all()
    assert (rows.ops_without_best_fit["cwa"] < rows.ops_total["cwa"] / 4).all()
    assert (rows.ops_total["cwa"] < rows.ops_paper["cwa"] / 2).all()


def test_each_method_is_one_mlflow_run(compared):
    out = compared[0]
    rows = pd.read_csv(out / "patients.csv").groupby("method")
    runs = {run.data.params["method"]: run for run in stored_runs(out)}
    assert len(stored_runs(out)) == len(rows)
    for method, own in rows:
        run = runs[method]
        assert run.info.status == "FINISHED"
        for name in ("accuracy", "accuracy_lcl", "ops_multiply", "microprocessor_battery_months"):
            assert run.data.metrics[name] == pytest.approx(own[name].mean())
        assert run.data.metrics["record/v01/accuracy"] == pytest.approx(own.accuracy.iloc[0])
    run = runs["packets_ffnn"]
    assert "simulated" in run.inputs.dataset_inputs[0].dataset.name
    assert run.data.params["search.steps"] == "30"
    assert {"data_fingerprint", "code_version", "version.torch"} <= set(run.data.tags)
    files = {file.path for file in client_of(out).list_artifacts(run.info.run_id)}
    assert files == {"config.yaml", "patients.csv", "run.json.gz"}


def test_a_moved_store_rebuilds_the_same_tables(compared, tmp_path):
    for name in ("mlflow.db", "artifacts"):
        (shutil.copytree if name == "artifacts" else shutil.copy)(
            compared[0] / name, tmp_path / name
        )
    assert run_cli("report", f"output_dir={tmp_path}").code == 0
    assert tables(tmp_path) == tables(compared[0])
    assert (tmp_path / "mlflow.db").read_bytes() == (compared[0] / "mlflow.db").read_bytes()
    Store(tmp_path / "mlflow.db", "egmbench")  # as a command that writes does
    assert all(tmp_path.name in run.info.artifact_uri for run in stored_runs(tmp_path))


def test_the_stored_beats_give_every_records_counts_again(compared, tmp_path):
    store = f"sqlite:///{shutil.copytree(compared[0], tmp_path / 'copy') / 'mlflow.db'}"
    found = eb.report(tracking_uri=store, output_dir=tmp_path, save_beats=True)
    beats, patients = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("beats", "patients"))
    assert not (compared[0] / "beats.csv").exists()
    assert list(beats) == list(found.beats) and len(beats) == len(found.beats)
    assert beats.label.notna().all()
    assert (beats.called_abnormal == (beats.score > 0)).all()
    assert counts_of(beats).equals(counts_in(patients))


def test_the_docs_name_every_column_of_the_default_methods(compared):
    columns = pd.read_csv(compared[0] / "patients.csv").columns
    named = documented_columns("patients.csv") | documented_columns("In every file")
    assert set(columns.str.replace("^(dsp|microprocessor)_", "", regex=True)) - named == set()


def test_report_filters(compared, tmp_path):
    where = {"tracking_uri": f"sqlite:///{tmp_path}/mlflow.db", "output_dir": tmp_path / "paper"}
    shutil.copy(compared[0] / "mlflow.db", tmp_path)
    shutil.copytree(compared[0] / "artifacts", tmp_path / "artifacts")
    assert set(eb.report(methods=["cwa", "bam"], **where).summary.method) == {"cwa", "bam"}
    assert list(eb.report("frontend.rate_hz=120.0,99", **where).summary.method) == ["klt"]
    with pytest.raises(eb.EgmbenchError, match="The store has protocol=thirds"):
        eb.report(protocol="few_shot", **where)
    with pytest.raises(eb.EgmbenchError, match="Did you mean seed"):
        eb.report(sed=1, **where)


@pytest.mark.parametrize("command", ["report", "ui"])
def test_a_missing_store_is_not_created(command, tmp_path):
    outcome = run_cli(command, f"output_dir={tmp_path}/none")
    assert outcome.code == 1
    assert "Run `egmbench compare` first" in outcome.err
    assert not list(tmp_path.iterdir())


def test_no_eligible_record_is_one_line_and_a_table_of_reasons(out):
    outcome = run_cli("compare", *SMALL, "dataset.abnormal=[paced]", f"output_dir={out}")
    assert (outcome.code, outcome.err.count("\n")) == (1, 1)
    assert (
        "Too few abnormal beats to fit on: 0 of the 5 needed. In neither class: vt" in outcome.err
    )
    assert set(pd.read_csv(out / "skipped.csv").record.dropna()) == {"v01", "v02", "v03"}


def test_a_command_without_any_result_leaves_the_last_tables(out):
    assert run_cli("run", *SMALL, f"output_dir={out}").code == 0
    before = tables(out)
    assert run_cli("run", *SMALL, "dataset.abnormal=[paced]", f"output_dir={out}").code == 1
    assert tables(out) == before


def test_a_users_estimator_runs_with_its_cost_unknown(out, tmp_path, pages):
    folder = PlugIn(tmp_path / "my conf").folder
    rows = eb.compare(*SMALL, methods=["cwa", "mine"], config_dir=folder, output_dir=out).patients
    mine = rows[rows.method == "mine"]
    assert mine.balanced_accuracy.mean() > 0.7
    assert mine[["ops_total", "energy_savings_vs_cwa"]].isna().all().all()


def test_the_api_gives_the_beats_and_the_method_of_a_run(compared):
    beats = eb.load_beats(*SMALL, method="bam", record="v02")
    method = eb.make_method(method="bam").fit(beats.fit.windows, beats.fit.abnormal)
    row = pd.read_csv(compared[0] / "patients.csv").query("method == 'bam' and record == 'v02'")
    assert method.score(beats.test.windows, beats.test.abnormal) == pytest.approx(
        row.accuracy.item()
    )


def test_every_public_name_imports():
    assert all(getattr(eb, name).__name__ == name for name in eb.__all__)


@pytest.mark.slow
@pytest.mark.parametrize("protocol", INDEPENDENT)
def test_mitdb_agrees_with_an_independent_implementation(protocol, shared, out, pytestconfig):
    """The reference results do, and a few of their records come out the same today."""
    records, figures = INDEPENDENT[protocol]
    folder = {"thirds": "mitdb", "few_shot": "mitdb-few-shot"}[protocol]
    path = pytestconfig.rootpath / "results/reference" / folder / "patients.csv"
    kept = pd.read_csv(path, dtype={"record": str}).set_index(["method", "record"])
    for method, expected in zip(SOURCE_METHODS, figures, strict=True):
        assert len(kept.loc[method]) == records
        assert expected - 0.03 <= kept.balanced_accuracy[method].mean() < 0.999, method
    assert kept.patient.nunique() == records - (protocol == "few_shot")  # 201 and 202

    data = ("dataset=mitdb", f"dataset.root={shared}/data/mitdb", "dataset.records=[119,203]")
    settings = {"methods": SOURCE_METHODS, "output_dir": out, "n_jobs": 1, "controls": False}
    found = eb.compare(*data, protocol=protocol, **settings)
    for row in found.patients.itertuples():
        slack = 0.1 if row.method == "packets_ffnn" else 0.005  # it trains differently by processor
        then = kept.balanced_accuracy[row.method, row.record]
        assert row.balanced_accuracy == pytest.approx(then, abs=slack), row.method
    if protocol == "thirds":
        row = found.patients.query("record == '119'").iloc[0]
        assert (row.tp + row.fn, row.tn + row.fp) == (171, 488)
