"""Clean signals of both chambers, in which each tachycardia runs at 180 a minute."""

from itertools import pairwise

import numpy as np
import pandas as pd

from support_recordings import pulses

RATE_HZ = 1000
CYCLE_S, REST_S = 1 / 3, 0.8
NARROW_S, WIDE_S = 0.006, 0.016
ANTEGRADE_S, RETROGRADE_S = 0.003, 0.008
# For each label: the ventricular beat's width, and what the atria do.
RHYTHMS = {
    "wide_sinus_tachycardia": (WIDE_S, "before"),
    "avnrt": (NARROW_S, "with"),
    "wide_af": (WIDE_S, "fibrillate"),
    "narrow_vt": (NARROW_S, "rest"),
    "vt_1to1": (WIDE_S, "after"),
    "vt_in_af": (WIDE_S, "fibrillate"),
}


def patient(seed):
    """The ventricular and the atrial signal, and each rhythm's label, start and end."""
    rng, spans, start_s = np.random.default_rng(seed), [], 0.0
    ventricular, atrial = [], []  # times, and their width
    plan = ["sinus", "sinus", *(each for label in RHYTHMS for each in (label, "sinus"))]
    for label in plan:
        width_s, atria = RHYTHMS.get(label, (NARROW_S, "before"))
        intervals_s = np.full(14, REST_S) if label == "sinus" else np.full(42, CYCLE_S)
        if label == "wide_af":
            intervals_s += 0.06 * np.resize([-1, 1, 0, 0.9, -0.9], 42)
        beats_s = start_s + np.cumsum(intervals_s)
        end_s = beats_s[-1]
        fibrillation_s = start_s + 0.1 + np.cumsum(rng.uniform(0.14, 0.2, 120))
        atrial.append(
            {
                "before": (beats_s - 0.15, ANTEGRADE_S),
                "with": (beats_s + 0.05, RETROGRADE_S),
                "after": (beats_s + 0.15, RETROGRADE_S),
                "rest": (np.arange(start_s + 0.65, end_s, REST_S), ANTEGRADE_S),
                "fibrillate": (fibrillation_s[fibrillation_s < end_s], 0.005),
            }[atria]
        )
        ventricular.append((beats_s, width_s))
        spans.append((label, start_s, end_s + 0.2))
        start_s = end_s + 0.2 * (label != "sinus")
    spans = [(label, start, min(end, after[1])) for (label, start, end), after in pairwise(spans)]
    signals_mv = [
        sum(pulses(times_s, start_s + 1, size_mv, width_s, 0, RATE_HZ) for times_s, width_s in own)
        for own, size_mv in ((ventricular, 6), (atrial, 2))
    ]
    return [each + rng.normal(0, 0.01, len(each)) for each in signals_mv], spans


def write_folder(folder, patients=3):
    """Gives the overrides that read it."""
    rows = []
    for number in range(patients):
        (ventricular_mv, atrial_mv), spans = patient(number)
        table = pd.DataFrame({"RV": ventricular_mv, "RA": atrial_mv})
        table.to_csv(folder / f"p{number}.csv", index=False, float_format="%.3f")
        rows += [(f"p{number}.csv", f"p{number}", *each) for each in spans]
    labels = pd.DataFrame(rows, columns=["file", "patient", "label", "start_s", "end_s"])
    labels.to_csv(folder / "labels.csv", index=False, float_format="%.3f")
    return (
        *("dataset=folder", f"dataset.root={folder}", f"dataset.rate_hz={RATE_HZ}"),
        *("dataset.unit=mV", "dataset.lead=RV", "dataset.atrial_lead=RA", "dataset.normal=[sinus]"),
        *("dataset.abnormal=[narrow_vt,vt_1to1,vt_in_af]", "dataset.retrograde=[avnrt,vt_1to1]"),
    )
