"""What the office types, pastes or deletes between two commands."""

from datetime import date

import pytest
from openpyxl import load_workbook

from mdvrp_xl.workbook.record.tab import RECORD_TAB
from tests.office import HEADERS, MONDAY, said
from tests.standing import TUESDAY, WEDNESDAY, Standing, held, job, planned
from tests.to_ask import answer, asked

pytestmark = pytest.mark.slow

J1, J2 = job(1), job(2)


@pytest.fixture
def office(tmp_path):
    """On Monday, T1 has been sent to J1 and J2."""
    office = Standing(tmp_path, [J1, J2])
    office.work()
    return office


def edit(office, change):
    book = load_workbook(office.path)
    change(book)
    book.save(office.path)


def paste(office, *tickets):
    office.fill("Customers", HEADERS, *([row.get(header) for header in HEADERS] for row in tickets))


@pytest.mark.parametrize("how", ["deleted", "Not visited"])
def test_a_job_whose_done_is_taken_out_of_the_history_can_be_typed_in_again(office, how):
    office.type_in("Routes", "J1", "Status", "Done")
    office.close()
    if how == "deleted":
        edit(office, lambda book: book["Visit history"].delete_rows(2))
    else:
        office.type_in("Visit history", "J1", "Outcome", how)
    office.add(J1)
    assert planned(office.plan()) == ["J1"]


@pytest.mark.parametrize(("outcome", "expected"), [(None, []), ("Done, invoiced", []), ("Not visited", ["J1"])])
def test_a_lagging_export_reopens_a_job_only_if_the_history_takes_its_visit_back(tmp_path, outcome, expected):
    office = Standing(tmp_path)
    office.bring(J1)
    office.work()
    office.type_in("Routes", "J1", "Status", "Done")
    office.close()
    if outcome:
        office.type_in("Visit history", "J1", "Outcome", outcome)
    else:
        edit(office, lambda book: book.remove(book["Visit history"]))
    office.bring(J1)
    assert planned(office.plan()) == expected


def test_a_sort_leaves_two_jobs_their_equal_remarks(office):
    office.report(MONDAY, "T1", J1="Failed, absent")
    office.type_in("Customers", "J2", "Status", "Failed")
    office.type_in("Customers", "J2", "Team remark", "absent")
    one, other = office.rows("Customers").values()
    office.fill("Customers", one, other.values(), one.values())
    office.close()
    assert [row["Last remark"] for row in office.jobs().values()] == ["absent", "absent"]


def test_a_row_of_the_history_stays_the_jobs_when_its_team_is_corrected(tmp_path):
    office = Standing(tmp_path)
    office.bring(J1)
    office.work()
    office.type_in("Routes", "J1", "Status", "Done")
    office.close()
    office.type_in("Visit history", "J1", "Team", "T2")
    office.type_in("Visit history", "J1", "Outcome", "Failed")
    office.bring(J1)
    assert (planned(office.plan()), office.visits()) == (["J1"], [("J1", MONDAY, "T2", "Failed")])


def test_a_hold_that_is_lifted_leaves_the_visit_in_question(office):
    office.go_to(TUESDAY)
    office.plan()
    for status, reason in (("On hold", "on_hold"), (None, "unconfirmed")):
        office.type_in("Customers", "J1", "Status", status)
        assert held(office.plan())["J1"] == reason


def test_a_new_appointment_is_shown_beside_the_question(office):
    office.close()
    office.type_in("Customers", "J1", "Visit date", WEDNESDAY)
    office.plan()
    assert [str(WEDNESDAY) in row.known for row in asked(office.path)] == [True, False]


def test_a_list_pasted_over_the_last_names_the_open_jobs_and_inherits_no_remark(office):
    office.report(MONDAY, "T1", J1="Failed, door code 4711")
    office.go_to(TUESDAY)
    paste(office, job(3), job(4))
    assert "typed over: J1 (Made-up 1), J2 (Made-up 2)" in said(office.work())
    assert "4711" not in office.text("Customers")


def test_a_second_row_sends_no_team_to_a_job_that_waits_for_an_answer(office):
    office.go_to(TUESDAY)
    office.add(J1)
    assert '"J1" is also in row' in office.refusal("run")


def test_an_open_that_is_pasted_each_day_is_no_answer(tmp_path):
    office = Standing(tmp_path, [J1 | {"Status": "Open"}])
    office.work()
    office.close()
    answer(office.path, "J1", "Not visited")
    office.work()
    office.close()
    office.type_in("Customers", "J1", "Status", "Open")
    assert held(office.plan()) == {"J1": "unconfirmed"}


def test_check_routes_does_not_hide_a_job_from_the_replan(office):
    office.close()
    office.add(job(3))
    office.work()
    answer(office.path, "J1", "Not visited")
    office.command("check", "--routes")
    assert planned(office.replan("08:10")) == ["J1", "J3"]


def test_the_loss_of_the_record_is_told_although_no_plan_is_running(office):
    office.close()
    edit(office, lambda book: book.remove(book[RECORD_TAB]))
    assert "still to be confirmed now count as open" in said(office.plan())


def test_an_own_column_beyond_an_empty_one_moves_with_its_rows(tmp_path):
    office, tickets = Standing(tmp_path), [job(n, Gate=f"code {n}") for n in (1, 2, 3)]
    office.fill("Customers", [*HEADERS, "Team", "Locked", None, "Gate"])
    office.bring(*tickets)
    office.work()
    office.type_in("Routes", "J1", "Status", "Done")
    office.close()
    assert {id_: row["Gate"] for id_, row in office.jobs().items()} == {"J2": "code 2", "J3": "code 3"}


def test_a_blank_plan_date_does_not_plan_a_closed_day_again(tmp_path):
    office = Standing(tmp_path, [J1], **{"Plan date": date.today()})
    office.work()
    office.go_to(TUESDAY)
    office.plan()
    office.go_to(None)
    assert "is closed already" in office.refusal("run")


def test_a_plan_date_that_was_left_behind_is_told(tmp_path):
    office = Standing(tmp_path, [J1], **{"Plan date": date(2024, 3, 4)})
    assert "Plan for Monday 4 March 2024" in office.command("run")
    office.command("send")
    assert all("Plan date is still 2024-03-04" in it for it in (office.bring(J1), office.command("run")))
