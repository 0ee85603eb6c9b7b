"""A full disk, a damaged file and a fault of our own each get their own message, and leave the workbook alone."""

import errno
import re
import sys
import tempfile
from zipfile import ZipFile

import pytest
from openpyxl import Workbook, load_workbook

from mdvrp_xl.app import failures
from mdvrp_xl.cli import main
from mdvrp_xl.mail import transport
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.writer import atomic_save, tabs
from tests.books import small_day, write_book
from tests.outside import ROOT
from tests.planned import save_plan

_SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "day.xlsx", small_day())


@pytest.fixture
def failing(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(failures, "user_log_path", lambda *_names, **_options: tmp_path / "logs")

    def run(command, book):
        before = book.read_bytes()
        monkeypatch.setattr(sys, "argv", ["mdvrp-xl", command, str(book)])
        with pytest.raises(SystemExit) as ending:
            main()
        assert book.read_bytes() == before
        return ending.value.code, capsys.readouterr().err.strip()

    return run


def raising(error):
    def fail(*_arguments, **_options):
        raise error

    return fail


def rewrite(book, part, pattern, new):
    with ZipFile(book) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part], changes = re.subn(pattern, new, parts[part], count=1)
    assert changes
    with ZipFile(book, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("error", [KeyError("slip"), ValueError("slip"), TypeError("slip")])
def test_a_slip_in_the_reader_is_our_fault_and_is_logged(book, failing, monkeypatch, tmp_path, error):
    monkeypatch.setattr(Book, "_formats", raising(error))
    log = tmp_path / "logs" / "faults.log"
    message = f"This is a fault in mdvrp-xl, not in your workbook. The details are in {log}"
    assert failing("check", book) == (1, message)
    assert "Traceback" in log.read_text() and "slip" in log.read_text()


def test_without_room_for_the_log_the_message_names_the_error(book, failing, monkeypatch, tmp_path):
    monkeypatch.setattr(Book, "_formats", raising(KeyError("slip")))
    (tmp_path / "logs").touch()
    assert failing("check", book) == (1, "This is a fault in mdvrp-xl, not in your workbook. KeyError('slip')")


@pytest.mark.parametrize("path", ["tests/released/format-1/empty.xlsm", "tests/released/format-1/planned.xlsx"])
def test_a_slip_in_the_writer_is_not_called_damage(path, monkeypatch):
    monkeypatch.setattr(tabs, "_check", raising(KeyError("slip")))
    with pytest.raises(KeyError):
        tabs.check_writable(atomic_save.snapshot(ROOT / path), [])


@pytest.mark.parametrize(
    ("part", "pattern", "new"),
    [
        (_SHEET, rb"</sheetData>.*", b""),
        (_SHEET, rb'<row r="1"', b'<row r="x"'),
        (_SHEET, rb'<c r="A1"', b'<c r="1A"'),
        (_SHEET, rb"<c .*?</c>", b'<c r="A1" t="s"><v>9999</v></c>'),
        (_SHEET, rb"<c .*?</c>", b'<c r="A1"><v>ten</v></c>'),
        (_SHEET, rb"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="?"/></mergeCells>'),
        ("xl/styles.xml", rb'(<cellXfs[^>]*><xf numFmtId=")', rb"\1x"),
        ("xl/_rels/workbook.xml.rels", rb"sheet1.xml", b"gone.xml"),
    ],
)
def test_a_damaged_file_is_called_damaged(book, failing, part, pattern, new):
    rewrite(book, part, pattern, new)
    code, message = failing("check", book)
    assert code == 2 and message.startswith("day.xlsx is damaged")


def test_damage_that_only_the_writer_meets_is_called_damage(book):
    rewrite(book, "xl/workbook.xml", rb'sheetId="1"', b'sheetId="x"')
    with pytest.raises(InputError, match="is damaged"):
        tabs.write_tabs(atomic_save.snapshot(book), Workbook())


@pytest.mark.parametrize(
    ("error", "start"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), "A disk is full"),
        (FileNotFoundError(errno.ENOENT, "No usable temporary directory found in []"), "A disk is full"),
        (MemoryError(), "There is not enough memory"),
    ],
)
def test_a_full_disk_or_memory_is_one_line(book, failing, monkeypatch, error, start):
    monkeypatch.setattr(Book, "grid", raising(error))
    code, message = failing("check", book)
    assert code == 1 and message.startswith(start) and "\n" not in message


def test_drafts_on_a_full_disk_end_in_one_line(book, failing, monkeypatch):
    save_plan(book, {"T1": ["C1", "C2"], "T2": ["C3", "C4"]})
    monkeypatch.setattr(transport, "write_whole", raising(OSError(errno.ENOSPC, "No space left on device")))
    code, message = failing("send", book)
    _what_was_to_go, line = message.splitlines()
    assert code == 1 and line.startswith("A disk is full")


def test_writing_tabs_needs_no_temporary_folder(book, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    scratch = Workbook()
    scratch.active["A1"] = "written"
    tabs.write_tabs(atomic_save.snapshot(book), scratch)
    assert load_workbook(book)["Sheet"]["A1"].value == "written"
