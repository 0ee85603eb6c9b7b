"""The things to ask, with what the workbook's rows add to them."""

from collections.abc import Mapping, Sequence
from functools import cache

from mdvrp_xl.jobs.inquiries import inquiries_about
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.inquiry import Inquiry
from mdvrp_xl.workbook.cell_values import NamedCells, shown
from mdvrp_xl.workbook.reader import Row


def inquiries_of(rows: Mapping[Job, Row], absent: Sequence[Job], calendar: OfficeCalendar) -> tuple[Inquiry, ...]:
    cells_of = cache(NamedCells)

    def with_row(inquiry: Inquiry, job: Job, row: Row) -> Inquiry:
        if not (inquiry.cell and job.known.ticket):
            return inquiry._replace(phone=row.phone)
        cells, theirs = cells_of(row.table), job.known.ticket.conflicts[inquiry.cell].cells
        values = cells.values(row)
        ours = cells.packed({name: values.get(name) for name in theirs})
        header = ", ".join(map(cells.header, theirs))
        return inquiry._replace(phone=row.phone, values=(header, shown(ours), shown(theirs)))

    present = (with_row(it, job, row) for job, row in rows.items() for it in inquiries_about(job, calendar))
    # A conflict is over once the cell has been made to say what the export says.
    in_doubt = (it for it in present if not it.cell or it.values[1] != it.values[2])
    return *in_doubt, *(it for job in absent for it in inquiries_about(job, calendar))
