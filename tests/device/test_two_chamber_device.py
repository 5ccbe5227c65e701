"""The exported device with further leads does what the replay in Python does, on whole records."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from egmbench.evaluation.cohort import fit_folds
from egmbench.evaluation.episodes.emulated import EmulatedChannel, EmulatedDevice
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import ATRIAL, SECOND, Lead
from egmbench.therapy import rules
from egmbench.therapy.defibrillator import Defibrillator, Step
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import VENTRICULAR
from egmbench.therapy.two_chambers import AtrialShape, DualChamber, RateBranch
from support_c import build_and_run

pytest.importorskip("unicorn", reason="needs the device extra")

LEAN = ("detector=lean", "method=implant", "core=cortex_m0plus", "dataset.patients=3")
DUAL = ("dataset=synthetic_dual", "rule=dual_chamber")


@cache
def fitted(*overrides):
    setup = build_evaluation(compose([*LEAN, *overrides], None, "replay"))
    names = setup.dataset.record_names()
    return setup, fit_folds(setup, names)[names[1]], setup.dataset.labelled(names[1])


def in_c(setup, fits, recording):
    record = setup.sense(recording)
    return setup.as_c(record, fits, setup.readings(record, fits))


def passes_self_test(device, folder):
    for name, text in (device.unit.files() | device.self_test_files()).items():
        (folder / name).write_text(text)
    return build_and_run(folder, ["egm_device.c", "egm_selftest.c"]).stdout.startswith(b"PASS")


@pytest.mark.parametrize(
    "rule",
    [
        DualChamber(),
        AtrialShape(atrial_matches_needed=7, margin_bpm=2.5),
        rules.CombinedRule(rules=[RateBranch(silence_s=0.25), rules.GradualOnset()]),
    ],
    ids=lambda each: type(each).__name__,
)
def test_every_beat_and_step_is_the_replay_s(rule, tmp_path):
    setup, fits, recording = fitted(*DUAL)
    device = in_c(replace(setup, device=Defibrillator(Therapy(), rule)), fits, recording)
    assert {Step.TREAT_VT, Step.WITHHOLD} <= set(device.steps)
    assert device.metrics(setup.core)["device_agreement"] == 1
    assert passes_self_test(device, tmp_path)


def test_an_atrial_channel_without_a_method_costs_less_and_none_costs_least(tmp_path):
    setup, fits, recording = fitted(*DUAL)
    costs = []
    for rule in ("shape", "rate_branch", "dual_chamber"):
        own = build_evaluation(compose([*LEAN, *DUAL[:1], f"rule={rule}"], None, "replay"))
        device = in_c(own, fits, recording)
        metrics = device.metrics(setup.core)
        assert metrics["device_agreement"] == 1
        assert passes_self_test(device, tmp_path)
        costs.append(metrics["instructions_per_second"])
    assert 1.5 * costs[0] < costs[1] < costs[2]


def test_gaps_in_either_lead_and_a_long_blanking_change_nothing_of_that():
    setup, fits, recording = fitted(*DUAL, "atrial.blanking_after_ms=150")
    ventricular_mv, atrial_mv = recording.signal_mv.copy(), recording.leads[ATRIAL].signal_mv.copy()
    ventricular_mv[7300:8000] = ventricular_mv[200_100:200_800] = np.nan
    atrial_mv[3000:3500] = atrial_mv[120_000:160_000] = np.nan
    troubled = replace(
        recording, signal_mv=ventricular_mv, other_leads={ATRIAL: Lead("RA", atrial_mv)}
    )
    device = in_c(setup, fits, troubled)
    assert not np.array_equal(device.steps, in_c(*fitted(*DUAL)).steps)
    assert device.metrics(setup.core)["device_agreement"] == 1


def test_rates_that_are_no_multiples_of_each_other_keep_one_clock():
    rates = ("atrial.detector.rate_hz=512", "atrial_method.frontend.rate_hz=512")
    setup, fits, recording = fitted(*DUAL, *rates, "atrial.blanking_pause_s=0")
    device = in_c(setup, fits, recording)
    assert device.unit.ticks == {VENTRICULAR: 256, ATRIAL: 125}
    assert device.metrics(setup.core)["device_agreement"] == 1


def test_the_check_notices_other_atrial_beats():
    setup, fits, recording = fitted(*DUAL)
    other = in_c(*fitted(*DUAL, "atrial.blanking_after_ms=150"))
    steps = in_c(setup, fits, recording).steps
    assert replace(other, steps=steps).metrics(setup.core)["device_agreement"] < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "methods",
    [("method=cwa", "rule=rate_branch"), ("method=bam", "atrial_method=lwt_roc")],
    ids=" ".join,
)
def test_other_methods_rates_and_the_adaptive_detector_agree_nearly(methods, tmp_path):
    setup, fits, recording = fitted(*DUAL, "detector=adaptive", *methods)
    device = in_c(setup, fits, recording)
    assert device.metrics(setup.core)["device_agreement"] > 0.95
    for name, text in (device.unit.files() | {"main.c": "int main(void) { return 0; }\n"}).items():
        (tmp_path / name).write_text(text)
    assert build_and_run(tmp_path, ["egm_device.c", "main.c"]).returncode == 0


def test_a_third_lead_joins_the_same_unit(tmp_path):
    setup, fits, recording = fitted(*DUAL)
    leads = {**recording.other_leads, SECOND: Lead("coil", -0.5 * recording.signal_mv)}
    record, two = setup.sense(replace(recording, other_leads=leads)), in_c(setup, fits, recording)
    channel, sensed, fold = setup.channels[VENTRICULAR], record.channels[SECOND], fits[VENTRICULAR]
    second = EmulatedChannel.of(sensed, channel, fold, channel.reader.read(sensed, fold))
    three = EmulatedDevice.of({**two.channels, SECOND: second}, setup.device, two.steps)
    assert "egm_second_push" in three.unit.files()["egm_device.h"]
    assert passes_self_test(three, tmp_path)


def test_a_rule_is_asked_in_the_vf_zone_if_it_declares_so():
    setup, fits, recording = fitted(*DUAL)
    shape, low_zones = rules.NormalShape(), Therapy(vt_bpm=140, vf_bpm=150)
    object.__setattr__(shape, "acts_in_vf_zone", True)
    rule = rules.CombinedRule(rules=[shape, rules.IrregularIntervals(stability_ms=5)])
    device = in_c(replace(setup, device=Defibrillator(low_zones, rule)), fits, recording)
    assert np.count_nonzero(device.steps == Step.WITHHOLD) > 50
    assert Step.TREAT_VF in device.steps
    assert device.metrics(setup.core)["device_agreement"] == 1


def test_the_pacemaker_has_c_and_no_vf_zone(tmp_path):
    setup, fits, recording = fitted("dataset=synthetic_pacemaker", "therapy=pacemaker")
    device = in_c(setup, fits, recording)
    assert {Step.TREAT_VT, Step.WITHHOLD} <= set(device.steps)
    assert device.metrics(setup.core)["device_agreement"] == 1
    assert passes_self_test(device, tmp_path)
