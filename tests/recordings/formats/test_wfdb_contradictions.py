"""Signal files that contradict their header, and annotation codes that are not beats."""

from dataclasses import replace

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from egmbench.recordings.episodes import Reference
from egmbench.recordings.wfdb_dataset import WfdbDataset
from support_recordings import noise, read, read_and_told, refusal, write_annotations, write_wfdb

COUNTS = np.rint(200 * noise(600, 2)).astype("<i2")


def written(folder, fmt="16", counts=COUNTS):
    wfdb.wrsamp(
        "r",
        250,
        ["mV", "mV"],
        ["I", "II"],
        d_signal=counts.astype(int),
        fmt=[fmt, fmt],
        adc_gain=[200, 200],
        baseline=[0, 0],
        write_dir=str(folder),
    )
    return folder / "r.hea"


@pytest.mark.parametrize(("fmt", "missing"), [("16", -(2**15)), ("212", -(2**11))])
def test_a_sound_record_passes_even_with_missing_samples(tmp_path, fmt, missing):
    counts = COUNTS.copy()
    counts[[0, 7, 9], 0] = missing
    samples, told = read_and_told(written(tmp_path, fmt, counts), "I")
    assert (np.isnan(samples.values).sum(), told) == (3, "")


@pytest.mark.parametrize(
    "content",
    [COUNTS[:, ::-1].tobytes(), COUNTS.byteswap().tobytes(), b"1234" + COUNTS.tobytes()],
    ids=["swapped leads", "swapped bytes", "shifted"],
)
def test_other_samples_than_the_header_describes_are_refused(tmp_path, content):
    header = written(tmp_path)
    (tmp_path / "r.dat").write_bytes(content)
    assert "neither the first value nor the checksum" in refusal(read, header, "I")


def test_an_edited_sample_is_warned_of(tmp_path):
    header, edited = written(tmp_path), COUNTS.copy()
    edited[300, 0] += 1
    edited.tofile(tmp_path / "r.dat")
    assert "checksum that lead I in r.dat does not have" in read_and_told(header, "I")[1]


def test_a_mat_file_that_was_saved_again_is_refused_even_without_checksums(tmp_path):
    header = tmp_path / "r.hea"
    header.write_text("r 2 250 600\n" + "r.mat 16+24 200/mV\n" * 2)
    savemat(tmp_path / "r.mat", {"val": COUNTS.T}, format="4")
    assert read(header).values == pytest.approx(COUNTS[:, 0] / 200)
    savemat(tmp_path / "r.mat", {"val": COUNTS.T})
    assert "later MATLAB format" in refusal(read, header)


def test_the_shared_case_of_a_mat_file_is_refused(shared):
    assert "contradicts R1.hea" in refusal(
        read, shared / "cases/replay/mat_saved_again/data/R1.hea"
    )


@pytest.mark.parametrize("code", [42, 45, 49])
def test_a_code_of_the_file_s_own_is_a_beat_only_if_it_is_named(tmp_path, code):
    write_wfdb(tmp_path / "r", {"II": noise(20_000)})
    beats = [(1 + 0.4 * n, "V", "") for n in range(38)]
    own = [(1.2 + 0.8 * n, "Z", "") for n in range(20)]
    write_annotations(tmp_path / "r", beats + own, custom_labels=[(code, "Z", "A remark")])
    dataset = WfdbDataset(root=str(tmp_path), modality="ecg", normal=("N",), abnormal=("V",))
    recording = dataset.labelled("r")
    assert [each.duration_s for each in Reference(recording).episodes] == pytest.approx([14.8])
    assert "20 annotations with codes of its own" in " ".join(recording.warnings)
    assert len(replace(dataset, bystanders=("Z",)).load("r").beat_labels) == 58
