"""Draws routes, their stops and other markers over the streets."""

import math
from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.output.street_map.background import LAND, draw_ground, name_places, name_streets
from mdvrp_xl.output.street_map.canvas import FINE, Canvas, Spot, as_png
from mdvrp_xl.output.street_map.lettering import MapNames, SymbolKind, lettered, stop_number, symbol
from mdvrp_xl.output.street_map.margins import LegendItem, add_scale_and_credit, framed, legend
from mdvrp_xl.output.street_map.roads import Trace
from mdvrp_xl.output.street_map.streets import Extent, Streets
from mdvrp_xl.presentation.style import INK, NAVY, RED, WHITE

_ARROW_EVERY, _DASH, _DOT = 60, 2.5, 3.4  # points
_GOLDEN_ANGLE = 2.39996
_ZOOM = 4  # A close-up is at least this many times larger.
_FEWEST = 12  # markers that had no room on their spot


class MapMarker(NamedTuple):
    kind: SymbolKind
    position: LatLon
    colour: str = INK
    number: int = 0  # on it
    text: str = ""  # beside it


class Scene(NamedTuple):
    extent: Extent
    routes: Sequence[tuple[Sequence[Trace], str]]  # each with its colour
    markers: Sequence[MapMarker]  # The first have the first claim to room.
    legend: Sequence[LegendItem] = ()


class Drawing(NamedTuple):
    png: bytes
    crowded_out: int  # markers that are only a dot
    close_ups: dict[str, Extent]  # by the letter of its frame


def draw(streets: Streets, scene: Scene, width: float, height: float, density: float, close_ups: int = 0) -> Drawing:
    """Draws a scene over the streets.

    `width` and `height` are points, and `density` is the pixels in a point. Frames up to `close_ups` parts.
    """
    strip = legend(scene.legend, width, density)
    canvas = Canvas(scene.extent, width, height - strip.height / density, density, LAND)
    add_scale_and_credit(canvas)
    draw_ground(canvas, streets)
    roads = _draw_routes(canvas, scene.routes)

    markers = [marker for marker in scene.markers if canvas.extent.holds(np.array(marker.position))]
    positions = np.array([marker.position for marker in markers])
    spots = canvas.spots(positions)
    size = canvas.pixels(14 if len(markers) <= 70 else 11.5 if len(markers) <= 300 else 9)
    box = (size * 0.92, size * 0.92)
    rooms: list[Spot | None] = [(x, y) if canvas.claim((x, y), box) else None for x, y in spots.tolist()]
    crowded = np.array([room is None for room in rooms])
    parts = dict(zip(ascii_uppercase, _crowded_parts(canvas.extent, positions, crowded, close_ups), strict=False))
    letters = [(letter, _draw_frame(canvas, part)) for letter, part in parts.items()]
    for spot in spots[crowded]:
        canvas.claim(spot, (canvas.pixels(_DOT), canvas.pixels(_DOT)), force=True)

    # These names get room before the crowded numbers do, or the busiest town would be the one without a name.
    names = MapNames(streets)
    for marker, spot in zip(markers, spots, strict=True):
        if marker.kind == "unserved":
            canvas.label(lettered(marker.text, canvas.pixels(6.5), RED, True, canvas.pixels(1)), spot, 20)
        elif marker.text:
            canvas.label(lettered(marker.text, canvas.pixels(8), INK, True, canvas.pixels(1.5)), spot, 28)
    name_places(canvas, streets, names, large=True)
    _move_aside(canvas, markers, spots, rooms, box, reach=8 if len(markers) > 300 else 20 if parts else 60)
    for marker, room in zip(markers, rooms, strict=True):
        if room:
            canvas.paste(symbol(marker.kind, size, marker.colour), room)
            if marker.number:
                canvas.paste(stop_number(marker.number, size, marker.colour), room)
    for letter, corner in letters:
        canvas.label(lettered(letter, canvas.pixels(14), NAVY, True, canvas.pixels(2)), corner, 60)

    for road in roads:
        canvas.claim_spots(road)
    name_places(canvas, streets, names, large=False)
    name_streets(canvas, streets, names, spots[:200])
    return Drawing(as_png(framed(canvas.finished(), strip)), rooms.count(None), parts)


def _draw_routes(canvas: Canvas, routes: Sequence[tuple[Sequence[Trace], str]]) -> list[NDArray]:
    """Draws the routes, and returns the spots of each leg in view."""
    alone = len(routes) == 1
    points = 2.4 if alone else 1.4 if len(routes) <= 32 else 0.9
    drawn = []
    for index, (traces, colour) in enumerate(routes):
        # Each is moved a little in a direction of its own, so that routes on one road do not hide each other.
        turn, shift = index * _GOLDEN_ANGLE, 1.5 * points * canvas.density * math.sqrt(index % 8 / 7)
        aside = shift * np.array([math.cos(turn), math.sin(turn)])
        roads = [canvas.spots(trace.positions) + aside for trace in traces if trace.on_roads]
        roads = [road for road in roads if (road.max(axis=0) > 0).all() and (road.min(axis=0) < canvas.size).all()]
        owners = np.repeat(np.arange(len(roads)), [len(road) for road in roads])
        drawn.append((roads, canvas.paths(np.concatenate([np.empty((0, 2)), *roads]), owners), colour))
        for trace in traces:
            if not trace.on_roads and canvas.extent.holds(trace.positions).any():
                canvas.stroke(_dashes(canvas, *canvas.spots(trace.positions)), colour, points / 2)
    for _roads, paths, _colour in drawn:
        canvas.stroke(paths, WHITE, points + 1.4)
    for roads, paths, colour in drawn:
        canvas.stroke(paths, colour, points, rounded=points > 1)
        for road in roads if alone else ():
            _draw_arrows(canvas, road, colour)
    return [road for roads, _paths, _colour in drawn for road in roads]


def _dashes(canvas: Canvas, start: NDArray, end: NDArray) -> list[list[float]]:
    count = min(500, math.ceil(math.dist(start, end) / (2 * _DASH * canvas.density)))
    return (np.linspace(start, end, 2 * count).reshape(-1, 4) * FINE).tolist()


def _draw_arrows(canvas: Canvas, road: NDArray, colour: str) -> None:
    """Draws arrows on the right of a road, so that the two directions of one that is driven twice stay apart."""
    along, unit = np.r_[0, np.hypot(*np.diff(road, axis=0).T).cumsum()], canvas.density
    count = round(along[-1] / (_ARROW_EVERY * unit))
    for middle in (np.arange(count) + 0.35) * along[-1] / max(1, count):
        tail, tip = np.transpose([np.interp([middle - 3 * unit, middle + 3 * unit], along, axis) for axis in road.T])
        if math.dist(tail, tip) > 5.5 * unit:
            right = (tip - tail)[::-1] * (-1, 1)
            canvas.pen.polygon((np.array([tip, tail, tail + 0.8 * right]) * FINE).ravel().tolist(), f"#{colour}")


def _draw_frame(canvas: Canvas, part: Extent) -> Spot:
    """Frames a close-up, and returns its upper left corner."""
    left, bottom, right, top = canvas.spots(np.reshape(part.widened(9 * canvas.km_per_point), (2, 2))).ravel()
    canvas.pen.rectangle([side * FINE for side in (left, top, right, bottom)], None, f"#{NAVY}", canvas.pixels(1.6))
    return left - canvas.pixels(7), top + canvas.pixels(6)


def _move_aside(
    canvas: Canvas, markers: Sequence[MapMarker], spots: NDArray, rooms: list[Spot | None], box: Spot, reach: int
) -> None:
    """Fills in `rooms` for the markers whose spots are taken. A line leads from each to a dot on its spot."""
    dot = _DOT * canvas.density
    moved = [index for index, room in enumerate(rooms) if room is None]
    for index in moved:
        rooms[index] = room = canvas.claim_near(tuple(spots[index]), box, reach)
        if room:
            canvas.stroke([(np.r_[spots[index], room] * FINE).tolist()], INK, 0.5)
    for index in moved:
        colour = RED if markers[index].kind == "unserved" else markers[index].colour
        corners = np.r_[spots[index] - dot / 2, spots[index] + dot / 2] * FINE
        canvas.pen.ellipse(corners.tolist(), f"#{colour}", f"#{INK}")


def _crowded_parts(view: Extent, stops: NDArray, crowded: NDArray, most: int) -> list[Extent]:
    """Finds the crowded parts of a plan, which get a page of their own, from north to south.

    `crowded` tells the `stops` that the `view` could not show on their spots.
    """
    half = np.subtract(view[2:], view[:2]) / _ZOOM / 2
    parts: list[Extent] = []
    left = stops[crowded]
    while len(parts) < most and len(left) >= _FEWEST:
        middles = left[:: len(left) // 300 + 1]
        within = max((np.abs(left - middles[:, None]) <= half).all(axis=2), key=np.sum)
        if within.sum() < _FEWEST:
            break
        middle = np.reshape(Extent.of(left[within]), (2, 2)).mean(axis=0)
        parts.append(Extent.of(stops[Extent(*(middle - half), *(middle + half)).widened(0.001).holds(stops)]))
        left = left[~parts[-1].holds(left)]
    return sorted(parts, key=lambda part: -part.north)
