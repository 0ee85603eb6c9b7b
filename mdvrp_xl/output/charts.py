"""Native charts over cells of the same tab."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, Literal

from openpyxl.chart import BarChart, LineChart
from openpyxl.chart.data_source import AxDataSource, NumData, NumDataSource, NumRef, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Font, Paragraph, ParagraphProperties
from openpyxl.utils import get_column_letter, quote_sheetname

from mdvrp_xl.output.page import EMU_PER_POINT, Page
from mdvrp_xl.presentation.style import FONT, GREY, PALETTE, RULE, WHITE
from mdvrp_xl.xlsx.writer.markup import storable

_POINTS_PER_CM = 72 / 2.54
_CM_PER_CHARACTER = 0.18
_BAR_CHART_HEIGHT = 5.2
_LABEL_PARTS = ("showVal", "showSerName", "showCatName", "showLegendKey", "showPercent", "showBubbleSize")


def numbers(page: Page, column: int, area: range) -> NumRef:
    """Refers to a column's cells, with a copy of the values, which previews and Protected View draw from."""
    points = [NumVal(idx=index, v=v) for index, v in enumerate(_values(page, column, area)) if v is not None]
    return NumRef(_address(page, column, area), numCache=NumData(ptCount=len(area), pt=points))


def label(text: str) -> SeriesLabel:
    return SeriesLabel(v=storable(text))


def stroke(colour: str, points: float = 0.75) -> LineProperties:
    return LineProperties(solidFill=colour, w=round(points * EMU_PER_POINT))


def lettering(colour: str = GREY, bold: bool = False, size: int = 9) -> RichText:
    letters = CharacterProperties(sz=100 * size, b=bold, solidFill=colour, latin=Font(typeface=FONT))
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=letters), endParaRPr=letters)])


def style_axis(axis: Any, title: str = "", grid: bool = True) -> None:
    axis.delete = False
    axis.txPr = lettering()
    axis.spPr = GraphicalProperties(ln=stroke(RULE))
    axis.number_format = "General"
    if grid:
        axis.majorGridlines.spPr = GraphicalProperties(ln=stroke("E6E9EF"))
    if title:
        axis.title = title
        axis.title.overlay = False
        paragraph = axis.title.tx.rich.p[0]
        paragraph.pPr = lettering().p[0].pPr
        paragraph.r[0].rPr = paragraph.pPr.defRPr


def make_room(page: Page, height: float = _BAR_CHART_HEIGHT) -> int:
    """Leaves that many centimetres free for a chart, and returns its first row."""
    return page.skip(height * _POINTS_PER_CM)


def place(page: Page, row: int, chart: Any, width: float, height: float) -> None:
    chart.width, chart.height = width, height
    chart.roundedCorners = False
    chart.graphical_properties = GraphicalProperties(solidFill=WHITE, ln=LineProperties(noFill=True))
    chart.visible_cells_only = False
    if chart.legend:
        chart.legend.txPr, chart.legend.overlay = lettering(), False
    page.sheet.add_chart(chart, f"A{row}")


def series_of(page: Page, area: range, labels: int, column: int) -> Series:
    """A column of a table, named by its header, over the texts in the column `labels`."""
    names = [StrVal(idx=index, v=str(value)) for index, value in enumerate(_values(page, labels, area))]
    texts = StrRef(_address(page, labels, area), strCache=StrData(ptCount=len(names), pt=names))
    header = label(str(page.sheet.cell(area.start - 1, column).value))
    return Series(tx=header, cat=AxDataSource(strRef=texts), val=NumDataSource(numbers(page, column, area)))


def bars(series: Sequence[Series], colours: Sequence[str], stacked: bool = False, unit: str = "") -> BarChart:
    chart = BarChart(barDir="col", grouping="stacked" if stacked else "clustered", gapWidth=60, varyColors=False)
    chart.overlap = 100 if stacked else None
    for one, colour in zip(series, cycle(colours)):
        one.spPr, one.invertIfNegative = GraphicalProperties(solidFill=colour), False
        chart.series.append(one)
    style_axis(chart.x_axis, grid=False)
    style_axis(chart.y_axis, unit)
    chart.x_axis.axPos, chart.y_axis.scaling.min = "b", 0
    if chart.legend:
        chart.legend.position = "t"
    return chart


def lay_flat(chart: Any) -> None:
    """Turns the bars horizontal, the first at the top. They carry their values, so there is no scale."""
    chart.barDir, chart.x_axis.axPos, chart.y_axis.axPos = "bar", "l", "t"
    chart.x_axis.scaling.orientation, chart.x_axis.tickLblSkip = "maxMin", 1
    chart.y_axis.delete, chart.y_axis.majorGridlines = True, None


def data_labels(shown: Literal["showVal", "showSerName"], position: Any, letters: RichText) -> DataLabelList:
    """Labels for the points of a series. Excel shows each part that is not switched off."""
    parts: dict[str, Any] = {part: part == shown for part in _LABEL_PARTS}
    return DataLabelList(dLblPos=position, txPr=letters, **parts)


def add_line(chart: Any, series: Series, colour: str) -> None:
    """Draws a series as a line over the bars, on their axes."""
    series.spPr, series.smooth = GraphicalProperties(ln=stroke(colour, 1.75)), False
    series.marker = Marker("circle", 5, GraphicalProperties(solidFill=colour, ln=stroke(colour)))
    line: Any = LineChart(varyColors=False, marker=True)
    line.series.append(series)
    line.x_axis, line.y_axis = chart.x_axis, chart.y_axis
    chart += line


def place_over(page: Page, rows: range, columns: range, chart: Any) -> None:
    """Lays a chart over these cells. It is tied to both corners, so it fits whatever the workbook's font."""
    place(page, rows.start, chart, chart.width, chart.height)
    corners = (
        AnchorMarker(col=columns.start - 1, row=rows.start - 1),
        AnchorMarker(columns.stop - 1, 0, rows.stop - 1),
    )
    chart.anchor = TwoCellAnchor("twoCell", *corners)


def bar_chart(page: Page, row: int, area: range, columns: Sequence[int], unit: str, stacked: bool = False) -> None:
    """Bars for some columns of a table, over the labels in its first column."""
    chart = bars([series_of(page, area, 1, column) for column in columns], PALETTE, stacked, unit)
    place(page, row, chart, sum(page.widths) * _CM_PER_CHARACTER, _BAR_CHART_HEIGHT)


def _values(page: Page, column: int, area: range) -> list[Any]:
    return [page.sheet.cell(row, column).value for row in area]


def _address(page: Page, column: int, area: range) -> str:
    letter = get_column_letter(column)
    return f"{quote_sheetname(page.sheet.title)}!${letter}${area.start}:${letter}${area.stop - 1}"
