"""A torch module is judged by what it outputs."""

import numpy as np
import pytest
import torch
from torch import nn
from torch.nn import functional as F

import egmbench as eb
from support_beats import two_shapes

WINDOWS, ABNORMAL = two_shapes(12, beats=40)


class Around(nn.Module):
    def __init__(self, inputs, before=lambda x: x, after=lambda y: y, outputs=1):
        super().__init__()
        self.before, self.layer, self.after = before, nn.Linear(inputs, outputs), after

    def forward(self, x):
        return self.after(self.layer(self.before(x)))


def fitted(**arguments):
    return eb.TorchClassifier(Around, arguments, steps=2, random_state=0).fit(WINDOWS, ABNORMAL)


@pytest.mark.parametrize(
    ("after", "outputs"),
    [
        (lambda y: y.sigmoid().clamp(1e-6, 1 - 1e-6), 1),
        (torch.special.expit, 1),
        (nn.Hardsigmoid(), 1),
        (nn.LogSigmoid(), 1),
        (lambda y: 100 / (1 + (-y).exp()), 1),
        (F.relu, 1),
        (lambda y: y.softmax(1).clamp(min=1e-6), 2),
        (lambda y: y.log_softmax(1)[:, 1], 2),
    ],
)
def test_an_output_that_is_no_logit_is_refused(after, outputs):
    with pytest.raises(eb.EgmbenchError, match="needs logits"):
        fitted(after=after, outputs=outputs)


@pytest.mark.parametrize(
    ("after", "outputs"),
    [(torch.tanh, 1), (lambda y: y.sigmoid() - 0.5, 1), (lambda y: y.log_softmax(1), 2)],
)
def test_an_output_that_can_cross_zero_is_taken(after, outputs):
    scores = fitted(after=after, outputs=outputs).decision_function([*WINDOWS, *-WINDOWS])
    assert scores.min() < 0 < scores.max()


def test_a_module_that_is_only_poorly_trained_is_taken():
    def biased(inputs):
        layer = nn.Linear(inputs, 1)
        nn.init.constant_(layer.bias, 50)
        return layer

    classifier = eb.TorchClassifier(biased, steps=1, random_state=0).fit(WINDOWS, ABNORMAL)
    assert np.all(classifier.predict(WINDOWS) == 1)


@pytest.mark.parametrize(
    ("before", "message"),
    [
        (nn.BatchNorm1d(12, track_running_stats=False), "other beats in its batch"),
        (lambda x: x / x.abs().max(), "other beats in its batch"),
        (lambda x: x - x.mean(dim=0), "other beats in its batch"),
        (lambda x: x.cumsum(dim=0), "other beats in its batch"),
        (lambda x: F.dropout(x, 0.02), "different scores"),
        (lambda x: x + 0.1 * torch.randn_like(x), "different scores"),
    ],
)
def test_a_score_that_rests_on_the_batch_or_on_chance_is_refused(before, message):
    with pytest.raises(eb.EgmbenchError, match=message):
        fitted(before=before)
