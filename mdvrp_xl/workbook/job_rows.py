"""The rows of Customers as jobs."""

from dataclasses import dataclass

from mdvrp_xl.jobs.identity import checksum
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import JobFacts, VisitTrace
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.customers import is_priority
from mdvrp_xl.workbook.reader.meanings import slot_columns

HOURS = ("earliest", "latest", "windows")
_NO_DUE = 9000  # Some systems write the last year of the calendar for none.


@dataclass(eq=False, kw_only=True)
class JobRow(Job):
    """A job with its row, for the commands that read more of it or point at its cells."""

    row: Row


def facts(row: Row) -> JobFacts:
    """What a row of Customers, or a ticket of an export, says about which job it is."""
    return JobFacts(
        id=row.id,
        name=row.name,
        address=row.address,
        position=row.position,
        reported=row.reported,
        visit_date=row.visit_date,
        available_from=row.available_from,
        work=checksum((row.type, row.notes)),
        row=row.number,
        hours=_agreed_hours(row),
        priority=is_priority(row),
        town=row.town,
        postcode=row.postcode,
        phone=row.phone,
        trace=VisitTrace(row.actual_start, row.actual_end, row.team_remark, row.last_remark, row.visit_number),
        is_for_night_before=row.is_for_night_before,
        due=row.due.date() if row.due and row.due.year < _NO_DUE else None,
        every=row.repeat_every,
    )


def _agreed_hours(row: Row) -> str:
    """Hours that Values gives for some other word, such as a Type, were agreed with nobody."""
    hours = [row.get(name) or None for name in HOURS]
    if not any(hours):
        return ""
    is_derived = all(name in row.derived or name not in row.values for name in HOURS) and "windows" not in row.own_words
    if is_derived and all(row.table.grid.value(row.number, column) is None for column in slot_columns(row.table)):
        return ""
    return repr(hours)
