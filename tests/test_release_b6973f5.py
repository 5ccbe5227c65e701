"""Programs, configs and stores that were made with release b6973f5 keep working."""

import dataclasses
import inspect
import operator
import pkgutil
import re
import zipfile
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.version import Version

import egmbench
from egmbench.experiment.config.build import build, build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.overrides import with_keywords
from egmbench.settings import flattened
from support import run_cli
from support_release import TABLES, names_given
from support_runs import stored_runs

HERE = Path(__file__).parent
OFFERED = yaml.safe_load((HERE / "release_b6973f5.yaml").read_text())
CALLS = OFFERED["signatures"] | OFFERED["methods_of"]
# These are inferred from the stored results, by statistics that a release may correct.
INFERRED = r"_(low|high|needed)$|^(verdict|comparison|conditions|accuracy_lcl_patients)$"


def test_every_target_path_resolves():
    assert all(inspect.isclass(pkgutil.resolve_name(path)) for path in OFFERED["targets"])


@pytest.mark.parametrize("choice", OFFERED["options"])
def test_a_stored_config_builds_and_each_of_its_keys_can_be_set(choice):
    ((group, stored),) = OFFERED["options"][choice].items()
    assert isinstance(build(stored), pkgutil.resolve_name(stored["_target_"]))
    values = {
        key: value
        for key, value in flattened({group: stored}).items()
        if "features.search" not in key and not key.endswith("_target_")
    }
    now = flattened(compose(with_keywords(choice.split(), values)).settings)
    assert {key: now[key] for key in values} == values


def test_every_key_method_paper_and_probe_is_there():
    assert compose(with_keywords([], OFFERED["keys"])).execution.max_configurations == 10_000
    assert all(build_setup(compose([f"method={name}"])).method for name in OFFERED["methods"])
    assert set(OFFERED["papers"]) <= set(Composer().options("paper"))
    assert set(OFFERED["probes"]) <= set(Composer().options("probe"))


@pytest.mark.parametrize("name", CALLS)
def test_a_call_with_the_released_arguments_still_binds(name):
    words, offered = CALLS[name].split(), operator.attrgetter(name)(egmbench)
    assert name.partition(".")[0] in egmbench.__all__
    if words:
        positional = [word for word in words if word.isidentifier()]
        by_name = {word[1:]: word[1:] for word in words if word.startswith("=")}
        bound = inspect.signature(offered).bind(*positional, **by_name).arguments
        assert all(bound[word] == word for word in [*positional, *by_name])


@pytest.mark.parametrize("name", OFFERED["attributes"])
def test_a_result_keeps_its_attributes(name):
    kind = getattr(egmbench, name)
    now = {field.name for field in dataclasses.fields(kind)} | set(dir(kind))
    assert set(OFFERED["attributes"][name].split()) <= now


@pytest.mark.parametrize("command", OFFERED["commands"])
def test_a_command_keeps_its_flags(command):
    shown = re.findall(r"--?[\w-]+", run_cli(command, "--help").out)
    assert set(OFFERED["commands"][command].split()) <= set(shown)


def test_a_program_gets_every_column_key_and_file_that_it_got(out):
    given = names_given(out)
    for kind in OFFERED["mlflow"]:
        given[kind] = {name for run in stored_runs(out) for name in getattr(run.data, kind)}
    then = OFFERED["names"] | OFFERED["mlflow"]
    missing = {kind: set(names.split()) - set(given[kind]) for kind, names in then.items()}
    assert {kind: names for kind, names in missing.items() if names} == {}


def test_its_store_gives_the_tables_that_it_gave_then(tmp_path):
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
