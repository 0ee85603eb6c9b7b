"""All that is kept of a map's addresses."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.geocoding.addresses.names import NameTable

NONE = -1


class TownKind(NamedTuple):
    reach_km: float  # how far from its middle a place with no boundary may have streets
    pull: float  # a city has streets that are nearer to the middle of a village


KINDS = {
    "region": TownKind(60, 0),
    "city": TownKind(15, 3),
    "town": TownKind(7, 2),
    "village": TownKind(4, 1),
    "suburb": TownKind(2.5, 0),
    "hamlet": TownKind(1.5, 0),
    "neighbourhood": TownKind(1, 0),
}


class Town(NamedTuple):
    """Also a part of a town, or a region."""

    names: list[str]
    kind: str
    latitude: float
    longitude: float
    edges: tuple[int, int] = (0, 0)  # its boundary, as a slice of `Gazetteer.edges`
    within: int = NONE  # the municipality whose boundary it is in, which may be itself

    @property
    def is_bounded(self) -> bool:
        return self.edges[1] > self.edges[0]


@dataclass
class Gazetteer:
    """A street is all the roads and houses of one name that lie together in one town. Its points are consecutive."""

    towns: list[Town]
    town_table: NameTable
    street_table: NameTable
    street_names: list[str]
    numbers: list[str]  # the first is blank, for the points of a road
    postcodes: list[str]  # the first is blank
    postcode_towns: dict[str, list[int]]
    regions: list[str]  # the keys of regions and countries, also of those whose boundary the map cuts off
    countries: list[str]
    edges: NDArray
    street_start: NDArray  # its first point; one more than there are streets
    street_middle: NDArray  # one of its points
    street_town: NDArray
    points: NDArray
    point_number: NDArray
    point_postcode: NDArray
    point_town: NDArray  # the town that a house is tagged with

    def as_arrays(self) -> dict[str, NDArray]:
        """The form in which the cache keeps it."""
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: parts.pop(name) for name in list(parts) if isinstance(parts[name], np.ndarray)}
        return {"texts": np.frombuffer(json.dumps(parts).encode(), np.uint8), **arrays}

    @classmethod
    def of_arrays(cls, arrays: Mapping[str, Any]) -> "Gazetteer":
        parts = dict(arrays)
        parts |= json.loads(parts.pop("texts").tobytes())
        parts["towns"] = [Town(*town) for town in parts["towns"]]
        parts.update({name: NameTable(*parts[name]) for name in ("town_table", "street_table")})
        return cls(**parts)
