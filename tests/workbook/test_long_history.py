"""What people add to Visit history must not send the removal of old rows the slow way, nor change its result."""

from datetime import date, timedelta

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment
from openpyxl.worksheet.table import Table

from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.workbook import row_removal
from mdvrp_xl.workbook.change import write_change
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history_writer import history_change
from tests.books import small_day, write_book
from tests.ooxml import assert_valid

VISITS = [PastVisit(date(2099, 1, 1) + timedelta(n), f"J{n}", "done") for n in range(13)]


def closed(path, output, visits, expired=()):
    book = PlannerBook(path)
    return write_change(book.original, history_change(book, visits, {}, expired)[0], output).path


def seen(path):
    sheet = load_workbook(path)["Visit history"]
    cells = [cell for row in sheet.iter_rows() for cell in row if cell.value or cell.comment or cell.hyperlink]
    marks = [(it.coordinate, it.value, bool(it.comment), bool(it.hyperlink)) for it in cells]
    return marks, [table.ref for table in sheet.tables.values()], str(sheet.merged_cells)


@pytest.mark.parametrize(
    ("added", "is_plain"),
    [("", True), ("table", True), ("merged", True), ("link B9", True), ("link B2", False)]
    + [(f"note {cell}", True) for cell in ("A1", "B2", "B9")],
)
def test_old_rows_go_as_they_would_from_a_tree(tmp_path, monkeypatch, added, is_plain):
    path = closed(write_book(tmp_path / "a.xlsx", small_day()), None, VISITS[:11])
    book = load_workbook(path)
    sheet = book["Visit history"]
    match added.split():
        case ["table"]:
            sheet.auto_filter.ref = None
            sheet.add_table(Table(displayName="Visits", ref=sheet.dimensions))
        case ["merged"]:
            sheet.merge_cells("M9:N9")
        case ["link", cell]:
            sheet[cell].hyperlink = "https://example.com/"
        case ["note", cell]:
            sheet[cell].comment = Comment("Call back", "Me")
    book.save(path)
    with monkeypatch.context() as patch:
        if is_plain:
            patch.delattr(row_removal, "_remove")
        quick = closed(path, tmp_path / "quick.xlsx", VISITS[11:], {2, 3})
    monkeypatch.setattr(row_removal, "with_rows_moved", lambda *_: None)
    monkeypatch.setattr(row_removal, "frame_of", lambda _: None)
    assert seen(quick) == seen(closed(path, tmp_path / "tree.xlsx", VISITS[11:], {2, 3}))
    assert [visit.id for visit in PlannerBook(quick).history.visits()] == [visit.id for visit in VISITS[2:]]
    assert_valid(quick, path)
