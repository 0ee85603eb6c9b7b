"""Brings each ASAP job forward as far as the other priority jobs allow.

The start that is reached becomes the job's latest start, so that every later stage keeps it as it keeps any window.
"""

from collections.abc import Callable, Iterator

import numpy as np

from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import NO_TEAM, PRIORITY, Instance, Tours, has_links, with_firsts, with_weights
from mdvrp_xl.solver.core.links import fits, without
from mdvrp_xl.solver.core.routes import ARRIVE_BY, LEAVE, UNSERVED, new_routes
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.core.timetable import settled
from mdvrp_xl.solver.core.timing.limits import with_latest_start
from mdvrp_xl.solver.core.timing.rough import direct_start
from mdvrp_xl.solver.exact import is_small, solve_exactly
from mdvrp_xl.solver.run import Step, best_found
from mdvrp_xl.solver.search.improve import SearchParams
from mdvrp_xl.solver.three_stage.repair import make_feasible

_SEARCHES_PER_JOB = 4  # a guess, by which a time limit is shared out
_SEARCH_SHARE, _OWN_SHARE = 0.4, 0.3  # of the time left at each: the search before this step, then the step
_ITERATIONS_PER_JOB = 300  # to fit the priority jobs alone


class BringForward(Step):
    """Holds the ASAP jobs to their soonest starts from here on."""

    def applies(self) -> bool:
        return bool(self.run.asap)

    def take(self, budget: Budget) -> None:
        run = self.run
        run.search(budget.share(_SEARCH_SHARE))
        before, own = run.tours, budget.share(_OWN_SHARE)
        run.instance, run.tours = _bring_forward(run.instance, before, run.asap, run.told, run.settings.seed, own)
        run.is_settled &= run.tours == before


def _bring_forward(
    instance: Instance, tours: Tours, jobs: list[int], told: Tours | None, seed: int, budget: Budget
) -> tuple[Instance, Tours]:
    """Returns the instance that holds these jobs to their starts, and a plan with as many priority jobs as `tours`.

    Jobs that are unserved stay so. `told` has the routes that a replan started from: their jobs choose first.
    """
    served = new_routes(instance, tours).team_of != UNSERVED
    jobs = [job for job in jobs if served[job]]
    if not jobs:
        return instance, tours
    planned, weight = instance.jobs.planned_team, instance.jobs.weight
    kept = served & (weight >= PRIORITY) & (planned != NO_TEAM) & (planned < len(tours))
    kept[jobs] = True
    # Counting twice, neither an ASAP job nor a promised one is traded for another priority job.
    instance = with_weights(instance, weight + PRIORITY * kept)._replace(timed=True)
    place = {job: position for tour in told or [] for position, job in enumerate(tour)}
    jobs.sort(key=lambda job: (place.get(job, NEVER), direct_start(instance, job), instance.jobs.service[job]))
    for done, job in enumerate(jobs):
        share = 1 / (_SEARCHES_PER_JOB * (len(jobs) - done))
        while sooner := next(_sooner_plans(instance, tours, job, seed, budget, share), None):
            instance, tours = sooner  # With links, only the limit makes sure that the sooner start is taken.
        tight = with_latest_start(instance, job, _start(instance, tours, job))
        instance = tight if fits(tight, tours) else instance
    return instance, tours


def _sooner_plans(
    instance: Instance, tours: Tours, job: int, seed: int, budget: Budget, share: float
) -> Iterator[tuple[Instance, Tours]]:
    """Plans that start the job sooner and drop no priority job, each with its limit. The quick ways come first."""
    start, direct = _start(instance, tours, job), direct_start(instance, job)
    rest = without(instance, tours, with_firsts(instance, [job]))

    def repaired(tight: Instance) -> Tours:
        return make_feasible(tight, rest, budget)

    def searched(tight: Instance) -> Tours:
        part = Subproblem.with_jobs(tight, tight.jobs.weight >= PRIORITY)
        own = make_feasible(part.instance, part.read(rest), budget)
        params = SearchParams(_ITERATIONS_PER_JOB * len(part.jobs), seed)
        found = best_found(part.instance, own, params, budget.share(share))
        return make_feasible(tight, part.in_whole(found), budget)

    attempts: list[tuple[Callable[[Instance], Tours], int]] = []
    if direct < start:
        attempts += [(repaired, direct), (repaired, (direct + start) // 2), (repaired, start - 1)]
    if is_small(instance):  # even if `direct` is reached: the way past another job may be quicker
        attempts.append((solve_exactly, start - 1))
    elif direct < start:
        attempts += [(searched, direct), (searched, start - 1)]
    missed = _missed(instance, tours)
    for attempt, latest in attempts:
        if budget.spent():
            return
        found = attempt(tight := with_latest_start(instance, job, latest))
        now = _missed(instance, found)
        if len(now) <= len(missed) and (now < 2 * PRIORITY).all():
            yield tight, found


def _missed(instance: Instance, tours: Tours) -> np.ndarray:
    """The weights of the unserved priority jobs."""
    weight = instance.jobs.weight
    return weight[(new_routes(instance, tours).team_of == UNSERVED) & (weight >= PRIORITY)]


def _start(instance: Instance, tours: Tours, job: int) -> int:
    """When the job starts: before the break if the rest of the route allows that, or else after it."""
    found = settled(instance, tours) if has_links(instance) else None
    routes = found.routes if found else new_routes(instance, tours)
    clocks = routes.clocks[routes.team_of[job], routes.position_of[job]]
    starts = clocks[LEAVE] - instance.jobs.service[job]
    return int(starts[starts <= clocks[ARRIVE_BY]].min())
