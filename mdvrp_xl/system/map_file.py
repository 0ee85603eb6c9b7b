"""Checks a map file, and hands it to osmium."""

import ctypes
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError

if TYPE_CHECKING:
    import osmium

_LONGEST_PATH = 32_768


class MissingMapError(InputError):
    def __init__(self, map_file: Path) -> None:
        super().__init__(_("There is no map file {file}. Check the name and the folder.", file=map_file))
        self.map_file = map_file


def refuse_if_no_map(map_file: Path) -> None:
    if not map_file.is_file():
        raise MissingMapError(map_file)
    with map_file.open("rb") as file:
        if b"OSMHeader" not in file.read(32):
            raise InputError(
                _("{file} is not an OpenStreetMap file in the .osm.pbf format. Download one.", file=map_file.name)
            )


def osmium_file(path: Path) -> "osmium.io.File | osmium.io.FileBuffer":
    """The map for osmium to read. On Windows it can open only names that the system's code page can spell."""
    import osmium

    if sys.platform == "win32" and not _is_in_code_page(str(path)):
        short = ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short))
        if not (short.value and _is_in_code_page(short.value)):  # Short names can be switched off.
            return osmium.io.FileBuffer(path.read_bytes(), "pbf")
        path = Path(short.value)
    return osmium.io.File(path, "pbf")


def _is_in_code_page(name: str) -> bool:
    return name.encode("mbcs", "replace").decode("mbcs") == name
