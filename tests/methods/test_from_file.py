"""`egmbench beats` writes what a method gets, and `method=from_file` takes its answers back."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import egmbench as eb
from egmbench.evaluation.cohort import evaluate_cohort
from egmbench.experiment.config.build import build_evaluation, build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose, compose_one
from egmbench.recordings.formats.scores import Score, read_scores, record_key
from support import run_cli

COMPOSER = Composer()
DATA = ("dataset.patients=2", "dataset.repeats=3")


def setup_of(*overrides):
    return build_setup(compose_one([*DATA, *overrides], COMPOSER))


def answers(split):
    """Right for all but every fifth test beat, with the times 40 ms late."""
    test = split[split.part == "test"].reset_index()
    score = np.where(test.role == "abnormal", 3.0, -1.0) * np.where(test.index % 5, 1, -1)
    return test.assign(score=score, time_s=test.time_s + 0.04)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return eb.beats(*DATA, frontend="defibrillator", output_dir=tmp_path_factory.mktemp("beats"))


def first_result(table, folder, *overrides):
    table.to_csv(folder / "scores.csv", index=False)
    setup = setup_of("method=from_file", f"features.file={folder / 'scores.csv'}", *overrides)
    return setup.evaluate(setup.sense(setup.dataset.labelled("v01")))


def test_the_files_hold_the_windows_that_a_classifier_gets(written):
    split = pd.read_csv(written.folder / "split.csv").query("record == 'v02'")
    numpy, matlab = np.load(written.folder / "v02.npz"), loadmat(written.folder / "v02.mat")
    own = eb.load_beats(*DATA, method="cnn", record="v02")
    for name in ("fit", "validation", "test"):
        part, rows = getattr(own, name), (split.part == name) & (split.role != "bystander")
        assert np.array_equal(numpy["windows"][rows], part.windows)
        assert np.array_equal(numpy["abnormal"][rows], part.abnormal)
        assert split.time_s[rows].tolist() == pytest.approx(part.times_s)
    assert numpy["windows"].shape == (len(split), 48)
    assert np.array_equal(matlab["windows"], numpy["windows"])
    assert [cell[0][0] for cell in matlab["part"]] == split.part.tolist()


def test_a_second_export_leaves_nothing_of_the_first_but_a_users_own_file(tmp_path):
    assert run_cli("beats", *DATA, f"output_dir={tmp_path}").code == 0
    (tmp_path / "beats" / "mine.mat").touch()
    done = run_cli("beats", "dataset.patients=1", "dataset.repeats=3", f"output_dir={tmp_path}")
    assert "method" in done.out and "from_file" in done.out
    assert {file.name for file in (tmp_path / "beats").glob("*.mat")} == {"v01.mat", "mine.mat"}


@pytest.mark.parametrize("protocol", ["thirds", "few_shot", "normal_only", "other_patients"])
def test_the_answers_are_scored_as_given_on_every_other_methods_beats(protocol, tmp_path):
    table = answers(eb.beats(*DATA, protocol=protocol, output_dir=tmp_path).split)
    table.sample(frac=1, random_state=0).to_csv(tmp_path / "scores.csv", index=False)
    outside = ("method=from_file", f"features.file={tmp_path}/scores.csv", "protocol.sensitivity=1")
    ours, theirs = (
        evaluate_cohort(setup_of(f"protocol={protocol}", *each))
        for each in (["method=bam"], outside)
    )
    for own, given in zip(ours, theirs, strict=True):
        rows = table[(table.record == given.record) & (table.role != "bystander")]
        assert np.array_equal(given.scored.times_s, own.scored.times_s)
        assert np.array_equal(given.scored.scores, rows.score)
        assert given.metrics["accuracy"] == pytest.approx(0.8, abs=0.03)


def test_a_missing_or_doubled_beat_is_named(written, tmp_path):
    table = answers(written.split)
    at = table.index[table.role == "abnormal"][3]
    beat = f"the beat of record v01 at {table.time_s[at] - 0.04:.3f} s"
    late = table.assign(time_s=table.time_s + 0.02 * (table.index == at))
    for faulty, message in (
        (table.drop(at), f"no score within 50 ms of {beat}"),
        (late, f"no score within 50 ms of {beat}"),
        (pd.concat([table, table.loc[[at]]]), f"{beat}. The first is on lines {at + 2} and"),
        (table[table.record != "v01"], "no score for record v01; it has v02"),
    ):
        with pytest.raises(eb.EgmbenchError, match=message):
            first_result(faulty, tmp_path)


def test_other_beats_are_scored_only_where_the_file_has_them(tmp_path):
    task = ("dataset.rhythms=[sinus,vt,slow_vf]", "dataset.bystanders=[vf]")
    table = answers(eb.beats(*DATA, *task, output_dir=tmp_path).split)
    others = table.index[(table.role == "bystander") & (table.record == "v01")]
    assert (
        len(first_result(table.drop(others[:4]), tmp_path, *task).others.scores) == len(others) - 4
    )


def test_an_edited_file_is_scored_again_and_the_report_does_not_vouch_for_it(written, out, pages):
    table, file = answers(written.split), out / "scores.csv"
    command = ("run", *DATA, "n_jobs=1", "controls=false", "method=from_file")
    scores = []
    for sign in (1, -1):
        table.assign(score=sign * table.score).to_csv(file, index=False)
        done = run_cli(*command, f"features.file={file}", f"output_dir={out}")
        assert done.code == 0, done.err
        scores.append(pd.read_csv(out / "summary.csv").accuracy[0])
    assert scores == pytest.approx([0.8, 0.2], abs=0.03)
    assert "cannot vouch" in " ".join(done.out.split())
    assert "cannot vouch" in (out / "report.html").read_text()


def test_it_is_refused_without_a_file_and_in_a_replay(out):
    assert "Add features.file=PATH" in run_cli("run", "method=from_file", f"output_dir={out}").err
    with pytest.raises(eb.EgmbenchError, match="cannot be replayed"):
        build_evaluation(compose(["method=from_file"], None, "replay"))


@pytest.mark.parametrize(
    "content",
    [
        b"record,time_s,score\n007,1.5,-0.25\n",
        b"\xef\xbb\xbfMy scores\r\n\r\nRecord;Time (s);Score;note\r\n7;1,5;-0,25;x\r\n7;2;NaN;\r\n",
        "score\ttime_ms\trecord\n-2.5e-1\t1500\t7.0\n".encode("utf-16"),
        b"record,time,score\n,ms,\n7,1500,-.25\n# the end\n",
    ],
)
def test_the_file_is_read_as_people_save_it(content, tmp_path):
    ((name, (row,)),) = read_scores(tmp_path, content).items()
    assert (record_key(name), row) == ("7", Score(1.5, -0.25, row.line))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"record,time_s\n1,2\n", "line 1: the header has no column score"),
        (b"record,time,score\n1,2,3\n", "line 2: the time is not stated in seconds"),
        (b"record,time_s,score\n1,2,3\n1,3,VT\n", "line 3: the score 'VT' is not a number"),
        (b"record,time_s,score\n", "has no scores"),
    ],
)
def test_a_faulty_file_is_refused_by_its_line(content, message, tmp_path):
    with pytest.raises(eb.EgmbenchError, match=message):
        read_scores(tmp_path, content)
