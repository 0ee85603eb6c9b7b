"""Map: the routes over the streets of the map file, or else as a chart. Also each team's map, on its sheet."""

from openpyxl import Workbook

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.report import Report
from mdvrp_xl.output.page import LEAST_POINTS_PER_CHARACTER, ROW_HEIGHT, Page
from mdvrp_xl.output.route_chart import add_route_chart
from mdvrp_xl.output.street_map import NoMapError, PlanMap, plan_map, team_map
from mdvrp_xl.presentation.style import CAUTION, QUIET, TITLE
from mdvrp_xl.presentation.verdict import long_date, named
from mdvrp_xl.workbook.results import MAP

_LANDSCAPE, _UPRIGHT = (765, 450), (520, 705)  # points of A4 that are left under the title
_CHART_COLUMN = 140
_PRINTED_WIDTH = 500  # points; the sheet is scaled down to about this
_FLATTEST, _TALLEST = 0.3, 0.8  # its height, as a share of its width


def add_map(book: Workbook, report: Report) -> None:
    customers, fault = report.day.problem.customers, ""
    lacking = sum(customer.position is None for customer in customers)
    try:
        streets = plan_map(report, (_LANDSCAPE, _UPRIGHT)) if lacking < len(customers) else None
    except NoMapError as error:
        streets, fault = None, str(error)
    width = streets.width / LEAST_POINTS_PER_CHARACTER if streets else _CHART_COLUMN
    page = Page(book, MAP, [width], landscape=not streets or streets.width > streets.height)
    page.fit_on_one_page()
    page.line(_("Routes of {date}", date=long_date(report.day.plan_date)), TITLE)
    if lacking == len(customers):
        page.line(_("There is nothing to draw: no customer has a Latitude and a Longitude."), QUIET)
        return
    if not streets:
        page.line(_("North is up. The lines join the stops directly and do not follow the roads."), QUIET)
    if fault:
        page.line(fault, CAUTION)
    if lacking:
        count = ngettext("{n} customer", "{n} customers", lacking)
        page.line(_("Not drawn for lack of coordinates: {customers}.", customers=count), CAUTION)
    if streets:
        _add_streets(page, streets)
    else:
        add_route_chart(page, report)
    page.end_print_area()


def _add_streets(page: Page, streets: PlanMap) -> None:
    if streets.too_far:
        page.line(_("Too far from the routes to be drawn: {ids}.", ids=listed(streets.too_far)), CAUTION)
    if streets.crowded_out:
        page.line(_("A dot is a stop with no room for its number. Each team's sheet has a map of its own."), QUIET)
    notes = page.height_from(2)
    width = streets.width * (1 - notes / streets.height)  # They must not push it over the end of the page.
    page.skip(page.picture(streets.png, page.row, 1, width, alt=_("The routes on a street map")))
    for letter, png in streets.close_ups.items():
        page.new_page()
        page.line(title := _("Close-up {letter}", letter=letter), TITLE)
        page.skip(page.picture(png, page.row, 1, streets.width, streets.height, alt=title))
    page.sheet.page_setup.fitToHeight = 0 if streets.close_ups else 1


def room_for_map(page: Page, report: Report) -> float:
    """The points that the stops should leave free, if the map is to share their page."""
    return _FLATTEST * page.points_across() + 2 * ROW_HEIGHT if report.day.map_file else 0


def add_team_map(page: Page, report: Report, team: int, among: int) -> None:
    """Adds the map of a team's route, in what is left of the page or else on the next.

    `among` is the number of teams on the tab.
    """
    width, name = page.points_across(), named(report.day.problem.teams[team])
    fits = page.room >= room_for_map(page, report) - 1
    shape = min(_TALLEST, (page.room - 2 * ROW_HEIGHT) / width) if fits else _TALLEST
    if not (png := team_map(report, team, _PRINTED_WIDTH, _PRINTED_WIDTH * shape, among)):
        return
    title = _("The route of {team}", team=name)
    if fits:
        page.skip(ROW_HEIGHT)
    else:
        page.new_page()
        page.line(title, TITLE)
    page.skip(page.picture(png, page.row, 1, width, alt=title))
