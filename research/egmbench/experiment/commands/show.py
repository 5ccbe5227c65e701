"""`show`: one record's signal, with what the stored runs made of each beat."""

import logging
from pathlib import Path

from egmbench.errors import ConfigError, DataError
from egmbench.experiment.commands.show_choice import chosen
from egmbench.experiment.commands.show_signal import seen_by
from egmbench.experiment.config.overrides import read, with_keywords
from egmbench.experiment.config.sources import add_to_path, search_path_restored
from egmbench.files import file_name, write_atomically
from egmbench.recordings.recording import Recording
from egmbench.reports.viewer.page import viewer_page

_ROUNDING_S = 0.01  # of the time in a printed command


@search_path_restored()
def show(*overrides: str, config_dir: str | Path | None = None, **settings: object) -> Path:
    """Write a page on which one record can be scrolled, with every method's call on every beat.

    It shows the latest stored comparison of beats that has the record, and the latest replay.

    Parameters
    ----------
    *overrides
        `record=NAME`, and optionally `at_s=TIME` to open at and `dataset.root=FOLDER` if the
        recordings have moved. A pool's record is `record=mitdb/100`, or `record=100` with
        `database=mitdb`. Any other setting chooses among the stored runs, as for `report`. The
        `rows=` of a command that a page prints names that page's own runs.
    config_dir
        The folder with your own code, if the data set or the detector is a class of your own.
    **settings
        The same as `overrides`, for keys without a dot.

    Returns
    -------
    Path
        The page, which is `<output_dir>/show/<record>.html`.

    Examples
    --------
    >>> found = egmbench.compare("dataset.patients=3", methods=["cwa", "bam"])
    >>> egmbench.show(record="v01", at_s=130).name
    'v01.html'
    """
    given = with_keywords(overrides, settings)
    own = [line for line in given if line.partition("=")[0] in ("at_s", "dataset.root")]
    values = {each.key_or_group: each.value() for each in read(own)}
    choices, execution = chosen([line for line in given if line not in own], config_dir)
    record = choices[0].record
    rows = [row for choice in choices for row in choice.rows]
    if not any(row.result.scored or row.result.others or row.result.replay for row in rows):
        reason = rows[0].result.reason if rows else ""
        raise DataError(f"No beat of record {record} was scored. {reason}".strip())

    add_to_path(Path(config_dir).expanduser().resolve() if config_dir else None)
    parts = [seen_by(choice, values.get("dataset.root")) for choice in choices]
    for caution in dict.fromkeys(text for part in parts for text in part.cautions):
        logging.getLogger("egmbench").warning(f"Warning: {caution}")
    page = viewer_page(parts, _time_in(parts[0].recording, values.get("at_s")))
    return write_atomically(execution.output / "show" / f"{file_name(record)}.html", page)


def _time_in(recording: Recording, at_s: object) -> float | None:
    if at_s is None:
        return None
    if not isinstance(at_s, int | float) or not 0 <= at_s <= recording.duration_s + _ROUNDING_S:
        raise ConfigError(
            f"at_s={at_s} is no time in record {recording.name}. "
            f"Give seconds from 0 to {int(recording.duration_s)}."
        )
    return float(at_s)
