"""Finds addresses for a rough figure: only with what is at hand, asking nothing and storing nothing."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from mdvrp_xl.geocoding.locator import map_of, names_a_map
from mdvrp_xl.geocoding.memory import AddressMemory, PostalAddress
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.travel_times.day import road_source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import Lists, Row
from mdvrp_xl.workbook.reader.input_book import InputBook

if TYPE_CHECKING:
    from mdvrp_xl.geocoding.addresses import AddressIndex


def positions_at_hand(book: InputBook, lists: Lists, rows: Sequence[Row]) -> list[LatLon | None]:
    """Gives the position of each row's address, if it was corrected once, or if the map's index has only one."""
    addresses = list(map(PostalAddress.of, rows))
    if not (any(map(any, addresses)) and names_a_map(lists)):
        return [None] * len(rows)
    corrections = AddressMemory.of(book).corrections
    index = _index(lists, book.home.parent if isinstance(book, PlannerBook) else Path.cwd())

    @cache
    def position(address: PostalAddress) -> LatLon | None:
        if (corrected := corrections.use(address)) or not (index and any(address)):
            return corrected
        matches = index.find(*address)
        return (float(matches[0].position[0]), float(matches[0].position[1])) if len(matches) == 1 else None

    return list(map(position, addresses))


def _index(lists: Lists, folder: Path) -> "AddressIndex | None":
    with suppress(PlannerError, OSError, ImportError):  # Plan day tells of these when it needs the map.
        from mdvrp_xl.geocoding.addresses import index_at_hand

        return index_at_hand(map_file) if (map_file := map_of(road_source(lists, folder))) else None
    return None
