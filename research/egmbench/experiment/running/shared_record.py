"""One recording in a worker, with the work that its configurations share."""

import io
from collections.abc import Iterable

import numpy as np

from egmbench.arrays import Floats
from egmbench.evaluation.cohort import Evaluation
from egmbench.evaluation.results import Record
from egmbench.experiment.config.sources import own_digest
from egmbench.experiment.running.cache import Cache
from egmbench.experiment.running.plan import Plan
from egmbench.hashing import digest
from egmbench.recordings.recording import Recording
from egmbench.recordings.repeats import Landmarks, landmarks_of
from egmbench.sensing.frontend import Block, Frontend, Windows
from egmbench.sensing.lean import LeanFrontend

_MOST_SAMPLES_KEPT = 4_000_000


class SharedRecord:
    """Its beats are sensed once for each detector, and cut once for each front end."""

    def __init__(self, recording: Recording, cache: Cache) -> None:
        self.recording = recording
        self.signal_digest = digest(recording.signal_mv, recording.rate_hz)
        self._sensed: dict[str, Record] = {}
        self._sketched: set[str] = set()
        self._cut = _CachingCutter(recording, self.signal_digest, cache)

    def sensed(self, plan: Plan, setup: Evaluation) -> Record:
        """It leaves a sketch in the cache, so that the check for copies reads no record again."""
        if (key := plan.sensing_key) not in self._sensed:
            self._sensed[key] = setup.sense(self.recording, self._cut)
        cache, entry = _sketch_entry(plan, self._sensed[key].fingerprint)
        if entry not in self._sketched and cache.get(entry) is None:
            cache.put(entry, landmarks_of(self.recording).sketch().to_bytes())
        self._sketched.add(entry)
        return self._sensed[key]


def stored_sketch(plan: Plan, fingerprint: str) -> Landmarks | None:
    stored = Cache.get(*_sketch_entry(plan, fingerprint))
    return Landmarks.from_bytes(stored) if stored else None


def _sketch_entry(plan: Plan, fingerprint: str) -> tuple[Cache, str]:
    return Cache(plan.configuration.execution.cache), digest("sketch", own_digest(), fingerprint)


class _CachingCutter:
    """Sensed records hold it, so it must not hold them: a cycle would keep the signal in memory."""

    def __init__(self, recording: Recording, signal_digest: str, cache: Cache) -> None:
        self.recording, self.signal_digest, self._cache = recording, signal_digest, cache
        self._last_cut: dict[str, Windows] = {}  # plans come sorted by their front end
        self._last_blocks: dict[str, list[Block]] = {}

    def __call__(self, frontend: Frontend, margin: int, times_s: Floats) -> Windows:
        if type(frontend) not in (Frontend, LeanFrontend):  # the key covers no user's source
            return frontend.windows(self.recording, times_s, margin)
        key = digest(own_digest(), self.signal_digest, times_s, repr(frontend), margin)
        if key not in self._last_cut:
            if not (stored := self._cache.get(key)):
                buffer = io.BytesIO()
                blocks = self._blocks(frontend, times_s)
                np.save(buffer, frontend.cut(blocks, margin, np.zeros(len(times_s))))
                self._cache.put(key, stored := buffer.getvalue())
            self._last_cut = {key: np.load(io.BytesIO(stored))}
        return self._last_cut[key]

    def _blocks(self, frontend: Frontend, times_s: Floats) -> Iterable[Block]:
        """Front ends that differ only after their filter share its work."""
        blocks = frontend.blocks(self.recording, times_s)
        if self.recording.duration_s * frontend.rate_hz > _MOST_SAMPLES_KEPT:
            return blocks
        if (key := digest(frontend.analogue, times_s)) not in self._last_blocks:
            self._last_blocks = {key: list(blocks)}
        return self._last_blocks[key]
