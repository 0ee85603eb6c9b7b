"""Tabs of tables and bar charts."""

from collections.abc import Iterable

from openpyxl import Workbook

from mdvrp_xl.model.report import FigureSheet, Heading
from mdvrp_xl.output.charts import bar_chart, make_room
from mdvrp_xl.output.page import Page, PageColumn, new_book
from mdvrp_xl.presentation.style import COUNT, TEXT, TITLE


def render_sheets(sheets: Iterable[FigureSheet]) -> Workbook:
    book = new_book()
    for sheet in sheets:
        columns = max([7, *(len(table.headings) for table in sheet.tables)])
        page = Page(book, sheet.name, [24, *[12] * (columns - 1)], landscape=columns > 9)
        page.line(sheet.title, TITLE, padding=8)
        for line in sheet.lines:
            page.line(line)
        for table in sheet.tables:
            with page.together():
                page.heading(table.title)
                area = page.table([_column(heading) for heading in table.headings], table.rows)
                if table.charted and table.rows:
                    page.advance(6)
                    bar_chart(page, make_room(page), area, [column + 1 for column in table.charted], table.unit)
    return book


def _column(heading: Heading) -> PageColumn:
    number = COUNT.but(format=f"#,##0.{'0' * (heading.decimals or 0)}".rstrip("."))
    return PageColumn(heading.text, TEXT if heading.decimals is None else number)
