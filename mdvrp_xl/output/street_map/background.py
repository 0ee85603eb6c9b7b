"""The land, water, streets and names under the routes, in pale colours."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from mdvrp_xl.output.street_map.canvas import Canvas
from mdvrp_xl.output.street_map.lettering import MapNames, lettered
from mdvrp_xl.output.street_map.streets import LineKind, Streets

LAND, _WATER = "F6F4EE", "B3D5EA"
_PLACE_INK, _STREET_INK = "3D4450", "666666"
_FILLS = {LineKind.BUILT_UP: "E9E5DF", LineKind.WOOD: "DFEBD6", LineKind.LAKE: _WATER}


class _LineLook(NamedTuple):
    colour: str
    points: float
    farthest: float = math.inf  # km in a point, beyond which it is left out
    inside: str = ""  # In a close view it is a band of this colour with edges.


_LOOKS = {
    LineKind.COAST: _LineLook(_WATER, 0.8),
    LineKind.STREAM: _LineLook(_WATER, 0.5, 0.03),
    LineKind.RIVER: _LineLook(_WATER, 1.2),
    LineKind.RAILWAY: _LineLook("A8A8B0", 0.5, 0.3),
    LineKind.TRACK: _LineLook("BDB095", 0.25, 0.015),
    LineKind.SERVICE: _LineLook("ADA79D", 0.25, 0.012),
    LineKind.STREET: _LineLook("ABA69D", 0.25, 0.15, "FFFFFF"),
    LineKind.TERTIARY: _LineLook("B5B0A8", 0.8, 0.4, "FFFFFF"),
    LineKind.SECONDARY: _LineLook("CDBF94", 1.1, 1, "FCF5D6"),
    LineKind.PRIMARY: _LineLook("D6B98A", 1.3, inside="FBE8C0"),
    LineKind.MOTORWAY: _LineLook("DDB099", 1.5, inside="F7D5BF"),
}
_CLOSE = 0.009  # km in a point, from which streets have edges and names
# By PLACE_KINDS: the size of the name, and the km in a point up to which it is shown.
_PLACE_LOOKS = ((11, math.inf), (9.5, math.inf), (8, 0.5), (7, 0.05), (7, 0.06), (7, 0.015), (7, 0.012))
_POINTS_PER_NAME = 9000  # square points of the picture
_MOST_STREET_NAMES = 12


def draw_ground(canvas: Canvas, streets: Streets) -> None:
    least = canvas.km_per_point / canvas.extent.km_per_degree
    in_view = np.flatnonzero(canvas.extent.meets(streets.boxes))
    is_speck = (streets.boxes[in_view, 2:] - streets.boxes[in_view, :2] < 2 * least).all(axis=1)
    in_view = in_view[~is_speck | (streets.kinds[in_view] > LineKind.LAKE)]

    def paths(kind: LineKind) -> tuple[NDArray, list[list[float]]]:
        if not len(lines := in_view[streets.kinds[in_view] == kind]):
            return lines, []
        points, owners = streets.points_of(lines)
        needed = ~streets.is_added[points]
        return lines, canvas.paths(canvas.spots(streets.points[points[needed]]), owners[needed])

    for kind, colour in _FILLS.items():
        for line, path in zip(*paths(kind), strict=True):
            canvas.pen.polygon(path, f"#{LAND if streets.is_hole[line] else colour}")
    _fill_sea(canvas, paths(LineKind.COAST)[1])
    shown = [(look, paths(kind)[1]) for kind, look in _LOOKS.items() if canvas.km_per_point <= look.farthest]
    is_close = canvas.km_per_point <= _CLOSE
    for look, lines in shown:
        canvas.stroke(lines, look.colour, 2 * look.points + 1.8 if is_close and look.inside else look.points)
    for look, lines in shown:
        if is_close and look.inside:
            canvas.stroke(lines, look.inside, 2 * look.points + 1.2)


def _fill_sea(canvas: Canvas, coasts: list[list[float]]) -> None:
    """Paints the sea. A map has no area for the sea, only coastlines with the water on their right."""
    if not coasts:
        return
    from scipy.ndimage import label

    coarse = 4
    shore = Image.new("1", (canvas.fine.width // coarse, canvas.fine.height // coarse), 1)
    lines = [np.reshape(coast, (-1, 2)) / coarse for coast in coasts]
    for line in lines:
        ImageDraw.Draw(shore).line(line.ravel().tolist(), 0)
    regions, count = label(np.array(shore))
    steps = np.concatenate([np.diff(line, axis=0) for line in lines])
    middles = np.concatenate([line[:-1] for line in lines]) + steps / 2
    right = steps[:, ::-1] * (-1, 1) / np.hypot(*steps.T).clip(1e-9)[:, None]

    def votes(spots: NDArray) -> NDArray:
        x, y = spots[((spots >= 0) & (spots < shore.size)).all(axis=1)].astype(int).T
        return np.bincount(regions[y, x], minlength=count + 1)

    # Where the map's edge breaks the coast, one region lies on both sides of it, and stays land.
    is_sea = votes(middles + 2 * right) > 3 * votes(middles - 2 * right)
    is_sea[0] = True
    canvas.fine.paste(f"#{_WATER}", mask=Image.fromarray(is_sea[regions]).resize(canvas.fine.size))


def name_places(canvas: Canvas, streets: Streets, names: MapNames, large: bool) -> None:
    """Writes the names of either towns and villages, or the smaller places."""
    left = canvas.size[0] * canvas.size[1] / canvas.density**2 / _POINTS_PER_NAME
    for place in np.flatnonzero(canvas.extent.holds(streets.places)):
        size, farthest = _PLACE_LOOKS[streets.place_kinds[place]]
        is_shown = left > 0 and large == (size >= 8) and canvas.km_per_point <= farthest
        if is_shown and (name := names[streets.place_names[place]]):
            text = lettered(name, canvas.pixels(size), _PLACE_INK, bold=large, halo=canvas.pixels(1))
            left -= canvas.label(text, tuple(canvas.spots(streets.places[place])), 36 if large else 8)


def name_streets(canvas: Canvas, streets: Streets, names: MapNames, stops: NDArray) -> None:
    """Writes street names along straight stretches, those nearest to the `stops` first."""
    lines = np.flatnonzero(canvas.extent.meets(streets.boxes) & (streets.names > 0))
    if canvas.km_per_point > _CLOSE or not len(stops):
        return
    middles = canvas.spots(streets.boxes[lines].reshape(-1, 2, 2).mean(axis=1))
    named: set[str] = set()
    for line in lines[np.argsort(np.linalg.norm(middles[:, None] - stops, axis=2).min(axis=1))[:300]]:
        spots = canvas.spots(streets.points[streets.starts[line] : streets.starts[line + 1]])
        if math.dist(spots[0], spots[-1]) < canvas.pixels(30) or not (name := names[streets.names[line]]):
            continue
        if name not in named and _name_street(canvas, spots, name):
            named.add(name)
        if len(named) == _MOST_STREET_NAMES:
            return


def _name_street(canvas: Canvas, spots: NDArray, name: str) -> bool:
    along = np.r_[0, np.hypot(*np.diff(spots, axis=0).T).cumsum()]
    length = canvas.pixels(3.2) * len(name)
    for share in (0.5, 0.2, 0.8) if along[-1] >= 0.8 * length else ():
        marks = share * (along[-1] - length) + np.array([0, length / 2, length])
        first, middle, last = np.transpose([np.interp(marks, along, axis) for axis in spots.T])
        if math.dist(middle, (first + last) / 2) > canvas.pixels(2.5):
            continue
        angle = (math.degrees(math.atan2(first[1] - last[1], last[0] - first[0])) + 90) % 180 - 90
        # Lettering is slow, so the room is found first, with the name's likely length.
        if canvas.claim(middle, np.abs(last - first) * 1.1 + canvas.pixels(7)):
            text = lettered(name, canvas.pixels(6.5), _STREET_INK, halo=canvas.pixels(1))
            canvas.paste(text.rotate(angle, Image.Resampling.BICUBIC, expand=True), middle)
            return True
    return False
