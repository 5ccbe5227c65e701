"""Streaming a signal through exported C on an emulated core."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from egmbench.arrays import Floats, Ints
from egmbench.device.cores import EmulatedCore
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.code import render
from egmbench.sensing.frontend import Windows

if TYPE_CHECKING:
    from egmbench.device.emulator import Measurement

Segments = Sequence[tuple[float, Windows]]  # each one's start, and a column of counts for each lead


@dataclass(frozen=True, eq=False)
class FurtherLead:
    """A lead with its own ADC, whose samples are `ticks` apart: its counts in each segment."""

    role: str
    ticks: int
    segments: Sequence[Windows]

    def due_by(self, ticks: Any) -> Any:
        """How many of a segment's samples are taken up to these times."""
        return np.maximum(0, ticks // self.ticks + 1)


@dataclass(frozen=True, eq=False)
class Streamed:
    """The beats that the C reported with its `codes`, and the `run` with a row for each block."""

    times_s: Floats
    codes: Ints
    run: "Measurement"


@dataclass(frozen=True, kw_only=True)
class Harness:
    """`unit` names the header, and its `_start` and `_push`, which returns one of `codes` codes.

    Unless it `has_gaps`, there is one segment, which is cut to whole blocks. `lobe` is written into
    the unit before the signal. Beside `further` leads, the main one's samples are `ticks` apart.
    """

    unit: str
    codes: int
    has_gaps: bool = False
    lobe: Sequence[int] = ()
    further: Sequence[FurtherLead] = ()
    ticks: int = 1

    def streamed(
        self,
        core: EmulatedCore,
        files: Mapping[str, str],
        chain: Chain,
        segments: Segments,
        rate_hz: float,
    ) -> Streamed:
        block, leads = chain.shortest_interval, segments[0][1].shape[1]
        rows = [self._blocks(counts, block) for _, counts in segments]
        first_s = np.concatenate(
            [
                start_s + block * np.arange(len(own)) / rate_hz
                for (start_s, _), own in zip(segments, rows, strict=True)
            ]
        )
        further = []
        for lead in self.further:
            further.append({"role": lead.role, "ticks": lead.ticks, "column": rows[0].shape[1]})
            rows = [
                np.column_stack([own, self._beside(lead, counts, len(own), block)])
                for own, counts in zip(rows, lead.segments, strict=True)
            ]
        values = vars(self) | {"further": further, "lobe_values": len(self.lobe)}
        feed = render("feed.c", **values, block=block, leads=leads)
        lobe = np.repeat(np.array(self.lobe, dtype=np.int16)[:, None], rows[0].shape[1], axis=1)
        run = core.run({**files, "feed.c": feed}, "feed", np.concatenate([lobe, *rows]))
        calls = ("returned", "instructions", "cycles")
        run = replace(run, **{name: getattr(run, name)[len(lobe) :] for name in calls})
        at = np.flatnonzero(run.returned)
        samples, codes = np.divmod(run.returned[at], self.codes)
        return Streamed(first_s[at] + (samples - 1 - chain.latency) / rate_hz, codes, run)

    def _beside(self, lead: FurtherLead, counts: Windows, blocks: int, block: int) -> Windows:
        """For each block, the lead's samples from the first that is not yet due before it."""
        starts = lead.due_by((block * np.arange(blocks) - 1) * self.ticks)
        return counts.take(
            starts[:, None] + np.arange(lead.due_by(block * self.ticks)), mode="clip"
        )

    def _blocks(self, counts: Windows, block: int) -> Windows:
        if not self.has_gaps:
            return counts[: len(counts) // block * block].reshape(-1, block * counts.shape[1])
        starts = np.arange(0, len(counts), block)
        padded = np.pad(counts, ((0, -len(counts) % block), (0, 0))).reshape(len(starts), -1)
        heads = [starts == 0, np.minimum(block, len(counts) - starts)]
        return np.column_stack([*heads, padded]).astype(np.int16)
