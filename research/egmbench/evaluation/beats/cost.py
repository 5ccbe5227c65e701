"""What a fitted method costs an implant: for one beat, and with its sensing for one second."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from egmbench.device.cores import CoreProfile, EmulatedCore
from egmbench.device.operations import Operations
from egmbench.evaluation.beats.baseline import Baseline
from egmbench.evaluation.beats.streaming import SensingCost, sensing_cost
from egmbench.evaluation.split_record import Beats, PreparedRecord
from egmbench.hashing import digest
from egmbench.methods.c.chain import DETECTORS, Chain
from egmbench.methods.c_program import ENTRY, NotExportable, method_files
from egmbench.methods.features.templates import TemplateMatch
from egmbench.methods.method import Method
from egmbench.recordings.recording import Recording
from egmbench.sensing.alignment import compared_offsets
from egmbench.sensing.frontend import Frontend

_T = TypeVar("_T")
_LONGEST_INTERVAL_S = 3.0  # a longer one is taken for a gap in the signal or in its labels
_SHARED: WeakKeyDictionary[Recording, dict[Hashable, Any]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, kw_only=True)
class Costing:
    """`core` gives the plain columns and the savings; each of `profiles` gives prefixed ones.

    The savings against CWA compare like with like: counted with counted on a paper's core, and
    compiled with compiled, on the same record, on an emulated one.
    """

    core: CoreProfile | EmulatedCore
    profiles: Mapping[str, CoreProfile]
    baseline: Baseline
    frontend: Frontend
    detector: Any

    def metrics(self, method: Method, beats: Beats, record: PreparedRecord) -> dict[str, float]:
        """Without what cannot be known of a method that states no operations, or no C."""
        metrics = self._counted(method)
        if metrics and getattr(self.frontend, "align", None) == "template" and len(beats.fit):
            metrics["ops_alignment"] = _alignment_operations(self.frontend).total
        if isinstance(self.core, EmulatedCore):
            metrics |= self._measured(self.core, method, beats, record)
        return metrics

    def chain(self, method: Method, record: PreparedRecord) -> Chain | None:
        """None for a user's own front end, and for one too slow for the detector's band."""
        return self._chain(self.frontend, method.margin, record, method.follows_beats)

    def _chain(
        self, frontend: Frontend, margin: int, record: PreparedRecord, intervals: bool = False
    ) -> Chain | None:
        # The fixed threshold has no C, since it looks seconds ahead. Nor has a user's own.
        detector = self.detector if type(self.detector) in DETECTORS else self.baseline.detector
        frontend, rate_hz = record.aligned(frontend), record.recording.rate_hz
        return Chain.of(frontend, detector, margin, rate_hz, intervals)

    def _counted(self, method: Method) -> dict[str, float]:
        operations = method.operations()
        if operations is None:
            return {}
        method = method.on_device()
        metrics = {
            "ops_total": operations.total,
            "energy_savings_early_exit": self._early_exit_savings(method),
            **{f"ops_{kind}": count for kind, count in operations.by_kind().items()},
            "ops_without_best_fit": operations.total - _best_fit_total(method),
            "ops_paper": _paper_total(method),
        }
        if isinstance(self.core, CoreProfile):
            cycles = self.core.cycles(operations)
            baselines = {
                n: self.core.cycles(each) for n, each in self.baseline.operations().items()
            }
            metrics |= _savings(cycles, baselines) | self.core.figures(cycles)
        for name, profile in self.profiles.items():
            cost = profile.figures(profile.cycles(operations))
            metrics |= {f"{name}_{key}": value for key, value in cost.items()}
        return metrics

    def _measured(
        self, core: EmulatedCore, method: Method, beats: Beats, record: PreparedRecord
    ) -> dict[str, float]:
        shown, at = beats.shown(beats.test)
        try:
            run = core.run(method_files(method), ENTRY, method.inputs(shown))
        except NotExportable:
            return {}
        split = digest(*(record.events.times_s[at] for at in (record.split.fit, record.split.test)))
        settings = (self.baseline.frontend, repr(self.baseline.features), core, split)
        baselines = _once(record.recording, settings, lambda: self.baseline.cycles(core, record))
        instructions, cycles = run.instructions[at].mean(), run.cycles[at].mean()
        called_abnormal, abnormal = run.returned[at] != 0, beats.test.abnormal
        correct = called_abnormal == abnormal
        return {
            **_savings(cycles, baselines),
            "cycles": cycles,
            **self._whole_second(core, method, record, instructions, cycles, baselines["cwa"]),
            "instructions_per_beat": instructions,
            "instructions_per_beat_worst": run.instructions.max(),
            "flash_bytes": run.flash_bytes,
            "ram_bytes": run.ram_bytes,
            "c_agreement": (called_abnormal == beats.decisions(method, beats.test)).mean(),
            "c_accuracy": correct.mean(),
            "c_balanced_accuracy": (correct[abnormal].mean() + correct[~abnormal].mean()) / 2,
        }

    def _whole_second(
        self,
        core: EmulatedCore,
        method: Method,
        record: PreparedRecord,
        instructions: float,
        cycles: float,
        cwa_cycles: float,
    ) -> dict[str, float]:
        """From the classifier's cost for one beat, the chain's for one second."""
        sensing = _sensing(core, self.chain(method, record), record)
        if sensing is None:
            return {}
        beats_per_s = core.beats_per_s or _beats_per_s(record)
        classifying = instructions * beats_per_s
        cycles_per_s = sensing.cycles_per_second + cycles * beats_per_s
        metrics = {
            "heart_rate_bpm": 60 * beats_per_s,
            "instructions_per_second": sensing.instructions_per_second + classifying,
            "instructions_per_second_sensing": sensing.instructions_per_second,
            "instructions_per_second_classifying": classifying,
            "cycles_per_second": cycles_per_s,
            **core.drawn(cycles_per_s),
            "sensing_flash_bytes": sensing.flash_bytes,
            "sensing_ram_bytes": sensing.ram_bytes,
        }
        theirs = self._chain(self.baseline.frontend, self.baseline.shifts["cwa"], record)
        if cwa := _sensing(core, theirs, record):
            cwa_per_s = cwa.cycles_per_second + cwa_cycles * beats_per_s
            metrics["chain_savings_vs_cwa"] = 1 - cycles_per_s / cwa_per_s
        return metrics

    def _early_exit_savings(self, method: Method) -> float:
        """The share of the full transform that is saved by stopping at the chosen feature."""
        counts = map(method.features_.paper_operations, (None, method.classifier_.columns_used()))
        full, used = (
            self.core.cycles(each) if isinstance(self.core, CoreProfile) else each.total
            for each in filter(None, counts)
        )
        return 1 - used / full if full else 0.0


def _savings(cycles: float, baselines: Mapping[str, float]) -> dict[str, float]:
    return {f"energy_savings_vs_{name}": 1 - cycles / theirs for name, theirs in baselines.items()}


def _sensing(core: EmulatedCore, chain: Chain | None, record: PreparedRecord) -> SensingCost | None:
    if chain is None:
        return None
    recording, from_s = record.recording, float(record.events.times_s[record.split.test[0]])
    key = (core, chain, from_s)
    return _once(recording, key, lambda: sensing_cost(core, chain, recording, from_s))


def _beats_per_s(record: PreparedRecord) -> float:
    intervals_s = np.diff(np.union1d(record.events.heartbeats_s, record.events.times_s))
    return 1 / intervals_s[intervals_s <= max(_LONGEST_INTERVAL_S, intervals_s.min())].mean()


def _once(recording: Recording, key: Hashable, compute: Callable[[], _T]) -> _T:
    """Shared by all the methods that meet this recording, for as long as it is in memory."""
    known = _SHARED.setdefault(recording, {})
    if key not in known:
        known[key] = compute()
    return known[key]


def _alignment_operations(frontend: Frontend) -> Operations:
    """What choosing between two lobes adds to the search for a beat's trigger."""
    searched, n = 2 * frontend.search_samples + 1, len(compared_offsets(frontend.rate_hz))
    product = Operations(multiply=n, add=n - 1)
    candidates = searched * Operations(shift=1, compare=1) + 2 * (product + Operations(compare=3))
    return candidates + product + Operations(multiply=2, shift=1, compare=1)


def _best_fit_total(method: Method) -> int:
    features = method.features_
    if not isinstance(features, TemplateMatch):
        return 0
    return features.operations().total - features.search_operations(0).total


def _paper_total(method: Method) -> int:
    extraction = method.features_.paper_operations(method.classifier_.columns_used())
    return (extraction + method.classifier_.operations()).total
