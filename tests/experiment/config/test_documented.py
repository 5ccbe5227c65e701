"""The tables of docs/reference/config.md say what conf/ and the command line say."""

import re
import runpy
from pathlib import Path

import pytest
import yaml

from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.composer import CONF, Composer
from egmbench.experiment.config.request import request
from support import run_cli

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "reference/config.md").read_text()


def rows_under(heading):
    """Each row of the section's tables, by the word in backticks that it starts with."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(.+?)` \| (.*) \|$", section, re.MULTILINE)
    return {name: cells.split(" | ") for name, cells in rows}


def test_every_command_is_listed():
    listed = {name.split()[1] for name in rows_under("Commands") if name.startswith("egmbench ")}
    assert listed == set(re.findall(r"^    (\w+)", run_cli("--help").out, re.MULTILINE))


def test_every_key_is_listed_with_its_default():
    config = yaml.safe_load((CONF / "config.yaml").read_text())
    del config["defaults"], config["hydra"]
    listed = {
        key: yaml.safe_load(row[0].strip("`")) for key, row in rows_under("Other keys").items()
    }
    assert listed == config


@pytest.mark.parametrize(("group", "row"), rows_under("Groups").items())
def test_every_option_is_listed_with_the_default_first(group, row):
    composer = Composer(
        config_name="replay" if group in ("therapy", "rule", "template") else "config"
    )
    options = re.findall(r"`(\w+)`", row[-1])
    assert sorted(options) == composer.options(group)
    assert options[0] == composer.compose().choices[group]


def test_the_settings_page_has_every_key_of_every_option_with_its_default():
    text = runpy.run_path(str(DOCS / "list_settings.py"))["settings_text"]()
    blocks = re.findall(r"rubric:: ``(\S+)``\n.*?:force:\n\n(.*?)(?=^\S|\Z)", text, re.S | re.M)
    assert {name: yaml.safe_load(block) for name, block in blocks} == {
        file.relative_to(CONF).as_posix(): yaml.safe_load(file.read_text())
        for file in CONF.rglob("*.yaml")
        if file.parent.name not in ("probe", "published")
    }


def test_the_example_files_build(tmp_path):
    for block in re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL):
        file = tmp_path / re.search(r"# mine/(\S+)", block)[1]
        file.parent.mkdir()
        file.write_text(block)
    asked = request("run", ["+experiment=bits", "classifier=selected"], False, tmp_path)
    assert [each.settings["frontend"]["bits"] for each in asked.configurations] == [6, 8, 10]
    assert build_setup(asked.configurations[0]).method.classifier[0].k == 4
