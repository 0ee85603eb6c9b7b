"""Puts more jobs into a pencilled day, one by one, to check what a remedy would hold."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from datetime import date

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.outlook import ComingJob, Outlook, PencilledDay
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.units import DAY, HOUR, NEVER
from mdvrp_xl.review.audit import audit_route, bound_teams
from mdvrp_xl.review.openings import Openings, insertions, openings_in
from mdvrp_xl.review.schedule import promises_missed, schedule_route

MOST_OVERTIME = 2 * HOUR
_TRIES = 4  # estimates that the audit may turn down, for each job
_PATIENCE = 8  # jobs in a row that do not fit, after which a day counts as full

JobsOfADay = dict[ComingJob, Customer]  # each as it stands on some day


class SpareRoom:
    """A coming day's routes without what may give way: likely tickets, and jobs that are not due in these days.

    Priority jobs stay, also the likely ones.
    """

    def __init__(self, outlook: Outlook, pencilled: PencilledDay, extra: Sequence[ComingJob]) -> None:
        """`extra` has all the jobs that may be tried."""
        day, jobs, plan = pencilled
        customers, self.date, self.clock = day.problem.customers, day.plan_date, day.clock
        routes = [[i for i in route if _stays(customers[i], jobs[i], outlook.days[-1])] for route in plan]
        kept = [index for route in routes for index in route]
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
        numbers = iter(range(len(kept)))
        self._schedules = [
            schedule_route(self.problem, team, [next(numbers) for _job in route]).schedule
            for team, route in enumerate(routes)
        ]
        self._openings = [self._openings_of(schedule) for schedule in self._schedules]

    @property
    def overtime(self) -> list[int]:
        return [team.overtime_in(it) for team, it in zip(self.problem.teams, self._schedules, strict=True)]

    def trial(self) -> "SpareRoom":
        """A copy to fill, which leaves this one as it is."""
        other = copy(self)
        other._schedules, other._openings = [*self._schedules], [*self._openings]
        return other

    def fill(self, jobs: JobsOfADay, overtime: int = 0, *, call_in: bool = False) -> dict[ComingJob, int]:
        """Puts in those of the jobs that fit as they are given here, and returns the team of each.

        A team may work up to so much `overtime`, or as long as it does already. `call_in` uses only the absent teams.
        """
        customers = list(self.problem.customers)
        for job, customer in jobs.items():
            customers[self._index[job]] = customer
        self.problem, taken, failures = replace(self.problem, customers=tuple(customers)), {}, 0
        for job in sorted(jobs, key=lambda job: (not jobs[job].priority, jobs[job].service)):
            if (team := self._take(self._index[job], overtime, call_in)) is not None:
                taken[job], failures = team, 0
            elif (failures := failures + 1) == _PATIENCE:
                break
        return taken

    def _take(self, index: int, most_overtime: int, call_in: bool) -> int | None:
        problem, job, worked = self.problem, self.problem.customers[index], np.array(self.overtime)
        able = np.zeros(len(problem.teams), bool)
        able[[team for team in bound_teams(problem, job) if job.skills <= problem.teams[team].skills]] = True
        openings = Openings(*np.concatenate(self._openings, axis=1))
        added, limit = insertions(problem, openings, index), np.maximum(worked, most_overtime)
        past_end = added.overtime + np.array([team.overtime for team in problem.teams])[openings.team]
        fits = added.possible & (added.outside_window == 0) & (able & (self.is_off == call_in))[openings.team]
        fits &= (past_end <= limit[openings.team] + openings.break_) & (added.start + job.service <= job.deadline)
        ranks = np.where(fits, np.maximum(past_end - worked[openings.team], 0) * DAY + added.detour, NEVER * DAY)
        for at in ranks.argsort(kind="stable")[: min(_TRIES, int(fits.sum()))]:
            team, position = int(openings.team[at]), int(openings.position[at])
            route = [visit.customer for visit in self._schedules[team].visits]
            schedule, violations = audit_route(problem, team, [*route[:position], index, *route[position:]])
            is_late = promises_missed(problem, schedule) > promises_missed(problem, self._schedules[team])
            if not (violations or is_late or problem.teams[team].overtime_in(schedule) > limit[team]):
                self._schedules[team], self._openings[team] = schedule, self._openings_of(schedule)
                return team
        return None

    def _openings_of(self, schedule: Schedule) -> Ints:
        return np.array(openings_in(self.problem, [(schedule.team, [it.customer for it in schedule.visits])]))


def _stays(job: Customer, coming: ComingJob, last: date) -> bool:
    if coming.is_likely:
        return job.priority
    return not job.may_give_way or (job.due is not None and job.due <= last)
