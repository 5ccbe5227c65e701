from dataclasses import replace

import numpy as np
import pytest
import wfdb
from scipy import signal

from egmbench.errors import ConfigError, DataError
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import Recording
from egmbench.sensing.robustness import Robustness
from egmbench.settings import checked

RATE_HZ = 500
TIMES_S = np.arange(20.0, 59.0)
# A 20 Hz sine of amplitude 1 has a power of ½ around any beat.
SINE = Recording("r", "p", np.sin(2 * np.pi * 20 * np.arange(60 * RATE_HZ) / RATE_HZ), RATE_HZ)


def added_noise(robustness, seed=0, recording=SINE):
    return robustness.disturbed(recording, TIMES_S, seed).signal_mv - recording.signal_mv


def snr_db(noise):
    return 10 * np.log10(0.5 / noise[20 * RATE_HZ : 58 * RATE_HZ].var())


def peak_hz(noise):
    frequencies, power = signal.periodogram(noise, RATE_HZ)
    return frequencies[power.argmax()]


def recorded(folder, values):
    scale = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0]}
    wfdb.wrsamp("hum", 360, ["mV"], ["noise"], values[:, None], write_dir=str(folder), **scale)
    return Robustness(snr_db=6, noise="recorded", noise_record=str(folder / "hum"))


@pytest.mark.parametrize("noise", ["muscle", "mains"])
@pytest.mark.parametrize("wanted_db", [-6, 0, 24])
def test_generated_noise_has_the_asked_ratio(noise, wanted_db):
    robustness = Robustness(snr_db=wanted_db, noise=noise)
    assert snr_db(added_noise(robustness)) == pytest.approx(wanted_db, abs=0.15)


def test_mains_is_a_line_at_50_hz():
    assert peak_hz(added_noise(Robustness(snr_db=0, noise="mains"))) == pytest.approx(50)


def test_the_levels_of_a_sweep_scale_one_noise_and_a_seed_draws_another():
    loud, quiet = (added_noise(Robustness(snr_db=level)) for level in (0, 20))
    np.testing.assert_allclose(loud, 10 * quiet, atol=1e-9)
    assert abs(np.corrcoef(loud, added_noise(Robustness(snr_db=0), seed=1))[0, 1]) < 0.1


def test_an_offset_or_a_gap_changes_neither_the_noise_nor_the_gap():
    signal_mv = SINE.signal_mv + 5
    signal_mv[1000:2000] = np.nan
    noise = added_noise(Robustness(snr_db=10), recording=replace(SINE, signal_mv=signal_mv))
    assert np.isnan(noise).sum() == 1000
    np.testing.assert_allclose(noise[2000:], added_noise(Robustness(snr_db=10))[2000:], atol=1e-9)


def test_a_short_noise_record_is_resampled_and_looped_without_a_step(tmp_path):
    robustness = recorded(tmp_path, 3 + np.cos(2 * np.pi * 7 * np.arange(3600) / 360))
    noise = added_noise(robustness)
    assert snr_db(noise) == pytest.approx(6, abs=0.15)
    assert peak_hz(noise) == pytest.approx(7, abs=0.05)
    assert np.abs(np.diff(noise)).max() < 1.1 * np.abs(noise).max() * 2 * np.pi * 7 / RATE_HZ


def test_the_fingerprint_follows_the_noise_file(tmp_path):
    before = recorded(tmp_path, np.sin(np.arange(999))).noise_fingerprint()
    assert recorded(tmp_path, np.cos(np.arange(999))).noise_fingerprint() != before


@pytest.mark.parametrize("name", ["bw", "em", "ma.hea"])
def test_the_noise_stress_records_are_read(shared, name):
    path = str(shared / "data" / "nstdb" / name)
    noise = added_noise(Robustness(snr_db=12, noise="recorded", noise_record=path))
    assert snr_db(noise) == pytest.approx(12, abs=0.2)


def test_missing_or_flat_noise_is_an_error(tmp_path):
    with pytest.raises(DataError, match=r"no .*absent\.hea"):
        added_noise(Robustness(snr_db=0, noise="recorded", noise_record=str(tmp_path / "absent")))
    with pytest.raises(DataError, match="is flat"):
        added_noise(recorded(tmp_path, np.ones(999)))
    slow = replace(SINE, signal_mv=SINE.signal_mv[::10], rate_hz=50)  # mains aliases to a constant
    with pytest.raises(DataError, match="cannot be scaled"):
        added_noise(Robustness(snr_db=0, noise="mains"), recording=slow)


@pytest.mark.parametrize(
    "settings",
    [
        {"noise": "recorded"},
        {"noise_record": "ma"},
        {"noise": "pink"},
        {"snr_db": 1e4},
        {"jitter_ms": -1},
        {"jitter_ms": 2000},
        {"final_gain": 0},
    ],
)
def test_impossible_settings_are_refused_by_name(settings):
    with pytest.raises(ConfigError, match=f"robustness.{next(iter(settings))}"):
        Robustness(**checked(Robustness, settings, "robustness."))


def test_the_gain_moves_evenly_across_the_test_beats():
    level = replace(SINE, signal_mv=np.ones(60 * RATE_HZ))
    gain = Robustness(final_gain=0.5).disturbed(level, TIMES_S, 0).signal_mv
    assert gain[np.array([0, 20, 39, 58]) * RATE_HZ].tolist() == [1, 1, 0.75, 0.5]


def test_jitter_has_the_asked_spread():
    errors_s = Robustness(jitter_ms=4).alignment_errors_s("r", 5000, 0)
    assert (errors_s.mean(), errors_s.std()) == pytest.approx((0, 0.004), abs=2e-4)


@pytest.fixture(scope="module")
def clean():
    setup = build_setup(compose(["dataset.patients=1", "dataset.repeats=3"]))
    prepared = setup.prepare(setup.sense(setup.dataset.labelled("v01")))
    return setup, prepared, setup.beats(prepared)


@pytest.mark.parametrize("settings", [{"snr_db": 10}, {"jitter_ms": 3}, {"final_gain": 0.5}])
def test_a_disturbance_reaches_the_test_windows_only(clean, settings):
    setup, prepared, before = clean
    after = replace(setup, robustness=Robustness(**settings)).beats(prepared)
    assert (after.test.windows != before.test.windows).any(axis=1).mean() > 0.7
    np.testing.assert_array_equal(after.test.times_s, before.test.times_s)
    np.testing.assert_array_equal(after.fit.windows, before.fit.windows)
    np.testing.assert_array_equal(after.confirmation.windows, before.confirmation.windows)
    np.testing.assert_array_equal(setup.beats(prepared).test.windows, before.test.windows)
