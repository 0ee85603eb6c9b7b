"""What a workbook knows of the mail that has gone out."""

from contextlib import suppress
from datetime import date

from mdvrp_xl.app.spare import own_log
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.parts import SentDay


def mailed_on(book: PlannerBook, day: date) -> SentDay | None:
    """What went out for the day, drafts included, from this workbook or the one that it was copied from."""
    with suppress(InputError, OSError):  # A list that cannot be read stops mail, but no plan.
        if (log := own_log(book.home, day)).teams:
            return log.day
    return book.record.mail if book.record.plan and book.record.plan.plan_date == day else None
