"""Arrival windows that went out, and the lists to phone. One team works along a road, so a test knows who must wait."""

import json
import re
import shutil
from datetime import timedelta

import pytest
from openpyxl import load_workbook

import mdvrp_xl
from mdvrp_xl.app.send import deliver, open_mailing
from mdvrp_xl.mail.transport import Drafts
from tests.excel.clock import Clock
from tests.office import MONDAY, starts, ticket
from tests.planned import save_plan
from tests.standing import FRIDAY, TUESDAY, WEDNESDAY, Standing

CALM = {"Delay protection": "none", "Break (min)": 0}


def job(number, service=60, **cells):
    return ticket(number, service, **{"Phone": f"0555 00 0{number}", "Earliest": None, "Latest": None} | cells)


class Phones(Standing):
    def windows(self):
        rows = self.rows("Routes").values()
        return {row["Customer"]: (row["Arrival from"], row["Arrival to"]) for row in rows if row["Arrival from"]}

    def check(self):
        return self.plan("check", "--routes")

    def swap(self, job_id="J3", stop=0.5):
        self.type_in("Routes", job_id, "Stop", stop)
        return self.check()

    def drop(self, job_id):
        self.type_in("Routes", job_id, "Customer", None)
        return self.check()

    def calls(self):
        """The rows of To phone, by job, each with the heading above it and its row's number."""
        found, heading = {}, ""
        for number, row in enumerate(load_workbook(self.path)["To phone"].values, 1):
            heading = row[0] if row[0] and not any(row[1:]) else heading
            if len(row) > 6 and row[6]:
                found[row[3]] = (*row[:3], *row[4:6], heading, number)
        return found

    def answer(self, job_id, text):
        self._write("To phone", {(self.calls()[job_id][-1], 1): text})

    @property
    def shows_calls(self):
        book = load_workbook(self.path, read_only=True)
        return "To phone" in book and book["To phone"].sheet_state == "visible"


def to_phone(plan):
    def span(window):
        return window and (window["earliest"], window["latest"])

    return {call["customer"]: (span(call["old_window"]), span(call["new_window"])) for call in plan["to_phone"]}


@pytest.fixture
def drafted(tmp_path):
    """T1 has J1 to J3 of 90 minutes each, and T2 has J4. Nothing has gone out."""
    office = Phones(tmp_path, [job(n, 90) for n in (1, 2, 3, 4)], **CALM)
    office.plan()  # which finds the travel times
    save_plan(office.path, {"T1": ["J1", "J2", "J3"], "T2": ["J4"]})
    return office


@pytest.fixture
def office(drafted):
    drafted.command("send")
    drafted.sent = drafted.windows()
    return drafted


def test_a_plan_that_never_went_out_promises_nothing(drafted):
    assert drafted.swap()["to_phone"] == []
    assert "To phone" not in load_workbook(drafted.path).sheetnames


def test_an_edit_lists_those_whose_windows_it_breaks_and_counts_them_as_its_cost(office):
    plan, now = office.swap(), office.windows()
    assert to_phone(plan) == {job: (office.sent[job], now[job]) for job in ("J1", "J2")}
    assert now["J3"] == office.sent["J3"]  # The team waits for it.
    assert starts(plan)["J3"] == office.sent["J3"][0]
    assert "2 sent arrival windows broken" in plan["notes"]["Your edits"][0]
    assert list(office.calls()) == ["J1", "J2"]
    told, new = (" to ".join(windows["J1"]) for windows in (office.sent, now))
    assert office.calls()["J1"][:5] == (None, "Made-up 1", "0555 00 01", told, new)
    assert "The arrival windows of 2 customers have changed" in office.text("Summary")
    assert "Replan keeps them" not in office.text("Summary")
    assert f"Made-up 1 · 0555 00 01. Was: {told}. Now: {new}." in office.command("check", "--routes")

    assert office.swap(stop=9)["to_phone"] == []
    assert office.windows() == office.sent and not office.shows_calls
    office.swap()
    assert office.shows_calls


def test_a_promise_outlasts_a_retyped_id_other_rows_and_a_copy(office):
    book = load_workbook(office.path)
    rows = list(book["Customers"].values)[1:]
    office.fill("Customers", next(book["Customers"].values), *reversed(rows))
    office.check()
    office.type_in("Customers", "J1", "ID", "X1")
    office.path = shutil.copy(office.path, office.path.with_name("copy.xlsx"))
    office.type_in("Routes", "J2", "Stop", 0.5)
    assert to_phone(office.check())["X1"][0] == office.sent["J1"]


def test_a_revision_makes_new_promises_and_its_calls_stay_in_sight(office):
    office.swap()
    revised = office.windows()
    office.command("send")
    assert "already" in office.command("send")
    assert office.replan("07:00")["to_phone"] == []
    assert "already" in office.command("send")
    assert office.windows() == revised
    assert {job: call[5][:15] for job, call in office.calls().items()} == dict.fromkeys(("J1", "J2"), "Changed earlier")
    assert "have changed" not in office.text("Summary") and "2 earlier changes" in office.text("Summary")
    assert to_phone(office.drop("J1")) == {"J1": (revised["J1"], None)}


def test_only_the_windows_of_a_team_whose_mail_went_out_are_promised(drafted):
    class Refusing(Drafts):
        def deliver(self, message, sender):
            return dict.fromkeys(message.to, "refused") if message.team == "T2" else super().deliver(message, sender)

    with open_mailing(drafted.path, Refusing(drafted.path.with_name("drafts"))) as mailing:
        deliver(mailing)
    drafted.type_in("Routes", "J4", "Team", "T1")
    drafted.type_in("Routes", "J4", "Stop", 9)
    assert drafted.check()["to_phone"] == []
    assert "J1" in to_phone(drafted.swap("J1", 2.5))


def test_a_customer_who_was_phoned_is_promised_the_new_window_and_a_remark_stays(office):
    office.swap()
    new = office.windows()
    office.answer("J1", "yes")
    office.answer("J2", "no answer")
    assert list(to_phone(office.check())) == ["J2"]
    assert [office.calls()[job][0] for job in ("J1", "J2")] == ["Yes", "no answer"]
    assert to_phone(office.drop("J1"))["J1"] == (new["J1"], None)
    assert office.calls()["J1"][0] is None


def test_a_visit_that_is_dropped_is_told_and_so_is_its_return(office):
    assert to_phone(office.drop("J2")) == {"J2": (office.sent["J2"], None)}
    assert office.calls()["J2"][4] == "No visit that day"
    office.answer("J2", "Yes")
    office.command("send")
    assert office.check()["to_phone"] == []
    office._write("Routes", {(9, 1): "T2", (9, 2): 2, (9, 3): "J2"})
    assert to_phone(office.check()) == {"J2": (None, office.windows()["J2"])}


def test_the_teams_mail_does_not_tell_a_customer_that_nobody_comes(office):
    office.drop("J2")
    office.command("send")
    assert to_phone(office.replan("07:00")) == {"J2": (office.sent["J2"], None)}
    assert "already" in office.command("send")

    office._write("Routes", {(9, 1): "T1", (9, 2): 1.5, (9, 3): "J2"})
    assert office.check()["to_phone"] == [] and office.windows() == office.sent
    assert office.calls()["J2"][3:5] == ("No visit that day", " to ".join(office.sent["J2"]))


def test_an_appointment_with_room_for_the_sent_window_leaves_it_a_promise(office):
    office.type_in("Customers", "J2", "Latest", "15:00")
    assert to_phone(office.swap())["J2"][0] == office.sent["J2"]


def test_a_teams_mail_has_the_windows_that_routes_has(office):
    def mailed():
        with open_mailing(office.path, again=True) as mailing:
            (text,) = (message.body.text for message in mailing.messages if message.team == "T1")
        return re.findall(r"Arrival window: (\S+) to (\S+)", text)

    office._write("Settings", {(20, 1): "Job time spread (%)", (20, 2): 5})
    assert mailed() == [office.sent[job] for job in ("J1", "J2", "J3")]
    office.type_in("Customers", "J2", "Status", "Cancelled")
    office.replan("08:30")
    assert mailed() == [office.sent["J3"]]


@pytest.mark.parametrize("state", ["drafted", "office"])
def test_an_appointment_that_was_phoned_off_is_phoned_again_if_it_gets_a_team(request, state):
    office = request.getfixturevalue(state)
    office.add(job(5, Earliest="10:00", Latest="15:00"))
    assert to_phone(office.check()) == {"J5": (("10:00", "15:00"), None)}
    office.answer("J5", "Yes")
    assert to_phone(office.replan("07:00")) == {"J5": (None, office.windows()["J5"])}
    assert list(to_phone(office.check())) == ["J5"]
    assert "in no list" not in office.command("send")
    for _twice in range(2):
        office.check()
        assert office.calls()["J5"][3] == "No visit that day"


@pytest.mark.parametrize(
    ("header", "value"),
    [("Status", "Cancelled"), ("Status", "On hold"), ("Status", "Done"), ("Earliest", "13:00"), ("Visit date", FRIDAY)],
)
def test_a_job_that_is_over_called_off_or_booked_anew_is_not_one_to_phone(office, header, value):
    office.type_in("Customers", "J1", header, value)
    assert "J1" not in to_phone(office.swap())
    assert "J1" not in to_phone(office.plan())


def test_a_remedy_says_whose_windows_it_breaks(office):
    office.add(job(5, 90, Latest="08:30"))
    office.type_in("Teams", "T2", "Available", "No")
    (left_out,) = office.check()["unserved"]
    assert "That breaks the arrival windows that were sent for J1" in left_out["remedy"]


def test_a_replan_keeps_the_windows_where_a_cancellation_would_bring_the_team_early(office):
    office.type_in("Customers", "J2", "Status", "Cancelled")
    for time in ("08:30", "09:50", "10:20"):
        plan = office.replan(time)
        assert plan["to_phone"] == [] and office.windows()["J3"] == office.sent["J3"]
        assert starts(plan)["J3"] == office.sent["J3"][0]
    chance = next(row["Chance"] for row in office.rows("Routes").values() if row["Customer"] == "J3")
    assert chance == 1


def test_a_replan_goes_back_to_the_windows_that_plan_day_left(office):
    assert office.plan()["to_phone"]
    assert "Replan keeps them" in office.text("Summary")
    assert office.replan("07:00")["to_phone"] == []


def test_the_managers_and_the_teams_get_no_list(office):
    office.swap()
    office.add(job(7, **{"Visit date": TUESDAY}))
    office._write("Settings", {(20, 1): "Managers", (20, 2): "boss@example.com"})
    office.check()
    with open_mailing(office.path) as mailing:
        for message in mailing.messages:
            (attached := office.path.with_name("attached.xlsx")).write_bytes(message.attachment())
            book = load_workbook(attached)
            links = [cell.hyperlink.location for sheet in book for row in sheet for cell in row if cell.hyperlink]
            assert "To phone" not in f"{book.sheetnames} {links} {message.body.text}"
        assert "2 customers have changed" in mailing.messages[-1].body.text


BOOKED = [
    job(1),
    job(2, Earliest="14:00", Latest="16:00", **{"Visit date": TUESDAY}),
    job(3, Latest="10:00", **{"Visit date": TUESDAY}),
    job(4, Status="Cancelled", **{"Visit date": TUESDAY}),
    job(5, **{"Visit date": WEDNESDAY}),
    job(6, Earliest="20:00", Latest="21:00", **{"Visit date": MONDAY}),
]


def to_confirm(plan):
    return [call["customer"] for call in plan["to_confirm"]]


def test_tomorrows_appointments_are_listed_until_their_day_comes(tmp_path, monkeypatch):
    office, clock = Phones(tmp_path, BOOKED, **CALM), Clock(monkeypatch)
    clock.set(MONDAY)
    plan = office.work()
    assert to_phone(plan) == {"J6": (("20:00", "21:00"), None)}
    assert to_confirm(plan) == ["J3", "J2"]
    assert plan["to_confirm"][0]["windows"] == [{"earliest": None, "latest": "10:00"}]
    assert "2 appointments to confirm for Tuesday" in office.text("Summary")
    office.answer("J3", "Yes")
    assert to_confirm(office.replan("09:00")) == ["J2"]

    clock.set(MONDAY, "17:00")
    assert "1 appointment to confirm for Tuesday" in office.close()
    assert {job: (call[0], call[3]) for job, call in office.calls().items()} == {
        "J3": ("Yes", "by 10:00"),
        "J2": (None, "14:00 to 16:00"),
    }
    late = job(7, **{"Visit date": TUESDAY})
    office.bring(late)
    assert list(office.calls()) == ["J3", "J7", "J2"]
    office.bring(late | {"Status": "Cancelled"})
    assert list(office.calls()) == ["J3", "J2"]
    assert to_confirm(office.plan()) == ["J2"]
    assert office.calls()["J2"][4] == " to ".join(office.windows()["J2"])

    clock.set(TUESDAY)
    assert to_confirm(office.plan()) == ["J5"]


def test_on_friday_they_are_mondays_and_an_hour_that_cannot_be_read_is_not_guessed(tmp_path):
    monday = MONDAY + timedelta(7)
    office = Phones(tmp_path, [job(1), job(2, Earliest="soonish", **{"Visit date": monday})], **{"Plan date": FRIDAY})
    assert [(call["date"], call["windows"]) for call in office.plan()["to_confirm"]] == [(str(monday), [])]
    assert office.calls()["J2"][3] == "See its row in Customers"


def test_an_appointment_in_the_small_hours_is_confirmed_with_its_night_shift(tmp_path):
    jobs = [
        job(n, Earliest="01:00", Latest="02:00", **{"Visit date": day}) for n, day in ((1, TUESDAY), (2, WEDNESDAY))
    ]
    office = Phones(tmp_path, jobs, **{"Day start": "22:00", "Day end": "06:00"})
    assert to_confirm(office.plan()) == ["J2"]
    assert office.calls()["J2"][3] == "01:00+1 to 02:00+1"
    office.close()
    assert list(office.calls()) == ["J2"]


def test_plan_day_lists_them_too():
    result = mdvrp_xl.plan_day(
        depots=[{"id": "D"}],
        teams=[{"id": "T1", "depot": "D"}],
        customers=[{"id": "A", "service_min": 5, "phone": "0555", "visit_date": TUESDAY}],
        travel_minutes={"D": {"A": 5}, "A": {"D": 5}},
        settings={"plan_date": MONDAY},
    )
    assert json.loads(json.dumps(result["to_confirm"])) == [
        {
            "customer": "A",
            "name": "",
            "phone": "0555",
            "date": str(TUESDAY),
            "windows": [{"earliest": None, "latest": None}],
        }
    ]


def test_in_arabic_a_phone_stays_text_and_a_tick_is_read_in_any_language(office):
    office.type_in("Customers", "J1", "Phone", "+213 555 00 01")
    office._write("Settings", {(20, 1): "Language", (20, 2): "ar"})
    office.swap()
    sheet = load_workbook(office.path)["To phone"]
    phone = sheet.cell(office.calls()["J1"][-1], 3)
    assert (phone.value, phone.number_format, phone.alignment.readingOrder) == ("+213 555 00 01", "@", 1)
    assert sheet.page_setup.fitToHeight in (None, 1)
    office.answer("J1", "نعم")
    office._write("Settings", {(20, 2): "fr"})
    assert list(to_phone(office.check())) == ["J2"]
