"""From a folder of exports to a ranking."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wfdb
from scipy.io import savemat

from support import run_cli
from support_recordings import (
    HOSPITAL_ID,
    RATE_HZ,
    SURNAME,
    YEAR,
    passages,
    write_bard,
    write_cardiolab,
    write_csv,
    write_edf,
    write_wfdb,
)

GUIDE = Path(__file__).parents[2] / "docs/guides/own-recordings.md"
QUICK = ("methods=[cwa,lwt_roc]", "n_jobs=1")
COUNTS = ["tp", "fn", "tn", "fp"]


def compare(output, *overrides):
    outcome = run_cli("compare", *overrides, *QUICK, f"output_dir={output}")
    assert outcome.code == 0, outcome.err
    return pd.read_csv(output / "patients.csv")


@pytest.mark.slow
def test_the_guide_leads_from_exports_to_a_ranking(tmp_path, monkeypatch, pages):
    monkeypatch.chdir(tmp_path)
    Path("exports").mkdir()
    for rhythm, both_mv in zip(("sinus", "vt"), passages(), strict=True):
        for number, signal_mv in enumerate(np.split(both_mv, 2), 1):
            channels = {"II": signal_mv[::-1] / 4, "RV 1-2": signal_mv}
            write_bard(Path(f"exports/{rhythm}-{number}.txt"), channels)
    guide = GUIDE.read_text()
    Path("exports/labels.csv").write_text(re.search(r"```text\n(.*?)```", guide, re.DOTALL)[1])
    commands = [shlex.split(line) for line in re.findall(r"^egmbench (.*)", guide, re.MULTILINE)]
    assert [command[0] for command in commands] == ["inspect", "inspect", "compare", "replay"]
    for command in commands[:-1]:
        outcome = run_cli(*command, *QUICK)
        assert (outcome.code, outcome.err) == (0, "")
    assert "intracardiac ventricular electrogram" in outcome.out
    assert pd.read_csv("results/local/patients.csv").balanced_accuracy.min() > 0.8
    replayed = run_cli(*commands[-1], *QUICK)
    assert replayed.code == 0, replayed.err


@pytest.mark.slow
def test_a_mitdb_record_gives_the_same_counts_in_every_format(tmp_path, shared, out):
    root, records = shared / "data/mitdb", {"203": "csv", "208": "edf", "119": "mat"}
    signals_mv = {
        ending: wfdb.rdrecord(str(root / name), channel_names=["MLII"]).p_signal[:, 0]
        for name, ending in records.items()
    }
    write_csv(tmp_path / "as.csv", signals_mv["csv"], 360, "MLII [mV]")
    whole_seconds = np.pad(signals_mv["edf"], (0, -len(signals_mv["edf"]) % 360), "reflect")
    write_edf(tmp_path / "as.edf", ("MLII", 1000 * whole_seconds, 360, "uV"))
    savemat(tmp_path / "as.mat", {"MLII": signals_mv["mat"], "fs": 360, "unit": "mV"})
    rows = [
        f"as.{ending},{name},{'normal' if symbol == 'N' else 'V'},{sample / 360:.4f}"
        for name, ending in records.items()
        for marks in [wfdb.rdann(str(root / name), "atr")]
        for sample, symbol in zip(marks.sample, marks.symbol, strict=True)
        if symbol in "NV"
    ]
    (tmp_path / "labels.csv").write_text("\n".join(["file,patient,label,time_s", *rows]))

    chosen = f"dataset.records=[{','.join(records)}]"
    original = compare(out, "dataset=mitdb", f"dataset.root={root}", chosen)
    copies = compare(out, "dataset=folder", f"dataset.root={tmp_path}", "dataset.modality=ecg")
    keys = ["method", "record"]
    differences = copies.set_index(keys)[COUNTS] - original.set_index(keys)[COUNTS]
    assert len(differences) == 6
    assert differences.abs().to_numpy().max() <= 2


@pytest.mark.slow
def test_vfdb_ranks_the_methods_on_detected_beats(out, shared):
    overrides = (
        "dataset=vfdb",
        f"dataset.root={shared}/data/vfdb",
        "dataset.records=[418,426,428]",
    )
    patients = compare(out, *overrides, "protocol=few_shot")
    assert sorted(patients.record) == [418, 418, 426, 426]
    assert patients.set_index(["method", "record"]).balanced_accuracy["cwa", 418] > 0.75


@pytest.fixture(scope="module")
def hostile(tmp_path_factory, drawing):
    """A run on files whose headers name the patient, under names like formulas and markup."""
    folder, output = tmp_path_factory.mktemp("exports"), tmp_path_factory.mktemp("out")
    sinus, vt = passages()
    write_bard(folder / "a.txt", {"RV": sinus})
    write_cardiolab(folder / "b.txt", {"RV": vt})
    sinus, vt = passages("v02")
    write_edf(folder / "c.edf", ("RV", sinus, RATE_HZ, "mV"))
    write_wfdb(folder / "d", {"RV": vt})
    sinus, vt = passages("v03")
    write_csv(folder / "e.csv", sinus)
    savemat(folder / "f.mat", {"RV_mV": vt, "fs": RATE_HZ, "name": f"{SURNAME} {HOSPITAL_ID}"})
    (folder / "g.edf").write_bytes((folder / "c.edf").read_bytes()[:240])
    label = "<img src=x onerror=alert(1)>"
    rows = [("a.txt", "=1+1", "normal"), ("b.txt", "=1+1", label)]
    rows += [("c.edf", "<script>x</script>", "normal"), ("d.hea", "<script>x</script>", "@VT")]
    rows += [
        ("e.csv", "[/bold]", "normal"),
        ("f.mat", "[/bold]", label),
        ("g.edf", "+cut", "normal"),
    ]
    pd.DataFrame(rows, columns=["file", "patient", "label"]).to_csv(folder / "labels.csv")

    shared = ("protocol=by_class", f"output_dir={output}", f"dataset.abnormal=['{label}','@VT']")
    with drawing():
        outcomes = [
            run_cli("compare", "dataset=folder", f"dataset.root={folder}", *shared, *QUICK),
            run_cli("inspect", folder, "--json", *shared),
        ]
    return output, "".join(each.out + each.err for each in outcomes)


@pytest.mark.slow
def test_no_name_id_or_date_from_a_header_comes_out(hostile):
    output, printed = hostile
    assert pd.read_csv(output / "patients.csv").patient.nunique() == 3
    written = [path.read_bytes() for path in output.rglob("*") if path.is_file()]
    assert (output / "mlflow.db").read_bytes() in written
    secrets = (SURNAME, HOSPITAL_ID, f"/{YEAR}", f"-{YEAR}", f"{YEAR}-03", f": {YEAR}\n")
    for content in (printed.encode(), *written):
        assert not [secret for secret in secrets if secret.encode() in content]


def test_names_like_formulas_and_markup_stay_text(hostile):
    output, _ = hostile
    cells = [
        cell
        for path in output.rglob("*.csv")
        for row in csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        for cell in row
    ]
    assert any("=1+1" in cell for cell in cells)
    assert any("+cut" in cell for cell in cells)
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+cut"))]
    page = (output / "report.html").read_text()
    assert "&lt;script&gt;x" in page
    assert "<script>x" not in page
    assert "<img src=x" not in page
