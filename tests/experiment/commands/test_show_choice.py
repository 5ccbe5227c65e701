"""Which runs and which signal `egmbench show` draws."""

import html
import re
import shlex
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import egmbench as eb
from egmbench.errors import ConfigError
from egmbench.experiment.commands.show_choice import chosen
from egmbench.experiment.commands.show_signal import _built, seen_by
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.reports.kit.commands import MOST_LANES
from support import run_cli
from support_claims import viewer_data
from support_replay import FIXED, PATIENTS, write_cohort

pytestmark = pytest.mark.slow

READS_PAGES = True
CHANGED = "has changed since the run"
DETECTOR = """
import numpy as np
import egmbench

class Upstroke(egmbench.Detector):
    def detect(self, recording):
        above = recording.signal_mv > 1
        return (np.flatnonzero(above[1:] & ~above[:-1]) + 1) / recording.rate_hz
"""


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data").mkdir()
    cohort = write_cohort(tmp_path / "data", {name: PATIENTS[name] for name in "ab"})
    return (*cohort, *FIXED, "dataset.abnormal=[VT]")


def commands_in(page):
    found = re.findall(r">(egmbench show record=.*?)<", page.read_text())
    return [shlex.split(html.unescape(each))[1:] for each in found]


def opened(command):
    outcome = run_cli(*command)
    assert outcome.code == 0, outcome.err
    path = Path(outcome.out.strip().removeprefix("Open "))
    return html.unescape(path.read_text().partition("<script")[0]), viewer_data(path)


def test_a_printed_command_opens_its_own_runs_whatever_is_stored_later(data, out, tmp_path):
    eb.replay(*data, "therapy.vt_bpm=140,160", multirun=True, output_dir=out)
    commands = [each for each in commands_in(out / "replay.html") if "record=b" in each]
    commands = {word: each for each in commands for word in each if "vt_bpm" in word}
    assert len(commands) == 2
    before = {word: opened(each) for word, each in commands.items()}
    for word, (text, _) in before.items():
        assert f"a VT zone above {word[-3:]} " in text and CHANGED not in text

    eb.replay(*data, "therapy.vt_bpm=140", "rule.matches_needed=8", output_dir=out)
    eb.replay(*data, "therapy.vt_bpm=140", "therapy.needed=10", output_dir=out)
    assert {word: opened(each) for word, each in commands.items()} == before

    labels = tmp_path / "data/labels.csv"
    labels.write_text(labels.read_text().replace("b,VT", "b,SVT"))
    eb.replay(*data, "therapy.vt_bpm=140", output_dir=out)
    command = commands["therapy.vt_bpm=140"]
    text, drawn = opened(command)
    assert CHANGED in text and drawn["lanes"] == before["therapy.vt_bpm=140"][1]["lanes"]

    edited = run_cli(*(word.replace("vt_bpm=140", "vt_bpm=160") for word in command))
    assert edited.code == 1 and "Leave out rows=" in edited.err
    lost = run_cli(*(re.sub("^rows=.*", "rows=00000000", word) for word in command))
    assert lost.code == 1 and "lacks the page's row 00000000" in lost.err


def test_the_row_that_erred_has_a_lane_in_a_sweep_of_many(data, out):
    sweep = ("rule.matches_needed=range(1,16)", "rule.matches_of=16", "therapy.timeout_s=null")
    eb.replay(*data, *sweep, multirun=True, output_dir=out)
    commands = commands_in(out / "replay.html")
    assert commands
    for command in commands:
        drawn = opened(command)[1]
        assert len(drawn["lanes"]) == MOST_LANES + 2
        assert any(abs(at_s - drawn["atS"]) < 0.006 for at_s, _ in drawn["lanes"][0]["mistakes"])


def test_the_noise_that_the_test_beats_met_is_drawn_and_stated(out, monkeypatch):
    from egmbench.sensing.robustness import Robustness

    met, disturbed = {}, Robustness.disturbed

    def noting(self, recording: Recording, *rest):
        found = disturbed(self, recording, *rest)
        met.setdefault(self.snr_db, found.signal_mv)
        return found

    monkeypatch.setattr(Robustness, "disturbed", noting)
    settings = ("dataset.records=[v01]", "robustness.snr_db=6,20", "seed=3", "controls=false")
    eb.run(*settings, method="cwa", multirun=True, n_jobs=1, output_dir=out)
    assert set(met) == {6, 20}
    command = next(e for e in commands_in(out / "report.html") if "robustness.snr_db=6" in e)
    text, drawn = opened(command)
    assert "a signal-to-noise ratio of 6 dB" in text
    assert [lead["role"] for lead in drawn["leads"]] == ["disturbed", "shape"]
    (choice,), _ = chosen(command[1:], None)
    np.testing.assert_array_equal(seen_by(choice, None).disturbed_mv, met[6])


def test_a_pools_record_is_found_by_any_of_its_names_even_after_a_move(out, tmp_path):
    root, conf = tmp_path / "data", tmp_path / "conf"
    (conf / "dataset").mkdir(parents=True)
    for member, names in (("one", "ab"), ("two", "xybc")):
        (root / member).mkdir(parents=True)
        # A record's place seeds its noise, and no two in a pool may have the same.
        write_cohort(root / member, dict(zip(names, PATIENTS.values(), strict=False)))
        (conf / f"dataset/{member}.yaml").write_text(
            "defaults: [folder, _self_]\n"
            "root: null\nrate_hz: 500\nunit: mV\nnormal: [sinus]\nabnormal: [VT]\n"
        )
    pool = ("dataset=pooled", "dataset.members=[one,two]", f"dataset.root={root}")
    pool += ("dataset.records=[one/a,one/b,two/b,two/c]",)
    eb.replay(*pool, *FIXED, n_jobs=1, config_dir=conf, output_dir=out)
    show = ("show", f"output_dir={out}")
    for given, name in (
        (["record=two/b"], "two/b"),
        (["record=b", "database=one"], "one/b"),
        (["record=c"], "two/c"),
    ):
        text, _ = opened([*show, *given])
        assert f"<h1>Record {name}</h1>" in text and CHANGED not in text
    assert CHANGED not in opened(commands_in(out / "replay.html")[0])[0]
    assert "one of one/b, two/b" in run_cli(*show, "record=b").err
    assert "no stored run has" in run_cli(*show, "record=c", "database=one").err.lower()
    moved = shutil.move(root, tmp_path / "moved")
    assert CHANGED not in opened([*show, "record=c", f"dataset.root={moved}"])[0]


def test_a_users_detector_gives_no_false_warning(data, out, tmp_path):
    conf = tmp_path / "conf"
    (conf / "detector").mkdir(parents=True)
    (conf / "upstroke.py").write_text(DETECTOR)
    (conf / "detector/upstroke.yaml").write_text("_target_: upstroke.Upstroke\n")
    settings = {"detector": "upstroke", "config_dir": conf, "output_dir": out}
    eb.replay(*data, **settings)
    eb.run(*data, "protocol=normal_only", controls=False, **settings)
    for page in ("replay.html", "report.html"):
        sys.modules.pop("upstroke", None)
        text, drawn = opened(commands_in(out / page)[0])
        assert CHANGED not in text and "the upstroke detector" in text and drawn["lanes"]


def test_runs_of_format_3_open_from_their_pages(tmp_path):
    zipfile.ZipFile(Path(__file__).parents[2] / "tracking/stores/format-3.zip").extractall(tmp_path)
    eb.report(output_dir=tmp_path)
    text, drawn = opened(commands_in(tmp_path / "replay.html")[0])
    assert CHANGED not in text and "scored by an earlier release" in text
    assert drawn["lanes"][0]["mistakes"]
    assert CHANGED not in opened(commands_in(tmp_path / "report.html")[0])[0]


def test_every_lead_is_drawn_by_its_role(out):
    settings = ("dataset=synthetic_dual", "dataset.patients=1", "rule=onset", "n_jobs=1")
    record = eb.replay(*settings, output_dir=out).episodes.record[0]
    text, drawn = opened(["show", f"record={record}", f"output_dir={out}"])
    assert [lead["role"] for lead in drawn["leads"]] == ["shape", "atrial"]
    assert drawn["leads"][1]["name"] == "atrial lead RA" and CHANGED not in text
    assert drawn["leads"][1]["ms"] != drawn["leads"][0]["ms"]  # only a further lead has markers


def test_a_disturbed_replay_is_drawn_as_the_device_met_it(data, out):
    eb.run(*data, "protocol=normal_only", controls=False, output_dir=out)
    eb.replay(*data, "robustness.snr_db=10", "robustness.from_s=20", output_dir=out)
    text, drawn = opened(["show", "record=b", f"output_dir={out}"])
    assert "ratio of 10 dB" in text and "that the replay added" in text and CHANGED not in text
    assert all(lane["steps"] for lane in drawn["lanes"])


@pytest.mark.parametrize("key", ["each", "records"])
@pytest.mark.parametrize("within", [lambda node: [node], lambda node: {"one": node}])
def test_stored_settings_can_build_only_data_sets(key, within, tmp_path):
    call = {"_target_": "os.mkdir", "path": str(tmp_path / "made")}
    settings = {"_target_": "egmbench.recordings.pool.Pool", key: within(call)}
    with pytest.raises(ConfigError, match="cannot be imported as a Dataset"):
        _built(settings, Dataset, "dataset.")
    assert not (tmp_path / "made").exists()
