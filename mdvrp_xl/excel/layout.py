"""What a tab has besides its cells, charts and pictures, and what copying the cells therefore leaves behind."""

import re
from dataclasses import dataclass, field

from mdvrp_xl.xlsx.writer.markup import Element, tag
from mdvrp_xl.xlsx.writer.workbook_part import SheetPart, WorkbookPart

Rgb = tuple[int, ...]

MOST_PAGES = 9999  # stands for no limit on a Mac, where AppleScript takes only a number
PRINTED = {"print_area": "_xlnm.Print_Area", "print_title_rows": "_xlnm.Print_Titles"}
_SIDES = {"L": "left", "C": "center", "R": "right"}
_SECTION = re.compile(r"(?:&([LCR]))?((?:[^&]|&[^LCR])+)")


@dataclass(frozen=True)
class Layout:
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
