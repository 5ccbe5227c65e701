"""Spreading tasks over processes, so that a step which crashes or hangs costs only itself.

A task is something shared, such as a record, and the pieces of work on it, such as plans.
`work(shared, pieces)` prepares the task and returns a lazy iterator with a result for each piece.
Computing one such result is a step.

No library's pool will do. Each either gives up all its tasks when a worker dies, or forks the next
worker from a thread of its own, while the command may hold a lock that the fork then inherits.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, TypeVar

from joblib.externals.loky.backend import get_context

from egmbench.errors import EgmbenchError
from egmbench.experiment.running.worker import Failure, Journal, Lost, Orders, Span, serve
from egmbench.files import scratch_folder
from egmbench.processes import has_other_threads

Result = TypeVar("Result")
Tasks = Sequence[tuple[Any, Sequence[Any]]]
# The task's number, the piece's, the outcome, and when the step began and ended.
Steps = Iterator[tuple[int, int, Result | Lost, Span]]

CAN_FORK = sys.platform == "linux"
_CHECK_S = 0.5
_GRACE_S = 3


def in_this_process(work: Callable[..., Iterator[Result]], tasks: Tasks) -> Steps[Result]:
    for number, task in enumerate(tasks):
        began = time.monotonic()
        for position, result in enumerate(work(*task)):
            yield number, position, result, (began, time.monotonic())
            began = time.monotonic()


@contextmanager
def in_workers(
    work: Callable[..., Iterator[Result]],
    tasks: Tasks,
    workers: int,
    timeout_s: float | None = None,
    preload: Sequence[str] = (),
    must_fork: bool = False,
    folder: Path | None = None,
) -> Iterator[Steps[Result]]:
    """Gives the steps of each task as it ends. Results pass through a scratch folder in `folder`.

    Each worker first imports the modules in `preload`, which does not count against `timeout_s`.
    """
    # A fork saves seconds, but inherits the locks that other threads hold. A program with threads
    # gets fresh processes from loky, which unlike `spawn` does not run the caller's script again.
    forks = CAN_FORK and (must_fork or not has_other_threads())
    context = multiprocessing.get_context("fork") if forks else get_context("loky")
    orders = Orders(pickle.dumps((work, tasks)), os.getpid(), timeout_s, preload)
    with scratch_folder(folder) as scratch:
        pool = _Pool(context, orders, scratch, [len(pieces) for _, pieces in tasks])
        try:
            for _ in range(min(max(1, workers), len(tasks))):
                pool.start_worker()
            yield pool.steps()
        finally:
            pool.stop()


@dataclass(eq=False)
class _Worker:
    """`journal` is that of the task that it has begun."""

    process: Any
    messages: Connection
    has_own_group: bool
    journal: Journal | None = None

    def ended_tasks(self) -> Iterator[Journal]:
        """Those that it has reported since it was last asked. Raises what a task raised."""
        while True:
            try:
                if not self.messages.poll():
                    return
                message = self.messages.recv()
            except (EOFError, OSError):  # it is ending
                self.process.join(_CHECK_S)
                return
            if isinstance(message, Failure):
                raise message.error from ChildProcessError(message.trace)
            ended, self.journal = self.journal, message
            if ended:
                yield ended

    def stop(self) -> None:
        """Also ends whatever it started, if it has a process group."""
        self.process.terminate()
        self.process.join(_GRACE_S)
        if self.process.is_alive() and os.name == "posix":  # a user's code may handle SIGTERM
            os.kill(self.process.pid, signal.SIGKILL)
            self.process.join()
        if self.has_own_group and os.name == "posix":
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.messages.close()


class _Pool:
    """Collects each task as it ends. If its worker dies, a new one gets the remaining pieces."""

    def __init__(self, context: Any, orders: Orders, scratch: Path, sizes: Sequence[int]) -> None:
        self._context, self._orders, self._sizes = context, orders, sizes
        self._open = {number: Journal(scratch, number) for number, size in enumerate(sizes) if size}
        self._workers: list[_Worker] = []

    def start_worker(self) -> None:
        messages, to_command = self._context.Pipe(duplex=False)
        arguments = (self._orders, list(self._open.values()), to_command)
        process = self._context.Process(target=serve, args=arguments)
        with to_command:
            process.start()
            self._workers.append(_Worker(process, messages, self._orders.timeout_s is not None))

    def steps(self) -> Steps[Any]:
        while self._open:
            if not self._workers:
                raise EgmbenchError(
                    "The worker processes were killed, perhaps for lack of memory. "
                    "Lower n_jobs and repeat the command; finished work is kept."
                )
            # A dead worker's pipe stays open for as long as a child of its own holds it.
            wait([worker.messages for worker in self._workers], _CHECK_S)
            for worker in list(self._workers):
                exit_code = worker.process.exitcode  # read first, so that no last message is missed
                for journal in worker.ended_tasks():
                    yield from self._collected(journal)
                if exit_code is not None:
                    yield from self._after_end_of(worker, exit_code)

    def stop(self) -> None:
        for worker in self._workers:
            worker.process.terminate()
        while self._workers:
            self._workers.pop().stop()

    def _collected(self, journal: Journal) -> list[Any]:
        finished = enumerate(journal.steps(), journal.first)
        steps = [(journal.number, position, *step) for position, step in finished]
        journal.clear()
        del self._open[journal.number]
        return steps

    def _after_end_of(self, worker: _Worker, exit_code: int) -> list[Any]:
        self._workers.remove(worker)
        worker.stop()
        if (journal := worker.journal) is None:
            return []
        count, was_prepared = self._sizes[journal.number], journal.was_prepared
        steps = self._collected(journal)
        position = journal.first + len(steps)
        # A worker that died while it prepared the task would die there for every piece.
        resume = min(position + 1, count) if was_prepared else count
        lost, now = Lost.of(exit_code, journal.dump(), self._orders.timeout_s), time.monotonic()
        steps += [(journal.number, at, lost, (now, now)) for at in range(position, resume)]
        if resume < count:
            self._open[journal.number] = replace(journal, first=resume)
        if self._open:
            self.start_worker()
        return steps
