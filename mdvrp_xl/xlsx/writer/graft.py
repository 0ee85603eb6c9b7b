"""Moves the tabs of a scratch workbook into the user's, touching none of the user's tabs."""

from collections.abc import Iterable, Mapping
from weakref import WeakKeyDictionary

from openpyxl import Workbook
from openpyxl.worksheet.worksheet import Worksheet

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.xlsx import PICTURE_NAME
from mdvrp_xl.xlsx.archive import Element, SheetPart
from mdvrp_xl.xlsx.writer.in_memory import saved_in_memory
from mdvrp_xl.xlsx.writer.markup import child, local_name
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart, select

# By a title, the name that our tab takes if the user has a tab of that title. Such a tab may also be left out.
SpareNames = Mapping[str, str]
NO_SPARE_NAMES: SpareNames = {}

# We put none of these on a tab, so they are the user's.
_ADDED_PARTS = {"table", "pivotTable", "comments", "vmlDrawing", "ctrlProp", "control", "oleObject", "slicer", "image"}
_ADDED_SHAPES = {"sp", "cxnSp"}

_SHOWN: WeakKeyDictionary[Worksheet, bool] = WeakKeyDictionary()


def set_shown(sheet: Worksheet, is_shown: bool) -> None:
    """Has a tab of a scratch workbook shown or hidden once it is grafted. Any other stays as the user left it."""
    _SHOWN[sheet] = is_shown


def shown_tabs(scratch: Workbook) -> dict[str, bool]:
    """What `set_shown` has said, by title."""
    return {sheet.title: _SHOWN[sheet] for sheet in scratch.worksheets if sheet in _SHOWN}


def as_file(scratch: Workbook) -> bytes:
    """The scratch workbook as a valid .xlsx of its own."""
    return opened(scratch).package.to_bytes()


def _title_in(book: WorkbookPart, title: str, spare_names: SpareNames) -> str | None:
    """Says what a tab of ours is called in this workbook, or None if there is no room for it under either name."""
    if title not in spare_names:
        return title
    tabs = {name: book.find(name) for name in (title, spare_names[title])}
    ours = (name for name, tab in tabs.items() if tab and book.is_ours(tab))
    free = (name for name, tab in tabs.items() if not tab and not book.structure_locked)
    return next(ours, None) or next(free, None)


def titles_in(book: WorkbookPart, titles: Iterable[str], spare_names: SpareNames) -> list[str]:
    return [name for title in titles if (name := _title_in(book, title, spare_names))]


def fit_titles(book: WorkbookPart, scratch: Workbook, spare_names: SpareNames) -> list[Diagnostic]:
    """Renames or drops the tabs of `scratch` whose titles are taken, and warns of each."""
    warnings = []
    for sheet in scratch.worksheets[:]:
        title = _title_in(book, sheet.title, spare_names)
        if title is None:
            message = _(
                "The tab {tab} is left out, because the workbook is protected or the name is taken.", tab=sheet.title
            )
            warnings.append(Diagnostic(message))
            scratch.remove(sheet)
        elif title != sheet.title:
            if not book.find(title):
                message = _("This tab is yours and stays as it is. The planner keeps its own on {tab}.", tab=title)
                warnings.append(Diagnostic(message, sheet.title))
            sheet.title = title
    return warnings


def graft(book: WorkbookPart, scratch: Workbook, spare_names: SpareNames) -> list[Diagnostic]:
    """Puts each tab of `scratch` in the book, in place of ours of that title.

    The caller has made sure that no tab of the user's bears one of the `titles_in` it.
    """
    scratch.epoch = book.epoch
    warnings = fit_titles(book, scratch, spare_names)
    source = opened(scratch)
    for new in source.tabs:
        tab, code_name = book.find(new.title), None
        if tab is None:
            tab = book.add(new.title, new.is_hidden)
        elif _holds_additions(book, tab):
            warnings.append(_set_aside(book, tab))
        else:
            code_name = book.code_name(tab)
        sheet = source.package.read(new.part)
        if code_name:
            child(sheet, "sheetPr", ["sheetPr"]).set("codeName", code_name)
        select(sheet, book.is_in_front(tab))
        book.replace(tab, sheet, source, new)
        _rename(book, tab, source.names(new))
    for title, is_shown in shown_tabs(scratch).items():
        book.set_shown(title, is_shown)
    return warnings


def opened(scratch: Workbook) -> WorkbookPart:
    book = WorkbookPart(saved_in_memory(scratch))
    book.styles.order_fonts()
    return book


def _holds_additions(book: WorkbookPart, tab: SheetPart) -> bool:
    package = book.package
    drawn = (shape for part in package.linked(tab.part, "drawing") for shape in package.read(part).iter())
    return any(link.kind in _ADDED_PARTS for link in package.links(tab.part)) or any(map(_is_users, drawn))


def _is_users(shape: Element) -> bool:
    if local_name(shape) == "pic":
        return not any(about.get("name", "").startswith(PICTURE_NAME) for about in shape.iter("{*}cNvPr"))
    return local_name(shape) in _ADDED_SHAPES


def _set_aside(book: WorkbookPart, tab: SheetPart) -> Diagnostic:
    kept = book.add(book.free_title(tab.title, "kept"))
    book.swap_contents(tab, kept)
    select(book.package.edit(kept.part), False)
    message = _(
        "This tab held a table, note, picture or control of yours, so the old tab is kept as '{tab}'.", tab=kept.title
    )
    return Diagnostic(message, tab.title)


def _rename(book: WorkbookPart, tab: SheetPart, names: list[Element]) -> None:
    """Gives a tab the print areas and filters of the new one. Names that the user defined stay."""
    for old in book.names(tab):
        if old.get("name").startswith("_xlnm."):
            old.getparent().remove(old)
    for name in names:
        book.define(tab, name.get("name"), name.text, hidden=name.get("hidden") == "1")
    book.mark(tab)
