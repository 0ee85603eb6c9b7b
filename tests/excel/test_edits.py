"""What buttons write into the user's own tabs."""

from datetime import date, time

import pytest

from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.xlsx.writer import Block, TabEdit
from tests.app.test_import_formulas import EXPORT, day_with_a_table
from tests.books import write_book
from tests.excel.computers import on
from tests.excel.days import sample


def rule(desk, tab, address):
    sheet = desk.saved()[tab]
    found = [it for it in sheet.data_validations.dataValidation if address in it.sqref]
    return found and (found[0].formula1, bool(found[0].showErrorMessage))


@on("late bound", "Mac")
@pytest.mark.parametrize("total_row", [False, True])
def test_tickets_and_formulas_go_into_the_open_workbook(open_in_excel, tmp_path, total_row):
    create_workbook(path := tmp_path / "day.xlsm", source=day_with_a_table(tmp_path / "own.xlsx", total_row))
    desk, source = open_in_excel(path), tmp_path / "tickets, é.csv"
    source.write_text(EXPORT)
    assert desk.click("Import tickets", False) == []
    (told,) = desk.click("Import tickets", [str(source)])
    assert "New: N1, N2." in told and "no results" not in told and desk.front == "Start"
    added = (("N1", "=1+1", "3", 30, None, "N1/Units"), ("N2", "Farm", "4", 7, None, "N2/Units"))
    assert desk.values("Customers")[-2:] == added
    source.write_text("ID,Name\nN2,Dairy\n")
    (told,) = desk.click("Import tickets", [str(source)])
    assert "Changed in Name: N2." in told and "need your answer, on the tab To ask." in told
    assert desk.front == desk.tabs[desk.tabs.index("Start") + 1] == "To ask" and "N1" in desk.text("To ask")


@on()
def test_missing_tabs_are_added_and_questions_get_a_drop_down(open_in_excel, tmp_path):
    create_workbook(path := tmp_path / "day.xlsm", source=write_book(tmp_path / "own.xlsx", {"Budget": [[1]]}))
    desk, source = open_in_excel(path), tmp_path / "tickets.csv"
    source.write_text("ID,Priority,Service\nA,P1,5\n")
    (told,) = desk.click("Import tickets", [str(source)])
    assert "Nothing is imported yet" in told and desk.values("Values")[1][:2] == ("Priority", "P1")
    answer = f"{'ABCDEFGH'[desk.values('Values')[0].index('Priority')]}2"
    assert rule(desk, "Values", answer) == ('"Yes,No"', False)
    desk["Values", answer] = "Yes"
    (told,) = desk.click("Import tickets", [str(source)])
    assert "New: A." in told and "P1" in desk.values("Customers")[1] and desk.front == "Start"


def test_a_drop_down_leaves_the_header_and_an_earlier_rule_alone(open_in_excel, tmp_path):
    desk = open_in_excel(write_book(tmp_path / "own.xlsx", {"Budget": [[1]]}))
    for rows, words in ((2, ("a", "b")), (3, ("c", "d"))):
        with desk.as_a_button() as book:
            book.edit([TabEdit("Asked", [Block(1, 1, [["x"]] * rows)], widths={2: 40}, choices={2: words})])
    assert [rule(desk, "Asked", f"B{row}") for row in range(1, 5)] == [[], ('"a,b"', False), ('"c,d"', False), []]
    assert round(desk.saved()["Asked"].column_dimensions["B"].width) == 41


@on("late bound", "French", "Mac")
def test_text_stays_text_and_the_next_copy_has_the_edits(open_in_excel, tmp_path):
    desk = open_in_excel(sample(tmp_path / "day.xlsm"))
    rows = [["00123", "=1+1", "'quoted", "1-2"], [7.5, None, date(2026, 3, 2), time(6, 0)]]
    with desk.as_a_button() as book:
        first = book.copy
        mine = TabEdit("Mine", [Block(1, 1, rows), Block(3, 1, [["TRUE"], [], [True, 2]])], hidden=True)
        book.edit([mine, TabEdit("Customers", [Block(2, 1, rows[:1])])])
        assert book.copy.read_bytes() != first.read_bytes()
    assert desk.values("Mine") == (
        ("00123", "=1+1", "'quoted", "1-2"),
        (7.5, None, 46083, 0.25),
        ("TRUE", None, None, None),
        (None, None, None, None),
        (True, 2, None, None),
    )
    assert desk.values("Customers")[1][:4] == desk.values("Mine")[0]  # Some of these cells have the format Text.
    saved = desk.saved()["Mine"]
    assert (saved.sheet_state, saved["D2"].number_format, saved["C2"].is_date) == ("hidden", "[h]:mm", True)
    assert desk.front == "Start" and not first.exists()


def test_rows_and_columns_that_are_out_of_sight_under_a_filter_get_their_own_values(open_in_excel, tmp_path):
    rows = [["ID", "Town", "A", "B"], *([f"J{n}", "East" if n % 3 else "West", 0, 0] for n in range(1, 8))]
    desk = open_in_excel(write_book(tmp_path / "own.xlsx", {"Jobs": rows}))
    desk.cell("Jobs", "A1:D8").vba_get("AutoFilter", [2, "East"])
    desk.cell("Jobs", "C:C").vba_set("Hidden", True)
    new = [[n, 10 * n] for n in range(1, 8)]
    with desk.as_a_button() as book:
        book.edit([TabEdit("Jobs", [Block(2, 3, new)])])
    assert [list(row[2:]) for row in desk.values("Jobs")[1:]] == new
