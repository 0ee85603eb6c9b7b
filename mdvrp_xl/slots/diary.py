"""The coming days in turn: what is promised on each, and the jobs that must be done somewhere among them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date, time

from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.slots.booked_day import BookedDay, Fit


class Diary:
    """Holds the days that are still to be planned, each sketched when it is first asked for.

    `sketch` makes such a day from the jobs that are promised on it, and those that are expected: on the day for which
    they are `pencilled`, by ID, or else on the one that they wait for.
    """

    def __init__(
        self,
        outlook: Outlook,
        customer: int,
        days: Sequence[date],
        pencilled: Mapping[str, date],
        sketch: Callable[[date, list[ComingJob], list[ComingJob]], BookedDay],
    ) -> None:
        self._outlook, self._customer, self._days, self._sketch = outlook, customer, days, sketch
        self._promised: dict[date, list[ComingJob]] = defaultdict(list)
        self._expected: dict[date, list[ComingJob]] = defaultdict(list)
        self._last_days: dict[ComingJob, date] = {}
        for coming in outlook.known:
            self._enter(coming, pencilled.get(outlook.job(coming).id))
        self._waiting = sorted(self._last_days, key=self._urgency)
        self._booked: dict[date, BookedDay] = {}
        self._left_after: dict[date, list[ComingJob]] = {}

    def day(self, day: date) -> BookedDay:
        if day not in self._booked:
            self._booked[day] = self._sketch(day, self._promised[day], self._expected[day])
        return self._booked[day]

    def makes_late(self, day: date, fit: Fit, until: date) -> bool:
        """Tells whether booking the caller in this way makes a job late that is due by `until`."""
        if not any(day <= last <= until for last in self._last_days.values()):
            return False
        waiting = [job for job in self._before(day) if job.customer != self._customer]
        for later in self._days[self._days.index(day) : self._days.index(until) + 1]:
            left = self._fill(later, waiting, fit if later == day else None)
            # One that is overdue takes its room all the same, but cannot be made late.
            put_off = [
                job for job in set(left) - set(self._after(later)) if (self._outlook.job(job).due or later) >= later
            ]
            if not put_off:
                return False
            if any(self._last_days[job] == later for job in put_off):
                return True
            waiting = [job for job in left if self._last_days[job] > later]
        return False

    def _enter(self, coming: ComingJob, pencilled: date | None) -> None:
        job, days = self._outlook.job(coming), self._days
        is_of_today = coming.first <= self._outlook.today.plan_date
        if coming.is_fixed or (is_of_today and job.has_appointment):
            # A window with no date is for whichever day is planned next.
            day = coming.first if coming.is_fixed or job.has_visit_date else days[0]
            if coming.customer != self._customer:
                self._promised[day].append(coming._replace(first=day, is_fixed=True))
        elif open_days := [day for day in days if day >= coming.first]:
            if job.priority and coming.customer != self._customer:
                self._promised[open_days[0]].append(coming)
                return
            if coming.customer != self._customer and (pencilled in open_days or not is_of_today):
                self._expected[max(open_days[0], pencilled or date.min)].append(coming)
            if job.due and job.due <= days[-1]:
                self._last_days[coming] = max(day for day in open_days if day <= job.due or day == open_days[0])

    def _urgency(self, coming: ComingJob) -> tuple[date, time, int]:
        job = self._outlook.job(coming)
        return self._last_days[coming], job.due_time or time.max, -job.service

    def _before(self, day: date) -> list[ComingJob]:
        """The jobs that wait, and may yet be on time, when a day begins."""
        at = self._days.index(day)
        return [job for job in self._after(self._days[at - 1]) if self._last_days[job] >= day] if at else self._waiting

    def _after(self, day: date) -> list[ComingJob]:
        if day not in self._left_after:
            self._left_after[day] = self._fill(day, self._before(day))
        return self._left_after[day]

    def _fill(self, day: date, waiting: list[ComingJob], fit: Fit | None = None) -> list[ComingJob]:
        ready = [job for job in waiting if job.first <= day]
        done = set(ready).difference(self.day(day).left_waiting(ready, fit) if ready else ())
        return [job for job in waiting if job not in done]
