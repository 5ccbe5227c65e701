"""Joining one patient's labelled files into one recording."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from egmbench.arrays import Floats
from egmbench.errors import DataError
from egmbench.recordings.file_dataset import Leads
from egmbench.recordings.file_labels import file_labels
from egmbench.recordings.formats.labels import Label
from egmbench.recordings.formats.signal_file import Samples, check_size
from egmbench.recordings.recording import SENSE, Lead, Recording, Source, Span

_SAME_RATE = 0.01  # a watch states the rate that it measured, which differs between its recordings


@dataclass(frozen=True, eq=False)
class LabelledFile:
    """One file's leads, and the rows of the labels file that name it."""

    name: str
    leads: Leads
    rows: list[Label]

    @property
    def samples(self) -> Samples:
        return self.leads.shape


def joined(patient: str, files: list[LabelledFile]) -> Recording:
    """A missing sample parts the files, so that no filter or window runs from one into the next."""
    _check_compatible(patient, files)
    rate_hz = files[0].samples.rate_hz
    beats, spans, unreadable, sources, warnings, offset = [], [], [], [], [], 0
    for file in files:
        samples, labels = file.samples, file_labels(file.rows, file.samples)
        scale, start_s = samples.rate_hz / rate_hz, offset / rate_hz
        beats += [(start_s + scale * time_s, label) for time_s, label in labels.beats]
        spans += _moved(labels.spans, start_s, scale)
        unreadable += _moved(labels.unreadable, start_s, scale)
        warnings += [*file.leads.warnings, *labels.warnings]
        sources.append(Source(file.name, offset, samples.start_s))
        offset += len(samples.values) + 1
    leads = [file.leads for file in files]
    roles = dict.fromkeys(role for each in leads for role in each.others)
    return Recording(
        name=patient,
        patient=patient,
        signal_mv=_with_gaps_between([each.shape.values for each in leads]),
        rate_hz=rate_hz,
        beat_times_s=np.array([time_s for time_s, _ in beats], dtype=float),
        beat_labels=np.array([label for _, label in beats], dtype=str),
        spans=tuple(spans),
        sources=tuple(sources),
        warnings=tuple(warnings),
        unreadable=tuple(sorted(unreadable, key=lambda span: span.start_s)),
        lead=", ".join(dict.fromkeys(each.name for each in leads)),
        other_leads={role: _joined_lead(role, leads) for role in roles},
    )


def _joined_lead(role: str, leads: list[Leads]) -> Lead:
    own = [each.others.get(role) or _in_place_of(role, each.shape.values) for each in leads]
    names = dict.fromkeys(each.name for each in own if each.name)
    return Lead(", ".join(names), _with_gaps_between([each.signal_mv for each in own]))


def _in_place_of(role: str, shape_mv: Floats) -> Lead:
    """A file without a sense lead senses on its shape lead. Any other missing lead is a gap."""
    return Lead("", shape_mv if role == SENSE else np.full(len(shape_mv), np.nan))


def _moved(spans: list[Span], start_s: float, scale: float) -> list[Span]:
    return [Span(start_s + scale * s.start_s, start_s + scale * s.end_s, s.label) for s in spans]


def _with_gaps_between(signals: list[Floats]) -> Floats:
    if len(signals) == 1:
        return signals[0]
    return np.concatenate([part for each in signals for part in (each, np.array([np.nan]))][:-1])


def _check_compatible(patient: str, files: list[LabelledFile]) -> None:
    total = sum(len(file.samples.values) for file in files)
    check_size(f"Patient {patient}", total, files[0].samples.rate_hz)
    for first, second in combinations(files, 2):
        one, other = first.samples, second.samples
        if abs(other.rate_hz / one.rate_hz - 1) > _SAME_RATE:
            raise DataError(
                f"{first.name} is at {one.rate_hz:g} Hz and {second.name} at {other.rate_hz:g} Hz, "
                "which alone could tell their beats apart. Export a patient's files at one rate."
            )
        if (
            np.array_equal(one.values, other.values, equal_nan=True)
            and np.isfinite(one.values).any()
        ):
            raise DataError(
                f"{first.name} and {second.name} hold the same signal, so methods would be "
                "tested on beats that they were fitted on. List it once."
            )
