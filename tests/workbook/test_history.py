from datetime import date

from openpyxl import Workbook

from mdvrp_xl.workbook.history import find_history
from mdvrp_xl.workbook.reader.input_book import open_book

MONDAY, TUESDAY = date(2026, 3, 9), date(2026, 3, 10)


def book_with(path, **tabs):
    book = Workbook()
    for name, rows in tabs.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return open_book(path)


def test_history_is_read_whatever_was_sorted_moved_or_typed(tmp_path):
    rows = [
        ["Mine", "Outcome", "ID", "Date", "Assumed", "Actual (min)"],
        ["x", "done", 7, TUESDAY, "Yes"],
        [None, "Failed", 7, "2026-03-09", "No", 25],
        [None, "Dnoe?!", "B", MONDAY],
        [None, "Not visited", "C", MONDAY],
    ]
    with book_with(tmp_path / "a.xlsx", History=rows) as book:
        visits, history = find_history(book).visits(), find_history(book)
    assert [(v.day, v.id, v.outcome, v.assumed, v.actual_minutes) for v in visits] == [
        (MONDAY, "7", "failed", False, 25),
        (TUESDAY, "7", "done", True, None),
    ]
    assert history.visits_to(["007", "Z"]) == {"007": visits}
    assert [fault.cell for fault in history.faults()] == ["B4"]


def test_the_offices_own_history_is_not_read(tmp_path):
    with book_with(tmp_path / "a.xlsx", History=[["Date", "ID", "Outcome"], [MONDAY, "A", "Done"]]) as book:
        assert find_history(book).visits() == []
