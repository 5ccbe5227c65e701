"""The streaming C finds Python's beats and cuts Python's windows, and no input overflows it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import egmbench as eb
from egmbench.evaluation.beats.streaming import adc_counts
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.filters import BandPass
from support import SMALL
from support_c import build_and_run

# Prints the time and the window of every beat.
PROBE = """
#include <stdio.h>
#include "egm_chain.c"

static int pushed;

int egm_classify(const int16_t *window)
{
    printf("%d", pushed - EGM_LATENCY_SAMPLES);
    for (int i = 0; i < EGM_WINDOW_SAMPLES; i++) {
        printf(" %d", window[i]);
    }
    return printf("\\n") < 0;
}

int main(void)
{
    for (int16_t sample; fread(&sample, sizeof sample, 1, stdin); pushed++) {
        if (!pushed) {
            egm_chain_start(sample);
        }
        egm_chain_push(sample);
    }
    return 0;
}
"""


@pytest.fixture(scope="module")
def setup():
    return build_setup(compose(SMALL))


@pytest.fixture(scope="module")
def troubled(setup):
    """Beats; then with spikes, with noise, absent, and a fifth of their size."""
    recording = setup.dataset.labelled("v01")
    at_s = np.arange(40 * recording.rate_hz) / recording.rate_hz
    x = recording.signal_mv[: len(at_s)].copy()
    noise = np.random.default_rng(0).normal(0, 0.04 * np.ptp(x), len(x))
    x[np.flatnonzero((at_s > 10) & (at_s < 16))[::1555]] += 6
    x += noise * ((at_s > 16) & (at_s < 22))
    x *= np.select([at_s < 24, at_s < 28], [1, 0], 0.2)
    return replace(recording, signal_mv=x)


def extremes(chain):
    """Beyond the ADC's range: what best fills the filter, noise, and square waves of every rate."""
    at = np.arange(round(chain.frontend.rate_hz))
    response = chain.band_pass.filtered(np.eye(1, 4 * len(at))[0])
    waves = [signal.square(np.pi * (at + 0.5) / half) for half in np.geomspace(1, len(at) / 4, 24)]
    noise = np.random.default_rng(0).choice([-1, 1], len(at))
    return (2**15 - 1) * np.concatenate([np.sign(response[::-1]), noise, *waves])


def streamed(chain, counts, folder):
    header = f"#include <stdint.h>\n#define EGM_WINDOW_SAMPLES {chain.window_samples}\n"
    header += "int egm_classify(const int16_t *window);\n"
    for name, text in {**chain.files(), "egm_method.h": header, "probe.c": PROBE}.items():
        (folder / name).write_text(text)
    done = build_and_run(folder, ["probe.c"], counts.astype(np.int16).tobytes())
    assert done.returncode == 0, done.stderr.decode()
    table = np.loadtxt(done.stdout.decode().splitlines(), ndmin=2)
    return table[:, 0] / chain.frontend.rate_hz, table[:, 1:]


@pytest.mark.parametrize(
    ("frontend", "detector"),
    [
        ({}, {}),
        (
            {"rate_hz": 120, "low_hz": 10, "filter_order": 4, "samples": 12, "anchor": "crossing"},
            {},
        ),
        ({"rate_hz": 2000, "samples": 1500, "filter_order": 1, "bits": 16}, {"noise_factor": 0}),
        ({"rate_hz": 512, "filter_order": 3, "bits": 10}, {"align_ms": 0, "spike_ms": 0}),
        ({"low_hz": 40, "high_hz": 80, "filter_order": 3}, {"low_hz": 30, "high_hz": 200}),
    ],
    ids=["default", "slow", "windows that overlap", "bare detector", "narrow"],
)
def test_the_c_streams_as_python_does(frontend, detector, setup, troubled, tmp_path):
    aligned = replace(setup.frontend, **frontend).aligned_to(troubled, troubled.beat_times_s[2:9])
    chain = Chain(aligned, replace(setup.detector, **detector), 2, 360, longest_interval_ms=2000)
    counts = adc_counts(chain.frontend, troubled.signal_mv, troubled.rate_hz) + 20
    times_s, windows = chain.sensed(counts)
    settled = times_s < 39

    found_s, found = streamed(chain, np.concatenate([counts, extremes(chain)]), tmp_path)

    kept = found_s < 39
    assert settled.sum() > 30
    assert found_s[kept] == pytest.approx(times_s[settled], abs=1.01 / chain.frontend.rate_hz)
    # Rounding may move the peak of a beat to the next sample.
    errors = np.abs(found[kept] - windows[settled])
    assert np.mean(errors[:, :-1].max(axis=1) <= 1 + 0.002 * np.abs(windows[:, :-1]).max()) > 0.9
    assert np.mean(errors[:, -1] <= 1) > 0.9
    assert windows[settled, -1].max() == 2000


@pytest.mark.parametrize(
    ("overrides", "exact_windows"),
    [
        (["frontend=lean"], True),
        (
            ["frontend=lean", "frontend.rate_hz=750", "frontend.bits=16", "frontend.samples=300"],
            True,
        ),
        (["frontend=lean", "frontend.anchor=crossing", "detector.noise_factor=0"], True),
        (["frontend=lwt_roc"], False),
    ],
)
def test_the_lean_c_is_exact(overrides, exact_windows, troubled, tmp_path):
    lean = build_setup(compose([*SMALL, "detector=lean", *overrides]))
    frontend = lean.frontend.aligned_to(troubled, troubled.beat_times_s[2:9])
    chain = Chain(frontend, lean.detector, 1, troubled.rate_hz, longest_interval_ms=2000)
    counts = adc_counts(frontend, troubled.signal_mv, troubled.rate_hz) + 20
    counts = np.concatenate([counts, extremes(chain), np.zeros(chain.latency)]).astype(np.int16)

    found_s, found = streamed(chain, counts, tmp_path)

    times_s, windows = (each[: len(found_s)] for each in chain.sensed(counts))
    assert len(found_s) > 60
    assert np.array_equal(found_s, times_s)
    assert np.array_equal(found[times_s > 1], windows[times_s > 1]) == exact_windows


@pytest.mark.parametrize(
    ("order", "band_hz", "recorded_hz", "rate_hz"),
    [
        (2, (1, 100), 360, 250),
        (2, (2, 100), 360, 1000),
        (4, (10, 50), 1000, 120),
        (2, (0.5, 450), 1000, 1000),
    ],
)
def test_the_band_pass_is_the_one_that_was_fitted_behind(order, band_hz, recorded_hz, rate_hz):
    at_hz = np.linspace(0, 0.45 * min(recorded_hz, rate_hz), 500)
    sections = signal.butter(order, band_hz, "bandpass", fs=recorded_hz, output="sos")
    wanted = signal.freqz_sos(sections, at_hz, fs=recorded_hz)[1]

    made = BandPass.like_butterworth(order, band_hz, recorded_hz, rate_hz)

    found = made.response(at_hz / rate_hz) * np.exp(2j * np.pi * at_hz / rate_hz * made.late)
    assert np.linalg.norm(found - wanted) < 0.05 * np.linalg.norm(wanted)


@pytest.mark.slow
def test_the_chain_decides_a_real_record_as_python_does(shared, tmp_path):
    pytest.importorskip("unicorn", reason="needs the device extra")
    mitdb = ("dataset=mitdb", f"dataset.root={shared / 'data/mitdb'}")
    settings = {"method": "sparse_template", "record": "119", "core": "cortex_m0plus"}
    figures = eb.export(*mitdb, **settings, output_dir=tmp_path).figures
    assert figures["chain_beats"] > 600
    assert figures["chain_agreement"] >= 0.995
    assert figures["chain_balanced_accuracy"] == pytest.approx(
        figures["balanced_accuracy"], abs=0.02
    )
    assert figures["heart_rate_bpm"] == pytest.approx(1987 / 1805.6 * 60, rel=0.01)
