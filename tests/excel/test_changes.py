"""A Change does the same in the imitation of Excel as in a file."""

from datetime import date, datetime, time, timedelta
from io import BytesIO
from itertools import count
from random import Random
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from openpyxl.worksheet.filters import AutoFilter
from openpyxl.worksheet.table import Table

from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.excel.all_or_nothing import WORKING
from mdvrp_xl.excel.dialogs import Refusal
from mdvrp_xl.excel.live_workbook import NotTakenError
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.output import render_diagnostics, render_empty
from mdvrp_xl.workbook.change import Change, changed, write_change
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history_writer import history_change
from mdvrp_xl.workbook.reader import read_lists
from mdvrp_xl.workbook.row_removal import removal_of
from mdvrp_xl.xlsx.writer import TabEdit
from tests.books import write_book
from tests.excel.computers import on
from tests.excel.days import values
from tests.excel.imitation.com import GONE, excel_error

FAILED = excel_error(1004)
RED, BLUE = (PatternFill("solid", colour) for colour in ("FFFF0000", "FF0000FF"))
FIRST_DAY, LISTS = date(2099, 1, 1), ("Customers", "Visit history")
CLOSED = (2, 3, 6, 8)  # of the rows 2 to 9


def visits(numbers):
    """Each lacks other cells, as real ones do."""
    for n in numbers:
        more = {"remark": "=1+1", "phone": "0555", "earliest": 8 * 3600, "reported": datetime(2098, 12, 1, 9, 30)}
        some = {name: value for at, (name, value) in enumerate(more.items()) if (n >> at) & 1}
        yield PastVisit(day=FIRST_DAY + timedelta(n // 150), id=f"{n:05}", outcome="Done", **some)


def office(folder, dress=lambda sheet: None, customers=8, past=5):
    rows = [[f"{n:03}", "=1+1", datetime(2099, 1, n % 28 + 1), time(n % 24), 30] for n in range(2, customers + 2)]
    tabs = {"Customers": [["ID", "Name", "Due", "Earliest", "Service", "Twice"], *rows], "Mine": [["Mine"]]}
    book = load_workbook(write_book(folder / "own.xlsx", tabs))
    sheet = book["Customers"]
    for row in range(2, customers + 2):
        sheet[f"B{row}"].data_type, sheet[f"F{row}"] = "s", f"=E{row}*2"
    book["Mine"]["A2"], book["Mine"]["A3"] = "=SUM(Customers!E2:E9)", "=Customers!A2"
    dress(sheet)
    book.save(folder / "own.xlsx")
    create_workbook(path := folder / "day.xlsm", source=folder / "own.xlsx")
    if past:
        opened = PlannerBook(path)
        write_change(opened.original, history_change(opened, list(visits(range(past))))[0], None)
    return path


def closing(book, closed=CLOSED, expired=2, added=3, tabs=None):
    old = book.history.rows
    new = list(visits(range(len(old), len(old) + added)))
    history = history_change(book, new, {row: {"remark": "007"} for row in old[-1:]}, old[:expired], renames=True)[0]
    removal = removal_of(book.parts, read_lists(book).tables["Customers"], closed)
    edit = TabEdit.of_cells("Customers", {(7, 2): "1-2", (9, 6): 5})
    return Change(history.new_tab, [*history.edits, edit], [*history.removals, removal], history.renamed, tabs)


def held(book, tab):
    """All that goes with a row."""
    cells = [cell for row in book[tab].iter_rows() for cell in row]
    return {
        "values": values(book[tab]),
        "formulas": [cell.coordinate for cell in cells if cell.data_type == "f"],
        "times": {
            cell.coordinate: cell.number_format.replace("\\", "") for cell in cells if cell.value and cell.is_date
        },
        "colours": {cell.coordinate: cell.fill.fgColor.rgb for cell in cells if cell.fill.fill_type},
        "notes": {cell.coordinate: cell.comment.text for cell in cells if cell.comment},
        "links": {cell.coordinate: cell.hyperlink.target for cell in cells if cell.hyperlink},
        "hidden": [number for number, row in book[tab].row_dimensions.items() if row.hidden],
    }


def applied(desk, make=closing):
    """Gives the saved workbook, after comparing it with what a file would have become."""
    with desk.as_a_button() as book:
        change = make(book.opened)
        wanted = load_workbook(BytesIO(changed(book.opened.original, change)[0].content))
        desk.excel.calls.clear()
        book.apply(change)
    found = desk.saved()
    assert sorted(found.sheetnames) == sorted(wanted.sheetnames) and desk.front == "Start"
    for tab in (*LISTS, "Mine"):
        assert held(found, tab) == held(wanted, tab), tab
    return found


def test_a_time_is_not_hidden_by_the_format_of_a_date(open_in_excel, tmp_path):
    def as_dates(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = "dd/mm/yyyy"

    edit = TabEdit.of_cells("Customers", {(2, 3): datetime(2099, 1, 5, 10, 30), (3, 3): datetime(2099, 1, 5)})
    sheet = applied(open_in_excel(office(tmp_path, as_dates)), lambda book: Change(edits=[edit]))["Customers"]
    assert ["h" in sheet[cell].number_format for cell in ("C2", "C3")] == [True, False]


def ids(book, tab="Customers", column="A"):
    return "".join((cell.value or "_")[-1] for cell in book[tab][column][1:]).rstrip("_")


def coloured(sheet):
    for row, fill in ((3, RED), (9, BLUE)):
        sheet[f"A{row}"].fill = sheet[f"B{row}"].fill = fill


def filtered(sheet):
    sheet.auto_filter.ref = "A1:F9"
    sheet.auto_filter.add_filter_column(0, ["002", "003", "005", "006", "007", "008"])
    sheet.row_dimensions[4].hidden = sheet.row_dimensions[9].hidden = sheet.column_dimensions["C"].hidden = True


def hidden(sheet):
    sheet.row_dimensions[3].hidden = sheet.row_dimensions[7].hidden = True


def in_a_table(sheet):
    sheet.add_table(Table(displayName="Jobs", ref="A1:F9"))
    for row in range(2, 10):
        sheet[f"F{row}"] = "=Jobs[[#This Row],[Service]]*2"


def in_a_filtered_table(sheet):
    in_a_table(sheet)
    sheet.tables["Jobs"].autoFilter = AutoFilter("A1:F9")
    sheet.tables["Jobs"].autoFilter.add_filter_column(0, ["002", "003", "005", "006", "007", "008"])
    sheet.row_dimensions[4].hidden = sheet.row_dimensions[9].hidden = True


def whole_row_coloured(sheet):
    sheet["G1"], sheet.row_dimensions[7].fill = "Notes", RED


def noted(*rows):
    def dress(sheet):
        for row in rows:
            sheet[f"A{row}"].comment, sheet[f"B{row}"].hyperlink = Comment(f"code {row}", "me"), f"mailto:{row}@x.test"

    return dress


@on()
def test_rows_close_up_and_formulas_that_point_at_the_list_stay_whole(open_in_excel, tmp_path):
    book = applied(open_in_excel(office(tmp_path, coloured)))
    assert (ids(book), ids(book, "Visit history", "B")) == ("4579", "234567")
    assert [cell.value for cell in book["Mine"]["A"][1:]] == ["=SUM(Customers!E2:E9)", "=Customers!A2"]
    found = held(book, "Customers")
    assert found["colours"] == {"A5": "FF0000FF", "B5": "FF0000FF"}
    assert [found["values"][cell] for cell in ("A2", "B2", "B4", "F2", "F5")] == ["004", "=1+1", "1-2", "=E2*2", 5]
    assert {cell[0] for cell in found["formulas"]} == {"F"} and found["values"]["F8"] == "=E8*2"


@on("late bound", "Mac")
@pytest.mark.parametrize(
    ("dress", "left"),
    [
        (filtered, "4579"),
        (hidden, "4579"),
        (in_a_table, "4579"),
        (in_a_filtered_table, "4579"),
        (whole_row_coloured, "4579"),
        (lambda sheet: sheet.merge_cells("G9:H10") or sheet.cell(1, 7, "Notes"), "__45_7_9"),
        (noted(1, 3, 8), "4579"),
        (noted(3, 4, 8), "__45_7_9"),
        (lambda sheet: sheet.cell(5, 6, "=E4"), "__45_7_9"),
        (lambda sheet: sheet.cell(5, 6, "=Mine!A5"), "__45_7_9"),
    ],
)
def test_whatever_the_office_has_done_to_its_list(open_in_excel, tmp_path, dress, left):
    book = applied(open_in_excel(office(tmp_path, dress)))
    found = held(book, "Customers")
    assert (ids(book), found["hidden"]) == (left, [])
    assert set(found["notes"].items()) <= {("A1", "code 1"), ("A4", "code 4")}
    assert set(found["links"].items()) <= {("B1", "mailto:1@x.test"), ("B4", "mailto:4@x.test")}


def test_nothing_of_a_removed_rows_note_or_link_stays_in_the_file(tmp_path):
    book = PlannerBook(office(tmp_path, noted(3, 4)))
    with ZipFile(BytesIO(changed(book.original, closing(book))[0].content)) as file:
        text = b"".join(map(file.read, file.namelist()))
    assert [word in text for word in (b"code 3", b"3@x.test", b"Row>2<")] == [False] * 3
    assert [word in text for word in (b"code 4", b"4@x.test", b"Row>3<")] == [True] * 3


def test_a_list_that_cannot_close_up_does_not_drift_down(tmp_path):
    book, names = PlannerBook(office(tmp_path, noted(4), past=0)), count(100)
    for _day in range(12):
        table = read_lists(book).tables["Customers"]
        new = {
            (row, at): f"N{next(names)}" for row, _ in zip(table.free_rows(), range(6), strict=False) for at in (1, 2)
        }
        old = [record.row for record in table.records if record.row != 4]
        book = PlannerBook(changed(book.original, Change(edits=[TabEdit.of_cells("Customers", new)]))[0])
        removal = removal_of(book.parts, read_lists(book).tables["Customers"], old)
        book = PlannerBook(changed(book.original, Change(removals=[removal]))[0])
        rows = {record.row: record.values["id"] for record in read_lists(book).tables["Customers"].records}
        assert len(rows) == 7 and max(rows) < 25 and rows[4] == "004"


@on("late bound", "Mac")
def test_the_first_day_adds_the_history_as_a_tab_of_the_users(open_in_excel, tmp_path):
    desk = open_in_excel(office(tmp_path, past=0))
    book = applied(desk, lambda book: closing(book, added=16, tabs=render_empty(["Routes"])))
    parts = PlannerBook(desk.save_copy()).parts
    assert [parts.is_ours(parts.find(tab)) for tab in ("Visit history", "Routes")] == [False, True]
    assert book["Visit history"].freeze_panes == "C2" and len(desk.excel.books) == 1


def test_the_history_gets_its_new_name(open_in_excel, tmp_path):
    desk = open_in_excel(office(tmp_path))
    desk.sheet("Visit history").vba_set("Name", "History (planner)")
    desk["Mine", "A4"] = "='History (planner)'!B2"
    assert applied(desk)["Mine"]["A4"].value == "='Visit history'!B2"


def failing(desk, fails, when="before_call"):
    numbers = count()

    def fail(call):
        if "StatusBar" not in call and (error := fails(next(numbers), call)):
            raise error.with_traceback(None)

    setattr(desk.excel, when, fail)


@pytest.mark.parametrize("every", [pytest.param(1, marks=pytest.mark.slow), 23], ids="every {}".format)
@pytest.mark.parametrize(("past", "when"), [(5, "before_call"), (5, "after_call"), (0, "before_call")])
def test_one_call_fails_and_the_workbook_is_all_old_or_all_new(open_in_excel, tmp_path, past, when, every):
    path = office(tmp_path, lambda sheet: (coloured(sheet), noted(3)(sheet)), past=past)

    def after(fails):
        desk, is_taken = open_in_excel(path), True
        del desk.computer.running[:-1]
        with desk.as_a_button() as book:
            change = closing(book.opened, tabs=render_empty(["Routes"]))
            desk.excel.calls.clear()
            failing(desk, fails, when)
            try:
                book.apply(change)
            except NotTakenError:
                is_taken = False
        assert desk.excel.copies_objects and desk.excel.books == [desk.book]
        return is_taken, everything(desk.saved()), len(desk.excel.calls)

    def everything(book):
        return {tab: held(book, tab) if tab in (*LISTS, "Mine") else None for tab in book.sheetnames}

    old, (_, new, calls), outcomes = everything(open_in_excel(path).saved()), after(lambda *_: None), set()
    for fault in range(0, calls, every):
        is_taken, found, _ = after(lambda number, _call, fault=fault: number == fault and FAILED)
        assert found == (new if is_taken else old), fault
        outcomes.add(is_taken)
    assert False in outcomes and old != new


def test_a_copy_that_goes_wrong_in_silence_is_undone(open_in_excel, tmp_path):
    def spoil(call):
        if call == "Range.Copy" and desk["Customers", "A2"] == "004":
            desk["Customers", "A2"] = "'005"

    desk = open_in_excel(office(tmp_path))
    old, desk.excel.after_call = held(desk.saved(), "Customers"), spoil
    with desk.as_a_button() as book, pytest.raises(NotTakenError, match="as it was"):
        book.apply(closing(book.opened))
    assert held(desk.saved(), "Customers") == old


@on("Mac")
def test_rows_that_are_moved_meanwhile_on_a_mac_are_not_removed(open_in_excel, tmp_path):
    desk = open_in_excel(office(tmp_path))
    with desk.as_a_button() as book, pytest.raises(Refusal, match="Customers was changed meanwhile"):
        change = closing(book.opened)
        desk["Customers", "A3:A4"] = [["'004"], ["'003"]]
        book.apply(change)
    assert ids(desk.saved()) == "24356789"


@on("late bound", "Mac")
@pytest.mark.parametrize("is_gone", [False, True])
def test_a_change_that_excel_does_not_take_goes_into_the_spare(open_in_excel, tmp_path, is_gone):
    desk = open_in_excel(office(tmp_path))
    with desk.as_a_button() as book:
        change = closing(book.opened)
        if is_gone:
            failing(desk, lambda _number, _call: desk.excel.calls.count("Range.Copy") > 2 and GONE)
        else:
            failing(desk, lambda _number, call: call == "Range.Copy" and FAILED)
        book.apply_or_go_on(change)
        assert len(read_lists(book.opened).tables["Customers"].records) == 4
        tabs = render_diagnostics([], [])
        tabs.create_sheet("Summary")
        book.deliver(tabs, "Summary", [TabEdit.of_cells("Customers", {(2, 2): "planned"})])
    spare = load_workbook(tmp_path / "day (plan).xlsm")
    assert (ids(spare), ids(spare, "Visit history", "B"), spare["Customers"]["B2"].value) == (
        "4579",
        "234567",
        "planned",
    )
    assert ("half changed" in desk.computer.boxes[0]) == is_gone and "Summary" not in desk.tabs
    if not is_gone:
        left = desk.save_copy()
        assert (ids(load_workbook(left)), PlannerBook(left).record.spare) == ("23456789", "day (plan).xlsm")
        assert not any(WORKING in tab for tab in desk.tabs)


@pytest.mark.parametrize("past", [300, pytest.param(13_500, marks=pytest.mark.slow)])
def test_the_calls_for_300_customers_and_a_long_history(open_in_excel, tmp_path, past):
    desk = open_in_excel(office(tmp_path, customers=300, past=past))
    with desk.as_a_button() as book:
        change = closing(book.opened, Random(1).sample(range(2, 302), 150), expired=150, added=150)
        desk.excel.calls.clear()
        book.apply(change)
    print(len(desk.excel.calls), "calls")
    assert len(desk.excel.calls) < 450
    assert [desk["Visit history", f"B{row}"] for row in (2, past + 1, past + 2)] == ["00150", f"{past + 149:05}", None]
