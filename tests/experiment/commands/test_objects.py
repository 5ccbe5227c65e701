"""Estimators and rules that are given as objects, as from a notebook."""

import os
import threading
import zipfile

import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import egmbench as eb
from egmbench.errors import ConfigError
from egmbench.experiment.config.held_objects import Held
from egmbench.experiment.config.python_request import python_request
from egmbench.therapy.rules import NormalShape
from support_replay import FIXED, write_cohort
from support_runs import stored_runs

COHORT = ("dataset.patients=2", "dataset.repeats=2", "n_jobs=1", "controls=false")
FEATURES = """
import os
import numpy as np
import egmbench

GAIN = 1

class Height(egmbench.Features):
    def __init__(self, spare=3):
        self.spare = spare

    def extract(self, windows):
        return GAIN * np.ptp(windows, axis=1, keepdims=True)

    def learned(self):
        return super().learned() | {"process": os.getpid(), "gain": GAIN}
"""
RULE = """
import egmbench

class Slowish(egmbench.Rule):
    def reason_to_withhold(self, seen):
        return "it is slowish" if seen.intervals_ms[-1] > 340 else None
"""


def cell(source):
    """The variables of a notebook that has run this."""
    exec(source, variables := {"__name__": "__main__"})
    return variables


def mine(notebook):
    return eb.Method(notebook["Height"](), eb.Threshold())


def configurations(*overrides, command="compare", sweeping=False, **keywords):
    with python_request(command, overrides, keywords, sweeping, None) as asked:
        return {each.method: each for each in asked.configurations}


@pytest.mark.slow
def test_a_cells_class_is_ranked_in_a_worker_tracked_and_never_stale(out):
    def compared(notebook, **more):
        methods = {"mine": mine(notebook), "cwa": "cwa"}
        rows = eb.compare(*COHORT, methods=methods, output_dir=out, **more).patients
        assert set(rows.method) == {"mine", "cwa"}
        return rows[rows.method == "mine"]

    first = compared(notebook := cell(FEATURES), save_models=True)
    assert first.balanced_accuracy.mean() > 0.6 and os.getpid() not in set(first.process)
    (stored,) = (run.data.params for run in stored_runs(out) if run.info.run_name == "mine")
    assert (stored["features._target_"], stored["features.spare"]) == ("__main__.Height", "3")
    assert "its code is not here" in zipfile.ZipFile(out / "bundle.zip").read("README.md").decode()

    notebook["GAIN"] = 2
    assert set(compared(notebook).gain) == {2}
    edited = cell(FEATURES.replace("GAIN * np", "0 * np"))
    assert set(compared(edited).balanced_accuracy) == {0.5}
    assert len(eb.report(method="mine", output_dir=out).summary) == 3
    assert "mine" in eb.show(record="v01", output_dir=out).read_text().partition("<script")[0]


@pytest.mark.slow
def test_an_object_gives_the_numbers_of_the_same_preset_across_patients(out):
    same = (eb.Method(eb.CorrelationWaveform(squared=True), eb.Threshold()), "frontend=aligned")
    classifier = make_pipeline(FunctionTransformer(lambda rows: rows / 100), LogisticRegression())
    methods = {"same": same, "preset": "cwa_aligned", "plain": classifier}
    rows = eb.run(*COHORT, "protocol=normal_only", methods=methods, output_dir=out).beats
    scores = rows.groupby("method").score.agg(list)
    assert scores["same"] == scores["preset"] != scores["plain"]


@pytest.mark.slow
def test_a_cells_rule_decides_a_replay_and_an_edit_counts(out, tmp_path):
    data = (*write_cohort(tmp_path), *FIXED)

    def counts(rule):
        found = eb.replay(*data, rule=rule, output_dir=out).summary.set_index("method")
        return found.loc["cwa", ["rule", "withheld", "inappropriate"]].tolist()

    # The harmless rhythms have intervals of 360 ms, and the two long VTs of 320 ms.
    assert counts(cell(RULE)["Slowish"]()) == ["Slowish", 0, 0]
    edited = cell(RULE.replace("340", "300"))["Slowish"]()
    assert counts(eb.CombinedRule(rules=[edited, NormalShape()])) == ["CombinedRule", 2, 0]
    assert "it is slowish" in (out / "replay.html").read_text()
    assert counts(cell(RULE.replace("340", "300"))["Slowish"]()) == ["Slowish", 2, 0]
    stored = eb.report(output_dir=out).replay.summary
    assert sorted(stored[stored.rule == "Slowish"].withheld) == [0, 2]


def test_a_fingerprint_follows_the_code_and_its_variables_and_nothing_else():
    def fingerprint(source, **arguments):
        return Held.of(cell(source)["Height"](**arguments), "It").fingerprint

    assert fingerprint(FEATURES) == fingerprint(f"\n\nunrelated = 1\n{FEATURES}")
    edits = [("GAIN = 1", "GAIN = 2"), ("np.ptp", "np.std"), ("axis=1", "axis=-1")]
    found = [fingerprint(FEATURES.replace(*edit)) for edit in edits]
    assert len({*found, fingerprint(FEATURES), fingerprint(FEATURES, spare=4)}) == 5


def test_the_front_end_is_the_defibrillators_unless_another_is_chosen():
    method = mine(cell(FEATURES))
    methods = {"a": method, "b": (method, "frontend=cwa", "frontend.bits=6"), "cwa": "cwa"}
    found = configurations("classifier.nominal=0.9", methods=methods)
    assert found["a"].choices["frontend"] == "defibrillator" and not found["a"].changes
    assert found["b"].changes == {"frontend": "cwa", "frontend.bits": 6}
    assert found["a"].settings["classifier"]["nominal"] is None
    assert found["cwa"].settings["classifier"]["nominal"] == 0.9
    found = configurations(frontend="klt", methods=methods)
    assert [each.choices["frontend"] for each in found.values()] == ["klt", "cwa", "klt"]


METHOD = eb.Method(eb.RawSamples(), eb.Ridge())


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"methods": [METHOD, "cwa"]}, 'methods={"mine": Method'),
        ({"method": METHOD}, 'methods={"mine": Method'),
        ({"methods": {}}, "is empty"),
        ({"methods": {"cwa": METHOD}}, "such as my_cwa"),
        ({"methods": {"my method": METHOD}}, "cannot name a method"),
        ({"methods": {"mine": eb.RawSamples()}}, "an estimator that predicts"),
        ({"methods": {"mine": eb.Method(eb.RawSamples, eb.Ridge())}}, "Write RawSamples()"),
        ({"methods": {"mine": (METHOD, "seed=1")}}, "Only settings of its front end"),
        ({"methods": {"mine": (METHOD, "frontend.bit=1")}}, "Did you mean bits"),
        ({"methods": {"mine": METHOD}, "classifier": "ffnn"}, "cannot change an estimator"),
        ({"methods": {"mine": eb.Method(threading.Lock(), eb.Ridge())}}, "cannot be sent"),
        ({"rule": NormalShape()}, "use `egmbench replay`"),
        ({"rule": NormalShape, "command": "replay"}, "rule=Steady()"),
        ({"rule": NormalShape(), "rule.matches_of": 4, "command": "replay"}, "a rule object"),
    ],
)
def test_a_wrong_object_is_explained(keywords, words):
    with pytest.raises(ConfigError) as raised:
        configurations(**keywords)
    assert words in str(raised.value)
