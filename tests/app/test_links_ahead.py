"""After and Teams needed on the coming days, and in Find a slot."""

from datetime import timedelta

import pytest

import mdvrp_xl as api
from mdvrp_xl.slots import booked_day
from tests.office import MONDAY, Office, starts, ticket

TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (MONDAY + timedelta(days) for days in range(1, 5))
MORNING, AFTERNOON = "08:00-12:00", "12:00-16:00"
JOINT = {"Teams needed": 2}


def after(first, gap=None):
    return {"After": f"J{first}", "Gap (hours)": gap}


def booked(day, hours=MORNING):
    return {"Visit date": day, "Earliest": hours[:5], "Latest": hours[6:]}


def pencilled(plan):
    return sorted((job["customer"], day["date"]) for day in plan["week"] for job in day["jobs"])


def risks(plan):
    return {it["customer"]: (it["date"], it["reason"]) for it in plan["at_risk"]}


def week_text(office):
    return " ".join(str(cell) for row in office.rows("Week").values() for cell in row.values())


def offered(office, job):
    slots = api.find_slots(office.path, job)["slots"]
    return sorted((slot["date"], f"{slot['earliest']}-{slot['latest']}") for slot in slots)


def test_followers_are_pencilled_after_their_firsts_and_gaps(tmp_path):
    jobs = [ticket(1), ticket(2, **after(1, 40)), ticket(3, **after(2, 20), **JOINT)]
    jobs += [ticket(4, **{"Available from": FRIDAY}), ticket(5, **after(4), Due=FRIDAY)]
    office = Office(tmp_path, jobs)
    plan = office.plan()
    days = [("J2", WEDNESDAY), ("J3", THURSDAY), ("J3", THURSDAY), ("J4", FRIDAY), ("J5", FRIDAY)]
    assert (pencilled(plan), risks(plan)) == ([(job, str(day)) for job, day in days], {})
    assert plan["week"][2]["free_minutes"] < 2 * (480 - 60)
    assert "4 jobs are pencilled in" in office.command("run")
    assert pencilled(office.plan("check", "--routes")) == pencilled(plan)
    office.type_in("Customers", "J1", "Status", "On hold")
    assert [job for job, _day in pencilled(office.plan("check", "--routes"))] == ["J4", "J5"]


@pytest.mark.parametrize(("minutes", "day"), [(270, TUESDAY), (360, WEDNESDAY)])
def test_a_break_delays_the_end_of_a_first_only_if_it_cannot_wait(tmp_path, minutes, day):
    jobs = [ticket(1, 30), ticket(2, minutes - 30, **after(1)), ticket(3, 60, **after(2, 24))]
    assert pencilled(Office(tmp_path, jobs, teams=1, **{"Break (min)": 60}).plan()) == [("J3", str(day))]


@pytest.mark.parametrize(
    ("jobs", "days"),
    [
        ([ticket(1), ticket(2, **after(1, 24), Due=FRIDAY + timedelta(2))], [3, 4]),
        ([ticket(1), ticket(2, **after(1, 24)), ticket(3, **after(2, 48), Due=MONDAY + timedelta(7))], [3, 4, 7]),
        ([ticket(1, 300), ticket(2, 300, **after(1)), ticket(3, 300, **after(2), Due=THURSDAY)], [1, 2, 3]),
        ([ticket(1, 300), ticket(2, 300, **after(1), **{"Visit date": WEDNESDAY})], [1, 2]),
    ],
    ids=["due on Sunday", "chain over a weekend", "too long for one day", "booked"],
)
def test_a_first_goes_early_enough_on_full_days(tmp_path, jobs, days):
    others = [ticket(number, 220, Important="Yes") for number in range(10, 24)]
    plan = Office(tmp_path, [*jobs, *others], teams=1, **{"Days ahead": 6}).plan()
    found = dict(pencilled(plan))
    assert ([found[job["ID"]] for job in jobs], risks(plan)) == ([str(MONDAY + timedelta(n)) for n in days], {})


def test_a_gap_after_a_done_job_runs_on_and_an_unconfirmed_first_gives_no_day(tmp_path):
    office = Office(
        tmp_path,
        [ticket(1), ticket(2, **after(1, 60)), ticket(3), ticket(4, **after(3, 30), Due=FRIDAY)],
        **{"Unreported jobs": "ask"},
    )
    office.plan()
    office.command("send")
    office.type_in("Customers", "J1", "Status", "Done")
    office.next_day()
    plan = office.plan()
    assert (pencilled(plan), risks(plan)) == ([("J2", str(THURSDAY))], {"J4": (str(FRIDAY), "late")})
    assert "After J3, whose visit is still to confirm." in week_text(office)
    assert offered(office, "J2")[0] == (str(THURSDAY), MORNING)
    assert "whose visit is still to confirm" in api.find_slots(office.path, "J4")["message"]


def test_a_follower_that_cannot_be_in_time_is_at_risk_and_says_what_it_waits_for(tmp_path):
    jobs = [ticket(1, Status="On hold"), ticket(2, **after(1), Due=WEDNESDAY), ticket(3, **after(2), Due=MONDAY)]
    jobs += [ticket(4, **booked(THURSDAY)), ticket(5, **after(4), **booked(TUESDAY))]
    office = Office(tmp_path, jobs)
    plan = office.plan()
    assert [job for job, _day in pencilled(plan)] == ["J4"]
    assert risks(plan)["J3"] == (str(MONDAY), "late") and risks(plan)["J5"] == (str(TUESDAY), "overbooked")
    remedy = next(it["remedy"] for it in plan["at_risk"] if it["customer"] == "J5")
    assert remedy.startswith("Move 1 appointment to Thursday")
    assert "J2" in risks(plan) and "J4" not in risks(plan) and "After J1, which is on hold." in week_text(office)


def test_an_overbooked_joint_job_moves_to_where_both_teams_have_room(tmp_path):
    jobs = [
        ticket(1, 400, Priority="Yes", **booked(TUESDAY, "08:00-09:00")),
        ticket(2, 120, **JOINT, **booked(TUESDAY)),
    ]
    (risk,) = Office(tmp_path, jobs).plan()["at_risk"]
    assert (risk["customer"], risk["remedy"][:31]) == ("J2", "Move 1 appointment to Wednesday")


def test_a_follower_gets_slots_only_after_its_first(tmp_path):
    jobs = [ticket(1, **booked(WEDNESDAY, AFTERNOON)), ticket(2, **after(1)), ticket(3, **after(1, 24))]
    jobs += [ticket(4, Status="On hold"), ticket(5, **after(4)), ticket(6), ticket(7, **after(6, 48))]
    office = Office(tmp_path, jobs)
    assert offered(office, "J2")[0] == (str(WEDNESDAY), AFTERNOON)
    assert offered(office, "J3")[0] == (str(FRIDAY), MORNING)
    assert "After J1" in office.refusal("slots", "J2", "--book", TUESDAY, MORNING)
    answer = api.find_slots(office.path, "J5")
    assert (answer["slots"], answer["reason"]) == ([], "after") and "After J4, which is on hold" in answer["message"]
    assert offered(office, "J7")[0][0] >= str(WEDNESDAY)
    assert "J6" in starts(office.plan()) and offered(office, "J7")[0][0] == str(WEDNESDAY)


@pytest.mark.parametrize(("gap", "hours"), [("23:00", MORNING), ("24:20", AFTERNOON)])
def test_a_slot_after_a_first_of_today_allows_for_its_overrun(tmp_path, gap, hours):
    office = Office(tmp_path, [ticket(1, 180), ticket(2, 30, **after(1, gap))], teams=1)
    assert "08:00" < starts(office.plan())["J1"] < "08:10"
    assert offered(office, "J2")[0] == (str(TUESDAY), hours)


def test_a_search_of_the_nearest_routes_keeps_the_links_to_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr(booked_day, "_NEAR_TEAMS", 2)
    early = booked(TUESDAY, "08:00-09:00")
    jobs = [ticket(1, 200, **JOINT, **early), ticket(2, 200, **JOINT, **early), ticket(3, **after(1))]
    jobs += [ticket(4, **after(2), **booked(TUESDAY, AFTERNOON)), ticket(5, 300, **JOINT)]
    office = Office(tmp_path, jobs, teams=4)
    assert (str(TUESDAY), AFTERNOON) in offered(office, "J3")
    assert offered(office, "J5")[0][0] == str(WEDNESDAY)


@pytest.mark.parametrize(("gap", "last"), [(None, (WEDNESDAY, MORNING)), (24, (TUESDAY, MORNING)), (30, None)])
def test_a_slot_for_a_first_keeps_its_booked_follower(tmp_path, gap, last):
    office = Office(tmp_path, [ticket(1, Status="On hold"), ticket(2, **after(1, gap), **booked(WEDNESDAY))], teams=1)
    assert offered(office, "J1")[-1:] == ([(str(last[0]), last[1])] if last else [])
    assert "in time for J2" in office.refusal("slots", "J1", "--book", WEDNESDAY, AFTERNOON)
    if last:
        office.command("slots", "J1", "--book", *last)
        plan = office.plan()
        assert (pencilled(plan), risks(plan)) == ([("J1", str(last[0])), ("J2", str(WEDNESDAY))], {})


def test_a_joint_job_needs_its_whole_crew_and_keeps_it(tmp_path):
    jobs = [ticket(1, 400, **booked(TUESDAY, "08:00-09:00")), ticket(2, 120, **JOINT), ticket(3, 120)]
    jobs += [ticket(4, 400, **JOINT, **booked(WEDNESDAY, "08:00-09:00")), ticket(5, Due=FRIDAY, **JOINT)]
    office = Office(tmp_path, jobs)
    assert offered(office, "J2")[0][0] == str(THURSDAY)
    days = {day for day, _hours in offered(office, "J3")}
    assert str(TUESDAY) in days and str(WEDNESDAY) not in days
