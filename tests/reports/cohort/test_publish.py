import html
import io
import json
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from rich.console import Console

from egmbench.hashing import digest
from egmbench.reports.cohort.comparison import show
from egmbench.reports.cohort.publish import publish
from support_reports import HOSTILE, cohort, hostile_runs, left_out, result, run

READS_PAGES = True
CSV_NAMES = ("patients", "summary", "pairs", "skipped", "controls", "selection", "cohorts")
PROMISED_COLUMNS = (
    "dataset,protocol,method,seed,patient,record,n_train,n_test,tp,fn,tn,fp,accuracy,"
    "balanced_accuracy,sensitivity,specificity,auc,accuracy_lcl,accuracy_lcl_exact,ops_total,"
    "energy_savings_early_exit,energy_savings_vs_cwa,"
)
RUNS = [
    run("a", [*cohort(0.8), left_out("p12", "skipped", "Too short.")], cost=1234567),
    run(
        "b",
        [replace(result("p0", 0.7), warnings=("It looks like µV.",)), *cohort(0.7)[1:]],
        cost=20,
    ),
    run("uncosted", cohort(0.6)),
]


def shown(comparison, width=80, terminal=False):
    buffer = io.StringIO()
    show(comparison, Console(file=buffer, width=width, force_terminal=terminal, color_system=None))
    return buffer.getvalue()


@pytest.fixture(scope="module")
def published(tmp_path_factory, drawing):
    folder = tmp_path_factory.mktemp("published")
    with drawing(pdfs=True):
        return publish(RUNS, folder), folder


@pytest.fixture(scope="module")
def hostile(tmp_path_factory, drawing):
    with drawing(pdfs=True):
        return publish(hostile_runs(), tmp_path_factory.mktemp("hostile"))


def test_the_files_hold_the_frames(published):
    comparison, folder = published
    assert set(comparison.files) == {path for path in folder.rglob("[!.]*") if path.is_file()}
    assert (folder / "patients.csv").read_text().startswith(PROMISED_COLUMNS)
    for name, rows in zip(CSV_NAMES, (36, 3, 3, 1, 0, 1, 0), strict=True):
        written = pd.read_csv(folder / f"{name}.csv")
        assert len(written) == rows
        assert list(written) == list(getattr(comparison, name))
    assert pd.read_csv(folder / "summary.csv").ops_total.isna().tolist() == [False, False, True]


def test_the_same_runs_in_any_order_give_the_same_bytes(published, tmp_path, drawing):
    with drawing(pdfs=True):
        again = publish(RUNS[::-1], tmp_path)
    assert (tmp_path / "figures/roc.pdf").read_bytes().startswith(b"%PDF")
    for first, second in zip(published[0].files, again.files, strict=True):
        assert first.read_bytes() == second.read_bytes(), first.name


def test_every_table_and_figure_for_a_paper_names_its_kind_of_signal(published):
    drawn = [path for path in published[0].files if path.suffix in (".svg", ".md", ".tex")]
    assert len(drawn) == 5 + 2 * 4
    assert all("simulated" in path.read_text() for path in drawn)


def test_the_page_says_how_to_repeat_it_and_what_it_left_out(published):
    page = published[0].files[0].read_text()
    wanted = (
        "egmbench compare",
        "numpy 2.1",
        RUNS[0].fingerprint,
        "frontend.bits=12",
        "Too short.",
        "In p0: It looks like µV.",
    )
    assert all(text in page for text in wanted)
    assert "Left out for lack of this cost: uncosted" in page


def test_stale_files_go_and_the_users_own_stay(tmp_path):
    publish(RUNS, tmp_path)
    own, edited = tmp_path / "figures" / "mine.svg", tmp_path / "tables" / "pairs.tex"
    own.write_text("mine")
    edited.write_text("edited")
    comparison = publish(RUNS[2:], tmp_path)
    assert {*tmp_path.glob("*/*")} - {*comparison.files} == {own, edited}


def test_a_damaged_ledger_deletes_nothing_outside_the_folder(tmp_path):
    outside, ledger = tmp_path / "outside", tmp_path / "out" / ".report-files.json"
    outside.write_bytes(b"kept")
    ledger.parent.mkdir()
    for content in ("{", "[]", json.dumps({"../outside": digest(b"kept")})):
        ledger.write_text(content)
        publish([], ledger.parent)
    assert outside.exists()


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ([], "no runs"),
        ([run("m", [], error="No data.", signal_kind="")], "m failed: No data."),
        ([run("m", [left_out("p0", "skipped")])], "nothing to rank"),
        ([run("m", [left_out("p0", "failed")])], "m failed on record p0"),
        ([run("a", [0.9], cost=0), run("b", [0.9], cost=0)], "level with b"),
        (
            [run("a", [0.9, left_out("p1", "failed")]), run("b", [left_out("p0", "failed"), 0.8])],
            "none is ranked",
        ),
        (
            [run("m", [], error="No data.", settings={"protocol.shots": n}) for n in (1, 2)],
            "No data.",
        ),
    ],
)
def test_little_or_nothing_to_show_still_gives_every_file(runs, message, tmp_path):
    comparison = publish(runs, tmp_path)
    for text in (shown(comparison), comparison.files[0].read_text(), comparison._repr_html_()):
        assert message in text
        assert "nan" not in text.split()
    assert all("comparison" in pd.read_csv(tmp_path / f"{name}.csv") for name in CSV_NAMES)


def test_a_plug_ins_own_use_of_a_learned_key_is_not_drawn(tmp_path):
    odd = result("p0", 0.9, learned={"column_aucs": [1, 2], "template": ["a", "b"]})
    assert (
        "What each method learned" not in publish([run("m", [odd])], tmp_path).files[0].read_text()
    )


def test_the_hardest_patients_come_first_each_with_the_command_that_opens_them(tmp_path):
    results = [result(name, score) for name, score in (("7", 0.9), ("ward 3,b", 0.6), ("1e3", 0.8))]
    page = publish([run("m", results)], tmp_path, ["output_dir=my results"]).files[0].read_text()
    commands = re.findall("<code>(egmbench show .*?)</code>", page)
    commands = [shlex.split(html.unescape(each)) for each in commands]
    assert [each[2] for each in commands] == ["record='ward 3,b'", "record='1e3'", "record=7"]
    assert commands[0][3:] == ["dataset=made_up", "protocol=thirds", "output_dir=my results"]


def test_users_text_is_escaped_in_every_file(hostile):
    assert hostile.summary.method[0] == HOSTILE
    for path in (path for path in hostile.files if path.suffix != ".pdf"):
        text = path.read_text()
        if path.suffix == ".svg":
            assert "$x_1$" in "".join(ElementTree.fromstring(text).itertext())
        elif path.suffix == ".txt":  # plain text has no markup, but a terminal may show it
            assert "\x1b" not in text
        elif path.suffix == ".csv":
            cells = pd.read_csv(path, header=None, dtype=str).fillna("").to_numpy().ravel()
            assert not any(cell.startswith("=") for cell in cells), path.name
        else:
            assert "<script" not in text and "\x1b" not in text, path.name
            assert path.suffix != ".tex" or "\\input" not in text


def test_the_terminal_reads_no_markup_and_obeys_no_escape(hostile):
    text = shown(hostile, terminal=True)
    assert "[red]" in text and "\x1b" not in text
    assert "<script" not in hostile._repr_html_()


@pytest.mark.parametrize("width", [30, 80])
def test_the_terminal_cuts_no_name_and_no_number(published, width):
    words = shown(published[0], width).split()
    assert {"uncosted", "1,234,567", "85.5", "unknown", "simulated"} <= set(words)
    assert not any("…" in word for word in words)


def test_the_terminal_keeps_a_very_long_name_whole(tmp_path):
    name = "a_method_whose_name_leaves_no_room_for_the_figures"
    assert [name, "90.0"] in [
        line.split()[1:3] for line in shown(publish([run(name, [0.9])], tmp_path)).splitlines()
    ]


def test_the_terminal_fits_80_columns_and_says_what_the_page_says(published):
    comparison, _ = published
    text = shown(comparison, terminal=True)
    assert max(len(line) for line in text.splitlines() if not line.startswith("Report:")) <= 80
    for where in (" ".join(text.split()), repr(comparison), comparison.files[0].read_text()):
        assert "It is better than b and uncosted" in where
        assert "1 record skipped" in where


def test_the_terminal_gives_a_learning_curve_on_the_common_beats(tmp_path):
    few = run("m", [0.7], settings={"protocol.shots": 2})
    many = run("m", [result("p0", 0.9, first_beat=40)], settings={"protocol.shots": 8})
    lines = [line.split() for line in shown(publish([few, many], tmp_path)).splitlines()]
    assert ["m", "87.5", "90.0"] in lines
    assert pd.read_csv(tmp_path / "tables" / "sweeps.csv")["Balanced accuracy (%)"].tolist() == [
        87.5,
        90,
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_tables_and_figures_compile_with_pdflatex(published, hostile, tmp_path):
    foreign = publish([run("m", [result("Müller 患者 β₂ ℓ¹ ś “x” °", 0.9)])], tmp_path / "foreign")
    tables = [
        path.read_text()
        for each in (published[0], hostile, foreign)
        for path in each.files
        if path.suffix == ".tex"
    ]
    figures = [rf"\includegraphics{{{path}}}" for path in published[1].glob("figures/*.pdf")]
    assert len(figures) == 5
    body = "\n\\clearpage\n".join([*tables, *figures])
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]


def test_a_cost_says_how_it_was_found_and_whether_the_classifier_matters(tmp_path):
    def emulated(method, rate_hz, classifying):
        figures = {
            "instructions_per_beat": classifying,
            "duty_percent": classifying / 500,
            "instructions_per_second": 200 * rate_hz + classifying,
            "instructions_per_second_classifying": classifying,
        }
        made = run(method, [result(f"p{at}", 0.9, **figures) for at in range(3)], cost=10)
        parts = {"core": {"cpu": "cortex_m4"}, "frontend": {"rate_hz": rate_hz}}
        return replace(made, settings=made.settings | parts)

    runs = [emulated("light", 100, 200), emulated("middling", 100, 5000)]
    comparison = publish([*runs, emulated("heavy", 250, 60_000)], tmp_path)

    text = shown(comparison)
    assert "measured on an emulated Cortex-M4" in text
    assert "20,200 instructions (light, 100 Hz) to 110,000 instructions (heavy, 250 Hz)" in text
    assert "at most 1.0% of that for light: there the classifier hardly matters" in text
    assert "For heavy, classifying is most of it." in text
    assert "cannot keep up with heavy." in text
    assert "on an emulated Cortex-M4" in (tmp_path / "figures/pareto.svg").read_text()
    assert "modelled" in (tmp_path / "tables/battery.md").read_text()
    assert set(comparison.summary.cost_basis) == {"emulated"}
