"""Makes a copy of a workbook for other people, in which nothing is left of what was taken out."""

import re
from collections.abc import Callable, Collection

from mdvrp_xl.xlsx.archive import ROOT, Element
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_SHARED_STRING = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v\b[^<>]*>\s*(\d+)""")


def excerpt(content: bytes, without: Collection[str], censor: Callable[[str], str]) -> bytes:
    """The workbook without these tabs, and with each text put through `censor`, in links, notes and names too."""
    book = WorkbookPart(content)
    package = book.package
    for tab in filter(None, map(book.find, without)):
        book.remove(tab)
    package.unlink(ROOT, "extended-properties")  # They list the tabs.
    package.unlink(ROOT, "thumbnail")
    package.unlink(book.part, "revisionHeaders")  # A shared workbook keeps what its cells used to hold.
    _empty_unused_strings(book)
    for part in package.parts:
        if part.lower().endswith((".xml", ".rels", ".vml")):
            # Looking first spares the parsing of a large matrix.
            text = package.raw(part).decode(errors="replace")
            if censor(text) != text:
                _censor_tree(package.edit(part), censor)
    return package.to_bytes()


def _empty_unused_strings(book: WorkbookPart) -> None:
    """A cell's text stays in the table of shared strings when the cell is overwritten, or its tab removed."""
    package = book.package
    sheets = (package.raw(tab.part) for tab in book.tabs if tab.part in package)
    used = {int(number) for sheet in sheets for number in _SHARED_STRING.findall(sheet)}
    for part in package.linked(book.part, "sharedStrings"):
        for number, item in enumerate(package.edit(part).iterfind("{*}si")):
            if number not in used:
                item[:] = [item.makeelement(item.tag.removesuffix("si") + "t")]


def _censor_tree(root: Element, censor: Callable[[str], str]) -> None:
    for element in root.iter("{*}*"):
        element.text = element.text and censor(element.text)
        element.attrib.update({name: censor(value) for name, value in element.items()})
