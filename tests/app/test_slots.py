"""Find a slot and booking, at the command line and in Python, and all that follows from a booking."""

import json
from datetime import datetime, time, timedelta

import pytest
from openpyxl import load_workbook
from openpyxl.worksheet.table import Table

import mdvrp_xl as api
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.schema import CUSTOMERS
from tests.office import MONDAY, Office, said, starts, ticket

TUESDAY, WEDNESDAY, THURSDAY = (MONDAY + timedelta(days) for days in (1, 2, 3))
AFTERNOON = "12:00-16:00"
BOOKED = {"Visit date": datetime.combine(WEDNESDAY, time()), "Earliest": time(12), "Latest": time(16)}


def book(office, job, day=WEDNESDAY, hours=AFTERNOON, *flags):
    return office.command("slots", job, "--book", day, hours, *flags)


def cells(office, job):
    row = next(row for row in office.rows("Customers").values() if row["ID"] == job)
    given = {header: value for header, value in row.items() if value is not None and header not in ticket(1)}
    return {k: (datetime.min + v).time() if isinstance(v, timedelta) else v for k, v in given.items()}


def test_the_command_and_the_function_give_the_same_slots_and_change_nothing(tmp_path, mdvrp_xl):
    office = Office(tmp_path, [ticket(1, Status="On hold", Due=TUESDAY), ticket(2)], Slots="9h-11h, 13h-15h")
    before = office.path.read_bytes()
    office.path.with_name(f"~${office.path.name}").touch()
    done = mdvrp_xl("slots", office.path, " j1", "--json", "-")
    found = json.loads(done.stdout)
    assert (done.returncode, found, office.path.read_bytes()) == (0, api.find_slots(office.path, "J1"), before)
    assert {(slot["earliest"], slot["latest"]) for slot in found["slots"]} == {("09:00", "11:00"), ("13:00", "15:00")}
    assert [slot["late"] for slot in found["slots"]] == [slot["date"] > str(TUESDAY) for slot in found["slots"]]
    assert found["slots"][0]["date"] == str(TUESDAY) and found["slots"][0]["added_minutes"] > 0
    assert "Tuesday 6 January 2099, 09:00–11:00" in done.stderr and "After its due date" in done.stderr
    assert "last saved" in found["warnings"][0]
    with pytest.raises(PlannerError, match="open in Excel"):
        api.book_slot(office.path, "J1", found["slots"][0])
    assert office.path.read_bytes() == before


def test_a_job_that_cannot_be_booked_says_why(tmp_path, mdvrp_xl):
    twins = ticket(3, Status="On hold"), ticket(4, ID="J3")
    office = Office(tmp_path, [ticket(1, Status="Done"), ticket(2, Skills="diving"), *twins, ticket(5, service=-1)])
    assert office.refusal("slots", "J1").startswith("Customers!G2: J1 is closed")
    assert "several rows: 4, 5" in office.refusal("slots", "J3")
    assert office.refusal("slots", "J5").startswith("Customers!E6")
    assert 'no job with the ID "J9"' in office.refusal("slots", "J9")
    done = mdvrp_xl("slots", office.path, "J2", "--json", tmp_path / "slots.json")
    found = json.loads((tmp_path / "slots.json").read_text())
    assert (done.returncode, found["slots"], found["reason"]) == (0, [], "no_skill") and "Skills" in done.stdout


@pytest.mark.parametrize(
    ("day", "hours", "words"),
    [
        (MONDAY, AFTERNOON, "Choose a later working day"),
        (MONDAY + timedelta(5), AFTERNOON, "cannot be booked for Saturday 10 January 2099, 12:00–16:00"),
        (TUESDAY, "18:00-20:00", "not free"),
        (TUESDAY, "12:00", "is no slot"),
        ("06/01/2099", AFTERNOON, "is no slot"),
    ],
)
def test_a_slot_that_does_not_hold_is_not_booked(tmp_path, day, hours, words):
    assert words in Office(tmp_path, [ticket(1)]).refusal("slots", "J1", "--book", day, hours)


@pytest.mark.parametrize(
    ("shifts", "hours"),
    [
        ([("22:00", "06:00")], {("22:00", "02:00"), ("02:00", "06:00")}),
        ([("14:00", "22:00")], {("14:00", "18:00"), ("18:00", "22:00")}),
        ([("06:00", "14:00"), ("14:00", "22:00")], {("08:00", "12:00"), ("12:00", "16:00")}),
    ],
)
def test_the_halves_are_those_of_the_shifts_if_no_team_keeps_the_offices_day(tmp_path, shifts, hours):
    office = Office(tmp_path, [ticket(1)], teams=len(shifts))
    file = load_workbook(office.path)
    first = file["Teams"].max_column + 1
    for row, shift in enumerate([("Shift start", "Shift end"), *shifts], 1):
        for column, value in enumerate(shift, first):
            file["Teams"].cell(row, column, value)
    file.save(office.path)
    assert {(slot["earliest"], slot["latest"]) for slot in api.find_slots(office.path, "J1")["slots"]} == hours


def test_hours_and_appointments_that_cannot_be_read_are_not_passed_over_in_silence(tmp_path):
    vague = {"Visit date": "some day"}
    jobs = [ticket(1, **vague), ticket(2, **vague), ticket(3, Status="Done", **vague)]
    jobs += [ticket(n, **{"Visit date": THURSDAY, "Time window": "double glazed"}) for n in range(4, 8)]
    hours, appointment = api.find_slots(Office(tmp_path, jobs, Slots="12:00-4:00").path, "J1")["warnings"]
    assert hours.startswith("Settings!") and "24-hour clock" in hours
    assert appointment.startswith("Customers!H3") and "cannot be read: J2." in appointment


def test_a_booking_after_the_due_date_says_so(tmp_path):
    office = Office(tmp_path, [ticket(1, Due=TUESDAY), ticket(2, Due=WEDNESDAY)])
    assert ["after its due date" in book(office, job) for job in ("J1", "J2")] == [True, False]


def test_a_day_beyond_those_that_are_offered_is_booked_while_it_has_room(tmp_path):
    office, day = Office(tmp_path, [ticket(1, service=300), ticket(2, service=300)], teams=1), MONDAY + timedelta(70)
    assert "is booked for Monday 16 March" in book(office, "J1", day, "08:00-12:00")
    assert "not free" in office.refusal("slots", "J2", "--book", day, "08:00-12:00")


def test_the_day_for_which_a_neighbour_is_pencilled_in_comes_first(tmp_path):
    village = {"Latitude": 36.8, "Longitude": 7.8}
    jobs = [ticket(1, Status="On hold", **village), ticket(2, **village)]
    jobs += [ticket(n, service=400, **{"Visit date": day}) for n, day in ((3, MONDAY), (4, TUESDAY))]
    office = Office(tmp_path, jobs, teams=1)
    assert api.find_slots(office.path, "J1")["slots"][0]["added_minutes"] > 60
    (day,) = (day["date"] for day in office.plan()["week"] if "J2" in (job["customer"] for job in day["jobs"]))
    assert {it["date"] for it in api.find_slots(office.path, "J1")["slots"] if it["added_minutes"] < 5} == {day}


def test_the_second_caller_sees_the_first_booking(tmp_path):
    office = Office(tmp_path, [ticket(number, service=300, Status="On hold") for number in (1, 2)], teams=1)
    slot = api.find_slots(office.path, "J2")["slots"][0]
    assert api.book_slot(office.path, "J1", slot)["booked"]
    assert slot["date"] not in {it["date"] for it in api.find_slots(office.path, "J2")["slots"]}
    with pytest.raises(InputError, match="not free"):
        api.book_slot(office.path, "J2", slot)


def test_an_appointment_is_moved_only_on_purpose(tmp_path):
    office = Office(tmp_path, [ticket(1, Status="On hold")])
    for _twice in range(2):
        assert "J1 (Made-up 1) is booked for Wednesday 7 January 2099, 12:00–16:00" in book(office, "J1")
        assert cells(office, "J1") == BOOKED
    assert "already has an appointment: Wednesday" in office.command("slots", "J1")
    assert "already has an appointment" in office.refusal("slots", "J1", "--book", THURSDAY, "09:00-10:00")
    book(office, "J1", THURSDAY, "9h-10h", "--move")
    assert cells(office, "J1")["Visit date"].date() == THURSDAY and cells(office, "J1")["Latest"] == time(10)


@pytest.mark.parametrize(
    ("typed", "after"),
    [
        ({"Time window": "08:00-09:00, 10:00-11:00"}, BOOKED),
        ({"Time window": "2099-01-06 08:00-09:00"}, BOOKED),
        ({"Time window": "double glazed"}, BOOKED | {"Time window": "double glazed"}),
        (
            {"Earliest": datetime(2099, 1, 6, 8), "Latest": datetime(2099, 1, 6, 9)},
            BOOKED | {"Earliest": datetime(2099, 1, 7, 12), "Latest": datetime(2099, 1, 7, 16)},
        ),
    ],
    ids=["several windows", "a dated window", "the office's own column", "dates with times"],
)
def test_a_booking_replaces_the_hours_however_they_are_written(tmp_path, typed, after):
    office = Office(tmp_path, [ticket(1, **typed)])
    book(office, "J1", WEDNESDAY, AFTERNOON, "--move")
    assert cells(office, "J1") == after


def test_new_columns_join_the_table_so_that_a_sort_takes_them_along(tmp_path):
    office = Office(tmp_path, [ticket(1), ticket(2)])
    file = load_workbook(office.path)
    file["Customers"].add_table(Table(displayName="Jobs", ref="A1:I3"))
    file.save(office.path)
    book(office, "J1")
    sheet = load_workbook(office.path)["Customers"]
    table = sheet.tables["Jobs"]
    assert sheet.column_dimensions["J"].width == CUSTOMERS.column("earliest").width
    assert (table.ref, table.autoFilter.ref, table.column_names[-2:]) == ("A1:K3", "A1:K3", ["Earliest", "Latest"])


def test_a_night_slot_has_the_date_of_its_morning_and_is_planned_the_evening_before(tmp_path):
    office = Office(tmp_path, [ticket(1, Status="On hold"), ticket(2)], **{"Day start": "22:00", "Day end": "06:00"})
    slots = [(it["date"], it["earliest"], it["latest"]) for it in api.find_slots(office.path, "J1")["slots"]]
    assert {(str(TUESDAY), "22:00", "02:00"), (str(WEDNESDAY), "02:00", "06:00")} <= set(slots)
    book(office, "J1", WEDNESDAY, "02:00-06:00")
    book(office, "J2", TUESDAY, "22:00-02:00")
    office.next_day()
    planned = starts(office.plan())
    assert "02:00" <= planned["J1"] <= "06:00" and not "02:00" < planned["J2"] < "22:00"


@pytest.mark.parametrize("hours", [{}, {"Earliest": "05:00", "Latest": "06:00"}], ids=["no room", "an early window"])
def test_booking_a_job_that_was_left_out_leaves_todays_plan_as_it_is(tmp_path, hours):
    jobs = [ticket(1, service=400, Priority="Yes"), ticket(2, service=200, Due=MONDAY, **hours)]
    office = Office(tmp_path, jobs, teams=1, Managers="boss@example.com", Sender="office@example.com")
    planned = starts(office.plan())
    book(office, "J2", WEDNESDAY, "08:00-12:00", "--move")
    assert list(planned) == ["J1"] and "T1" in office.command("send")
    book(office, "J2", THURSDAY, "08:00-12:00", "--move")
    assert "--again" in office.command("send")
    checked = office.plan("check", "--routes")
    assert starts(checked) == planned and "changed" not in said(checked)


@pytest.mark.parametrize("hours", [{}, {"Earliest": "09:00", "Latest": "10:00"}], ids=["any time", "an appointment"])
def test_booking_a_job_that_failed_today_leaves_todays_plan_as_it_is(tmp_path, hours):
    office = Office(tmp_path, [ticket(1, **hours), ticket(2, 200, Earliest="10:30", Latest="12:00")], teams=1)
    planned = starts(office.plan())
    office.command("send")
    office.type_in("Routes", "J1", "Status", "Failed")
    book(office, "J1", WEDNESDAY, AFTERNOON)
    assert "--again" in office.command("send")
    for plan in (office.plan("check", "--routes"), office.replan("10:15"), office.plan("check", "--routes")):
        assert starts(plan) == planned
    assert [day["date"] for day in plan["week"] if day["jobs"]] == [str(WEDNESDAY)]


def test_a_change_to_a_job_that_was_left_out_still_counts_beside_a_booking(tmp_path):
    office = Office(tmp_path, [ticket(1, service=400, Priority="Yes"), ticket(2, 200), ticket(3, 200)], teams=1)
    office.plan()
    book(office, "J2")
    office.type_in("Customers", "J3", "Service (min)", 5)
    assert "inputs have changed" in office.refusal("send")


def test_a_booking_outlives_imports_is_confirmed_on_its_eve_and_is_made_again_after_a_failure(tmp_path):
    office, export = Office(tmp_path, []), tmp_path / "export.csv"
    lines = ["ID,Latitude,Longitude,Service,Status,Visit date,Notes", "J1,36.47,7.45,30,On hold,,{note}"]

    def morning(note, *more):
        export.write_text("\n".join([*lines, *more]).format(note=note))
        office.command("import", sources=[export])
        return office.plan()

    assert list(starts(morning("new", "J2,36.45,7.41,30,Open,,"))) == ["J2"]
    office.command("send")
    assert "route that T" in office.refusal("slots", "J2", "--book", THURSDAY, AFTERNOON)
    assert "Click Replan" in book(office, "J2", THURSDAY, AFTERNOON, "--move")
    book(office, "J1")
    lines.append("J2,36.45,7.41,30,Open,,")
    assert starts(office.replan("08:00")) == {}
    office.next_day()
    eve = morning("rang")
    assert starts(eve) == {} and [it["customer"] for it in eve["to_confirm"]] == ["J1"]
    office.next_day()
    assert {job: start >= "12:00" for job, start in starts(morning("rang again")).items()} == {"J1": True}
    office.type_in("Routes", "J1", "Status", "Failed")
    office.next_day()
    assert morning("nobody in")["held"] == [{"customer": "J1", "reason": "rebook", "date": str(WEDNESDAY)}]
    book(office, "J1", MONDAY + timedelta(4))
    office.next_day()
    assert starts(morning("nobody in"))["J1"] >= "12:00"


def test_a_job_in_doubt_is_booked_with_a_word_on_what_it_waits_for(tmp_path):
    office = Office(tmp_path, [ticket(1)])
    office.plan()
    office.command("send")
    office.next_day()
    assert "Nobody has said how its last visit went" in book(office, "J1")


def test_the_offices_own_words_for_hours_and_for_a_hold_give_way(tmp_path):
    office = Office(tmp_path, [ticket(1, Half="AM", Stage="Waiting"), ticket(2, Half="AM", Stage="New")])
    file = load_workbook(office.path)
    values = file.create_sheet("Values")
    values.append(["Column", "Value", "Status", "Earliest", "Latest"])
    for row in (["Half", "AM", None, "08:00", "10:00"], ["Stage", "Waiting", "On hold"], ["Stage", "New", "Open"]):
        values.append(row)
    file.save(office.path)
    book(office, "J1", WEDNESDAY, AFTERNOON, "--move")
    assert cells(office, "J1") == BOOKED | {"Stage": "Waiting", "Status": "Open"}
    assert office.plan()["held"] == [{"customer": "J1", "reason": "visit_date", "date": str(WEDNESDAY)}]
