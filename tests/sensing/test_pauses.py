"""The hiss in a pause is no rhythm, and fine fibrillation still is one."""

from functools import cache

import numpy as np
import pytest

from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import Recording

DETECTORS = ["adaptive", "lean"]


@cache
def setup_of(detector, *overrides):
    given = ["dataset=mitdb", f"detector={detector}", "frontend=lean", *overrides]
    return build_evaluation(compose(given, None, "replay"))


def paused(rate_hz, noise_mv, wave_mv=0.0, wave_hz=5):
    """A surface ECG with no beat from 20 to 60 s, where it may have a wave instead."""
    at_s = np.arange(65 * rate_hz) / rate_hz
    signal_mv = np.random.default_rng(rate_hz).normal(0, noise_mv, len(at_s))
    for beat_s in [*np.arange(0.5, 20, 0.8), *np.arange(60.5, 65, 0.8)]:
        signal_mv += 1.1 * np.exp(-(((at_s - beat_s) / 0.012) ** 2) / 2)
    wave = np.sin(2 * np.pi * wave_hz * at_s + np.sin(at_s))
    signal_mv += np.where((at_s > 20) & (at_s < 60), wave_mv * wave, 0)
    return Recording("r", "p", signal_mv, rate_hz)


def sensed_in_pause(detector, recording, *overrides):
    times_s = setup_of(detector, *overrides).sense(recording).times_s
    return np.count_nonzero((times_s > 20) & (times_s < 60))


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(("rate_hz", "noise_mv"), [(128, 0.03), (360, 0.05), (1000, 0.1)])
def test_hiss_in_a_pause_is_not_sensed(detector, rate_hz, noise_mv):
    recording = paused(rate_hz, noise_mv)
    assert sensed_in_pause(detector, recording) == 0
    assert sensed_in_pause(detector, recording, "detector.pause_floor_mv=null") > 50


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("noise_mv", [0.002, 0.05])
@pytest.mark.parametrize("wave_hz", [5, 7, 8])
def test_fine_fibrillation_is_sensed_as_without_the_floor(detector, noise_mv, wave_hz):
    recording = paused(250, noise_mv, 0.1, wave_hz)
    without = sensed_in_pause(detector, recording, "detector.pause_floor_mv=null")
    assert sensed_in_pause(detector, recording) >= 0.95 * without > 40


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("wave_mv", [0, 0.1])
def test_the_c_does_the_same(detector, wave_mv):
    pytest.importorskip("unicorn", reason="needs the device extra")
    setup = setup_of(detector, "classifier.nominal=0.9", "core=cortex_m0plus")
    metrics = setup.evaluate(setup.sense(paused(125, 0.035, wave_mv, 6))).metrics
    assert (metrics["therapies"] > 0) == (wave_mv > 0)
    assert metrics["device_agreement"] >= (0.9 if wave_mv and detector == "adaptive" else 1)


def replayed_case(shared, name):
    data = ["dataset=folder", f"dataset.root={shared}/cases/replay/{name}/data"]
    given = [*data, "dataset.modality=ecg", "dataset.abnormal=[VT]", "classifier.nominal=0.9"]
    setup = build_evaluation(compose(given, None, "replay"))
    return setup.evaluate(setup.sense(setup.dataset.labelled("p1")))


def test_an_asystole_gets_no_therapy(shared):
    result = replayed_case(shared, "noise_in_pause_treated")
    assert (result.metrics["sensed_beats"], result.metrics["therapies"]) == (31, 0)
    assert not result.warnings


def test_filtered_pacing_spikes_are_warned_of(shared):
    (warning,) = replayed_case(shared, "filtered_pacing_spikes").warnings
    assert "count each heartbeat twice" in warning
