"""The rows of Customers as jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from mdvrp_xl.jobs.identity import JobFacts
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.workbook.history import History
from mdvrp_xl.workbook.reader import Row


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
        work=f"{row.type} {row.notes}",
        row=row.number,
    )


def job_rows(rows: Sequence[Row], today: date, history: History) -> list[JobRow]:
    """A job for each row, with its past. It knows nothing yet of any plan."""
    said = list(map(facts, rows))
    past = history.last_visits(said)
    return [
        JobRow(own, today, row.status, past.get(row.number), history.name, known_id=own.id, row=row)
        for row, own in zip(rows, said, strict=True)
    ]
