"""What a channel's name says about the signal in it."""

import re
from collections.abc import Collection
from typing import Literal

from egmbench.errors import IneligibleRecord
from egmbench.recordings.dataset import Modality
from egmbench.recordings.formats.signal_file import SignalFile, folded

_SURFACE = re.compile(
    r"((ecg|ekg|lead|ml)[ _-]?)?(i{1,3}|av[rlf]|v[1-6])|mcl[1-6]?|e[ck]g[ _:]?\d*"
)
_ATRIAL = re.compile(r"(cs|hra|[rl]a)([\W\d_].*|[dpm])?")
_VENTRICULAR = re.compile(r"(rva?|rvot|lv)([\W\d_].*|[dpm])?")
_INTRACARDIAC = re.compile(r"(his|hbe|abl|map|i?egm)([\W\d_].*|[dpm])?")
_NOT_THE_HEART = re.compile(
    r"(?<![a-z])(resp[a-z]*|breath[a-z]*|pleth[a-z]*|ppg|s[ap]o2|(et)?co2|[anif]?bp|nibp|art|pap"
    r"|cvp|icp|press[a-z]*|(air)?flow|thor[a-z]*|e[emo]g|eda|gsr|pcg|scg|temp[a-z]*|acc[xyz]?"
    r"|accel[a-z]*|marker|trigger|status|hr|pulse)(?![a-z])"
)


def suggested_modality(lead: str) -> Modality | Literal["intracardiac"] | None:
    """What a lead's name suggests. It never overrules what the user has set."""
    name = folded(lead)
    if _SURFACE.fullmatch(name):
        return "ecg"
    if _ATRIAL.fullmatch(name):
        return "atrial"
    if _VENTRICULAR.fullmatch(name):
        return "ventricular"
    return "intracardiac" if _INTRACARDIAC.fullmatch(name) else None


def is_another_signal(lead: str) -> bool:
    """Whether it is named like breathing, a pressure or the like, and not like a heart lead."""
    name = folded(lead)
    is_heart = suggested_modality(lead) or re.search(r"e[ck]g|egm", name)
    return not is_heart and _NOT_THE_HEART.search(name) is not None


def other_heart_lead(file: SignalFile, taken: Collection[int]) -> int | None:
    """The first channel that is not `taken`, and may be a ventricular or surface lead."""
    for index, name in enumerate(file.names):
        is_unfit = is_another_signal(name) or suggested_modality(name) in ("atrial", "intracardiac")
        if index not in taken and not is_unfit and not file.obstacle(index):
            return index
    return None


def first_heart_lead(file: SignalFile) -> str:
    """The first channel that may be a lead of the heart. The file warns of a doubtful choice."""
    names = file.names
    possible = [name for name in names if not is_another_signal(name)]
    if not possible:
        raise IneligibleRecord(
            f"{file.path.name} has only {', '.join(names)}, which is not named like a lead of the "
            "heart. If it is one, name it in dataset.lead."
        )
    lead = next((name for name in possible if not file.obstacle(names.index(name))), possible[0])
    likelier = next(filter(suggested_modality, possible), lead)
    if lead != names[0]:
        file.warn(
            f"starts with the channel {names[0]}, which is no usable lead of the heart, so {lead} "
            "is read. Set dataset.lead to choose another."
        )
    elif not suggested_modality(lead) and likelier != lead:
        file.warn(
            f"is read on its first channel, {lead}, although {likelier} is named more like a lead "
            "of the heart. Set dataset.lead to choose."
        )
    return lead
