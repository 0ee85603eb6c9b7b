"""The hidden tab that remembers which matrix cells the planner filled, and where each place was at the time.

A row for each place holds a stamp for each of its pairs. A stamp says whether the value was fetched or estimated,
and is also a checksum of it: a cell that no longer fits its stamp has been typed over. Places go by label, so the
rows and columns of the matrices may be sorted, added and deleted.
"""

import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid
from mdvrp_xl.xlsx.writer import Block, NewValue, TabEdit

TAB = "mdvrp-xl roads"
TYPED, FETCHED, ESTIMATED = range(3)

_HEADER = ("Number", "Place", "Latitude", "Longitude", "Last fetch", "Stamps (kept by the planner; do not edit)")
# Two letters to a stamp. Letters alone are never taken for a number, a date or a formula.
_LETTERS = np.frombuffer(string.ascii_letters.encode(), np.uint8)
_DIGITS = np.zeros(256, np.uint16)
_DIGITS[_LETTERS] = range(len(_LETTERS))
_CHECKSUMS = 1327  # a prime; twice this many stamps fit in two letters
_PIECE = 240  # Some of Excel's interfaces cut text at 255 characters.


@dataclass(frozen=True)
class KnownPlace:
    label: str
    position: LatLon
    last_fetch: int  # counts the fetches; the last one at which the place was in the day


@dataclass(frozen=True, eq=False)
class Provenance:
    entries: Sequence[KnownPlace]
    stamps: NDArray[np.uint16]  # [from, to, 0 for minutes or 1 for km]; 0 where the cell is not ours


def stamp(values: NDArray, kind: int | NDArray) -> NDArray[np.uint16]:
    """`kind` is FETCHED or ESTIMATED."""
    checksums = np.rint(np.where(np.isfinite(values), values, -0.01) * 100) % _CHECKSUMS
    return (1 + checksums + (kind == ESTIMATED) * _CHECKSUMS).astype(np.uint16)


def kinds(stamps: NDArray[np.uint16], values: NDArray) -> NDArray[np.uint8]:
    """FETCHED or ESTIMATED for each value that still fits its stamp, and TYPED for the others."""
    claimed = np.where(stamps > _CHECKSUMS, np.uint8(ESTIMATED), np.uint8(FETCHED))
    return np.where((stamp(values, claimed) == stamps) & ~np.isnan(values), claimed, np.uint8(TYPED))


def read_provenance(book: Book, log: Log) -> Provenance:
    try:
        return _parse(_grid(book))
    except (KeyError, ValueError, TypeError):
        message = _(
            "This hidden tab has been changed, so all travel times now count as typed, even estimated ones. "
            "Delete it, and clear the times that should be found again."
        )
        log.warn(message, TAB)
        return _parse(Grid.of_text(TAB, []))


def provenance_edit(book: Book, provenance: Provenance) -> TabEdit:
    """Sets only what differs from the tab as it stands."""
    grid, blocks = _grid(book), []
    rows = dict(enumerate([_HEADER, *_rows(provenance)], 1))
    for number in sorted({*rows, *grid.row_numbers}):
        cells = grid.row(number)
        old = [cells.get(column) for column in range(1, max(cells, default=0) + 1)]
        both = list(zip_longest(old, rows.get(number, ())))
        if changed := [at for at, (before, after) in enumerate(both) if before != after]:
            blocks.append(Block(number, changed[0] + 1, [[after for _, after in both[changed[0] : changed[-1] + 1]]]))
    return TabEdit(TAB, blocks, hidden=True)


def _grid(book: Book) -> Grid:
    return book.grid(TAB) if TAB in book.names else Grid.of_text(TAB, [])


def _parse(grid: Grid) -> Provenance:
    rows: list[dict] = [row for row in map(grid.row, grid.row_numbers) if row.get(1) != _HEADER[0]]
    rows.sort(key=lambda row: row[1])
    if [row[1] for row in rows] != list(range(1, len(rows) + 1)):
        raise ValueError("A row is missing")  # English
    entries = [KnownPlace(str(row[2]), (float(row[3]), float(row[4])), int(row[5])) for row in rows]
    stamps = np.zeros((len(rows), len(rows), 2), np.uint16)
    length = 4 * len(rows)
    for index, row in enumerate(rows):
        pieces = (row.get(len(_HEADER) + at, "") for at in range(-(-length // _PIECE)))
        text = "".join(str.ljust(piece, _PIECE, "a") for piece in pieces)[:length]
        digits = _DIGITS[np.frombuffer(text.encode("ascii"), np.uint8)].reshape(-1, 2, 2)
        stamps[index] = digits[..., 0] * len(_LETTERS) + digits[..., 1]
    return Provenance(entries, stamps)


def _rows(provenance: Provenance) -> Iterator[Sequence[NewValue]]:
    for number, (entry, stamps) in enumerate(zip(provenance.entries, provenance.stamps, strict=True), 1):
        text = _LETTERS[np.stack(np.divmod(stamps, len(_LETTERS)), axis=-1)].tobytes().decode()
        pieces = (text[at : at + _PIECE].rstrip("a") or None for at in range(0, len(text), _PIECE))
        yield number, entry.label, *entry.position, entry.last_fetch, *pieces
