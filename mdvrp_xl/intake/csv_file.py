"""A text export as a Grid, whatever its separator and encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.intake.csv_shape import CsvRecord, find_slips
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS, match_header
from mdvrp_xl.workbook.reader.table import Dialect
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.grid import Grid, address
from mdvrp_xl.xlsx.limits import MAX_CSV, MAX_LIST_CELLS, MB, over_limit

_SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western Windows, Arabic Windows, Cyrillic Windows, DOS and the old Mac; the first wins a tie.
_OLD_ENCODINGS = ("cp1252", "cp1256", "cp1251", "cp850", "mac_roman")
_ACCENTED = "àâçéèêëîïôùûüœáíóúñäößãõåøæìò"
_LATIN_WORD = re.compile(f"(?!.*[{_ACCENTED}]{{3}})[a-z{_ACCENTED}°’–€\xa0]+")
_OTHER_WORD = re.compile("[\u0621-\u0652،؛؟]{2,}|[а-яё]{2,}")
# Exporters write ="007" so that Excel keeps the zeros.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def read_csv(path: Path, encoding: str | None, own: Dialect, log: Log) -> Grid:
    if path.stat().st_size > MAX_CSV:
        raise over_limit(
            _("There are more than {limit:,} MB of text, which is the limit.", limit=MAX_CSV // MB),
            _("Export the open tickets only."),
            path.name,
        )
    text = decode_text(path.read_bytes(), encoding, path.name, log).lstrip("\ufeff").rstrip("\x1a")
    # Databases pad text with NULs, but only a file that is no text has one in its first line.
    if re.match(r"[^\r\n]*\0", text) or text.lstrip()[:1] in ("<", "{", "["):
        raise InputError(_("{name} is neither CSV nor .xlsx. Export the tickets as one of those.", name=path.name))
    text = text.replace("\0", "")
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


def decode_text(data: bytes, encoding: str | None, name: str, log: Log) -> str:
    encoding = encoding or next((known for mark, known in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            _('"{encoding}" is not an encoding. Try utf-8, cp1252 or cp1256.', encoding=encoding)
        ) from None
    except UnicodeError:
        if encoding:
            message = _("{name} is not valid {encoding} text. Name its encoding.", name=name, encoding=encoding)
            raise InputError([Diagnostic(message, options=("encoding",))]) from None
    samples = list(dict.fromkeys(re.findall(rb"[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*", data[:MB])))
    guess = max(_OLD_ENCODINGS, key=lambda old: sum(_is_word(sample.decode(old, "replace")) for sample in samples))
    example = max(samples[:20], key=len, default=b"").decode(guess, "replace")
    message = _(
        'The text is read as {guess}, which gives "{example}". If that is wrong, name its encoding.',
        guess=guess,
        example=example,
    )
    log.warnings.append(Diagnostic(message, name, options=("encoding",)))
    return data.decode(guess, "replace")


def _is_word(word: str) -> bool:
    is_cased_well = word == word.upper() or word[1:] == word[1:].lower()
    return is_cased_well and bool(_LATIN_WORD.fullmatch(word.lower()) or _OTHER_WORD.fullmatch(word.lower()))


def _known(row: list[str], own: Dialect) -> int:
    return len({match.field for header in row if (match := match_header(header, CUSTOMERS, own))})


def _fit(text: str, separator: str, own: Dialect) -> tuple[int, int]:
    """The right separator is the one that reveals the most headers."""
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
