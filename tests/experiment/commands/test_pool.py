"""`dataset=pooled`, on three folders of a user's own whose records have the same names."""

import shutil

import numpy as np
import pandas as pd
import pytest

import egmbench as eb
from egmbench.evaluation.cohort import evaluate_cohort
from egmbench.experiment.config.build import build_episodes
from egmbench.experiment.config.configuration import compose
from support import run_cli
from support_replay import PATIENTS, RATE_HZ, write_cohort

MEMBER = (
    "defaults:\n  - folder\n  - _self_\n"
    f"rate_hz: {RATE_HZ}\nunit: mV\nnormal: [{{}}]\nabnormal: [VT, VF]\n"
)
COHORTS = {"east": "ac", "west": "ad", "north": "bd"}
COUNTS = ["patients", "episodes", "treated", "withheld", "late", "therapies", "inappropriate"]


@pytest.fixture
def root(tmp_path):
    """`west` calls its normal rhythm by another name. Each member has noise of its own."""
    (tmp_path / "own/dataset").mkdir(parents=True)
    for seed, (name, patients) in enumerate(COHORTS.items()):
        (folder := tmp_path / name).mkdir()
        write_cohort(folder, {each: PATIENTS[each] for each in patients}, seed=10 * seed)
        normal = "SR" if name == "west" else "sinus"
        labels = folder / "labels.csv"
        labels.write_text(labels.read_text().replace("sinus", normal))
        (tmp_path / f"own/dataset/{name}.yaml").write_text(MEMBER.format(normal))
    return tmp_path


def pool(root, members="east,west,north"):
    return "dataset=pooled", f"dataset.root={root}", f"dataset.members=[{members}]", "n_jobs=1"


def results(root, *overrides):
    configuration = compose([*pool(root), *overrides], root / "own", "replay")
    return {each.record: each for each in evaluate_cohort(build_episodes(configuration))}


def test_each_pooled_count_is_the_sum_of_its_members(root, out):
    chosen = ("protocol.folds=database", "method=cwa")
    found = eb.replay(*pool(root), *chosen, config_dir=root / "own", output_dir=out)
    members = pd.read_csv(out / "replay_databases.csv")
    summed = members.groupby("method")[COUNTS].sum()
    assert summed.to_dict() == found.summary.set_index("method")[COUNTS].to_dict()
    assert summed.loc["rate_only"].tolist() == [6, 6, 4, 0, 0, 10, 4]
    assert found.patients.query("method == 'cwa'")[["database", "record"]].values.tolist() == [
        [name, record] for name in sorted(COHORTS) for record in COHORTS[name]
    ]
    assert (out / "annotations/cwa/east/a.icd").exists()
    page = (out / "replay.html").read_text()
    assert "Do the databases agree?" in page and "72 patients" in page
    assert "fitted on the other databases" in (out / "tables/replay-methods.txt").read_text()
    assert (out / "figures/replay-overview.svg").exists()


def test_under_folds_by_database_nobody_is_fitted_on_their_own(root):
    for name, result in results(root, "protocol.folds=database").items():
        fitted_on = {each.partition("/")[0] for each in result.learned["taught_by"]}
        assert fitted_on == set(COHORTS) - {name.partition("/")[0]}


def test_under_fit_only_the_labels_of_a_scored_member_move_no_therapy(root):
    before = results(root, "dataset.fit_only=[west]")
    assert {name: each.status for name, each in before.items() if each.status != "ok"} == {
        "west/a": "skipped",
        "west/d": "skipped",
    }
    for name in ("east", "north"):
        labels = root / name / "labels.csv"
        labels.write_text(labels.read_text().replace(",VT,", ",SVT,").replace(",aberrant,", ",VT,"))
    for name, after in results(root, "dataset.fit_only=[west]").items():
        if after.replay:
            assert after.fingerprint != before[name].fingerprint
            np.testing.assert_array_equal(after.replay.scores, before[name].replay.scores)
            np.testing.assert_array_equal(after.replay.steps, before[name].replay.steps)


@pytest.mark.parametrize("fit_only", ["[]", "[west]"])
def test_one_patient_in_two_members_is_caught(fit_only, root):
    shutil.copy(root / "east/a.npy", root / "west/a.npy")
    found = results(root, f"dataset.fit_only={fit_only}")
    assert [name for name, each in found.items() if each.status == "failed"] == ["east/a", "west/a"]
    assert "one person would count twice" in found["east/a"].reason


def test_beats_are_compared_on_a_pool_too(root, out):
    chosen = ("protocol=normal_only", "protocol.folds=database", "method=cwa", "controls=false")
    found = eb.compare(*pool(root), *chosen, config_dir=root / "own", output_dir=out)
    assert found.patients.groupby("database").size().to_dict() == {"east": 1, "north": 2, "west": 2}
    assert found.skipped[["database", "record"]].values.tolist() == [["east", "c"]]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["dataset.members=[east,wesst]"], "Did you mean west?"),
        (["dataset.members=[east,leipzig]"], "member leipzig is missing"),
        (["dataset.members=[east,mitdb]"], "one kind of signal"),
        (["dataset.members=[east,synthetic_episodes]"], "one kind of signal"),
        (["dataset.members=[east,east]"], "each data set once"),
        (["dataset.fit_only=[south]"], "not in dataset.members"),
        (["dataset.fit_only=[east,west,north]"], "no member to score"),
        (["dataset.members=[east]", "protocol.folds=database"], "two members or more"),
        (["dataset.records=[a]"], "no record a"),
    ],
)
def test_a_wrong_pool_is_refused_before_any_work(overrides, words, root, out):
    flags = ("--config-dir", root / "own", "method=cwa", f"output_dir={out}")
    outcome = run_cli("replay", *pool(root), *overrides, *flags)
    assert outcome.code == 1 and words in outcome.err
    assert not (out / "cache").exists()
