"""Several sources in one import."""

import os
import shutil

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from mdvrp_xl.app.import_ import import_file, prepare_import
from mdvrp_xl.cli import app
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from tests.books import small_day, write_book


@pytest.fixture
def book(tmp_path):
    write_book(tmp_path / "day.xlsx", small_day() | {"Customers": [["ID", "Name"]]})
    (tmp_path / "b [1].csv").write_text("ID,Name,Team remark,Visit date,Earliest\nA,Ann,gate,2031-02-03,09:30\nB,Bo\n")
    (tmp_path / "a.csv").write_text("ID,Name,Last remark,Visit date,Earliest\nA,Anna,dog,2031-02-03,09:30\nC,Cy\n")
    os.utime(tmp_path / "b [1].csv", (1e9, 1e9))
    return tmp_path / "day.xlsx"


def customers(book):
    header, *rows = load_workbook(book)["Customers"].iter_rows(values_only=True)
    rows = [dict(zip(header, row, strict=True)) for row in rows if row[0]]
    return [(row["ID"], row["Name"], row["Team remark"], row["Last remark"]) for row in rows]


@pytest.mark.parametrize("names", [["b [1].csv", "a.csv"], ["."], ["*.csv"], ["b [1].*", "?.csv", "a.csv"]])
def test_exports_share_no_row_or_column_and_the_newer_wins(book, names):
    command = ["import", *(str(book.parent / name) for name in names), str(book)]
    assert CliRunner().invoke(app, command).exit_code == 0
    assert customers(book) == [("A", "Anna", "gate", "dog"), ("B", "Bo", None, None), ("C", "Cy", None, None)]


def test_preparing_writes_nothing_and_names_each_source(book):
    before = book.read_bytes()
    shutil.copy(book, book.with_name("copy.xlsx"))
    prepared = prepare_import(PlannerBook(book), [book.parent])
    assert book.read_bytes() == before
    assert [edit.tab for edit in prepared.upkeep.change.edits] == ["Customers", RECORD_TAB]
    assert prepared.summary[1] == "a.csv: Customers: 1 added, 1 updated, 0 unchanged."
    assert any("copy.xlsx is a planner's workbook" in w.message for w in prepared.warnings)


def test_a_faulty_export_is_named_and_stops_all(book):
    before = book.read_bytes()
    book.with_name("c.csv").write_text("ID,Earliest\nD,soonish\n")
    with pytest.raises(InputError, match=r"c\.csv"):
        import_file([book.parent], book)
    with pytest.raises(InputError, match="no file to import"):
        import_file([book.with_name("*.eml")], book)
    assert book.read_bytes() == before
