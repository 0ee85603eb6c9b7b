"""Which jobs firm delay protection keeps off the routes, and whom that protects.

Protection also trades jobs of equal rank, so more jobs leave a plan than it costs. Only as many as it costs count as
left out for safety. Any other job that would fit says that the time is kept free.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from mdvrp_xl.model.links import crews, firsts
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.unserved import SpecialCase, Unserved
from mdvrp_xl.review.risk import chances_kept
from mdvrp_xl.review.schedule import schedule_route, starting_from
from mdvrp_xl.review.timetable import hold_links

_NOTICEABLE = 0.02  # the loss of chance from which a stop is named: well above the simulation's own error


def with_safety_found(report: Report, unprotected: Plan) -> Report:
    """Marks the jobs in a plan that was just searched for, where every gap is the work of the protection."""
    on_paper = {report.day.problem.customers[index].id for route in unprotected for index in route}
    return with_safety(report, on_paper, len(on_paper) - report.kpis.served, {job.id for job in report.unserved})


def with_safety(report: Report, on_paper: Collection[str], cost: int, kept_free: Collection[str]) -> Report:
    """Marks at most `cost` jobs of `on_paper` as left out for safety, in a report that has its remedies.

    Of the other jobs that would fit, only those in `kept_free` are put down to protection: an edit leaves gaps too.
    """
    day = report.day
    if day.settings.protection != "firm":
        return report
    regular = [
        missed
        for missed in report.unserved
        if missed.reason == "no_room"
        and missed.special_case in (None, "not_together", "has_room")
        and missed.job(day).may_give_way
    ]
    cases: dict[Unserved, SpecialCase] = {
        missed: "kept_free" for missed in regular if missed.free_place and missed.id in kept_free
    }
    dropped = sorted((missed for missed in regular if missed.id in on_paper), key=lambda missed: not missed.free_place)
    cases |= dict.fromkeys(dropped[: max(0, cost)], "protection")

    @cache
    def chances_now(teams: tuple[int, ...]) -> dict[int, float]:
        return chances_kept(day, *(report.schedules[team] for team in teams))

    def protected_by(missed: Unserved) -> tuple[int, ...]:
        if (place := missed.free_place) is None or missed.customer is None:
            return ()
        plan, jobs = place.applied_to(report.plan, missed.customer), day.problem.customers
        teams = _with_partners(day.problem, plan, {member.team for member in place.crew})
        held = hold_links(day.problem, report.schedules, adding=missed.customer)
        held = starting_from(held, missed.customer, place.start)
        with_it = chances_kept(day, *(schedule_route(held, team, plan[team]).schedule for team in teams))
        losses = {index: chance - with_it.get(index, chance) for index, chance in chances_now(teams).items()}
        promised = (index for index in losses if jobs[index].priority or jobs[index].booked)
        return tuple(sorted((index for index in promised if losses[index] >= _NOTICEABLE), key=lambda i: -losses[i]))

    unserved = [
        replace(missed, special_case=cases[missed], protects=protected_by(missed)) if missed in cases else missed
        for missed in report.unserved
    ]
    return replace(report, unserved=tuple(sorted(unserved, key=lambda missed: missed.rank(day))))


def _with_partners(problem: Problem, plan: Plan, teams: set[int]) -> tuple[int, ...]:
    """These teams, and those that share a job with them or follow one of theirs."""
    served = crews(plan)
    own = {index for team in teams for index in plan[team]}
    own |= {follower for follower, first in firsts(problem).items() if first in own and follower in served}
    return tuple(sorted({team for index in own for team in served[index]}))
