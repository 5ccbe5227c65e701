"""A classifier that cannot move its own threshold."""

import pickle

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.svm import OneClassSVM

import egmbench as eb
from egmbench.methods.training import TrainingRecord
from support_beats import two_shapes

WINDOWS, CLASSES = two_shapes(16, 120)


def test_a_model_that_an_earlier_release_saved_keeps_its_moved_threshold():
    saved = eb.Method(eb.RawSamples(), LogisticRegression()).fit(WINDOWS, CLASSES)
    unmoved = saved.decision_function(WINDOWS)
    saved.raised_by_ = 1.5
    loaded = pickle.loads(pickle.dumps(saved))
    assert np.array_equal(loaded.decision_function(WINDOWS), unmoved + 1.5)
    assert loaded.operations() == saved.operations()


def test_a_novelty_detector_keeps_the_move_when_it_is_fitted_to_a_patient():
    abnormal = (CLASSES == 1) | (np.arange(120) % 10 == 0)  # some look normal
    template = WINDOWS[CLASSES == 0][:40]
    record = TrainingRecord(template, WINDOWS, np.arange(120), abnormal)
    fitted = eb.Method(eb.RawSamples(), OneClassSVM(nu=0.05)).fit_patients([record])
    before, after = (
        each.personalised(template) for each in (fitted, fitted.at_sensitivity(1, [record]))
    )
    assert after.predict(WINDOWS)[abnormal].all()
    assert not before.predict(WINDOWS)[abnormal].all()
