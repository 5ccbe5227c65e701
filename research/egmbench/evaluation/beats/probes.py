"""Measurements that a paper's tables need. They describe a finished test, and choose nothing."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import signal

from egmbench.arrays import Floats
from egmbench.evaluation.beats.metrics import bootstrap_lcl
from egmbench.evaluation.split_record import Beats, PreparedRecord
from egmbench.methods.classifiers.threshold import Threshold
from egmbench.methods.method import Method
from egmbench.sensing.events import span_labels
from egmbench.sensing.frontend import Frontend, Windows

_QUIET_LAGS, _OUT_OF_LAGS = 19, 20


class Probe(ABC):
    @abstractmethod
    def measure(
        self, record: PreparedRecord, frontend: Frontend, beats: Beats, method: Method
    ) -> dict[str, Any]:
        """Kept with what the method learned."""


class Coefficients(Probe):
    """De Voir's description of a recording, and how each coefficient would have done alone."""

    def measure(
        self, record: PreparedRecord, frontend: Frontend, beats: Beats, method: Method
    ) -> dict[str, Any]:
        recording, abnormal = record.recording, record.events.abnormal
        start, stop = max(recording.stretches(), key=lambda ends: ends[1] - ends[0])
        lag = independence_lag(
            frontend.digitised(recording.signal_mv[start:stop], recording.rate_hz)
        )
        found = {
            "recording_s": np.isfinite(recording.signal_mv).sum() / recording.rate_hz,
            "normal_events": (~abnormal).sum(),
            "abnormal_events": abnormal.sum(),
            "autocovariance_s": None if lag is None else lag / frontend.rate_hz,
        }
        if isinstance(fitted := method.classifier_, Threshold):
            features = method.features_.transform(beats.test.windows)
            correct = fitted.correct_by_column(features, beats.test.abnormal)
            limits = [bootstrap_lcl(int(count), len(features), seed=0) for count in correct]
            found["column_accuracy_lcls"] = np.array(limits)
        return found


class Passages(Probe):
    """Each class's mean training beat, and the rhythm in which each test beat lies."""

    def measure(
        self, record: PreparedRecord, frontend: Frontend, beats: Beats, method: Method
    ) -> dict[str, Any]:
        rhythms = span_labels(record.recording.spans, beats.test.times_s)
        classes = (~beats.fit.abnormal, beats.fit.abnormal)
        means = np.array([beats.fit.windows[member].mean(axis=0) for member in classes])
        return {"mean_training_beats": means, "test_rhythms": rhythms.tolist()}


def independence_lag(samples: Floats | Windows) -> int | None:
    """The first lag from which more than 18 of 20 normalised autocovariances look like white noise.

    That is, they lie within −1/N ± 2/√N (De Voir 2005). None if there is none in half the signal.
    """
    centred, n = samples - samples.mean(), len(samples)
    covariance = signal.fftconvolve(centred, centred[::-1])[n - 1 :][: n // 2]
    if len(covariance) < _OUT_OF_LAGS or covariance[0] <= 0:
        return None
    quiet = np.abs(covariance / covariance[0] + 1 / n) <= 2 / np.sqrt(n)
    lags = np.flatnonzero(np.convolve(quiet, np.ones(_OUT_OF_LAGS), "valid") >= _QUIET_LAGS)
    return int(lags[0]) if len(lags) else None
