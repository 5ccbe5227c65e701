"""`show`: one record's signal, with what the stored runs made of each beat."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from egmbench.analysis.grouping import CONTROL, METHOD, Group, grouped, lowest_seed
from egmbench.errors import ConfigError, DataError, one_line
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.results import Run
from egmbench.evaluation.split_record import SensedRecord
from egmbench.evaluation.tasks import BEATS, EPISODES
from egmbench.experiment.commands.report import stored_runs
from egmbench.experiment.config.build import build
from egmbench.experiment.config.overrides import read, with_keywords
from egmbench.experiment.config.sources import add_to_path, search_path_restored
from egmbench.files import file_name, write_atomically
from egmbench.moved import resolve
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.reports.kit import captions
from egmbench.reports.viewer.lanes import Lane, lane_of
from egmbench.reports.viewer.page import viewer_page
from egmbench.sensing.detectors import Detector
from egmbench.sensing.disturbed import disturbed
from egmbench.sensing.events import Sensed, select_events, sense
from egmbench.sensing.robustness import Robustness
from egmbench.settings import did_you_mean, first_few, flattened
from egmbench.therapy.blanking import Blanking
from egmbench.therapy.track import ATRIAL, VENTRICULAR

_MOST_LANES = 12  # of each task
_CHANGED = (
    "This recording has changed since the run: its signal, its labels or its detected beats are "
    "not the same. The scores may not belong to the beats above them, so repeat the run."
)


@search_path_restored()
def show(*overrides: str, config_dir: str | Path | None = None, **settings: object) -> Path:
    """Write a page on which one record can be scrolled, with every method's call on every beat.

    It shows the latest stored comparison of beats that has the record, and the latest replay.

    Parameters
    ----------
    *overrides
        `record=NAME`, and optionally `at_s=TIME` to open at and `dataset.root=FOLDER` if the
        recordings have moved. Any other setting chooses among the stored runs, as for `report`.
    config_dir
        The folder with your own code, if the data set is a class of your own.
    **settings
        The same as `overrides`, for keys without a dot.

    Returns
    -------
    Path
        The page, which is `<output_dir>/show/<record>.html`.

    Examples
    --------
    >>> found = egmbench.compare("dataset.patients=3", methods=["cwa", "bam"])
    >>> egmbench.show(record="v01", at_s=130).name
    'v01.html'
    """
    given = with_keywords(overrides, settings)
    keys = [each.key_or_group for each in read(given, sweeping=True)]
    own = [line for line, key in zip(given, keys, strict=True) if key in ("at_s", "dataset.root")]
    values = {each.key_or_group: each.value() for each in read(own)}
    runs, execution = stored_runs([line for line in given if line not in own], config_dir)
    record = _known(execution.record, runs)
    groups = _latest_with(record, runs)

    add_to_path(Path(config_dir).expanduser().resolve() if config_dir else None)
    dataset, recording = _loaded(groups[0].method_runs[0], record, values.get("dataset.root"))
    lanes = [lane for group in groups for lane in _lanes(group, record)]
    if not lanes:
        reason = groups[0].results.set_index("record")["reason"][[record]].iloc[0]
        raise DataError(f"No beat of record {record} was scored. {reason}")
    # One detector's beats are drawn, but each task's fingerprint is checked.
    sensed = [_sensed(group, record, dataset, recording) for group in groups]
    cautions = [_CHANGED] * any(changed for _, changed in sensed)
    for caution in cautions:
        logging.getLogger("egmbench").warning(f"Warning: {caution}")
    page = viewer_page(
        _as_replayed(groups[0], recording),
        sensed[0][0].times_s,
        sensed[0][0].labels,
        lanes,
        about=captions.stamp(groups[0]) if groups[0].task is BEATS else captions.title(groups[0]),
        cautions=cautions,
        at_s=_time_in(recording, values.get("at_s")),
    )
    return write_atomically(execution.output / "show" / f"{file_name(record)}.html", page)


def _known(record: str | None, runs: Sequence[Run]) -> str:
    names = list(dict.fromkeys(each.record for run in runs for each in run.results))
    if record is None or record not in names:
        cause = "A page shows one record."
        if record is not None:
            cause = f"No stored run has a record {record}. {did_you_mean(record, names)}".strip()
        raise ConfigError(f"{cause} Set record= to one of {first_few(names)}.")
    return record


def _latest_with(record: str, runs: Sequence[Run]) -> list[Group]:
    """The latest comparison of each task, if both read the same recordings. Beats come first."""
    groups = [each for each in grouped(runs) if record in set(each.results["record"])]
    groups.sort(key=lambda group: max(run.used_at_ms for run in group.method_runs), reverse=True)
    alike = [each for each in groups if _source(each) == _source(groups[0])]
    latest = {each.task: each for each in reversed(alike)}
    if EPISODES in latest and _disturbance(latest[EPISODES]).active:  # its signal is its own
        return groups[:1]
    return [latest[task] for task in (BEATS, EPISODES) if task in latest]


def _source(group: Group) -> dict[str, Any]:
    idle = ("records", "exclude", "normal", "abnormal", "bystanders", "treat")
    settings = group.method_runs[0].settings["dataset"]
    return {key: value for key, value in settings.items() if key not in idle and value is not None}


def _lanes(group: Group, record: str) -> Iterator[Lane]:
    """Of the controls, only a replay's: they show what the device would do without a method."""
    rows = lowest_seed(group.results[group.results["record"] == record])
    methods = rows[rows["role"] == METHOD][:_MOST_LANES]
    for part in (methods, rows[(rows["role"] == CONTROL) & (group.task is EPISODES)]):
        for row in part.itertuples():
            if lane := lane_of(row.name, group.runs.at[row.run, "run"], row.result):
                yield lane


def _loaded(run: Run, record: str, root: object) -> tuple[Dataset, Recording]:
    settings = dict(run.settings["dataset"])
    if root is not None:
        settings["root"] = str(root)
    try:
        dataset: Dataset = _built(settings, Dataset, "dataset.")
        return dataset, dataset.for_replay().load(record)
    except (DataError, OSError) as error:
        raise DataError(
            f"The recording cannot be read where the run found it. {one_line(error)} "
            "If it has moved, add dataset.root=FOLDER."
        ) from error


def _sensed(
    group: Group, record: str, dataset: Dataset, recording: Recording
) -> tuple[Sensed, bool]:
    """The record's beats as that comparison senses them now, and whether anything has changed."""
    settings = group.method_runs[0].settings
    detector = settings.get("detector") and _built(settings["detector"], Detector, "detector.")
    moved = {"root": dataset.root} if hasattr(dataset, "root") else {}
    dataset = _built(settings["dataset"] | moved, Dataset, "dataset.")
    recording = _as_replayed(group, dataset.resolved(recording))
    if group.task is EPISODES:
        detectors, blanking = {VENTRICULAR: detector}, None
        if atrial := dict(settings.get(ATRIAL, {})):
            detectors[ATRIAL] = _built(atrial.pop("detector"), Detector, "atrial.detector.")
            blanking = Blanking(**atrial)
        replayed = MonitoredRecord.of(recording, detectors, blanking=blanking)
        beats, now = (
            sense(recording, detector, replayed.times_s),
            replayed.fingerprint_of_format_3 if "scoring" in settings else replayed.fingerprint,
        )
    else:
        beats = sense(recording, detector or None)
        events = select_events(recording, beats)
        now = SensedRecord(recording=recording, events=events).fingerprint
    return beats, now != group.fingerprints.get(record, now)


def _as_replayed(group: Group, recording: Recording) -> Recording:
    """With the very noise and drift that a replay added."""
    if group.task is EPISODES and (robustness := _disturbance(group)).active:
        return disturbed(recording, robustness, group.method_runs[0].settings["seed"])
    return recording


def _disturbance(group: Group) -> Robustness:
    return _built(group.method_runs[0].settings["robustness"], Robustness, "robustness.")


def _built(settings: Mapping[str, Any], kind: type, prefix: str) -> Any:
    """A store may be shared, so its settings must not be able to call just any function."""
    special = [key for key in flattened(settings) if key.rpartition(".")[2].startswith("_")]
    with suppress(ImportError, AttributeError, TypeError, ValueError):
        if special == ["_target_"] and issubclass(resolve(settings["_target_"]), kind):
            return build(settings, prefix)
    raise ConfigError(
        f"The run's {prefix}_target_ is {settings.get('_target_')}, which cannot be imported as a "
        f"{kind.__name__}. If it is a class of your own, name its folder with --config-dir."
    )


def _time_in(recording: Recording, at_s: object) -> float | None:
    if at_s is None:
        return None
    if not isinstance(at_s, int | float) or not 0 <= at_s <= recording.duration_s:
        raise ConfigError(
            f"at_s={at_s} is no time in record {recording.name}. "
            f"Give seconds from 0 to {recording.duration_s:.0f}."
        )
    return float(at_s)
