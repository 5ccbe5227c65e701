"""Reading a torch module's layers, by watching what it does to one beat.

A layer calls its functional form, so both are seen alike. Every tensor that comes from the beat is
shadowed by one of the same shape, which says where each value lies in the latest layer's flat
output. Reshaping then only moves those positions, and costs nothing in C.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from torch.overrides import TorchFunctionMode

from egmbench.arrays import Floats, Ints
from egmbench.methods.c.code import NotExportable
from egmbench.methods.c.layers import Activation, Layer

_ABOUT_SHAPE = {"size", "dim", "len", "numel", "ndimension", "is_contiguous", "is_floating_point"}
_RESHAPING = {
    *("view", "reshape", "flatten", "unflatten", "squeeze", "unsqueeze", "getitem", "get"),
    *("permute", "transpose", "swapaxes", "movedim", "t", "narrow", "select"),
}
_UNCHANGING = {"contiguous", "clone", "detach", "float", "to", "type_as", "log_softmax"}
_ACTIVATIONS: dict[str, Activation] = {"relu": "relu", "sigmoid": "logistic", "tanh": "tanh"}
_ARITHMETIC = {"add", "sub", "mul", "div", "neg", "rsub", "truediv", "radd", "rmul", "batch_norm"}
_MAXIMA = {"max_pool1d", "adaptive_max_pool1d", "amax", "max"}
_MEANS = {"avg_pool1d", "adaptive_avg_pool1d", "mean", "sum"}
_ADVICE = (
    "A module can be if it is one chain of Conv1d, Linear, ReLU, tanh, sigmoid, batch norm, "
    "pooling, dropout and reshaping."
)


class Trace(TorchFunctionMode):
    """Runs a module, which must be in evaluation mode."""

    def __init__(self, module: Any, beat: torch.Tensor) -> None:
        super().__init__()
        self._name, self._size = type(module).__name__, beat.numel()
        self._layers: list[Layer] = []
        self._obstacle = ""
        self._seen = {id(beat): beat}  # kept alive, so that no id is used twice
        self._places = {id(beat): np.arange(self._size).reshape(beat.shape)}
        with torch.no_grad(), self:
            self._output = module(beat)

    def layers(self) -> list[Layer]:
        """They end in one score. Raises NotExportable, with the step that is in the way."""
        if self._obstacle or id(self._output) not in self._places:
            raise NotExportable(
                f"{self._name} cannot be converted to C, because of its use of "
                f"{self._obstacle or 'a step outside torch'}. {_ADVICE}"
            )
        at, score = self._places[id(self._output)].ravel(), np.zeros((1, self._size))
        score[0, at] = [-1, 1][-len(at) :]
        *hidden, last = self._layers or [_copying(np.arange(self._size))]
        if last.is_dense and last.activation == "identity":
            return [
                *hidden,
                replace(last, weights=score @ last.weights, biases=score @ last.biases),
            ]
        return [*self._layers, Layer(score, np.zeros(1), activation="identity")]

    def __torch_function__(
        self, func: Any, types: Iterable[type], args: Any = (), kwargs: Any = None
    ) -> Any:
        kwargs, name = kwargs or {}, getattr(func, "__name__", str(func)).strip("_")
        result = func(*args, **kwargs)
        ours = [each for each in _tensors([*args, *kwargs.values()]) if id(each) in self._seen]
        outputs = _tensors([result])
        if not ours or name in _ABOUT_SHAPE or (name == "get" and not outputs):
            return result
        self._seen |= {id(each): each for each in outputs}
        if self._obstacle:
            return result

        def called_on(other: torch.Tensor) -> Any:
            given = [other if each is ours[0] else each for each in args]
            named = {key: other if each is ours[0] else each for key, each in kwargs.items()}
            return _tensors([func(*given, **named)])[0]

        if len(ours) > 1 or id(ours[0]) not in self._places:
            self._obstacle = f"{name} on a second branch"
        elif (
            places := self._followed(name, self._places[id(ours[0])], called_on, args, kwargs)
        ) is None:
            self._obstacle = name
        else:
            self._places[id(outputs[0])] = places.reshape(outputs[0].shape)
        return result

    def _followed(
        self, name: str, at: Ints, call: Callable[[torch.Tensor], Any], args: Any, kwargs: Any
    ) -> Ints | None:
        """Where the step's results lie, once it is among the layers. None if it cannot be."""
        if name in _UNCHANGING or ("dropout" in name and not kwargs.get("training", True)):
            return at
        if name in _RESHAPING:
            return call(torch.tensor(at.copy())).numpy()
        if name in _ACTIVATIONS:
            return self._activated(at, _ACTIVATIONS[name])
        if name in _ARITHMETIC and not kwargs.get("training"):
            offsets = call(torch.zeros(at.shape)).double().numpy()
            gains = (call(torch.full(at.shape, 1024.0)).double().numpy() - offsets) / 1024
            return self._scaled(at, gains, offsets) if gains.shape == at.shape else None
        if name in _MAXIMA | _MEANS:
            return self._pooled(at, call, name in _MAXIMA)
        if name == "linear":
            return self._linear(at, *args[1:], **_without_input(kwargs))
        if name == "conv1d":
            return self._convolved(at, *args[1:], **_without_input(kwargs))
        return None

    def _added(self, layer: Layer) -> Ints:
        """The positions of its outputs, as places by units."""
        self._layers.append(layer)
        self._size, self._places = layer.size, {}
        return np.arange(layer.size).reshape(layer.places, -1)

    def _open_layer(self) -> Layer | None:
        """The latest layer, if it has no activation yet."""
        last = self._layers[-1] if self._layers else None
        return last if last and last.activation == "identity" else None

    def _activated(self, at: Ints, activation: Activation) -> Ints:
        last = self._open_layer()
        if last is None or (last.weights is None and activation != "relu"):
            own = np.arange(self._size)[:, None]
            self._added(
                _gathering(own[None], np.ones((1, self._size, 1)), np.zeros((1, self._size)))
            )
        self._added(replace(self._layers.pop(), activation=activation))
        return at

    def _scaled(self, at: Ints, gains: Floats, offsets: Floats) -> Ints:
        """Into the layer before if it can take them, as a batch norm's usually are."""
        last = self._open_layer()
        units = self._layers[-1].shape[0] if self._layers else 1
        gain, offset = np.ones((self._size // units, units)), np.zeros((self._size // units, units))
        gain.flat[at], offset.flat[at] = gains, offsets
        if last and last.weights is not None and _all_alike(gain) and _all_alike(offset):
            weights, biases = last.weights * gain[0][:, None], last.biases * gain[0] + offset[0]
            self._added(replace(self._layers.pop(), weights=weights, biases=biases))
        else:
            own = np.arange(self._size).reshape(-1, units, 1)
            self._added(_gathering(own, gain[..., None], offset))
        return at

    def _pooled(self, at: Ints, call: Callable[[torch.Tensor], Any], maximum: bool) -> Ints | None:
        """The step's answer to each impulse shows which values an output reads, and how."""
        impulses = torch.eye(at.size).reshape(at.size, *at.shape)
        answers = np.stack([call(each).double().numpy() for each in impulses], axis=-1)
        shares = answers.reshape(-1, answers.shape[-2] if answers.ndim > 3 else 1, at.size)
        count = np.count_nonzero(shares, axis=-1).max()
        read = np.argsort(shares == 0, axis=-1, kind="stable")[..., :count]
        weights = np.take_along_axis(shares, read, axis=-1)
        taps = at.ravel()[np.where(weights != 0, read, read[..., :1])].swapaxes(0, 1)
        weights, biases = weights.swapaxes(0, 1), np.zeros(taps.shape[:2])
        layer = _gathering(taps, None if maximum else weights, biases)
        return self._added(layer).reshape(taps.shape[:2]).T

    def _linear(self, at: Ints, weight: Any, bias: Any = None) -> Ints:
        weights, rows = _values(weight), at.reshape(-1, at.shape[-1])
        biases = np.zeros(len(weights)) if bias is None else _values(bias)
        if len(rows) == 1 and np.array_equal(np.sort(rows[0]), np.arange(self._size)):
            weights = weights[:, np.argsort(rows[0])]
        else:
            self._in_order(rows)
        return self._added(Layer(weights, biases, len(rows), rows.shape[1], "identity"))

    def _convolved(
        self,
        at: Ints,
        weight: Any,
        bias: Any = None,
        stride: Any = 1,
        padding: Any = 0,
        dilation: Any = 1,
        groups: int = 1,
    ) -> Ints:
        channels, length = at.shape[-2:]
        self._in_order(at.reshape(-1, length).T)
        (units, each, width), step, gap = weight.shape, _single(stride), _single(dilation)
        span = gap * (width - 1)
        named = {"valid": (0, 0), "same": (span // 2, span - span // 2)}
        before, after = named[padding] if isinstance(padding, str) else (_single(padding),) * 2
        taps = None
        if gap > 1 or groups > 1:
            own = (gap * channels * np.arange(width)[:, None] + np.arange(each)).ravel()
            taps = own + each * (np.arange(units) // (units // groups))[:, None]
        layer = Layer(
            weights=_values(weight).swapaxes(1, 2).reshape(units, -1),
            biases=np.zeros(units) if bias is None else _values(bias),
            places=(before + length + after - span - 1) // step + 1,
            stride=step * channels,
            activation="identity",
            taps=taps,
            padding=(before * channels, after * channels),
        )
        return self._added(layer).T

    def _in_order(self, at: Ints) -> None:
        """Makes these the whole of the latest output, by a copy if they are not already."""
        if not np.array_equal(at.ravel(), np.arange(self._size)):
            self._added(_copying(at.ravel()))


def _gathering(taps: Ints, weights: Floats | None, biases: Floats) -> Layer:
    """From places by units by inputs. Places that do not repeat the first become more units."""
    stride = int(taps[1, 0, 0] - taps[0, 0, 0]) if len(taps) > 1 else 0
    moved_back = taps - stride * np.arange(len(taps))[:, None, None]
    if all(_all_alike(each) for each in (moved_back, weights, biases) if each is not None):
        own = None if weights is None else weights[0]
        return Layer(own, biases[0], len(taps), stride, "identity", taps[0])
    flat = None if weights is None else weights.reshape(-1, taps.shape[-1])
    return Layer(flat, biases.ravel(), activation="identity", taps=taps.reshape(-1, taps.shape[-1]))


def _copying(at: Ints) -> Layer:
    return Layer(None, np.zeros(len(at)), activation="identity", taps=at[:, None])


def _all_alike(rows: Any) -> bool:
    return bool(np.allclose(rows, rows[0], rtol=1e-5, atol=1e-7))


def _tensors(values: Iterable[Any]) -> list[torch.Tensor]:
    found = []
    for value in values:
        if isinstance(value, torch.Tensor):
            found.append(value)
        elif isinstance(value, list | tuple):
            found += _tensors(value)
    return found


def _without_input(kwargs: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in kwargs.items() if key != "input"}


def _values(tensor: torch.Tensor) -> Floats:
    return tensor.detach().double().numpy().copy()


def _single(setting: Any) -> int:
    return int(np.ravel(setting)[0])
