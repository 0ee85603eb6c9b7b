"""Draws results on the tabs of a scratch workbook, which `writer` then grafts into the user's."""

from collections.abc import Callable, Iterable

from openpyxl import Workbook

from mdvrp_xl.i18n import _, in_language
from mdvrp_xl.model.report import Report
from mdvrp_xl.output.checks import add_plan_checks
from mdvrp_xl.output.checks import render_diagnostics as render_diagnostics
from mdvrp_xl.output.my_report import add_my_report
from mdvrp_xl.output.page import Page, new_book
from mdvrp_xl.output.route_map import add_map
from mdvrp_xl.output.route_sheets import add_route_sheets
from mdvrp_xl.output.routes import add_routes
from mdvrp_xl.output.summary import add_summary
from mdvrp_xl.output.timeline import add_timeline
from mdvrp_xl.output.unserved import add_unserved
from mdvrp_xl.presentation.style import QUIET


def render_report(report: Report, on_part: Callable[[float], None] = lambda done: None) -> Workbook:
    """`on_part` hears how far the drawing has come, from 0 to 1."""
    book = new_book()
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
    return book


def render_route_sheet(report: Report, team: int) -> Workbook:
    """One team's page and the tab to report on, with no trace of other teams' customers."""
    book = new_book()
    with in_language(report.day.problem.teams[team].language):
        add_route_sheets(book, report, [report.schedules[team]])
        if report.schedules[team].visits:
            add_my_report(book, report, report.schedules[team])
    return book


def render_empty(titles: Iterable[str]) -> Workbook:
    """Clears result tabs. Deleting them would break users' formulas that point at them."""
    book = new_book()
    for title in titles:
        Page(book, title, [80]).line(_("This day is not planned yet."), QUIET)
    return book
