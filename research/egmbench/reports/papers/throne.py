"""Throne et al. 1989: CWA and BAM.

Throne takes the template and the threshold from the first span of sinus rhythm, but gives no rule
for the threshold. Ours allows twice the worst mismatch in that span. Only the controls are fitted
on abnormal beats. Figures 4 and 5 show the records in which the two rhythms' sizes are in the most
extreme ratios.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from egmbench.evaluation.results import RecordResult, Run
from egmbench.reports.kit.style import figure
from egmbench.reports.kit.tables import Table
from egmbench.reports.papers import claims
from egmbench.reports.papers.drawing import WIDTH_IN, apart, draw_beats, draw_ranges, finished
from egmbench.reports.papers.findings import (
    INSEPARABLE,
    Findings,
    Picture,
    Published,
    class_values,
    count_of,
    mean_beats_mv,
)
from egmbench.reports.papers.throne_counts import BIN_SAMPLES, counts, formula
from egmbench.reports.papers.trials import Trials

_NAMES = {"cwa": "CWA", "bam": "BAM"}
_KINDS = ("multiply", "divide", "add", "subtract")


def findings(trials: Trials, published: Published) -> Findings:
    cwa = trials.run("cwa")
    by_size = sorted(cwa.having("ok"), key=_size_ratio)
    return Findings(
        items={
            "table_1": _table_1(published, _samples(trials)),
            "figure_2": _ranges(2, cwa, "correlation ρ"),
            "figure_3": _ranges(3, trials.run("bam"), "bin area match"),
            "figure_4": _beats(4, cwa, by_size[-1], "highest"),
            "figure_5": _beats(5, cwa, by_size[0], "lowest"),
            "separation": _separation(trials, published),
        },
        claims=verdicts(trials.judged),
    )


def verdicts(trials: Trials) -> list[claims.Claim]:
    def bam_over_cwa(measure: str | Callable[[RecordResult], float]) -> dict[str, float]:
        return claims.differences(*(trials.by_patient(arm, measure) for arm in ("bam", "cwa")))

    def separates(arm: str) -> claims.Claim:
        claim = claims.always(
            f"{_NAMES[arm]} separates every patient",
            "share without overlap",
            _separated(trials, arm),
        )
        return trials.by_design(trials.beside_sham(claim, [arm]), INSEPARABLE)

    samples = _samples(trials)
    share = counts("bam", samples)["multiply"] / counts("cwa", samples)["multiply"]
    further_apart = claims.exceeds(
        "BAM's two means lie further apart",
        "normal − abnormal mean score, BAM − CWA",
        bam_over_cwa(lambda result: -np.diff([each.mean() for each in class_values(result)])[0]),
        bounds=claims.WIDE_BOUNDS,
    )
    equal = claims.within(
        "BAM matches CWA", "balanced accuracy, BAM − CWA", bam_over_cwa("balanced_accuracy"), 0.02
    )
    return [
        claims.counted(
            "BAM needs a sixth of CWA's multiplications",
            f"their ratio for {samples} samples, to the nearest 1/k (a count)",
            share,
            holds=round(1 / share) == 6,
        ).made_in("Abstract, Table 1"),
        separates("cwa").made_in("Abstract, Figure 2"),
        separates("bam").made_in("Abstract, Figure 3"),
        trials.beside_sham(further_apart, ["bam"], ["cwa"]).made_in("Results"),
        trials.beside_sham(equal, ["bam", "cwa"], ["bam", "cwa"]),
    ]


def _samples(trials: Trials) -> int:
    return int(trials.run("cwa").settings["frontend"]["samples"] // BIN_SAMPLES * BIN_SAMPLES)


def _table_1(published: Published, samples: int) -> Table:
    rows = [
        {
            "method": name,
            "operation": kind,
            "ours": formula(arm, kind),
            "published": published["operations"][arm][kind],
            f"ours for N = {samples}": counts(arm, samples)[kind],
        }
        for arm, name in _NAMES.items()
        for kind in _KINDS
    ]
    note = (
        "Ours are counted while the paper's equations run on a beat. BAM has 3-point bins. Like "
        "the paper's, the table leaves out absolute values and the best-fit search."
    )
    return Table("Table 1. Operations for a template of N points", pd.DataFrame(rows), [note])


def _ranges(number: int, run: Run, label: str) -> Picture:
    with figure(WIDTH_IN, 3.4, layout="constrained") as drawn:
        values = {result.record: class_values(result) for result in run.having("ok")}
        draw_ranges(drawn.subplots(), values, label)
        caption = f"Figure {number}. Range and mean of the test beats' {_NAMES[run.method]} scores"
        return Picture(caption, finished(drawn, run))


def _size_ratio(result: RecordResult) -> float:
    normal_mv, abnormal_mv = np.ptp(mean_beats_mv(result)[1], axis=1)
    return float(abnormal_mv / normal_mv) if normal_mv else np.inf


def _beats(number: int, run: Run, result: RecordResult, rank: str) -> Picture:
    with figure(WIDTH_IN / 2, 2.6, layout="constrained") as drawn:
        draw_beats(drawn.subplots(), *mean_beats_mv(result))
        caption = (
            f"Figure {number}. Mean beats of record {result.record}: the abnormal one is "
            f"{_size_ratio(result):.2f} times the normal one's size, the cohort's {rank} ratio"
        )
        return Picture(caption, finished(drawn, run))


def _separated(trials: Trials, arm: str) -> list[bool]:
    shares = trials.by_patient(arm, lambda result: apart(*class_values(result)))
    return [share == 1 for share in shares.values()]


def _separation(trials: Trials, published: Published) -> Table:
    rows = [
        {
            "method": name,
            "ours": count_of(_separated(trials, arm)),
            "published": published["separated"][arm],
            "right on every beat, ours": count_of(
                share == 1 for share in trials.by_patient(arm, "accuracy").values()
            ),
        }
        for arm, name in _NAMES.items()
    ]
    notes = [
        "The last column uses each patient's own threshold. Like the template, it comes from the "
        "first normal beats alone. The paper gives no rule: ours allows twice their worst mismatch."
    ]
    if trials.simulated:
        notes.append(f"By the simulator's design, {INSEPARABLE}.")
    return Table("Patients whose two ranges do not overlap", pd.DataFrame(rows), notes)
