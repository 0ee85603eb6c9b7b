from contextlib import suppress
from datetime import date, datetime

from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from mdvrp_xl.model.labels import Labels
from mdvrp_xl.workbook.history import History, find_history
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.reader.values import CellProblem, parse_id
from mdvrp_xl.xlsx.grid import Grid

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


IDS = st.text("017aAeE.,+' \u00e9\u200b\uff21", min_size=1, max_size=5).filter(str.strip) | st.just("1.2E+17")


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(IDS, max_size=12), st.lists(IDS, max_size=4))
def test_ids_are_read_and_matched_as_in_any_list(typed, asked):
    grid = Grid.of_text("Visit history", [["Date", "ID", "Outcome"], *(["2026-03-09", id_, "Done"] for id_ in typed)])
    history, read = History(grid, 1, {"day": 1, "id": 2, "outcome": 3}), {}
    for row, id_ in enumerate(typed, 2):
        with suppress(CellProblem):
            read[row] = parse_id(id_)
    asked += [id_.upper().lstrip("0") for id_ in typed[::2]]
    rows, labels = list(read), Labels(read.values())
    assert history.column("id") == read
    assert {id_: [visit.row for visit in visits] for id_, visits in history.visits_to(asked).items()} == {
        id_: [rows[at] for at in labels.matches(id_)] for id_ in asked if labels.matches(id_)
    }


def test_moments_are_kept_to_the_second_and_a_slip_among_them_is_left_out(tmp_path):
    moments = [datetime(2026, 3, 9, 23, 59, 59), datetime(2026, 3, 1), "2026-03-02 08:30"]
    for slip in ([], [datetime(1926, 3, 9)], [datetime(9026, 3, 9)]):
        rows = [[MONDAY, "A", "Done", "No", 5, moment] for moment in moments + slip]
        header = ["Date", "ID", "Outcome", "Assumed", "Actual (min)", "Reported"]
        with book_with(tmp_path / "a.xlsx", History=[header, *rows]) as book:
            found = [visit.reported for visit in find_history(book).visits()]
        assert found == [*moments[:2], datetime(2026, 3, 2, 8, 30), *[None] * len(slip)]
