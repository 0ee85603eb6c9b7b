"""A workbook that is open in the imitation of Excel, and the dispatcher in front of it."""

from itertools import count

import xlwings
from openpyxl import load_workbook

from mdvrp_xl.excel.live_workbook import open_live_workbook
from mdvrp_xl.excel.native import native_book
from mdvrp_xl.workbook.template.buttons import BUTTONS
from tests.excel.imitation import files
from tests.excel.imitation.com import to_excel, to_python


def _drawn(drawn):
    charted = [cells.text.replace("'", "") for cells in drawn.content.iter("{*}f")] if drawn.kind == "chart" else []
    return drawn.about.get("name"), charted


class Desk:
    def __init__(self, computer, path, excel=None):
        self.computer, self.path, self.excel = computer, path, excel or computer.start_excel()
        self.excel.has_add_in = True
        self.book = self.excel.application.workbooks_.vba_get("Open", [str(path)])
        self._copies = count()

    def click(self, label, *answers, all_answers=True):
        """Runs the button's macro, and returns the text of each box."""
        macro = next(button.macro for button in BUTTONS if button.label == label)
        name = self.book.name.replace("'", "''")
        return self._answering(answers, lambda: self.excel.run(f"'{name}'!{macro}"), all_answers)

    def as_a_button(self):
        """What a button's function is given."""
        return open_live_workbook(native_book(xlwings.apps[self.excel.pid].books[self.book.name]))

    def run_python(self, command, *answers):
        return self._answering(answers, lambda: self.excel.run_python(command))

    def _answering(self, answers, act, all_answers=True):
        self.computer.boxes, self.computer.answers = [], list(answers)
        self.excel.calls.clear()
        self.excel.vba.dialogs.clear()
        self.book.Activate()
        act()
        assert self.computer.answers == [] or not all_answers, self.computer.boxes
        return self.computer.boxes + [text for _kind, text, *_ in self.excel.vba.dialogs]

    @property
    def tabs(self):
        return [sheet.name for sheet in self.book.sheets_]

    @property
    def front(self):
        assert self.excel.application.active_book is self.book
        return self.book.active_sheet.name

    def sheet(self, tab):
        return self.book.sheet_named(tab)

    def add_tab(self, name):
        self.book.Sheets().vba_get("Add", (), {"After": self.book.sheets_[-1]}).vba_set("Name", name)

    def cell(self, tab, address):
        return self.sheet(tab).vba_get("Range", [address])

    def __getitem__(self, place):
        return to_python(self.cell(*place).vba_get("Value2"))

    def __setitem__(self, place, typed):
        self.cell(*place).vba_set("Value", to_excel(typed))

    def values(self, tab):
        """From A1, as far as there is anything."""
        filled = [
            at for at, cell in self.sheet(tab).cells_.items() if cell.formula or to_python(cell.value) is not None
        ]
        corner = self.sheet(tab).vba_get("Cells", [max([2, *(at[side] for at in filled)]) for side in (0, 1)])
        rows = to_python(self.sheet(tab).vba_get("Range", [self.cell(tab, "A1"), corner]).vba_get("Value2"))
        return rows[: max([0, *(row for row, _column in filled)])]

    def text(self, tab):
        return "\n".join(str(value) for row in self.values(tab) for value in row if value is not None)

    def state(self, tab):
        """All that the tab holds, to compare."""
        sheet = self.sheet(tab)
        ours = files.paper(sheet)
        cells = {at: cell.formula or to_python(cell.value) for at, cell in sheet.cells_.items()}
        return {
            "cells": {at: content for at, content in cells.items() if content is not None},
            "merged": sorted(area.address() for area in sheet.merged_areas),
            "links": sorted(link.area.address() for link in sheet.hyperlinks),
            "tables": [table.area.address() for table in sheet.tables],
            "filter": sheet.auto_filter and sheet.auto_filter.area.address(),
            "drawn": sorted(map(_drawn, ours.drawn)),
            "breaks": [gap.get("id") for gap in ours.page.iter("{*}brk")],
            "page": (ours.print_names, ours.right_to_left, sheet.visible),
        }

    def save_copy(self):
        (folder := self.computer.folder / "copies").mkdir(exist_ok=True)
        files.save(self.book, path := folder / f"{self.excel.pid} {next(self._copies)} {self.path.name}")
        return path

    def saved(self):
        return load_workbook(self.save_copy())
