"""What After means for a day: which jobs wait, when a gap ends, and how urgent a job is for the sake of others."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import reduce

from mdvrp_xl.i18n import _
from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.commitment import deadline_of
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import CLOSED, WORKED, Hold, Holdup, Status, hold_on
from mdvrp_xl.model.plan_clock import PlanClock, on_day
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import last_end
from mdvrp_xl.model.units import DAY, HOUR
from mdvrp_xl.model.urgency import Urgency, UrgencyRules
from mdvrp_xl.workbook.reader.firsts import Ending, First, Firsts, Past
from mdvrp_xl.workbook.reader.link_columns import LINK_FIELDS
from mdvrp_xl.workbook.reader.table import Row
from mdvrp_xl.workbook.schema import TEAMS

_LONGEST_GAP = 10_000 * HOUR


@dataclass(frozen=True)
class Selection:
    """What Customers alone does not say about which rows to read. Rows go by their numbers."""

    statuses: Mapping[int, Status] = field(default_factory=dict)  # they beat the Status column
    keep: frozenset[int] = frozenset()  # read although they are closed or held
    holds: Mapping[int, Hold] = field(default_factory=dict)  # those that follow from the register
    only: frozenset[int] | None = None  # all other rows are passed over
    exported: frozenset[int] = frozenset()  # those that came from an export
    past: Past | None = None  # Without it, After is left aside.


class RowLinks:
    """The links between all rows of Customers, be they for today or not."""

    def __init__(self, rows: Sequence[Row], selection: Selection, settings: Settings, rota: Rota, today: date) -> None:
        self._selection, self._settings, self._rota, self._today = selection, settings, rota, today
        self._calendar = OfficeCalendar.of(settings, rota.absences)
        self._rules = UrgencyRules(rota, self._calendar, today)
        self._firsts = Firsts(rows if selection.past else (), selection.past or Past(), today)
        self._inherited: dict[int, Urgency] = {}
        for row in reversed(self._firsts.in_order):
            if (first := self._firsts.of[row.number].row) and self._passes_on(row):
                known = self._inherited.get(first.number, Urgency())
                self._inherited[first.number] = self._rules.greater(known, self._asked_of_first(row))

    def linked(self, job: Customer, row: Row, clock: PlanClock) -> Customer:
        """Gives a row's job as it is on the day of this clock. It keeps `after` for as long as its first is undone."""
        if urgency := self._inherited.get(row.number):
            job = self._rules.given_to(job, urgency)
        if row.number in self._firsts.faults:
            return replace(job, after=row.after)
        if (first := self._firsts.of.get(row.number)) is None:
            return job
        if ready := self.gap_ends(row):
            second = clock.seconds(ready)
            is_running = second > clock.at(self._rota.first_start)
            return replace(job, not_before=second, done_first=first.id) if is_running else job
        is_moot = self._is_behind_us(first) or (row.status in WORKED and row.status != "failed" and self._why(first))
        return job if is_moot else replace(job, after=first.id, gap=_gap(row))

    def gap_ends(self, row: Row) -> datetime | None:
        """When a job may start, if its first is done and is no customer of the day."""
        first = self._firsts.of.get(row.number)
        if not (first and first.ending and self._is_behind_us(first) and (_gap(row) or first.ending.reported)):
            return None
        return self._rota.clock(self._today).after(self._end_of(first.ending), _gap(row))

    def check(self, row: Row) -> None:
        """Logs what is wrong with a row's After, Gap and Teams needed."""
        for name, fault in self._faults(row):
            row.error(name, fault)
        if row.gap and row.is_blank("after"):
            message = _(
                "{gap} does not count, since {after} is blank. Type the ID of the job to wait for, or clear this cell.",
                **row.headers("after", "gap"),
            )
            row.warn("gap", message)

    def _faults(self, row: Row) -> Iterator[tuple[str, str]]:
        if fault := self._firsts.faults.get(row.number):
            yield "after", fault
        if (row.gap or 0) > _LONGEST_GAP:
            yield "gap", _("The gap is over 10,000 hours. Check its unit.")
        needed, teams = 1 if row.teams_needed is None else row.teams_needed, len(self._rota.teams)
        if needed < 1:
            yield "teams_needed", _("A job needs at least one team. Type 1 or more, or clear the cell.")
        elif 0 < teams < needed:
            message = _(
                "The job needs {needed} teams, and {tab} has only {teams}. Type a smaller number, or add teams.",
                needed=needed,
                tab=TEAMS.name,
                teams=teams,
            )
            yield "teams_needed", message

    def warnings(self, rows: Iterable[Row], for_today: Collection[int], held: Collection[int]) -> Iterator[Diagnostic]:
        """A bad link of a later day stops no plan, but that day is pencilled in, and its first may be for today."""
        for row in (row for row in rows if row.status not in CLOSED):
            if row.number not in for_today or row.number in held:
                yield from (row.diagnostic(name, fault) for name, fault in self._faults(row))
                yield from (fault for name in LINK_FIELDS for fault in row.unreadable.get(name, ()))
            if row.number in for_today and (doubt := self._doubt_about_gap(row)):
                yield row.diagnostic("gap", doubt)

    def _doubt_about_gap(self, row: Row) -> str:
        """Says from when a gap counts that is still running, if nobody has said when the first ended."""
        ready, clock = self.gap_ends(row), self._rota.clock(self._today)
        ending = self._firsts.of[row.number].ending if ready else None
        if not (ready and ending) or ending.reported or ending.planned:
            return ""
        if clock.seconds(ready) <= clock.at(self._rota.first_start):
            return ""
        end = self._end_of(ending)
        return _(
            "It is not known when {first} ended, so the gap of {job} counts from {date}, {time}. "
            "To correct that, fill in its Actual end.",
            first=ending.id,
            job=row.id,
            date=end.date(),
            time=f"{end:%H:%M}",
        )

    def holds(self, rows: Iterable[int], skipped: Iterable[int] = ()) -> dict[int, Hold]:
        """Gives those of today's rows that must wait, by their numbers. `skipped` are the bad rows."""
        clock, present = self._rota.clock(self._today), set(rows).difference(self._selection.keep)
        start, end = clock.at(self._rota.first_start), clock.at(last_end(self._rota.teams))
        absent = dict.fromkeys(skipped, Holdup("skipped"))
        soonest_ends: dict[int, int] = {}
        holds = {}
        for row in self._firsts.in_order if self._selection.only is None else ():
            first = self._firsts.of[row.number]
            wait = self._why(first) or (absent.get(first.row.number) if first.row else None)
            if ready := self.gap_ends(row):
                soonest = clock.seconds(ready)
            elif first.row and not self._is_behind_us(first):
                soonest = soonest_ends.get(first.row.number, start + self._service(first.row)) + _gap(row)
            else:
                soonest = start
            soonest_ends[row.number] = max(start, soonest) + self._service(row)
            if not wait and _gap(row) and soonest > start and soonest_ends[row.number] > end:
                ready = clock.after(self._end_of(first.ending), _gap(row)) if first.ending else None
                wait = Holdup("gap_runs", ready.date(), ready.time()) if ready else Holdup("gap_too_long")
            is_faulty = "gap" in row.unreadable or (row.gap or 0) > _LONGEST_GAP
            if wait and row.number in present and row.status != "started" and not is_faulty:
                holds[row.number] = Hold("after", wait.day, first=first.id, wait=wait)
                absent[row.number] = Holdup("after")
        return holds

    def waits_for(self, row: Row) -> Hold | None:
        """Says that a job's first is held, or until when its gap runs, whichever day the job is for."""
        if (first := self._firsts.of.get(row.number)) is None:
            return None
        wait = Holdup("gap_runs", ready.date(), ready.time()) if (ready := self.gap_ends(row)) else self._why(first)
        return wait and Hold("after", wait.day, first=first.id, wait=wait)

    def _is_behind_us(self, first: First) -> bool:
        """Whether a first is done, and is not on one of today's routes."""
        is_kept = first.row is not None and first.row.number in self._selection.keep
        return first.ending is not None and first.ending.outcome == "done" and not is_kept

    def _why(self, first: First) -> Holdup | None:
        """What keeps a first that is not done out of the day."""
        if first.row and first.row.number in self._selection.keep:
            return None
        if first.ending:
            return {"cancelled": Holdup("cancelled"), "failed": Holdup("no_row")}.get(first.ending.outcome)
        hold = self._hold_of(first.row) if first.row else None
        return hold and Holdup(hold.reason, hold.day if hold.reason in ("visit_date", "available_from") else None)

    def _hold_of(self, row: Row) -> Hold | None:
        return self._selection.holds.get(row.number) or hold_on(self._today, row.status, row.shift_day, row.opens_on)

    def _end_of(self, ending: Ending) -> datetime:
        if ending.day is None:
            return ending.reported or on_day(self._today, self._rota.first_start)
        return ending.reported or ending.planned or on_day(ending.day, last_end(self._rota.teams))

    def _passes_on(self, row: Row) -> bool:
        """A job that is done on today's routes still does, or its report would change the day's input."""
        hold = self._hold_of(row)
        is_to_do = row.status not in CLOSED and (hold is None or hold.reason in ("visit_date", "available_from"))
        return is_to_do or row.number in self._selection.keep

    def _asked_of_first(self, row: Row) -> Urgency:
        rules, gap, service = self._rules, _gap(row), self._service(row)
        due = deadline_of(row.due, row.reported, row.commitment, self._settings, self._calendar)
        own = Urgency(row.id * row.asap, row.id * (row.priority or row.asap), row.id * row.important, due, row.id)
        asked = [rules.brought_forward(it, gap, service) for it in (own, self._inherited.get(row.number, Urgency()))]
        if booked := self._last_start(row):
            asked.append(rules.brought_forward(Urgency(due=booked, due_for=row.id), gap, service, is_start=True))
        return reduce(rules.greater, asked)

    def _last_start(self, row: Row) -> Deadline | None:
        """The end of a job's appointment. Hours with no date are for its first day."""
        earliest, latest = row.windows[-1] if row.windows else (row.earliest, row.latest)
        is_booked = row.shift_day is not None and row.shift_day >= self._today
        day = row.visit_date if row.visit_date and is_booked else max(self._today, row.opens_on or self._today)
        if latest is None or latest >= 2 * DAY:
            return Deadline(row.shift_day if row.shift_day and is_booked else day) if is_booked or earliest else None
        moment = on_day(day, latest + DAY * (latest < (earliest or 0)))
        return Deadline(moment.date(), moment.time())

    def _service(self, row: Row) -> int:
        return round(min(DAY, (self._settings.default_service or 0) if row.service is None else row.service))


def _gap(row: Row) -> int:
    return round(min(row.gap or 0, _LONGEST_GAP))
