"""The XML inside a workbook. The rest of the code sees its usual dialect only; Strict files are translated here."""

import re
from collections.abc import Sequence

from lxml import etree

from mdvrp_xl.xlsx import NOT_XML
from mdvrp_xl.xlsx.archive import Element

_USUAL = "http://schemas.openxmlformats.org/"
_STRICT = "http://purl.oclc.org/ooxml/"
MAIN = f"{_USUAL}spreadsheetml/2006/main"
RELATION = f"{_USUAL}officeDocument/2006/relationships"
STRICT_RELATION = f"{_STRICT}officeDocument/relationships"

_DIALECTS = [
    (MAIN, f"{_STRICT}spreadsheetml/main"),
    (RELATION, STRICT_RELATION),
    *((f"{_USUAL}drawingml/2006/{n}", f"{_STRICT}drawingml/{n}") for n in ("main", "chart", "spreadsheetDrawing")),
]
_DECLARING_TAG = re.compile(rb"<[^<>]*\s(?:xmlns|uri=)[^<>]*>")
_PERCENTAGE = re.compile(rb'(<(?:\w+:)?(?:gapWidth|overlap|lblOffset) val="-?\d+)"')
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_CELL_LENGTH = 32_767


def tag(name: str) -> str:
    return f"{{{MAIN}}}{name}"


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def children(element: Element) -> list[Element]:
    return list(element.iterchildren(etree.Element))


def child(parent: Element, name: str, order: Sequence[str]) -> Element:
    """Finds the child, or adds it at its place in `order`: Excel refuses a file with elements out of order."""
    found = parent.find(tag(name))
    if found is None:
        earlier = order[: order.index(name)]
        at = max((index + 1 for index, other in enumerate(parent) if local_name(other) in earlier), default=0)
        found = etree.SubElement(parent, tag(name))
        parent.insert(at, found)
    return found


def parse(xml: bytes, strict: bool = False) -> Element:
    if strict:
        xml = _redeclare(xml, [(theirs, ours) for ours, theirs in _DIALECTS])
    return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True))


def serialize(root: Element, strict: bool = False) -> bytes:
    xml: bytes = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
    return _PERCENTAGE.sub(rb'\1%"', _redeclare(xml, _DIALECTS)) if strict else xml


def _redeclare(xml: bytes, pairs: Sequence[tuple[str, str]]) -> bytes:
    def translate(match: re.Match[bytes]) -> bytes:
        found = match[0]
        for old, new in pairs:
            found = found.replace(f'"{old}"'.encode(), f'"{new}"'.encode())
        return found

    return _DECLARING_TAG.sub(translate, xml)


def storable(text: str) -> str:
    """The text as a cell can hold it. Excel would read a bare _x0041_ as the letter A."""
    text = NOT_XML.sub(" ", text.replace("\r\n", "\n").replace("\r", "\n"))
    return _LOOKS_ESCAPED.sub("_x005F_", text)[:_CELL_LENGTH]
