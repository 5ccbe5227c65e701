"""The whole chain on an emulated core: what its sensing costs, and whether it does as Python."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from egmbench.arrays import Bools, Floats
from egmbench.device.cores import EmulatedCore
from egmbench.evaluation.split_record import Part
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.harness import Harness, Streamed
from egmbench.methods.c_program import method_files
from egmbench.methods.method import Method
from egmbench.recordings.recording import Recording
from egmbench.sensing import matching
from egmbench.sensing.converter import resampling_ratio
from egmbench.sensing.events import GUARD_S
from egmbench.sensing.frontend import Frontend, Windows

_SETTLING_S = 3.0  # the detector learns, and its first beats pass
_MEASURED_S = 20.0
_CHECKED_S = 600.0
_NO_HEADER = """
#include <stdint.h>
#define EGM_WINDOW_SAMPLES {samples}
int egm_classify(const int16_t *window);
"""
_NO_CLASSIFIER = """
#include "egm_method.h"
int egm_classify(const int16_t *window) { return (void)window, 0; }
"""


@dataclass(frozen=True, kw_only=True)
class SensingCost:
    """Of everything but the classifier."""

    instructions_per_second: float
    cycles_per_second: float
    flash_bytes: int
    ram_bytes: int


def sensing_cost(
    core: EmulatedCore, chain: Chain, recording: Recording, from_s: float
) -> SensingCost:
    """Over 20 s from `from_s`. Gaps are closed, and a shorter signal is repeated."""
    later_mv = recording.signal_mv[int(from_s * recording.rate_hz) :]
    length = round((_SETTLING_S + _MEASURED_S) * recording.rate_hz)
    excerpt_mv = np.resize(later_mv[np.isfinite(later_mv)][:length], length)
    header = _NO_HEADER.format(samples=chain.window_samples)
    files = {"egm_method.h": header, "egm_method.c": _NO_CLASSIFIER}
    run = _fed(core, chain, files, adc_counts(chain.frontend, excerpt_mv, recording.rate_hz)).run
    blocks_per_s = chain.frontend.rate_hz / chain.shortest_interval
    settled = slice(round(_SETTLING_S * blocks_per_s), None)
    return SensingCost(
        instructions_per_second=run.instructions[settled].mean() * blocks_per_s,
        cycles_per_second=run.cycles[settled].mean() * blocks_per_s,
        flash_bytes=run.flash_bytes,
        ram_bytes=run.ram_bytes,
    )


def checked_chain(
    core: EmulatedCore, chain: Chain, method: Method, recording: Recording, test: Part
) -> dict[str, float]:
    """Streams up to ten unbroken minutes of the test beats through the C and Python.

    A beat that only one of them finds counts against their agreement. Empty without room for any.
    """
    rate_hz, first = chain.frontend.rate_hz, (test.times_s[0] - _SETTLING_S) * recording.rate_hz
    stretches = ((max(start, int(first)), stop) for start, stop in recording.stretches())
    start, stop = max(stretches, key=lambda ends: ends[1] - ends[0])
    excerpt_mv = recording.signal_mv[start:stop][: round(_CHECKED_S * recording.rate_hz)]
    counts = adc_counts(chain.frontend, excerpt_mv, recording.rate_hz)

    def inside(times_s: Floats) -> Bools:
        return (times_s > _SETTLING_S) & (times_s < len(counts) / rate_hz - 2 * GUARD_S)

    found = _fed(core, chain, method_files(method), counts)
    found_s = found.times_s
    python_s, windows = chain.sensed(counts)
    if not inside(python_s).any():
        return {}
    called = np.append(found.codes, -1)  # the last is for a beat without a partner

    partner = matching.partners(python_s, found_s)
    alike = (called[partner] == method.predict(windows))[inside(python_s)]
    extra = int((inside(found_s) & (matching.partners(found_s, python_s) < 0)).sum())
    metrics: dict[str, float] = {"chain_beats": len(alike) + extra}
    metrics["chain_agreement"] = alike.sum() / metrics["chain_beats"]

    true_s = test.times_s - start / recording.rate_hz
    partner, abnormal = matching.partners(true_s, found_s), test.abnormal
    right = called[partner] == abnormal
    classes = [inside(true_s) & abnormal, inside(true_s) & ~abnormal]
    if all(each.any() for each in classes):
        metrics["chain_balanced_accuracy"] = np.mean([right[each].mean() for each in classes])
    return metrics


def adc_counts(frontend: Frontend, signal_mv: Floats, rate_hz: float) -> Windows:
    """What an ADC behind an ideal anti-alias filter gives, centred on the signal."""
    ratio = resampling_ratio(rate_hz, frontend.rate_hz).as_integer_ratio()
    centred_mv = signal_mv - np.median(signal_mv)
    return frontend.quantised(signal.resample_poly(centred_mv, *ratio, padtype="edge"))


def _fed(
    core: EmulatedCore, chain: Chain, classifier: Mapping[str, str], counts: Windows
) -> Streamed:
    lobe = chain.frontend.lobe
    harness = Harness(unit="egm_chain", codes=2, lobe=lobe.shape if lobe else ())
    if lobe:
        blank = replace(lobe, shape=(0,) * len(lobe.shape))
        chain = replace(chain, frontend=replace(chain.frontend, lobe=blank))
    files, segments = {**classifier, **chain.files()}, [(0.0, counts[:, None])]
    return harness.streamed(core, files, chain, segments, chain.frontend.rate_hz)
