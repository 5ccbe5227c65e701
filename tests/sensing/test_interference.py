import csv
from functools import cache

import numpy as np
import pytest

from egmbench.recordings.recording import Recording
from egmbench.sensing.events import detector_metrics, pooled_detection, sense
from support_recordings import setup_for

DURATION_S = 40


BOTH = pytest.mark.parametrize("name", ["adaptive", "lean"])


@cache
def simulated(name="adaptive"):
    return setup_for(f"detector={name}", "dataset.rhythms=[sinus,vf,vf,vf]", "dataset.repeats=1")


def detect(signal_mv, rate_hz=250, name="adaptive"):
    return simulated(name).detector.detect(Recording("r", "r", signal_mv, rate_hz))


def worst_share(signal_mv, beats_s, name):
    recording = Recording("r", "r", signal_mv, 250)
    found_s = detect(signal_mv, name=name)
    return min(pooled_detection([detector_metrics(recording, found_s, beats_s)]).values())


def noisy(beats_s, peak_to_noise, rate_hz=250, beat_hz=25):
    """Ringing beats, as a device's filter leaves them, and uniform noise added after it."""
    rng = np.random.default_rng(0)
    clock_s = np.arange(DURATION_S * rate_hz) / rate_hz
    signal_mv = rng.uniform(-1, 1, len(clock_s)) * np.sqrt(3) / peak_to_noise
    for time_s in beats_s:
        near = np.abs(clock_s - time_s) < 0.15
        cycles = beat_hz * (clock_s[near] - time_s)
        size_mv = rng.lognormal(0, 0.1)
        signal_mv[near] += size_mv * np.exp(-2 * cycles**2) * np.cos(2 * np.pi * cycles)
    return signal_mv


@BOTH
@pytest.mark.parametrize("beat_hz", [18, 25, 40])
@pytest.mark.parametrize("peak_to_noise", [7, 19])
@pytest.mark.parametrize("per_minute", [40, 120, 250])
def test_95_percent_in_noise_at_any_rate(per_minute, peak_to_noise, beat_hz, name):
    beats_s = np.arange(0.7, DURATION_S, 60.1 / per_minute)
    assert worst_share(noisy(beats_s, peak_to_noise, beat_hz=beat_hz), beats_s, name) >= 0.95


@pytest.mark.parametrize("gain", [1e-4, -3e3])
def test_the_gain_changes_no_mark(gain):
    signal_mv = noisy(np.arange(0.7, DURATION_S, 0.8), 7)
    assert np.array_equal(detect(gain * signal_mv), detect(signal_mv))


@BOTH
def test_a_pause_is_not_filled_with_noise(name):
    beats_s = np.r_[0.7:15:0.8, 23:DURATION_S:0.8]
    assert detect(noisy(beats_s, 7), name=name) == pytest.approx(beats_s, abs=0.03)


@BOTH
def test_a_rhythm_with_no_quiet_in_it_is_not_taken_for_noise(name):
    clock_s = np.arange(DURATION_S * 250) / 250
    flutter_mv = (1.5 + np.cos(2 * np.pi * 4 * clock_s)) * np.cos(2 * np.pi * 20 * clock_s)
    assert worst_share(flutter_mv + noisy([], 10), np.arange(0, DURATION_S, 0.25), name) >= 0.95


@BOTH
def test_simulated_fibrillation_is_sensed(name):
    dataset, detector = simulated().dataset, simulated(name).detector
    figures = [sense(dataset.labelled(r), detector).metrics for r in ("v01", "v02", "v03")]
    assert min(pooled_detection(figures).values()) >= 0.9


@pytest.mark.parametrize("lead_s", [0.03, 0.08, 0.16])
@pytest.mark.parametrize(
    ("rate_hz", "spike_mv"),
    [(250, [5]), (250, [-20, 8]), (1000, [30, 30, -9, -9]), (2000, [8] * 4)],
)
def test_a_pacing_spike_does_not_take_its_beat_s_place(rate_hz, spike_mv, lead_s):
    beats_s = np.arange(0.7, DURATION_S - 0.2, 0.8)
    signal_mv = noisy(beats_s, 19, rate_hz)
    starts = np.rint((beats_s - lead_s) * rate_hz).astype(int)
    signal_mv[starts[:, None] + np.arange(len(spike_mv))] += spike_mv
    assert detect(signal_mv, rate_hz) == pytest.approx(beats_s, abs=0.015)


@BOTH
def test_95_percent_on_each_shared_noisy_electrogram(shared, name):
    with (shared / "cases/noisy_electrogram-true-beats.csv").open() as file:
        rows = list(csv.DictReader(file))
    paths = list((shared / "cases/noisy_electrogram").glob("*.npz"))
    assert len(paths) == 12
    for path in paths:
        beats_s = np.array([float(row["time_s"]) for row in rows if row["file"] == path.name])
        assert worst_share(np.load(path)["rv_mV"].astype(float), beats_s, name) >= 0.95


def test_spikes_are_removed_wherever_they_fall_in_a_long_signal():
    for first in range(100, 137):
        signal_mv = noisy([], 19)
        signal_mv[first:-10:37] += 20
        assert len(detect(signal_mv)) <= len(detect(noisy([], 19))) + 1
