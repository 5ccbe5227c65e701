"""The alarms of the 2015 challenge: on files in its layout, from loopback, and on real records."""

import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from scipy.io import savemat

from egmbench.errors import ConfigError
from egmbench.recordings.databases import may_credit
from egmbench.recordings.episodes import Reference
from egmbench.recordings.recording import Span
from support_recordings import noise, refusal, setup_for

ALARMS = {
    "v101l": ("Ventricular_Tachycardia", True, "ventricular tachycardia"),
    "v102s": ("Ventricular_Tachycardia", False, "noise (false VT alarm)"),
    "f103l": ("Ventricular_Flutter_Fib", True, "ventricular flutter or fibrillation"),
    "f104s": ("Ventricular_Flutter_Fib", False, "noise (false VF alarm)"),
    "t105l": ("Tachycardia", True, "harmless tachycardia"),
    "t106s": ("Tachycardia", False, "false tachycardia alarm"),
    "b107l": ("Bradycardia", True, "bradycardia"),
    "b108s": ("Bradycardia", False, "false bradycardia alarm"),
    "a109l": ("Asystole", True, "asystole"),
    "a110s": ("Asystole", False, "false asystole alarm"),
}


def write_record(folder, name, leads=("II", "V"), first_lead=None, samples=None):
    samples = samples or (82_500 if name.endswith("l") else 75_000)
    counts = np.rint(1000 * noise(samples, 3)).astype("<i2").T
    if first_lead is not None:
        counts[0] = first_lead
    savemat(folder / f"{name}.mat", {"val": counts}, format="4")
    lines = [f"{name} 3 250 {samples}"]
    for row, lead, unit in zip(counts, (*leads, "PLETH"), ("mV", "mV", "NU"), strict=True):
        checksum = row.sum(dtype=np.int16)
        lines.append(f"{name}.mat 16+24 1.052e+04/{unit} 16 0 {row[0]} {checksum} 0 {lead}")
    kind, is_true, _ = ALARMS[name]
    lines += [f"#{kind}", f"#{is_true} alarm", ""]
    (folder / f"{name}.hea").write_bytes("\r\n".join(lines).encode())


@pytest.fixture(scope="module")
def preset():
    return setup_for("dataset=cinc2015").dataset


@pytest.fixture
def dataset(preset, tmp_path):
    return replace(preset, root=str(tmp_path)).for_replay()


@pytest.mark.parametrize("name", ALARMS)
def test_only_the_ten_seconds_before_the_alarm_are_labelled(dataset, tmp_path, name):
    write_record(tmp_path, name)
    recording, label = dataset.labelled(name), ALARMS[name][2]
    reference, labelling = Reference(recording), recording.labelling
    assert [reference.label_at(s) for s in (100, 289, 295, 301)] == [None, None, label, None]
    assert reference.episodes == ((Span(290, 300, label),) if name in ("v101l", "f103l") else ())
    assert not labelling.can_be_sustained
    assert labelling.normal == labelling.abnormal == ()
    assert may_credit("cinc2015", {"url": dataset.url}, [name], recording.warnings)


@pytest.mark.parametrize(("leads", "read"), [(("MCL", "II"), "MCL"), (("V", "V"), "V:1")])
def test_the_first_lead_is_read_whatever_its_name(dataset, tmp_path, leads, read):
    write_record(tmp_path, "a109l", leads)
    recording = dataset.load("a109l")
    assert (recording.lead, recording.warnings) == (read, ())


@pytest.mark.parametrize("count", [0, -32768, 32767])
def test_a_dead_lead_is_one_gap_and_keeps_its_label(dataset, tmp_path, count):
    write_record(tmp_path, "a110s", first_lead=count)
    recording = dataset.load("a110s")
    assert (recording.stretches(), len(recording.spans)) == ([], 1)


def test_a_record_without_its_alarm_fails(dataset, tmp_path):
    write_record(tmp_path, "a110s", samples=5000)
    assert "before its alarm" in refusal(dataset.load, "a110s")
    header = tmp_path / "a110s.hea"
    header.write_text(header.read_text().replace("#False alarm", ""))
    assert "one alarm and its verdict" in refusal(dataset.load, "a110s")


def test_nothing_can_be_fitted_on_it(preset, tmp_path):
    assert not preset.has_training_beats
    with pytest.raises(ConfigError, match=r"replay dataset=pooled.*fixed threshold"):
        replace(preset, root=str(tmp_path)).prepare()
    with pytest.raises(ConfigError, match="no classes of beats"):
        replace(preset, abnormal=("asystole",))


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def test_it_is_downloaded_in_part_or_whole_and_checked(preset, tmp_path, monkeypatch):
    monkeypatch.setenv("EGMBENCH_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    path = "challenge-2015/1.0.0/training"
    site = tmp_path / "site" / path
    site.mkdir(parents=True)
    for name in ("a109l", "v102s"):
        write_record(site, name)
    (site / "RECORDS").write_text("a109l\nv102s\n")
    sums = "".join(
        f"{hashlib.sha256(each.read_bytes()).hexdigest()}  {each.name}\n" for each in site.iterdir()
    ).encode()
    (site / "SHA256SUMS").write_bytes(sums)

    handler = partial(QuietHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        try:
            served = replace(preset.for_replay(), url=f"http://127.0.0.1:{http.server_port}/{path}")
            assert "SHA256SUMS does not match" in refusal(served.prepare)
            served = replace(served, checksums_sha256=hashlib.sha256(sums).hexdigest())
            replace(served, records=("v102s",)).prepare()
            assert served.available() == ["v102s"]
            (site / "a109l.mat").write_bytes(b"changed")
            assert "a109l.mat does not match" in refusal(served.prepare)
            write_record(site, "a109l")
            served.prepare()
        finally:
            http.shutdown()
    assert served.folder == tmp_path / "cache" / path
    assert [served.load(name).duration_s for name in served.record_names()] == [330, 300]


def test_real_records_have_the_labels_of_the_published_list(preset, shared):
    folder = shared / "data/cinc2015"
    dataset = replace(preset, root=str(folder)).for_replay()
    labels = {(kind, str(int(is_true))): label for kind, is_true, label in ALARMS.values()}
    rows = (line.split(",") for line in (folder / "ALARMS").read_text().split())
    published = {name: labels[kind, verdict] for name, kind, verdict in rows}
    for name in dataset.record_names()[::5]:
        assert dataset.load(name).spans == (Span(290, 300, published[name]),)
