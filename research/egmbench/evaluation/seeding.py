"""The global random generators, which a user's method may draw from without a seed."""

import random
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from egmbench.hashing import derive_seed


@contextmanager
def seeded_globals(base: int, *names: str | int) -> Iterator[None]:
    """Seeds Python's, NumPy's and torch's, and afterwards gives the caller's states back.

    torch takes seconds to import, so it is seeded only if it is loaded. Building a user's method
    loads it if that method may use it.
    """
    seed = derive_seed(base, *names, "global generators")
    with ExitStack() as restore:
        restore.callback(random.setstate, random.getstate())
        restore.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            restore.callback(torch.set_rng_state, torch.get_rng_state())
            torch.default_generator.manual_seed(seed)
        yield
