"""What every part, and every pair of features and classifier, must do."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import egmbench as eb
from egmbench.experiment.config.build import build
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose_one
from support_beats import pairs_of, setup_of_pair, smaller, two_shapes

COMPOSER = Composer()
FEATURES, CLASSIFIERS = COMPOSER.options("features"), COMPOSER.options("classifier")
PARTS = [("features", name) for name in FEATURES] + [("classifier", name) for name in CLASSIFIERS]


def part_of(group, name):
    overrides = ["method=lwt_roc", f"{group}={name}", *smaller(name)]
    return build(compose_one(overrides, COMPOSER).settings[group])


@pytest.fixture(scope="module", params=PARTS, ids="=".join)
def part(request):
    return part_of(*request.param)


def output(part, windows):
    return (part.transform if isinstance(part, eb.Features) else part.decision_function)(windows)


@pytest.mark.parametrize(
    "check",
    ["no_attributes_set_in_init", "parameters_default_constructible", "get_params_invariance"],
)
def test_scikit_learns_conventions(part, check):
    getattr(estimator_checks, f"check_{check}")(type(part).__name__, part)


def test_an_unfitted_part_says_so(part):
    with pytest.raises(NotFittedError):
        output(clone(part), np.zeros((2, 32)))


def test_bad_beats_are_refused(part):
    windows, classes = two_shapes(32)
    with pytest.raises(ValueError, match="both classes"):
        clone(part).fit(windows, np.zeros_like(classes))
    fitted = clone(part).fit(windows, classes)
    with pytest.raises(ValueError, match="expecting 32"):
        output(fitted, windows[:, :16])
    with pytest.raises(ValueError, match="NaN"):
        output(fitted, windows * np.nan)


@pytest.mark.parametrize(("features", "classifier"), pairs_of(FEATURES, CLASSIFIERS))
def test_every_pair_runs(features, classifier):
    setup = setup_of_pair(features, classifier)
    samples = setup.frontend.samples + 2 * setup.method.margin
    (windows, classes), (later, later_classes) = two_shapes(samples), two_shapes(samples, seed=1)
    untouched = windows.copy()

    method = setup.method.seeded(0).fit(windows, classes)
    scores = method.decision_function(later)

    assert method.score(later, later_classes) >= 0.9
    assert np.array_equal(method.predict(later), scores > 0)
    assert np.array_equal(windows, untouched)
    assert method.operations().total > 0
    # No beat's score depends on the others tested with it, or at most on the earlier ones.
    some = slice(0 if method.follows_beats else 7, 8)
    assert method.decision_function(later[some]) == pytest.approx(scores[some])
    for same in (setup.method.seeded(0).fit(windows, classes), pickle.loads(pickle.dumps(method))):
        assert np.array_equal(same.decision_function(later), scores)
    extremes = np.array([[0], [-(2**15)], [2**15 - 1]], dtype=np.int16).repeat(samples, axis=1)
    assert np.isfinite(method.decision_function(extremes)).all()
    flat = setup.method.seeded(0).fit(np.zeros_like(windows), classes)
    assert np.isfinite(flat.decision_function(later)).all()


def test_the_parts_work_in_scikit_learns_own_pipeline():
    windows, classes = two_shapes(32)
    pipeline = make_pipeline(eb.LiftingLineWavelet(), eb.WendlandSvm()).fit(windows, classes)
    assert pipeline.score(*two_shapes(32, seed=1)) == 1


def test_an_impossible_value_is_refused_from_python_too():
    with pytest.raises(ValueError, match=r"BinArea\.bin_samples=0 is not possible"):
        eb.BinArea(bin_samples=0).fit(*two_shapes(32))
