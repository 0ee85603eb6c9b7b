"""Stage 1: gives each customer to a depot (Algorithm 1 of the paper).

Customers are the open jobs, and depots are those with a team at work. `reach` is always [customer, depot].
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.model.units import DAY, MINUTE, NO_ROAD
from mdvrp_xl.solver.core.packing import PackedProblem
from mdvrp_xl.solver.core.timing.limits import shift_lengths

FAR = 1e6  # the distance where no road is open
_NOISE = -1
_RADIUS_PERCENTILE = 90
_LATITUDE, _LONGITUDE = 0, 1
_FREE = -1

Distances = NDArray[np.float32]


@dataclass(frozen=True)
class Territory:
    """The figures of a day by which its customers are given to depots."""

    distance: Distances  # [from, to]: km by road, or minutes where km are not all known
    reach: Floats  # [customer, depot]: seconds, the mean of there and back
    workload: Floats  # seconds that a customer is expected to add to a route
    teams: Ints  # by depot
    hours: Floats  # by depot: its teams' shifts together, in seconds
    eligible: Mask  # [customer, depot]: some team there may take the job
    positions: Floats | None  # latitude and longitude of the customers, if all have them
    depot_positions: Floats | None

    @property
    def fair_share(self) -> Floats:
        """The expected number of customers of each depot."""
        return self.teams / self.teams.sum() * len(self.reach)


def territory_of(packed: PackedProblem) -> Territory:
    instance, problem = packed.instance, packed.problem
    first, depots = instance.first_job, np.unique(instance.teams.depot)
    nodes, travel = packed.nodes[first:], instance.travel[first:, first:]
    closed = travel >= NO_ROAD
    distance = travel.astype(np.float32) / np.float32(MINUTE)
    if problem.km is not None and (np.isfinite(km := problem.km[np.ix_(nodes, nodes)]) | closed).all():
        distance = km.astype(np.float32)
    distance[closed] = FAR
    np.fill_diagonal(distance, 0)
    reach = (instance.travel[first:, depots] + instance.travel_into[first:, depots].astype(float)) / 2
    based = instance.teams.depot[:, None] == depots
    return Territory(
        distance,
        reach,
        instance.jobs.service[first:] + _travel_share(travel, reach, len(instance.teams.depot)),
        based.sum(axis=0),
        np.maximum(shift_lengths(instance), 1).astype(float) @ based,
        instance.jobs.allowed[first:].astype(np.float32) @ based.astype(np.float32) > 0,
        _positions([problem.customers[node - len(problem.depots)].position for node in nodes]),
        _positions([problem.depots[depot].position for depot in depots]),
    )


def _travel_share(travel: NDArray[np.int32], reach: Floats, teams: int) -> Floats:
    """The hop to a near neighbour, and a part of a route's trip out and back."""
    neighbour = min(2, len(travel) - 1)
    hop = np.partition(travel, neighbour, axis=1)[:, neighbour]
    return np.minimum(hop + 2 * reach.min(axis=1) * min(1.0, teams / len(travel)), DAY)


def _positions(positions: list[LatLon | None]) -> Floats | None:
    return None if None in positions else np.array(positions, float)


Zoning = Callable[[Territory, PaperParameters], Ints]


def hybrid_zoning(territory: Territory, parameters: PaperParameters) -> Ints:
    """Gives each customer a depot as the paper does: small clusters, merged into zones, then evened out."""
    labels, medoids = micro_clusters(territory.distance, parameters)
    depot_of = merge(territory, labels, medoids)[labels]
    return rebalance(depot_of, territory.reach, territory.fair_share, parameters)


def nearest_zoning(territory: Territory, parameters: PaperParameters) -> Ints:
    """Gives each customer the nearest depot, for when there is no time for more."""
    return territory.reach.argmin(axis=1)


def assign_depots(territory: Territory, parameters: PaperParameters, zoning: Zoning) -> Ints:
    """The zoning's choice, or the nearest depot that may take the customer where that one may not."""
    nearest_eligible = np.where(territory.eligible, territory.reach, np.inf).argmin(axis=1)
    if (territory.eligible.sum(axis=1) <= 1).all():
        return nearest_eligible
    depot_of = zoning(territory, parameters)
    return np.where(territory.eligible[np.arange(len(depot_of)), depot_of], depot_of, nearest_eligible)


def derived_radius(symmetric: Distances) -> float:
    """The distance within which nine customers in ten have a neighbour at another place."""
    nearest = np.where(symmetric > 0, symmetric, FAR).min(axis=1)
    nearest = nearest[nearest < FAR / 2]
    return float(np.percentile(nearest, _RADIUS_PERCENTILE)) if len(nearest) else 1.0


def medoid(distance: Distances, members: Ints) -> int:
    """Finds the member from which the others are nearest in all (equation 13)."""
    return int(members[distance[np.ix_(members, members)].sum(axis=1).argmin()])


def _components(linked: Mask) -> tuple[int, Ints]:
    """Splits a graph into its connected parts. SciPy would take far longer to import.

    It returns how many there are, and each node's part. Parts are numbered in the order of their first nodes.
    """
    count, labels = 0, np.full(len(linked), _NOISE)
    for node in range(len(linked)):
        if labels[node] == _NOISE:
            reached = np.array([node])
            while len(reached):
                labels[reached] = count
                reached = np.flatnonzero(linked[reached].any(axis=0) & (labels == _NOISE))
            count += 1
    return count, labels


def dbscan(symmetric: Distances, radius: float, min_size: int) -> Ints:
    """Clusters by density, as scikit-learn's DBSCAN does, which would take a third of a short run to import."""
    near = symmetric <= radius
    np.fill_diagonal(near, True)
    core = np.flatnonzero(near.sum(axis=1) >= min_size)
    count, of_core = _components(near[np.ix_(core, core)])
    first = np.where(near[:, core], of_core, count).min(axis=1, initial=count)
    return np.where(first < count, first, _NOISE).astype(np.int64)


def micro_clusters(distance: Distances, parameters: PaperParameters) -> tuple[Ints, Ints]:
    """Groups close customers by DBSCAN, with a vote for the noise (lines 1 to 3).

    It returns each customer's cluster, and each cluster's medoid. If all are noise, each is a cluster of its own.
    """
    symmetric = (distance + distance.T) / 2
    radius = (parameters.cluster_radius or derived_radius(symmetric)) * parameters.cluster_radius_factor
    labels = dbscan(symmetric, radius, parameters.cluster_min_size)
    if labels.max() == _NOISE:
        return np.arange(len(labels)), np.arange(len(labels))
    medoids = np.array([medoid(distance, np.flatnonzero(labels == label)) for label in range(labels.max() + 1)])
    for customer in np.flatnonzero(labels == _NOISE):
        voters = np.argsort(distance[customer, medoids], kind="stable")[: parameters.noise_voters]
        labels[customer] = voters[0]  # each medoid votes for its own cluster, and the nearest wins the tie
    return labels, medoids


def merge(territory: Territory, labels: Ints, medoids: Ints) -> Ints:
    """Gives each cluster a depot (lines 4 to 7)."""
    workload = np.bincount(labels, territory.workload).astype(float)
    # On an overloaded day the first depots must not be the only ones to stop at their bound.
    bounds = territory.hours * max(1.0, workload.sum() / territory.hours.sum())
    depots, customers = territory.depot_positions, territory.positions
    if depots is not None and customers is not None and forms_a_cross(depots):
        return merge_by_compass(customers[medoids], depots, workload, bounds)
    between = territory.distance[np.ix_(medoids, medoids)].astype(float)
    return merge_by_distance(between, territory.reach[medoids], workload, bounds)


def forms_a_cross(depots: Floats) -> bool:
    """Tells whether there are four depots, one to each point of the compass.

    The two that are neither westmost nor eastmost must lie more north-south than east-west.
    """
    if len(depots) != 4:
        return False
    _, one, other, _ = depots[np.argsort(depots[:, _LONGITUDE], kind="stable")]
    north_south, east_west = np.abs(one - other)
    return bool(north_south > east_west * np.cos(np.radians(one[_LATITUDE])))


def merge_by_compass(medoids: Floats, depots: Floats, workload: Floats, bounds: Floats) -> Ints:
    """The west and east depots fill up from their ends; the south and north ones share the rest likewise."""
    depot_of = np.full(len(medoids), _FREE)
    west, *middle, east = np.argsort(depots[:, _LONGITUDE], kind="stable")
    south, north = sorted(middle, key=lambda depot: depots[depot, _LATITUDE])
    for axis, low, high in ((_LONGITUDE, west, east), (_LATITUDE, south, north)):
        line = deque(c for c in np.argsort(medoids[:, axis], kind="stable") if depot_of[c] == _FREE)
        room = {low: bounds[low], high: bounds[high]}
        while line and max(room.values()) > 0:
            for depot, take in ((low, line.popleft), (high, line.pop)):
                if line and room[depot] > 0:
                    cluster = take()
                    depot_of[cluster] = depot
                    room[depot] -= workload[cluster]
    depot_of[depot_of == _FREE] = north  # only clusters of no effort can be left
    return depot_of


def merge_by_distance(between: Floats, reach: Floats, workload: Floats, bounds: Floats) -> Ints:
    """Agglomerative, under each depot's bound: the cluster nearest to a depot's group joins it, again and again.

    A group starts with the cluster nearest to its depot, and its distance is the mean over its medoids.
    """
    clusters, depots = reach.shape
    depot_of, room = np.full(clusters, _FREE), bounds.copy()
    sums, members = np.zeros((clusters, depots)), np.zeros(depots)
    for _ in range(clusters):
        free = np.flatnonzero(depot_of == _FREE)
        unseeded = members == 0
        linkage = np.where(unseeded, reach[free], np.inf) if unseeded.any() else sums[free] / members
        fitting = np.where(workload[free, None] <= room, linkage, np.inf)
        if not np.isfinite(fitting).any():
            fitting = linkage if unseeded.any() else np.where(room == room.max(), linkage, np.inf)
        row, depot = np.unravel_index(fitting.argmin(), fitting.shape)
        cluster = free[row]
        depot_of[cluster] = depot
        room[depot] -= workload[cluster]
        sums[:, depot] += between[:, cluster]
        members[depot] += 1
    return depot_of


def rebalance(depot_of: Ints, reach: Floats, fair_share: Floats, parameters: PaperParameters) -> Ints:
    """Evens out the depots in three passes, if one has too many customers (lines 8 to 12)."""
    limits = fair_share * (1 + parameters.overload_tolerance)
    if (_sizes(depot_of, reach) <= limits).all():
        return depot_of
    limits = np.maximum(np.floor(limits), np.ceil(fair_share))  # whole customers, and room for all
    depot_of = by_specificity(reach, limits)
    shed_overflow(depot_of, reach, limits)
    move_closer(depot_of, reach, limits, parameters.swap_gain)
    return depot_of


def by_specificity(reach: Floats, limits: Floats) -> Ints:
    """Customers with one clearly nearest depot choose first, between their two nearest. If both are full, the first."""
    nearest, second = np.argsort(reach, axis=1, kind="stable")[:, :2].T
    customers = np.arange(len(reach))
    specificity = reach[customers, second] / np.maximum(reach[customers, nearest], 1)
    depot_of, room = nearest.copy(), limits.copy()
    for customer in np.argsort(-specificity, kind="stable"):
        if room[nearest[customer]] < 1 <= room[second[customer]]:
            depot_of[customer] = second[customer]
        room[depot_of[customer]] -= 1
    return depot_of


def shed_overflow(depot_of: Ints, reach: Floats, limits: Floats) -> None:
    """Moves customers of overfull depots to the nearest one with room, those who lose least first."""
    while ((sizes := _sizes(depot_of, reach)) > limits).any():
        excess = np.flatnonzero((sizes > limits)[depot_of])
        loss = np.where(sizes < limits, reach[excess] - reach[excess, depot_of[excess], None], np.inf)
        row, depot = np.unravel_index(loss.argmin(), loss.shape)
        depot_of[excess[row]] = depot


def move_closer(depot_of: Ints, reach: Floats, limits: Floats, gain: float) -> None:
    """A customer who is much closer to another depot goes there; if it is full, in a swap that shortens the sum."""
    for customer, times in enumerate(reach):
        own, nearest = depot_of[customer], times.argmin()
        if times[nearest] >= (1 - gain) * times[own]:
            continue
        others = np.flatnonzero(depot_of == nearest)
        if len(others) >= limits[nearest]:
            loss = reach[others, own] - reach[others, nearest]
            if loss.min() >= times[own] - times[nearest]:
                continue
            depot_of[others[loss.argmin()]] = own
        depot_of[customer] = nearest


def _sizes(depot_of: Ints, reach: Floats) -> Ints:
    return np.bincount(depot_of, minlength=reach.shape[1])
