from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egmbench.errors import ConfigError
from egmbench.recordings.recording import Recording
from egmbench.sensing.detectors import align_on_peak
from egmbench.sensing.events import sense
from support_recordings import RATE_HZ, pulses, read, refusal, setup_for

BEATS_S = np.arange(0.5, 20, 0.5)
EACH = pytest.mark.parametrize("name", ["adaptive", "fixed", "lean"])


@cache
def detector(name, modality="ventricular"):
    overrides = ("dataset=folder", "dataset.root=.", f"dataset.modality={modality}")
    return setup_for(*overrides, f"detector={name}").detector


def detected(name, signal_mv, **changes):
    return replace(detector(name), **changes).detect(Recording("r", "r", signal_mv, RATE_HZ))


def by_the_thesis(size, crossing, half_buffer):
    """Table 5, a sample at a time."""
    peak, counter = crossing, half_buffer
    for position in range(crossing + 1, len(size)):
        if counter == 0:
            break
        peak, counter = (
            (position, half_buffer) if size[position] > size[peak] else (peak, counter - 1)
        )
    return peak


@given(st.lists(st.integers(0, 9), min_size=1, max_size=60), st.integers(0, 16))
def test_peak_alignment_is_the_thesis_s_counter(size, wait):
    assert align_on_peak(np.array(size), 0, wait) == by_the_thesis(size, 0, wait)


@EACH
@pytest.mark.parametrize(("gain", "offset_mv"), [(1, 0), (-8, 30)])
def test_each_beat_is_found_at_its_peak_whatever_the_gain_and_offset(name, gain, offset_mv):
    found_s = detected(name, gain * pulses(BEATS_S, 20) + offset_mv)
    assert found_s == pytest.approx(BEATS_S, abs=0.008)


@EACH
def test_a_deflection_within_the_blanking_is_not_a_second_beat(name):
    signal_mv = pulses(BEATS_S, 20) + pulses(BEATS_S + 0.08, 20, 0.8)
    assert len(detected(name, signal_mv)) == len(BEATS_S)
    assert len(detected(name, signal_mv, blanking_ms=50, align_ms=31.25)) == 2 * len(BEATS_S)


def test_the_fixed_threshold_is_27_percent_of_its_own_segment_s_largest_beat():
    times_s, sizes_mv = [1, 3, 5, 12, 14], [10, 2.8, 2.6, 1, 0.28]
    found_s = detected("fixed", pulses(times_s, 20, sizes_mv, noise_mv=0))
    assert found_s == pytest.approx([1, 3, 12, 14], abs=0.008)


def test_the_adaptive_threshold_follows_a_tenfold_drop_and_outlives_an_artefact():
    sizes_mv = np.where(BEATS_S < 10, 5, 0.5)
    sizes_mv[5] = 200
    found_s = detected("adaptive", pulses(BEATS_S, 20, sizes_mv))
    missed_s = BEATS_S[np.abs(BEATS_S[:, None] - found_s).min(axis=1) > 0.008]
    assert ((missed_s >= 10) & (missed_s < 16)).all()
    assert len(found_s) + len(missed_s) == len(BEATS_S)


@pytest.mark.parametrize("modality", ["ventricular", "ecg"])
@pytest.mark.parametrize("name", ["adaptive", "lean", "fixed"])
def test_a_detector_is_causal_just_if_it_says_so(name, modality):
    sizes_mv = np.random.default_rng(1).uniform(0.2, 3, len(BEATS_S))
    sizes_mv[:3] = 0.3, 0.3, 9  # a level taken from the first seconds would hide two beats
    signal_mv, found = pulses(BEATS_S, 20, sizes_mv), detector(name, modality).detect
    whole_s, alike = found(Recording("r", "r", signal_mv, RATE_HZ)), []
    for end_s in np.arange(0.45, 20, 0.47):
        cut_s = found(Recording("r", "r", signal_mv[: round(end_s * RATE_HZ)], RATE_HZ))
        settled_s = end_s - 0.35
        alike.append(np.array_equal(cut_s[cut_s < settled_s], whole_s[whole_s < settled_s]))
    assert all(alike) == detector(name, modality).causal


@pytest.mark.parametrize("rate_hz", [128, 360, 977])
def test_the_lean_detector_times_beats_at_any_rate_and_across_its_pieces(rate_hz):
    beats_s = np.arange(0.5, 2500 * 128 / rate_hz, 0.77)
    signal_mv = np.zeros(round((beats_s[-1] + 1) * rate_hz))
    signal_mv[np.rint(beats_s * rate_hz).astype(int)] = rate_hz / 50
    found_s = detector("lean", "ecg").detect(Recording("r", "r", signal_mv, rate_hz))
    assert found_s == pytest.approx(beats_s, abs=0.009)


def test_a_very_slow_heart_does_not_sink_the_lean_threshold_into_the_noise():
    beats_s = np.r_[0.5:10:0.8, 12:90:2.7]
    signal_mv = pulses(beats_s, 90, width_s=0.012, noise_mv=0.05)
    found_s = detector("lean", "ecg").detect(Recording("r", "r", signal_mv, RATE_HZ))
    assert found_s[found_s > 1] == pytest.approx(beats_s[1:], abs=0.02)


def test_the_lean_detector_counts_fibrillation_on_the_surface(shared):
    dataset = setup_for("dataset=vfdb", f"dataset.root={shared}/data/vfdb").dataset
    counts = []
    for recording in map(dataset.load, ["422", "424", "426", "430"]):
        found_s = detector("lean", "ecg").detect(recording)
        for span in (each for each in recording.spans if each.label in ("VF", "VFIB", "VFL")):
            counts += list(
                np.diff(np.searchsorted(found_s, np.arange(span.start_s, span.end_s, 4)))
            )
    assert len(counts) > 300
    assert np.mean(np.array(counts) >= 10) > 0.9  # 150 a minute


@EACH
def test_a_gap_costs_no_beat_outside_it(name):
    signal_mv = pulses(BEATS_S, 20)
    signal_mv[5200:7200] = np.nan
    signal_mv[7200:] += 40
    outside_s = BEATS_S[(BEATS_S < 5.2) | (BEATS_S > 7.2)]
    assert detected(name, signal_mv) == pytest.approx(outside_s, abs=0.008)


@EACH
@pytest.mark.parametrize("signal_mv", [pulses([], 10), np.zeros(3), np.full(100, np.nan)])
def test_nothing_is_found_in_silence(name, signal_mv):
    assert len(detected(name, signal_mv)) == 0


def test_an_impossible_band_is_refused():
    with pytest.raises(ConfigError, match="low_hz=600"):
        replace(detector("fixed"), low_hz=600)
    slow = Recording("r", "r", np.zeros(100), 50)
    assert "check the recording's rate" in refusal(detector("fixed").detect, slow)


def assert_99_percent(dataset, records, modality, names=("adaptive", "fixed", "lean")):
    totals = {name: Counter() for name in names}
    for recording in map(dataset.labelled, records):
        for name, total in totals.items():
            total.update(sense(recording, detector(name, modality)).metrics)
    for total in totals.values():
        assert total["detector_tp"] >= 0.99 * (total["detector_tp"] + total["detector_fn"]) > 0
        assert total["detector_tp"] >= 0.99 * (total["detector_tp"] + total["detector_fp"])


@pytest.mark.parametrize("modality", ["ventricular", "atrial"])
def test_99_percent_on_the_simulator(modality):
    dataset = setup_for(f"dataset=synthetic_{modality}", "dataset.repeats=1").dataset
    assert_99_percent(dataset, dataset.record_names(), modality)


def test_99_percent_pooled_over_mitdb_s_unpaced_records(shared):
    dataset = setup_for("dataset=mitdb", f"dataset.root={shared}/data/mitdb").dataset
    unpaced = [name for name in dataset.record_names() if name not in dataset.exclude]
    assert len(unpaced) == 44
    assert_99_percent(dataset, unpaced, "ecg")


@pytest.mark.parametrize(("lead", "modality"), [("RV 1-2", "ventricular"), ("CS 9-10", "atrial")])
def test_a_real_electrogram_has_one_detection_for_each_surface_beat(shared, lead, modality):
    def found_s(lead, modality):
        samples = read(shared / "data/bard/bard-avnrt.txt", lead)
        return detector("adaptive", modality).detect(Recording("r", "r", samples.values, 1000))

    surface_s = found_s("I", "ecg")
    assert len(surface_s) == 10
    # The first lies in the 240 ms in which the detector measures an electrogram's noise.
    assert surface_s[0] < 0.24
    assert found_s(lead, modality) == pytest.approx(surface_s[1:], abs=0.05)
