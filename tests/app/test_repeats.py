"""A job that repeats comes round once, however it is closed and whatever is said of it afterwards."""

from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.report import write_report
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from tests.books import small_day, write_book
from tests.office import MONDAY
from tests.standing import THURSDAY, TUESDAY, Standing, held, job, planned
from tests.to_ask import answer

EVERY = "Repeat every"
DUE, NEXT, OPENS = date(2099, 1, 7), date(2099, 1, 28), date(2099, 1, 22)
J1, J2 = job(1, Due=DUE, Type="Service", **{EVERY: "3 weeks"}), job(2)
ONCE, NOT_YET = [("J1", NEXT)], [("J1", DUE)]


def rounds(office):
    """The ID and Due of each row of the customer that repeats."""
    rows = (row for row in office.rows("Customers").values() if row["Name"] == J1["Name"])
    return [(row["ID"], row["Due"] and row["Due"].date()) for row in rows]


def done(office, id_="J1"):
    office.type_in("Customers", id_, "Status", "Done")
    return office.close()


def exported(folder, *tickets, **settings):
    office = Standing(folder, **settings)
    office.bring(*(tickets or (J1, J2)))
    office.work()
    return office


def change(office, edit):
    edit(book := load_workbook(office.path))
    book.save(office.path)


def test_the_next_has_the_customer_and_nothing_of_the_visit(tmp_path):
    visit = {"Reported": datetime(2098, 12, 1, 9), "Visit date": MONDAY, "Earliest": time(9), "Latest": time(12)}
    visit |= {"Team remark": "dog", "Last remark": "out", "Visit number": 2, "Actual start": time(9)}
    own = {"Phone": "0555", "Door": "12A", "Due": datetime(2099, 1, 7, 15), "Notes": "=1+1"}
    office = Standing(tmp_path, [J1 | visit | own, J2], **{"Commitment hours": 24})
    before = office.jobs()["J1"]
    office.work()
    assert f"Come round again (1): J1 (due {NEXT})." in done(office)
    dates = {"Due": datetime(2099, 1, 28, 15), "Available from": datetime(2099, 1, 22)}
    assert office.jobs()["J1"] == before | dict.fromkeys(visit) | dates
    assert "Come round" not in office.close()
    assert {"customer": "J1", "reason": "available_from", "date": str(OPENS)} in office.plan()["held"]
    assert "not open yet: 1. The first opens on 2099-01-22" in office.text("Summary")
    assert sum(band.open + band.held for band in write_report(office.path)[0].backlog) == 0
    office.go_to(OPENS)
    plan = office.work()
    assert "J1" in planned(plan) and plan["kpis"]["due"] == 0
    done(office)
    assert rounds(office) == [("J1", date(2099, 2, 18))]
    assert office.visits() == [("J1", MONDAY, "T1", "Done"), ("J1", OPENS, "T1", "Done")]


@pytest.mark.parametrize("way", ["run", "report", "closed", "dropped", "assumed", "asked", "copy"])
def test_it_comes_round_by_every_way_of_closing(tmp_path, way):
    office = exported(tmp_path, **{"Unreported jobs": "done"} if way == "assumed" else {})
    if way in ("run", "copy"):
        office.type_in("Routes", "J1", "Status", "Done")
    elif way == "report":
        office.report(MONDAY, "T1", J1="Done")
    elif way == "asked":
        office.close()
        answer(office.path, "J1", "Done")
    if way == "copy":
        before = office.path, office.path.read_bytes()
        office.next_day()
        assert before[0].read_bytes() == before[1]
    office.go_to(TUESDAY)
    for _again in range(2):
        if way in ("closed", "dropped"):
            office.bring(J2, *[J1 | {"Status": "Closed"}] * (way == "closed"))
        else:
            assert held(office.plan())["J1"] == "available_from"
        assert rounds(office) == ONCE and ("J1", MONDAY, "T1", "Done") in office.visits()


def test_a_failed_visit_is_tried_again_and_a_cancelled_one_ends_the_series(tmp_path):
    office = exported(tmp_path)
    office.type_in("Customers", "J1", "Status", "Failed")
    office.close()
    assert rounds(office) == NOT_YET
    office.type_in("Customers", "J1", "Status", "Cancelled")
    assert "no longer repeated (1): J1." in office.close()
    assert rounds(office) == []


@pytest.mark.parametrize("way", ["deleted", "cancelled"])
def test_a_next_one_that_the_dispatcher_ends_does_not_come_back(tmp_path, way):
    done(office := exported(tmp_path))
    if way == "deleted":
        change(office, lambda book: book["Customers"].delete_rows(2))
    else:
        office.type_in("Customers", "J1", "Status", "Cancelled")
    assert "no longer repeated (1): J1." in office.close()
    assert "repeated" not in office.bring(J1 | {"Status": "Closed"}, J2) + office.close()
    assert rounds(office) == []


def test_a_series_that_an_export_or_a_renamed_header_ends_is_named_once(tmp_path):
    office = exported(tmp_path, J1, J2 | {EVERY: "month"})
    assert "no longer repeated (1): J1." in office.bring(J1 | {EVERY: None}, J2 | {EVERY: "month"})
    office.fill("Customers", ["Contract" if header == EVERY else header for header in office.jobs()["J2"]])
    assert "no longer repeated (1): J2." in office.command("run")
    assert "repeated" not in office.close()


@pytest.mark.parametrize("way", ["history", "not visited", "report", "reopened", "assumed"])
def test_a_done_that_is_taken_back_takes_the_next_with_it(tmp_path, way):
    office = exported(tmp_path, **{"Unreported jobs": "done"})
    office.close() if way == "assumed" else done(office)
    assert rounds(office) == ONCE
    office.type_in("Customers", "J1", "Service (min)", 45)
    if way in ("history", "not visited"):
        office.type_in("Visit history", "J1", "Outcome", "Failed" if way == "history" else "Not visited")
        office.plan()
    elif way == "report":
        office.report(MONDAY, "T1", J1="Failed")
    else:
        for status in ("Closed", "Open")[way == "assumed" :]:
            office.bring(J1 | {"Status": status})
    row = office.jobs()["J1"]
    assert (rounds(office), row["Available from"], row["Service (min)"]) == (NOT_YET, None, 45)
    done(office)
    assert rounds(office) == ONCE


def test_a_next_one_that_a_team_has_been_given_stands_in_for_a_done_that_is_taken_back(tmp_path):
    done(office := exported(tmp_path))
    office.type_in("Customers", "J1", "Available from", None)
    office.work()
    said = office.report(MONDAY, "T1", J1="Failed")
    assert "a later visit stands in (1): J1." in said and "deleted" not in said
    office.bring(J1, J2)
    assert rounds(office) == ONCE and office.visits() == [("J1", MONDAY, "T1", "Failed")]


@pytest.mark.parametrize("status", ["Open", "Closed", None], ids=["open", "closed", "absent"])
@pytest.mark.parametrize("is_lost", [False, True], ids=["", "lost record"])
def test_the_old_ticket_never_touches_the_next_one(tmp_path, status, is_lost):
    old = [J1 | {"Status": status}] if status else []
    done(office := exported(tmp_path))
    office.type_in("Customers", "J1", "Available from", None)
    if is_lost:
        change(office, lambda book: book.remove(book[RECORD_TAB]))
    for day in (TUESDAY, TUESDAY + timedelta(14), TUESDAY + timedelta(15))[: 1 if is_lost else 3]:
        office.go_to(day)
        office.bring(J2, *old)
        assert rounds(office) == ONCE and office.jobs()["J1"]["Status"] is None
    assert "J1" in planned(office.work())
    done(office)
    assert rounds(office) == [("J1", date(2099, 2, 18))]
    assert sum(day.done for day in write_report(office.path, days=30)[0].days) == 2


@pytest.mark.parametrize("id_", ["J1", "J9"])
@pytest.mark.parametrize("is_later", [False, True], ids=["at once", "later"])
@pytest.mark.parametrize("has_column", [False, True], ids=["typed", "exported"])
def test_an_export_that_brings_the_next_makes_no_second(tmp_path, id_, is_later, has_column):
    first = J1 if has_column else {name: it for name, it in J1.items() if name != EVERY}
    office = Standing(tmp_path, [J1])
    office.bring(first, J2)
    office.work()
    office.type_in("Customers", "J1", "Status", "Done")
    office.close() if is_later else office.go_to(TUESDAY)
    for _again in range(2):
        office.bring(J2, first | {"ID": id_, "Due": NEXT + timedelta(1)})
        assert rounds(office) == [(id_, NEXT + timedelta(1))]
    row = office.jobs()[id_]
    assert (row[EVERY], row["Available from"]) == ("3 weeks", datetime(2099, 1, 22 + (id_ == "J9" or not is_later)))


def test_other_work_at_the_same_customer_is_not_taken_for_the_next(tmp_path):
    leak = J1 | {"ID": "J8", "Type": "Leak", "Due": NEXT, EVERY: None}
    office = exported(tmp_path, J1, J1 | {"ID": "J7"}, J1 | {"ID": "J6", "Due": DUE + timedelta(12)})
    office.type_in("Customers", "J7", "Status", "Done")
    done(office)
    office.bring(leak)
    assert rounds(office) == [("J1", NEXT), ("J7", NEXT), ("J6", DUE + timedelta(12)), ("J8", NEXT)]


def test_an_export_with_several_past_rounds_starts_one_series(tmp_path):
    office = Standing(tmp_path)
    office.bring(*(J1 | {"ID": f"J{n}", "Due": DUE - timedelta(21 * n), "Status": "Closed"} for n in (3, 2, 1)))
    office.close()
    assert rounds(office) == NOT_YET


@pytest.mark.parametrize("opens", [None, OPENS], ids=["whole", "without Available from"])
def test_the_old_row_pasted_over_the_next_is_not_visited_twice(tmp_path, opens):
    office = Standing(tmp_path, [J1, J2])
    done(office)
    for header, value in (("Due", DUE), ("Available from", opens)):
        office.type_in("Customers", "J1", header, value)
    assert held(office.plan()) == {"J1": "closed_before"}
    office.close()
    assert rounds(office) == ONCE and len(office.visits()) == 1


@pytest.mark.parametrize(("header", "day"), [("Visit date", THURSDAY), ("Due", THURSDAY + timedelta(6))])
def test_a_next_one_that_is_brought_forward_does_not_wait_for_its_available_from(tmp_path, header, day):
    done(office := Standing(tmp_path, [J1, J2]))
    office.type_in("Customers", "J1", header, day)
    assert [job["date"] for job in office.plan()["held"]] == [str(THURSDAY)]
    office.go_to(THURSDAY)
    assert "J1" in planned(office.work())
    done(office)
    assert rounds(office) == [("J1", (day if header == "Due" else NEXT) + timedelta(21))]


def test_the_last_of_the_month_comes_back_and_no_due_counts_from_the_visit(tmp_path):
    office = Standing(tmp_path, [J1 | {"Due": date(2099, 1, 31), EVERY: "monthly"}, J2 | {EVERY: "10 days"}])
    done(office, "J2")
    assert office.jobs()["J2"]["Due"] == datetime(2099, 1, 15)
    for month, day in ((2, 28), (3, 31)):
        done(office)
        assert rounds(office) == [("J1", date(2099, month, day))]
    office.type_in("Customers", "J1", "Due", date(2099, 3, 28))
    done(office)
    assert rounds(office) == [("J1", date(2099, 4, 28))]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_cell_that_cannot_be_read_keeps_its_job_in_the_list(tmp_path, version):
    office = Standing(tmp_path, [J2, J1 | {EVERY: 21}], **{"Format version": version})
    fault = 'Customers!N3: "21" does not say how often'
    assert fault in (office.refusal("check") if version == 3 else office.command("check"))
    office.type_in("Customers", "J2", "Status", "Done")
    office.type_in("Customers", "J1", "Status", "Done")
    assert "Customers!N2: J1 is done, but stays here" in office.close()
    office.type_in("Customers", "J1", EVERY, "21 days")
    office.close()
    assert rounds(office) == ONCE and len(office.visits()) == 2


def test_an_older_workbook_keeps_a_column_that_means_something_else(tmp_path):
    office = Standing(tmp_path, [J1 | {EVERY: "ask Sam"}, J2 | {EVERY: "spring"}], **{"Format version": 2})
    assert "counts as your own column" in " ".join(office.plan()["warnings"])
    office.bring(job(3) | {EVERY: "autumn"})
    assert "Not repeated, since Repeat every cannot be read (1): J1." in done(office)
    assert {id_: row[EVERY] for id_, row in office.jobs().items()} == {"J2": "spring", "J3": "autumn"}


@pytest.mark.parametrize("version", [None, 2])
def test_cells_that_cannot_be_read_end_no_series_beside_them(tmp_path, version):
    office = Standing(tmp_path, [J1, J2 | {EVERY: 30}, job(3) | {EVERY: 90}], **{"Format version": version})
    assert "If it is a column of your own" in office.command("check")
    office.type_in("Customers", "J2", "Status", "Done")
    assert "J2 is done, but stays here" in done(office)
    assert rounds(office) == ONCE and list(office.jobs()) == ["J1", "J2", "J3"]


def test_it_keeps_its_formulas_and_typed_times_beside_other_work_under_its_id(tmp_path):
    tabs, office = small_day(), Standing(tmp_path)
    tabs["Customers"][0] += ["Status", EVERY, "Reported", "Mine"]
    tabs["Customers"][1] += ["Done", "week", datetime(2099, 1, 2)]
    tabs["Customers"].append(["C1", "Bakery", 36.47, 7.44, 10, None, None, None, datetime(2099, 1, 5)])
    tabs["Settings"].append(["Plan date", MONDAY])
    write_book(office.path, tabs)
    change(office, lambda book: book["Customers"].cell(2, 10, "=E2*2"))
    office.close()
    office.go_to(MONDAY + timedelta(7))
    assert len(planned(office.plan())) == 5
    assert load_workbook(office.path)["Customers"]["J2"].value == "=E2*2"
