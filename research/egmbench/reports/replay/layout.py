"""What one report of replays holds, and which of its comparisons get room of their own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_sweeps import TherapySweep, find_therapy_sweeps
from egmbench.reports.kit import captions
from egmbench.reports.kit.tables import Table
from egmbench.reports.replay.overview_chart import MOST_SETTINGS
from egmbench.reports.replay.tables import TABLES

_MOST_DETAILED = 8  # the CSV files have all


@dataclass(frozen=True, eq=False)
class Layout:
    comparisons: Sequence[DeviceComparison]

    @cached_property
    def defibrillators(self) -> list[DeviceComparison]:
        return [each for each in self.comparisons if not each.is_pacemaker]

    @cached_property
    def pacemakers(self) -> list[DeviceComparison]:
        """Those that get room. They have words of their own."""
        return [each for each in self.comparisons if each.is_pacemaker][:_MOST_DETAILED]

    @cached_property
    def sweeps(self) -> list[TherapySweep]:
        return find_therapy_sweeps(self.defibrillators)

    @cached_property
    def detailed(self) -> list[DeviceComparison]:
        """A long sweep has its table and its picture, and the details of its first setting."""
        long = (each for each in self.sweeps if len(each.comparisons) > MOST_SETTINGS)
        summed_up = [each for sweep in long for each in sweep.comparisons[1:]]
        return [each for each in self.defibrillators if each not in summed_up][:_MOST_DETAILED]

    @cached_property
    def tables(self) -> dict[DeviceComparison, dict[str, Table]]:
        """Those of each detailed comparison that have a row."""
        return {
            devices: {
                name: table for name, make in TABLES.items() if len((table := make(devices)).frame)
            }
            for devices in self.detailed
        }

    @cached_property
    def suffixes(self) -> dict[DeviceComparison, str]:
        """For file names: what sets each comparison apart from the first, such as `-mitdb`."""
        first, found = _words(self.comparisons[0]), {self.comparisons[0]: ""}
        for devices in self.comparisons[1:]:
            own = "-".join(word for word in _words(devices) if word not in first)
            suffix = "-" + re.sub(r"[^\w.]+", "-", own, flags=re.ASCII)[:60].strip("-.")
            is_clear = suffix != "-" and suffix not in found.values()
            found[devices] = suffix if is_clear else f"{suffix.rstrip('-')}-{devices.group.number}"
        return found


def _words(devices: DeviceComparison) -> list[str]:
    settings = captions.settings_in(devices.group.conditions)
    return [
        devices.group.context["dataset"],
        *(each.partition(".")[2] or each for each in settings),
    ]
