"""The notes, comments and links that hang on a tab's cells. They are stored apart from the cells, by address."""

import re
from collections.abc import Callable, Iterator

from openpyxl.worksheet.cell_range import CellRange

from mdvrp_xl.xlsx.archive import Element, SheetPart, links_part
from mdvrp_xl.xlsx.writer.markup import RELATION, tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_NOTES = {"comments": "{*}comment", "threadedComment": "{*}threadedComment"}  # by the kind of their part
_SHAPE = re.compile(rb"<(\w+:|)shape\s(?:[^>]*[^/>])?>.*?</\1shape>", re.S)  # Excel's VML need not be sound XML.
_NOTES_PLACE = re.compile(rb"""ObjectType=["']Note.*?[:<]Row>\s*(\d+).*?[:<]Column>\s*(\d+)""", re.S)


def noted(book: WorkbookPart, tab: SheetPart) -> list[CellRange]:
    return [CellRange(note.get("ref")) for note in _notes(book, tab, book.package.read)]


def linked(sheet: Element) -> list[CellRange]:
    return [CellRange(link.get("ref")) for link in sheet.iter(tag("hyperlink"))]


def drop_notes(book: WorkbookPart, tab: SheetPart, goes: Callable[[CellRange], bool]) -> None:
    if not any(map(goes, noted(book, tab))):
        return
    for note in list(_notes(book, tab, book.package.edit)):
        if goes(CellRange(note.get("ref"))):
            note.getparent().remove(note)

    def unless_gone(shape: re.Match[bytes]) -> bytes:
        if place := _NOTES_PLACE.search(shape[0]):
            row, column = int(place[1]) + 1, int(place[2]) + 1
            return b"" if goes(CellRange(None, column, row, column, row)) else shape[0]
        return shape[0]

    for part in book.package.linked(tab.part, "vmlDrawing"):
        book.package.put(part, [_SHAPE.sub(unless_gone, book.package.raw(part))])


def drop_links(book: WorkbookPart, tab: SheetPart, goes: Callable[[CellRange], bool]) -> None:
    sheet, key = book.package.edit(tab.part), f"{{{RELATION}}}id"
    for links in sheet.findall(tag("hyperlinks")):
        before = {link.get(key) for link in links}
        links[:] = [link for link in links.iter(tag("hyperlink")) if not goes(CellRange(link.get("ref")))]
        if gone := before - {None, *(link.get(key) for link in links)}:
            entries = book.package.edit(links_part(tab.part))
            entries[:] = [entry for entry in entries if entry.get("Id") not in gone]
        if not len(links):
            sheet.remove(links)


def _notes(book: WorkbookPart, tab: SheetPart, opened: Callable[[str], Element]) -> Iterator[Element]:
    for kind, name in _NOTES.items():
        for part in book.package.linked(tab.part, kind):
            yield from (note for note in opened(part).iter(name) if note.get("ref"))
