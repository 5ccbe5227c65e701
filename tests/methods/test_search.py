import pickle
import random
import tracemalloc

import numpy as np
import pytest

import egmbench as eb
from egmbench.errors import IneligibleRecord
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.methods.search import criteria
from support_beats import two_shapes

SMALL_GA = eb.GeneticSearch(spread=55, offspring=20, generations=4, niches=6, random_state=0)


def one_peak(angles):
    return np.cos(2 * (angles - [0.7, 2.9])).sum(axis=1)


def test_the_criteria_on_a_worked_example():
    normal, abnormal = np.array([[[1.0, 3], [1, 3]]]), np.array([[[4.0, 7], [8, -3]]])
    assert criteria.mean_distance(normal, abnormal) == pytest.approx(np.sqrt(26))
    assert criteria.max_min_distance(normal, abnormal) == pytest.approx(5)
    assert criteria.j_divergence(normal, abnormal) == pytest.approx(np.log(3))
    assert np.isfinite(criteria.j_divergence(normal, np.array([[[0.0, 1]]]))).all()


@pytest.mark.parametrize("tree", [eb.WaveletPackets, eb.OctaveWavelet])
@pytest.mark.parametrize("criterion", list(criteria.BY_NAME))
@pytest.mark.parametrize("search", [eb.FixedAngles(), eb.GridSearch(12), SMALL_GA], ids=type)
def test_any_search_maximises_any_criterion_on_either_tree(search, criterion, tree):
    windows, classes = two_shapes(64, beats=2)
    features = tree(search=search, criterion=criterion).fit(windows, classes)
    learned, (normal, abnormal) = features.learned(), features.transform(windows)
    reached = criteria.BY_NAME[criterion](normal[None, None], abnormal[None, None])
    assert learned["criterion_after"] == pytest.approx(reached.item())
    assert learned["criterion_after"] >= learned["criterion_before"]
    assert learned["search_trace"][-1, 1] == learned["criterion_after"]
    assert (np.diff(learned["search_trace"], axis=0) >= 0).all()


def test_the_genetic_search_counts_its_points_and_repeats_none():
    asked = []

    def objective(angles):
        asked.extend(map(tuple, angles))
        return one_peak(angles)

    found = eb.GeneticSearch(random_state=0).maximise(objective)
    assert found.angles == pytest.approx((0.7, 2.9), abs=0.005)
    assert found.evaluations == len(asked) == len(set(asked))


def test_the_genetic_search_is_seeded_and_leaves_the_global_generator_alone():
    state = random.getstate()
    first, second = SMALL_GA.maximise(one_peak), SMALL_GA.maximise(one_peak)
    assert random.getstate() == state
    assert np.array_equal(first.trace, second.trace)
    other = pickle.loads(pickle.dumps(SMALL_GA)).set_params(random_state=1).maximise(one_peak)
    assert not np.array_equal(first.trace, other.trace)


def test_the_genetic_search_makes_no_class_that_another_process_would_lack():
    from deap import creator

    before = set(vars(creator))
    fitted = eb.OctaveWavelet(search=SMALL_GA).fit(*two_shapes(32))
    assert set(vars(creator)) == before
    assert b"deap" not in pickle.dumps(fitted)


@pytest.mark.slow
def test_the_genetic_search_nears_a_fine_grid_on_real_records(shared):
    setup = build_setup(
        compose(["dataset=mitdb", f"dataset.root={shared}/data/mitdb", "method=packets_ffnn"])
    )
    near = []
    for record in setup.dataset.record_names():
        try:
            fit = setup.beats(setup.prepare(setup.sense(setup.dataset.labelled(record)))).fit
        except IneligibleRecord:
            continue
        objective = eb.WaveletPackets().objective(fit.windows, fit.abnormal)
        grid, genetic = eb.GridSearch(180), eb.GeneticSearch(random_state=0)
        best, found = grid.maximise(objective), genetic.maximise(objective)
        assert found.evaluations < best.evaluations / 10
        near.append(found.value >= 0.99 * best.value)
    assert len(near) == 20
    assert np.mean(near) >= 0.85


def test_a_fine_grid_needs_little_memory():
    windows, classes = two_shapes(256, beats=16)
    octave = eb.OctaveWavelet(search=eb.GridSearch(180))
    eb.OctaveWavelet().fit(windows, classes)  # compiles the kernel
    tracemalloc.start()
    try:
        octave.fit(windows, classes)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
