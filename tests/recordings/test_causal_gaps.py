"""What comes later never decides which samples are gaps."""

import numpy as np
import pytest

from egmbench.recordings.quality import FLAT_S, assess, with_gaps
from support_recordings import pulses

RATE_HZ = 250


def gaps(signal_mv):
    return np.isnan(with_gaps(signal_mv.copy(), RATE_HZ))


def beating(duration_s, noise_mv, interval_s=0.9):
    beats_s = np.arange(0.3, duration_s, interval_s)
    return pulses(beats_s, duration_s, 1, 0.01, noise_mv, RATE_HZ).round(3)


@pytest.mark.parametrize("seed", range(20))
def test_neither_a_cut_nor_a_later_sample_changes_an_earlier_gap(seed):
    generator = np.random.default_rng(seed)
    parts = [beating(10, generator.choice([0, 0.01]), generator.uniform(0.3, 2.5)) for _ in "abc"]
    signal_mv = np.concatenate(parts)
    for start in generator.integers(len(signal_mv), size=8):
        level = generator.choice([0, 0.5, 2, -2, 3, np.nan])
        signal_mv[start : start + generator.choice([30, 60, 100, 200, 600])] = level
    whole = gaps(signal_mv)
    assert 0 < whole.mean() < 1
    for cut in generator.integers(RATE_HZ, len(signal_mv), size=20):
        changed_mv, settled = signal_mv.copy(), cut - round(FLAT_S * RATE_HZ)
        changed_mv[cut] = generator.choice([-50, 50])
        for other in (gaps(signal_mv[:cut]), gaps(changed_mv)):
            assert (other[:settled] == whole[:settled]).all()


def test_a_late_spike_does_not_undo_an_early_saturation():
    signal_mv = beating(20, 0.01)
    signal_mv[1000:1075], signal_mv[4500] = 2, 9
    assert assess(signal_mv, RATE_HZ).saturated == [(1000, 1075)]


def test_a_signal_without_noise_may_rest_but_not_for_ever():
    signal_mv = beating(20, 0, interval_s=1.8)
    assert not gaps(signal_mv).any()
    signal_mv[2500:] = 0
    last_beat_ends = np.flatnonzero(signal_mv)[-1] + 1
    assert assess(signal_mv, RATE_HZ).flat == [(last_beat_ends + 375, 5000)]


def test_frequent_dropouts_do_not_pass_for_the_rests_of_a_signal_without_noise():
    signal_mv = beating(20, 0.01) + 0.0005
    dropouts = [(start, start + 200) for start in range(500, 4500, 500)]
    for start, stop in dropouts:
        signal_mv[start:stop] = 0
    assert assess(signal_mv, RATE_HZ).flat == dropouts
