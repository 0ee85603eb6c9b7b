"""What a saved copy tells of the open workbook. Saving one is a single call, where asking Excel would take hundreds."""

import re
from collections.abc import Collection, Iterator

from mdvrp_xl.excel.dialogs import Refusal
from mdvrp_xl.i18n import _
from mdvrp_xl.workbook.results import PICTURE_NAME
from mdvrp_xl.xlsx.archive import Element, is_set
from mdvrp_xl.xlsx.writer.graft import titles_in
from mdvrp_xl.xlsx.writer.workbook_part import SheetPart, WorkbookPart

_ONLY_TEXT = {b"t", b"v", b"hyperlink"}  # Links find a tab by its name, whichever tab bears it.
_TAG = re.compile(rb"<(?:\w+:)?(\w+)")
_NO_FORMULAS = {"image", "sharedStrings", "styles", "theme", "vbaProject", "printerSettings", "externalLink"}
_LOST_WITH_THE_CELLS = {"table", "pivotTable", "comments"}
_OVER_THE_CELLS = {"ctrlProp", "control", "oleObject", "image"}


def check_refreshable(before: WorkbookPart, titles: list[str]) -> None:
    titles = titles_in(before, titles)
    for tab in filter(None, map(before.find, titles)):
        if not before.is_ours(tab):
            raise Refusal(
                _("The planner needs the name {tab} for a result tab. Rename your tab of that name.", tab=tab.title)
            )
    check_unprotected(before, titles)


def check_unprotected(before: WorkbookPart, titles: list[str]) -> None:
    if before.structure_locked:
        raise Refusal(_("The workbook is protected. Switch off Review > Protect Workbook, then click again."))
    for tab in filter(None, map(before.find, titles)):
        if is_protected(before, tab):
            raise Refusal(
                _("The tab {tab} is protected. Choose Review > Unprotect Sheet, then click again.", tab=tab.title)
            )


def is_protected(book: WorkbookPart, tab: SheetPart) -> bool:
    return is_set(book.package.read(tab.part), "sheetProtection", "sheet")


def front_tab(book: WorkbookPart) -> str:
    return next(filter(book.is_in_front, book.tabs), book.tabs[0]).title


def last_tab(book: WorkbookPart) -> str:
    """Of those in sight, because Excel puts no tab after a hidden one."""
    return next(tab for tab in reversed(book.tabs) if not tab.is_hidden).title


def has_notes_or_tables(book: WorkbookPart, tab: SheetPart) -> bool:
    return any(link.kind in _LOST_WITH_THE_CELLS for link in book.package.links(tab.part))


def has_users_objects(book: WorkbookPart, tab: SheetPart) -> bool:
    return bool(shapes(book, tab, ours=False)) or any(it.kind in _OVER_THE_CELLS for it in book.package.links(tab.part))


def shapes(book: WorkbookPart, tab: SheetPart, ours: bool) -> list[str]:
    """The names of our pictures, or of the user's pictures and shapes. Charts are neither."""
    anchors = (anchor for part in book.package.linked(tab.part, "drawing") for anchor in book.package.read(part))
    first_names = (it.find(".//{*}cNvPr") for it in anchors if it.find(".//{*}chart") is None)
    names = (about.get("name", "") for about in first_names if about is not None)
    return [name for name in names if name.startswith(PICTURE_NAME) == ours]


def pointed_at(book: WorkbookPart, tabs: Collection[SheetPart]) -> set[str]:
    """The titles of those that a formula, name, chart, rule or pivot table outside the tab refers to."""
    found = {tab.title for tab in tabs if any(_is_users_name_for(name, tab) for name in _names(book))}
    for owner, part in _parts(book):
        xml = book.package.raw(part).lower()
        found |= {tab.title for tab in tabs if tab.part != owner and _refers_to(xml, tab.title)}
    return found


def _names(book: WorkbookPart) -> Iterator[Element]:
    return book.package.read(book.part).iter("{*}definedName")


def _is_users_name_for(name: Element, tab: SheetPart) -> bool:
    if name.get("localSheetId") == str(tab.index):
        return not name.get("name", "").startswith(("_xlnm.", "mdvrp_xl_"))
    return _refers_to(f"<f>{name.text}".lower().encode(), tab.title)


def _parts(book: WorkbookPart) -> Iterator[tuple[str, str]]:
    """Each part that may hold a formula, after the tab or other part of the workbook that it belongs to."""
    for top in book.package.links(book.part):
        waiting, seen = [top], {book.part}
        while waiting:
            link = waiting.pop()
            if link.part in book.package and link.part not in seen and link.kind not in _NO_FORMULAS:
                seen.add(link.part)
                yield top.part, link.part
                waiting += book.package.links(link.part)


def _refers_to(xml: bytes, title: str) -> bool:
    """`xml` is in lower case. Any mention counts that is not known to be harmless."""
    name = re.escape(title.lower().encode())
    for mention in re.finditer(rb"%b(?:(?:'|&apos;)?[!:]|(?<=sheet=\"%b)\")" % (name, name), xml):
        tag = _TAG.match(xml, xml.rfind(b"<", 0, mention.start()))
        if not tag or tag[1] not in _ONLY_TEXT:
            return True
    return False
