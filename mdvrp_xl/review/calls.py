"""Who must be phoned about a plan."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from mdvrp_xl.model.calls import Call
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.job_state import CLOSED, WORKED
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.stops import arrival_windows


def with_calls(report: Report) -> Report:
    """Adds the customers whom the plan does not give what they expect, and the appointments to confirm."""
    day, windows = report.day, arrival_windows(report)
    ahead = [(day.problem.customers[index], window) for index, window in windows.items()]
    left_out = [job for unserved in report.unserved if (job := unserved.job(day)).status not in (*CLOSED, *WORKED)]
    calls = [call for job, window in (*ahead, *((job, None) for job in left_out)) for call in _news(day, job, window)]
    # Whoever gets news is not also asked to confirm what no longer holds.
    has_news, by_row = {call.row for call in calls if call.kind == "news"}, {job.row: it for job, it in ahead}
    has_news |= {job.row for job in left_out}
    calls += (_with_arrival(call, by_row.get(call.row), day) for call in day.bookings if call.row not in has_news)
    return replace(report, calls=tuple(sorted(calls, key=lambda call: call.order)))


def _with_arrival(booking: Call, window: Interval | None, day: Day) -> Call:
    """On the eve of its day, an appointment has its place in the plan."""
    if window is None:
        return booking
    typed = tuple((first and day.clock.at(first), day.clock.at(last)) for first, last in booking.old or ())
    return booking._replace(old=typed, new=window, clock=day.clock)


def windows_kept(problem: Problem, schedules: Iterable[Schedule]) -> set[int]:
    """The customers ahead of their teams whose sent windows hold."""
    return {
        visit.customer
        for schedule in schedules
        for visit in schedule.visits[len(problem.teams[schedule.team].so_far.visits) :]
        if (job := problem.customers[visit.customer]).sent_window
        and job.status not in WORKED
        and not job.breaks_sent_window(visit)
    }


def _news(day: Day, job: Customer, window: Interval | None) -> Iterator[Call]:
    given = day.windows_given.get(job.row, ())
    call = Call("news", job.id, job.name, job.phone, job.row, day.plan_date, None, window, day.clock, bool(given))
    if not given:
        if window is None and job.booked:
            yield call._replace(old=job.windows or ((job.earliest, job.latest),))
    elif window != given[-1]:
        yield call._replace(old=given[-1] and (given[-1],))
    elif len(given) == 1 and window is None:  # It was never planned, and the customer has been told so.
        yield call._replace(kind="earlier", old=job.windows or ((job.earliest, job.latest),))
    elif len(given) > 1:
        yield call._replace(kind="earlier", old=given[-2] and (given[-2],))
