"""Results as bytes: gzipped JSON that any language can read, and that runs no code when read.

An array of numbers is an object with its NumPy `dtype`, its `shape`, and its bytes in C order as
`base64`.

The keys of `run.json.gz` are these:

- `format_version`: 4
- `method`, `changes`: The method's name, and the settings that differ from its defaults
- `choices`, `settings`: The option of each config group, and every setting
- `signal_kind`, `provenance`, `error`: The same as the run's tags
- `warnings`: Doubts about the data set as a whole
- `results`: An object for each record, with the keys below
- `further_rows`: In a shared run, the other rows, each with these same keys. An array has a
  `number` where it first occurs, and is later given as `same_as` that number.

Each record has these keys:

- `record`, `patient`, `fingerprint`, `lead`, `sense_lead`: Which data it is
- `status`, `reason`, `warnings`: `ok`, `skipped` or `failed`; why; and any doubts about the
  recording
- `figures`, `learned`: The record's metrics, and the values that the method fitted
- `by_label`: The counts for each label of beat
- `scored`: The `times_s`, `labels`, `abnormal`, `scores` and `decisions` of every test beat
- `others`: The same for beats that belong to neither class
- `examples`: The `windows` of the test beats at the positions `beats`, and the `template`, in the
  converter's counts. `rate_hz`, `mv_per_count` and `anchor_index` give their scale.
- `replay`: For a replay, each sensed beat's time, interval and score, and the rows of its tables

Format 3 names no `task` or `rule`, and its replays have another score. Format 2 also has no
`labels`, `others`, `template`, `lead`, `sense_lead` or `replay`. Format 1 also has no `by_label`,
`warnings` or controls. Every earlier format stays readable, and `tests/tracking/stores/` keeps a
store of each to prove it.
"""

import base64
import gzip
import json
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from egmbench.errors import TrackingError
from egmbench.evaluation.results import (
    OVERLAP,
    Calls,
    ChannelLog,
    DeviceLog,
    Examples,
    RecordResult,
    Run,
    ScoredBeats,
)
from egmbench.evaluation.tasks import BEATS, EPISODES
from egmbench.hashing import digest

FORMAT_VERSION = 4
_STORED_AS = {"metrics": "figures"}  # users read the stored files themselves
_PARTS = {"scored": ScoredBeats, "others": ScoredBeats, "examples": Examples, "replay": DeviceLog}
_FURTHER = "further_rows"


def encode(value: Run | RecordResult, further: Sequence[Run] = ()) -> bytes:
    """`further` are the other rows of a sweep that share the run. They repeat no array."""
    numbers: dict[str, int] = {}

    def once(node: Any) -> Any:
        if not _is_numbers(node):
            return _as_json(node)
        if (key := digest(node)) in numbers:
            return {"same_as": numbers[key]}
        numbers[key] = len(numbers)
        return {**_as_json(node), "number": numbers[key]}

    document = {"format_version": FORMAT_VERSION, **_as_json(value)}
    if further:
        text = json.dumps(document | {_FURTHER: further}, default=once)
    else:
        text = json.dumps(document, default=_as_json)
    return gzip.compress(text.encode(), compresslevel=1, mtime=0)


def content_digest(value: object) -> str:
    """Changes whenever the encoding would, and is much quicker."""

    def outline(node: Any) -> Any:
        return digest(node.ravel(), node.shape) if _is_numbers(node) else _as_json(node)

    return digest(json.dumps(value, default=outline).encode())


def decode_result(data: bytes) -> RecordResult:
    return _result(_document(data))


def decode_runs(data: bytes) -> list[Run]:
    """One, unless the rows of a sweep share the file."""
    document = _document(data)
    return list(map(_run, [document, *document.pop(_FURTHER, ())]))


def decode_run(data: bytes) -> Run:
    return decode_runs(data)[0]


def _run(node: dict[str, Any]) -> Run:
    """Before format 4, a run named neither its task nor its rule, and replays had another score."""
    settings = node["settings"]
    if "task" not in settings and "therapy" in settings:
        node["choices"]["rule"] = settings.get("discriminator", "shape")
        settings |= {"task": EPISODES.name, "scoring": OVERLAP}
    settings.setdefault("task", BEATS.name)
    return Run(**{**node, "results": tuple(map(_result, node["results"]))})


def _is_numbers(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biuf"


def _as_json(value: Any) -> Any:
    if is_dataclass(value):
        names = [field.name for field in fields(value)]
        if isinstance(value, RecordResult) and value.calls is None:  # only the cache has them
            names.remove("calls")
        return {_STORED_AS.get(name, name): getattr(value, name) for name in names}
    if _is_numbers(value):
        data = base64.b64encode(value.tobytes()).decode()
        return {"dtype": value.dtype.str, "shape": value.shape, "base64": data}
    if isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.ndim == 1:
        texts, codes = np.unique(value, return_inverse=True)
        return {"names": texts.tolist(), "codes": codes.astype(np.min_scalar_type(len(texts)))}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value)  # whatever else a user's method reports as learned


def _from_json(node: dict[str, Any]) -> Any:
    if node.keys() == {"dtype", "shape", "base64"}:
        return np.frombuffer(base64.b64decode(node["base64"]), node["dtype"]).reshape(node["shape"])
    if node.keys() == {"names", "codes"} and isinstance(node["codes"], np.ndarray):
        return np.array(node["names"], dtype=str)[node["codes"]]
    return node


def _document(data: bytes) -> dict[str, Any]:
    arrays: dict[int, Any] = {}

    def shared(node: dict[str, Any]) -> Any:
        if node.keys() == {"dtype", "shape", "base64", "number"}:
            number = node.pop("number")
            arrays[number] = _from_json(node)
            return arrays[number]
        return (
            arrays[node["same_as"]] if arrays and node.keys() == {"same_as"} else _from_json(node)
        )

    document: dict[str, Any] = json.loads(gzip.decompress(data), object_hook=shared)
    if (version := document.pop("format_version")) > FORMAT_VERSION:
        raise TrackingError(
            f"A run has format {version}, and this egmbench reads up to {FORMAT_VERSION}. "
            "Upgrade egmbench."
        )
    return document


def _result(node: dict[str, Any]) -> RecordResult:
    """Older formats lack some fields, which then keep their defaults."""
    node["metrics"] = node.pop("figures")
    if (log := node.get("replay")) and "channels" in log:
        log["channels"] = {role: ChannelLog(**each) for role, each in log["channels"].items()}
    for name, kind in _PARTS.items():
        if node.get(name):
            node[name] = kind(**node[name])
    if node.get("calls"):
        node["calls"] = {channel: Calls(**each) for channel, each in node["calls"].items()}
    return RecordResult(**node)
