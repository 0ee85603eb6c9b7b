"""A workbook as a zip of linked parts, opened safely. The reader and the writer both start here."""

import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from shutil import copyfileobj
from typing import IO, Any, NamedTuple
from urllib.parse import unquote
from zipfile import ZipFile

from lxml import etree
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.xlsx import limits
from mdvrp_xl.xlsx.damage import is_damaged
from mdvrp_xl.xlsx.limits import MB

Element = Any  # lxml ships no types

ROOT = ""
_OLE = b"\xd0\xcf\x11\xe0"


class DamageError(Exception):
    """The file holds what no workbook can."""


class Relationship(NamedTuple):
    id: str
    kind: str  # the last word of its type; Strict files differ only before that
    target: str  # as written
    part: str  # '' if it leads out of the file


@dataclass
class SheetPart:
    index: int
    entry: Element
    kind: str
    part: str

    @property
    def title(self) -> str:
        return self.entry.get("name", "")

    @property
    def is_hidden(self) -> bool:
        return self.entry.get("state", "visible") != "visible"


class Archive:
    """Reads the parts of a workbook, and the links between them.

    Raises InputError for a file that is damaged, encrypted, of another format or too big.
    """

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name, self.file = name, file
        _refuse_other_formats(file, name)
        with plain_errors(name, file):
            self._zip = ZipFile(file)
            self._stored = {part_key(info.filename): info for info in self._zip.infolist()}
            self._names = {key: info.filename for key, info in self._stored.items()}
            self._refuse_if_unfit()

    def __contains__(self, part: str) -> bool:
        return part_key(part) in self._names

    def open(self, part: str, limit: int = limits.MAX_UNPACKED) -> IO[bytes]:
        """The part as it is in the file."""
        if (info := self._stored[part_key(part)]).file_size > limit:
            raise self._part_too_big(part, limit)
        return self._zip.open(info)

    def raw(self, part: str, limit: int = limits.MAX_UNPACKED) -> bytes:
        with plain_errors(self.name, self.file), self.open(part, limit) as stream:
            copyfileobj(stream, content := BytesIO(), MB)  # One read of it all would copy it several times.
            return content.getvalue()

    def read(self, part: str) -> Element:
        with plain_errors(self.name, self.file):
            return etree.fromstring(self.raw(part, limits.MAX_SMALL_PART), etree.XMLParser(resolve_entities=False))

    def links(self, part: str) -> list[Relationship]:
        entries = self.read(links_part(part)).iterfind("{*}Relationship") if links_part(part) in self else ()
        return [_relationship(part, entry) for entry in entries]

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part) if link.kind == kind and link.part in self]

    def _refuse_if_unfit(self) -> None:
        name, parts = self.name, self._stored.values()
        if "xl/workbook.bin" in self or "content.xml" in self:
            raise InputError(
                _(
                    "{name} is an .xlsb or OpenDocument file, which the planner cannot read. Open it in Excel and use "
                    "Save As, Excel Workbook (.xlsx).",
                    name=name,
                )
            )
        if any(part.flag_bits & 1 for part in parts):
            raise InputError(
                _("{name} is a zip file with a password. Unpack it and choose the workbook inside.", name=name)
            )
        # zipfile never gives more bytes than a part declares, so the declared sizes can be trusted.
        if sum(part.file_size for part in parts) > limits.MAX_UNPACKED:
            raise self._too_big(
                _(
                    "{name} unpacks to more than {size:,} MB, which is the limit.",
                    name=name,
                    size=limits.MAX_UNPACKED // MB,
                )
            )
        if any(part.file_size > max(limits.MAX_SMALL_PART, limits.MAX_PACKING * part.compress_size) for part in parts):
            raise self._too_big(
                _(
                    "{name} unpacks to more than {factor} times its size, which is the limit.",
                    name=name,
                    factor=limits.MAX_PACKING,
                )
            )

    def _part_too_big(self, part: str, limit: int) -> InputError:
        return self._too_big(
            _(
                "{name} unpacks to more than {size} MB in {part}, which is the limit.",
                name=self.name,
                size=limit // MB,
                part=part,
            )
        )

    def _too_big(self, fault: str) -> InputError:
        return limits.over_limit(fault, _("Copy the input tabs to a new workbook."))


class TabList:
    """What the main part of a workbook says: its tabs, and the day from which its dates count."""

    def __init__(self, archive: Archive) -> None:
        with plain_errors(archive.name, archive.file):
            self.part = next(iter(archive.linked(ROOT, "officeDocument")), "xl/workbook.xml")
            self._root = archive.read(self.part)
            if not self._root.tag.endswith("workbook"):
                raise InputError(
                    _("{name} is not an Excel workbook. Choose an .xlsx or .xlsm file.", name=archive.name)
                )
            links = {link.id: (link.kind, link.part) for link in archive.links(self.part)}
            self.tabs: list[SheetPart] = []
            for index, entry in enumerate(self._root.iterfind("{*}sheets/{*}sheet")):
                link_id = next((value for key, value in entry.items() if key.endswith("}id")), "")
                self.tabs.append(SheetPart(index, entry, *links.get(link_id, ("", ""))))
            if not any(tab.part for tab in self.tabs):
                raise DamageError("there are no tabs")
        self.epoch: datetime = MAC_EPOCH if is_set(self._root, "workbookPr", "date1904") else WINDOWS_EPOCH


def is_set(root: Element, element: str, attribute: str) -> bool:
    return any(found.get(attribute) in ("1", "true") for found in root.iterfind(f"{{*}}{element}"))


@lru_cache(maxsize=4096)
def part_key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _relationship(source: str, entry: Element) -> Relationship:
    target, is_external = entry.get("Target", ""), entry.get("TargetMode") == "External"
    part = "" if is_external else posixpath.normpath(posixpath.join("/", posixpath.dirname(source), target))
    return Relationship(entry.get("Id"), entry.get("Type", "").rpartition("/")[2], target, part.lstrip("/"))


@contextmanager
def plain_errors(name: str, file: IO[bytes]) -> Iterator[None]:
    """Calls the file damaged only if it is. A fault of our own passes through."""
    try:
        yield
    except PlannerError:
        raise
    except MemoryError as error:
        raise PlannerError(_("There is not enough memory to read {name}. Close other programs.", name=name)) from error
    except Exception as error:
        if not (isinstance(error, DamageError) or is_damaged(file)):
            raise
        raise InputError(
            _(
                "{name} is damaged, or is not an Excel workbook. Open it in Excel, let Excel repair it, and save it "
                "as .xlsx; or go back to an earlier copy.",
                name=name,
            )
        ) from error


def open_file(path: Path) -> IO[bytes]:
    if path.is_dir():
        raise InputError(_("{path} is a folder, not a file. Check the name and the folder.", path=path))
    if not path.is_file():
        raise InputError(_("{path} was not found. Check the name and the folder.", path=path))
    try:
        return path.open("rb")
    except OSError as error:
        raise PlannerError(
            _("{path} cannot be read. Close it in other programs, or check your rights to it.", path=path)
        ) from error


def is_workbook(path: Path) -> bool:
    """Whether the file is an Office document of any age, rather than text."""
    with open_file(path) as file:
        return file.read(4) in (b"PK\x03\x04", _OLE)


def _refuse_other_formats(file: IO[bytes], name: str) -> None:
    if not (start := file.read(4)):
        raise InputError(
            _("{name} is empty. If it is still being copied or synchronised, wait and try again.", name=name)
        )
    if start == _OLE and "EncryptedPackage".encode("utf-16-le") in file.read(100 * MB):
        raise InputError(
            _(
                "{name} is encrypted with a password. In Excel, clear the password under File, Info, Protect "
                "Workbook, and save it.",
                name=name,
            )
        )
    if start == _OLE:
        raise InputError(
            _(
                "{name} is in the old .xls format, or is protected by a password. Open it in Excel and use Save As, "
                "Excel Workbook (.xlsx).",
                name=name,
            )
        )
    if not start.startswith(b"PK") and name.lower().endswith((".csv", ".tsv", ".txt")):
        raise InputError(
            _("{name} is a text file, not a workbook. `mdvrp-xl import` brings its rows into one.", name=name)
        )
