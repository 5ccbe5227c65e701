"""Patients for the template policy and the recommended design, and a fit on others like them."""

from functools import cache

import numpy as np

from egmbench.evaluation.cohort import fit_folds
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.labelling import Labelling
from egmbench.recordings.recording import Recording, Span

RATE_HZ = 250
SHAPES = {  # of the time from the beat, in widths of a narrow one
    "narrow": lambda x: np.exp(-(x**2) / 2),
    "turned": lambda x: -np.exp(-(x**2) / 2),
    "biphasic": lambda x: 1.6 * x * np.exp(-(x**2) / 2),
    "wide": lambda x: -np.exp(-((x / 2.5) ** 2) / 2),
}


@cache
def fitted(*overrides):
    """The fit is on other simulated patients."""
    given = ["dataset.records=[e01,e02,e03]", "core=cortex_m0plus", *overrides]
    setup = build_evaluation(compose(given, None, "replay"))
    return setup, fit_folds(setup, ["e01", "e02", "e03"])["e01"]


def rhythm(shape, bpm, seconds, label="sinus", spread=0.01, size_mv=5.0):
    return shape, bpm, seconds, label, spread, size_mv


def patient(*rhythms, width_s=0.005):
    """Only the label VT needs a therapy."""
    rng, spans, time_s = np.random.default_rng(0), [], 0.0
    at_s = np.arange((sum(each[2] for each in rhythms) + 2) * RATE_HZ) / RATE_HZ
    signal_mv = rng.normal(0, 0.02, len(at_s))
    for shape, bpm, seconds, label, spread, size_mv in rhythms:
        start_s = spans[-1].end_s if spans else 0.0
        spans.append(Span(start_s, start_s + seconds, label))
        while (due_s := time_s + 60 / bpm * np.exp(rng.normal(0, spread))) < spans[-1].end_s:
            time_s = round(max(due_s, start_s) * RATE_HZ) / RATE_HZ
            signal_mv += size_mv * SHAPES[shape]((at_s - time_s) / width_s)
    labelling = Labelling(
        normal=("sinus",), abnormal=("VT",), treated=("VT",), spans_are_labels=True
    )
    return Recording("r", "p", signal_mv, RATE_HZ, spans=tuple(spans), labelling=labelling)


def replayed(recording, *overrides):
    setup, fits = fitted(*overrides)
    return setup.evaluate(setup.sense(recording), fits)
