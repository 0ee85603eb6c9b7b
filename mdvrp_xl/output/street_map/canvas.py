"""A picture of a piece of the earth, north up, which knows where there is still room for a label."""

import io
import math
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from mdvrp_xl.output.street_map.streets import Extent

FINE = 2  # Pillow's lines have hard edges, so they are drawn this many times too large and then reduced.
_MARGIN, _LEAST_KM = 20, 0.6  # points around what is shown; the shorter side of the closest view
Spot = tuple[float, float]  # pixels from the top left


class Canvas:
    """A map while it is being drawn.

    Lines go on `fine`. Markers and labels lie over all of them, in the order in which they were pasted.
    """

    def __init__(self, shown: Extent, width: float, height: float, density: float, ground: str) -> None:
        """`width` and `height` are points, and `density` is the pixels in a point."""
        self.density = density
        self.size = round(width * density), round(height * density)
        room = np.maximum(np.array([height, width]) - 2 * _MARGIN, _MARGIN)
        self.km_per_point = max(*(shown.km / room), _LEAST_KM / min(width, height))
        self._middle = np.reshape(shown, (2, 2)).mean(axis=0)
        self._pixels_per_degree = shown.km_per_degree / self.km_per_point * density
        half = np.array(self.size[::-1]) / 2 / self._pixels_per_degree
        self.extent = Extent(*(self._middle - half), *(self._middle + half))
        self.fine = Image.new("RGB", (self.size[0] * FINE, self.size[1] * FINE), f"#{ground}")
        self.pen = ImageDraw.Draw(self.fine)
        self._pasted: list[tuple[Image.Image, Spot]] = []
        self._taken = np.zeros(self.size[::-1], bool)

    def pixels(self, points: float) -> int:
        return max(1, round(points * self.density))

    def spots(self, positions: NDArray) -> NDArray:
        return ((positions - self._middle) * self._pixels_per_degree)[..., ::-1] * (1, -1) + np.divide(self.size, 2)

    def paths(self, spots: NDArray, owners: NDArray | None = None) -> list[list[float]]:
        """Lines for `fine`, one for each owner, without the points that would make no difference."""
        owners = np.zeros(len(spots), int) if owners is None else owners
        kept = (np.diff(owners, prepend=-1) != 0) | (np.diff(owners, append=-1) != 0)
        kept[1:] |= np.diff(spots // (1.5 * self.density), axis=0).any(axis=1)
        flat = (spots[kept] * FINE).round().ravel().tolist()
        starts = (2 * np.flatnonzero(np.diff(owners[kept], prepend=-1))).tolist()
        return [flat[start:end] for start, end in zip(starts, [*starts[1:], len(flat)], strict=False)]

    def stroke(self, paths: Iterable[list[float]], colour: str, points: float, rounded: bool = False) -> None:
        width, ink = self.pixels(points * FINE), tuple(bytes.fromhex(colour))
        radius = (width - 1) / 2
        for path in paths:
            self.pen.line(path, ink, width)
            for x, y in _bends(path) if rounded else ():
                self.pen.ellipse((x - radius, y - radius, x + radius, y + radius), ink)

    def finished(self) -> Image.Image:
        image = self.fine.reduce(FINE)
        for picture, (x, y) in self._pasted:
            image.paste(picture, (round(x - picture.width / 2), round(y - picture.height / 2)), picture)
        return image

    def claim_spots(self, spots: NDArray) -> None:
        x, y = spots[((spots >= 0) & (spots < self.size)).all(axis=1)].astype(int).T
        self._taken[y, x] = True

    def claim(self, spot: Spot, size: tuple[float, float], force: bool = False) -> bool:
        """Takes the room around `spot`, if it is free and within the picture."""
        left, top = round(spot[0] - size[0] / 2), round(spot[1] - size[1] / 2)
        right, bottom = left + round(size[0]), top + round(size[1])
        room = self._taken[max(0, top) : max(0, bottom), max(0, left) : max(0, right)]
        if not force and (min(left, top) < 0 or right > self.size[0] or bottom > self.size[1] or room.any()):
            return False
        room[:] = True
        return True

    def claim_near(self, spot: Spot, size: tuple[float, float], reach: float) -> Spot | None:
        """The nearest free room, up to `reach` points away."""
        for across, down in _around(reach):
            if self.claim(near := (spot[0] + across * self.density, spot[1] + down * self.density), size):
                return near
        return None

    def paste(self, picture: Image.Image, spot: Spot) -> None:
        self._pasted.append((picture, spot))

    def label(self, text: Image.Image, spot: Spot, reach: float) -> bool:
        if near := self.claim_near(spot, (text.width + 2, text.height + 2), reach):
            self.paste(text, near)
        return near is not None


def as_png(image: Image.Image) -> bytes:
    """Saves an image with a palette, which takes far fewer bytes."""
    few = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The palette holds averages, and an off-white ground would show against the page.
    colours = np.reshape(few.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) >= 250] = 255
    few.putpalette(colours.ravel().tolist())
    few.save(file := io.BytesIO(), "PNG", compress_level=3)
    return file.getvalue()


def _bends(path: list[float]) -> list[list[float]]:
    """The ends, and the points where a wide line would show a notch."""
    spots = np.reshape(path, (-1, 2))
    headings = np.arctan2(*(spots[1:] - spots[:-1]).T)
    is_bend = np.ones(len(spots), bool)
    is_bend[1:-1] = np.abs(headings[1:] - headings[:-1]) > 0.25
    return spots[is_bend].tolist()


@cache
def _around(reach: float) -> list[Spot]:
    """Offsets in points, the nearest first, and of those the one above."""
    offsets = [(0.0, 0.0)]
    for radius in range(4, int(reach) + 1, 4):
        turns = np.linspace(0, 2 * math.pi, min(16, 2 * radius), endpoint=False)
        offsets += [(radius * math.sin(turn), -radius * math.cos(turn)) for turn in turns]
    return offsets
