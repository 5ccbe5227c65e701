"""The score, on beats and labels that are written out. No signal is read."""

from dataclasses import replace

import numpy as np
import pytest

from egmbench.evaluation.episodes.score import Score
from egmbench.evaluation.episodes.tradeoff import tradeoff_rows
from egmbench.evaluation.episodes.truth import Truth
from egmbench.evaluation.mistakes import mistakes_in
from egmbench.recordings.labelling import Labelling
from egmbench.recordings.recording import Recording, Span
from egmbench.therapy.defibrillator import Defibrillator
from egmbench.therapy.oversensing import AlternatingWaves
from egmbench.therapy.rules import NeverWithhold, NormalShape
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import VENTRICULAR, Track

RATE_HZ = 250
LABELS = Labelling(normal=("sinus", "N"), abnormal=("VT",), treated=("VT",), spans_are_labels=True)
REST = ("sinus", 0.8, 25, True)  # the label, the interval, the beats, and whether they look normal


def scored(rhythms, rule=None, gaps_s=(), template_from=0, recording=None, **therapy):
    """A rhythm whose label is None is unlabelled. `gaps_s` are (start, end)."""
    times_s, normal, spans, now_s = [], [], [], 0.0
    for label, interval_s, beats, looks_normal in rhythms:
        times_s += list(now_s + interval_s * (np.arange(beats) + 0.5))
        normal += beats * [looks_normal]
        spans += [Span(now_s, now_s + interval_s * beats, label)] if label else []
        now_s += interval_s * beats
    segments_s = np.reshape([0, *np.ravel(gaps_s), now_s], (-1, 2)).tolist()
    kept = [any(start <= time_s < stop for start, stop in segments_s) for time_s in times_s]
    track = Track.of(np.array(times_s)[kept], segments_s)
    tracks = {VENTRICULAR: track.with_calls(track.scores, np.array(normal)[kept])}
    own = Recording("r", "p", np.zeros(1), RATE_HZ, spans=tuple(spans), labelling=LABELS)
    truth = Truth(replace(own, **(recording or {})), track.times_s, segments_s)
    device = Defibrillator(Therapy(**therapy), rule or NormalShape())
    return Score(truth, device, tracks, device.decide(tracks), template_from)


def test_a_slow_vt_is_not_treated_by_the_therapy_of_an_earlier_svt():
    rhythms = [REST, ("SVT", 0.33, 45, True), ("sinus", 0.75, 4, True), ("VT", 0.5, 34, False)]
    by_rate, by_shape = scored(rhythms, NeverWithhold()), scored(rhythms)
    for score, carried_over in ((by_rate, True), (by_shape, False)):
        (row,) = score.episode_rows()
        assert (row["treated"], row["reason"], row["carried_over"]) == (
            False,
            "too slow",
            carried_over,
        )
        assert "120 a minute" in row["why"] and "over 150 a minute (12 are needed)" in row["why"]
    assert by_shape.counts["withheld"] == 0 and by_rate.counts["inappropriate"] == 1


def test_an_episode_inside_a_running_detection_is_judged_from_its_eighth_beat():
    rhythms = [REST, ("SVT", 0.33, 45, False), ("VT", 0.32, 40, False), REST]
    score = scored(rhythms)
    (row,) = score.episode_rows()
    assert row["carried_over"] and row["delay_s"] == pytest.approx(7.5 * 0.32)
    assert score.counts["therapies"] == 1
    rhythms[2] = ("VT", 0.32, 40, True)
    (row,) = scored(rhythms).episode_rows()
    assert (row["treated"], row["reason"], row["carried_over"]) == (False, "withheld", True)


@pytest.mark.parametrize(("late_s", "late"), [(10, True), (11.2, False), (11.1, True)])
def test_a_therapy_is_late_if_it_comes_more_than_late_s_after_rate_alone(late_s, late):
    score = scored([REST, ("VT", 0.32, 42, True), ("VT", 0.32, 20, False)], late_s=late_s)
    (row,) = score.episode_rows()
    assert row["delay_s"] - row["rate_only_delay_s"] == pytest.approx(35 * 0.32)
    assert (row["treated"], row["late"], score.counts["late"]) == (True, late, late)
    assert ("8 of the last 8 beats looked normal" in row["why"]) == late
    assert [each.kind for each in mistakes_in([row], [])] == ["late"] * late


def test_a_therapy_counts_up_to_two_seconds_after_the_episode():
    def treated(normal_beats_after):
        after = [("SVT", 0.32, normal_beats_after, True), ("SVT", 0.32, 30, False)]
        return scored([REST, ("VT", 0.32, 40, True), *after]).counts["treated"]

    assert (treated(0), treated(1)) == (1, 0)  # the sixth beat after it comes at 1.76 s


def test_a_detection_takes_the_verdict_of_its_first_labelled_beat_that_would_be_treated():
    start = [REST, (None, 0.33, 40, False)]
    (row,) = scored([*start, ("SVT", 0.33, 30, False)]).therapy_rows()
    assert (row["verdict"], row["label"]) == ("inappropriate", "SVT")
    assert row["time_s"] < 25 < 20 + 40 * 0.33 < row["judged_at_s"]
    (row,) = scored([*start, (None, 0.33, 8, True), ("SVT", 0.33, 30, True)]).therapy_rows()
    assert row["verdict"] == "unscored"


@pytest.mark.parametrize("start_s", [0.0, 10.004, 30.008, 20.004, 1234.5678])
def test_an_episode_of_exactly_ten_seconds_is_sustained_wherever_it_lies(start_s):
    def sustained(samples):
        spans = (Span(start_s, start_s + samples / RATE_HZ, "VT"),)
        recording = Recording("r", "p", np.zeros(1), RATE_HZ, spans=spans, labelling=LABELS)
        return len(Truth(recording, np.empty(0), []).sustained(10))

    assert (sustained(2500), sustained(2499)) == (1, 0)


@pytest.mark.parametrize(
    ("interval_s", "gaps_s", "reason", "words"),
    [
        (0.33, [(at, at + 0.004) for at in range(21, 50, 3)], "gaps", "starts again at each"),
        (0.33, [(19.9, 50.5)], "gaps", "missing, flat or saturated throughout"),
        (0.33, [(22, 50.5)], "gaps", "gaps take up 28 of its 30 s"),
        (0.5, [(at, at + 0.004) for at in range(21, 50, 3)], "too slow", "120 a minute"),
    ],
)
def test_gaps_are_blamed_only_where_they_are_the_cause(interval_s, gaps_s, reason, words):
    rhythms = [REST, ("VT", interval_s, round(30 / interval_s), False), REST]
    (row,) = scored(rhythms, gaps_s=gaps_s).episode_rows()
    assert row["reason"] == reason and words in row["why"]


def test_a_needless_therapy_has_one_of_four_causes():
    def cause(label, interval_s, **more):
        (row,) = scored([REST, (label, interval_s, 40, False), REST], **more).therapy_rows()
        return row["cause"]

    every_other_s = np.concatenate([np.arange(0.4, 20, 0.8), np.arange(20.2, 60, 0.66)])
    annotated = {"beat_times_s": every_other_s, "beat_labels": np.full(len(every_other_s), "N")}
    assert cause("SVT", 0.33, recording=annotated | {"spans": ()}) == "oversensing"
    assert cause("Lead noise", 0.2) == "oversensing"
    assert cause("SVT", 0.2) == "VF zone"
    assert cause("SVT", 0.33, template_from=90) == "no template"
    assert cause("SVT", 0.33, template_from=90, rule=NeverWithhold()) == "rule"
    assert cause("SVT", 0.33) == "rule"


def test_the_tradeoff_finds_what_a_rule_does_only_between_its_outermost_thresholds():
    score = scored([REST, ("SVT", 0.3, 40, False), REST], AlternatingWaves())
    track = score.tracks[VENTRICULAR]
    in_turn = np.resize([-0.5, 0.5], len(track.times_s))
    score = replace(score, tracks={VENTRICULAR: track.with_calls(in_turn, track.called_normal)})
    rows = tradeoff_rows(score, np.linspace(-1.1, 1.1, 12) + 0.01)
    assert [row["inappropriate"] for row in rows] == [1] * 3 + [0] * 5 + [1] * 4
