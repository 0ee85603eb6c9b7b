"""The second opinion on every plan: it believes nothing but the order of the stops."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from mdvrp_xl.model.plan import Plan, Schedule, Score, Violation
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.review.schedule import AuditedRoute, schedule_route

# Of the capacity. A little more than the solver's, since a sum's last digits depend on its order.
_LOAD_TOLERANCE = 2e-12


class Audit(NamedTuple):
    schedules: tuple[Schedule, ...]
    violations: tuple[Violation, ...]
    score: Score


def audit(problem: Problem, plan: Plan) -> Audit:
    routes = [audit_route(problem, team, route) for team, route in zip(range(len(problem.teams)), plan, strict=True)]
    schedules, visits = [route.schedule for route in routes], Counter(customer for route in plan for customer in route)
    violations = [violation for route in routes for violation in route.violations]
    violations += [Violation("repeated", None, customer, times, 1) for customer, times in visits.items() if times > 1]
    missed = [customer for index, customer in enumerate(problem.customers) if index not in visits]
    made = {visit.customer: visit for schedule in schedules for visit in schedule.visits}
    jobs = [(customer, made.get(index)) for index, customer in enumerate(problem.customers)]
    score = Score(
        sum(customer.priority for customer in missed),
        sum(customer.booked and problem.appointments_first for customer in missed),
        sum(customer.due_today for customer in missed),
        sum(customer.misses_deadline(visit) for customer, visit in jobs),
        sum(customer.important for customer in missed),
        len(missed),
        sum(customer.breaks_sent_window(visit) for customer, visit in jobs) if problem.is_replan else 0,
        sum(problem.customers[c].planned_team not in (None, team) for team, route in enumerate(plan) for c in route),
        sum(schedule.travel + schedule.service for schedule in schedules),
    )
    return Audit(tuple(schedules), tuple(violations), score)


def audit_route(problem: Problem, team: int, route: Sequence[int]) -> AuditedRoute:
    done = problem.teams[team].so_far.customers
    if list(route[: len(done)]) != done:
        return AuditedRoute(schedule_route(problem, team, done).schedule, [Violation("progress", team)])
    schedule, violations = schedule_route(problem, team, route)
    return AuditedRoute(schedule, violations + assignment_violations(problem, team, route))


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
    unskilled = [] if customer.skills <= problem.teams[team].skills else [Violation("skill", team, index)]
    return unskilled if team in bound_teams(problem, customer) else [*unskilled, Violation("tied", team, index)]


def bound_teams(problem: Problem, customer: Customer) -> Sequence[int]:
    """The teams that a lock or the kind of assignment leaves open to the customer."""
    everyone = range(len(problem.teams))
    if not customer.locked and problem.assignment == "free":
        return everyone
    if customer.team is not None and (customer.locked or problem.assignment == "team"):
        return [customer.team]
    depot = customer.depot
    if depot is None and customer.team is not None:
        depot = problem.teams[customer.team].depot
    return [team for team in everyone if depot in (None, problem.teams[team].depot)]
