"""Takes the streets of an area out of an OpenStreetMap file."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from numpy.typing import NDArray
from osmium.filter import KeyFilter, TagFilter
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from mdvrp_xl.i18n import languages
from mdvrp_xl.output.street_map.streets import PLACE_KINDS, Extent, LineKind, Streets
from mdvrp_xl.system.map_file import osmium_file

_ROADS = {  # with km/h, which only choose between roads: the plan's times come from the Road source
    "motorway": (LineKind.MOTORWAY, 100),
    "trunk": (LineKind.MOTORWAY, 80),
    "primary": (LineKind.PRIMARY, 60),
    "secondary": (LineKind.SECONDARY, 50),
    "tertiary": (LineKind.TERTIARY, 40),
    "unclassified": (LineKind.STREET, 30),
    "road": (LineKind.STREET, 25),
    "residential": (LineKind.STREET, 25),
    "living_street": (LineKind.STREET, 10),
    "pedestrian": (LineKind.SERVICE, 0),
    "service": (LineKind.SERVICE, 12),
    "track": (LineKind.TRACK, 5),
}
_LINES = {
    ("waterway", "river"): LineKind.RIVER,
    ("waterway", "canal"): LineKind.STREAM,
    ("waterway", "stream"): LineKind.STREAM,
    ("natural", "coastline"): LineKind.COAST,
    ("railway", "rail"): LineKind.RAILWAY,
}
_AREAS = {
    ("natural", "water"): LineKind.LAKE,
    ("waterway", "riverbank"): LineKind.LAKE,
    ("landuse", "reservoir"): LineKind.LAKE,
    ("natural", "wood"): LineKind.WOOD,
    ("landuse", "forest"): LineKind.WOOD,
    **{("landuse", use): LineKind.BUILT_UP for use in ("residential", "industrial", "commercial", "retail")},
}
_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")  # The first that a road has decides.
_RESTRICTED_SPEED = 5  # A customer may live on a private road, but it is no short cut.
_LONGEST_STEP_KM = 0.04  # between the points of a road, at one of which a van stops
_SMALLEST_NETWORK = 500  # points; a smaller one that is cut off is a yard or a slip in the map
_LONGEST_WAY_KM = 30


def read_streets(map_file: Path, extent: Extent) -> Streets:
    found = _Extract(extent)
    items = osmium.FileProcessor(osmium_file(map_file)).with_areas(TagFilter(*_AREAS))
    for item in items.with_filter(KeyFilter("highway", "place", "waterway", "natural", "landuse", "railway")):
        found.take(item)
    return found.streets()


class _Extract:
    def __init__(self, extent: Extent) -> None:
        self._extent, self._near = extent, extent.widened(_LONGEST_WAY_KM)
        self._wkb = osmium.geom.WKBFactory()
        self._name_keys = ["name", *(f"name:{code}" for code in languages())]
        self._names = {"\t" * len(languages()): 0}
        self._shapes: list[NDArray] = []
        self._lines: list[tuple[int, bool, bool, int, int]] = []  # kind, hole, one way, speed, name
        self._places: list[tuple[int, int, float, float, int]] = []  # kind, minus the population, position, name

    def take(self, item: Any) -> None:
        tags = item.tags
        if item.is_way():
            if len(item.nodes) > 1 and not self._is_far(item.nodes[0].location):
                self._take_way(item)
        elif item.is_area():
            if (kind := _kind(tags, _AREAS)) is not None:
                self._take_area(item, kind)
        elif item.is_node() and tags.get("place") in PLACE_KINDS and not self._is_far(spot := item.location):
            people = int(text) if (text := tags.get("population", "")).isdecimal() else 0
            if spot.valid():
                self._places.append((PLACE_KINDS.index(tags["place"]), -people, spot.lat, spot.lon, self._name(tags)))

    def _is_far(self, spot: Any) -> bool:
        south, west, north, east = self._near
        return spot.valid() and not (south <= spot.lat <= north and west <= spot.lon <= east)

    def _name(self, tags: Any) -> int:
        forms = "\t".join(" ".join(tags.get(key, "").split()) for key in self._name_keys)
        return self._names.setdefault(forms, len(self._names))

    def _take_way(self, way: Any) -> None:
        tags = way.tags
        if road := _ROADS.get(tags.get("highway", "").removesuffix("_link")):
            direction = _direction(tags)
            line = (road[0], False, direction != 0, _speed(tags, road[1]), self._name(tags))
            for shape in self._pieces(way):
                self._add(shape[::-1] if direction < 0 else shape, line)
        elif (kind := _kind(tags, _LINES)) is not None and tags.get("tunnel", "no") == "no":
            for shape in self._pieces(way):
                self._add(shape, (kind, False, False, 0, 0))

    def _pieces(self, way: Any) -> list[NDArray]:
        """Returns a way's shape, in several pieces where the edge of the map cuts nodes out of it."""
        with suppress(osmium.InvalidLocationError, RuntimeError):
            return [np.frombuffer(bytes.fromhex(self._wkb.create_linestring(way)), "<f8", offset=9).reshape(-1, 2)]
        pieces: list[list[tuple[float, float]]] = [[]]
        for node in way.nodes:
            if node.location.valid():
                pieces[-1].append((node.lon, node.lat))
            else:
                pieces.append([])
        return [np.array(piece) for piece in pieces if len(piece) > 1]

    def _take_area(self, area: Any, kind: LineKind) -> None:
        for outline in area.outer_rings():
            if kind == LineKind.LAKE or not self._is_far(outline[0].location):  # A lake may be of any size.
                for number, ring in enumerate((outline, *area.inner_rings(outline))):
                    self._add(np.array([(node.lon, node.lat) for node in ring]), (kind, number > 0, False, 0, 0))

    def _add(self, shape: NDArray, line: tuple[int, bool, bool, int, int]) -> None:
        self._shapes.append(shape[:, ::-1])
        self._lines.append(line)

    def streets(self) -> Streets:
        boxes = np.array([Extent.of(shape) for shape in self._shapes]).reshape(-1, 4)
        kept = np.flatnonzero(self._extent.meets(boxes))
        kinds, is_hole, one_way, speeds, names = np.array(self._lines, np.int32).reshape(-1, 5)[kept].T
        points = np.concatenate([np.empty((0, 2)), *(self._shapes[line] for line in kept)])
        owners = np.repeat(np.arange(len(kept)), [len(self._shapes[line]) for line in kept])
        nodes = _numbered(points, speeds[owners] > 0)
        points, owners, nodes, is_added = _in_short_steps(points, owners, nodes, self._extent)
        places = np.array(sorted(self._places), float).reshape(-1, 5)
        return Streets(
            extent=np.array(self._extent),
            points=points.astype(np.float32),
            nodes=nodes.astype(np.int32),
            connected=_connected(owners, nodes, one_way),
            is_added=is_added,
            starts=np.searchsorted(owners, np.arange(len(kept) + 1)),
            boxes=boxes[kept].astype(np.float32),
            kinds=kinds.astype(np.int8),
            is_hole=is_hole.astype(bool),
            one_way=one_way.astype(bool),
            speeds=speeds.astype(np.int16),
            names=names,
            places=places[:, 2:4],
            place_kinds=places[:, 0].astype(np.int8),
            place_names=places[:, 4].astype(np.int32),
            languages=np.array(languages()),
            words=np.frombuffer("\n".join(self._names).encode(), np.uint8),
        )


def _kind(tags: Any, kinds: dict[tuple[str, str], LineKind]) -> LineKind | None:
    return next((kind for (key, value), kind in kinds.items() if tags.get(key) == value), None)


def _direction(tags: Any) -> int:
    """Says how a road may be driven: 1 along the way only, -1 against it only, 0 both."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, None: int(implied)}.get(tags.get("oneway"), 0)


def _speed(tags: Any, usual: int) -> int:
    access = next((tags[key] for key in _ACCESS if key in tags), "yes")
    if access == "no":
        return 0
    return min(usual, _RESTRICTED_SPEED) if access in ("private", "agricultural", "forestry") else usual


def _numbered(points: NDArray, is_road: NDArray) -> NDArray:
    """Numbers the points of the roads.

    Roads meet where they share a position, which OpenStreetMap gives to seven decimals.
    """
    whole = np.round(points[is_road] * 1e7).astype(np.int64)
    nodes = np.full(len(points), -1)
    nodes[is_road] = np.unique((whole[:, 0] << 32) + whole[:, 1], return_inverse=True)[1]
    return nodes


def _in_short_steps(points: NDArray, owners: NDArray, nodes: NDArray, extent: Extent) -> tuple[NDArray, ...]:
    steps = np.diff(points, axis=0, append=points[-1:])
    is_road = (np.diff(owners, append=-1) == 0) & (nodes >= 0)
    parts = np.ceil(np.hypot(*(steps * extent.km_per_degree).T) * is_road / _LONGEST_STEP_KM).astype(int).clip(1)
    source = np.repeat(np.arange(len(points)), parts)
    share = (np.arange(len(source)) - (parts.cumsum() - parts)[source]) / parts[source]
    nodes = np.where(share > 0, nodes.max(initial=0) + (share > 0).cumsum(), nodes[source])
    return points[source] + steps[source] * share[:, None], owners[source], nodes, share > 0


def _connected(owners: NDArray, nodes: NDArray, one_way: NDArray) -> NDArray:
    ahead = np.flatnonzero((owners[1:] == owners[:-1]) & (nodes[1:] >= 0))
    back = ahead[one_way[owners[ahead]] == 0]
    links, size = (nodes[np.r_[ahead, back + 1]], nodes[np.r_[ahead + 1, back]]), nodes.max(initial=0) + 1
    graph = csr_matrix((np.ones(len(links[0])), links), shape=(size, size))
    network = connected_components(graph, connection="strong")[1]
    sizes = np.bincount(network)
    return (nodes >= 0) & (sizes[network[nodes]] >= min(_SMALLEST_NETWORK, sizes.max()))
