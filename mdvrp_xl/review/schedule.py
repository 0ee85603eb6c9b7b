"""The audit's rules on time: windows, promises, the break and the shift. `review` knows them only from here."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.plan import Break, Leg, Schedule, TeamProgress, Violation, Visit
from mdvrp_xl.model.problem import BreakRule, Customer, Problem, Team
from mdvrp_xl.model.units import NEVER, NO_ROAD

Time = TypeVar("Time", int, Ints)


class AuditedRoute(NamedTuple):
    schedule: Schedule
    violations: list[Violation]


def serve(customer: Customer, ready: Time) -> tuple[Time, Time, Time]:
    """The job's start, its end, and its slack: how much later it could start. For one time or an array of them."""
    earliest = max(customer.earliest, customer.not_before)
    start = ready + (earliest - ready) * (ready < earliest)
    if customer.windows:
        for closes, opens in customer.gaps:
            start = start + (opens - start) * (closes < start) * (start < opens)
    return start, start + customer.service, customer.latest - start


def last_start(customer: Customer, time: int) -> int:
    """Moves a time that falls between two of the job's windows back to the close of the last."""
    return next((closes for closes, opens in customer.gaps if closes < time < opens), time)


def allow_start(problem: Problem, index: int, first: int, last: int) -> Problem:
    """The same day, with this job free to start at any time from `first` to `last` too."""
    job = problem.customers[index]
    earliest, latest = min(job.earliest, first), max(job.latest, last)
    # Between two windows, it is the later one that opens sooner.
    gaps = ((closes, opens if last <= closes else min(opens, first)) for closes, opens in job.gaps)
    bounds = [earliest, *(time for gap in gaps if gap[0] < gap[1] for time in gap), latest]
    windows = tuple(zip(bounds[::2], bounds[1::2], strict=True))
    job = replace(job, earliest=earliest, latest=latest, windows=windows if len(windows) > 1 else ())
    return with_job(problem, index, job)


def starting_from(problem: Problem, index: int, time: int) -> Problem:
    """The same day, in which this job starts no sooner."""
    job = problem.customers[index]
    return problem if time <= job.not_before else with_job(problem, index, replace(job, not_before=time))


def with_job(problem: Problem, index: int, job: Customer) -> Problem:
    return replace(problem, customers=(*problem.customers[:index], job, *problem.customers[index + 1 :]))


def allow_break_on_site(problem: Problem, over: int) -> Problem:
    """The same day, in which a break may interrupt any job that is longer than `over`."""
    teams = (
        replace(t, break_rule=replace(t.break_rule, interrupts_over=over))
        if t.break_rule and not t.breaks_for_absence
        else t
        for t in problem.teams
    )
    return replace(problem, teams=tuple(teams))


def hold_asap_starts(problem: Problem, schedules: Sequence[Schedule]) -> Problem:
    """The same day, in which no ASAP job may start later than it does in these schedules."""
    starts = {visit.customer: visit.start for schedule in schedules for visit in schedule.visits}
    customers = (
        replace(job, latest=min(job.latest, starts[index])) if job.asap and index in starts else job
        for index, job in enumerate(problem.customers)
    )
    return replace(problem, customers=tuple(customers))


def shift_left(team: Team, time: Time) -> Time:
    """The time until the team must be back, with all the overtime that it is allowed."""
    return team.end + team.overtime - time


def hold_overtime(team: Team, schedule: Schedule) -> Team:
    """The same team, allowed no more overtime than it works in this schedule."""
    return replace(team, overtime=min(team.overtime, team.overtime_in(schedule))) if team.overtime else team


def break_due(team: Team, start: int, end: int) -> BreakRule | None:
    """The break that the team must take if it is busy from `start` to `end`."""
    return team.break_rule if team.break_rule and start <= team.break_rule.latest < end else None


def take_break(rule: BreakRule, before: int, ready: int) -> Break:
    return Break(before, start := max(ready, rule.earliest), start + rule.length)


def may_interrupt(rule: BreakRule, customer: Customer, start: Time) -> Time:
    """True if the break may be taken during the job, and cannot wait for its end."""
    is_long = int(customer.service > rule.interrupts_over)
    return (start <= rule.latest) * (start + customer.service > rule.latest) * is_long


def break_on_site(rule: BreakRule, stop: int, not_before: int) -> Break:
    """Places a break that interrupts a job.

    It is at Break earliest. If the work begins after that, it is as late as may be, so that the work is under way.
    """
    start = rule.earliest if not_before < rule.earliest else rule.latest
    return Break(stop + 1, start, start + rule.length, on_site=True)


def after_break(rule: BreakRule, arrival: Time) -> Time:
    """When a team is ready to work, if it takes its break on a leg that would otherwise end at `arrival`."""
    return arrival + (rule.earliest - arrival) * (arrival < rule.earliest) + rule.length


def schedule_route(problem: Problem, team: int, route: Sequence[int]) -> AuditedRoute:
    """The team's day, with the break and the waits that serve it best.

    It breaks the fewest rules, spares ASAP jobs and overtime, keeps the most promises, and ends soonest, in that order.
    """
    if not route:
        return AuditedRoute(Schedule(team, problem.teams[team].start, problem.teams[team].start), [])

    def rank(option: AuditedRoute) -> tuple[int, ...]:
        visits = option.schedule.visits
        asap = (visit.start for visit in visits if problem.customers[visit.customer].asap)
        on_site = bool(option.schedule.break_ and option.schedule.break_.on_site)
        costs = problem.teams[team].overtime_in(option.schedule), *promises_missed(problem, option.schedule)
        return len(option.violations), *asap, *costs, option.schedule.back, on_site, sum(v.start for v in visits)

    legs = route_legs(problem, team, route)
    return min(break_options(problem, team, route, legs, _worth_waiting_for(problem, team, route, legs)), key=rank)


def promises_missed(problem: Problem, schedule: Schedule) -> tuple[int, int]:
    """How many of the route's jobs end after their deadline, and how many start outside the window that was sent."""
    jobs = [(problem.customers[visit.customer], visit) for visit in schedule.visits]
    return sum(job.misses_deadline(at) for job, at in jobs), sum(job.breaks_sent_window(at) for job, at in jobs)


class _Way(NamedTuple):
    """One way to have come so far along a route. The smaller is the better, if it is no later."""

    late_starts: int
    asap_starts: tuple[int, ...]
    promises_missed: tuple[int, int]
    now: int
    owes_break: bool
    waits: tuple[int, ...]


def _worth_waiting_for(problem: Problem, team: int, route: Sequence[int], legs: Sequence[Leg]) -> Collection[int]:
    """The jobs at which the team should wait for the window that was sent. A wait for one can cost it others."""
    shift, progress = problem.teams[team], _progress(problem.teams[team], route)
    ahead = route[len(progress.visits) :]
    if not any(problem.customers[index].sent_window for index in ahead):
        return ()
    rule = None if progress.break_ else break_due(shift, progress.free_at, NEVER)
    ways = [_Way(0, (), (0, 0), progress.free_at, rule is not None, ())]
    for index, leg in zip(ahead, legs[len(progress.visits) :], strict=False):
        found = (on for way in _driven(ways, rule, leg) for on in _worked(way, rule, problem.customers[index], index))
        ways = []
        for way in sorted(found):
            if all(way.now < better.now for better in ways if better.owes_break == way.owes_break):
                ways.append(way)

    def rank(way: _Way) -> tuple[object, ...]:
        broken_rules = way.late_starts + (shift_left(shift, way.now) < 0)
        return broken_rules, way.asap_starts, max(way.now, shift.end), way.promises_missed, way.now

    home = (way for way in _driven(ways, rule, legs[-1]) if not (rule and way.owes_break and way.now > rule.latest))
    return min(home, key=rank).waits


def _driven(ways: Sequence[_Way], rule: BreakRule | None, leg: Leg) -> Iterator[_Way]:
    for way in ways:
        arrival = way.now + (leg.seconds if leg.seconds < NO_ROAD else 0)
        if not (rule and way.owes_break):
            yield way._replace(now=arrival)
        elif way.now <= rule.latest:
            yield from (way._replace(now=arrival), way._replace(now=after_break(rule, arrival), owes_break=False))


def _worked(way: _Way, rule: BreakRule | None, job: Customer, index: int) -> Iterator[_Way]:
    for ready in {way.now, max(way.now, _sent_opening(job))}:
        start, end, slack = serve(job, ready)
        on_site = [(end + rule.length, False)] if rule and way.owes_break and may_interrupt(rule, job, start) else []
        for leave, owes_break in [(end, way.owes_break), *on_site]:
            visit, (late, broken) = Visit(index, way.now, start, leave), way.promises_missed
            is_broken = job.breaks_sent_window(visit)
            missed = late + job.misses_deadline(visit), broken + is_broken
            asap_starts, waits = way.asap_starts + (start,) * job.asap, way.waits + (index,) * (not is_broken)
            yield _Way(
                way.late_starts + (slack < 0 or leave > job.end_by), asap_starts, missed, leave, owes_break, waits
            )


def _sent_opening(job: Customer) -> int:
    return job.sent_window[0] if job.sent_window else 0


def route_legs(problem: Problem, team: int, route: Sequence[int]) -> list[Leg]:
    legs = []
    for a, b in pairwise(problem.route_nodes(team, route)):
        km = math.nan if problem.km is None else float(problem.km[a, b])
        legs.append(Leg(int(problem.travel[a, b]), round(km, 3) if math.isfinite(km) else None))
    return legs


def break_options(
    problem: Problem, team: int, route: Sequence[int], legs: Sequence[Leg], waits: Collection[int] = ()
) -> list[AuditedRoute]:
    """The route once for each leg or job that is worth trying for its break, or just once if none is due."""
    driven = partial(drive, problem, team, route, legs, waits=waits)
    progress, without_break = _progress(problem.teams[team], route), driven()
    rule = break_due(problem.teams[team], progress.free_at, without_break.schedule.back)
    if rule is None or progress.break_:
        return [without_break]
    # A leg must begin by Break latest, as the first does. If the next begins before Break earliest, that one is better.
    leaves = [visit.leave for visit in without_break.schedule.visits[len(progress.visits) :]]
    spans = enumerate(pairwise([progress.free_at, *leaves, rule.earliest]), len(progress.visits))
    options = [driven(at) for at, (a, b) in spans if a <= rule.latest and b >= rule.earliest]
    for at, visit in enumerate(without_break.schedule.visits[len(progress.visits) :], len(progress.visits)):
        if visit.leave > rule.latest:
            if may_interrupt(rule, problem.customers[visit.customer], visit.start):
                options.append(driven(break_stop=at))
            break
    return options


def _progress(team: Team, route: Sequence[int]) -> TeamProgress:
    """What the team has behind it. With no more work it goes home from its last job, however late the replan is."""
    progress = team.so_far
    if len(route) > len(progress.visits):
        return progress
    taken = progress.break_
    break_ = taken if taken and (taken.on_site or taken.before < len(progress.visits)) else None
    return TeamProgress(progress.visits, progress.visits[-1].leave, break_)


def drive(
    problem: Problem,
    team: int,
    route: Sequence[int],
    legs: Sequence[Leg],
    break_leg: int = -1,
    break_stop: int = -1,
    waits: Collection[int] = (),
) -> AuditedRoute:
    """Puts times to a route with these legs. The break is on `break_leg` or at `break_stop`, if there is such a one.

    At the jobs in `waits`, the team waits for the window that was sent to open.
    """
    shift, progress = problem.teams[team], _progress(problem.teams[team], route)
    visits, break_, now, violations = list(progress.visits), progress.break_, progress.free_at, []
    for index in range(len(visits), len(legs)):
        stop = route[index] if index < len(route) else None
        if legs[index].seconds >= NO_ROAD:
            road = tuple(problem.route_nodes(team, route)[index : index + 2])
            violations.append(Violation("no_road", team, stop, road=road))
        else:
            now += legs[index].seconds
            now -= progress.head_start(stop, legs[index].seconds) if index == len(progress.visits) else 0
        arrive = now
        if shift.break_rule and index == break_leg:
            break_ = take_break(shift.break_rule, index, min(now, shift.break_rule.latest))
            now = after_break(shift.break_rule, now)
            # A break that begins on arrival comes after it; one on the road delays it.
            arrive = arrive if break_.start >= arrive else now
        if stop is not None:
            job = problem.customers[stop]
            start, now, slack = serve(job, max(now, _sent_opening(job)) if stop in waits else now)
            if shift.break_rule and index == break_stop:
                break_, now = break_on_site(shift.break_rule, index, start), now + shift.break_rule.length
            if (slack := min(slack, job.end_by - now)) < 0:
                violations.append(Violation("late_start", team, stop, start, start + slack))
            visits.append(Visit(stop, arrive, start, now))
    if len(route) <= len(progress.visits):
        violations = []  # The team is only driving home: no plan could change that.
    elif (left := shift_left(shift, now)) < 0:
        violations.append(Violation("overtime", team, None, now, now + left))
    service = sum(problem.customers[c].service for c in route)
    open_legs = tuple(leg if leg.seconds < NO_ROAD else Leg(0, None) for leg in legs)
    if not progress.visits:
        # Better to leave later than to wait at the first door, for the job or for the break.
        wait_ends = break_.start if break_ and break_.before == 0 else visits[0].start
        visits[0] = replace(visits[0], arrive=max(visits[0].arrive, wait_ends))
    on_the_way = break_.end - break_.start if break_ and break_.before == 0 and break_.end <= visits[0].arrive else 0
    # An absence that is typed during the day may move the start past work that is done.
    depart = max(
        shift.start if shift.start <= visits[0].arrive else 0, visits[0].arrive - open_legs[0].seconds - on_the_way
    )
    return AuditedRoute(Schedule(team, depart, now, tuple(visits), open_legs, break_, service), violations)
