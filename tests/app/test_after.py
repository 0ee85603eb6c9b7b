"""From After, Gap and Teams needed in Customers to the day that is planned."""

from datetime import date, datetime, time, timedelta

import pytest

import mdvrp_xl
from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.presentation.waits import holdup_text
from mdvrp_xl.workbook.door import PlannerBook
from tests.office import MONDAY, said, starts
from tests.standing import TUESDAY, WEDNESDAY, Standing, held, job, planned

GAP, TEAMS = "Gap (hours)", "Teams needed"
NEWEST = {"Format version": 3}


def day_of(office):
    return check_workbook(PlannerBook(office.path)).day


def read(folder, *jobs, **settings):
    return day_of(Standing(folder, jobs, **settings))


def customers(day):
    return {customer.id: customer for customer in day.problem.customers}


def waits(day):
    return {job.id: holdup_text(job.hold) for job in day.held if job.hold.reason == "after"}


@pytest.mark.parametrize(
    ("typed", "hours"), [(2, 2), ("1,5", 1.5), ("1:30", 1.5), ("2 h", 2), (time(0, 45), 0.75), ("0.25 days", 6)]
)
def test_a_gap_is_read_as_people_type_it(tmp_path, typed, hours):
    follower = customers(read(tmp_path, job(1), job(2, After=" j1 ", **{GAP: typed, TEAMS: "2"})))["J2"]
    assert (follower.after, follower.gap, follower.teams_needed) == ("J1", hours * HOUR, 2)


@pytest.mark.parametrize("version", [{}, {"Format version": 1}, NEWEST])
def test_an_id_that_excel_made_a_number_of_is_found_under_french_headers(tmp_path, version):
    cells = {"Après": 7, "Battement (heures)": 1, "Équipes requises": 2}
    follower = customers(read(tmp_path, job(1, ID="007"), job(2, **cells), **version))["J2"]
    assert (follower.after, follower.gap, follower.teams_needed) == ("007", HOUR, 2)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"After": "J3"}, "J3 cannot wait for itself"),
        ({"After": "J22"}, 'If it means "J2", type that'),
        ({"After": "survey"}, '"survey" is not the ID of a job'),
        ({"After": "J1, J2"}, "names several jobs"),
        ({"After": "J1", GAP: -1}, "is negative"),
        ({"After": "J1", GAP: 1e12}, "over 10,000 hours"),
        ({TEAMS: 3}, "needs 3 teams, and Teams has only 2"),
        ({TEAMS: 0}, "at least one team"),
        ({TEAMS: 1.5}, "not a whole number"),
    ],
)
def test_a_bad_link_is_named_by_its_cell_or_skipped_with_those_that_wait_for_it(tmp_path, cells, fault):
    office = Standing(tmp_path, [job(1), job(2), job(3, **cells), job(4, After="J3")], **{"Skip bad rows": "No"})
    with pytest.raises(InputError) as refusal:
        day_of(office)
    (found,) = refusal.value.findings
    assert fault in found.message and (found.tab, found.cell[1:]) == ("Customers", "4")
    office.type_in("Settings", "Skip bad rows", "Value", "Yes")
    day = day_of(office)
    assert list(customers(day)) == ["J1", "J2"] and waits(day) == {"J4": "After J3, whose row has a fault"}


def test_a_circle_is_named_and_an_id_of_two_rows_is_not_guessed(tmp_path):
    circle = [job(1, After="J3"), job(2, After="J1", Status="On hold"), job(3, After="J2"), job(4, After="J3")]
    with pytest.raises(InputError, match="in a circle: J1, J3, J2") as refusal:
        read(tmp_path, *circle)
    assert [found.cell for found in refusal.value.findings] == ["L2", "L4"]
    with pytest.raises(InputError, match="any of the rows 2, 3"):
        read(tmp_path, job(1, ID="07"), job(2, ID="007"), job(3, After=7))


def test_a_team_that_is_off_and_a_gap_with_no_after_stop_nothing(tmp_path):
    office = Standing(tmp_path, [job(1, After=None, **{TEAMS: 2, GAP: 3})])
    office.type_in("Teams", "T2", "Available", "No")
    day = day_of(office)
    assert (day.problem.customers[0].teams_needed, day.problem.customers[0].gap) == (2, 0)
    assert any("Gap (hours) does not count" in warning.message for warning in day.warnings)


def test_a_long_chain_waits_as_a_whole():
    chain = [{"id": n, "after": n - 1, "service_min": 1, "place": "D"} for n in range(1500, 1, -1)]
    plan = mdvrp_xl.plan_day(
        customers=[*chain, {"id": 1, "status": "On hold"}],
        depots=[{"id": "D"}],
        teams=[{"id": "T", "depot": "D"}],
        travel_minutes=(["D"], [[0]]),
    )
    assert list(held(plan).values()).count("after") == 1499


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"Status": "On hold"}, "is on hold"),
        ({"Status": "Cancelled"}, "was cancelled"),
        ({"Visit date": TUESDAY}, "is booked for 2099-01-06"),
        ({"Available from": TUESDAY}, "is available from 2099-01-06"),
    ],
)
def test_a_follower_says_for_what_it_waits(tmp_path, cells, why):
    found = waits(read(tmp_path, job(3, After="J2"), job(2, After="J1"), job(1, **cells)))
    assert f"After J1, which {why}" in found["J2"] and found["J3"] == "After J2, which waits for another job"


def test_a_priority_job_that_waits_is_the_first_news(tmp_path):
    office = Standing(tmp_path, [job(1, Status="On hold"), job(2, After="J1", Priority="Yes"), job(3)])
    message = "After J1, which is on hold"
    assert {"customer": "J2", "reason": "after", "date": None, "after": "J1", "message": message} in office.plan()[
        "held"
    ]
    assert "1 priority job waits for another job (" in office.text("Summary") and message in office.text("Summary")


def test_urgency_passes_along_a_chain_and_a_due_date_comes_forward(tmp_path):
    due, booked = datetime(2099, 1, 7, 12), {"Visit date": WEDNESDAY, "Latest": time(10)}
    jobs = [job(1), job(2, After="J1"), job(3, After="J2", ASAP="Yes", **{GAP: 30})]
    jobs += [job(4), job(5, After="J4", Due=due, Important="Yes", **{GAP: 48})]
    jobs += [job(6), job(7, After="J6", **booked, **{GAP: 24})]
    jobs += [job(8), job(9, After="J8", Priority="Yes", Status="On hold")]
    day = read(tmp_path, *jobs)
    found = customers(day)
    assert list(found) == ["J1", "J2", "J4", "J6", "J8"] and "too long" in waits(day)["J3"]
    assert [(c.priority, c.asap, c.urgent_for) for c in (found["J1"], found["J2"])] == [(True, True, "J3")] * 2
    assert (found["J4"].deadline, found["J4"].important, found["J4"].urgent_for) == (11.5 * HOUR, True, "J5")
    assert (found["J6"].due_by, found["J6"].due_today) == ((TUESDAY, time(10)), False)
    assert found["J8"].may_wait and not found["J8"].urgent_for


def test_a_gap_runs_through_the_night_and_history_keeps_the_first_as_it_was(tmp_path):
    jobs = [job(1, **{"Actual end": None}), job(2, After="J1", Priority="Yes", **{GAP: 48})]
    office = Standing(tmp_path, jobs, **{"History (days)": 1})
    assert held(office.work()) == {"J2": "after"}
    office.type_in("Customers", "J1", "Status", "Done")
    office.type_in("Customers", "J1", "Actual end", time(10, 30))
    assert office.replan("11:00")["held"][0]["date"] == str(WEDNESDAY)
    office.close()
    (visit,) = office.rows("Visit history").values()
    assert visit["Priority"] != "Yes" and "J1" not in office.jobs()
    assert waits(day_of(office)) == {"J2": "After J1, with a gap that ends on 2099-01-07 at 10:30"}
    office.plan()
    office.close()
    follower = customers(day_of(office))["J2"]
    assert (follower.after, follower.not_before) == ("", 10.5 * HOUR)


def test_an_unconfirmed_first_holds_its_follower_until_it_is_reported(tmp_path):
    office = Standing(tmp_path, [job(1), job(2, After="J1", **{GAP: 25})])
    end = next(stop["leave"] for route in office.work()["routes"] for stop in route["stops"])
    office.close()
    assert waits(day_of(office)) == {"J2": "After J1, whose visit is still to confirm"}
    office.report(MONDAY, "T1", J1="Done")
    day = day_of(office)
    assert day.clock.text(customers(day)["J2"].not_before - HOUR) == end


def test_where_only_the_day_is_known_the_gap_counts_from_its_end(tmp_path):
    office = Standing(tmp_path, [job(1, Status="Done"), job(2, After="J1", **{GAP: 18}), job(3, After="J1")])
    assert planned(office.plan()) == ["J3"]
    office.close()
    day = day_of(office)
    assert customers(day)["J2"].not_before == 10 * HOUR
    assert any("counts from 2099-01-05, 16:00" in warning.message for warning in day.warnings)


def test_a_first_that_is_done_today_leaves_the_plan_as_it_was_and_still_counts_in_a_new_one(tmp_path):
    office = Standing(tmp_path, [job(1), job(2, After="J1", Priority="Yes", **{GAP: 2})])
    plan = office.plan()
    for id_ in ("J2", "J1"):
        office.type_in("Routes", id_, "Status", "Done")
        assert not load_current_plan(PlannerBook(office.path)).inputs_changed
    office.type_in("Routes", "J2", "Status", None)
    assert starts(office.plan("check", "--routes")) == starts(plan)
    for _again in range(2):
        assert starts(office.plan()) == {"J2": starts(plan)["J2"]}


def test_a_first_that_is_done_on_no_route_during_the_day_may_have_ended_at_any_hour(tmp_path):
    office = Standing(tmp_path, [job(1, Status="On hold", **{"Actual end": None}), job(2, After="J1", **{GAP: 2})])
    office.plan()
    office.type_in("Customers", "J1", "Status", "Done")
    assert held(office.plan()) == {"J2": "after"} and not load_current_plan(PlannerBook(office.path)).inputs_changed
    office.type_in("Customers", "J1", "Actual end", time(9))
    assert starts(office.replan("10:00")) == {"J2": "11:00"}


def test_a_chain_that_is_too_long_for_today_stays_so_as_its_jobs_are_done(tmp_path):
    office = Standing(tmp_path, [job(1), job(2, After="J1", **{GAP: 4}), job(3, After="J2", **{GAP: 4})])
    assert held(office.plan()) == {"J3": "after"}
    for id_ in ("J1", "J2"):
        office.type_in("Routes", id_, "Status", "Done")
    assert not load_current_plan(PlannerBook(office.path)).inputs_changed


def test_a_bad_link_of_a_later_day_is_only_a_warning(tmp_path):
    later = {"Visit date": TUESDAY}
    jobs = (
        job(1, **later),
        job(2, After="J77", **later),
        job(3, After="J1", **{TEAMS: 9}),
        job(4, **later, **{TEAMS: "x"}),
    )
    found = {warning.cell: warning.message for warning in read(tmp_path, *jobs, **NEWEST).warnings}
    assert '"J77" is not the ID' in found["L3"] and "needs 9 teams" in found["M4"] and "not a number" in found["M5"]


def test_a_word_for_no_job_is_a_blank_after(tmp_path):
    day = read(tmp_path, job(1, After="None"), job(2, After="n/a"), job(3, After="Néant"), job(4, After="J1"))
    assert [job.after for job in day.problem.customers] == ["", "", "", "J1"]


def test_a_first_that_is_urgent_for_another_says_so_wherever_it_is_listed(tmp_path):
    jobs = [
        job(1, Skills="crane"),
        job(2, After="J1", Priority="Yes"),
        job(3),
        job(4, After="J3", Due=date(2099, 1, 2)),
    ]
    office = Standing(tmp_path, [*jobs, job(5), job(6, After="J5", Due=date(2099, 6, 1))])
    assert "Urgent, because other jobs wait for them: J1, J3." in office.command("check")
    first = next(missed for missed in office.plan()["unserved"] if missed["customer"] == "J1")
    assert first["urgent_for"] == "J2" and "Urgent, because J2 waits" in first["message"]
    assert "Urgent, because J2 waits" in office.text("Unserved")
    assert "Overdue since 2099-01-02\nUrgent, because J4 waits" in office.text("Summary")
    assert "J6 waits for this job" in office.text("Routes") and "because J6" not in office.text("Routes")


def test_a_replan_takes_a_follower_off_when_its_first_is_put_on_hold(tmp_path):
    office = Standing(tmp_path, [job(1), job(2, After="J1", **{GAP: 3}), job(3)])
    office.plan()
    office.type_in("Customers", "J1", "Status", "On hold")
    plan = office.replan("08:00")
    assert held(plan) == {"J1": "on_hold", "J2": "after"} and "J2 “Made-up 2” waits for J1" in said(plan)


def test_a_follower_goes_by_the_round_that_opens_before_it_is_wanted(tmp_path):
    every = {"Repeat every": "4 weeks", "Due": TUESDAY}
    office = Standing(tmp_path, [job(1, **every), job(2, After="J1", **every), job(3, After="J1", **{GAP: 20})])
    office.work()
    office.report(MONDAY, "T1", J1="Done", J2="Done")
    office.close()
    assert [(c.id, c.after) for c in day_of(office).problem.customers] == [("J3", "")]
    office.go_to(TUESDAY + timedelta(28))
    assert customers(day_of(office))["J2"].after == "J1"


def test_after_follows_an_id_that_the_dispatcher_or_the_import_changes(tmp_path):
    office = Standing(tmp_path, [job(1), job(2, After="J1")])
    office.plan()
    office.type_in("Customers", "J1", "ID", "S1")
    office.plan()
    assert office.jobs()["J2"]["After"] == "S1"
    tickets = job(4, **{"Depends on": "J2", "Crews needed": 2}), job(5, ID="J2", Reported=date(2099, 1, 2))
    for listed in (tickets, tickets, tickets[:1]):
        office.bring(*listed)
        jobs = office.jobs()
        assert jobs[jobs["J4"]["After"]]["Name"] == "Made-up 5" and jobs["J4"][TEAMS] == 2
    office.bring(tickets[0] | {"Depends on": None})
    assert office.jobs()["J4"]["After"] is None


@pytest.mark.parametrize(
    "own",
    [{"After": ("lunch", time(14))}, {"After": (None, "the rain")}, {GAP: (3, 4)}, {TEAMS: ("fibre", "copper")}],
)
def test_an_older_workbook_keeps_a_column_in_another_sense_as_its_own(tmp_path, own):
    ((header, cells),) = own.items()
    office = Standing(tmp_path, [job(n, **{header: cell}) for n, cell in enumerate(cells)], **{"Format version": 2})
    day = day_of(office)
    assert [(c.after, c.gap, c.teams_needed) for c in day.problem.customers] == [("", 0, 1)] * 2
    assert sum("counts as your own column" in warning.message for warning in day.warnings) == 1


def test_an_older_workbook_whose_firsts_are_all_in_history_still_has_an_after(tmp_path):
    followers = [job(n, After="Survey", **{GAP: 100}) for n in (2, 3)]
    office = Standing(tmp_path, [job(1, ID="Survey", Status="Done"), *followers])
    office.plan()
    office.close()
    assert list(waits(day_of(office))) == ["J2", "J3"]


@pytest.mark.parametrize("own", [{"Blocked by": "Weather"}, {"Lag": 3}])
def test_a_column_that_only_sounds_like_a_link_stays_the_office_s_own(tmp_path, own):
    day = read(tmp_path, job(1), job(2, **own), **NEWEST)
    assert sum("counts as your own column" in warning.message for warning in day.warnings) == 1


def test_an_export_s_columns_in_another_sense_add_none_to_customers(tmp_path):
    office = Standing(tmp_path, [job(1, ID="Survey")], **NEWEST)
    said = office.bring(job(2, Prerequisite="Ladder", Gap=3), job(3, Prerequisite="Permit", Gap=4))
    assert said.count("counts as your own column") == 2 and not {"After", GAP} & set(office.jobs()["J2"])
    office.bring(job(2, Prerequisite="Survey"), job(3))
    assert office.jobs()["J2"]["After"] == "Survey"


@pytest.mark.parametrize(
    ("follower", "due"),
    [
        ({"Due": WEDNESDAY, GAP: 24}, (TUESDAY, time(15))),
        ({"Due": datetime(2099, 1, 7, 20), GAP: 24}, (TUESDAY, time(15))),
        ({"Due": datetime(2099, 1, 8, 8, 15), GAP: 24}, (TUESDAY, time(15))),
        ({"Visit date": WEDNESDAY, "Latest": time(16), GAP: 24}, (TUESDAY, time(15))),
        ({"Due": WEDNESDAY, "Service (min)": 180, GAP: 24}, (TUESDAY, time(11, 45))),
        ({"Due": WEDNESDAY}, (WEDNESDAY, None)),
    ],
)
def test_a_first_leaves_its_follower_time_in_a_shift_for_the_break_and_the_drive_home(tmp_path, follower, due):
    day = read(tmp_path, job(1), job(2, After="J1", **follower), **{"Break (min)": 45})
    assert customers(day)["J1"].due_by == due
