"""Errors that a user can act on. Each message is one line: the cause, then the fix."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


class EgmbenchError(Exception):
    """An error that you can correct. Its message names the cause and the fix.

    Every error that egmbench raises on purpose is of this class.

    Examples
    --------
    >>> import egmbench
    >>> try:
    ...     egmbench.make_method(method="cwaa")
    ... except egmbench.EgmbenchError as error:
    ...     print(str(error).partition(" Choose")[0])
    There is no method cwaa. Did you mean cwa?
    """


class ConfigError(EgmbenchError, ValueError):
    """A setting is unknown, impossible, or does not go with another."""


class DataError(EgmbenchError):
    """A file or folder is missing, damaged or ambiguous."""


class IneligibleRecord(DataError):
    """A sound record that cannot take part, such as one with too few abnormal beats."""


class StorageError(EgmbenchError):
    """A file cannot be written, so no further work could be kept."""


class TrackingError(EgmbenchError):
    """The MLflow store cannot be read or written."""


def one_line(error: BaseException) -> str:
    """The error as one line, with its type named unless it is one of ours."""
    text = " ".join(str(error).split())
    if isinstance(error, SystemExit):
        return f"It called sys.exit({'' if error.code is None else repr(error.code)})."
    if isinstance(error, EgmbenchError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


_open_lists: list[list[str]] = []  # one for each `noted_warnings` that is open


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """Lists each warning that is logged within, once. Only the first of a kind is shown."""
    noted: list[str] = []
    log = logging.getLogger("egmbench")
    _open_lists.append(noted)
    log.addFilter(_is_new)
    try:
        yield noted
    finally:
        _open_lists.pop()
        if not _open_lists:
            log.removeFilter(_is_new)


def _is_new(record: logging.LogRecord) -> bool:
    """One command may open a data set many times."""
    warning = record.getMessage().removeprefix("Warning: ")
    lacking = [noted for noted in _open_lists if warning not in noted]
    for noted in lacking:
        noted.append(warning)
    return len(lacking) == len(_open_lists)
