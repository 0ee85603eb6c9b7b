"""Marks the plan on the result tabs as one that no longer goes with the data. The next refill undoes all of it."""

from functools import partial

from mdvrp_xl.excel.all_or_nothing import tidy_up
from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.excel.saved_copy import is_protected
from mdvrp_xl.i18n import _
from mdvrp_xl.presentation.style import RED, WHITE
from mdvrp_xl.workbook.results import CHECKS, RESULT_NAMES, ROUTE_SHEETS, SUMMARY
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_GREY = (166, 166, 166)


def mark_outdated(live: NativeBook, before: WorkbookPart, notice: str) -> None:
    """Puts `notice` in place of Summary's verdict. A mark that Excel refuses does not keep the others off."""
    for title in RESULT_NAMES:
        tab = before.find(title)
        if title == CHECKS or tab is None or not before.is_ours(tab):
            continue
        if title == SUMMARY and not is_protected(before, tab):
            tidy_up(partial(live.write, title, "A1", [[notice]]))
            tidy_up(partial(live.paint, title, "A1", tuple(bytes.fromhex(RED)), tuple(bytes.fromhex(WHITE))))
        if title == ROUTE_SHEETS:
            tidy_up(partial(live.set_on_page, title, "center_header", _("OUT OF DATE: do not hand out")))
        tidy_up(partial(live.set_tab_colour, title, _GREY))
