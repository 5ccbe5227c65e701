"""What a reader must know before trusting a ranking, in sentences."""

from collections.abc import Iterator, Sequence
from math import inf, log2

import numpy as np

from egmbench.analysis.grouping import METHOD, lowest_seed
from egmbench.analysis.ranking import Ranking
from egmbench.evaluation.beats.by_label import BYSTANDERS
from egmbench.evaluation.protocols import FEWEST_TEST_BEATS
from egmbench.reports.cohort.words import control_wording
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import MOST_NAMED, counted, listed, percent


def failures(ranking: Ranking) -> list[str]:
    """One sentence for each cause, however many configurations it struck."""
    causes: dict[str, list[str]] = {}
    failed = dict(list(ranking.group.rows(status="failed").groupby("name")))
    for name in filter(failed.__contains__, ranking.summary.index):
        record, reason = failed[name][["record", "reason"]].iloc[0]
        records = failed[name]["record"].nunique()
        outcome = "" if name in ranking.ranked else ", so no rank is given"
        if not record:
            cause = f"failed: {reason}"
        elif records == 1:
            cause = f"failed on record {record}{outcome}. {reason}"
        else:
            cause = f"failed on {records} records{outcome}. Record {record}: {reason}"
        causes.setdefault(cause, []).append(name)
    notes = [f"{listed(struck)} {cause}" for cause, struck in causes.items()]
    return _at_most(notes, "More failures are listed in skipped.csv.")


def cautions(ranking: Ranking) -> list[str]:
    """All but the `failures`, which stand beside the verdict."""
    if not ranking.ranked:
        return _narrow_bands(ranking)
    return [
        *control_wording.findings(ranking),
        *_about_the_beats(ranking),
        *_narrow_bands(ranking),
        *_unequal_terms(ranking),
        *_advantages(ranking),
        *_from_elsewhere(ranking),
    ]


def other_beats(ranking: Ranking) -> str:
    """What the column of other beats is; empty if there is none."""
    if not ranking.scored or BYSTANDERS not in ranking.patients:
        return ""
    best = ranking.scored[0]
    if not (patients := ranking.patients.loc[best][BYSTANDERS].count()):
        return ""
    results = ranking.compared.loc[ranking.compared["name"] == best, "result"]
    rows = (row for result in results for row in result.by_label)
    labels = sorted({row["label"] for row in rows if row["role"] == "bystander"})
    return (
        f"Other beats ({' '.join(labels)}) belong to neither class, and should not be called "
        f"abnormal. Their column covers the {counted(patients, 'patient')} with at least "
        f"{FEWEST_TEST_BEATS} of them; by_label.csv has every patient and label."
    )


def unranked(ranking: Ranking, shown: Sequence[str]) -> list[str]:
    """For a table in which configurations without a rank stand beside the others."""
    partial = [name for name in shown if name in ranking.scored and name not in ranking.ranked]
    if len(partial) > MOST_NAMED:
        return ["Rows without a rank cover other patients, and cannot be compared with the rest."]
    return [
        f"{name} is not ranked. Its row covers {counted(len(ranking.scores(name)), 'patient')}, "
        "and cannot be compared with the rest."
        for name in partial
    ]


def reading_warnings(ranking: Ranking) -> list[str]:
    """The readers' doubts, which the terminal has given while the records were read."""
    records: dict[str, dict[str, None]] = {}
    for result in (result for run in ranking.group.method_runs for result in run.results):
        for warning in result.warnings:
            records.setdefault(warning, {})[result.record] = None
    notes = [f"In {listed([*names], 'record')}: {text}" for text, names in records.items()]
    return _at_most(notes, "egmbench inspect shows more warnings about the records.")


def one_sided_scores(ranking: Ranking) -> list[str]:
    """About scores from a file that were not made to be cut at 0. Plain calls of 0 and 1 were."""
    notes = []
    for name, run in ranking.group.methods.loc[ranking.scored, "run"].items():
        if not run.from_file:
            continue
        scored = (each.scored.scores for each in run.having("ok") if each.scored)
        values = np.unique(np.concatenate([[], *scored]))
        if not len(values):
            continue
        low, high = values[0], values[-1]
        if low > 0 or high <= 0 or (low == 0 and len(values) > 2):
            notes.append(
                f"Every score of {name} lies between {low:.3g} and {high:.3g}, and a beat counts "
                "as abnormal above 0. Subtract your threshold from them: 0.5 from probabilities, "
                "or 50 from percentages."
            )
    return notes


def skipped_count(ranking: Ranking) -> int:
    return ranking.group.rows(status="skipped")["record"].nunique()


def _at_most(notes: list[str], about_the_rest: str) -> list[str]:
    return notes if len(notes) <= MOST_NAMED else [*notes[:MOST_NAMED], about_the_rest]


def _about_the_beats(ranking: Ranking) -> Iterator[str]:
    leader = ranking.ranked[0]
    columns = ["detector_sensitivity_pooled", "detector_positive_predictivity_pooled"]
    detection = ranking.summary.reindex(columns=columns).loc[leader]
    if detection.notna().all():
        found, true = map(percent, detection)
        yield (
            f"On these records the detector has a sensitivity of {found}% and a positive "
            f"predictivity of {true}%. The beats that it missed or invented are not counted in "
            "the methods' scores."
        )
    rows = lowest_seed(ranking.compared[ranking.compared["name"] == leader])
    if clipped := int(sum(each.metrics.get("beats_clipped", 0) for each in rows["result"])):
        yield (
            f"The recordings clip {counted(clipped, 'beat')} at the limit of their range, which "
            "changes a beat's shape. patients.csv says where."
        )


def _narrow_bands(ranking: Ranking) -> list[str]:
    """Where the recordings' rate leaves a front end under half of the octaves in its band."""
    starved: dict[str, list[str]] = {}
    for name, run in ranking.group.methods.loc[ranking.summary.index, "run"].items():
        frontend = run.settings["frontend"]
        if not {"low_hz", "high_hz", "rate_hz"} <= frontend.keys():  # a user's own
            continue
        low_hz, high_hz = frontend["low_hz"], min(frontend["high_hz"], frontend["rate_hz"] / 2)
        corners_hz = (result.metrics.get("high_corner_hz", inf) for result in run.having("ok"))
        if short := [hz for hz in corners_hz if log2(hz / low_hz) < log2(high_hz / low_hz) / 2]:
            shortfall = (
                f"passes {low_hz:g}–{high_hz:g} Hz, but {counted(len(short), 'record')} "
                f"{'is' if len(short) == 1 else 'are'} sampled too slowly to hold anything above "
                f"{max(short):.0f} Hz"
            )
            starved.setdefault(shortfall, []).append(name)
    return [
        f"The filter of {listed(names)} {shortfall}. Try frontend=narrow_band."
        for shortfall, names in starved.items()
    ][:MOST_NAMED]


def _unequal_terms(ranking: Ranking) -> Iterator[str]:
    group, ranked = ranking.group, ranking.summary.loc[ranking.ranked]
    covered = group.rows().groupby("name")["record"].nunique()[ranked.index]
    if wider := list(ranked.index[covered > ranked["records"]]):
        patients, records = ranked[["patients", "records"]].iloc[0]
        yield (
            "The configurations cover different patients or records, so they are compared on the "
            f"{counted(patients, 'patient')} ({counted(records, 'record')}) "
            f"that they have in common. There are more results for {listed(wider)}."
        )
    seeds = group.runs[group.runs["role"] == METHOD].groupby("name")["seed"].unique()
    if len(set(map(frozenset, seeds[ranked.index]))) > 1:
        yield "The configurations ran with different seeds; each is averaged over its own."
    if len({run.provenance.get("code_version") for run in group.method_runs}) > 1:
        yield "The runs come from different versions of the code."
    if (stalled := ranking.summary["unconverged_fits"]).any():
        yield (
            f"{counted(stalled.sum(), 'fit')} of {listed(list(stalled.index[stalled > 0]))} did "
            "not converge; the results are counted as they are."
        )


def _advantages(ranking: Ranking) -> Iterator[str]:
    runs = ranking.group.methods.loc[ranking.ranked, "run"]
    if designed := captions.designed_on_this_data(runs):
        yield designed
    alone = ranking.mean("balanced_accuracy_without_timing")[ranking.ranked].dropna()
    for name, score in alone[:MOST_NAMED].items():
        yield (
            f"{name} uses the beats' timing as well as their shape. On shape alone it scores "
            f"{percent(score)}%."
        )
    if ranking.tuned:
        yield "The best of several settings is picked on the test beats, which flatters it."


def _from_elsewhere(ranking: Ranking) -> Iterator[str]:
    """About scores from a file, and about a user's steps that leave the cost unknown."""
    unconverted: dict[str, dict[str, None]] = {}
    for name, run in ranking.group.methods.loc[ranking.scored, "run"].items():
        learned = [result.learned for result in run.having("ok")]
        if run.from_file:
            yield (
                f"The scores of {name} were made elsewhere, so egmbench cannot vouch for what they "
                "were fitted on. If that included test beats, they are flattered. Their threshold "
                "stays at 0, and they have no cost and no negative control."
            )
        elif reason := next(filter(None, (each.get("not_converted") for each in learned)), None):
            unconverted.setdefault(reason, {})[name] = None
    for reason, names in list(unconverted.items())[:MOST_NAMED]:
        yield f"The cost of {listed([*names])} is unknown. {reason}"
