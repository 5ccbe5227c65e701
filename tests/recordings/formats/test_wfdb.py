import re
from dataclasses import replace

import numpy as np
import pytest
import wfdb

from egmbench.errors import IneligibleRecord
from egmbench.recordings.formats import wfdb_files, wfdb_samples
from egmbench.recordings.recording import Span
from egmbench.recordings.wfdb_dataset import WfdbDataset
from egmbench.sensing.events import find_events
from support_recordings import (
    YEAR,
    names,
    noise,
    pulses,
    read,
    read_and_told,
    refusal,
    setup_for,
    write_annotations,
    write_wfdb,
)

FIRST, SECOND = noise(5000, 2).T


@pytest.fixture
def dataset(tmp_path):
    write_wfdb(tmp_path / "r1", {"V5": FIRST, "MLII": SECOND})
    write_annotations(tmp_path / "r1", [(0.5, "+", "(N"), (2, "N", ""), (3, "V", "")])
    return WfdbDataset(modality="ecg", normal=("N",), abnormal=("V",), root=str(tmp_path))


def test_the_lead_is_chosen_by_name_and_is_otherwise_the_first(dataset):
    recording = replace(dataset, lead="MLII").load("r1")
    assert (recording.rate_hz, recording.signal_mv) == (1000, pytest.approx(SECOND))
    assert recording.beat_times_s.tolist() == [2, 3]
    assert recording.beat_labels.tolist() == ["N", "V"]
    assert dataset.load("r1").signal_mv == pytest.approx(FIRST)


def test_an_unknown_lead_lists_the_known_ones(dataset):
    with pytest.raises(
        IneligibleRecord, match=r"no lead II\. Set dataset.lead to one of: V5, MLII"
    ):
        replace(dataset, lead="II").load("r1")


def test_a_missing_or_empty_folder_and_an_unknown_record_say_what_to_do(dataset, tmp_path):
    assert "no folder" in refusal(replace(dataset, root=str(tmp_path / "x")).prepare)
    (tmp_path / "x").mkdir()
    assert "dataset=folder" in refusal(replace(dataset, root=str(tmp_path / "x")).record_names)
    assert "dataset.records from r1" in refusal(replace(dataset, records=("r2",)).record_names)


@pytest.mark.parametrize(
    ("name", "size"),
    [("r1.dat", 9000), ("r1.dat", 0), ("r1.atr", 8), ("r1.atr", 7), ("r1.hea", 70)],
)
def test_a_truncated_file_is_named(dataset, tmp_path, name, size):
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:size])
    assert f"{name} is a truncated or damaged" in refusal(dataset.load, "r1")


@pytest.mark.parametrize("name", ["r1.dat", "r1.atr"])
def test_a_missing_file_is_named(dataset, tmp_path, name):
    (tmp_path / name).unlink()
    assert name in refusal(dataset.load, "r1")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" 1000 5000", " 1.0e+03 5000"),
        (" 1000 5000", "\t1000./100(3) 0"),
        ("04/03/", ""),
        ("04/03", "44/33"),
        ("r1 2", "# a comment\n\n  ré-1.mat 2"),
        ("1000(0)/mV", "1e3/mV"),
        ("16 1000(0)/mV", "16x1:0+0 1.0E0(-0)/uV"),
        ("r1.dat", "C:\\data\\r1.dat"),
        ("\n", " \r\n"),
    ],
)
def test_all_that_a_header_may_hold_is_read(dataset, tmp_path, old, new):
    header = tmp_path / "r1.hea"
    header.write_text(header.read_text().replace(old, new), encoding="utf-8")
    recording = dataset.load("r1")
    assert (recording.rate_hz, recording.signal_mv) == (1000, pytest.approx(FIRST))
    assert recording.beat_times_s.tolist() == [2, 3]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_file_s_name_may_have_accents_in_either_form(dataset, tmp_path, encoding):
    (tmp_path / "r1.dat").rename(tmp_path / "re\u03011.dat")
    header = tmp_path / "r1.hea"
    header.write_text(header.read_text().replace("r1.dat", "ré1.dat"), encoding=encoding)
    assert dataset.load("r1").signal_mv == pytest.approx(FIRST)


@pytest.mark.parametrize("form", ["212", "508", "516", "524"])
def test_other_formats_are_read_as_wfdb_reads_them(tmp_path, form):
    signals = np.c_[FIRST, np.where(np.arange(5000) == 7, np.nan, SECOND)][:4999]
    keywords = {"p_signal": signals, "fmt": [form] * 2, "write_dir": str(tmp_path)}
    wfdb.wrsamp("r", 500, ["mV"] * 2, ["A", "B"], **keywords)
    expected = wfdb.rdrecord(str(tmp_path / "r")).p_signal[:, 1]
    assert np.array_equal(read(tmp_path / "r.hea", "B").values, expected, equal_nan=True)


@pytest.mark.parametrize("form", ["8", "16", "24", "32", "61", "80", "160", "212", "310", "311"])
def test_any_bytes_decode_as_wfdb_decodes_them(tmp_path, monkeypatch, form):
    monkeypatch.setattr(wfdb_samples, "_BLOCK_VALUES", 100)
    content = np.random.default_rng(0).integers(0, 256, 8000, np.uint8)
    content[3::4] &= 0x3F if form == "311" else 0xFF  # the bits that the format leaves unused
    content[::2] &= 0xFE if form == "310" else 0xFF
    (tmp_path / "r.dat").write_bytes(content.tobytes())
    lines = ["r 3 100 601", *(f"r.dat {form} 200/mV 8 0 7 0 0 {name}" for name in "ABC")]
    (tmp_path / "r.hea").write_text("\n".join(lines))
    expected = wfdb.rdrecord(str(tmp_path / "r")).p_signal[:, 1]
    assert np.array_equal(read(tmp_path / "r.hea", "B").values, expected, equal_nan=True)


def test_offset_skew_a_null_signal_and_a_given_gain(tmp_path):
    (tmp_path / "r.dat").write_bytes(b"pre" + np.arange(200, dtype="<i2").tobytes())
    lines = ["r 3 100", "r.dat 16+3 0 12 50 0 0 0 A", "r.dat 16:2+3 2/mV 12 1 0 0 0 B", "~ 0"]
    (header := tmp_path / "r.hea").write_text("\n".join(lines))
    assert read(header, "A").values == pytest.approx((np.arange(0, 200, 2) - 50) / 200)
    assert read(header, "A", gain=2, zero=0).values == pytest.approx(np.arange(100))
    assert read(header, "B").values == pytest.approx([*range(2, 100), np.nan, np.nan], nan_ok=True)
    assert "holds no samples" in refusal(read, header, "3")


def test_less_than_is_promised_is_refused_with_both_counts_and_more_is_told(tmp_path):
    header = write_wfdb(tmp_path / "s", {"RV": FIRST})
    (tmp_path / "all.hea").write_text("all/3 1 1000 15000\ns 5000\ns 5000")
    message = refusal(read, tmp_path / "all.hea")
    assert "promises 3 segments and 15000 samples, and lists 2 with 10000" in message
    content = header.read_text()
    header.write_text(content.replace("5000", "6000"))
    assert "holds 5000 samples where s.hea promises 6000" in refusal(read, header)
    header.write_text(content.replace("5000", "2000"))
    assert "holds 5000 samples where s.hea promises 2000" in read_and_told(header)[1]
    header.write_text(content.replace("5000", "5k"))
    assert YEAR not in refusal(read, header).replace(str(tmp_path), "")


def test_annotations_may_start_with_any_note_count_at_their_own_rate_and_be_padded(
    dataset, tmp_path
):
    write_annotations(tmp_path / "r1", [(0.1, "N", ""), (4.5, "V", "")], 4000, fs=4000)
    content = (tmp_path / "r1.atr").read_bytes()
    (tmp_path / "r1.atr").write_bytes(b"\0\x58\x06\xfc## who" + content + bytes(101))
    assert dataset.load("r1").beat_times_s.tolist() == [0.1, 4.5]


def test_marks_past_the_signal_s_end_are_refused(dataset, tmp_path):
    write_annotations(tmp_path / "r1", [(time_s + 0.2, "N", "") for time_s in range(8)])
    assert re.search(r"3 annotations in .*r1.atr lie past the end", refusal(dataset.load, "r1"))


def test_the_beats_of_a_named_rhythm_belong_to_it(dataset, tmp_path):
    marks = [(0, "+", "(NSR"), (1, "N", ""), (1.5, "V", ""), (2, "+", "(VT"), (2.5, "N", "")]
    write_annotations(tmp_path / "r1", [*marks, (2.7, "|", ""), (3, "V", ""), (4, "+", "(VF")])
    assert dataset.load("r1").beat_labels.tolist() == ["N", "V", "N", "|", "V"]
    named = replace(dataset, normal=("NSR",), abnormal=("V", "VT", "VF")).load("r1")
    assert named.beat_labels.tolist() == ["NSR", "V", "VT", "|", "VT"]
    assert named.spans == (Span(4, 5, "VF"),)
    assert any("inside the rhythm VT count as VT" in each for each in named.warnings)


@pytest.mark.parametrize("symbol", ["|", "~", '"', "x", "+"])
def test_a_note_of_artefact_does_not_end_a_rhythm(dataset, tmp_path, symbol):
    write_annotations(tmp_path / "r1", [(0.5, "+", "(N"), (2, "+", "(VT"), (3, symbol, "noise")])
    assert dataset.load("r1").spans == (Span(0.5, 2, "N"), Span(2, 5, "VT"))


def test_two_channels_of_one_name_must_be_told_apart(tmp_path):
    header = write_wfdb(tmp_path / "r", {"ECG": FIRST, "ECG ": SECOND})
    assert "one of: ECG:1, ECG:2" in refusal(read, header, "ECG")
    assert read(header, "ECG:2").values == pytest.approx(SECOND)


@pytest.mark.parametrize(("unit", "mv"), [("µV", 1e-3), ("uV", 1e-3), ("V", 1e3), ("mV", 1)])
def test_units_become_millivolts(tmp_path, unit, mv):
    write_wfdb(tmp_path / "r", {"RV": FIRST}, unit=unit)
    assert wfdb_files.read_channel(tmp_path / "r", "RV")[0] == pytest.approx(FIRST * mv)


def test_a_header_without_a_rate_is_not_taken_for_250_hz(dataset, tmp_path):
    header = tmp_path / "r1.hea"
    header.write_text("r1 2\n" + header.read_text().partition("\n")[2])
    assert "dataset.rate_hz" in refusal(dataset.load, "r1")
    assert replace(dataset, rate_hz=500).load("r1").beat_times_s.tolist() == [4, 6]


def test_a_record_read_in_blocks_keeps_its_missing_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(wfdb_samples, "_BLOCK_VALUES", 1400)
    holed = np.where(np.arange(5000) % 999 == 5, np.nan, SECOND)
    header = write_wfdb(tmp_path / "r", {"A": FIRST, "B": holed})
    assert read(header, "B").values == pytest.approx(holed, nan_ok=True)


def test_a_faster_channel_keeps_its_own_rate(tmp_path):
    frames = np.c_[FIRST[:2500], SECOND[::2], SECOND[1::2]]
    np.rint(1000 * frames).astype("<i2").tofile(tmp_path / "r.dat")
    lines = ["r 2 500 2500", "r.dat 16 1000/mV 16 0 0 0 0 I", "r.dat 16x2 1000/mV 16 0 0 0 0 RV"]
    (tmp_path / "r.hea").write_text("\n".join(lines))
    samples = read(tmp_path / "r.hea", "RV")
    assert (samples.rate_hz, samples.values) == (1000, pytest.approx(SECOND))


def test_segments_are_one_record_whatever_their_order_of_channels_and_unit(tmp_path):
    write_wfdb(tmp_path / "s1", {"I": SECOND, "RV": FIRST})
    write_wfdb(tmp_path / "s2", {"RV": 1000 * SECOND}, unit="µV", gain=1)
    write_wfdb(tmp_path / "s3", {"I": FIRST})
    layout = ["all_layout 2 1000 0", "~ 0 1000/mV 16 0 0 0 0 I", "~ 0 1000/mV 16 0 0 0 0 RV"]
    (tmp_path / "all_layout.hea").write_text("\n".join(layout))
    segments = ["all/5 2 1000 15100", "all_layout 0", "s1 5000", "~ 100", "s2 5000", "s3 5000"]
    (tmp_path / "all.hea").write_text("\n".join(segments))
    assert wfdb_files.record_names(tmp_path) == ["all"]
    assert names(tmp_path / "all.hea") == ["I", "RV"]
    expected = np.r_[FIRST, [np.nan] * 100, SECOND, [np.nan] * 5000]
    assert read(tmp_path / "all.hea", "RV").values == pytest.approx(expected, nan_ok=True)


def test_a_lead_named_like_another_kind_of_signal_gives_a_warning(dataset, caplog):
    dataset.prepare()
    assert not caplog.text
    replace(dataset, modality="ventricular").prepare()
    assert "add dataset.modality=ecg" in caplog.text


def test_mitdb_is_read_as_wfdb_reads_it_with_its_exclusions_and_its_shared_patient(shared):
    dataset = setup_for("dataset=mitdb", f"dataset.root={shared}/data/mitdb").dataset
    expected = wfdb.rdrecord(str(shared / "data/mitdb/114")).p_signal[:, 1]
    assert np.array_equal(dataset.load("114").signal_mv, expected)
    assert dataset.load("202").patient == "201"
    assert "dataset.exclude" in refusal(dataset.load, "102")


def test_vfdb_gives_rhythms_as_spans_and_leaves_noise_out(shared):
    setup = setup_for("dataset=vfdb", f"dataset.root={shared}/data/vfdb")
    recording = setup.dataset.labelled("426")
    assert {"N", "VT", "VF", "NOISE"} <= {span.label for span in recording.spans}
    events = find_events(recording, setup.detector)
    assert set(events.labels[~events.abnormal]) == {"N"}
    assert set(events.labels[events.abnormal]) == {"VT", "VF"}


def test_flutter_among_marked_beats_is_a_span(dataset, tmp_path):
    write_annotations(tmp_path / "r1", [(1, "N", ""), (2, "[", ""), (2.5, "!", ""), (3, "]", "")])
    assert dataset.load("r1").spans == (Span(2, 3, "VFL"),)


@pytest.mark.parametrize("defined", [True, False])
@pytest.mark.parametrize(
    ("modality", "expected"),
    [
        ("ventricular", {2.07: "N", 3.07: "R", 5.07: "V", 6.07: "VT"}),
        ("atrial", {1.84: "N", 2.84: "R", 7.04: "AVNRT", 7.34: "AVNRT", 8.04: "avnrt"}),
    ],
)
def test_leipzig_s_two_tasks_find_the_local_deflection(tmp_path, modality, expected, defined):
    marks = [(1.5, "+", "(N"), (2, "N", ""), (3, "R", ""), (4, "N", "N-Prex"), (5, "V", "")]
    marks += [(6, "X", "VT"), (7, "X", "AVNRT"), (7.3, "X", "AVNRT"), (8, "X", "avnrt")]
    marks += [(9, "/", "/V"), (9.5, "~", ""), (10, "X", "AVRT")]
    qrs_s = np.array([time_s for time_s, symbol, _ in marks if symbol not in "+~"])
    atrial_s = np.where(qrs_s < 7, qrs_s - 0.16, qrs_s + 0.04)
    channels = {
        "I": pulses(qrs_s, 12, rate_hz=977),
        "CS90": pulses(atrial_s, 12, rate_hz=977) + pulses(qrs_s, 12, 0.5, 0.012, rate_hz=977),
        "RVA12": pulses(qrs_s + 0.07, 12, rate_hz=977),
    }
    write_wfdb(tmp_path / "x001", channels, 977)
    write_annotations(tmp_path / "x001", marks, 977, custom_labels=[(42, "X", "Tachycardia")])
    if not defined:
        content = (tmp_path / "x001.atr").read_bytes()
        (tmp_path / "x001.atr").write_bytes(content.replace(b"42 X", b"43 Y"))

    setup = setup_for("dataset=leipzig", f"dataset.root={tmp_path}", f"dataset.modality={modality}")
    events = find_events(setup.dataset.labelled("x001"), setup.detector)
    assert events.labels.tolist() == list(expected.values())
    assert events.times_s == pytest.approx(list(expected), abs=0.008)
    assert events.abnormal.tolist() == [label not in "NR" for label in expected.values()]
