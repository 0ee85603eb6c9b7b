"""My report: a row for each stop, narrow enough to fill in on a phone."""

from openpyxl import Workbook

from mdvrp_xl.i18n import _, intact
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import stops
from mdvrp_xl.output.page import Page, PageColumn, text_height
from mdvrp_xl.presentation import style
from mdvrp_xl.presentation.links import team_ids
from mdvrp_xl.presentation.verdict import long_date, named
from mdvrp_xl.workbook.report_form import MY_REPORT, form_headers, stop_key
from mdvrp_xl.workbook.report_words import one_line, outcome_names

_WIDTHS = (15, 12, 7, 7, 15)
_FINGER = 40  # points
_TEXT = style.TEXT.but(size=11, ruled=True)
_ENTRY = _TEXT.but(format="@")  # What is typed stays as typed: 930 is not 930 days, nor is a remark a formula.


def add_my_report(book: Workbook, report: Report, schedule: Schedule) -> None:
    page, day, team = Page(book, MY_REPORT, _WIDTHS), report.day.plan_date, report.team_of(schedule)
    page.line(named(team), style.TITLE)
    page.line(long_date(day), style.QUIET)
    how = _("Choose each stop's outcome. Add the times, such as 9:30, and a remark. Save this file and mail it back.")
    own = stops(report, schedule)
    if any(stop.links.partners for stop in own):
        how += " " + _("Report a job with another team too, as you saw it.")
    page.line(how, padding=8)
    page.header([PageColumn(header) for header in form_headers()])
    first = page.row
    for stop in own:
        job = f"{intact(f'{stop.number}. {stop.customer.id}')}\n{one_line(stop.customer.name, 40)}".strip()
        if stop.links.partners:
            job += "\n" + _("With {teams}", teams=team_ids(stop.links.partners))
        page.put(page.row, 1, job, _TEXT)
        for column in range(2, len(_WIDTHS) + 1):
            page.put(page.row, column, None, _ENTRY.but(fill=style.BAND if column % 2 else style.PALE_AMBER))
        page.put(page.row, len(_WIDTHS) + 1, stop_key(day, team.id, stop.number, stop.customer.id), style.ID)
        page.advance(max(_FINGER, text_height(job, _WIDTHS[0], _TEXT)))
    page.offer(list(outcome_names().values()), f"B{first}:B{page.row - 1}")
    page.sheet.column_dimensions["F"].hidden = True
    page.end_print_area()
