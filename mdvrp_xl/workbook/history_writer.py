"""Changes History: corrects its rows, adds a day's visits and drops the oldest. All else on the tab stays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from mdvrp_xl.i18n import _, is_right_to_left
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.presentation.style import NAVY
from mdvrp_xl.workbook.change import Change
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history import HISTORY, History
from mdvrp_xl.workbook.reader import Table
from mdvrp_xl.workbook.reader.table import RawRow
from mdvrp_xl.workbook.row_removal import removal_of
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.grid import Grid
from mdvrp_xl.xlsx.writer import TabEdit
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_FORMATS = {"id": "@", "date": "yyyy-mm-dd", "moment": "yyyy-mm-dd hh:mm", "clock": "hh:mm"}


class HistoryEditor:
    def __init__(self, history: History) -> None:
        self.name, self._history, self._is_used = history.name, history, False

    @cached_property
    def _editor(self) -> TableEditor:
        self._is_used = True
        return TableEditor(self._history.table)

    @property
    def edits(self) -> list[TabEdit]:
        return self._editor.edits if self._is_used else []

    def set(self, row: int, **values: Any) -> None:
        """Sets cells of a row. A value that is blank leaves its cell as it is."""
        for name, value in values.items():
            if value not in (None, "", frozenset()):
                self._editor.set(row, name, value)

    def correct(self, row: int, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self._editor.set(row, name, value)

    def table_with(self, added: Collection[int]) -> Table:
        """The list as it will be, with these rows and with any column that the edits add."""
        table = self._history.table
        records = sorted((*table.records, *(RawRow(row, {}) for row in added)), key=lambda record: record.row)
        return replace(table, records=tuple(records), columns=self._editor.columns)

    def add(self, row: int, visit: PastVisit) -> None:
        values = {column.field: getattr(visit, column.field) for column in HISTORY.columns}
        self.set(row, **values | {name: values[name] or None for name in ("priority", "important", "asap")})


def history_change(
    book: PlannerBook,
    visits: Sequence[PastVisit],
    corrections: Mapping[int, Mapping[str, Any]] = {},
    expired: Collection[int] = (),
    *,
    renames: bool = False,
) -> tuple[Change, str, list[Diagnostic]]:
    """The change that corrects rows, adds visits and drops the `expired` rows; the tab's name afterwards; warnings.

    With `renames`, a tab that still has its old name gets today's.
    """
    warnings: list[Diagnostic] = []
    history, change = book.history, Change()
    if history.grid is None:
        if not visits:
            return change, history.name, warnings
        history = _empty_history(book.parts, warnings)
        change = Change(new_tab=_empty_tab(history.name))
    editor, title = HistoryEditor(history), history.name
    for row, values in corrections.items():
        if row not in expired:
            editor.correct(row, values)
    added = dict(zip(history.table.free_rows(), visits, strict=False)) if visits else {}
    for row, visit in added.items():
        editor.add(row, visit)
    removals = [removal_of(book.parts, editor.table_with(added), expired)] if expired else []
    if renames and history.has_old_name:
        title = _new_name(book.parts, title, warnings)
    renamed = None if title == history.name else (history.name, title)
    return replace(change, edits=editor.edits, removals=removals, renamed=renamed), title, warnings


def _free_title(book: WorkbookPart, warnings: list[Diagnostic]) -> str:
    if not (taken := book.find(HISTORY.name)):
        return HISTORY.name
    title = book.free_title(HISTORY.name, "planner")
    message = _("This tab is yours and stays as it is. The planner keeps its own on {tab}.", tab=title)
    warnings.append(Diagnostic(message, taken.title))
    return title


def _new_name(book: WorkbookPart, old: str, warnings: list[Diagnostic]) -> str:
    """Names the tab anew. The old name is read as well, so protection is no reason to stop the day."""
    if book.structure_locked:
        message = _("The workbook is protected, so this tab is not renamed {tab}.", tab=HISTORY.name)
        warnings.append(Diagnostic(message + " " + _("Switch off Review > Protect Workbook for one run."), old))
        return old
    new = _free_title(book, warnings)
    message = _(
        "The tab {old} is now named {new}. Formulas and charts follow. "
        "Change the name yourself in macros, in queries, and where a formula has it between quotation marks.",
        old=old,
        new=new,
    )
    warnings.append(Diagnostic(message))
    return new


def _empty_history(book: WorkbookPart, warnings: list[Diagnostic]) -> History:
    if book.structure_locked:
        remedy = _("Switch off Review > Protect Workbook for one run.")
        raise InputError(_("The workbook is protected, so Visit history cannot be added. {remedy}", remedy=remedy))
    title = _free_title(book, warnings)
    columns = {column.field: at for at, column in enumerate(HISTORY.columns, 1)}
    grid = Grid.of_text(title, [[_(column.header) for column in HISTORY.columns]])
    return History(grid, 1, columns)


def _empty_tab(title: str) -> Workbook:
    scratch = Workbook()
    sheet = scratch.worksheets[0]
    sheet.title, sheet.freeze_panes, sheet.print_title_rows = title, "C2", "1:1"
    sheet.page_setup.orientation, sheet.sheet_view.rightToLeft = "landscape", is_right_to_left() or None
    alignment = in_order = Alignment(horizontal="right" if is_right_to_left() else "left")
    if is_right_to_left():
        in_order = Alignment(horizontal="right", readingOrder=1)
    for at, column in enumerate(HISTORY.columns, 1):
        cell, dimension = sheet.cell(1, at, _(column.header)), sheet.column_dimensions[get_column_letter(at)]
        cell.font, cell.fill = Font(name="Calibri", size=11, bold=True, color="FFFFFF"), PatternFill("solid", NAVY)
        dimension.width = max(column.width, len(_(column.header)) + 4)  # with room for the filter's arrow
        dimension.number_format = _FORMATS.get(column.kind, "General")
        dimension.alignment = alignment if column.kind == "text" and column.field != "phone" else in_order
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(HISTORY.columns))}1"
    return scratch
