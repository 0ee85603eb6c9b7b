"""Hands a map file to osmium, which on Windows can open only names that the system's code page can spell."""

import ctypes
import sys
from pathlib import Path

import osmium

_LONGEST_PATH = 32_768


def osmium_file(path: Path) -> osmium.io.File | osmium.io.FileBuffer:
    if sys.platform == "win32" and not _is_in_code_page(str(path)):
        short = ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short))
        if not (short.value and _is_in_code_page(short.value)):  # Short names can be switched off.
            return osmium.io.FileBuffer(path.read_bytes(), "pbf")
        path = Path(short.value)
    return osmium.io.File(path, "pbf")


def _is_in_code_page(name: str) -> bool:
    return name.encode("mbcs", "replace").decode("mbcs") == name
