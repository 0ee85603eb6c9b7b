"""What is drawn of a map, as arrays: roads, water, woods and built-up land, and the names of places."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

KM_PER_DEGREE = 111.195
PLACE_KINDS = ("city", "town", "village", "suburb", "hamlet", "quarter", "neighbourhood")


class LineKind(IntEnum):
    """What a line of the map is, in the order of drawing. An area is its outline, followed by those of its holes."""

    BUILT_UP, WOOD, LAKE, COAST, STREAM, RIVER, RAILWAY = range(7)
    TRACK, SERVICE, STREET, TERTIARY, SECONDARY, PRIMARY, MOTORWAY = range(7, 14)


class Extent(NamedTuple):
    """A rectangle on the globe, in degrees."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def of(cls, positions: NDArray) -> "Extent":
        return cls(*positions.min(axis=0).tolist(), *positions.max(axis=0).tolist())

    @property
    def km_per_degree(self) -> NDArray:
        """Northwards and eastwards."""
        return KM_PER_DEGREE * np.array([1, np.cos(np.radians((self.south + self.north) / 2))])

    @property
    def km(self) -> NDArray:
        """Its height and its width."""
        return np.array([self.north - self.south, self.east - self.west]) * self.km_per_degree

    def widened(self, km: float) -> "Extent":
        up, across = (km / self.km_per_degree).tolist()
        return Extent(self.south - up, self.west - across, self.north + up, self.east + across)

    def holds(self, positions: NDArray) -> NDArray:
        return np.asarray(((positions >= self[:2]) & (positions <= self[2:])).all(axis=-1))

    def meets(self, boxes: NDArray) -> NDArray:
        south, west, north, east = boxes.T
        return (north >= self.south) & (east >= self.west) & (south <= self.north) & (west <= self.east)


@dataclass(frozen=True, eq=False)
class Streets:
    extent: NDArray  # that was read
    # For each point of each line:
    points: NDArray  # latitude, longitude
    nodes: NDArray  # the same number where roads meet; -1 where no van drives
    connected: NDArray  # a van can both reach it and leave it
    is_added: NDArray  # along a straight road, as a place to stop
    # For each line:
    starts: NDArray  # in `points`, and the end of the last
    boxes: NDArray  # its extent
    kinds: NDArray
    is_hole: NDArray
    one_way: NDArray  # in the order of its points
    speeds: NDArray  # km/h, or 0 where no van drives
    names: NDArray  # a row of `words`
    # For each place, the largest first:
    places: NDArray  # latitude, longitude
    place_kinds: NDArray  # an index into PLACE_KINDS
    place_names: NDArray
    # The names, of which the first is empty:
    languages: NDArray
    words: NDArray  # UTF-8: a line for each name, with a tab before its form in each of the languages

    def points_of(self, lines: NDArray) -> tuple[NDArray, NDArray]:
        """The indices of these lines' points, and for each the place in `lines` of its line."""
        counts = self.starts[lines + 1] - self.starts[lines]
        owners = np.repeat(np.arange(len(lines)), counts)
        return np.arange(len(owners)) + (self.starts[lines] - counts.cumsum() + counts)[owners], owners


class NoStreetsError(Exception):
    """The map has no road where the jobs are."""
