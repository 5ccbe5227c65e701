"""Loops that Numba compiles. The machine code is kept in the user's cache folder, if it can be."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba

from egmbench.files import user_cache


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Use as `@kernel`, or with the options of `numba.njit`, as `@kernel(error_model="numpy")`."""
    if function is None:
        return partial(kernel, **options)
    # Numba chooses the folder at this moment, and by default chooses the installation itself. Its
    # one public switch, NUMBA_CACHE_DIR, would also move the caller's own caches, and is missed if
    # they imported Numba first. So the setting behind it is changed, for this call alone.
    settings: Any = numba.config
    callers = settings.CACHE_DIR
    settings.CACHE_DIR = callers or str(user_cache("kernels") or "")
    try:
        return numba.njit(cache=bool(settings.CACHE_DIR), **options)(function)
    except RuntimeError:  # NUMBA_CACHE_DIR cannot be written, nor any folder that Numba tries next
        return numba.njit(**options)(function)
    finally:
        settings.CACHE_DIR = callers
