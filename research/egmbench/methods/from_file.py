"""Scores that were made outside egmbench, as a method that is never fitted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from egmbench.arrays import Bools, Floats
from egmbench.errors import ConfigError, DataError
from egmbench.hashing import digest
from egmbench.methods.base import Classifier, Features
from egmbench.recordings.formats.labels import table_bytes
from egmbench.recordings.formats.scores import Score, read_scores, record_key
from egmbench.sensing.sensed_beats import SensedBeats
from egmbench.settings import first_few

TOLERANCE_S = 0.05
_ADVICE = "Run `egmbench beats` with this command's dataset, detector and protocol, and score"

_parsed = lru_cache(maxsize=4)(read_scores)


@dataclass(eq=False, repr=False)
class ScoresFromFile(Features):
    """Looks each beat up by its record and time, in a table of `record`, `time_s` and `score`."""

    file: str | Path | None = None

    causal = False  # nothing says what the scores' maker had seen

    def fingerprint(self) -> str:
        """Of what the file holds. Raises for a file that cannot be read."""
        return digest([[name, *map(list, rows)] for name, rows in self._table().items()])

    def inputs(self, beats: SensedBeats) -> Floats:
        """One column, which is NaN for a beat that the file lacks. A doubled beat is refused."""
        scores = np.full((len(beats), 1), np.nan)
        rows = self._rows_of(beats.record)
        if not rows or not len(beats):
            return scores
        times_s, values, lines = np.array(rows).T
        nearest = np.digitize(times_s, (beats.times_s[1:] + beats.times_s[:-1]) / 2)
        matched = np.abs(times_s - beats.times_s[nearest]) <= TOLERANCE_S + 1e-9
        doubled = np.flatnonzero(np.bincount(nearest[matched]) > 1)
        if len(doubled):
            first, second, *_ = lines[matched & (nearest == doubled[0])]
            raise DataError(
                f"{self.file} has more than one score for {_named(beats, doubled)}. The first is "
                f"on lines {first:.0f} and {second:.0f}. Keep one row for each beat."
            )
        scores[nearest[matched], 0] = values[matched]
        return scores

    def holds(self, beats: SensedBeats) -> Bools:
        return ~np.isnan(self.inputs(beats)[:, 0])

    def require(self, beats: SensedBeats, records: Iterable[str] = ()) -> None:
        """Raise DataError unless the file has one score for each of these beats.

        `records` are the data set's. Rows named 7 serve record 007 only if none can claim them too.
        """
        key = record_key(beats.record)
        rivals = [name for name in records if name != beats.record and record_key(name) == key]
        if rivals and beats.record not in self._table():
            raise DataError(
                f"{self.file} has no score for record {beats.record}, and any other spelling "
                f"could mean record {rivals[0]}. Write each name exactly as split.csv has it."
            )
        if not self._rows_of(beats.record):
            raise DataError(
                f"{self.file} has no score for record {beats.record}; it has "
                f"{first_few(list(self._table()))}. {_ADVICE} every record."
            )
        if len(missing := np.flatnonzero(~self.holds(beats))):
            raise DataError(
                f"{self.file} has no score within {1000 * TOLERANCE_S:g} ms of "
                f"{_named(beats, missing)}. {_ADVICE} every beat whose part is test."
            )

    def extract(self, windows: Floats) -> Floats:
        return windows

    def learned(self) -> dict[str, Any]:
        scores = np.array([row.score for rows in self._table().values() for row in rows])
        shares = scores.min() >= 0 and scores.max() <= 1 and not np.isin(scores, (0, 1)).all()
        return {"scores_like_probabilities": True} if shares else {}

    def _table(self) -> dict[str, list[Score]]:
        if self.file is None:
            raise ConfigError(
                "method=from_file needs a file of scores. Add features.file=PATH. "
                "`egmbench beats` writes the beats that it must cover."
            )
        path = Path(self.file).expanduser()
        return _parsed(path, table_bytes(path))

    def _rows_of(self, record: str) -> list[Score]:
        table, key = self._table(), record_key(record)
        if record in table:
            return table[record]
        return [row for name, rows in table.items() if record_key(name) == key for row in rows]


class AsGiven(Classifier):
    """Takes its one feature for the score, and so calls a beat abnormal above 0."""

    not_converted_ = "Scores from a file have no C, since egmbench never sees their method."

    def learn(self, features: Floats, abnormal: Bools) -> None:
        pass

    def decide(self, features: Floats) -> Floats:
        return features[:, 0]


def _named(beats: SensedBeats, rows: Sequence[int] | Any) -> str:
    times = first_few([f"{time_s:.3f} s" for time_s in beats.times_s[rows]])
    which = "the beat" if len(rows) == 1 else f"{len(rows):,} beats"
    return f"{which} of record {beats.record} at {times}"
