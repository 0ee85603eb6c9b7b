"""Gives any tab of a workbook as a Grid. A tab that nobody asks for is never parsed."""

import re
from contextlib import suppress
from functools import cached_property, lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS

from mdvrp_xl.xlsx import limits
from mdvrp_xl.xlsx.archive import Archive, TabList, plain_errors
from mdvrp_xl.xlsx.grid import Grid, Type
from mdvrp_xl.xlsx.sheet_xml import NumberFormat, Shared, SheetParser, UnaddressedCellError, shared_texts
from mdvrp_xl.xlsx.texts import Texts

_NOT_CODES = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard|am/pm')
_EAST_ASIAN_DATES = {*range(27, 32), 36, *range(50, 59)}


class Book:
    def __init__(self, archive: Archive) -> None:
        self.name, self._archive, self._main = archive.name, archive, TabList(archive)
        self._sheets = {tab.title: tab.part for tab in self._main.tabs if tab.kind == "worksheet"}
        self.names = list(self._sheets)  # of the worksheets, in order
        self._grids: dict[str, Grid] = {}

    def grid(self, name: str, max_cells: int = limits.MAX_LIST_CELLS, merges_texts: bool = True) -> Grid:
        """The tab with exactly this name, one of `names`. It is parsed once, however often it is asked for.

        `merges_texts` gives equal texts one number. That pays unless most of the tab will never be looked at.
        """
        if name not in self._grids:
            self._grids[name] = self._parse(name, max_cells, merges_texts)
        return self._grids[name]

    def _parse(self, name: str, max_cells: int, merges_texts: bool) -> Grid:
        part = self._sheets[name]
        with plain_errors(self.name, self._archive.file):
            with suppress(UnaddressedCellError), self._archive.open(part) as stream:
                return SheetParser(name, self._shared, max_cells, True, merges_texts).parse(stream)
            with self._archive.open(part) as stream:
                return SheetParser(name, self._shared, max_cells, False, merges_texts).parse(stream)

    @cached_property
    def _shared(self) -> Shared:
        return Shared(self._texts(), self._formats(), self._main.epoch)

    def _texts(self) -> Texts:
        if not (parts := self._archive.linked(self._main.part, "sharedStrings")):
            return Texts()
        return _shared_texts(self._archive.raw(parts[0], limits.MAX_TEXT_PART))

    def _formats(self) -> list[NumberFormat]:
        if not (parts := self._archive.linked(self._main.part, "styles")):
            return []
        styles = self._archive.read(parts[0])
        codes = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy") | dict(BUILTIN_FORMATS)
        codes |= {int(f.get("numFmtId", 0)): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
        formats = {number: _number_format(code) for number, code in codes.items()}
        return [formats.get(int(xf.get("numFmtId", 0)), NumberFormat()) for xf in styles.iterfind("{*}cellXfs/{*}xf")]


@lru_cache(maxsize=1)
def _shared_texts(xml: bytes) -> Texts:
    """Parses the texts once, though Language is read before the workbook is. They hold all of History's."""
    return shared_texts(xml)


def _number_format(code: str) -> NumberFormat:
    codes = _NOT_CODES.sub("", code.lower()).partition(";")[0]
    if re.search("[dy]|mmm", codes):
        return NumberFormat(Type.DATE)
    if re.search(r"[hs]|\[m", codes):
        return NumberFormat(Type.TIME)
    return NumberFormat(digits=len(codes.replace(" ", "")) if re.fullmatch("0[0# ]+", codes) else 0)
