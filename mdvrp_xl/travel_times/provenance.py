"""Remembers which matrix cells the planner filled, and where each place was at the time.

Each pair of places has a stamp. A stamp says whether the value was fetched or estimated,
and is also a checksum of it: a cell that no longer fits its stamp has been typed over. Places go by label, so the
rows and columns of the matrices may be sorted, added and deleted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.record.parts import KnownPlace, Roads
from mdvrp_xl.xlsx.writer import TabEdit

TYPED, FETCHED, ESTIMATED = range(3)

_CHECKSUMS = 1327  # a prime
_STAMP = np.dtype("<u2")  # as the record holds it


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


def read_provenance(book: InputBook) -> Provenance:
    places, stamps = book.record.roads.places, np.frombuffer(book.record.roads.stamps, _STAMP)
    return Provenance(places, stamps.reshape(len(places), len(places), 2))


def provenance_edits(book: InputBook, provenance: Provenance) -> list[TabEdit]:
    roads = Roads(places=tuple(provenance.entries), stamps=provenance.stamps.astype(_STAMP).tobytes())
    return book.record_tab.edits(roads=roads)
