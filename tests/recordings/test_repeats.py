import numpy as np
import pytest

import egmbench
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import check_apart, landmarks_of, shared_signals
from support_recordings import passages, pulses, refusal, setup_for

BEATS_S = np.arange(1.0, 59.0, 0.8)
EARLY_S, LATE_S = BEATS_S[BEATS_S < 20], BEATS_S[BEATS_S > 40]


def recording(signal_mv, name="A"):
    return Recording(name, name, signal_mv, 1000)


def noisy(seed):
    return pulses(BEATS_S, 60, noise_mv=0) + np.random.default_rng(seed).normal(0, 0.01, 60_000)


@pytest.mark.parametrize(
    "saved", [lambda x: x, lambda x: 3 * x + 0.2, lambda x: x.astype("f4"), lambda x: x.round(5)]
)
def test_a_few_seconds_that_are_fitted_and_tested_on_are_refused_with_both_places(saved):
    signal_mv = noisy(0)
    signal_mv[45_000:49_000] = saved(signal_mv[5000:9000])
    message = refusal(check_apart, recording(signal_mv), EARLY_S, LATE_S)
    assert "record A at 5.8 s and in record A at 45.8 s" in message


def test_a_copy_that_is_not_tested_on_does_no_harm():
    signal_mv = noisy(0)
    signal_mv[25_000:29_000] = signal_mv[5000:9000]
    check_apart(recording(signal_mv), EARLY_S, LATE_S)
    assert "25.8 s" in refusal(check_apart, recording(signal_mv), EARLY_S, BEATS_S[BEATS_S > 20])


@pytest.mark.parametrize(
    "honest",
    [
        lambda seed: pulses(BEATS_S, 60, noise_mv=0),
        lambda seed: noisy(seed).clip(-0.005, 0.005),
        lambda seed: noisy(seed).round(1),
        lambda seed: noisy(seed) + np.sin(2 * np.pi * 50 * np.arange(60_000) / 1000),
        lambda seed: np.zeros(60_000),
    ],
    ids=["noise-free", "clipped", "coarse", "hum", "flat"],
)
def test_signals_that_repeat_by_their_nature_are_no_copies(honest):
    records = {name: recording(honest(seed), name) for seed, name in enumerate("AB")}
    check_apart(records["A"], EARLY_S, LATE_S)
    sketches = {name: landmarks_of(each).sketch() for name, each in records.items()}
    assert not shared_signals(sketches, {"A": "A", "B": "B"}, records.get)


def test_overlapping_exports_are_named_by_file(tmp_path):
    sinus, vt = passages()
    for name, values in {"a": sinus[:25_000], "b": sinus[5000:], "vt": vt}.items():
        np.save(tmp_path / name, values)
    (tmp_path / "labels.csv").write_text("file,patient,label\na,P,normal\nb,P,normal\nvt,P,VT")
    given = ["dataset.rate_hz=1000", "dataset.unit=mV", "protocol=by_class", "protocol.shots=30"]
    setup = setup_for("dataset=folder", f"dataset.root={tmp_path}", *given)
    message = refusal(setup.prepare, setup.sense(setup.dataset.labelled("P")))
    assert "in a.npy at" in message
    assert "in b.npy at" in message


def test_two_patients_with_one_signal_fail_from_the_cache_too(tmp_path, out):
    rows = ["file,patient,label"]
    for patient, source, start in (("A", "v01", 0), ("B", "v02", 0), ("C", "v01", 777)):
        for label, values in zip(("normal", "VT"), passages(source), strict=True):
            np.savez(tmp_path / f"{patient}{label}", fs=1000, rv_mV=values[start:])
            rows.append(f"{patient}{label}.npz,{patient},{label}")
    (tmp_path / "labels.csv").write_text("\n".join(rows))
    given = ["dataset=folder", f"dataset.root={tmp_path}", "protocol=by_class", "controls=false"]
    for n_jobs in (2, 1):
        with pytest.warns(UserWarning, match="Failed"):
            found = egmbench.run(*given, method="cwa", n_jobs=n_jobs, output_dir=out)
        assert found.patients["patient"].tolist() == ["B"]
        assert found.skipped["reason"].str.match(r"Patients A \(A\w+\.npz at .* and C").sum() == 2
