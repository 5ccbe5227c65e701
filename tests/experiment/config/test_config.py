import subprocess
import sys

import pytest

from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose, compose_one
from egmbench.experiment.config.request import request
from support import run_cli

COMPOSER = Composer()
GROUPS = ("dataset", "detector", "protocol", "method", "frontend", "search", "core", "vote")


@pytest.mark.parametrize("choice", [f"{g}={name}" for g in GROUPS for name in COMPOSER.options(g)])
def test_every_config_builds(choice):
    root = (
        ["++dataset.root=somewhere"]
        if choice.startswith("dataset=") and "synth" not in choice
        else []
    )
    configuration = compose_one(["method=packets_ffnn", choice, *root], COMPOSER)
    group, _, name = choice.partition("=")
    assert configuration.choices[group] == name
    assert build_setup(configuration).frontend.samples >= 2


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("sed=1", "no setting sed. Did you mean seed?"),
        ("protocol=few_shot protocol.shot=4", "Did you mean shots?"),
        ("protocol.shots=4", "protocol=by_class or protocol=few_shot"),
        ("frontend.bit=8", "Did you mean bits?"),
        ("datset.patients=2", "Did you mean dataset.patients?"),
        ("+frontend.colour=red", "no setting frontend.colour"),
        ("method=cwaa", "no method cwaa. Did you mean cwa?"),
        ("dataset=nowhere", "Choose from: cinc2015, cudb, folder"),
        ("protocol=few_shot protocol.shots=0", "protocol.shots=0 is not possible"),
        ("frontend.rate_hz=fast", "frontend.rate_hz=fast is not possible"),
        ("frontend.rate_hz=nan", "frontend.rate_hz=nan is not possible"),
        ("method=packets_ffnn search.steps=-3", "Error: search.steps=-3 is not possible"),
        ("method=packets_ffnn features.bands=[QP,P]", "overlap"),
        ("method=bam features.bin_samples=60", "fewer than two bins"),
        ("dataset.modality=surface", "Choose from: atrial, ecg, ventricular"),
        ("dataset.abnormal=[sinus]", "in dataset.normal and in dataset.abnormal"),
        ("dataset.records=[v99]", "no record v99"),
        ("seed=-1", "seed=-1 is not possible"),
        ("n_jobs=0", "n_jobs=0 is not possible"),
        ("vote.needed=3", "no majority"),
        ("search=ga", "features=cwa has no angles to search"),
        ("seed=1,2", "egmbench run -m"),
        ("seed", "Cannot read the override seed"),
        ("methods=[cwa,bam]", "egmbench compare"),
        ("classifier._target_=no.such.Thing", "Cannot import classifier._target_"),
        ("tracking_uri=mlruns", "sqlite:///"),
        ("--config-dir nowhere", "no folder nowhere"),
        ("-m force=true,false", "A sweep has one value"),
        ("-m seed=interval(0,1)", "List the values"),
        ("-m seed=range(0,10000000)", "has 10,000,000 configurations, and the limit is 10,000"),
        ("-m seed=shuffle(range(0,1e30,0.5))", "raise max_configurations"),
        ("-m seed=0,1 method=cwa,bam max_configurations=3", "has 4 configurations"),
        ("-m seed=range(0,1,0)", "has no end"),
        ("-m seed=glob(*)", "seed is none"),
        ("-m method=glob(zz*)", "matches no method"),
        ("-m hydra/sweeper=optuna", "egmbench tune"),
        ("hydra.job.chdir=true", "hydra.job.chdir would have no effect"),
        ("+hydra.job.env_set.A=1", "hydra.job.env_set.A would have no effect"),
        ("hydra.run.dir=a output_dir=b", "hydra.run.dir and output_dir"),
        ("-m hydra.run.dir=a", "Set hydra.sweep.dir"),
        ("output_dir=${hydra:job.id}", "no hydra.job.id"),
        ("+experiment=bits", "--config-dir"),
    ],
)
def test_a_mistake_is_refused_in_one_line_before_any_work(
    overrides, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    outcome = run_cli("run", "n_jobs=1", *overrides.split())
    assert outcome.code == 1
    assert message in outcome.err
    assert outcome.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def labels(name, *overrides, sweeping=False, config_dir=None):
    asked = request(name, overrides, sweeping, config_dir)
    return [
        " ".join([each.method, *(f"{key}={value}" for key, value in each.changes.items())])
        for each in asked.configurations
    ]


def test_compare_gives_a_setting_to_the_methods_that_have_it():
    found = labels(
        "compare", "methods=[cwa,bam,cwa,wavelet_svm]", "features.bin_samples=5", "search=grid"
    )
    assert found == ["cwa", "bam features.bin_samples=5", "wavelet_svm search=grid"]


def test_a_sweep_runs_no_configuration_twice_and_names_each_truly():
    found = labels("run", "features=klt,octave", "search=grid,ga", "classifier=ffnn", sweeping=True)
    assert found == [
        "klt+ffnn frontend=cwa",
        "octave+ffnn frontend=cwa search=grid",
        "octave+ffnn frontend=cwa search=ga",
    ]


def test_a_users_experiment_can_hold_the_sweep(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/bits.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /method: bam\nfeatures: {bin_samples: 2}\n"
        "hydra: {sweeper: {params: {frontend.bits: 'range(6,9,2)'}}}\n"
    )
    assert labels("run", "+experiment=bits", sweeping=True, config_dir=tmp_path) == [
        f"bam frontend.bits={bits} features.bin_samples=2" for bits in (6, 8)
    ]


def test_each_kind_of_signal_has_its_own_front_end_and_any_can_be_forced():
    surface = compose(["dataset=mitdb", "method=lwt_roc"]).settings["frontend"]
    assert (surface["rate_hz"], compose(["method=lwt_roc"]).settings["frontend"]["rate_hz"]) == (
        128,
        512,
    )
    forced = request("compare", ["dataset=mitdb", "frontend=lwt_roc"], False, None).configurations
    assert all(each.settings["frontend"] == surface for each in forced)
    assert all(each.settings["baseline"]["frontend"]["samples"] == 48 for each in forced)


@pytest.mark.parametrize("path", ["my data (2) [é]", "a,b", "it's", "C:\\ecg\\", "007"])
def test_paths_and_leads_need_no_quoting(path):
    dataset = compose(["dataset=wfdb", f"dataset.root={path}", "dataset.lead=RV 1-2"]).settings[
        "dataset"
    ]
    assert (dataset["root"], dataset["lead"]) == (path, "RV 1-2")


def test_the_stored_command_holds_no_password():
    asked = request("run", ["seed=3", "tracking_uri=https://me:secret@localhost"], False, None)
    assert asked.command == "egmbench run seed=3"
    assert "secret" not in str(asked.configurations[0].settings)


def test_a_callers_own_hydra_is_left_as_it_was(tmp_path):
    import hydra

    (tmp_path / "theirs.yaml").write_text("answer: 42")
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        assert compose().method == "cwa"
        assert hydra.compose("theirs").answer == 42


def test_help_imports_no_heavy_library():
    script = """
import contextlib, sys
from egmbench.cli import _COMMANDS, main
for arguments in [[], *([name, "--help"] for name in _COMMANDS)]:
    with contextlib.suppress(SystemExit):
        main(arguments)
sys.exit(str({"numpy", "torch", "mlflow", "matplotlib", "hydra"} & set(sys.modules)))
"""
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "not a medical device" in " ".join(shown.stdout.split())
    assert shown.stderr.strip() == "set()"


def test_python_is_limited_to_the_versions_that_hydra_runs_on():
    from importlib.metadata import metadata

    from packaging.specifiers import SpecifierSet

    allowed = SpecifierSet(metadata("egmbench")["Requires-Python"])
    assert list(allowed.filter(["3.10", "3.11", "3.13", "3.14"])) == ["3.11", "3.13"]
