"""The whole device on an emulated core: what it costs, and whether it does as the replay does."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from egmbench.arrays import Floats, Ints
from egmbench.device.cores import EmulatedCore
from egmbench.evaluation.episodes.channel import Reading, ShapeReader
from egmbench.evaluation.episodes.record import SensedChannel
from egmbench.evaluation.episodes.unit import DeviceUnit
from egmbench.evaluation.folds import FittedFold
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.code import render
from egmbench.methods.c.harness import Harness
from egmbench.methods.c_program import NotExportable, shots_to_learn
from egmbench.sensing import matching
from egmbench.sensing.alignment import Lobe, compared_offsets
from egmbench.sensing.converter import converted, resampling_ratio
from egmbench.sensing.frontend import Windows
from egmbench.sensing.lean import LeanFrontend, LeanThreshold
from egmbench.therapy.defibrillator import Defibrillator, Step

_SELF_TEST_S = (60, 600)  # the least and the most
_HARNESS = Harness(unit="egm_device", codes=8, has_gaps=True)


@dataclass(frozen=True, eq=False)
class EmulatedDevice:
    """One record, the C unit for its patient, and the `steps` of the replay in Python."""

    record: SensedChannel
    unit: DeviceUnit
    steps: NDArray[np.uint8]

    @classmethod
    def of(
        cls,
        record: SensedChannel,
        reader: ShapeReader,
        fold: FittedFold | None,
        reading: Reading,
        device: Defibrillator,
        steps: NDArray[np.uint8],
    ) -> Self:
        """The unit holds nothing of this patient, if its method can learn a template in C."""
        frontend, method, recording = reader.frontend, reader.method, record.recording
        chain = Chain.of(
            frontend, record.detector, method.margin, recording.rate_hz, method.follows_beats
        )
        if chain is None:
            raise NotExportable(
                "The detector or the front end has no C. Choose detector=lean or adaptive, and a "
                "built-in frontend that is fast enough for it."
            )
        if frontend.align == "template":
            unlearned = Lobe((0,) * len(compared_offsets(frontend.rate_hz)))
            chain = replace(chain, frontend=replace(frontend, lobe=unlearned))
        blank = np.zeros((reader.shots, chain.window_samples))
        fitted = reader.personalised(fold, blank)
        if reading.method and not len(shots_to_learn(fitted)):
            own = frontend.aligned_to(recording, record.track.times_s[reading.calls.template])
            fitted, chain = reading.method, replace(chain, frontend=own)
        unit = DeviceUnit(
            chain=chain,
            method=fitted,
            device=device,
            template_beats=reader.shots,
            two_leads=recording.sense_signal_mv is not None,
        )
        return cls(record, unit, steps)

    @property
    def senses_exactly(self) -> bool:
        """Whether Python's sensing is defined on the very samples that the C is given."""
        frontend, detector = self.unit.chain.frontend, self.unit.chain.detector
        return (
            isinstance(frontend, LeanFrontend)
            and isinstance(detector, LeanThreshold)
            and frontend.analogue == (detector.rate_hz, detector.bits, detector.full_scale_mv)
        )

    def metrics(self, core: EmulatedCore, most_s: float = np.inf) -> dict[str, float]:
        """Runs the record, or its first `most_s`.

        A beat that only one of the two senses counts against their agreement. Python's last beats
        before a gap are left out if the signal stops before the C could have reported them.
        """
        chain, python_s = self.unit.chain, self.record.track.times_s
        segments, compared = self._segments(most_s), np.zeros(len(python_s), dtype=bool)
        if not segments:
            return {}
        for start_s, counts in segments:
            last_s = start_s + (len(counts) - chain.latency - 0.5) / self._rate_hz
            compared |= (python_s >= start_s) & (python_s < last_s)
        found = _HARNESS.streamed(core, self.unit.files(), chain, segments, self._rate_hz)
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
        reported = beats + self.unit.chain.latency < len(counts)
        if not reported.any():
            return {}
        source = render(
            "device/selftest.c",
            two_leads=self.unit.two_leads,
            samples=counts.ravel(),
            beats=beats[reported],
            steps=steps[rows][reported],
        )
        return {"egm_selftest.c": source}

    @property
    def _rate_hz(self) -> float:
        """The front end's, as nearly as the recording can be resampled to it."""
        recorded_hz = self.record.recording.rate_hz
        return float(recorded_hz * resampling_ratio(recorded_hz, self.unit.chain.frontend.rate_hz))

    def _segments(self, most_s: float = np.inf) -> list[tuple[float, Windows]]:
        """When each continuous segment starts, and its ADC counts with a column for each lead."""
        recording, frontend = self.record.recording, self.unit.chain.frontend
        sensing = recording.for_sensing()
        leads_mv = [recording.signal_mv, *[sensing.signal_mv] * self.unit.two_leads]
        adc = resampling_ratio(recording.rate_hz, frontend.rate_hz), frontend.bits
        segments, left = [], int(min(most_s * recording.rate_hz, len(recording.signal_mv)))
        for start, stop in sensing.stretches():
            if left > 0:
                pieces_mv = (np.nan_to_num(each[start:stop][:left]) for each in leads_mv)
                counts = [converted(each, *adc, frontend.full_scale_mv) for each in pieces_mv]
                segments.append((start / recording.rate_hz, np.column_stack(counts)))
            left -= stop - start
        return segments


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
