"""Sets cells on the user's own tabs. Every other cell, and all else on the tab, stays as it is."""

import codecs
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, count, takewhile

from lxml import etree
from openpyxl.utils import absolute_coordinate
from openpyxl.worksheet.cell_range import CellRange, MultiCellRange

from mdvrp_xl.i18n import _, is_right_to_left
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.xlsx.archive import Element, SheetPart
from mdvrp_xl.xlsx.grid import address
from mdvrp_xl.xlsx.writer.cells import RowWriter, Runs, attribute, has_formulas, has_values, split_rows
from mdvrp_xl.xlsx.writer.edits import Block, TabEdit
from mdvrp_xl.xlsx.writer.markup import MAIN, child, parse, serialize, tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_ROWS_START = re.compile(rb"<((?:\w+:)?)sheetData\s*(/?)>")
_ARRAY_FORMULA = re.compile(rb"""<(?:\w+:)?f\s[^>]*?t=["'](?:array|dataTable)["'][^>]*>""")
_BOUNDED_RANGE = re.compile(r"(\$?[A-Z]+\$?\d+:\$?[A-Z]+\$?)(\d+)")
# fmt: off
_ORDER = (
    "sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState",
    "dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting", "dataValidations",
)
# fmt: on


def apply_edit(book: WorkbookPart, edit: TabEdit) -> None:
    """Sets the cells of one tab. It may be called at most once for each tab of a book."""
    tab = book.find(edit.tab)
    if tab is None:
        tab = book.add(edit.tab, edit.hidden)
        xml = serialize(_new_sheet(), book.package.strict)
    else:
        xml = _as_utf8(book.package.raw(tab.part))
    opening = _ROWS_START.search(xml)
    if opening is None:
        raise InputError([Diagnostic(_("This tab has no cells. Rename it."), tab.title)])
    closing = b"</%ssheetData>" % opening[1]
    end = opening.end() if opening[2] else xml.rindex(closing)
    empty = b"<%ssheetData/>" % opening[1]
    frame = parse(xml[: opening.start()] + empty + xml[end:].removeprefix(closing), book.package.strict)

    old, new = split_rows(xml, opening.end(), end), _by_row(edit.blocks)
    _refuse_fixed_cells(tab, new, _fixed_ranges(book, tab, xml))
    last_used = next((number for number in sorted(old, reverse=True) if has_values(old[number])), 0)
    _grow_ranges(book, tab, frame, new, last_used)
    _widen_lists(book, tab, frame, new)
    _grow_dimension(frame, new)
    _set_widths(frame, edit.widths)
    _add_drop_downs(frame, edit.choices, new.keys())
    writer = RowWriter(book, opening[1].decode(), column_styles(frame), edit.drops_formats)
    rows = writer.rewrite(old, new, last_used)
    head, _rows, tail = serialize(frame, book.package.strict).partition(empty)
    book.package.put(tab.part, chain([head, empty.replace(b"/", b"")], rows, [closing, tail]))


def _as_utf8(xml: bytes) -> bytes:
    return serialize(parse(xml)) if xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else xml


def _by_row(blocks: Sequence[Block]) -> dict[int, Runs]:
    rows = defaultdict(list)
    for block in blocks:
        for number, values in enumerate(block.values, block.row):
            if len(values):
                rows[number].append((block.column, values))
    return dict(rows)


def column_styles(frame: Element) -> dict[int, int]:
    return {
        column: int(entry.get("style"))
        for entry in frame.iter(tag("col"))
        if entry.get("style")
        for column in range(int(entry.get("min")), int(entry.get("max")) + 1)
    }


def _fixed_ranges(book: WorkbookPart, tab: SheetPart, xml: bytes) -> Iterator[tuple[CellRange, str]]:
    """Cells that cannot change alone: Excel would call the file damaged."""
    for found in _ARRAY_FORMULA.finditer(xml) if has_formulas(xml) else ():
        if ":" in (ref := attribute(found[0].decode(), "ref") or ""):
            yield (
                CellRange(ref),
                _("This cell must change, but it is part of an array formula. Replace the formula with its values."),
            )
    for table in map(book.package.read, book.package.linked(tab.part, "table")):
        left, top, right, bottom = CellRange(table.get("ref")).bounds
        if table.get("headerRowCount") != "0":
            yield (
                CellRange(None, left, top, right, top),
                _("This cell must change, but it is a header of an Excel table. Convert the table to a range."),
            )
        if table.get("totalsRowCount", "0") != "0":
            yield (
                CellRange(None, left, bottom, right, bottom),
                _("This cell must change, but it is in the total row of a table. Switch that row off."),
            )


def _refuse_fixed_cells(tab: SheetPart, new: Mapping[int, Runs], fixed: Iterator[tuple[CellRange, str]]) -> None:
    for area, why in fixed:
        for row in range(area.min_row, area.max_row + 1):
            for first, values in new.get(row, ()):
                if first <= area.max_col and first + len(values) > area.min_col:
                    raise InputError([Diagnostic(why, tab.title, address(row, max(first, area.min_col)))])


def _grow_ranges(book: WorkbookPart, tab: SheetPart, frame: Element, new: Mapping[int, Runs], last_used: int) -> None:
    """Extends the tables, filters, drop-downs and colour rules that reach the last row over the rows added below."""
    bottom = last_used
    while any(value is not None for _, values in new.get(bottom + 1, ()) for value in values):
        bottom += 1
    if bottom == last_used:
        return

    def grown(ranges: str) -> str:
        return _BOUNDED_RANGE.sub(lambda r: f"{r[1]}{bottom}" if last_used <= int(r[2]) < bottom else r[0], ranges)

    package = book.package
    tables = [
        part for part in package.linked(tab.part, "table") if package.read(part).get("totalsRowCount", "0") == "0"
    ]
    for root in (frame, *map(package.edit, tables)):
        for element in root.iter(*map(tag, ("table", "autoFilter", "dataValidation", "conditionalFormatting"))):
            key = "ref" if "ref" in element.attrib else "sqref"
            element.set(key, grown(element.get(key, "")))
    for name in book.names(tab):
        if name.get("name") == "_xlnm._FilterDatabase":
            sheet, mark, cells = name.text.rpartition("!")
            name.text = sheet + mark + grown(cells)


def _widen_lists(book: WorkbookPart, tab: SheetPart, frame: Element, new: Mapping[int, Runs]) -> None:
    """Extends tables and the filter over the columns that are added beside them. A sort would leave those behind."""
    package = book.package
    tables = [it for it in package.linked(tab.part, "table") if package.read(it).get("headerRowCount") != "0"]
    for part in (None, *tables):
        root = frame.find(tag("autoFilter")) if part is None else package.read(part)
        if root is None or not (headers := _headers_beside(root.get("ref", ""), new)):
            continue
        root = root if part is None else package.edit(part)
        for element in root.iter(tag("table"), tag("autoFilter")):
            (area := CellRange(element.get("ref"))).expand(right=len(headers))
            element.set("ref", area.coord)
        for columns in root.iter(tag("tableColumns")):
            for number, header in enumerate(headers, 1 + max(int(column.get("id")) for column in columns)):
                etree.SubElement(columns, tag("tableColumn"), id=str(number), name=header)
            columns.set("count", str(len(columns)))
        for name in book.names(tab) if part is None else ():
            if name.get("name") == "_xlnm._FilterDatabase":
                name.text = f"{name.text.rpartition('!')[0]}!{absolute_coordinate(root.get('ref'))}"


def _headers_beside(ref: str, new: Mapping[int, Runs]) -> list[str]:
    if not _BOUNDED_RANGE.fullmatch(ref):
        return []
    area = CellRange(ref)
    cells = {at: value for first, values in new.get(area.min_row, ()) for at, value in enumerate(values, first)}
    beside = map(cells.get, count(area.max_col + 1))
    return list(map(str, takewhile(lambda value: isinstance(value, str) and value, beside)))


def _grow_dimension(frame: Element, new: Mapping[int, Runs]) -> None:
    dimension = frame.find(tag("dimension"))
    if dimension is not None and new:
        right = max(first + len(values) - 1 for runs in new.values() for first, values in runs)
        try:
            dimension.set("ref", CellRange(dimension.get("ref")).union(CellRange(None, 1, 1, right, max(new))).coord)
        except (TypeError, ValueError):
            frame.remove(dimension)  # It is only a hint, and this one made no sense.


def _new_sheet() -> Element:
    sheet = etree.Element(tag("worksheet"), nsmap={None: MAIN})
    if is_right_to_left():
        views = etree.SubElement(sheet, tag("sheetViews"))
        etree.SubElement(views, tag("sheetView"), rightToLeft="1", workbookViewId="0")
    etree.SubElement(sheet, tag("sheetData"))
    return sheet


def _set_widths(frame: Element, widths: Mapping[int, int]) -> None:
    """Gives a width to the columns that have none, in which a date would show as ####."""
    for column, width in widths.items():
        columns = child(frame, "cols", ["sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols"])
        if not any(int(it.get("min")) <= column <= int(it.get("max")) for it in columns):
            entry = {"min": str(column), "max": str(column), "width": str(width), "customWidth": "1"}
            columns.insert(sum(int(it.get("min")) < column for it in columns), etree.Element(tag("col"), entry))


def _add_drop_downs(sheet: Element, choices: Mapping[int, Sequence[str]], rows: Collection[int]) -> None:
    """Adds drop-downs to the rows below the first. A cell may have only one rule, so one that is there stays."""
    if not choices:
        return
    ruled = MultiCellRange(" ".join(rule.get("sqref", "") for rule in sheet.iter(tag("dataValidation"))))
    for column, words in choices.items():
        cells = [cell for row in sorted(rows) if row > 1 and (cell := address(row, column)) not in ruled]
        if cells:
            rules = child(sheet, "dataValidations", _ORDER)
            rule = etree.SubElement(rules, tag("dataValidation"), type="list", allowBlank="1", sqref=" ".join(cells))
            etree.SubElement(rule, tag("formula1")).text = f'"{",".join(words)}"'
            rules.set("count", str(len(rules)))
