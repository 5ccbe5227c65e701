"""Made-up beats of two shapes, in ADC counts."""

from dataclasses import replace

import numpy as np

from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose


def two_shapes(samples, beats=40, seed=0, noise=12):
    rng = np.random.default_rng(seed)
    t = np.linspace(-4, 4, samples)
    shapes = np.array([400 * np.exp(-(t**2)), 600 * np.sin(3 * t) * np.exp(-(t**2) / 3)])
    classes = np.arange(beats) % 2
    windows = shapes[classes] * rng.uniform(0.9, 1.1, (beats, 1))
    return np.rint(windows + rng.normal(0, noise, windows.shape)), classes


# The anchors are slow at their full size, and with each other's partners.
_SMALLER = {"minirocket": "features.size=84", "cnn": "classifier.steps=25"}
_ANCHOR_PAIRS = [("minirocket", "ridge"), ("minirocket", "threshold"), ("octave", "ridge")]
_ANCHOR_PAIRS += [("raw", "cnn"), ("cwa", "cnn")]


def fitted_presets(composer):
    """Every method but the one that is never fitted, and reads its scores from a file."""
    return [name for name in composer.options("method") if name != "from_file"]


def smaller(*options):
    return [_SMALLER[name] for name in options if name in _SMALLER]


def pairs_of(features, classifiers, one_in=1):
    """With `one_in`, each of the features meets that share of the classifiers, in turns."""
    plain = [
        (f, c)
        for row, f in enumerate(features)
        for column, c in enumerate(classifiers)
        if not {f, c} & {*_SMALLER, "ridge"} and (row + column) % one_in == 0
    ]
    return plain + _ANCHOR_PAIRS


def setup_of_pair(features, classifier):
    """Hydra takes half a second for each new choice, so the two parts are composed apart.

    Only a threshold's config reads that of the features.
    """
    chosen = ["method=lwt_roc", f"features={features}", *smaller(features)]
    partner = [f"classifier={classifier}", *smaller(classifier)]
    if classifier.startswith("threshold"):
        return build_setup(compose([*chosen, *partner]))
    first, second = compose(chosen), compose(["method=lwt_roc", *partner])
    settings = first.settings | {"classifier": second.settings["classifier"]}
    return build_setup(replace(first, settings=settings))
