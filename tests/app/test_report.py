import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.report import prepare_report, write_report
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.output.weekly_report import render_weekly_report
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import small_day, write_book
from tests.ooxml import assert_valid, parts, resaved
from tests.outside import program

HEADERS = ["Date", "ID", "Team", "Type", "Outcome", "Assumed", "Planned (min)", "Actual (min)", "Reported", "Due"]
DAY, BEFORE = date(2026, 6, 10), datetime(2026, 6, 9, 8)
VISITS = [
    [DAY, "A", "T1", "Fibre", "Done", "No", 30, 40, BEFORE, DAY],
    [DAY, "B", "T1", "=1+1", "Failed", "No", 30, None, BEFORE, DAY],
    [DAY, "C", "T2", "Fibre", "Done", "Yes", 30, None, BEFORE, DAY],
    [DAY, "D", "T2", "Fibre", "Done", "Yes", 30, None, BEFORE, DAY],
    [DAY, "E", "T2", "Fibre", "Done", "No", 30, 50, None, date(2026, 6, 9)],
]


def book(folder, visits=VISITS, **more):
    """It has no travel times."""
    tabs = small_day()
    del tabs["Travel times"]
    tabs["Settings"].append(["Plan date", date(2026, 6, 11)])
    tabs["Customers"] = [
        ["ID", "Service (min)", "Reported", "Status"],
        ["B", 30, BEFORE],
        ["D", 30, BEFORE],
        ["F", 30, BEFORE, "On hold"],
        ["G", 30, None, "Done"],
    ]
    return write_book(folder / "day.xlsx", tabs | ({"Visit history": [HEADERS, *visits]} if visits else {}) | more)


def headlines(sheet):
    row = next(row for row in range(1, 9) if sheet.cell(row, 1).value == "Jobs in")
    return [sheet.cell(row + 1, column).value for column in range(1, 13, 2)]


def test_the_command_writes_the_figures_without_the_solver(tmp_path):
    path, output = book(tmp_path), tmp_path / "out.xlsx"
    before = path.read_bytes()
    command = [sys.executable, "-X", "importtime", "-m", "mdvrp_xl", "report", str(path), "--output", str(output)]
    result = subprocess.run([*command, "--days", "2"], capture_output=True, text=True, check=True)
    assert "mdvrp_xl.review.weekly_report" in result.stderr
    assert "mdvrp_xl.solver" not in result.stderr
    assert "On time: 50% (1 of 2 reported)" in result.stdout
    sheet = load_workbook(output)["Report"]
    assert sheet["A1"].value == "Report for Tuesday 9 June 2026 to Wednesday 10 June 2026"
    assert headlines(sheet) == [5, 2, 1, 0.5, 1, 1]  # D is to be confirmed, and so no backlog.
    assert {cell.data_type for row in sheet.rows for cell in row if cell.value == "=1+1"} == {"s"}
    assert path.read_bytes() == before


def test_the_customers_behind_a_shared_id_are_read(tmp_path):
    history = [[*HEADERS, "Name", "Address"]]
    history += [[DAY, job, "T1", "", "Done", "Yes", 30, None, None, None, "Alice", "1 High St"] for job in "AB"]
    customers = [["ID", "Name", "Address"], ["A", "Bob", "9 Mill Rd"], ["B", "Alice", "1 High St"]]
    week = write_report(book(tmp_path, Customers=customers, **{"Visit history": history}))[0]
    assert (sum(week.assumed), week.came_back) == (1, 1)


def test_the_page_has_assumed_figures_only_where_there_are_some(tmp_path):
    def page(week):
        return " ".join(str(value) for row in render_weekly_report(week, "Report").active.values for value in row)

    week = replace(write_report(book(tmp_path, [row for row in VISITS if row[5] == "No"]))[0], unconfirmed=7)
    assert "Assumed" not in page(week)
    assert headlines(render_weekly_report(week, "Report").active)[2] == 7
    both = " ".join(page(replace(write_report(book(tmp_path))[0], unconfirmed=7)).split())
    assert "Assumed done" in both and "7 unconfirmed jobs" in both


def test_the_users_own_report_stays_and_nothing_piles_up(tmp_path):
    path = book(tmp_path, Report=[["Mine"]])
    original = {name: xml for name, xml in parts(path).items() if name.startswith("xl/worksheets/")}
    assert write_report(path)[1] == "Report 2"
    once = parts(path)
    assert prepare_report(PlannerBook(path))[0].sheetnames == ["Report 2"]
    write_report(path)
    twice = parts(path)
    assert (len(twice), twice["xl/styles.xml"]) == (len(once), once["xl/styles.xml"])
    assert original.items() <= twice.items()


def test_an_empty_history_says_what_to_do(tmp_path):
    sheet = prepare_report(PlannerBook(book(tmp_path, [])))[0].active
    assert "when that day is closed" in sheet["A2"].value
    assert len(sheet._charts) == 1  # the backlog


def test_cells_that_cannot_be_read_are_named(tmp_path):
    path = book(tmp_path, [*VISITS, ["soon", "X", "T1", "", "Done"]], Customers=[["ID", "Reported"], ["Y", "lately"]])
    assert [(warning.tab, warning.cell) for warning in write_report(path)[2].warnings] == [
        ("Visit history", "A7"),
        ("Customers", "B2"),
    ]


def test_a_faulty_commitment_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="Settings!B2"):
        write_report(book(tmp_path, Settings=[["Setting", "Value"], ["Commitment (hours)", "soon"]]))


def test_a_large_office_fits_one_valid_page(tmp_path):
    kinds = [f"{name} {n}" for n in range(20) for name in ("Dépannage d'une très longue ligne " * 3, "تركيب الألياف")]
    visits = [
        [DAY, f"J{n}", f"T{n % 60}", kinds[n % 40], "Done" if n % 7 else "Failed", "No", 30, 50, BEFORE, DAY]
        for n in range(400)
    ]
    write_report(original := book(tmp_path, visits), path := tmp_path / "out.xlsx")
    assert_valid(path, original)
    pdf = resaved(path, tmp_path, "pdf")
    text = subprocess.run([program("pdftotext"), str(pdf), "-"], capture_output=True, encoding="utf-8").stdout
    (page,) = (page for page in text.split("\f") if "Report" in page and "Customers" not in page and "Jobs in" in page)
    assert all(words in page for words in ("Report for", "54 others", "33 other types", "Every type is listed"))
