"""The rows of a list on a tab, to be copied and emptied as Excel would do it."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from copy import deepcopy
from functools import cached_property

from lxml import etree
from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator
from openpyxl.utils import column_index_from_string
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from mdvrp_xl.xlsx.archive import Element
from mdvrp_xl.xlsx.grid import address
from mdvrp_xl.xlsx.writer.cell_editor import column_styles
from mdvrp_xl.xlsx.writer.markup import tag

_CELL = re.compile(r"\$?[A-Za-z]{1,3}(\d+)")  # with a relative row
_ROWS = re.compile(r"\$?\d+:\d+|\d+:\$\d+")  # whole rows, of which one is relative

RowCells = dict[int, Element]  # of one row, by column


class ListRows:
    """Some rows and columns of `sheet`, which it changes: each cell gets its own address and its own formula."""

    def __init__(self, sheet: Element, title: str, numbers: Collection[int], columns: range) -> None:
        self.sheet, self._title, self._columns, self._rows = sheet, title, columns, numbered(sheet)
        _unshare(sheet)
        found = {number: cells_of(self._rows[number]) if number in self._rows else {} for number in numbers}
        self._cells = {n: {at: cell for at, cell in row.items() if at in columns} for n, row in found.items()}
        self._column_styles = column_styles(sheet)

    def formula_columns(self, number: int) -> set[int]:
        return {column for column, cell in self._cells[number].items() if formula_of(cell) is not None}

    @cached_property
    def computed_columns(self) -> set[int]:
        """The columns in which a formula is the rule, and not something typed for one row."""
        counts = Counter(column for number in self._cells for column in self.formula_columns(number))
        return {column for column, count in counts.items() if 2 * count >= len(self._cells)}

    @cached_property
    def arrays(self) -> list[CellRange]:
        """The cells that one formula fills together."""
        return [CellRange(f.get("ref")) for f in self.sheet.iter(tag("f")) if ":" in f.get("ref", "")]

    @cached_property
    def is_tied(self) -> bool:
        """Whether merged cells or formulas tie the rows to their places, so that a copy would not say the same."""
        areas = [*self.arrays, *(CellRange(found.get("ref")) for found in self.sheet.iter(tag("mergeCell")))]
        if any(area.min_row <= max(self._cells) and area.max_row >= min(self._cells) for area in areas):
            return True
        formulas = ((n, formula_of(cell)) for n, row in self._cells.items() for cell in row.values())
        try:
            return any(not self._is_about_own_row(f.text or "", n) for n, f in formulas if f is not None)
        except TokenizerError:
            return True

    def styles(self, number: int) -> Iterator[int]:
        """The style that each cell of a row shows."""
        cells = self._cells[number]
        return (int(cells[at].get("s", 0)) if at in cells else self._inherited(number, at) for at in self._columns)

    def copy(self, old: int, new: int, *, keeps_old: bool) -> None:
        """Copies a row over another. Unless `keeps_old`, its cells are taken away, which is quicker."""
        row, cells = self._rows[new], self._cells[old]
        for cell in self._cells[new].values():
            row.remove(cell)
        if keeps_old:
            cells = {column: deepcopy(cell) for column, cell in cells.items()}
        else:
            self._cells[old] = {}
        if self._own_style(old) != self._own_style(new):
            for column in set(self._columns).difference(cells):
                cells[column] = etree.Element(tag("c"), s=str(self._inherited(old, column)))
        for column, cell in cells.items():
            cell.set("r", place := address(new, column))
            row.append(cell)
            if (formula := formula_of(cell)) is not None and formula.text:
                formula.text = Translator(f"={formula.text}", address(old, column)).translate_formula(place)[1:]
                if formula.get("ref"):
                    formula.set("ref", place)
        self._cells[new] = cells
        row.attrib.pop("spans", None)
        row[:] = [cell for _, cell in sorted(cells_of(row).items())]

    def empty(self, number: int, columns: Collection[int]) -> None:
        """Empties these cells of a row. Its other formulas lose their results, which were those of the old entry."""
        for column, cell in self._cells[number].items():
            formula = None if column in columns else formula_of(cell)
            if column in columns or (formula is not None and ":" not in formula.get("ref", "")):
                cell[:] = [] if formula is None else [formula]
                for name in ("t", "vm", *(("cm",) if formula is None else ())):
                    cell.attrib.pop(name, None)

    def show_all(self) -> None:
        for number in self._cells:
            self._rows[number].attrib.pop("hidden", None)

    def _own_style(self, number: int) -> int | None:
        row = self._rows[number]
        return int(row.get("s", 0)) if row.get("customFormat") in ("1", "true") else None

    def _inherited(self, number: int, column: int) -> int:
        own = self._own_style(number)
        return self._column_styles.get(column, 0) if own is None else own

    def _is_about_own_row(self, formula: str, number: int) -> bool:
        """Whether each reference that a copy would shift is to the formula's own row."""
        for token in (token for token in Tokenizer(f"={formula}").items if token.subtype == token.RANGE):
            tab, _mark, area = token.value.rpartition("!")
            is_own_tab = tab.strip("'").replace("''", "'").casefold() in ("", self._title.casefold())
            rows = [int(found[1]) for found in map(_CELL.fullmatch, area.split(":")) if found]
            if _ROWS.fullmatch(area) or any(row != number or not is_own_tab for row in rows):
                return False
        return True


def numbered(sheet: Element) -> dict[int, Element]:
    """Gives every row and cell its address, which a file may leave out."""
    rows, number = {}, 0
    for row in sheet.iter(tag("row")):
        number, last = int(row.get("r") or number + 1), ""
        row.set("r", str(number))
        rows[number] = row
        for cell in row.iter(tag("c")):
            if not cell.get("r"):
                cell.set("r", address(number, coordinate_to_tuple(last)[1] + 1 if last else 1))
            last = cell.get("r")
    return rows


def cells_of(row: Element) -> RowCells:
    return {column_index_from_string(cell.get("r").rstrip("0123456789")): cell for cell in row.iter(tag("c"))}


def formula_of(cell: Element | None) -> Element | None:
    return None if cell is None else cell.find(tag("f"))


def _unshare(sheet: Element) -> None:
    """Excel stores a filled-down formula in its first cell only."""
    first: dict[str, Translator] = {}
    for formula in (formula for formula in sheet.iter(tag("f")) if formula.get("t") == "shared"):
        place, key = formula.getparent().get("r"), formula.get("si")
        if formula.text:
            first[key] = Translator(f"={formula.text}", place)
        elif key in first:
            formula.text = first[key].translate_formula(place)[1:]
        for name in ("t", "si", "ref"):
            formula.attrib.pop(name, None)
