"""What happens inside a worker process, and what is known of one that died."""

import faulthandler
import gc
import os
import pickle
import re
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from traceback import FrameSummary, format_exc
from typing import IO, Any

from egmbench.files import writing_to
from egmbench.processes import end_with_parent

Span = tuple[float, float]  # when a step began and ended, by `time.monotonic`

_PREPARING_S = 60  # added to the limit while a task is prepared, which is not a method's work
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_FRAME = re.compile(r'^  File "(.*)", line (\d+) in (.*)$', re.MULTILINE)
_ESCAPE = re.compile(r"\\(?:x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8})")

_unpickled = lru_cache(maxsize=1)(pickle.loads)


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a step whose worker died. `stack` says where, outermost first."""

    reason: str
    stack: tuple[tuple[str, int, str], ...] = ()

    @classmethod
    def of(cls, exit_code: int, dump: str, timeout_s: float | None) -> "Lost":
        """`dump` is faulthandler's, which lists the main thread last."""
        main_thread = _ESCAPE.sub(_unescaped, dump.rpartition("most recent call first")[2])
        stack = [(file, int(line), name) for file, line, name in _FRAME.findall(main_thread)]
        if dump.startswith("Timeout"):
            reason = f"It was stopped after {timeout_s:g} s. Make it quicker, or raise timeout_s."
        elif exit_code >= 0:
            reason = f"It ended its process, with exit code {exit_code}."
        elif -exit_code == signal.SIGKILL:
            reason = "Its process was killed, perhaps for lack of memory."
        else:
            reason = f"It crashed its process ({signal.strsignal(-exit_code)})."
        return cls(reason, tuple(reversed(stack)))

    @property
    def frames(self) -> list[FrameSummary]:
        return [FrameSummary(*frame) for frame in self.stack]


@dataclass(frozen=True)
class Journal:
    """The files in which a worker notes its progress, so that they outlast a crash.

    They are about the task of that `number`, from its piece `first` on.
    """

    scratch: Path
    number: int
    first: int = 0

    @property
    def folder(self) -> Path:
        return self.scratch / f"{self.number}-{self.first}"

    def claim(self) -> bool:
        """True for the one worker that makes the folder."""
        with writing_to(self.folder):
            try:
                self.folder.mkdir()
            except FileExistsError:
                return False
        return True

    def carry_out(self, job: bytes, timeout_s: float | None) -> None:
        """`job` is the work and its tasks. Unpickling may import a user's code, so it is timed."""
        with (self.folder / "dump").open("w") as dump:
            faulthandler.enable(dump)
            with _limited(timeout_s and timeout_s + _PREPARING_S, dump):
                began = time.monotonic()
                work, tasks = _unpickled(job)
                shared, pieces = tasks[self.number]
                results = work(shared, pieces[self.first :])
            self._append(b"")
            for _ in pieces[self.first :]:
                with _limited(timeout_s, dump):
                    result = next(results)
                _flush_output()
                self._append(pickle.dumps((result, (began, began := time.monotonic()))))

    @property
    def was_prepared(self) -> bool:
        return (self.folder / "steps").exists()

    def steps(self) -> Iterator[tuple[Any, Span]]:
        """Those that were finished. A worker may have died while it wrote the last."""
        unfinished = suppress(FileNotFoundError, EOFError, pickle.UnpicklingError)
        with unfinished, (self.folder / "steps").open("rb") as file:
            while True:
                yield pickle.load(file)

    def dump(self) -> str:
        with suppress(OSError):
            return (self.folder / "dump").read_text(errors="replace")
        return ""

    def clear(self) -> None:
        """Frees the space. The folder stays, as the sign that the task is taken."""
        with suppress(OSError):
            (self.folder / "steps").unlink()

    def _append(self, content: bytes) -> None:
        with writing_to(self.folder), (self.folder / "steps").open("ab") as file:
            file.write(content)


@dataclass(frozen=True)
class Failure:
    """An error that ended a task. Pickling drops its traceback, so that goes along as text."""

    error: BaseException
    trace: str


@dataclass(frozen=True)
class Orders:
    """What every worker of one command is told."""

    job: bytes
    command_id: int
    timeout_s: float | None
    preload: Sequence[str]


def serve(orders: Orders, journals: Sequence[Journal], command: Connection) -> None:
    """A worker's life: it takes each task that no other has, and so never waits for the command.

    It sends a task's journal as it begins, and then None or what was raised.
    """
    _set_up(orders.command_id, orders.timeout_s is not None, orders.preload)
    try:
        for journal in journals:
            if journal.claim():
                command.send(journal)
                journal.carry_out(orders.job, orders.timeout_s)
                command.send(None)
    except BaseException as error:
        command.send(Failure(error, format_exc()))


def _set_up(command_id: int, own_group: bool, preload: Sequence[str]) -> None:
    gc.freeze()  # or each full collection would walk, and so copy, all that a fork inherited
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a handler would wait for a loop in C to end
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    end_with_parent(command_id)
    with suppress(OSError):  # when memory runs out, Linux is to kill a worker and not the command
        Path("/proc/self/oom_score_adj").write_text("1000")
    if os.name == "posix":
        os.nice(3)  # the command stores every run, and a sweep would end waiting for it
        if own_group:  # so that what a hanging method started can be ended with it
            os.setpgid(0, 0)
        else:
            with suppress(OSError):  # multiprocessing closes it, and `breakpoint()` needs it
                sys.stdin = open(0, closefd=False)  # noqa: SIM115
    for module in preload:
        with suppress(ImportError):
            import_module(module)


@contextmanager
def _limited(seconds: float | None, dump: IO[str]) -> Iterator[None]:
    """faulthandler's watchdog needs no interpreter lock, so it also ends a loop in C."""
    if seconds:
        faulthandler.dump_traceback_later(seconds, file=dump, exit=True)
    try:
        yield
    finally:
        if seconds:
            faulthandler.cancel_dump_traceback_later()


def _flush_output() -> None:
    """What a method printed would be lost with the process."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[0][2:], 16))
