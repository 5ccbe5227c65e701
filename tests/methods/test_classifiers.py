import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.metrics import roc_auc_score

import egmbench as eb
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.methods.classifiers.roc import resampling_weights, roc, weighted_roc
from egmbench.methods.classifiers.svm import wendland
from support_beats import two_shapes

CLASSES = np.arange(24) % 3 == 0
tied_values = st.lists(st.integers(0, 6), min_size=24, max_size=24).map(np.array)


def distance_from_the_corner(values, threshold):
    return np.hypot((values[~CLASSES] > threshold).mean(), (values[CLASSES] <= threshold).mean())


@given(tied_values)
def test_the_roc_agrees_with_scikit_learn_and_a_plain_search(values):
    (auc,), (threshold,) = roc(values[:, None], CLASSES)
    assert auc == pytest.approx(roc_auc_score(CLASSES, values))
    nearest = min(distance_from_the_corner(values, each) for each in range(-1, 7))
    assert distance_from_the_corner(values, threshold) == pytest.approx(nearest)


@given(tied_values)
def test_weights_stand_for_resampled_beats(values):
    weights = resampling_weights(CLASSES, 4, np.random.default_rng(0))
    aucs, thresholds = weighted_roc(values[:, None], CLASSES, weights)
    for resample, repeats in enumerate(weights.T.astype(int)):
        expected = roc(values.repeat(repeats)[:, None], CLASSES.repeat(repeats))
        assert (aucs[0, resample], thresholds[0, resample]) == pytest.approx(np.ravel(expected))


def test_the_threshold_flips_its_side_and_gives_a_tie_to_the_last_column():
    features = [[9, 9, 1], [8, 8, 3], [1, 1, 2], [2, 2, 4]]
    fitted = eb.Threshold().fit(features, [0, 0, 1, 1])
    learned = fitted.learned()
    assert (learned["column"], learned["threshold"], learned["abnormal_side"]) == (1, 5, "below")
    assert fitted.predict([[0, 4.9, 0], [0, 5.1, 0]]).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("selection", "later_classes", "column", "rule"),
    [
        ("confirmation", [0, 1], 0, "confirmation"),
        ("confirmation", [0, 0], 1, "auc"),
        ("auc", [0, 1], 1, "auc"),
    ],
)
def test_the_two_selection_rules(selection, later_classes, column, rule):
    later = ([[0, 9], [9, 0]], later_classes)
    learned = eb.Threshold(selection).fit([[0, 0], [9, 9]], [0, 1], later).learned()
    assert (learned["column"], learned["selected_by"]) == (column, rule)


@pytest.mark.parametrize("dimensions", [8, 256])
@pytest.mark.parametrize("spread", [0.02, 0.2, 1])
def test_the_wendland_gram_matrix_is_positive_definite(dimensions, spread):
    points = np.random.default_rng(0).normal(0, spread / np.sqrt(dimensions), (400, dimensions))
    assert np.linalg.eigvalsh(wendland(cdist(points, points), dimensions)).min() > 0


def test_beats_outside_the_support_are_counted_and_decided_by_the_bias():
    features, classes = two_shapes(8)
    svm = eb.WendlandSvm().fit(features, classes)
    far = features[:3] + 1e6
    assert svm.diagnose(np.vstack([features, far])) == {"outside_support": 3}
    assert svm.decision_function(far) == pytest.approx(svm.bias_)


def test_an_svm_that_runs_out_of_iterations_says_so():
    features, classes = two_shapes(8, noise=500)
    assert not eb.GaussianSvm(max_iterations=2).fit(features, classes).learned()["converged"]


@pytest.mark.parametrize("optimiser", ["lbfgs", "backpropagation"])
def test_the_network_says_whether_it_converged(optimiser):
    features, classes = two_shapes(6)
    network = eb.FeedForwardNetwork(optimiser=optimiser, random_state=0)
    assert network.fit(features, classes).learned()["converged"]
    errors = network.decision_function(features) + 0.5 - classes
    assert np.mean(errors**2) == pytest.approx(network.learned()["training_error"])
    assert not network.fit(np.ones_like(features), classes).learned()["converged"]


@pytest.mark.parametrize("classifier", [eb.FeedForwardNetwork(random_state=0), eb.WendlandSvm()])
def test_a_rare_class_weighs_as_much_as_a_common_one(classifier):
    rng = np.random.default_rng(0)
    classes = np.arange(1050) < 50
    classifier.fit(rng.normal(1.5 * classes)[:, None], classes)
    assert classifier.predict(rng.normal(1.5, 1, (2000, 1))).mean() > 0.6


@pytest.mark.slow
@pytest.mark.parametrize("dataset", ["synthetic_ventricular", "synthetic_atrial"])
def test_the_network_converges_for_every_separable_simulated_patient(dataset):
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    setup = build_setup(
        compose([f"dataset={dataset}", "dataset.patients=26", "method=packets_ffnn"])
    )
    separable = 0
    for record in setup.dataset.record_names():
        beats = setup.beats(setup.prepare(setup.sense(setup.dataset.labelled(record))))
        method = setup.fitted(beats)
        features = method.features_.transform(beats.fit.windows)
        plane = make_pipeline(StandardScaler(), SVC(kernel="linear", C=1e3))
        if plane.fit(features, beats.fit.abnormal).score(features, beats.fit.abnormal) == 1:
            separable += 1
            assert method.learned()["converged"], record
    assert separable >= 10
