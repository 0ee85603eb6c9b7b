"""A tab that is filled from the top down, with lines of text, tables and pictures, and set up for A4."""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.drawing.fill import Blip
from openpyxl.drawing.geometry import PresetGeometry2D
from openpyxl.drawing.image import Image
from openpyxl.drawing.picture import PictureFrame
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from mdvrp_xl.i18n import _, has_right_to_left_letters, is_right_to_left
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.presentation.style import BLUE, CLOCK, FONT, HEADER, HEADING, NAVY, RULE, TEXT, WHITE, Style
from mdvrp_xl.xlsx import PICTURE_NAME
from mdvrp_xl.xlsx.writer.markup import storable

ROW_HEIGHT, _TALLEST_ROW = 15.0, 409
_UPRIGHT, _LANDSCAPE = (523, 720), (770, 490)  # points of A4 within the margins, with some height to spare
_POINTS_PER_CHARACTER, LEAST_POINTS_PER_CHARACTER = 5.5, 5.25
_TITLE_ROWS = 6
_MIRRORED = {"left": "right", "right": "left"}
EMU_PER_POINT = 12700
_FIRST_ID = 1000  # Charts on the same tab count from 1.


class Link(NamedTuple):
    """Leads to `url`, or else to a cell of this workbook."""

    text: str
    url: str = ""
    tab: str = ""
    cell: str = ""


Content = str | float | Link | None


class Styled(NamedTuple):
    """A table cell that stands out from its column."""

    content: Content
    style: Style


class PageColumn(NamedTuple):
    header: str
    style: Style = TEXT
    width: float = 11


def new_book() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "mdvrp-xl"
    return book


def time_of_day(seconds: int, clock: PlanClock) -> float:
    """Gives a time as Excel counts it, cut to the minute so that every program shows the same time."""
    return clock.time_of_day(seconds) // MINUTE * MINUTE / DAY


def text_height(text: str, width: float, style: Style = TEXT) -> float:
    """Points that wrapped text needs, erring on the tall side. Programs do not fit rows when they open a file."""
    per_line = max(1.0, width * (10 if style.bold else 10.6) / style.size)
    lines = sum(max(1, math.ceil(len(line) / per_line)) for line in text.split("\n"))
    return min(_TALLEST_ROW, lines * style.size * 1.3 + 2)


def _in_reading_order(style: Style, content: Content) -> Style:
    """Mirrors a style for Arabic. A cell with no Arabic in it, such as a phone number, keeps its order."""
    if not is_right_to_left():
        return style
    is_arabic = isinstance(content, str) and has_right_to_left_letters(content)
    if is_arabic and style.align == "center":
        return style  # LibreOffice stops centring wrapped text that is told to run right to left.
    return style.but(align=_MIRRORED.get(style.align, style.align), reading_order=2 if is_arabic else 1)


def _with_direction(text: str, style: Style) -> str:
    """Marks centred Arabic as running right to left.

    A centred cell has no direction of its own, so a figure that opens its Arabic would land at the far end.
    """
    needs_it = is_right_to_left() and style.align == "center" and text[:1].isdigit() and has_right_to_left_letters(text)
    return f"\u202b{text}\u202c" if needs_it else text


class Page:
    """A tab of a scratch workbook, which keeps count of its next free row and of the room on the printed page."""

    def __init__(self, book: Workbook, title: str, widths: Sequence[float], landscape: bool = False) -> None:
        self.sheet = sheet = book.create_sheet(title)
        self.widths = widths
        self.row = 1  # the next free one
        self._top = 1  # of the printed page
        across, down = _LANDSCAPE if landscape else _UPRIGHT
        self._printed_height = down * max(1, sum(widths) * _POINTS_PER_CHARACTER / across)
        self._pictures = 0
        self._styles: dict[Style, Any] = {}
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_view.rightToLeft = is_right_to_left() or None
        sheet.sheet_properties.tabColor = f"FF{NAVY}"
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.paperSize = int(sheet.PAPERSIZE_A4)
        sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
        margins = sheet.page_margins
        margins.left = margins.right = margins.top = 0.5
        margins.bottom, margins.footer = 0.7, 0.35
        self.footer("")

    def put(self, row: int, column: int, content: Content, style: Style = TEXT) -> None:
        cell = self.sheet.cell(row, column)
        assert isinstance(cell, Cell)
        if isinstance(content, Link):
            place = None if content.url else f"{quote_sheetname(content.tab)}!{content.cell}"
            cell.hyperlink = Hyperlink(ref=cell.coordinate, target=content.url or None, location=place)
            content, style = content.text, style.but(colour=BLUE, underline=True)
        if style.format == CLOCK.format and isinstance(content, float) and content >= 1:
            style = style.but(format=f'{CLOCK.format}"+1"')
        self._dress(cell, _in_reading_order(style, content))
        if isinstance(content, str):
            cell.value = storable(_with_direction(content, style)) or None
            if content:
                cell.data_type = "s"  # openpyxl would take =1+1 for a formula and #N/A for an error.
                cell.quotePrefix = content[0] in "=+-@'"  # So would Excel, once someone edits the cell.
        else:
            cell.value = content

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        # merge_cells() compares each range with all before it, which takes minutes on a large day.
        self.sheet.merged_cells.ranges.add(CellRange(None, left, top, right, bottom))

    def span(self, left: int, right: int, content: Content, style: Style, down: int = 0, rows: int = 1) -> None:
        """Makes one cell across these columns and so many `rows`, from `down` rows below the next free one."""
        top, covered = self.row + down, _in_reading_order(style, None)
        self.put(top, left, content, style)
        _first, *others = product(range(top, top + rows), range(left, right + 1))
        for row, column in others:  # Excel takes the edges from each cell under it.
            self._dress(self.sheet.cell(row, column), covered)
        if others:
            self.merge(top, left, top + rows - 1, right)

    def advance(self, height: float) -> None:
        self.sheet.row_dimensions[self.row].height = height
        self.row += 1

    def line(self, text: str, style: Style = TEXT, padding: float = 2) -> None:
        """Text across the whole page."""
        self.put(self.row, 1, text, style)
        self.merge(self.row, 1, self.row, len(self.widths))
        self.advance(min(_TALLEST_ROW, text_height(text, sum(self.widths), style) + padding))

    def heading(self, text: str) -> None:
        self.line(text, HEADING, padding=12)

    def header(self, columns: Sequence[PageColumn]) -> None:
        for number, column in enumerate(columns, 1):
            self.put(self.row, number, column.header, HEADER.but(align=column.style.align))
        self.advance(3 + max(text_height(c.header, w, HEADER) for c, w in zip(columns, self.widths, strict=False)))

    def cells(self, columns: Sequence[PageColumn], row: Sequence[Content | Styled], fill: str | None = None) -> None:
        """One row of a table."""
        height = ROW_HEIGHT
        for number, (column, entry) in enumerate(zip(columns, row, strict=True), 1):
            content, style = entry if isinstance(entry, Styled) else (entry, column.style)
            self.put(self.row, number, content, style._replace(ruled=True, fill=style.fill or fill))
            if style.wrap and isinstance(content, str | Link):
                text = content.text if isinstance(content, Link) else content
                height = max(height, text_height(text, self.widths[number - 1], style))
        self.advance(height)

    def table(self, columns: Sequence[PageColumn], rows: Iterable[Sequence[Content | Styled]]) -> range:
        """Adds a table, and returns where the rows went, without the header."""
        self.header(columns)
        first = self.row
        for row in rows:
            self.cells(columns, row)
        return range(first, self.row)

    def picture(
        self,
        png: bytes,
        row: int,
        column: int,
        width: float,
        height: float | None = None,
        *,
        alt: str,
        offset: tuple[float, float] = (0, 0),
    ) -> float:
        """Lies over the cells, `offset` across and down from this one's corner. The caller makes room for it.

        Sizes are points. Returns the height, which keeps the picture's shape unless it is given.
        """
        if height is None:
            across, down = struct.unpack_from(">II", png, 16)  # in the PNG's header
            height = width * down / across
        self._pictures += 1
        self.sheet.add_image(_Picture(png, self._pictures, alt, (row, column), offset, (width, height)))
        return height

    def points_across(self, first: int = 1, last: int | None = None) -> float:
        """The width of these columns, or of all, at its least: programs and fonts differ."""
        return sum(self.widths[first - 1 : last]) * LEAST_POINTS_PER_CHARACTER

    def skip(self, points: float) -> int:
        """Leaves empty rows for a picture or a chart, and returns the first."""
        top = self.row
        for _row in range(math.ceil(points / ROW_HEIGHT)):
            self.advance(ROW_HEIGHT)
        return top

    def offer(self, choices: Sequence[str], cells: str) -> None:
        """Gives these cells a drop-down list."""
        rule = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True, sqref=cells)
        self.sheet.add_data_validation(rule)

    def keep_in_view(self, row: int) -> None:
        """Keeps a row in view, on screen and on each printed page."""
        self.sheet.freeze_panes = f"A{row + 1}"
        self.sheet.print_title_rows = f"{row}:{row}"

    def pin_header(self, row: int) -> None:
        """Keeps the header in view, and lets the rows below it be filtered."""
        self.keep_in_view(row)
        self.sheet.auto_filter.ref = f"A{row}:{get_column_letter(len(self.widths))}{max(row, self.row - 1)}"

    @property
    def room(self) -> float:
        """Points of rows that still fit on the printed page, which is scaled down to the width of A4."""
        return self._printed_height - self.height_from(self._top)

    def height_from(self, top: int) -> float:
        return sum(self.sheet.row_dimensions[row].height or 0 for row in range(top, self.row))

    def new_page(self, row: int | None = None) -> None:
        """Starts a printed page before `row`, or before the next free one."""
        if (top := row or self.row) > self._top:
            self._top = top
            self.sheet.row_breaks.append(Break(id=top - 1))

    @contextmanager
    def together(self) -> Iterator[None]:
        """What is added within goes to a new page rather than being cut in two, unless only a title is above it."""
        top = self.row
        yield
        if self.room < 0 and top - self._top > _TITLE_ROWS:
            self.new_page(top)

    def fit_on_one_page(self) -> None:
        self.sheet.page_setup.fitToHeight = 1

    def footer(self, text: str) -> None:
        footer: Any = self.sheet.oddFooter
        # A footer has no direction of its own, so a word beside the number would stand on its wrong side.
        number = "&P" if is_right_to_left() else _("Page {number}", number="&P")
        footer.left.text, footer.center.text, footer.right.text = "&A", text or None, number
        footer.left.size = footer.center.size = footer.right.size = 9

    def end_print_area(self) -> None:
        """Leaves out whatever lies to the right of the page."""
        self.sheet.print_area = f"A1:{get_column_letter(len(self.widths))}{self.row - 1}"

    def _dress(self, cell: Any, style: Style) -> None:
        # openpyxl hashes every font and fill that it is given, so each style is built once and then copied.
        if (built := self._styles.get(style)) is not None:
            cell._style = StyleArray(built)
            return
        underline = "single" if style.underline else None
        font = {"b": style.bold, "i": style.italic, "u": underline, "color": f"FF{style.colour}"}
        cell.font = Font(name=FONT, sz=style.size, **font)  # type: ignore[arg-type]
        cell.fill = PatternFill("solid", fgColor=f"FF{style.fill}") if style.fill else PatternFill()
        cell.border = Border(bottom=Side("thin", color=f"FF{RULE}")) if style.ruled else Border()
        if style.tiled:
            thin, thick = (Side(kind, color=f"FF{WHITE}") for kind in ("thin", "medium"))
            cell.border = Border(left=thin, right=thin, top=thick, bottom=thick)
        cell.alignment = Alignment(
            horizontal=style.align,
            vertical=style.vertical,
            wrap_text=style.wrap,
            shrink_to_fit=style.shrink or None,
            readingOrder=style.reading_order,
        )
        cell.number_format = style.format
        self._styles[style] = StyleArray(cell._style)


class _Picture(Image):
    """A PNG on a tab. openpyxl's own pictures have no name or alternative text, and can be saved only once."""

    format = "png"

    def __init__(
        self,
        png: bytes,
        number: int,
        alt: str,
        cell: tuple[int, int],
        offset: tuple[float, float],
        size: tuple[float, float],
    ) -> None:
        """`cell` is a row and a column. `offset` and `size` are points across and down."""
        self._png = png
        frame = PictureFrame()
        about = frame.nvPicPr.cNvPr
        about.id, about.name, about.descr = _FIRST_ID + number, f"{PICTURE_NAME}{number}", storable(alt)
        frame.blipFill.blip = Blip()
        frame.spPr.prstGeom, frame.spPr.ln = PresetGeometry2D(prst="rect"), None
        across, down, width, height = (round(points * EMU_PER_POINT) for points in (*offset, *size))
        corner = AnchorMarker(col=cell[1] - 1, colOff=across, row=cell[0] - 1, rowOff=down)
        self.anchor = OneCellAnchor(_from=corner, ext=XDRPositiveSize2D(width, height), pic=frame)

    def _data(self) -> bytes:
        return self._png
