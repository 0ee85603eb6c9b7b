"""Writes result tabs and edits into a workbook, after checking that nothing of the user's is in the way."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from openpyxl import Workbook

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.xlsx.archive import ROOT, plain_errors
from mdvrp_xl.xlsx.writer.atomic_save import Saved, Snapshot, save
from mdvrp_xl.xlsx.writer.cell_editor import apply_edit
from mdvrp_xl.xlsx.writer.edits import TabEdit, one_for_each_tab
from mdvrp_xl.xlsx.writer.graft import NO_SPARE_NAMES, SpareNames, graft, titles_in
from mdvrp_xl.xlsx.writer.workbook_part import BOOK_TYPES, WorkbookPart

BookStep = Callable[[WorkbookPart], None]


def write_tabs(
    original: Snapshot,
    scratch: Workbook | None,
    output: Path | None = None,
    edits: Sequence[TabEdit] = (),
    spare_names: SpareNames = NO_SPARE_NAMES,
    after_edits: Sequence[BookStep] = (),
) -> Saved:
    """Makes the edits and grafts every tab of `scratch`, in one atomic write to `output` or to the original.

    The steps `after_edits` come in between. They share the write, because a long tab is slow to pack.
    """
    with _opened(original) as book:
        _check(book, original, *_needed(book, scratch, edits, spare_names), output)
        warnings = _change(book, scratch, edits, spare_names, after_edits)
        if output and output.suffix.lower() != original.path.suffix.lower():
            book.package.set_type(book.part, BOOK_TYPES[output.suffix.lower()])
        saved = save(original, output or original.path, book.package.write)  # Edited rows are made only now.
    return Saved(saved.path, tuple(warnings))


def with_tabs(
    original: Snapshot,
    scratch: Workbook | None,
    edits: Sequence[TabEdit] = (),
    spare_names: SpareNames = NO_SPARE_NAMES,
    after_edits: Sequence[BookStep] = (),
) -> tuple[Snapshot, tuple[Diagnostic, ...]]:
    """Gives the workbook that `write_tabs` would save, with the warnings, and saves nothing."""
    with _opened(original) as book:
        if diagnostics := _tab_faults(book, *_needed(book, scratch, edits, spare_names)):
            raise InputError(diagnostics)
        warnings = _change(book, scratch, edits, spare_names, after_edits)
        return original.with_content(book.package.to_bytes()), tuple(warnings)


def check_writable(
    original: Snapshot, titles: Iterable[str], output: Path | None = None, spare_names: SpareNames = NO_SPARE_NAMES
) -> None:
    """Raises now what `write_tabs` would raise after the solver has run."""
    with _opened(original) as book:
        _check(book, original, titles_in(book, titles, spare_names), [], output)


def our_tabs(original: Snapshot) -> list[str]:
    with _opened(original) as book:
        return [tab.title for tab in book.tabs if book.is_ours(tab)]


def without_macros(original: Snapshot) -> bytes | None:
    """The workbook as an .xlsx, or None if it has Excel 4 macro sheets, which are tabs and cannot be taken out."""
    with _opened(original) as book:
        if book.has_macro_sheets:
            return None
        package = book.package
        package.unlink(book.part, "vbaProject")
        package.unlink(ROOT, "extensibility")  # ribbon buttons that call the macros
        package.forget_type("application/vnd.ms-office.vbaProject")
        package.set_type(book.part, BOOK_TYPES[".xlsx"])
        return package.to_bytes()


@contextmanager
def _opened(original: Snapshot) -> Iterator[WorkbookPart]:
    with plain_errors(original.path.name, BytesIO(original.content)):
        yield WorkbookPart(original.content, original.path.name)


def _change(
    book: WorkbookPart,
    scratch: Workbook | None,
    edits: Sequence[TabEdit],
    spare_names: SpareNames,
    after_edits: Sequence[BookStep],
) -> list[Diagnostic]:
    for edit in one_for_each_tab(edits):
        apply_edit(book, edit)
    for step in after_edits:
        step(book)
    warnings = graft(book, scratch, spare_names) if scratch else []
    book.recalculate_on_opening()
    return warnings


def _needed(
    book: WorkbookPart, scratch: Workbook | None, edits: Sequence[TabEdit], spare_names: SpareNames
) -> tuple[list[str], list[str]]:
    """The titles of the result tabs, and of the edited tabs that people see."""
    # Protection keeps the tabs that people see as they are. A hidden one changes none of those.
    edited = [edit.tab for edit in edits if not edit.hidden]
    return titles_in(book, scratch.sheetnames if scratch else [], spare_names), edited


def _tab_faults(book: WorkbookPart, results: list[str], edited: list[str]) -> list[Diagnostic]:
    diagnostics = [
        Diagnostic(
            _("The planner needs this name for a result tab, and never overwrites yours. Rename this tab."), tab.title
        )
        for tab in map(book.find, results)
        if tab and not book.is_ours(tab)
    ]
    missing = [title for title in (*results, *edited) if not book.find(title)]
    if missing and book.structure_locked:
        message = _(
            "The workbook is protected, so {tabs} cannot be added. Switch off Review > Protect Workbook for one run.",
            tabs=listed(missing),
        )
        diagnostics.append(Diagnostic(message))
    return diagnostics


def _check(book: WorkbookPart, original: Snapshot, results: list[str], edited: list[str], output: Path | None) -> None:
    diagnostics = _tab_faults(book, results, edited)
    if output and (fault := _output_fault(book, output)):
        diagnostics.append(Diagnostic(fault))
    if diagnostics:
        raise InputError(diagnostics)
    folder = (output or original.path).resolve().parent
    if not os.access(folder, os.W_OK):
        message = _("Cannot write in the folder {folder}. Name another place.", folder=folder)
        raise PlannerError([Diagnostic(message, options=("output",))])


def _output_fault(book: WorkbookPart, output: Path) -> str:
    if output.is_dir():
        return _("Cannot write {file}: it is a folder. Give the name of a file.", file=output)
    if not output.resolve().parent.is_dir():
        return _("Cannot write {file}: there is no folder {folder}.", file=output, folder=output.parent)
    if output.suffix.lower() not in BOOK_TYPES:
        return _("Cannot write {file}: the name must end in .xlsx or .xlsm.", file=output)
    if output.suffix.lower() == ".xlsx" and book.has_macros:
        return _(
            "Cannot write {file}: an .xlsx cannot hold this workbook's macros. End the name in .xlsm.", file=output
        )
    return ""
