"""The clusterings that the paper sets against its own. Each makes one cluster for each depot."""

import warnings

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import silhouette_score

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.solver.three_stage.zones import Territory, Zoning, hybrid_zoning, nearest_zoning

OURS, ON_COORDINATES = "DBSCAN", "k-means, coordinates"
CLUSTERINGS = (OURS, ON_COORDINATES, "k-means, MDS", "PAM", "Sweep")


def zoning_named(name: str, seed: int) -> Zoning:
    zonings: tuple[Zoning, ...] = (
        hybrid_zoning,
        lambda territory, _: _k_means(territory, territory.positions, seed),
        lambda territory, _: _k_means(territory, classical_mds(_symmetric(territory)), seed),
        lambda territory, _: _to_depots(territory, pam(_symmetric(territory), min(territory.reach.shape))),
        nearest_zoning,  # the sweep's sorting by angle is lost on the ants that follow
    )
    return zonings[CLUSTERINGS.index(name)]


def silhouette(territory: Territory, depot_of: Ints) -> float | None:
    """How well the zones are apart by road. It is undefined for one cluster, or for one customer in each."""
    if not 1 < len(np.unique(depot_of)) < len(depot_of):
        return None
    return float(silhouette_score(_symmetric(territory), depot_of, metric="precomputed"))


def classical_mds(distance: Floats) -> Floats:
    """Points in a plane whose distances come closest to these."""
    squared = distance**2
    gram = -(squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()) / 2
    values, vectors = eigh(gram, subset_by_index=(max(0, len(gram) - 2), len(gram) - 1))
    return vectors * np.sqrt(np.maximum(values, 0))


def pam(distance: Floats, clusters: int) -> Ints:
    """Partitioning around medoids (Kaufman and Rousseeuw): a greedy start, then the best swap while one gains."""

    def best_addition(medoids: list[int]) -> tuple[float, list[int]]:
        costs = np.minimum(distance, distance[medoids].min(axis=0, initial=np.inf)).sum(axis=1)
        return float(costs.min()), [*medoids, int(costs.argmin())]

    cost, medoids = np.inf, list[int]()
    for _ in range(clusters):
        cost, medoids = best_addition(medoids)
    while True:
        swapped = min(best_addition(medoids[:out] + medoids[out + 1 :]) for out in range(clusters))
        if swapped[0] >= cost:
            return distance[medoids].argmin(axis=0)
        cost, medoids = swapped


def _symmetric(territory: Territory) -> Floats:
    return (territory.distance + territory.distance.T).astype(float) / 2


def _k_means(territory: Territory, points: Floats | None, seed: int) -> Ints:
    means = KMeans(min(territory.reach.shape), init="random", n_init=10, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # fewer places than depots leave a cluster empty
        return _to_depots(territory, means.fit_predict(points))


def _to_depots(territory: Territory, labels: Ints) -> Ints:
    """The pairing of clusters and depots with the least travel in all."""
    travel = (labels == np.arange(labels.max() + 1)[:, None]) @ territory.reach
    return linear_sum_assignment(travel)[1][labels]
