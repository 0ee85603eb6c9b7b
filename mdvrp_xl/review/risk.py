"""Drives a plan through many days on which each job and each drive takes more or less time than planned.

A team leaves at the start of its shift and keeps its order. It skips a stop if the planned times no longer get it
through the job and home within GRACE of its shift's end. Like the audit, this shares no code with the solver.
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.job_state import WORKED
from mdvrp_xl.model.plan import Arrival, Expected, Mark, Risk, Schedule
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import GRACE, MINUTE, NEVER
from mdvrp_xl.review.schedule import after_break, break_due, hold_overtime, may_interrupt, serve, shift_left

_DAYS = 4000
# From which share of the days a stop is marked. A full route's last stop is skipped on about one day in three.
_MARK_FROM, _MARK_PRIORITY_FROM = 0.2, 0.1
_STEP, _FEWEST_STEPS = 15 * MINUTE, 2
# Nine in ten, and a little more because the narrowest window of a sample does slightly worse on other days.
_SHARE = 0.91


class _Tally(NamedTuple):
    """On how many days a stop is visited, and on time. Sums of counts do not depend on the order of the rows."""

    visited: int
    on_time: int
    ends_late: int = 0  # after a deadline that the plan meets


def simulate(day: Day, schedules: Sequence[Schedule]) -> Risk:
    """Estimates what delays do to a plan: the expected losses, the stops at risk and the arrival windows."""
    customers = day.problem.customers
    tallies = dict.fromkeys(range(len(customers)), _Tally(0, 0))
    marks, arrivals = {}, {}
    for schedule in schedules:
        for visit in day.problem.teams[schedule.team].so_far.visits:
            is_on_time = serve(customers[visit.customer], visit.start)[2] >= 0
            tallies[visit.customer] = _Tally(_DAYS, _DAYS * is_on_time)
        for index, tally, arrival in _drive(day, schedule):
            if arrival:
                arrivals[index] = arrival
            tallies[index] = max(tallies[index], tally)  # Edited routes may have a job twice.
            if mark := _mark(customers[index], tally):
                marks[index] = mark
    done = [0 if job.status == "failed" else tallies[index].visited for index, job in enumerate(customers)]
    lost = sum(_DAYS - days for job, days in zip(customers, done, strict=True) if job.priority)
    lost += _DAYS * sum(row.priority for row in day.bad_rows)
    broken = sum(_DAYS - tallies[index].on_time for index, job in enumerate(customers) if job.has_window)
    expected = Expected(round(lost / _DAYS, 2), round(broken / _DAYS, 2), round(sum(done) / _DAYS, 2))
    return Risk(expected, marks, arrivals)


def chances_kept(day: Day, schedule: Schedule) -> dict[int, float]:
    """Gives for each stop ahead the share of the days on which the team comes, and is on time."""
    return {index: tally.on_time / _DAYS for index, tally, *_rest in _drive(day, schedule)}


def _drive(day: Day, schedule: Schedule) -> Iterator[tuple[int, _Tally, Arrival | None]]:
    """Drives the stops that are ahead of the team. Each array has one value for each day."""
    problem, team = day.problem, hold_overtime(day.problem.teams[schedule.team], schedule)
    progress, route = team.so_far, [visit.customer for visit in schedule.visits]
    now = np.full(_DAYS, progress.free_at, dtype=np.int64)
    here = np.full(_DAYS, problem.current_node(schedule.team))
    rule = None if progress.break_ else break_due(team, progress.free_at, NEVER)
    owes_break = np.full(_DAYS, rule is not None)
    break_leg = schedule.break_.before if schedule.break_ else len(route)
    ways_home = _ways_home(problem, schedule.team, route)
    for at in range(len(progress.visits), len(route)):
        job, node = problem.customers[route[at]], problem.node(route[at])
        promised = None if job.breaks_sent_window(schedule.visits[at]) else job.sent_window
        gaps, job = job.gaps, _from_planned_window(job, schedule.visits[at].start)
        if promised:  # The team waits for it, as for an appointment.
            job = replace(job, earliest=max(job.earliest, promised[0]))
        # Seeded by the ID, so that a job takes as long in any plan and in any order of the rows.
        random = np.random.default_rng(zlib.crc32(ascii(job.id).encode()))
        leg = problem.travel[:, node][here]
        due, ready = now + leg, now + _varied(leg, day.settings.travel_spread, random)
        on_site: int | Ints = 0
        if rule:
            # Where the plan has it, or sooner if this job would end too late for it.
            rests = owes_break & ((at >= break_leg) | (serve(job, due)[1] > rule.latest))
            if at < break_leg and job.service > rule.interrupts_over:
                on_site = rule.length * rests * may_interrupt(rule, job, serve(job, due)[0])
            on_the_way = rests & (on_site == 0)
            due, ready = (np.where(on_the_way, after_break(rule, time), time) for time in (due, ready))
        back = serve(job, due)[1] + on_site + ways_home[at]
        if rule:
            back = np.where(owes_break & ~rests & (back > rule.latest), after_break(rule, back), back)
        goes = (shift_left(team, back) >= -GRACE) | (job.status in WORKED)
        start, _end, slack = serve(job, ready)
        now = np.where(goes, start + on_site + _varied(job.service, day.settings.job_spread, random), now)
        here = np.where(goes, node, here)
        if rule:
            owes_break &= ~(goes & rests)
        on_time = goes & (slack >= 0)
        for closes, opens in gaps:
            on_time &= (start <= closes) | (start >= opens)
        arrival = None
        if promised:
            arrival = Arrival(*promised, int(np.count_nonzero(goes & (start <= promised[1]))) / _DAYS)
        elif goes.any():
            arrival = arrival_window(job, schedule.visits[at].start, start[goes], _DAYS, team.start)
        ends_late = goes & (now > job.deadline) & (not job.misses_deadline(schedule.visits[at]))
        yield route[at], _Tally(*(int(np.count_nonzero(days)) for days in (goes, on_time, ends_late))), arrival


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
    factors = np.exp(sigma * random.standard_normal(_DAYS) - sigma**2 / 2)
    return np.rint(seconds * factors).astype(np.int64)


def _mark(job: Customer, tally: _Tally) -> Mark | None:
    many = _DAYS * (_MARK_PRIORITY_FROM if job.priority else _MARK_FROM)
    if _DAYS - tally.on_time < many:
        return "may_end_late" if tally.ends_late >= many else None
    if tally.visited - tally.on_time > _DAYS - tally.visited:
        return "may_be_late"
    return "may_be_missed" if job.priority or job.booked or job.due_today or job.important else "if_time_allows"


def arrival_window(job: Customer, planned: int, starts: Ints, days: int, shift_start: int = 0) -> Arrival:
    """Chooses the arrival window to tell a customer, from the times at which the simulated team began the job.

    It is the narrowest of whole quarters of an hour that holds the planned start and nine days in ten. `starts` lacks
    the days on which the job is skipped. If those are too many, it holds nine in ten of the others.
    """
    needed = math.ceil(_SHARE * (days if len(starts) >= _SHARE * days else len(starts)))
    starts = np.sort(starts)
    lowest = max(job.earliest, shift_start, min(int(starts[0]), planned) - _STEP) // _STEP
    firsts = np.arange(min(lowest, planned // _STEP), planned // _STEP + 1) * _STEP
    missed = np.searchsorted(starts, firsts)
    firsts, missed = (array[missed + needed <= len(starts)] for array in (firsts, missed))
    lasts = -(-np.maximum(starts[missed + needed - 1], planned) // _STEP) * _STEP
    lasts = np.maximum(lasts, firsts + _FEWEST_STEPS * _STEP)
    kept = np.searchsorted(starts, lasts, "right") - missed
    best = np.lexsort((abs(firsts + lasts - 2 * planned), -kept, lasts - firsts))[0]
    first, last = max(int(firsts[best]), job.earliest), int(lasts[best])
    # Rounding alone should not carry it past the close of the appointment.
    if first < job.latest < last and max(planned, starts[missed[best] + needed - 1]) <= job.latest:
        last = job.latest
    return Arrival(first, last, int(np.count_nonzero((starts >= first) & (starts <= last))) / days)
