"""Programs that were written against release acbff49 keep working."""

from pathlib import Path

import pytest
import yaml

import egmbench
from support_recordings import passages, write_csv

OFFERED = yaml.safe_load(Path(__file__).with_name("release_acbff49.yaml").read_text())
SMALL = {"dataset.patients": 2, "dataset.repeats": 3, "n_jobs": 1}


@pytest.mark.slow
def test_the_documented_functions_give_what_they_gave(out):
    settings = SMALL | {"output_dir": out}
    found = egmbench.compare(methods=["cwa", "lwt_roc"], **settings)
    assert sorted(found.summary.method) == ["cwa", "lwt_roc"]
    assert (len(found.patients), len(found.pairs), len(found.skipped)) == (4, 1, 0)
    assert found.files[0].name == "report.html"
    for name, columns in OFFERED["columns"].items():
        assert set(columns.split()) <= set(getattr(found, name))

    beats = egmbench.load_beats(method="lwt_roc", record="v01", **SMALL)
    assert len(beats.confirmation.times_s) == len(beats.confirmation.abnormal) > 0
    method = egmbench.make_method(method="lwt_roc").fit(beats.fit.windows, beats.fit.abnormal)
    (row,) = found.patients.query("method == 'lwt_roc' and record == 'v01'").itertuples()
    assert method.score(beats.test.windows, beats.test.abnormal) == pytest.approx(row.accuracy)
    assert isinstance(method.operations(), egmbench.Operations)
    assert method.learned()["threshold"] == row.threshold

    exported = egmbench.export(method="lwt_roc", record="v01", **settings)
    assert {path.parent for path in exported.files} == {exported.folder}
    write_csv(out / "one.csv", passages()[0])
    assert isinstance(egmbench.inspect(out / "one.csv", output_dir=out), dict)
    with pytest.raises(egmbench.EgmbenchError):
        egmbench.run(method="nothing")
