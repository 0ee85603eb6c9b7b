"""The second opinion on every plan: it believes nothing but the order of the stops."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mdvrp_xl.model.links import crews, firsts, visits_by_job
from mdvrp_xl.model.plan import Plan, Schedule, Score, Violation
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.review.schedule import AuditedRoute, schedule_route
from mdvrp_xl.review.timetable import timetable

# Of the capacity. A little more than the solver's, since a sum's last digits depend on its order.
_LOAD_TOLERANCE = 2e-12


class Audit(NamedTuple):
    schedules: tuple[Schedule, ...]
    violations: tuple[Violation, ...]
    score: Score


def audit(problem: Problem, plan: Plan) -> Audit:
    driven = tuple(_as_driven(problem, *route) for route in zip(range(len(problem.teams)), plan, strict=True))
    timed, deadlocks = timetable(problem, driven)
    routes = [_with_assignment(problem, route, own) for route, own in zip(plan, timed, strict=True)]
    schedules, served = [route.schedule for route in routes], crews(plan)
    violations = [violation for route in routes for violation in route.violations]
    violations += [*_repeated(problem, plan), *link_violations(problem, plan), *deadlocks]
    missed = [customer for index, customer in enumerate(problem.customers) if index not in served]
    made = visits_by_job(schedules)
    jobs = [(customer, made.get(index)) for index, customer in enumerate(problem.customers)]
    score = Score(
        sum(customer.priority for customer in missed),
        sum(customer.booked and problem.appointments_first for customer in missed),
        sum(customer.due_today for customer in missed),
        sum(customer.misses_deadline(visit) for customer, visit in jobs),
        sum(customer.important for customer in missed),
        len(missed),
        sum(customer.breaks_sent_window(visit) for customer, visit in jobs) if problem.is_replan else 0,
        sum(team not in (problem.customers[c].planned_teams or [team]) for c in served for team in served[c]),
        sum(schedule.travel + schedule.service for schedule in schedules),
    )
    return Audit(tuple(schedules), tuple(violations), score)


def audit_route(problem: Problem, team: int, route: Sequence[int]) -> AuditedRoute:
    """One route by itself. To keep its links with the others, give it the day from `hold_links`."""
    return _with_assignment(problem, route, schedule_route(problem, team, _as_driven(problem, team, route)))


def _as_driven(problem: Problem, team: int, route: Sequence[int]) -> tuple[int, ...]:
    """The route, or only the work that is behind the team if the route has moved that."""
    done = problem.teams[team].so_far.customers
    return tuple(route if list(route[: len(done)]) == done else done)


def _with_assignment(problem: Problem, route: Sequence[int], timed: AuditedRoute) -> AuditedRoute:
    team = timed.schedule.team
    if _as_driven(problem, team, route) != tuple(route):
        return AuditedRoute(timed.schedule, [Violation("progress", team)])
    return AuditedRoute(timed.schedule, timed.violations + assignment_violations(problem, team, route))


def _repeated(problem: Problem, plan: Plan) -> Iterator[Violation]:
    teams = crews(plan)
    for index, times in Counter(customer for route in plan for customer in route).items():
        if times > (len(teams[index]) if problem.customers[index].teams_needed > 1 else 1):
            yield Violation("repeated", None, index, times, 1)


def link_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """The broken rules on After and Teams needed that are not about time. Work that has begun breaks none."""
    served, first_of = crews(plan), firsts(problem)
    begun = {index for team in problem.teams for index in team.so_far.customers}
    for index, crew in served.items():
        if index in begun:
            continue
        if problem.customers[index].teams_needed > 1:
            yield from crew_violations(problem, crew, index)
        if index in first_of:
            first = first_of[index]
            if first is None or first not in served or problem.customers[first].bars_followers:
                yield Violation("after", None, index)


def crew_violations(problem: Problem, crew: tuple[int, ...], index: int) -> Iterator[Violation]:
    """What these teams lack between them for a job that needs several."""
    job = problem.customers[index]
    if len(crew) != job.teams_needed:
        yield Violation("crew", None, index, len(crew), job.teams_needed, crew=crew)
    elif job.skills.difference(*(problem.teams[team].skills for team in crew)):
        yield Violation("crew_skill", None, index, crew=crew)
    elif own_team(problem, job) not in (None, *crew):
        yield Violation("crew_tied", None, index, crew=crew)


def assignment_violations(problem: Problem, team: int, route: Sequence[int]) -> list[Violation]:
    """The broken rules that are not about time. Work that is done breaks none."""
    to_do = route[len(problem.teams[team].so_far.visits) :]
    violations = [] if problem.teams[team].available else [Violation("unavailable", team)]
    violations += [violation for index in to_do for violation in job_violations(problem, team, index)]
    load, capacity = sum(problem.customers[index].load for index in route), problem.teams[team].capacity
    if capacity is not None and load > capacity * (1 + _LOAD_TOLERANCE):
        violations.append(Violation("capacity", team, None, float(f"{load:.14g}"), capacity))
    if (most := problem.teams[team].max_jobs) is not None and len(route) > most:
        violations.append(Violation("max_jobs", team, None, len(route), most))
    return violations if to_do else []


def job_violations(problem: Problem, team: int, index: int) -> list[Violation]:
    customer = problem.customers[index]
    is_able = customer.teams_needed > 1 or customer.skills <= problem.teams[team].skills
    unskilled = [] if is_able else [Violation("skill", team, index)]
    return unskilled if team in bound_teams(problem, customer) else [*unskilled, Violation("tied", team, index)]


def own_team(problem: Problem, customer: Customer) -> int | None:
    """The team that must serve the customer, alone or with others."""
    return customer.team if customer.locked or problem.assignment == "team" else None


def bound_teams(problem: Problem, customer: Customer) -> Sequence[int]:
    """The teams that a lock or the kind of assignment leaves open to the customer. Any may help its own team."""
    everyone = range(len(problem.teams))
    if not customer.locked and problem.assignment == "free":
        return everyone
    if (own := own_team(problem, customer)) is not None:
        return [own] if customer.teams_needed == 1 else everyone
    depot = customer.depot
    if depot is None and customer.team is not None:
        depot = problem.teams[customer.team].depot
    return [team for team in everyone if depot in (None, problem.teams[team].depot)]
