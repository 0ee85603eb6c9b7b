"""Checking a workbook's input, without planning and without changing it."""

from dataclasses import dataclass

from mdvrp_xl.app.day_loader import Overrides, load_day
from mdvrp_xl.app.upkeep import as_it_will_be
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.presentation.day import input_summary
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.workbook.reader.words import in_any_language, without_unit


@dataclass(frozen=True)
class Checked:
    day: Day
    summary: tuple[str, ...]  # what was read, in lines for the dispatcher
    other_names: tuple[str, ...]  # the tabs and headers that were recognised under other names


def check_workbook(
    book: PlannerBook, overrides: Overrides = None, on_progress: ProgressCallback = no_progress
) -> Checked:
    """Reads a workbook as a plan would, and says what it holds. Raises InputError with every problem at once.

    The day is loaded as for a plan, so a Road source is asked for missing times, but they are not stored.
    """
    day = load_day(as_it_will_be(book), overrides, on_progress).day
    return Checked(day, tuple(input_summary(day)), tuple(_other_names(read_lists(book))))


def _other_names(lists: Lists) -> list[str]:
    lines = []
    for table in lists.tables.values():
        names = [(table.name, table.tab.name)]
        names += [(header, table.tab.column(field).header) for field, header in table.headers.items()]
        others = [
            _('"{theirs}" as {ours}', theirs=theirs, ours=_(ours))
            for theirs, ours in names
            if without_unit(theirs) not in map(without_unit, in_any_language(ours))
        ]
        if others:
            lines.append(_("{tab}: read {names}.", tab=table.name, names=listed(others, len(others))))
    return lines
