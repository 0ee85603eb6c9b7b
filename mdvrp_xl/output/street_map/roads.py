"""Finds the roads that a van takes from stop to stop."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.output.street_map.streets import Extent, Streets

_FARTHEST_KM = 2  # from a stop to its road
_SLOW_KMH, _SLACK_HOURS = 30, 0.03  # Most legs are quicker than this, which keeps the search near them.


class Trace(NamedTuple):
    """A part of a route."""

    positions: NDArray
    on_roads: bool  # or else a straight line: up to a door, or where the map has no road


def trace_routes(streets: Streets, extent: Extent, routes: Sequence[Sequence[LatLon]]) -> list[list[Trace]]:
    """Traces each route along the quickest roads within `extent`."""
    network = _RoadNetwork(streets, extent, sorted({stop for route in routes for stop in route}))
    return [[trace for leg in pairwise(route) for trace in network.leg(*leg)] for route in routes]


class _RoadNetwork:
    """The roads as a graph.

    Its vertices are only the junctions and the points nearest to the stops, which keeps a search quick.
    """

    def __init__(self, streets: Streets, extent: Extent, stops: Sequence[LatLon]) -> None:
        lines = np.flatnonzero((streets.speeds > 0) & extent.meets(streets.boxes))
        points, owners = streets.points_of(lines)
        self._positions, nodes = streets.points[points].astype(float), streets.nodes[points]
        self._km = self._positions * extent.km_per_degree
        self._nearest: dict[LatLon, int] = {}
        usable = np.flatnonzero(streets.connected[points])
        if not (len(usable) and stops):
            return
        tree = cKDTree(self._km[usable], balanced_tree=False, compact_nodes=False)
        gaps, found = tree.query(np.array(stops) * extent.km_per_degree)
        self._nearest = {s: usable[n] for s, n, gap in zip(stops, found, gaps, strict=True) if gap <= _FARTHEST_KM}

        is_vertex = np.bincount(nodes)[nodes] > 1
        is_vertex |= (np.diff(owners, prepend=-1) != 0) | (np.diff(owners, append=-1) != 0)
        is_vertex[usable[found]] = True
        cuts = np.flatnonzero(is_vertex)
        self._vertices = np.full(len(nodes), -1)
        self._vertices[cuts] = np.unique(nodes[cuts], return_inverse=True)[1]
        self._link(cuts, lines[owners], streets)

    def _link(self, cuts: NDArray, lines: NDArray, streets: Streets) -> None:
        same_road = lines[cuts[:-1]] == lines[cuts[1:]]
        first, last = cuts[:-1][same_road], cuts[1:][same_road]
        two_way = ~streets.one_way[lines[first]]
        first, last = np.r_[first, last[two_way]], np.r_[last, first[two_way]]
        along = np.r_[0, np.hypot(*np.diff(self._km, axis=0).T).cumsum()]
        hours = np.abs(along[last] - along[first]) / streets.speeds[lines[first]] + 1e-9
        self._size = size = self._vertices.max() + 1
        # Of two roads between the same junctions only the quicker is kept: a sparse matrix would add them up.
        order = np.argsort(hours, kind="stable")
        keys = self._vertices[first].astype(np.int64) * size + self._vertices[last]
        self._keys, quickest = np.unique(keys[order], return_index=True)
        kept = order[quickest]
        self._ends = np.c_[first[kept], last[kept]]
        sources, targets = self._vertices[self._ends].astype(np.int32).T
        self._graph = csr_matrix((hours[kept], (sources, targets)), shape=(size, size))

    def leg(self, start: LatLon, end: LatLon) -> list[Trace]:
        if start == end:
            return []
        known = start in self._nearest and end in self._nearest
        if not known or (road := self._road(self._nearest[start], self._nearest[end])) is None:
            return [Trace(np.array([start, end]), False)]
        return [Trace(np.array([start, road[0]]), False), Trace(road, True), Trace(np.array([road[-1], end]), False)]

    def _road(self, start: int, end: int) -> NDArray | None:
        source, target = self._vertices[[start, end]]
        likely = np.hypot(*(self._km[end] - self._km[start])) / _SLOW_KMH + _SLACK_HOURS
        for limit in (likely, 4 * likely, np.inf):
            hours, before = dijkstra(self._graph, indices=source, limit=limit, return_predecessors=True)
            if np.isfinite(hours[target]):
                break
        else:
            return None
        backwards = [target]
        while backwards[-1] != source:
            backwards.append(before[backwards[-1]])
        path = np.array(backwards[::-1], np.int64)
        points = [start]
        for first, last in self._ends[np.searchsorted(self._keys, path[:-1] * self._size + path[1:])].tolist():
            points += range(first + 1, last + 1) if first < last else range(first - 1, last - 1, -1)
        return self._positions[points]
