from io import BytesIO
from zipfile import ZipFile

from mdvrp_xl.xlsx.writer import package
from tests.books import small_day, write_book


def test_parts_are_the_same_without_the_internals_of_zipfile(tmp_path, monkeypatch):
    def parts(content):
        with ZipFile(BytesIO(content)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    content = write_book(tmp_path / "day.xlsx", small_day()).read_bytes()
    monkeypatch.setattr(package, "_ZIP_INTERNALS", ("gone",))
    assert parts(package.Package(content, "day.xlsx").to_bytes()) == parts(content)
