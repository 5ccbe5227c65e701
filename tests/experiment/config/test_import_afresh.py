import importlib
import os
import sys

from egmbench.experiment.config.sources import import_afresh, search_path_restored


def test_an_edit_that_keeps_the_size_and_the_time_is_seen(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    file, found = tmp_path / "quickly_edited.py", []
    with search_path_restored():
        for number in range(3):
            file.write_text(f"NUMBER = {number}\n")
            os.utime(file, (1e9, 1e9))
            import_afresh({"_target_": "quickly_edited.NUMBER"}, tmp_path)
            found.append(importlib.import_module("quickly_edited").NUMBER)
    del sys.modules["quickly_edited"]
    assert found == [0, 1, 2]
