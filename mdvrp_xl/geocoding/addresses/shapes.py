"""Plane geometry on latitudes and longitudes. A boundary is an array of edges, each a pair of points, in any order."""

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask, Points, straight_km

_EARTH_RADIUS = 6371.0


def in_space(points: Points) -> NDArray:
    """x, y and z in km, for searches by distance."""
    latitude, longitude = np.radians(points).T
    across = np.cos(latitude)
    return _EARTH_RADIUS * np.stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], -1)


def inside(edges: Points, points: Points) -> Mask:
    """Counts the edges to the east of each point, so holes and exclaves need no rings to be put together."""
    order = points[:, 0].argsort()
    first, last = np.searchsorted(points[order, 0], np.sort(edges[:, :, 0], axis=1)).T
    counts = last - first
    edge = np.repeat(np.arange(len(edges)), counts)
    point = order[np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)]
    start, step = edges[edge, 0], edges[edge, 1] - edges[edge, 0]
    crossing = start[:, 1] + (points[point, 0] - start[:, 0]) / step[:, 0] * step[:, 1]
    return np.bincount(point[crossing > points[point, 1]], minlength=len(points)) % 2 == 1


def most_central(points: Points) -> int:
    """The middle of a bent street is not on it; one of its points is."""
    return int(straight_km(points, points.mean(axis=0)).argmin())


def extent_km(points: Points) -> float:
    return float(straight_km(points.min(axis=0), points.max(axis=0)))


def clusters(points: Points, kinds: NDArray, gap_km: float) -> NDArray:
    """Numbers the groups of points of one kind that are linked by steps of about `gap_km` at most."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # One point for each small cell keeps the pairs few where houses are dense.
    space = np.column_stack([kinds * 2.0 * gap_km, in_space(points)])
    cells = np.floor(space / (gap_km / 5)).astype(np.int32)
    _, firsts, cell = np.unique(cells.view("V16").ravel(), return_index=True, return_inverse=True)
    pairs = KDTree(space[firsts]).query_pairs(gap_km, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(firsts),) * 2)
    return connected_components(links, directed=False)[1][cell]
