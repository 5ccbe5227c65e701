"""Programs and stores that were made with release b6973f5 keep working."""

import re
import zipfile
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.version import Version

import egmbench
from egmbench.experiment.config.build import build
from support_release import TABLES, names_given
from support_runs import stored_runs

HERE = Path(__file__).parent
OFFERED = yaml.safe_load((HERE / "release_b6973f5.yaml").read_text())
# These are inferred from the stored results, by statistics that a release may correct.
INFERRED = r"_(low|high|needed)$|^(verdict|comparison|conditions|accuracy_lcl_patients)$"


@pytest.mark.slow
def test_a_program_gets_every_column_key_and_file_that_it_got(out):
    given = names_given(out)
    for kind in OFFERED["mlflow"]:
        given[kind] = {name for run in stored_runs(out) for name in getattr(run.data, kind)}
    then = OFFERED["names"] | OFFERED["mlflow"]
    later = yaml.safe_load((HERE / "release_ce63857.yaml").read_text())["added_to_b6973f5s_program"]
    then |= {kind: f"{then[kind]} {names}" for kind, names in later.items()}
    missing = {kind: set(names.split()) - set(given[kind]) for kind, names in then.items()}
    assert {kind: names for kind, names in missing.items() if names} == {}


@pytest.mark.slow
def test_its_store_gives_the_tables_that_it_gave_then(tmp_path, pages):
    lock = (HERE.parent / "requirements.lock").read_text()
    if Version(metadata.version("mlflow")) < Version(re.search(r"\nmlflow==(\S+)", lock)[1]):
        pytest.skip("An MLflow cannot open what a newer one wrote.")
    zipfile.ZipFile(HERE / "tracking/stores/b6973f5.zip").extractall(tmp_path)
    then = {name: pd.read_csv(tmp_path / f"{name}.csv") for name in TABLES}

    egmbench.report(output_dir=tmp_path)

    for name, frame in then.items():
        now = pd.read_csv(tmp_path / f"{name}.csv")
        assert set(frame) <= set(now), name
        columns = [column for column in frame if not re.search(INFERRED, column)]
        rows_then, rows_now = (rows_of(each[columns]) for each in (frame, now))
        assert rows_then <= rows_now, (name, sorted(rows_then - rows_now)[0], columns)
    assert len(then["patients"]) == len(pd.read_csv(tmp_path / "patients.csv")) > 0
    configs = list(tmp_path.glob("artifacts/*/artifacts/config.yaml"))
    assert configs
    assert all(build(yaml.safe_load(each.read_bytes()))["protocol"] for each in configs)


def rows_of(frame):
    def text(value):
        return f"{value:.6g}" if isinstance(value, int | float) else str(value)

    return {tuple(map(text, row)) for row in frame.itertuples(index=False)}
