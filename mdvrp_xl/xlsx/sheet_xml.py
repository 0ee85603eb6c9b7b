"""From a worksheet's XML to a Grid.

The libraries do not serve here. openpyxl is too slow for a big matrix. calamine cannot tell a blank from an error or
from a formula with no result, and one far-off cell exhausts its memory. So plain cells, nearly all of a matrix, are
extracted from the stream in bulk, and an XML parser reads whatever is left.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import IO

import numpy as np
from lxml import etree
from numpy.typing import NDArray
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_ISO8601, to_excel

from mdvrp_xl.i18n import _
from mdvrp_xl.xlsx.archive import DamageError
from mdvrp_xl.xlsx.grid import Area, Cells, Grid, Type
from mdvrp_xl.xlsx.limits import LAST_COLUMN, LAST_ROW, MAX_ROW_CELLS, MAX_SMALL_PART, MB, over_limit
from mdvrp_xl.xlsx.plain_cells import Plain, extract, extract_shared
from mdvrp_xl.xlsx.texts import END, Texts
from mdvrp_xl.xlsx.two_cores import map_chunks

_CHUNK = 2 * MB
_SUM = re.compile("(?:SUBTOTAL|SUM|COUNTA?|AVERAGE)[(]")
_UTF8 = re.compile(rb"""(?:\xef\xbb\xbf)?(?:<[?]xml(?![^>]*encoding\s*=\s*["'](?!(?i:utf-8)))|\s*<\w)""")


@dataclass(frozen=True)
class NumberFormat:
    type: Type = Type.NUMBER
    digits: int = 0  # a format such as 00000 shows 123 as 00123


@dataclass(frozen=True)
class Shared:
    """What all sheets of a workbook draw on."""

    texts: Texts
    formats: Sequence[NumberFormat]  # by style
    epoch: datetime

    def format(self, style: int) -> NumberFormat:
        return self.formats[style] if 0 <= style < len(self.formats) else NumberFormat()

    @cached_property
    def plain_types(self) -> NDArray[np.int8]:
        return np.array(
            [-1 if format_.digits else format_.type for format_ in (*self.formats, NumberFormat())], np.int8
        )


class UnaddressedCellError(Exception):
    """A cell or a row counts on its neighbour for its address, and the neighbour may have been extracted."""


def _rich_text(element: etree._Element) -> str:
    """The text of a string item, without its phonetic hints."""
    if len(element) == 1 and not len(only := element[0]):
        return only.text or ""
    return "".join(t.text or "" for t in element.iter("{*}t") if not t.getparent().tag.endswith("rPh"))


def _area(reference: str) -> Area:
    return Area(*(bound or 0 for bound in range_boundaries(reference)))


def shared_texts(xml: bytes, in_bulk: bool = True) -> Texts:
    """Reads a workbook's shared texts. The plain ones are extracted in bulk, and the parser fills the gaps."""
    in_bulk = in_bulk and _UTF8.match(xml) is not None and not (b"!" in xml and b"<!" in xml)
    parser, start = etree.XMLPullParser(tag="{*}si", resolve_entities=False), 0
    masks, packs = [np.zeros(0, bool)], []
    others: list[bytes] = []
    while start < len(xml):
        end = xml.find(b"<si>", start + _CHUNK) if in_bulk else start + _CHUNK
        rest = xml[start : (start := end if end > 0 else len(xml))]
        if in_bulk:
            is_plain, packed, rest = extract_shared(rest)
            masks.append(is_plain)
            packs.append(packed)
        for at in range(0, len(rest), _CHUNK):
            parser.feed(rest[at : at + _CHUNK])
            others += (_rich_text(item).encode() + END for item in _finished(parser))
    parser.close()
    if not in_bulk:
        return Texts(b"".join(others))
    gaps = np.flatnonzero(~np.concatenate(masks))
    if len(gaps) != len(others):  # Some item is not spelled <si>, so its place among the others is unknown.
        return shared_texts(xml, in_bulk=False)
    return Texts(b"".join(packs)).with_inserted(gaps, others)


def _finished(parser: etree.XMLPullParser) -> Iterator[etree._Element]:
    """The elements that the parser has completed. Each is dropped after use, to keep memory flat."""
    for _event, element in parser.read_events():
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


class SheetParser:
    def __init__(self, name: str, shared: Shared, max_cells: int, in_bulk: bool, merges_texts: bool) -> None:
        self._name, self._shared, self._max_cells, self._in_bulk = name, shared, max_cells, in_bulk
        self._merges_texts = merges_texts
        self._own_texts: list[bytes] = []  # packed
        self._text_numbers: dict[bytes, int] = {}
        self._text_count = len(shared.texts)
        self._batches = [Cells.of([])]
        self._count = 0
        self._row = 0
        self._merged: list[Area] = []
        self._hidden: set[int] = set()
        self._sums: set[tuple[int, int]] = set()
        self._text_formulas: list[Area] = []
        self._has_only_values = True

    def parse(self, stream: IO[bytes]) -> Grid:
        parser = etree.XMLPullParser(tag=("{*}row", "{*}mergeCell", "{*}hyperlink"), resolve_entities=False)
        held = rows = 0
        chunks = iter(partial(stream.read, _CHUNK), b"")
        extracted = map_chunks(partial(extract, style_types=self._shared.plain_types), chunks)
        for plain in extracted if self._in_bulk else map(Plain.of_rest, chunks):
            self._keep(self._with_texts(plain))
            rows, rest = rows + plain.rows, plain.rest
            parser.feed(rest)
            held += len(rest)
            cells: list[tuple[int, int, int, float]] = []
            for element in _finished(parser):
                held = 0
                if element.tag.endswith("row"):
                    cells += self._read_row(element)
                    rows += 1
                    continue
                self._has_only_values = False
                if element.tag.endswith("mergeCell"):
                    self._merged.append(_area(element.get("ref", "A1")))
            self._keep(Cells.of(cells))
            if max(rows, len(self._merged)) > LAST_ROW:
                raise DamageError("there are more rows than a sheet can have")
            if held > MAX_SMALL_PART:
                raise over_limit(
                    _(
                        "There are more than {limit:,} MB that are not cells, which is the limit.",
                        limit=MAX_SMALL_PART // MB,
                    ),
                    _("Copy the data afresh."),
                    self._name,
                )
        parser.close()
        return self._grid()

    def _with_texts(self, plain: Plain) -> Cells:
        """Numbers the texts that stand in their cells, as the writer stores them."""
        if self._merges_texts:
            texts = plain.texts.split(END)[:-1]
            numbers = {text: self._packed_text(text) for text in dict.fromkeys(texts)}
            plain.cells.numbers[plain.inline] = list(map(numbers.__getitem__, texts))
        else:
            plain.cells.numbers[plain.inline] = self._text_count + np.arange(len(plain.inline))
            self._own_texts.append(plain.texts)
            self._text_count += len(plain.inline)
        return plain.cells

    def _read_row(self, row: etree._Element) -> Iterator[tuple[int, int, int, float]]:
        self._row = int(row.get("r") or self._row + 1)
        if row.get("hidden") in ("1", "true"):
            if self._in_bulk and not row.get("r"):
                raise UnaddressedCellError
            self._hidden.add(self._row)
        column = 0
        for cell in row.iterchildren("{*}c"):
            if reference := cell.get("r"):
                self._row, column = coordinate_to_tuple(reference)
            elif self._in_bulk:
                raise UnaddressedCellError
            else:
                column += 1
            if self._row > LAST_ROW or column > LAST_COLUMN:
                raise DamageError("a cell lies outside the sheet")
            if content := self._read_cell(cell, column):
                yield self._row, column, *content

    def _read_cell(self, cell: etree._Element, column: int) -> tuple[int, float] | None:
        children = {child.tag.rpartition("}")[2]: child for child in cell.iterchildren(etree.Element)}
        kind, formula = cell.get("t", "n"), children.get("f")
        self._has_only_values &= formula is None
        if formula is not None and _SUM.match(formula.text or ""):
            self._sums.add((self._row, column))
        if formula is not None and formula.get("t") == "array" and (spill := formula.get("ref")):
            self._text_formulas.append(_area(spill))  # Only its first cell has the formula, and any may hold text.
        elif formula is not None and kind in ("str", "s", "inlineStr"):
            self._text_formulas.append(Area(column, self._row, column, self._row))
        if "is" in children:
            return Type.TEXT, self._text(_rich_text(children["is"]))
        text = children["v"].text if "v" in children else None
        if not text:
            has_result = formula is None or (kind == "str" and "v" in children)
            return None if has_result else (Type.ERROR, self._text(""))
        match kind:
            case "s":
                return Type.TEXT, int(text)
            case "str" | "inlineStr":
                return Type.TEXT, self._text(text)
            case "e":
                return Type.ERROR, self._text(text)
            case "b":
                return Type.BOOLEAN, text in ("1", "true")
        format_ = self._shared.format(int(cell.get("s", 0)))
        if kind == "d":
            moment = from_ISO8601(text)
            is_time = isinstance(moment, timedelta) or format_.type == Type.TIME
            return Type.TIME if is_time else Type.DATE, to_excel(moment, self._shared.epoch)
        return self._formatted(float(text), format_)

    def _formatted(self, number: float, format_: NumberFormat) -> tuple[int, float]:
        if format_.digits and math.isfinite(number) and number >= 0 and number == int(number):
            return Type.TEXT, self._text(str(int(number)).zfill(format_.digits))
        return format_.type, number

    def _text(self, text: str) -> int:
        return self._packed_text(text.encode())

    def _packed_text(self, text: bytes) -> int:
        number = self._text_numbers.setdefault(text, self._text_count)
        if number == self._text_count:
            self._own_texts.append(text + END)
            self._text_count += 1
        return number

    def _keep(self, cells: Cells) -> None:
        if not len(cells.rows):
            return
        self._batches.append(cells)
        self._count += len(cells.rows)
        if np.bincount(cells.rows - cells.rows.min()).max() > MAX_ROW_CELLS:
            fault = _("A row has more than {limit:,} filled cells, which is the limit.", limit=MAX_ROW_CELLS)
            raise over_limit(fault, _("Delete the rows and columns that are no longer needed."), self._name)
        if self._count > self._max_cells:
            raise over_limit(
                _("There are more than {limit:,} filled cells, which is the limit.", limit=self._max_cells),
                _("Move old rows to another workbook."),
                self._name,
            )

    def _grid(self) -> Grid:
        cells = Cells(*map(np.concatenate, zip(*self._batches, strict=True)))
        self._batches.clear()
        if (cells.columns > LAST_COLUMN).any() or (cells.rows > LAST_ROW).any():
            raise DamageError("a cell lies outside the sheet")
        cells.types[np.isnan(cells.numbers)] = Type.ERROR
        cells.numbers[np.isnan(cells.numbers)] = self._text("#NUM!")
        texts = Texts(b"".join(self._own_texts), self._shared.texts)
        is_text = cells.types == Type.TEXT
        filled, used = ~is_text, cells.numbers[is_text].astype(np.intp)
        if used.min(initial=0) < 0:
            raise DamageError("a cell has no such text")
        filled[is_text] = ~texts.are_blank(used)
        order = np.argsort(cells.rows.astype(np.int64) * (LAST_COLUMN + 1) + cells.columns, kind="stable")
        layout = tuple(self._merged), frozenset(self._hidden), frozenset(self._sums), tuple(self._text_formulas)
        return Grid(
            self._name, cells.take(order[filled[order]]), texts, self._shared.epoch, *layout, self._has_only_values
        )
