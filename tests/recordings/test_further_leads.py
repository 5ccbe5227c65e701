"""An atrial and a second lead beside the main one, and the labels of retrograde conduction."""

from dataclasses import replace

import numpy as np
import pytest

from egmbench.errors import ConfigError, IneligibleRecord
from egmbench.recordings.episodes import Reference
from egmbench.recordings.folder import FolderDataset
from egmbench.recordings.recording import ATRIAL, SECOND
from egmbench.recordings.wfdb_dataset import WfdbDataset
from support_recordings import noise, pulses, setup_for, write_annotations, write_wfdb

CHANNELS = dict(zip(["RESP", "HRA", "RV", "Can"], noise(3000, 4).T, strict=True))


@pytest.fixture(params=[WfdbDataset, FolderDataset])
def dataset(request, tmp_path):
    """Record a has every channel, and b the ventricular one alone."""
    write_wfdb(tmp_path / "a", CHANNELS)
    write_wfdb(tmp_path / "b", {"RV": noise(3000, seed=1)})
    (tmp_path / "labels.csv").write_text("file,patient,label\na,a,AVNRT\nb,b,VT\n")
    settings = {"modality": "ventricular", "lead": "RV", "normal": ("N",), "abnormal": ("VT",)}
    return request.param(root=str(tmp_path), **settings).for_replay()


@pytest.mark.parametrize("second", ["can", "auto"])
def test_each_lead_is_read_under_its_role(dataset, second):
    dataset = replace(dataset, atrial_lead="hra", second_lead=second)
    dataset.prepare()
    recording = dataset.load("a")
    for role, name in ((ATRIAL, "HRA"), (SECOND, "Can")):
        assert recording.other_leads[role].name == name
        assert recording.other_leads[role].signal_mv == pytest.approx(CHANNELS[name])
    assert "chamber" not in " ".join(recording.warnings)
    with pytest.raises(IneligibleRecord, match=r"no lead hra\. Set dataset\.atrial_lead"):
        dataset.load("b")


def test_auto_takes_no_atrial_lead_and_does_without_one(dataset):
    dataset = replace(dataset, second_lead="auto")
    assert dataset.load("a").other_leads[SECOND].name == "Can"
    assert dataset.load("b").other_leads == {}


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"atrial_lead": "rv"}, "atrial_lead and dataset.lead are both the channel RV"),
        ({"second_lead": "RV"}, "second_lead and dataset.lead are both"),
        ({"second_lead": "Can", "sense_lead": "Can"}, "second_lead and dataset.sense_lead"),
        ({"second_lead": "HRA", "atrial_lead": "HRA"}, "second_lead and dataset.atrial_lead"),
        ({"atrial_lead": "CS"}, "Set dataset.atrial_lead to one of: RESP, HRA, RV, Can"),
        ({"second_lead": "V1"}, "Set dataset.second_lead to one of"),
        ({"atrial_lead": "HRA", "modality": "atrial"}, "Leave out one of the two"),
        ({"retrograde": ("N",)}, "dataset.normal and in dataset.retrograde"),
    ],
)
def test_an_impossible_lead_is_refused_before_any_work(dataset, settings, said):
    with pytest.raises(ConfigError, match=said):
        replace(dataset, **settings).prepare()


def test_swapped_chambers_are_warned_of(dataset):
    warnings = replace(dataset, lead="HRA", atrial_lead="RV").load("a").warnings
    assert "chamber that dataset.atrial_lead is for" in " ".join(warnings)


@pytest.mark.parametrize("dataset", [FolderDataset], indirect=True)
def test_a_file_without_the_second_lead_leaves_a_gap_in_it(dataset, tmp_path):
    (tmp_path / "labels.csv").write_text("file,patient,label\na,P,AVNRT\nb,P,VT\n")
    recording = replace(dataset, second_lead="auto", retrograde=("avnrt",)).labelled("P")
    assert recording.on(SECOND).stretches() == [(0, 3000)]
    assert recording.stretches() == [(0, 3000), (3001, 6001)]
    assert recording.labelling.retrograde == ("AVNRT",)
    with pytest.raises(ConfigError, match=r"No label is in dataset\.retrograde"):
        replace(dataset, retrograde=("AVRT",)).prepare()


@pytest.fixture(scope="module")
def leipzig(tmp_path_factory):
    """Each rhythm lasts four seconds. A ventricular beat lies among those of AFIB."""
    folder, marks = tmp_path_factory.mktemp("leipzig"), []
    for number, note in enumerate(["", "AVNRT", "avrt", "AFIB", "VT"]):
        marks.append((4 * number + 0.1, "+", f"({note.upper() or 'N'}"))
        marks += [(4 * number + 0.2 + 0.4 * n, "X" if note else "N", note) for n in range(10)]
    marks[38], marks[3] = (marks[38][0], "V", ""), (marks[3][0], "b", "")
    beats_s = np.array([time_s for time_s, symbol, _ in marks if symbol != "+"])
    delays_s = {"II": 0, "RVA12": 0.03, "CS90": -0.1}
    channels = {name: pulses(beats_s + s, 21, rate_hz=977) for name, s in delays_s.items()}
    write_wfdb(folder / "x001", channels, 977)
    own = [(42, "X", "Tachycardia"), (43, "b", "AV block")]
    write_annotations(folder / "x001", marks, 977, custom_labels=own)
    return ("dataset=leipzig", f"dataset.root={folder}")


def test_leipzig_has_two_chambers_and_scores_its_supraventricular_tachycardias(leipzig):
    recording = setup_for(*leipzig, "dataset.atrial_lead=CS90").dataset.labelled("x001")
    labelling, reference = recording.labelling, Reference(recording)
    assert (recording.lead, recording.other_leads[ATRIAL].name) == ("RVA12", "CS90")
    assert labelling.retrograde == ("AVNRT", "AVRT", "avrt")
    assert labelling.other == ("AFIB", "AVNRT", "AVRT", "avrt")
    assert [reference.label_at(time_s) for time_s in (7, 11, 15)] == ["AVNRT", "AVRT", "AFIB"]
    assert [each.label for each in reference.episodes] == ["VT"]
    assert {"V", "b"} < set(recording.beat_labels)


def test_leipzig_s_atrial_task_takes_the_reentries_for_its_episodes(leipzig):
    recording = setup_for(*leipzig, "dataset.modality=atrial").dataset.labelled("x001")
    (episode,) = Reference(recording).episodes
    assert (episode.start_s, episode.end_s) == pytest.approx((4.1, 12.1), abs=0.01)
