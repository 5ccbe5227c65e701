"""Reading a fitted scikit-learn model, through its documented attributes alone."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn import ensemble, neural_network, svm, tree
from sklearn.base import is_classifier

from egmbench.arrays import Floats, Ints
from egmbench.methods.c.code import NotExportable
from egmbench.methods.c.layers import Layer
from egmbench.methods.converted.histogram_trees import histogram_trees
from egmbench.methods.converted.models import (
    KernelMachine,
    Model,
    Network,
    Trees,
    WeightedSum,
    repeats,
)
from egmbench.methods.estimators import is_novelty_detector, scores_of

# From a converted model's score to that of the model that it came from. It never falls.
Link = Callable[[Floats], Floats]

_TREES = (tree.DecisionTreeClassifier, tree.DecisionTreeRegressor)
_FORESTS = (
    *(ensemble.RandomForestClassifier, ensemble.RandomForestRegressor),
    *(ensemble.ExtraTreesClassifier, ensemble.ExtraTreesRegressor),
)
_BOOSTED = (ensemble.GradientBoostingClassifier, ensemble.GradientBoostingRegressor)
_HISTOGRAM = (ensemble.HistGradientBoostingClassifier, ensemble.HistGradientBoostingRegressor)
_MACHINES = (svm.SVC, svm.NuSVC, svm.SVR, svm.NuSVR, svm.OneClassSVM)
_HIGHEST_DEGREE = 3
_ADVICE = (
    "These can be: linear models, SVC, OneClassSVM, decision trees, random forests, extra trees, "
    "gradient boosting, AdaBoost, IsolationForest and MLPClassifier."
)


def model_of(estimator: Any, features: Floats) -> tuple[Model, Link | None]:
    """`features` are those that it was fitted on. Raises NotExportable, with its name."""
    name, (model, link) = type(estimator).__name__, _read(estimator, features)
    if model is None:
        raise NotExportable(f"{name} cannot be converted to C. {_ADVICE}")
    if isinstance(estimator, _HISTOGRAM) and isinstance(model, Trees):
        features = _off_the_cuts(features, model)
    expected, found = scores_of(estimator, features), model.decide(features)
    # An intercept, a prior and a regressor's 0.5 are all one constant.
    if link is None and abs(constant := float(np.median(expected - found))) > 1e-12:
        model, found = model.with_scores_raised(constant), found + constant
    if not repeats(link(found) if link else found, expected, tolerance=1e-6):
        raise NotExportable(
            f"{name} cannot be converted to C, because its scores do not follow from its fitted "
            f"weights or trees in the usual way. {_ADVICE}"
        )
    return model, link


def _off_the_cuts(features: Floats, trees: Trees) -> Floats:
    """With each value that lies on a cut moved just under it.

    Histogram boosting may cut at a fitting beat's very value. After a step such as PCA, that value
    comes out a rounding error higher or lower each time, so its side says nothing of the trees.
    """
    moved = np.array(features, dtype=np.float64)
    for column in trees.columns_used():
        values = moved[:, column].astype(np.float32)
        on_a_cut = np.isin(values, trees.cuts[(trees.columns == column) & (trees.skips > 0)])
        moved[on_a_cut, column] = np.nextafter(values[on_a_cut], np.float32(-np.inf))
    return moved


def _read(estimator: Any, features: Floats) -> tuple[Model | None, Link | None]:
    sign = -1 if is_novelty_detector(estimator) else 1
    coefficients = getattr(estimator, "coef_", None)
    if isinstance(coefficients, np.ndarray) and coefficients.size == features.shape[1]:
        return WeightedSum().having(sign * coefficients.ravel(), 0.0, features), None
    if isinstance(estimator, _MACHINES):
        return _machine(estimator, sign * estimator.dual_coef_[0], features), None
    if isinstance(estimator, neural_network.MLPClassifier | neural_network.MLPRegressor):
        link = _probability_above_half if is_classifier(estimator) else None
        return _perceptron(estimator, features), link
    if isinstance(estimator, ensemble.IsolationForest):
        return _isolating(estimator, features), partial(_anomaly, offset=estimator.offset_)
    return _ensemble(estimator, features), None


def _machine(machine: Any, weights: Floats, features: Floats) -> Model:
    count, vectors = features.shape[1], machine.support_vectors_
    named = {"scale": 1 / (count * features.var() or 1), "auto": 1 / count}
    gamma = named.get(machine.gamma, machine.gamma)
    if machine.kernel == "rbf":
        gains = np.full(count, np.sqrt(2 * gamma))
        return KernelMachine().having(gains, gains * vectors, weights, 0.0)
    products = partial(Layer, gamma * vectors, np.full(len(vectors), float(machine.coef0)))
    total = partial(Layer, weights[None], np.zeros(1), activation="identity")
    if machine.kernel == "sigmoid":
        return Network().having([products(activation="tanh"), total()], features)
    if machine.kernel == "poly" and 1 <= machine.degree <= _HIGHEST_DEGREE:
        layers = [products(activation="identity"), total(power=machine.degree)]
        return Network().having(layers, features)
    raise NotExportable(
        f"The kernel of this {type(machine).__name__} cannot be converted to C. Use linear, rbf, "
        f"sigmoid, or poly with a degree of at most {_HIGHEST_DEGREE}."
    )


def _perceptron(perceptron: Any, features: Floats) -> Network:
    activations = [perceptron.activation] * (len(perceptron.coefs_) - 1) + ["identity"]
    fitted = zip(perceptron.coefs_, perceptron.intercepts_, activations, strict=True)
    layers = [Layer(weights.T, biases, activation=each) for weights, biases, each in fitted]
    return Network().having(layers, features)


def _ensemble(estimator: Any, features: Floats) -> Trees | None:
    if isinstance(estimator, _TREES + _FORESTS):
        trees = [each.tree_ for each in getattr(estimator, "estimators_", [estimator])]
        votes = [each.value[:, 0, -1] for each in trees]
        return _joined(trees, votes, 1 / len(trees), features, bias=-0.5)
    if isinstance(estimator, _BOOSTED):
        trees = [each.tree_ for each in estimator.estimators_[:, 0]]
        votes = [estimator.learning_rate * each.value[:, 0, 0] for each in trees]
        return _joined(trees, votes, 1.0, features)
    if isinstance(estimator, _HISTOGRAM):
        trees = histogram_trees(estimator)
        return _joined(trees, [each.vote for each in trees], 1.0, features)
    if isinstance(estimator, ensemble.AdaBoostClassifier) and all(
        isinstance(each, _TREES) for each in estimator.estimators_
    ):
        trees, weights = (
            [each.tree_ for each in estimator.estimators_],
            estimator.estimator_weights_,
        )
        sides = (2 * each.value[:, 0].argmax(axis=1) - 1 for each in trees)
        votes = [side * weight for side, weight in zip(sides, weights, strict=False)]
        return _joined(trees, votes, 2 / weights.sum(), features)
    return None


def _isolating(forest: Any, features: Floats) -> Trees:
    """A tree's vote is minus the length of the path that would isolate the beat."""
    trees = [each.tree_ for each in forest.estimators_]
    votes = [1 - each.compute_node_depths() - _usual_path(each.n_node_samples) for each in trees]
    weight = 1 / (len(trees) * _usual_path(np.array([forest.max_samples_]))[0] or 1)
    subsets = forest.estimators_features_ if trees[0].n_features < features.shape[1] else None
    return _joined(trees, votes, weight, features, subsets=subsets)


def _usual_path(beats: Ints) -> Floats:
    """The mean length of a failed search in a binary tree of this many beats."""
    n = beats.clip(min=2)
    return np.where(beats > 2, 2 * (np.log(n - 1) + np.euler_gamma - (n - 1) / n), beats - 1)


def _joined(
    trees: Sequence[Any],
    votes: Sequence[Floats],
    weight: float,
    features: Floats,
    bias: float = 0.0,
    subsets: Sequence[Ints] | None = None,
) -> Trees:
    columns, cuts, skips = [], [], []
    for at, (each, vote) in enumerate(zip(trees, votes, strict=True)):
        order = _depth_first(each.children_left.tolist(), each.children_right.tolist())
        place, leaf = np.argsort(order), each.children_left[order] < 0
        read = each.feature[order].clip(min=0)
        columns.append(read if subsets is None else subsets[at][read])
        cuts.append(np.where(leaf, vote[order], each.threshold[order]))
        skips.append(np.where(leaf, 0, place[each.children_right[order]] - np.arange(len(order))))
    *roots, nodes = np.cumsum([0, *map(len, cuts)])
    arrays = np.concatenate(columns), np.concatenate(cuts), np.concatenate(skips)
    joined = Trees(np.array(roots), *arrays, np.ones(nodes), np.zeros(nodes), weight, bias)
    return joined.counted_on(features)


def _depth_first(left: list[int], right: list[int]) -> list[int]:
    order, waiting = [], [0]
    while waiting:
        order.append(node := waiting.pop())
        if left[node] >= 0:
            waiting += [right[node], left[node]]
    return order


def _probability_above_half(logits: Floats) -> Floats:
    return expit(logits) - 0.5


def _anomaly(minus_path: Floats, offset: float) -> Floats:
    return np.exp2(minus_path) + offset
