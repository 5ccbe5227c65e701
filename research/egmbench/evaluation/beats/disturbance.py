"""Test beats under noise, drift and jitter. The fitting beats stay clean."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from egmbench.evaluation.split_record import Beats, PreparedRecord
from egmbench.sensing.frontend import Frontend
from egmbench.sensing.robustness import Robustness
from egmbench.sensing.sensed_beats import SensedBeats, sensed_beats

Some = TypeVar("Some", bound=SensedBeats)


def disturbed_beats(
    beats: Beats,
    record: PreparedRecord,
    frontend: Frontend,
    margin: int,
    robustness: Robustness,
    seed: int,
) -> Beats:
    frontend = record.aligned(frontend)
    recording = robustness.disturbed(record.recording, beats.test.times_s, seed)

    def cut_again(some: Some, seed_name: str) -> Some:
        errors_s = robustness.alignment_errors_s(recording.name + seed_name, len(some), seed)
        windows = frontend.windows(recording, some.times_s, margin, errors_s)
        again = sensed_beats(recording, record.events.heartbeats_s, some.times_s, windows)
        return replace(some, **vars(again))

    test, others, sensed = cut_again(beats.test, ""), cut_again(beats.others, " bystanders"), None
    if beats.sensed is not None:
        sensed = cut_again(beats.sensed, " heard")
        # Every method meets the test beats with the same jitter.
        sensed.windows[np.searchsorted(sensed.times_s, test.times_s)] = test.windows
    return replace(beats, test=test, others=others, sensed=sensed)
