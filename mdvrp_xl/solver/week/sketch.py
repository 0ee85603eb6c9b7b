"""A plan that is good enough for a day that is not sent."""

from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.insertion import with_inserted
from mdvrp_xl.solver.core.instance import Instance, Tours, job_nodes, lead_nodes
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible

_ITERATIONS_PER_JOB, _MOST_JOBS_COUNTED = 200, 1000
_ROUNDS = 4
_NEARLY_ALL = 0.85  # The search fits up to an eighth more jobs than a first plan does.


def inserted(instance: Instance, budget: Budget, start: Tours | None = None) -> Tours:
    """Plans a day by insertion alone."""
    tours = start or [[] for _team in instance.teams.depot]
    return make_feasible(instance, tours, budget) if tours and len(job_nodes(instance)) else tours


def searched(instance: Instance, tours: Tours, seed: int, budget: Budget) -> Tours:
    """Improves a plan by a short search."""
    if not any(tours):
        return tours
    iterations = _ITERATIONS_PER_JOB * min(len(job_nodes(instance)), _MOST_JOBS_COUNTED)
    params = SearchParams(iterations, seed, chains=2, most_rounds=_ROUNDS)
    return make_feasible(instance, improve(instance, tours, params, budget), budget)


def fits_alone(instance: Instance, job: int) -> bool:
    return any(job in tour for tour in with_inserted(instance, None, [job]))


def lacking_room(instance: Instance, tours: Tours) -> list[int]:
    """The unserved jobs that a team could do if it did no other. The rest say nothing of how full the day is."""
    return [job for job in set(lead_nodes(instance).tolist()).difference(*tours) if fits_alone(instance, job)]


def may_all_fit(instance: Instance, tours: Tours) -> bool:
    """Whether a search from this first plan might find room for everyone."""
    return len(lacking_room(instance, tours)) <= 1 + (1 - _NEARLY_ALL) * len(lead_nodes(instance))
