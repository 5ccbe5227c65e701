"""Training, running and converting the module of a TorchClassifier."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import torch

from egmbench.arrays import Bools, Floats, evenly_spread
from egmbench.errors import ConfigError
from egmbench.methods.c.code import NotExportable
from egmbench.methods.classifiers.cnn_training import train
from egmbench.methods.classifiers.ffnn_training import one_thread
from egmbench.methods.converted.from_torch import Trace
from egmbench.methods.converted.models import Network, repeats

_BEATS_AT_ONCE = 1024
_CHECKED_BEATS = 128
_RANDOM_WEIGHTS = 64


def trained(factory: Callable[..., Any], inputs: Floats, abnormal: Bools, settings: Any) -> Any:
    """`settings` is the TorchClassifier. The caller's random generator is left as it was."""
    rng = np.random.default_rng(settings.random_state)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(int(rng.integers(2**63)))
        module = factory(inputs.shape[1], **(settings.arguments or {}))
        if not isinstance(module, torch.nn.Module):
            raise ConfigError(
                f"The classifier's module gave a {type(module).__name__}. Name a subclass of "
                "torch.nn.Module."
            )
        _check_logits(module.eval(), inputs)
        optimiser = torch.optim.Adam(
            module.train().parameters(), settings.learning_rate, weight_decay=settings.weight_decay
        )
        train(
            lambda batch: _logits(module, batch),
            optimiser,
            inputs.astype(np.float32),
            abnormal,
            settings.steps,
            settings.batch_beats,
            rng,
        )
        _check_one_score_a_beat(module.eval(), inputs)
    return module


def scores(module: Any, inputs: Floats) -> Floats:
    with torch.no_grad(), one_thread():
        batches = torch.tensor(inputs, dtype=torch.float32).split(_BEATS_AT_ONCE)
        return torch.cat([_logits(module, batch) for batch in batches]).double().numpy().ravel()


def network_of(module: Any, features: Floats, scale: float) -> Network:
    """Of a module that reads `features` over `scale`. Raises NotExportable, with the reason."""
    refusal = NotExportable(
        f"{type(module).__name__} cannot be converted to C, because the steps that it took for one "
        "beat do not give its scores for the others. Make it one fixed chain of layers."
    )
    try:
        layers = Trace(module, torch.tensor(features[:1] / scale, dtype=torch.float32)).layers()
        # What comes before the first weights only picks values, and so can be scaled after.
        at = next(at for at, layer in enumerate(layers) if layer.weights is not None)
        layers[at] = replace(layers[at], weights=layers[at].weights / scale)
        network = Network().having(layers, features)
    except NotExportable:
        raise
    except (ValueError, IndexError, RuntimeError, TypeError) as error:
        raise refusal from error
    if not repeats(network.decide(features), scores(module, features / scale), tolerance=1e-3):
        raise refusal
    return network


def _check_logits(module: Any, inputs: Floats) -> None:
    """Refuse an output that cannot cross 0. Poor weights could hide that it can, so many are tried.

    Two outputs count by their difference, so they are refused only if both are probabilities.
    """
    some = _some(inputs)
    scores(module, some)  # its own errors come first
    beats, generator = torch.tensor(some, dtype=torch.float32), torch.Generator().manual_seed(0)
    below = above = beyond_one = False
    for _ in range(_RANDOM_WEIGHTS):
        weights = {
            name: torch.randn(each.shape, generator=generator, dtype=each.dtype)
            for name, each in module.named_parameters()
            if each.requires_grad
        }
        with torch.no_grad(), one_thread():
            output = torch.func.functional_call(module, weights, (beats.clone(),))
        below, above = below or bool((output < 0).any()), above or bool((output > 0).any())
        beyond_one = beyond_one or bool((output > 1).any())
        if (below and above) if output.numel() == len(beats) else (below or beyond_one):
            return
    found = "is never below 0" if beyond_one else "lies between 0 and 1"
    if not above:
        found = "is never above 0"
    raise ConfigError(
        f"Whatever its weights, the output of {type(module).__name__} {found}. Remove its last "
        "step, such as a sigmoid, a softmax or a ReLU: TorchClassifier needs logits."
    )


def _check_one_score_a_beat(module: Any, inputs: Floats) -> None:
    """A device sees one beat at a time, and a score must not rest on other test beats."""
    name, some = type(module).__name__, _some(inputs)
    first = scores(module, some)

    def agrees(found: Floats) -> bool:
        rounding = 1e-3 * np.abs(np.nan_to_num(first)).max() + 1e-5
        return np.allclose(found, first, rtol=0, atol=rounding, equal_nan=True)

    if not agrees(scores(module, some)):
        raise ConfigError(
            f"{name} gives one beat different scores, even in evaluation mode. Draw random "
            "numbers only while it trains, as nn.Dropout and F.dropout(x, p, self.training) do."
        )
    company = 2 * some[::-2]
    if not agrees(scores(module, np.concatenate([company, some]))[len(company) :]):
        raise ConfigError(
            f"The score that {name} gives a beat depends on the other beats in its batch. Take no "
            "mean or maximum across beats, and leave track_running_stats=True in a batch norm."
        )


def _some(inputs: Floats) -> Floats:
    return inputs[evenly_spread(np.arange(len(inputs)), _CHECKED_BEATS)]


def _logits(module: Any, batch: torch.Tensor) -> torch.Tensor:
    """One column, which is abnormal above 0."""
    output = module(batch)
    if not isinstance(output, torch.Tensor) or output.numel() not in (len(batch), 2 * len(batch)):
        found = tuple(output.shape) if isinstance(output, torch.Tensor) else type(output).__name__
        raise ConfigError(
            f"{type(module).__name__} gave {found} for {len(batch)} beats. Its forward must return "
            "a tensor with one logit or two for each beat."
        )
    columns = output.reshape(len(batch), -1)
    return columns if columns.shape[1] == 1 else columns[:, 1:] - columns[:, :1]
