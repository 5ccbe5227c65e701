"""The manual's links lead somewhere, and its figures are the current ones."""

import re
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "results/reference/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def reference(folder, file):
    return pd.read_csv(ROOT / "results/reference" / folder / file).set_index("method")


def readme_table(first_figure):
    """The figures in each method's row of the table that has this column."""
    table = re.search(rf"\| {first_figure} .*?\n\n", PAGES[0].read_text(), re.DOTALL).group()
    rows = [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in table.splitlines()[2:-1]]
    return {method: figures for method, _, *figures in rows}


def test_the_readmes_therapies_are_the_reference_ones():
    rows = reference("benchmark", "replay.csv").sort_values("vt_bpm")
    cells = rows.withheld_or_late.astype(str) + " / " + rows.inappropriate.astype(str)
    assert readme_table("130") == cells.groupby("method").agg(list).to_dict()
    for row in rows.loc["rate_only"].itertuples():
        assert f"| {row.vt_bpm:g} ({row.treated} needed)" in PAGES[0].read_text()


def test_the_readmes_ranking_is_the_reference_one():
    def score(folder, method):
        table = reference(folder, "summary.csv")
        mean, low, high = (
            100 * table.at[method, f"balanced_accuracy{end}"] for end in ("", "_low", "_high")
        )
        return f"{mean:.1f} ({low:.1f}–{high:.1f})"

    instructions = reference("mitdb-m0plus", "summary.csv").instructions_per_beat
    shown = readme_table("`thirds`")
    del shown["rate_only"]
    assert list(shown.items()) == [
        (
            name,
            [score("mitdb", name), score("mitdb-normal-only", name), f"{instructions[name]:,.0f}"],
        )
        for name in reference("mitdb", "summary.csv").index
    ]
