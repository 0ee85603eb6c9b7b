"""Lines of a CSV file whose values have slipped: a separator, a line break or a quotation mark out of place."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from mdvrp_xl.i18n import _
from mdvrp_xl.workbook.reader.headers import match_header
from mdvrp_xl.workbook.schema import CUSTOMERS

_QUOTED = re.compile(r'"(?:[^"]|"")*"')


class CsvRecord(NamedTuple):
    """One row of a CSV file, which may take several lines."""

    row: int  # as a spreadsheet would show it
    line: int  # the first, as a text editor would
    lines: Sequence[str]
    cells: list[str]


class Slip(NamedTuple):
    """A fault in a record's shape, with the advice for it."""

    record: CsvRecord
    column: int
    message: str


def find_slips(header: CsvRecord, below: Sequence[CsvRecord], separator: str, id_column: int | None) -> list[Slip]:
    """The slips below a header, at most one for each record. `id_column` counts from 0."""
    shape = _Shape(header, [record for record in below if any(map(str.strip, record.cells))], separator)
    slips = (*shape.broken_lines(), *shape.split_values(), *shape.swallowed_lines(id_column))
    return sorted({slip.record.row: slip for slip in slips}.values(), key=lambda slip: slip.record.row)


class _Shape:
    """Compares each record's length and punctuation with the header's and the other records'."""

    def __init__(self, header: CsvRecord, records: Sequence[CsvRecord], separator: str) -> None:
        self._header, self._records, self._separator, self._width = header, records, separator, len(header.cells)
        self._lengths = [len(record.cells) for record in records]
        self._is_padded = self._has_space(header)

    def _has_space(self, record: CsvRecord) -> bool:
        """Whether a separator has a space after it. People type one, and programs on every line or on none."""
        return bool(re.search(rf"\S{re.escape(self._separator)} +\w", _QUOTED.sub('""', "".join(record.lines))))

    def _may_be_cut(self, record: CsvRecord) -> bool:
        """Whether a lone line may have one value as two: 2,5, or 12,High Street under a header for text."""
        for header, (cell, after) in zip(self._header.cells, pairwise(record.cells), strict=False):
            if self._separator == "," and after and re.fullmatch(r"-?\d+", cell):
                match = match_header(header, CUSTOMERS)
                is_text = match is None or (match.field != "id" and CUSTOMERS.column(match.field).kind == "text")
                if is_text or after.isdecimal():
                    return True
        return False

    def split_values(self) -> Iterator[Slip]:
        """Finds lines in which a separator without quotes has cut a value in two."""
        width, lengths = self._width, self._lengths
        # Some programs end each line but the header with a separator, and others leave out the blanks at the end.
        is_in_doubt = len(lengths) == 1 and self._may_be_cut(self._records[0])
        usual = width + 1 if min(lengths, default=0) > width and not is_in_doubt else width
        is_ragged = 2 * sum(1 < length < width for length in lengths) >= len(lengths)
        for record, length in zip(self._records, lengths, strict=True):
            is_typed = not self._is_padded and self._has_space(record)
            if any(map(str.strip, record.cells[width:])) or length > (width if is_typed else usual):
                message = _(
                    'Line {line} has more values than there are headers. Put quotes round any that holds "{mark}".',
                    line=record.line,
                    mark=self._separator,
                )
                yield Slip(record, width + 1, message)
            elif is_typed and is_ragged:
                message = _(
                    'Line {line} seems to have a value that is cut in two at "{mark} ". '
                    "Put quotes round it, or take out the space if they are two values.",
                    line=record.line,
                    mark=self._separator,
                )
                yield Slip(record, 1, message)

    def broken_lines(self) -> Iterator[Slip]:
        """Finds short lines in a row that add up to one, in a file whose lines are whole as a rule."""
        starts, at = [], 0
        while at < len(self._lengths):
            end, length = at + 1, self._lengths[at]
            while length < self._width and end < len(self._lengths):
                end, length = end + 1, length + self._lengths[end] - 1
            is_broken = length == self._width and end > at + 1 and self._lengths[end - 1] < self._width
            starts += [at] * is_broken
            at = end if is_broken else at + 1
        if self._lengths.count(self._width) >= len(starts):
            for record in (self._records[at] for at in starts):
                message = _(
                    "Line {line} stops short and seems to go on in the next. "
                    "Put quotes round a value that holds a line break, or give each line all its separators.",
                    line=record.line,
                )
                yield Slip(record, len(record.cells), message)

    def swallowed_lines(self, id_column: int | None) -> Iterator[Slip]:
        """Finds rows that lie between two stray quotation marks, which make one value of them."""
        least = max(2, min([self._width, *(length for length in self._lengths if length > 1)]))
        ids = {_form(r.cells[id_column]) for r in self._records if id_column is not None and id_column < len(r.cells)}

        def is_a_row(line: str) -> bool:
            cells = line.rstrip("\r\n").split(self._separator)
            is_prose = not self._is_padded and all(after.startswith(" ") for _before, after in pairwise(cells))
            has_id = id_column is None or (id_column < len(cells) and _form(cells[id_column]) in ids)
            return len(cells) >= least and has_id and not is_prose

        for record in (self._header, *self._records):
            first, *later = record.lines
            if len(first.split(self._separator)) >= least and any(map(is_a_row, later)):
                column = next((at for at, cell in enumerate(record.cells, 1) if re.search("[\r\n]", cell)), 1)
                message = _(
                    "A quotation mark in line {line} is closed only in line {last}, which makes one value of several "
                    'tickets. Take it out, or put the value in quotes and write " as "".',
                    line=record.line,
                    last=record.line + len(later),
                )
                yield Slip(record, column, message)


def _form(id_: str) -> str:
    """An ID's pattern: the same for T-9 and WO-10, and for any two codes of mixed letters and digits."""
    return re.sub(r"\w+", lambda word: "9" if re.search(r"\d", word[0]) else "a", id_.strip(' "'))
