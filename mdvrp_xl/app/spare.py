"""A spare is the workbook that a button saves when Excel cannot fill the open one. The day goes on in the spare."""

import re
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.results import SUMMARY

_ENDING = r" \(plan( \d+)?\)"


class SupersededError(InputError):
    """The workbook's plan is not the one that the teams follow."""


def original_stem(path: Path) -> str:
    return re.sub(f"{_ENDING}$", "", path.stem)


def spare_stem(path: Path, number: int) -> str:
    return original_stem(path) + (" (plan)" if number == 1 else f" (plan {number})")


def notice_of_spare(path: Path) -> str:
    """The sentence that a button put in place of Summary's verdict, in any language, if it names a spare."""
    with open_book(path) as book:
        title = next((name for name in book.names if name.casefold() == SUMMARY.casefold()), None)
        verdict = title and book.grid(title).row(1).get(1)
    return verdict if isinstance(verdict, str) and re.search(rf"{_ENDING}\.xls", verdict) else ""


def refuse_if_superseded(path: Path) -> None:
    """The old plan would go out as a revision, and jobs that the new one dropped would be assumed done."""
    if notice := notice_of_spare(path):
        raise SupersededError(notice + " " + _("Carry on there, or plan the day again in this workbook."))
