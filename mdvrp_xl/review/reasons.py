"""Why a customer is unserved, with what is proven kept apart from what was only not found.

A proof on time audits a route with that job alone. Its legs are the quickest ways by any other customers, because the
direct road need not be the quickest: no route with more jobs can do better. Links only make teams wait,
so such a proof holds with them too.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.links import firsts, visits_by_job
from mdvrp_xl.model.plan import Leg, Schedule
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import MINUTE, NEVER, NO_ROAD
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.review.audit import assignment_violations, bound_teams, own_team
from mdvrp_xl.review.crew import cheapest_crew
from mdvrp_xl.review.schedule import allow_break_on_site, allow_start, break_options, drive, serve, shift_left, with_job

_MANY = 5  # too many teams for a reason to list

_Quickest = Callable[[int, bool], Ints]
_Trip = tuple[int, list[int], list[Leg]]  # a team, its route with the job alone ahead of it, and the legs


def explain(problem: Problem, missed: Iterable[int], schedules: Sequence[Schedule] = ()) -> list[Unserved]:
    """With the plan's `schedules`, it also tells where a first ends too late in them."""
    missed, quickest = list(missed), cache(partial(_quickest, problem))
    jobs, first_of, left_out, made = problem.customers, firsts(problem), set(missed), visits_by_job(schedules)
    behind = {visit.customer for team in problem.teams for visit in team.so_far.visits}

    def if_ready_at(index: int, ready: int) -> Unserved:
        day = (
            problem
            if ready == jobs[index].not_before
            else with_job(problem, index, replace(jobs[index], not_before=ready))
        )
        return _explain(day, index, quickest)

    @cache
    def soonest(index: int) -> int:
        """No plan starts the job sooner, for the jobs that it follows. NEVER if one of those cannot be served."""
        chain = [index]
        while (first := first_of.get(chain[-1])) is not None and first not in chain and first not in behind:
            chain.append(first)
        end = 0
        if chain[-1] in first_of:
            if first not in behind or jobs[first].bars_followers:
                return NEVER
            end = max(it.leave for team in problem.teams for it in team.so_far.visits if it.customer == first)
        for job in reversed(chain):
            ready = max(jobs[job].not_before, (end + jobs[job].gap) * (job in first_of))
            if job != index:
                if job in left_out and if_ready_at(job, ready).proven:
                    return NEVER
                end = _soonest_end(problem, job, ready, quickest)
        return ready

    def explained(index: int) -> Unserved:
        job, first = jobs[index], first_of.get(index)
        own, waits = if_ready_at(index, 0), partial(Unserved, job.id, index, job.priority, "after")
        if index in first_of and (first is None or first in left_out or jobs[first].bars_followers):
            proven = own.proven or soonest(index) == NEVER or if_ready_at(index, soonest(index)).proven
            if first is not None and jobs[first].is_disputed:
                return waits("first_disputed", proven)
            return waits("first_failed" if first is not None and jobs[first].status == "failed" else None, proven)
        planned = max(job.not_before, made[first].leave + job.gap) if first is not None and first in made else None
        if own.proven or not (job.not_before or job.after):
            return own
        if planned is not None and not if_ready_at(index, planned).proven:
            return own
        if (ready := soonest(index)) == NEVER:  # Its first is on a route all the same, by hand.
            return own
        if if_ready_at(index, ready).proven:
            return waits("gap", True, ready=ready)
        return own if planned is None else replace(own, special_case="late_first", ready=planned)

    return list(map(explained, missed))


def _soonest_end(problem: Problem, index: int, ready: int, quickest: _Quickest) -> int:
    job, node = problem.customers[index], problem.node(index)
    arrivals = sorted(
        problem.teams[team].so_far.free_at + int(quickest(problem.current_node(team), True)[node])
        for team in _able(problem, index)
    )
    return serve(job, max([ready, *arrivals[: job.teams_needed]]))[1]


def _able(problem: Problem, index: int) -> tuple[int, ...]:
    """The teams that may take the job, or a part in it."""
    job, teams = problem.customers[index], problem.teams
    at_work = (team for team in bound_teams(problem, job) if teams[team].available)
    return tuple(team for team in at_work if job.teams_needed > 1 or job.skills <= teams[team].skills)


def _explain(problem: Problem, index: int, quickest: _Quickest) -> Unserved:
    customer, teams, node = problem.customers[index], problem.teams, problem.node(index)
    because = partial(Unserved, customer.id, index, customer.priority, proven=True)
    bound, at_work = bound_teams(problem, customer), [team for team in teams if team.available]
    if not at_work:
        return because("no_room", "no_team")
    if not any(teams[team].available for team in bound):
        return because("locked", teams=tuple(bound) if len(bound) == 1 else ())
    able, is_joint = _able(problem, index), customer.teams_needed > 1
    if is_joint and (no_crew := _without_crew(problem, index, able)):
        return no_crew
    if not able:
        elsewhere = any(customer.skills <= team.skills for team in at_work)
        return because("locked", "locked_skill") if elsewhere else because("no_skill")

    no_room = because("no_room", proven=False, teams=able if len(able) < min(len(at_work), _MANY) else ())
    if is_joint:
        no_room = replace(no_room, special_case="not_together")
    if _fits_directly(problem, index, able):
        return no_room

    trips, fitting, reached = [], [], []
    for team in able:
        if _is_too_heavy(problem, team, index):
            continue
        out, back = quickest(problem.current_node(team), True)[node], quickest(teams[team].end_node, False)[node]
        reached.append(out < NO_ROAD)
        if max(out, back) < NO_ROAD:
            trips.append(trip := _trip(problem, team, index, int(out), int(back)))
            if _fits(problem, trip):
                if not is_joint:
                    return no_room
                fitting.append(trip)
    if fitting:
        could = tuple(trip[0] for trip in fitting)
        if not cheapest_crew(problem, customer, dict.fromkeys(could, 0)):
            return because("crew", "few_able", teams=could)
        return no_room if _can_meet(problem, index, fitting) else because("crew", "no_overlap", teams=could)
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


def _without_crew(problem: Problem, index: int, able: Sequence[int]) -> Unserved | None:
    """Why no teams may do a joint job together, whatever the time."""
    job, teams = problem.customers[index], problem.teams
    because = partial(Unserved, job.id, index, job.priority, proven=True)
    at_work = tuple(number for number, team in enumerate(teams) if team.available)
    if len(at_work) < job.teams_needed:
        return because("crew", teams=at_work)
    if (own := own_team(problem, job)) is not None and not teams[own].available:
        return because("locked", teams=(own,))
    if cheapest_crew(problem, job, dict.fromkeys(able, 0)):
        return None
    if cheapest_crew(problem, replace(job, team=None), dict.fromkeys(at_work, 0)):
        return because("locked", "locked_crew")
    return because("no_skill", "crew_skill")


def _can_meet(problem: Problem, index: int, trips: Sequence[_Trip]) -> bool:
    """Whether a crew of these teams could start the job together and get home. Their breaks are left aside."""
    job, spans = problem.customers[index], {}
    for number, _route, (*_behind, out, back) in trips:
        team = problem.teams[number]
        last = min(job.latest, shift_left(team, job.service + back.seconds))
        spans[number] = serve(job, team.so_far.free_at + out.seconds)[0], last
    return any(
        cheapest_crew(problem, job, {team: 0 for team, (first, last) in spans.items() if first <= start <= last})
        for start, _last in spans.values()
    )


def _fits_directly(problem: Problem, index: int, able: Sequence[int]) -> bool:
    """Whether the nearest team, or a crew, could serve it by direct roads. On a big day, the quickest take long."""
    node, teams, is_joint = problem.node(index), problem.teams, problem.customers[index].teams_needed > 1
    starts = [problem.current_node(team) if teams[team].progress else teams[team].start_node for team in able]
    outs, trips = problem.travel[starts, node], []
    for at in range(len(able)) if is_joint else [int(outs.argmin())]:
        team, out = able[at], int(outs[at])
        back = int(problem.travel[node, teams[team].end_node])
        if max(out, back) < NO_ROAD and not _is_too_heavy(problem, team, index):
            trips.append(_trip(problem, team, index, out, back))
    trips = [trip for trip in trips if _fits(problem, trip)]
    return _can_meet(problem, index, trips) if is_joint else bool(trips)


def _is_too_heavy(problem: Problem, team: int, index: int) -> bool:
    route = [*problem.teams[team].so_far.customers, index]
    return any(violation.rule == "capacity" for violation in assignment_violations(problem, team, route))


def _trip(problem: Problem, team: int, index: int, out: int, back: int) -> _Trip:
    behind = problem.teams[team].so_far.customers
    return team, [*behind, index], [Leg(seconds, None) for seconds in (*[0] * len(behind), out, back)]


def _fits(problem: Problem, trip: _Trip) -> bool:
    return not all(option.violations for option in break_options(problem, *trip))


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
