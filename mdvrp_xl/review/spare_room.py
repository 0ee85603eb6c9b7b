"""Puts more jobs into a pencilled day, one by one, to check what a remedy would hold."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from datetime import date, datetime
from itertools import islice

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.links import linked_jobs, visits_by_job
from mdvrp_xl.model.outlook import ComingJob, Outlook, PencilledDay
from mdvrp_xl.model.plan import Schedule, Visit
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import DAY, HOUR, NEVER
from mdvrp_xl.review.audit import audit, audit_route, bound_teams
from mdvrp_xl.review.crew import cheapest_crew
from mdvrp_xl.review.openings import Openings, insertions, openings_in
from mdvrp_xl.review.schedule import promises_missed, schedule_route
from mdvrp_xl.review.timetable import hold_links

MOST_OVERTIME = 2 * HOUR
_TRIES = 4  # estimates that the audit may turn down, for each job
_MOST_STARTS = 24  # that are tried for a joint job
_PATIENCE = 8  # jobs in a row that do not fit, after which a day counts as full

JobsOfADay = dict[ComingJob, Customer]  # each as it stands on some day


class SpareRoom:
    """A coming day's routes without what may give way: likely tickets, and jobs that are not due in these days.

    Priority jobs stay, also the likely ones. So do firsts, and the linked jobs keep the times that others count on.
    """

    def __init__(self, outlook: Outlook, pencilled: PencilledDay, extra: Sequence[ComingJob]) -> None:
        """`extra` has all the jobs that may be tried."""
        day, jobs, plan = pencilled
        customers, self.date, self.clock = day.problem.customers, day.plan_date, day.clock
        self._firsts, firsts = set(outlook.firsts.values()), outlook.firsts_among(jobs)
        self.ends: dict[int, datetime] = {}  # of the firsts that were put in
        if linked_jobs(day.problem) or firsts:
            customers = hold_links(day.problem, schedules := audit(day.problem, plan).schedules).customers
            visits = {index: visit for index, visit in visits_by_job(schedules).items() if index in firsts}
            customers = tuple(_held(job, visits[i]) if i in visits else job for i, job in enumerate(customers))
        routes = [
            [i for i in route if i in firsts or _stays(customers[i], jobs[i], outlook.days[-1])] for route in plan
        ]
        kept = list(dict.fromkeys(index for route in routes for index in route))
        self.is_off = np.array([not team.available for team in day.problem.teams])
        teams = (
            replace(team, available=True, overtime=max(team.overtime, min(MOST_OVERTIME, team.must_be_back - team.end)))
            if team.available
            else replace(team, available=True, overtime=0)
            for team in day.problem.teams
        )
        roads = outlook.today.problem.only([job.customer for job in (*(jobs[index] for index in kept), *extra)])
        own = (*(customers[index] for index in kept), *roads.customers[len(kept) :])
        self.problem = replace(day.problem, teams=tuple(teams), customers=own, travel=roads.travel, km=None)
        self._index = {job: index for index, job in enumerate(extra, len(kept))}
        numbers = {index: number for number, index in enumerate(kept)}
        self._schedules = [
            schedule_route(self.problem, team, [numbers[index] for index in route]).schedule
            for team, route in enumerate(routes)
        ]
        self._openings = [self._openings_of(schedule) for schedule in self._schedules]

    @property
    def overtime(self) -> list[int]:
        return [team.overtime_in(it) for team, it in zip(self.problem.teams, self._schedules, strict=True)]

    def trial(self) -> "SpareRoom":
        """A copy to fill, which leaves this one as it is."""
        other = copy(self)
        other._schedules, other._openings, other.ends = [*self._schedules], [*self._openings], {**self.ends}
        return other

    def fill(self, jobs: JobsOfADay, overtime: int = 0, *, call_in: bool = False) -> dict[ComingJob, list[int]]:
        """Puts in those of the jobs that fit as they are given here, and returns the teams of each.

        A team may work up to so much `overtime`, or as long as it does already. `call_in` needs an absent team.
        """
        customers = list(self.problem.customers)
        for job, customer in jobs.items():
            customers[self._index[job]] = customer
        self.problem, taken, failures = replace(self.problem, customers=tuple(customers)), {}, 0
        for job in sorted(jobs, key=lambda job: (not jobs[job].priority, jobs[job].service)):
            take = self._jointly if jobs[job].teams_needed > 1 else self._alone
            if schedules := take(self._index[job], overtime, call_in):
                self._keep(job, schedules)
                taken[job], failures = [schedule.team for schedule in schedules], 0
            elif (failures := failures + 1) == _PATIENCE:
                break
        return taken

    def _keep(self, job: ComingJob, schedules: Sequence[Schedule]) -> None:
        index = self._index[job]
        customer, visit = self.problem.customers[index], visits_by_job(schedules)[index]
        if job.customer in self._firsts:
            self.ends[job.customer] = self.clock.moment(visit.leave)
        if job.customer in self._firsts or customer.teams_needed > 1:
            self.problem = _with_job(self.problem, index, _held(replace(customer, not_before=visit.start), visit))
        for schedule in schedules:
            self._schedules[schedule.team], self._openings[schedule.team] = schedule, self._openings_of(schedule)

    def _alone(self, index: int, most_overtime: int, call_in: bool) -> list[Schedule]:
        problem, job = self.problem, self.problem.customers[index]
        teams = [it for it in bound_teams(problem, job) if job.skills <= problem.teams[it].skills]
        teams = [team for team in teams if self.is_off[team] == call_in]
        return list(islice(self._ways(problem, index, teams, most_overtime), 1))

    def _jointly(self, index: int, most_overtime: int, call_in: bool) -> list[Schedule]:
        """Tries each time at which some team could start the job, until a whole crew can."""
        problem, job = self.problem, self.problem.customers[index]
        teams = [team for team in bound_teams(problem, job) if call_in or not self.is_off[team]]
        starts = {_start(it, index) for team in teams for it in self._ways(problem, index, [team], most_overtime)}
        for start in sorted(starts)[:: 1 + len(starts) // _MOST_STARTS]:
            then = _with_job(problem, index, replace(job, not_before=start, latest=start))
            ways = {team: it for team in teams for it in islice(self._ways(then, index, [team], most_overtime), 1)}
            costs = {team: self.is_off[team] * DAY + problem.teams[team].overtime_in(it) for team, it in ways.items()}
            if crew := cheapest_crew(problem, job, costs):
                return [ways[team] for team in crew]
        return []

    def _ways(self, problem: Problem, index: int, teams: list[int], most_overtime: int) -> Iterator[Schedule]:
        """The routes of these teams with the job in them, the best first."""
        job, worked = problem.customers[index], np.array(self.overtime)
        openings = Openings(*np.concatenate(self._openings, axis=1))
        added, limit = insertions(problem, openings, index), np.maximum(worked, most_overtime)
        past_end = added.overtime + np.array([team.overtime for team in problem.teams])[openings.team]
        fits = added.possible & (added.outside_window == 0) & np.isin(openings.team, teams)
        fits &= (past_end <= limit[openings.team] + openings.break_) & (added.start + job.service <= job.deadline)
        ranks = np.where(fits, np.maximum(past_end - worked[openings.team], 0) * DAY + added.detour, NEVER * DAY)
        for at in ranks.argsort(kind="stable")[: min(_TRIES, int(fits.sum()))]:
            team, position = int(openings.team[at]), int(openings.position[at])
            route = [visit.customer for visit in self._schedules[team].visits]
            schedule, violations = audit_route(problem, team, [*route[:position], index, *route[position:]])
            is_late = promises_missed(problem, schedule) > promises_missed(problem, self._schedules[team])
            if not (violations or is_late or problem.teams[team].overtime_in(schedule) > limit[team]):
                yield schedule

    def _openings_of(self, schedule: Schedule) -> Ints:
        return np.array(openings_in(self.problem, [(schedule.team, [it.customer for it in schedule.visits])]))


def _stays(job: Customer, coming: ComingJob, last: date) -> bool:
    if coming.is_likely:
        return job.priority
    return not job.may_give_way or (job.due is not None and job.due <= last)


def _start(schedule: Schedule, index: int) -> int:
    return visits_by_job([schedule])[index].start


def _held(job: Customer, visit: Visit) -> Customer:
    """The job, which may be no later than at this visit."""
    return replace(job, latest=min(job.latest, visit.start), end_by=min(job.end_by, visit.leave))


def _with_job(problem: Problem, index: int, job: Customer) -> Problem:
    return replace(problem, customers=(*problem.customers[:index], job, *problem.customers[index + 1 :]))
