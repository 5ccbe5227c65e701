"""What stricter and more lenient thresholds would have done to a record's therapies."""

from collections.abc import Sequence

import numpy as np

from egmbench.arrays import Floats, true_runs
from egmbench.evaluation.episodes.record import MonitoredRecord
from egmbench.evaluation.episodes.score import Row, counts, episode_rows, therapy_rows
from egmbench.therapy.defibrillator import VF_INTERVALS, Detection, Rhythm, replay
from egmbench.therapy.discriminators import Shape
from egmbench.therapy.settings import Therapy

# Each threshold finds this share of the training patients' abnormal beats: a device could set it.
SENSITIVITIES = (0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.98, 0.99, 1.0)


def tradeoff_rows(
    record: MonitoredRecord,
    therapy: Therapy,
    by_rate: Sequence[Detection],
    scores: Floats,
    abnormal_scores: Floats,
) -> list[Row]:
    """`scores` is NaN at a beat without a call. `abnormal_scores` are the training patients'."""
    rhythm, rows = while_fast(record.rhythm, therapy, by_rate), []
    for share in SENSITIVITIES:
        lowest_found = np.quantile(abnormal_scores, 1 - share, method="lower")
        detections, _ = replay(rhythm, therapy, Shape, scores < lowest_found)
        found = counts(
            episode_rows(record, therapy, detections, by_rate), therapy_rows(record, detections)
        )
        rows.append({"sensitivity": share, **{k: found[k] for k in ("withheld", "inappropriate")}})
    return rows


def while_fast(rhythm: Rhythm, therapy: Therapy, by_rate: Sequence[Detection]) -> Rhythm:
    """Only the beats that can bear on a therapy, which in a day's recording are few.

    A discriminator can only delay or withhold one of the detections of rate alone.
    """
    memory = max(therapy.of, therapy.matches_of, VF_INTERVALS)
    wanted = np.zeros(len(rhythm.times_s), dtype=bool)
    for detection in by_rate:
        first, last = np.searchsorted(rhythm.times_s, [detection.start_s, detection.end_s])
        wanted[max(0, first - memory) : last + 1] = True
    segments = (
        (slice(rows.start + first, rows.start + last), stop_s)
        for rows, stop_s in rhythm.segments
        for first, last in true_runs(wanted[rows])
    )
    return Rhythm(rhythm.times_s, rhythm.intervals_us, tuple(segments))
