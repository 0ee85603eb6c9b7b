from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.next_day import prepare_next_day, write_next_day
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from tests.books import small_day, write_book
from tests.planned import read_record, save_plan, type_in

THURSDAY, SUNDAY = date(2015, 1, 1), date(2015, 1, 4)


def planned(tmp_path, change=lambda sheet: None):
    """C1, C2 and C3 are planned, and C4 is not. The day is past, and what nobody reports counts as done."""
    tabs = small_day()
    tabs["Customers"][0] += ["Status", "Due", "Mine"]
    tabs["Customers"][4] += [None, datetime(2015, 1, 2), "ring first"]
    tabs["Settings"] += [["Plan date", THURSDAY], ["Working days", "Sun-Thu"], ["Unreported jobs", "done"]]
    book = load_workbook(path := write_book(tmp_path / "day.xlsx", tabs))
    change(book["Customers"])
    book.save(path)
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"]})
    return path


def next_day(path, **options):
    return write_next_day(path, path.with_name("next.xlsx"), **options)[1].path


@pytest.mark.parametrize(
    ("statuses", "only_done", "carried"),
    [
        ({}, False, ["C4"]),
        ({"G2": "Done", "G3": "Failed"}, False, ["C2", "C4"]),
        ({"G2": "Open", "G3": "Open", "G4": "Open"}, False, ["C1", "C2", "C3", "C4"]),
        ({"G2": "Done", "G3": "Started", "G5": "Cancelled"}, True, ["C2", "C3"]),
    ],
)
def test_unfinished_jobs_are_carried_over_as_open_ones(tmp_path, statuses, only_done, carried):
    type_in(path := planned(tmp_path), "Customers", **{"G2": None, **statuses})
    today = path.read_bytes()
    tomorrow = next_day(path, only_done=only_done)
    day = read_day(tomorrow, keep_done=True)
    assert [(c.id, c.status) for c in day.problem.customers] == [(name, None) for name in carried]
    assert (day.plan_date, read_record(tomorrow), path.read_bytes()) == (SUNDAY, None, today)


def test_a_failure_with_no_remark_adds_no_column_for_one(tmp_path):
    type_in(path := planned(tmp_path), "Customers", G3="Failed")
    headers = [cell.value for cell in load_workbook(next_day(path))["Customers"][1]]
    assert "Visit number" in headers and "Last remark" not in headers


def test_a_row_moves_up_with_its_due_date_its_formulas_and_the_users_columns(tmp_path):
    def add_formulas(sheet):
        for row in range(2, 6):
            sheet[f"J{row}"] = f"=E{row}*2"

    sheet = load_workbook(next_day(planned(tmp_path, add_formulas)))["Customers"]
    assert [sheet[f"{column}2"].value for column in "AHIJ"] == ["C4", datetime(2015, 1, 2), "ring first", "=E2*2"]
    assert [sheet[f"{column}5"].value for column in "AHIJ"] == [None, None, None, "=E5*2"]


def test_rows_stay_in_place_where_a_formula_reads_another_row(tmp_path):
    tomorrow = next_day(planned(tmp_path, lambda sheet: sheet.cell(5, 10, "=E4")))
    assert [cell.value for cell in load_workbook(tomorrow)["Customers"]["A"]] == ["ID", None, None, None, "C4"]


def test_an_unclear_status_or_a_file_in_the_way_stops_it(tmp_path):
    path = planned(tmp_path)
    with pytest.raises(InputError, match="already exists"):
        write_next_day(path, path)
    type_in(path, "Customers", G3="perhaps")
    with pytest.raises(InputError, match="Customers!G3"):
        prepare_next_day(PlannerBook(path))
