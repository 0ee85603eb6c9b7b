import numpy as np
import pytest

from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import new_rng
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.routes import NO_FIT, new_routes
from mdvrp_xl.solver.three_stage.colony import (
    AntSolution,
    global_best_deposits,
    new_ant_state,
    pheromone_bounds,
    run_ants,
    run_colony,
    update_pheromone,
    visibility,
)
from tests.problems import along_a_road, job, problem

OFF = {"priority_construction": False, "priority_selection": False, "priority_repair": False}


def test_visibility_is_saving_over_time():
    instance = pack(problem([job(0)] * 3, [[0, 10, 20, 4], [12, 0, 5, 40], [18, 0, 0, 9], [4, 9, 9, 0]])).instance
    eta = visibility(instance)
    assert eta[0, 2] == pytest.approx(1 / 20)
    assert eta[1, 2] == pytest.approx((12 + 20 - 5) / 5)
    assert eta[1, 3] == pytest.approx(0.1 / 40)
    assert eta[2, 1] == pytest.approx((18 + 10) / 0.1)


def test_pheromone_bounds():
    # upper = 1 / (0.02 * 500); 0.05 ** 0.1 = 0.74113; lower = 0.1 * 0.25887 / (4 * 0.74113)
    assert pheromone_bounds(500, 10, PaperParameters()) == pytest.approx((0.008732, 0.1), rel=1e-3)


@pytest.mark.parametrize("customers", [1, 2, 3])
def test_pheromone_bounds_of_a_tiny_depot_meet(customers):
    assert pheromone_bounds(500, customers, PaperParameters()) == pytest.approx((0.1, 0.1))


def test_the_global_best_deposits_more_often_by_the_quarter():
    shares = [np.mean([global_best_deposits(i, 120) for i in range(start, start + 30)]) for start in (0, 30, 60, 90)]
    assert shares == pytest.approx([0, 1 / 3, 2 / 3, 1])


def test_pheromone_evaporates_and_the_driven_arcs_gain():
    pheromone = np.ones((3, 3))
    update_pheromone(
        pheromone, pack(problem([job(0)] * 2)).instance, AntSolution((0, 200 * 60), [[2, 1]]), PaperParameters()
    )
    assert pheromone == pytest.approx(0.98 + 0.5 * np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]]))


def first_choices(priorities, choice_weight):
    instance = pack(problem([job(300, priority=priority) for priority in priorities])).instance
    routes = new_routes(instance)
    state = new_ant_state(instance, routes, PaperParameters(), new_rng(1), blind=False)
    state.choice_weight[:] = choice_weight
    chosen = []
    for _ in range(2000):
        run_ants(instance, state, 1, (NO_FIT, NO_FIT), routes)
        chosen.append(routes.path[0, 1])
    return np.bincount(chosen, minlength=4)[1:] / 2000


def test_an_ant_chooses_in_proportion_to_the_choice_weight():
    assert first_choices([False] * 3, [0, 1, 3, 6]) == pytest.approx([0.1, 0.3, 0.6], abs=0.03)


def test_an_ant_sees_only_priority_customers_while_one_fits():
    assert first_choices([True, True, False], [0, 1, 3, 6]) == pytest.approx([0.25, 0.75, 0], abs=0.03)


@pytest.mark.parametrize("mechanism", [None, *OFF])
def test_each_priority_mechanism_works_alone(mechanism, monkeypatch):
    instance = pack(problem([job(400, priority=True), job(200), job(200)], 10)).instance
    switches = OFF | ({mechanism: True} if mechanism else {})
    if mechanism == "priority_repair":  # Repair places only what the ants leave, so look at it before any ant.
        monkeypatch.setattr("mdvrp_xl.solver.three_stage.colony._ALWAYS_AN_ANT", 0)
        tours = run_colony(instance, PaperParameters(**switches), new_rng(1), Budget(deadline=0))
    else:
        tours = run_colony(instance, PaperParameters(**switches), new_rng(1), Budget())
    assert sorted(tours[0]) == ([1] if mechanism else [2, 3])


def test_blind_ranking_prefers_less_time_to_more_customers():
    instance = pack(problem([job(400), job(220), job(220)], 10)).instance
    assert run_colony(instance, PaperParameters(**OFF), new_rng(1), Budget(), blind=True) == [[1]]


def test_the_colony_gives_each_side_of_the_depot_its_own_team():
    instance = pack(problem([job(100)] * 6, along_a_road(0, -50, 50, -60, 60, -70, 70), teams=[{}, {}])).instance
    tours = run_colony(instance, PaperParameters(), new_rng(1), Budget())
    assert sorted(map(sorted, tours)) == [[1, 3, 5], [2, 4, 6]]
