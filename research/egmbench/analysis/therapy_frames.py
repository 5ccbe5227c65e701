"""The CSV files of a replay, as data frames. Programs rely on their columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from egmbench.analysis.therapies import DeviceComparison
from egmbench.evaluation.tasks import REPLAY_COUNTS
from egmbench.therapy.defibrillator import Step

_WHOSE = "dataset protocol method configuration seed"
_PLACE = "therapy vt_bpm signal comparison conditions"
_ENDS = ("", "_low", "_high")
COLUMNS = {
    "summary": " ".join(
        [
            f"{_WHOSE} role rank status patients records hours labelled_hours episodes",
            *(f"{name}{end}" for name in ("treated", "withheld") for end in _ENDS),
            "therapies appropriate unscored",
            *(
                f"{name}{end}"
                for name in ("inappropriate", "inappropriate_per_day", "avoided", "median_delay_s")
                for end in _ENDS
            ),
            "median_added_delay_s worst_added_delay_s rate_only_treated rate_only_inappropriate",
            "p_fewer_inappropriate patients_withheld patients_inappropriate",
            "patients_without_template patients_abnormal_template",
            f"ops_total instructions_per_second {_PLACE}",
        ]
    ),
    "episodes": f"{_WHOSE} patient record start_s end_s label treated delay_s reason "
    f"rate_only_delay_s {_PLACE}",
    "therapies": f"{_WHOSE} patient record time_s end_s zone label verdict {_PLACE}",
    "tradeoff": f"{_WHOSE} sensitivity withheld inappropriate avoided {_PLACE}",
    "patients": f"{_WHOSE} patient record lead sense_lead {' '.join(REPLAY_COUNTS)} template_beats "
    f"template_abnormal fold ops_total instructions_per_second device_agreement {_PLACE}",
    "skipped": f"{_WHOSE} patient record status reason {_PLACE}",
}
_WHOLE = (
    *(name for name in REPLAY_COUNTS if "hours" not in name),
    *("rank", "patients", "records", "rate_only_treated", "template_beats", "template_abnormal"),
    *("fold", "patients_withheld", "patients_inappropriate", "patients_without_template"),
    "patients_abnormal_template",
)


def frames(comparisons: Sequence[DeviceComparison]) -> dict[str, pd.DataFrame]:
    """The CSV files, by the names in COLUMNS."""
    tables = [_frames(each) for each in comparisons]
    joined = {}
    for name, columns in COLUMNS.items():
        rows = [row for each in tables for row in each[name].to_dict("records")]
        table = pd.DataFrame(rows).reindex(columns=columns.split())
        counts = [
            each for each in table if each in _WHOLE and (name, each) != ("episodes", "treated")
        ]
        joined[name] = table.astype(dict.fromkeys(counts, "Int64"))
    return joined


def beat_frame(comparisons: Sequence[DeviceComparison]) -> pd.DataFrame:
    steps = np.array([step.name.lower() for step in Step], dtype=object)
    whose = ("method", "configuration", "seed", "record")
    tables = [
        pd.DataFrame(
            {
                **{name: getattr(row, name) for name in whose},
                "time_s": replay.times_s,
                "interval_ms": np.where(replay.intervals_ms > 0, replay.intervals_ms, np.nan),
                "score": replay.scores,
                "called_normal": replay.called_normal,
                "step": steps[replay.steps],
                "comparison": each.group.number,
            }
        )
        for each in comparisons
        for row in each.replayed.itertuples()
        if (replay := row.result.replay)
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _frames(replays: DeviceComparison) -> dict[str, pd.DataFrame]:
    group, results = replays.group, replays.replayed["result"]
    tables = {
        "summary": replays.summary,
        "episodes": replays.rows("episodes"),
        "therapies": replays.rows("therapies"),
        "tradeoff": replays.tradeoff,
        "patients": replays.replayed.assign(
            lead=[each.lead for each in results],
            sense_lead=[each.sense_lead or each.lead for each in results],
            fold=[each.learned.get("fold") for each in results],
        ),
        "skipped": replays.results[replays.results["status"] != "ok"],
    }
    therapy = {"therapy": group.method_runs[0].choices["therapy"], "vt_bpm": replays.therapy.vt_bpm}
    return {name: table.assign(**group.columns, **therapy) for name, table in tables.items()}
