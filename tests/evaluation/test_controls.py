"""The controls on recordings in which there is, or is not, something to find."""

import io
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from rich.console import Console

import egmbench
from egmbench.analysis import frames
from egmbench.experiment.config.request import request
from egmbench.experiment.running.dispatch import execute
from egmbench.experiment.running.run_logger import RunLogger
from egmbench.reports.cohort.words import cautions, wording
from support_recordings import pulses
from support_reports import ranked
from support_runs import stored_runs

RATE_HZ, SECONDS = 250, 24
FLEXIBLE = ("method=lwt_roc", "features=raw", "classifier=svm_gaussian")
CUES = ["rate_only", "amplitude_only", "baseline_only"]


def cohort(folder, *, noise=0, gain=0, hum=0, wider=1, faster=1):
    """Two passages of sinus and two of VT. Each patient has the three levels in another order."""
    rng, rows = np.random.default_rng(0), []
    clock_s = np.arange(SECONDS * RATE_HZ) / RATE_HZ
    for patient, levels in enumerate(permutations(range(3))):
        for at, label in enumerate(["normal", "normal", "VT", "VT"]):
            vt, step = label == "VT", levels[min(at, 2)]
            times_s = np.arange(0.2, SECONDS, 0.6 / (faster if vt else 1))
            times_s = np.rint((times_s + rng.normal(0, 0.01, len(times_s))) * RATE_HZ) / RATE_HZ
            width_s = 0.008 * (wider if vt else 1)
            signal_mv = pulses(times_s, SECONDS, 2 + 2 * gain * step, width_s, 0, RATE_HZ)
            signal_mv += rng.normal(0, 0.03 * (1 + noise) ** step, len(clock_s))
            signal_mv += hum * step * np.sin(2 * np.pi * 50 * clock_s)
            np.save(folder / f"{patient}-{at}.npy", signal_mv)
            rows += [(f"{patient}-{at}.npy", f"p{patient}", label, time_s) for time_s in times_s]
    columns = ["file", "patient", "label", "time_s"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "labels.csv", index=False)
    return (
        *("dataset=folder", f"dataset.root={folder}"),
        *(f"dataset.rate_hz={RATE_HZ}", "dataset.unit=mV", "n_jobs=1"),
    )


def ranking_of(out, *overrides):
    asked = request("run", [*overrides, f"output_dir={out}"], False, None)
    runs, controls = execute(asked, Console(file=io.StringIO()), RunLogger(asked.execution))
    (ranking,) = ranked(*runs, *controls)
    return ranking


@pytest.mark.slow
@pytest.mark.parametrize("fault", [{"noise": 3}, {"gain": 0.3}, {"hum": 0.15}], ids=str)
def test_the_sham_exposes_a_method_that_learns_the_recording(fault, tmp_path, out):
    ranking = ranking_of(out, *cohort(tmp_path, **fault), *FLEXIBLE, "protocol=by_class")
    controls = frames.controls([ranking]).set_index("control")
    assert controls.across_passages["sham"]
    assert controls.balanced_accuracy["sham"] > 0.8
    assert not frames.summary([ranking]).above_sham.item()
    assert "is not shown to beat its negative control" in wording.verdict(ranking)[1]
    assert controls.balanced_accuracy["rate_only"] < 0.6


def test_different_shapes_beat_the_sham_and_the_controls_are_kept_apart(tmp_path, out, pages):
    data = cohort(tmp_path, wider=2, faster=1.5)
    settings = {"output_dir": str(out), "protocol": "by_passage"}
    found = egmbench.compare(*data, methods=["cwa", "lwt_roc"], **settings)
    assert found.summary.above_sham.all()
    assert sorted(found.summary.method) == sorted(set(found.patients.method)) == ["cwa", "lwt_roc"]
    assert len(found.pairs) == 1
    controls = found.controls.set_index("control").balanced_accuracy
    assert controls.index.tolist() == [*CUES, "sham", "sham"]
    assert controls["rate_only"] > 0.95
    assert abs(controls["baseline_only"] - 0.5) < 0.1
    assert (abs(controls["sham"] - 0.5) < 0.1).all()
    assert "not shown to beat" not in repr(found) and "untested" not in repr(found)
    assert "negative control" in repr(found) and "negative control of cwa" in found._repr_html_()
    assert "rate_only" in (out / "figures/pareto.svg").read_text()

    methods = ["cwa", "lwt_roc"]  # a sham is logged under its method's name
    for key, names in (("method", methods), ("control.method", [*CUES, *methods])):
        logged = [run.data.params.get(key) for run in stored_runs(out)]
        assert sorted(filter(None, logged)) == sorted(names)
    again = egmbench.report(method="cwa", **settings)
    assert again.controls.equals(found.controls.query("method != 'lwt_roc'").reset_index(drop=True))


def test_with_one_normal_passage_the_difference_between_recordings_is_untested(tmp_path, out):
    data = cohort(tmp_path, gain=0.3, hum=0.15)
    labels = pd.read_csv(tmp_path / "labels.csv")
    labels[labels.file.str.endswith(("0.npy", "2.npy"))].to_csv(
        tmp_path / "labels.csv", index=False
    )
    ranking = ranking_of(out, *data, "protocol=by_class", "protocol.shots=5")
    assert "That is untested, because too few" in " ".join(cautions.cautions(ranking))
    controls = frames.controls([ranking]).set_index("control").balanced_accuracy
    assert controls[["amplitude_only", "baseline_only"]].min() > 0.9
    ranking = ranking_of(out, *data, "protocol=by_passage", "controls=false")
    assert "all in one passage" in frames.skipped([ranking]).reason[0]
