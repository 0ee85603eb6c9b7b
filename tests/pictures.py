"""Tabs with plain pictures on them."""

from io import BytesIO

from PIL import Image

from mdvrp_xl.i18n import in_language
from mdvrp_xl.output.page import Page, new_book


def png(colour):
    Image.new("RGB", (40, 20), colour).save(file := BytesIO(), "png")
    return file.getvalue()


def pictured(*colours, language="en", landscape=False):
    """A scratch workbook whose Map has a picture of each colour, at B2, B7 and so on."""
    book = new_book()
    with in_language(language):
        page = Page(book, "Map", [20, 20], landscape)
        page.line("Title")
        for colour in colours:
            page.skip(15 + page.picture(png(colour), page.row, 2, 100, alt=f'A "{colour}" <box>', offset=(2, 2)))
    return book
