"""Unserved: who is left out, why, and what would help."""

from openpyxl import Workbook

from mdvrp_xl.i18n import _
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.output.page import Content, Page, PageColumn, Styled
from mdvrp_xl.presentation.deadlines import deadline_text
from mdvrp_xl.presentation.stops import appointment, in_lines
from mdvrp_xl.presentation.style import AMBER, CAUTION, CENTRED, GOOD, ID, PALE_RED, RED, TEXT
from mdvrp_xl.presentation.unserved import reason_text, remedy_text
from mdvrp_xl.workbook.results import UNSERVED

_TO_PHONE = TEXT.but(bold=True, colour=AMBER)


def add_unserved(book: Workbook, report: Report) -> None:
    columns = (
        PageColumn(_("Customer"), ID, 13),
        PageColumn(_("Name"), TEXT, 22),
        PageColumn(_("Phone"), TEXT, 17),
        PageColumn(_("Priority"), CENTRED.but(bold=True, colour=RED), 11),
        PageColumn(_("Due"), CENTRED.but(colour=AMBER), 12),
        PageColumn(_("Reason"), TEXT.but(bold=True), 15),
        PageColumn(_("Impossible today"), CENTRED, 15),
        PageColumn(_("Why"), TEXT, 40),
        PageColumn(_("What would help"), TEXT, 40),
        PageColumn(_("Appointment"), TEXT, 21),
        PageColumn(_("Important"), CENTRED, 12),
        *[PageColumn(_("Pencilled for"), CENTRED, 12)] * bool(report.week and report.unserved),
    )
    page = Page(book, UNSERVED, [column.width for column in columns], landscape=True)
    page.header(columns)
    for unserved in report.unserved:
        page.cells(columns, _row(report, unserved), PALE_RED if unserved.priority else None)
    page.pin_header(1)
    if not report.unserved:
        # Not in the first column, so that a count of that column is a count of customers.
        page.put(page.row, 2, _("Nobody is left out."), GOOD.but(fill=None, wrap=False))
    else:
        page.footer(_("Impossible today: no plan could serve the customer unless the data changes."))


def _row(report: Report, unserved: Unserved) -> list[Content | Styled]:
    day = report.day
    job = unserved.job(day)
    due = deadline_text(job)
    if job.overdue:
        due = in_lines(_("Overdue"), due)
    elif job.due_today:
        due = in_lines(_("Today"), "" if job.due_by == (day.plan_date, None) else due)
    phone: Content | Styled = job.phone
    booking: Styled | None = None
    if job.booked:
        phone = Styled(job.phone, _TO_PHONE)
        booking = Styled(
            _("Phone the customer") + "\n" + (appointment(job, day.clock) or _("Today, any time")), _TO_PHONE
        )
    no_room = {
        "protection": _("For safety"),
        "kept_free": _("Time kept free"),
        "taken_off": _("Not on a route"),
        "has_room": _("Not on a route"),
    }
    reasons = {
        "too_far": _("Too far"),
        "no_road": _("No road"),
        "no_skill": _("Skill lacking"),
        "window": _("Appointment time"),
        "locked": _("Locked"),
        "load": _("Too heavy"),
        "after": _("Waits for a job"),
        "crew": _("Too few teams"),
        "bad_row": _("Row skipped"),
        "no_room": no_room.get(unserved.special_case or "", _("No room")),
    }
    priority, proven = _("Yes") if unserved.priority else None, _("Yes") if unserved.proven else _("No")
    texts = reason_text(day.problem, unserved), remedy_text(day.problem, unserved)
    important = _("Yes") if job.important else None
    who, day_for_it = (unserved.id, job.name, phone, priority, due), [_day_for(unserved)] * bool(report.week)
    return [*who, reasons[unserved.reason], proven, *texts, booking, important, *day_for_it]


def _day_for(unserved: Unserved) -> Content | Styled:
    if (wait := unserved.wait) is None:
        return None
    text = str(wait.until) if wait.team else _("No day yet")
    return Styled(text, CAUTION.but(align="center")) if wait.is_late else text
