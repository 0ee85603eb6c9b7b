"""The look of result tabs. Fonts and colours are spelled out, so that the user's theme does not leak in."""

from typing import NamedTuple

FONT = "Calibri"
INK, GREY, WHITE, RULE = "1A1A1A", "595959", "FFFFFF", "BFC7D5"
NAVY, BLUE, PALE_BLUE, BAND = "1F3864", "0B57D0", "DDE6F3", "F3F6FB"
MID_BLUE = "A9C1E6"
RED, PALE_RED = "C00000", "FDE7E7"
AMBER, PALE_AMBER = "7F4F00", "FFF2CC"
GREEN, PALE_GREEN = "1E5C2E", "E2F0D9"
PURPLE, LILAC, PALE_LILAC = "5B2C83", "CDB4E6", "F0E8F8"

# For series in charts: neighbours differ clearly, and none is the red of an unserved customer.
PALETTE = (
    *("1F5FA8", "F28E2B", "2E9E4F", "8E5BB5", "17B0C4", "9C6B3F", "E377C2", "9AA520"),
    *("1F3864", "E8B800", "0B6E5F", "7FA9E0", "6B2D5C", "86C56B", "B85C00", "707070"),
)


class Style(NamedTuple):
    size: float = 10
    bold: bool = False
    italic: bool = False
    underline: bool = False
    colour: str = INK
    fill: str | None = None
    align: str = "left"
    vertical: str = "center"
    wrap: bool = True
    shrink: bool = False  # smaller letters where the text would not fit; not with `wrap`
    tiled: bool = False  # a white edge, which sets it off from its neighbours
    ruled: bool = False  # a line below
    format: str = "General"
    reading_order: int = 0  # Excel's: by the first letter, 1 left to right, 2 right to left

    def but(self, **changes: object) -> "Style":
        return self._replace(**changes)  # type: ignore[arg-type]


TEXT = Style()
BOLD = Style(bold=True)
TITLE = Style(size=16, bold=True, colour=NAVY)
HEADING = Style(size=12, bold=True, colour=NAVY, vertical="bottom")
QUIET = Style(colour=GREY)
HEADER = Style(bold=True, colour=WHITE, fill=NAVY)
ID = Style(format="@")  # An ID that is typed over it stays text as well.
COUNT = Style(align="right", format="#,##0")
DECIMAL = Style(align="right", format="#,##0.0")
PERCENT = Style(align="right", format="0%")
CLOCK = Style(align="center", format="hh:mm")
CENTRED = Style(align="center")
ALARM = Style(bold=True, colour=WHITE, fill=RED)
FAULT = Style(bold=True, colour=RED, fill=PALE_RED)
CAUTION = Style(colour=AMBER, fill=PALE_AMBER)
LINKED = Style(bold=True, colour=PURPLE, fill=PALE_LILAC)
GOOD = Style(bold=True, colour=GREEN, fill=PALE_GREEN)
