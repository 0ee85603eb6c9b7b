"""An ID does not say which job a ticket is. No two jobs are merged, and none gets a cell of another."""

from email import message_from_bytes, policy

import pytest

from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.labels import digest
from tests.office import MONDAY, starts
from tests.standing import TUESDAY, WEDNESDAY, Standing, job, planned

pytestmark = pytest.mark.slow

ALICE = job(1, Name="Alice", Address="1 High St", Phone="555 01", Notes="Door code 4711")
BOB = job(2, "T2", ID="J1", Name="Bob", Address="9 Mill Lane")


def cells(office, *headers):
    return sorted((tuple(row.get(header) for header in headers) for row in office.jobs().values()), key=str)


def mail_to(office, team):
    (draft,) = office.path.parent.glob(f"day drafts/*route {team}.eml")
    return message_from_bytes(draft.read_bytes(), policy=policy.default).get_body(["plain"]).get_content()


@pytest.mark.parametrize("way", ["typed", "two regions", "one import", "one file"])
def test_another_name_and_place_is_another_job(tmp_path, way):
    office = Standing(tmp_path, [ALICE] * (way == "typed"))
    north, south = office.export(ALICE, name="north.csv"), office.export(BOB, name="south.csv")
    both = office.export(ALICE, BOB)
    imports = {"typed": [[south]], "two regions": [[north], [south]], "one import": [[north, south]]}
    for sources in imports.get(way, [[both]]) * 2:
        office.command("import", sources=sources)
    assert cells(office, "Name", "Phone", "Notes") == [("Alice", "555 01", "Door code 4711"), ("Bob", None, None)]
    assert len(planned(office.work())) == 2
    assert "4711" in mail_to(office, "T1") and "Bob" in mail_to(office, "T2") and "4711" not in mail_to(office, "T2")


def test_another_reported_is_another_job_of_the_same_customer(tmp_path):
    office = Standing(tmp_path)
    office.bring(ALICE | {"Reported": "2099-01-01 09:00"})
    office.bring(ALICE | {"Reported": "2099-01-04 10:00", "Notes": None})
    assert cells(office, "Name", "Notes") == [("Alice", "Door code 4711"), ("Alice", None)]


@pytest.mark.parametrize("change", [{"Name": "Alice Smith"}, {"Address": "2 High St", "Latitude": 36.5}])
def test_another_name_or_another_place_alone_is_a_correction(tmp_path, change):
    office = Standing(tmp_path)
    office.bring(ALICE)
    office.bring(ALICE | change)
    assert list(office.jobs()) == ["J1"] and office.jobs()["J1"].items() >= change.items()


@pytest.mark.parametrize("header", ["Fault", "Notes", "Meter serial"])
def test_rows_under_one_id_that_differ_in_any_column_are_two_jobs(tmp_path, header):
    office, place = Standing(tmp_path), {"ID": 7, "Latitude": 36.47, "Longitude": 7.44, "Service (min)": 30}
    rows = [place | {header: "boiler leaks"}, place | {header: "replace meter"}]
    for export in (rows, rows[::-1]):
        assert "repeat" not in office.bring(*export)
        assert len(office.jobs()) == 2
    assert len(planned(office.plan())) == 2


def test_a_customers_number_as_the_id_does_not_merge_two_faults(tmp_path):
    office = Standing(tmp_path, **{"Default service (min)": 30})
    place = {"Customer number": 7, "Latitude": 36.47, "Longitude": 7.44}
    try:
        office.bring(place | {"Fault": "boiler leaks"}, place | {"Fault": "replace meter"})
    except InputError:  # A question is as good.
        assert office.jobs() == {}
    else:
        assert len(office.jobs()) == 2


@pytest.mark.parametrize(("header", "means"), [("Company", "Name"), ("Whereabouts", "Address")])
def test_rows_with_no_id_stay_the_same_jobs_once_a_header_is_explained(tmp_path, header, means):
    office = Standing(tmp_path)
    rows = [{header: f"Made-up {n}", "Latitude": 36.4 + n / 100, "Longitude": 7.4, "Service (min)": 30} for n in (1, 2)]
    office.bring(*rows)
    office.fill("Headers", ["Your header", "Means"], [header, means])
    office.bring(*rows)
    assert cells(office, means) == [("Made-up 1",), ("Made-up 2",)]


@pytest.mark.parametrize(("answer", "visits"), [("Failed", ["Failed"]), ("Not visited", []), ("Done", ["Done"])])
@pytest.mark.parametrize("unreported", ["ask", "done"])
def test_a_late_report_reaches_the_job_that_had_the_id_that_day(tmp_path, unreported, answer, visits):
    office = Standing(tmp_path, [ALICE], **{"Unreported jobs": unreported})
    office.work()
    office.close()
    office.bring(BOB)
    office.report(MONDAY, "T1", J1=answer)
    left = [("Alice", "Door code 4711")] * (answer != "Done") + [("Bob", None)]
    assert cells(office, "Name", "Notes") == left
    assert len(starts(office.plan())) == len(left)
    assert office.visits() == [("J1", MONDAY, "T1", outcome) for outcome in visits]


@pytest.mark.parametrize("unreported", ["ask", "done"])
@pytest.mark.parametrize("order", [1, -1])
def test_of_two_late_reports_the_newer_counts(tmp_path, unreported, order):
    office = Standing(tmp_path, [ALICE, job(2)], **{"Unreported jobs": unreported})
    office.work()
    office.close()
    for hour, first, second in [(16, "Not visited", "Done"), (18, "Done", "Not visited")][::order]:
        office.report(MONDAY, "T1", hour, J1=first, J2=second)
    assert (planned(office.plan()), office.visits()) == (["J2"], [("J1", MONDAY, "T1", "Done")])


@pytest.mark.parametrize("unreported", ["ask", "done"])
def test_a_job_that_comes_back_has_its_lock_and_the_offices_columns(tmp_path, unreported):
    office = Standing(tmp_path, [job(1, "T2", **{"Our code": "K-1"}), job(2)], **{"Unreported jobs": unreported})
    office.work()
    office.close()
    office.go_to(WEDNESDAY)
    office.report(MONDAY, "T2", J1="Failed, no access")
    row = office.jobs()["J1"]
    assert [row[header] for header in ("Team", "Locked", "Our code", "Visit number")] == ["T2", "Yes", "K-1", 2]
    assert planned(office.plan()) == ["J1"]


def test_a_late_done_takes_the_job_off_the_next_plan(tmp_path):
    office = Standing(tmp_path, [ALICE, job(2)], **{"Unreported jobs": "open"})
    office.work()
    office.go_to(TUESDAY)
    office.work()
    assert "J1" in office.report(MONDAY, "T1", J1="Done")
    assert planned(office.replan("07:00")) == ["J2"]


@pytest.mark.parametrize(
    "bob",
    [
        {"Name": "Bob", "Town": "Next Town", "Latitude": 36.48},
        {"Name": "Bob", "Latitude": 36.9},
        {"Address": "9 Lane", "Phone": "555 02"},
    ],
    ids=["that street in another town", "that street far away", "no name, but another phone"],
)
def test_what_tells_another_customer_at_an_id_that_is_used_again(tmp_path, bob):
    office, alice = Standing(tmp_path), ALICE | {"Town": "Near Town"}
    office.bring(alice)
    office.bring({k: v for k, v in alice.items() if k not in ("Name", "Notes")} | bob, name="south.csv")
    assert cells(office, "Notes") == [("Door code 4711",), (None,)]


def test_of_two_tickets_under_one_id_the_one_that_is_left_is_known_by_its_words(tmp_path):
    office, boiler, meter = Standing(tmp_path), job(1, Fault="boiler"), job(1, Fault="meter")
    office.bring(boiler, meter)
    office.work()
    office.go_to(TUESDAY)
    office.bring(meter | {"Fault": "meter, urgent"})
    assert office.visits() == [("J1", MONDAY, "T1", "Done")]


def test_of_two_typed_jobs_under_one_id_the_ticket_is_that_whose_cells_it_has(tmp_path):
    short, long = job(1), job(1, ID="J1_" + digest("J1", 4), **{"Service (min)": 45})
    office = Standing(tmp_path, [short, long])
    office.bring(long | {"ID": "J1"})
    assert cells(office, "Service (min)") == [(30,), (45,)]


@pytest.mark.parametrize("now", [{"Name": "Mrs Alice", "Town": "Near Town Centre"}, {"Name": None, "Latitude": 36.9}])
def test_a_ticket_that_is_only_spelt_or_placed_better_stays_closed(tmp_path, now):
    office, alice = Standing(tmp_path), ALICE | {"Town": "Near Town"}
    office.bring(alice)
    office.work()
    office.type_in("Routes", "J1", "Status", "Done")
    office.close()
    office.bring(alice | now)
    assert planned(office.plan()) == []
