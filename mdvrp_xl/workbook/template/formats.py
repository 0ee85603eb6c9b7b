"""The template's colours and cell formats."""

from functools import cache
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from mdvrp_xl.i18n import is_right_to_left
from mdvrp_xl.presentation import style

NAVY, PALE_BLUE, GREY, RULE = (f"#{colour}" for colour in (style.NAVY, style.PALE_BLUE, style.GREY, style.RULE))
PALE_YELLOW = "#FFF8DC"
TEXT = "@"
LEFT_TO_RIGHT, RIGHT_TO_LEFT = 1, 2  # a cell's reading order
_A4 = 9


def add_sheet(book: Workbook, name: str) -> Worksheet:
    sheet = book.add_worksheet(name)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    if is_right_to_left():
        sheet.right_to_left()
    return sheet


class Formats:
    """Makes each cell format of a workbook once, as in `formats(bold=True)`."""

    def __init__(self, book: Workbook) -> None:
        self._format = cache(lambda **properties: book.add_format(properties))

    def __call__(self, **properties: Any) -> Format:
        return self._format(**properties)

    def prose(self, **properties: Any) -> Format:
        """Formats our own text, which runs the language's way even where it opens with the name of a tab."""
        if is_right_to_left():
            properties = {"align": "right", "reading_order": RIGHT_TO_LEFT, **properties}
        return self(**{"align": "left", **properties})

    def entry(self, is_code: bool, **properties: Any) -> Format:
        """Formats what people type. The parts of a code, such as a phone number or a date, keep their order."""
        return self.prose(reading_order=LEFT_TO_RIGHT if is_code and is_right_to_left() else 0, **properties)

    def header(self, required: bool = True, **properties: Any) -> Format:
        background, ink = (NAVY, "#FFFFFF") if required else (PALE_BLUE, NAVY)
        return self.prose(
            bold=True, bg_color=background, font_color=ink, valign="vcenter", num_format=TEXT, **properties
        )
