"""The Values tab, on which an office says once what its own words mean."""

from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.meanings import WordRule, word_key
from mdvrp_xl.workbook.reader.rows import Row, parse_rows
from mdvrp_xl.workbook.reader.settings import read_settings
from mdvrp_xl.workbook.reader.table import Table, locate
from mdvrp_xl.workbook.reader.words import key, without_unit
from mdvrp_xl.workbook.schema import MEANINGS, VALUES
from mdvrp_xl.xlsx.book import Book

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


def read_values(book: Book, log: Log) -> list[WordRule]:
    names = [name for name in values_names(book) if book.grid(name).row_numbers]
    if not names:
        return []
    settings, found = read_settings(book, Log()), Log()
    table, rules = find_values(book, found), []
    if table is None:
        message = _("This tab is not read. To say here what your words mean, head it Column, Value and, say, Priority.")
        (found.error if VALUES.name in names else found.warn)(message, names[0], "A1")
    for row in parse_rows(table, settings.day_first) if table else ():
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
