"""Nothing fitted or chosen sees a test beat."""

from dataclasses import replace

import numpy as np
import pytest

from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose_one
from support_beats import fitted_presets, smaller

COMPOSER = Composer()
VARIANTS = [[f"method={name}", *smaller(name)] for name in fitted_presets(COMPOSER)]
VARIANTS.append(["method=lwt_roc", "classifier.selection=confirmation"])
VARIANTS.append(["method=lwt_roc", "protocol.sensitivity=1"])


def setup_of(*overrides):
    return build_setup(compose_one(overrides, COMPOSER))


@pytest.fixture(scope="module")
def recording():
    return setup_of().dataset.labelled("v01")


@pytest.fixture(scope="module")
def easy_recording():
    """A patient on whom even a fixed threshold has something to lose."""
    return setup_of().dataset.labelled("v03")


@pytest.mark.parametrize("protocol", ["thirds", "few_shot"])
@pytest.mark.parametrize("overrides", VARIANTS, ids=" ".join)
def test_changing_the_test_beats_changes_nothing_fitted(recording, overrides, protocol):
    setup = setup_of(*overrides, f"protocol={protocol}")
    prepared = setup.prepare(setup.sense(recording))
    first_test_s = prepared.events.times_s[prepared.split.test[0]]
    start = int(first_test_s * recording.rate_hz)
    signal, labels = recording.signal_mv.copy(), recording.beat_labels.copy()
    signal[start:] = np.random.default_rng(0).normal(0, 9, len(signal) - start)
    later = recording.beat_times_s >= first_test_s
    for old, new in (("sinus", "vt"), ("vt", "sinus")):
        labels[later & (recording.beat_labels == old)] = new
    changed = setup.prepare(setup.sense(replace(recording, signal_mv=signal, beat_labels=labels)))

    beats, changed_beats = setup.beats(prepared), setup.beats(changed)
    assert not np.array_equal(beats.test.windows, changed_beats.test.windows)
    before, after = (setup.fitted(each) for each in (beats, changed_beats))
    np.testing.assert_equal(after.learned(), before.learned())
    probe = before.inputs(beats.test)
    assert np.array_equal(after.decision_function(probe), before.decision_function(probe))


@pytest.mark.parametrize("overrides", VARIANTS, ids=" ".join)
def test_shuffled_labels_score_near_chance(easy_recording, overrides):
    setup = setup_of(*overrides)
    prepared = setup.sense(easy_recording)
    assert setup.evaluate(prepared).metrics["balanced_accuracy"] > 0.6
    scores = []
    for seed in range(3):
        shuffled = np.random.default_rng(seed).permutation(prepared.events.abnormal)
        mixed = replace(prepared, events=replace(prepared.events, abnormal=shuffled))
        scores.append(setup.evaluate(mixed).metrics["balanced_accuracy"])
    assert np.mean(scores) == pytest.approx(0.5, abs=0.1)
