"""Reads a text export as a Grid, whatever its separator and encoding."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.intake.csv_shape import CsvRecord, find_slips
from mdvrp_xl.intake.plain_text import decode
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS, match_header
from mdvrp_xl.workbook.reader.table import Dialect
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.grid import Grid, address
from mdvrp_xl.xlsx.limits import MAX_CSV, MAX_LIST_CELLS, MB, over_limit

_SEPARATORS = ",;\t|"
# Exporters write ="007" so that Excel keeps the zeros.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def read_csv(path: Path, encoding: str | None, own: Dialect, log: Log) -> Grid:
    """The cells of an export. Lines whose values have slipped are logged as errors."""
    if path.stat().st_size > MAX_CSV:
        raise over_limit(
            _("There are more than {limit:,} MB of text, which is the limit.", limit=MAX_CSV // MB),
            _("Export the open tickets only."),
            path.name,
        )
    text, guessed = decode(path.read_bytes(), encoding, path.name)
    log.warnings += guessed
    # Databases pad text with NULs, but only a file that is no text has one in its first line.
    if re.match(r"[^\r\n]*\0", text) or text.lstrip()[:1] in ("<", "{", "["):
        raise InputError(_("{name} is neither CSV nor .xlsx. Export the tickets as one of those.", name=path.name))
    text = text.rstrip("\x1a").replace("\0", "")  # DOS ends a file with the first.
    hint = re.match(r'"?sep=(.)"?[\r\n]', text)
    separator = hint[1] if hint and hint[1] in _SEPARATORS else max(_SEPARATORS, key=lambda s: _fit(text, s, own))
    records = list(_records(text, separator, path.name))
    header = max(records[:HEADER_ROWS], key=lambda record: _known(record.cells, own), default=None)
    if header:
        fields = [match and match.field for match in (match_header(cell, CUSTOMERS, own) for cell in header.cells)]
        id_column = fields.index("id") if "id" in fields else None
        for slip in find_slips(header, records[header.row :], separator, id_column) if any(fields) else ():
            log.error(slip.message, path.name, address(slip.record.row, slip.column))
    return Grid.of_text(path.name, (record.cells for record in records))


def _known(row: list[str], own: Dialect) -> int:
    return len({match.field for header in row if (match := match_header(header, CUSTOMERS, own))})


def _fit(text: str, separator: str, own: Dialect) -> tuple[int, int]:
    """How well a separator fits. The right one is the one that reveals the most headers."""
    start = io.StringIO(text[: csv.field_size_limit() - 1], newline="")
    rows = islice(csv.reader(start, delimiter=separator, skipinitialspace=True), HEADER_ROWS)
    return max(((_known(row, own), len(row)) for row in rows), default=(0, 0))


def _records(text: str, separator: str, name: str) -> Iterator[CsvRecord]:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = cells = read = 0
    try:
        for number, row in enumerate(reader, 1):
            cells += len(row) or 1
            if cells > MAX_LIST_CELLS or len(row) > limits.MAX_PLACES:
                fault = _(
                    "There are more than {limit:,} cells, or {width:,} in a row, which is the limit.",
                    limit=MAX_LIST_CELLS,
                    width=limits.MAX_PLACES,
                )
                raise over_limit(fault, _("Export the open tickets only."), name)
            yield CsvRecord(number, read + 1, lines[read : reader.line_num], [_unwrapped(cell) for cell in row])
            read = reader.line_num
    except csv.Error:
        message = _(
            'A quotation mark in line {line} is not closed, or text follows it. Inside quotes, write " as "".',
            line=read + 1,
        )
        raise InputError([Diagnostic(message, name, address(number + 1, 1))]) from None


def _unwrapped(cell: str) -> str:
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else "" if cell == "NULL" else cell
