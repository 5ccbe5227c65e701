"""Results as bytes: gzipped JSON that any language can read, and that runs no code when read."""

import base64
import gzip
import json
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from egmbench.errors import TrackingError
from egmbench.evaluation.results import DeviceLog, Examples, RecordResult, Run, ScoredBeats
from egmbench.hashing import digest

FORMAT_VERSION = 3
_STORED_AS = {"metrics": "figures"}  # users read the stored files themselves
_PARTS = {"scored": ScoredBeats, "others": ScoredBeats, "examples": Examples, "replay": DeviceLog}


def encode(value: Run | RecordResult) -> bytes:
    document = {"format_version": FORMAT_VERSION, **_as_json(value)}
    return gzip.compress(json.dumps(document, default=_as_json).encode(), compresslevel=1, mtime=0)


def content_digest(value: object) -> str:
    """Changes whenever the encoding would, and is much quicker."""

    def outline(node: Any) -> Any:
        numbers = isinstance(node, np.ndarray) and node.dtype.kind in "biuf"
        return digest(node.ravel(), node.shape) if numbers else _as_json(node)

    return digest(json.dumps(value, default=outline).encode())


def decode_result(data: bytes) -> RecordResult:
    return _result(_document(data))


def decode_run(data: bytes) -> Run:
    document = _document(data)
    return Run(**{**document, "results": tuple(map(_result, document["results"]))})


def _as_json(value: Any) -> Any:
    if is_dataclass(value):
        names = (field.name for field in fields(value))
        return {_STORED_AS.get(name, name): getattr(value, name) for name in names}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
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
    document: dict[str, Any] = json.loads(gzip.decompress(data), object_hook=_from_json)
    if (version := document.pop("format_version")) > FORMAT_VERSION:
        raise TrackingError(
            f"A run has format {version}, and this egmbench reads up to {FORMAT_VERSION}. "
            "Upgrade egmbench."
        )
    return document


def _result(node: dict[str, Any]) -> RecordResult:
    """Older formats lack some fields, which then keep their defaults."""
    node["metrics"] = node.pop("figures")
    for name, kind in _PARTS.items():
        if node.get(name):
            node[name] = kind(**node[name])
    return RecordResult(**node)
