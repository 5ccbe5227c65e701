"""`egmbench replay` on a cohort whose counts and delays are worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import wfdb

import egmbench as eb
from support import run_cli
from support_replay import FIXED, PATIENTS, RATE_HZ, write_cohort
from support_runs import stored_runs


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("cohort"))


@pytest.fixture(scope="module")
def done(data, tmp_path_factory):
    out = tmp_path_factory.mktemp("replay")
    outcome = run_cli("replay", *data, *FIXED, f"output_dir={out}")
    assert outcome.code == 0, outcome.err
    return out, " ".join(outcome.out.split())


def table(done, name, method):
    return pd.read_csv(done[0] / f"{name}.csv").query("method == @method")


def test_the_counts(done):
    counts = ["patients", "episodes", "treated", "withheld", "therapies", "inappropriate"]
    assert table(done, "replay", "rate_only")[counts].values.tolist() == [[4, 4, 3, 0, 7, 3]]
    (cwa,) = table(done, "replay", "cwa").itertuples()
    assert [getattr(cwa, name) for name in counts] == [4, 4, 2, 1, 4, 1]
    assert cwa.avoided == pytest.approx(2 / 3)
    assert cwa.median_delay_s == pytest.approx((3.84 + 2.4) / 2, abs=0.03)
    assert cwa.inappropriate_per_day == pytest.approx(24 / cwa.hours, rel=0.02)
    assert cwa.withheld_low < 1 < cwa.withheld_high
    assert cwa.rank == 3  # after both controls, which withhold nothing


def test_the_episodes_and_the_therapies(done):
    episodes = table(done, "episodes", "cwa").fillna({"reason": ""})
    assert episodes[["record", "label", "treated", "reason"]].values.tolist() == [
        ["a", "VT", True, ""],
        ["b", "VT", False, "withheld"],
        ["b", "VF", True, ""],
        ["d", "VT", False, "too slow"],
    ]
    assert episodes.delay_s.dropna().tolist() == pytest.approx([12 * 0.32, 12 * 0.2], abs=0.03)
    therapies = table(done, "therapies", "cwa")
    assert therapies[["record", "zone", "label", "verdict"]].values.tolist() == [
        ["a", "VT", "VT", "appropriate"],
        ["b", "VF", "VF", "appropriate"],
        ["c", "VT", "aberrant", "inappropriate"],
        ["d", "VT", "VT", "appropriate"],  # in an episode that is too short to need it
    ]
    first = therapies.iloc[0]
    assert [first.time_s, first.end_s] == pytest.approx([24 + 3.84, 24 + 14.4 + 6.4], abs=0.03)


def test_wfdb_reads_the_annotations(done):
    (path,) = done[0].glob("annotations/cwa*/a.icd")
    read = wfdb.rdann(str(path.with_suffix("")), "icd")
    symbols, therapy = np.array(read.symbol), table(done, "therapies", "cwa").iloc[0]
    assert read.fs == RATE_HZ
    assert abs(np.count_nonzero(symbols == "N") - sum(each[2] for each in PATIENTS["a"])) <= 2
    assert symbols[symbols != "N"].tolist() == ["[", "]"]
    assert read.sample[symbols != "N"] / RATE_HZ == pytest.approx([therapy.time_s, therapy.end_s])
    beats = wfdb.rdann(str(path.with_suffix("")), "qrs")
    assert (
        set(beats.symbol) == {"N"} and beats.sample.tolist() == read.sample[symbols == "N"].tolist()
    )


def test_the_terminal_and_the_page_answer_in_counts(done):
    out, text = done
    page = (out / "report.html").read_text()
    for sentence in (
        "treats 3 of 4 sustained ventricular episodes, and gives 3 needless therapies",
        "withholds 1 of the 3 needed therapies, and avoids 2 of the 3 needless therapies",
        "could be chance",
    ):
        assert sentence in text and sentence in page
    assert "14 s of VT, withheld by cwa" in page and "8 of the last 8 beats looked normal" in page
    assert "a needless therapy in aberrant" in page


def test_a_page_spells_out_rhythm_codes_and_the_files_keep_them(tmp_path_factory, out, pages):
    folder = tmp_path_factory.mktemp("coded")
    data, labels = write_cohort(folder), folder / "labels.csv"
    labels.write_text(labels.read_text().replace("aberrant", "HGEA"))
    eb.replay(*data, *FIXED, output_dir=out)
    words = "high-grade ventricular ectopic activity (HGEA)"
    assert f"a needless therapy in {words}" in (out / "replay.html").read_text()
    assert f"| {words} |" in (out / "tables/replay-causes.md").read_text()
    for name in ("therapies.csv", "tables/replay-causes.csv"):
        assert "HGEA" in (out / name).read_text() and words not in (out / name).read_text()


def test_the_terminal_fits_one_screen_and_leaves_the_definitions_to_the_page(done):
    page = (done[0] / "replay.html").read_text()
    assert "Withheld: those that" in page and "Withheld: those that" not in done[1]
    assert len(done[1]) < 24 * 80


@pytest.mark.slow
def test_every_mistake_can_be_opened_and_read_on_a_phone(done, browser):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto((done[0] / "replay.html").as_uri())
    mistakes = page.locator("details.mistake")
    assert mistakes.count() == 5  # one withheld, three needless and one untreated
    for each in mistakes.all():
        if each.get_attribute("open") is None:
            each.locator("summary").click()
        assert "because" in each.locator("p").first.inner_text()
        assert each.locator("svg text").first.bounding_box()["height"] >= 10
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_warning_about_the_data_reaches_the_page_and_the_tables(tmp_path, out):
    data = write_cohort(tmp_path, {"c": PATIENTS["c"]})
    np.save(tmp_path / "c.npy", 1000 * np.load(tmp_path / "c.npy"))
    found = eb.replay(*data, *FIXED, output_dir=out)
    for name in ("replay.html", "replay_patients.csv", "tables/replay-counts.md"):
        assert "more than a heart gives" in (out / name).read_text()
    assert (found.summary.warnings > 0).all()
    assert "0 of 0" not in repr(found)


@pytest.mark.parametrize(
    ("case", "episodes", "treated", "reasons"),
    [
        ("treated_without_therapy", 1, 0, {"too slow"}),
        ("ten_second_episode_lost", 3, 3, {""}),
        ("dropouts_called_too_slow", 1, 0, {"gaps"}),
    ],
)
def test_the_cases_that_an_earlier_score_got_wrong(case, episodes, treated, reasons, shared, out):
    data = (
        "dataset=folder",
        f"dataset.root={shared}/cases/replay/{case}/data",
        "dataset.modality=ecg",
    )
    found = eb.replay(
        *data, "dataset.abnormal=[VT]", "classifier.nominal=0.9", method="cwa", output_dir=out
    )
    rows = found.summary.set_index("method").loc[["rate_only", "cwa"]]
    assert rows[["episodes", "treated", "withheld"]].values.tolist() == 2 * [[episodes, treated, 0]]
    assert set(found.episodes.reason) == reasons
    assert ("gaps in the signal" in repr(found)) == (reasons == {"gaps"})


def test_methods_with_the_same_counts_share_first_place(data, out):
    found = eb.replay(*data, *FIXED[1:], "methods=[cwa,cwa_aligned]", output_dir=out)
    text = " ".join(repr(found).split())
    assert "cwa and cwa_aligned share first place" in text
    assert "ranks first" not in text


def test_the_store_has_the_totals_and_gives_the_report_again(done, tmp_path):
    (run,) = (each for each in stored_runs(done[0]) if each.data.params.get("method") == "cwa")
    assert (run.data.metrics["withheld"], run.data.metrics["treated"]) == (1, 2)
    again = eb.report(tracking_uri=f"sqlite:///{done[0]}/mlflow.db", output_dir=tmp_path)
    assert "withholds 1 of the 3" in " ".join(repr(again).split())
    for name in ("replay.csv", "episodes.csv", "therapies.csv", "annotations/rate_only/b.icd"):
        assert (tmp_path / name).read_bytes() == (done[0] / name).read_bytes()


@pytest.mark.slow
def test_a_sweep_lies_beside_a_comparison_of_beats(data, out):
    beats = ("method=cwa", "protocol=few_shot", "controls=false")
    before = eb.run(*data, *beats, output_dir=out).files[0].read_text()
    found = eb.replay(*data, *FIXED, "therapy.vt_bpm=120,150", multirun=True, output_dir=out)
    assert found.summary.query("method == 'rate_only'").set_index("vt_bpm").treated.to_dict() == {
        120: 4,
        150: 3,
    }
    treated = found.beats[found.beats.step.str.startswith("treat")]
    assert sorted(treated.time_s) == sorted(found.therapies.time_s)
    assert (out / "report.html").read_text() == before and (out / "summary.csv").exists()
    both = eb.report(output_dir=out)
    assert len(both.summary) == 1 and both.replay.summary.equals(found.summary)


def test_an_unlabelled_recording_is_replayed_and_left_unscored(tmp_path, out):
    data = write_cohort(tmp_path, {"a": PATIENTS["a"]})
    (tmp_path / "labels.csv").unlink()
    outcome = run_cli("replay", *data, "method=cwa", f"output_dir={out}")
    assert outcome.code == 0
    assert "have no labels" in outcome.out and "classifier.nominal" in outcome.out
    assert set(pd.read_csv(out / "therapies.csv").verdict) == {"unscored"}
    fixed = eb.replay(*data, *FIXED, output_dir=out).summary.set_index("method")
    assert fixed.therapies[["rate_only", "cwa"]].tolist() == [2, 1]
    assert fixed.inappropriate_per_day.isna().all()


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("therapy.vf_bpm=140", "wrong order"),
        ("therapy.needed=20", "therapy.of=16"),
        ("dataset.sense_lead=tip", "no lead tip"),
        ("detector=fixed", "not causal"),
        ("protocol=thirds", "protocol=normal_only"),
        ("robustness.jitter_ms=3", "Use robustness.snr_db"),
    ],
)
def test_bad_input_is_refused_before_any_work(override, words, out):
    outcome = run_cli("replay", override, "method=cwa", f"output_dir={out}")
    assert outcome.code == 1 and words in outcome.err
    assert not (out / "cache").exists()
