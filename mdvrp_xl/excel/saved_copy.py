"""What a saved copy tells of the open workbook. Saving one is a single call, where asking Excel would take hundreds."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from mdvrp_xl.excel.saved_tab import SavedTab
from mdvrp_xl.xlsx import PICTURE_NAME
from mdvrp_xl.xlsx.archive import Element, SheetPart, is_set
from mdvrp_xl.xlsx.writer.markup import tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_ONLY_TEXT = {b"t", b"v", b"hyperlink"}  # Links find a tab by its name, whichever tab bears it.
_TAG = re.compile(rb"<(?:\w+:)?(\w+)")
_NO_FORMULAS = {"image", "sharedStrings", "styles", "theme", "vbaProject", "printerSettings", "externalLink"}
_LOST_WITH_THE_CELLS = {"table", "pivotTable", "comments"}
_OVER_THE_CELLS = {"ctrlProp", "control", "oleObject", "image"}

Rgb = tuple[int, ...]

MOST_PAGES = 9999  # stands for no limit on a Mac, where AppleScript takes only a number
PRINTED = {"print_area": "_xlnm.Print_Area", "print_title_rows": "_xlnm.Print_Titles"}
_SIDES = {"L": "left", "C": "center", "R": "right"}
_SECTION = re.compile(r"(?:&([LCR]))?((?:[^&]|&[^LCR])+)")


def is_protected(book: WorkbookPart, tab: SheetPart) -> bool:
    return is_set(SavedTab(book, tab).frame, "sheetProtection", "sheet")


def front_tab(book: WorkbookPart) -> str:
    return next(filter(book.is_in_front, book.tabs), book.tabs[0]).title


def last_tab(book: WorkbookPart) -> str:
    """Names the last tab in sight, because Excel puts no tab after a hidden one."""
    return next(tab for tab in reversed(book.tabs) if not tab.is_hidden).title


def has_notes_or_tables(book: WorkbookPart, tab: SheetPart) -> bool:
    return any(link.kind in _LOST_WITH_THE_CELLS for link in book.package.links(tab.part))


def has_users_objects(book: WorkbookPart, tab: SheetPart) -> bool:
    return bool(shapes(book, tab, ours=False)) or any(it.kind in _OVER_THE_CELLS for it in book.package.links(tab.part))


def shapes(book: WorkbookPart, tab: SheetPart, ours: bool) -> list[str]:
    """Names our pictures on a tab, or the user's pictures and shapes. Charts are neither."""
    anchors = (anchor for part in book.package.linked(tab.part, "drawing") for anchor in book.package.read(part))
    first_names = (it.find(".//{*}cNvPr") for it in anchors if it.find(".//{*}chart") is None)
    names = (about.get("name", "") for about in first_names if about is not None)
    return [name for name in names if name.startswith(PICTURE_NAME) == ours]


def pointed_at(book: WorkbookPart, tabs: Collection[SheetPart]) -> set[str]:
    """Names the tabs that a formula, name, chart, rule or pivot table outside the tab refers to."""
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
    """Says whether lower-case XML mentions the tab. Any mention counts that is not known to be harmless."""
    name = re.escape(title.lower().encode())
    for mention in re.finditer(rb"%b(?:(?:'|&apos;)?[!:]|(?<=sheet=\"%b)\")" % (name, name), xml):
        opening = _TAG.match(xml, xml.rfind(b"<", 0, mention.start()))
        if not opening or opening[1] not in _ONLY_TEXT:
            return True
    return False


@dataclass(frozen=True)
class Layout:
    """What a tab has besides its cells, charts and pictures, and what copying the cells therefore leaves behind."""

    filter: str | None = None
    page_tops: tuple[int, ...] = ()
    frozen_rows: int = 0
    page_texts: dict[str, str] = field(default_factory=dict)  # by name, such as 'print_area' or 'left_header'
    colour: Rgb | None = None
    landscape: bool = False
    fit: tuple[int, int] | None = None  # pages wide and tall, where 0 is as many as it takes
    right_to_left: bool = False
    hidden: bool = False


def layout_of(book: WorkbookPart, tab: SheetPart) -> Layout:
    sheet = book.package.read(tab.part)
    colour = _attribute(sheet, "tabColor", "rgb")
    breaks = sheet.iterfind(f"{tag('rowBreaks')}/{tag('brk')}")  # Excel may save its automatic ones too.
    return Layout(
        filter=_attribute(sheet, "autoFilter", "ref"),
        page_tops=tuple(int(gap.get("id")) + 1 for gap in breaks if gap.get("man") in ("1", "true")),
        frozen_rows=int(_attribute(sheet, "pane", "ySplit") or 0) if _attribute(sheet, "pane", "state") else 0,
        page_texts={key: cells for key, name in PRINTED.items() if (cells := _cells_named(book, tab, name))}
        | {
            f"{_SIDES[side or 'C']}_{edge.lower()}": text
            for edge in ("Header", "Footer")
            for side, text in _SECTION.findall(sheet.findtext(f"{tag('headerFooter')}/{tag('odd' + edge)}") or "")
        },
        colour=tuple(bytes.fromhex(colour[-6:])) if colour else None,
        landscape=_attribute(sheet, "pageSetup", "orientation") == "landscape",
        fit=_fit(sheet),
        right_to_left=_attribute(sheet, "sheetView", "rightToLeft") in ("1", "true"),
        hidden=tab.is_hidden,
    )


def _fit(sheet: Element) -> tuple[int, int] | None:
    if _attribute(sheet, "pageSetUpPr", "fitToPage") not in ("1", "true"):
        return None
    wide, tall = (int(_attribute(sheet, "pageSetup", key) or 1) for key in ("fitToWidth", "fitToHeight"))
    return (wide if wide < MOST_PAGES else 0), (tall if tall < MOST_PAGES else 0)


def _cells_named(book: WorkbookPart, tab: SheetPart, name: str) -> str | None:
    cells = next((entry.text for entry in book.names(tab) if entry.get("name") == name), None)
    return cells and ",".join(part.rpartition("!")[2] for part in cells.split(","))


def _attribute(sheet: Element, name: str, key: str) -> str | None:
    return next((found.get(key) for found in sheet.iter(tag(name))), None)
