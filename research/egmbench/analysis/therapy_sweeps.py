"""Replays of the same data that differ in the settings of `therapy`, `rule` or `robustness`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from egmbench.analysis.conditions import NOISE_KEYS, sameness, value_order
from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.therapies import DeviceComparison
from egmbench.settings import as_text, flattened

_COUNTS = ["episodes", "treated", "withheld", "late", "withheld_or_late", "inappropriate"]
_CONDITIONS = ("therapy.", "robustness.")  # each value of these has a comparison of its own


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

    def value_in(self, comparison: DeviceComparison) -> str:
        return as_text(flattened(comparison.first_run.settings).get(self.key))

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
        rest = {k: v for k, v in each.group.context.items() if not k.startswith(_CONDITIONS)}
        alike[sameness(rest), frozenset(each.group.fingerprints)].append(each)
    sets = (each for kin in alike.values() for each in _of_the_same_data(kin))
    return [sweep for kin in sets if (sweep := _sweep(kin))]


def _of_the_same_data(kin: Sequence[DeviceComparison]) -> list[list[DeviceComparison]]:
    """A disturbance changes the fingerprints, so between two of those the folder must do."""
    by_data, by_folder = defaultdict(list), defaultdict(list)
    for each in kin:
        by_data[sameness(each.group.fingerprints)].append(each)
    data_under = defaultdict(set)
    for data, comparisons in by_data.items():
        for each in comparisons:
            root, context = each.first_run.settings["dataset"].get("root"), each.group.context
            disturbance = {k: v for k, v in context.items() if k.startswith("robustness.")}
            data_under[root, sameness(disturbance)].add(data)
            by_folder[root].append(each)
    is_disturbed = len({disturbance for _, disturbance in data_under}) > 1
    if is_disturbed and all(len(each) == 1 for each in data_under.values()):
        return list(by_folder.values())
    return list(by_data.values())


def _sweep(comparisons: Sequence[DeviceComparison]) -> TherapySweep | None:
    devices = [
        (each, str(name), row, _settings(each, str(name), row["role"]))
        for each in comparisons
        for name, row in each.summary[each.summary["rank"].notna()].iterrows()
    ]
    values = _swept_values([(row["rule"], settings) for _, _, row, settings in devices])
    if not values:
        return None
    key = max(values, key=lambda each: (len(values[each]), each not in NOISE_KEYS))
    texts = [as_text(value) for value in sorted(values[key], key=value_order)]
    others = [each for each in values if each != key and each.startswith(_CONDITIONS)]
    rows = []
    for each, name, row, settings in devices:
        words = [word for word in name.split(" ") if not word.startswith(f"{key}=")]
        about = {"control": row["role"] == CONTROL, **row[_COUNTS]}
        about |= {"comparison": each.group.number, "needed": row["rate_only_treated"]}
        own = [as_text(settings[key])] if key in settings else texts
        # A replay without noise belongs to the series of every kind of noise.
        kin = [other for *_, other in devices if _agrees(settings, other, others)] or [settings]
        series = (" ".join([*words, *(f"{k}={as_text(e.get(k))}" for k in others)]) for e in kin)
        rows += [
            {"value": value, "series": name, **about}
            for name in dict.fromkeys(series)
            for value in own
        ]
    table = pd.DataFrame(rows).drop_duplicates(["series", "value"])
    table = table.sort_values("value", key=lambda column: column.map(texts.index), kind="stable")
    return TherapySweep(key, texts, comparisons, table)


def _agrees(own: dict[str, Any], other: dict[str, Any], keys: Sequence[str]) -> bool:
    """Whether a replay with the settings `own` lies on the series that `other` names."""
    if _is_noiseless(own) and _is_noiseless(other) and set(keys) & set(NOISE_KEYS):
        return False
    idle = NOISE_KEYS if _is_noiseless(own) else ()
    return all(own.get(key) == other.get(key) for key in keys if key not in idle)


def _is_noiseless(settings: dict[str, Any]) -> bool:
    return settings.get("robustness.snr_db") is None


def _settings(comparison: DeviceComparison, device: str, role: str) -> dict[str, Any]:
    """A control keeps its own rule, whatever is swept."""
    settings = comparison.run_of(device).settings
    groups = ("therapy", "robustness", *(() if role == CONTROL else ("rule",)))
    flat = flattened({group: settings.get(group, {}) for group in groups})
    return {
        key: as_text(value) if isinstance(value, list) else value
        for key, value in flat.items()
        if not key.endswith("_target_") and not (key in NOISE_KEYS and _is_noiseless(flat))
    }


def _swept_values(devices: Sequence[tuple[str, dict[str, Any]]]) -> dict[str, set[Any]]:
    """A rule's setting is swept only if it has several values under one rule."""
    seen: dict[tuple[str, str], set[Any]] = defaultdict(set)
    for rule, settings in devices:
        for key, value in settings.items():
            seen[key, rule if key.startswith("rule.") else ""].add(value)
    swept = dict.fromkeys(key for (key, _), values in seen.items() if len(values) > 1)
    return {key: {own[key] for _, own in devices if key in own} for key in swept}
