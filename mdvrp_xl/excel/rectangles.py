"""Groups cells into rectangles, each of which Excel takes in one call."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

from mdvrp_xl.xlsx.grid import address
from mdvrp_xl.xlsx.writer.markup import Element, tag

_ROWS_AT_ONCE = 200  # a whole matrix in one call runs Excel out of memory or time


class Rectangle(NamedTuple):
    rows: range
    columns: range

    def __str__(self) -> str:
        return f"{address(self.rows[0], self.columns[0])}:{address(self.rows[-1], self.columns[-1])}"

    @property
    def cells(self) -> Iterable[tuple[int, int]]:
        return product(self.rows, self.columns)


class Hidden(NamedTuple):
    rows: Collection[int] = ()
    columns: Collection[int] = ()


def hidden_on(sheet: Element) -> Hidden:
    def numbers(kind: str, first: str, last: str) -> set[int]:
        found = (it for it in sheet.iter(tag(kind)) if it.get("hidden") in ("1", "true"))
        return {number for it in found for number in range(int(it.get(first)), int(it.get(last)) + 1)}

    return Hidden(numbers("row", "r", "r"), numbers("col", "min", "max"))


def rectangles(cells: Iterable[tuple[int, int]], hidden: Hidden) -> Iterator[Rectangle]:
    """Each is all hidden or all in sight: under a filter, Excel would change only its visible part."""
    rows_by_column, columns_by_rows = defaultdict(list), defaultdict(list)
    for row, column in sorted(cells):
        rows_by_column[column].append(row)
    for column in sorted(rows_by_column):
        for rows in _runs(rows_by_column[column], hidden.rows):
            columns_by_rows[rows].append(column)
    for rows, all_columns in columns_by_rows.items():
        for columns, top in product(_runs(all_columns, hidden.columns), range(0, len(rows), _ROWS_AT_ONCE)):
            yield Rectangle(rows[top : top + _ROWS_AT_ONCE], columns)


def _runs(numbers: Sequence[int], hidden: Collection[int]) -> Iterator[range]:
    for _key, run in groupby(enumerate(numbers), lambda it: (it[1] - it[0], it[1] in hidden)):
        found = [number for _position, number in run]
        yield range(found[0], found[-1] + 1)
