"""A spare is the workbook that a button saves when Excel cannot fill the open one. The day goes on in the spare."""

import re
from datetime import date
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.sent_log import SentLog
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook

_ENDING = r" \(plan( \d+)?\)"


class SupersededError(InputError):
    """The workbook's plan is not the one that the teams follow."""


def original_stem(path: Path) -> str:
    return re.sub(f"{_ENDING}$", "", path.stem)


def spare_stem(path: Path, number: int) -> str:
    return original_stem(path) + (" (plan)" if number == 1 else f" (plan {number})")


def own_log(home: Path, day: date) -> SentLog:
    """The workbook's list of sent mail. A spare shares that of the workbook whose plan it revises."""
    own = SentLog(home.parent, home.stem, day)
    return own if own.teams else SentLog(home.parent, original_stem(home), day)


def notice_of(spare: str) -> str:
    return _("OUT OF DATE. The plan is in {file}.", file=spare)


def refuse_if_superseded(book: PlannerBook) -> None:
    """Stops work on a plan that a spare replaces: it would go out as a revision, and its jobs be assumed done."""
    if spare := book.record.spare:
        raise SupersededError(notice_of(spare) + " " + _("Carry on there, or plan the day again in this workbook."))
