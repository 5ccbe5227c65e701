"""An MLflow experiment as the home of runs. One MLflow run is one configuration over a cohort."""

import gzip
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from egmbench.errors import EgmbenchError, TrackingError
from egmbench.evaluation.encoding import decode_runs
from egmbench.evaluation.results import Run
from egmbench.files import scratch_folder
from egmbench.moved import with_current_paths
from egmbench.tracking import entries, parents
from egmbench.tracking.experiment import Experiment, now_ms, user, user_of
from egmbench.tracking.views import log_data_sets

_ABANDONED_AFTER_MS = 600_000  # a run is only open for the second that logging it takes


class _Damaged(TrackingError):
    """A stored run whose results cannot be read."""


@dataclass(frozen=True)
class Listing:
    """What is known of a stored run before its results are fetched. `params` include its `user`.

    A `row` of a sweep that shares its run has been fetched already, to learn its own params.
    """

    params: Mapping[str, str]
    stored: Any
    row: Run | None = None


class Store:
    def __init__(
        self,
        store: str | Path,
        experiment_name: str,
        read_only: bool = False,
        scratch: Path | None = None,
    ) -> None:
        self.experiment = Experiment(store, experiment_name, read_only, scratch)
        if not read_only:
            with self.experiment.alone():
                self._close_abandoned_runs()

    def save(self, run: Run) -> Run:
        return self.save_rows([run])[0]

    def save_rows(
        self,
        rows: Sequence[Run],
        more_files: Callable[[], Mapping[str, bytes]] = dict,
        seconds: float = 0,
        parent_id: str = "",
    ) -> list[Run]:
        """A user's repeat reuses their run. A finished run with other results is left as it is."""
        experiment, used_at_ms = self.experiment, now_ms()
        tags, duration_ms = entries.tags(*rows), round(1000 * seconds)
        use = {entries.USED_TAG: str(used_at_ms), entries.KEY_TAG: entries.key(rows)}
        use |= {parents.CHILD_TAG: parent_id} if parent_id else {}
        with experiment.writing():
            stored = self._earlier(use[entries.KEY_TAG], tags[entries.RESULTS_TAG])
            if stored and stored.info.status == "FINISHED":
                if not self._is_whole(stored):
                    experiment.upload(stored, {**entries.artifacts(*rows), **more_files()})
                experiment.set_tags(stored, use)
            else:
                stored = stored or experiment.new_run(
                    entries.name(rows), use, used_at_ms - duration_ms
                )
                self._log(stored, rows, tags | use)
                experiment.upload(stored, {**entries.artifacts(*rows), **more_files()})
                experiment.client.set_terminated(
                    stored.info.run_id,
                    "FAILED" if any(run.failed for run in rows) else "FINISHED",
                    stored.info.start_time + duration_ms,
                )
        return [replace(run, run_id=stored.info.run_id, used_at_ms=used_at_ms) for run in rows]

    def listed(self) -> list[Listing]:
        """Every completely stored run."""
        with self.experiment.explained():
            return [
                listing
                for each in self.experiment.search()
                if each.info.status in ("FINISHED", "FAILED")
                and entries.FORMAT_TAG in each.data.tags
                for listing in self._listings(each)
            ]

    def load(self, listings: Iterable[Listing] | None = None) -> list[Run]:
        """Those runs or all of them, the last used last. A damaged one is named and left out."""
        runs, problems = [], []
        for each in self.listed() if listings is None else listings:
            try:
                runs += [each.row] if each.row else self._read(each.stored)
            except _Damaged:
                problems.append(_damage(each.stored))
        if problems and all(run.control for run in runs):
            raise TrackingError(problems[0])
        for problem in problems:
            print(f"Warning: a run is left out. {problem}", file=sys.stderr)
        return sorted(runs, key=lambda run: run.used_at_ms)

    def _listings(self, stored: Any) -> list[Listing]:
        whose = {"user": user_of(stored)}
        if entries.ROWS_TAG in stored.data.tags:
            with suppress(_Damaged):  # `load` says so
                rows = self._read(stored)
                return [
                    Listing(entries.filterable(entries.params(r)) | whose, stored, r) for r in rows
                ]
        return [Listing(entries.filterable(stored.data.params) | whose, stored)]

    def _earlier(self, key: str, results: str) -> Any:
        """This user's finished run with these results, else their unfinished one, else None."""
        own = [
            each for each in self.experiment.tagged(entries.KEY_TAG, key) if user_of(each) == user()
        ]
        for each in own:
            if each.info.status == "FINISHED" and each.data.tags[entries.RESULTS_TAG] == results:
                return each
        return next((each for each in own if each.info.status != "FINISHED"), None)

    def _is_whole(self, stored: Any) -> bool:
        try:
            gzip.decompress(self._run_file(stored))  # which checks its length and its checksum
        except Exception:
            return False
        return True

    def _run_file(self, stored: Any) -> bytes:
        with scratch_folder(self.experiment.scratch) as folder:
            files = self.experiment.files_of(stored)
            with files.thread_pool:  # threads that linger would keep the workers from forking
                return Path(files.download_artifacts(entries.RUN_FILE, str(folder))).read_bytes()

    def _read(self, stored: Any) -> list[Run]:
        run_id = stored.info.run_id
        with self.experiment.explained():
            try:
                rows = decode_runs(self._run_file(stored))
            except EgmbenchError:
                raise
            except Exception as error:
                self.experiment.location.probe()  # a server that has gone damages no run
                raise _Damaged from error
        return [
            replace(
                run,
                settings=with_current_paths(run.settings),  # so that it groups with new runs
                run_id=run_id,
                used_at_ms=int(stored.data.tags[entries.USED_TAG]),
            )
            for run in rows
        ]

    def _close_abandoned_runs(self) -> None:
        # SQLite's lock shows that nobody else is writing; on a server there is only age to go by.
        patience_ms = 0 if self.experiment.location.database else _ABANDONED_AFTER_MS
        for stored in list(self.experiment.search("attributes.status = 'RUNNING'")):
            tags = stored.data.tags
            opened_ms = int(tags.get(entries.USED_TAG, stored.info.start_time))
            cut_off = entries.KEY_TAG in tags and now_ms() - opened_ms >= patience_ms
            if cut_off or parents.is_abandoned(tags):
                self.experiment.client.set_terminated(stored.info.run_id, "KILLED", opened_ms)

    def _log(self, stored: Any, rows: Sequence[Run], tags: dict[str, str]) -> None:
        from mlflow.entities import Metric, Param, RunTag

        client, run_id, time_ms = self.experiment.client, stored.info.run_id, now_ms()
        for stale in {"error", f"{entries.CONTROL}error"} & stored.data.tags.keys():
            client.delete_tag(run_id, stale)
        client.log_batch(
            run_id,
            metrics=[Metric(*each, time_ms, 0) for each in entries.metrics(*rows).items()],
            params=[Param(*each) for each in entries.params(*rows).items()],
            tags=[RunTag(*each) for each in tags.items()],
            synchronous=True,
        )
        if not rows[0].control:  # the UI's list of runs then shows which are simulated
            log_data_sets(self.experiment, run_id, rows[:1])


def _damage(stored: Any) -> str:
    tags = stored.data.tags
    command = tags.get("command") or tags.get(f"{entries.CONTROL}command")
    return (
        f"The file {entries.RUN_FILE} of run {stored.info.run_id} ({stored.info.run_name}) is "
        "missing or damaged. Restore the store's artifacts, delete the run in `egmbench ui`, or "
        f"mend it by repeating the command that made it{f': {command}' if command else '.'}"
    )
