"""The whole device on an emulated core: what it costs, and whether it does as the replay does."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Floats, Ints, true_runs
from egmbench.device.cores import EmulatedCore
from egmbench.evaluation.episodes.channel import Channel, Reading
from egmbench.evaluation.episodes.record import SensedChannel
from egmbench.evaluation.episodes.unit import ChannelUnit, DeviceUnit
from egmbench.evaluation.folds import FittedFold
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.code import render
from egmbench.methods.c.harness import FurtherLead, Harness
from egmbench.methods.c_program import NotExportable, shots_to_learn
from egmbench.sensing import matching
from egmbench.sensing.alignment import Lobe, compared_offsets
from egmbench.sensing.converter import converted, resampling_ratio
from egmbench.sensing.frontend import Frontend, Windows
from egmbench.sensing.lean import LeanFrontend, LeanThreshold
from egmbench.therapy.defibrillator import Defibrillator, Step
from egmbench.therapy.template import RenewedTemplate
from egmbench.therapy.track import VENTRICULAR

_SELF_TEST_S = (60, 600)  # the least and the most
_HARNESS = Harness(unit="egm_device", codes=8, has_gaps=True)
_NO_SAMPLE = -(2**15)
_DETECTOR_RATE_HZ = 500


@dataclass(frozen=True, eq=False)
class EmulatedChannel:
    """One channel of a record, and its part of the C unit."""

    sensed: SensedChannel
    unit: ChannelUnit

    @classmethod
    def of(
        cls,
        sensed: SensedChannel,
        channel: Channel,
        fold: FittedFold | None,
        reading: Reading | None,
    ) -> Self:
        """The unit holds nothing of this patient, if its method can learn a template in C."""
        reader, recording = channel.reader, sensed.recording
        if reader is None or reading is None:
            chain = _chain(sensed, _converter_of(sensed.detector), 0, False)
            return cls(sensed, ChannelUnit(chain=chain, blanking=channel.blanking))
        frontend, method = reader.frontend, reader.method
        chain = _chain(sensed, frontend, method.margin, method.follows_beats)
        if frontend.align == "template":
            unlearned = Lobe((0,) * len(compared_offsets(frontend.rate_hz)))
            chain = replace(chain, frontend=replace(frontend, lobe=unlearned))
        blank = np.zeros((reader.shots, chain.window_samples))
        fitted = reader.personalised(fold, blank)
        if isinstance(reader.policy, RenewedTemplate) and not len(shots_to_learn(fitted)):
            raise NotExportable(
                "This method cannot learn a template in C, so it cannot renew one. Use "
                "template=first, or another method."
            )
        if reading.method and not len(shots_to_learn(fitted)):
            own = frontend.aligned_to(recording, sensed.track.times_s[reading.calls.template])
            fitted, chain = reading.method, replace(chain, frontend=own)
        unit = ChannelUnit(
            chain=chain,
            method=fitted,
            template_beats=reader.shots,
            slower_than_us=reader.slower_than_us,
            policy=reader.policy,
            narrow=fold.narrow if fold else None,
            two_leads=recording.sense_signal_mv is not None,
            blanking=channel.blanking,
        )
        return cls(sensed, unit)

    @property
    def senses_exactly(self) -> bool:
        """Whether Python's sensing is defined on the very samples that the C is given."""
        frontend, detector = self.unit.chain.frontend, self.unit.chain.detector
        return (
            isinstance(frontend, LeanFrontend)
            and isinstance(detector, LeanThreshold)
            and frontend.analogue == (detector.rate_hz, detector.bits, detector.full_scale_mv)
        )

    @property
    def ratio(self) -> Fraction:
        """Of the ADC's rate to the recording's, as nearly as that can be resampled."""
        return resampling_ratio(self.sensed.recording.rate_hz, self.unit.chain.frontend.rate_hz)

    def counts(self, signal_mv: Floats) -> Windows:
        frontend = self.unit.chain.frontend
        return converted(signal_mv, self.ratio, frontend.bits, frontend.full_scale_mv)

    def counts_with_gaps(self, start: int, stop: int) -> Windows:
        """Between two samples of the recording. One more count follows, for rounding."""
        signal_mv = self.sensed.recording.signal_mv[start:stop]
        found = np.full(math.ceil(len(signal_mv) * self.ratio) + 1, _NO_SAMPLE, dtype=np.int16)
        for first, last in true_runs(np.isfinite(signal_mv)):
            own = self.counts(signal_mv[first:last]).clip(min=_NO_SAMPLE + 1)
            found[round(first * self.ratio) :][: len(own)] = own
        return found


@dataclass(frozen=True, eq=False)
class EmulatedDevice:
    """One record's channels, the C unit for its patient, and the `steps` of the Python replay."""

    channels: Mapping[str, EmulatedChannel]
    unit: DeviceUnit
    steps: NDArray[np.uint8]

    @classmethod
    def of(
        cls,
        channels: Mapping[str, EmulatedChannel],
        device: Defibrillator,
        steps: NDArray[np.uint8],
    ) -> Self:
        units = {role: each.unit for role, each in channels.items()}
        return cls(channels, DeviceUnit(channels=units, device=device), steps)

    @property
    def record(self) -> SensedChannel:
        return self.channels[VENTRICULAR].sensed

    @property
    def senses_exactly(self) -> bool:
        return all(each.senses_exactly for each in self.channels.values())

    def metrics(self, core: EmulatedCore, most_s: float = np.inf) -> dict[str, float]:
        """Runs the record, or its first `most_s`.

        A beat that only one of the two senses counts against their agreement. Python's last beats
        before a gap are left out if the signal stops before the C could have reported them.
        """
        chain, python_s = self.unit.chains[VENTRICULAR], self.record.track.times_s
        segments, compared = self._segments(most_s), np.zeros(len(python_s), dtype=bool)
        if not segments:
            return {}
        for start_s, counts in segments:
            last_s = start_s + (len(counts) - chain.latency - 0.5) / self._rate_hz
            compared |= (python_s >= start_s) & (python_s < last_s)
        further, ticks = self._further_leads(most_s), self.unit.ticks[VENTRICULAR]
        harness = replace(_HARNESS, further=further, ticks=ticks)
        found = harness.streamed(core, self.unit.files(), chain, segments, self._rate_hz)
        run, seconds = found.run, sum(len(counts) for _, counts in segments) / self._rate_hz
        return {
            "instructions_per_second": run.instructions.sum() / seconds,
            "cycles_per_second": run.cycles.sum() / seconds,
            **core.drawn(run.cycles.sum() / seconds),
            "flash_bytes": run.flash_bytes,
            "ram_bytes": run.ram_bytes,
            **_agreement(python_s[compared], self.steps[compared], found.times_s, found.codes),
        }

    def self_test_files(self) -> dict[str, str]:
        """The first minute, or more to take in the first decision. Empty unless it can be exact."""
        if not self.senses_exactly or not self.record.track.segments:
            return {}
        times_s, steps = self.record.track.times_s, self.steps
        rows = times_s < self.record.segments_s[0][1]
        start_s, counts = self._segments(_SELF_TEST_S[1])[0]
        beats = np.rint((times_s[rows] - start_s) * self._rate_hz).astype(np.int64)
        decided_s = beats[steps[rows] != Step.WAIT][:1].sum() / self._rate_hz + 5
        length_s = decided_s if _SELF_TEST_S[0] < decided_s < _SELF_TEST_S[1] else _SELF_TEST_S[0]
        counts = counts[: round(length_s * self._rate_hz)]
        reported = beats + self.unit.chains[VENTRICULAR].latency < len(counts)
        if not reported.any():
            return {}
        ticks, further = self.unit.ticks[VENTRICULAR], []
        for lead in self._further_leads(_SELF_TEST_S[1]):
            due = np.arange(lead.due_by((len(counts) - 1) * ticks))
            further.append({**vars(lead), "counts": lead.segments[0].take(due, mode="clip")})
        source = render(
            "device/selftest.c",
            two_leads=self.unit.ventricular.two_leads,
            ticks=ticks,
            further=further,
            samples=counts.ravel(),
            beats=beats[reported],
            steps=steps[rows][reported],
        )
        return {"egm_selftest.c": source}

    @property
    def _rate_hz(self) -> float:
        return float(self.record.recording.rate_hz * self.channels[VENTRICULAR].ratio)

    def _stretches(self, most_s: float) -> Iterator[tuple[int, int]]:
        """The continuous segments in the recording's samples, up to so much signal in all."""
        recording = self.record.recording
        left = int(min(most_s * recording.rate_hz, len(recording.signal_mv)))
        for start, stop in recording.for_sensing().stretches():
            if left > 0:
                yield start, min(stop, start + left)
            left -= stop - start

    def _segments(self, most_s: float) -> list[tuple[float, Windows]]:
        """When each continuous segment starts, and its ADC counts with a column for each lead."""
        channel, recording = self.channels[VENTRICULAR], self.record.recording
        leads_mv = [recording.signal_mv]
        if recording.sense_signal_mv is not None:
            leads_mv.append(recording.sense_signal_mv)
        segments = []
        for start, stop in self._stretches(most_s):
            counts = [channel.counts(np.nan_to_num(each[start:stop])) for each in leads_mv]
            segments.append((start / recording.rate_hz, np.column_stack(counts)))
        return segments

    def _further_leads(self, most_s: float) -> list[FurtherLead]:
        stretches = list(self._stretches(most_s))
        return [
            FurtherLead(role, self.unit.ticks[role], [e.counts_with_gaps(*s) for s in stretches])
            for role, e in self.channels.items()
            if role != VENTRICULAR
        ]


def _chain(sensed: SensedChannel, frontend: Frontend, margin: int, intervals: bool) -> Chain:
    chain = Chain.of(frontend, sensed.detector, margin, sensed.recording.rate_hz, intervals)
    if chain is None:
        raise NotExportable(
            "The detector or the front end has no C. Choose detector=lean or adaptive, and a "
            "built-in frontend that is fast enough for it."
        )
    return chain


def _converter_of(detector: object) -> Frontend:
    """The ADC of a channel that only finds beats. The lean detector names its own."""
    if isinstance(detector, LeanThreshold):
        adc = {name: getattr(detector, name) for name in ("rate_hz", "bits", "full_scale_mv")}
        return LeanFrontend(**adc, samples=2)
    return LeanFrontend(rate_hz=_DETECTOR_RATE_HZ, samples=2)


def _agreement(
    python_s: Floats, python: NDArray[np.uint8], found_s: Floats, found: Ints
) -> dict[str, float]:
    partner = matching.partners(python_s, found_s)
    alike = np.append(found, -1)[partner] == python  # the last is for a beat without a partner
    beats = len(python_s) + len(found_s) - np.count_nonzero(partner >= 0)
    treats = (Step.TREAT_VT, Step.TREAT_VF)
    return {
        "device_agreement": alike.sum() / beats if beats else np.nan,
        "device_therapies": np.isin(found, treats).sum(),
        "device_therapies_alike": np.isin(python[alike], treats).sum(),
    }
