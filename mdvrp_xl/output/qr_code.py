"""A link as a picture that a phone can scan from paper."""

import struct
import zlib

import numpy as np

from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.output.qr_dots import MOST_BYTES, dark_dots

_MARGIN_DOTS, _PIXELS_PER_DOT = 3, 8


def qr_code(link: str) -> bytes | None:
    """A PNG with its white margin, or None if there is no link or too long a one."""
    # A longer one, in a code that fits beside a stop, would have dots too fine for an office printer.
    if not 0 < len(content := link.encode()) <= MOST_BYTES:
        return None
    return _png(~np.pad(dark_dots(content), _MARGIN_DOTS))


def _png(is_white: Mask) -> bytes:
    """With one bit for each pixel. Pillow is installed only with the maps."""
    rows = np.packbits(is_white.repeat(_PIXELS_PER_DOT, axis=1), axis=1)
    lines = np.insert(rows, 0, 0, axis=1).repeat(_PIXELS_PER_DOT, axis=0)  # Each begins with its filter: none.
    header = struct.pack(">II5B", len(lines), len(lines), 1, 0, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(lines.tobytes(), 3), b"IEND"
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
