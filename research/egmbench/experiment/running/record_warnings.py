"""Telling the user what was doubtful about the records."""

import logging
from collections import defaultdict
from collections.abc import Sequence

from egmbench.evaluation.results import Run
from egmbench.settings import first_few

_MOST_WARNINGS = 12


def warn_of_records(runs: Sequence[Run]) -> None:
    """Each warning once, with the records that it is about."""
    records: dict[str, dict[str, None]] = defaultdict(dict)
    for result in (result for run in runs if not run.control for result in run.results):
        for warning in result.warnings:
            records[warning][result.record] = None
    log = logging.getLogger("egmbench")
    for warning, names in list(records.items())[:_MOST_WARNINGS]:
        log.warning(f"Warning: record{'s' * (len(names) > 1)} {first_few(list(names))}: {warning}")
    if (more := len(records) - _MOST_WARNINGS) > 0:
        log.warning(f"Warning: {more} more about the records. egmbench inspect shows them all.")
