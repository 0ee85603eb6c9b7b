"""Finds where jobs are, for a rough figure: only with what is at hand, asking nothing and storing nothing."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mdvrp_xl.geocoding.locator import map_of, names_a_map
from mdvrp_xl.geocoding.memory import AddressMemory, PostalAddress
from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.travel_times.coverage import MOVED_KM
from mdvrp_xl.travel_times.day import road_source
from mdvrp_xl.travel_times.rough import RoughPlace
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import Lists, Row, Site
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.lists import site_of
from mdvrp_xl.workbook.reader.matrix import Matrix

if TYPE_CHECKING:
    from mdvrp_xl.geocoding.addresses import AddressIndex


def whereabouts_of(rows: Sequence[Row], book: InputBook, lists: Lists, times: Matrix | None) -> list[RoughPlace]:
    """Says where each row's job is. One that has moved since its times were found goes by its position alone."""
    found_at = {place.label: place.position for place in book.record.roads.places}

    def as_typed(site: Site) -> RoughPlace:
        now, then = None if site.position == (0, 0) else site.position, found_at.get(site.label)
        has_moved = now and then and not site.has_place and straight_km(np.array(now), np.array(then)) > MOVED_KM
        return RoughPlace("" if has_moved else site.label, now or then)

    spots = [as_typed(site_of(row)) for row in rows]
    lost = [at for at, spot in enumerate(spots) if not spot.is_known(times)]
    for at, position in zip(lost, _positions(book, lists, [rows[at] for at in lost]), strict=True):
        spots[at] = spots[at]._replace(position=position)
    return spots


def _positions(book: InputBook, lists: Lists, rows: Sequence[Row]) -> list[LatLon | None]:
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
