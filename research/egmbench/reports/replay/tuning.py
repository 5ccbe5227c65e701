"""What `tune` says of a device's settings."""

from collections import Counter

from egmbench.analysis.statistics import ALPHA
from egmbench.analysis.therapies import DeviceComparison
from egmbench.analysis.therapy_tuning import TunedTherapy
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted
from egmbench.reports.kit.style import printable
from egmbench.reports.replay import cautions, wording


def honest_counts(tuned: TunedTherapy) -> str:
    unseen = tuned.unseen
    outcome = _outcome(
        *(int(unseen[name].sum()) for name in ("episodes", "missed", "inappropriate"))
    )
    return f"On patients whom the search never saw, the tuned device {outcome}."


def account(tuned: TunedTherapy, devices: DeviceComparison) -> str:
    """`devices` holds the final choice on all patients, with its controls."""
    untuned, chosen = tuned.untuned, tuned.final.chosen
    budget = f", within {tuned.max_ops:g} operations a beat" if tuned.max_ops else ""
    agreeing = Counter(fold.chosen.settings for fold in tuned.folds)[chosen.settings]
    before, on_all = (
        _outcome(*map(each.total, ("episodes", "missed", "inappropriate")))
        for each in (untuned, chosen)
    )
    lines = [
        captions.title(devices.group),
        f"{counted(len(tuned.unseen), 'patient')} in {len(tuned.folds)} folds, with "
        f"{counted(len(tuned.final.trials), 'trial')} in each{budget}.",
        "The search chose by the fewest missed episodes, and then by the fewest needless "
        f"therapies. An episode is missed if it is not treated, or if it is treated over "
        f"{devices.therapy.late_s:g} s later than by rate alone with the untuned settings.",
        "",
        honest_counts(tuned),
        f"Untuned, {untuned.settings} {before}. {_gain(tuned)}",
        "",
        f"Chosen on all patients: {chosen.settings}",
        f"On them it {on_all}, which flatters it. {agreeing} of the {len(tuned.folds)} folds chose "
        "the same.",
        *cautions.cautions(devices),
    ]
    if not untuned.total("episodes"):
        lines.append(
            "No therapy was needed in these data, so nothing held the search back from "
            "treating less. Do not use its choice; tune on data that have sustained episodes."
        )
    if failed := [each for each in tuned.final.trials if each.error]:
        first = f"With {failed[0].settings}: {failed[0].error}"
        lines.append(f"{counted(len(failed), 'trial')} failed, and could not be chosen. {first}")
    if lost := [fold.tested.error for fold in tuned.folds if fold.tested and fold.tested.error]:
        lines.append(
            f"A choice failed on patients left out, whose episodes count as missed. {lost[0]}"
        )
    return printable("\n".join(lines))


def _outcome(episodes: int, missed: int, needless: int) -> str:
    gives = f"gives {wording.therapies(needless, 'needless')}"
    if not episodes:
        return gives
    return f"misses {missed} of {counted(episodes, 'sustained episode')} and {gives}"


def _gain(tuned: TunedTherapy) -> str:
    """Two tests, so each at half the level."""
    kinds = {"missed": "missed episodes", "inappropriate": "needless therapies"}
    shown = [
        f"{'fewer' if test.rank_biserial > 0 else 'more'} {words}"
        for count, words in kinds.items()
        if (test := tuned.against_untuned(count)).p_value < ALPHA / 2
    ]
    if not shown:
        return "Any difference could be chance."
    return f"Tuning gives {' and '.join(shown)}, by more than chance."
