"""The formulas that a list's columns hold, as new rows should have them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils import get_column_letter
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from mdvrp_xl.xlsx.archive import Element
from mdvrp_xl.xlsx.writer.cells import has_formulas
from mdvrp_xl.xlsx.writer.edits import Formula
from mdvrp_xl.xlsx.writer.markup import tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_TEXT = r'"(?:[^"]|"")*"'
_COLUMN = r"\[((?:[^\]']|'.)+)\]"
_THIS_ROW = re.compile(rf"{_TEXT}|([\w.\\]*)\[\[#This Row\], ?{_COLUMN}(?::{_COLUMN})?\]", re.I)
_UNREADABLE = (TokenizerError, TranslatorError, IndexError)


class _Model(NamedTuple):
    row: int
    translator: Translator
    is_array: bool
    is_cell: bool = True  # rather than the definition of a table's column

    def text_at(self, row: int) -> str:
        return self.translator.translate_formula(row_delta=row - self.row)[1:]


class _ExcelTable:
    def __init__(self, root: Element) -> None:
        self.name: str = root.get("displayName")
        self.left, self.top, self.right, self.bottom = CellRange(root.get("ref")).bounds
        self.has_totals = root.get("totalsRowCount", "0") != "0"
        self.columns = dict(enumerate(root.iter(tag("tableColumn")), self.left))

    def calculated(self) -> Iterator[tuple[int, _Model]]:
        for column, entry in self.columns.items():
            if (formula := entry.find(tag("calculatedColumnFormula"))) is not None and formula.text:
                with suppress(*_UNREADABLE):
                    is_array = formula.get("array") in ("1", "true")
                    yield column, _Model(self.top + 1, Translator(f"={formula.text}", "A1"), is_array, False)

    def with_addresses(self, text: str, row: int) -> str:
        """Puts cell addresses in place of a formula's "this row", which means nothing outside the table."""
        letters = {entry.get("name").casefold(): get_column_letter(at) for at, entry in self.columns.items()}

        def address(found: re.Match[str]) -> str:
            names = [re.sub("'(.)", r"\1", name).casefold() for name in found.groups()[1:] if name]
            if not names or found[1].casefold() not in ("", self.name.casefold()) or set(names) - set(letters):
                return found[0]
            return ":".join(f"${letters[name]}{row}" for name in names)

        return _THIS_ROW.sub(address, text)


def filled_down(
    book: WorkbookPart, title: str, header_row: int, records: Collection[int], new_rows: Sequence[int]
) -> dict[tuple[int, int], Formula]:
    """Returns the formulas for the empty cells of `new_rows`, by (row, column).

    A formula typed in one row of many is not filled down.
    """
    package, tab = book.package, book.find(title)
    if tab is None or not new_rows:
        return {}
    tables = [_ExcelTable(package.read(part)) for part in package.linked(tab.part, "table")]
    tables = [table for table in tables if table.top <= header_row + 1 <= table.bottom]
    if not tables and not has_formulas(package.raw(tab.part).replace(b"\0", b"")):
        return {}
    cells = dict(_filled_cells(package.read(tab.part)))
    models = dict(pair for table in tables for pair in table.calculated()) | _column_models(cells, set(records))
    last_used = reach = max((row for row, _ in cells), default=0)
    while reach + 1 in new_rows:  # This far, saving the rows makes a table grow.
        reach += 1
    formulas = {}
    for column, model in models.items():
        table = next((table for table in tables if column in table.columns), None)
        end = 0  # of the table that takes these rows in
        if table and not table.has_totals:
            end = max(table.bottom, reach) if table.bottom >= last_used else table.bottom
        for row in (row for row in new_rows if (row, column) not in cells):
            text, copy_of = model.text_at(row), model.row if model.is_cell else None
            if row > end and row > min((table.bottom for table in tables), default=row):
                for one in tables:
                    text = one.with_addresses(text, row)
                copy_of = copy_of if text == model.text_at(row) else None
            formulas[row, column] = Formula(text, model.is_array, copy_of)
    return formulas


def _filled_cells(sheet: Element) -> Iterator[tuple[tuple[int, int], Element | None]]:
    """Yields the place of each filled cell, with its formula if it has one."""
    row = 0
    for line in sheet.iter(tag("row")):
        row, column = int(line.get("r") or row + 1), 0
        for cell in line.iterchildren(tag("c")):
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            if len(cell):
                yield (row, column), cell.find(tag("f"))


def _column_models(cells: dict[tuple[int, int], Element | None], records: set[int]) -> dict[int, _Model]:
    """For each column that holds more formulas than values, the last cell with the commonest of them."""
    shared: dict[str, tuple[_Model, int]] = {}  # Excel stores a filled formula in its first cell only.
    found: dict[int, list[tuple[str, _Model]]] = defaultdict(list)
    values: Counter[int] = Counter()
    last = max(records, default=0)
    for (row, column), formula in cells.items():
        if formula is None:
            values[column] += row in records
            continue
        kind = formula.get("t")
        if kind == "dataTable" or (kind == "array" and ":" in formula.get("ref", "")):
            continue
        with suppress(KeyError, *_UNREADABLE):
            if kind == "shared" and formula.text:
                shared[formula.get("si")] = _Model(row, Translator(f"={formula.text}", f"A{row}"), False), column
            if row in records:
                text = formula.text
                if not text:
                    first, origin = shared[formula.get("si")]
                    text = first.translator.translate_formula(row_delta=row - first.row, col_delta=column - origin)[1:]
                model = _Model(row, Translator(f"={text}", "A1"), kind == "array")
                found[column].append((model.text_at(last), model))
    models = {}
    for column, formulas in found.items():
        counts = Counter(text for text, _ in formulas)
        text, model = max(reversed(formulas), key=lambda pair: counts[pair[0]])
        is_about_its_row = text != model.text_at(last + 1) or "[" in text
        is_rule = counts[text] > 1 or (is_about_its_row and 2 * len(formulas) >= len(records))
        if is_rule and len(formulas) > values[column]:
            models[column] = model
    return models
