"""The negative control, or sham: normal beats stand in for the abnormal class."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from egmbench.arrays import Bools, Ints, true_runs
from egmbench.errors import IneligibleRecord
from egmbench.evaluation.protocols import FEWEST_TEST_BEATS, ByPassage, Protocol
from egmbench.evaluation.results import Run
from egmbench.evaluation.split_record import PreparedRecord
from egmbench.recordings.recording import Recording
from egmbench.sensing.events import Events

_BLOCK_SHARE = 0.4  # one of two equal episodes is a block; one of three is not
_STRIPES = 6
_RECORDS_IN_BLOCKS = 0.2  # fewer cannot move a cohort's mean by much


def sham_is_due(runs: Iterable[Run]) -> bool:
    """Whether the classes come in blocks in enough of the records that take part."""
    flags = [each.metrics["in_blocks"] for run in runs for each in run.having("ok")]
    return bool(flags) and fmean(flags) >= _RECORDS_IN_BLOCKS


def in_blocks(recording: Recording, events: Events) -> bool:
    """Whether the recording, rather than the rhythm, could set the abnormal beats apart.

    So it is if one unbroken run holds much of them, or if most lie in files of their own.
    """
    total = events.abnormal.sum()
    longest = max((stop - start for start, stop in true_runs(events.abnormal)), default=0)
    starts_s = [start / recording.rate_hz for start, _ in recording.stretches()]
    segment = np.searchsorted(starts_s, events.times_s)
    apart = np.isin(segment, segment[~events.abnormal], invert=True).sum()
    return bool(longest >= max(_BLOCK_SHARE * total, FEWEST_TEST_BEATS) or apart > total / 2)


@dataclass(frozen=True)
class Sham:
    """Takes the first choice of stand-ins that leaves the protocol enough beats."""

    def prepare(self, real: PreparedRecord, protocol: Protocol) -> PreparedRecord:
        normal = np.flatnonzero(~real.events.abnormal)
        passages = real.events.passages[normal]
        episodes = len(np.unique(real.events.passages[real.events.abnormal]))
        for stand_in, across in _stand_ins(passages, episodes):
            # Under by_passage, whatever stands in, the test is on another passage than the fit.
            tested = across or isinstance(protocol, ByPassage)
            events = replace(
                real.events,
                times_s=real.events.times_s[normal],
                abnormal=stand_in,
                labels=real.events.labels[normal],
                passages=passages,
                metrics={"across_passages": int(tested)},
                bystanders_s=real.events.bystanders_s[:0],
                bystander_labels=real.events.bystander_labels[:0],
            )
            with suppress(IneligibleRecord):
                return replace(
                    real,
                    events=events,
                    split=protocol.split(events, real.recording.duration_s),
                    in_test=lambda times_s: np.zeros(len(times_s), dtype=bool),
                )
        raise IneligibleRecord("Too few normal beats to stand in for both classes.")


def _stand_ins(passages: Ints, episodes: int) -> Iterator[tuple[Bools, bool]]:
    """Which beats stand in, and whether they are from other passages than the rest.

    First every second passage, but no more of them than the real class has: a class that is spread
    over more recordings is harder to learn. Then the later half of each passage. Then stripes, for
    a protocol that needs both classes early and late.
    """
    names, sizes = np.unique(passages, return_counts=True)
    usable = np.flatnonzero(sizes >= FEWEST_TEST_BEATS)
    for candidates in (usable[1::2], usable[::2]) if len(usable) > 1 else ():
        largest = candidates[np.argsort(-sizes[candidates], kind="stable")[:episodes]]
        yield np.isin(passages, names[largest]), True
    later = np.zeros(len(passages), dtype=bool)
    for name, size in zip(names, sizes, strict=True):
        later[np.flatnonzero(passages == name)[size // 2 :]] = True
    yield later, False
    yield np.arange(len(passages)) * _STRIPES // len(passages) % 2 == 1, False
