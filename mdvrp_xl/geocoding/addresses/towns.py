"""Tells whether a street is in a town or a postcode, with or without boundaries."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.geocoding.addresses.gazetteer import KINDS, NONE, Gazetteer
from mdvrp_xl.geocoding.addresses.shapes import inside
from mdvrp_xl.geocoding.addresses.spelling import plain
from mdvrp_xl.model.arrays import Points, straight_km

OUTSIDE, PERHAPS, INSIDE = range(3)

_SAME_PLACE_KM = 2.0
_DOUBT = 1.3  # A street may be this much further from its own town than from the next.


def postcode_key(text: str) -> str:
    """Without spaces, a country's letters or a leading zero, which a spreadsheet drops."""
    return re.sub(r"^[a-z]{1,2}[- ]+(?=\d{4})|\.0$|\W", "", plain(text).strip()).lstrip("0")


class Towns:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._map, self._towns = gazetteer, gazetteer.towns
        self.middles = np.reshape([town[2:4] for town in self._towns], (-1, 2))
        self._pulls = np.array([KINDS[town.kind].pull for town in self._towns])
        self._postcodes = {code: index for index, code in enumerate(gazetteer.postcodes)}
        self._town_postcodes: dict[int, set[str]] = {}
        for code, towns in gazetteer.postcode_towns.items():
            for town in towns:
                self._town_postcodes.setdefault(town, set()).add(code)
        self._rivals: dict[int, NDArray] = {}

    def rows(self, street: int) -> slice:
        return slice(*self._map.street_start[street : street + 2])

    def reach(self, towns: Sequence[int]) -> float:
        """How large the smallest of them is."""
        return min(KINDS[self._towns[town].kind].reach_km for town in towns)

    def streets_in(self, streets: Sequence[int], towns: Sequence[int]) -> list[int]:
        """Those that are surely in one of the towns, or else those that may be."""
        all_streets = np.array(streets, int)
        middles = self._map.points[self._map.street_middle[all_streets]]
        grades: dict[int, int] = {}
        for town in towns:
            is_near = straight_km(middles, self.middles[town]) < 2 * self.reach([town]) + 2
            if self._towns[town].kind == "region":
                is_near[:] = True
            for street in all_streets[is_near | (self._map.street_town[all_streets] == town)].tolist():
                grades[street] = max(grades.get(street, OUTSIDE), self._grade(street, town))
        best = max([PERHAPS, *grades.values()])
        return [street for street, grade in grades.items() if grade == best]

    def _grade(self, street: int, index: int) -> int:
        town, home, rows = self._towns[index], self._map.street_town[street], self.rows(street)
        tagged = self._map.point_town[rows]
        if home == index or (tagged == index).any():
            return INSIDE
        points = self._map.points[rows]
        if town.within == index:
            return OUTSIDE
        if town.is_bounded:
            return INSIDE if self._encloses(index, points).any() else OUTSIDE
        municipality = NONE if home == NONE else self._towns[home].within
        if municipality != town.within and town.kind != "city":
            return OUTSIDE
        km = straight_km(points, self.middles[index])
        if km.min() > self.reach([index]):
            return OUTSIDE
        if not self._pulls[index]:
            return INSIDE if km.min() < self.reach([index]) / 2 else PERHAPS
        if town.within == NONE and any(self._pulls[other] for other in set(tagged.tolist()) - {NONE}):
            return OUTSIDE
        rivals = self._rivals_of(index)
        to_rivals = straight_km(self.middles[rivals], points[km.argmin()])
        if km.min() <= to_rivals.min(initial=np.inf):
            return INSIDE
        pulled = (to_rivals / self._pulls[rivals]).min()
        return PERHAPS if km.min() / self._pulls[index] <= _DOUBT * pulled else OUTSIDE

    def _rivals_of(self, town: int) -> NDArray:
        if town not in self._rivals:
            near = np.flatnonzero((straight_km(self.middles, self.middles[town]) < 30) & (self._pulls > 0))
            self._rivals[town] = near[near != town]
        return self._rivals[town]

    def _encloses(self, town: int, points: Points) -> NDArray:
        return inside(self._map.edges[slice(*self._towns[town].edges)], points)

    def parts_of(self, towns: Sequence[int], wholes: Sequence[int]) -> list[int]:
        """The towns that lie in one of the others, as a village does in its municipality or its province."""
        return [town for town in towns if any(self._holds(whole, town) for whole in wholes)]

    def _holds(self, whole: int, part: int) -> bool:
        if whole == part:
            return True
        if self._towns[whole].is_bounded:
            return bool(self._encloses(whole, self.middles[[part]])[0])
        km = straight_km(self.middles[whole], self.middles[part])
        # A province bears the name of its city.
        reach = KINDS["region"].reach_km if self._towns[whole].kind == "city" else self.reach([whole])
        return self.reach([whole]) > self.reach([part]) and bool(km < reach)

    def distinct(self, towns: Sequence[int]) -> list[int]:
        """Without regions, and without a second entry for one place."""
        kept: list[int] = []
        for town in sorted(towns, key=lambda town: -self.reach([town])):
            is_new = not (straight_km(self.middles[kept], self.middles[town]) < _SAME_PLACE_KM).any()
            if is_new and self._towns[town].kind != "region":
                kept.append(town)
        return kept

    def postcode_index(self, postcode: str) -> int:
        return self._postcodes.get(postcode, NONE) if postcode else NONE

    def streets_with(self, streets: Sequence[int], postcode: str) -> list[int]:
        """Those with a house of this postcode, or else those in its towns."""
        code = self.postcode_index(postcode)
        tagged = [street for street in streets if (self._map.point_postcode[self.rows(street)] == code).any()]
        return tagged or self.streets_in(streets, self._map.postcode_towns.get(postcode, []))

    def has_other_postcode(self, street: int, postcode: str) -> bool:
        """For a postcode that the map lacks: whether the street is known to be in another district."""
        own = self._town_postcodes.get(int(self._map.street_town[street]), set())
        return bool(own) and not any(code[:2] == postcode[:2] for code in own)
