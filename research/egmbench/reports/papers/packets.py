"""Strauss, Jung, Rieder and Manoli 2001: the tables and the claims.

Strauss's packets show one example patient. Ours is the record with the median gain from adapting
the wavelet. The claim that the vote is always right needs patients with decided segments of both
classes. With fewer than six of them it gets no verdict, unless one of them has a wrong segment.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from egmbench.arrays import Floats, true_runs
from egmbench.evaluation.results import RecordResult, Run
from egmbench.methods.lattice import lattice_filters
from egmbench.methods.search.grid import grid_angles
from egmbench.reports.kit.tables import Table
from egmbench.reports.papers import claims, packets_figures
from egmbench.reports.papers.findings import (
    INSEPARABLE,
    NOT_IN_DATA,
    Findings,
    Published,
    mean_and_sd,
    scored,
)
from egmbench.reports.papers.trials import STAND_IN, Trials, abnormal_labels, patient_means

_SEGMENT_S = 10.0
_SEGMENTS_A_CLASS = 4  # the paper has about that many for each patient
_CUT = 0.5  # the network's output at a score of 0
_CLASSES = {"normal": False, "abnormal": True}
_RATES = ("sinus", "fast_sinus")


@dataclass(frozen=True, eq=False)
class Segment:
    """`outputs` are those of the beats that carried the vote; none if it abstained."""

    abnormal: bool
    outputs: Floats

    @property
    def classified(self) -> bool:
        return len(self.outputs) > 0

    @property
    def wrong(self) -> bool:
        return self.classified and bool(self.outputs[0] > _CUT) != self.abnormal


def findings(trials: Trials, published: Published) -> Findings:
    run, results = trials.run("adapted"), trials.results("adapted")
    by_record = _segments_by_record(run)
    every = [segment for each in by_record.values() for segment in each]
    outputs = {
        result.record: (_outputs(each, False), _outputs(each, True))
        for result, each in by_record.items()
    }
    stand_in = abnormal_labels(run) if STAND_IN in trials.tasks else None
    return Findings(
        items={
            "angles": _angles(results, published),
            **packets_figures.pictures(run, outputs),
            "segments": _segment_counts(every, published),
            "table_1": _table_1(every, stand_in, published),
            "table_2": _table_2(_rates(run), published),
        },
        claims=verdicts(trials.judged),
    )


def verdicts(trials: Trials) -> list[claims.Claim]:
    run = trials.run("adapted")
    faultless = faultless_vote(_segments_by_record(run))
    drift = patient_means(
        (r.patient, fast.mean() - slow.mean()) for r, (_, slow, fast) in _rates(run).items()
    )
    steady = claims.within(
        "The output does not depend on the rate",
        "mean output, fast − resting sinus",
        drift,
        0.05,
        claims.WIDE_BOUNDS,
    )
    accuracy = [trials.by_patient(arm, "balanced_accuracy") for arm in ("adapted", "fixed")]
    better = claims.exceeds(
        "Adapted packets beat fixed ones",
        "balanced accuracy, adapted − fixed",
        claims.differences(*accuracy),
    )
    faultless = trials.by_design(trials.beside_sham(faultless, ["adapted"]), INSEPARABLE)
    return [
        faultless.made_in("Abstract, Figure 7"),
        trials.by_design(steady, "the rate changes no beat's shape").made_in("Table 2"),
        trials.beside_sham(better, ["adapted"], ["fixed"]),
    ]


def faultless_vote(by_record: Mapping[RecordResult, list[Segment]]) -> claims.Claim:
    """The claim is about telling two rhythms apart, so it takes patients who show both."""
    decided = defaultdict(list)
    for result, segment in ((r, s) for r, each in by_record.items() for s in each if s.classified):
        decided[result.patient].append(segment)
    claim = claims.always(
        "Every segment that the vote decides is right",
        "share of patients without a wrong segment",
        [not any(segment.wrong for segment in each) for each in decided.values()],
    )
    with_both = [each for each in decided.values() if len({s.abnormal for s in each}) == 2]
    if len(with_both) == len(decided):
        return claim
    if len(with_both) < claims.FEWEST_PATIENTS and not any(
        segment.wrong for each in with_both for segment in each
    ):
        claim = replace(claim, verdict=claims.OPEN)
    return claim.noting(
        f"The vote decided segments of both classes in {len(with_both)} of these patients."
    )


def _segments_by_record(run: Run) -> dict[RecordResult, list[Segment]]:
    vote = run.settings["vote"]
    return {result: segments(result, vote["needed"], vote["of"]) for result in run.having("ok")}


def _rates(run: Run) -> dict[RecordResult, tuple[float, Floats, Floats]]:
    return {result: found for result in run.having("ok") if (found := _at_two_rates(result))}


def segments(result: RecordResult, needed: int, of: int) -> list[Segment]:
    """The first `of` successive test beats of a class in each 10 s, for the first few spans."""
    beats, found = scored(result), []
    for abnormal in _CLASSES.values():
        starts: list[int] = []
        for span in np.unique(spans := beats.times_s // _SEGMENT_S):
            runs = true_runs((spans == span) & (beats.abnormal == abnormal))
            starts += [start for start, stop in runs if stop - start >= of][:1]
        for start in starts[:_SEGMENTS_A_CLASS]:
            outputs = beats.scores[start : start + of] + _CUT
            majority = max(outputs[outputs > _CUT], outputs[outputs <= _CUT], key=len)
            found.append(Segment(abnormal, majority[: needed if len(majority) >= needed else 0]))
    return found


def daubechies_angles() -> Floats:
    """The lattice angles of Daubechies' six-tap filter, solved from its closed form."""
    a = np.sqrt(10)
    b = np.sqrt(5 + 2 * a)
    taps = [
        1 + a - b,
        5 + a - 3 * b,
        10 - 2 * a - 2 * b,
        10 - 2 * a + 2 * b,
        5 + a + 3 * b,
        1 + a + b,
    ]

    def misfit(angles: Floats) -> Floats:
        return lattice_filters(angles)[..., 0, :] - np.array(taps) * np.sqrt(2) / 32

    grid = grid_angles(30)
    return least_squares(misfit, grid[np.linalg.norm(misfit(grid), axis=1).argmin()]).x


def _outputs(some: list[Segment], abnormal: bool) -> Floats:
    return np.concatenate([[], *(each.outputs for each in some if each.abnormal == abnormal)])


def _angles(results: list[RecordResult], published: Published) -> Table:
    angles = zip(daubechies_angles(), published["daubechies_angles"], strict=True)
    rows = [
        [f"Daubechies angle {n}", f"{ours:.5f}", f"{theirs:.5f}"]
        for n, (ours, theirs) in enumerate(angles)
    ]
    for name, key in (("fixed", "criterion_before"), ("adapted", "criterion_after")):
        median = np.median([result.learned[key] for result in results])
        rows.append(
            [f"J divergence, {name}", f"{median:.2f}", f"{published['j_divergence'][name]:.2f}"]
        )
    note = (
        "Our divergences are medians over the records' training beats; the paper gives one example."
    )
    frame = pd.DataFrame(rows, columns=["quantity", "ours", "published"])
    return Table("The fixed filter, and what adaptation gains", frame, [note])


def _segment_counts(every: list[Segment], published: Published) -> Table:
    counts = Counter("abnormal" if each.abnormal else "normal" for each in every)
    counts.update("classified" if each.classified else "discarded" for each in every)
    counts["wrong"] = sum(each.wrong for each in every)
    rows = [[name, counts[name], theirs] for name, theirs in published["segments"].items()]
    note = (
        f"A segment is the first seven successive test beats of a class within {_SEGMENT_S:g} s. "
        f"A record gives its first {_SEGMENTS_A_CLASS} of each class, if it has them."
    )
    frame = pd.DataFrame(rows, columns=["segments", "ours", "published"])
    return Table("Segments classified and discarded by the vote", frame, [note])


def _table_1(every: list[Segment], stand_in: str | None, published: Published) -> Table:
    names, rows = ("min", "max", "mean", "SD", "beats"), []
    outputs = {name: _outputs(every, abnormal) for name, abnormal in _CLASSES.items()}
    lines = [(name, x, published["outputs"][name]) for name, x in outputs.items()]
    if stand_in:
        lines[1:] = [
            ("retrograde", np.empty(0), lines[1][2]),
            (stand_in, outputs["abnormal"], [None] * len(names)),
        ]
    for name, x, theirs in lines:
        ours = (
            [x.min(), x.max(), x.mean(), x.std(ddof=1), len(x)] if len(x) > 1 else [NOT_IN_DATA] * 5
        )
        rows.append([name, *(v for pair in zip(ours, theirs, strict=True) for v in pair)])
    columns = [f"{name}, {whose}" for name in names for whose in ("ours", "published")]
    note = "The six beats that carried each classified segment, by their true class."
    frame = pd.DataFrame(rows, columns=["class", *columns])
    return Table("Table 1. The network's output", frame, [note], dict.fromkeys(columns[:8], "z.2f"))


def _at_two_rates(result: RecordResult) -> tuple[float, Floats, Floats] | None:
    """The shortening of the cycle, and the outputs in resting and in fast sinus rhythm."""
    beats, rhythms = scored(result), np.array(result.learned["test_rhythms"])
    slow, fast = ((rhythms == rhythm) & ~beats.abnormal for rhythm in _RATES)
    if min(slow.sum(), fast.sum()) < 3:
        return None
    slow_s, fast_s = (np.median(np.diff(beats.times_s[each])) for each in (slow, fast))
    return float(1 - fast_s / slow_s), beats.scores[slow] + _CUT, beats.scores[fast] + _CUT


def _table_2(
    rates: dict[RecordResult, tuple[float, Floats, Floats]], published: Published
) -> Table:
    ours = [
        [result.record, f"{shortening:.0%}", mean_and_sd(slow, 2), mean_and_sd(fast, 2)]
        for result, (shortening, slow, fast) in rates.items()
    ]
    theirs = [[patient, *values] for patient, values in published["rates"].items()]
    ours += [[NOT_IN_DATA, "–", "–", "–"]] * len(theirs)
    names = ("patient", "cycle shortened", "at rest", "fast")
    frame = pd.DataFrame(
        [mine + other for mine, other in zip(ours, theirs, strict=False)],
        columns=[f"{name}, {whose}" for whose in ("ours", "published") for name in names],
    )
    note = "Ours are the first four records with sinus and fast_sinus spans, unrelated to theirs."
    return Table("Table 2. The output in sinus rhythm at two rates, mean ± SD", frame, [note])
