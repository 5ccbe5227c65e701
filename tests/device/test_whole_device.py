"""The exported device, fed one sample at a time, does what the replay in Python does."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import egmbench as eb
from egmbench.evaluation.cohort import fit_folds
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import SENSE, Lead
from egmbench.therapy import rules
from egmbench.therapy.defibrillator import Defibrillator, Step
from support_c import build_and_run

pytest.importorskip("unicorn", reason="needs the device extra")

LEAN = ("detector=lean", "dataset.records=[e01,e03]", "protocol.sensitivity=null")


@cache
def fitted(*overrides):
    setup = build_evaluation(compose([*LEAN, "core=cortex_m0plus", *overrides], None, "replay"))
    return setup, fit_folds(setup, ["e01", "e03"])["e01"], setup.dataset.labelled("e01")


def in_c(setup, fits, recording):
    record = setup.sense(recording)
    return setup.as_c(record, fits, setup.readings(record, fits))


def compared(setup, fits, recording):
    """The steps of the replay, and the metrics of the C."""
    device = in_c(setup, fits, recording)
    return device.steps, device.metrics(setup.core)


def programmed(setup, rule=None, **therapy):
    device = Defibrillator(replace(setup.device.therapy, **therapy), rule or setup.device.rule)
    return replace(setup, device=device)


@pytest.mark.parametrize(
    "therapy",
    [{}, {"needed": 3, "of": 5, "vt_bpm": 125}, {"needed": 30, "of": 40, "matches_needed": 8}],
)
def test_every_beat_and_step_is_the_replay_s(therapy):
    setup, fold, recording = fitted("method=implant")
    setup = programmed(setup, **therapy)
    steps, metrics = compared(setup, fold, recording)
    assert {Step.TREAT_VT, Step.END} <= set(steps)
    assert therapy or Step.WITHHOLD in steps
    assert metrics["device_agreement"] == 1


@pytest.mark.parametrize(
    ("rule", "therapy"),
    [
        (rules.NeverWithhold(), {}),
        (rules.GradualOnset(onset_share=0.5, onset_intervals=3), {}),
        (rules.IrregularIntervals(stability_ms=12, stability_intervals=1), {"timeout_s": 2.4}),
        (rules.OnsetStability(), {"vt_bpm": 125}),
        (rules.TwoOfThree(stability_ms=8), {}),
        (rules.NormalShape(matches_needed=2, matches_of=20), {"timeout_s": 5}),
        (rules.CombinedRule(rules=[rules.TwoOfThree(), rules.NormalShape()], needed="all"), {}),
    ],
    ids=lambda each: type(each).__name__,
)
def test_every_built_in_rule_has_c_that_agrees(rule, therapy, tmp_path):
    setup, fits, recording = fitted("method=implant")
    device = in_c(programmed(setup, rule, **therapy), fits, recording)
    assert Step.TREAT_VT in device.steps
    assert (Step.WITHHOLD in device.steps) != isinstance(rule, rules.NeverWithhold)
    assert device.metrics(setup.core)["device_agreement"] == 1
    for name, text in (device.unit.files() | device.self_test_files()).items():
        (tmp_path / name).write_text(text)
    assert build_and_run(tmp_path, ["egm_device.c", "egm_selftest.c"]).stdout.startswith(b"PASS")


def test_gaps_and_a_lead_of_its_own_for_sensing_change_nothing_of_that():
    setup, fold, recording = fitted("method=implant")
    signal_mv = recording.signal_mv.copy()
    for start_s in (7.3, 200.1, 431.7):  # the first falls among the template beats
        signal_mv[round(start_s * recording.rate_hz) :][:700] = np.nan
    troubled = replace(
        recording, signal_mv=signal_mv, other_leads={SENSE: Lead("tip", 3 - 0.5 * signal_mv)}
    )
    steps, metrics = compared(setup, fold, troubled)
    assert Step.TREAT_VT in steps
    assert metrics["device_agreement"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sparse_match", "haar_match"])
def test_so_does_a_method_that_sees_every_beat_or_cannot_learn_in_c(method):
    steps, metrics = compared(*fitted(f"method={method}", "frontend=lean"))
    assert Step.TREAT_VT in steps
    assert metrics["device_agreement"] == 1


def test_the_check_notices_a_device_that_decides_otherwise():
    setup, fold, recording = fitted("method=implant")
    steps = in_c(setup, fold, recording).steps
    other = in_c(programmed(setup, needed=11), fold, recording)
    metrics = replace(other, steps=steps).metrics(setup.core)
    assert metrics["device_agreement"] < 1
    assert metrics["device_therapies_alike"] < metrics["device_therapies"]


def test_the_export_is_one_unit_whose_self_test_passes(tmp_path):
    settings = {"method": "implant", "therapy": "two_zone", "record": "e01", "n_jobs": 1}
    done = eb.export(*LEAN, **settings, output_dir=tmp_path)
    assert [file.name for file in done.files] == ["egm_device.c", "egm_device.h", "egm_selftest.c"]
    ran = build_and_run(done.folder, ["egm_device.c", "egm_selftest.c"])
    assert ran.stdout.startswith(b"PASS")


@pytest.mark.slow
def test_on_a_real_record_it_agrees_within_10_000_instructions_a_second(shared):
    data = ("dataset=vfdb", f"dataset.root={shared}/data/vfdb", "dataset.records=[420,422]")
    overrides = [*data, "method=implant", "detector=lean", "core=cortex_m0plus"]
    setup = build_evaluation(compose(overrides, None, "replay"))
    record = setup.sense(setup.dataset.labelled("422"))
    metrics = setup.evaluate(record, fit_folds(setup, ["420", "422"])["422"]).metrics
    assert metrics["therapies"] > 0
    assert metrics["device_agreement"] == 1
    assert metrics["instructions_per_second"] < 10_000
