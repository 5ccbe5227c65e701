import numpy as np
import pytest

from egmbench.recordings.recording import Recording
from egmbench.sensing.sensed_beats import intervals_before


def test_intervals_look_back_only_and_stop_at_a_gap():
    signal = np.zeros(2000)
    signal[1000] = np.nan
    beats_s = np.array([1.0, 2.0, 2.5, 3.2, 11.5, 12.3])
    rows = intervals_before(Recording("r", "p", signal, 100), beats_s, beats_s[[1, 3, 4, 5]])

    assert rows[:, :4] == pytest.approx(
        np.array([[1, 1, 1, 1], [0.7, 0.5, 1, 1], [1.49] * 4, [0.8] * 4])
    )
