"""The appointments of the coming day, which the dispatcher may ring to confirm."""

from collections.abc import Iterable
from datetime import date

from mdvrp_xl.model.calls import Call
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.units import DAY, NEVER
from mdvrp_xl.workbook.reader.lists import Lists
from mdvrp_xl.workbook.reader.table import Row
from mdvrp_xl.workbook.reader.windows import read_windows


def day_to_confirm(lists: Lists, plan_date: date) -> date:
    """The working day after Plan date. But to whoever plans on the eve, tomorrow is Plan date itself."""
    today, following = lists.settings_tab.today, lists.calendar.next_working_day
    return plan_date if today < plan_date <= following(today) else following(plan_date)


def coming_bookings(lists: Lists) -> tuple[Call, ...]:
    """The appointments to confirm that go with a plan of these lists."""
    day = day_to_confirm(lists, lists.plan_date)
    dropped = {row for row, hold in lists.selection.holds.items() if hold.reason in ("gone", "closed_before")}
    return bookings((row for row in lists.customer_rows if row.number not in dropped), day)


def bookings(rows: Iterable[Row], day: date) -> tuple[Call, ...]:
    """Those of the rows that are booked for a day or its night shift, the soonest first."""
    booked = (row for row in rows if row.shift_day == day and row.status not in (*CLOSED, "on hold"))
    calls = (Call("confirm", row.id, row.name, row.phone, row.number, day, typed_hours(row)) for row in booked)
    return tuple(sorted(calls, key=lambda call: call.order))


def typed_hours(row: Row) -> tuple[Interval, ...]:
    """The hours as typed. A fault in them is for that day's plan to report."""
    row = row.copy()
    row.log = Log()
    windows = read_windows(row, has_night=True)
    if row.log.errors or row.unreadable.keys() & {"earliest", "latest", "windows"}:
        return ()
    night = DAY * row.is_for_night_before
    return tuple(
        (0 if first is None else first + night, NEVER if last is None else last + night) for first, last in windows
    )
