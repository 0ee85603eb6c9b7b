"""Drives a plan through many days on which each job and each drive takes more or less time than planned.

A team leaves at the start of its shift and keeps its order. It skips a stop if the planned times no longer get it
through the job and home within GRACE of its shift's end. A crew waits for its last team, and skips a job if any of
them must. A follower waits for its first, and is skipped with it. Like the audit, this shares no code with the solver.
"""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.job_state import WORKED
from mdvrp_xl.model.links import firsts
from mdvrp_xl.model.plan import Schedule, Visit
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import GRACE, NEVER
from mdvrp_xl.review.schedule import after_break, break_due, hold_overtime, may_interrupt, serve, shift_left

DAYS = 4000


class DrivenStop(NamedTuple):
    """What becomes of a job. Each array has one value for each day."""

    customer: int
    job: Customer  # with the one window that the team aims at
    planned: int
    shift_start: int
    promised: tuple[int, int] | None  # the window that was sent, if the plan keeps it
    goes: Mask
    on_time: Mask
    ends_late: Mask  # after a deadline that the plan meets
    start: Ints
    end: Ints


class _WayIn(NamedTuple):
    """A team's way to its next stop."""

    due: Ints  # when it could start, if the drive took as long as planned
    rests: Mask  # on the way or on site
    on_the_way: Mask
    on_site: Ints | int  # seconds of break


def drive_days(day: Day, schedules: Sequence[Schedule]) -> Iterator[DrivenStop]:
    """Drives the stops that are ahead of these teams. The teams that are not given keep to the plan."""
    problem, drivers = day.problem, [_Driver(day.problem, schedule) for schedule in schedules]
    first_of, everyday = firsts(problem), np.ones(DAYS, bool)
    followed, ended = set(first_of.values()), dict[int | None, tuple[Mask, Ints]]()
    behind = (visit for team in problem.teams for visit in team.so_far.visits if visit.customer in followed)
    for visit in sorted(behind, key=lambda visit: visit.leave):
        ended[visit.customer] = everyday, np.full(DAYS, visit.leave)
    for crew in _in_order(problem, drivers, first_of):
        index, planned = crew[0].stop.customer, crew[0].stop.start
        job, may_go, not_before = problem.customers[index], everyday, np.zeros(DAYS, np.int64)
        if index in first_of and first_of[index] in ended:
            may_go, end = ended[first_of[index]]
            not_before = (end + job.gap) * may_go
        if len(crew) < job.teams_needed or (index in first_of and first_of[index] not in ended):
            not_before = np.maximum(not_before, planned)
        outcome = _work(day, crew, may_go, not_before)
        if index in followed:
            ended[index] = outcome.goes, outcome.end
        yield outcome


class _Driver:
    """One team on all of the days."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.team = team = hold_overtime(problem.teams[schedule.team], schedule)
        self.visits, self.at, progress = schedule.visits, len(team.so_far.visits), team.so_far
        saved = progress.head_start(self.stop.customer, schedule.legs[self.at].seconds) if self.visits[self.at :] else 0
        self.now = np.full(DAYS, progress.free_at - saved, dtype=np.int64)
        self.here = np.full(DAYS, problem.current_node(schedule.team))
        self._rule = None if progress.break_ else break_due(team, progress.free_at, NEVER)
        self._owes_break = np.full(DAYS, self._rule is not None)
        self._break_leg = schedule.break_.before if schedule.break_ else len(self.visits)
        self._ways_home = _ways_home(problem, schedule.team, [visit.customer for visit in self.visits])

    @property
    def stop(self) -> Visit:
        return self.visits[self.at]

    def approach(self, job: Customer, leg: Ints, not_before: Ints) -> _WayIn:
        """The break is where the plan has it, or sooner if this job would end too late for it."""
        due, rule = self.now + leg, self._rule
        if rule is None:
            return _WayIn(due, self._owes_break, self._owes_break, 0)
        start, end, _slack = serve(job, np.maximum(due, not_before))
        rests = self._owes_break & ((self.at >= self._break_leg) | (end > rule.latest))
        on_site: int | Ints = 0
        if self.at < self._break_leg and job.service > rule.interrupts_over:
            on_site = rule.length * rests * may_interrupt(rule, job, start)
        way = _WayIn(due, rests, rests & (on_site == 0), on_site)
        return way._replace(due=self.ready(way, due))

    def ready(self, way: _WayIn, arrival: Ints) -> Ints:
        return np.where(way.on_the_way, after_break(self._rule, arrival), arrival) if self._rule else arrival

    def gets_home(self, way: _WayIn, end: Ints) -> Mask:
        back = end + way.on_site + self._ways_home[self.at]
        if rule := self._rule:
            back = np.where(self._owes_break & ~way.rests & (back > rule.latest), after_break(rule, back), back)
        return shift_left(self.team, back) >= -GRACE

    def move_on(self, way: _WayIn, goes: Mask, node: int, end: Ints) -> None:
        self.now, self.here = np.where(goes, end + way.on_site, self.now), np.where(goes, node, self.here)
        self._owes_break, self.at = self._owes_break & ~(goes & way.rests), self.at + 1


def _in_order(problem: Problem, drivers: Sequence[_Driver], first_of: dict[int, int | None]) -> Iterator[list[_Driver]]:
    """The teams of each stop, once all that it waits for is driven. In a deadlock, one team goes ahead alone."""
    coming: dict[int | None, list[_Driver]] = defaultdict(list)
    for driver in drivers:
        for visit in driver.visits[driver.at :]:
            coming[visit.customer].append(driver)

    def crew_at(driver: _Driver) -> list[_Driver]:
        index = driver.stop.customer
        crew = list(dict.fromkeys(coming[index])) if problem.customers[index].teams_needed > 1 else [driver]
        is_free = not (index in first_of and coming[first_of[index]])
        return crew if is_free and all(member.stop.customer == index for member in crew) else []

    while drivers := [driver for driver in drivers if driver.at < len(driver.visits)]:
        crew = next(filter(None, map(crew_at, drivers)), [drivers[0]])
        for member in crew:
            coming[member.stop.customer].remove(member)
        yield crew


def _work(day: Day, crew: Sequence[_Driver], may_go: Mask, not_before: Ints) -> DrivenStop:
    """Takes the crew through its next stop."""
    planned = max((member.stop for member in crew), key=lambda visit: visit.leave)
    job, node = day.problem.customers[planned.customer], day.problem.node(planned.customer)
    promised = None if job.breaks_sent_window(planned) else job.sent_window
    gaps, job = job.gaps, _from_planned_window(job, planned.start)
    if promised:  # The team waits for it, as for an appointment.
        job = replace(job, earliest=max(job.earliest, promised[0]))
    legs, due = [day.problem.travel[:, node][member.here] for member in crew], not_before
    # One team's break may make the job so late that another must take its own first.
    for _round in range(len(crew) + (len(crew) > 1)):
        ways = [member.approach(job, leg, due) for member, leg in zip(crew, legs, strict=True)]
        due = reduce(np.maximum, (way.due for way in ways), due)

    random, goes, ready, end = _chance(job.id), may_go, not_before, serve(job, due)[1]
    for member, way, leg in zip(crew, ways, legs, strict=True):
        own = random if job.teams_needed == 1 else _chance((job.id, member.team.id))
        ready = np.maximum(ready, member.ready(way, member.now + _varied(leg, day.settings.travel_spread, own)))
        goes = goes & member.gets_home(way, end)
    goes = goes | (job.status in WORKED)
    start, _end, slack = serve(job, ready)
    end = start + _varied(job.service, day.settings.job_spread, random)
    for member, way in zip(crew, ways, strict=True):
        member.move_on(way, goes, node, end)

    end, on_time = reduce(np.maximum, (member.now for member in crew)), goes & (slack >= 0)
    for closes, opens in gaps:
        on_time &= (start <= closes) | (start >= opens)
    ends_late = goes & (end > job.deadline) & (not job.misses_deadline(planned))
    shift_start = max(member.team.start for member in crew)
    return DrivenStop(planned.customer, job, planned.start, shift_start, promised, goes, on_time, ends_late, start, end)


def _chance(key: object) -> np.random.Generator:
    """Seeded by IDs, so that a job takes as long in any plan and in any order of the rows."""
    return np.random.default_rng(zlib.crc32(ascii(key).encode()))


def _from_planned_window(job: Customer, start: int) -> Customer:
    """The job with one window: a team that misses that of its plan starts late, and does not wait for the next."""
    if not job.windows:
        return job
    return replace(job, earliest=max([job.earliest, *(opens for _, opens in job.gaps if opens <= start)]), windows=())


def _ways_home(problem: Problem, team: int, route: Sequence[int]) -> list[int]:
    """Seconds from each stop: straight, or through the later stops where that is quicker, as when a road is closed."""
    home = after = problem.teams[team].end_node
    ways, onward = [], 0
    for index in reversed(route):
        node = problem.node(index)
        ways.append(min(int(problem.travel[node, home]), int(problem.travel[node, after]) + onward))
        after, onward = node, problem.customers[index].service + ways[-1]
    return ways[::-1]


def _varied(seconds: int | Ints, spread: float, random: np.random.Generator) -> Ints:
    """Draws a time for each day: lognormal, with this mean, and a standard deviation of `spread` per cent of it."""
    sigma = math.sqrt(math.log1p((spread / 100) ** 2))
    factors = np.exp(sigma * random.standard_normal(DAYS) - sigma**2 / 2)
    return np.rint(seconds * factors).astype(np.int64)
