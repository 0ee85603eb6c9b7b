"""Checks: errors, broken rules and warnings, each with a link to its cell."""

import re
from collections.abc import Iterable, Sequence

from openpyxl import Workbook

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.plan import Violation
from mdvrp_xl.model.report import Report
from mdvrp_xl.output.page import Content, Link, Page, PageColumn, Styled, new_book
from mdvrp_xl.presentation.decisions import skipped_and_warnings
from mdvrp_xl.presentation.style import ALARM, CAUTION, FAULT, GOOD, Style
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.workbook.results import CHECKS, ROUTES

FIRST_FINDING = 4  # its row
_CELLS = re.compile(r"[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?")


def render_diagnostics(errors: Sequence[Diagnostic], warnings: Sequence[Diagnostic]) -> Workbook:
    book = new_book()
    headline = _("The data is ready to plan, with no warnings.")
    if n := len(errors):
        headline = ngettext(
            "{n} problem must be put right before the day can be planned.",
            "{n} problems must be put right before the day can be planned.",
            n,
        )
    elif n := len(warnings):
        headline = ngettext(
            "The data is ready to plan, with {n} warning.", "The data is ready to plan, with {n} warnings.", n
        )
    groups = (Styled(_("Error"), FAULT), errors), (Styled(_("Warning"), CAUTION), warnings)
    _add(book, headline, _colour(errors, warnings), groups)
    return book


def add_plan_checks(book: Workbook, report: Report) -> None:
    problem = report.day.problem
    broken = [
        Diagnostic(violation_text(problem, v, with_names=True), ROUTES, _cell_on_routes(report, v))
        for v in report.violations
    ]
    skipped, warnings = skipped_and_warnings(report)
    headline = _("The routes keep every rule, with no warnings.")
    if n := len(broken):
        headline = ngettext(
            "The routes break {n} rule. Edit Routes again, or plan the day anew.",
            "The routes break {n} rules. Edit Routes again, or plan the day anew.",
            n,
        )
    elif n := len(skipped) + len(warnings):
        headline = ngettext(
            "The routes keep every rule, with {n} warning.", "The routes keep every rule, with {n} warnings.", n
        )
    kinds = Styled(_("Rule broken"), FAULT), Styled(_("Row skipped"), FAULT), Styled(_("Warning"), CAUTION)
    _add(book, headline, _colour(broken, [*skipped, *warnings]), zip(kinds, (broken, skipped, warnings), strict=True))


def _colour(faults: Sequence[Diagnostic], warnings: Sequence[Diagnostic]) -> Style:
    return ALARM if faults else CAUTION.but(bold=True) if warnings else GOOD


def _add(book: Workbook, headline: str, style: Style, groups: Iterable[tuple[Styled, Sequence[Diagnostic]]]) -> None:
    page = Page(book, CHECKS, (16, 22, 75))
    page.line(headline, style.but(size=13), padding=14)
    if rows := [(kind, _where(found), found.message) for kind, group in groups for found in group]:
        page.advance(8)
        headers = _("Kind"), _("Where"), _("What is wrong and what to do")
        page.pin_header(page.table([PageColumn(header) for header in headers], rows).start - 1)


def _where(diagnostic: Diagnostic) -> Content:
    """Links to a finding's cell. One with no cell may be about a tab that is missing, so it gets no link."""
    tab, cell = diagnostic.tab, diagnostic.cell
    place = "!".join(filter(None, (tab, cell)))
    return Link(place, tab=tab, cell=cell) if tab and _CELLS.fullmatch(cell) else place


def _cell_on_routes(report: Report, v: Violation) -> str:
    visits = ((schedule.team, visit.customer) for schedule in report.schedules for visit in schedule.visits)
    rows = [row for row, (team, job) in enumerate(visits, 2) if v.team in (None, team) and v.customer in (None, job)]
    return f"A{rows[-1]}" if rows else ""
