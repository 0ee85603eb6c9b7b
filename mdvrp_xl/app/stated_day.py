"""A day that a program states, read as a workbook would be."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdvrp_xl.app.memory_book import MemoryBook
from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.model.progress import no_progress
from mdvrp_xl.travel_times.day import complete_day, road_source
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.xlsx.grid import address


def day_from_arguments(arguments: Mapping[str, Any]) -> Day:
    book = MemoryBook(arguments)

    def restated(findings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        return tuple(map(book.restated, findings))

    try:
        lists = read_lists(book)
        _refuse_passed_over(lists)
        source = road_source(lists, Path.cwd())
        if source is None and arguments["travel_minutes"] is None:
            message = "Give travel_minutes, or coordinates and a road_source in settings, such as 'estimate'."
            raise InputError([*lists.log.errors, Diagnostic(message)])
        lists = Locator(book, lists, map_of(source)).locate_day()
        day = complete_day(book, lists, source, no_progress).day
    except PlannerError as error:
        raise (InputError if isinstance(error, InputError) else PlannerError)(restated(error.findings)) from None
    bad_rows = tuple(replace(row, diagnostics=restated(row.diagnostics)) for row in day.bad_rows)
    return replace(day, warnings=restated(day.warnings), bad_rows=bad_rows)


def _refuse_passed_over(lists: Lists) -> None:
    """A tab may hold totals and notes. A list holds only items, and none may go missing."""
    for table in lists.tables.values():
        read = {table.header_row, *(record.row for record in table.records)}
        for row in sorted(set(table.grid.row_numbers) - read):
            message = "This ID reads as a total, a header or a note. Use another."
            lists.log.error(message, table.name, address(row, table.columns["id"]))
