"""To phone: the customers who need news or have an appointment to confirm, with a cell to tick off each."""

from collections.abc import Sequence

from openpyxl import Workbook

from mdvrp_xl.i18n import _
from mdvrp_xl.model.calls import Call
from mdvrp_xl.output.page import Page, PageColumn, Styled
from mdvrp_xl.presentation.calls import new_text, old_text, title_of
from mdvrp_xl.presentation.style import BOLD, GOOD, ID, PALE_AMBER, QUIET, TEXT
from mdvrp_xl.workbook.results import TO_PHONE
from mdvrp_xl.workbook.to_phone_tab import PHONED, row_mark
from mdvrp_xl.xlsx.writer.graft import set_shown

_WIDTHS = (12, 26, 18, 13, 19, 19)
_TO_FILL = ID.but(fill=PALE_AMBER, tiled=True)
_MOST_ON_ONE_PAGE = 70  # More would be too small to read.


def add_to_phone(book: Workbook, calls: Sequence[Call]) -> None:
    page = Page(book, TO_PHONE, _WIDTHS)
    set_shown(page.sheet, bool(calls))
    if not calls:
        page.line(_("There is nobody to phone."), GOOD, padding=8)
        return
    page.line(_("Choose Yes once you have told a customer, or type a remark. Both stay when you plan again."), QUIET)
    for kind in ("news", "earlier", "confirm"):
        if group := [call for call in calls if call.kind == kind]:
            _add_list(page, group)
    page.sheet.column_dimensions["G"].hidden = True
    page.end_print_area()
    if len(calls) <= _MOST_ON_ONE_PAGE:
        page.fit_on_one_page()


def _add_list(page: Page, calls: Sequence[Call]) -> None:
    old, new = PageColumn(_("Old window"), TEXT), PageColumn(_("New window"), BOLD)
    if calls[0].kind == "confirm":
        is_planned = any(call.new for call in calls)
        old, new = PageColumn(_("Appointment"), BOLD), PageColumn(_("Planned arrival") * is_planned, TEXT)
    who = PageColumn(_("Name"), TEXT), PageColumn(_("Phone"), ID), PageColumn(_("Customer"), ID)
    columns = PageColumn(_(PHONED), TEXT), *who, old, new
    page.heading(title_of(calls[0]))
    page.header(columns)
    top = page.row
    for call in calls:
        page.put(page.row, len(_WIDTHS) + 1, row_mark(call.mark, call.id), QUIET.but(wrap=False))
        answer = Styled(_("Yes") if call.is_phoned else call.answer or None, _TO_FILL)
        page.cells(columns, (answer, call.name, call.phone, call.id, old_text(call), new_text(call)))
    page.offer([_("Yes"), _("No")], f"A{top}:A{page.row - 1}")
