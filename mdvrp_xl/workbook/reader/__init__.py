"""Reads a workbook, in layers that can be used one by one.

1. `open_book` gives an `InputBook`: the settings and each list with its typed rows, parsed once and migrated.
2. `read_lists` makes depots, teams and customers of them, with the `Site` of each.
3. `read_matrices` gives Travel times and Distances as they stand.
4. `assemble` makes a Day of the last two.

`locate` and `parse_rows` read a list on any grid, such as an export's. Problems gather in a `Log`, so that the user
hears of all of them at once.
"""

from collections.abc import Mapping
from pathlib import Path

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Log
from mdvrp_xl.workbook.reader.day_builder import assemble
from mdvrp_xl.workbook.reader.firsts import Past
from mdvrp_xl.workbook.reader.input_book import InputBook, open_book
from mdvrp_xl.workbook.reader.layouts import read_matrices
from mdvrp_xl.workbook.reader.links import Selection
from mdvrp_xl.workbook.reader.lists import Lists, Site, read_lists, with_done_rows
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.matrix import Matrix
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.table import Row, Table
from mdvrp_xl.xlsx.grid import CellError, Grid, Value, address


def read_day(path: Path, overrides: Mapping[str, object] | None = None, *, keep_done: bool = False) -> Day:
    """The day that a workbook describes. Raises InputError with every problem at once.

    `overrides` are fields of Settings, which beat the tab; None is ignored. Cancelled rows are left out, and so are
    Done rows unless `keep_done` is set.
    """
    with open_book(path) as book:
        lists = read_lists(book, overrides, Selection(past=Past()))
        lists = read_lists(book, overrides, with_done_rows(lists)) if keep_done else lists
        return assemble(lists, *read_matrices(book, lists))
