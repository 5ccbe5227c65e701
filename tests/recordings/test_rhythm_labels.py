"""Rhythm spans as people write them: in a labels file, in EDF+ and in WFDB annotations."""

from dataclasses import replace

import numpy as np
import pytest
from edfio import EdfAnnotation

from egmbench.errors import IneligibleRecord
from egmbench.recordings.folder import FolderDataset
from egmbench.recordings.wfdb_dataset import WfdbDataset
from egmbench.sensing.events import find_events
from support_recordings import (
    SURNAME,
    noise,
    refusal,
    setup_for,
    write_annotations,
    write_edf,
    write_wfdb,
)

SIGNAL_MV = noise(10_000)  # 100 s
SPANS = [(0, 15, "normal"), (15, 75.5, "VT"), (75.5, 100, "normal")]


def listed(spans):
    return [(round(each.start_s, 6), round(each.end_s, 6), each.label) for each in spans]


@pytest.fixture
def folder(tmp_path):
    classes = {"modality": "ecg", "normal": ("normal",), "abnormal": ()}
    return FolderDataset(**classes, root=str(tmp_path), rate_hz=100, unit="mV")


@pytest.fixture
def loaded(folder, tmp_path):
    np.save(tmp_path / "a.npy", SIGNAL_MV)

    def with_rows(table):
        header, *rows = table.split(" | ")
        lines = [f"file,patient,{header}", *(f"a.npy,P,{row}" for row in rows)]
        (tmp_path / "labels.csv").write_text("\n".join(lines))
        return folder.load("P")

    return with_rows


@pytest.mark.parametrize(
    "table",
    [
        "label,start_s | normal,0 | VT,15 | normal,75.5",
        "label,start_s,end_s | VT,15, | normal,75.5, | normal,0, | VT,15,",
        "label,start_s | normal,0 | normal end,15 | VT onset,15 | normal,75.5 | end,100",
        "label,start_s,end_s | normal,,15.000000000000002 | VT,15,75.54 | normal,75.5,",
        "label,start_s,end_s | normal,00:00:00,00:00:15 | VT,0:00:15,0:01:15.5 | normal,1:15.5,",
        "label,Start (hh:mm:ss) | normal,0 days 00:00:00 | VT,00:00:15 | normal,00:01:15.500",
        "label,start | normal,00:00 | VT,00:15 | normal,01:15.5",
        "label,start,end | normal,0,15 | VT,15,75.5 | normal,75.5,100",
        "label,from,to | normal,0,15000 | VT,15000,75500 | normal,75500,100000",
        "label,start,end | normal,0 s,0.25 min | VT,15 s,75500 ms | normal,75.5s,100s",
        "label,start_ms,end_ms | normal,0,15000 | VT,15000,75500 | normal,75500,",
        "label,start_sample,end_sample | normal,0,1500 | VT,1500,7550 | normal,7550,10000",
        "label,start_s,duration_s | normal,0,15 | VT,15,60.5 | normal,75.5,24.5",
        "onset,duration,trial_type | 0,15,normal | 15,60.5,VT | 75.5,n/a,normal",
        "onset,duration,description | 0,0,normal | 15,0,VT | 75.5,0,normal",
        "label,start,start_s,end_s,duration | normal,9:00,0,15,x | VT,,15,75.5,1 | normal,,75.5,,",
    ],
)
def test_every_way_of_writing_the_spans_gives_the_same(loaded, table):
    assert listed(loaded(table).spans) == SPANS


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("label,start_s,end_s | normal,0,9 | VT,9, | VT,50,60", "line 3: VT has no end"),
        ("label,start_s,end_s | VT,50,60 | VT,,70 | normal,70,80", "line 3: VT has no start"),
        ("label,start_s,end_s | VT,, | VT,50,60", "line 2: VT has no times"),
        ("label,start_s | VT,10 | VT,50", "line 2: VT starts 2 times"),
        ("label,start_s | VT,10 | normal,10", "overlaps"),
        ("label,start_s,end_s | normal,0,15.5 | VT,15,30", "line 3: VT overlaps normal of line 2"),
        ("label,start,end | normal,0,0.5 | VT,0.5,1.5", "the times state no unit"),
        ("label,start,end | normal,0,1500 | VT,1500,3000", "the times state no unit"),
        ("label,start,end | normal,0:00,0:01", "hours and minutes"),
        ("label,start_ms,duration | VT,1500,30", "not all in one stated unit"),
        ("label,onset,duration | VT,15,-3", "cannot be negative"),
        ("label,start_s,end_s | VT,14:03:00,14:03:20", "not the time of day"),
        ("label | ", "has no EDF+ annotations"),
    ],
)
def test_spans_that_could_mean_two_things_are_refused(loaded, table, cause):
    assert cause in refusal(loaded, table)


def test_a_rhythm_that_starts_twice_in_a_row_gives_a_warning(loaded):
    (warning,) = loaded("label,start_s | normal,0 | VT,15 | VT,60").warnings
    assert "VT starts again in a.npy at 60 s" in warning


def test_a_label_that_only_misses_its_class_by_a_sign_gives_a_warning(folder, loaded, caplog):
    loaded("label,start_s | normal,0 | VT,15 | V.T.,60 | SVT,80")
    replace(folder, abnormal=("VT",)).prepare()
    assert caplog.messages == ["Warning: the label V.T. takes no part. If it means VT, correct it."]


def test_time_can_be_left_unlabelled_or_called_unreadable(loaded):
    recording = loaded("label,onset,duration | VT,0,50 | BAD_motion,10,5 | unlabelled,50,50")
    assert listed(recording.spans) == [(0, 50, "VT")]
    assert listed(recording.unreadable) == [(10, 15, "unreadable")]


def test_labels_without_a_duration_are_beats_if_they_come_like_beats(loaded):
    recording = loaded("label,onset,duration | normal,1,0 | PVC,2,0 | normal,3,0 | normal,4,0")
    assert (recording.beat_times_s.tolist(), recording.spans) == ([1, 2, 3, 4], ())


@pytest.mark.parametrize("labels", [None, "file,patient\na.edf,a", "file,patient,label\na.edf,a,"])
@pytest.mark.parametrize("with_durations", [True, False])
def test_edf_annotations_are_labels(folder, tmp_path, labels, with_durations):
    notes = [EdfAnnotation(a, b - a if with_durations else None, text) for a, b, text in SPANS]
    notes.insert(0, EdfAnnotation(0, None, f"Recording of {SURNAME}"))
    write_edf(tmp_path / "a.edf", ("II", SIGNAL_MV, 100, "mV"), annotations=notes)
    if labels:
        (tmp_path / "labels.csv").write_text(labels)
    folder.prepare()
    recording = folder.load("a")
    assert listed(recording.spans) == SPANS
    assert "1 annotations of a.edf name no known rhythm" in recording.warnings[0]
    assert SURNAME not in repr(recording)


def test_edf_annotations_that_a_labels_file_overrules_are_not_dropped_quietly(folder, tmp_path):
    notes = [EdfAnnotation(15, 10, "Torsade")]
    write_edf(tmp_path / "a.edf", ("II", SIGNAL_MV, 100, "mV"), annotations=notes)
    assert listed(replace(folder, abnormal=("torsade",)).load("a").spans) == [(15, 25, "torsade")]
    (tmp_path / "labels.csv").write_text("file,patient,label\na.edf,a,normal")
    assert "are not used" in folder.load("a").warnings[0]


def test_files_whose_clocks_differ_slightly_are_one_record(folder, tmp_path):
    for name, rate_hz in (("a", 513.625), ("b", 512.508)):
        np.savez(tmp_path / name, ecg=noise(5000, seed=round(10 * rate_hz)), fs=rate_hz)
    (tmp_path / "labels.csv").write_text("file,patient,label\na,P,normal\nb,P,VT")
    recording = replace(folder, rate_hz=None).load("P")
    assert recording.spans[1].end_s == pytest.approx(recording.duration_s)


@pytest.fixture
def wfdb(tmp_path):
    write_wfdb(tmp_path / "r", {"II": SIGNAL_MV, "V5": -SIGNAL_MV}, 100)
    return WfdbDataset(root=str(tmp_path), modality="ecg", normal=("N",), abnormal=("VT", "VF"))


@pytest.mark.parametrize(
    ("annotations", "expected"),
    [
        ("1+(N 2+) 3+(VT 4+VT)", "1-2 N, 3-4 VT"),
        ('1"(N 2"(see_diary) 3"(vt 4")', "1-3 N, 3-4 VT"),
        ("1+N 3+VT 4+bigeminy", "1-3 N, 3-4 VT, 4-100 bigeminy"),
        ("1+(N 3+(VT 3+N)", "1-3 N, 3-100 VT"),
        ("1+(N 3[ 5]", "1-3 N, 3-5 VF, 5-100 N"),
        ("1+(N 3[ 4[ 5] 6] 9[", "1-3 N, 3-5 VF, 5-9 N, 9-100 VF"),
        ("1+(N 3+(VFL 3[ 5]", "1-3 N, 3-5 VF"),
        ("1+(VT 3[ 5] 8[ 9]", "1-3 VT, 3-5 VF, 8-9 VF"),
        ("3[ 8+(N", "3-8 VF, 8-100 N"),
    ],
)
def test_wfdb_rhythms_start_and_end_in_every_usual_way(wfdb, tmp_path, annotations, expected):
    marks = [(int(each[0]), each[1], each[2:]) for each in annotations.split()]
    write_annotations(tmp_path / "r", marks, 100)
    spans = wfdb.load("r").spans
    assert ", ".join(f"{s.start_s:g}-{s.end_s:g} {s.label}" for s in spans) == expected


def test_a_change_of_rhythm_that_cannot_be_read_gives_a_warning(wfdb, tmp_path):
    write_annotations(tmp_path / "r", [(1, "+", "(N"), (5, "+", "run of something")], 100)
    assert "first at 5.0 s" in wfdb.load("r").warnings[0]


def test_a_beat_annotated_as_normal_inside_flutter_is_not_normal(wfdb, tmp_path):
    write_annotations(tmp_path / "r", [(1, "N", ""), (2, "[", ""), (3, "N", ""), (4, "]", "")], 100)
    assert replace(wfdb, abnormal=("V",)).load("r").beat_labels.tolist() == ["N", "VFL"]


@pytest.mark.parametrize(
    ("subtypes", "lead", "expected"),
    [
        ((-1, 0), "V5", [(10, 20)]),
        ((0x11, 0), "II", [(10, 20)]),
        ((0x11, 0), "V5", []),
        ((3, 0), "II", []),
        ((0, -1), "II", [(20, 100)]),
    ],
)
def test_unreadable_periods_are_those_of_the_lead_that_is_read(
    wfdb, tmp_path, subtypes, lead, expected
):
    marks = [(1, "+", "(N"), (10, "~", ""), (20, "~", "")]
    write_annotations(tmp_path / "r", marks, 100, subtype=np.array([0, *subtypes]))
    unreadable = replace(wfdb, lead=lead).load("r").unreadable
    assert [(each.start_s, each.end_s) for each in unreadable] == expected


def test_flutter_waves_do_not_absorb_the_detected_beats(shared):
    setup = setup_for("dataset=mitdb", f"dataset.root={shared}/data/mitdb", "dataset.abnormal=VFL")
    events = find_events(setup.dataset.labelled("207"), setup.detector)
    assert events.abnormal.sum() == pytest.approx(472, rel=0.1)  # as many as it has `!`


@pytest.mark.parametrize("other", ["RESP", "Resp chest", "ABP", "PLETH", "EEG C3-A2"])
def test_the_default_lead_is_the_first_that_can_be_the_heart_s(wfdb, tmp_path, other):
    write_annotations(tmp_path / "r", [(1, "+", "(N")], 100)
    write_wfdb(tmp_path / "r", {other: -SIGNAL_MV, "ECG": SIGNAL_MV}, 100)
    recording = wfdb.load("r")
    assert (recording.lead, recording.signal_mv[5]) == ("ECG", pytest.approx(SIGNAL_MV[5]))
    assert other in recording.warnings[0]
    assert "not named like a lead of the heart" in replace(wfdb, lead=other).load("r").warnings[0]
    write_wfdb(tmp_path / "r", {other: SIGNAL_MV}, 100)
    with pytest.raises(IneligibleRecord, match=other):
        wfdb.load("r")
