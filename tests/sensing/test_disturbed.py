"""Noise and drift reach a replay's detector, and neither a fit nor a label."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import egmbench as eb
from egmbench.errors import ConfigError
from egmbench.evaluation.encoding import content_digest
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import SECOND, Lead, Recording, Span
from egmbench.sensing.disturbed import disturbed
from egmbench.sensing.robustness import Robustness
from support_replay import FIXED, write_cohort

RATE_HZ = 250
SINE = np.sin(2 * np.pi * 10 * np.arange(180 * RATE_HZ) / RATE_HZ)
TWO_LEADS = Recording("r", "p", SINE, RATE_HZ, other_leads={SECOND: Lead("V1", 3 * SINE)})


def added(recording=TWO_LEADS, **settings):
    noisy = disturbed(recording, Robustness(**settings), seed=0)
    return [lead.signal_mv - recording.leads[role].signal_mv for role, lead in noisy.leads.items()]


def setup_of(*overrides):
    return build_evaluation(compose(overrides, None, "replay"))


def test_each_lead_gets_its_own_noise_at_its_own_level_from_the_set_time():
    first, second = added(snr_db=6, from_s=20)
    assert not first[: 20 * RATE_HZ].any()
    for noise, power in ((first, 0.5), (second, 4.5)):
        assert 10 * np.log10(power / noise[20 * RATE_HZ :].var()) == pytest.approx(6, abs=0.1)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.05


def test_the_noise_is_the_same_whatever_the_labels_and_keeps_the_gaps():
    labelled = replace(TWO_LEADS, spans=(Span(0, 90, "VT"),), beat_times_s=np.array([70.0]))
    np.testing.assert_array_equal(added(labelled, snr_db=0), added(snr_db=0))
    broken = replace(TWO_LEADS, signal_mv=np.where(np.arange(len(SINE)) == 20_000, np.nan, SINE))
    assert disturbed(broken, Robustness(snr_db=0), 0).stretches() == broken.stretches()


def test_bursts_hit_the_chosen_leads_for_their_share_of_the_time():
    first, second = added(snr_db=0, burst_s=5, burst_every_s=20, leads=("second",))
    assert not first.any()
    assert np.mean(second[60 * RATE_HZ :] != 0) == pytest.approx(0.25, abs=0.01)


def test_the_gain_drifts_from_that_time_to_the_end():
    drifted = disturbed(TWO_LEADS, Robustness(final_gain=0.2), 0).signal_mv
    sizes = np.abs(drifted).reshape(180, -1).max(axis=1)[[59, 120, 179]]
    assert sizes == pytest.approx([1, 0.6, 0.2], abs=0.02)


def test_a_record_that_ends_too_soon_says_that_it_is_clean():
    (warning,) = disturbed(TWO_LEADS, Robustness(snr_db=0, from_s=200), 0).warnings
    assert "not disturbed" in warning


def test_the_detector_meets_the_noise_and_the_fit_does_not():
    clean, noisy = setup_of("method=cwa"), setup_of("method=cwa", "robustness.snr_db=-5")
    before, after = (each.sense(each.dataset.labelled("e01")) for each in (clean, noisy))
    assert len(after.times_s) != len(before.times_s)
    assert content_digest(noisy.training_data(after)) == content_digest(clean.training_data(before))


def test_scores_from_a_file_cannot_be_disturbed(tmp_path):
    (tmp_path / "scores.csv").write_text("record,time_s,score\nv01,1.0,1\n")
    overrides = [
        "method=from_file",
        f"features.file={tmp_path}/scores.csv",
        "robustness.snr_db=-10",
    ]
    with pytest.raises(ConfigError, match="cannot be disturbed"):
        build_evaluation(compose(overrides))


def test_tall_t_waves_are_counted_twice_and_only_if_asked_for():
    usual, tall = setup_of("method=cwa"), setup_of("method=cwa", "dataset.t_wave_size=1")
    assert usual.dataset.labelled("e02").duration_s == 600
    record = tall.sense(tall.dataset.labelled("e02"))
    sensed = np.count_nonzero((record.times_s > 603) & (record.times_s < 619))
    assert sensed == pytest.approx(2 * record.truth.annotated_between(603, 619), abs=2)


@pytest.mark.slow
def test_a_sweep_of_the_noise_gives_one_table_and_one_picture(tmp_path, pages, caplog):
    swept = (
        "robustness.snr_db=null,20,-10",
        "robustness.noise=muscle,mains",
        "robustness.from_s=25",
    )
    out = tmp_path / "out"
    eb.replay(*write_cohort(tmp_path), *FIXED, *swept, multirun=True, output_dir=out)
    (table,) = out.glob("tables/replay-sweep*.md")
    assert "robustness.noise=mains" in table.read_text() and "snr_db=-10" in table.read_text()
    assert len(list(out.glob("figures/replay-sweep*.svg"))) == 1
    assert (
        pd.read_csv(out / "replay_patients.csv").query("record == 'a'").sensed_beats.nunique() > 1
    )
    eb.show(record="a", output_dir=out)
    assert "changed" not in caplog.text
