import numpy as np
import pytest

import egmbench as eb
from egmbench.errors import IneligibleRecord
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.methods.features.sparse import SparseTemplate
from support_beats import two_shapes
from support_counting import count, total


@pytest.fixture(scope="module")
def method():
    return eb.make_method(method="sparse_template").fit(*two_shapes(32))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_count_is_all_that_a_beat_takes(method, sign):
    features, window = method.features_, sign * two_shapes(32, seed=1)[0][0]

    def decide(x):
        peak = x[features.peak_]
        rule, size = features.inverted_ if peak < 0 else features.upright_, abs(peak)
        scaled = [x[at] << 7 for at in rule.samples]
        to_normal, to_abnormal = (
            total(abs(value - size * t) for value, t in zip(scaled, template, strict=True))
            for template in (rule.normal, rule.abnormal)
        )
        match = (to_abnormal >> 6) * rule.balance - to_normal
        return match.value, match < 0

    (match, abnormal), operations = count(decide, window.astype(int))
    assert match == features.transform([window]).item()
    assert abnormal == method.predict([window]).item()
    assert operations == method.operations()
    assert operations.total <= 100


@pytest.mark.parametrize("gain", [0.25, 4])
def test_a_change_of_gain_changes_no_decision(method, gain):
    windows, classes = two_shapes(32, seed=1)
    assert method.score(np.rint(gain * windows), classes) == 1


def test_it_finds_the_samples_where_the_classes_differ():
    rng = np.random.default_rng(0)
    classes = np.arange(60) % 2
    windows = rng.normal(0, 4, (60, 32)) + 400 * np.exp(-(((np.arange(32) - 15) / 2) ** 2))
    windows[classes == 1, 22:28] += 80
    rule = SparseTemplate(points=2).fit(windows, classes).upright_
    assert set(rule.samples) < set(range(22, 28))


def test_a_normal_beat_aligned_on_its_other_lobe_stays_normal():
    rng = np.random.default_rng(0)

    def beats(*lobes):
        shape = sum(
            size * np.exp(-(((np.arange(32) - at) / wide) ** 2)) for size, at, wide in lobes
        )
        return np.rint(shape + rng.normal(0, 4, (8, 32)))

    normal, abnormal = beats((300, 15, 2), (-270, 20, 2)), beats((-400, 15, 5))
    method = eb.make_method(method="sparse_template").fit([*normal, *abnormal], [0] * 8 + [1] * 8)

    assert not method.predict(beats((270, 10, 2), (-300, 15, 2))).any()
    assert method.predict(beats((-400, 15, 5))).all()


def test_more_points_than_samples_are_refused():
    with pytest.raises(eb.EgmbenchError, match=r"features\.points=33 exceeds"):
        eb.make_method("method=sparse_template", "features.points=33")


@pytest.mark.slow
@pytest.mark.parametrize(("protocol", "least"), [("thirds", 0.975), ("few_shot", 0.945)])
def test_its_accuracy_on_mitdb(shared, protocol, least):
    data = ["dataset=mitdb", f"dataset.root={shared / 'data' / 'mitdb'}"]
    setup = build_setup(compose([*data, "method=sparse_template", f"protocol={protocol}"]))
    accuracies = []
    for record in setup.dataset.record_names():
        try:
            prepared = setup.prepare(setup.sense(setup.dataset.labelled(record)))
        except IneligibleRecord:
            continue
        accuracies.append(setup.evaluate(prepared.sensed).metrics["balanced_accuracy"])
    assert len(accuracies) >= 20
    assert np.mean(accuracies) >= least
