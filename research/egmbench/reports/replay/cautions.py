"""What qualifies a replay's counts. Each is said only where it applies."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from egmbench.analysis.therapies import RATE_ONLY, DeviceComparison
from egmbench.evaluation.cohort import FITTED_ON_ONLY
from egmbench.evaluation.episodes.setup import WRONG_CHAMBER
from egmbench.recordings.dataset import EXCLUDED
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted, listed
from egmbench.reports.replay import wording
from egmbench.settings import first_few

_MANY_GAPS = 3
_UNTREATED = {
    "too slow": "too slow for the zone",
    "undersensed": "with missed beats",
    "gaps": "with gaps in the signal",
}
_BY_OVERLAP = (
    "An earlier release stored these runs. It counted an episode as treated if any detection "
    "overlapped it, which overstates the treated ones, and it counted no late therapy. Repeat the "
    "command to score them as this release does."
)


def cautions(devices: DeviceComparison) -> list[str]:
    group = devices.group
    found = [
        WRONG_CHAMBER if devices.in_wrong_chamber else "",
        _BY_OVERLAP if devices.by_overlap else "",
        wording.disagreement(devices),
        *incomplete(devices),
        *_in_vf_zone(devices),
        *templates(devices),
        *_untreated(devices),
        captions.designed_on_this_data(group.method_runs),
    ]
    if group.simulated:
        found.append("These patients are simulated, so the counts say nothing about real ones.")
    elif group.signal == "surface ECG":
        found.append("These are surface ECGs. A defibrillator senses another signal, in the heart.")
    return list(filter(None, found))


def data_warnings(devices: DeviceComparison) -> list[str]:
    return [
        f"{'Records' if records[1:] else 'Record'} {first_few(records)}: {text}"
        if records
        else text[0].upper() + text[1:]
        for text, records in devices.warnings.items()
        if text != WRONG_CHAMBER
    ]


def left_out_on_purpose(devices: DeviceComparison) -> list[str]:
    skipped = devices.results.drop_duplicates("record")
    counts = Counter(skipped["reason"])
    sentences = {
        EXCLUDED: "dataset.exclude leaves out {}.",
        FITTED_ON_ONLY: "dataset.fit_only keeps {} for fitting, and out of the score.",
    }
    return [
        text.format(counted(counts[why], "record"))
        for why, text in sentences.items()
        if counts[why]
    ]


def incomplete(devices: DeviceComparison) -> Iterator[str]:
    results = devices.results
    lacking = results[
        (results["status"] != "ok") & ~results["reason"].isin([EXCLUDED, FITTED_ON_ONLY])
    ]
    unranked = devices.summary.index[devices.summary["rank"].isna()]
    if len(unranked):
        reason = lacking[lacking["device"].isin(unranked)]["reason"]
        yield (
            f"Not every record has a result for {listed(list(unranked))}, so those counts cannot "
            f"be compared with the others. {next(iter(reason), '')}"
        )
    if lost := set(lacking["record"]) - set(devices.replayed["record"]) - {""}:
        yield f"{counted(len(lost), 'record')} could not be replayed; replay_skipped.csv says why."


def _in_vf_zone(devices: DeviceComparison) -> Iterator[str]:
    acting = devices.summary.reindex(columns=["acts_in_vf_zone"])["acts_in_vf_zone"] > 0
    if acting.any():
        yield f"The rule of {listed(list(acting.index[acting]))} may withhold in the VF zone too."


def templates(devices: DeviceComparison) -> Iterator[str]:
    names = ["patients_without_template", "patients_abnormal_template"]
    lacking, spoilt = devices.summary.reindex(columns=names).max()
    if pd.isna(lacking):
        return
    if lacking:
        with_gaps = {
            each.patient
            for each in devices.replayed["result"]
            if each.metrics.get("template_beats") == 0 and each.metrics.get("gaps", 0) >= _MANY_GAPS
        }
        cause = "for lack of slow and steady beats"
        if with_gaps:
            cause += f", or because gaps in the signal interrupt them ({len(with_gaps)} have gaps)"
        yield f"{counted(int(lacking), 'patient')} got no template, {cause}."
    if spoilt:
        yield (
            f"In {counted(int(spoilt), 'patient')}, a quarter or more of the template's beats are "
            "abnormal."
        )


def _untreated(devices: DeviceComparison) -> Iterator[str]:
    reasons = Counter(
        mistake.cause
        for device, _, mistake in devices.mistakes
        if device == RATE_ONLY and mistake.kind == "untreated"
    )
    if reasons:
        parts = [f"{count} {_UNTREATED[reason]}" for reason, count in reasons.most_common()]
        episodes = counted(reasons.total(), "episode")
        yield f"Even rate alone leaves {episodes} untreated: {', '.join(parts)}."
