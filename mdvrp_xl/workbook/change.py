"""One description of a change to the office's workbook, which a file and the workbook open in Excel both take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from pathlib import Path
from string import digits

from openpyxl import Workbook

from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.workbook.results import SPARE_NAMES
from mdvrp_xl.workbook.row_removal import RowRemoval, remove_rows
from mdvrp_xl.xlsx.archive import plain_errors
from mdvrp_xl.xlsx.writer import Saved, Snapshot, TabEdit, with_tabs, write_tabs
from mdvrp_xl.xlsx.writer.graft import opened
from mdvrp_xl.xlsx.writer.renaming import with_tab_renamed
from mdvrp_xl.xlsx.writer.tabs import BookStep
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart, select


@dataclass(frozen=True)
class Change:
    """What is to become of a workbook. The parts are carried out in this order."""

    new_tab: Workbook | None = None  # added as the user's own, with no mark of a result tab
    edits: Sequence[TabEdit] = ()  # in the row numbers and tab names from before the removals and the renaming
    removals: Sequence[RowRemoval] = ()
    renamed: tuple[str, str] | None = None  # a tab's old name and its new one
    tabs: Workbook | None = None  # result tabs


def changed(original: Snapshot, change: Change) -> tuple[Snapshot, tuple[Diagnostic, ...]]:
    """Gives the workbook with the change in it, and warnings. Nothing is saved."""
    book, edits, steps = _before_results(original, change)
    return with_tabs(book, change.tabs, edits, SPARE_NAMES, steps) if edits or steps or change.tabs else (book, ())


def as_moved(warning: Diagnostic, change: Change) -> Diagnostic:
    """The warning, with its cell where that will be once closed rows have gone."""
    column = warning.cell.rstrip(digits)
    for removal in (removal for removal in change.removals if removal.tab == warning.tab and column != warning.cell):
        row = int(warning.cell.removeprefix(column))
        return replace(warning, cell=f"{column}{removal.moved.get(row, row)}")
    return warning


def write_change(original: Snapshot, change: Change, output: Path | None) -> Saved:
    """Makes the change in one atomic write, to `output` or to the original."""
    book, edits, steps = _before_results(original, change)
    return write_tabs(book, change.tabs, output, edits, SPARE_NAMES, steps)


def _before_results(book: Snapshot, change: Change) -> tuple[Snapshot, Sequence[TabEdit], Sequence[BookStep]]:
    """Carries out all but the result tabs. The edits and removals that can share their pass are handed back instead."""
    steps = [partial(remove_rows, removal=removal) for removal in change.removals if removal.removed]
    with plain_errors(book.path.name, BytesIO(book.content)):
        if change.new_tab:
            book = _with_own_tab(book, change.new_tab)
        if not change.renamed:
            return book, change.edits, steps
        return with_tab_renamed(with_tabs(book, None, change.edits, after_edits=steps)[0], *change.renamed), (), ()


def _with_own_tab(original: Snapshot, scratch: Workbook) -> Snapshot:
    book, source = WorkbookPart(original.content, original.path.name), opened(scratch)
    new = source.tabs[0]
    tab, sheet = book.add(new.title), source.package.read(new.part)
    select(sheet, False)
    book.replace(tab, sheet, source, new)
    for name in source.names(new):
        book.define(tab, name.get("name"), name.text, hidden=name.get("hidden") == "1")
    return original.with_content(book.package.to_bytes())
