"""Why a customer is unserved, with what is proven kept apart from what was only not found.

A proof on time audits a route with that job alone. Its legs are the quickest ways by any other customers, because the
direct road need not be the quickest: no route with more jobs can do better.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.plan import Leg
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import MINUTE, NEVER, NO_ROAD
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.review.audit import assignment_violations, bound_teams
from mdvrp_xl.review.schedule import allow_break_on_site, allow_start, break_options, drive

_MANY = 5  # too many teams for a reason to list


def explain(problem: Problem, missed: Iterable[int]) -> list[Unserved]:
    quickest = cache(partial(_quickest, problem))
    return [_explain(problem, index, quickest) for index in missed]


def _explain(problem: Problem, index: int, quickest: Callable[[int, bool], Ints]) -> Unserved:
    customer, teams, node = problem.customers[index], problem.teams, problem.node(index)
    because = partial(Unserved, customer.id, index, customer.priority, proven=True)
    bound, at_work = bound_teams(problem, customer), [team for team in teams if team.available]
    if not at_work:
        return because("no_room", "no_team")
    if not any(teams[team].available for team in bound):
        return because("locked", teams=tuple(bound) if len(bound) == 1 else ())
    able = tuple(team for team in bound if teams[team].available and customer.skills <= teams[team].skills)
    if not able:
        elsewhere = any(customer.skills <= team.skills for team in at_work)
        return because("locked", "locked_skill") if elsewhere else because("no_skill")

    no_room = because("no_room", proven=False, teams=able if len(able) < min(len(at_work), _MANY) else ())
    if _fits_directly(problem, index, able):
        return no_room

    trips, reached = [], []
    for team in able:
        route = [*teams[team].so_far.customers, index]
        if any(violation.rule == "capacity" for violation in assignment_violations(problem, team, route)):
            continue
        out, back = quickest(problem.current_node(team), True)[node], quickest(teams[team].end_node, False)[node]
        reached.append(out < NO_ROAD)
        legs = [Leg(int(seconds), None) for seconds in (*[0] * (len(route) - 1), out, back)]
        if max(out, back) < NO_ROAD:
            if not all(option.violations for option in break_options(problem, team, route, legs)):
                return no_room
            trips.append((team, route, legs))
    if not trips:
        return because("no_road", "no_road_back" if any(reached) else None) if reached else because("load")

    # That is the proof. Lifting the break, then the window too, shows which rule to name.
    if on_time := tuple(trip[0] for trip in trips if not drive(problem, *trip).violations):
        over = max(0, (customer.service - 1) // MINUTE * MINUTE)
        interrupted = allow_break_on_site(problem, over)
        helps = any(not option.violations for trip in trips for option in break_options(interrupted, *trip))
        return because("window", "break", teams=on_time, interrupts_over=over if helps else None)
    any_time = allow_start(problem, index, 0, NEVER)
    driven = [drive(any_time, *trip) for trip in trips]
    if not all(violations for _, violations in driven):
        return because("window")
    return because("too_far", seconds=min(day.back - teams[day.team].so_far.free_at for day, _ in driven))


def _fits_directly(problem: Problem, index: int, able: Sequence[int]) -> bool:
    """Whether the nearest team could serve it alone by the direct roads. On a big day, the quickest take long."""
    node, teams = problem.node(index), problem.teams
    starts = [problem.current_node(team) if teams[team].progress else teams[team].start_node for team in able]
    outs = problem.travel[starts, node]
    team = able[int(outs.argmin())]
    route = [*teams[team].so_far.customers, index]
    out, back = int(outs.min()), int(problem.travel[node, teams[team].end_node])
    if max(out, back) >= NO_ROAD or any(v.rule == "capacity" for v in assignment_violations(problem, team, route)):
        return False
    legs = [Leg(seconds, None) for seconds in (*[0] * (len(route) - 1), out, back)]
    return not all(option.violations for option in break_options(problem, team, route, legs))


def _quickest(problem: Problem, end: int, outward: bool) -> Ints:
    """The quickest times from or to a route's end, by Dijkstra's algorithm. A way serves each customer on it."""
    travel = problem.travel if outward else problem.travel.T
    best = travel[end].astype(np.int64)
    waiting = np.arange(len(best)) >= len(problem.depots)
    while waiting.any():
        node = int(np.where(waiting, best, 2 * NO_ROAD).argmin())
        waiting[node] = False
        service = problem.customers[node - len(problem.depots)].service
        np.minimum(best, best[node] + service + travel[node], out=best)
    return best
