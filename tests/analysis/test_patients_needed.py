import numpy as np
import pandas as pd
import pytest

from egmbench.analysis import pairs
from egmbench.evaluation.tasks import BEATS


def row(differences):
    return pairs.tested_pairs({("a", "b"): np.array(differences)}, 3, BEATS.primary).iloc[0]


@pytest.mark.parametrize("differences", [[0.0] * 7, [0.002, -0.001] * 3 + [0.001]])
def test_an_undecided_pair_does_not_need_the_patients_that_it_has(differences):
    assert not row(differences).higher
    assert pd.isna(row(differences).patients_needed)


def test_tied_patients_add_to_the_need():
    """Three pairs take 7 patients who differ, and 2 in 7 do."""
    assert row([0.004, 0.003, 0, 0, 0, 0, 0]).patients_needed == 25


def test_a_wide_spread_decides_the_need():
    assert row([0.1, -0.1] * 3 + [0.05]).patients_needed > 200
