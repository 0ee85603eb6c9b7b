"""The tab was History and is Visit history. These tests start from released workbooks with the old name."""

import shutil
from datetime import datetime

import pytest
import xlsxwriter
from openpyxl import load_workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.formatting.rule import FormulaRule
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.workbook.protection import WorkbookProtection
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from xlsxwriter.utility import xl_rowcol_to_cell

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.next_day import prepare_next_day, write_next_day
from mdvrp_xl.app.report import write_report
from mdvrp_xl.presentation.day import held_lines
from mdvrp_xl.presentation.weekly_report import caution
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history import find_history
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from tests.ooxml import assert_valid, parts, resaved
from tests.outside import ROOT
from tests.planned import type_in
from tests.released.sheets import cells, editing

RELEASED = ROOT / "tests" / "released" / "format-2"
CLASH = "both look like"
OWN = [["ID", "Date"], ["ours", 1]]


@pytest.fixture
def today(tmp_path):
    return assuming("en/second.xlsx", tmp_path / "today.xlsx")


def assuming(name, path):
    """Its History has 7 visits, and the day adds 4 that nobody reported."""
    shutil.copy(RELEASED / name, path)
    row = load_workbook(path)["Settings"].max_row + 1
    type_in(path, "Settings", **{f"A{row}": "Unreported jobs", f"B{row}": "done"})
    return path


def next_day(path):
    prepared, saved = write_next_day(path, path.with_stem(path.stem + "+"))
    return saved.path, "\n".join(map(str, prepared.upkeep.warnings))


def ours(path):
    with open_book(path) as book:
        history = find_history(book)
        return history.name, len(history.visits())


def history_tabs(path):
    return [title for title in load_workbook(path).sheetnames if "history" in title.lower()]


@pytest.mark.parametrize("name", ["en/second.xlsx", "fr/second.xlsm", "ar/second.xlsx"])
def test_next_day_renames_it_once_and_says_so(tmp_path, name):
    today = assuming(name, tmp_path / name[3:])
    tomorrow, said = next_day(today)
    assert (ours(today), ours(tomorrow)) == (("History", 7), ("Visit history", 11))
    assert "Visit history" in said
    before, after = load_workbook(today), load_workbook(tomorrow)
    assert [title for title in after.sheetnames if title != RECORD_TAB] == [
        title.replace("History", "Visit history") for title in before.sheetnames
    ]
    assert b"History" not in parts(tomorrow)["xl/workbook.xml"]
    later, said = next_day(tomorrow)
    assert (ours(later), history_tabs(later)) == (("Visit history", 11), ["Visit history"])
    assert "Visit history" not in said


@pytest.mark.parametrize(
    ("old", "own", "new"),
    [
        ("History (planner)", ["History"], "Visit history"),
        ("History (planner 2)", ["History", "History (planner)"], "Visit history"),
        ("History", ["visit history"], "Visit history (planner)"),
        ("History (planner)", ["History", "Visit history"], "Visit history (planner)"),
        ("Our history", [], "Our history"),
    ],
)
def test_the_offices_own_tabs_and_names_stay(today, old, own, new):
    with editing(today) as book:
        book["History"].title = old
        for title in own:
            sheet = book.create_sheet(title)
            for row in [*OWN, [f"='{title}'!A1"]]:
                sheet.append(row)
    tomorrow, _ = next_day(today)
    assert (ours(today), ours(tomorrow)) == ((old, 7), (new, 11))
    assert history_tabs(tomorrow) == [new, *own]
    for title in own:
        assert cells(load_workbook(tomorrow)[title]) == cells(load_workbook(today)[title])


def with_copy(path, name, copy, keep=7, **changes):
    """Ours gets the `name`. The copy comes first, and has its first `keep` visits."""
    with editing(path) as book:
        sheet = book.copy_worksheet(book["History"])
        book["History"].title = name
        sheet.title = copy
        book.move_sheet(sheet, -book.index(sheet))
        sheet.delete_rows(keep + 2, 7)
        for cell, value in changes.items():
            sheet[cell] = value


@pytest.mark.parametrize(
    ("name", "copy", "keep", "new"),
    [
        ("Visit history", "History", 7, "Visit history"),
        ("Visit history (planner)", "Visit history", 7, "Visit history (planner)"),
        ("History", "Visit history", 4, "Visit history (planner)"),
        ("Job history", "Visit history", 4, "Job history"),
        ("Job history", "History", 0, "Job history"),
    ],
)
def test_a_copy_stays_as_it_is(today, name, copy, keep, new):
    with_copy(today, name, copy, keep)
    tomorrow, said = next_day(today)
    assert (ours(today), ours(tomorrow)) == ((name, 7), (new, 11))
    assert cells(load_workbook(tomorrow)[copy]) == cells(load_workbook(today)[copy])
    assert CLASH not in said + next_day(tomorrow)[1]


def test_a_copy_may_hold_visits_that_have_expired(today):
    with_copy(today, "Job history", "Visit history", 4, A2=datetime(2023, 1, 2))
    assert ours(today) == ("Job history", 7)
    assert CLASH not in next_day(today)[1]


@pytest.mark.parametrize(("name", "keep"), [("History", 4), ("History", 7), ("Job history", 4)])
def test_a_copy_with_a_mistyped_date_is_named_by_each_command(today, name, keep):
    with_copy(today, name, "Visit history", keep, A2=datetime(2024, 5, 3))
    assert ours(today) == (name, 7)
    clash = f"{name} and Visit history {CLASH}"
    tomorrow, said = next_day(today)
    assert clash in said and ours(tomorrow)[1] == 11
    assert clash in str(load_day(PlannerBook(today)))
    assert clash in str(write_report(today)[2].warnings)
    assert str(import_file(RELEASED / "en" / "second.csv", today)).count(clash) == 1


def test_so_is_one_with_another_outcome(today):
    with_copy(today, "Visit history", "History", F2="Cancelled")
    assert f"Visit history and History {CLASH}" in next_day(today)[1]


@pytest.mark.parametrize(("name", "mirror"), [("History", "Visit history"), ("Job history", "History")])
@pytest.mark.parametrize("formulas", ["all", "below the header", "spill"])
def test_a_mirror_by_formulas_is_never_ours(today, name, mirror, formulas):
    rows = list(load_workbook(today)["History"].values)
    with xlsxwriter.Workbook(today, {"default_date_format": "yyyy-mm-dd"}) as book:  # It can store formulas' results.
        real, sheet = book.add_worksheet(name), book.add_worksheet(mirror)
        if formulas == "spill":
            sheet.write_dynamic_array_formula("A1:AE8", f"='{name}'!A1:AE8", None, "Date")
        for row, values in enumerate(rows):
            real.write_row(row, 0, values)
            for column, value in enumerate(values):
                if isinstance(value, str) and (formulas == "all" or (row and formulas == "below the header")):
                    sheet.write_formula(row, column, f"='{name}'!{xl_rowcol_to_cell(row, column)}", None, value)
                elif row or column or formulas != "spill":
                    sheet.write(row, column, value)
    assert ours(today) == (name, 7)


def test_an_earlier_tab_that_is_brought_back_under_the_old_name_is_not_ours(today):
    tomorrow, _ = next_day(today)
    with editing(tomorrow) as book:
        sheet = book.create_sheet("History", 0)
        for row in load_workbook(today)["History"].values:
            sheet.append(row)
    assert ours(tomorrow) == ("Visit history", 11)


def test_a_protected_workbook_keeps_the_name_and_gets_its_visits(today):
    with editing(today) as book:
        book.security = WorkbookProtection(lockStructure=True)
    tomorrow, said = next_day(today)
    assert ours(tomorrow) == ("History", 11)
    assert "History: The workbook is protected" in said


def test_messages_about_its_cells_use_the_name_that_it_has(today):
    with editing(today) as book:
        book["History"]["A3"] = "some day"
    assert "History!A3: " in next_day(today)[1].replace("Visit history!", "")
    (late := today.with_name("late.txt")).write_text("[2024-03-05 T1]\n[4. C04] Failed\n[---]\n")
    assert "Visit history" not in str(import_file([RELEASED / "en" / "second.csv", late], today))


@pytest.mark.parametrize("name", ["en/second.xlsx", "fr/second.xlsm", "ar/second.xlsx"])
def test_so_do_those_about_late_reports_and_the_week(tmp_path, name):
    today = shutil.copy(RELEASED / name, tmp_path / name[3:])
    (late := tmp_path / "late.txt").write_text("[2024-03-05 T1]\n[4. C04] Failed\n[5. C99] Done\n[---]\n")
    imported, week = str(import_file(late, today)), caution(write_report(today, days=30)[0])
    assert "Back in Customers (1): C04." in imported and "History" in week and "Visit history" not in imported + week


def test_and_those_about_closed_jobs_and_the_next_day(today):
    with editing(today) as book:
        history, customers = book["History"], book["Customers"]
        history.title = "Job history"
        history.append([datetime(2024, 3, 5), customers["A2"].value, None, None, None, "Done"])
    assert "as Job history says" in str(held_lines(load_day(PlannerBook(today)).day))
    said = str(prepare_next_day(PlannerBook(today)).upkeep.lines)
    assert "Moved to Job history" in said and "Visit history" not in said


def with_references(path):
    with editing(path) as book:
        history, sheet = book["History"], book.create_sheet("Ours")
        sheet["A1"], sheet["A2"], sheet["A3"] = '=COUNTIF(History!F:F,"Done")', "=SUM(Minutes)", "History!A1"
        sheet["A3"].hyperlink = Hyperlink("A3", location="History!B2")
        book.defined_names["Minutes"] = DefinedName("Minutes", attr_text="History!$H$2:$H$99")
        sheet.add_data_validation(DataValidation("list", formula1="History!$B$2:$B$99", sqref="B1"))
        sheet.conditional_formatting.add("B1", FormulaRule(['History!$F$2="Done"']))
        chart = BarChart()
        chart.add_data(Reference(history, 8, 1, 8, 8), titles_from_data=True)
        sheet.add_chart(chart)
        history["AG1"], history["AG2"] = "Mine", "=History!H2*2"
    return path


def test_what_refers_to_the_tab_follows(today):
    tomorrow, _ = next_day(with_references(today))
    book = load_workbook(tomorrow)
    sheet, tab = book["Ours"], "'Visit history'!"
    assert sheet["A1"].value == f'=COUNTIF({tab}F:F,"Done")'
    assert (sheet["A3"].value, sheet["A3"].hyperlink.location) == ("History!A1", f"{tab}B2")
    assert book.defined_names["Minutes"].value == f"{tab}$H$2:$H$99"
    assert sheet.data_validations.dataValidation[0].formula1 == f"{tab}$B$2:$B$99"
    assert sheet.conditional_formatting["B1"][0].formula == [f'{tab}$F$2="Done"']
    assert sheet._charts[0].series[0].val.numRef.f == f"{tab}$H$2:$H$8"
    assert book["Visit history"]["AG2"].value == f"={tab}H2*2"
    assert book["Visit history"].print_title_rows == "$1:$1"
    assert book["Visit history"]["A12"].value == datetime(2024, 3, 6)


def test_the_file_is_valid(today):
    assert_valid(next_day(with_references(today))[0], today)


@pytest.mark.slow
def test_in_calc_the_formulas_count_the_new_visits_too(today, tmp_path):
    tomorrow, _ = next_day(with_references(today))
    (folder := tmp_path / "calc").mkdir()
    sheet = load_workbook(resaved(tomorrow, folder), data_only=True)["Ours"]
    assert (sheet["A1"].value, sheet["A2"].value) == (9, 630)
