"""Takes the houses, roads, places and boundaries out of an OpenStreetMap file."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.filter import IdFilter, KeyFilter

from mdvrp_xl.geocoding.addresses.gazetteer import KINDS
from mdvrp_xl.geocoding.addresses.spelling import INTERPOLATED, is_type, words_of
from mdvrp_xl.geocoding.addresses.vocabulary import ESTATE_TYPES
from mdvrp_xl.model.arrays import Points, straight_km
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.system.map_file import osmium_file

Tags = Any  # pyosmium's list of tags, or a dict

_NAME_KEYS = {"name", "alt_name", "old_name", "official_name", "short_name", "loc_name", "int_name"}
_PLACES = {kind: kind for kind in KINDS if kind != "region"} | {
    "borough": "suburb",
    "quarter": "neighbourhood",
    "isolated_dwelling": "neighbourhood",
    "farm": "neighbourhood",
    "locality": "neighbourhood",
}
_NOT_STREETS = {"bus_stop", "platform", "proposed", "motorway", "motorway_link", "elevator"}
_ROAD_STEP = 0.001  # degrees, about 100 m
_LONGEST_ROW_KM = 0.3  # between the two known houses of an interpolation


class MappedPlace(NamedTuple):
    names: tuple[str, ...]
    kind: str
    position: LatLon
    postcode: str


class Boundary(NamedTuple):
    names: tuple[str, ...]
    level: int
    edges: Points
    postcode: str


class Numbering(dict):
    """Gives each new key the next number."""

    def __missing__(self, key: object) -> int:
        self[key] = len(self)
        return self[key]


class MapContents:
    """Houses and the points of roads are rows of numbers, since a country has millions."""

    def __init__(self) -> None:
        self.names = Numbering()  # of the tuples of a street's names
        self.numbers, self.cities, self.postcodes = (Numbering({"": 0}) for _ in range(3))
        self.points = array("d")
        self.rows = array("i")  # for each point: names, number, city, postcode
        self.places: list[MappedPlace] = []
        self.boundaries: list[Boundary] = []
        self.regions: list[str] = []
        self.countries: list[str] = []

    def add(self, at: LatLon, names: tuple[str, ...], number: str = "", city: str = "", postcode: str = "") -> None:
        self.points.extend(at)
        self.rows.extend((self.names[names], self.numbers[number], self.cities[city], self.postcodes[postcode]))

    def add_region(self, names: tuple[str, ...], is_country: bool) -> None:
        self.regions += names
        if is_country:
            self.countries += names


def read_map(map_file: Path, on_count: Callable[[int], None]) -> MapContents:
    return _Reader(map_file, on_count).read()


class _Reader:
    def __init__(self, map_file: Path, on_count: Callable[[int], None]) -> None:
        self._file, self._on_count = map_file, on_count
        self._contents = MapContents()
        self._locations: Any = osmium.index.create_map("flex_mem")
        self._street_of: dict[tuple[str, int], str] = {}
        self._outlined: list[tuple[dict[str, str], list[int]]] = []
        self._house_rows: list[tuple[dict[str, str], list[int]]] = []

    def read(self) -> MapContents:
        self._read_relations()
        wanted = KeyFilter("addr:housenumber", "addr:interpolation", "name", "name:fr", "name:ar", "name:en")
        items = osmium.FileProcessor(osmium_file(self._file), osmium.osm.NODE | osmium.osm.WAY).with_locations(
            self._locations
        )
        for count, item in enumerate(items.with_filter(wanted)):
            if count % 20_000 == 0:
                self._on_count(count)
            self._take(item)
        self._read_outlines()
        self._read_house_rows()
        return self._contents

    def _items(self, entity: Any, *filters: Any) -> Iterator[Any]:
        items = osmium.FileProcessor(osmium_file(self._file), entity)
        for each in filters:
            items = items.with_filter(each)
        return iter(items)

    def _read_relations(self) -> None:
        for relation in self._items(osmium.osm.RELATION, KeyFilter("type", "boundary")):
            tags, members = relation.tags, relation.members
            if tags.get("type") in ("associatedStreet", "street") and (name := tags.get("name")):
                self._street_of.update({(each.type, each.ref): name for each in members if each.role != "street"})
            elif any(key in tags for key in ("admin_level", "addr:housenumber", "place")) or _is_estate(tags):
                ways = [each.ref for each in members if each.type == "w" and each.role != "subarea"]
                self._outlined.append((dict(tags) | {"@id": str(relation.id)}, list(dict.fromkeys(ways))))

    def _take(self, item: Any) -> None:
        tags, kind = item.tags, item.type_str()
        if kind == "n":
            if (spot := item.location).valid():
                self._take_spot(tags, (spot.lat, spot.lon), (kind, item.id))
            return
        if "addr:interpolation" in tags:
            self._house_rows.append((dict(tags), [node.ref for node in item.nodes]))
            return
        is_road = "highway" in tags and tags["highway"] not in _NOT_STREETS
        if not (is_road or "addr:housenumber" in tags or "place" in tags or "admin_level" in tags or _is_estate(tags)):
            return
        if not (line := _line(item.nodes)):
            return
        if is_road and (names := _names(tags)):
            for point in _along(line):
                self._contents.add(point, names)
        if len(line) > 3 and line[0] == line[-1]:
            self._take_boundary(tags, [line])
        self._take_spot(tags, _middle(line), (kind, item.id))

    def _take_spot(self, tags: Tags, at: LatLon, identity: tuple[str, int]) -> None:
        if number := tags.get("addr:housenumber"):
            street = tags.get("addr:street") or self._street_of.get(identity) or tags.get("addr:place")
            if street:
                self._contents.add(at, (street,), number, tags.get("addr:city", ""), tags.get("addr:postcode", ""))
        place = tags.get("place")
        if (place or (identity[0] != "n" and _is_estate(tags))) and (names := _names(tags)):
            is_estate = any(is_type(word, ESTATE_TYPES) for name in names for word in words_of(name)[:1])
            if place in (None, "square") or (is_estate and place not in ("city", "town", "village")):
                self._contents.add(at, names)
            elif place in _PLACES:
                self._contents.places.append(MappedPlace(names, _PLACES[place], at, _postcode(tags)))
            elif place in ("country", "state", "province", "region", "county"):
                self._contents.add_region(names, is_country=place == "country")

    def _take_boundary(self, tags: Tags, lines: list[list[LatLon]]) -> None:
        level = tags.get("admin_level", "")
        if tags.get("boundary") != "administrative" or not level.isdecimal() or not (names := _names(tags)):
            return
        if int(level) < 7:
            self._contents.add_region(names, is_country=level == "2")
        ends = Counter(end for line in lines for end in (line[0], line[-1]))
        if int(level) > 3 and lines and not any(count % 2 for count in ends.values()):  # else cut off by the map's edge
            edges = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
            self._contents.boundaries.append(Boundary(names, int(level), edges, _postcode(tags)))

    def _read_outlines(self) -> None:
        wanted = {way for _, ways in self._outlined for way in ways if way > 0}
        found = self._items(osmium.osm.WAY, IdFilter(wanted)) if wanted else ()
        known = {way.id: self._located(node.ref for node in way.nodes) for way in found}
        for tags, ways in self._outlined:
            lines = [known[way] for way in ways if len(known.get(way, ())) > 1]
            self._take_boundary(tags, lines)
            if lines and "admin_level" not in tags:
                self._take_spot(tags, _middle([point for line in lines for point in line]), ("r", int(tags["@id"])))

    def _located(self, nodes: Iterable[int]) -> list[LatLon]:
        try:
            return [(spot.lat, spot.lon) for spot in map(self._locations.get, nodes)]
        except (KeyError, TypeError):  # The map's edge cuts it off.
            return []

    def _read_house_rows(self) -> None:
        wanted = {node for _, nodes in self._house_rows for node in nodes if node > 0}
        found = self._items(osmium.osm.NODE, IdFilter(wanted), KeyFilter("addr:housenumber")) if wanted else ()
        houses = {node.id: dict(node.tags) for node in found if node.tags["addr:housenumber"].isdecimal()}
        for tags, nodes in self._house_rows:
            rule = tags["addr:interpolation"]
            step = int(rule) if rule.isdecimal() else {"odd": 2, "even": 2, "all": 1}.get(rule)
            for start, end in pairwise(index for index, node in enumerate(nodes) if node in houses):
                ends = houses[nodes[start]], houses[nodes[end]]
                shared = tags | ends[0] | ends[1]
                street = shared.get("addr:street") or self._street_of.get(("n", nodes[start]))
                if step and street and (line := self._located(nodes[start : end + 1])):
                    first, last = (int(each["addr:housenumber"]) for each in ends)
                    for number, at in _between(np.array(line), first, last, step):
                        town = shared.get("addr:city", ""), shared.get("addr:postcode", "")
                        self._contents.add(at, (street,), f"{INTERPOLATED}{number}", *town)


def _between(line: Points, first: int, last: int, step: int) -> Iterator[tuple[int, LatLon]]:
    km = np.append(0, straight_km(line[:-1], line[1:]).cumsum())
    if km[-1] <= _LONGEST_ROW_KM and abs(last - first) < 1000:
        for number in range(min(first, last) + step, max(first, last), step):
            along = km[-1] * (number - first) / (last - first)
            yield number, (float(np.interp(along, km, line[:, 0])), float(np.interp(along, km, line[:, 1])))


def _is_estate(tags: Tags) -> bool:
    return tags.get("landuse") in ("residential", "industrial", "commercial")


def _postcode(tags: Tags) -> str:
    return tags.get("postal_code") or tags.get("addr:postcode", "")


def _names(tags: Tags) -> tuple[str, ...]:
    """The usual name first. One that is written in two scripts, as in the Maghreb, is also each of its halves."""
    found = [tags.get("name", "")]
    for key, text in sorted(dict(tags).items()):
        base, _, language = key.partition(":")
        if base in _NAME_KEYS and len(language) <= 3:
            found += text.split(";")
    for name in list(found):
        found += name.split(" / ")
        if not name.isascii():
            found += _by_script(name)
        found.append(name.partition(" (")[0])
    return tuple(dict.fromkeys(name.strip() for name in found if name.strip()))


def _by_script(name: str) -> list[str]:
    halves: dict[str, list[str]] = {}
    script, waiting = "", []
    for word in name.split():
        waiting.append(word)
        if letter := next(filter(str.isalpha, word), ""):
            script = "arabic" if "\u0600" <= letter <= "\u077f" else "tifinagh" if letter >= "\u2d30" else "latin"
        if script:
            halves.setdefault(script, []).extend(waiting)
            waiting = []
    return [" ".join(half).strip(" -/") for half in halves.values()]


def _line(nodes: Iterable[Any]) -> list[LatLon]:
    return [(spot.lat, spot.lon) for node in nodes if (spot := node.location).valid()]


def _middle(line: list[LatLon]) -> LatLon:
    latitudes, longitudes = zip(*line, strict=True)
    return (min(latitudes) + max(latitudes)) / 2, (min(longitudes) + max(longitudes)) / 2


def _along(line: list[LatLon]) -> Iterator[LatLon]:
    """Evenly spaced points, however many or few the road is drawn with."""
    lengths = [math.dist(*pair) for pair in pairwise(line)]
    step = sum(lengths) / (2 * math.ceil(sum(lengths) / _ROAD_STEP / 2) or 1)
    ahead = step
    yield line[0]
    for (start, end), length in zip(pairwise(line), lengths, strict=True):
        while length and ahead <= length + 1e-9:
            share = ahead / length
            yield start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
            ahead += step
        ahead -= length
