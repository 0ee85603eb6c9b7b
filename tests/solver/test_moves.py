import numpy as np
import pytest

from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.insertion import repair, repair_order
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.routes import new_routes, tours_of
from mdvrp_xl.solver.core.two_opt import new_scratch, two_opt_all
from mdvrp_xl.solver.three_stage.boundary import boundary_jobs, relocate_boundary
from mdvrp_xl.solver.three_stage.repair import repair_across_depots
from tests.problems import CLOSED, along_a_road, at, job, problem

TWO_DEPOTS = {"teams": [{"depot": 0}, {"depot": 1}], "depots": 2}


def after(move, day, tours):
    instance = pack(day).instance
    routes = new_routes(instance, tours)
    move(instance, routes)
    return tours_of(routes)


def two_opt(instance, routes):
    two_opt_all(instance, routes, False, new_scratch(routes))


def or_opt(instance, routes):
    two_opt_all(instance, routes, True, new_scratch(routes))


def relocate(instance, routes):
    relocate_boundary(instance, routes, PaperParameters(), np.random.default_rng(1), Budget())


def cross_repair(instance, routes):
    repair_across_depots(instance, routes, Budget())


def one_way_ring(*order):
    travel = np.full((len(order), len(order)), 20)
    travel[order, np.roll(order, -1)] = 1
    return travel


def test_two_opt_turns_a_route_the_cheap_way_round():
    assert after(two_opt, problem([job(0)] * 3, one_way_ring(0, 3, 2, 1)), [[1, 2, 3]]) == [[3, 2, 1]]


def test_two_opt_counts_the_reversed_legs():
    # The ends gain 18 by the reversal, and the middle leg loses 19.
    assert after(two_opt, problem([job(0)] * 2, [[0, 10, 1], [1, 0, 1], [10, 20, 0]]), [[1, 2]]) == [[1, 2]]


def test_two_opt_keeps_windows():
    day = problem([job(30, latest=at(8, 30)), job(30), job(30)], one_way_ring(0, 3, 2, 1))
    assert after(two_opt, day, [[1, 2, 3]])[0][0] == 1


def test_or_opt_moves_a_segment_without_turning_it():
    travel = one_way_ring(0, 3, 4, 1, 2)
    travel[[2, 4], [1, 3]] = 99
    assert after(two_opt, problem([job(0)] * 4, travel), [[1, 2, 3, 4]]) == [[1, 2, 3, 4]]
    assert after(or_opt, problem([job(0)] * 4, travel), [[1, 2, 3, 4]]) == [[3, 4, 1, 2]]


def test_repair_takes_the_cheapest_place():
    day = problem([job(0)] * 3, one_way_ring(0, 1, 3, 2))
    assert after(lambda instance, routes: repair(instance, routes, repair_order(instance)), day, [[1, 2]]) == [
        [1, 3, 2]
    ]


@pytest.mark.parametrize(("position", "is_boundary"), [(44, False), (45, True), (48, False), (53, True), (80, True)])
def test_a_boundary_customer_is_within_the_ratio_and_beyond_the_gap(position, is_boundary):
    day = pack(problem([job(0)], along_a_road(0, 100, position), **TWO_DEPOTS)).instance
    assert len(boundary_jobs(day, new_routes(day, [[2], []]), PaperParameters())) == is_boundary


def test_a_boundary_customer_joins_the_other_depots_route_if_that_saves_time():
    day = problem([job(0), job(0), job(0, team=1, locked=True)], along_a_road(0, 100, 10, 46, 47), **TWO_DEPOTS)
    assert list(map(sorted, after(relocate, day, [[2, 3], [4]]))) == [[2], [3, 4]]


def test_a_customer_stays_if_the_route_has_no_road_without_it():
    travel = along_a_road(0, 100, 10, 46, 47).astype(float)
    travel[2, 0] = CLOSED
    day = problem([job(0), job(0), job(0, team=1, locked=True)], travel, **TWO_DEPOTS)
    assert after(relocate, day, [[2, 3], [4]]) == [[2, 3], [4]]


def test_cross_repair_uses_another_depot():
    day = problem([job(400), job(200)], along_a_road(0, 100, 0, 0), **TWO_DEPOTS)
    assert after(cross_repair, day, [[2], []]) == [[2], [3]]


def test_a_priority_pushes_out_as_few_as_it_must():
    day = problem([job(100)] * 4 + [job(450), job(400, priority=True)], **TWO_DEPOTS)
    assert list(map(sorted, after(cross_repair, day, [[2, 3, 4, 5], [6]]))) == [[2, 3, 4, 5], [7]]
