"""A cohort whose therapies can be worked out by hand.

A rhythm's label starts at the last beat before it, so its twelfth interval ends twelve intervals
after that start.
"""

import numpy as np
import pandas as pd

from support_recordings import pulses

RATE_HZ = 500
NARROW_S, WIDE_S = 0.006, 0.016
REST = ("sinus", 0.8, 15, NARROW_S)  # the label, the interval, the beats and their width
START = ("sinus", 0.8, 30, NARROW_S)
PATIENTS = {
    "a": [START, ("VT", 0.32, 45, WIDE_S), REST, ("SVT", 0.36, 40, NARROW_S), REST],
    "b": [START, ("VT", 0.32, 45, NARROW_S), REST, ("VF", 0.2, 60, NARROW_S), REST],
    "c": [START, ("SVT", 0.36, 40, NARROW_S), REST, ("aberrant", 0.36, 40, WIDE_S), REST],
    "d": [START, ("VT", 0.46, 30, WIDE_S), REST, ("VT", 0.32, 16, WIDE_S), REST],
}
FIXED = ("method=cwa", "classifier.nominal=0.8", "protocol.sensitivity=null")


def write_cohort(folder, patients=PATIENTS, seed=0):
    """Gives the overrides that read it."""
    rows = []
    for own_seed, (name, rhythms) in enumerate(patients.items(), seed):
        end_s = sum(interval_s * beats for _, interval_s, beats, _ in rhythms) + 0.5
        signal_mv, start_s = (
            np.random.default_rng(own_seed).normal(0, 0.01, round(end_s * RATE_HZ)),
            0.0,
        )
        for label, interval_s, beats, width_s in rhythms:
            times_s = start_s + interval_s * np.arange(1, beats + 1)
            signal_mv += pulses(times_s, end_s, 3, width_s, 0, RATE_HZ)[: len(signal_mv)]
            rows.append((f"{name}.npy", name, label, round(start_s, 3), round(times_s[-1], 3)))
            start_s = times_s[-1]
        np.save(folder / f"{name}.npy", signal_mv)
    columns = ["file", "patient", "label", "start_s", "end_s"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "labels.csv", index=False)
    return (
        *("dataset=folder", f"dataset.root={folder}", f"dataset.rate_hz={RATE_HZ}"),
        *("dataset.unit=mV", "dataset.normal=[sinus]", "dataset.abnormal=[VT,VF]", "n_jobs=1"),
    )
