"""`template=renewed` serves those whom `first` fails, and learns no ventricular rhythm."""

from dataclasses import replace

import numpy as np
import pytest

from egmbench.errors import ConfigError
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose
from support_design import fitted, patient, replayed, rhythm

pytest.importorskip("unicorn", reason="needs the device extra")

LEAN = ("detector=lean", "method=implant")
FIRST, RENEWED = LEAN, (*LEAN, "template=renewed")
REST = rhythm("narrow", 70, 30)
NEEDLESSLY_TREATED = {
    "never slow": (rhythm("biphasic", 128, 30), rhythm("biphasic", 170, 15)),
    "never steady": (rhythm("narrow", 70, 40, spread=0.35), rhythm("narrow", 170, 15)),
    "new shape": (REST, rhythm("biphasic", 70, 60), rhythm("biphasic", 170, 15)),
    "new gain": (
        REST,
        rhythm("narrow", 70, 70, size_mv=1.2),
        rhythm("narrow", 170, 15, size_mv=1.2),
    ),
}
SLOW_THEN_FAST_VT = {
    "from the start": (rhythm("wide", 112, 60, "slow VT"),),
    "faster from the start": (rhythm("wide", 135, 60, "slow VT"),),
    "at a resting rate": (REST, rhythm("wide", 85, 120, "slow VT")),
    "narrow, after rest": (REST, rhythm("turned", 115, 90, "slow VT")),
    "narrow, after too few beats": (rhythm("narrow", 70, 8), rhythm("turned", 130, 60, "slow VT")),
}


@pytest.mark.parametrize("name", NEEDLESSLY_TREATED)
def test_it_avoids_a_therapy_that_the_first_template_does_not(name):
    recording = patient(*NEEDLESSLY_TREATED[name])
    first, renewed = (replayed(recording, *each).metrics for each in (FIRST, RENEWED))
    assert (first["inappropriate"], renewed["inappropriate"]) == (1, 0)
    assert renewed["device_agreement"] == 1


@pytest.mark.parametrize("name", SLOW_THEN_FAST_VT)
def test_a_slow_ventricular_rhythm_is_not_learned_and_is_treated_once_it_is_fast(name):
    *_, (shape, _, seconds, *_) = rhythms = SLOW_THEN_FAST_VT[name]
    result = replayed(patient(*rhythms, rhythm(shape, 180, 15, "VT")), *RENEWED)
    assert (result.replay.template_s < sum(each[2] for each in rhythms) - seconds).all()
    assert (result.metrics["treated"], result.metrics["device_agreement"]) == (1, 1)


def test_a_template_that_still_matches_is_kept():
    assert replayed(patient(rhythm("narrow", 70, 200)), *RENEWED).metrics["template_beats"] == 16


@pytest.mark.parametrize("method", ["sparse_match", "cwa", "bam"])
def test_other_methods_renew_in_c_as_in_python(method):
    recording = patient(*NEEDLESSLY_TREATED["new shape"], rhythm("wide", 180, 15, "VT"))
    given = ("detector=lean", f"method={method}", "frontend=lean", "template=renewed")
    metrics = replayed(recording, *given).metrics
    assert (metrics["template_beats"], metrics["treated"], metrics["device_agreement"]) == (
        32,
        1,
        1,
    )


def test_a_beat_that_has_all_but_vanished_is_never_normal():
    """A correlation ignores size, so by itself it would call these normal."""
    recording = patient(REST, rhythm("narrow", 200, 20, "VT", size_mv=0.8))
    given = ("detector=lean", "method=cwa", "frontend=lean")
    assert replayed(recording, *given).metrics["withheld"] == 1
    assert replayed(recording, *given, "template=renewed").metrics["treated"] == 1


@pytest.mark.parametrize("frontend", ["cwa", "lean", "klt", "lwt_roc"])
def test_windows_from_excerpts_are_the_front_end_s_own(frontend):
    own = build_evaluation(compose([f"frontend={frontend}"])).frontend
    recording = patient(rhythm("biphasic", 70, 20), rhythm("wide", 150, 10))
    times_s = fitted(*RENEWED)[0].sense(recording).times_s[1:-1]
    excerpts = own.excerpts(2).windows(recording, times_s)
    aligned = own.aligned_on(excerpts[:16], 2)
    assert aligned == own.aligned_to(recording, times_s[:16])
    np.testing.assert_array_equal(
        aligned.windows_in(excerpts, 2), aligned.windows(recording, times_s, 2)
    )


@pytest.mark.parametrize("method", sorted(set(Composer().options("method")) - {"from_file"}))
def test_every_method_takes_the_policy(method):
    setup = build_evaluation(compose([f"method={method}", "template=renewed"], None, "replay"))
    (reader,) = setup.readers.values()
    assert reader.frontend.excerpts(reader.method.margin).samples > reader.frontend.samples


def test_no_later_signal_changes_a_call():
    setup, fits = fitted(*RENEWED)
    whole = patient(*NEEDLESSLY_TREATED["new shape"])
    full, cut = (
        setup.readings(setup.sense(each), fits)["ventricular"].calls.scores
        for each in (whole, replace(whole, signal_mv=whole.signal_mv[: 60 * 250]))
    )
    np.testing.assert_array_equal(full[: len(cut) - 1], cut[:-1])


def test_it_is_refused_outside_a_replay_and_on_an_atrial_lead():
    with pytest.raises(ConfigError, match="egmbench replay"):
        compose(["template=renewed"])
    atrial = ["dataset=synthetic_pacemaker", "therapy=pacemaker", "template=renewed"]
    with pytest.raises(ConfigError, match="template=first"):
        build_evaluation(compose(atrial, None, "replay"))
