"""Several days in a row: what History keeps, and what it keeps from being planned again.

The days are past, so no plan is a draft, and the office takes unreported jobs as done.
"""

from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.next_day import prepare_next_day, write_next_day
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs
from tests.books import square, write_book
from tests.ooxml import assert_valid, resaved
from tests.planned import save_plan, save_report
from tests.to_ask import answer_group, asked

MONDAY, TUESDAY = date(2015, 1, 5), date(2015, 1, 6)
HEADERS = ["ID", "Name", "Service (min)", "Status", "Reported", "Visit date"]
HEADERS += ["Actual start", "Actual end", "Team remark"]


def planned(tmp_path, *, status=None, more=(), settings=(), **tabs):
    """T1 has A and B, T2 has C, and D is left."""
    tabs |= {
        "Customers": [HEADERS, *([job, f"Shop {job}", 30, status] for job in "ABCD"), *more],
        "Depots": [["ID"], ["X"]],
        "Teams": [["ID", "Depot", "Available", "End"], ["T1", "X"], ["T2", "X"]],
        "Travel times": square("XABCD"),
        "Settings": [["Setting", "Value"], ["Plan date", MONDAY], ["Unreported jobs", "done"], *settings],
    }
    save_plan(path := write_book(tmp_path / "day.xlsx", tabs), {"T1": "AB", "T2": "C"})
    return path


def table(path, tab):
    rows = enumerate(load_workbook(path)[tab].values, 1)
    header = next(row for _, row in rows if {"ID", "Customer", "Setting"}.intersection(row))
    return header, {number: dict(zip(header, row, strict=True)) for number, row in rows if any(row)}


def rows(path, tab, *headers):
    return [tuple(map(row.get, headers)) for row in table(path, tab)[1].values()]


def put(path, tab, name, **values):
    """In the first row that has this name, or in a new one."""
    header, found = table(path, tab)
    label = next(label for label in ("ID", "Customer", "Setting") if label in header)
    number = next((n for n, row in found.items() if row[label] == name), max(found, default=1) + 1)
    values = {label: name} | {column.replace("_", " "): value for column, value in values.items()}
    cells = {(number, header.index(column) + 1): value for column, value in values.items()}
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells(tab, cells)])


def next_day(path, **options):
    prepared, saved = write_next_day(path, path.with_stem(path.stem + "+"), **options)
    return saved.path, "\n".join(map(str, (*prepared.upkeep.lines, *prepared.outlook, *prepared.upkeep.warnings)))


def history(path):
    return [" ".join(filter(None, row)) for row in rows(path, "Visit history", "ID", "Team", "Outcome", "Assumed")]


def jobs(path):
    return "".join(job for (job,) in rows(path, "Customers", "ID"))


def export(path, text):
    (source := path.with_name("export.csv")).write_text("ID,Name,Service (min),Status\n" + text)
    return told(import_file(source, path))


def report(path, day, team, **answers):
    lines = [f"[{day} {team}]", *(f"[{n}. {job}] {answer}" for n, (job, answer) in enumerate(answers.items(), 1))]
    (source := path.with_name("reply.txt")).write_text("\n".join([*lines, "[---]"]))
    return told(import_file(source, path))


def told(imported):
    return "\n".join(map(str, (*imported.summary, *imported.news, *imported.warnings)))


def held(path):
    return {job.id: job.hold.reason for job in load_day(PlannerBook(path)).day.held}


def test_each_outcome_goes_to_history_and_a_failed_job_comes_back(tmp_path):
    path = planned(tmp_path)
    put(path, "Customers", "A", Status="Done", Actual_start=time(8, 10), Actual_end=time(8, 55))
    put(path, "Customers", "B", Status="Done", Actual_start=time(9), Team_remark="=Nobody in")
    put(path, "Routes", "B", Status="Failed")
    put(path, "Customers", "D", Status="Cancelled")
    tomorrow, said = next_day(path)
    assert history(tomorrow) == ["A T1 Done No", "B T1 Failed No", "C T2 Done Yes", "D Cancelled No"]
    assert rows(tomorrow, "Visit history", "Date", "Planned (min)", "Actual (min)")[0] == (datetime(2015, 1, 5), 30, 45)
    fields = ("ID", "Status", "Visit number", "Last remark", "Actual start", "Team remark")
    assert rows(tomorrow, "Customers", *fields) == [("B", None, 2, "=Nobody in", None, None)]
    assert "B is Failed here, but Done in Customers!D3" in said
    assert "only assumed done, because they were planned and nobody reported (1): C." in said
    sheet = load_workbook(tomorrow)["Visit history"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("C2", "A1:AG5")
    again, _ = next_day(tomorrow)
    assert (history(again), rows(again, "Customers", *fields)) == (
        history(tomorrow),
        rows(tomorrow, "Customers", *fields),
    )


@pytest.mark.parametrize(("status", "left"), [("Open", "D"), ("Failed", "ABCD"), ("Started", "ABCD")])
def test_a_status_that_is_older_than_the_plan(tmp_path, status, left):
    tomorrow, _ = next_day(planned(tmp_path, status=status))
    assert (jobs(tomorrow), "Visit history" in load_workbook(tomorrow)) == (left, status == "Open")


def test_a_hold_on_routes_is_carried_over_and_an_unclear_status_stops_it(tmp_path):
    put(path := planned(tmp_path), "Routes", "A", Status="perhaps")
    with pytest.raises(InputError, match="Routes!O"):
        prepare_next_day(PlannerBook(path))
    put(path, "Routes", "A", Status="On hold")
    assert rows(next_day(path)[0], "Customers", "ID", "Status") == [("A", "On hold"), ("D", None)]


@pytest.mark.parametrize(
    ("tab", "name", "values", "left", "words"),
    [
        ("Routes", "C", {"Team": "T9"}, "CD", "not confirmed: C."),
        ("Teams", "T2", {"ID": None, "Depot": None}, "CD", "not confirmed: C."),
        ("Teams", "T2", {"Available": "No"}, "CD", f"available again on {TUESDAY}: T2."),
        ("Teams", "T1", {"End": time(8, 45)}, "ABD", "not confirmed: A, B."),
        ("Customers", "C", {"Name": "Another shop"}, "CD", "not confirmed: C."),
        ("Customers", "C", {"Visit_date": TUESDAY}, "CD", "nobody reported (2)"),
        ("Customers", "Untimed", {"Name": "For tomorrow"}, "DUntimed", "2 jobs carried over"),
        ("Routes", "C", {"Team": "T1", "Stop": 3}, "D", "nobody reported (3)"),
        ("Settings", "Plan date", {"Value": TUESDAY}, "D", "Monday 5 January 2015 is closed"),
    ],
)
def test_only_a_sound_route_is_trusted(tmp_path, tab, name, values, left, words):
    put(path := planned(tmp_path), tab, name, **values)
    tomorrow, said = next_day(path)
    assert jobs(tomorrow) == left
    assert words in said
    assert ("No",) not in rows(tomorrow, "Teams", "Available")


def test_checked_edits_that_break_a_rule_are_not_trusted(tmp_path):
    put(path := planned(tmp_path), "Teams", "T1", End=time(9, 35))
    put(path, "Routes", "C", Team="T1", Stop=3)
    save_report(path, check_edits(PlannerBook(path)).report)
    assert jobs(next_day(path)[0]) == "ABCD"


@pytest.mark.parametrize("booked", [None, MONDAY])
def test_an_open_namesake_of_a_closed_row_is_its_own_job_tomorrow_too(tmp_path, booked):
    path = planned(tmp_path, more=[["A", "Shop A", 30, "Done"], ["D", "Shop D", 30, "Cancelled", None, booked]])
    tomorrow, _ = next_day(path)
    assert history(tomorrow) == ["A T1 Done Yes", "B T1 Done Yes", "C T2 Done Yes", "A Done No", "D Cancelled No"]
    assert [customer.id for customer in load_day(PlannerBook(tomorrow)).day.problem.customers] == ["D"]


def test_the_offices_own_history_tab_is_left_alone(tmp_path):
    tomorrow, said = next_day(planned(tmp_path, **{"Visit history": [["ID", "Date"], ["ours", 1]]}))
    assert rows(tomorrow, "Visit history", "ID") == [("ours",)]
    assert len(rows(tomorrow, "Visit history (planner)", "ID")) == 3
    assert "Visit history (planner)" in said


@pytest.mark.parametrize("own", ["mine", "=B{row}"])
def test_old_rows_go_and_the_users_column_stays_with_its_row(tmp_path, own):
    tomorrow, _ = next_day(planned(tmp_path, settings=[["History (days)", 5]]))
    book = load_workbook(tomorrow)
    sheet = book["Visit history"]
    sheet["Z1"], sheet["Z4"], sheet["A3"] = "Billed", own.format(row=4), MONDAY - timedelta(4)
    book.save(tomorrow)
    save_plan(tomorrow, {"T1": "D"})
    later, said = next_day(tomorrow)
    assert rows(later, "Visit history", "ID", "Billed") == [("A", None), ("C", own.format(row=3)), ("D", None)]
    assert "1 row leaves Visit history" in said


def test_the_file_is_valid_with_a_new_and_with_a_shortened_history(tmp_path):
    tomorrow, _ = next_day(path := planned(tmp_path, settings=[["History (days)", 1]]))
    assert_valid(tomorrow, path)
    save_plan(tomorrow, {"T1": "D"})
    later, _ = next_day(tomorrow)
    assert history(later) == ["D T1 Done Yes"]
    assert_valid(later, path)


def test_a_formula_in_available_stays(tmp_path):
    book = load_workbook(path := planned(tmp_path))
    book["Teams"]["C3"] = '=IF(1=1,"No","Yes")'
    book.save(path)
    tomorrow, said = next_day(resaved(path, tmp_path / "calc"))
    assert rows(tomorrow, "Teams", "Available")[1] == ('=IF(1=1,"No","Yes")',)
    assert "by a formula in Available, which stays as it is: T2." in said


@pytest.fixture
def tuesday(tmp_path):
    """A was done, B and C were assumed done, and D is open."""
    put(path := planned(tmp_path), "Customers", "A", Status="Done", Reported=datetime(2015, 1, 2, 9))
    return next_day(path)[0]


def test_an_export_puts_in_doubt_only_what_was_assumed(tuesday):
    said = export(tuesday, "A,Shop A,30,Open\nB,Shop B,30,Open\nC,Shop C,30,Done\nD,Shop D,30,Open\n")
    assert (jobs(tuesday), held(tuesday)) == ("DB", {"B": "unconfirmed"})
    assert history(tuesday) == ["A T1 Done No", "B T1 Done Yes", "C T2 Done No"]
    assert ": A." in said and "not confirmed: B." in said


@pytest.mark.parametrize(
    ("typed", "after"),
    [("Started", "Done"), ("Failed", "Done"), ("On hold", "On hold"), ("Done", "Done"), ("Cancelled", "Cancelled")],
)
def test_an_exports_open_leaves_what_was_typed_and_its_done_all_but_a_decision(tuesday, typed, after):
    put(tuesday, "Customers", "D", Status=typed)
    export(tuesday, "D,Shop D,30,Open\n")
    assert rows(tuesday, "Customers", "Status") == [(typed,)]
    export(tuesday, "D,Shop D,30,Done\n")
    assert rows(tuesday, "Customers", "Status") == [(after,)]
    assert [row.job for row in asked(tuesday)] == ["D"] * (typed == "On hold")


def test_a_closed_and_an_open_row_may_share_an_id_in_an_export(tuesday):
    for _ in range(2):
        export(tuesday, "D,New shop,20,Open\nD,Shop D,30,Done\nA,Shop A,30,Done\nA,Other shop,20,Open\n")
        assert rows(tuesday, "Customers", "ID", "Name", "Status") == [
            ("D", "Shop D", "Done"),
            ("D", "New shop", "Open"),
            ("A", "Other shop", "Open"),
        ]


def test_a_pasted_copy_is_held_and_then_dropped(tuesday):
    for job in "AB":
        put(tuesday, "Customers", job, **{"Name": f"Shop {job}", "Service (min)": 30})
    day = load_day(PlannerBook(tuesday)).day
    holds = [("A", "closed_before", MONDAY, "Visit history"), ("B", "unconfirmed", MONDAY, "")]
    assert [(job.id, *job.hold[:3]) for job in day.held] == holds
    wednesday, said = next_day(tuesday)
    assert (jobs(wednesday), history(wednesday)) == ("DB", history(tuesday))
    assert "already has them as closed (1): A." in said


@pytest.mark.parametrize("values", [{"Name": "Other"}, {"Visit_date": TUESDAY}, {"Reported": datetime(2015, 1, 5, 9)}])
def test_a_new_job_under_an_old_id_is_planned(tuesday, values):
    put(tuesday, "Customers", "A", **{"Name": "Shop A", "Service (min)": 30} | values)
    assert [customer.id for customer in load_day(PlannerBook(tuesday)).day.problem.customers] == ["D", "A"]


def test_a_late_report_corrects_the_teams_own_rows_once(tuesday):
    for _ in range(2):
        report(tuesday, MONDAY, "T1", A="Done 8:00-9:00", B="Failed, Locked")
        assert "C" in report(tuesday, MONDAY, "T1", C="Failed") and "C T2 Failed No" not in history(tuesday)
        assert "not imported" in report(tuesday, TUESDAY, "T2", C="Done")
        report(tuesday, MONDAY, "T2", C="Not visited")
        assert history(tuesday) == ["A T1 Done No", "B T1 Failed No", "C T2 Not visited No"]
        assert rows(tuesday, "Customers", "ID", "Service (min)", "Visit number", "Last remark") == [
            ("D", 30, None, None),
            ("B", 30, 2, "Locked"),
            ("C", 30, None, None),
        ]
    assert rows(tuesday, "Visit history", "Actual (min)")[0] == (60,)
    assert len(load_day(PlannerBook(tuesday)).day.problem.customers) == 3


@pytest.mark.parametrize("by", ["late report", "export"])
def test_a_job_that_comes_back_keeps_important_and_asap(tmp_path, by):
    path = planned(tmp_path)
    free = len(HEADERS) + 1
    cells = {(1, free): "Important", (2, free): "Yes", (1, free + 1): "ASAP", (3, free + 1): "Yes"}
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells("Customers", cells)])
    tuesday, _ = next_day(path)
    if by == "export":
        export(tuesday, "A,Shop A,30,Open\nB,Shop B,30,Open\n")
        answer_group(tuesday, "A", "Not visited")
    else:
        report(tuesday, MONDAY, "T1", A="Not visited", B="Not visited")
    back = load_day(PlannerBook(tuesday)).day.problem.customers
    assert [(c.id, c.important, c.asap) for c in back] == [("D", False, False), ("A", True, False), ("B", False, True)]


def test_a_job_that_failed_can_be_held_or_cancelled(tmp_path):
    path = planned(tmp_path)
    for job, status in (("A", "On hold"), ("B", "Cancelled")):
        put(path, "Routes", job, Status="Failed")
        put(path, "Customers", job, Status=status)
    tomorrow, _ = next_day(path)
    assert history(tomorrow) == ["A T1 Failed No", "B T1 Failed No", "B Cancelled No", "C T2 Done Yes"]
    assert rows(tomorrow, "Customers", "ID", "Status", "Visit number") == [("A", "On hold", 2), ("D", None, None)]


def test_an_older_workbooks_own_visit_number_is_not_replaced(tmp_path):
    path = planned(tmp_path, settings=[["Format version", 1]])
    own = {(row, len(HEADERS) + 1): text for row, text in enumerate(["Visit number", "V-7", "V-8"], 1)}
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells("Customers", own)])
    for job in "ABC":
        put(path, "Routes", job, Status="Failed")
    assert rows(next_day(path)[0], "Customers", "Visit number") == [("V-7",), ("V-8",), (None,), (None,)]
