"""The training data of other patients is never on disk, so nothing can lose it or leave it."""

import tempfile

import pytest

import egmbench as eb
from support import SMALL

METHOD = """
import os, shutil, egmbench

class Watching(egmbench.CorrelationWaveform):
    def extract(self, windows):
        assert not [name for name in os.listdir({temporary!r}) if "egmbench" in name]
        if os.path.exists({flag!r}):
            shutil.rmtree({cache!r}, ignore_errors=True)
        return super().extract(windows)
"""


@pytest.mark.slow
def test_a_run_survives_losing_its_cache_and_leaves_nothing_in_the_temporary_folder(
    tmp_path, out, monkeypatch
):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    places = {"temporary": temporary, "flag": tmp_path / "flag", "cache": out / "cache"}
    (conf := tmp_path / "conf").mkdir()
    (conf / "watching.py").write_text(METHOD.format(**{k: str(v) for k, v in places.items()}))
    settings = (*SMALL, "protocol=normal_only", "features._target_=watching.Watching")
    where = {"config_dir": conf, "output_dir": out}
    first = eb.run(*settings, "features.max_shift=1", **where).patients

    places["flag"].touch()  # the first configuration is cached, until the second is fitted
    both = eb.run(*settings, "features.max_shift=0,1", multirun=True, **where)
    assert both.skipped.empty and len(both.patients) == 6
    again = both.patients[both.patients.configuration == first.configuration[0]]
    assert again.tp.tolist() == first.tp.tolist()
