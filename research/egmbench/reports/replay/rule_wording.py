"""A rule in words, from its stored settings. A report never runs a user's code."""

from collections.abc import Mapping
from typing import Any

from egmbench.therapy.rules import GradualOnset, IrregularIntervals
from egmbench.therapy.settings import Therapy
from egmbench.therapy.two_chambers import RateBranch

Settings = Mapping[str, Any]


def withheld_while(rule: Settings, therapy: Therapy) -> str:
    """What follows the word "withheld". A run of format 3 has no settings of its rule.

    >>> withheld_while({}, Therapy(timeout_s=30))
    'while 3 of the last 8 beats look normal, for at most 30 s'
    """
    limit = "" if therapy.timeout_s is None else f", for at most {therapy.timeout_s:g} s"
    condition = _condition(rule, therapy)
    return f"while {condition}{limit}" if condition else "never"


def _condition(rule: Settings, therapy: Therapy) -> str:
    path = str(rule.get("_target_", "egmbench.NormalShape"))
    kind = path.rpartition(".")[2]
    if not path.startswith("egmbench."):
        return f"[describe the rule {kind}]"
    shape = f"{_vote(rule, 'matches', therapy)} beats look normal"
    onset = (
        "the onset was gradual (the intervals never fell below "
        f"{rule.get('onset_share', GradualOnset.onset_share):.0%} of those before)"
    )
    stability = (
        f"{_vote(rule, 'unstable', therapy)} intervals change by over "
        f"{rule.get('stability_ms', IrregularIntervals.stability_ms):g} ms"
    )
    if kind == "CombinedRule":
        members = rule["rules"].values() if isinstance(rule["rules"], Mapping) else rule["rules"]
        parts = "; ".join(filter(None, (_condition(each, therapy) for each in members)))
        return f"{rule.get('needed', 'any')} of these hold ({parts})"
    bound = f", in either zone and for at most {rule.get('longest_s')} s"
    antegrade = f"{_vote(rule, 'atrial_matches', therapy)} atrial beats look antegrade"
    one_to_one = {"RateBranch": shape, "AtrialShape": antegrade}
    if equal := (one_to_one | {"DualChamber": f"{shape} or {antegrade}"}).get(kind):
        margin = f"{rule.get('margin_bpm', RateBranch.margin_bpm):g} a minute"
        return (
            f"the atria are faster than the ventricles by {margin} and either {shape} or "
            f"{stability}, or while the two rates are closer than that and {equal}"
        )
    return {
        "SecondShape": f"{_vote(rule, 'matches', therapy)} beats of a second lead look normal",
        "CalmSecondLead": f"a second lead shows slow, normal beats{bound}",
        "MarchingBeats": f"slow, normal beats march on through the rest{bound}",
        "AlternatingWaves": f"normal beats alternate with other waves{bound}",
        "NeverWithhold": "",
        "NormalShape": shape,
        "GradualOnset": onset,
        "IrregularIntervals": stability,
        "OnsetStability": f"{onset} or {stability}",
        "TwoOfThree": f"two of these hold ({shape}; {onset}; {stability})",
    }.get(kind, f"[describe the rule {kind}]")


def _vote(rule: Settings, name: str, therapy: Therapy) -> str:
    needed = rule.get(f"{name}_needed") or therapy.matches_needed
    return f"{needed} of the last {rule.get(f'{name}_of') or therapy.matches_of}"
