"""Saves a scratch workbook without a temporary file.

openpyxl passes each sheet through one. On a full disk lxml then raises errors of its own, or cuts the sheet short.
"""

from io import BytesIO
from math import isfinite
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from lxml import etree
from openpyxl import LXML, Workbook
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


def saved_in_memory(scratch: Workbook) -> bytes:
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        _MemoryWriter(scratch, archive).write_data()
    return file.getvalue()


class _MemoryWriter(ExcelWriter):
    _archive: ZipFile

    def write_worksheet(self, ws: Any) -> None:
        ws._drawing = SpreadsheetDrawing()
        ws._drawing.charts, ws._drawing.images = ws._charts, ws._images
        writer: Any = _SheetWriter(ws, xml := BytesIO())
        writer.write()
        ws._rels = writer._rels
        self._archive.writestr(ws.path.lstrip("/"), xml.getvalue())
        self.manifest.append(ws)


class _SheetWriter(WorksheetWriter):
    """Spells out a row of plain texts and numbers in one piece, where openpyxl would make an element at a time."""

    ws: Any

    def write_row(self, xf: Any, row: Any, row_idx: int) -> None:
        contents = [_plain_content(cell) for cell in row]
        if None in contents or not LXML:
            super().write_row(xf, row, row_idx)
            return
        cells = (
            f'<c r="{get_column_letter(cell.column)}{row_idx}" s="{cell.style_id}"{content}</c>'
            for cell, content in zip(row, contents, strict=True)
        )
        element = etree.fromstring(f'<row r="{row_idx}">{"".join(cells)}</row>')
        element.attrib.update(dict(self.ws.row_dimensions.get(row_idx, {})))
        self.ws._hyperlinks += [cell.hyperlink for cell in row if cell.hyperlink]
        xf.write(element)


def _plain_content(cell: Any) -> str | None:
    """What follows a cell's style, if it has a style, no note, and a plain value."""
    value = cell._value
    if cell._comment is not None or not cell.has_style:
        return None
    if value is None:
        return ">"
    if cell.data_type == "n" and type(value) in (int, float) and isfinite(value):
        return f' t="n"><v>{value:.16g}</v>'
    if cell.data_type == "s" and type(value) is str and value and "\r" not in value:
        space = "" if value == value.strip() else ' xml:space="preserve"'
        return f' t="inlineStr"><is><t{space}>{escape(value)}</t></is>'
    return None
