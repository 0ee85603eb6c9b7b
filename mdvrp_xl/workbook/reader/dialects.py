"""The Headers and Values tabs, on which an office says once what its own headers and words mean."""

from collections import defaultdict
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab, match_header
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.meanings import word_key
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.settings import SettingsTab
from mdvrp_xl.workbook.reader.table import IGNORE, STANDARD, Dialect, Row, Table, WordRule
from mdvrp_xl.workbook.reader.vocabulary import in_any_language
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit, key, without_unit
from mdvrp_xl.workbook.schema import (
    CUSTOMERS,
    DEPOTS,
    HEADERS,
    HEADERS_WITH_QUESTIONS,
    MEANINGS,
    PLACES,
    TEAMS,
    TRAVEL_TIMES,
    VALUES,
)
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, address

_TABS = (CUSTOMERS, DEPOTS, TEAMS, PLACES, TRAVEL_TIMES)


def read_dialects(book: Book, settings: SettingsTab, log: Log) -> dict[str, Dialect]:
    """The dialect of each of our tabs, by our name for the tab."""
    own: dict[str, dict[str, str]] = defaultdict(dict)
    units: dict[str, str] = {}
    name = find_tab(book.names, HEADERS, log)
    grid = book.grid(name) if name else None
    if grid and grid.row_numbers and find_header_row(grid, HEADERS, STANDARD) is None:
        log.warn(
            _("This tab is not read. To map headers here, head two columns Your header and Means."), grid.name, "A1"
        )
    elif grid and grid.row_numbers and (table := locate(grid, HEADERS_WITH_QUESTIONS, log)):
        for row in parse_rows(table):
            if "theirs" in row.values and "ours" in row.values:
                tabs = [tab for tab in _TABS if row.get("tab") in (None, tab.name.lower())]
                if key(row.get("ours")) in map(key, in_any_language("Ignore")):
                    fields = dict.fromkeys(tabs, IGNORE)
                else:
                    found = {tab: match for tab in tabs if (match := match_header(row.get("ours"), tab))}
                    best = min((match.rank for match in found.values()), default=0)
                    fields = {tab: match.field for tab, match in found.items() if match.rank == best}
                if not fields:
                    row.error(
                        "ours",
                        _(
                            '"{header}" is not one of the planner\'s headers. Type one, or Ignore.',
                            header=row.get("ours"),
                        ),
                    )
                for tab, field in fields.items():
                    own[tab.name][key(row.get("theirs"))] = field
                    if tab == CUSTOMERS and (unit := _other_unit(row.get("ours"), field)):
                        units[key(row.get("theirs"))] = unit
                log.errors += row.log.errors
            elif "theirs" not in row.values:  # A blank Means is a question that is still open.
                log.errors += row.log.errors
    common = Dialect(day_first=settings.day_first, zone=settings.zone, version=settings.version)
    dialects = {tab.name: replace(common, headers=own[tab.name]) for tab in _TABS}
    dialects[CUSTOMERS.name] = replace(dialects[CUSTOMERS.name], units=units, words=read_values(book, settings, log))
    return dialects


def _other_unit(means: str, field: str) -> str | None:
    """Such as the hours of "Service (hours)"."""
    usual = None if field == IGNORE else header_unit(CUSTOMERS.column(field).header, TIME_UNITS)
    named = header_unit(means, TIME_UNITS)
    if usual is None or named in (None, usual):
        return None
    return next(unit for unit, seconds in TIME_UNITS.items() if seconds == named)


def key_of_travel_times(book: Book, grid: Grid, own: Dialect, log: Log) -> str | None:
    """An older workbook keeps the column that labels its Travel times as its ID, though a better one is there."""
    row = find_header_row(grid, CUSTOMERS, own) or 0
    matches = [(m, column) for column, text in grid.texts_in(row).items() if (m := match_header(text, CUSTOMERS, own))]
    ids = sorted((match, column) for match, column in matches if match.field == "id")
    earlier = next((column for match, column in ids if match.since == 1), None)
    if earlier is None or earlier == ids[0][1] or not (name := find_tab(book.names, TRAVEL_TIMES, Log())):
        return None
    times = book.grid(name, limits.MAX_MATRIX_CELLS)
    labels = {word_key(cell) for column in (1, 2) for cell in times.column(column).values()}
    best, kept = (grid.column(column) for column in (ids[0][1], earlier))
    best_header, header = best.pop(row), kept.pop(row)
    if sum(word_key(cell) in labels for cell in best.values()) >= sum(word_key(c) in labels for c in kept.values()):
        return None
    message = _(
        '"{header}" is read as ID, as it labels the travel times. If jobs go by "{best_header}", say on a tab'
        ' named Headers that it means ID, and that "{header}" means Place or Ignore.',
        header=header,
        best_header=best_header,
    )
    log.warn(message, grid.name, address(row, earlier))
    return str(header)


_FIELDS = frozenset(column.field for column in MEANINGS)


def values_names(book: Book) -> list[str]:
    """An office may have a Values tab of its own, and ours is then "Values (planner)"."""
    names = {key(name) for name in (VALUES.name, *VALUES.synonyms)}
    return [name for name in book.names if without_unit(name) in names]


def find_values(book: Book, log: Log) -> Table | None:
    """The first tab of that name that is laid out as ours."""
    for name in values_names(book):
        found = Log()
        if (table := locate(book.grid(name), VALUES, found)) and not _FIELDS.isdisjoint(table.columns):
            log.errors += found.errors
            log.warnings += found.warnings
            return table
    return None


def read_values(book: Book, settings: SettingsTab, log: Log) -> list[WordRule]:
    names = [name for name in values_names(book) if book.grid(name).row_numbers]
    if not names:
        return []
    found = Log()
    table, rules = find_values(book, found), []
    if table is None:
        message = _("This tab is not read. To say here what your words mean, head it Column, Value and, say, Priority.")
        (found.error if VALUES.name in names else found.warn)(message, names[0], "A1")
    for row in parse_rows(replace(table, own=Dialect(day_first=settings.day_first))) if table else ():
        found.errors += row.log.errors
        found.warnings += row.log.warnings
        if "column" in row.values and "value" in row.values:
            rules.append(_rule(row))
    log.warnings += found.warnings
    if settings.version > 1:
        log.errors += found.errors
        return rules
    log.warnings += found.errors
    return [replace(rule, faults={}) for rule in rules]


def _rule(row: Row) -> WordRule:
    by_cell = {error.cell: error for error in row.log.errors}
    faults = {
        field: by_cell[cell] for field in row.unreadable if (cell := row.table.cell(row.number, field)) in by_cell
    }
    meanings = {field: value for field, value in row.values.items() if field in _FIELDS}
    return WordRule(row.get("column"), word_key(row.get("value")), meanings, faults, row)
