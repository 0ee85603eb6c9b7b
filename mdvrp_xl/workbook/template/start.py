"""The Start tab, and the hidden tab that configures xlwings."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname

from mdvrp_xl.i18n import _, intact
from mdvrp_xl.workbook.schema import ABSENCES, INPUT_TABS
from mdvrp_xl.workbook.template.buttons import BUTTONS
from mdvrp_xl.workbook.template.formats import GREY, NAVY, PALE_BLUE, PALE_YELLOW, RULE, Formats, add_sheet
from mdvrp_xl.workbook.template.migrations import is_old_heading, is_old_start
from mdvrp_xl.xlsx.grid import Grid

START = "Start"
START_CODE_NAME = "PlannerStart"  # the tab's module in the VBA project
XLWINGS_TAB = "xlwings.conf"
SHOWN_TABS = tuple(tab for tab in INPUT_TABS if tab != ABSENCES)

# Excel gives a web address as the folder of a workbook on OneDrive, and xlwings fails if it must import from there.
_XLWINGS_SETTINGS = {"ADD_WORKBOOK_TO_PYTHONPATH": "false", "USE UDF SERVER": "false"}  # English

_COLUMNS, _COLUMN_PIXELS, _GAP_PIXELS = 12, 96, 24  # with the rows' heights, this fits a laptop of 1366 by 768
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 20, "font_color": NAVY},
    "notice": {"bg_color": PALE_YELLOW},
    "heading": {"bold": True, "font_size": 13, "font_color": NAVY, "valign": "bottom"},
    "subheading": {"bold": True, "font_color": GREY, "valign": "bottom", "top": 1, "top_color": RULE},
    "label": {"bold": True, "indent": 1},
    "morning": {"bold": True, "font_size": 13, "bg_color": PALE_BLUE, "indent": 1},
    "morning help": {"bg_color": PALE_BLUE, "text_wrap": True, "valign": "top", "indent": 1},
    "help": {"font_size": 10, "font_color": GREY, "text_wrap": True, "valign": "top", "indent": 1},
    "text": {"font_size": 10, "font_color": GREY},
    "link": {"underline": 1, "font_color": "#0563C1"},
}


class _Label(NamedTuple):
    text: str
    style: str
    span: int = _COLUMNS
    macro: str = ""  # of a button over the cell. The text shows in print, where a button does not.
    tip: str = ""  # of a link to the tab that the text names


class _Line(NamedTuple):
    height: int  # in points
    cells: Sequence[_Label]


class _StartButton(NamedTuple):
    label: str
    help: str
    macro: str = ""


def _steps(used: str, buttons: bool) -> list[_StartButton]:
    chosen = [button for button in BUTTONS if button.used == used]
    if buttons:
        return [_StartButton(_(button.label), _(button.help), button.macro) for button in chosen]
    return [_StartButton(_(button.label), intact(f"mdvrp-xl {button.command}")) for button in chosen]


def _side_by_side(steps: Sequence[_StartButton], is_morning: bool) -> Iterator[_Line]:
    span = _COLUMNS // len(steps)
    label, help_ = ("morning", "morning help") if is_morning else ("label", "help")
    yield _Line(42 if is_morning else 23, [_Label(step.label, label, span, step.macro) for step in steps])
    yield _Line(34 if is_morning else 29, [_Label(step.help, help_, span) for step in steps])


def _lines(notice: str, buttons: bool, links: Collection[str]) -> Iterator[_Line]:
    def labelled(label: str, text: str) -> _Line:
        return _Line(16, [_Label(label, "label", 2), _Label(text, "text", _COLUMNS - 2)])

    yield _Line(4, [])
    yield _Line(28, [_Label(_("Day planner"), "title")])
    yield _Line(17 if notice else 2, [_Label(notice, "notice" if notice else "text")])
    heading = _("Each morning") if buttons else _("Each morning: save and close this file, then run these commands")
    yield _Line(22, [_Label(heading, "heading")])
    yield from _side_by_side(_steps("morning", buttons), is_morning=True)
    yield _Line(22, [_Label(_("During the day"), "subheading")])
    yield from _side_by_side(_steps("later", buttons), is_morning=False)
    yield _Line(19, [_Label(_("Now and then"), "subheading")])
    yield from _side_by_side(_steps("rarely", buttons), is_morning=False)
    yield _Line(4, [_Label("", "subheading")])
    tabs = [_Label(tab.name, "link", 1, tip=_(tab.help)) for tab in SHOWN_TABS if tab.name in links]
    yield _Line(16, [_Label(_("What you fill in"), "label", 2), *tabs])
    yield labelled(
        _("What you get"),
        _(
            "Read Summary first, and answer on To ask. Routes has every stop, Route sheets is for printing, "
            "and Unserved says who is left out."
        ),
    )
    yield labelled(
        _("Good to know"),
        _(
            "Dark headers are required: click any header for help. Add any columns and tabs that you like. "
            "Each plan rewrites the result tabs."
        ),
    )
    yield labelled(
        _("Leave, holidays"),
        _("Type Team, From and To on the Absences tab. To show it, right-click a tab and choose Unhide; or add it."),
    )
    if buttons:
        remedy = _(
            "Click Enable Content above the sheet. A new computer needs: {command}", command="mdvrp-xl setup-excel"
        )
        yield labelled(_("Nothing happens?"), remedy)
    else:
        command = "mdvrp-xl init NEW.xlsm --from FILE"  # English
        yield labelled(_("Get buttons"), _("For a copy with buttons, run: {command}", command=command))


def _placed(line: _Line) -> Iterator[tuple[int, _Label]]:
    """Gives a line's cells with their columns, counted from 0. The first is a margin."""
    column = 1
    for cell in line.cells:
        yield column, cell
        column += cell.span


def is_untouched(start: Grid) -> bool:
    """Whether nothing was typed beside or below the lines of a Start tab of ours."""
    filled = {(row, column) for row in start.row_numbers for column in start.row(row)}
    lines = _lines("", True, [tab.name for tab in INPUT_TABS])
    # All the columns of a label count, since an earlier release had fewer buttons side by side.
    placed = ((row, *it) for row, line in enumerate(lines, 1) for it in _placed(line))
    ours = {(row, column + 1 + offset) for row, column, cell in placed for offset in range(cell.span)}
    return filled <= ours or is_old_start(start)


def notice_of(start: Grid) -> str:
    text = start.value(3, 2)
    return text if isinstance(text, str) and not is_old_heading(text) else ""


def write_start(book: Workbook, formats: Formats, notice: str, buttons: bool, links: Collection[str]) -> None:
    """Writes the Start tab. `links` are the input tabs that the workbook has under our names."""
    sheet = add_sheet(book, START)
    sheet.set_vba_name(START_CODE_NAME)
    sheet.hide_gridlines(2)
    sheet.hide_row_col_headers()
    sheet.set_tab_color(NAVY)
    sheet.fit_to_pages(1, 1)
    sheet.set_column_pixels(0, 0, 16)
    sheet.set_column_pixels(1, _COLUMNS, _COLUMN_PIXELS)
    for row, line in enumerate(_lines(notice, buttons, links)):
        sheet.set_row(row, line.height)
        for column, cell in _placed(line):
            style = formats.prose(**{"valign": "vcenter", **_STYLES[cell.style]})
            if cell.tip:
                sheet.write_url(row, column, f"internal:{quote_sheetname(cell.text)}!A1", style, cell.text, cell.tip)
            else:
                sheet.merge_range(row, column, row, column + cell.span - 1, cell.text, style)
            if cell.macro:
                sheet.insert_button(row, column, _button(cell, line.height * 4 // 3))


def _button(cell: _Label, row_pixels: int) -> dict[str, Any]:
    columns, margin = (cell.span, 6) if cell.style == "morning" else (2.5, 1)
    size = {"width": columns * _COLUMN_PIXELS - _GAP_PIXELS, "height": row_pixels - 2 * margin}
    return {
        "macro": cell.macro,
        "caption": cell.text,
        "description": cell.text,
        "x_offset": 8,
        "y_offset": margin,
        **size,
    }


def write_xlwings_settings(book: Workbook) -> None:
    sheet = book.add_worksheet(XLWINGS_TAB)
    for row, pair in enumerate(_XLWINGS_SETTINGS.items()):
        sheet.write_row(row, 0, pair)
    sheet.hide()
