"""The rows of a ticket export, in CSV or .xlsx."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from mdvrp_xl.i18n import _, languages, listed, locale_of
from mdvrp_xl.intake.ticket_ids import row_digest, without_repeats
from mdvrp_xl.jobs.editions import ExportFile
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.labels import digest, key, words
from mdvrp_xl.workbook.reader import Log, Row, Table, locate, parse_rows
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab, known_headers, lacks_id_column
from mdvrp_xl.workbook.reader.table import Dialect
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Cells, Grid, Type

_DATE_OR_COPY = re.compile(r"\d[\d_. -]{2,}\d|\(\d+\)")
_DATED = re.compile(r"(?<!\d)20\d\d[-_. ]?[01]\d[-_. ]?[0-3]\d(?:[T_ -]?[0-2]\d[-_.h]?[0-5]\d)?")


def ticket_grid(book: Book, sheet: str | None, own: Dialect) -> Grid:
    """The tab that is asked for; else the one named like Customers; else the only one with a ticket ID."""
    doubts = Log()
    if sheet is not None:
        names = [name for name in book.names if name == sheet] or [n for n in book.names if key(n) == key(sheet)]
    elif (named := find_tab(book.names, CUSTOMERS, doubts)) and not doubts.errors:
        names = [named]
    else:
        names = [
            name for name in book.names if len(book.names) == 1 or "id" in known_headers(book.grid(name), own).values()
        ]
    if len(names) != 1:
        message = _("Name the tab of {name} that holds the tickets: {tabs}.", name=book.name, tabs=listed(book.names))
        raise InputError([Diagnostic(message, options=("sheet",))])
    return book.grid(names[0])


def ticket_rows(source: Path, grid: Grid, own: Dialect, log: Log) -> tuple[Table | None, list[Row]]:
    """An export's table and its rows, less repeats. If it has no ID column, the rows have no ID yet."""
    if not grid.row_numbers:
        raise InputError(_("{name} is empty. Export the tickets again.", name=source.name))
    lacks_ids = lacks_id_column(grid, own)
    grid = _with_id_header(grid, own) if lacks_ids else grid
    table = locate(grid, CUSTOMERS, log, own)
    rows = parse_rows(table) if table else []
    for row in rows if lacks_ids else ():
        blank = row.table.cell(row.number, "id")
        row.log.errors[:] = [error for error in row.log.errors if (error.tab, error.cell) != (grid.name, blank)]
    return table, without_repeats(rows, log)


def _with_id_header(grid: Grid, own: Dialect) -> Grid:
    row, column = find_header_row(grid, CUSTOMERS, own) or 1, int(grid.cells.columns.max()) + 1
    header, at = Cells.of([(row, column, Type.TEXT, len(grid.texts))]), grid.cells.rows.searchsorted(row + 1)
    parts = grid.cells.take(slice(at)), header, grid.cells.take(slice(at, None))
    cells = Cells(*(np.concatenate([getattr(part, name) for part in parts]) for name in Cells._fields))
    return replace(grid, cells=cells, texts=[*grid.texts, CUSTOMERS.column("id").header])


def edition_of(source: Path, rows: Sequence[Row], table: Table) -> ExportFile:
    """What tells a file from the other editions of its export."""
    dated = _DATED.search(source.stem)
    name = [word for word in words(_DATE_OR_COPY.sub(" ", source.stem)) if word not in _day_names()]
    headers = sorted(map(key, table.grid.texts_in(table.header_row).values()))
    return ExportFile(
        digest("".join(name)),
        digest(headers),
        digest(sorted(map(row_digest, rows))),
        len(rows),
        source.stat().st_mtime,
        re.sub(r"\D", "", dated[0]).ljust(14, "0") if dated else "",
    )


@cache
def _day_names() -> frozenset[str]:
    """The names of days and months, which change from one edition's name to the next."""
    locales = [locale_of(code) for code in languages()]
    kinds = [
        names["format"][width] for it in locales for names in (it.days, it.months) for width in ("wide", "abbreviated")
    ]
    return frozenset(key(name) for names in kinds for name in names.values())
