"""The markers of stops, depots and unserved jobs, as small pictures on a clear ground."""

from functools import lru_cache
from typing import Literal

from PIL import Image, ImageDraw

from mdvrp_xl.output.street_map.lettering import lettered
from mdvrp_xl.presentation.style import INK, RED, WHITE

SymbolKind = Literal["stop", "priority", "depot", "place", "unserved", "route"]
_FINE = 4


@lru_cache(maxsize=256)
def symbol(kind: SymbolKind, size: int, colour: str = INK) -> Image.Image:
    """`size` pixels wide and high."""
    side = size * _FINE
    image = Image.new("RGBA", (side, side), "#FFFFFF00")
    pen, ink = ImageDraw.Draw(image), f"#{colour}"

    def at(*shares: float) -> list[float]:
        return [share * (side - 1) for share in shares]

    if kind == "stop":
        pen.ellipse(at(0, 0, 1, 1), ink, "white", side // 13)
    elif kind == "priority":
        pen.rounded_rectangle(at(0, 0, 1, 1), side // 8, "white", f"#{RED}", side // 9)
        pen.rectangle(at(0.16, 0.16, 0.84, 0.84), ink)
    elif kind == "depot":
        pen.rounded_rectangle(at(0, 0, 1, 1), side // 6, ink, "white", side // 13)
        pen.polygon(at(0.5, 0.2, 0.82, 0.5, 0.71, 0.5, 0.71, 0.77, 0.29, 0.77, 0.29, 0.5, 0.18, 0.5), "white")
    elif kind == "place":
        pen.polygon(at(0.5, 0, 1, 0.92, 0, 0.92), ink, "white", side // 13)
    elif kind == "unserved":
        pen.ellipse(at(0, 0, 1, 1), "white", f"#{RED}", side // 11)
        for line in (at(0.3, 0.3, 0.7, 0.7), at(0.3, 0.7, 0.7, 0.3)):
            pen.line(line, f"#{RED}", side // 7)
    else:
        pen.rounded_rectangle(at(0, 0.32, 1, 0.68), side // 6, ink)
    return image.reduce(_FINE)


def stop_number(number: int, size: int, colour: str) -> Image.Image:
    """To go on a marker of that size and colour."""
    red, green, blue = bytes.fromhex(colour)
    is_light = 0.3 * red + 0.59 * green + 0.11 * blue > 145
    share = (0.68, 0.56, 0.42)[min(3, len(str(number))) - 1]
    return lettered(str(number), round(size * share), INK if is_light else WHITE, bold=True)
