"""What the jobs' deadlines mean for one day: which are overdue, which lie within its shifts, and which cannot wait."""

from collections.abc import Sequence
from dataclasses import replace

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import last_end
from mdvrp_xl.model.units import NEVER, NO_ROAD


def with_deadlines(day: Day, rota: Rota) -> Day:
    """Gives each job its `due_today`, `overdue`, `is_waived` and `deadline`."""
    today, problem = _Today(day, rota), day.problem
    customers = tuple(today.settled(job, problem.node(index)) for index, job in enumerate(problem.customers))
    bad_rows = tuple(replace(row, job=today.settled(row.job, None)) if row.job else row for row in day.bad_rows)
    return replace(day, problem=replace(problem, customers=customers), bad_rows=bad_rows)


def first_start(teams: Sequence[Team], settings: Settings) -> int:
    return min((team.start for team in teams), default=settings.day_start)


def is_overdue(due: Deadline, clock: PlanClock, start: int) -> bool:
    """Tells whether a deadline has passed when the day's work starts."""
    return clock.seconds(due.moment) < start if due.moment else due.day < clock.day


def yields_to_appointment(deadline: int, start: int, soonest_end: int, is_by_commitment: bool) -> bool:
    """Tells whether an appointment stands in for a deadline: one that has passed, or a commitment that it rules out."""
    return deadline < start or (is_by_commitment and soonest_end > deadline)


class _Today:
    def __init__(self, day: Day, rota: Rota) -> None:
        teams, self._travel, self._clock = day.problem.teams, day.problem.travel, day.clock
        at_work = [team for team in teams if team.available or team.id in day.dropped_out]
        self._start, self._end = first_start(at_work, day.settings), last_end(at_work)
        self._next_day = next_day = day.calendar.next_working_day(day.plan_date)
        clock, coming = rota.clock(next_day), rota.with_all_available().teams_on(next_day)
        self._next_starts = [
            (team, self._clock.seconds(clock.moment(then.start)))
            for team, then in zip(teams, coming, strict=True)
            if then.available
        ]

    def settled(self, job: Customer, node: int | None) -> Customer:
        if (due := job.due_by) is None:
            return job
        overdue = is_overdue(due, self._clock, self._start)
        if due.moment is None:
            waived = overdue and job.has_appointment
            return replace(job, overdue=overdue, due_today=due.day < self._next_day, is_waived=waived)
        second = self._clock.seconds(due.moment)
        is_in_shifts = self._start <= second <= self._end
        due_today = overdue or is_in_shifts or self._is_next_day_too_late(job, node, second)
        soonest_end = max(self._start, job.earliest) + job.service
        waived = job.has_appointment and yields_to_appointment(second, self._start, soonest_end, job.due_by_commitment)
        deadline = second if is_in_shifts and not waived else NEVER
        return replace(job, overdue=overdue, due_today=due_today, is_waived=waived, deadline=deadline)

    def _is_next_day_too_late(self, job: Customer, node: int | None, deadline: int) -> bool:
        able = [(team, start) for team, start in self._next_starts if job.skills <= team.skills] or self._next_starts
        if not able:
            return job.due is not None and job.due <= self._next_day
        drives = [] if node is None else [(start, int(self._travel[team.start_node, node])) for team, start in able]
        arrivals = [start + drive for start, drive in drives if drive < NO_ROAD] or [start for _team, start in able]
        return min(arrivals) + job.service > deadline
