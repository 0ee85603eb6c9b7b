"""To ask: all that nobody has said yet, with a cell for each answer."""

from collections.abc import Sequence

from openpyxl import Workbook

from mdvrp_xl.i18n import _
from mdvrp_xl.model.inquiry import REPLIES, Inquiry
from mdvrp_xl.output.page import Page, PageColumn, Styled, text_height
from mdvrp_xl.presentation.inquiries import REPLY_NAMES, group_title, grouped, what_is_known
from mdvrp_xl.presentation.style import BAND, BOLD, GOOD, ID, NAVY, PALE_AMBER, PALE_RED, QUIET, RED, TEXT
from mdvrp_xl.workbook.results import TO_ASK
from mdvrp_xl.workbook.to_ask_tab import ANSWER, JOB, group_mark, inquiry_mark

_TO_FILL = TEXT.but(fill=PALE_AMBER, tiled=True)
_GROUP = BOLD.but(size=11, colour=NAVY, fill=BAND)


def add_to_ask(book: Workbook, inquiries: Sequence[Inquiry]) -> None:
    columns = (
        PageColumn(_(ANSWER), _TO_FILL, 22),
        PageColumn(_(JOB), ID, 14),
        PageColumn(_("Priority"), BOLD.but(colour=RED), 10),
        PageColumn(_("Name"), TEXT, 24),
        PageColumn(_("Address"), TEXT, 28),
        PageColumn(_("Phone"), ID, 17),
        PageColumn(_("What is known"), TEXT, 44),
    )
    page, marks = Page(book, TO_ASK, [column.width for column in columns], landscape=True), len(columns) + 1
    if not inquiries:
        page.line(_("There is nothing to ask."), GOOD, padding=8)
        return
    hint = _(
        "Choose an answer beside a job, or beside a heading for all its other jobs. Then click Plan day, or Replan."
    )
    page.line(hint, QUIET, padding=8)
    page.header(columns)
    page.keep_in_view(2)
    for group in grouped(inquiries):
        top, title = page.row, group_title(group)
        page.put(top, 1, None, _TO_FILL.but(bold=True))
        page.span(2, len(columns), title, _GROUP)
        page.put(top, marks, group_mark(group[0]), QUIET.but(wrap=False))
        page.advance(8 + text_height(title, sum(page.widths[1:]), _GROUP))
        for it in group:
            page.put(page.row, marks, inquiry_mark(it), QUIET.but(wrap=False))
            about = it.id, _("Yes") if it.priority else None, it.name, it.address, it.phone, what_is_known(it)
            page.cells(columns, (Styled(None, _TO_FILL), *about), PALE_RED if it.priority else None)
        page.offer([_(REPLY_NAMES[reply]) for reply in REPLIES[group[0].kind]], f"A{top}:A{page.row - 1}")
        page.advance(6)
    page.sheet.column_dimensions["H"].hidden = True
    page.end_print_area()
