"""Finding the matrices on their tabs: square or in long form, whole or one triangle, in any stated unit."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import key, loose
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS, find_tab, match_columns, match_header
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.lists import Lists
from mdvrp_xl.workbook.reader.matrix import Matrix, Quantity, read_numbers
from mdvrp_xl.workbook.reader.table import Dialect
from mdvrp_xl.workbook.reader.values import parse_text, together
from mdvrp_xl.workbook.reader.words import DISTANCE_UNITS, TIME_UNITS, header_unit, stated_unit, visible
from mdvrp_xl.workbook.schema import DISTANCES, TRAVEL_TIMES
from mdvrp_xl.xlsx.grid import CellError, Cells, Grid, Value, address

# No drive is measured in days, and a corner may well read O/D.
_UNITS = {"minutes": {word: size / MINUTE for word, size in TIME_UNITS.items() if size < DAY}, "km": DISTANCE_UNITS}
_FIELDS: dict[Quantity, str] = {"minutes": "duration", "km": "distance"}
_LABEL_COLUMNS = 4  # labels are looked for in this many filled columns


def read_matrices(book: InputBook, lists: Lists) -> tuple[Matrix | None, Matrix | None]:
    """Travel times and Distances, or None where there is no such tab. One list in long form may hold both."""
    log, own, wanted = lists.log, book.dialect(TRAVEL_TIMES), {loose(label) for label in lists.labels}
    found: dict[Quantity, Matrix] = {}
    for tab, quantity in zip((TRAVEL_TIMES, DISTANCES), _FIELDS, strict=True):
        # Whether the times may be absent is for the caller to say: they may be about to be fetched.
        if name := find_tab(book.names, replace(tab, required=False), log):
            for matrix in read_matrix_tab(book.grid(name, limits.MAX_MATRIX_CELLS), quantity, log, own, wanted):
                other = found.get(matrix.measure.quantity)
                is_at_home = matrix.measure.quantity == quantity
                if other is None or not other.filled.any() or (is_at_home and matrix.filled.any()):
                    found[matrix.measure.quantity] = matrix
    return found.get("minutes"), found.get("km")


def read_times(book: InputBook, lists: Lists) -> Matrix | None:
    """Gives Travel times alone, which is half the work. What is wrong with it is for a day that needs it to tell."""
    name, wanted = find_tab(book.names, TRAVEL_TIMES, Log()), {loose(label) for label in lists.labels}
    grids = [book.grid(name, limits.MAX_MATRIX_CELLS)] if name else []
    found = (it for grid in grids for it in read_matrix_tab(grid, "minutes", Log(), book.dialect(TRAVEL_TIMES), wanted))
    times = next((matrix for matrix in found if matrix.measure.quantity == "minutes" and matrix.filled.any()), None)
    return times or read_matrices(book, replace(lists, log=Log()))[0]


def read_matrix_tab(grid: Grid, quantity: Quantity, log: Log, own: Dialect, wanted: Collection[str]) -> list[Matrix]:
    """Reads the matrices on one tab. `wanted` are the labels to expect, in loose form, which help to find the rest."""
    top = grid.row_numbers[:HEADER_ROWS]
    for row in top:
        cells = grid.texts_in(row)
        matches = {column: match_header(cell, TRAVEL_TIMES, own) for column, cell in cells.items()}
        fields = {match.field for match in matches.values() if match}
        if len(cells) == 3 and {key(cell) for cell in cells.values()} > {"from", "to"} == fields:
            # Whatever the third column is called, it can only be what the tab is for.
            own = own.with_headers({cells[column]: _FIELDS[quantity] for column in cells if not matches[column]})
            fields.add(_FIELDS[quantity])
        if {"from", "to"} < fields:
            columns = match_columns(cells, row, grid.name, TRAVEL_TIMES, own, log)
            return [
                _mirror(_long(grid, row, columns, each, log), log)
                for each, field in _FIELDS.items()
                if field in columns
            ]
    return [_mirror(_square(grid, *_corner(grid, top, wanted), quantity, log), log)]


def _label(value: Value) -> str:
    return "" if isinstance(value, CellError) else visible(parse_text(value))


def _corner(grid: Grid, top: Sequence[int], wanted: Collection[str]) -> tuple[int, int]:
    """The row and the column that hold the same labels."""
    if not top:
        return 1, 1
    columns = np.unique(grid.cells.columns[grid.cells.rows <= top[-1]])[:_LABEL_COLUMNS].tolist()
    down = {column: {loose(_label(v)): row for row, v in grid.column(column).items()} for column in columns}
    best, corner = (0, 0), (next((row for row in top if len(grid.row(row)) > 1), top[0]), columns[0])
    for row in top:
        across = {loose(_label(value)): column for column, value in grid.row(row).items()}
        for column in columns:
            common = [label for label, at in across.items() if at > column and down[column].get(label, 0) > row]
            if (fit := (sum(label in wanted for label in common), len(common))) > best:
                best, corner = fit, (row, column)
        if wanted and best[0] == len(wanted):
            break
    return corner


def _scale(grid: Grid, header_row: int, corner: int, quantity: Quantity, log: Log) -> float:
    """The unit that the tab's name, its titles or its corner cell state."""
    units = _UNITS[quantity]
    texts = {
        address(row, c): v
        for row in grid.row_numbers[:HEADER_ROWS]
        if row < header_row
        for c, v in grid.row(row).items()
    }
    # A lone letter above the labels is more likely a name than a unit.
    stated = {cell: stated_unit(text, units) for cell, text in texts.items() if isinstance(text, str) and len(text) > 1}
    if isinstance(text := grid.value(header_row, corner), str):
        stated[address(header_row, corner)] = header_unit(text, units)
    stated[_("the tab's name")] = header_unit(grid.name, units)
    places = {scale: cell for cell, scale in stated.items() if scale}
    if len(places) > 1:
        message = _("{places} state different units. Keep the true one.", places=together(list(places.values())))
        log.error(message, grid.name, address(header_row, corner))
    return next(iter(places), 1)


def _square(grid: Grid, header_row: int, corner: int, quantity: Quantity, log: Log) -> Matrix:
    across = {column: value for column, value in grid.row(header_row).items() if column > corner}
    down = {row: value for row, value in grid.column(corner).items() if row > header_row}
    if max(len(across), len(down)) > limits.MAX_PLACES:
        raise limits.too_many_places(grid.name)
    if key(str(grid.value(header_row, corner))).startswith("tofrom"):
        message = _(
            "Each row is read as from, and each column as to. If it is the other way round, transpose the table."
        )
        log.warn(message, grid.name, address(header_row, corner))
    rows, columns = np.array(list(down), np.int32), np.array(list(across), np.int32)
    origins, destinations = _indices(grid.cells.rows, rows), _indices(grid.cells.columns, columns)
    inside = (origins >= 0) & (destinations >= 0)
    scale = _scale(grid, header_row, corner, quantity, log)
    numbers, measure = read_numbers(grid, grid.cells.take(inside), quantity, scale)
    shape = len(rows), len(columns)
    values, filled = np.full(shape, np.nan), np.zeros(shape, bool)
    pairs = origins[inside], destinations[inside]
    values[pairs], filled[pairs] = numbers, True
    labels = list(map(_label, down.values())), list(map(_label, across.values()))
    positions = np.broadcast_to(rows[:, None], shape), np.broadcast_to(columns, shape)
    return Matrix(grid, "square", measure, header_row, (corner, corner), 0, *labels, values, filled, *positions, {})


def _indices(numbers: NDArray, among: NDArray) -> NDArray[np.int32]:
    """Where each row or column number stands in `among`, or -1."""
    table = np.full(int(max(numbers.max(initial=0), among.max(initial=0))) + 1, -1, np.int32)
    table[among] = np.arange(len(among))
    return table[numbers]


def _long(grid: Grid, header_row: int, columns: Mapping[str, int], quantity: Quantity, log: Log) -> Matrix:
    def below(field: str) -> Cells:
        return grid.cells.take((grid.cells.columns == columns[field]) & (grid.cells.rows > header_row))

    starts, ends, cells = below("from"), below("to"), below(_FIELDS[quantity])
    rows = np.intersect1d(starts.rows, ends.rows)
    labels: dict[str, int] = {}
    origins, destinations = (
        _label_indices(grid, side.take(np.isin(side.rows, rows)), labels) for side in (starts, ends)
    )
    column = columns[_FIELDS[quantity]]
    scale = header_unit(str(grid.value(header_row, column)), _UNITS[quantity])
    cells = cells.take(np.isin(cells.rows, rows))
    numbers, measure = read_numbers(grid, cells, quantity, scale or _scale(grid, header_row, column, quantity, log))

    shape = len(labels), len(labels)
    values, filled, pair_rows = np.full(shape, np.nan), np.zeros(shape, bool), np.zeros(shape, np.int32)
    pair_rows[origins, destinations] = rows
    given = _indices(cells.rows, rows)
    pairs = origins[given], destinations[given]
    values[pairs], filled[pairs], pair_rows[pairs] = numbers, True, cells.rows
    clashes = np.flatnonzero(~np.isclose(values[pairs], numbers, equal_nan=True))
    twice = {(int(pairs[0][at]), int(pairs[1][at])): int(cells.rows[at]) for at in clashes}
    values[pairs[0][clashes], pairs[1][clashes]] = np.nan
    names, sides = list(labels), (columns["from"], columns["to"])
    positions = pair_rows, np.broadcast_to(np.int32(column), shape)
    return Matrix(grid, "long", measure, header_row, sides, column, names, names, values, filled, *positions, twice)


def _label_indices(grid: Grid, cells: Cells, labels: dict[str, int]) -> NDArray[np.intp]:
    """Each cell's index in `labels`, to which new ones are added."""
    indices = np.zeros(len(cells.rows), np.intp)
    for type_ in np.unique(cells.types).tolist():
        chosen = cells.types == type_
        distinct, back = np.unique(cells.numbers[chosen], return_inverse=True)
        found = [labels.setdefault(_label(grid.decode(type_, number)), len(labels)) for number in distinct.tolist()]
        indices[chosen] = np.array(found)[back]
    if len(labels) > limits.MAX_PLACES:
        raise limits.too_many_places(grid.name)
    return indices


def _mirror(matrix: Matrix, log: Log) -> Matrix:
    """Fills in the other triangle, where no pair is given in both directions."""
    block = np.ix_(*matrix.paired())
    given = matrix.filled[block]
    np.fill_diagonal(given, False)
    size = len(given)
    if (given & given.T).any():
        # The unused triangle may be full of zeros.
        given &= matrix.values[block] != 0
        if size < 4 or (np.triu(given).any() and np.tril(given).any()) or given.sum() < 0.45 * size * (size - 1):
            return matrix
    # A few numbers in an empty table are not a triangle.
    if given.sum() <= size * (size - 1) / 4:
        return matrix
    values = matrix.values[block]
    matrix.values[block] = np.where(given.T, values.T, values)
    message = _("Only one direction of each pair is given, so the other is taken to be the same.")
    log.warn(message, matrix.tab, address(matrix.header_row, matrix.label_columns[0]))
    return replace(matrix, mirrored=True)
