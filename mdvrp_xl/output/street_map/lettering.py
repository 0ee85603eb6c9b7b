"""Text and markers as small pictures. Text is in a font of the computer that has its letters."""

import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from typing import Literal

from PIL import Image, ImageDraw, ImageFilter, ImageFont

from mdvrp_xl.i18n import has_right_to_left_letters, is_right_to_left, language
from mdvrp_xl.output.street_map.streets import Streets
from mdvrp_xl.presentation.style import INK, RED, WHITE

_FONTS = (  # regular and bold: Windows, macOS, Linux
    ("segoeui.ttf", "segoeuib.ttf"),
    ("arial.ttf", "arialbd.ttf"),
    ("Arial.ttf", "Arial Bold.ttf"),
    ("NotoSans-Regular.ttf", "NotoSans-Bold.ttf"),
    ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    ("NotoSansArabic-Regular.ttf", "NotoSansArabic-Bold.ttf"),
    ("LiberationSans-Regular.ttf", "LiberationSans-Bold.ttf"),
    ("Arial Unicode.ttf", "Arial Unicode.ttf"),
)
_EMBEDDINGS = str.maketrans("\u2066\u2067\u2068\u2069", "\u202a\u202b\u202a\u202c")  # python-bidi knows no isolates.
_TIFINAGH = re.compile("[\u2d30-\u2d7f]")
_OPAQUE = [min(255, 12 * level) for level in range(256)]
_NO_LETTER = "\uffff"
SymbolKind = Literal["stop", "priority", "depot", "place", "unserved", "route"]
_FINE = 4


class MapNames:
    """A map's names, in the reader's language where it has them."""

    def __init__(self, streets: Streets) -> None:
        self._rows = streets.words.tobytes().decode().split("\n")
        self._languages = streets.languages.tolist()

    def __getitem__(self, number: int) -> str:
        usual, *others = self._rows[number].split("\t")
        forms = dict(zip(self._languages, others, strict=True))
        choices = (forms.get(language(), ""), _in_one_script(usual), *others)
        name = next((name for name in choices if name and can_write(name)), "")
        if has_right_to_left_letters(name) and not is_right_to_left():
            return next((other for other in others if other and not has_right_to_left_letters(other)), name)
        return name


def _in_one_script(name: str) -> str:
    """Keeps the reader's part of a name. In the Maghreb a name is often given in two or three scripts in a row."""
    words = [word for word in name.split() if not _TIFINAGH.search(word)]
    arabic = [word for word in words if has_right_to_left_letters(word)]
    latin = [word for word in words if word not in arabic and any(map(str.isalpha, word))]
    if not (arabic and latin):
        return " ".join(words)
    own = [words.index(word) for word in (arabic if is_right_to_left() else latin)]
    return " ".join(words[min(own) : max(own) + 1])


def as_drawn(text: str) -> str:
    """Arabic letters joined and put in order from the left, which Pillow cannot do by itself on Windows."""
    if has_right_to_left_letters(text):
        from arabic_reshaper import reshape
        from bidi.algorithm import get_display

        text = get_display(reshape(text.translate(_EMBEDDINGS)), base_dir="R")
    return "".join(letter for letter in " ".join(text.split()) if unicodedata.category(letter) != "Cf")


def can_write(text: str) -> bool:
    return text.isascii() or _font_file(as_drawn(text), False) is not None


@lru_cache(maxsize=1024)
def lettered(text: str, size: int, colour: str, bold: bool = False, halo: int = 0) -> Image.Image:
    """Draws a text, cut to its ink, on a clear ground. `size` and the white `halo` are pixels."""
    text = as_drawn(text)
    font = _font(_font_file(text, bold) or _font_file("", bold), size)
    left, top, right, bottom = map(int, font.getbbox(text))
    ink = Image.new("L", (max(1, right - left) + 2 * halo, max(1, bottom - top) + 2 * halo))
    ImageDraw.Draw(ink).text((halo - left, halo - top), text, 255, font)
    image = Image.new("RGB", ink.size, "white" if halo else f"#{colour}")
    image.paste(f"#{colour}", mask=ink)
    # A blur is several times quicker than the font's own outline.
    image.putalpha(ink.filter(ImageFilter.BoxBlur(halo)).point(_OPAQUE) if halo else ink)
    return image


def _font_file(text: str, bold: bool) -> str | None:
    files = filter(None, (_found(names[bold]) for names in _FONTS))
    return next((file for file in files if all(_has(file, letter) for letter in text if not letter.isascii())), None)


@cache
def _found(name: str) -> str | None:
    with suppress(OSError):
        return str(ImageFont.truetype(name).path)
    return None


@cache
def _has(file: str, letter: str) -> bool:
    font = _font(file, 12)
    return bytes(font.getmask(letter)) != bytes(font.getmask(_NO_LETTER))


@cache
def _font(file: str | None, size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    if file is None:
        return ImageFont.load_default(size)
    return ImageFont.truetype(file, size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=256)
def symbol(kind: SymbolKind, size: int, colour: str = INK) -> Image.Image:
    """Draws a marker on a clear ground, `size` pixels wide and high."""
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
    """Draws a number to go on a marker of that size and colour."""
    red, green, blue = bytes.fromhex(colour)
    is_light = 0.3 * red + 0.59 * green + 0.11 * blue > 145
    share = (0.68, 0.56, 0.42)[min(3, len(str(number))) - 1]
    return lettered(str(number), round(size * share), INK if is_light else WHITE, bold=True)
