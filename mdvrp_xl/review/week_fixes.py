"""The smallest remedy for the jobs that a coming day cannot hold. No two remedies count on the same gap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from mdvrp_xl.model.outlook import ComingJob, Ends, Outlook, PencilledDay
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.shifts import Interval, slot_windows
from mdvrp_xl.model.units import HOUR, NEVER
from mdvrp_xl.model.week import Fix, Trouble
from mdvrp_xl.review.spare_room import MOST_OVERTIME, JobsOfADay, SpareRoom

_RATHER_THAN_PHONE = HOUR  # the overtime for a team that is a smaller remedy than moving appointments


class Fixer:
    def __init__(
        self, outlook: Outlook, pencil: Sequence[PencilledDay], troubled: Sequence[ComingJob], ends: Ends
    ) -> None:
        self._outlook, self._troubled, self._ends = outlook, troubled, dict(ends)
        self._pencil = {pencilled.day.plan_date: pencilled for pencilled in pencil}
        self._rooms: dict[date, SpareRoom] = {}

    def fixes(self, trouble: Trouble, day: date, jobs: JobsOfADay) -> tuple[Fix, ...]:
        """The steps for these jobs, which are given as they stand on the day that fails them."""
        if trouble.cause == "not_available" or (trouble.reason == "late" and day not in self._pencil):
            return ()
        left = dict(jobs)
        steps = self._for_late(day, left) if trouble.reason == "late" else self._for_overbooked(trouble, left)
        return tuple(fix for fix in steps if fix.jobs)

    def _for_late(self, last: date, left: JobsOfADay) -> Iterator[Fix]:
        days = [day for day in reversed(self._pencil) if day <= last]
        for overtime, call_in in ((0, False), (MOST_OVERTIME, False), (0, True)):
            for day in (day for day in days if left):
                jobs = {job: it if day == last else _sooner(it) for job, it in left.items() if job.first <= day}
                jobs = {job: it for job, it in jobs.items() if day == last or not job.is_fixed}
                yield self._put(day, jobs, left, overtime, call_in=call_in)

    def _for_overbooked(self, trouble: Trouble, left: JobsOfADay) -> Iterator[Fix]:
        day = trouble.date
        if day in self._pencil:
            yield self._put(day, left, left)
            if left and len(self._room(day).trial().fill(self._when_ready(day, left), _RATHER_THAN_PHONE)) == len(left):
                yield self._put(day, left, left, _RATHER_THAN_PHONE)
        for other, slot in self._nearest_slots(day, trouble.slot):
            if not left:
                return
            first, last = map(self._room(other).clock.at, slot)
            free = {job: it for job, it in left.items() if (job.available_from or other) <= other}
            moved = {job: replace(_sooner(it), earliest=first, latest=last, windows=()) for job, it in free.items()}
            yield self._put(other, moved, left)._replace(kind="move", slot=slot)
        if day in self._pencil:
            yield self._put(day, left, left, call_in=True)

    def _nearest_slots(self, day: date, own: Interval | None) -> list[tuple[date, Interval]]:
        """The other slots, the nearest day first, and a later day before an earlier one."""
        opens, closes = own or (0, NEVER)
        hours = slot_windows(self._outlook.today.settings, self._outlook.rota.teams)
        if closes < NEVER and not any(a <= closes and opens <= b for a, b in hours):
            hours += ((opens, closes),)  # Work that is booked outside the office's slots, as at night, keeps its hours.
        slots = [(other, slot) for other in self._pencil for slot in hours]
        slots = [(other, (a, b)) for other, (a, b) in slots if other != day or a < opens or closes < b]
        return sorted(slots, key=lambda it: (abs(it[0] - day), it[0] < day, abs(it[1][0] - opens)))

    def _put(self, day: date, jobs: JobsOfADay, left: JobsOfADay, overtime: int = 0, *, call_in: bool = False) -> Fix:
        """Puts in those of `jobs` that fit, and takes them off `left`."""
        room = self._room(day)
        jobs = self._when_ready(day, jobs)
        taken = room.fill(jobs, overtime, call_in=call_in) if jobs else {}
        self._ends |= room.ends
        ids, worked = tuple(left.pop(job).id for job in taken), room.overtime
        teams = tuple(
            (room.problem.teams[team].id, worked[team])
            for team in sorted(set[int]().union(*taken.values()))
            if (room.is_off[team] if call_in else worked[team])
        )
        return Fix("call_in" if call_in else "overtime" if teams else "room", day, ids, teams)

    def _when_ready(self, day: date, jobs: JobsOfADay) -> JobsOfADay:
        """The jobs, which start on this day only after their firsts. Those whose firsts have no day are left out."""
        ready = {job: self._outlook.ready(job.customer, day, self._ends) for job in jobs}
        return {job: replace(it, after="", not_before=ready[job]) for job, it in jobs.items() if ready[job] < NEVER}

    def _room(self, day: date) -> SpareRoom:
        if day not in self._rooms:
            self._rooms[day] = SpareRoom(self._outlook, self._pencil[day], self._troubled)
        return self._rooms[day]


def _sooner(job: Customer) -> Customer:
    """The job on another day, on which its hour does not bind it."""
    return replace(job, deadline=NEVER)
