"""A heart's history as a lead in each chamber sees it: its own beats, and the other's far field."""

import numpy as np

from egmbench.recordings.simulator.heart import History
from egmbench.recordings.simulator.patient import (
    Patient,
    aberrant_beat,
    detoured_beat,
    fibrillation_beat,
)
from egmbench.recordings.simulator.rhythms import Deflection, t_wave_after

# On the scale of detours, which ends at 1.
_WIDE_VT, _NARROW_VT = (0.4, 1.0), (0.02, 0.08)
_ATRIAL_CIRCUIT = (0.2, 1.0)  # of an atrial tachycardia or flutter


def atrial_waves(rng: np.random.Generator, atrium: Patient, history: History) -> list[Deflection]:
    """Each beat is labelled with its path."""
    shapes = {
        "antegrade": atrium.normal,
        "retrograde": atrium.tachycardia,
        "focal": detoured_beat(rng, atrium, *_ATRIAL_CIRCUIT),
        "flutter": detoured_beat(rng, atrium, *_ATRIAL_CIRCUIT),
    }
    waves = [
        Deflection(beat.time_s, beat.kind, shapes.get(beat.kind) or fibrillation_beat(rng, atrium))
        for beat in history.atrial
    ]
    waves += [
        Deflection(each.time_s, "far_field", atrium.far_field) for each in history.ventricular
    ]
    return _in_order(waves, history)


def ventricular_waves(
    rng: np.random.Generator, ventricle: Patient, history: History
) -> list[Deflection]:
    wide_vt, narrow_vt = (detoured_beat(rng, ventricle, *size) for size in (_WIDE_VT, _NARROW_VT))
    # A beat has the shape of the first of these that its label starts with.
    shapes = {
        "wide_vt": wide_vt,
        "narrow_vt": narrow_vt,
        "wide": aberrant_beat(rng, ventricle),
        "ectopic": ventricle.ectopic,
        "": ventricle.normal,
    }
    waves = [Deflection(each.time_s, "far_field", ventricle.far_field) for each in history.atrial]
    for beat in history.ventricular:
        shape = next(shape for start, shape in shapes.items() if beat.kind.startswith(start))
        waves.append(Deflection(beat.time_s, beat.kind, shape))
        waves.append(t_wave_after(ventricle, beat.time_s, beat.cycle_s))
    return _in_order(waves, history)


def _in_order(waves: list[Deflection], history: History) -> list[Deflection]:
    within = (each for each in waves if each.time_s < history.spans[-1].end_s)
    return sorted(within, key=lambda each: each.time_s)
