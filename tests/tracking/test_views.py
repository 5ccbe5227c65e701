"""The columns that `egmbench ui` opens on, and the folder of a store."""

import json
from dataclasses import replace
from unittest.mock import Mock

from egmbench.evaluation.tasks import EPISODES, REPLAY_COUNTS
from egmbench.tracking import entries
from egmbench.tracking.store import Store
from egmbench.tracking.views import save_latest_view
from support_reports import result, run


def shown(made):
    experiment = Mock()
    save_latest_view(experiment, [made], "parent")
    view = json.loads(experiment.client.set_experiment_tag.call_args.args[2])
    return {name.split("`")[1] for name in view["selectedColumns"] if name.startswith("metrics")}


def test_beats_open_with_their_costs():
    made = run("a", [result("p0", 0.9, ops_total=46, energy_savings_vs_cwa=0.95)])
    assert {"balanced_accuracy", "ops_total", "energy_savings_vs_cwa"} <= shown(made)
    assert shown(made) - set(entries.metrics(made)) == {"control.balanced_accuracy"}


def test_a_replay_opens_with_the_counts_of_its_methods_and_of_its_controls():
    counts = dict.fromkeys(REPLAY_COUNTS, 1) | {"ops_total": 46}
    made = run("a", [replace(result("p0", 0.9), metrics=counts)])
    made = replace(made, settings=made.settings | {"task": "episodes"})
    names = [metric.name for metric in EPISODES.metrics]
    of_controls = {f"control.{name}" for name in names}
    assert {*names, *of_controls, "episodes", "ops_total"} <= shown(made)
    assert shown(made) - of_controls <= set(entries.metrics(made))


def test_a_store_under_an_accent_makes_no_other_folder(tmp_path, out):
    folder = out.rename(tmp_path / "José")
    Store(folder / "mlflow.db", "egmbench")
    assert list(tmp_path.iterdir()) == [folder]
