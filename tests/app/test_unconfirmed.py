"""What becomes of a planned job of which nobody has said anything clear."""

import pytest

from tests.office import MONDAY
from tests.standing import THURSDAY, TUESDAY, WEDNESDAY, Standing, held, job, planned
from tests.to_ask import asked

J1, J2, J3, NEW = job(1), job(2), job(3, "T2"), job(4, "T2")


def monday(folder, **settings):
    """T1 was sent to J1 and J2, and T2 to J3. All came from the export."""
    office = Standing(folder, **settings)
    office.bring(J1, J2, J3)
    assert planned(office.work()) == ["J1", "J2", "J3"]
    return office


@pytest.mark.parametrize("way", ["next-day", "run", "import"])
def test_a_job_with_no_report_stays_in_sight_and_is_not_planned(tmp_path, way):
    office = monday(tmp_path)
    office.close() if way == "next-day" else office.go_to(TUESDAY)
    if way == "import":
        office.bring(J1, J2, J3)
        assert office.asked() == ["J1", "J2", "J3"]
    plan = office.plan()
    assert plan["held"] == [{"customer": f"J{n}", "reason": "unconfirmed", "date": str(MONDAY)} for n in (1, 2, 3)]
    assert (planned(plan), list(office.jobs()), office.visits()) == ([], ["J1", "J2", "J3"], [])
    headings = [row.heading for row in asked(office.path)]
    assert all(team in it and str(MONDAY) in it for team, it in zip(("T1", "T1", "T2"), headings, strict=True))


def test_no_second_team_drives_there_however_long_the_export_has_it_open(tmp_path):
    office = monday(tmp_path)
    for day in (TUESDAY, WEDNESDAY, THURSDAY):
        office.go_to(day)
        office.bring(*(row | {"Status": "Open"} for row in (J1, J2, J3)))
        assert held(office.work()) == dict.fromkeys(("J1", "J2", "J3"), "unconfirmed")


@pytest.mark.parametrize("day", [TUESDAY, THURSDAY])
@pytest.mark.parametrize("shown", [[J1 | {"Status": "Closed"}, J3 | {"Status": "Done"}], []], ids=["closed", "absent"])
def test_an_export_that_has_closed_it_credits_the_day_and_the_team(tmp_path, shown, day):
    office = monday(tmp_path)
    office.go_to(day)
    office.bring(J2, NEW, *shown)
    plan = office.plan()
    assert office.visits() == [("J1", MONDAY, "T1", "Done"), ("J3", MONDAY, "T2", "Done")]
    assert {row["Assumed"] for row in office.rows("Visit history").values()} <= {"No", None}
    assert (planned(plan), held(plan), office.asked()) == (["J4"], {"J2": "unconfirmed"}, ["J2"])


def test_a_team_that_closes_its_tickets_a_day_late_is_not_followed_by_another(tmp_path):
    office = monday(tmp_path)
    office.go_to(TUESDAY)
    office.bring(J1, J2, NEW)
    assert planned(office.work()) == ["J4"]
    office.go_to(WEDNESDAY)
    office.bring(job(5))
    assert planned(office.plan()) == ["J5"] and office.asked() == []
    assert [visit[1:3] for visit in office.visits()] == [
        (MONDAY, "T1"),
        (MONDAY, "T1"),
        (MONDAY, "T2"),
        (TUESDAY, "T2"),
    ]


@pytest.mark.parametrize("answer", ["Already done", "already done, by the other team", "Déjà fait"])
def test_already_done_closes_the_job_and_is_no_failure(tmp_path, answer):
    office = Standing(tmp_path, [J1])
    office.work()
    office.close("--only-done")
    office.type_in("Customers", "J1", "Team", "T2")
    office.work()
    office.report(TUESDAY, "T2", J1=answer)
    office.close()
    assert (office.jobs(), office.visits()) == ({}, [("J1", MONDAY, "T1", "Done")])


@pytest.mark.parametrize(
    "answer",
    [
        *("not done, customer absent", "OK will go tomorrow", "Done nothing, customer absent", "Fait pas"),
        *("تم التأجيل", "Terminé demain", "Completed half of it", "done?"),
    ],
    ids=range(8),
)
def test_an_unclear_answer_is_kept_as_the_remark_and_closes_nothing(tmp_path, answer):
    office = Standing(tmp_path, [J1 | {"Priority": "Yes"}, J2], **{"Unreported jobs": "done"})
    office.work()
    office.report(MONDAY, "T1", J1=answer, J2="Done")
    office.close()
    assert held(office.plan()) == {"J1": "unconfirmed"}
    assert office.visits() == [("J2", MONDAY, "T1", "Done")]
    assert answer in office.text("To ask") and answer in office.jobs()["J1"].values()


def test_done_counts_alone_and_before_times_or_punctuation(tmp_path):
    answers = ["Done", "OK 9:10-9:45", "Done, new cable", "Fait. RAS", "تم، جيد", "done - left a card"]
    office = Standing(tmp_path, [job(n) for n in range(6)])
    office.work()
    office.report(MONDAY, "T1", **{f"J{n}": answer for n, answer in enumerate(answers)})
    office.close()
    assert office.visits() == [(f"J{n}", MONDAY, "T1", "Done") for n in range(6)]


@pytest.mark.parametrize("way", ["next-day", "run"])
@pytest.mark.parametrize(("setting", "again", "assumed"), [("done", [], ["J2", "J3"]), ("open", ["J2", "J3"], [])])
def test_an_office_may_say_what_silence_means(tmp_path, setting, again, assumed, way):
    office = monday(tmp_path, **{"Unreported jobs": setting})
    office.report(MONDAY, "T1", J1="Done")
    office.close() if way == "next-day" else office.go_to(TUESDAY)
    plan = office.plan()
    assert (planned(plan), held(plan), office.asked()) == (again, {}, [])
    history = {row["ID"]: row["Assumed"] == "Yes" for row in office.rows("Visit history").values()}
    assert history == {"J1": False} | dict.fromkeys(assumed, True)


@pytest.mark.parametrize("tab", ["Customers", "Routes"])
def test_done_typed_the_next_day_goes_to_the_team_that_fell_sick(tmp_path, tab):
    office = Standing(tmp_path, [job(n, None, **{"Service (min)": 90}) for n in range(4)])
    office.type_in("Teams", "T2", "Available", "No")
    first, second, *rest = (stop["customer"] for stop in office.work()["routes"][0]["stops"])
    office.type_in(tab, second, "Status", "Open")
    office.type_in("Teams", "T1", "Available", "No")
    office.type_in("Teams", "T2", "Available", "Yes")
    office.replan("10:00")
    office.command("send")
    office.report(MONDAY, "T2", **dict.fromkeys([second, *rest], "Done"))
    office.close()
    plan = office.plan()
    assert (planned(plan), held(plan)) == ([], {first: "unconfirmed"})
    office.type_in("Customers", first, "Status", "Done")
    office.close()
    assert office.visits() == sorted(
        [(first, MONDAY, "T1", "Done"), *((j, MONDAY, "T2", "Done") for j in [second, *rest])]
    )


BOOKINGS = [{"Visit date": MONDAY, "Earliest": "13:00", "Latest": "15:00"}, {"Earliest": "13:00", "Latest": "15:00"}]


def failed_appointment(folder, booking):
    office = Standing(folder)
    office.bring(J1 | booking, J2)
    office.work()
    office.report(MONDAY, "T1", J1="Failed, customer absent", J2="Failed")
    return office


@pytest.mark.parametrize("booking", BOOKINGS)
def test_a_failed_appointment_waits_although_the_export_keeps_its_hours(tmp_path, booking):
    office = failed_appointment(tmp_path, booking)
    for day in (TUESDAY, WEDNESDAY):
        office.go_to(day)
        office.bring(J1 | booking, J2)
        plan = office.plan()
        assert (planned(plan), held(plan), office.asked()) == (["J2"], {"J1": "rebook"}, ["J1"])
    assert office.visits() == [("J1", MONDAY, "T1", "Failed"), ("J2", MONDAY, "T1", "Failed")]


@pytest.mark.parametrize("booking", BOOKINGS)
@pytest.mark.parametrize("way", ["open", "typed date", "exported"])
def test_it_is_planned_again_without_the_old_hours(tmp_path, booking, way):
    office = failed_appointment(tmp_path, booking)
    office.close()
    if way == "exported":
        office.bring(J1 | {"Visit date": TUESDAY, "Earliest": "09:00", "Latest": "10:00"}, J2)
    else:
        office.type_in("Customers", "J1", *(("Status", "Open") if way == "open" else ("Visit date", TUESDAY)))
    plan = office.plan()
    assert (planned(plan), office.asked()) == (["J1", "J2"], [])
    assert all(stop["start"] < "12:00" for route in plan["routes"] for stop in route["stops"])
