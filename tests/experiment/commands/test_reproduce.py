import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import egmbench as eb
from egmbench.experiment.commands import reproduce as reproduction
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.study import paper_requests
from egmbench.reports.papers import claims
from support import run_cli
from support_recordings import setup_for
from support_runs import client_of

READS_PDFS = True
ITEMS = {
    "throne1989": ("1", "2 3 4 5"),
    "morris_klt": ("1 2 3 4", "2"),
    "devoir2005": ("6 7 9", "25 26 28 29 30 31"),
    "strauss_packets": ("1 2", "5 6 7"),
    "strauss_svm": ("", "1 2 3"),
}
TINY = ("dataset.patients=1", "n_jobs=1", "controls=false")


@pytest.fixture(scope="module")
def papers(tmp_path_factory, empty_store):
    out = tmp_path_factory.mktemp("papers")
    shutil.copy(empty_store, out)
    outcome = run_cli("reproduce", *TINY, f"output_dir={out}")
    assert outcome.code == 0, outcome.err
    assert "By the simulator's design" in outcome.out and "176 against 74" in outcome.out
    return out / "papers"


@pytest.mark.slow
@pytest.mark.parametrize("paper", ITEMS)
def test_every_table_and_figure_is_written_labelled_and_logged(paper, papers):
    tables, figures = (numbers.split() for numbers in ITEMS[paper])
    for name in (f"table_{n}.{kind}" for n in tables for kind in ("csv", "md", "tex")):
        text = (papers / paper / name).read_text()
        assert "published" in text and "simulated" in text
    for number in figures:
        assert "</svg>" in (papers / paper / f"figure_{number}.svg").read_text()
        assert (papers / paper / f"figure_{number}.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv(papers / paper / "claims.csv")["where"].notna().all()
    assert f'<section id="{paper}">' in (papers / "index.html").read_text()
    client = client_of(papers.parent)
    assert client.search_runs([client.get_experiment_by_name(f"egmbench-{paper}").experiment_id])


@pytest.mark.slow
def test_what_follows_from_formulas_matches(papers):
    throne = pd.read_csv(papers / "throne1989/table_1.csv")
    assert list(throne.ours) == list(throne.published)
    angles = pd.read_csv(papers / "strauss_packets/angles.csv")[:2]
    assert list(angles.ours) == list(angles.published)
    cores = pd.read_csv(papers / "devoir2005/table_6.csv")
    assert cores[cores.ours != cores.published][["ours", "published"]].values.tolist() == [
        [3.12, 3.14]
    ]


@pytest.mark.slow
def test_published_values_feed_no_computation_and_one_paper_keeps_the_others(papers, monkeypatch):
    def spoiled(value):
        if isinstance(value, dict):
            return {key: spoiled(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(spoiled, value))
        return value + 7 if isinstance(value, int | float) else value

    def ours():
        frames = {
            file: pd.read_csv(file)
            for file in [papers / "claims.csv", *papers.glob("devoir2005/*.csv")]
        }
        return {
            f: frame.filter(regex="^(?!.*published|agrees)").to_csv() for f, frame in frames.items()
        }

    before, published = ours(), reproduction.load_published
    monkeypatch.setattr(reproduction, "load_published", lambda name: spoiled(published(name)))
    eb.reproduce(*TINY, paper="devoir2005", output_dir=papers.parent)
    assert "10.14" in (papers / "devoir2005/table_6.csv").read_text()
    for file, text in ours().items():
        assert text == before[file] or file.name == "table_6.csv"  # shown to the published digits


@pytest.mark.slow
def test_the_tables_have_the_papers_patients_and_the_verdicts_more():
    sizes = {}
    for paper in paper_requests([], None):
        shown = {task: c[0].settings["dataset"]["patients"] for (task, _), c in paper.arms.items()}
        sizes[paper.name] = list(shown.values())
        for (task, _), judged in zip(paper.arms, paper.request.configurations, strict=True):
            assert judged.settings["dataset"]["patients"] > shown[task]
    assert [sizes[name] for name in ITEMS] == [[19], [10, 10], [24, 19, 2, 4, 18, 9, 2], [30], [10]]


@pytest.mark.slow
def test_a_row_that_real_data_cannot_supply_says_so(shared, out):
    data = ["dataset=mitdb", f"dataset.root={shared}/data/mitdb", "dataset.records=[119]"]
    done = eb.reproduce(*data, paper=["devoir2005", "morris_klt"], output_dir=out, n_jobs=1)
    assert set(done.claims.data) == {"mitdb (surface ECG)"}
    assert set(done.claims[done.claims.patients > 0].verdict) == {claims.OPEN}
    recordings = pd.read_csv(out / "papers/devoir2005/table_7.csv", index_col=0)["seconds, ours"]
    assert recordings["ventricular, abnormal"] == "1806"
    assert recordings["atrial, paced"] == recordings["ventricular, paced"] == "not in this data"
    correlations = pd.read_csv(out / "papers/morris_klt/table_4.csv", index_col=0)["normal, ours"]
    assert correlations["VT"] == correlations["VF"] == "not in this data"
    assert "V, E" in correlations


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("paper=throne", "Did you mean throne1989?"),
        ("search=ga", "fixes its own methods"),
        ("labels.svt=[A]", "no rhythm svt"),
    ],
)
def test_a_mistake_is_refused(override, message, tmp_path):
    assert message in run_cli("reproduce", override, f"output_dir={tmp_path}").err


@pytest.fixture(scope="module")
def own_folder(tmp_path_factory):
    """One patient, with a file of each rhythm."""
    folder, rows = tmp_path_factory.mktemp("own"), ["file,patient,label"]
    for label, rhythm in (("normal", "fast_sinus"), ("VT", "vt"), ("VF", "vf")):
        cohort = setup_for(f"dataset.rhythms=[{rhythm}]", "dataset.repeats=2").dataset
        np.save(folder / f"{label}.npy", cohort.load("v01").signal_mv[::2])
        rows.append(f"{label}.npy,p,{label}")
    (folder / "labels.csv").write_text("\n".join(rows))
    return ["dataset=folder", f"dataset.root={folder}", "dataset.rate_hz=1000", "dataset.unit=mV"]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ([], {"vt": ["VT"], "vf": ["VF"]}),
        (["dataset.abnormal=[VF]"], {"vf": ["VF"]}),
        (["labels.vt=[VF]", "labels.vf=[]"], {"vt": ["VF"]}),
        (["dataset.normal=[VT]", "dataset.abnormal=[normal]"], {"other": ["normal"]}),
    ],
)
def test_each_label_goes_to_its_own_rhythm(own_folder, overrides, expected):
    (paper,) = paper_requests(["paper=morris_klt", *own_folder, *overrides], None)
    found = {task: c.settings["dataset"]["abnormal"] for (task, _), (c,) in paper.arms.items()}
    assert found == expected


@pytest.mark.slow
def test_a_folder_gets_a_protocol_that_fits_its_shams_and_a_column_of_its_own(own_folder, papers):
    out = shutil.copytree(papers.parent, papers.parent.with_name("both"))
    done = eb.reproduce(*own_folder, paper="throne1989", output_dir=out, n_jobs=1)
    assert not done.failed
    assert set(pd.read_csv(out / "papers/throne1989/patients.csv").protocol) == {"by_class"}
    assert pd.read_csv(out / "papers/throne1989/controls.csv").sham.notna().all()
    across = pd.read_csv(out / "papers/replication.csv", index_col="claim")
    both = across.loc["CWA separates every patient"]
    assert [name.split()[0] for name in both.data] == ["simulated", "folder"]
    assert list(both.estimate) == [0, 1]
    assert "| simulated electrograms | folder" in (out / "papers/replication.md").read_text()
    assert "On every other label, not the paper" in done.page.read_text()


def test_thrones_threshold_sees_no_abnormal_beat():
    for configuration in paper_requests(["paper=throne1989"], None)[0].request.configurations:
        setup = build_setup(configuration)
        fit = setup.beats(setup.prepare(setup.sense(setup.dataset.labelled("a01")))).fit
        assert fit.times_s[~fit.abnormal].max() < 10
        flipped = np.where(fit.abnormal[:, None], -fit.windows, fit.windows)
        thresholds = {
            setup.method.seeded(0).fit(windows, fit.abnormal).learned()["threshold"]
            for windows in (fit.windows, flipped)
        }
        assert len(thresholds) == 1


@pytest.mark.slow
def test_every_table_compiles(papers, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    tables = (path.read_text() for path in [*papers.glob("*.tex"), *papers.glob("*/*.tex")])
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "all.tex").write_text(preamble + r"\clearpage".join(tables) + r"\end{document}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stdout[-600:]
