"""Carries out what a Change does to the user's own tabs in the open workbook: a new tab, edits and removals."""

from functools import partial
from uuid import uuid4

from mdvrp_xl.excel.all_or_nothing import OnFailure, tidy_up
from mdvrp_xl.excel.cell_editor import apply_edits
from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.excel.row_remover import clear_filters, remove_rows, show_rows
from mdvrp_xl.excel.saved_copy import front_tab, last_tab
from mdvrp_xl.excel.saved_tab import SavedTab
from mdvrp_xl.workbook.change import Change, changed
from mdvrp_xl.workbook.row_removal import steps_of
from mdvrp_xl.xlsx.writer import Snapshot, as_file
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart


class ListChanges:
    """Works out all that it can before Excel is asked anything. `before` is `original`, and what is on screen."""

    def __init__(self, live: NativeBook, original: Snapshot, before: WorkbookPart, change: Change) -> None:
        self._live, self._before, self._change = live, before, change
        self._path = original.path.with_name(f"tab-{uuid4().hex[:8]}.xlsx")  # Excel opens no two of one name.
        self._with_tab = _parts(original, Change(change.new_tab)) if change.new_tab else before
        removals = [removal for removal in change.removals if removal.removed]
        # An edit may put a value in place of a formula. A long list of visits has none that matter.
        short = {removal.tab.casefold() for removal in removals if not removal.whole_rows}
        edits = [edit for edit in change.edits if edit.tab.casefold() in short]
        edited = _parts(original, Change(change.new_tab, edits)) if edits else self._with_tab
        self._removals = [
            (SavedTab(edited, tab), removal, steps_of(edited, removal))
            for removal in removals
            if (tab := edited.find(removal.tab))
        ]

    def carry_out(self, on_failure: OnFailure) -> None:
        live = self._live
        self._add_new_tab()
        for saved, _removal, _steps in self._removals:
            clear_filters(live, saved)
        unfiltered = [removal.tab for _saved, removal, _steps in self._removals]
        apply_edits(live, self._with_tab, self._change.edits, on_failure, unfiltered)
        for saved, removal, steps in self._removals:
            remove_rows(live, saved, removal, steps, on_failure)
        for saved, removal, _steps in self._removals:
            show_rows(live, saved, removal)

    def finish(self) -> None:
        """Brings back the tab that the user was on."""
        if self._removals or self._change.new_tab:
            tidy_up(partial(self._live.activate, front_tab(self._before)))

    def _add_new_tab(self) -> None:
        if not (scratch := self._change.new_tab):
            return
        title = scratch.sheetnames[0]
        self._path.write_bytes(as_file(scratch))
        try:
            self._live.open_file(self._path)
            self._live.bring_in(self._path, title, title, beside=last_tab(self._before), after=True)
        finally:
            tidy_up(partial(self._live.close_file, self._path))


def _parts(original: Snapshot, change: Change) -> WorkbookPart:
    return WorkbookPart(changed(original, change)[0].content, original.path.name)
