"""To ask: all that nobody has said yet, with a cell for each answer."""

from collections.abc import Sequence

from openpyxl import Workbook

from mdvrp_xl.i18n import _
from mdvrp_xl.model.inquiry import REPLIES, Inquiry
from mdvrp_xl.output.page import Page, PageColumn, Styled, text_height
from mdvrp_xl.presentation.inquiries import REPLY_NAMES, group_title, grouped, what_is_known
from mdvrp_xl.presentation.style import BOLD, GOOD, ID, NAVY, PALE_AMBER, PALE_BLUE, PALE_RED, QUIET, RED, TEXT
from mdvrp_xl.workbook.results import TO_ASK
from mdvrp_xl.workbook.to_ask_tab import ANSWER, JOB, group_mark, inquiry_mark

_GOLD = "FFD966"
_TO_FILL = TEXT.but(fill=PALE_AMBER, tiled=True)
_GROUP = BOLD.but(size=11, colour=NAVY, fill=PALE_BLUE)
_CHOICES = QUIET.but(italic=True, fill=PALE_BLUE)


def add_to_ask(book: Workbook, inquiries: Sequence[Inquiry]) -> None:
    columns = (
        PageColumn(_(ANSWER), _TO_FILL, 18),
        PageColumn(_(JOB), ID, 14),
        PageColumn(_("Priority"), BOLD.but(colour=RED), 10),
        PageColumn(_("Name"), TEXT, 24),
        PageColumn(_("Address"), TEXT, 28),
        PageColumn(_("Phone"), ID, 17),
        PageColumn(_("What is known"), TEXT, 52),
    )
    page, marks = Page(book, TO_ASK, [column.width for column in columns], landscape=True), len(columns) + 1
    if not inquiries:
        page.line(_("There is nothing to ask."), GOOD, padding=8)
        return
    hint = _(
        "A job in doubt is not planned until you answer. Choose an answer beside it, or in the darker cell for "
        "the rest of its group. Then click Plan day, or Replan."
    )
    page.line(hint, TEXT, padding=8)
    page.sheet.sheet_properties.tabColor = f"FF{_GOLD}"
    page.header(columns)
    page.keep_in_view(2)
    for group in grouped(inquiries):
        top, choices = page.row, [_(REPLY_NAMES[reply]) for reply in REPLIES[group[0].kind]]
        _add_heading(page, group_title(group), choices)
        page.put(top, marks, group_mark(group[0]), QUIET.but(wrap=False))
        for it in group:
            page.put(page.row, marks, inquiry_mark(it), QUIET.but(wrap=False))
            about = it.id, _("Yes") if it.priority else None, it.name, it.address, it.phone, what_is_known(it)
            page.cells(columns, (Styled(None, _TO_FILL), *about), PALE_RED if it.priority else None)
        page.offer(choices, f"A{top}:A{page.row - 1}")
        page.advance(6)
    page.sheet.column_dimensions["H"].hidden = True
    page.end_print_area()


def _add_heading(page: Page, title: str, choices: Sequence[str]) -> None:
    """Also spells out the answers, since a drop-down shows neither on paper nor before its cell is clicked."""
    last, offered = len(page.widths), _("Answers: {choices}", choices=" / ".join(choices))
    page.put(page.row, 1, None, _TO_FILL.but(bold=True, fill=_GOLD))
    page.span(2, last - 1, title, _GROUP)
    page.put(page.row, last, offered, _CHOICES)
    heights = text_height(title, sum(page.widths[1:-1]), _GROUP), text_height(offered, page.widths[-1], _CHOICES)
    page.advance(6 + max(heights))
