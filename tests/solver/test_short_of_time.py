"""A big day under a short time limit. The deadline is already past, so nothing here depends on the machine's speed."""

import numpy as np

from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import new_rng
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.search.decomposition import Decomposition
from mdvrp_xl.solver.three_stage import colony
from mdvrp_xl.solver.three_stage.repair import make_feasible
from tests.problems import job, problem


def scattered(customers, teams):
    points = np.random.default_rng(1).uniform(-60, 60, (customers + 1, 2))
    points[0] = 0
    jobs = [job(25, priority=number % 5 == 0) for number in range(customers)]
    return pack(problem(jobs, np.linalg.norm(points[:, None] - points, axis=2), [{}] * teams)).instance


class OverAfterTheSearch(Budget):
    def each(self, work, items):
        return Budget().each(work, items)


def test_a_colony_with_no_time_still_beats_its_greedy_plan(monkeypatch):
    def served():
        return sum(map(len, colony.run_colony(scattered(150, 10), PaperParameters(), new_rng(1), Budget(deadline=0))))

    with_ants = served()
    monkeypatch.setattr(colony, "_ALWAYS_AN_ANT", 0)
    assert with_ants > served()


def test_a_round_of_subproblems_that_ends_in_overtime_still_counts():
    instance = scattered(900, 60)
    tours = make_feasible(instance, [[] for _ in range(60)], Budget())
    search, before = Decomposition(instance, tours, seed=1, threads=1), objective(instance, tours)
    for _ in range(3):
        tours = search.round((0, 0.1), 2000, OverAfterTheSearch(deadline=0))
    after = objective(instance, tours)
    assert after.priority_missed == 0 and after.unserved < before.unserved
