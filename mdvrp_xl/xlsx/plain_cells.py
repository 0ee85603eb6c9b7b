"""Extracts plain cells, such as <c r="B2" s="1"><v>12.5</v></c>, from a sheet's XML with array operations.

This is only a short cut. A cell in any other shape is left where it is, for the XML parser.
"""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Mask
from mdvrp_xl.xlsx.grid import Cells

_START, _VALUE, _END = b'<c r="', b"<v>", b"</v></c>"
_EMPTY_CELL = re.compile(rb'<c r="\w+" s="\d+" ?/>')
_WIDEST = 24  # of an address, of the other attributes together, and of a number


class _Text:
    """Reads many short stretches of a chunk at once."""

    def __init__(self, chunk: bytes) -> None:
        self._padded = chunk + bytes(2 * _WIDEST)
        self.tags = np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord("<"))

    def _at_each_byte(self, dtype: str) -> NDArray:
        return np.ndarray(len(self._padded) - _WIDEST, dtype, self._padded, strides=(1,))

    def has(self, starts: NDArray, text: bytes) -> Mask:
        """Whether `text`, of up to 8 bytes, stands at each start."""
        return self._at_each_byte("<u8")[starts] & np.uint64(256 ** len(text) - 1) == int.from_bytes(text, "little")

    def letters(self, starts: NDArray) -> NDArray[np.uint8]:
        return self._at_each_byte("u1")[starts]

    def between(self, starts: NDArray, ends: NDArray) -> NDArray[np.bytes_]:
        width = int(np.clip((ends - starts).max(), 1, _WIDEST))
        texts = self._at_each_byte(f"S{width}")[starts]
        masks = np.tri(width + 1, width, -1, np.uint8).view(f"S{width}")[:, 0]
        texts.view(np.uint8)[:] *= masks[np.clip(ends - starts, 0, width)].view(np.uint8)
        return texts


def extract(chunk: bytes, type_of: Callable[[bytes], int]) -> tuple[Cells, bytes]:
    """The plain cells, and the rest of the chunk.

    `type_of` gives a cell's Type from the attributes after its address, or -1 if the cell is not plain.
    """
    text = _Text(chunk)
    last = np.flatnonzero(text.has(text.tags[2:], _END))
    starts, values, ends = text.tags[last], text.tags[last + 1], text.tags[last + 2]
    plain = text.has(starts, _START) & text.has(values, _VALUE)
    if not plain.any():
        return Cells.of([]), _EMPTY_CELL.sub(b"", chunk)
    rows, columns, quotes = _addresses(text, starts + len(_START))
    types = _types(text.between(quotes + 1, values), type_of)
    digits = values + len(_VALUE)
    plain &= (types >= 0) & (text.letters(quotes) == ord('"')) & (values - quotes <= _WIDEST)
    plain &= (rows > 0) & (columns > 0) & (digits < ends) & (ends - digits <= _WIDEST)
    if not plain.any():
        return Cells.of([]), chunk
    numbers = _numbers(text.between(digits[plain], ends[plain]))
    cells = Cells(rows[plain], columns[plain].astype(np.int16), types[plain].astype(np.uint8), numbers)
    kept = np.r_[0, ends[plain] + len(_END)], np.r_[starts[plain], len(chunk)]
    rest = (chunk[start:end] for start, end in np.transpose(kept)[kept[0] < kept[1]].tolist())
    return cells, _EMPTY_CELL.sub(b"", b"".join(rest))


def _addresses(text: _Text, at: NDArray) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray]:
    """The rows and columns of addresses such as AB12, and where each ends."""
    rows, columns = np.zeros((2, len(at)), np.int32)
    for number, first, base, zero, most in ((columns, "A", 26, 1, 3), (rows, "0", 10, 0, 7)):
        for _ in range(most):
            digit = text.letters(at) - np.uint8(ord(first))
            if not (goes_on := digit < base).any():
                break
            number += goes_on * (number * (base - 1) + digit + zero)
            at = at + goes_on
    return rows, columns, at


def _types(attributes: NDArray[np.bytes_], type_of: Callable[[bytes], int]) -> NDArray[np.intp]:
    changes = np.flatnonzero(np.r_[True, attributes[1:] != attributes[:-1]])
    return np.repeat(list(map(type_of, attributes[changes].tolist())), np.diff(changes, append=len(attributes)))


def _numbers(texts: NDArray[np.bytes_]) -> Floats:
    """Reads numbers in bulk.

    Up to 15 digits make an exact whole number, so one division rounds as `float` does. Others go the slow way.
    """
    whole, divisor = np.zeros(len(texts)), np.ones(len(texts))
    points, odd = np.zeros(len(texts), np.uint8), np.zeros(len(texts), bool)
    for place, letters in enumerate(np.ascontiguousarray(texts.view(np.uint8).reshape(len(texts), -1).T[:16])):
        digit = letters - np.uint8(ord("0"))
        is_digit, is_point = (digit < 10) & (place < 15), (letters == ord(".")) & (0 < place < 15)
        whole += is_digit * (whole * 9 + digit)
        divisor *= 1 + np.uint8(9) * (is_digit & (points > 0))
        points += is_point
        odd |= ~is_digit & ~is_point & (letters > 0)
    numbers, odd = whole / divisor, odd | (points > 1)
    numbers[odd] = list(map(float, texts[odd].tolist()))
    return numbers
