"""Finds an address: the house, else the street, else the town."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.geocoding.addresses.gazetteer import KINDS, NONE, Gazetteer
from mdvrp_xl.geocoding.addresses.parser import Parser, Reading, Whereabouts
from mdvrp_xl.geocoding.addresses.shapes import most_central
from mdvrp_xl.geocoding.addresses.spelling import is_type, number_value, numbers_covered, numbers_to_try, words_of
from mdvrp_xl.geocoding.addresses.towns import Towns
from mdvrp_xl.geocoding.addresses.vocabulary import COMPOUND_TYPES, LEADING_TYPES, TRAILING_TYPES
from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.problem import LatLon

_SAME_HOUSE_KM = 0.1  # A building, its entrance and a shop in it may each bear the number.
_NEAR_NUMBERS = 10
_MOST_LABELS_TRIED = 12
_MARK = re.compile(r"\s*\((house|street|town) at (-?\d+\.\d{5}) (-?\d+\.\d{5})\)\s*$")


Precision = Literal["house", "street", "town"]


class AddressMatch(NamedTuple):
    """What a search for an address gives."""

    position: LatLon
    precision: Precision
    label: str  # typed as the address, it finds this match alone


class _Candidate(NamedTuple):
    position: LatLon
    precision: Precision
    town: int
    street: int = NONE
    number: str = ""


class AddressIndex:
    """Searches the addresses of one map."""

    def __init__(self, gazetteer: Gazetteer) -> None:
        self._map, self._parser, self._towns = gazetteer, Parser(gazetteer), Towns(gazetteer)
        self._values = np.array([number_value(number) for number in gazetteer.numbers])
        self._numbers = defaultdict(list)
        for index, number in enumerate(gazetteer.numbers):
            for each in numbers_covered(number):
                self._numbers[each].append(index)

    def find(self, address: str, town: str = "", postcode: str = "") -> tuple[AddressMatch, ...]:
        """The best matches. None is an unknown address, one is the answer, and several are equally good choices."""
        if marked := self._marked(address):
            return (marked,)
        found = self._search(address, town, postcode)
        labels = [self._label(candidate) for candidate in found]
        matches = []
        for candidate, label in zip(found, labels, strict=True):
            again = self._search(label, "", "") if len(found) <= _MOST_LABELS_TRIED else []
            is_clear = [each[:2] for each in again] == [candidate[:2]]
            if is_clear and len(found) > 1 and (town or postcode):  # The row's other cells will still be there.
                is_clear = [each[:2] for each in self._search(label, town, postcode)] == [candidate[:2]]
            if not is_clear:
                label += " ({} at {:.5f} {:.5f})".format(candidate.precision, *candidate.position)
            matches.append(AddressMatch(candidate.position, candidate.precision, label))
        return tuple(matches)

    def _marked(self, address: str) -> AddressMatch | None:
        """The match for a label that ends in its position, as each does where words cannot tell choices apart."""
        if not (mark := _MARK.search(address)):
            return None
        position = float(mark[2]), float(mark[3])
        precision: Precision = "house" if mark[1] == "house" else "street" if mark[1] == "street" else "town"
        is_on_earth = abs(position[0]) <= 90 and abs(position[1]) <= 180
        return AddressMatch(position, precision, address.strip()) if is_on_earth else None

    def _search(self, address: str, town: str, postcode: str) -> list[_Candidate]:
        readings, where = self._parser.parse(address, town, postcode)
        for reading in readings:
            found = self._on_streets(reading)
            if found and not (reading.is_place and all(each.precision != "house" for each in found)):
                return found
        # A town's name inside a street's says nothing of where that is.
        return self._town_middles(readings[0].where if readings and not readings[0].is_place else where)

    def _named_towns(self, where: Whereabouts) -> list[list[int]]:
        """The smallest of the places named, and any other that does not hold it, for then the address is at odds."""
        kept: list[list[int]] = []
        for towns in sorted(where.towns, key=self._towns.reach):
            parts = [self._towns.parts_of(smaller, towns) for smaller in kept]
            kept = [part or smaller for part, smaller in zip(parts, kept, strict=True)]
            if not any(parts):
                # A province may bear the name of its capital, and the town is what is meant.
                kept.append([town for town in towns if self._map.towns[town].kind != "region"] or towns)
        return kept

    def _on_streets(self, reading: Reading) -> list[_Candidate]:
        where, streets = reading.where, reading.streets
        named = self._named_towns(where)
        is_known_postcode = where.postcode in self._map.postcode_towns
        if named:
            inside = [self._towns.streets_in(streets, towns) for towns in named]
            if not any(inside):
                # Nobody knows where a neighbourhood ends, so the town that is named with it decides.
                larger = [towns for towns in where.towns if self._towns.reach(towns) >= KINDS["village"].reach_km]
                may_widen = 0 < len(larger) < len(where.towns)
                return self._on_streets(reading._replace(where=where._replace(towns=larger))) if may_widen else []
            common = set(inside[0]).intersection(*inside)
            streets = sorted(common or set().union(*inside))
            if is_known_postcode:
                streets = self._towns.streets_with(streets, where.postcode) or streets
            found = self._on(streets, reading, [town for towns in named for town in towns])
            lacking = [town for towns, own in zip(named, inside, strict=True) if not own for town in towns]
            return found + [self._middle(town) for town in self._towns.distinct(lacking)]
        if is_known_postcode:
            return self._on(self._towns.streets_with(streets, where.postcode), reading, [])
        if where.has_unknown and self._map.towns:
            return []
        if where.postcode and not all(self._towns.has_other_postcode(street, where.postcode) for street in streets):
            return self._on(streets, reading, [])
        return [] if where.postcode else self._on(streets, reading, [])

    def _on(self, streets: Sequence[int], reading: Reading, towns: Sequence[int]) -> list[_Candidate]:
        number, houses, others = reading.number, [], []
        wanted = [self._numbers[each] for each in numbers_to_try(number) if number and each in self._numbers]
        for street in streets:
            rows = self._numbered(street, wanted, reading.where.postcode, towns)
            houses += [self._at(row, "house", street, number) for row in self._apart(rows)]
            if not len(rows):
                others.append(street)
        if houses:
            # The same street in another town may have the number too, unless the map has most of its houses.
            homes = {house.town for house in houses}
            others = [each for each in others if self._map.street_town[each] not in homes and self._has_gaps(each)]
        return houses + [self._at(self._nearest(street, number), "street", street, number) for street in others]

    def _numbered(self, street: int, wanted: list[list[int]], postcode: str, towns: Sequence[int]) -> NDArray:
        span = self._towns.rows(street)
        numbers, rows = self._map.point_number[span], np.empty(0, int)
        for each in wanted:
            if len(rows := np.flatnonzero((numbers[:, None] == each).any(axis=1))):
                break
        code = self._towns.postcode_index(postcode)
        tagged, home = self._map.point_town[span], self._map.street_town[street]
        is_bounded = home != NONE and self._map.towns[home].is_bounded
        # With no boundary, a street may run through two towns, and each has numbers of its own.
        if len(rows) and not is_bounded and (named := set(tagged.tolist()).intersection(towns)):
            rows = rows[np.isin(tagged[rows], [*named, NONE])]
        if len(rows) > 1 and (has_code := self._map.point_postcode[span][rows] == code).any():
            rows = rows[has_code]
        return rows + span.start

    def _apart(self, rows: NDArray) -> list[int]:
        """One row for each house among these."""
        kept = []
        while len(rows) > 1:
            points = self._map.points[rows]
            kept.append(int(rows[middle := most_central(points)]))
            rows = rows[straight_km(points, points[middle]) > _SAME_HOUSE_KM]
        return kept + rows.tolist()

    def _has_gaps(self, street: int) -> bool:
        values = set(self._values[self._map.point_number[self._towns.rows(street)]].tolist()) - {0}
        return len(values) <= max(values, default=0) / 2

    def _nearest(self, street: int, number: str) -> int:
        """The row that stands in for a missing house: one with nearly its number, or else the street's middle."""
        span, value = self._towns.rows(street), number_value(number)
        values = self._values[self._map.point_number[span]]
        apart = np.where(values > 0, abs(values - value) + 4 * ((values - value) % 2), np.inf)
        if value and apart.min() <= _NEAR_NUMBERS:
            return span.start + int(apart.argmin())
        return int(self._map.street_middle[street])

    def _at(self, row: int, precision: Precision, street: int, number: str) -> _Candidate:
        return _Candidate(
            _rounded(self._map.points[row]), precision, int(self._map.street_town[street]), street, number
        )

    def _middle(self, town: int) -> _Candidate:
        return _Candidate(_rounded(self._towns.middles[town]), "town", town)

    def _town_middles(self, where: Whereabouts) -> list[_Candidate]:
        by_postcode = self._map.postcode_towns.get(where.postcode, [])
        towns = [town for named in self._named_towns(where) for town in named]
        towns = self._towns.parts_of(towns, by_postcode) or towns or by_postcode
        return [self._middle(town) for town in self._towns.distinct(towns)]

    def _label(self, candidate: _Candidate) -> str:
        parts = []
        if candidate.street != NONE:
            name = self._map.street_names[candidate.street]
            own = words_of(name) or [""]
            is_first = is_type(own[0], LEADING_TYPES) or own[-1] in TRAILING_TYPES - COMPOUND_TYPES
            parts.append((f"{candidate.number} {name}" if is_first else f"{name} {candidate.number}").strip())
        if candidate.town != NONE:
            town = self._map.towns[candidate.town]
            parts.append(town.names[0])
            if town.within not in (NONE, candidate.town):
                parts.append(self._map.towns[town.within].names[0])
        return ", ".join(parts)


def _rounded(point: NDArray) -> LatLon:
    """The position to a metre, as in a label."""
    return round(float(point[0]), 5), round(float(point[1]), 5)
