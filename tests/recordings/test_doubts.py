"""What the user is told about a signal's size, its marks, and the beats that were lost."""

import json

import numpy as np
import pytest

from egmbench.errors import ConfigError
from support import run_cli
from support_recordings import pulses, refusal, setup_for

BEATS_S = np.arange(1.5, 79, 0.8)
LABELS = np.where(np.arange(len(BEATS_S)) % 2, "PVC", "normal")
SIGNAL_MV = pulses(BEATS_S, 80, width_s=0.008, rate_hz=250)
SETTINGS = ("dataset.rate_hz=250", "dataset.modality=ecg")


def marks(times_s=BEATS_S, labels=LABELS):
    return [f"{label},{time_s:.3f},," for time_s, label in zip(times_s, labels, strict=True)]


@pytest.fixture
def study(tmp_path):
    def written(values, rows, *overrides):
        np.save(tmp_path / "a.npy", values)
        lines = ["file,patient,label,time_s,start_s,end_s", *(f"a.npy,P,{row}" for row in rows)]
        (tmp_path / "labels.csv").write_text("\n".join(lines))
        overrides = overrides or ("dataset.unit=mV",)
        return setup_for("dataset=folder", f"dataset.root={tmp_path}", *SETTINGS, *overrides)

    return written


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        (SIGNAL_MV / 1000, "dataset.unit=V"),
        (SIGNAL_MV * 1000, "dataset.unit=uV"),
        (np.rint(SIGNAL_MV * 200 + 1024), "dataset.gain"),
        (np.rint(SIGNAL_MV * 20), "dataset.gain"),
    ],
)
def test_a_size_that_no_heart_gives_is_told_with_the_likely_unit(study, values, advice):
    (warning,) = study(values, marks()).dataset.load("P").warnings
    assert advice in warning


@pytest.mark.parametrize("size", [0.05, 1, 25])
def test_a_sound_record_gives_no_warning(study, size):
    assert not study(size * SIGNAL_MV, marks(BEATS_S + 0.04)).dataset.load("P").warnings


def test_counts_become_millivolts_by_gain_and_zero(study):
    counts, scale = np.rint(SIGNAL_MV * 2000 + 1024), ("dataset.gain=2000", "dataset.zero=1024")
    recording = study(counts, marks(), *scale).dataset.load("P")
    assert (recording.signal_mv, recording.warnings) == (pytest.approx(SIGNAL_MV, abs=3e-4), ())
    with pytest.raises(ConfigError, match=r"Leave out dataset\.unit"):
        study(counts, marks(), *scale, "dataset.unit=uV")


@pytest.mark.parametrize(
    "times_s", [BEATS_S + 0.2, BEATS_S * 250 / 256, np.where(BEATS_S > 40, BEATS_S - 0.3, BEATS_S)]
)
def test_marks_that_miss_the_beats_are_told(study, times_s):
    warnings = study(SIGNAL_MV, marks(times_s)).dataset.load("P").warnings
    assert ["miss the signal's beats" in each for each in warnings] == [True, True]


def test_two_readers_marks_are_one_beat_and_their_conflict_is_left_out(study):
    second = np.where(BEATS_S[4] == BEATS_S, "PVC", LABELS)
    recording = study(SIGNAL_MV, marks() + marks(BEATS_S + 0.008, second)).dataset.load("P")
    assert recording.beat_times_s == pytest.approx(BEATS_S)
    assert recording.beat_labels.tolist() == [*LABELS[:4], "", *LABELS[5:]]
    assert "first normal and PVC in a.npy at 4.7 s" in recording.warnings[1]


@pytest.mark.parametrize(
    ("values", "rows", "cause"),
    [
        (np.where(np.arange(20_000) % 450, SIGNAL_MV, np.nan), marks(), "removed 97 of the 97"),
        (SIGNAL_MV / 1000, ["normal,,0,40", "PVC,,40,80"], "0.001 mV is under detector.floor_mv"),
        (SIGNAL_MV, marks(labels=np.char.replace(LABELS, "PVC", "VES")), "class: VES (48 beats)"),
        (SIGNAL_MV, marks(labels=np.sort(LABELS)), "has 49 in all, but the protocol fits only"),
    ],
)
def test_too_few_beats_come_with_where_the_others_went(study, values, rows, cause):
    setup = study(values, rows, "dataset.unit=mV", "dataset.abnormal=[PVC]")
    assert cause in refusal(setup.prepare, setup.sense(setup.dataset.labelled("P")))


@pytest.mark.slow
def test_warnings_reach_inspect_and_compare_from_workers_and_the_cache(
    study, tmp_path, out, caplog
):
    study(100 * SIGNAL_MV, marks())
    given = (*SETTINGS, "dataset.unit=mV", f"output_dir={out}")
    (warning,) = json.loads(run_cli("inspect", tmp_path, "--json", *given).out)["warnings"]
    assert "more than a heart gives" in warning
    for n_jobs in (2, 1):
        caplog.clear()
        chosen = ("dataset=folder", f"dataset.root={tmp_path}", "methods=[cwa]", "controls=false")
        assert run_cli("compare", *chosen, *given, f"n_jobs={n_jobs}").code == 0
        assert caplog.text.count(warning) == 1
