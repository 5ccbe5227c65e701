"""The rules against oversensing: what they avoid, that fibrillation is still treated, and their C."""

from dataclasses import replace

import numpy as np
import pytest

import egmbench as eb
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import SECOND, Lead
from egmbench.sensing.disturbed import disturbed
from egmbench.sensing.robustness import Robustness
from egmbench.therapy.defibrillator import Defibrillator, Step
from egmbench.therapy.oversensing import AlternatingWaves, CalmSecondLead, MarchingBeats
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import VENTRICULAR, Seen, Track
from support_c import build_and_run
from support_design import RATE_HZ, SHAPES, fitted, patient, replayed, rhythm

pytest.importorskip("unicorn", reason="needs the device extra")

DESIGN = "design=recommended"
RULES = [CalmSecondLead, MarchingBeats, AlternatingWaves]


def track(intervals_ms, normal):
    """After four seconds at rest."""
    times_s = np.cumsum(np.append([800] * 5, np.resize(intervals_ms, 395))) / 1000
    calls = np.resize(np.array(normal, dtype=bool), 400)
    return Track.of(times_s, [(0, 1000)]).with_calls(np.where(calls, -1.0, 1.0), calls)


FIBRILLATION, CALM = track([200, 170, 230], [False]), track([800], [True])
OVERSENSED = {
    CalmSecondLead: {VENTRICULAR: FIBRILLATION, SECOND: CALM},
    MarchingBeats: {VENTRICULAR: track([180, 210, 200, 190], [True, False, False, False])},
    AlternatingWaves: {VENTRICULAR: track([260, 200], [True, False])},
}


def delay_s(rule, tracks):
    decisions = Defibrillator(Therapy(), rule).decide(tracks)
    assert decisions.in_vf_zone.any() or tracks is OVERSENSED[AlternatingWaves]
    times_s = tracks[VENTRICULAR].times_s
    return times_s[decisions.would_treat][0] - times_s[decisions.fast][0]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("longest_s", [5, 30])
def test_each_withholds_in_either_zone_and_no_longer_than_its_bound(rule, longest_s):
    assert longest_s <= delay_s(rule(longest_s=longest_s), OVERSENSED[rule]) < longest_s + 0.3


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "second",
    [None, FIBRILLATION, track([900], [False]), track([250], [True]), track([1e6], [True])],
    ids=["absent", "fibrillating", "undersensing", "fast", "silent"],
)
def test_none_delays_fibrillation(rule, second):
    tracks = {VENTRICULAR: FIBRILLATION} | ({SECOND: second} if second else {})
    assert delay_s(rule(), tracks) == 0


@pytest.mark.parametrize("rule", RULES)
def test_none_reads_a_later_beat(rule):
    rng = np.random.default_rng(0)
    tracks = {
        name: replace(each, called_normal=each.called_normal ^ (rng.random(400) < 0.05))
        for name, each in OVERSENSED[rule].items()
    }
    seen = Seen.of(tracks, slice(0, 200), Therapy())
    at_once = rule().withholds(seen, np.ones(199, dtype=bool))
    assert 0 < at_once.mean() < 1
    assert [bool(rule().reason_to_withhold(seen.first(n))) for n in range(1, 200)] == list(at_once)


def with_second_lead(first, second):
    return replace(first, other_leads={SECOND: Lead("far", -0.7 * second.signal_mv)})


def with_waves(recording, shape, size_mv, times_s):
    at_s = np.arange(len(recording.signal_mv)) / RATE_HZ
    waves_mv = sum(size_mv * SHAPES[shape]((at_s - each) / 0.005) for each in times_s)
    return replace(recording, signal_mv=recording.signal_mv + waves_mv)


def oversensed(kind, seconds):
    """Sinus rhythm on both leads. After 30 s, the first also has other waves for so long."""
    clean = patient(rhythm("narrow", 70, 30), rhythm("narrow", 140 if kind == "t" else 75, 45))
    beats_s = fitted(DESIGN)[0].sense(clean).times_s
    beats_s = beats_s[(beats_s > 32) & (beats_s < 32 + seconds)]
    after_s = {"t": [0.2], "between": [0.2, 0.4, 0.6], "over": [0.01, 0.2, 0.4, 0.6]}[kind]
    return with_second_lead(
        with_waves(clean, "turned", 5, np.add.outer(beats_s, after_s).ravel()), clean
    )


@pytest.mark.parametrize(
    ("rule", "kind"), [("alternation", "t"), ("marching", "between"), ("second_lead", "over")]
)
def test_each_avoids_its_kind_of_oversensing_within_the_bound_in_c_too(rule, kind):
    for seconds, needless in ((15, 0), (40, 1)):
        metrics = replayed(oversensed(kind, seconds), DESIGN, f"rule={rule}").metrics
        assert (metrics["rate_only_inappropriate"], metrics["inappropriate"]) == (1, needless)
        assert metrics["device_agreement"] == 1


@pytest.mark.parametrize("leads", [("shape",), ("second",), ("shape", "second")])
@pytest.mark.parametrize("snr_db", [10, 3])
def test_the_design_treats_fibrillation_with_noise_on_either_lead_and_on_both(leads, snr_db):
    heart = patient(rhythm("narrow", 70, 45), rhythm("wide", 290, 20, "VT", spread=0.15, size_mv=4))
    noise = Robustness(snr_db=snr_db, from_s=30, leads=leads)
    result = replayed(disturbed(with_second_lead(heart, heart), noise, 0), DESIGN)
    (episode,) = result.replay.episodes
    assert episode["delay_s"] - episode["rate_only_delay_s"] < 1
    assert result.metrics["device_agreement"] == 1


def test_the_design_avoids_tall_t_waves_on_its_only_lead():
    setup, fits = fitted(DESIGN, "dataset.t_wave_size=1")
    result = setup.evaluate(setup.sense(setup.dataset.labelled("e01")), fits)
    assert Step.WITHHOLD in result.replay.steps[result.replay.times_s > 600]
    assert "tall_t_waves" not in [each["label"] for each in result.replay.therapies]
    assert result.metrics["device_agreement"] == 1


def test_a_preset_s_second_lead_is_read_only_for_a_rule_that_needs_it(shared):
    data = ["dataset=vfdb", f"dataset.root={shared}/data/vfdb"]
    setups = [
        build_evaluation(compose([*data, DESIGN, *r], None, "replay")) for r in ([], ["rule=shape"])
    ]
    with_it, without = (each.sense(each.dataset.labelled("422")) for each in setups)
    assert (SECOND in with_it.channels, SECOND in without.recording.leads) == (True, False)
    assert with_it.fingerprint == without.fingerprint


@pytest.mark.slow
def test_the_exported_design_passes_its_self_test_on_two_real_leads(shared, tmp_path):
    data = ("dataset=vfdb", f"dataset.root={shared}/data/vfdb", "dataset.records=[420,422]")
    done = eb.export(DESIGN, *data, record="422", n_jobs=1, output_dir=tmp_path)
    assert "egm_second_push" in (done.folder / "egm_device.h").read_text()
    ran = build_and_run(done.folder, ["egm_device.c", "egm_selftest.c"])
    assert ran.stdout.startswith(b"PASS")
