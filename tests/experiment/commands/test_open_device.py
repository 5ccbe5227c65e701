"""A user's rule, detector and therapy; sweeps and tuning of the device; idle settings."""

import zipfile

import pandas as pd
import pytest

import egmbench as eb
from egmbench.tracking.store import Store
from support import run_cli
from support_replay import FIXED, PATIENTS, write_cohort
from support_runs import stored_runs

CODE = """
from dataclasses import dataclass

import numpy as np

import egmbench
from egmbench.therapy.settings import Therapy


class Slower(egmbench.Rule):
    def __init__(self, limit_ms: float = 340):
        self.limit_ms = limit_ms

    def reason_to_withhold(self, seen):
        interval_ms = np.median(seen.intervals_ms[-8:])
        return f"the beats are {interval_ms:.0f} ms apart" if interval_ms > self.limit_ms else None


class Upstroke(egmbench.Detector):
    def __init__(self, looks_ahead=False):
        self.looks_ahead = looks_ahead

    def detect(self, recording):
        assert not recording.spans
        size_mv = np.abs(recording.signal_mv)
        above = np.flatnonzero(size_mv > (0.4 * size_mv.max() if self.looks_ahead else 1))
        return above[np.diff(above, prepend=-1e9) > 0.1 * recording.rate_hz] / recording.rate_hz


@dataclass(frozen=True, kw_only=True)
class WithShocks(Therapy):
    joules: float = 30
"""
FILES = {
    "device.py": CODE,
    "rule/slower.yaml": "_target_: device.Slower\nlimit_ms: 340\n",
    "rule/both.yaml": "defaults:\n  - shape@rules.shape\n  - slower@rules.slower\n  - _self_\n"
    "_target_: egmbench.CombinedRule\nneeded: all\n",
    "detector/upstroke.yaml": "_target_: device.Upstroke\nlooks_ahead: false\n",
    "therapy/shocks.yaml": "_target_: device.WithShocks\njoules: 35\n",
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return (*write_cohort(tmp_path_factory.mktemp("cohort")), *FIXED)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def mistakes(found):
    rows = found.summary[found.summary.role == "method"].set_index("rule")
    return {rule: (row.withheld, row.inappropriate) for rule, row in rows.iterrows()}


def test_a_user_s_rule_is_ranked_combined_and_explained_beside_ours(data, own, out):
    rules = "rule=shape,two_of_three,slower,both"
    found = eb.replay(*data, rules, multirun=True, config_dir=own, output_dir=out)
    assert mistakes(found) == {
        "slower": (0, 0),
        "both": (0, 1),
        "two_of_three": (0, 3),
        "shape": (1, 1),
    }
    assert found.summary.rule.iloc[0] == "slower"
    assert all("rule" in each for each in (found.episodes, found.therapies, found.patients))
    (why,) = found.therapies.query("rule == 'both' and verdict == 'inappropriate'").why
    assert "0 of the last 8 beats looked normal" in why
    assert eb.report(rule="slower", output_dir=out).summary.rule.tolist()[0] == "slower"


def test_a_sweep_of_a_user_s_rule_gives_one_table_and_one_picture(data, own, out):
    swept = ("rule=slower", "rule.limit_ms=300,340,380")
    found = eb.replay(*data, *swept, multirun=True, config_dir=own, output_dir=out)
    table = pd.read_csv(out / "tables/replay-sweep.csv").set_index("rule.limit_ms")
    assert table["cwa"].tolist() == ["2 / 0", "0 / 0", "0 / 3"]
    assert (out / "figures/replay-sweep.svg").exists()
    assert "the beats are 320 ms apart" in set(found.episodes.why)


def test_a_sweep_fits_once_shares_its_runs_and_equals_single_replays(data, out, monkeypatch):
    from egmbench.evaluation.episodes.channel import ShapeReader

    reads, read = [], ShapeReader.read
    monkeypatch.setattr(ShapeReader, "read", lambda *given: reads.append(1) or read(*given))
    found = eb.replay(*data, "therapy.vt_bpm=120,150,170", multirun=True, output_dir=out)
    assert len(reads) == len(PATIENTS) and len(stored_runs(out)) == 3
    (run,) = (each.data for each in stored_runs(out) if each.data.params.get("method") == "cwa")
    assert run.params["therapy.vt_bpm"] == "120,150,170"
    assert run.metrics["therapy.vt_bpm 150/inappropriate"] == 1
    assert "untreated" in repr(found) and repr(found).count("Replay of") == 1
    assert len(Store(out / "mlflow.db", "egmbench").load()) == 9

    columns = ["method", "treated", "withheld", "late", "inappropriate", "median_delay_s"]
    row = found.summary.query("vt_bpm == 170")[columns].reset_index(drop=True)
    assert eb.report("therapy.vt_bpm=170", output_dir=out).summary[columns].equals(row)
    alone = eb.replay(*data, "therapy.vt_bpm=170", "rule.matches_of=8", output_dir=out)
    assert alone.summary[columns].equals(row)
    assert len(reads) == len(PATIENTS)  # another therapy or rule repeats only the last two stages


def test_a_rule_that_reads_no_shape_needs_no_method(data, out):
    found = eb.replay(*data[:-3], "rule=onset_stability", "rule.stability_ms=5", output_dir=out)
    assert set(found.summary.configuration) == {
        "onset_stability rule.stability_ms=5",
        "onset_stability",
        "rate_only",
    }


def test_a_rule_without_c_is_refused_by_name(data, own, out):
    with pytest.raises(eb.EgmbenchError, match="rule Slower has no C"):
        eb.export(*data, "rule=both", record="a", config_dir=own, output_dir=out)


def test_a_user_s_detector_works_unless_it_looks_ahead(data, own, out):
    chosen = (*data, "detector=upstroke")
    assert mistakes(eb.replay(*chosen, config_dir=own, output_dir=out)) == {"shape": (1, 1)}
    with pytest.raises(eb.EgmbenchError, match="Upstroke is not causal"):
        eb.replay(*chosen, "detector.looks_ahead=true", config_dir=own, output_dir=out)


def test_a_therapy_with_a_further_field_can_be_reported(data, own, out):
    found = eb.replay(*data, "therapy=shocks", config_dir=own, output_dir=out)
    again = eb.report(output_dir=out)
    assert len(again.summary) == 3 and again.summary.equals(found.summary)


@pytest.mark.parametrize(
    "override", ["+therapy=two_zone", "therapy.vt_bpm=130", "rule=shape", "task=episodes"]
)
def test_a_command_about_beats_refuses_a_device(override, out):
    outcome = run_cli("run", override, f"output_dir={out}")
    assert outcome.code == 1 and "egmbench replay" in outcome.err
    assert not (out / "summary.csv").exists()


def test_a_setting_that_does_nothing_says_so_and_save_beats_does_something(data, out, caplog):
    found = eb.replay(*data, "vote.needed=5", save_beats=True, controls=False, output_dir=out)
    for key in ("vote.needed", "controls"):
        assert f"{key} does nothing in a replay" in caplog.text
    assert "vote" not in " ".join(found.summary.configuration)
    assert len(pd.read_csv(out / "replay_beats.csv")) == found.patients.sensed_beats.sum()


def test_runs_on_other_labels_are_not_ranked_together_and_one_bundle_covers_both(tmp_path, out):
    data = (*write_cohort(tmp_path), *FIXED[1:])
    eb.replay(*data, method="cwa", output_dir=out)
    labels = tmp_path / "labels.csv"
    labels.write_text(labels.read_text().replace("SVT", "unreadable", 1))
    eb.replay(*data, method="cwa_aligned", output_dir=out)
    summary = eb.report(output_dir=out).summary
    assert summary[summary.role == "method"].comparison.tolist() == [1, 2]
    steps = zipfile.ZipFile(out / "replay_bundle.zip").read("README.md").decode()
    assert steps.count("egmbench replay") == 2 and "egmbench report output_dir=rerun" in steps
    assert str(tmp_path) not in steps


def test_tune_does_not_choose_a_zone_that_treats_nothing(data, out):
    swept = ("rule=two_of_three", "therapy.vt_bpm=150,175,220")
    tuned = eb.tune(*data, *swept, folds=2, output_dir=out)
    on_all = tuned.trials.query("fold == 'all'").set_index("settings")
    assert on_all.missed.tolist() == [1, 1, 3] and on_all.inappropriate.tolist() == [3, 0, 0]
    assert tuned.selection.configuration[0] == "therapy.vt_bpm=175"
    assert set(tuned.trials.query("fold != 'all'").patients) == {2}
    assert "On patients whom the search never saw" in repr(tuned)

    folder = tuned.method_file.parents[1]
    found = eb.replay(*data[:-3], FIXED[2], method="cwa_tuned", config_dir=folder, output_dir=out)
    (row,) = found.summary.query("role == 'method'").itertuples()
    assert (row.vt_bpm, row.rule, row.inappropriate) == (175, "two_of_three", 0)


def test_tune_refuses_to_search_what_counts_as_a_mistake(data, out):
    with pytest.raises(eb.EgmbenchError, match="what counts as a mistake"):
        eb.tune(*data, "therapy.sustained_s=10,100", output_dir=out)
