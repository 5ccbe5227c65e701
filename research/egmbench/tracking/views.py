"""How runs appear in MLflow's interface: their data set, and the view that it opens on."""

import json
from collections.abc import Sequence
from typing import Any

from egmbench.evaluation.results import Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.tracking.entries import CONTROL
from egmbench.tracking.experiment import Experiment
from egmbench.tracking.parents import CHILD_TAG

# This is how the interface's own Share button keeps a view.
_VIEW = "latest"
_VIEW_TAG = f"mlflow.sharedViewState.{_VIEW}"
_DATA_SET = "attributes.`Dataset`"
_COSTS = ("ops_total", "energy_savings_vs_cwa", "energy_savings_early_exit")
_REPLAY_CONTEXT = ("episodes", "rate_only_inappropriate")


def log_data_sets(experiment: Experiment, run_id: str, runs: Sequence[Run]) -> None:
    """Give an MLflow run the data sets of these runs as its inputs. They name no path."""
    inputs = {(run.choices["dataset"], run.fingerprint): run for run in runs if run.results}
    if inputs:
        experiment.client.log_inputs(run_id, list(map(_as_input, inputs.values())))


def save_latest_view(experiment: Experiment, runs: Sequence[Run], parent_id: str) -> None:
    """The children of `parent_id`, the best first, or without a parent the newest run first."""
    task = runs[0].task
    names = [metric.name for metric in task.metrics]
    # A replay's controls are rivals on every count. Those of beats only set a level.
    of_controls = [CONTROL + name for name in (names if task is EPISODES else names[:1])]
    measured = {name for run in runs for name in run.cohort_metrics()}
    costs = [name for name in _COSTS if name in measured]
    if task is EPISODES:
        shown = [*names, *_REPLAY_CONTEXT, *costs, *of_controls]
    else:
        shown = [names[0], *of_controls, *costs, *names[1:]]
    metrics = [f"metrics.`{name}`" for name in dict.fromkeys(shown)]
    columns = [_DATA_SET, *metrics]
    widths = {f"metrics.`{name}`": 200 for name in (*of_controls, *costs)}
    view: dict[str, Any] = {
        "selectedColumns": columns,
        "columnOrder": columns,
        "columnWidths": {_DATA_SET: 180, metrics[0]: 160, **widths},
    }
    if parent_id:
        view |= {
            "searchFilter": f"tags.`{CHILD_TAG}` = '{parent_id}'",
            "orderByKey": metrics[0],
            "orderByAsc": not task.primary.higher_is_better,
        }
    experiment.client.set_experiment_tag(experiment.id, _VIEW_TAG, json.dumps(view))


def latest_view_path(experiment: Experiment) -> str:
    """What follows the server's address. A store of an earlier release has no saved view."""
    with experiment.explained():
        has_view = _VIEW_TAG in experiment.client.get_experiment(experiment.id).tags
    view = f"&viewStateShareKey={_VIEW}" if has_view else ""
    return f"/#/experiments/{experiment.id}/runs?workflowType=machine_learning{view}"


def _as_input(run: Run) -> Any:
    from mlflow.data.code_dataset_source import CodeDatasetSource
    from mlflow.data.meta_dataset import MetaDataset
    from mlflow.entities import Dataset, DatasetInput, InputTag

    preset = run.choices["dataset"]
    source = CodeDatasetSource({"dataset": preset, "data_fingerprint": run.fingerprint})
    name, digest = f"{preset} ({run.signal_kind})", run.fingerprint[:8]
    described = MetaDataset(source, name, digest).to_dict()  # type: ignore[abstract]
    profile = {"records": len(run.results), "patients": len({r.patient for r in run.results})}
    dataset = Dataset(**described, profile=json.dumps(profile))
    return DatasetInput(dataset, [InputTag("mlflow.data.context", "evaluation")])
