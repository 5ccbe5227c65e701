"""Which results are compared, and what the tables and sentences then say."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from egmbench.analysis import frames
from egmbench.analysis.grouping import grouped
from egmbench.analysis.ranking import MOST_FULLY_PAIRED, rank
from egmbench.reports.cohort.words import cautions, wording
from support_reports import cohort, large_sweep, left_out, ranked, result, run


def summary(*runs):
    return frames.summary(ranked(*runs)).set_index("configuration")


def said(*runs):
    (ranking,) = ranked(*runs)
    return " ".join(
        [*wording.verdict(ranking), *cautions.failures(ranking), *cautions.cautions(ranking)]
    )


def test_seeds_then_records_are_averaged_within_a_patient():
    first = [result("a1", 0.6, patient="a"), result("a2", 1.0, patient="a"), result("b", 0.9)]
    again = [result("a1", 0.8, patient="a")]
    row = summary(run("m", first), run("m", again, settings={"seed": 1})).loc["m"]
    assert row.balanced_accuracy == pytest.approx((((0.6 + 0.8) / 2 + 1.0) / 2 + 0.9) / 2)
    assert (row.patients, row.records, row.seeds, row.worst_patient) == (2, 3, 2, "a")


def test_more_seeds_do_not_make_a_difference_surer():
    runs = [
        run(method, cohort(level, 4), settings={"seed": seed})
        for method, level in (("a", 0.8), ("b", 0.7))
        for seed in range(5)
    ]
    (pair,) = frames.pairs(ranked(*runs)).itertuples()
    assert (pair.patients, pair.p_value, pair.verdict) == (4, 0.125, "cannot tell")
    assert "however large it is: a comparison of 2 needs at least 6 patients" in said(*runs)


def test_the_summary_of_one_configuration():
    scores = [0.99, 0.95, 0.94, 0.6]
    results = [result(f"p{at}", s, accuracy_lcl_exact=s - 0.02) for at, s in enumerate(scores)]
    row = summary(run("m", results)).loc["m"]
    assert row.balanced_accuracy_median == pytest.approx(0.945)
    assert (row.balanced_accuracy_worst, row.worst_patient) == (0.6, "p3")
    assert (row.share_lcl_95, row.share_lcl_exact_95) == (0.5, 0.25)
    assert 0.6 <= row.balanced_accuracy_low < row.balanced_accuracy < row.balanced_accuracy_high
    assert np.isnan(row.ops_total)


def test_the_spread_over_seeds_is_that_of_the_cohorts_mean():
    runs = [run("m", [0.7, 0.9]), run("m", [0.9, 0.9], settings={"seed": 1})]
    assert summary(*runs).balanced_accuracy_seed_sd.item() == pytest.approx(0.1 / 2**0.5)


def test_the_tests_in_the_tables_agree_with_scipy():
    scores = np.random.default_rng(0).uniform([[0.8], [0.7], [0.5]], 1, (3, 15))
    runs = [run(name, row) for name, row in zip("abc", scores, strict=True)]
    pairs = frames.pairs(ranked(*runs))
    expected = [stats.wilcoxon(scores[i], scores[j]).pvalue for i, j in ((0, 1), (0, 2), (1, 2))]
    assert pairs.p_value.tolist() == pytest.approx(expected)
    assert pairs.p_holm.min() == pytest.approx(3 * min(expected))
    assert summary(*runs).friedman_p.iloc[0] == pytest.approx(stats.friedmanchisquare(*scores)[1])


@pytest.mark.parametrize(
    "settings",
    [
        {"dataset.lead": "V1"},
        {"dataset.abnormal": ["A"]},
        {"protocol.shots": 4},
        {"robustness.snr_db": 6},
    ],
)
def test_other_data_tasks_protocols_and_noise_are_never_pooled(settings):
    rankings = ranked(run("m", [0.9, 0.9]), run("m", [0.5, 0.5], settings=settings))
    table = frames.summary(rankings).set_index("balanced_accuracy")
    assert sorted(table.index) == [0.5, 0.9]
    assert next(iter(settings)) in table.conditions[0.5]
    assert frames.pairs(rankings).empty


def test_a_record_whose_content_changed_starts_another_comparison():
    changed = replace(result("p0", 0.5), fingerprint="edited")
    table = summary(run("a", [0.9, 0.9]), run("b", [changed, 0.5]))
    assert table.comparison.nunique() == table.conditions.nunique() == 2


def test_a_moved_folder_is_the_same_data_but_another_folder_is_not():
    elsewhere = {"dataset.root": "there"}
    assert len(ranked(run("a", [0.9]), run("b", [0.8], settings=elsewhere))) == 1
    assert len(ranked(run("a", [0.9]), run("a", [result("x", 0.8)], settings=elsewhere))) == 2


def test_the_latest_result_for_a_record_counts_and_the_others_stay():
    old = run("m", [left_out("p0", "failed"), 0.6, 0.7], used_at_ms=1)
    new = run("m", [0.9, 0.8], settings={"dataset.records": ["p0", "p1"]}, used_at_ms=2)
    for rankings in (ranked(old, new), ranked(new, old)):
        scores = frames.patients(rankings).set_index("record").balanced_accuracy
        assert scores.to_dict() == {"p0": 0.9, "p1": 0.8, "p2": 0.7}
        assert frames.skipped(rankings).empty


def test_one_name_with_other_settings_is_another_configuration():
    edited = replace(run("m", [0.5], settings={"frontend.bits": 8}), changes={})
    table = summary(run("m", [0.9]), edited)
    assert table.balanced_accuracy.tolist() == [0.9, 0.5]
    assert table.index.is_unique


def test_methods_on_different_patients_are_compared_on_the_common_ones():
    runs = run("wide", [0.9, 0.9, 0.5]), run("narrow", [0.8, 0.8])
    table = summary(*runs)
    assert table.balanced_accuracy.to_dict() == {"wide": 0.9, "narrow": 0.8}
    assert table.patients_covered.tolist() == [3, 2]
    assert table.balanced_accuracy_covered["wide"] == pytest.approx(2.3 / 3)
    assert "compared on the 2 patients" in said(*runs)


def test_methods_without_a_common_patient_are_not_ranked():
    runs = run("a", [0.9]), run("b", [result("other", 0.8)])
    assert summary(*runs)["rank"].isna().all()
    assert "no patient in common" in said(*runs)


def test_failing_on_the_hard_patient_gains_no_rank_and_changes_nobody_elses_mean():
    runs = (
        run("sound", [0.9, 0.9, 0.6]),
        run("brittle", [1.0, 1.0, left_out("p2", "failed")], cost=1),
    )
    table = summary(*runs)
    assert table.index.tolist() == ["sound", "brittle"]
    assert table.status.tolist() == ["ok", "failed"]
    assert table["rank"].isna().tolist() == [False, True]
    assert table.balanced_accuracy["sound"] == pytest.approx(0.8)
    assert table.pareto.isna().all()
    assert frames.pairs(ranked(*runs)).difference.item() == pytest.approx(-0.1)
    assert "brittle failed on record p2, so no rank is given. It broke." in said(*runs)


def test_a_failure_under_one_seed_is_a_failure():
    runs = (
        run("a", [0.5]),
        run("b", [0.9]),
        run("b", [left_out("p0", "failed")], settings={"seed": 1}),
    )
    assert summary(*runs)["rank"].isna().to_dict() == {"a": False, "b": True}


def test_a_record_that_fails_for_all_is_reported_and_leaves_the_ranking():
    runs = [
        run(name, [score, left_out("p1", "failed")]) for name, score in (("a", 0.9), ("b", 0.8))
    ]
    assert summary(*runs)["rank"].tolist() == [1, 2]
    assert "a and b failed on record p1." in said(*runs)


def test_a_run_that_failed_whole_is_listed_beside_the_others():
    (ranking,) = ranked(run("a", [0.9]), run("b", [], error="No GPU.", signal_kind=""))
    assert frames.summary([ranking]).status.tolist() == ["ok", "failed"]
    assert frames.skipped([ranking]).reason.tolist() == ["No GPU."]


def test_the_verdict_names_who_is_beaten_and_who_is_not():
    close = np.add(cohort(0.8), [0.01, -0.02] * 6)
    runs = (
        run("a", cohort(0.8), cost=900),
        run("b", close, cost=800),
        run("c", cohort(0.6), cost=50),
    )
    text = said(*runs)
    assert text.startswith("a has the highest mean balanced accuracy, 85.5%")
    assert "It is better than c. The data cannot tell it apart from b." in text
    assert "the cheapest, c, takes 50 and scores 65.5%" in text


def test_a_leader_by_one_outlier_is_not_called_better():
    runs = run("a", [0.9] * 19 + [1.0]), run("b", [0.91] * 19 + [0.5])
    assert frames.pairs(ranked(*runs)).verdict.item() == "second better"
    assert "it loses to b" in said(*runs)


def test_a_change_that_all_share_is_said_once_and_stays_in_the_csv():
    rankings = ranked(*(run(name, [0.9], settings={"frontend.bits": 8}) for name in "ab"))
    assert wording.setting(rankings[0]).endswith("; 8 bits.")
    assert "frontend" not in " ".join(wording.verdict(rankings[0]))
    assert (
        frames.pairs(rankings)["first"].item()
        == frames.summary(rankings).configuration[0]
        == "a frontend.bits=8"
    )


def test_equal_scores_share_a_rank():
    runs = run("a", [1.0] * 8), run("b", [1.0] * 8), run("c", [0.9] * 8)
    assert summary(*runs)["rank"].tolist() == [1, 1, 3]
    assert "level with b" in said(*runs)


def test_the_front_holds_what_nothing_dominates():
    points = {"a": (0.9, 100), "b": (0.9, 200), "c": (0.7, 10), "twin": (0.7, 10), "d": (0.6, 10)}
    table = summary(*(run(name, [score], cost=cost) for name, (score, cost) in points.items()))
    assert set(table.index[table.pareto]) == {"a", "c", "twin"}


def test_measured_instructions_decide_the_front_and_other_metrics_are_carried():
    def measured(name, score, counted, instructions):
        results = [
            result(
                record,
                score,
                instructions_per_beat=instructions,
                flash_bytes=size,
                detector_tp=tp,
                detector_fn=10,
            )
            for record, size, tp in (("p0", 100, 10), ("p1", 300, 70))
        ]
        return run(name, results, cost=counted)

    table = summary(measured("a", 0.9, 100, 500), measured("b", 0.8, 10, 900))
    assert table.pareto.tolist() == [True, False]
    assert (table.flash_bytes["a"], table.flash_bytes_max["a"]) == (200, 300)
    assert table.detector_sensitivity_pooled["a"] == 0.8


def test_the_detectors_misses_and_clipped_beats_are_stated():
    counts = {"detector_tp": 90, "detector_fn": 10, "detector_fp": 30, "beats_clipped": 2}
    text = said(run("m", [result(record, 0.9, **counts) for record in "ab"]))
    assert "sensitivity of 90.0% and a positive predictivity of 75.0%" in text
    assert "clip 4 beats" in text


def test_fits_that_did_not_converge_are_counted():
    stalled = run("m", [result("p0", 0.9, learned={"converged": False}), 0.9])
    assert "1 fit of m did not converge" in said(stalled)


def test_cliques_join_only_neighbours_that_cannot_be_told_apart():
    wobble = np.array([0.03, -0.03] * 6)
    levels = {"a": 0.8 + 0 * wobble, "b": 0.795 + wobble, "c": 0.79 + 0 * wobble, "d": 0.5 + wobble}
    (ranking,) = ranked(*(run(name, scores) for name, scores in levels.items()))
    cliques = ["".join(clique) for clique in ranking.cliques(ranking.ranked)]
    assert cliques == ["ab", "bc"]


def test_a_large_sweep_tests_few_pairs_but_corrects_for_all():
    (ranking,) = ranked(*large_sweep(patients=18))
    pairs = frames.pairs([ranking])
    assert len(pairs) == MOST_FULLY_PAIRED * (MOST_FULLY_PAIRED - 1) // 2 + 240 - MOST_FULLY_PAIRED
    assert pairs.p_holm.min() == pytest.approx(min(1, pairs.p_value.min() * 240 * 239 / 2))
    assert "picked on the test beats" in cautions.cautions(ranking)[-1]


def test_a_setting_left_at_null_equals_one_that_an_earlier_release_lacked():
    assert len(ranked(run("a", [0.9]), run("b", [0.8], settings={"protocol.newer": None}))) == 1


def test_the_task_names_the_metric_and_says_which_way_is_better():
    def replayed(method, withheld):
        results = [result(f"p{at}", 0.5, withheld=withheld + at) for at in range(8)]
        return run(method, results, settings={"task": "episodes"})

    (group,) = grouped([replayed("careless", 3), replayed("safe", 0)])
    ranking = rank(group)
    assert ranking.summary["withheld"].to_dict() == {"safe": 3.5, "careless": 6.5}
    assert ranking.ranked == ["safe", "careless"]
    assert ranking.pairs["better"].item() == "safe"
    assert ranking.summary.loc["safe", "worst_patient"] == "p7"


def test_a_run_without_an_eligible_record_keeps_each_reason_until_another_succeeds():
    refused = run("m", [left_out("p0", "skipped", "Too short.")], error="None.", used_at_ms=2)
    assert frames.skipped(ranked(refused, refused)).reason.tolist() == ["None.", "Too short."]
    assert frames.skipped(ranked(run("m", [0.9], used_at_ms=1), refused)).empty
