"""Takes rows out of a user's list. The others close up as in a sort, with their formulas and formats."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import Token, TokenizerError
from openpyxl.formula.translate import Translator
from openpyxl.utils import get_column_letter
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from mdvrp_xl.workbook.history import HISTORY
from mdvrp_xl.workbook.reader import Table
from mdvrp_xl.xlsx.archive import Element
from mdvrp_xl.xlsx.writer import Snapshot
from mdvrp_xl.xlsx.writer.cells import split_rows
from mdvrp_xl.xlsx.writer.markup import children, tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_CELL = re.compile(r"(\$?[A-Za-z]{1,3})(\d+)")  # with a relative row
_ADDRESS = re.compile(rb'(<(?:c|row) r="[A-Z]*)[0-9]+')
_NOT_PLAIN = re.compile(rb'<(?:f[\s>/]|mergeCell|hyperlink|tablePart|legacyDrawing|(?:c|row)(?! r=")[\s>/])')
_MAY_TIE = re.compile(rb"[<:](?:f[\s>/]|mergeCell|hyperlink)|\0")
RowCells = dict[int, Element]  # of one row, by column


@dataclass(frozen=True)
class RowRemoval:
    """Rows to take out of a list, and where the others go, as plain data that a file or a live workbook can take."""

    tab: str
    removed: frozenset[int]
    moved: Mapping[int, int]  # the new number of each row of the list that stays
    columns: range  # the list's own and the user's that adjoin them
    id_column: int  # An emptied row keeps its formulas, unless one of them gives its ID.
    whole_rows: bool = False  # whether the list is long and alone on its tab, so that emptied rows need no formats

    @property
    def places(self) -> dict[int, int]:
        """Where each row of the list goes. The emptied ones take the places that the others leave."""
        free = sorted((self.removed | self.moved.keys()).difference(self.moved.values()))
        return {**self.moved, **dict(zip(sorted(self.removed), free, strict=True))}


def removal_of(parts: WorkbookPart, table: Table, removed: Collection[int], *, closes_up: bool = True) -> RowRemoval:
    """Decides what becomes of a list's rows. `table` may show edits that will be made before they are removed.

    Where comments, links, merged cells or formulas tie rows to their place, the others stay where they are.
    """
    gone, span, cells = frozenset(removed), _span(table), table.grid.cells
    numbers = [record.row for record in table.records]
    kept = [number for number in numbers if number not in gone]
    closes_up = closes_up and kept != numbers[: len(kept)] and not _has_ties(parts, table, span)
    used = cells.columns[cells.rows >= table.header_row]
    whole_rows = table.tab is HISTORY and used.min() in span and used.max() in span
    moved = dict(zip(kept, numbers if closes_up else kept, strict=False))
    return RowRemoval(table.name, gone, moved, span, table.columns["id"], whole_rows)


def without_rows(original: Snapshot, removal: RowRemoval) -> Snapshot:
    """The workbook without these rows. An emptied row keeps its formulas, for the next entry."""
    if not removal.removed:
        return original
    book = WorkbookPart(original.content, original.path.name)
    part = next(tab.part for tab in book.tabs if tab.title == removal.tab)
    if removal.whole_rows and (pieces := without_many_rows(book.package.raw(part), removal)):
        book.package.put(part, pieces)
    else:
        _remove(book.package.edit(part), removal)
    book.recalculate_on_opening()
    return original.with_content(book.package.to_bytes())


def without_many_rows(xml: bytes, removal: RowRemoval) -> list[bytes] | None:
    """Rewrites a tab of plain values alone as text, which is much quicker. Gives None for any other tab."""
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    if start < 0 or _NOT_PLAIN.search(xml):
        return None
    rows = {}
    for number, row in split_rows(xml, start, end).items():
        if number not in removal.removed:
            new, parts = removal.moved.get(number, number), _ADDRESS.split(row)
            parts[2::2] = [b"%d%b" % (new, rest) for rest in parts[2::2]]
            rows[new] = b"".join(parts)
    return [xml[:start], b"<sheetData>", *(rows[number] for number in sorted(rows)), xml[end:]]


def _remove(sheet: Element, removal: RowRemoval) -> None:
    rows, places = _numbered(sheet), removal.places
    _unshare(sheet)
    cells = _list_cells(rows, places, removal.columns)
    for number in removal.removed:
        has_computed_id = _formula(cells[number].get(removal.id_column)) is not None
        for cell in cells[number].values():
            _empty(cell, keep_formula=not has_computed_id)
    for old, new in places.items():
        rows[new].attrib.pop("hidden", None)
        if old != new:
            _move(cells[old], rows[new], new, removal.tab)
    for number in places:
        rows[number].attrib.pop("spans", None)
        rows[number][:] = [cell for _, cell in sorted(_cells(rows[number]).items())]


def _list_cells(rows: Mapping[int, Element], numbers: Collection[int], span: range) -> dict[int, RowCells]:
    found = {number: _cells(rows[number]) if number in rows else {} for number in numbers}
    return {number: {at: cell for at, cell in row.items() if at in span} for number, row in found.items()}


def _has_ties(parts: WorkbookPart, table: Table, span: range) -> bool:
    if (tab := parts.find(table.name)) is None:
        return False
    if parts.package.linked(tab.part, "comments"):
        return True
    if not _MAY_TIE.search(parts.package.raw(tab.part)):
        return False
    sheet = parts.package.read(tab.part)
    rows = _numbered(sheet)
    _unshare(sheet)
    cells = _list_cells(rows, [record.row for record in table.records], span)
    has_computed_ids = any(_formula(row.get(table.columns["id"])) is not None for row in cells.values())
    return has_computed_ids or _is_tied(sheet, cells, table.name)


def rows_with_formula(original: Snapshot, table: Table, field: str) -> set[int]:
    book = WorkbookPart(original.content, original.path.name)
    sheet = book.package.read(next(tab.part for tab in book.tabs if tab.title == table.name))
    column, rows = table.columns[field], _numbered(sheet)
    found = {number for number, row in rows.items() if _formula(_cells(row).get(column)) is not None}
    for area in (CellRange(f.get("ref")) for f in sheet.iter(tag("f")) if f.get("t") == "array" and f.get("ref")):
        if area.min_col <= column <= area.max_col:
            found.update(range(area.min_row, area.max_row + 1))
    return found


def _numbered(sheet: Element) -> dict[int, Element]:
    """Gives every row and cell its address, which a file may leave out."""
    rows, number = {}, 0
    for row in sheet.iter(tag("row")):
        number, column = int(row.get("r") or number + 1), 0
        row.set("r", str(number))
        rows[number] = row
        for cell in row.iter(tag("c")):
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            cell.set("r", f"{get_column_letter(column)}{number}")
    return rows


def _cells(row: Element) -> RowCells:
    return {coordinate_to_tuple(cell.get("r"))[1]: cell for cell in row.iter(tag("c"))}


def _formula(cell: Element | None) -> Element | None:
    return None if cell is None else cell.find(tag("f"))


def _span(table: Table) -> range:
    """The list's columns and the user's own. Only a wholly empty column sets something beside the list apart."""
    cells = table.grid.cells
    used = set(cells.columns[cells.rows >= table.header_row].tolist())
    left, right = min(table.columns.values()), max(table.columns.values())
    while left - 1 in used:
        left -= 1
    while right + 1 in used:
        right += 1
    return range(left, right + 1)


def _unshare(sheet: Element) -> None:
    """Excel stores a filled-down formula in its first cell only."""
    first: dict[str, Translator] = {}
    for formula in (formula for formula in sheet.iter(tag("f")) if formula.get("t") == "shared"):
        address, key = formula.getparent().get("r"), formula.get("si")
        if formula.text:
            first[key] = Translator(f"={formula.text}", address)
        elif key in first:
            formula.text = first[key].translate_formula(address)[1:]
        for name in ("t", "si", "ref"):
            formula.attrib.pop(name, None)


def _empty(cell: Element, keep_formula: bool) -> None:
    formula = _formula(cell)
    cell[:] = [formula] if keep_formula and formula is not None else []
    for name in ("t", "vm", *(() if children(cell) else ("cm",))):
        cell.attrib.pop(name, None)


def _is_tied(sheet: Element, cells: dict[int, RowCells], title: str) -> bool:
    areas = [found.get("ref") for found in sheet.iter(tag("mergeCell"), tag("hyperlink"))]
    areas += [formula.get("ref") for formula in sheet.iter(tag("f")) if ":" in formula.get("ref", "")]
    if any(area.min_row <= max(cells) and area.max_row >= min(cells) for area in map(CellRange, areas)):
        return True
    formulas = ((n, _formula(cell)) for n, row in cells.items() for cell in row.values())
    try:
        return any(
            int(found[2]) != number
            for number, formula in formulas
            if formula is not None
            for _, _, parts in _own_references(Tokenizer(f"={formula.text or ''}").items, title)
            for found in filter(None, map(_CELL.fullmatch, parts))
        )
    except TokenizerError:
        return True


def _own_references(tokens: Sequence[Token], title: str) -> Iterator[tuple[Token, str, list[str]]]:
    """Each token that refers to this tab, with its prefix and its corners."""
    for token in tokens:
        tab, mark, area = token.value.rpartition("!")
        if token.subtype == token.RANGE and tab.strip("'").replace("''", "'").casefold() in ("", title.casefold()):
            yield token, tab + mark, area.split(":")


def _move(cells: RowCells, row: Element, new: int, title: str) -> None:
    for column, cell in cells.items():
        address = f"{get_column_letter(column)}{new}"
        cell.set("r", address)
        row.append(cell)
        if (formula := _formula(cell)) is None or not formula.text:
            continue
        tokens = Tokenizer(f"={formula.text}")
        for token, prefix, parts in _own_references(tokens.items, title):
            token.value = prefix + ":".join(f"{m[1]}{new}" if (m := _CELL.fullmatch(p)) else p for p in parts)
        formula.text = tokens.render()[1:]
        if formula.get("ref"):
            formula.set("ref", address)
