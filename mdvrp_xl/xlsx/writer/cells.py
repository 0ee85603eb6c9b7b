"""Rewrites the rows of a tab as text, one at a time: as a tree, a large matrix would take gigabytes."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from html import escape, unescape

from openpyxl.formula.translate import Translator
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils import column_index_from_string, get_column_letter
from openpyxl.utils.datetime import to_excel

from mdvrp_xl.xlsx.grid import address
from mdvrp_xl.xlsx.writer.edits import Formula, NewValue
from mdvrp_xl.xlsx.writer.markup import storable
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

Runs = Sequence[tuple[int, Sequence[NewValue]]]  # in one row: first columns, each with the values that begin there

_FORMULA = re.compile(r"<(?:\w+:)?f\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?f>)", re.S)
_CELL_START = re.compile(r"""<(?:\w+:)?c(?=[\s/>])(?:[^>]*?\sr=["']([A-Za-z]+))?[^>]*>""")
# This begins with a rare letter, for a pattern that begins with < is tried millions of times in a long tab.
_ROW_TAG = re.compile(rb"""w(?<=[<:]row)(?=[\s/>])(?: r="(\d+)|[^<>]*?\sr\s*=\s*["'](\d+))?""")
_PREFIX = re.compile(rb"<\w+:row")
_ROW_FORMAT = ("s", "customFormat", "ht", "customHeight")
_TIMES = (date, time, timedelta)
_TIME_FORMATS = ((datetime, "yyyy-mm-dd hh:mm"), (date, "yyyy-mm-dd"), (time, "hh:mm"), (timedelta, "[h]:mm"))


def attribute(start_tag: str, name: str) -> str | None:
    found = re.search(rf"""\s{name}\s*=\s*["']([^"']*)""", start_tag)
    return found[1] if found else None


def split_rows(xml: bytes, start: int, end: int) -> dict[int, memoryview]:
    numbers, starts, number, view = [], [], 0, memoryview(xml)
    for found in _ROW_TAG.finditer(xml, start, end):
        at = xml.rfind(b"<", start, name_end := found.start() + 1)
        if name_end - at == len(b"<row") or _PREFIX.fullmatch(xml, at, name_end):
            numbers.append(number := int(found[1] or found[2] or number + 1))
            starts.append(at)
    return dict(zip(numbers, map(view.__getitem__, map(slice, starts, [*starts[1:], end])), strict=True))


def has_formulas(xml: bytes) -> bool:
    return re.search(rb"f(?<=[<:]f)[\s>/]", xml) is not None


def has_values(row: memoryview) -> bool:
    return re.search(rb"<(?:\w+:)?(?:v|is|f)[\s>]", row) is not None


class RowWriter:
    def __init__(
        self, book: WorkbookPart, prefix: str, column_styles: Mapping[int, int], drops_formats: bool = False
    ) -> None:
        """`prefix` is that of the sheet's XML elements, such as 'x:'; it is empty in Excel's own files."""
        self._prefix, self._drops_formats = prefix, drops_formats
        self._styles = book.styles
        self._epoch = book.epoch
        self._column_styles = column_styles
        self._unshared: dict[str | None, Translator] = {}
        self._time_style = cache(self._find_time_style)

    def rewrite(
        self, old: Mapping[int, memoryview], new: Mapping[int, Runs], last_used: int
    ) -> Iterator[bytes | memoryview]:
        """Yields the tab's rows with the new values in them.

        Rows below `last_used` take its formats, unless it is the only row so far, and so the header.
        """
        has_model = any(has_values(row) for number, row in old.items() if number < last_used)
        model_tag, model_cells = self._split(last_used, old[last_used] if has_model else None)
        model_styles = {column: _style(cell) for column, cell in model_cells.items()}
        for number in sorted(old.keys() | new.keys()):
            row = old.get(number)
            if row is not None and number not in new and not self._unshared:
                yield row
                continue
            whole = number > last_used or self._unshared
            start_tag, cells = self._split(number, row, 1 if whole else min(first for first, _ in new[number]))
            if number > last_used and number in new:
                start_tag = start_tag if row is not None else self._row_like(number, model_tag)
                cells = {c: self._cell(c, number, None, style) for c, style in model_styles.items() if style} | cells
            self._set(number, start_tag, cells, new.get(number, ()))
            if cells or not self._drops_formats:
                yield f"{start_tag}{''.join(cells[c] for c in sorted(cells))}</{self._prefix}row>".encode()

    def _row_like(self, number: int, model_tag: str) -> str:
        formats = "".join(f' {name}="{value}"' for name in _ROW_FORMAT if (value := attribute(model_tag, name)))
        return f'<{self._prefix}row r="{number}"{formats}>'

    def _split(self, number: int, row: memoryview | None, first_changed: int = 1) -> tuple[str, dict[int, str]]:
        """The row's start tag and its cells by column. A row that only grows to the right stays in one piece."""
        if row is None:
            return self._row_like(number, ""), {}
        start_tag, _, body = str(row, "utf-8").partition(">")
        start_tag = re.sub(r"""\s(?:r|spans)\s*=\s*["'][^"']*["']|/$""", "", start_tag)
        start_tag = start_tag.replace(f"<{self._prefix}row", f'<{self._prefix}row r="{number}"', 1) + ">"
        body = body.rpartition("</")[0]
        last = _CELL_START.match(body, max(0, body.rfind(f"<{self._prefix}c ")))
        if last and last[1] and not _CELL_START.search(body, last.end()):
            column = column_index_from_string(last[1])
            if column < first_changed:
                return start_tag, {column: body}
        starts = list(_CELL_START.finditer(body))
        cells, column = {}, 0
        for found, stop in zip(starts, [*(later.start() for later in starts[1:]), len(body)], strict=False):
            column = column_index_from_string(found[1]) if found[1] else column + 1
            cell = body[found.start() : stop]
            missing = "" if found[1] else f' r="{address(number, column)}"'
            cells[column] = cell.replace(f"<{self._prefix}c", f"<{self._prefix}c{missing}", 1) if missing else cell
        return start_tag, cells

    def _set(self, number: int, start_tag: str, cells: dict[int, str], runs: Runs) -> None:
        row_style = int(attribute(start_tag, "s") or 0) if attribute(start_tag, "customFormat") in ("1", "true") else 0
        for first, values in runs:
            for column, value in enumerate(values, first):
                if (old := cells.get(column)) is not None:
                    self._note_shared_formula(old, column, number)
                    if value is None and self._drops_formats:
                        del cells[column]
                    else:
                        cells[column] = self._cell(column, number, value, _style(old))
                elif value is not None:
                    cells[column] = self._cell(column, number, value, row_style or self._column_styles.get(column, 0))
        if self._unshared:
            cells.update({column: self._unshare(cell, column, number) for column, cell in cells.items()})

    def _note_shared_formula(self, cell: str, column: int, row: int) -> None:
        """Remembers the filled-down formula of a cell that is about to be set.

        Excel stores a filled-down formula in its first cell only. If that cell goes, the others need their own.
        """
        if "shared" in cell and (formula := _FORMULA.search(cell)) and formula[2]:
            self._unshared[attribute(formula[1], "si")] = Translator(f"={unescape(formula[2])}", address(row, column))

    def _unshare(self, cell: str, column: int, row: int) -> str:
        formula = _FORMULA.search(cell) if "shared" in cell else None
        if not formula or (translator := self._unshared.get(attribute(formula[1], "si"))) is None:
            return cell
        own = escape(translator.translate_formula(address(row, column))[1:], quote=False)
        return cell.replace(formula[0], f"<{self._prefix}f>{own}</{self._prefix}f>")

    def _cell(self, column: int, row: int, value: NewValue, style: int) -> str:
        x = self._prefix
        if isinstance(value, _TIMES):
            code = next(code for kind, code in _TIME_FORMATS if isinstance(value, kind))
            style = self._time_style(style, code, isinstance(value, datetime) and value.time() != time())
            value = float(to_excel(value, self._epoch))
        start = f'<{x}c r="{get_column_letter(column)}{row}"' + (f' s="{style}"' if style else "")
        if value is None or value == "":
            return f"{start}/>"
        if isinstance(value, Formula):
            array = f' t="array" ref="{address(row, column)}"' if value.is_array else ""
            return f"{start}><{x}f{array}>{escape(value.text, quote=False)}</{x}f></{x}c>"
        if isinstance(value, str):
            text = escape(storable(value), quote=False)
            return f'{start} t="inlineStr"><{x}is><{x}t xml:space="preserve">{text}</{x}t></{x}is></{x}c>'
        if isinstance(value, bool):
            return f'{start} t="b"><{x}v>{value:d}</{x}v></{x}c>'
        if not math.isfinite(value):
            raise ValueError(f"A cell cannot hold {value}")
        return f"{start}><{x}v>{value}</{x}v></{x}c>"

    def _find_time_style(self, style: int, code: str, has_time: bool) -> int:
        present = self._styles.number_format(style)
        fits = is_date_format(present) and ("d" in present.lower()) == ("d" in code)
        fits &= "h" in present.lower() or not has_time  # A date's format would hide the time.
        return style if fits else self._styles.with_number_format(style, code)


def _style(cell: str) -> int:
    return int(attribute(cell.partition(">")[0], "s") or 0)
