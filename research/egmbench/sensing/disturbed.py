"""A data set under noise and drifting gain, for a replay. No label is read to make them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from egmbench.arrays import Floats
from egmbench.errors import ConfigError, DataError
from egmbench.hashing import derive_seed
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import SHAPE, Lead, Recording
from egmbench.sensing.robustness import BEAT_REACH_S, Robustness

_BLOCK_S = 2.0  # holds a beat at any rate above 30 a minute
_BURST_EDGE_S = 0.05


@dataclass(frozen=True, kw_only=True)
class Disturbed(Dataset):
    """Only `labelled` gives the disturbed signal. `load` gives it as it was recorded."""

    clean: Dataset
    robustness: Robustness
    seed: int

    @classmethod
    def of(cls, clean: Dataset, robustness: Robustness, seed: int) -> Self:
        if robustness.jitter_ms:
            raise ConfigError(
                "robustness.jitter_ms moves the windows of annotated beats. In a replay the "
                "detector places them, and noise makes it err. Use robustness.snr_db."
            )
        classes = {"normal": clean.normal, "abnormal": clean.abnormal}
        return cls(
            modality=clean.modality, **classes, clean=clean, robustness=robustness, seed=seed
        )

    def labelled(self, record: str) -> Recording:
        return disturbed(self.clean.labelled(record), self.robustness, self.seed)

    def available(self) -> list[str]:
        return self.clean.available()

    def record_names(self) -> list[str]:
        return self.clean.record_names()

    def load(self, record: str) -> Recording:
        return self.clean.load(record)

    def resolved(self, recording: Recording) -> Recording:
        return self.clean.resolved(recording)

    def prepare(self) -> None:
        self.clean.prepare()

    def patient_of(self, record: str) -> str:
        return str(getattr(self.clean, "patient_of", str)(record))

    def is_fitted_on(self, record: str) -> bool:
        return self.clean.is_fitted_on(record)

    def is_scored(self, record: str) -> bool:
        return self.clean.is_scored(record)

    def may_share_a_patient(self, first: str, second: str) -> bool:
        return self.clean.may_share_a_patient(first, second)

    @property
    def caveats(self) -> tuple[str, ...]:
        return self.clean.caveats

    @property
    def signal_kind(self) -> str:
        return self.clean.signal_kind


def disturbed(recording: Recording, robustness: Robustness, seed: int) -> Recording:
    """Each lead gets its own noise, scaled to its own beats. Bursts hit all leads at once."""
    first = round(robustness.from_s * recording.rate_hz)
    roles = [role for role in recording.leads if role in (robustness.leads or recording.leads)]
    if first >= len(recording.signal_mv) - 1:
        reason = f"it ends before robustness.from_s={robustness.from_s:g}"
    elif not roles:
        reason = "it has none of robustness.leads"
    else:
        leads = recording.leads | {
            role: _disturbed_lead(recording, role, first, robustness, seed) for role in roles
        }
        signal_mv = leads.pop(SHAPE).signal_mv
        return replace(recording, signal_mv=signal_mv, other_leads=leads, undisturbed=recording)
    return replace(recording, warnings=(*recording.warnings, f"{reason}, so it is not disturbed."))


def beat_power(signal_mv: Floats, rate_hz: float) -> float:
    """The variance of the liveliest 100 ms of every 2 s, as the median over the whole signal."""
    reach, block = round(BEAT_REACH_S * rate_hz), round(_BLOCK_S * rate_hz)
    present_mv = signal_mv[np.isfinite(signal_mv)]
    if not len(present_mv):
        return 0.0
    centred_mv = present_mv - present_mv.mean()
    mean, square = (uniform_filter1d(each, 2 * reach + 1) for each in (centred_mv, centred_mv**2))
    liveliest = np.maximum.reduceat(square - mean**2, np.arange(0, len(mean), block))
    return max(0.0, float(np.median(liveliest)))


def _disturbed_lead(
    recording: Recording, role: str, first: int, robustness: Robustness, seed: int
) -> Lead:
    lead, rate_hz = recording.leads[role], recording.rate_hz
    signal_mv = lead.signal_mv.astype(np.float64)
    later_mv = signal_mv[first:]
    later_mv *= np.linspace(1, robustness.final_gain, len(later_mv))
    if robustness.snr_db is not None:
        rng = np.random.default_rng(derive_seed(seed, recording.name, role, "noise"))
        noise = robustness.drawn_noise(rng, len(later_mv), rate_hz)
        if not np.ptp(noise):
            raise DataError(
                f"The {robustness.noise} noise is flat over {recording.name}, so it cannot be "
                "scaled. Choose another robustness.noise."
            )
        power = beat_power(lead.signal_mv, rate_hz) / 10 ** (robustness.snr_db / 10)
        strength = _bursts(robustness, len(noise), rate_hz, derive_seed(seed, recording.name))
        later_mv += strength * (noise - noise.mean()) * np.sqrt(power / noise.var())
    return Lead(lead.name, signal_mv)


def _bursts(robustness: Robustness, samples: int, rate_hz: float, seed: int) -> Floats:
    """1 in a burst and 0 outside, with edges that add no step. Each record has its own phase."""
    if robustness.burst_s is None:
        return np.ones(samples)
    every_s = robustness.burst_every_s
    phase_s = np.random.default_rng(seed).uniform(0, every_s)
    within_s = (np.arange(samples) / rate_hz + phase_s) % every_s
    return (np.minimum(within_s, robustness.burst_s - within_s) / _BURST_EDGE_S).clip(0, 1)
