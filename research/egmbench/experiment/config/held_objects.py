"""A caller's own object as a part of a configuration. Its class may exist in a notebook alone."""

import dis
import inspect
import io
import pickle
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from types import CodeType, FunctionType
from typing import Any

import cloudpickle
import numpy as np

from egmbench.errors import ConfigError, one_line
from egmbench.hashing import digest

OBJECT = "_object_"  # in a part's settings: the fingerprint of the object that they describe
_NOT_CODE = ("__dict__", "__weakref__", "__doc__", "__slotnames__", "__firstlineno__", "_abc_impl")
_LONGEST_LIST = 20
_DEEPEST = 6


@dataclass(frozen=True, eq=False)
class Held:
    """`classes` are those that travel by value, since no worker could import them."""

    part: Any
    fingerprint: str
    classes: tuple[type, ...] = ()

    @classmethod
    def of(cls, part: object, name: str) -> "Held":
        """`name` is for an error."""
        pickler = _Fingerprinting(buffer := io.BytesIO())
        try:
            cloudpickle.dumps(own := deepcopy(part))
            pickler.dump(own)
        except Exception as error:
            raise ConfigError(
                f"{name} cannot be sent to a worker process ({one_line(error).rstrip('.')}). It "
                "must not hold or refer to such a thing as an open file or a lock."
            ) from error
        return cls(own, digest(buffer.getvalue())[:16], tuple(pickler.classes))

    @property
    def settings(self) -> dict[str, Any]:
        """What a run stores. They describe the object, but cannot build it."""
        return _arguments(self.part, _DEEPEST) | {OBJECT: self.fingerprint}

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (cloudpickle.dumps(self.part), self.fingerprint)


def is_held(node: object) -> bool:
    """Whether these are the settings of such an object."""
    return isinstance(node, Mapping) and OBJECT in node


def copy_of(node: Mapping[str, Any], objects: Mapping[str, Held]) -> Any:
    """The object that these settings describe."""
    return deepcopy(objects[node[OBJECT]].part)


def _arrived(pickled: bytes, fingerprint: str) -> Held:
    return Held(pickle.loads(pickled), fingerprint)


def _arguments(part: object, depth: int) -> dict[str, Any]:
    kind = type(part)
    try:
        names = [name for name in inspect.signature(kind).parameters if hasattr(part, name)]
    except ValueError:  # a class that is written in C
        names = []
    own = {name: _described(getattr(part, name), depth - 1) for name in names}
    return {"_target_": f"{kind.__module__}.{kind.__name__}", **own}


def _described(value: Any, depth: int) -> Any:
    """Only a few numbers of a collection, which might be a patient's signal."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or type(value) in (bool, int, float, str):
        return value
    if depth and isinstance(value, list | tuple | Mapping) and len(value) <= _LONGEST_LIST:
        if isinstance(value, Mapping):
            return {str(key): _described(each, depth - 1) for key, each in value.items()}
        items = [_described(each, depth - 1) for each in value]
        nested = any(isinstance(each, list | dict) for each in items)  # then each gets a dotted key
        return {str(at): each for at, each in enumerate(items)} if nested else items
    is_part = hasattr(value, "get_params") or hasattr(value, "reason_to_withhold")
    if is_part and not inspect.isclass(value):
        return _arguments(value, depth) if depth > 0 else f"<{type(value).__name__}>"
    return f"<{getattr(value, '__name__', type(value).__name__)}>"


class _Fingerprinting(cloudpickle.Pickler):
    """Writes what an object does, and is never read back.

    cloudpickle's own bytes hold a random id for each class and the file name of each cell, so
    running an unchanged cell again would make another method of it.
    """

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.classes: list[type] = []

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):
            return tuple, ((obj.co_code, obj.co_consts, obj.co_names, obj.co_varnames),)
        if not isinstance(obj, type | FunctionType) or _is_importable(obj):
            return super().reducer_override(obj)
        # As its state, which may refer back to it.
        if isinstance(obj, type):
            self.classes.append(obj)
            members = sorted((k, v) for k, v in vars(obj).items() if k not in _NOT_CODE)
            return str, (obj.__name__,), (obj.__bases__, members)
        used = {name: obj.__globals__.get(name) for name in _globals_in(obj.__code__)}
        defaults = obj.__defaults__, obj.__kwdefaults__
        return str, (obj.__name__,), (obj.__code__, defaults, obj.__closure__, used)


def _is_importable(obj: type | FunctionType) -> bool:
    return obj.__module__ != "__main__" and "<" not in obj.__qualname__


def _globals_in(code: CodeType) -> Iterator[str]:
    for each in dis.get_instructions(code):
        if each.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield each.argval
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_in(inner)
