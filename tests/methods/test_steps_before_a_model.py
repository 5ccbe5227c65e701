"""Scalers and projections in front of a scikit-learn model."""

import pytest
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

import egmbench as eb
from support_beats import two_shapes
from support_c import on_host


@pytest.mark.parametrize("beats", [256, 300, 478])
def test_boosting_that_cuts_at_a_beats_own_value_has_a_cost_and_c(beats, tmp_path):
    model = make_pipeline(PCA(4), HistGradientBoostingClassifier(max_iter=15, random_state=0))
    method = eb.Method(eb.RawSamples(), model).fit(*two_shapes(48, beats, noise=1500))
    assert "not_converted" not in method.learned()
    later = two_shapes(48, 400, seed=1, noise=1500)[0]
    assert (on_host(method, later, tmp_path)[1] == method.predict(later)).mean() >= 0.99


def test_a_scaler_that_clips_is_refused_by_that_setting():
    method = eb.Method(MinMaxScaler(clip=True), LogisticRegression()).fit(*two_shapes(16, 60))
    assert "clip=True" in method.learned()["not_converted"]
