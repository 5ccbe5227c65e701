"""The vote is said to be always right, or not, only where it met both rhythms."""

from dataclasses import replace

import numpy as np
import pytest

from egmbench.evaluation.results import ScoredBeats
from egmbench.reports.papers import packets
from egmbench.reports.papers.claims import FAILS, HOLDS, OPEN
from egmbench.reports.papers.trials import Trials
from support_reports import result, run


def patient(name, abnormal_beats, wrong):
    abnormal = np.arange(10 + abnormal_beats) >= 10
    scores = np.where(abnormal | wrong, 0.4, -0.4)
    scored = ScoredBeats(np.arange(len(scores), dtype=float), abnormal, scores, scores > 0)
    made = result(name, 0.9, learned={"test_rhythms": ["N"] * len(scores)})
    return replace(made, scored=scored)


@pytest.mark.parametrize(
    ("abnormal_beats", "wrong", "verdict"),
    [(3, True, OPEN), (3, False, OPEN), (10, True, FAILS), (10, False, HOLDS)],
)
def test_the_verdict(abnormal_beats, wrong, verdict):
    made = run("packets", [patient(f"p{at}", abnormal_beats, wrong and not at) for at in range(8)])
    made = replace(made, settings=made.settings | {"vote": {"needed": 6, "of": 7}})
    trials = Trials({("other", arm): [made] for arm in ("adapted", "fixed")})
    assert packets.verdicts(trials)[0].verdict == verdict
