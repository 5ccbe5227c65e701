"""A method is fitted on other patients. The tested one gives normal beats or nothing."""

import shutil

import numpy as np
import pandas as pd
import pytest
import wfdb

import egmbench as eb
from egmbench.evaluation.across_patients import NormalOnly
from egmbench.evaluation.cohort import evaluate_cohort, fit_folds
from egmbench.evaluation.folds import weighing_alike
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose_one
from egmbench.methods.training import TrainingRecord
from support import run_cli
from support_beats import fitted_presets, smaller
from support_recordings import pulses, write_wfdb

COMPOSER = Composer()
RATE_HZ, LABELS = 250, "N" * 18 + "NNVNANNVNF" * 12
RECORDS = ("a", "b", "c", "d")
OUTCOMES = ("tp", "fn", "tn", "fp")


def write_record(folder, name, labels=LABELS):
    """The signal is that of LABELS, whatever the annotations say."""
    rng, kinds = np.random.default_rng(ord(name)), np.array(list(LABELS))
    times_s = 1 + np.cumsum(np.where(np.isin(kinds, ["V", "A"]), 0.55, 0.8))
    wide, end_s = kinds == "V", times_s[-1] + 2
    signal_mv = sum(
        pulses(at_s, end_s, rng.uniform(0.8, 1.2, len(at_s)), width_s, 0, RATE_HZ)
        for at_s, width_s in ((times_s[~wide], 0.012), (times_s[wide], rng.uniform(0.016, 0.03)))
    )
    signal_mv += rng.normal(0, 0.1, len(signal_mv))
    write_wfdb(folder / name, {"II": signal_mv}, RATE_HZ)
    samples = np.rint(times_s * RATE_HZ).astype(int)
    wfdb.wrann(name, "atr", samples, list(labels), fs=RATE_HZ, write_dir=str(folder))


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    for name in RECORDS:
        write_record(folder, name)
    return folder


@pytest.fixture
def root(cohort, tmp_path):
    return shutil.copytree(cohort, tmp_path / "data")


def settings(root):
    return ["dataset=wfdb", f"dataset.root={root}", "protocol=normal_only", "n_jobs=1"]


def setup_of(root, *overrides):
    return build_setup(compose_one([*settings(root), *overrides], COMPOSER))


def result_for_a(root, *overrides):
    return evaluate_cohort(setup_of(root, *overrides))[0]


@pytest.mark.parametrize(
    ("protocol", "method"),
    [("normal_only", name) for name in ("cwa", "klt", "lwt_roc", "sparse_match", "sparse_template")]
    + [("other_patients", "lwt_roc")],
)
def test_swapping_the_later_labels_swaps_the_counts(protocol, method, root):
    overrides = (f"protocol={protocol}", f"method={method}", "classifier.resamples=0")
    before = result_for_a(root, *overrides)
    kept = 16 if protocol == "normal_only" else 0
    write_record(root, "a", LABELS[:kept] + LABELS[kept:].translate(str.maketrans("NV", "VN")))
    after = result_for_a(root, *overrides)

    tp, fn, tn, fp = (before.metrics[name] for name in OUTCOMES)
    assert [after.metrics[name] for name in OUTCOMES] == [fp, tn, fn, tp]
    assert np.array_equal(after.scored.scores, before.scored.scores)
    assert before.metrics["auc"] > 0.7


@pytest.mark.slow
@pytest.mark.parametrize("method", fitted_presets(COMPOSER))
def test_every_preset_runs_from_normal_beats(method, cohort):
    search = ["search=fixed"] * (method in ("packets_ffnn", "wavelet_svm"))
    found = result_for_a(cohort, f"method={method}", *smaller(method), *search)
    assert (found.status, found.reason) == ("ok", "")
    assert (found.metrics["n_train"], found.metrics["n_test"]) == (16, 2 + 96)
    assert found.metrics["auc"] > 0.6


def test_a_patients_other_record_is_never_fitted_on(root):
    joined = ("dataset.same_patient=[[a,b]]", "method=bam")
    before = result_for_a(root, *joined)
    assert sorted(before.learned["taught_by"]) == ["c", "d"]

    relabelled = LABELS[:18] + LABELS[18:].translate(str.maketrans("NV", "VN"))
    write_record(root, "b", relabelled)
    assert np.array_equal(result_for_a(root, *joined).scored.scores, before.scored.scores)
    write_record(root, "c", relabelled)
    assert not np.array_equal(result_for_a(root, *joined).scored.scores, before.scored.scores)


@pytest.mark.parametrize(
    "overrides",
    [
        ("method=sparse_match", "robustness.jitter_ms=4"),
        ("method=cwa", "protocol=few_shot", "robustness.snr_db=10"),
    ],
    ids=" ".join,
)
def test_bystanders_change_no_other_figure(overrides, cohort):
    scored = result_for_a(cohort, *overrides, "dataset.bystanders=[A,F,V]")
    plain = result_for_a(cohort, *overrides, "dataset.bystanders=[]")
    roles = {row["label"]: row["role"] for row in scored.by_label}
    assert roles == {"N": "normal", "V": "abnormal", "A": "bystander", "F": "bystander"}
    assert {name: scored.metrics[name] for name in plain.metrics} == plain.metrics
    assert np.array_equal(scored.scored.scores, plain.scored.scores)


def test_the_figure_without_timing_is_that_of_the_method_without_it(cohort):
    timed = result_for_a(cohort, "method=sparse_match")
    untimed = result_for_a(cohort, "method=sparse_match", "features.timing=false")
    assert not np.array_equal(timed.scored.scores, untimed.scored.scores)
    alone = timed.metrics["balanced_accuracy_without_timing"]
    assert alone == pytest.approx(untimed.metrics["balanced_accuracy"])
    assert "balanced_accuracy_without_timing" not in untimed.metrics


def test_a_lone_patient_has_no_training_patient(cohort):
    found = result_for_a(cohort, "dataset.records=[a]")
    assert found.status == "skipped"
    assert "no other patient has enough labelled beats" in found.reason


def test_a_nominal_threshold_on_a_deviation_is_refused_before_the_run():
    class Match(eb.Features):
        gives_single_score = True

    with pytest.raises(eb.EgmbenchError, match="learns_template = True"):
        NormalOnly().check(eb.Method(Match(), eb.Threshold(nominal=0.5)))


def test_every_patient_weighs_the_same_and_a_large_cohort_gives_no_more():
    def counts(patients):
        classes = np.arange(100) >= 90
        record = TrainingRecord(np.zeros((1, 2)), np.zeros((100, 2)), np.arange(100), classes)
        kept = weighing_alike(patients, [record] * len(patients))
        return [np.bincount(each.abnormal).tolist() for each in kept]

    assert counts(["p", "q", "q"]) == [[64, 64], [32, 32], [32, 32]]
    assert counts([str(number) for number in range(200)]) == [[6, 6]] * 200


def test_the_scheduler_gives_the_plain_calls_numbers_and_notices_a_changed_training_patient(
    root, out
):
    def both():
        found = eb.run(*settings(root), "method=bam", controls=False, output_dir=out).patients
        plain = evaluate_cohort(setup_of(root, "method=bam"))
        assert found.threshold.tolist() == [each.learned["threshold"] for each in plain]
        assert found.auc.tolist() == [each.metrics["auc"] for each in plain]
        return found.threshold[0]

    before = both()
    write_record(root, "c", LABELS[:18] + LABELS[18:].translate(str.maketrans("NV", "VN")))
    assert both() != before


def test_other_beats_are_scored_in_a_patient_without_abnormal_ones(root):
    before = evaluate_cohort(setup_of(root, "dataset.records=[b,c,d]"))
    write_record(root, "a", LABELS.replace("V", "Q"))
    lacking, *rest = evaluate_cohort(setup_of(root))
    assert (lacking.status, lacking.scored) == ("skipped", None)
    assert {row["label"]: row["beats"] for row in lacking.by_label}["A"] == 12
    assert [each.metrics for each in rest] == [each.metrics for each in before]


@pytest.mark.parametrize("method", ["cwa", "lwt_roc", "sparse_match"])
def test_a_sensitivity_is_reached_on_the_training_patients(method, cohort):
    def abnormal_scores(*overrides):
        noisy = ("dataset.normal=[N]", "dataset.abnormal=[V,F]", f"method={method}")
        return fit_folds(setup_of(cohort, *noisy, *overrides), RECORDS)["a"].abnormal_scores

    own = abnormal_scores()
    assert (own > 0).mean() < 0.9  # the beats labelled F have the normal shape
    assert 0.9 <= (abnormal_scores("protocol.sensitivity=0.9") > 0).mean() < 1
    assert np.array_equal(abnormal_scores("protocol.sensitivity=0.3"), own)


def test_a_comparison_shows_bystanders_controls_and_the_use_of_timing(cohort, out, pages):
    methods = "methods=[lwt_roc,sparse_match]"
    done = run_cli("compare", *settings(cohort), methods, f"output_dir={out}")
    assert done.code == 0
    assert "sparse_match uses the beats' timing" in done.out
    assert "Other beats (A) belong to neither class" in done.out
    assert "Other beats" in (out / "report.html").read_text()

    by_label, summary, controls = (
        pd.read_csv(out / f"{name}.csv") for name in ("by_label", "summary", "controls")
    )
    shares = by_label.pivot(index="method", columns="role", values="called_abnormal")
    assert shares.bystander["rate_only"] == 1  # the other beats come early
    summary = summary.set_index("method")
    shares = shares.loc[summary.index]
    assert list(shares.bystander) == pytest.approx(list(summary.bystanders_called_abnormal))
    assert list(shares.abnormal) == pytest.approx(list(summary.sensitivity))
    assert set(by_label.query("label == 'A'").beats) == {4 * 12}
    assert controls.set_index("control").balanced_accuracy["rate_only"] > 0.95
