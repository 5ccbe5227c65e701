import numpy as np
import pytest

from egmbench import BinArea, CorrelationWaveform
from egmbench.evaluation.beats.probes import independence_lag
from egmbench.evaluation.results import RecordResult, ScoredBeats
from egmbench.reports.papers import morris, packets, throne_counts


@pytest.mark.parametrize(
    ("arm", "part"), [("cwa", CorrelationWaveform(squared=True)), ("bam", BinArea())]
)
def test_the_code_that_is_counted_gives_the_methods_score(arm, part):
    template, beat = beats = np.random.default_rng(0).normal(size=(2, 45))
    expected = part.fit_transform(beats, [0, 1])[1, 0]
    assert throne_counts.EQUATIONS[arm](list(beat), template) == pytest.approx(expected)


def test_an_episodes_statistics():
    assert morris.statistics(np.array([0.5, 0.7, 0.9])) == pytest.approx([0.4, 0.2, 0.08, 0.16])
    assert np.isfinite(morris.statistics(np.array([0.0, 1.0]))).all()


def test_segments_are_classified_discarded_or_wrong():
    calls = [0] * 10 + [0, 0, 1, 1, 0, 0, 0, 0, 0, 0] + [0, 1, 0, 0, 0, 0, 0, 1, 1, 1]
    abnormal, scores = np.arange(30) >= 20, np.array(calls) - 0.5
    result = RecordResult(
        record="r", patient="r", scored=ScoredBeats(np.arange(30.0), abnormal, scores, scores > 0)
    )
    found = [(s.abnormal, len(s.outputs), s.wrong) for s in packets.segments(result, 6, 7)]
    assert found == [(False, 6, False), (False, 0, False), (True, 6, True)]


def test_the_independence_lag_grows_with_the_signals_memory():
    noise = np.random.default_rng(0).normal(size=20_000)
    assert independence_lag(noise) <= 3
    assert 80 <= independence_lag(np.convolve(noise, np.ones(100), "valid")) <= 1000
    assert independence_lag(np.ones(100)) is None
