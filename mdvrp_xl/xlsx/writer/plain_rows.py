"""Drops and renumbers the rows of a long tab of plain values with array operations. As a tree it would take seconds."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.xlsx.limits import LAST_ROW, MB
from mdvrp_xl.xlsx.plain_cells import Chunk
from mdvrp_xl.xlsx.two_cores import map_chunks
from mdvrp_xl.xlsx.writer.cells import has_formulas

_CHUNK = 2 * MB
_ROW, _CELL = b'<row r="', b'<c r="'
_FIRST_ROW = re.compile(rb"<sheetData>\s*(?=%b)" % _ROW)


class _NotPlainError(Exception):
    """The rows hold a formula, formatted text, or something whose address is not where Excel puts it."""


def frame_of(xml: bytes) -> bytes | None:
    """The sheet without its rows, or None if they may hold a formula."""
    if not (span := _span_of_rows(xml)) or has_formulas(xml):
        return None
    return xml[: span[0]] + xml[span[1] :]


def with_rows_moved(xml: bytes, removed: Collection[int], moved: Mapping[int, int]) -> list[bytes] | None:
    """The sheet without the `removed` rows, and with others `moved` up. Gives None if its rows are not plain.

    The first piece and the last are all that is not rows.
    """
    if not (span := _span_of_rows(xml)):
        return None
    start, end = span
    places = np.arange(LAST_ROW + 1, dtype=np.int32)
    places[list(moved)], places[list(removed)] = list(moved.values()), 0
    try:
        runs = chain(*map_chunks(lambda rows: list(_renumbered(Chunk(rows), places)), _whole_rows(xml, start, end)))
    except _NotPlainError:
        return None
    return [xml[:start], *(rows for _first, rows in sorted(runs)), xml[end:]]


def _span_of_rows(xml: bytes) -> tuple[int, int] | None:
    opening, end = _FIRST_ROW.search(xml), xml.rfind(b"</sheetData>")
    return (opening.end(), end) if opening and opening.end() < end else None


def _whole_rows(xml: bytes, start: int, end: int) -> Iterator[bytes]:
    while start < end:
        stop = xml.find(_ROW, start + _CHUNK, end)
        yield xml[start : (start := stop if stop > 0 else end)]


def _renumbered(chunk: Chunk, places: NDArray[np.int32]) -> Iterator[tuple[int, bytes]]:
    """Yields each run of rows that follow one another, with the new number of its first. Place 0 drops a row."""
    initials = chunk.bytes[1:].take(chunk.tags)
    tags = chunk.tags.take(np.flatnonzero((initials == ord("c")) | (initials == ord("r"))))
    is_row = chunk.has(tags, _ROW)
    _columns, firsts = chunk.count(tags + np.where(is_row, len(_ROW), len(_CELL)), "A", 26, 3)
    old, ends = chunk.count(firsts, "0", 10, 7)
    new = places.take(old, mode="clip")
    is_sound = (is_row | chunk.has(tags, _CELL)) & (old > 0) & (old <= LAST_ROW) & (new <= old)
    if not is_sound.all() or ((initials == ord("f")) | (initials == ord("!"))).any():
        raise _NotPlainError

    # A number gets no longer. Its digits are set from the right, and a spare place gets a NUL, which is then dropped.
    text, left = chunk.bytes.copy(), new
    for back in range(1, int((ends - firsts).max()) + 1):
        has_place, higher = ends - back >= firsts, left // 10
        digits = ((left - higher * 10 + ord("0")) * (left > 0)).astype(np.uint8)
        text[(ends - back)[has_place]], left = digits[has_place], higher
    numbers, bounds = new[is_row], np.append(tags[is_row], chunk.tags[-1])
    breaks = np.flatnonzero(np.r_[True, (np.diff(numbers) != 1) | (numbers[:-1] == 0), True]).tolist()
    for first, after in pairwise(breaks):
        if numbers[first]:
            yield int(numbers[first]), text[bounds[first] : bounds[after]].tobytes().replace(b"\0", b"")
