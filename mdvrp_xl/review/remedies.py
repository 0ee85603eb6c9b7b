"""What would get an unserved customer served: the cheapest rules to bend, and whom it could replace.

Each remedy changes one route and stands alone. Its concessions are the violations that the audit finds in that route.
For a joint job it changes a route for each team. Linked jobs that are planned keep the times that others count on.
"""

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.links import firsts
from mdvrp_xl.model.plan import Plan, Schedule
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.units import DAY, HOUR, MINUTE, NEVER
from mdvrp_xl.model.unserved import Remedy, Unserved
from mdvrp_xl.review.audit import assignment_violations, audit, audit_route, bound_teams
from mdvrp_xl.review.calls import windows_kept
from mdvrp_xl.review.changes import made_late
from mdvrp_xl.review.crew import cheapest_crew
from mdvrp_xl.review.openings import insertions, openings_in
from mdvrp_xl.review.schedule import (
    allow_break_on_site,
    allow_start,
    break_options,
    hold_asap_starts,
    hold_overtime,
    route_legs,
    schedule_route,
    serve,
    starting_from,
    with_job,
)
from mdvrp_xl.review.timetable import hold_links

# What a concession weighs against overtime, or against moving the job's window.
_WEIGHTS = {
    "tied": 15 * MINUTE,
    "capacity": 30 * MINUTE,
    "max_jobs": 30 * MINUTE,
    "unavailable": 4 * HOUR,
    "skill": 8 * HOUR,
}
_MISSED_DEADLINE = 2 * HOUR
_BENDABLE = {*_WEIGHTS, "late_start", "overtime"}
_URGENCIES = 64  # more than any job's
_TRIES = 6  # estimates that the audit may turn down, for each customer and kind of remedy
_MEETINGS = 32  # the most times at which a crew is looked for


def with_remedies(
    report: Report, taken_off: Collection[str] = (), on_progress: ProgressCallback = no_progress
) -> Report:
    """Adds remedies to the report's unserved customers, and says where one was taken off by hand or has room.

    `taken_off` has the IDs of the jobs in the plan before edits.
    """
    if all(missed.customer is None for missed in report.unserved):
        return report
    problem = report.day.problem
    has_asap, has_overtime = any(job.asap for job in problem.customers), any(team.overtime for team in problem.teams)

    @cache
    def search(keep_asap: bool, keep_overtime: bool) -> _RemedySearch:
        held = hold_links(problem, report.schedules)
        held = hold_asap_starts(held, report.schedules) if keep_asap else held
        return _RemedySearch(_no_more_overtime(held, report.schedules) if keep_overtime else held, report.plan)

    def explained(missed: Unserved) -> Unserved:
        if missed.customer is None or missed.lacks_first:
            return missed
        job = problem.customers[missed.customer]
        # An ASAP job waits only for another priority job, and overtime is only for priority and booked ones.
        held = has_asap and not job.priority, has_overtime and not (job.priority or job.booked)
        found = search(*held).for_job(missed.customer, report.schedules)
        remedies = found.find(missed.customer, missed.interrupts_over)
        if missed.customer in found.followed:  # An edit has left its follower on a route, which would then move.
            remedies = tuple(it for it in remedies if it.bends_nothing and _breaks_no_more(report, missed.customer, it))
        missed = replace(missed, remedies=remedies)
        if missed.id in taken_off and not missed.proven:
            return replace(missed, special_case="taken_off")
        return replace(missed, special_case="has_room") if missed.free_place else missed

    unserved: list[Unserved] = []
    for missed in report.unserved:
        on_progress(Progress(_("Looking for remedies"), len(unserved) / len(report.unserved)))
        unserved.append(explained(missed))
    return replace(report, unserved=tuple(unserved))


def _breaks_no_more(report: Report, index: int, remedy: Remedy) -> bool:
    after = audit(report.day.problem, remedy.applied_to(report.plan, index)).violations
    return set(after) <= set(report.violations)


def _no_more_overtime(problem: Problem, schedules: Sequence[Schedule]) -> Problem:
    """The same day, in which each team may work only the overtime that it does in these schedules."""
    return replace(problem, teams=tuple(map(hold_overtime, problem.teams, schedules)))


def _urgency(problem: Problem, job: Customer) -> int:
    """The objective's tiers as bits, with ASAP above them."""
    booked = job.booked and problem.appointments_first
    return (
        32 * job.asap + 16 * job.priority + 8 * booked + 4 * job.due_today + 2 * (job.deadline < NEVER) + job.important
    )


class _RemedySearch:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self._as_planned = cache(lambda team: schedule_route(problem, team, plan[team]).schedule)
        customers, teams = problem.customers, problem.teams
        self.openings = openings_in(problem, enumerate(plan))
        loads = np.array([sum(customers[index].load for index in route) for route in plan], float)
        self.room = np.array([np.inf if team.capacity is None else team.capacity for team in teams]) - loads + 1e-9
        self.full = np.array([t.max_jobs is not None and len(plan[n]) >= t.max_jobs for n, t in enumerate(teams)])
        # A team that has dropped out during the day cannot be called in.
        self.call_in = np.array([0 if t.available else NEVER if t.progress else _WEIGHTS["unavailable"] for t in teams])
        self.urgency = np.array([_urgency(problem, customer) for customer in customers])

        # Each job that is still to do, and the openings of its route without it.
        to_do = [(t, at) for t, route in enumerate(plan) for at in range(len(teams[t].so_far.visits), len(route))]
        self.firsts, served = firsts(problem), {index for route in plan for index in route}
        self.followed = {first for follower, first in self.firsts.items() if follower in served}
        staying = self.followed | {index for index in served if customers[index].teams_needed > 1}
        to_do = [(team, at) for team, at in to_do if plan[team][at] not in staying]
        self.without = [(team, plan[team][:at] + plan[team][at + 1 :]) for team, at in to_do]
        self.swaps = swaps = openings_in(problem, self.without)
        self.dropped = np.array([plan[team][at] for team, at in to_do], np.int64)[swaps.route]
        self.room_without = self.room[swaps.team] + np.array([c.load for c in customers])[self.dropped]
        self.saved = swaps.shift_left - self.openings.shift_left[self.openings.team.searchsorted(swaps.team)]

    def for_job(self, index: int, schedules: Sequence[Schedule]) -> "_RemedySearch":
        """A follower counts on the end of its first, which may then neither move nor make way."""
        if (first := self.firsts.get(index)) is None:
            return self
        search, held = copy(self), hold_links(self.problem, schedules, adding=index)
        search.problem = with_job(self.problem, first, held.customers[first])
        search.urgency = np.where(np.arange(len(self.urgency)) == first, _URGENCIES, self.urgency)
        return search

    def find(self, index: int, interrupts_over: int | None) -> tuple[Remedy, ...]:
        customer = self.problem.customers[index]
        barriers = self.call_in + _WEIGHTS["tied"]  # what keeps each team from the job, apart from time and load
        barriers[list(bound_teams(self.problem, customer))] -= _WEIGHTS["tied"]
        limits = _WEIGHTS["capacity"] * (self.room < customer.load) + _WEIGHTS["max_jobs"] * self.full
        if customer.teams_needed > 1:
            return self._for_crew(index, np.where(barriers == self.call_in, barriers + limits, NEVER))
        if customer.skills:
            barriers += _WEIGHTS["skill"] * np.array([not customer.skills <= t.skills for t in self.problem.teams])
        offers = self._cheapest_first(self.problem, index, barriers + limits)
        cost, cheapest = offers[0]
        # Room is always named, also where it makes a job late and bending a rule is cheaper.
        room = next((remedy for _cost, remedy in offers if remedy and remedy.bends_nothing), None)
        remedies = [cheapest, room or self._swap(index, barriers == 0)]
        if interrupts_over is not None:
            eased = allow_break_on_site(self.problem, interrupts_over)
            less, on_site = self._cheapest_first(eased, index, barriers + limits)[0]
            if on_site and less < cost:
                remedies.insert(0, replace(on_site, interrupts_over=interrupts_over))
        return tuple(dict.fromkeys(filter(None, remedies)))

    def _cheapest_first(self, problem: Problem, index: int, barriers: Ints) -> list[tuple[float, Remedy | None]]:
        openings, shortlist, opens = self.openings, [], problem.customers[index].earliest
        for early in (False, True) if opens else (False,):
            added = insertions(problem, openings, index, early)
            costs = barriers[openings.team] + np.maximum(added.overtime, 0) + added.outside_window
            for at in _shortlist(added.possible & (costs < NEVER), costs * DAY + added.detour):
                shortlist.append((costs[at], added.detour[at], at, early, added.start[at]))
        found: list[tuple[float, Remedy | None]] = [(NEVER, None)]
        for estimate, _detour, at, early, start in sorted(shortlist)[:_TRIES]:
            if found[0][0] > estimate:
                eased = allow_start(problem, index, int(start), int(start)) if early else problem
                offers = self._offers(eased, index, int(openings.team[at]), int(openings.position[at]))
                found = sorted(
                    [*found, *((cost, remedy) for cost, remedy, _start in offers)], key=lambda offer: offer[0]
                )
        return found

    def _for_crew(self, index: int, barriers: Ints) -> tuple[Remedy, ...]:
        """Estimates the cheapest crew at each time at which some team could start, and audits the best."""
        job, openings, shortlist = self.problem.customers[index], self.openings, dict[tuple[int, ...], int]()
        soonest = insertions(self.problem, openings, index)
        times = np.unique(soonest.start[soonest.possible & (barriers[openings.team] < NEVER)])
        for time in times[np.linspace(0, len(times) - 1, min(len(times), _MEETINGS)).round().astype(int)].tolist():
            added = insertions(starting_from(self.problem, index, time), openings, index)
            costs = barriers[openings.team] + np.maximum(added.overtime, 0) + added.outside_window
            rank, able = (
                costs * DAY + added.detour,
                np.flatnonzero(added.possible & (added.start == time) & (costs < NEVER)),
            )
            able = able[rank[able].argsort(kind="stable")]
            best = able[np.unique(openings.team[able], return_index=True)[1]]
            places = dict(zip(openings.team[best].tolist(), best.tolist(), strict=True))
            if crew := cheapest_crew(self.problem, job, {team: int(rank[at]) for team, at in places.items()}):
                chosen = tuple(places[team] for team in crew)
                shortlist.setdefault(chosen, int(rank[list(chosen)].sum()))
        tried = sorted(shortlist, key=shortlist.__getitem__)[:_TRIES]
        offers = [offer for places in tried if (offer := self._together(index, places))]
        offers.sort(key=lambda offer: (not offer[1].bends_nothing, offer[0]))
        return tuple(remedy for _cost, remedy in offers[:1])

    def _together(self, index: int, places: Sequence[int]) -> tuple[float, Remedy] | None:
        """The joint job in each of these openings, at the soonest start that suits all their teams."""
        crew, start = [(int(self.openings.team[at]), int(self.openings.position[at])) for at in places], 0
        for _round in range(2 * len(crew) + 1):
            problem = starting_from(self.problem, index, start)
            offers = [list(self._offers(problem, index, *place)) for place in crew]
            if not all(offers):
                return None
            costs, (lead, *helpers), starts = zip(*(min(own, key=lambda it: it[::2]) for own in offers), strict=True)
            if (start := max(starts)) == min(starts):
                late = tuple(dict.fromkeys(job for it in (lead, *helpers) for job in it.makes_late))
                broken = tuple(dict.fromkeys(job for it in (lead, *helpers) for job in it.windows_broken))
                helpers = [replace(it, windows_broken=(), makes_late=()) for it in helpers]
                return sum(costs), replace(
                    lead, windows_broken=broken, makes_late=late, helpers=tuple(helpers), start=start
                )
        return None

    def _offers(self, problem: Problem, index: int, team: int, position: int) -> Iterator[tuple[float, Remedy, int]]:
        """The job at this position, what it costs and when it starts, for each place of the break."""
        route = (*self.plan[team][:position], index, *self.plan[team][position:])
        untimed, shift = assignment_violations(problem, team, route), problem.teams[team]
        broken = self._windows_broken(problem, team, route)
        midnight = problem.clock.at(DAY)
        limit = min(midnight if shift.end <= midnight else shift.start + DAY, shift.must_be_back)
        for schedule, timed in break_options(problem, team, route, route_legs(problem, team, route)):
            bent, start = (*timed, *untimed), schedule.visits[position].start
            if schedule.back <= limit and all(v.rule in _BENDABLE and v.customer in (None, index) for v in bent):
                too_soon = serve(self.problem.customers[index], start)[0] - start
                cost = too_soon + sum(_WEIGHTS.get(v.rule, v.value - v.limit) for v in bent)
                late, early = self._made_late(schedule), start if too_soon else None
                remedy = Remedy(team, position, bent, early, windows_broken=broken, makes_late=late)
                yield cost + _MISSED_DEADLINE * len(late) + len(broken), remedy, start  # Windows only break ties.

    def _made_late(self, schedule: Schedule) -> tuple[int, ...]:
        route = self.plan[schedule.team]
        if all(self.problem.customers[index].deadline == NEVER for index in route):
            return ()
        return made_late(self.problem, [self._as_planned(schedule.team)], [schedule])

    def _windows_broken(self, problem: Problem, team: int, route: Sequence[int]) -> tuple[int, ...]:
        """Those whose sent windows hold on the team's present route, and not on this one."""
        if not any(problem.customers[index].sent_window for index in self.plan[team]):
            return ()
        kept = windows_kept(self.problem, [self._as_planned(team)])
        kept -= windows_kept(problem, [schedule_route(problem, team, route).schedule])
        return tuple(index for index in self.plan[team] if index in kept)

    def _swap(self, index: int, able: Mask) -> Remedy | None:
        """Finds a job that is no more urgent, whose place this one could take."""
        swaps, urgency, load = self.swaps, self.urgency[self.dropped], self.problem.customers[index].load
        allowed = able[swaps.team] & (urgency <= self.urgency[index]) & (self.room_without >= load)
        added = insertions(self.problem, swaps, index)
        allowed &= added.possible & (added.outside_window == 0) & (added.overtime <= swaps.break_)
        rank = ((added.overtime > 0) * _URGENCIES + urgency) * NEVER + added.detour - self.saved
        for at in _shortlist(allowed, rank):
            (team, route), position = self.without[swaps.route[at]], int(swaps.position[at])
            swapped, dropped = [*route[:position], index, *route[position:]], int(self.dropped[at])
            schedule, violations = audit_route(self.problem, team, swapped)
            if not violations and not self._made_late(schedule):
                moves_up, broken = (
                    dropped in self.plan[team][:position],
                    self._windows_broken(self.problem, team, swapped),
                )
                return Remedy(team, position, in_place_of=dropped, moves_up=moves_up, windows_broken=broken)
        return None


def _shortlist(possible: Mask, rank: Ints) -> list[int]:
    found = np.flatnonzero(possible)
    if len(found) > _TRIES:  # Sorting them all would be slow.
        found = found[rank[found] <= np.partition(rank[found], _TRIES)[_TRIES]]
    return found[rank[found].argsort(kind="stable")[:_TRIES]].tolist()
