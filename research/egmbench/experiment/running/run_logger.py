"""Where one command's runs go: its store and, for several runs, their parent."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from egmbench.errors import TrackingError
from egmbench.evaluation.results import Run
from egmbench.experiment.config.execution import Execution
from egmbench.experiment.config.request import Request
from egmbench.experiment.config.sources import code_digest, users_modules
from egmbench.files import clear_leftovers
from egmbench.hashing import digest
from egmbench.processes import uninterrupted
from egmbench.reports.kit.tables import csv_text
from egmbench.tracking import entries
from egmbench.tracking.experiment import now_ms
from egmbench.tracking.models import Fitted, save_models
from egmbench.tracking.parents import Parent
from egmbench.tracking.store import Store
from egmbench.tracking.views import log_data_sets, save_latest_view


class RunLogger:
    """The store is opened late, so that the workers need not wait for it.

    The runs are children of `parent_id`, or of a parent that is made for the request `heading`.
    """

    def __init__(
        self, execution: Execution, parent_id: str = "", heading: Request | None = None
    ) -> None:
        self.execution, self.parent_id, self.failed = execution, parent_id, False
        self._heading, self._start_ms = heading, now_ms()
        self._store: Store | None = None
        self._parent: Parent | None = None

    def open(self) -> Store:
        if self._store is None:
            execution = self.execution
            clear_leftovers(execution.output, depth=2)
            clear_leftovers(execution.cache, depth=1)
            self._store = Store(execution.store, execution.experiment_name, False, execution.output)
            if asked := self._heading:
                experiment, work = self._store.experiment, _work(asked)
                with uninterrupted():  # or nobody would know to close it
                    self._parent = Parent(experiment, asked.command, work, self._start_ms)
                    self.parent_id = self._parent.run_id
        return self._store

    def save(self, run: Run) -> Run:
        return self.save_rows([run])[0]

    def save_rows(
        self, rows: Sequence[Run], seconds: float = 0, models: Mapping[str, Fitted] | None = None
    ) -> list[Run]:
        """As one MLflow run. Several rows differ only in `therapy` and `rule`."""
        self.failed |= any(run.failed and not run.control for run in rows)
        if rows[0].run_id:  # a launcher's job has stored it
            return list(rows)
        store = self.open()
        saved = store.save_rows(rows, partial(_table, rows), seconds, self.parent_id)
        if models:
            save_models(store.experiment, saved[0], models, users_modules(rows[0].settings))
        return saved

    def attach(self, files: Sequence[Path], folder: Path) -> None:
        """Give the parent, if there is one, these files under their paths from `folder`."""
        if self._parent:
            self._parent.attach({f.relative_to(folder).as_posix(): f.read_bytes() for f in files})

    def show_first(self, runs: Sequence[Run]) -> None:
        """Make these runs, which are this command's, the ones that `egmbench ui` opens on."""
        experiment = self.open().experiment
        with experiment.writing():
            save_latest_view(experiment, runs, self.parent_id)
            if self.parent_id:
                log_data_sets(experiment, self.parent_id, runs)

    def close(self, status: str) -> None:
        if self._parent:
            self._parent.close(status)


@contextmanager
def logging_runs(request: Request, parent: bool) -> Iterator[RunLogger]:
    """With `parent`, all that is saved within is a child of one run, named after the command."""
    logger = RunLogger(request.execution, heading=request if parent else None)
    try:
        yield logger
    except BaseException as error:
        with suppress(TrackingError):  # the first error is the one to report
            logger.close("FAILED" if isinstance(error, Exception) else "KILLED")
        raise
    logger.close("FAILED" if logger.failed else "FINISHED")


def _work(request: Request) -> str:
    """The same for a command that asks for the same configurations of the same code."""
    each = (
        digest(c.method, c.settings, code_digest(c.settings, c.config_dir))
        for c in request.configurations
    )
    return digest(request.name, sorted(each))


def _table(runs: Sequence[Run]) -> dict[str, bytes]:
    import pandas as pd

    differing = entries.differences(runs)
    rows = [row | own for run, own in zip(runs, differing, strict=True) for row in run.rows()]
    return {"patients.csv": csv_text(pd.DataFrame(rows)).encode()}
