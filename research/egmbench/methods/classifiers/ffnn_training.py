"""Training the feed-forward network in torch."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from scipy.optimize import OptimizeResult, minimize

from egmbench.arrays import Bools, Floats
from egmbench.errors import EgmbenchError

_EPOCHS_A_START = 100


@contextmanager
def one_thread() -> Iterator[None]:
    """Sums then have one order, so the weights do not depend on the number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


class Training:
    """Torch gives the error and its gradient. `torch.optim` would take seconds to import."""

    def __init__(self, features: Floats, abnormal: Bools, hidden: int, seed: int | None) -> None:
        self._shape = (features.shape[1], hidden)
        self._inputs = torch.from_numpy(features)
        self._targets = torch.from_numpy(abnormal.astype(np.float64))
        self._shares = torch.from_numpy(0.5 / np.where(abnormal, abnormal.sum(), (~abnormal).sum()))
        self._rng = np.random.default_rng(seed)
        self._parameters = self._random_start()
        self.error, self.epochs = np.inf, 0

    @one_thread()
    def run_lbfgs(self, max_epochs: int, target_error: float) -> None:
        """Four units often stall in a local minimum, so start afresh and keep the lowest error."""

        def stop_at_target(intermediate_result: OptimizeResult) -> None:
            if intermediate_result.fun < target_error:
                raise StopIteration

        while self.error >= target_error and self.epochs < max_epochs:
            epochs = min(_EPOCHS_A_START, max_epochs - self.epochs)
            result = minimize(
                self._error_and_gradient,
                self._random_start(),
                jac=True,
                method="L-BFGS-B",
                callback=stop_at_target,
                options={"maxiter": epochs, "maxcor": 20},
            )
            self.epochs += max(1, int(result.nit))
            if result.fun < self.error:
                self._parameters, self.error = result.x, float(result.fun)

    @one_thread()
    def run_backpropagation(self, max_epochs: int, target_error: float, rate: float) -> None:
        self.error, gradient = self._error_and_gradient(self._parameters)
        while self.error >= target_error and self.epochs < max_epochs:
            self._parameters = self._parameters - rate * gradient
            self.error, gradient = self._error_and_gradient(self._parameters)
            self.epochs += 1
            if not np.isfinite(self.error):
                raise EgmbenchError("Backpropagation diverged. Lower classifier.learning_rate.")

    def layers(self) -> tuple[Floats, Floats, Floats]:
        """The hidden weights, the hidden thresholds and the output weights."""
        rows = self._parameters.reshape(-1, self._shape[1])
        return rows[:-2], rows[-2], rows[-1]

    def _random_start(self) -> Floats:
        inputs, hidden = self._shape
        return self._rng.uniform(-0.5, 0.5, (inputs + 2) * hidden)

    def _error_and_gradient(self, parameters: Floats) -> tuple[float, Floats]:
        with torch.enable_grad():
            rows = torch.tensor(parameters.reshape(-1, self._shape[1]), requires_grad=True)
            outputs = torch.sigmoid(self._inputs @ rows[:-2] - rows[-2]) @ rows[-1]
            error = self._shares @ (outputs - self._targets) ** 2
            (gradient,) = torch.autograd.grad(error, rows)
        return error.item(), gradient.numpy().ravel()
