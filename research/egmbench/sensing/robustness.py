"""Noise, gain drift and alignment jitter. Nothing that is fitted on is ever disturbed."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy import signal

from egmbench.arrays import Floats
from egmbench.errors import ConfigError, DataError
from egmbench.hashing import derive_seed, digest
from egmbench.recordings import noise
from egmbench.recordings.formats import wfdb_files
from egmbench.recordings.recording import Recording
from egmbench.sensing.converter import resampling_ratio
from egmbench.settings import Finite, NonNegative, Positive

BEAT_REACH_S = 0.05
_FLAT = 1e-12  # of the noise's power over the whole recording


@dataclass(frozen=True, kw_only=True)
class Robustness:
    """`snr_db` is the power of the test beats, within 50 ms of each, over that of the noise.

    The gain moves evenly from 1 at the first test beat to `final_gain` at the last. `jitter_ms` is
    the standard deviation of an error added to each window's position after alignment.

    The last four are for a replay, which disturbs the recording itself from `from_s` on. With
    `burst_s`, the noise is there for so long in every `burst_every_s`. `leads` has the roles of the
    leads to disturb; by default, all.
    """

    snr_db: Annotated[Finite, Field(ge=-100, le=200)] | None = None
    noise: Literal["muscle", "mains", "recorded"] = "muscle"
    noise_record: str | None = None
    jitter_ms: Annotated[NonNegative, Field(le=100)] = 0.0  # further, a window may meet a gap
    final_gain: Positive = 1.0
    from_s: NonNegative = 60.0
    burst_s: Positive | None = None
    burst_every_s: Positive = 30.0
    leads: tuple[Literal["shape", "sense", "atrial", "second"], ...] | None = None

    def __post_init__(self) -> None:
        if self.burst_s is not None and self.burst_s >= self.burst_every_s:
            raise ConfigError(
                f"robustness.burst_s={self.burst_s:g} leaves no pause between the bursts. Keep it "
                f"under robustness.burst_every_s={self.burst_every_s:g}."
            )
        if (self.noise == "recorded") != (self.noise_record is not None):
            raise ConfigError(
                "robustness.noise=recorded and robustness.noise_record=PATH go together, "
                "as in robustness.noise_record=nstdb/ma."
            )

    @property
    def active(self) -> bool:
        return self.snr_db is not None or self.jitter_ms > 0 or self.final_gain != 1

    def noise_fingerprint(self) -> str | None:
        return None if self.noise_record is None else digest(*self._read_noise())

    def disturbed(self, recording: Recording, times_s: Floats, seed: int) -> Recording:
        """The copy of the recording from which the test windows are cut."""
        signal_mv = recording.signal_mv
        if self.final_gain != 1:
            clock_s = np.arange(len(signal_mv)) / recording.rate_hz
            signal_mv = signal_mv * np.interp(clock_s, times_s[[0, -1]], [1, self.final_gain])
        if self.snr_db is not None:
            rng = np.random.default_rng(derive_seed(seed, recording.name, "noise"))
            added = self.drawn_noise(rng, len(signal_mv), recording.rate_hz)
            reach = round(BEAT_REACH_S * recording.rate_hz)
            centres = np.rint(times_s * recording.rate_hz).astype(np.int64)
            beats = centres[:, None] + np.arange(-reach, reach + 1)
            beat_power = signal_mv[beats].var(axis=1).mean()
            noise_power = added[beats[0, 0] : beats[-1, -1]].var()
            if noise_power <= _FLAT * np.mean(added**2):
                raise DataError(
                    f"The {self.noise} noise is flat over the test beats of {recording.name}, "
                    "so it cannot be scaled. Choose another robustness.noise."
                )
            signal_mv = signal_mv + added * np.sqrt(
                beat_power / noise_power / 10 ** (self.snr_db / 10)
            )
        return replace(recording, signal_mv=signal_mv)

    def alignment_errors_s(self, record: str, beats: int, seed: int) -> Floats:
        rng = np.random.default_rng(derive_seed(seed, record, "jitter"))
        return rng.normal(0, self.jitter_ms / 1000, beats)

    def drawn_noise(self, rng: np.random.Generator, samples: int, rate_hz: float) -> Floats:
        if self.noise != "recorded":
            return (noise.muscle if self.noise == "muscle" else noise.mains)(rng, samples, rate_hz)
        recorded, recorded_rate_hz = self._read_noise()
        ratio = resampling_ratio(recorded_rate_hz, rate_hz)
        resampled = signal.resample_poly(
            recorded - recorded.mean(), *ratio.as_integer_ratio(), padtype="edge"
        )
        # Played forwards and then backwards, it repeats without a step.
        loop = np.concatenate([resampled, resampled[::-1]])
        return loop.take(rng.integers(len(loop)) + np.arange(samples), mode="wrap")

    def _read_noise(self) -> tuple[Floats, float]:
        record = Path(str(self.noise_record).removesuffix(".hea").removesuffix(".dat")).expanduser()
        if not Path(f"{record}.hea").is_file():
            raise DataError(
                f"There is no {record}.hea. Point robustness.noise_record at a WFDB record."
            )
        recorded, rate_hz = wfdb_files.read_channel(record, None)
        recorded = recorded[np.isfinite(recorded)]
        if not len(recorded) or np.ptp(recorded) == 0:
            raise DataError(f"{record} is flat. Point robustness.noise_record at recorded noise.")
        return recorded, rate_hz
