"""The dots of a QR code (ISO/IEC 18004): bytes, error correction level L, mask 2, versions 1 to 6.

segno makes one frame for each version. Only the data is laid in here, which segno takes twenty times as long to do.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import segno

from mdvrp_xl.model.arrays import Ints, Mask


class _Version(NamedTuple):
    number: int
    data: int  # codewords
    blocks: int
    checks: int  # codewords of error correction for each block


_VERSIONS = tuple(
    _Version(number, *sizes)
    for number, sizes in enumerate([(19, 1, 7), (34, 1, 10), (55, 1, 15), (80, 1, 20), (108, 1, 26), (136, 2, 18)], 1)
)
_OVERHEAD = 2  # codewords: half a one for the mode, one for the length and half a one for the end
_BYTE_MODE, _PADDING, _FIELD_POLYNOMIAL = 0b0100, b"\xec\x11", 0x11D
_TIMING = 6  # its row and its column
MOST_BYTES = _VERSIONS[-1].data - _OVERHEAD


def dark_dots(content: bytes) -> Mask:
    version = next(version for version in _VERSIONS if len(content) + _OVERHEAD <= version.data)
    message = bytes.fromhex(f"{_BYTE_MODE:x}{len(content):02x}{content.hex()}0") + _PADDING * version.data
    blocks = np.frombuffer(message, np.uint8, version.data).reshape(version.blocks, -1)
    checks = np.array([list(_checks(block, version.checks)) for block in blocks.tolist()], np.uint8)
    frame, rows, columns = _layout(version.number)
    bits = np.unpackbits(np.concatenate([blocks.T, checks.T]), count=len(rows))
    dots = frame.copy()
    dots[rows, columns] = bits ^ (columns % 3 == 0)
    return dots


@cache
def _layout(version: int) -> tuple[Mask, Ints, Ints]:
    """A code of this version, and where its data lies: up and down in strips two dots wide, from the right."""
    frame = np.array(segno.make_qr("0", error="L", version=version, mask=2, boost_error=False).matrix) > 0
    size, is_fixed = len(frame), np.zeros_like(frame)
    is_fixed[:9, :9] = is_fixed[:9, -8:] = is_fixed[-8:, :9] = is_fixed[_TIMING] = True
    is_fixed[-9:-4, -9:-4] = version > 1  # the alignment pattern
    strips = np.delete(np.arange(size), _TIMING)[::-1].reshape(-1, 2).tolist()
    places = [
        (row, column)
        for number, strip in enumerate(strips)
        for row in (range(size) if number % 2 else reversed(range(size)))
        for column in strip
        if not is_fixed[row, column]
    ]
    rows, columns = np.array(places).T
    return frame, rows, columns


def _checks(block: list[int], count: int) -> bytes:
    """Reed-Solomon: the remainder after division by the generator."""
    multiples, remainder, top = _generator_multiples(count), 0, 8 * (count - 1)
    for codeword in block:
        leading, rest = divmod(remainder, 1 << top)
        remainder = rest << 8 ^ multiples[leading ^ codeword]
    return remainder.to_bytes(count)


@cache
def _generator_multiples(count: int) -> list[int]:
    """By each codeword, without the leading term, and with a byte for each coefficient."""
    generator, root = [1], 1
    for _ in range(count):
        generator = [high ^ _times(low, root) for high, low in zip([*generator, 0], [0, *generator], strict=True)]
        root = _times(root, 2)
    multiples = [0]
    for bit in range(8):
        product = int.from_bytes(bytes(_times(coefficient, 1 << bit) for coefficient in generator[1:]))
        multiples += [multiple ^ product for multiple in multiples]
    return multiples


def _times(one: int, other: int) -> int:
    """In the field of 256 elements."""
    product = 0
    for bit in reversed(range(8)):
        product = product << 1 ^ _FIELD_POLYNOMIAL * (product >> 7) ^ one * (other >> bit & 1)
    return product
