"""Which slots a caller is offered."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from mdvrp_xl.model.calendar import Absence
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.slot import Offer
from mdvrp_xl.model.units import HOUR, MINUTE, NEVER
from mdvrp_xl.review.audit import audit_route
from mdvrp_xl.review.risk import chances_kept
from mdvrp_xl.slots.margins import able_alone, with_margins
from mdvrp_xl.slots.offer import offer_slots
from mdvrp_xl.solver.core.insertion import with_inserted
from mdvrp_xl.solver.core.instance import job_nodes
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.pipeline import solve
from tests.problems import along_a_road, at, job, problem, random_problem

MONDAY = date(2027, 3, 1)
TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (MONDAY + timedelta(days) for days in range(1, 5))
NEXT_MONDAY = MONDAY + timedelta(7)
MORNING, AFTERNOON = HALVES = (at(8), at(12)), (at(12), at(16))
STEADY = {"job_spread": 0, "travel_spread": 0}
FIBRE = frozenset({"fibre"})
LUNCH = BreakRule(HOUR, at(12), at(13))


def booked(day, window, minutes, **fields):
    return day, job(minutes, earliest=window[0], latest=window[1], has_visit_date=True, **fields)


def outlook(caller, *later, past=(), arrivals=(0,) * 7, absences=(), settings=(), travel=10, **rules):
    """The caller's job is the first. It and the others are (first day, job), or a job that is open on Monday."""
    dated = [each if isinstance(each, tuple) else (MONDAY, each) for each in (caller, *later)]
    today = problem([*(fields for _day, fields in dated), *past], travel, **rules)
    coming = tuple(ComingJob(n, day, fields.get("has_visit_date", False)) for n, (day, fields) in enumerate(dated))
    day = Day(today, Settings(**dict(settings)), MONDAY, absences=tuple(absences))
    return Outlook(day, Rota(today.teams, absences), coming, (0,) * len(past), arrivals)


def offer(*jobs, windows=HALVES, now=MONDAY, is_planned=True, **office):
    return offer_slots(outlook(*jobs, **office), 0, windows, datetime.combine(now, time(10)), is_planned)


def on(day, *jobs, **office):
    """The windows that are offered on a day. On the first, they are among the best if they hold."""
    slots = offer(*jobs, **office).slots
    return {(slot.earliest, slot.latest) for slot in slots if slot.date == day}


def test_a_joint_job_may_add_up_skills_but_needs_its_teams_on_one_day():
    teams, caller = (
        [{"skills": FIBRE}, {"skills": frozenset({"pole"})}],
        job(30, skills=FIBRE | {"pole"}, teams_needed=2),
    )
    assert offer(caller, teams=teams).slots[0] == (TUESDAY, *MORNING, 40 * MINUTE, False)
    assert offer(caller, teams=teams, absences=[Absence("T2", MONDAY, date(2027, 6, 1))]).obstacle == "no_crew"
    assert offer(caller, teams=[teams[0], {}]).obstacle == "no_skill"


def test_an_empty_diary_offers_the_soonest_slots_at_the_price_of_the_round_trip():
    slots = offer(job(30)).slots
    assert [slot.date for slot in slots] == [TUESDAY, TUESDAY, WEDNESDAY, WEDNESDAY, THURSDAY]
    assert slots[0] == (TUESDAY, *MORNING, 20 * MINUTE, False)


def test_the_day_with_a_visit_next_door_comes_first():
    best = offer(job(30), booked(FRIDAY, AFTERNOON, 30), travel=along_a_road(0, 41, 40)).slots[0]
    assert (best.date, best.added_seconds) == (FRIDAY, 2 * MINUTE)


def test_so_does_the_day_for_which_a_job_next_door_waits():
    best = offer(job(30), (FRIDAY, job(30)), travel=along_a_road(0, 41, 40)).slots[0]
    assert (best.date, best.added_seconds) == (FRIDAY, 2 * MINUTE)


def test_a_minute_of_driving_is_not_worth_days_of_waiting():
    assert offer(job(30), booked(FRIDAY, AFTERNOON, 30), travel=along_a_road(0, 40, 1)).slots[0].date == TUESDAY


@pytest.mark.parametrize(
    ("caller", "tuesdays_minutes", "later_jobs", "is_away_next_week", "days"),
    [
        (job(30), 300, 6, False, [7, 7, 8, 8, 1]),
        (job(30), 300, 1, False, [7, 7, 3, 3, 1]),
        (job(30), 30, 6, False, [1, 1, 3, 3, 4]),
        (job(30, priority=True), 300, 6, False, [1, 3, 3, 4, 4]),
        (job(30, due=THURSDAY), 300, 6, False, [3, 3, 1, 7, 7]),
        (job(30), 300, 6, True, [4, 4, 3, 3, 1]),
    ],
    ids=["days fill up", "room to spare", "a quiet week", "priority", "due by then", "nothing else"],
)
def test_where_days_fill_up_a_detour_goes_where_later_callers_may_share_it_and_leaves_them_room(
    caller, tuesdays_minutes, later_jobs, is_away_next_week, days
):
    west = [
        booked(TUESDAY, (at(8), at(8, 30)), tuesdays_minutes),
        *(booked(day, (at(8), at(16)), 45) for day in (THURSDAY, FRIDAY) * later_jobs),
    ]
    absences = [Absence("T1", WEDNESDAY, WEDNESDAY)]
    absences += [Absence("T1", NEXT_MONDAY, date(2027, 6, 1))] * (is_away_next_week)
    slots = offer(caller, *west, travel=along_a_road(0, 20, *[-5] * len(west)), absences=absences).slots
    assert [(slot.date - MONDAY).days for slot in slots] == days


def test_priority_jobs_that_may_come_do_not_make_an_empty_diary_look_busy():
    assert offer(job(30), past=[job(100, priority=True)], arrivals=(3,) * 7).slots[0].date == TUESDAY


def test_the_few_are_not_all_on_one_day():
    hours = [(at(hour), at(hour + 1)) for hour in range(9, 15)]
    slots = offer(job(30), booked(FRIDAY, MORNING, 30), travel=along_a_road(0, 41, 40), windows=hours).slots
    assert [slot.date for slot in slots] == [FRIDAY, FRIDAY, TUESDAY, TUESDAY, WEDNESDAY]


@pytest.mark.parametrize(("settings", "is_offered"), [(STEADY, True), ({}, False), ({"job_spread": 0}, True)])
def test_a_slot_that_fits_on_paper_must_also_hold_under_the_usual_overruns(settings, is_offered):
    morning = [booked(TUESDAY, MORNING, 60)] * 3  # The fourth starts at 11:40.
    assert (MORNING in on(TUESDAY, job(60), *morning, settings=settings)) == is_offered


def test_a_crew_has_a_wider_margin_than_one_team():
    jobs = [job(60, latest=at(12), teams_needed=teams) for teams in (1, 2, 3)]
    instance = pack(problem(jobs, teams=({},) * 3)).instance
    is_job = np.arange(len(instance.travel)) >= instance.first_job
    alone, two, three = with_margins(instance, Settings(), is_job, is_job).jobs.latest[is_job][:3]
    assert at(12) > alone > two + 5 * MINUTE > three + 5 * MINUTE


def test_slow_drives_count_as_overruns_too():
    morning = [booked(TUESDAY, MORNING, 60)] * 3
    assert on(TUESDAY, job(60), *morning, settings={"job_spread": 0, "travel_spread": 150}) == {AFTERNOON}


@pytest.mark.parametrize("minutes", [5 * 60, 7 * 60 + 40])
def test_a_job_that_takes_most_of_a_shift_gets_a_morning(minutes):
    assert on(TUESDAY, job(minutes)) == {MORNING}


def test_an_appointment_at_an_exact_time_takes_its_room_and_no_more():
    sharp = booked(TUESDAY, (at(8, 10), at(8, 10)), 150)
    assert MORNING in on(TUESDAY, job(30), sharp)
    assert on(TUESDAY, job(30), sharp, windows=[(at(9), at(10))]) == set()


def test_room_is_left_for_the_priority_jobs_that_usually_come_on_that_weekday():
    past = [job(100, priority=True), job(100)] * 10
    slots = offer(job(120), past=past, arrivals=(0, 6, 2, 0, 0, 0, 0)).slots
    assert {slot.date for slot in slots} == {WEDNESDAY, THURSDAY, FRIDAY}


def test_the_drive_to_a_priority_job_that_may_come_does_not_make_a_slot_look_cheap():
    office = {"past": [job(30, priority=True)], "arrivals": (1,) * 7, "travel": along_a_road(0, 41, 40)}
    assert {slot.added_seconds for slot in offer(job(30), **office).slots} == {82 * MINUTE}


@pytest.mark.parametrize(("is_planned", "is_offered"), [(True, False), (False, True)])
@pytest.mark.parametrize("urgency", [{"priority": True}, {"due": TUESDAY}])
def test_an_urgent_job_that_today_will_not_get_keeps_its_room_tomorrow(urgency, is_planned, is_offered):
    assert bool(on(TUESDAY, job(240), job(300, **urgency), is_planned=is_planned)) == is_offered


@pytest.mark.parametrize(("wednesday", "is_offered"), [([], True), ([booked(WEDNESDAY, MORNING, 300)], False)])
def test_a_job_that_is_due_gives_way_only_if_a_later_day_has_room_in_time(wednesday, is_offered):
    assert bool(on(TUESDAY, job(240), job(300, due=WEDNESDAY), *wednesday)) == is_offered


def test_a_job_that_may_wait_or_will_be_late_anyway_stops_nothing():
    assert on(TUESDAY, job(60), job(420), job(600, due=TUESDAY), job(420, due=MONDAY)) == set(HALVES)


def test_a_deadline_by_the_hour_keeps_its_room():
    early = job(60, due=TUESDAY, due_time=time(9, 30))
    assert on(TUESDAY, job(60), early, windows=[(at(8), at(9)), AFTERNOON], settings=STEADY) == {AFTERNOON}


def test_the_jobs_own_appointment_is_not_counted_against_it():
    assert on(TUESDAY, booked(TUESDAY, MORNING, 400)) == {MORNING}


def test_an_overbooked_slot_takes_nothing_even_where_a_short_job_would_fit():
    early = at(8), at(10)
    crowd = [booked(TUESDAY, early, 110)] * 2
    assert on(TUESDAY, job(5), crowd[0], windows=[early, AFTERNOON]) == {early, AFTERNOON}
    assert on(TUESDAY, job(5), *crowd, windows=[early, AFTERNOON]) == {AFTERNOON}


def test_an_overbooked_skill_does_not_stop_the_teams_that_lack_it():
    crowd = [booked(TUESDAY, MORNING, 300, skills=FIBRE)] * 3
    assert on(TUESDAY, job(30), *crowd, teams=[{"skills": FIBRE}, {}]) == set(HALVES)
    assert on(TUESDAY, job(30, skills=FIBRE), *crowd, teams=[{"skills": FIBRE}, {}]) == set()


def test_an_appointment_that_nobody_can_keep_stops_nothing():
    assert on(TUESDAY, job(30), booked(TUESDAY, MORNING, 30, skills=FIBRE)) == set(HALVES)


@pytest.mark.parametrize(
    "appointment",
    [booked(TUESDAY, MORNING, 430), booked(TUESDAY, MORNING, 280), booked(TUESDAY, (at(13), at(13)), 60)],
    ids=["too long with the break", "ends just in time for the break", "starts just after the break"],
)
def test_an_appointment_that_the_break_hems_in_does_not_stop_the_other_teams(appointment):
    assert on(TUESDAY, job(30), appointment, teams=[{}, {}], break_rule=LUNCH) == set(HALVES)


@pytest.mark.parametrize(
    ("minutes", "interrupts_over", "windows"),
    [(200, NEVER, {MORNING}), (280, NEVER, {MORNING}), (400, 2 * HOUR, {MORNING}), (410, 2 * HOUR, set())],
)
def test_a_long_job_gets_the_slots_that_the_break_leaves_it(minutes, interrupts_over, windows):
    assert on(TUESDAY, job(minutes), break_rule=replace(LUNCH, interrupts_over=interrupts_over)) == windows


def test_a_team_is_able_alone_just_where_the_solver_finds_it_so():
    for seed in range(60):
        day = pack(random_problem(seed, 8)).instance
        able = able_alone(day)
        for team in range(len(day.teams.start)):
            only = day.jobs.allowed & (np.arange(len(day.teams.start)) == team)
            alone = day._replace(jobs=day.jobs._replace(allowed=only))
            for node in job_nodes(day):
                assert able[node, team] == any(with_inserted(alone, None, [node])), seed


@pytest.mark.parametrize(
    ("caller", "office", "windows"),
    [
        (job(30), {"absences": [Absence("", TUESDAY, TUESDAY)]}, set()),
        (job(30), {"absences": [Absence("T1", TUESDAY, TUESDAY)]}, set()),
        (job(30), {"absences": [Absence("T1", on_day(TUESDAY, at(8)), on_day(TUESDAY, at(12)))]}, {AFTERNOON}),
        (job(30, team=0, locked=True), {"teams": [{}, {}], "absences": [Absence("T1", TUESDAY, TUESDAY)]}, set()),
        (job(30), {"teams": [{"available": False}]}, set(HALVES)),
        (job(30, load=2), {"teams": [{"capacity": 4}]}, set()),
        (job(30), {"teams": [{"max_jobs": 1}]}, set()),
        (job(400), {"settings": STEADY}, {MORNING}),
        (job(400), {"settings": STEADY, "break_rule": BreakRule(HOUR, at(12), at(13), 2 * HOUR)}, set()),
    ],
)
def test_the_rules_of_the_day_hold(caller, office, windows):
    assert on(TUESDAY, caller, booked(TUESDAY, (at(8), at(16)), 20, load=3), **office) == windows


def test_a_slot_in_the_small_hours_has_the_date_after_its_shift_began():
    night = {"teams": [{"start": at(22), "end": at(30)}], "windows": [(at(22), at(2)), (at(2), at(5))]}
    slots = offer(job(30), **night).slots
    assert [slot[:3] for slot in slots[:2]] == [(TUESDAY, at(22), at(26)), (WEDNESDAY, at(2), at(5))]


def test_a_job_is_not_offered_before_it_is_available_however_far_that_is():
    first = MONDAY + timedelta(weeks=9)
    assert offer((first, job(30))).slots[0].date == first


@pytest.mark.parametrize(
    ("now", "is_planned", "first"),
    [
        (MONDAY, False, TUESDAY),
        (MONDAY - timedelta(3), False, MONDAY),
        (MONDAY - timedelta(3), True, TUESDAY),
        (MONDAY - timedelta(30), False, TUESDAY),
        (WEDNESDAY, True, THURSDAY),
        (FRIDAY, False, NEXT_MONDAY),
    ],
)
def test_slots_begin_after_today_and_after_any_day_that_is_planned(now, is_planned, first):
    assert offer(job(30), now=now, is_planned=is_planned).slots[0].date == first


@pytest.mark.parametrize(("days_ahead", "until"), [(1, NEXT_MONDAY), (10, NEXT_MONDAY + timedelta(7))])
def test_it_looks_through_days_ahead_and_at_least_a_week(days_ahead, until):
    assert offer(job(30), settings={"days_ahead": days_ahead}).until == until


def test_it_looks_further_only_while_there_are_too_few():
    found = offer(job(30), absences=[Absence("T1", MONDAY, FRIDAY)])
    assert (len(found.slots), found.until) == (5, NEXT_MONDAY + timedelta(2))


def test_slots_that_keep_the_due_date_come_first_and_the_others_are_marked():
    slots = offer(job(30, due=TUESDAY), booked(FRIDAY, AFTERNOON, 30), travel=along_a_road(0, 41, 40)).slots
    assert [(slot.date, slot.is_late) for slot in slots[:3]] == [(TUESDAY, False), (TUESDAY, False), (FRIDAY, True)]


@pytest.mark.parametrize(("due_time", "is_late"), [(time(10), True), (time(15), False), (time(8, 5), False)])
def test_a_job_that_was_booked_in_time_for_its_deadline_stays_so(due_time, is_late):
    earlier = booked(TUESDAY, MORNING, 90, due=TUESDAY, due_time=due_time)
    slots = offer(job(90, due=TUESDAY, due_time=time(10)), earlier, settings=STEADY).slots
    assert [slot.is_late for slot in slots if slot[:3] == (TUESDAY, *MORNING)] == [is_late]


@pytest.mark.parametrize(("before", "is_late"), [([], False), ([booked(TUESDAY, (at(8), at(8, 30)), 90)], True)])
def test_a_slot_with_the_deadline_in_it_is_late_unless_the_work_can_end_by_then(before, is_late):
    slots = offer(job(60, due=TUESDAY, due_time=time(10)), *before, settings=STEADY).slots
    assert [(slot.earliest, slot.is_late) for slot in slots if slot.date == TUESDAY] == [
        (at(8), is_late),
        (at(12), True),
    ]


@pytest.mark.parametrize(
    ("caller", "office", "obstacle"),
    [
        (job(30, skills=FIBRE), {}, "no_skill"),
        (job(30), {"absences": [Absence("T1", MONDAY, date(2027, 6, 1))]}, "no_team"),
        (job(30), {"teams": []}, "no_team"),
        (job(30, load=5), {"teams": [{"capacity": 4}]}, "too_heavy"),
        (job(30), {"travel": np.inf}, "no_road"),
        (job(470), {"teams": [{"overtime": HOUR}]}, "too_long"),
        (job(30), {"windows": [(at(18), at(20))]}, "outside_shifts"),
        (job(200), {"past": [job(400, priority=True)], "arrivals": (1,) * 7}, "full"),
    ],
)
def test_with_no_slot_it_says_why_and_how_far_it_looked(caller, office, obstacle):
    assert offer(caller, **office) == Offer((), MONDAY + timedelta(weeks=4), obstacle)


@pytest.mark.parametrize("break_rule", [None, BreakRule(30 * MINUTE, at(12), at(13, 30))])
def test_a_day_that_is_booked_until_full_holds_as_plan_day_plans_it(break_rule):
    rng = np.random.default_rng(1)
    spots, jobs = rng.uniform(0, 30, 41), [job(minutes) for minutes in rng.choice([20, 30, 45, 60], 40)]
    office = {"teams": [{}, {}], "break_rule": break_rule, "appointments_first": True}
    office["absences"] = [Absence(team, WEDNESDAY, date(2027, 6, 1)) for team in ("T1", "T2")]
    taken, places = [], []
    for number, caller in enumerate(jobs[:24], 1):
        office["travel"] = along_a_road(*spots[[0, number, *places]])
        if slots := offer(caller, *taken, **office).slots:
            assert slots == offer(caller, *taken, **office).slots
            taken.append(booked(TUESDAY, slots[number % len(slots)][1:3], caller["service"] / MINUTE))
            places.append(number)
    office["travel"] = along_a_road(*spots[[0, *places]])
    day = (full := outlook(*taken, **office)).on(TUESDAY, full.later)
    day = replace(day, settings=Settings(effort="quick", what_ifs=False))
    routes = enumerate(solve(day.problem, day.settings).plan)
    schedules = [audit_route(day.problem, team, route).schedule for team, route in routes]
    chances = [chance for schedule in schedules for chance in chances_kept(day, schedule).values()]
    assert 16 <= len(taken) == len(chances) < 24
    assert min(chances) > 0.8  # or Plan day would mark the stop
    assert np.mean(chances) > 0.97


def test_a_big_fleet_is_searched_around_the_caller():
    teams = [{"depot": 0}] * 40 + [{"depot": 1}]
    crowd = [booked(TUESDAY, MORNING, 100)] * 60
    slots = offer(job(30), *crowd, teams=teams, depots=2, travel=along_a_road(0, 300, 295, *[5] * 60)).slots
    assert slots[0] == (TUESDAY, *MORNING, 10 * MINUTE, False)
