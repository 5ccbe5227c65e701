"""Scores from a file that could be misread."""

from dataclasses import replace

import numpy as np
import pytest

import egmbench as eb
from egmbench.methods.from_file import ScoresFromFile
from egmbench.reports.cohort import page
from egmbench.reports.cohort.publish import publish
from egmbench.sensing.sensed_beats import SensedBeats
from support_reports import result, run


def one_beat_of(record):
    unread = dict.fromkeys(("windows", "recent_s", "size_mv", "noise_mv"), np.zeros((1, 1)))
    return SensedBeats(record=record, times_s=np.array([1.5]), **unread)


@pytest.mark.parametrize(("record", "other"), [("007", "7"), ("7", "007"), ("a", "A")])
def test_a_record_does_not_take_the_scores_of_another(record, other, tmp_path):
    (tmp_path / "scores.csv").write_text(f"record,time_s,score\n{other},1.5,2\n")
    file = ScoresFromFile(tmp_path / "scores.csv")
    file.require(one_beat_of(other), [record, other])
    file.require(one_beat_of(record), [record, "8"])
    with pytest.raises(eb.EgmbenchError, match=f"record {record}, .* could mean record {other}"):
        file.require(one_beat_of(record), [record, other])


@pytest.mark.parametrize(
    ("values", "warned"),
    [
        ([0.2, 0.9], True),
        ([0, 35, 100], True),
        ([-7, -0.1], True),
        ([0, 1], False),
        ([-1, 80], False),
    ],
)
def test_scores_on_one_side_of_zero_get_a_warning(values, warned, tmp_path, caplog, monkeypatch):
    made = result("p0", 0.5)
    scores = np.resize(np.array(values, float), len(made.scored.scores))
    outside = run("from_file", [replace(made, scored=replace(made.scored, scores=scores))])
    features = {"features": {"_target_": "egmbench.methods.from_file.ScoresFromFile"}}
    monkeypatch.setattr(page, "report", lambda *_: "")
    publish([replace(outside, settings=outside.settings | features)], tmp_path)
    assert ("Subtract your threshold" in caplog.text) == warned
