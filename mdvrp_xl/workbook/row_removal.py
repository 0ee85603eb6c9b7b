"""Takes rows out of a user's list. The others close up as in a sort, with their formulas and formats."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import cycle, groupby
from typing import NamedTuple

from openpyxl.worksheet.cell_range import CellRange

from mdvrp_xl.workbook.history import HISTORY
from mdvrp_xl.workbook.reader import Table
from mdvrp_xl.xlsx.archive import Element, SheetPart
from mdvrp_xl.xlsx.writer import Snapshot
from mdvrp_xl.xlsx.writer.cell_notes import drop_links, drop_notes, linked, noted
from mdvrp_xl.xlsx.writer.list_rows import ListRows, cells_of, formula_of, numbered
from mdvrp_xl.xlsx.writer.markup import parse, tag
from mdvrp_xl.xlsx.writer.plain_rows import frame_of, with_rows_moved
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart


@dataclass(frozen=True)
class RowRemoval:
    """Rows to take out of a list, and where the others go, as plain data that a file or a live workbook can take."""

    tab: str
    removed: frozenset[int]
    moved: Mapping[int, int]  # the new number of each row of the list that stays
    columns: range  # the list's own and the user's that adjoin them
    id_column: int  # An emptied row keeps the formulas of its columns, unless one of them gives its ID.
    whole_rows: bool = False  # whether the list is long and alone on its tab, so that emptied rows need no formats

    @cached_property
    def numbers(self) -> list[int]:
        """The list's rows, before the removal."""
        return sorted(self.removed.union(self.moved))

    @property
    def rows(self) -> range:
        return range(self.numbers[0], self.numbers[-1] + 1)

    @cached_property
    def closes_up(self) -> bool:
        return any(old != new for old, new in self.moved.items())

    def takes(self, area: CellRange) -> bool:
        """Whether a note or a link on these cells goes with a removed row."""
        return _meets(area, self.removed, self.columns)


class RowSteps(NamedTuple):
    """How a removal is carried out, in a file and in Excel alike, once the removed rows' notes and links are gone."""

    copies: Sequence[tuple[range, range]]  # rows, and those to copy them over; one row may fill several
    emptied: Mapping[int, Collection[int]]  # then, the columns to empty in each row that is left free


def removal_of(parts: WorkbookPart, table: Table, removed: Collection[int], *, closes_up: bool = True) -> RowRemoval:
    """Decides what becomes of a list's rows. `table` may show edits that will be made before they are removed.

    Where comments, links, merged cells or formulas tie rows to their place, the others stay where they are.
    """
    gone, span = frozenset(removed), _span(table)
    numbers = [record.row for record in table.records]
    kept = [number for number in numbers if number not in gone]
    whole_rows = table.tab is HISTORY and table.grid.columns_from(table.header_row) <= set(span)
    removal = RowRemoval(table.name, gone, {n: n for n in kept}, span, table.columns["id"], whole_rows)
    if not closes_up or kept == numbers[: len(kept)] or _has_ties(parts, removal, table.grid.has_only_values):
        return removal
    return replace(removal, moved=dict(zip(kept, numbers, strict=False)))


def steps_of(book: WorkbookPart, removal: RowRemoval) -> RowSteps:
    """Spells a removal out, for a book in which the edits are made."""
    tab = _tab(book, removal)
    if removal.whole_rows and frame_of(book.package.raw(tab.part)):
        return RowSteps(_moves(removal), dict.fromkeys(_left_free(removal), removal.columns))
    return _steps(book, removal, _rows(book.package.read(tab.part), removal))


def remove_rows(book: WorkbookPart, removal: RowRemoval) -> None:
    """Takes these rows out of the workbook, with their notes and their links."""
    if not removal.removed:
        return
    tab = _tab(book, removal)
    drop_notes(book, tab, removal.takes)
    if not (removal.whole_rows and _remove_plain(book, tab, removal)):
        _remove(book, removal)


def _remove_plain(book: WorkbookPart, tab: SheetPart, removal: RowRemoval) -> bool:
    """Takes whole rows out of a long tab, if it has plain values alone and none of the rows has a link."""
    pieces = with_rows_moved(book.package.raw(tab.part), removal.removed, removal.moved)
    if not pieces or any(map(removal.takes, linked(parse(pieces[0] + pieces[-1], book.package.strict)))):
        return False
    book.package.put(tab.part, pieces)
    return True


def _remove(book: WorkbookPart, removal: RowRemoval) -> None:
    tab, package = _tab(book, removal), book.package
    rows = _rows(package.edit(tab.part), removal)
    steps = _steps(book, removal, rows)
    drop_links(book, tab, removal.takes)
    for source, target in steps.copies:
        for old, new in zip(cycle(source), target, strict=False):
            rows.copy(old, new, keeps_old=old in steps.emptied or new in steps.emptied)
    for number, columns in steps.emptied.items():
        rows.empty(number, columns)
    rows.show_all()
    for root in (rows.sheet, *map(package.edit, package.linked(tab.part, "table"))):
        for criteria in root.iterfind(f"{tag('autoFilter')}/{tag('filterColumn')}"):
            criteria[:] = []
        for about in root.iterfind(tag("sheetPr")):
            about.attrib.pop("filterMode", None)


def _steps(book: WorkbookPart, removal: RowRemoval, rows: ListRows) -> RowSteps:
    free = _left_free(removal)
    held = {number: number for number in free} | {new: old for old, new in removal.moved.items()}  # whose cells
    copies = _moves(removal)
    if not (removal.whole_rows or _is_fixed(rows, removal)):
        model, marked = _marked(book, removal, rows, held)
        unusual = [number for number in free if number in marked]
        copies += [(range(model, model + 1), target) for _source, target in _runs((n, n) for n in unusual)]
        held |= dict.fromkeys(unusual, held[model])
    emptied = {}
    for number in free:
        formulas = rows.formula_columns(held[number])
        stay = set() if removal.id_column in formulas else formulas & rows.computed_columns
        arrays = [area for area in rows.arrays if area.min_row <= number <= area.max_row]
        stay.update(column for area in arrays for column in range(area.min_col, area.max_col + 1))
        emptied[number] = [column for column in removal.columns if column not in stay]
    return RowSteps(copies, emptied)


def _marked(book: WorkbookPart, removal: RowRemoval, rows: ListRows, held: Mapping[int, int]) -> tuple[int, set[int]]:
    """Finds a row in the list's usual colours, and those in others. The next entry must not inherit a mark."""
    colours = cache(book.styles.colours)
    looks = {number: tuple(map(colours, rows.styles(number))) for number in removal.numbers}
    counts, hung = Counter(looks.values()), _hung(book, removal, rows)
    bare = [number for number, old in held.items() if old not in hung]
    model = max(bare, key=lambda number: (counts[look := looks[held[number]]], -sum(map(sum, look))))
    return model, {number for number, old in held.items() if looks[old] != looks[held[model]]}


def _moves(removal: RowRemoval) -> list[tuple[range, range]]:
    return list(_runs(sorted((old, new) for old, new in removal.moved.items() if old != new)))


def _runs(moves: Iterable[tuple[int, int]]) -> Iterator[tuple[range, range]]:
    """Joins the moves of neighbouring rows."""
    for _key, run in groupby(enumerate(moves), lambda it: (it[1][0] - it[0], it[1][1] - it[0])):
        pairs = [pair for _position, pair in run]
        yield range(pairs[0][0], pairs[-1][0] + 1), range(pairs[0][1], pairs[-1][1] + 1)


def _left_free(removal: RowRemoval) -> list[int]:
    return sorted(set(removal.numbers).difference(removal.moved.values()))


def _has_ties(parts: WorkbookPart, removal: RowRemoval, has_only_values: bool) -> bool:
    if (tab := parts.find(removal.tab)) is None:
        return False
    if has_only_values:
        return any(_meets(area, removal.moved, removal.columns) for area in noted(parts, tab))
    frame = frame_of(parts.package.raw(tab.part))  # Only a formula makes the cells matter.
    rows = _rows(parse(frame, parts.package.strict) if frame else parts.package.read(tab.part), removal)
    return bool(_hung(parts, removal, rows)) or _is_fixed(rows, removal)


def _is_fixed(rows: ListRows, removal: RowRemoval) -> bool:
    return rows.is_tied or any(removal.id_column in rows.formula_columns(number) for number in removal.numbers)


def _hung(book: WorkbookPart, removal: RowRemoval, rows: ListRows) -> set[int]:
    """The rows that stay and have a note or a link."""
    areas = (*noted(book, _tab(book, removal)), *linked(rows.sheet))
    within = (area for area in areas if _meets(area, removal.moved, removal.columns))
    return {row for area in within for row in range(area.min_row, area.max_row + 1) if row in removal.moved}


def _meets(area: CellRange, rows: Collection[int], columns: range) -> bool:
    is_beside = area.max_col < columns[0] or area.min_col > columns[-1]
    return not is_beside and any(row in rows for row in range(area.min_row, area.max_row + 1))


def _tab(book: WorkbookPart, removal: RowRemoval) -> SheetPart:
    return next(tab for tab in book.tabs if tab.title == removal.tab)


def _rows(sheet: Element, removal: RowRemoval) -> ListRows:
    return ListRows(sheet, removal.tab, removal.numbers, removal.columns)


def rows_with_formula(original: Snapshot, table: Table, field: str) -> set[int]:
    book = WorkbookPart(original.content, original.path.name)
    sheet = book.package.read(next(tab.part for tab in book.tabs if tab.title == table.name))
    column, rows = table.columns[field], numbered(sheet)
    found = {number for number, row in rows.items() if formula_of(cells_of(row).get(column)) is not None}
    for area in (CellRange(f.get("ref")) for f in sheet.iter(tag("f")) if f.get("t") == "array" and f.get("ref")):
        if area.min_col <= column <= area.max_col:
            found.update(range(area.min_row, area.max_row + 1))
    return found


def _span(table: Table) -> range:
    """The list's columns and the user's own. Only a wholly empty column sets something beside the list apart."""
    used = table.grid.columns_from(table.header_row)
    left, right = min(table.columns.values()), max(table.columns.values())
    while left - 1 in used:
        left -= 1
    while right + 1 in used:
        right += 1
    return range(left, right + 1)
