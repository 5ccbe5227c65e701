"""A plain torch module is trained, counted and written as C."""

import numpy as np
import pytest
import torch
from torch import nn
from torch.nn import functional as F

import egmbench as eb
from egmbench.methods.training import TrainingRecord
from support_beats import two_shapes
from support_c import on_host

WINDOWS, ABNORMAL = two_shapes(24, beats=160, noise=450)
LATER = two_shapes(24, beats=600, seed=1, noise=450)[0]
RAILS = np.array([[32767] * 24, [-32768] * 24, [32767, -32768] * 12])


def layered(inputs):
    return nn.Sequential(
        nn.Unflatten(1, (1, inputs)),
        *(nn.Conv1d(1, 4, 5, padding=2), nn.BatchNorm1d(4), nn.ReLU(inplace=True), nn.MaxPool1d(2)),
        *(nn.Conv1d(4, 6, 3, stride=2, bias=False), nn.ReLU(), nn.BatchNorm1d(6), nn.Dropout(0.2)),
        *(nn.AdaptiveAvgPool1d(2), nn.Flatten(), nn.Linear(12, 2)),
    )


class Functional(nn.Module):
    def __init__(self, inputs):
        super().__init__()
        self.first = nn.Conv1d(2, 4, 3, padding="same", dilation=2, groups=2)
        self.across, self.last = nn.Linear(4, 3), nn.Linear(3, 1)

    def forward(self, x):
        x = self.first((x * 2 - 0.1).view(len(x), 2, x.size(1) // 2))
        x = F.relu(F.max_pool1d(x, 3, stride=2, padding=1))
        x = F.dropout(F.avg_pool1d(x, 2, ceil_mode=True), 0.1, self.training)
        x = torch.tanh(self.across(x.permute(0, 2, 1))).mean(dim=1)
        return self.last(x.reshape(x.shape[0], -1)).squeeze(-1)


def dense(inputs, hidden=5):
    return nn.Sequential(nn.Linear(inputs, hidden), nn.ReLU(), nn.Linear(hidden, 1))


class Then(nn.Module):
    def __init__(self, inputs, step):
        super().__init__()
        self.first, self.last, self.step = nn.Linear(inputs, inputs), nn.Linear(inputs, 1), step

    def forward(self, x):
        return self.last(self.step(self.first(x), x))


def fitted(module, abnormal=ABNORMAL, **settings):
    classifier = eb.TorchClassifier(module, **{"steps": 40, "random_state": 0, **settings})
    return eb.Method(eb.RawSamples(), classifier).fit(WINDOWS, abnormal)


@pytest.mark.parametrize("module", [layered, Functional, dense])
def test_the_c_decides_as_torch_does_with_a_moved_threshold(module, tmp_path):
    own = fitted(module)
    method = own.at_sensitivity(0.97, [TrainingRecord.of(WINDOWS, ABNORMAL == 1)])
    called = on_host(method, [*LATER, *RAILS], tmp_path)[1][: len(LATER)]
    assert 0.05 < called.mean() < 0.95
    assert (called == method.predict(LATER)).mean() >= 0.99 > (called == own.predict(LATER)).mean()


def test_the_multiplications_are_those_of_the_layers():
    convolutions, norm, pooling = 24 * 4 * 5 + 5 * 6 * 12, 5 * 6, 12 * 3
    assert fitted(layered, steps=1).operations().multiply == convolutions + norm + pooling + 12
    assert fitted(dense, steps=1, arguments={"hidden": 3}).operations().multiply == 24 * 3 + 3


def test_the_seed_alone_decides_the_scores():
    state = torch.get_rng_state()
    first, other = (fitted(layered, steps=3, random_state=seed) for seed in (1, 2))
    assert torch.equal(state, torch.get_rng_state())
    torch.rand(1)
    again = fitted(layered, steps=3, random_state=1)
    assert np.array_equal(first.decision_function(LATER), again.decision_function(LATER))
    assert not np.allclose(first.decision_function(LATER), other.decision_function(LATER))


def test_a_rare_class_weighs_as_much_as_a_common_one():
    rng = np.random.default_rng(0)
    classes = np.arange(1050) < 50
    classifier = eb.TorchClassifier(dense, steps=150, random_state=0)
    classifier.fit(rng.normal(1.5 * classes)[:, None], classes)
    assert classifier.predict(rng.normal(1.5, 1, (2000, 1))).mean() > 0.6


@pytest.mark.parametrize(
    ("step", "named"),
    [
        (lambda y, x: F.gelu(y), "gelu"),
        (lambda y, x: y + x, "add on a second branch"),
        (lambda y, x: torch.stack([r if r[0] > 0 else -r for r in y]), "Then cannot be converted"),
    ],
)
def test_a_step_that_cannot_be_converted_is_named_and_still_scored(step, named):
    method = fitted(Then, steps=2, arguments={"step": step})
    assert np.isfinite(method.decision_function(LATER)).all()
    assert method.operations() is None
    assert named in method.learned()["not_converted"]


@pytest.mark.parametrize(
    ("module", "message"),
    [
        (lambda n: nn.Sequential(nn.Linear(n, 1), nn.Sigmoid(), nn.Flatten(0)), "needs logits"),
        (lambda n: nn.Linear(n, 3), "one logit or two"),
        (nn.Linear(24, 1), "needs the class"),
        ("no_such_file.Net", "Cannot import module=no_such_file.Net"),
    ],
)
def test_a_module_that_would_give_nonsense_is_refused(module, message):
    with pytest.raises(eb.EgmbenchError, match=message):
        fitted(module)
