import shlex

import pandas as pd
import pytest
import yaml

import egmbench
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.method_file import method_yaml
from egmbench.experiment.config.search_space import search_space
from egmbench.experiment.running import tuning
from support import run_cli
from support_runs import client_of

DATA = ("dataset.patients=4", "dataset.repeats=3", "n_jobs=1", "controls=false")
SEARCH = ("method=bam", "features.bin_samples=2,6", "frontend.bits=int(interval(6,7))")


def trial_runs(out):
    client = client_of(out)
    return client.search_runs([client.get_experiment_by_name("egmbench-tune").experiment_id])


@pytest.mark.slow
def test_a_search_under_a_budget_resumes_and_writes_a_method_that_compare_runs(out):
    command = ("tune", *SEARCH, *DATA, f"output_dir={out}", "--folds=2", "--max-ops=1500")
    assert run_cli(*command, "--trials=10").code == 0
    first = pd.read_csv(out / "tune/bam_tuned/trials.csv")
    outcome = run_cli(*command, "--trials=11")
    assert outcome.code == 0, outcome.err
    trials = pd.read_csv(out / "tune/bam_tuned/trials.csv")
    assert trials.query("trial <= 10").run_id.tolist() == first.run_id.tolist()
    assert set(trials.run_id) <= {run.info.run_id for run in trial_runs(out)}
    assert trials.groupby("fold").patients.first().to_dict() == {"1": 2, "2": 2, "all": 4}
    assert trials.ops_total.max() > 1500 >= trials.query("chosen").ops_total.max()

    patients = pd.read_csv(out / "tune/bam_tuned/patients.csv")
    (selection,) = pd.read_csv(out / "tune/bam_tuned/selection.csv").itertuples()
    assert patients.patient.is_unique and len(patients) == 4
    assert selection.chosen_on_others == pytest.approx(patients.balanced_accuracy.mean())
    assert "never saw" in outcome.out and "simulated" in outcome.out

    following = run_cli(*shlex.split(outcome.out.splitlines()[-1])[1:], *DATA, f"output_dir={out}")
    assert "This data was used to design bam_tuned" in following.out
    summary = pd.read_csv(out / "summary.csv").set_index("method")
    assert summary.balanced_accuracy["bam_tuned"] == pytest.approx(selection.best_on_all)


def test_patients_who_are_left_out_are_fitted_on_in_no_trial(out, monkeypatch):
    read = []
    run_plans = tuning.run_plans

    def noting(*arguments):
        runs = run_plans(*arguments)
        read.extend((run.run_id, {each.patient for each in run.results}) for run in runs)
        return runs

    monkeypatch.setattr(tuning, "run_plans", noting)
    search = ("method=bam", "features.bin_samples=1,4", "protocol=normal_only")
    found = egmbench.tune(*search, *DATA, folds=2, output_dir=out)
    for fold, left_out in found.patients.groupby("fold").patient:
        seen = [dict(read)[run_id] for run_id in found.trials.query(f"fold == {fold}").run_id]
        assert len(seen) == 2 and all(len(each) == 2 and not each & set(left_out) for each in seen)


@pytest.mark.slow
@pytest.mark.parametrize(
    "overrides",
    [
        ("method=cwa,bam", "features.bin_samples=2,4", "frontend.bits=8"),
        ("method=bam,cwa", "features.bin_samples=2,4", "frontend.samples=int(interval(20,60))"),
        ("method=lwt_roc", "classifier=threshold,ffnn", "classifier.hidden=2,3"),
        ("method=cwa", "features=octave", "search=fixed,grid", "search.steps=5,6"),
        ("method=klt", "protocol=few_shot", "protocol.shots=range(4,9)"),
    ],
)
def test_the_written_method_has_the_chosen_settings(overrides, tmp_path):
    space = search_space(overrides, None, [])
    point = {key: getattr(each, "high", 1) for key, each in space.dimensions.items()}
    (tmp_path / "method").mkdir()
    (tmp_path / "method/mine.yaml").write_text(method_yaml(space, point, ["a\nb: c"]))
    assert "b" not in yaml.safe_load((tmp_path / "method/mine.yaml").read_text())
    written = compose(["method=mine", *space.conditions], tmp_path).settings
    assert written.pop("developed_on") == ["synthetic_ventricular"]
    assert written == space.configuration(point).settings


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["method=bam"], "nothing to search"),
        (["features.bins=1,2"], "no setting features.bins"),
        (["dataset=mitdb,vfdb"], "dataset cannot be searched"),
        (["frontend.low_hz=tag(log,interval(0,2))"], "above 0 for log"),
        (["frontend.bits=range(0,10000000)"], "too many values"),
        (["frontend.bits=6,8", "--folds=1"], "folds=1 is not possible"),
        (["frontend.bits=6,8", "--name=bam"], "There is a method bam already"),
        (["frontend.bits=6,8", "--name=../up"], "cannot be named"),
        (["frontend.bits=6,8", "--max-ops=3"], "the cheapest takes"),
        (["frontend.bits=98,99"], "Every trial failed"),
    ],
)
def test_what_cannot_be_tuned_is_refused_with_the_reason(arguments, words, out):
    outcome = run_cli("tune", *DATA[1:], "dataset.patients=2", f"output_dir={out}", *arguments)
    assert outcome.code == 1 and words in outcome.err
