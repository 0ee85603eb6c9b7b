"""Remembers each row's address and coordinates, and the corrections that people typed."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mdvrp_xl.model.day import KnownRow
from mdvrp_xl.model.labels import words
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.record.parts import KnownAddresses
from mdvrp_xl.xlsx.writer import TabEdit

MOST_CORRECTIONS = 2000
_MOST_MOVED = 200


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
        """The parts to compare. Case, accents and spacing do not matter, except that 1 12 is not 11 2."""
        return tuple(re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words(part))) for part in self)

    @property
    def checksum(self) -> str:
        return "|".join(key and f"{zlib.crc32(key.encode()):x}" for key in self.keys)


def contradict(one: str, other: str) -> bool:
    """Whether two checksums are of different addresses. A part that only one has is no contradiction."""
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
        """The corrected position of an address. The town or the postcode may be left out, if the other agrees."""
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
    """The record's part on addresses, in a form to work with."""

    rows: Sequence[KnownRow] = ()
    corrections: CorrectedAddresses = field(default_factory=CorrectedAddresses)
    learns: bool = False
    moved: Sequence[KnownRow] = ()  # of closed jobs, which may come back with their old coordinates

    @classmethod
    def of(cls, book: InputBook) -> "AddressMemory":
        memory = cls(book.record.addresses.rows, learns=book.record.addresses.learns, moved=book.record.addresses.moved)
        for address, position in book.record.addresses.corrections:
            memory.corrections.add(PostalAddress(*address), position)
        return memory

    def edits(self, book: InputBook) -> list[TabEdit]:
        """The edits that store it in the workbook's record."""
        corrections = tuple(self.corrections.entries.values())
        moved = tuple(self.moved[-_MOST_MOVED:])
        kept = KnownAddresses(rows=tuple(self.rows), corrections=corrections, learns=self.learns, moved=moved)
        return book.record_tab.edits(addresses=kept)
