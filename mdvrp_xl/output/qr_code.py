"""A link as a picture that a phone can scan from paper."""

from io import BytesIO

import segno

_MOST_BYTES = 134  # A longer link, in a code that fits beside a stop, would have dots too fine for an office printer.


def qr_code(link: str) -> bytes | None:
    """A PNG with its white margin, or None if there is no link or too long a one."""
    if not 0 < len(content := link.encode()) <= _MOST_BYTES:
        return None
    code = segno.make_qr(content, error="L", mask=2, boost_error=False)  # Trying all eight masks is slow.
    code.save(png := BytesIO(), kind="png", scale=4, border=3, compresslevel=3)
    return png.getvalue()
