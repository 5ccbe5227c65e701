"""Programs that were written against release ce63857 keep working."""

from pathlib import Path

import pytest
import yaml

import support_release_ce63857 as programs
from support_runs import stored_runs

READS_PAGES = True
OFFERED = yaml.safe_load(Path(__file__).with_name("release_ce63857.yaml").read_text())


@pytest.mark.parametrize(
    "program",
    [
        "replay",
        "beats",
        pytest.param("emulated_replay", marks=pytest.mark.slow),
        pytest.param("emulated_beats", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_a_program_gets_every_column_key_and_file_that_it_got(program, out):
    if program.startswith("emulated"):
        pytest.importorskip("unicorn", reason="needs the device extra")
    given = getattr(programs, program)(out)
    given["mlflow.metrics"] = {name for run in stored_runs(out) for name in run.data.metrics}
    then = OFFERED["programs"][program]
    missing = {kind: set(then[kind].split()) - set(given.get(kind, ())) for kind in then}
    assert {kind: names for kind, names in missing.items() if names} == {}
