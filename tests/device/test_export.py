"""`egmbench export`, and runs on an emulated core."""

import re

import pandas as pd
import pytest

import egmbench as eb
from egmbench.device import toolchain
from egmbench.evaluation.beats.baseline import Baseline
from egmbench.experiment.config.build import build
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose
from support import SMALL, run_cli
from support_beats import fitted_presets, smaller
from support_c import build_and_run

pytest.importorskip("unicorn", reason="needs the device extra")

SOURCES = ["egm_method.c", "egm_selftest.c", "egm_chain.c"]
NEIGHBOURS = """
_target_: sklearn.neighbors.KNeighborsClassifier
n_neighbors: 3
"""


class Range(eb.Features):
    """The example of docs/reference/device.md."""

    def extract(self, windows):
        return (windows.max(axis=1) - windows.min(axis=1))[:, None]

    def c_code(self, columns):
        source = """
            static void extract(const int16_t *window, feature_t *features)
            {
                int16_t low = window[0], high = window[0];
                for (int i = 1; i < EGM_WINDOW_SAMPLES; i++) {
                    low = window[i] < low ? window[i] : low;
                    high = window[i] > high ? window[i] : high;
                }
                features[0] = high - low;
            }"""
        return eb.FeatureCode(source=source, c_type="int32_t")


@pytest.fixture(scope="module")
def m4():
    return build(compose(["core=cortex_m4"]).settings["core"])


@pytest.fixture
def neighbours(tmp_path):
    (tmp_path / "mine" / "classifier").mkdir(parents=True)
    (tmp_path / "mine" / "classifier" / "neighbours.yaml").write_text(NEIGHBOURS)
    return ("--config-dir", tmp_path / "mine", "method=lwt_roc", "classifier=neighbours")


@pytest.mark.slow
@pytest.mark.parametrize("method", fitted_presets(Composer()))
def test_every_preset_passes_its_self_test_on_the_host_and_on_both_cores(method, m4, tmp_path):
    small = (*SMALL, *smaller(method))
    done = eb.export(*small, method=method, record="v02", core="cortex_m0plus", output_dir=tmp_path)
    files = {file.name: file.read_text() for file in done.files}

    host = build_and_run(done.folder, SOURCES)

    assert host.returncode == 0
    assert int(re.match(rb"PASS: (\d+) of \1 ", host.stdout)[1]) >= 20
    assert m4.run(
        {n: t for n, t in files.items() if "chain" not in n}, "main", [[0]]
    ).returned.tolist() == [0]
    # Rounding may decide a beat that lies on the threshold.
    assert round((1 - done.figures["c_agreement"]) * done.figures["n_test"]) <= 1
    assert abs(done.figures["c_balanced_accuracy"] - done.figures["balanced_accuracy"]) < 0.03
    assert done.figures["chain_agreement"] > 0.9
    code = "".join(files[f"egm_{part}.{kind}"] for part in ("method", "chain") for kind in "ch")
    assert set(re.findall(r"#include <(.*)>", code)) == {"stdint.h", "limits.h"}
    assert not re.search(r"\b(float|double)\b|\d\.\d", re.sub(r"(?s)/\*.*?\*/", "", code))
    assert 0.9 <= done.figures["instructions_per_beat"] / done.figures["ops_total"] <= 8


def test_the_command_says_where_the_files_are_and_the_self_test_can_fail(tmp_path):
    done = run_cli("export", *SMALL, "method=lwt_roc", "record=v01", f"output_dir={tmp_path}")
    (folder,) = (tmp_path / "export").iterdir()
    assert done.code == 0
    assert str(folder) in done.out
    assert "simulated" in done.out

    source = folder / "egm_method.c"
    source.write_text(source.read_text().replace("return decide(", "return !decide("))
    broken = build_and_run(folder, SOURCES)
    assert (broken.returncode, broken.stdout[:7]) == (1, b"FAIL: 0")


def test_a_users_features_export_and_wrong_c_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr(eb, "Range", Range, raising=False)
    overrides = (*SMALL, "features=raw", "features._target_=egmbench.Range", "core=cortex_m0plus")
    done = eb.export(*overrides, record="v01", output_dir=tmp_path)
    assert done.figures["c_agreement"] == 1
    assert "ops_total" not in done.figures

    monkeypatch.setattr(Range, "extract", lambda self, windows: windows[:, :1])
    with pytest.raises(eb.EgmbenchError, match=r"self-test .* fails on the cortex_m0plus"):
        eb.export(*overrides, record="v01", output_dir=tmp_path)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ([], "Set record= to one of v01, v02, v03."),
        (["record=v9"], "There is no record v9."),
        (["record=v01", "protocol=few_shot", "protocol.shots=999"], "v01 cannot be fitted. Too"),
    ],
)
def test_a_record_that_cannot_be_exported(overrides, message, tmp_path):
    done = run_cli("export", *SMALL, *overrides, f"output_dir={tmp_path}")
    assert done.code == 1
    assert message in done.err
    assert not (tmp_path / "export").exists()


def test_an_estimator_without_c_is_refused_by_export_and_unpriced_in_a_run(neighbours, out, pages):
    refused = run_cli("export", *SMALL, *neighbours, "record=v01", f"output_dir={out}")
    assert refused.code == 1
    assert "KNeighborsClassifier cannot be converted to C" in refused.err

    done = run_cli("run", *SMALL, *neighbours, "core=cortex_m4", f"output_dir={out}")
    assert done.code == 0
    for shown in (" ".join(done.out.split()), (out / "report.html").read_text()):
        assert "KNeighborsClassifier cannot be converted to C" in shown
    rows = pd.read_csv(out / "patients.csv")
    assert rows.balanced_accuracy.notna().all()
    assert rows.reindex(columns=["instructions_per_beat", "cycles"]).isna().all(axis=None)


def test_a_comparison_is_priced_against_the_compiled_cwa(out, monkeypatch):
    measure, measured = Baseline.cycles, []
    monkeypatch.setattr(Baseline, "cycles", lambda *given: measured.append(1) or measure(*given))
    methods = ["cwa", "cwa_aligned", "sparse_template"]
    eb.compare(*SMALL, methods=methods, core="cortex_m0plus", output_dir=out, n_jobs=1)
    rows = pd.read_csv(out / "patients.csv").set_index(["method", "record"])
    cwa, sparse = rows.loc["cwa"], rows.loc["sparse_template"]

    assert list(sparse.energy_savings_vs_cwa) == pytest.approx(list(1 - sparse.cycles / cwa.cycles))
    assert (cwa.energy_savings_vs_cwa == 0).all()
    aligned = rows.loc["cwa_aligned"]
    assert list(cwa.energy_savings_vs_cwa_aligned) == pytest.approx(
        list(1 - cwa.cycles / aligned.cycles)
    )
    assert len(measured) == len(cwa)
    classifying = rows.instructions_per_beat * rows.heart_rate_bpm / 60
    assert list(rows.instructions_per_second) == pytest.approx(
        list(rows.instructions_per_second_sensing + classifying)
    )
    assert list(rows.current_na) == pytest.approx(list(76e-3 * rows.cycles_per_second))
    assert list(sparse.chain_savings_vs_cwa) == pytest.approx(
        list(1 - sparse.cycles_per_second / cwa.cycles_per_second)
    )
    # 512 samples a second against 1000, through filters of the same order.
    ratio = sparse.instructions_per_second_sensing / cwa.instructions_per_second_sensing
    assert list(ratio) == pytest.approx([0.512] * len(cwa), rel=0.1)
    assert (rows.ops_total < rows.instructions_per_beat).all()
    assert (rows.instructions_per_beat <= rows.instructions_per_beat_worst).all()
    assert (rows.instructions_per_beat < rows.cycles).all()
    assert sparse.instructions_per_beat_worst.max() <= 200
    summary = pd.read_csv(out / "summary.csv")
    columns = ["instructions_per_beat", "instructions_per_beat_worst", "flash_bytes", "ram_bytes"]
    assert (summary[[*columns, "cycles", "c_agreement"]] > 0).all(axis=None)


def test_a_detector_without_c_is_replaced_and_a_heart_rate_can_be_given(tmp_path):
    overrides = ("detector=fixed", "core=cortex_m4", "core.beats_per_s=3", "method=lwt_roc")
    figures = eb.export(*SMALL, *overrides, record="v02", output_dir=tmp_path).figures
    assert figures["instructions_per_second_classifying"] == 3 * figures["instructions_per_beat"]
    assert figures["chain_agreement"] > 0.9


def test_without_the_extra_the_error_names_it(monkeypatch, tmp_path):
    monkeypatch.setattr(toolchain, "find_spec", lambda name: None)
    done = run_cli("run", *SMALL, "core=cortex_m4", f"output_dir={tmp_path}")
    assert done.code == 1
    assert "pip install -e '.[device]'" in done.err
    assert run_cli("export", *SMALL, "record=v01", f"output_dir={tmp_path}").code == 0
