"""A ticket's absence closes its job only if the file is the whole export."""

import pytest

from tests.office import MONDAY
from tests.standing import TUESDAY, WEDNESDAY, Standing, held, job, planned

pytestmark = pytest.mark.slow

OLD, NEW = [job(n) for n in range(1, 5)], job(5)
ALL_UNCONFIRMED = dict.fromkeys(("J1", "J2", "J3", "J4"), "unconfirmed")


@pytest.fixture
def office(tmp_path):
    """On Monday, T1 has been sent to all four tickets of the export."""
    office = Standing(tmp_path)
    office.bring(*OLD)
    office.work()
    return office


@pytest.mark.parametrize("file", ["only new tickets", "only a header", "a row without its ID"])
def test_a_file_that_may_be_a_part_closes_nothing(office, file):
    office.go_to(TUESDAY)
    path = office.export(*([NEW] if file == "only new tickets" else [OLD[0] | {"ID": ""}, *OLD[1:]]))
    if file == "only a header":
        path.write_bytes(path.read_bytes().splitlines(keepends=True)[0])
    office.command("import", "--skip-bad-rows", sources=[path])
    assert (held(office.plan()), office.visits()) == (ALL_UNCONFIRMED, [])


def test_a_list_of_closed_tickets_closes_only_those(office):
    office.go_to(TUESDAY)
    office.bring(*(row | {"Status": "Closed"} for row in OLD[:3]), name="closed.csv")
    assert (office.asked(), len(office.visits())) == (["J4"], 3)


def test_a_short_list_during_the_day_closes_nothing(office):
    for _ in range(2):
        office.bring(*OLD[:2], NEW, name="urgent.csv")
    office.go_to(TUESDAY)
    assert (held(office.plan()), office.visits()) == (ALL_UNCONFIRMED, [])


def test_a_part_is_still_one_when_it_is_imported_again(office):
    waiting = [job(n) for n in range(5, 12)]
    office.bring(*OLD, *waiting)
    assert all("only a part" in office.bring(waiting[0]) for _ in range(2))
    office.close()
    assert office.visits() == []


def test_a_row_without_its_id_does_not_keep_a_withdrawn_ticket_on_the_routes(tmp_path):
    office = Standing(tmp_path)
    office.bring(*OLD)
    office.command("import", "--skip-bad-rows", sources=[office.export(*OLD[1:], NEW | {"ID": ""})])
    assert held(office.plan()) == {"J1": "gone"}


@pytest.mark.parametrize(("first", "then"), [(OLD[2:], "tickets.csv"), (OLD[1:], "south.csv")], ids=["cut", "moved"])
def test_an_absence_that_is_contradicted_the_same_day_is_taken_back(office, first, then):
    office.go_to(TUESDAY)
    office.bring(*first)
    office.bring(*(OLD if then == "tickets.csv" else OLD[:1]), name=then)
    assert (held(office.plan()), office.visits()) == (ALL_UNCONFIRMED, [])


def test_tickets_that_were_done_are_reopened_by_their_return_on_the_same_day(office):
    office.report(MONDAY, "T1", J1="Done", J2="Done")
    office.go_to(TUESDAY)
    office.bring(*OLD[2:])
    office.bring(*OLD, NEW)
    assert planned(office.plan()) == ["J1", "J2", "J5"]


def test_a_late_failure_leaves_a_cancelled_job_its_closing_row(office):
    office.go_to(TUESDAY)
    office.bring(OLD[0] | {"Status": "Cancelled"}, *OLD[1:])
    office.report(MONDAY, "T1", J1="Failed")
    assert office.visits() == [("J1", MONDAY, "T1", "Failed"), ("J1", TUESDAY, "", "Cancelled")]


def test_an_earlier_export_that_is_saved_again_reopens_nothing(office):
    office.go_to(TUESDAY)
    office.bring(OLD[3], NEW)
    office.work()
    office.go_to(WEDNESDAY)
    assert "older" in office.bring(*OLD)
    plan = office.plan()
    assert (planned(plan), list(held(plan)), len(office.visits())) == ([], ["J4", "J5"], 3)


def test_yesterdays_file_in_the_folder_does_not_keep_its_tickets_open(office):
    office.go_to(TUESDAY)
    last = office.export(*OLD, name=f"tickets {MONDAY}.csv", saved=0)
    office.command("import", sources=[last, office.export(OLD[3], NEW, name=f"tickets {TUESDAY}.csv")])
    assert office.visits() == [(f"J{n}", MONDAY, "T1", "Done") for n in (1, 2, 3)]


def test_a_ticket_that_leaves_before_the_plan_is_sent_was_not_done(tmp_path):
    office = Standing(tmp_path)
    office.bring(*OLD)
    office.plan()
    assert "gone from the export: J1" in office.bring(*OLD[1:])
    assert held(office.work()) == {"J1": "gone"}
    office.close()
    assert office.visits() == []


def test_a_corrected_meaning_on_values_brings_back_what_the_wrong_one_closed(tmp_path):
    office, tickets = Standing(tmp_path), (job(1, Status="Pending"), job(2, Status="Open"))
    for day, meaning in ((MONDAY, "Done"), (TUESDAY, "Open")):
        office.go_to(day)
        office.fill("Values", ["Column", "Value", "Status"], ["Status", "Pending", meaning])
        office.bring(*tickets)
        assert ("J1" in planned(office.work())) == (meaning == "Open")
