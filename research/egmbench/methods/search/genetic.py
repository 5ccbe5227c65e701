"""A genetic search on binary strings, for a criterion with many narrow peaks."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from deap import tools
from pydantic import Field
from scipy.spatial import KDTree

from egmbench.arrays import Floats, Ints
from egmbench.methods.search.base import Found, Objective, Search
from egmbench.settings import Count, Natural

_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
_CROSSOVER_CHANCE = 0.2
_FEWEST_NICHES = 3
_GLOBAL_RANDOM = threading.Lock()


@dataclass(eq=False, repr=False)
class GeneticSearch(Search):
    """A genetic search for the wavelet's two angles.

    Strauss, Steidl and Jung 2001 name only a genetic algorithm on binary strings. In this one, each
    generation's parents are the best points of separate niches among all points seen, so none is
    lost. Mutation moves to ever finer bits, and no point is tried twice.

    Parameters
    ----------
    spread : int
        The search starts from so many evenly spread points.
    offspring : int
        The number of new points in each generation.
    generations : int
        The number of generations.
    niches : int
        The number of parents at first. It falls with each generation.
    bits : int
        Each angle is a Gray code of this length.
    random_state : int, optional
        Seeds the search.

    Examples
    --------
    >>> import egmbench
    >>> beats = np.random.default_rng(0).normal(size=(4, 64))
    >>> search = GeneticSearch(spread=89, offspring=20, random_state=0)
    >>> packets = egmbench.WaveletPackets(search=search).fit(beats, [0, 0, 1, 1])
    >>> packets.found_.value > packets.criterion_before_  # better than Daubechies' wavelet
    True
    """

    spread: Annotated[int, Field(ge=2)] = 1597
    offspring: Count = 160
    generations: Natural = 10
    niches: Count = 60
    bits: Annotated[int, Field(ge=4, le=20)] = 10
    random_state: Natural | None = None

    def explore(self, objective: Objective) -> Found:
        cells = 2**self.bits
        points, values = np.empty((0, 2), dtype=np.int64), np.empty(0)
        trace = []
        with _seeded_globally(self.random_state):
            for generation in range(self.generations + 1):
                if generation == 0:
                    fresh = self._even_start()
                else:
                    fresh = self._breed(points, values, (generation - 1) / self.generations)
                if len(fresh):
                    points = np.concatenate([points, fresh])
                    values = np.concatenate([values, objective(fresh * np.pi / cells)])
                trace.append((len(points), values.max()))
        theta_0, theta_1 = points[values.argmax()] * np.pi / cells
        return Found((float(theta_0), float(theta_1)), float(values.max()), np.array(trace))

    def _even_start(self) -> Ints:
        """A Fibonacci lattice, moved at random."""
        steps = np.arange(self.spread)
        unit = np.column_stack([steps / self.spread, steps * _GOLDEN_RATIO])
        unit = (unit + np.array([random.random(), random.random()])) % 1
        return np.unique((unit * 2**self.bits).astype(np.int64), axis=0)

    def _breed(self, points: Ints, values: Floats, progress: float) -> Ints:
        """New points. `progress` runs from 0 to 1 over the generations."""
        niches = round(self.niches * (min(_FEWEST_NICHES, self.niches) / self.niches) ** progress)
        parents = self._niche_winners(points, values, niches)
        # Flipping the lowest k bits of a Gray code stays within 2^k cells.
        spacing = 2**self.bits / np.sqrt(self.spread)
        loose_bits = int(np.clip(round(np.log2(spacing) + 0.5 - 2.5 * progress), 2, self.bits))
        seen = set(zip(*points.T.tolist(), strict=True))
        children: list[tuple[int, int]] = []
        for attempt in range(4 * self.offspring):
            child = self._mutated_child(parents, attempt % len(parents), loose_bits)
            if child not in seen:
                seen.add(child)
                children.append(child)
                if len(children) == self.offspring:
                    break
        return np.array(children, dtype=np.int64)

    def _mutated_child(self, parents: list[list[int]], at: int, loose_bits: int) -> tuple[int, int]:
        # A window of codes that starts at random lets a child step over any power of two.
        origins = [cell - random.getrandbits(loose_bits) for cell in parents[at]]
        genes = [self._genes(cell - at0) for cell, at0 in zip(parents[at], origins, strict=True)]
        if random.random() < _CROSSOVER_CHANCE:
            mate = random.choice(parents)
            for angle in range(2):
                theirs = self._genes(mate[angle] - origins[angle])
                genes[angle], _ = tools.cxOnePoint(genes[angle], theirs)
        for string in genes:
            (string[-loose_bits:],) = tools.mutFlipBit(string[-loose_bits:], indpb=0.4)
        first, second = (
            _from_gray(string) + at0 for string, at0 in zip(genes, origins, strict=True)
        )
        return first % 2**self.bits, second % 2**self.bits

    def _genes(self, cell: int) -> list[int]:
        cell %= 2**self.bits
        gray = cell ^ (cell >> 1)
        return [(gray >> bit) & 1 for bit in reversed(range(self.bits))]

    def _niche_winners(self, points: Ints, values: Floats, count: int) -> list[list[int]]:
        """The best points, passing over any that lies near a better one. The angles wrap at π."""
        tree = KDTree(points, boxsize=2**self.bits)
        radius = 0.8 * 2**self.bits / np.sqrt(self.spread)
        cleared = np.zeros(len(points), dtype=bool)
        winners = []
        for at in np.argsort(-values, kind="stable").tolist():
            if not cleared[at]:
                winners.append(points[at].tolist())
                if len(winners) == count:
                    break
                cleared[tree.query_ball_point(points[at], radius)] = True
        return winners


def _from_gray(string: list[int]) -> int:
    cell = 0
    for bit in string:
        cell = (cell << 1) | (bit ^ (cell & 1))
    return cell


@contextmanager
def _seeded_globally(seed: int | None) -> Iterator[None]:
    """DEAP draws from the global generator, so borrow it and put it back as it was."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)
