from io import BytesIO
from zipfile import ZipFile

import pytest

from mdvrp_xl.xlsx.writer import package
from tests.books import small_day, write_book


def test_parts_are_the_same_without_the_internals_of_zipfile(tmp_path, monkeypatch):
    def parts(content):
        with ZipFile(BytesIO(content)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    content = write_book(tmp_path / "day.xlsx", small_day()).read_bytes()
    monkeypatch.setattr(package, "_ZIP_INTERNALS", ("gone",))
    assert parts(package.Package(content, "day.xlsx").to_bytes()) == parts(content)


@pytest.mark.parametrize("has_internals", [True, False])
@pytest.mark.parametrize("count", [0, 1, 500])
def test_a_part_that_is_packed_in_chunks_comes_back_whole(tmp_path, monkeypatch, count, has_internals):
    monkeypatch.setattr(package, "_CHUNK", 100)
    if not has_internals:
        monkeypatch.setattr(package, "_ZIP_INTERNALS", ("gone",))
    book = package.Package(write_book(tmp_path / "day.xlsx", small_day()).read_bytes(), "day.xlsx")
    pieces = [b"<row>%d</row>" % number for number in range(count)]
    book.put("xl/é.xml", iter(pieces))
    with ZipFile(BytesIO(book.to_bytes())) as archive:
        assert (archive.testzip(), archive.read("xl/é.xml")) == (None, b"".join(pieces))


def test_a_part_is_read_as_it_was_last_changed(tmp_path):
    book = package.Package(write_book(tmp_path / "day.xlsx", small_day()).read_bytes(), "day.xlsx")
    part = "xl/worksheets/sheet1.xml"
    book.put(part, iter([b"<a>", b"</a>"]))
    assert book.raw(part) == book.raw(part) == b"<a></a>"
    book.edit(part).set("b", "c")
    assert package.Package(book.to_bytes(), "day.xlsx").raw(part) == book.raw(part)
    assert book.raw(part).endswith(b'<a b="c"/>')
