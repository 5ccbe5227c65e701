"""One device's counts over some records, with their 95% intervals."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil, log, nan
from typing import Any

import numpy as np

from egmbench.analysis.count_intervals import median_interval, share_interval, total_interval
from egmbench.evaluation.results import RecordResult, replay_totals

ABNORMAL_TEMPLATE = 0.25  # of its beats; fewer barely move their mean


def counted(results: Sequence[RecordResult], is_rate_only: bool) -> dict[str, Any]:
    """A row of the summary. A replay of format 3 has no count of late therapies."""
    totals: dict[str, Any] = replay_totals(results)
    patients: dict[str, list[RecordResult]] = defaultdict(list)
    for result in results:
        patients[result.patient].append(result)
    records = [patients[name] for name in sorted(patients)]

    def each(name: str) -> Any:
        return np.array([sum(result.metrics.get(name, 0) for result in own) for own in records])

    treated, withheld, late = each("treated"), each("withheld"), each("late")
    needed = treated + withheld
    needless, by_rate = each("inappropriate"), each("rate_only_inappropriate")
    most = np.maximum(needless, by_rate)  # a therapy that comes late may miss its episode
    total = np.array(total_interval(needless, by_rate.sum() / max(1, np.count_nonzero(by_rate))))
    delays_s = [
        [
            row["delay_s"]
            for one in own
            if one.replay
            for row in one.replay.episodes
            if row["treated"]
        ]
        for own in records
    ]
    totals["withheld_or_late"] = withheld.sum() + late.sum()
    intervals = {
        "treated": totals["episodes"] * _share(treated, each("episodes")),
        "withheld": needed.sum() * _share(withheld, needed),
        "withheld_or_late": needed.sum() * _share(withheld + late, needed),
        "inappropriate": total if totals["labelled_hours"] else (nan, nan),
        "inappropriate_per_day": total * 24 / (totals["labelled_hours"] or nan),
        "avoided": 1 - most.sum() / (by_rate.sum() or nan) * _share(needless, most)[::-1],
        "median_delay_s": median_interval(delays_s),
    }
    if is_rate_only:  # 0 by definition
        intervals |= {n: (totals[n],) * 2 for n in ("withheld", "withheld_or_late", "avoided")}
    for name, (low, high) in intervals.items():
        totals |= {f"{name}_low": low, f"{name}_high": high}
    sizes = {
        "patients": len(patients),
        "records": len(results),
        "rate_only_treated": needed.sum(),
        "patients_needing_therapy": np.count_nonzero(needed),
        "patients_withheld": np.count_nonzero(withheld),
        "patients_withheld_or_late": np.count_nonzero(withheld + late),
        "patients_inappropriate": np.count_nonzero(needless),
        "patients_with_fewer": np.count_nonzero(needless < by_rate),
    }
    return totals | sizes | _templates(results)


def patients_to_bound(share: float) -> int:
    """How many patients with a needed therapy, and none withheld, bring the interval's end there.

    >>> patients_to_bound(0.05), patients_to_bound(0.01)
    (72, 368)
    """
    return ceil(log(0.025) / log(1 - share))


def battery_years(months_lost: Any, years_without: float) -> Any:
    """A battery holds a fixed charge. `months_lost` is the loss on the tangent at no extra current.

    >>> battery_years(0, 7), battery_years(84, 7)
    (7.0, 3.5)
    """
    return years_without / (1 + months_lost / (12 * years_without))


def _share(events: Any, chances: Any) -> Any:
    return np.array(share_interval(events, chances))


def _templates(results: Sequence[RecordResult]) -> dict[str, float]:
    """Empty for a device without a method."""
    if "template_beats" not in results[0].metrics:
        return {}
    lacking = [each for each in results if not each.metrics["template_beats"]]
    spoilt = [
        each
        for each in results
        if 0
        < ABNORMAL_TEMPLATE * each.metrics["template_beats"]
        <= each.metrics["template_abnormal"]
    ]

    def total(*names: str) -> float:
        return sum(each.metrics.get(name, 0) for each in lacking for name in names)

    return {
        "patients_without_template": len({each.patient for each in lacking}),
        "patients_abnormal_template": len({each.patient for each in spoilt}),
        "needed_without_template": total("treated", "withheld"),
        "withheld_or_late_without_template": total("withheld", "late"),
        "inappropriate_without_template": total("inappropriate"),
        "rate_only_inappropriate_without_template": total("rate_only_inappropriate"),
    }
