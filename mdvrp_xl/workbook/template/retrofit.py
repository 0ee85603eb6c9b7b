"""Gives an existing workbook the Start tab, the buttons and the macro. The user's own parts are copied as they are."""

from contextlib import suppress
from pathlib import Path

from lxml import etree

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.schema import INPUT_TABS
from mdvrp_xl.workbook.template.build import build_template
from mdvrp_xl.workbook.template.inputs import Contents
from mdvrp_xl.workbook.template.macros import has_only_our_macros
from mdvrp_xl.workbook.template.start import START, START_CODE_NAME, XLWINGS_TAB, is_untouched, notice_of
from mdvrp_xl.xlsx.archive import SheetPart
from mdvrp_xl.xlsx.writer import Snapshot
from mdvrp_xl.xlsx.writer.markup import child, tag
from mdvrp_xl.xlsx.writer.workbook_part import BOOK_TYPES, WorkbookPart, select

_VBA_NAMESPACE = "http://schemas.microsoft.com/office/2006/relationships"  # unlike that of the standard links
_VBA_TYPE = "application/vnd.ms-office.vbaProject"


def add_buttons(original: Snapshot) -> bytes:
    book = WorkbookPart(original.content, original.path.name)
    _check(book, original.path)
    front, notice = _make_way(book, original.path)
    links = [tab.name for tab in INPUT_TABS if book.find(tab.name)]
    source = WorkbookPart(build_template(Contents(notice=notice), buttons=True, inputs=False, links=links))
    start, settings = source.tabs
    _copy_tab(book, front, source, start)
    if not book.find(XLWINGS_TAB):
        _copy_tab(book, book.add(XLWINGS_TAB, hidden=True), source, settings)
    _bring_to_front(book, front)
    _attach_macro(book, source)
    return book.package.to_bytes()


def _make_way(book: WorkbookPart, path: Path) -> tuple[SheetPart, str]:
    """The tab to write Start on, and its notice. Our earlier Start is replaced, unless the user has added to it."""
    ours = next((tab for tab in book.tabs if book.code_name(tab) == START_CODE_NAME), None)
    notice = ""
    if ours:
        with open_book(path) as opened:
            grid = opened.grid(ours.title)
        notice = notice_of(grid)
        if is_untouched(grid) and not _has_objects(book, ours):
            return ours, notice
        del child(book.package.edit(ours.part), "sheetPr", ["sheetPr"]).attrib["codeName"]
    return book.add(book.free_title(START, "planner") if book.find(START) else START), notice


def _has_objects(book: WorkbookPart, tab: SheetPart) -> bool:
    """Tells whether a tab has objects other than buttons, which Excel also saves as hidden shapes in a drawing."""
    for link in book.package.links(tab.part):
        if link.kind == "drawing":
            if any(shape.get("hidden") != "1" for shape in book.package.read(link.part).iter("{*}cNvPr")):
                return True
        elif link.kind not in ("vmlDrawing", "ctrlProp", "printerSettings"):
            return True
    return False


def _check(book: WorkbookPart, path: Path) -> None:
    foreign_macros = book.has_macro_sheets or (book.has_macros and not has_only_our_macros(path))
    faults = (
        (foreign_macros, N_("{file} has macros of its own, which would be lost. Save a copy as .xlsx, and use that.")),
        (book.structure_locked, N_("{file} is protected. Switch off Review > Protect Workbook first.")),
        (
            book.package.strict,
            N_("{file} is a Strict Open XML file. Save a copy as an ordinary Excel Workbook, and use that."),
        ),
    )
    if diagnostics := [Diagnostic(_(message, file=path.name)) for found, message in faults if found]:
        raise InputError(diagnostics)


def _copy_tab(book: WorkbookPart, tab: SheetPart, source: WorkbookPart, source_tab: SheetPart) -> None:
    sheet = source.package.read(source_tab.part)
    strings = source.package.read(source.package.linked(source.part, "sharedStrings")[0])
    for cell in sheet.iter(tag("c")):
        if cell.get("t") == "s":
            text = strings[int(cell[0].text)][0].text
            cell.set("t", "inlineStr")
            cell.remove(cell[0])
            etree.SubElement(etree.SubElement(cell, tag("is")), tag("t")).text = text
    if source_tab.title != START:
        sheet.remove(sheet.find(tag("sheetPr")))  # its code name may be taken
    book.replace(tab, sheet, source, source_tab)


def _bring_to_front(book: WorkbookPart, front: SheetPart) -> None:
    for tab in book.tabs:
        with suppress(KeyError):  # a tab that we added
            if tab is not front and b"tabSelected" in book.package.raw(tab.part):
                select(book.package.edit(tab.part), False)
    for view in book.package.edit(book.part).iter(tag("workbookView")):
        view.set("activeTab", str(front.index))


def _attach_macro(book: WorkbookPart, source: WorkbookPart) -> None:
    package = book.package
    part = source.package.linked(source.part, "vbaProject")[0]
    package.unlink(book.part, "vbaProject")
    package.put(part, [source.package.raw(part)], _VBA_TYPE)
    package.link(book.part, "vbaProject", part, _VBA_NAMESPACE)
    package.set_type(book.part, BOOK_TYPES[".xlsm"])
    order = ("fileVersion", "fileSharing", "workbookPr")
    child(package.edit(book.part), "workbookPr", order).set("codeName", "ThisWorkbook")
