"""The Headers and Values tabs, on which an office says once what its own headers and words mean."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import key
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab, match_header
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.meanings import word_key
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.table import IGNORE, STANDARD, Dialect, Row, Table, WordRule
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit, in_any_language, without_unit
from mdvrp_xl.workbook.schema import (
    ABSENCES,
    CUSTOMERS,
    DEPOTS,
    HEADERS,
    MEANINGS,
    PLACES,
    TEAMS,
    TRAVEL_TIMES,
    VALUES,
    Tab,
)
from mdvrp_xl.workbook.schema.kinds import columns_of
from mdvrp_xl.workbook.schema.tabs import HeaderCells, WordCells
from mdvrp_xl.xlsx.book import Book

_TABS = (CUSTOMERS, DEPOTS, TEAMS, PLACES, ABSENCES, TRAVEL_TIMES)
_FIELDS = frozenset(column.field for column in MEANINGS)


def read_dialects(book: Book, bases: Mapping[Tab, Dialect], log: Log) -> dict[Tab, Dialect]:
    """Adds what Headers and Values say to the dialect of each of our tabs."""
    headers: dict[Tab, dict[str, str]] = defaultdict(dict)
    units: dict[str, str] = {}
    for row in _header_rows(book, log):
        theirs, ours = key(HeaderCells.theirs.of(row)), HeaderCells.ours.of(row)
        if "theirs" in row.values and not ours:
            continue  # A blank Means is a question that is still open.
        for tab, field in _fields(row, ours).items() if "theirs" in row.values else ():
            headers[tab][theirs] = field
            if tab == CUSTOMERS and (unit := _other_unit(ours, field)):
                units[theirs] = unit
        log.errors += row.log.errors
    dialects = {tab: replace(base, headers=headers[tab]) for tab, base in bases.items()}
    dialects[CUSTOMERS] = replace(dialects[CUSTOMERS], units=units, words=_read_values(book, bases[VALUES], log))
    return dialects


def _header_rows(book: Book, log: Log) -> list[Row]:
    name = find_tab(book.names, HEADERS, log)
    if name is None or not (grid := book.grid(name)).row_numbers:
        return []
    if find_header_row(grid, replace(HEADERS, columns=columns_of(HeaderCells)), STANDARD) is None:
        log.warn(_("This tab is not read. To map headers here, head two columns Your header and Means."), name, "A1")
        return []
    table = locate(grid, HEADERS, log)
    return parse_rows(table) if table else []


def _fields(row: Row, means: str) -> dict[Tab, str]:
    """The field that a line of Headers names, on each tab for which it holds."""
    tabs = [tab for tab in _TABS if HeaderCells.tab.of(row) in ("", tab.name.lower())]
    if key(means) in map(key, in_any_language("Ignore")):
        return dict.fromkeys(tabs, IGNORE)
    found = {tab: match for tab in tabs if (match := match_header(means, tab))}
    if not found:
        row.error("ours", _('"{header}" is not one of the planner\'s headers. Type one, or Ignore.', header=means))
    return {tab: match.field for tab, match in found.items() if match.rank == min(found.values()).rank}


def _other_unit(means: str, field: str) -> str | None:
    """Gives the unit that Means names, such as the hours of "Service (hours)", unless it is the column's own."""
    usual = None if field == IGNORE else header_unit(CUSTOMERS.column(field).header, TIME_UNITS)
    named = header_unit(means, TIME_UNITS)
    if usual is None or named in (None, usual):
        return None
    return next(unit for unit, seconds in TIME_UNITS.items() if seconds == named)


def values_names(book: Book) -> list[str]:
    """Lists the tabs that could be Values. If an office has one of its own, ours is "Values (planner)"."""
    names = {key(name) for name in (VALUES.name, *VALUES.synonyms)}
    return [name for name in book.names if without_unit(name) in names]


def find_values(book: Book, log: Log) -> Table | None:
    """The first tab of that name that is laid out as ours."""
    for name in values_names(book):
        found = Log()
        if (table := locate(book.grid(name), VALUES, found)) and not _FIELDS.isdisjoint(table.columns):
            log.add(found)
            return table
    return None


def _read_values(book: Book, dialect: Dialect, log: Log) -> list[WordRule]:
    """Reads the rules on Values. Unless it is read strictly, it may be the office's own, and faults are warnings."""
    names = [name for name in values_names(book) if book.grid(name).row_numbers]
    found, rules = Log(), []
    if table := find_values(book, found) if names else None:
        for row in parse_rows(replace(table, own=dialect)):
            found.add(row.log)
            if "column" in row.values and "value" in row.values:
                meanings = {field: value for field, value in row.values.items() if field in _FIELDS}
                faults = {field: faults[0] for field, faults in row.unreadable.items() if faults and dialect.is_strict}
                word = word_key(WordCells.value.of(row))
                rules.append(WordRule(WordCells.column.of(row), word, meanings, faults, row))
    elif names:
        message = _("This tab is not read. To say here what your words mean, head it Column, Value and, say, Priority.")
        (found.error if VALUES.name in names else found.warn)(message, names[0], "A1")
    log.warnings += found.warnings
    (log.errors if dialect.is_strict else log.warnings).extend(found.errors)
    return rules
