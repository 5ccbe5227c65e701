import numpy as np
import pytest

import egmbench
from egmbench.errors import ConfigError
from egmbench.sensing.events import find_events
from support_recordings import contest_passage, refusal, setup_for, write_contest_files

PASSAGES = [("SR", 70, 150), ("SR", 80, 150), ("SVT", 150, 150), ("VT", 170, 50), ("VT", 190, 50)]


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    """The folder, and the passages that were cut into its files."""
    root, number = tmp_path_factory.mktemp("contest"), 7
    signals = [contest_passage(bpm, 5750, seed) for seed, (_, bpm, _) in enumerate(PASSAGES)]
    for (label, _, shift), values in zip(PASSAGES, signals, strict=True):
        number = write_contest_files(root, f"S07-{label}", number, values, shift)
    write_contest_files(root, "S10-SR", 1, contest_passage(60, 1250, 9), 150)
    (root / "README.txt").write_text("Not a recording.")
    return root, signals


def setup_at(root, *overrides):
    return setup_for("dataset=tinyml2022", f"dataset.root={root}", *overrides)


def test_overlapping_files_become_passages_with_a_gap_between(contest):
    root, signals = contest
    dataset = setup_at(root).dataset
    assert dataset.record_names() == ["S07", "S10"]
    recording = dataset.load("S07")
    assert [span.label for span in recording.spans] == [label for label, *_ in PASSAGES]
    for (start, stop), values in zip(recording.stretches(), signals, strict=True):
        assert recording.signal_mv[start:stop] == pytest.approx(values / dataset.gain)


def test_the_default_detector_finds_the_beats_and_svt_stands_by(contest):
    setup = setup_at(contest[0])
    events = find_events(setup.dataset.labelled("S07"), setup.detector)
    counts = np.unique(events.passages, return_counts=True)[1]
    assert counts == pytest.approx([21 * bpm / 60 for bpm in (70, 80, 170, 190)], abs=2)
    assert set(events.bystander_labels) == {"SVT"}


def test_a_comparison_needs_nothing_but_the_folder(contest, out):
    overrides = ["dataset=tinyml2022", f"dataset.root={contest[0]}", "protocol=by_passage"]
    found = egmbench.compare(*overrides, methods=["cwa"], controls=False, n_jobs=1, output_dir=out)
    assert found.patients["patient"].tolist() == ["S07"]
    assert found.patients["balanced_accuracy"].item() > 0.9


def test_sinus_comes_first_so_that_atrial_fibrillation_follows_the_template(tmp_path, caplog):
    for seed, label in enumerate(("AFb", "SVT", "SR")):
        write_contest_files(tmp_path, f"S01-{label}", 1, contest_passage(90, 1250, seed), 150)
    dataset = setup_at(tmp_path).dataset
    dataset.prepare()
    assert [span.label for span in dataset.load("S01").spans] == ["SR", "AFb", "SVT"]
    assert "the sinus ones are put first" in caplog.text


def test_a_command_says_so_once_although_its_controls_open_the_folder_again(contest, out, caplog):
    overrides = ["dataset=tinyml2022", f"dataset.root={contest[0]}", "protocol=by_passage"]
    egmbench.compare(*overrides, methods=["cwa"], n_jobs=1, output_dir=out)
    assert caplog.text.count("the sinus ones are put first") == 1


@pytest.mark.slow
def test_tune_says_so_once_although_it_runs_its_choice_again(out, tmp_path, caplog):
    for number, patient in enumerate(("S01", "S02", "S03", "S04")):
        for seed, (label, bpm, shift) in enumerate(PASSAGES):
            values = contest_passage(bpm, 5750, 10 * number + seed)
            write_contest_files(tmp_path, f"{patient}-{label}", 1 + 100 * seed, values, shift)
    overrides = ["dataset=tinyml2022", f"dataset.root={tmp_path}", "protocol=by_passage"]
    searched = ["method=bam", "features.bin_samples=2,3", "controls=false"]
    egmbench.tune(*overrides, *searched, folds=2, n_jobs=1, output_dir=out)
    assert caplog.text.count("the sinus ones are put first") == 1


def test_inspect_takes_the_folder_and_a_data_set_without_files(contest, out):
    facts = egmbench.inspect(contest[0], "dataset.records=[S07]", output_dir=out)
    (record,) = facts["records"]
    assert (facts["dataset"], record["lead"], len(record["episodes"])) == ("tinyml2022", "RV", 2)
    facts = egmbench.inspect("dataset=synthetic_atrial", "dataset.patients=1", output_dir=out)
    assert facts["records"][0]["eligible"]


def test_a_missing_folder_and_a_damaged_file_are_named(tmp_path):
    with pytest.raises(ConfigError, match=r"dataset\.root=PATH"):
        setup_for("dataset=tinyml2022")
    assert "S07-VT-112.txt" in refusal(setup_at(tmp_path).dataset.record_names)
    (tmp_path / "S01-SR-1.txt").write_text("0.1\nnone\n")
    assert "S01-SR-1.txt holds something other" in refusal(setup_at(tmp_path).dataset.load, "S01")
