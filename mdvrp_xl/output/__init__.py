"""Draws results on the tabs of a scratch workbook, which `xlsx.writer` then grafts into the user's."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from openpyxl import Workbook

from mdvrp_xl.i18n import _, in_language
from mdvrp_xl.model.report import FigureSheet, Heading, Report
from mdvrp_xl.output.charts import bar_chart, make_room
from mdvrp_xl.output.checks import add_plan_checks
from mdvrp_xl.output.checks import render_diagnostics as render_diagnostics
from mdvrp_xl.output.my_report import add_my_report
from mdvrp_xl.output.page import Page, PageColumn, new_book
from mdvrp_xl.output.route_map import add_map
from mdvrp_xl.output.route_sheets import add_route_sheets
from mdvrp_xl.output.routes import add_routes
from mdvrp_xl.output.summary import add_summary
from mdvrp_xl.output.timeline import add_timeline
from mdvrp_xl.output.unserved import add_unserved
from mdvrp_xl.output.week import add_week
from mdvrp_xl.presentation.style import COUNT, QUIET, TEXT, TITLE
from mdvrp_xl.workbook.results import WEEK_NAMES
from mdvrp_xl.xlsx.writer.graft import set_shown


def render_report(report: Report, on_part: Callable[[float], None] = lambda done: None) -> Workbook:
    """Draws all the result tabs. `on_part` hears how far the drawing has come, from 0 to 1."""
    book, report = new_book(), _without_old_positions(report)
    add_summary(book, report)
    on_part(0.05)
    add_routes(book, report)
    add_route_sheets(book, report, report.schedules, lambda done: on_part(0.2 + 0.55 * done))
    add_unserved(book, report)
    on_part(0.8)
    add_map(book, report)
    on_part(0.9)
    add_timeline(book, report)
    add_plan_checks(book, report)
    if report.day.week_tab or (report.week and report.week.has_news):
        add_week(book, report)
    return book


def render_route_sheet(report: Report, team: int) -> Workbook:
    """One team's page and the tab to report on, with no trace of other teams' customers."""
    book, report = new_book(), _without_old_positions(report)
    with in_language(report.day.problem.teams[team].language):
        add_route_sheets(book, report, [report.schedules[team]])
        if report.schedules[team].visits:
            add_my_report(book, report, report.schedules[team])
    return book


def _without_old_positions(report: Report) -> Report:
    """Keeps a job that has moved off every map, where its marker would lead to the old address."""
    problem = report.day.problem
    if not any(job.has_moved for job in problem.customers):
        return report
    jobs = tuple(replace(job, position=None) if job.has_moved else job for job in problem.customers)
    return replace(report, day=replace(report.day, problem=replace(problem, customers=jobs)))


def render_empty(titles: Iterable[str]) -> Workbook:
    """Clears result tabs. Deleting them would break users' formulas that point at them."""
    book = new_book()
    for title in titles:
        Page(book, title, [80]).line(_("This day is not planned yet."), QUIET)
        if title in WEEK_NAMES:
            set_shown(book[title], False)
    return book


def render_sheets(sheets: Iterable[FigureSheet]) -> Workbook:
    """Draws tabs of tables and bar charts."""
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
