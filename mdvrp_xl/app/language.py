"""A command or a click speaks the language of its workbook, from its first message on."""

from contextlib import AbstractContextManager, suppress
from pathlib import Path

from mdvrp_xl.i18n import ENGLISH, in_language
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.reader.input_book import open_book


def in_language_of(path: Path) -> AbstractContextManager[None]:
    return in_language(language_of(path))


def language_of(path: Path) -> str:
    """'' if the workbook cannot be read. What is wrong with it is left for the command to report."""
    with suppress(PlannerError, OSError), open_book(path) as book:
        return book.language or ENGLISH
    return ""
