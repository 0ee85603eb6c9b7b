"""The map of a team's own route, on its sheet."""

from mdvrp_xl.i18n import _
from mdvrp_xl.model.report import Report
from mdvrp_xl.output.page import ROW_HEIGHT, Page
from mdvrp_xl.output.street_map import team_map
from mdvrp_xl.presentation.style import TITLE
from mdvrp_xl.presentation.verdict import named

_PRINTED_WIDTH = 500  # points; the sheet is scaled down to about this
_FLATTEST, _TALLEST = 0.3, 0.8  # its height, as a share of its width


def room_for_map(page: Page, report: Report) -> float:
    """The points that the stops should leave free, if the map is to share their page."""
    return _FLATTEST * page.points_across() + 2 * ROW_HEIGHT if report.day.map_file else 0


def add_team_map(page: Page, report: Report, team: int, among: int) -> None:
    """In what is left of the page, or else on the next. `among` is the number of teams on the tab."""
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
