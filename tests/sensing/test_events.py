from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from egmbench.recordings.quality import with_gaps
from egmbench.recordings.recording import Recording, Span
from egmbench.sensing.events import find_events
from egmbench.sensing.matching import partners
from support_recordings import RATE_HZ, pulses, setup_for

BEATS_S = np.arange(0.5, 12, 1.0)
SIGNAL_MV = pulses(BEATS_S, 12)


@cache
def setup(detector):
    return setup_for("dataset=folder", "dataset.root=.", f"detector={detector}")


def events(detector, marks=(), spans=(), signal_mv=SIGNAL_MV, **changes):
    times_s, labels = np.array(list(marks), float), np.array(list(dict(marks).values()), str)
    recording = Recording("r", "r", signal_mv, RATE_HZ, times_s, labels, tuple(spans))
    dataset = replace(setup(detector).dataset, **changes)
    return find_events(dataset.resolved(recording), setup(detector).detector)


def as_marks(found):
    return dict(zip(found.times_s.round(1).tolist(), found.labels.tolist(), strict=True))


def test_labelled_beats_are_taken_as_they_are_but_not_near_an_end():
    found = events("auto", {0.9: "normal", 2.2: "normal", 3.1: "VT", 11.1: "VT"})
    assert (found.times_s.tolist(), found.abnormal.tolist()) == ([2.2, 3.1], [False, True])
    assert found.metrics == {"gap_s": 0, "beats_near_gaps": 2, "beats_clipped": 0}


@pytest.mark.parametrize("detector", ["auto", "adaptive", "fixed"])
def test_detected_beats_take_the_label_of_their_span(detector):
    spans = [Span(0, 3, "normal"), Span(4, 6, "noise"), Span(8, 10, "VT")]
    found = events(detector, spans=spans, abnormal=("VT",))
    assert as_marks(found) == {1.5: "normal", 2.5: "normal", 8.5: "VT", 9.5: "VT"}
    assert "detector_tp" not in found.metrics


@pytest.mark.parametrize(("detector", "time_s"), [("auto", 2.6), ("adaptive", 2.5)])
def test_a_marked_beat_within_a_span_keeps_its_own_label_and_counts_once(detector, time_s):
    found = events(detector, {2.6: "PVC"}, [Span(0, 4, "normal")])
    assert as_marks(found) == {1.5: "normal", time_s: "PVC", 3.5: "normal"}


def test_a_chosen_detector_is_scored_against_the_marked_beats():
    marks = dict.fromkeys(BEATS_S[:-3] + 0.04, "normal") | {9.9: "VT"}
    found = events("adaptive", marks)
    assert found.times_s == pytest.approx(BEATS_S[1:-3], abs=0.008)
    counts = [found.metrics[f"detector_{count}"] for count in ("tp", "fn", "fp")]
    assert counts == [8, 1, 2]
    assert found.metrics["detector_sensitivity"] == 8 / 9
    assert found.metrics["detector_positive_predictivity"] == 8 / 10


def test_one_mark_is_never_matched_twice():
    assert partners(np.array([0.95, 1.1, 3.0]), np.array([1.0, 2.0])).tolist() == [0, -1, -1]


@pytest.mark.parametrize("fault", [np.nan, 0.0, 30.0])
def test_a_missing_flat_or_saturated_stretch_leaves_the_other_windows_as_they_were(fault):
    spans, damaged_mv = [Span(0, 12, "normal")], SIGNAL_MV.copy()
    damaged_mv[5000:6000] = fault
    damaged_mv = with_gaps(damaged_mv, RATE_HZ)
    found = events("auto", spans=spans, signal_mv=damaged_mv)
    assert list(as_marks(found)) == [1.5, 2.5, 3.5, 7.5, 8.5, 9.5, 10.5]
    assert (found.metrics["gap_s"], found.metrics["beats_near_gaps"]) == (1, 4)

    clean, damaged = (
        setup("auto").frontend.windows(Recording("r", "r", signal_mv, RATE_HZ), found.times_s)
        for signal_mv in (SIGNAL_MV, damaged_mv)
    )
    assert np.abs(clean - damaged).max() <= 1


def test_clipped_beats_are_counted():
    sizes_mv = np.where(BEATS_S < 4, 3, 0.5)
    signal_mv = pulses(BEATS_S, 12, sizes_mv).clip(-1.5, 1.5)
    found = events("auto", dict.fromkeys(BEATS_S, "normal"), signal_mv=signal_mv)
    assert found.metrics["beats_clipped"] == 3
