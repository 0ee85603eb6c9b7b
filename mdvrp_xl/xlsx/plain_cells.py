"""Extracts plain cells, such as <c r="B2" s="1"><v>12.5</v></c>, and plain shared texts with array operations.

This is only a short cut. Anything in another shape is left where it is, for the XML parser.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Mask
from mdvrp_xl.xlsx.grid import Cells, Type
from mdvrp_xl.xlsx.texts import pack

_START, _VALUE, _END = b'<c r="', b"<v>", b"</v></c>"
_TEXT, _SPACED_TEXT, _INLINE_END, _SHARED_END = b"<t>", b'<t xml:space="preserve">', b"</t></is></c>", b"</t></si>"
_EMPTIED_ROW = re.compile(rb'<row r="[0-9]+"([^>]*)></row>')
_SHOWN_ROW = re.compile(rb'(?: (?!hidden="[1t])[\w:]+="[\w:.]*")*')
_SHORT, _WIDEST = 8, 24  # of a number; the short ones are read apart, for the longest sets the pace
_PADDING = 64  # is more than is ever read from the start of a tag


class Plain(NamedTuple):
    """What a chunk of a sheet comes apart into."""

    cells: Cells
    inline: NDArray[np.intp]  # which of the cells hold their text themselves; their numbers are yet to be set
    texts: bytes  # of those, packed
    rows: int  # how many have gone with their cells
    rest: bytes

    @classmethod
    def of_rest(cls, xml: bytes) -> "Plain":
        return cls(Cells.of([]), np.zeros(0, np.intp), b"", 0, xml)


class Chunk:
    """Reads many short stretches of a piece of XML at once."""

    def __init__(self, xml: bytes) -> None:
        self._xml, self._padded = xml, xml + bytes(_PADDING)
        self.bytes, self._words = np.frombuffer(self._padded, np.uint8), self._at_each_byte("<u8")
        # The last ones stand for no tag, so that it is safe to look a few ahead.
        self.tags = np.concatenate([np.flatnonzero(self.bytes == ord("<")), [len(xml)] * 4])

    def _at_each_byte(self, dtype: str) -> NDArray:
        return np.ndarray(len(self._padded) - _WIDEST, dtype, self._padded, strides=(1,))

    def words(self, starts: NDArray) -> NDArray[np.uint64]:
        """The 8 bytes from each start."""
        return self._words[starts]

    def has(self, starts: NDArray, text: bytes) -> Mask:
        """Whether `text` stands at each start."""
        found = _begin(self.words(starts), text[:8])
        return found & self.has(starts + 8, text[8:]) if len(text) > 8 and found.any() else found

    def between(self, starts: NDArray, ends: NDArray) -> NDArray[np.bytes_]:
        width = int((ends - starts).max(initial=1))
        texts = self._at_each_byte(f"S{width}")[starts]
        masks = np.tri(width + 1, width, -1, np.uint8).view(f"S{width}")[:, 0]
        texts.view(np.uint8)[:] *= masks[ends - starts].view(np.uint8)
        return texts

    def count(self, at: NDArray, first: str, base: int, most: int) -> tuple[NDArray[np.int32], NDArray]:
        """The whole number at each place, and where it ends. Letters count from 1, as those of columns do."""
        number = np.zeros(len(at), np.int32)
        for _ in range(most):
            digit = self.bytes.take(at) - np.uint8(ord(first))
            if not (goes_on := digit < base).any():
                break
            number += goes_on * (number * (base - 1) + digit + first.isalpha())
            at = at + goes_on
        return number, at

    def texts(self, tags: NDArray, ending: bytes) -> tuple[Mask, NDArray, NDArray]:
        """Whether each of these tags opens a text that stands for itself, and where that begins and ends."""
        opening, ends = self.tags[tags], self.tags[tags + 1]
        is_spaced = self.has(opening, _SPACED_TEXT)
        plain = (is_spaced | self.has(opening, _TEXT)) & self.has(ends, ending)
        starts = opening + np.where(is_spaced, len(_SPACED_TEXT), len(_TEXT))
        if not plain.any():
            return plain, starts, ends
        body = self.bytes[: len(self._xml)]
        if b"&" in self._xml or body.min() < ord(" "):
            odd = np.flatnonzero((body < ord(" ")) | (body == ord("&")))
            odd = odd[(body[odd] != ord("\n")) & (body[odd] != ord("\t"))]
            plain &= odd.searchsorted(starts) == odd.searchsorted(ends)
        return plain, starts, ends

    def without(self, starts: NDArray, ends: NDArray) -> bytes:
        lefts, rights = np.concatenate([[0], ends]), np.concatenate([starts, [len(self._xml)]])
        kept, xml = lefts < rights, self._xml
        return b"".join([xml[a:b] for a, b in zip(lefts[kept].tolist(), rights[kept].tolist(), strict=True)])


def extract(xml: bytes, style_types: NDArray[np.int8]) -> Plain:
    """Takes the plain cells out of a chunk of a sheet, and the rows that had no others.

    `style_types` has the Type of a number in each style, or -1 if it is not plain. Its last is for all later styles.
    """
    chunk = Chunk(xml)
    tags = np.flatnonzero(chunk.bytes[1:].take(chunk.tags) == ord("c"))
    starts, inner = chunk.tags[tags], chunk.tags[tags + 1]
    columns, at = chunk.count(starts + len(_START), "A", 26, 3)
    rows, at = chunk.count(at, "0", 10, 7)
    plain = chunk.has(starts, _START) & (rows > 0) & (columns > 0)
    has_style = chunk.has(at, b'" s="')
    styles, at = chunk.count(at + 5 * has_style, "0", 10, 5)
    kinds, ends = chunk.words(at), chunk.tags[tags + 2]

    is_shared = _begin(kinds, b'" t="s">')
    types = np.where(is_shared, np.int8(Type.TEXT), style_types.take(styles, mode="clip"))
    has_value = (_begin(kinds, b'">') & (inner == at + 2)) | (
        (is_shared | _begin(kinds, b'" t="n">')) & (inner == at + 8)
    )
    digits = inner + len(_VALUE)
    has_value &= plain & (types >= 0) & chunk.has(inner, _VALUE) & chunk.has(ends, _END)
    has_value &= (digits < ends) & (ends - digits <= _WIDEST)
    numbers, is_short = np.zeros(len(tags)), ends - digits <= _SHORT
    for values in map(np.flatnonzero, (has_value & is_short, has_value & ~is_short)):
        numbers[values] = _numbers(chunk.between(digits[values], ends[values]))
    ends += len(_END)

    inline = np.flatnonzero(plain & _begin(kinds, b'" t="inl'))
    is_text, firsts, lasts = chunk.texts(tags[inline] + 2, _INLINE_END)
    is_text &= chunk.has(at[inline] + 8, b'ineStr"><is><')
    if not _is_utf8(texts := pack(chunk.bytes, firsts[is_text], lasts[is_text])):
        is_text[:], texts = False, b""
    inline = inline[is_text]
    has_value[inline], types[inline], ends[inline] = True, Type.TEXT, lasts[is_text] + len(_INLINE_END)

    is_empty = plain & (_begin(kinds, b'"/>') | _begin(kinds, b'" />'))
    ends[is_empty] = at[is_empty] + np.where(_begin(kinds[is_empty], b'"/>'), 3, 4)
    filled, gone = np.flatnonzero(has_value), has_value | is_empty
    cells = Cells(rows, columns.astype(np.int16), types.astype(np.uint8), numbers).take(filled)
    return Plain(cells, filled.searchsorted(inline), texts, *_without_rows(chunk.without(starts[gone], ends[gone])))


def extract_shared(xml: bytes) -> tuple[Mask, bytes, bytes]:
    """Which <si> items of a chunk of the shared texts are plain; their texts, packed; and the rest of the chunk."""
    chunk = Chunk(xml)
    tags = np.flatnonzero(chunk.has(chunk.tags, b"<si>"))
    starts = chunk.tags[tags]
    plain, firsts, lasts = chunk.texts(tags + 1, _SHARED_END)
    if not _is_utf8(texts := pack(chunk.bytes, firsts[plain], lasts[plain])):
        plain[:], texts = False, b""
    return plain, texts, chunk.without(starts[plain], lasts[plain] + len(_SHARED_END))


def _begin(words: NDArray[np.uint64], text: bytes) -> Mask:
    return words & np.uint64(256 ** len(text) - 1) == np.uint64(int.from_bytes(text, "little"))


def _is_utf8(texts: bytes) -> bool:
    return texts.isascii() or texts.decode(errors="ignore").encode() == texts


def _without_rows(xml: bytes) -> tuple[int, bytes]:
    """Drops the rows that have nothing left to tell, and counts them."""
    parts = _EMPTIED_ROW.split(xml)
    return (len(parts) // 2, b"".join(parts[::2])) if all(map(_SHOWN_ROW.fullmatch, set(parts[1::2]))) else (0, xml)


def _numbers(texts: NDArray[np.bytes_]) -> Floats:
    """Reads numbers in bulk.

    Up to 15 digits make an exact whole number, so one division rounds as `float` does. Others go the slow way.
    """
    whole, divisor = np.zeros(len(texts)), np.ones(len(texts))
    points, odd = np.zeros(len(texts), np.uint8), np.zeros(len(texts), bool)
    for place, letters in enumerate(np.ascontiguousarray(texts.view(np.uint8).reshape(-1, texts.itemsize).T[:16])):
        digit = letters - np.uint8(ord("0"))
        is_digit, is_point = (digit < 10) & (place < 15), (letters == ord(".")) & (0 < place < 15)
        whole += is_digit * (whole * 9 + digit)
        divisor *= 1 + np.uint8(9) * (is_digit & (points > 0))
        points += is_point
        odd |= ~is_digit & ~is_point & (letters > 0)
    numbers, odd = whole / divisor, odd | (points > 1)
    numbers[odd] = list(map(float, texts[odd].tolist()))
    return numbers
