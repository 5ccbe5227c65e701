"""What a comparison shows, in sentences. The terminal and the report say the same ones."""

from collections.abc import Sequence
from math import isnan
from statistics import median_high

import pandas as pd

from egmbench.analysis.pairs import NOTABLE_DIFFERENCE
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.statistics import ALPHA, fewest_patients
from egmbench.evaluation.results import SHAM
from egmbench.reports.cohort.words import control_wording
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import MOST_NAMED, counted, listed, p_text, percent, span
from egmbench.reports.kit.references import words_for
from egmbench.settings import as_text

_COST_UNITS = {"ops_total": "operations", "instructions_per_beat": "instructions"}

DEFINITIONS = (
    "Sensitivity is the share of abnormal beats that are called abnormal, and specificity the "
    "share of normal beats that are called normal. Balanced accuracy is the mean of the two, so "
    "guessing scores 50%. Every patient weighs the same."
)
LOPSIDED = (
    "An interval is lopsided because a patient whom this cohort lacks could score far below the "
    "mean, but only a little above it."
)
INTERVALS_AND_TEST = (
    "Two methods can differ although their intervals overlap, because they are compared patient "
    "by patient."
)
OPERATING_POINTS = (
    "The specificity at 95% or 99% sensitivity is what is left when one threshold for all patients "
    "is moved until that share of abnormal beats is caught. That threshold is chosen on the test "
    "beats, so these values are optimistic."
)


def setting(ranking: Ranking) -> str:
    """What was compared on what, and how it was fitted."""
    return f"{task(ranking)}; {captions.conditions(ranking.group)}."


def task(ranking: Ranking) -> str:
    context, summary = ranking.group.context, ranking.summary
    plain = (summary.index == summary["method"]).all()
    text = counted(len(summary), "method" if plain else "configuration")
    if ranking.ranked:
        patients, records = summary.loc[ranking.ranked[0], ["patients", "records"]]
        text += f" on {counted(patients, 'patient')}"
        text += f" ({records} records)" * int(records != patients)
    if "dataset.normal" in context:
        normal, abnormal = (
            as_text(context.get(f"dataset.{name}", [])).strip("[]").replace(",", " ")
            or "every other label"
            for name in ("normal", "abnormal")
        )
        text += f", telling normal beats ({normal}) from abnormal ({abnormal})"
    if context.get("dataset.lead"):
        text += f" in lead {context['dataset.lead']}"
    return text


def verdict(ranking: Ranking) -> list[str]:
    """The answer in a few sentences: who leads, how sure that is, and what it costs."""
    if not ranking.ranked:
        return [_why_unranked(ranking)]
    leader, *others = ranking.ranked
    row = ranking.summary.loc[leader]
    score = f"{percent(row['balanced_accuracy'])}%"
    if row["patients"] > 1:
        score += (
            f" (95% interval {span(row['balanced_accuracy_low'], row['balanced_accuracy_high'])})"
        )
    if level := [name for name in others if ranking.summary.loc[name, "rank"] == 1]:
        score += f", level with {listed(level, 'other')}"
    has = "the highest mean balanced accuracy," if others else "a mean balanced accuracy of"
    sentences = [f"{leader} has {has} {score}."]
    if leader in ranking.doubted:
        sentences += control_wording.leader_in_doubt(ranking)
    else:
        sentences.append(
            f"It calls {percent(row['sensitivity'])}% of the abnormal beats abnormal, and "
            f"{percent(row['specificity'])}% of the normal beats normal."
        )
    if not others:
        return sentences
    if leader in ranking.doubted:
        return [*sentences, *_without_the_leader(ranking), *_patients_needed(ranking)]
    return [*sentences, *_certainty(ranking), *_patients_needed(ranking), *_cost(ranking)]


def method_names(ranking: Ranking, shown: Sequence[str]) -> list[str]:
    """What the short names stand for."""
    methods = ranking.summary.loc[shown, "method"].unique()
    known = [f"{each} is {words}" for each in methods if (words := words_for("methods", each))]
    return [f"{'; '.join(known)}."] if known else []


def rivals(ranking: Ranking) -> str:
    """How many of the others the leader is not shown to differ from."""
    pairs = _leaders_pairs(ranking)
    return f"{(pairs['better'] == '').sum()} of {len(pairs)}" if len(pairs) else "–"


def alike_below(ranking: Ranking) -> list[str]:
    """The ties that the verdict leaves out because they do not involve the leader."""
    if len(ranking.ranked) > 2 * MOST_NAMED:
        return []
    cliques = [each for each in ranking.cliques(ranking.ranked) if each[0] != ranking.ranked[0]]
    return [
        f"None of {', '.join(each[:-1])} and {each[-1]} is shown to be better than another."
        if len(each) > 2
        else f"Neither {each[0]} nor {each[1]} is shown to be better than the other."
        for each in cliques
    ]


def friedman_text(ranking: Ranking) -> str:
    statistic, p_value = ranking.summary[["friedman_chi2", "friedman_p"]].iloc[0]
    if isnan(statistic):
        return ""
    relation = "" if p_value < 0.001 else "= "
    finding = "shows" if p_value < ALPHA else "does not show"
    text = (
        f"Friedman's test of all methods at once {finding} that they differ: "
        f"χ²({len(ranking.ranked) - 1}) = {statistic:.1f}, p {relation}{p_text(p_value)}."
    )
    if (p_value < ALPHA) != (ranking.pairs["higher"] != "").any():
        text += " The tests of single pairs ask another question, and it is they that decide."
    return text


def _why_unranked(ranking: Ranking) -> str:
    if not ranking.scored:
        return "No record gave a result, so there is nothing to rank."
    if (ranking.summary.loc[ranking.scored, "status"] == "failed").all():
        return "Every configuration failed on some record, so none is ranked."
    return "The configurations have no patient in common, so none is ranked."


def _leaders_pairs(ranking: Ranking) -> pd.DataFrame:
    pairs = ranking.pairs
    return pairs[(pairs["first"] == ranking.ranked[0]) & pairs["second"].isin(ranking.ranked)]


def _too_few(ranking: Ranking) -> list[str]:
    patients, needed = len(ranking.scores(ranking.ranked[0])), fewest_patients(ranking.family)
    return [
        f"With only {counted(patients, 'patient')}, no difference can pass the statistical test, "
        f"however large it is: a comparison of {len(ranking.scored)} needs at least {needed} "
        "patients."
    ] * (patients < needed)


def _certainty(ranking: Ranking) -> list[str]:
    pairs = _leaders_pairs(ranking)
    outcomes = (
        (pairs["better"] == pairs["first"], "It is better than {}.", "and"),
        (pairs["better"] == "", "The data cannot tell it apart from {}.", "or"),
        (pairs["better"] == pairs["second"], "In most patients, though, it loses to {}.", "and"),
    )
    return _too_few(ranking) or [
        sentence.format(listed(list(pairs.loc[chosen, "second"]), "other", joint))
        for chosen, sentence, joint in outcomes
        if chosen.any()
    ]


def _patients_needed(ranking: Ranking) -> list[str]:
    """Said only where more patients could change the answer."""
    pairs = _leaders_pairs(ranking)
    patients = len(ranking.scores(ranking.ranked[0]))
    needs = pairs.loc[pairs["higher"] == "", "patients_needed"].astype(float).fillna(patients)
    if needs.empty or (needed := median_high(needs)) <= patients:
        return []
    return [
        f"To show a difference of {100 * NOTABLE_DIFFERENCE:g} percentage points would take about "
        f"{float(f'{needed:.2g}'):,.0f} patients."
    ]


def _without_the_leader(ranking: Ranking) -> list[str]:
    notes = [f"So {ranking.ranked[0]} is not called better than any other method."]
    beaten = ranking.controls_in(SHAM)["beaten"]
    if sound := next((name for name in ranking.ranked if beaten.get(name)), None):
        score = percent(ranking.mean("balanced_accuracy")[sound])
        notes.append(f"The best that does beat its negative control is {sound}, at {score}%.")
    return notes


def _cost(ranking: Ranking) -> list[str]:
    leader, costs = ranking.ranked[0], ranking.costs
    if leader not in costs or len(costs) < 2:
        return []
    unit, cheapest = f"{_COST_UNITS[ranking.cost_metric]} a beat", costs.idxmin()
    if cheapest == leader:
        among = "" if len(costs) == len(ranking.ranked) else " of those with a known cost"
        return [f"{leader} is also the cheapest{among}, at {costs[leader]:,.0f} {unit}."]
    return [
        f"{leader} takes {costs[leader]:,.0f} {unit}; the cheapest, {cheapest}, takes "
        f"{costs[cheapest]:,.0f} and scores "
        f"{percent(ranking.mean('balanced_accuracy')[cheapest])}%."
    ]
