"""After reading or editing a workbook has failed, finds out whether the file is to blame.

A KeyError or a ValueError may come from a broken file or from a slip of ours. So the file is examined afresh, by code
that shares nothing with the reader or the writer. A workbook that gives no trouble is never examined.
"""

import errno
import posixpath
import re
from collections.abc import Iterator
from typing import IO
from urllib.parse import unquote
from zipfile import ZipFile

from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_ISO8601

from mdvrp_xl.xlsx.limits import MB

_SPREADSHEET_TAG = re.compile(r"\{.*/spreadsheetml/(?:2006/)?main\}(\w+)")
_REQUIRED = {
    "col": ("min", "max"),
    "definedName": ("name",),
    "numFmt": ("numFmtId", "formatCode"),
    "sheet": ("name", "sheetId"),
    "table": ("ref",),
}
_WHOLE_NUMBERS = {
    "col": ("min", "max", "style"),
    "numFmt": ("numFmtId",),
    "row": ("r", "s"),
    "sheet": ("sheetId",),
    "table": ("headerRowCount", "totalsRowCount"),
    "workbookView": ("activeTab",),
    "xf": ("numFmtId", "fontId", "fillId", "borderId"),
}
_WITH_RANGE = ("autoFilter", "f", "mergeCell", "table")


def is_damaged(file: IO[bytes]) -> bool:
    try:
        with ZipFile(file) as archive:
            _Examination(archive).run()
    except OSError as error:  # A bad offset or bad packing. Anything else is the disk's failure.
        return error.errno in (None, errno.EINVAL)
    except MemoryError:
        return False
    except Exception:  # The unpackers, lxml and the conversions each have their own.
        return True
    return False


class _Examination:
    """Reads through a whole file, and raises at the first flaw."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {_key(name) for name in archive.namelist()}
        self._texts = self._styles = 0
        self._last_text, self._last_style = -1, 0

    def run(self) -> None:
        _require({"[content_types].xml", "_rels/.rels"} <= self._parts)
        for info in self._archive.infolist():
            part = _key(info.filename)
            with self._archive.open(info) as stream:
                if part.endswith((".xml", ".rels")):
                    self._check_part(part, stream)
                while stream.read(MB):  # The checksum is compared at the end.
                    pass
        _require(self._last_text < self._texts and self._last_style < max(self._styles, 1))

    def _check_part(self, part: str, stream: IO[bytes]) -> None:
        for element in _elements(stream):
            if element.tag.endswith("}Relationship"):
                self._check_link(part, element)
            elif found := _SPREADSHEET_TAG.fullmatch(element.tag):
                self._check_element(found[1], element)

    def _check_link(self, part: str, link: etree._Element) -> None:
        if link.get("Type", "").endswith(("/officeDocument", "/worksheet")):
            folder = posixpath.dirname(posixpath.dirname(part))
            _require(_key(posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))) in self._parts)

    def _check_element(self, name: str, element: etree._Element) -> None:
        _require(all(key in element.attrib for key in _REQUIRED.get(name, ())))
        _require(all(int(element.get(key, 0)) >= 0 for key in _WHOLE_NUMBERS.get(name, ())))
        if name in _WITH_RANGE and "ref" in element.attrib:
            _require(any(range_boundaries(element.get("ref"))))
        if name == "si":
            self._texts += 1
        elif name == "xf":
            self._styles += element.getparent().tag.endswith("}cellXfs")
        elif name in ("row", "col"):
            self._last_style = max(self._last_style, int(element.get("s") or element.get("style") or 0))
        elif name == "worksheet":
            _require(element.find("{*}sheetData") is not None)
        elif name == "c" and element.getparent().tag.endswith("}row"):
            self._check_cell(element)

    def _check_cell(self, cell: etree._Element) -> None:
        coordinate_to_tuple(cell.get("r") or "A1")
        self._last_style = max(self._last_style, int(cell.get("s", 0)))
        if not (value := cell.findtext("{*}v")):
            return
        match cell.get("t", "n"):
            case "s":
                _require(int(value) >= 0)
                self._last_text = max(self._last_text, int(value))
            case "d":
                from_ISO8601(value)
            case kind if kind not in ("str", "inlineStr", "e", "b"):
                float(value)


def _elements(stream: IO[bytes]) -> Iterator[etree._Element]:
    """Yields a part's elements. Rows and texts are emptied after use, to keep memory flat."""
    for _event, element in etree.iterparse(stream, resolve_entities=False):
        yield element
        if element.tag.endswith(("}row", "}si")):
            element.clear()


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError
