"""What delays do to a plan: the losses to expect, the stops at risk, and the arrival windows to tell customers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.plan import Arrival, Expected, Mark, Risk, Schedule
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.review.schedule import serve
from mdvrp_xl.review.simulation import DAYS, DrivenStop, drive_days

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
            tallies[visit.customer] = _Tally(DAYS, DAYS * is_on_time)
    for stop in drive_days(day, schedules):
        index, tally = stop.customer, _tally(stop)
        if arrival := _arrival(stop):
            arrivals[index] = arrival
        tallies[index] = max(tallies[index], tally)  # Edited routes may have a job twice.
        if mark := _mark(customers[index], tally):
            marks[index] = mark
    done = [0 if job.status == "failed" else tallies[index].visited for index, job in enumerate(customers)]
    lost = sum(DAYS - days for job, days in zip(customers, done, strict=True) if job.priority)
    lost += DAYS * sum(row.priority for row in day.bad_rows)
    broken = sum(DAYS - tallies[index].on_time for index, job in enumerate(customers) if job.has_window)
    expected = Expected(round(lost / DAYS, 2), round(broken / DAYS, 2), round(sum(done) / DAYS, 2))
    return Risk(expected, marks, arrivals)


def chances_kept(day: Day, *schedules: Schedule) -> dict[int, float]:
    """Gives for each stop ahead the share of the days on which the team comes, and is on time."""
    return {stop.customer: _tally(stop).on_time / DAYS for stop in drive_days(day, schedules)}


def _tally(stop: DrivenStop) -> _Tally:
    return _Tally(*(int(np.count_nonzero(days)) for days in (stop.goes, stop.on_time, stop.ends_late)))


def _arrival(stop: DrivenStop) -> Arrival | None:
    if stop.promised:
        return Arrival(*stop.promised, int(np.count_nonzero(stop.goes & (stop.start <= stop.promised[1]))) / DAYS)
    starts = stop.start[stop.goes]
    return arrival_window(stop.job, stop.planned, starts, DAYS, stop.shift_start) if len(starts) else None


def _mark(job: Customer, tally: _Tally) -> Mark | None:
    many = DAYS * (_MARK_PRIORITY_FROM if job.priority else _MARK_FROM)
    if DAYS - tally.on_time < many:
        return "may_end_late" if tally.ends_late >= many else None
    if tally.visited - tally.on_time > DAYS - tally.visited:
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
