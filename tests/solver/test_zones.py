import numpy as np
import pytest
from sklearn.cluster import DBSCAN

from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.three_stage.zones import (
    assign_depots,
    by_specificity,
    dbscan,
    derived_radius,
    forms_a_cross,
    hybrid_zoning,
    medoid,
    merge_by_compass,
    merge_by_distance,
    micro_clusters,
    move_closer,
    rebalance,
    shed_overflow,
    territory_of,
)
from tests.problems import along_a_road, job, problem

NORTH, SOUTH, WEST, EAST = range(4)
CROSS = np.array([[1, 0], [-1, 0], [0, -2], [0, 2]], float)


def road(*positions):
    return along_a_road(*positions).astype(np.float32)


def test_the_radius_is_the_ninetieth_percentile_of_the_nearest_other_place():
    # Nearest other places: 1, 1, 1, 2 and 7. The 90th percentile lies 0.6 of the way from 2 to 7.
    assert derived_radius(road(0, 0, 1, 3, 10)) == pytest.approx(5)


def test_the_medoid_has_the_least_distance_out_to_its_cluster():
    distance = np.array([[0, 9, 9], [1, 0, 5], [1, 1, 0]], np.float32)
    assert medoid(distance, np.arange(3)) == 2


def test_noise_joins_the_cluster_that_wins_the_vote():
    labels, medoids = micro_clusters(road(0, 1, 2, 50, 51, 52, 30, 20), PaperParameters(cluster_radius=2))
    assert labels.tolist() == [0, 0, 0, 1, 1, 1, 1, 0]
    assert medoids.tolist() == [1, 4]


def test_the_radius_factor_multiplies_a_fixed_radius():
    parameters = PaperParameters(cluster_radius=2, cluster_radius_factor=5)
    assert micro_clusters(road(0, 1, 10, 11), parameters)[0].tolist() == [0, 0, 0, 0]


def test_when_all_are_noise_each_is_its_own_cluster():
    labels, medoids = micro_clusters(road(0, 10, 20), PaperParameters(cluster_radius=1))
    assert labels.tolist() == medoids.tolist() == [0, 1, 2]


def test_the_compass_fills_west_and_east_first_then_splits_by_latitude():
    medoids = np.array([[0, -3], [0, -1], [0, 3], [2, 0], [1, 0.1], [-1, 0.2]], float)
    effort, bounds = np.array([6, 6, 12, 5, 5, 10.0]), np.full(4, 10.0)
    assert merge_by_compass(medoids, CROSS, effort, bounds).tolist() == [WEST, WEST, EAST, NORTH, NORTH, SOUTH]


def test_the_compass_needs_four_depots_in_a_cross():
    assert forms_a_cross(CROSS)
    assert not forms_a_cross(CROSS[:3])
    assert not forms_a_cross(np.array([[0, 0], [0.1, 1], [0, 2], [0.1, 3]]))


def test_the_general_merge_stops_a_depot_at_its_bound():
    clusters, depots = np.array([0, 1, 2, 10]), np.array([0, 10])
    between, reach = road(*clusters).astype(float), np.abs(clusters[:, None] - depots).astype(float)
    assert merge_by_distance(between, reach, np.ones(4), np.array([3.0, 3.0])).tolist() == [0, 0, 0, 1]
    assert merge_by_distance(between, reach, np.ones(4), np.array([2.0, 2.0])).tolist() == [0, 0, 1, 1]


def test_the_least_specific_customer_gives_way():
    reach = np.array([[10, 12], [10, 90], [10, 50.0]])
    assert by_specificity(reach, np.array([2, 2.0])).tolist() == [1, 0, 0]


def test_overflow_sends_the_customer_who_loses_least_to_a_depot_with_room():
    reach, depot_of = np.array([[1, 2, 30], [1, 2, 10], [5, 1, 9.0]]), np.array([0, 0, 1])
    shed_overflow(depot_of, reach, np.ones(3))
    assert depot_of.tolist() == [0, 2, 1]


@pytest.mark.parametrize(("other_depot", "expected"), [(79, 1), (80, 0)])
def test_a_customer_moves_if_more_than_a_fifth_closer(other_depot, expected):
    depot_of = np.array([0])
    move_closer(depot_of, np.array([[100, other_depot]], float), np.ones(2), 0.2)
    assert depot_of.tolist() == [expected]


def test_a_full_depot_takes_a_closer_customer_in_a_swap():
    depot_of = np.array([0, 1])
    move_closer(depot_of, np.array([[100, 10], [30, 20.0]]), np.ones(2), 0.2)
    assert depot_of.tolist() == [1, 0]


@pytest.mark.parametrize(("at_second", "expected"), [(6, [4, 6]), (7, [6, 4])])
def test_rebalancing_starts_only_past_the_tolerance(at_second, expected):
    depot_of = (np.arange(10) < at_second).astype(int)
    balanced = rebalance(depot_of, np.tile([1, 9.0], (10, 1)), np.array([5, 5.0]), PaperParameters())
    assert np.bincount(balanced).tolist() == expected


@pytest.mark.parametrize("customers", [(5,), (5, 5, 5, 5), (1, 200, 400), tuple(range(0, 90, 3))])
@pytest.mark.parametrize("depots", [1, 2, 4, 9])
def test_every_shape_of_day_gets_an_assignment_within_the_tolerance(customers, depots):
    teams = [{"depot": depot} for depot in range(depots)]
    day = problem([job(30)] * len(customers), along_a_road(*range(0, 10 * depots, 10), *customers), teams, depots)
    sizes = np.bincount(assign_depots(territory_of(pack(day)), PaperParameters(), hybrid_zoning), minlength=depots)
    assert (sizes.sum(), len(sizes)) == (len(customers), depots)
    assert sizes.max() <= np.ceil(1.2 * len(customers) / depots)


def test_a_customer_goes_to_a_depot_that_has_the_skill():
    teams = [{"depot": 0}, {"depot": 1, "skills": frozenset({"fibre"})}]
    day = problem([job(30, skills=frozenset({"fibre"})), job(30)], along_a_road(0, 100, 1, 99), teams, 2)
    assert assign_depots(territory_of(pack(day)), PaperParameters(), hybrid_zoning).tolist() == [1, 1]


@pytest.mark.parametrize("min_size", [1, 2, 4, 99])
@pytest.mark.parametrize("seed", range(5))
def test_the_clusters_are_those_of_scikit_learn(seed, min_size):
    points = np.random.default_rng(seed).integers(0, 25, (60, 2))
    distance = np.abs(points[:, None] - points).sum(axis=2).astype(np.float32)
    theirs = DBSCAN(3, min_samples=min_size, metric="precomputed").fit_predict(distance)
    assert dbscan(distance, 3, min_size).tolist() == theirs.tolist()
