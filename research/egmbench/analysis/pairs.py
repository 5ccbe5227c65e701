"""Whether one configuration is better than another, patient by patient."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from egmbench.analysis import statistics
from egmbench.analysis.interval import difference_bounds
from egmbench.arrays import Floats
from egmbench.evaluation.tasks import Metric

NOTABLE_DIFFERENCE = 0.02
_COLUMNS = [
    *("first", "second", "differences", "patients", "patients_needed"),
    *(each.name for each in fields(statistics.Paired)),
    *("p_holm", "higher", "better", "note"),
]


def tested_pairs(
    differences: Mapping[tuple[str, str], Floats],
    family: int,
    metric: Metric,
    doubted: Collection[str] = (),
) -> pd.DataFrame:
    """A row for each pair, from each patient's difference: `first` minus `second`.

    `p_holm` allows for `family` pairs. `higher` names the one that the signed ranks favour, and is
    empty if the data cannot tell. `better` is the same, unless that one is `doubted` because it
    does not beat its negative control. `note` says why a verdict may seem at odds with its row.
    """
    tests = [statistics.paired(each, 0, difference_bounds(metric)) for each in differences.values()]
    adjusted = statistics.holm([test.p_value for test in tests], family)
    rows = []
    for ((first, second), each), test, p_holm in zip(
        differences.items(), tests, adjusted, strict=True
    ):
        favoured = first if statistics.direction(metric) * test.rank_biserial > 0 else second
        higher = favoured if p_holm < statistics.ALPHA else ""
        row: dict[str, Any] = {"first": first, "second": second, "differences": each}
        row |= {"patients": len(each), **asdict(test), "p_holm": p_holm, "higher": higher}
        row |= {"better": "" if higher in doubted else higher}
        row |= {"note": _note(test, higher, higher in doubted)}
        row["patients_needed"] = _patients_needed(each, test, family, decided=bool(higher))
        rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS)


def turned(pairs: pd.DataFrame, where: pd.Series) -> pd.DataFrame:
    """The same pairs, with `first` and `second` exchanged in the rows `where`."""
    mirrored = pairs.assign(
        first=pairs["second"],
        second=pairs["first"],
        wins=pairs["losses"],
        losses=pairs["wins"],
        differences=-pairs["differences"],
        difference=0.0 - pairs["difference"],
        difference_low=0.0 - pairs["difference_high"],
        difference_high=0.0 - pairs["difference_low"],
        rank_biserial=0.0 - pairs["rank_biserial"],
    )
    return pd.concat([pairs[~where], mirrored[where]]).loc[pairs.index]


def _patients_needed(
    differences: Floats, test: statistics.Paired, family: int, decided: bool
) -> int | None:
    """None where the data give no estimate. An undecided pair never needs fewer than it has."""
    patients = len(differences)
    if patients < 2:  # there is no spread to go by
        return None
    needed = statistics.patients_needed(differences, NOTABLE_DIFFERENCE, family)
    if decided:
        return needed
    if test.ties == patients:
        return None
    # The test leaves tied patients out, and their share would stay the same in a larger cohort.
    untied = patients - test.ties
    needed = max(needed, math.ceil(statistics.fewest_patients(family) * patients / untied))
    return needed if needed > patients else None


def _note(test: statistics.Paired, higher: str, doubted: bool) -> str | None:
    clear_of_zero = test.difference_low > 0 or test.difference_high < 0
    if not higher:
        return "interval_unadjusted" if clear_of_zero else None
    if doubted:
        return "explained_by_sham"
    if test.difference * test.rank_biserial < 0:
        return "mean_disagrees"
    return None if clear_of_zero else "mean_uncertain"
