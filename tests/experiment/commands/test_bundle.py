"""A reviewer who has only bundle.zip and the recordings gets the same numbers."""

import re
import shlex
import shutil
import zipfile

import pandas as pd
import pytest

import egmbench as eb
from support import run_cli
from support_runs import PlugIn, written_as_wfdb

STUDY = """# @package _global_
defaults:
  - shared
  - override /dataset: wfdb
dataset: {{root: {root}}}
tracking_uri: null  # or http://me:secret@head:5000
"""


@pytest.mark.slow
def test_a_rerun_from_the_bundle_gives_the_same_numbers(tmp_path, out, monkeypatch, pages):
    data, own = tmp_path / "ward 7", PlugIn(tmp_path / "my code").folder
    for record in ("v01", "v02"):
        written_as_wfdb(data, record)
    (own / "experiment").mkdir()
    (own / "experiment/study.yaml").write_text(STUDY.format(root=data))
    (own / "experiment/shared.yaml").write_text("# @package _global_\nseed: 5\n")
    (own / "experiment/private.yaml").write_text("# @package _global_\nseed: 6\n")
    asked = {"config_dir": own, "output_dir": out, "controls": False, "n_jobs": 1}
    found = eb.compare("+experiment=study", "frontend.bits=9", methods=["mine", "cwa"], **asked)

    assert out / "bundle.zip" in found.files
    with zipfile.ZipFile(out / "bundle.zip") as archive:
        everything = b"".join(map(archive.read, archive.namelist())).decode()
        archive.extractall(reviewer := tmp_path / "reviewer")
    for private in (str(tmp_path), "ward 7", "my code", "secret", "seed: 6"):
        assert private not in everything
    assert len(everything) < 30_000 < min(file.stat().st_size for file in data.glob("*.dat"))
    assert re.search(r"^numpy==\d", (reviewer / "requirements.txt").read_text(), re.MULTILINE)

    readme = (reviewer / "README.md").read_text()
    (place,) = re.findall(r"`(\S+)` is the study's `dataset.root`", readme)
    (reviewer / place).parent.mkdir()
    shutil.move(data, reviewer / place)
    shutil.rmtree(own)
    (reviewer / "rerun").mkdir()
    shutil.copy(out / "mlflow.db", reviewer / "rerun")  # to save the seconds of creating one
    monkeypatch.chdir(reviewer)
    outcome = run_cli(*shlex.split(re.search(r"```sh\n(.*)", readme)[1])[1:], "n_jobs=1")
    assert outcome.code == 0, outcome.err

    then, now = (pd.read_csv(f"{folder}/patients.csv") for folder in ("results", "rerun"))
    numbers = found.patients.select_dtypes("number").columns
    assert len(then) == 4
    pd.testing.assert_frame_equal(now[numbers], found.patients[numbers], check_dtype=False)
    pd.testing.assert_frame_equal(now[numbers], then[numbers])
    with zipfile.ZipFile("rerun/bundle.zip") as archive:
        assert archive.read("data.csv") == (reviewer / "data.csv").read_bytes()
    assert len(pd.read_csv("data.csv")) == 2
