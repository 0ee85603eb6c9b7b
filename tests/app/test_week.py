import numpy as np

from benchmarks.week import TOLD, simulate
from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.units import HOUR, MINUTE


def test_a_week_misses_fewer_deadlines_where_the_planner_knows_their_hours():
    far = np.array([False] * 10 + [True] * 3)  # the depot, nine customers in town and three in the village
    travel = np.where(far[:, None] != far, HOUR, 5 * MINUTE).astype(np.int32)
    np.fill_diagonal(travel, 0)
    customers = tuple(Customer(str(number), 50 * MINUTE) for number in range(12))
    pool = Problem((Depot("D"),), (Team("T1", 0), Team("T2", 0)), customers, travel)
    plain, by_day, by_hour = (simulate(pool, 18, 1, told)[0] for told in TOLD.values())
    assert by_hour < min(by_day, plain)
