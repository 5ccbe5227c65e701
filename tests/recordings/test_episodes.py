"""What a replay reads: the reference episodes, the label at a time, and the sense lead."""

from dataclasses import replace

import numpy as np
import pytest

from egmbench.errors import ConfigError, IneligibleRecord
from egmbench.recordings.databases import may_credit
from egmbench.recordings.episodes import Reference
from egmbench.recordings.folder import FolderDataset
from egmbench.recordings.recording import Recording, Source, Span
from egmbench.recordings.wfdb_dataset import WfdbDataset
from egmbench.sensing.events import find_events
from support_recordings import (
    noise,
    pulses,
    refusal,
    setup_for,
    write_annotations,
    write_edf,
    write_wfdb,
)

WFDB = WfdbDataset(root=".", modality="ecg", normal=("N",), abnormal=("V",), bystanders=("A",))


def reference(beats="", step_s=0.5, dataset=WFDB, **labels):
    """One beat for each letter, from 1 s on. A dot leaves a beat out."""
    kept = [(1 + step_s * n, symbol) for n, symbol in enumerate(beats) if symbol != "."]
    times_s, symbols = np.array([t for t, _ in kept]), np.array([s for _, s in kept], dtype=str)
    return Reference(
        dataset.resolved(Recording("r", "p", np.zeros(1000), 10, times_s, symbols, **labels))
    )


@pytest.mark.parametrize(
    ("beats", "expected"),
    [
        ("NVVNVNVVN", []),
        ("NVVVN", [(1.5, 2.5)]),
        ("NV|VVN", [(1.5, 3)]),
        ("VVVNVVV", [(1, 4)]),
        ("VVVNNVVV", [(1, 2), (3.5, 4.5)]),
        ("NAAAAN", []),
        ("V..V..V..V", []),  # only the ectopic beats are annotated
        ("NV..V..V..N", [(1.5, 4.5)]),
    ],
)
def test_three_abnormal_beats_in_a_row_are_an_episode(beats, expected):
    assert reference(beats).episodes == tuple(Span(*limits, "V") for limits in expected)


def test_treated_rhythms_within_a_second_are_one_episode_named_after_the_longest():
    spans = [(0, 10, "N"), (10, 14, "VT"), (14, 15, "NOISE"), (15, 30, "VF"), (31.5, 33, "VFL")]
    spans = tuple(Span(*each) for each in spans)
    found = reference(spans=spans)
    assert found.episodes == (Span(10, 30, "VF"), Span(31.5, 33, "VFL"))
    assert [found.label_at(s) for s in (5, 12, 20, 31, 50)] == ["N", "VT", "VF", None, None]
    assert reference(spans=spans, dataset=replace(WFDB, treat=("VT",))).episodes == (spans[1],)


def test_episodes_in_two_files_stay_apart():
    spans, sources = (Span(0, 20, "VT"), Span(20.1, 40, "VT")), (Source("a", 0), Source("b", 201))
    assert reference(spans=spans, sources=sources).episodes == spans


def test_the_rhythm_names_a_time_before_its_beats_do_unless_it_is_only_called_normal():
    rhythms = (Span(0, 6, "SVTA"), Span(6, 20, "N"))
    found = reference("A" * 20 + "N" * 30 + "." * 10 + "NN", rhythms=rhythms)
    labels = [found.label_at(s) for s in (3, 9, 18, 22, 28, 40)]
    assert labels == ["SVTA", "A", "N", "N", None, None]


def test_unreadable_time_is_unlabelled_and_splits_no_episode():
    spans = (Span(0, 20, "NOISE"), Span(20, 50, "VF"), Span(60, 70, "VT"))
    found = reference(spans=spans, unreadable=tuple(Span(s, s + 12, "?") for s in (5, 25, 59)))
    assert found.episodes == (spans[1],)
    assert [found.label_at(s) for s in (2, 10, 65)] == ["NOISE", None, None]


def test_a_normal_label_cannot_be_treated():
    with pytest.raises(ConfigError, match=r"dataset\.normal and in dataset\.treat"):
        replace(WFDB, treat=("N",))


@pytest.mark.parametrize(
    ("name", "records", "sustained"),
    [("vfdb", "null", 43), ("mitdb", "[102,124,205,207,223]", 9), ("svdb", "[800,802]", 2)],
)
def test_the_sustained_episodes_of_the_public_databases(shared, name, records, sustained):
    chosen = (f"dataset.root={shared}/data/{name}", f"dataset.records={records}")
    dataset = setup_for(f"dataset={name}", *chosen, "dataset.lead=null").dataset
    count = 0
    for recording in map(dataset.load, dataset.record_names()):
        assert not recording.warnings
        count += sum(
            each.duration_s >= 10 for each in Reference(dataset.resolved(recording)).episodes
        )
    assert count == sustained


@pytest.fixture
def cudb(tmp_path):
    """Laid out as the database is described: the last `[` never closes."""
    beats_s = np.r_[np.arange(0.5, 40, 0.8), np.arange(60.5, 80, 0.8)]
    waves_s = np.r_[np.arange(40.2, 60, 0.25), np.arange(480, 508, 0.25)]
    signal_mv = pulses([*beats_s, *waves_s], 508.928, width_s=0.012, rate_hz=250)
    signal_mv[12_000:12_010] = np.nan
    write_wfdb(tmp_path / "cu01", {"ECG": signal_mv}, 250)
    others = [(20, "~", ""), (30, "~", ""), (40, "[", ""), (60, "]", ""), (480, "[", "")]
    marks = sorted([*((time_s, "N", "") for time_s in beats_s), *others])
    subtype = np.array([-1 if time_s == 20 else 0 for time_s, *_ in marks])
    write_annotations(tmp_path / "cu01", marks, 250, subtype=subtype)
    return tmp_path


def test_cudb_is_labelled_only_between_its_brackets(cudb):
    dataset = setup_for("dataset=cudb", f"dataset.root={cudb}").dataset
    recording = dataset.load("cu01")
    found = Reference(dataset.resolved(recording))
    assert found.episodes == (Span(40, 60, "VF"), Span(480, 508.928, "VF"))
    assert [found.label_at(s) for s in (10, 25, 50, 70)] == [None, None, "VF", None]
    assert len(recording.stretches()) == 2
    assert "unscored" in dataset.caveats[0]


@pytest.mark.parametrize("name", ["VF", "VFL", "VFIB"])
def test_any_name_finds_the_brackets_and_no_unreadable_beat_is_scored(cudb, name):
    setup = setup_for("dataset=wfdb", f"dataset.root={cudb}", f"dataset.abnormal=[{name}]")
    events = find_events(setup.dataset.labelled("cu01"), setup.detector)
    assert events.abnormal.sum() == pytest.approx(4 * (18 + 28), abs=6)
    assert not ((events.times_s > 20) & (events.times_s < 30)).any()


def test_a_preset_credits_its_database_for_that_database_s_records_only(cudb):
    def credits(preset, *overrides):
        dataset = setup_for(f"dataset={preset}", f"dataset.root={cudb}", *overrides).dataset
        names = dataset.record_names()
        warnings = [each for name in names for each in dataset.load(name).warnings]
        return may_credit(preset, {"url": dataset.url}, names, warnings)

    assert credits("cudb")
    assert not credits("vfdb")
    assert not credits("cudb", "dataset.url=https://physionet.org/files/sddb/1.0.0/")
    header = cudb / "cu01.hea"
    header.write_text(header.read_text().replace(" 250 ", " 200 "))
    assert not credits("cudb")


def test_beats_are_detected_on_the_sense_lead_in_whatever_unit(tmp_path):
    beats_s = np.arange(1.5, 19, 0.7)
    near, far = 1000 * pulses(beats_s, 20, 5), noise(20_000)
    write_edf(tmp_path / "a.edf", ("Can", far, 1000, "mV"), ("Tip", near, 1000, "uV"))
    write_edf(tmp_path / "b.edf", ("Can", -far, 1000, "mV"), ("Tip", near[::2], 500, "uV"))
    (tmp_path / "labels.csv").write_text("file,patient,label\na.edf,A,normal\nb.edf,B,VT")
    leads = ("dataset.lead=can", "dataset.sense_lead=tip")
    setup = setup_for("dataset=folder", f"dataset.root={tmp_path}", *leads)
    recording = setup.dataset.labelled("A")
    assert (recording.lead, recording.sense_lead) == ("Can", "Tip")
    assert recording.signal_mv == pytest.approx(far, abs=1e-3)
    assert recording.for_sensing().signal_mv == pytest.approx(near / 1000, abs=1e-3)
    found_s = find_events(recording, setup.detector).times_s
    assert found_s == pytest.approx(beats_s, abs=0.02)
    assert "sense lead Tip has 10000 at 500 Hz" in refusal(setup.dataset.load, "B")
    assert replace(setup.dataset, sense_lead="Can").load("A").sense_signal_mv is None
    with pytest.raises(ConfigError, match=r"Set dataset\.sense_lead to one of: Can, Tip"):
        replace(setup.dataset, sense_lead="RV").prepare()


def test_a_missing_sense_lead_is_refused_by_every_kind_of_data_set(cudb):
    with pytest.raises(ConfigError, match="one of: ECG"):
        replace(WFDB, root=str(cudb), sense_lead="V5").prepare()
    for chosen in (["dataset=synthetic_episodes"], ["dataset=tinyml2022", "dataset.root=x"]):
        with pytest.raises(ConfigError, match="only lead is RV"):
            setup_for(*chosen, "dataset.sense_lead=V5")


def test_a_replay_loads_unlabelled_records_and_cohorts_of_one_class(cudb, caplog):
    (cudb / "cu01.atr").unlink()
    wfdb = replace(WFDB, root=str(cudb))
    folder = FolderDataset(root=str(cudb), modality="ecg", normal=("normal",), abnormal=())
    with pytest.raises(IneligibleRecord):
        wfdb.load("cu01")
    for dataset in (wfdb.for_replay(), folder.for_replay()):
        dataset.prepare()
        found = Reference(dataset.labelled("cu01"))
        assert (found.episodes, found.label_at(50)) == ((), None)
    (cudb / "labels.csv").write_text("file,patient,label\ncu01,A,SVT")
    folder.for_replay().prepare()
    assert "SVT counts as a ventricular arrhythmia" in caplog.text
    with pytest.raises(ConfigError, match="Choose from SVT"):
        replace(folder, treat=("VT",)).for_replay().prepare()
