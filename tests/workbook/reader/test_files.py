import random
import re
import subprocess
import sys
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.xlsx import limits, sheet_xml
from mdvrp_xl.xlsx.grid import CellError
from mdvrp_xl.xlsx.plain_cells import extract
from tests.outside import ROOT, shared
from tests.workbook.reader.days import errors, essence, rewrite

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("day.xlsx", None, "not found"),
        ("day.xlsx", b"", "is empty"),
        ("day.xlsx", b"<html>", "damaged"),
        ("day.xlsx", b"PK\x03\x04" + bytes(99), "damaged"),
        ("day.xls", OLE, "old .xls format"),
        ("day.xlsx", OLE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        ("day.csv", b"ID,Name", "mdvrp-xl import"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_gets_a_plain_message(tmp_path, name, content, words):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert words in errors(tmp_path / name)[""]


def test_damage_anywhere_gives_a_message_or_does_no_harm(tabs, save, clean):
    path, rng, refused = save(tabs), random.Random(1), 0
    whole = path.read_bytes()
    for _ in range(150):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + bytes([whole[at] ^ rng.randrange(1, 256)]) + whole[at + 1 :])
        try:
            assert essence(read_day(path)) == clean
        except InputError:
            refused += 1
    assert refused > 30


def strict(name, data):
    data = data.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")
    data = data.replace(b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument")
    return data.replace(b't="n"><v>46112<', b't="d"><v>2026-03-31<')


def prefixed(name, data):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", data).replace(b"xmlns=", b"xmlns:x=") if "worksheets/" in name else data


def without_some_addresses(name, data):
    return re.sub(rb'<c r="[CD]\d"', b"<c", data) if name.endswith("sheet4.xml") else data


def indented(name, data):
    return data.replace(b"<c ", b"\n  <c ").replace(b"<v>", b"\n   <v>")


@pytest.mark.parametrize("change", [strict, prefixed, without_some_addresses, indented])
def test_other_programs_xml(tabs, save, clean, change):
    path = rewrite(save(tabs), change)
    assert essence(read_day(path.rename(path.with_suffix(".XLSM")))) == clean


@pytest.mark.parametrize("size", [7, 61, 200])
def test_a_cell_may_lie_across_two_chunks(tabs, save, clean, monkeypatch, size):
    monkeypatch.setattr(sheet_xml, "_CHUNK", size)
    assert essence(read_day(save(tabs))) == clean


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(allow_nan=False) | st.integers(0, 10**17) | st.decimals(0, 10**9, places=6), max_size=30))
def test_the_short_cut_reads_numbers_exactly(numbers):
    xml = "".join(f'<c r="AB{row}"><v>{number}</v></c>' for row, number in enumerate(numbers, 1))
    cells, *_texts, rest = extract(f"<row>{xml}</row>".encode(), np.zeros(1, np.int8))
    assert (cells.numbers.tolist(), rest) == ([float(number) for number in numbers], b"<row></row>")
    assert (cells.rows.tolist(), cells.columns.tolist()) == (list(range(1, len(numbers) + 1)), [28] * len(numbers))


def as_ours(cell):
    if cell.data_type == "e":
        return CellError(cell.value)
    if isinstance(cell.value, time):
        return timedelta(hours=cell.value.hour, minutes=cell.value.minute, seconds=cell.value.second)
    return cell.value


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_files_saved_by_excel_read_as_in_openpyxl():
    compared = 0
    for path in shared("data", "workbooks").glob("*.xlsx"):
        with open_book(path) as book:
            grids = {name: book.grid(name) for name in book.names}
        peer = load_workbook(path, read_only=True, data_only=True, keep_links=False)
        for sheet in peer.worksheets:
            for cell in (cell for row in sheet.iter_rows() for cell in row if str(cell.value or "").strip()):
                assert grids[sheet.title].value(cell.row, cell.column) == as_ours(cell), (path.name, cell.coordinate)
                compared += 1
        peer.close()
    assert compared > 1000


def test_a_strict_file_saved_by_excel_has_cells():
    with open_book(shared("data", "workbooks", "sample.strict.xlsx")) as book:
        values = [v for grid in map(book.grid, book.names) for row in grid.row_numbers for v in grid.row(row).values()]
    assert {str, float} <= set(map(type, values)) <= {str, float, datetime, bool}


def test_tabs_that_are_not_input_are_never_parsed(tabs, save, clean):
    path = rewrite(save(tabs | {"Routes": [[1]]}), lambda name, data: b"<" if name.endswith("sheet7.xml") else data)
    assert essence(read_day(path)) == clean


@pytest.mark.parametrize(("tab", "limit"), [("Customers", 3000), ("Depots", 100), ("Teams", 500)])
def test_too_long_a_list_is_refused_by_name(tabs, save, tab, limit):
    tabs[tab] = [["ID", "Depot"], *([number, "D1"] for number in range(limit + 1))]
    assert f"more than {limit:,} {tab.lower()}" in errors(save(tabs))[tab]


@pytest.mark.parametrize(
    "rows",
    [[["From \\ To", *range(3601)]], [["From", "To", "Minutes"], *([n, n + 1, 5] for n in range(3600))]],
    ids=["square", "long"],
)
def test_too_many_places_are_refused_by_name(tabs, save, rows):
    assert "more than 3,600 places" in errors(save(tabs | {"Travel times": rows}))["Travel times"]


def test_a_very_long_list_is_refused_before_its_rows_are_parsed(tabs, save):
    rows = b"".join(b'<row><c r="A%d"><v>1</v></c></row>' % number for number in range(9, 50_009)) + b"</sheetData>"
    path = rewrite(save(tabs), lambda name, data: data.replace(b"</sheetData>", rows) if "sheet1" in name else data)
    assert "50,000 filled rows" in errors(path)["Customers"]


def test_too_large_an_unpacked_size_is_refused(tabs, save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED", 1000)
    assert "unpacks to more than" in errors(save(tabs))[""]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on the address space")
def test_a_zip_bomb_and_a_far_cell_are_dealt_with_under_a_2_gb_cap(tabs, save):
    def check(path):
        command = ["/bin/sh", "-c", 'ulimit -v 2000000; exec "$0" -m mdvrp_xl check "$1"', sys.executable, path]
        return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)

    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    path = rewrite(save(tabs), lambda name, data: data.replace(b"</sheetData>", far))
    assert check(path).returncode == 0
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/bomb.xml", "w") as part:
        for _ in range(100):
            part.write(bytes(limits.MB))
    refusal = check(path)
    assert (refusal.returncode, "200 times its size" in refusal.stderr) == (2, True)
