"""Replays of the same data whose devices differ in the settings of `therapy` or `rule`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from egmbench.analysis.conditions import sameness, value_order
from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.therapies import DeviceComparison
from egmbench.settings import as_text, flattened

_COUNTS = ["episodes", "treated", "withheld", "late", "withheld_or_late", "inappropriate"]


@dataclass(frozen=True, eq=False)
class TherapySweep:
    """`key` is the swept setting with the most values, and `values` has those as text, in order.

    `table` has a row for each ranked device and `value`. Its `series` names the device without
    that setting. A device that lacks the setting has the same counts at every value.
    """

    key: str
    values: list[str]
    comparisons: Sequence[DeviceComparison]
    table: pd.DataFrame

    @property
    def series(self) -> list[str]:
        """The methods first, and among those the ones with the fewest mistakes in all."""
        totals = self.table.groupby("series", sort=False).agg(
            control=("control", "first"),
            missed=("withheld_or_late", "sum"),
            needless=("inappropriate", "sum"),
        )
        return list(totals.sort_values(["control", "missed", "needless"], kind="stable").index)


def find_therapy_sweeps(comparisons: Sequence[DeviceComparison]) -> list[TherapySweep]:
    alike = defaultdict(list)
    for each in comparisons:
        rest = {k: v for k, v in each.group.context.items() if not k.startswith("therapy.")}
        alike[sameness(rest | each.group.fingerprints)].append(each)
    return [sweep for kin in alike.values() if (sweep := _sweep(kin))]


def _sweep(comparisons: Sequence[DeviceComparison]) -> TherapySweep | None:
    devices = [
        (each, str(name), row, _settings(each, str(name), row["role"]))
        for each in comparisons
        for name, row in each.summary[each.summary["rank"].notna()].iterrows()
    ]
    values = _swept_values([(row["rule"], settings) for _, _, row, settings in devices])
    if not values:
        return None
    key = max(values, key=lambda each: len(values[each]))
    texts = [as_text(value) for value in sorted(values[key], key=value_order)]
    others = [each for each in values if each != key and each.startswith("therapy.")]
    rows = []
    for each, name, row, settings in devices:
        words = [word for word in name.split(" ") if not word.startswith(f"{key}=")]
        series = " ".join([*words, *(f"{k}={as_text(settings.get(k))}" for k in others)])
        about = {"series": series, "control": row["role"] == CONTROL, **row[_COUNTS]}
        about |= {"comparison": each.group.number, "needed": row["rate_only_treated"]}
        own = [as_text(settings[key])] if key in settings else texts
        rows += [{"value": value, **about} for value in own]
    table = pd.DataFrame(rows).drop_duplicates(["series", "value"])
    table = table.sort_values("value", key=lambda column: column.map(texts.index), kind="stable")
    return TherapySweep(key, texts, comparisons, table)


def _settings(comparison: DeviceComparison, device: str, role: str) -> dict[str, Any]:
    """A control keeps its own rule, whatever is swept."""
    settings = comparison.run_of(device).settings
    groups = ("therapy",) if role == CONTROL else ("therapy", "rule")
    flat = flattened({group: settings.get(group, {}) for group in groups})
    return {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in flat.items()
        if not key.endswith("_target_")
    }


def _swept_values(devices: Sequence[tuple[str, dict[str, Any]]]) -> dict[str, set[Any]]:
    """A rule's setting is swept only if it has several values under one rule."""
    seen: dict[tuple[str, str], set[Any]] = defaultdict(set)
    for rule, settings in devices:
        for key, value in settings.items():
            seen[key, rule if key.startswith("rule.") else ""].add(value)
    swept = dict.fromkeys(key for (key, _), values in seen.items() if len(values) > 1)
    return {key: {own[key] for _, own in devices if key in own} for key in swept}
