"""How the replays of a page were made, as a paper's methods section would say it."""

from collections.abc import Iterator, Sequence

from egmbench.analysis.therapies import DeviceComparison
from egmbench.evaluation.across_patients import BY_DATABASE
from egmbench.evaluation.episodes.setup import WRONG_CHAMBER
from egmbench.reports.kit import methods_section
from egmbench.reports.kit.phrases import listed
from egmbench.reports.kit.references import Bibliography
from egmbench.reports.replay import pacemaker
from egmbench.reports.replay.rule_wording import withheld_while
from egmbench.settings import as_text

_MOST_RULES = 4


def methods_paragraph(comparisons: Sequence[DeviceComparison], sources: Bibliography) -> str:
    """One paragraph for them all. Where they differ in a sentence, each version is given."""
    defibrillators = [each for each in comparisons if not each.is_pacemaker]
    pacemakers = [each for each in comparisons if each.is_pacemaker]
    sentences = [
        *(WRONG_CHAMBER for each in comparisons if each.in_wrong_chamber),
        *(_of_defibrillators(defibrillators, sources) if defibrillators else ()),
        *(_of_pacemakers(pacemakers, sources) if pacemakers else ()),
    ]
    return " ".join(filter(None, dict.fromkeys(sentences)))


def _of_pacemakers(comparisons: Sequence[DeviceComparison], sources: Bibliography) -> list[str]:
    shaped = [e for e in comparisons if all("features" in r.settings for r in e.group.method_runs)]
    return [
        *(methods_section.data_sentence(each.group, sources) for each in comparisons),
        *pacemaker.device_sentences(comparisons, sources),
        *(methods_section.methods_sentence(each.group, sources) for each in shaped),
        *(methods_section.filters_sentence(each.group) for each in shaped),
        *map(_fitting, shaped),
        f"The controls were rate alone and {sources.named('methods', 'onset_stability')}.",
        "The patient was the unit of every 95% interval, and of Wilcoxon's test, which had Holm's "
        "correction.",
        *(methods_section.versions_sentence(each.group) for each in comparisons),
    ]


def _of_defibrillators(comparisons: Sequence[DeviceComparison], sources: Bibliography) -> list[str]:
    def values(name: str) -> str:
        numbers = [f"{n:g}" for n in sorted({getattr(each.therapy, name) for each in comparisons})]
        if len(numbers) > 4:
            return f"{numbers[0]} to {numbers[-1]}"
        return listed(numbers, joint="or")

    groups = [each.group for each in comparisons]
    shaped = [each for each in groups if all("features" in r.settings for r in each.method_runs)]
    return [
        *(methods_section.data_sentence(each, sources) for each in groups),
        "Each recording was played through a model of an implantable defibrillator.",
        *(methods_section.detector_sentence(each, sources) for each in groups),
        *(text for each in comparisons for text in _atrial_channel(each, sources)),
        f"A rhythm was fast when {values('needed')} of {values('of')} intervals were above "
        f"{values('vt_bpm')} beats a minute. It was treated if the median of eight intervals was "
        f"above {values('vf_bpm')}.",
        _rules(comparisons),
        *(methods_section.methods_sentence(each, sources) for each in shaped),
        *(methods_section.filters_sentence(each) for each in shaped),
        *(_fitting(each) for each in comparisons if each.group in shaped),
        f"The controls were rate alone and {sources.named('methods', 'onset_stability')}.",
        f"A ventricular episode of {values('sustained_s')} s or more needed therapy.",
        *map(_treated, comparisons),
        "A therapy over 2 s from any ventricular episode, in labelled time, was inappropriate. The "
        "patient was the unit of every 95% interval, and of Wilcoxon's test, which had Holm's "
        "correction.",
        *map(methods_section.versions_sentence, groups),
    ]


def _atrial_channel(devices: DeviceComparison, sources: Bibliography) -> Iterator[str]:
    if not (atrial := devices.first_run.settings.get("atrial")):
        return
    detector = atrial["detector"]
    kind = str(detector["_target_"]).rpartition(".")[2]
    words = sources.named("detectors", kind) or f"[describe the detector {kind}]"
    if {"low_hz", "high_hz"} <= detector.keys():
        words += f", in a band of {detector['low_hz']:g}–{detector['high_hz']:g} Hz"
    pause = ""
    if pause_s := atrial["blanking_pause_s"]:
        pause = f", except for {pause_s:g} s after two other atrial beats under 250 ms apart"
    yield (
        f"Atrial beats were detected on a lead of their own by {words}. Those from "
        f"{atrial['blanking_before_ms']:g} ms before a ventricular beat to "
        f"{atrial['blanking_after_ms']:g} ms after it were ignored{pause}."
    )
    names = {run.changes.get("atrial_method") for run in devices.group.method_runs} - {None}
    if described := [
        sources.named("methods", name, name) or f"[describe and cite {name}]"
        for name in sorted(map(str, names))
    ]:
        yield (
            f"Atrial shape was read by {'; or by '.join(described)}. It had its own template, and "
            "was fitted on other patients' antegrade against retrograde beats."
        )


def _rules(comparisons: Sequence[DeviceComparison]) -> str:
    rules = {
        withheld_while(run.settings.get("rule", {}), each.therapy): None
        for each in comparisons
        for run in each.group.method_runs
    }
    if len(rules) > _MOST_RULES:
        others = f"[list the other {len(rules) - 1} settings of the rule]"
        return f"A slower one is withheld {next(iter(rules))}; {others}."
    return f"A slower one is withheld {'; or else '.join(rules)}."


def _fitting(devices: DeviceComparison) -> str:
    settings = devices.first_run.settings
    protocol, fit_only = settings["protocol"], settings["dataset"].get("fit_only")
    whom = f"other patients, in {protocol['folds']} folds"
    if fit_only:
        whom = f"{as_text(fit_only).strip('[]').replace(',', ' and ')} alone, which was not scored"
    elif protocol["folds"] == BY_DATABASE:
        whom = "the other databases"
    if share := protocol.get("sensitivity"):
        whom += f", with the threshold set to find {share:.0%} or more of their abnormal beats"
    policies = {run.choices.get("template", "first") for run in devices.group.method_runs}
    kinds = {
        "first": f"the first {protocol['shots']} slow and steady beats",
        "renewed": f"{protocol['shots']} narrow beats, renewed when resting beats no longer matched",
    }
    made = ", or else ".join(kinds.get(e, f"[describe the policy {e}]") for e in sorted(policies))
    return f"The template was {made}, chosen without labels. All else was fitted on {whom}."


def _treated(devices: DeviceComparison) -> str:
    if devices.by_overlap:
        return "It counted as treated if any detection overlapped it."
    return (
        "It counted as treated if the device would treat at its eighth sensed beat or later, up to "
        f"2 s after its end, and as late if that was over {devices.therapy.late_s:g} s after rate "
        "alone."
    )
