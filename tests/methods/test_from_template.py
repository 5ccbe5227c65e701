"""A template match with a fixed threshold needs nothing but the patient's normal beats."""

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

import egmbench as eb
from egmbench.methods.c_program import method_files
from egmbench.methods.training import TrainingRecord
from support_beats import two_shapes

WINDOWS, CLASSES = two_shapes(32, 60)
TEMPLATE = WINDOWS[CLASSES == 0][:8]
MATCHES = [eb.CorrelationWaveform(2), eb.BinArea(1), eb.HaarMatch(), eb.FeaturePoints(1)]


@pytest.mark.parametrize("features", MATCHES, ids=repr)
def test_it_is_the_method_that_any_training_patients_would_give(features):
    method = eb.Method(features, eb.Threshold(nominal=0.8))
    own = method.from_template(TEMPLATE)
    assert not method.needs_training
    assert not hasattr(method, "features_")

    other = TrainingRecord(WINDOWS[-9:], WINDOWS, np.arange(len(WINDOWS)), CLASSES == 1)
    trained = method.fit_patients([other]).personalised(TEMPLATE)
    assert np.array_equal(own.decision_function(WINDOWS), trained.decision_function(WINDOWS))
    assert own.operations() == trained.operations()
    assert method_files(own) == method_files(trained)
    expected = trained.learned()
    del expected["column_aucs"]
    np.testing.assert_equal(own.learned(), expected)


@pytest.mark.parametrize(
    "method",
    [
        eb.Method(eb.CorrelationWaveform(), eb.Threshold()),
        eb.Method(eb.CorrelationWaveform(), LogisticRegression()),
        eb.Method(eb.ImplantMatch(), eb.Threshold(nominal=0.0)),
    ],
    ids=repr,
)
def test_any_other_method_is_refused(method):
    assert method.needs_training
    with pytest.raises(eb.EgmbenchError, match="needs abnormal beats"):
        method.from_template(TEMPLATE)
