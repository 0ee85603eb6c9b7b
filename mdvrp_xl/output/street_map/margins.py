"""What explains a map: its legend, its scale and the credit that OpenStreetMap's licence asks for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image, ImageDraw

from mdvrp_xl.i18n import _, is_right_to_left, number
from mdvrp_xl.output.street_map.canvas import Canvas
from mdvrp_xl.output.street_map.lettering import SymbolKind, can_write, lettered, symbol
from mdvrp_xl.presentation.style import GREY, INK, RULE

_ROW, _SYMBOL, _GAP = 14, 10, 12  # points
_LONGEST_SCALE = 80


class LegendItem(NamedTuple):
    kind: SymbolKind
    text: str
    colour: str = INK


def legend(items: Sequence[LegendItem], width: float, density: float) -> Image.Image:
    """A strip of columns, `width` points wide, to go under the map."""
    texts = [lettered(item.text, round(8 * density), INK) for item in items]
    across, side, row = round(width * density), round(_SYMBOL * density), round(_ROW * density)
    columns = max(1, int(across // (max((text.width for text in texts), default=0) + side + _GAP * density)))
    strip = Image.new("RGB", (across, math.ceil(len(items) / columns) * row + row // 3 * bool(items)), "white")
    for index, (item, text) in enumerate(zip(items, texts, strict=True)):
        left, middle = index % columns * across // columns, index // columns * row + row * 5 // 6
        for picture, x in ((symbol(item.kind, side, item.colour), left), (text, left + side * 13 // 10)):
            x = across - x - picture.width if is_right_to_left() else x
            strip.paste(picture, (x, middle - picture.height // 2), picture)
    return strip


def add_scale_and_credit(canvas: Canvas) -> None:
    credit = _("© OpenStreetMap contributors")
    credit = credit if can_write(credit) else "© OpenStreetMap"
    scale, text = _scale(canvas), lettered(credit, canvas.pixels(7), GREY, halo=canvas.pixels(1.5))
    (width, height), gap = canvas.size, canvas.pixels(3)
    parts = [
        (scale, (2 * gap + scale.width / 2, height - gap - scale.height / 2)),
        (text, (width - gap - text.width / 2, height - gap - text.height / 2)),
    ]
    for picture, spot in parts:
        canvas.claim(spot, picture.size, force=True)
        canvas.paste(picture, spot)


def scale_km(km_per_point: float) -> float:
    """The longest round distance that fits the scale bar."""
    most = km_per_point * _LONGEST_SCALE
    power = 10 ** math.floor(math.log10(most))
    return next(n * power for n in (5, 2, 1) if n * power <= most)


def _scale(canvas: Canvas) -> Image.Image:
    km = scale_km(canvas.km_per_point)
    words = _("{km} km", km=number(round(km))) if km >= 1 else _("{metres} m", metres=round(km * 1000))
    text = lettered(words, canvas.pixels(7.5), INK, halo=canvas.pixels(1))
    length, thick = canvas.pixels(km / canvas.km_per_point), canvas.pixels(3)
    image = Image.new("RGBA", (max(length, text.width), text.height + thick + 2))
    image.paste(text, (max(0, (length - text.width) // 2), 0))
    pen, top = ImageDraw.Draw(image), text.height + 1
    pen.rectangle((0, top, length - 1, top + thick), "white", f"#{INK}")
    pen.rectangle((0, top, length // 2, top + thick), f"#{INK}")
    return image


def framed(image: Image.Image, below: Image.Image) -> Image.Image:
    whole = Image.new("RGB", (image.width, image.height + below.height), "white")
    whole.paste(image)
    whole.paste(below, (0, image.height))
    ImageDraw.Draw(whole).rectangle((0, 0, image.width - 1, image.height - 1), outline=f"#{RULE}", width=2)
    return whole
