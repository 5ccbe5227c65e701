"""Stores that earlier releases wrote must open whole. They hold simulated patients only."""

import re
import shlex
import zipfile
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.version import Version

import egmbench as eb
from egmbench.errors import ConfigError
from egmbench.evaluation.encoding import FORMAT_VERSION
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.build import build
from egmbench.tracking.store import Store
from support_runs import counts_in, counts_of, stored_runs

STORES = Path(__file__).parent / "stores"
LOCK = Path(__file__).parents[2] / "requirements.lock"
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_released_store_gives_the_tables_that_it_gave_then(version, tmp_path, pages):
    zipfile.ZipFile(STORES / f"format-{version}.zip").extractall(tmp_path)
    locked = re.search(r"^mlflow==(\S+)", LOCK.read_text(), re.MULTILINE)[1]
    if Version(metadata.version("mlflow")) < Version(locked):
        pytest.skip("An MLflow cannot open what a newer one wrote.")
    then = {table: pd.read_csv(table) for table in tmp_path.glob("*.csv")}
    assert then
    for table in then:
        table.unlink()

    found = eb.report(output_dir=tmp_path)

    assert counts_of(found.beats).equals(counts_in(found.patients))
    for table, frame in then.items():
        assert len(frame)
        pd.testing.assert_frame_equal(pd.read_csv(table)[frame.columns], frame)
    Store(tmp_path / "mlflow.db", "egmbench")  # upgrades it, if MLflow has moved on
    assert {run.data.tags["egmbench.format_version"] for run in stored_runs(tmp_path)} == {
        str(version)
    }
    configs = list(tmp_path.glob("artifacts/*/artifacts/config.yaml"))
    assert len(configs) == len(stored_runs(tmp_path))
    for settings in (each for path in configs for each in yaml.safe_load_all(path.read_bytes())):
        if "discriminator" in settings:  # a replay's control has no method
            assert not isinstance(build(settings)["discriminator"], dict)
        elif "features" not in settings:
            assert isinstance(build(settings)["rule"], eb.Rule)
        elif settings["frontend"]["bits"] == 99:  # format 2's store keeps one run that was refused
            with pytest.raises(ConfigError, match="bits=99"):
                build(settings)
        else:
            assert hasattr(build(settings)["features"], "fit")


def test_a_replay_of_format_3_is_marked_and_never_ranked_beside_a_new_one(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "egmbench")  # who stored them
    zipfile.ZipFile(STORES / "format-3.zip").extractall(tmp_path)
    old = next(
        run
        for run in Store(tmp_path / "mlflow.db", "egmbench").load()
        if run.task is EPISODES and not run.control
    )
    overrides = [word for word in shlex.split(old.provenance["command"])[2:] if word != "-m"]
    eb.replay(*overrides, multirun=True, output_dir=tmp_path)
    found = eb.report(output_dir=tmp_path).replay
    assert (found.summary.groupby("comparison").scoring.nunique() == 1).all()
    assert set(found.summary.scoring) == {"overlap", "own beats"}
    assert found.summary.query("scoring == 'overlap'").late.isna().all()
    assert "An earlier release stored these runs" in repr(found)
