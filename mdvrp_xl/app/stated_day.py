"""A day that a program states, read as a workbook would be."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdvrp_xl.app.memory_book import MemoryBook
from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import PLACE_NAMES, Diagnostic, InputError, PlannerError
from mdvrp_xl.model.progress import no_progress
from mdvrp_xl.travel_times.day import complete_day, road_source
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.xlsx.grid import address


def day_from_arguments(arguments: Mapping[str, Any]) -> Day:
    """The day that the arguments of `plan_day` describe. Its findings name arguments, where they would name cells."""
    book = MemoryBook(arguments)
    naming = PLACE_NAMES.set(book)
    try:
        lists = read_lists(book)
        _refuse_passed_over(lists)
        source = road_source(lists, Path.cwd())
        if source is None and arguments["travel_minutes"] is None:
            message = "Give travel_minutes, or coordinates and a road_source in settings, such as 'estimate'."
            raise InputError([*lists.log.errors, Diagnostic(message)])
        day = complete_day(book, Locator(book, lists, map_of(source)).locate_day(), source, no_progress).day
        bad_rows = tuple(replace(row, diagnostics=_in_words(row.diagnostics)) for row in day.bad_rows)
        return replace(day, warnings=_in_words(day.warnings), bad_rows=bad_rows)
    except PlannerError as error:
        raise (InputError if isinstance(error, InputError) else PlannerError)(_in_words(error.findings)) from None
    finally:
        PLACE_NAMES.reset(naming)


def _in_words(findings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic(str(finding)) for finding in findings)


def _refuse_passed_over(lists: Lists) -> None:
    """A tab may hold totals and notes. A list holds only items, and none may go missing."""
    for table in lists.tables.values():
        read = {table.header_row, *(record.row for record in table.records)}
        for row in sorted(set(table.grid.row_numbers) - read):
            message = "This ID reads as a total, a header or a note. Use another."
            lists.log.error(message, table.name, address(row, table.columns["id"]))
