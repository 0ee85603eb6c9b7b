"""The hidden tab that remembers each row's address and coordinates, and the corrections that people typed."""

import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple, get_args

from mdvrp_xl.model.day import KnownRow, Origin
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.words import words
from mdvrp_xl.workbook.record import record_in
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid
from mdvrp_xl.xlsx.writer import Block, NewValue, TabEdit

TAB = "mdvrp-xl addresses"
MOST_CORRECTIONS = 2000
_HEADER = ("Kind", "Latitude", "Longitude", "Address or row", "Town or checksum", "Postcode")  # English
_CORRECTION = "correction"


class PostalAddress(NamedTuple):
    address: str
    town: str
    postcode: str

    @classmethod
    def of(cls, row: Row) -> "PostalAddress":
        return cls(*(row.get(name, "") for name in cls._fields))

    def __str__(self) -> str:
        return ", ".join(" ".join(part.split()) for part in (self.address, self.postcode, self.town) if part)

    @property
    def keys(self) -> tuple[str, ...]:
        """Case, accents and spacing do not matter, except that 1 12 is not 11 2."""
        return tuple(re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words(part))) for part in self)

    @property
    def checksum(self) -> str:
        return "|".join(key and f"{zlib.crc32(key.encode()):x}" for key in self.keys)


def contradict(one: str, other: str) -> bool:
    """For two checksums. A part that only one of them has is no contradiction."""
    return any(a and b and a != b for a, b in zip(one.split("|"), other.split("|"), strict=False))


class CorrectedAddresses:
    """Positions by address, the one longest out of use first."""

    def __init__(self) -> None:
        self.entries: dict[tuple[str, ...], tuple[PostalAddress, LatLon]] = {}

    def add(self, address: PostalAddress, position: LatLon) -> None:
        if not address.keys[0] or position == (0, 0):  # A town alone is many addresses.
            return
        self.entries.pop(address.keys, None)
        self.entries[address.keys] = address, position
        if len(self.entries) > MOST_CORRECTIONS:
            del self.entries[next(iter(self.entries))]

    def use(self, address: PostalAddress) -> LatLon | None:
        """The town or the postcode may be left out, if the other agrees."""
        street, town, postcode = keys = address.keys
        alike = (
            other
            for other in reversed(self.entries)
            if other[0] == street
            and {(a == b) for a, b in ((town, other[1]), (postcode, other[2])) if a and b} == {True}
        )
        if (found := keys if keys in self.entries else next(alike, None)) is None:
            return None
        self.entries[found] = self.entries.pop(found)
        return self.entries[found][1]


@dataclass
class AddressMemory:
    rows: Sequence[KnownRow] = ()
    corrections: CorrectedAddresses = field(default_factory=CorrectedAddresses)


def read_memory(book: Book) -> AddressMemory:
    """Until a workbook needs the tab, the record of its plan has the rows. A line that was spoiled is passed over."""
    if TAB not in book.names:
        record = record_in(book)
        return AddressMemory(record.addresses if record else ())
    grid, rows, corrections = book.grid(TAB), [], CorrectedAddresses()
    for cells in map(grid.row, grid.row_numbers):
        kind: Any = cells.get(1)
        north, east = cells.get(2), cells.get(3)
        position = (north, east) if isinstance(north, int | float) and isinstance(east, int | float) else None
        texts = [str(cells.get(column, "")) for column in (4, 5, 6)]
        if kind == _CORRECTION and position:
            corrections.add(PostalAddress(*texts), position)
        elif kind in get_args(Origin):
            rows.append(KnownRow(texts[0], texts[1], position, kind))
    return AddressMemory(rows, corrections)


def memory_edits(book: Book, memory: AddressMemory) -> list[TabEdit]:
    """One block from the first line that differs to the last, since Excel is slow with many small ones."""
    grid = book.grid(TAB) if TAB in book.names else Grid.of_text(TAB, [])
    old = [grid.row(number) for number in range(1, max(grid.row_numbers, default=0) + 1)]
    lines, changed = [], []
    for at, (before, line) in enumerate(zip_longest(old, [_HEADER, *_lines(memory)], fillvalue=())):
        lines.append([*line, *[None] * (len(_HEADER) - len(line))])
        changed += [at] * any(dict(before).get(column) != value for column, value in enumerate(lines[at], 1))
    return [TabEdit(TAB, [Block(changed[0] + 1, 1, lines[changed[0] : changed[-1] + 1])], True)] if changed else []


def _lines(memory: AddressMemory) -> Iterator[Sequence[NewValue]]:
    for address, position in memory.corrections.entries.values():
        yield _CORRECTION, *_degrees(position), *(part or None for part in address)
    for row in memory.rows:
        yield row.origin, *_degrees(row.position), row.name, row.address


def _degrees(position: LatLon | None) -> Sequence[float | None]:
    return [round(degrees, 9) for degrees in position] if position else [None, None]
