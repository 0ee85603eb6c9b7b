"""The coming days in turn: what is promised on each, and the jobs that must be done somewhere among them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time

from mdvrp_xl.model.outlook import ComingJob, Ends, Outlook
from mdvrp_xl.model.shifts import last_end
from mdvrp_xl.slots.booked_day import BookedDay, Fit
from mdvrp_xl.slots.followers import booked_day, booked_followers


class Diary:
    """Holds the days that are still to be planned, each sketched when it is first asked for.

    `sketch` makes such a day from the jobs that are promised on it, and those that are expected: on the day for which
    they are `pencilled`, by ID, or else on the one that they wait for. It is also told when the firsts end.
    """

    def __init__(
        self,
        outlook: Outlook,
        customer: int,
        days: Sequence[date],
        pencilled: Mapping[str, date],
        sketch: Callable[[date, list[ComingJob], list[ComingJob], Ends], BookedDay],
    ) -> None:
        self._outlook, self._customer, self._days, self._sketch = outlook, customer, days, sketch
        self._promised: dict[date, list[ComingJob]] = defaultdict(list)
        self._expected: dict[date, list[ComingJob]] = defaultdict(list)
        self._last_days: dict[ComingJob, date] = {}
        self._ends, firsts = dict(outlook.soonest_ends), outlook.chain(customer)[:0:-1]
        self.followers = sorted(booked_followers(outlook, customer, days[0]))  # the most pressing first
        for coming in outlook.known:
            if coming.customer not in firsts or booked_day(outlook, coming, days[0]) in days:
                self._enter(coming, pencilled.get(outlook.job(coming).id))
        self._keep_room_for_firsts()
        self._waiting = sorted(self._last_days, key=self._urgency)
        self._booked: dict[date, BookedDay] = {}
        self._left_after: dict[date, list[ComingJob]] = {}
        for first in firsts:
            self._make_sure_of(outlook.known[first])

    def ready(self, day: date) -> int:
        """From when the caller's job may surely start, on the clock of a day."""
        return self._outlook.ready(self._customer, day, self._ends)

    def day_if_done_by(self, day: date, second: int) -> BookedDay | None:
        """The day on which the caller's job ends by this second, or None if that breaks a booked follower."""
        if not self.followers:
            return self.day(day)
        outlook, jobs = self._outlook, self._outlook.today.problem.customers
        ends = self._ends | {self._customer: outlook.rota.clock(day).moment(second)}
        for follower in self.followers:
            chain = outlook.chain(follower.customer)
            for other in reversed(chain[1 : chain.index(self._customer)]):
                end = outlook.rota.clock(day).moment(outlook.ready(other, day, ends) + jobs[other].service)
                ends[other] = max(end, ends.get(other, end))
        days = {day: self.day(day)}
        for late in {
            it.day for it in self.followers if outlook.ready(it.customer, it.day, ends) > outlook.rota.first_start
        }:
            days[late] = self._sketch(late, self._promised[late], self._expected[late], ends)
            if len(days[late].kept) < len(self.day(late).kept):
                return None
        return days[day]

    def day(self, day: date) -> BookedDay:
        if day not in self._booked:
            self._booked[day] = self._sketch(day, self._promised[day], self._expected[day], self._ends)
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
        if day := booked_day(self._outlook, coming, days[0]):
            if coming.customer != self._customer:
                self._promised[day].append(coming._replace(first=day, is_fixed=True))
        elif open_days := self._open_days(coming):
            if job.priority and coming.customer != self._customer:
                self._promised[open_days[0]].append(coming)
                return
            if coming.customer != self._customer and (pencilled in open_days or not is_of_today):
                self._expected[max(open_days[0], pencilled or date.min)].append(coming)
            if job.due and job.due <= days[-1]:
                self._last_days[coming] = max(day for day in open_days if day <= job.due or day == open_days[0])

    def _open_days(self, coming: ComingJob) -> list[date]:
        return [day for day in self._days if day >= coming.first and self._outlook.may_be_ready(coming.customer, day)]

    def _keep_room_for_firsts(self) -> None:
        """Gives the firsts of the promised jobs a day by which they are done, and notes when they end at the latest."""
        outlook = self._outlook
        day_of = {job.customer: day for day, jobs in self._promised.items() for job in jobs}
        for follower in sorted(outlook.firsts, key=lambda follower: -len(outlook.chain(follower))):
            first = outlook.known[outlook.firsts[follower]]
            if follower not in day_of or first.customer in outlook.chain(self._customer):
                continue
            if first in self._last_days and self._last_days[first] >= day_of[follower]:
                if sooner := [day for day in self._open_days(first) if day < day_of[follower]]:
                    self._last_days[first] = sooner[-1]
                else:
                    self._promise(first, day_of.setdefault(first.customer, self._last_days.pop(first)))
            if day := self._last_days.get(first) or day_of.get(first.customer):
                day_of[first.customer], due = day, outlook.job(first).due_by
                self._ends[first.customer] = min(self._last_end(first, day), (due and due.moment) or datetime.max)

    def _make_sure_of(self, first: ComingJob) -> None:
        """Finds the day on which one of the caller's own firsts is surely done. Without one, that has no end."""
        self._ends.pop(first.customer, None)
        if (day := booked_day(self._outlook, first, self._days[0])) in self._days:
            day = day if day and first.customer in self.day(day).kept else None
        else:
            days = () if first.is_fixed and first.first > self._outlook.today.plan_date else self._open_days(first)
            if day := next((day for day in days if first not in self._fill(day, [*self._before(day), first])), None):
                self._promise(first, day)
        if day:
            self._ends[first.customer] = self._last_end(first, day)
        self._booked, self._left_after = {}, {}

    def _promise(self, job: ComingJob, day: date) -> None:
        self._promised[day].append(job)
        for jobs in self._expected.values():
            jobs[:] = (other for other in jobs if other != job)

    def _last_end(self, coming: ComingJob, day: date) -> datetime:
        job, rota = self._outlook.job(coming), self._outlook.rota
        return rota.clock(day).moment(min(job.latest + job.service, last_end(rota.teams)))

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
        ready = [job for job in waiting if job.first <= day and self._outlook.may_be_ready(job.customer, day)]
        done = set(ready).difference(self.day(day).left_waiting(ready, fit) if ready else ())
        return [job for job in waiting if job not in done]
