"""The device sees no label and no future, and shape buys nothing where there is none."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import egmbench as eb
from egmbench.evaluation.cohort import evaluate_cohort, fit_folds
from egmbench.evaluation.results import replay_totals
from egmbench.experiment.config.build import build_episodes
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose_one
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import SENSE, Lead, Span
from support_beats import smaller
from support_replay import FIXED, PATIENTS, RATE_HZ, REST, WIDE_S, write_cohort

COMPOSER = Composer(None, "replay")
REPLAYED = [name for name in COMPOSER.options("method") if name != "from_file"]


@dataclass(frozen=True, kw_only=True)
class InMemory(Dataset):
    recordings: tuple
    spans_are_labels = True

    def available(self):
        return [each.name for each in self.recordings]

    def load(self, record):
        return self.recordings[self.available().index(record)]


def setup_of(*overrides):
    return build_episodes(compose_one(overrides, COMPOSER))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    patients = {"a": PATIENTS["a"], "c": PATIENTS["c"], "d": PATIENTS["d"], "e": PATIENTS["a"]}
    return (*write_cohort(tmp_path_factory.mktemp("cohort"), patients), "protocol.folds=2")


def first_replayed(setup, change=lambda recording: recording):
    """The whole cohort is fitted again, with the first patient's recording changed."""
    first, *rest = map(setup.dataset.load, setup.dataset.record_names())
    classes = {"normal": ("sinus",), "abnormal": ("VT",)}
    dataset = InMemory(modality="ventricular", recordings=(change(first), *rest), **classes)
    setup = replace(setup, dataset=dataset.for_replay())
    fold = fit_folds(setup, dataset.available())[first.name]
    return setup.evaluate(setup.sense(dataset.labelled(first.name)), fold).replay


@pytest.mark.parametrize("method", ["cwa", "lwt_roc", "sparse_match"])
def test_no_label_of_the_patient_moves_a_therapy(method, data):
    setup = setup_of(*data, f"method={method}")
    before = first_replayed(setup)
    assert before.therapies
    for spans in ((), (Span(0, 24, "VT"), Span(24, 70, "sinus"))):
        after = first_replayed(setup, lambda each, s=spans: replace(each, spans=s, rhythms=()))
        np.testing.assert_array_equal(after.scores, before.scores)
        np.testing.assert_array_equal(after.steps, before.steps)
        assert after.therapies[0]["verdict"] != before.therapies[0]["verdict"]


@pytest.mark.slow
@pytest.mark.parametrize("method", REPLAYED)
def test_every_preset_is_replayed_and_the_future_moves_no_therapy(method, data):
    search = ["search=fixed"] * (method in ("packets_ffnn", "wavelet_svm"))
    setup = setup_of(*data, f"method={method}", *smaller(method), *search)
    fold, whole = fit_folds(setup, "ad")["a"], setup.dataset.labelled("a")
    before = setup.evaluate(setup.sense(whole), fold).replay
    assert np.isfinite(before.scores).sum() > 100 and before.steps.any()
    for end_s in (29, 57):
        cut = replace(whole, signal_mv=whole.signal_mv[: round(end_s * whole.rate_hz)])
        after = setup.evaluate(setup.sense(cut), fold).replay
        past = np.count_nonzero(before.times_s < end_s - 0.5)
        np.testing.assert_array_equal(after.times_s[:past], before.times_s[:past])
        np.testing.assert_array_equal(after.steps[:past], before.steps[:past])
        np.testing.assert_allclose(after.scores[:past], before.scores[:past], atol=1e-5)


@settings(max_examples=12)
@given(st.floats(26, 75), st.floats(0.5, 3), st.sampled_from([1, 30]), st.floats(0.5, 1))
def test_cutting_a_recording_short_never_changes_an_earlier_decision(
    tmp_path_factory, end_s, rail_mv, spike, at
):
    """From the file on, so that it covers what the reader takes for saturation."""
    folder = tmp_path_factory.mktemp("cut")
    setup = setup_of(*write_cohort(folder, {"a": PATIENTS["a"]}), *FIXED)
    (folder / "labels.csv").unlink()
    signal_mv = np.load(folder / "a.npy")
    signal_mv[26 * RATE_HZ : 36 * RATE_HZ] = (
        40 * signal_mv[26 * RATE_HZ : 36 * RATE_HZ]
        + 3 * rail_mv * np.sin(np.arange(10 * RATE_HZ) / 80)
    ).clip(-4 * rail_mv, 4 * rail_mv)
    signal_mv[round(at * (len(signal_mv) - 1))] = spike * np.abs(signal_mv).max()
    logs = []
    for samples in (len(signal_mv), round(end_s * RATE_HZ)):
        np.save(folder / "a.npy", signal_mv[:samples])
        logs.append(evaluate_cohort(setup)[0].replay)
    past = np.count_nonzero(logs[0].times_s < end_s - 1)
    np.testing.assert_array_equal(logs[1].times_s[:past], logs[0].times_s[:past])
    np.testing.assert_array_equal(logs[1].steps[:past], logs[0].steps[:past])


def test_a_method_that_looks_ahead_is_caught(data):
    class AgainstAll(eb.Features):
        learns_template = True

        def extract(self, windows):
            return np.abs(windows - windows.mean(axis=0)).sum(axis=1, keepdims=True)

    setup = setup_of(*data)
    (name, channel), cheat = (
        *setup.channels.items(),
        eb.Method(AgainstAll(), eb.Threshold(resamples=0)),
    )
    channels = {name: replace(channel, reader=replace(channel.reader, method=cheat))}
    with pytest.raises(eb.EgmbenchError, match="not causal"):
        evaluate_cohort(replace(setup, channels=channels))


def test_a_missing_or_an_abnormal_template_is_counted(tmp_path):
    patients = {"fast": [("SVT", 0.36, 60, 0.006)], "slow": [("VT", 0.55, 30, WIDE_S), REST]}
    fast, slow = evaluate_cohort(setup_of(*write_cohort(tmp_path, patients), *FIXED))
    assert (fast.metrics["template_beats"], fast.metrics["inappropriate"]) == (0, 1)
    assert (slow.metrics["template_beats"], slow.metrics["template_abnormal"]) == (16, 16)


def test_a_copied_patient_fails_in_plain_calls_as_it_does_in_a_command(tmp_path):
    data = write_cohort(tmp_path, {"a": PATIENTS["a"], "b": PATIENTS["a"], "c": PATIENTS["c"]})
    (tmp_path / "b.npy").write_bytes((tmp_path / "a.npy").read_bytes())
    results = evaluate_cohort(setup_of(*data, *FIXED))
    assert [each.status for each in results] == ["failed", "failed", "ok"]


def test_beats_that_are_counted_twice_are_measured_and_warned_of(data):
    setup = setup_of(*data, *FIXED)
    recording = setup.dataset.load("a")
    half_s = setup.sense(recording).times_s[::2]
    annotated = replace(
        recording,
        beat_times_s=half_s,
        beat_labels=np.full(len(half_s), "sinus"),
        spans=(),
        rhythms=(),
    )
    result = setup.evaluate(setup.sense(setup.dataset.resolved(annotated)))
    assert result.metrics["detector_sensitivity"] == 1
    assert result.metrics["detector_positive_predictivity"] == pytest.approx(0.5, abs=0.02)
    assert "counts some beats twice" in result.warnings[-1]


def test_beats_are_sensed_on_one_lead_and_their_shape_is_read_on_the_other(data):
    setup = setup_of(*data, *FIXED)
    one = setup.dataset.labelled("a")
    gapped = one.signal_mv.copy()
    gapped[round(50 * one.rate_hz) :] = np.nan  # the SVT has no shape, so nothing withholds
    two = replace(one, signal_mv=gapped, other_leads={SENSE: Lead("tip", one.signal_mv)})
    alone, apart = (setup.evaluate(setup.sense(each)) for each in (one, two))
    np.testing.assert_array_equal(apart.replay.times_s, alone.replay.times_s)
    assert (alone.metrics["inappropriate"], apart.metrics["inappropriate"]) == (0, 1)


@pytest.mark.slow
def test_without_a_difference_in_shape_what_is_avoided_is_paid_for():
    overrides = ("dataset.separation=0", "dataset.patients=10", "method=cwa_aligned")
    results = evaluate_cohort(setup_of(*overrides, "protocol.sensitivity=null"))
    totals = replay_totals(results)
    in_vt_zone = [row for each in results for row in each.replay.episodes if row["label"] == "vt"]
    withheld = np.mean([row["reason"] == "withheld" for row in in_vt_zone])
    assert totals["avoided"] > 0.1
    assert totals["avoided"] < withheld + 0.15
