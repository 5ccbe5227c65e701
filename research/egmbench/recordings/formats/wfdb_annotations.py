"""A WFDB annotation file as labelled beats and rhythm spans.

It is decoded here, after the manual's annot(5): wfdb hangs on some legal notes, and reads a file
that was cut short without a word.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from egmbench.arrays import Floats, Texts
from egmbench.errors import DataError, IneligibleRecord
from egmbench.recordings.formats.signal_file import damaged, unreadable
from egmbench.recordings.formats.text import header_text
from egmbench.recordings.formats.wfdb_rhythms import (
    Annotation,
    ended_by_flutter,
    flutter_spans,
    rhythm_spans,
    unreadable_spans,
)
from egmbench.recordings.recording import Span, overlaid

FLUTTER_WAVE = "!"
# Waves, artefacts and flutter. They can form a class, but no detector should find them.
NOT_BEATS = (FLUTTER_WAVE, "|", "x", "p", "t", "u", "^", "(", ")")
MAX_BYTES = 50_000_000

_REMARKS = ("+", "~", '"', "[", "]", "s", "T", "*", "D", "=", "@", " ")
_TACHYCARDIA = {42: "X"}  # as the Leipzig database defines it
_NOTE, _SKIP, _SUBTYPE, _AUX = 22, 59, 61, 63  # 60 and 62 are fields that are not used here
_END_SLACK_S = 0.5


@dataclass(frozen=True, eq=False)
class Annotations:
    """`rhythms` has every rhythm span, and among them the `flutter` from `[` to `]`."""

    times_s: Floats
    labels: Texts
    rhythms: tuple[Span, ...]
    flutter: tuple[Span, ...]
    unreadable: tuple[Span, ...]
    warnings: tuple[str, ...]


@dataclass(slots=True)
class _Entry:
    sample: int
    code: int
    note: str = ""
    subtype: int = 0


@cache
def standard_symbols() -> dict[int, str]:
    from wfdb.io.annotation import ann_labels

    return {each.label_store: each.symbol for each in ann_labels}


def read_annotations(
    path: Path,
    frame_rate_hz: float,
    duration_s: float,
    named_by_note: Collection[str] = (),
    named: Sequence[str] = (),
    channels: Sequence[int] = (0,),
) -> Annotations:
    """A beat's label is its symbol, or its note if it has one and the symbol is `named_by_note`.

    `named` are the labels that the user asked for, and `channels` those that are read.
    """
    decoded = sorted(_decoded(path), key=lambda entry: entry.sample)
    own_rate_hz, symbols = _definitions(decoded)
    rate_hz = own_rate_hz or frame_rate_hz
    # WFDB's own table has no beat among the codes that it leaves to the user.
    asked_for = {code for code, symbol in symbols.items() if symbol in (*named, *named_by_note)}
    known = asked_for | standard_symbols().keys()
    symbols = defaultdict(lambda: "?", symbols)
    marks = [each for each in decoded if symbols[each.code] not in _REMARKS]
    beats = [each for each in marks if each.code in known]
    times_s = np.array([each.sample for each in beats], dtype=float) / rate_hz
    labels = [
        each.note if each.note and symbols[each.code] in named_by_note else symbols[each.code]
        for each in beats
    ]
    remarks = [
        Annotation(each.sample / rate_hz, symbols[each.code], each.note, each.subtype)
        for each in decoded
        if each.note or symbols[each.code] in _REMARKS
    ]
    changes_s = [each.time_s for each in remarks if each.symbol in '+"' and each.note[:1] == "("]
    _check_within(path, [*times_s.tolist(), *changes_s], duration_s)

    rhythms, unread = rhythm_spans(remarks, duration_s, named)
    flutter = flutter_spans(remarks, rhythms, duration_s, named)
    warnings = []
    if unread:
        warnings.append(
            f"{path.name} has {len(unread)} changes of rhythm whose note is no rhythm such as "
            f"(VT, first at {unread[0]}. The rhythm before each is taken to go on."
        )
    if own := [each.code for each in marks if each.code not in known]:
        warnings.append(
            f"{path.name} has {len(own)} annotations with codes of its own, such as {own[0]}, "
            "which are not taken for beats. If they are beats, name their symbol in "
            "dataset.normal, dataset.abnormal or dataset.bystanders."
        )
    return Annotations(
        times_s,
        np.array(labels, dtype=str),
        overlaid(list(ended_by_flutter(rhythms, flutter)), flutter),
        tuple(flutter),
        tuple(unreadable_spans(remarks, times_s, duration_s, channels)),
        tuple(warnings),
    )


def _check_within(path: Path, times_s: list[float], duration_s: float) -> None:
    if max(times_s, default=0) > duration_s + _END_SLACK_S:
        count = sum(time_s >= duration_s for time_s in times_s)
        where = f"past the end of the signal, which lasts {duration_s:g} s"
    elif count := sum(time_s < -_END_SLACK_S for time_s in times_s):
        where = "before the start of the signal"
    else:
        return
    raise DataError(
        f"{count} annotations in {path} lie {where}. They belong to another signal or rate: "
        "if the signal was cut or resampled, do the same to its annotations."
    )


def _definitions(entries: list[_Entry]) -> tuple[float | None, dict[int, str]]:
    """The file's own rate and its symbols, which notes at its start may give."""
    rate_hz, symbols, defining = None, standard_symbols() | _TACHYCARDIA, False
    for note in (each.note for each in entries if each.sample == 0 and each.code == _NOTE):
        if found := re.match(r"## time resolution: ?(\d+\.?\d*(e[-+]?\d\d?)?)", note):
            rate_hz = float(found[1])
        elif note.startswith("## "):
            defining = note.startswith("## annotation type definitions")
        elif defining and (found := re.match(r"(\d\d?) (\S+)", note)):
            symbols[int(found[1])] = found[2]
    return rate_hz, symbols


def _decoded(path: Path) -> list[_Entry]:
    content = _content(path)
    words = np.frombuffer(content, "<u2", len(content) // 2).tolist()
    entries: list[_Entry] = []
    at = sample = 0
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1024)
        at += 1
        if code == _SKIP:
            pair = content[2 * at + 2 : 2 * at + 4] + content[2 * at : 2 * at + 2]
            sample, at = sample + int.from_bytes(pair, "little", signed=True), at + 2
        elif code == _AUX:
            if entries:
                entries[-1].note = header_text(content[2 * at : 2 * at + value % 256])
            at += (value % 256 + 1) // 2
        elif code == _SUBTYPE and entries:
            entries[-1].subtype = (value + 128) % 256 - 128
        elif code < _SKIP:
            sample += value
            entries.append(_Entry(sample, code))
    if at >= len(words):
        raise damaged(
            path, "WFDB annotation file", f"it breaks off after {len(entries)} annotations"
        )
    if any(words[at:]):
        raise damaged(
            path, "WFDB annotation file", f"it goes on past its end, at annotation {len(entries)}"
        )
    return entries


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise DataError(f"{path} is over {MAX_BYTES // 10**6} MB. Annotate a shorter part.")
        return path.read_bytes()
    except FileNotFoundError:
        raise IneligibleRecord(
            f"There is no {path.name}. Name the labels' file with dataset.annotator, "
            "or write a labels.csv and use dataset=folder."
        ) from None
    except OSError as error:
        raise unreadable(path, error) from None
