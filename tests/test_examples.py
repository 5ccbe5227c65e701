"""The examples in the docstrings and the guides run, as a reader would type them."""

import doctest
import importlib
import inspect
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import egmbench
from support import SMALL, run_cli
from support_claims import CLAIMS, Ran, said

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(file.relative_to(ROOT / "research").with_suffix("").parts)
    for file in sorted(ROOT.glob("research/**/*.py"))
    if ">>> " in file.read_text()
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def here(out, monkeypatch):
    """The default output folder, in a working directory of the test's own."""
    monkeypatch.chdir(out.parent)
    Path("results").mkdir()
    return out.rename("results/local")


@pytest.mark.parametrize("name", [name for name in egmbench.__all__ if name != "__version__"])
def test_a_public_name_is_documented_in_full(name):
    public = getattr(egmbench, name)
    text = inspect.getdoc(public)
    assert ">>> " in text and "+SKIP" not in text
    assert "Returns\n" in text or inspect.isclass(public)
    if name != "EgmbenchError":
        listed = re.findall(r"^\**(\w[\w, ]*?)(?: : .*)?\n    ", text, re.MULTILINE)
        arguments = {each for each in inspect.signature(public).parameters if each[0] != "_"}
        assert not arguments - set(", ".join(listed).split(", "))
    assert re.search(rf":: egmbench.{name}\n", (ROOT / "docs/reference/api.rst").read_text())


@pytest.mark.slow
def test_the_docstrings_examples_run(here):
    known = {"egmbench": egmbench, "np": np}
    found = {
        name: doctest.testmod(importlib.import_module(name), extraglobs=known) for name in MODULES
    }
    assert not [name for name, result in found.items() if result.failed or not result.attempted]


def test_the_python_page_s_example_gives_what_it_says(here, capsys):
    page, names = "docs/reference/python.md", {}
    exec("".join(blocks(page, "python")), names)
    printed, rows = capsys.readouterr().out, names["found"].patients

    words = r"compares (\w+) methods on (\w+) simulated patients, and then fits one method"
    assert [rows.method.nunique(), rows.patient.nunique()] == said((ROOT / page).read_text(), words)
    assert rows.signal.str.startswith("simulated").all()
    for method, mean in rows.groupby("method").balanced_accuracy.mean().items():
        shown = re.search(rf"{method} +(\S+)", printed)[1]
        assert float(shown) == pytest.approx(mean, abs=1e-6)
    # It is "the method that a run would use", so by hand it scores what it scored in the run.
    (row,) = rows.query("method == 'lwt_roc' and record == 'v01'").itertuples()
    assert float(printed.splitlines()[-1].split()[0]) == pytest.approx(row.accuracy)
    assert names["method"].operations().total == row.ops_total


@pytest.mark.slow
def test_the_plain_calls_give_the_command_s_numbers_without_hydra_or_mlflow(here):
    script = "".join(blocks("docs/development.md", "python"))
    script += "import sys; assert not {'hydra', 'mlflow'} & set(sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    shown = {record: float(score) for record, score in map(str.split, printed.splitlines())}

    same = ("dataset.patients=4", "dataset.rhythms=[sinus,vt]", "protocol=normal_only")
    same += ("features.max_shift=0", "features.squared=false")
    rows = egmbench.run(*same, method="cwa", controls=False, n_jobs=1).patients
    assert shown == pytest.approx(rows.set_index("record").balanced_accuracy.to_dict())


def write_own_files(page):
    for block in blocks(page, "(?:yaml|python)"):
        if name := re.search(r"# (mine/\S+)\n", block):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(block)


# What is added to a guide's commands to make them quick, by words that the command contains.
QUICKER = {
    "tutorial.md": {"compare": SMALL[:3], "separation": SMALL, "normal_only": SMALL, "run": SMALL},
    "guides/wrong-beat.md": {"compare": SMALL[2:]},
    "guides/replay.md": {
        "replay": ("dataset.records=[e01,e03]", "n_jobs=1"),
        "tune": ("dataset.records=[e01,e02,e03,e05]", "n_jobs=1", "--folds", "2"),
    },
    "guides/sweeps.md": {
        "run": (*SMALL, "dataset.patients=2"),
        "compare": (*SMALL, "dataset.patients=1", "methods=[cwa,lwt_roc]"),
        "tune": (*SMALL, "dataset.patients=5", "--trials", "3"),
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("page", QUICKER)
def test_a_guide_s_commands_do_what_it_says(page, here, pages):
    """support_claims.py has the checks. Slurm has a test of its own."""
    text, waiting = (ROOT / "docs" / page).read_text(), list(CLAIMS[page])
    assert waiting
    write_own_files(f"docs/{page}")
    script = "".join(each for each in blocks(f"docs/{page}", "sh") if "slurm" not in each)
    for line in script.replace("\\\n", "").splitlines():
        typed = shlex.split(line)[1:]
        added = [each for words, more in QUICKER[page].items() if words in line for each in more]
        outcome = run_cli(*typed, *added)
        assert outcome.code == 0, outcome.err
        ran = Ran(typed, " ".join((outcome.err + outcome.out).split()), here)
        for claim in [each for each in waiting if each.command in line]:
            claim.check(ran, *said(text, claim.words))
            waiting.remove(claim)
    assert not waiting, "The page no longer has the commands of these claims."


@pytest.mark.slow
def test_the_own_method_example_runs(here, pages):
    write_own_files("docs/guides/own-method.md")
    rows = []
    for command in "".join(blocks("docs/guides/own-method.md", "sh")).splitlines():
        program, *arguments = shlex.split(command)
        if program == "python":
            runpy.run_path(*arguments)
            continue
        outcome = run_cli(*arguments, *SMALL, "dataset.patients=2")
        assert outcome.code == 0, outcome.err
        rows.append(pd.read_csv(here / "summary.csv"))
    found = pd.concat(rows).drop_duplicates("method").set_index("method")
    assert found.ops_total["slew"] == 31 + 31 + 30 + 1
    assert found.ops_total["logistic"] == 48 + 47 + 1
    assert (found.ops_total[["forest", "isolation", "mynet"]] > 0).all()
    assert (found.balanced_accuracy[["logistic", "forest", "mynet", "from_file"]] > 0.6).all()
