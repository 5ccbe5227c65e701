"""How often the intervals and limits hold the truth: python benchmarks/interval_coverage.py

Each method's patients in results/reference stand for a population, and so does each pair's
differences. Cohorts are drawn from it. A record's errors are drawn as a chain of bursts.
"""

import timeit
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd

from egmbench.analysis.interval import (
    DIFFERENCE_BOUNDS,
    SCORE_BOUNDS,
    mean_interval,
    mean_intervals,
)
from egmbench.analysis.selection import chosen_on_others
from egmbench.evaluation.beats.metrics import bootstrap_lcl, burst_lcl, exact_lcl

REFERENCE = Path(__file__).parents[1] / "results/reference"
FOLDERS = ("mitdb-m0plus", "mitdb-few-shot", "mitdb-normal-only", "svdb", "svdb-normal-only")
DRAWS, RECORDS = 1000, 4000
SIZES = (8, 20, 50, 100, 200)


def populations() -> dict[str, tuple[list[np.ndarray], tuple[float, float]]]:
    means, differences = [], []
    for path in (REFERENCE / folder / "patients.csv" for folder in FOLDERS):
        scores = pd.read_csv(path).pivot_table("balanced_accuracy", "patient", "method").dropna()
        means += [scores[name].to_numpy() for name in scores]
        differences += [(scores[a] - scores[b]).to_numpy() for a, b in combinations(scores, 2)]
    # The hardest case for any interval: nearly all are perfect, and a few are at chance.
    rare = [np.where(np.arange(200) < failing, 0.5, 1.0) for failing in range(1, 41)]
    return {
        f"{len(means)} real means": (means, SCORE_BOUNDS),
        f"{len(differences)} real differences": (differences, DIFFERENCE_BOUNDS),
        "19 at 0.997, one at 0.75": ([np.array([0.997] * 19 + [0.75])], SCORE_BOUNDS),
        "0.5% to 20% at chance, the rest at 1": (rare, SCORE_BOUNDS),
    }


def coverage_and_width(population: np.ndarray, bounds: tuple[float, float], patients: int):
    cohorts = np.random.default_rng(0).choice(population, (DRAWS, patients))
    lows, highs = mean_intervals(cohorts, bounds).T
    truth = population.mean()
    return np.mean((lows <= truth) & (truth <= highs)), np.mean(highs - lows)


def bursts(error_rate: float, length: float, beats: int) -> np.ndarray:
    """A row of right and wrong beats for each record. `length` is a burst's mean."""
    luck = np.random.default_rng(0).random((beats, RECORDS))
    wrong = luck < error_rate
    for at in range(1, beats):
        begins = luck[at] < error_rate / (1 - error_rate) / length
        wrong[at] = np.where(wrong[at - 1], luck[at] > 1 / length, begins)
    return wrong.T


def record_coverage(error_rate: float, length: float, beats: int) -> np.ndarray:
    limits = [
        (bootstrap_lcl(right, beats, 0), exact_lcl(right, beats), burst_lcl(wrong))
        for wrong in bursts(error_rate, length, beats)
        for right in [beats - wrong.sum()]
    ]
    return np.mean(np.array(limits) <= 1 - error_rate, axis=0)


if __name__ == "__main__":
    print("Worst coverage and mean width, for cohorts of", *SIZES)
    for name, (each, bounds) in populations().items():
        found = (np.array([coverage_and_width(p, bounds, n) for p in each]) for n in SIZES)
        print(name, *(f"{f[:, 0].min():.3f}, {f[:, 1].mean():.3f}" for f in found), sep=" | ")

    print("\nA record's worst coverage: De Voir's, exact, for bursts")
    for length in (2, 5, 10, 25):
        cases = product((0.01, 0.03, 0.1, 0.3), (100, 700, 2000))
        worst = np.min([record_coverage(rate, length, beats) for rate, beats in cases], axis=0)
        print(f"bursts of {length}", *(f"{each:.3f}" for each in worst), sep=" | ")

    sweeps = np.random.default_rng(0).normal(0.5, 0.03, (DRAWS, 20, 100))
    held = [low <= 0.5 <= high for _, (low, high), _ in map(chosen_on_others, sweeps)]
    print(f"\nchosen_on_others holds 0.5 in {np.mean(held):.1%} of sweeps with nothing to find")
    for patients in (20, 200, 2000):
        values = np.random.default_rng(0).uniform(0.5, 1, patients)
        seconds = timeit.timeit(lambda values=values: mean_interval(values), number=200) / 200
        print(f"mean_interval of {patients} patients: {1000 * seconds:.2f} ms")
