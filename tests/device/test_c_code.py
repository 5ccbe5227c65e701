"""Each part's C computes what its Python does, and no 16-bit input is undefined behaviour."""

import numpy as np
import pytest

import egmbench as eb
from egmbench.experiment.config.composer import Composer
from egmbench.methods.c_program import full_scale_windows, method_files, steady
from egmbench.methods.features.haar import HaarMatch
from egmbench.methods.features.landmarks import FeaturePoints
from egmbench.methods.features.sparse import SparseTemplate
from support_beats import pairs_of, setup_of_pair, two_shapes
from support_c import on_host

COMPOSER = Composer()


class EveryColumn(eb.Threshold):
    def columns_used(self):
        return None


def awkward_windows(samples, seed=2):
    """Beats of both classes, their blends and mirror images, then the ends of the 16-bit range."""
    rng = np.random.default_rng(seed)
    beats, _ = two_shapes(samples, 200, seed)
    share = rng.uniform(size=(100, 1))
    blends = np.rint(share * beats[::2] + (1 - share) * beats[1::2])
    rails = rng.choice([-(2**15), 2**15 - 1], (50, samples))
    worst_for_template = np.where(beats[:2] > beats[:2].mean(), 2**15 - 1, -(2**15))
    extremes = [full_scale_windows(samples, 16), rails, worst_for_template, -1 - worst_for_template]
    return np.concatenate([beats[:20], blends, -blends[:20], *extremes])


@pytest.mark.parametrize(
    ("features", "samples", "tolerance"),
    [
        (eb.RawSamples(), 20, 0),
        (eb.LiftingLineWavelet(include_smooth=True), 32, 0),
        (eb.LiftingLineWavelet(right_edge="haar"), 13, 0),
        (eb.LiftingLineWavelet(right_edge="kaplan"), 45, 0),
        (SparseTemplate(), 32, 0),
        (SparseTemplate(points=300), 300, 0),
        (eb.CorrelationWaveform(max_shift=5, squared=True), 91, 2e-4),
        (eb.CorrelationWaveform(), 48, 1e-3),
        (eb.BinArea(max_shift=3), 55, 1e-4),
        (eb.BinArea(bin_samples=1), 512, 2e-3),
        (FeaturePoints(max_shift=1), 50, 2e-4),
        (HaarMatch(max_shift=1), 50, 3e-4),
        (HaarMatch(coefficients=44), 45, 3e-4),
        (eb.KarhunenLoeve(squared=True), 12, 2e-4),
        (eb.KarhunenLoeve(system="none"), 12, 1e-4),
        (eb.KarhunenLoeve(system="all", output="components"), 12, 2e-4),
        (eb.WaveletPackets(), 256, 1e-3),
        (eb.WaveletPackets(eb.FixedAngles(), bands=("QQ", "PQ", "P"), p=2), 30, 1e-4),
        (eb.OctaveWavelet(eb.GridSearch(steps=7)), 100, 1e-4),
    ],
    ids=lambda value: type(value).__name__ if isinstance(value, eb.Features) else None,
)
def test_the_features_equal_pythons(features, samples, tolerance, tmp_path):
    method = eb.Method(features, EveryColumn(resamples=0)).fit(*two_shapes(samples))
    windows = awkward_windows(samples)
    expected = method.features_.transform(windows)
    unit = method.features_.c_code(range(expected.shape[1])).unit

    found, _ = on_host(method, windows, tmp_path)

    errors = np.abs(found * unit - expected) / np.abs(expected).max(axis=1, keepdims=True).clip(1)
    if isinstance(features, eb.WaveletPackets):  # shares of bands that are empty mean nothing
        errors = errors[(windows[:, 4:] != windows[:, :-4]).any(axis=1)]
    assert errors.max() <= tolerance


@pytest.mark.parametrize(
    ("features", "classifier"), pairs_of(*map(COMPOSER.options, ("features", "classifier")), 3)
)
def test_a_pair_of_parts_decides_as_python_does(features, classifier, tmp_path):
    method = setup_of_pair(features, classifier).method.seeded(0).fit(*two_shapes(32))
    windows = awkward_windows(32)
    expected = method.predict(windows)

    _, decisions = on_host(method, windows, tmp_path)

    assert set(expected) == {0, 1}
    # Rounding decides a blend on the boundary, and the shares of empty bands.
    differing = decisions != expected
    assert differing.mean() < 0.02
    assert not differing.any() or not steady(method, windows[differing]).any()


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("abnormal_value", [3, 4])
def test_a_value_on_the_threshold_is_decided_as_in_python(side, abnormal_value, tmp_path):
    method = eb.Method(eb.RawSamples(), eb.Threshold()).fit([[0], [side * abnormal_value]], [0, 1])
    windows = np.arange(-5, 6)[:, None]
    assert np.array_equal(on_host(method, windows, tmp_path)[1], method.predict(windows))


@pytest.mark.parametrize(
    "features", [eb.CorrelationWaveform(), eb.BinArea(), HaarMatch(), SparseTemplate()], ids=repr
)
def test_a_method_fitted_to_a_flat_line_still_builds(features, tmp_path):
    method = eb.Method(features, eb.Threshold()).fit(np.zeros((4, 32)), [0, 1, 0, 1])
    windows = awkward_windows(32)
    assert np.array_equal(on_host(method, windows, tmp_path)[1], method.predict(windows))


class AboveAHalf(eb.FeedForwardNetwork):
    """Its C takes the features for floats, and never looks at their unit."""

    def learn(self, features, abnormal):
        self.cut_ = 0.5

    def decide(self, features):
        return features[:, 0] - self.cut_

    def c_code(self, features):
        return "static int decide(const float *features) { return features[0] > 0.5f; }"


class Mean(eb.Features):
    def extract(self, windows):
        return windows.mean(axis=1, keepdims=True)

    def c_code(self, columns):
        source = """
            static void extract(const int16_t *window, feature_t *features)
            {
                features[0] = 0.0f;
                for (int i = 0; i < EGM_WINDOW_SAMPLES; i++) {
                    features[0] += window[i] / (float)EGM_WINDOW_SAMPLES;
                }
            }"""
        return eb.FeatureCode(source=source)


class Cauchy(eb.GaussianSvm):
    def kernel(self, r):
        return 1 / (1 + r**2)

    def kernel_code(self):
        return "static float kernel(float squared) { return 1.0f / (1.0f + squared); }"


@pytest.mark.parametrize(
    ("features", "classifier"),
    [
        (eb.KarhunenLoeve(output="correlation"), AboveAHalf()),
        (eb.LiftingLineWavelet(), Cauchy()),
        (Mean(), eb.Threshold()),
        (Mean(), eb.FeedForwardNetwork(random_state=0)),
        (Mean(), eb.WendlandSvm()),
    ],
    ids=lambda part: type(part).__name__,
)
def test_a_users_floating_point_c_works_with_the_integer_parts(features, classifier, tmp_path):
    method = eb.Method(features, classifier).fit(*two_shapes(16))
    windows = awkward_windows(16)
    expected = method.predict(windows)
    assert set(expected) == {0, 1}
    assert (on_host(method, windows, tmp_path)[1] != expected).sum() <= 1


def test_a_users_text_stays_inside_its_comment():
    method = eb.Method(eb.RawSamples(), eb.Threshold()).fit(*two_shapes(8))
    header = method_files(method, {"record": "a*/ b /* c\nd ??/"})["egm_method.h"]
    (line,) = (line for line in header.splitlines() if "record" in line)
    assert line.endswith("a_/ b /_ c d __/")
