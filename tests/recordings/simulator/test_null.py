"""At separation 0, a beat's window holds no trace of its class."""

from functools import cache
from statistics import fmean

import pytest

from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose_one
from egmbench.experiment.config.controls import controls_of
from support_beats import fitted_presets

COMPOSER = Composer()
CHAMBERS = pytest.mark.parametrize("chamber", ["atrial", "ventricular"])
RAW_SVM = "method=wavelet_svm features=raw classifier=svm_gaussian"
# One round of the rhythms to fit on, which leaves five to measure chance closely.
NULL = "dataset.separation=0 protocol=by_class protocol.shots=36"


def configured(chamber, overrides):
    return compose_one(f"dataset=synthetic_{chamber} {NULL} {overrides}".split(), COMPOSER)


@cache
def recordings(dataset):
    return [dataset.labelled(name) for name in dataset.record_names()[:2]]


def score(configuration):
    setup = build_setup(configuration)
    results = (setup.evaluate(setup.sense(each)) for each in recordings(setup.dataset))
    return fmean(result.metrics["balanced_accuracy"] for result in results)


@pytest.mark.slow
@CHAMBERS
@pytest.mark.parametrize(
    "method", [RAW_SVM, *(f"method={name} search=fixed" for name in fitted_presets(COMPOSER))]
)
def test_no_method_finds_anything(chamber, method):
    assert score(configured(chamber, method)) <= 0.56


@CHAMBERS
def test_no_control_finds_anything(chamber):
    assert max(map(score, controls_of([configured(chamber, "")]))) <= 0.56


def test_rhythms_at_different_rates_do_leave_a_trace():
    assert score(configured("ventricular", f"{RAW_SVM} dataset.rhythms=[sinus,vt]")) > 0.9


def test_slow_fibrillation_leaves_none():
    task = "dataset.rhythms=[fast_sinus,slow_vf] dataset.abnormal=[vf]"
    assert score(configured("ventricular", f"{RAW_SVM} {task}")) <= 0.56
