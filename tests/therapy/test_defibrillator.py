"""The device's rules, one by one, on intervals that are written out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from egmbench.errors import ConfigError, EgmbenchError
from egmbench.therapy import rules
from egmbench.therapy.defibrillator import Defibrillator, Step
from egmbench.therapy.rule import Rule
from egmbench.therapy.settings import Therapy
from egmbench.therapy.template import template_beats
from egmbench.therapy.track import VENTRICULAR, Track

SINUS, VT, VF = [800], [320], [200]
RATE_ONLY, SHAPE = rules.NeverWithhold(), rules.NormalShape()
ONSET_STABILITY, TWO_OF_THREE = rules.OnsetStability(), rules.TwoOfThree()
GRADUAL, IRREGULAR = [*range(800, 320, -8), *30 * VT], 20 * SINUS + 10 * [280, 380, 300, 390]


def rhythm_of(intervals_ms, gap_s=None):
    """Beat k ends interval k, counted from 1."""
    times_s = np.cumsum([0, *intervals_ms]) / 1000
    end_s = times_s[-1] + 0.1
    return Track.of(times_s, [(0, gap_s), (gap_s, end_s)] if gap_s else [(0, end_s)])


def decided(track, therapy, rule=RATE_ONLY, called=None):
    track = track if called is None else track.with_calls(track.scores, called)
    return Defibrillator(therapy, rule).decide({VENTRICULAR: track})


def replay(*arguments):
    found = decided(*arguments)
    return found.detections, found.steps


def treated_at(intervals_ms, rule=RATE_ONLY, normal=(), **therapy):
    called = np.isin(np.arange(len(intervals_ms) + 1), normal)
    _, steps = replay(rhythm_of(intervals_ms), Therapy(**therapy), rule, called)
    return np.flatnonzero(np.isin(steps, [Step.TREAT_VT, Step.TREAT_VF])).tolist()


def test_the_twelfth_fast_interval_among_sixteen_is_treated():
    assert treated_at(20 * SINUS + 30 * VT) == [32]
    assert treated_at(20 * SINUS + 11 * VT + 20 * SINUS) == []
    assert treated_at(8 * (3 * VT + SINUS)) == [15]
    assert treated_at(12 * (2 * VT + SINUS)) == []
    assert treated_at(40 * VT, needed=30, of=40) == [30]


def test_an_interval_on_the_edge_of_the_zone_is_not_fast():
    assert treated_at(300 * [400]) == []
    assert treated_at(30 * [399]) == [12]


def test_a_detection_lasts_until_eight_slow_intervals_or_the_end_of_the_signal():
    assert treated_at(12 * VT + 7 * SINUS + 12 * VT) == [12]
    first, second = replay(rhythm_of(12 * VT + 8 * SINUS + 12 * VT), Therapy())[0]
    assert [first.start_s, first.end_s] == pytest.approx([3.84, 3.84 + 6.4])
    assert [second.start_s, second.end_s] == pytest.approx([14.08, 14.18])


def test_a_gap_ends_the_detection_and_empties_the_counters():
    first, second = replay(rhythm_of(40 * VT, gap_s=5), Therapy())[0]
    assert (first.end_s, second.start_s) == pytest.approx((5, 0.32 * (16 + 12)))


def test_three_normal_beats_of_eight_withhold_and_the_device_asks_again():
    assert treated_at(30 * VT, SHAPE, normal=range(31)) == []
    assert treated_at(30 * VT, SHAPE, normal=[10, 11]) == [12]
    assert treated_at(30 * VT, SHAPE, normal=[9, 10, 11]) == [17]


def test_nothing_withholds_in_the_vf_zone():
    (detection,), _ = replay(rhythm_of(30 * VF), Therapy(), SHAPE, np.ones(31, bool))
    assert (detection.zone, detection.start_s) == ("VF", pytest.approx(2.4))
    assert treated_at(20 * VT + 10 * VF, SHAPE, normal=range(31)) == [24]  # the median is 260 ms


def test_onset_and_stability_withhold_for_a_gradual_onset_or_irregular_intervals():
    assert treated_at(20 * SINUS + 30 * VT, ONSET_STABILITY) == [32]
    assert treated_at([*range(800, 320, -8), *30 * VT], ONSET_STABILITY) == []
    assert treated_at(20 * SINUS + 10 * [280, 380, 300, 390], ONSET_STABILITY) == []
    assert treated_at(30 * VT, ONSET_STABILITY) == [12]  # the recording began after the onset


def test_the_template_is_the_first_slow_and_steady_beats_that_have_a_shape():
    intervals_us = 1000 * np.array([0, 800, 800, 500, 500, 600, 690, 800, 800, 800, 800])
    has_shape = np.arange(11) != 8
    assert template_beats(intervals_us, has_shape, 3).tolist() == [2, 6, 9]
    assert template_beats(intervals_us, has_shape, 5).tolist() == []


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"vt_bpm": 240}, "wrong order"),
        ({"needed": 17}, "therapy.needed=17"),
        ({"matches_needed": 9}, "therapy.matches_of=8"),
    ],
)
def test_an_impossible_programming_is_refused(wrong, words):
    with pytest.raises(ConfigError, match=words):
        Therapy(**wrong)


def test_two_of_three_treats_if_any_two_speak_for_vt():
    sudden, every = 20 * SINUS + 30 * VT, range(200)
    gradual_and_irregular = [*range(800, 380, -8), *10 * [330, 380, 325, 390]]
    assert treated_at(sudden, TWO_OF_THREE, normal=every) == [32]
    assert treated_at(GRADUAL, TWO_OF_THREE) == treated_at(GRADUAL)
    assert treated_at(IRREGULAR, TWO_OF_THREE) == [32]
    assert treated_at(GRADUAL, TWO_OF_THREE, normal=every) == []
    assert treated_at(IRREGULAR, TWO_OF_THREE, normal=every) == []
    assert treated_at(gradual_and_irregular, TWO_OF_THREE) == []


@pytest.mark.parametrize(
    ("needed", "treats"), [("any", False), (2, False), (3, True), ("all", True)]
)
def test_rules_combine_as_any_all_or_k_of_n(needed, treats):
    parts = {"a": SHAPE, "b": rules.GradualOnset(), "c": rules.IrregularIntervals()}
    rule = rules.CombinedRule(rules=parts, needed=needed)
    assert bool(treated_at(IRREGULAR, rule, normal=range(99))) == treats


def test_each_limit_of_the_control_is_a_setting():
    assert treated_at(IRREGULAR, rules.OnsetStability(stability_ms=120)) == [32]
    assert treated_at(GRADUAL, rules.OnsetStability(onset_share=0.95)) == treated_at(GRADUAL)


def test_a_timeout_treats_what_has_been_withheld_that_long_and_starts_anew_after_a_slow_rhythm():
    every = range(200)
    assert treated_at(40 * VT, SHAPE, every, timeout_s=3.2) == [22]
    assert treated_at(21 * VT + 8 * SINUS + 21 * VT, SHAPE, every, timeout_s=3.2) == []
    assert treated_at(40 * VT, SHAPE, every, timeout_s=0) == [12]


class Always(Rule):
    def reason_to_withhold(self, seen):
        return "it always does"


class AlwaysInVf(Always):
    acts_in_vf_zone = True


def test_a_rule_acts_in_the_vf_zone_only_if_it_says_so_even_in_a_combination():
    assert treated_at(30 * VF, Always()) == [12]
    assert treated_at(30 * VF, AlwaysInVf()) == []
    assert treated_at(30 * VF, rules.CombinedRule(rules=[Always(), AlwaysInVf()])) == []
    both = rules.CombinedRule(rules=[Always(), AlwaysInVf()], needed="all")
    assert (treated_at(30 * VF, both), treated_at(30 * VT, both)) == ([12], [])


def test_a_rule_sees_the_beats_from_the_last_gap_up_to_the_present_and_cannot_change_them():
    shown = []

    class Looking(Rule):
        def reason_to_withhold(self, seen):
            shown.append(seen)

    decided(rhythm_of(40 * VT, gap_s=5), Therapy(), Looking())
    assert [len(each.times_s) for each in shown] == [*range(12, 16), *range(12, 25)]
    last = shown[-1]
    assert last.times_s[[0, -1]] == pytest.approx([17 * 0.32, 40 * 0.32])
    assert last.intervals_ms.tolist() == 24 * VT and len(last.scores) == 24
    assert last.atrial is None and last.second is None
    with pytest.raises(ValueError, match="read-only"):
        last.intervals_ms[0] = 1


def test_a_rule_that_answers_true_or_false_is_refused():
    class Terse(Rule):
        def reason_to_withhold(self, seen):
            return np.ptp(seen.intervals_ms) > 60

    with pytest.raises(EgmbenchError, match="or None to let it treat"):
        treated_at(30 * VT, Terse())


@pytest.mark.parametrize(
    ("intervals_ms", "rule", "therapy", "words"),
    [
        (30 * VT, SHAPE, {}, "8 of the last 8 beats looked normal (3 withhold)"),
        (30 * VF, SHAPE, {}, "came at 300 a minute, and over 230 nothing may withhold"),
        (30 * VT, SHAPE, {"timeout_s": 1}, "but it had withheld for 1 s"),
        (30 * VT, RATE_ONLY, {}, "16 of the last 16 beats came at over 150 a minute (12 are"),
        (GRADUAL, ONSET_STABILITY, {}, "fell to 91.2% of those before (under 81.0% is sudden)"),
        (IRREGULAR, ONSET_STABILITY, {}, "8 of the last 8 intervals changed by over 40 ms (3 are"),
        (30 * VT, Always(), {}, "it always does"),
    ],
)
def test_the_device_says_why_with_the_value_and_the_limit(intervals_ms, rule, therapy, words):
    track = rhythm_of(intervals_ms)
    tracks = {VENTRICULAR: track.with_calls(track.scores, ~track.called_normal)}
    device = Defibrillator(Therapy(**therapy), rule)
    assert words in device.why(tracks, device.decide(tracks), len(intervals_ms))


RUNS = st.lists(
    st.tuples(st.sampled_from([200, 320, 370, 420, 800]), st.integers(1, 25), st.floats(0, 1)),
    min_size=1,
)
RULES = st.sampled_from([SHAPE, ONSET_STABILITY, TWO_OF_THREE])


def beats_of(runs):
    intervals_ms = [each for interval, beats, _ in runs for each in beats * [interval]]
    chances = [0, *(each for _, beats, chance in runs for each in beats * [chance])]
    return intervals_ms, np.random.default_rng(0).uniform(size=len(chances)) < chances


@settings(derandomize=True, max_examples=60, deadline=None)
@given(RUNS, RULES)
def test_a_built_in_rule_answers_for_all_beats_as_it_does_beat_by_beat(runs, rule):
    class OneAtATime(Rule):
        def reason_to_withhold(self, seen):
            return rule.reason_to_withhold(seen)

    (intervals_ms, called), therapy = beats_of(runs), Therapy(needed=4, of=6, timeout_s=4)
    track = rhythm_of(intervals_ms, gap_s=9.01)
    at_once, singly = (decided(track, therapy, each, called) for each in (rule, OneAtATime()))
    np.testing.assert_array_equal(at_once.would_treat, singly.would_treat)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(RUNS, RULES, st.floats(0, 1))
def test_later_beats_change_no_decision(runs, rule, share):
    (intervals_ms, called), therapy = beats_of(runs), Therapy(timeout_s=3)
    kept = round(share * len(intervals_ms))
    whole = decided(rhythm_of(intervals_ms), therapy, rule, called)
    part = decided(rhythm_of(intervals_ms[:kept]), therapy, rule, called[: kept + 1])
    np.testing.assert_array_equal(part.steps, whole.steps[: kept + 1])
    np.testing.assert_array_equal(part.would_treat, whole.would_treat[: kept + 1])
