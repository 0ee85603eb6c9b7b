"""Changes the parts of a workbook and their links. A part that nobody changes is copied without being unpacked."""

import posixpath
import struct
import zlib
from collections.abc import Iterable, Iterator
from copy import copy
from io import BytesIO
from itertools import count
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from lxml import etree

from mdvrp_xl.xlsx.archive import ROOT, Archive, Element, links_part, part_key, plain_errors
from mdvrp_xl.xlsx.limits import MAX_EDITED_PART, MAX_UNPACKED, MB
from mdvrp_xl.xlsx.two_cores import map_chunks
from mdvrp_xl.xlsx.writer.markup import RELATION, STRICT_RELATION, children, parse, serialize

_TYPES = "[Content_Types].xml"
_TYPES_NAMESPACE = "http://schemas.openxmlformats.org/package/2006/content-types"
_LINKS_NAMESPACE = "http://schemas.openxmlformats.org/package/2006/relationships"
_SIZES_FOLLOW_DATA = 0x08
_PACKING_LEVEL, _BARE_DEFLATE, _CHUNK = 2, -15, MB // 2
_ZIP_INTERNALS = ("fp", "filelist", "start_dir")  # A later Python may lack them, and then parts are packed again.


class Package(Archive):
    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(BytesIO(content), name)
        self._content = content
        self._trees: dict[str, Element] = {}
        self._streams: dict[str, Iterable[bytes | memoryview]] = {}
        with plain_errors(name, self.file):
            self.strict = STRICT_RELATION.encode() in self.raw(links_part(ROOT))
            self._linked = self._reachable()

    @property
    def parts(self) -> list[str]:
        return list(self._names.values())

    def raw(self, part: str, limit: int = MAX_UNPACKED) -> bytes:
        """The part as it would be saved now."""
        if (key := part_key(part)) in self._trees:
            return serialize(self._trees[key], self.strict)
        if key not in self._streams:
            return super().raw(part, limit)
        self._streams[key] = [content := b"".join(self._streams[key])]
        if len(content) > limit:
            raise self._part_too_big(part, limit)
        return content

    def read(self, part: str) -> Element:
        if (tree := self._trees.get(part_key(part))) is not None:
            return tree
        with plain_errors(self.name, self.file):
            return parse(self.raw(part, MAX_EDITED_PART), self.strict)

    def edit(self, part: str) -> Element:
        """Like `read`, but changes to the tree are saved."""
        self.put(part, tree := self.read(part))
        return tree

    def put(self, part: str, content: Element | Iterable[bytes | memoryview], content_type: str | None = None) -> None:
        key = part_key(part)
        self._names.setdefault(key, part)
        self._trees.pop(key, None)
        self._streams.pop(key, None)
        (self._trees if etree.iselement(content) else self._streams)[key] = content
        if content_type:
            self.set_type(part, content_type)

    def free_name(self, like: str) -> str:
        stem, suffix = posixpath.splitext(like)
        return next(name for n in count(1) if (name := f"{stem.rstrip('0123456789')}{n}{suffix}") not in self)

    def type_of(self, part: str) -> str:
        types = children(self.read(_TYPES))
        by_name = (t for t in types if part_key(t.get("PartName", "")) == part_key(part))
        by_suffix = (t for t in types if part.lower().endswith(f".{t.get('Extension')}".lower()))
        return next((t.get("ContentType") for t in (*by_name, *by_suffix)), "")

    def set_type(self, part: str, content_type: str | None) -> None:
        types = self.edit(_TYPES)
        for entry in children(types):
            if part_key(entry.get("PartName", "")) == part_key(part):
                types.remove(entry)
        if content_type:
            etree.SubElement(types, f"{{{_TYPES_NAMESPACE}}}Override", PartName=f"/{part}", ContentType=content_type)

    def forget_type(self, content_type: str) -> None:
        types = self.edit(_TYPES)
        types[:] = [entry for entry in types if entry.get("ContentType") != content_type]

    def link(self, part: str, kind: str, target: str, namespace: str = "") -> str:
        taken = {link.id for link in self.links(part)}
        link_id = next(name for n in count(1) if (name := f"rId{n}") not in taken)
        self._add_link(part, link_id, kind, namespace, Target=_relative(target, part))
        return link_id

    def unlink(self, part: str, kind: str | None = None, target: str | None = None) -> None:
        """Cuts the part's links of one kind, to one part, or all of them, and drops whatever only they led to."""
        cut = {link.id for link in self.links(part) if kind in (None, link.kind) and target in (None, link.part)}
        if not cut:
            return
        self._linked |= self._reachable()
        entries = self.edit(links_part(part))
        entries[:] = [entry for entry in entries if entry.get("Id") not in cut]
        if not len(entries):
            self._drop(links_part(part))
        for orphan in self._linked - self._reachable():
            self._drop(orphan)
            self._drop(links_part(orphan))

    def adopt_links(self, part: str, source: "Package", source_part: str) -> None:
        """Gives the part the links that `source_part` has in another package, and copies of all that they lead to."""
        source.edit(_TYPES)  # keeps it parsed, for it is asked about each of hundreds of pictures
        for link in source.links(source_part):
            if not link.part:
                self._add_link(part, link.id, link.kind, Target=link.target, TargetMode="External")
                continue
            name = self.free_name(link.part)
            content = source.read(link.part) if name.endswith(".xml") else [source.raw(link.part)]
            self.put(name, content, source.type_of(link.part))
            self._add_link(part, link.id, link.kind, Target=_relative(name, part))
            self.adopt_links(name, source, link.part)

    def write(self, file: IO[bytes]) -> None:
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=_PACKING_LEVEL) as out:
            takes_packed = all(hasattr(out, private) for private in _ZIP_INTERNALS) and hasattr(ZipInfo, "FileHeader")
            # Streams go first: writing one may add to a tree, as a date adds to the styles.
            for key, name in sorted(self._names.items(), key=lambda part: self._rank(part[0])):
                if key in self._trees or not takes_packed:
                    with out.open(name, "w") as part:
                        part.write(self.raw(name))
                elif key in self._streams:
                    _add_packed(out, *_packed(name, self._streams[key]))
                else:
                    _add_packed(out, *self._as_stored(self._stored[key]))

    def to_bytes(self) -> bytes:
        self.write(file := BytesIO())
        return file.getvalue()

    def _rank(self, key: str) -> int:
        """Programs that guess a file's kind look for the content types and the links at its start."""
        if key == part_key(_TYPES) or key.endswith(".rels"):
            return 0
        return 1 if key in self._streams else 2

    def _as_stored(self, stored: ZipInfo) -> tuple[ZipInfo, list[memoryview]]:
        """A part without unpacking it: packing a large matrix again takes longer than planning the day."""
        name_length, extra_length = struct.unpack_from("<HH", self._content, stored.header_offset + 26)
        start = stored.header_offset + 30 + name_length + extra_length
        info = copy(stored)
        info.extra, info.flag_bits = b"", info.flag_bits & ~_SIZES_FOLLOW_DATA
        return info, [memoryview(self._content)[start : start + stored.compress_size]]

    def _add_link(self, part: str, link_id: str, kind: str, namespace: str = "", **target: str) -> None:
        if links_part(part) not in self:
            self.put(links_part(part), parse(f'<Relationships xmlns="{_LINKS_NAMESPACE}"/>'.encode()))
        link_type = f"{namespace or (STRICT_RELATION if self.strict else RELATION)}/{kind}"
        entries = self.edit(links_part(part))
        etree.SubElement(entries, f"{{{_LINKS_NAMESPACE}}}Relationship", Id=link_id, Type=link_type, **target)

    def _reachable(self) -> set[str]:
        found, waiting = set(), [ROOT]
        while waiting:
            for link in self.links(waiting.pop()):
                if link.part and part_key(link.part) not in found:
                    found.add(part_key(link.part))
                    waiting.append(link.part)
        return found

    def _drop(self, part: str) -> None:
        if self._names.pop(part_key(part), None):
            self._trees.pop(part_key(part), None)
            self._streams.pop(part_key(part), None)
            self.set_type(part, None)


def _add_packed(out: ZipFile, info: ZipInfo, packed: Iterable[bytes | memoryview]) -> None:
    """Adds a part that is already packed, for which zipfile has no call."""
    assert out.fp is not None
    info.header_offset = out.fp.tell()
    out.fp.write(info.FileHeader())
    for piece in packed:
        out.fp.write(piece)
    out.filelist.append(info)
    out.start_dir = out.fp.tell()


def _packed(name: str, pieces: Iterable[bytes | memoryview]) -> tuple[ZipInfo, list[bytes]]:
    """Packs a part in chunks, side by side. Each ends on a whole byte, so together they are one deflate stream."""
    info, packed = ZipInfo(name), []
    info.compress_type, info.CRC, info.external_attr = ZIP_DEFLATED, 0, 0o600 << 16
    for chunk, deflated in map_chunks(_with_deflated, _in_chunks(pieces)):
        info.CRC, info.file_size = zlib.crc32(chunk, info.CRC), info.file_size + len(chunk)
        packed.append(deflated)
    packed.append(zlib.compress(b"", wbits=_BARE_DEFLATE))  # the closing block
    info.compress_size = sum(map(len, packed))
    return info, packed


def _with_deflated(chunk: bytes) -> tuple[bytes, bytes]:
    packer = zlib.compressobj(_PACKING_LEVEL, wbits=_BARE_DEFLATE)
    return chunk, packer.compress(chunk) + packer.flush(zlib.Z_SYNC_FLUSH)


def _in_chunks(pieces: Iterable[bytes | memoryview]) -> Iterator[bytes]:
    chunk, size = [], 0
    for piece in pieces:
        chunk.append(piece)
        if (size := size + len(piece)) >= _CHUNK:
            yield b"".join(chunk)
            chunk, size = [], 0
    yield b"".join(chunk)


def _relative(target: str, part: str) -> str:
    return posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}")
