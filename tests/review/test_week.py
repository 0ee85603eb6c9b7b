"""The week of a report, from pencils that the tests draw by hand. Each drive takes 10 minutes, and a shift 8 hours."""

from dataclasses import replace
from datetime import time, timedelta

import pytest

from mdvrp_xl.model.calendar import Absence
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.notes import ChoiceNote, Proof, WhatIfNote
from mdvrp_xl.model.outlook import ComingJob, Outlook, PencilledDay
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.output import render_report
from mdvrp_xl.presentation.decisions import decisions
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.review.week import with_pencil
from tests.problems import at
from tests.reports import TODAY, customer, day_of, rows, text_of

TUESDAY, WEDNESDAY, THURSDAY = (TODAY + timedelta(days) for days in (1, 2, 3))
MORNING = {"earliest": at(8), "latest": at(12)}


def job(name, minutes=60, **fields):
    return customer(1, id=name, service=minutes * 60, **fields)


def week_of(today, routes, later=(), likely=(), teams=1, absences=(), days_ahead=3, reviewed=review):
    """`routes` has for each date a text for each team. `later` has jobs with the fields of ComingJob."""
    jobs = [*today, *(it[0] for it in later), *(it[0] for it in likely)]
    whole = day_of(jobs, teams, settings=Settings(days_ahead=days_ahead), absences=tuple(absences))
    rota = Rota(whole.problem.teams, absences)
    whole = with_deadlines(whole, rota)
    coming = tuple(ComingJob(index, *it[1:]) for index, it in enumerate(later, len(today)))
    outlook = Outlook(whole, rota, coming, (None,) * len(likely))
    tickets = [ComingJob(index, it[1], is_likely=True) for index, it in zip(outlook.past_tickets, likely, strict=True)]

    def plan_of(day):
        ids, texts = [it.id for it in day.problem.customers], routes.get(day.plan_date, [])
        return (*(tuple(map(ids.index, text.split())) for text in texts), *[()] * (len(rota.teams) - len(texts)))

    day, pencil = replace(whole, problem=whole.problem.only(range(len(today)))), []
    for date in outlook.days:
        done = {name for before, texts in routes.items() if before < date for name in " ".join(texts).split()}
        waiting = (it for it in (*outlook.known, *tickets) if jobs[it.customer].id not in done)
        own = tuple(it for it in waiting if it.first == date or (it.first < date and not it.is_fixed))
        pencil.append(PencilledDay(then := outlook.on(date, own), own, plan_of(then)))
    return with_pencil(reviewed(day, plan_of(day)), outlook, pencil)


def risks(report):
    return [(it["customer"], it["date"], it["reason"]) for it in as_result(report)["at_risk"]]


def remedies(report):
    return {it["customer"]: it["remedy"] for it in as_result(report)["at_risk"]}


def messages(report):
    return {it["customer"]: it["message"] for it in as_result(report)["unserved"]}


def booked(count, minutes=60, day=WEDNESDAY, **fields):
    return [(job(f"B{number}", minutes, **fields), day, True) for number in range(1, count + 1)]


def test_likely_tickets_reserve_room_and_are_never_named():
    report = week_of([job("A"), job("B")], {TODAY: ["A"], TUESDAY: ["LIKELY B"]}, likely=[(job("LIKELY"), TUESDAY)])
    assert as_result(report)["week"] == [
        {"date": "2030-03-05", "free_minutes": 400, "reserved_minutes": 70, "jobs": [{"customer": "B", "team": "T1"}]},
        {"date": "2030-03-06", "free_minutes": 480, "reserved_minutes": 0, "jobs": []},
    ]
    assert not any("LIKELY" in text_of(sheet) for sheet in render_report(report))


def test_a_job_that_waits_in_good_time_says_for_which_day_and_needs_no_decision():
    jobs = [job("A"), job("B", due=THURSDAY), job("C"), job("D", due=THURSDAY)]
    report = week_of(jobs, {TODAY: ["A"], WEDNESDAY: ["B C"]})
    assert messages(report)["B"].endswith(
        "pencilled in for Wednesday 6 March, when T1 has 1 other job nearby. It is not due until Thursday 7 March."
    )
    assert "not pencilled in for any day up to Wednesday 6 March" in messages(report)["D"]
    assert decisions(report) == [] and risks(report) == []
    assert "3 jobs can wait for later days." in render_report(report)["Summary"]["A1"].value


@pytest.mark.parametrize(
    ("fields", "day"), [({}, None), ({"important": True}, TUESDAY), ({"due": TODAY}, TUESDAY), (MORNING, TUESDAY)]
)
def test_any_other_job_that_waits_still_needs_a_decision(fields, day):
    report = week_of([job("A"), job("B", **fields)], {TODAY: ["A"]} | ({day: ["B"]} if day else {}))
    assert [decision.topic for decision in decisions(report)] == ["unserved"]


def test_each_job_that_will_be_late_is_listed_once_and_none_that_is_overdue_already():
    jobs = [
        job("OVERDUE", due=TODAY - timedelta(3)),
        job("TODAY", due=TODAY),
        job("DAY", 460, due=TUESDAY),
        job("HOUR", due=TUESDAY, due_time=time(10)),
        job("IN-TIME", due=TUESDAY),
    ]
    later = [(job("NOT-YET", due=TUESDAY), WEDNESDAY), (job("AGREED", due=TUESDAY), WEDNESDAY, True)]
    report = week_of(jobs, {TUESDAY: ["IN-TIME HOUR"], WEDNESDAY: ["AGREED NOT-YET"]}, later)
    tuesdays = [(name, "2030-03-05", "late") for name in ("DAY", "HOUR", "NOT-YET")]
    assert sorted(risks(report)) == [*tuesdays, ("TODAY", "2030-03-04", "late")]
    assert [it.text for it in decisions(report) if it.topic == "week"] == [
        "3 jobs will be late, the first due on Tuesday 5 March."
    ]
    assert messages(report)["DAY"].endswith("It will be late: it is due on Tuesday 5 March.")
    assert messages(report)["HOUR"].endswith("It will be late: it is due on Tuesday 5 March, at 10:00.")
    assert "only after the hour in Due.\nHOUR" in text_of(render_report(report)["Week"])


def test_a_job_that_will_be_late_is_one_decision_and_keeps_the_remedy_that_today_has():
    jobs = [job("A", 400), job("B", 100, due=TUESDAY), job("C", 460, due=TUESDAY)]
    routes, closed = {TODAY: ["A"], TUESDAY: ["C"]}, Absence("T1", *map(Rota().clock(TUESDAY).moment, (at(16), at(20))))
    report = week_of(jobs, routes, absences=[closed], reviewed=lambda *it: with_remedies(review(*it)))
    assert remedies(report) == {"B": "Unserved says how 1 job could be done today. Or agree a later Due."}
    assert [decision.topic for decision in decisions(report)] == ["week"]


@pytest.mark.parametrize("due", [None, TODAY - timedelta(3), THURSDAY])
def test_a_priority_job_is_late_if_its_first_day_leaves_it_out(due):
    later = [(job(name, 400, priority=True, due=due), TUESDAY) for name in "PQ"]
    assert risks(week_of([], {TUESDAY: ["P"], WEDNESDAY: ["Q"]}, later)) == [("Q", "2030-03-05", "late")]


def test_neither_room_nor_time_is_the_remedy_for_a_skill_that_no_team_has():
    gas = frozenset({"gas"})
    report = week_of([], {}, [*booked(1, skills=gas), (job("L", skills=gas, due=TUESDAY), TUESDAY)])
    assert remedies(report) == dict.fromkeys(("L", "B1"), "Add to a team's Skills, or change the job's.")


def test_an_appointment_outside_the_slots_keeps_its_hours_on_another_day():
    gas = frozenset({"gas"})
    teams = [Team("T1", 0, start=at(17), end=at(23), skills=gas), Team("T2", 0)]
    later = booked(2, 120, TUESDAY, earliest=at(19), latest=at(20), skills=gas)
    report = week_of([], {TUESDAY: ["B1"]}, later, teams=teams)
    assert remedies(report) == {"B2": "Move 1 appointment to Wednesday 6 March, 19:00 to 20:00."}


@pytest.mark.parametrize(
    ("minutes", "absences", "remedy"),
    [
        (100, [], "Overtime on Tuesday 5 March makes room for 1 job: 50 min for T1."),
        (200, [], "No way was found to do 1 job in time. Agree a later Due."),
        (200, [Absence("T2", TUESDAY, TUESDAY)], "With T2 at work on Tuesday 5 March, there is room for 1 job."),
    ],
)
def test_the_remedy_for_a_late_job(minutes, absences, remedy):
    jobs = [job("A", 400, due=TUESDAY), job("B", minutes, due=TUESDAY)]
    assert remedies(week_of(jobs, {TUESDAY: ["A"]}, teams=1 + len(absences), absences=absences)) == {"B": remedy}


def test_overtime_never_runs_into_an_absence():
    evening = Absence("T1", *(Rota().clock(TUESDAY).moment(at(hour, 30)) for hour in (16, 20)))
    report = week_of([job("A", 400, due=TUESDAY), job("B", 100, due=TUESDAY)], {TUESDAY: ["A"]}, absences=[evening])
    assert remedies(report)["B"].startswith("No way was found")


@pytest.mark.parametrize(("priority", "remedy"), [(False, "There is room for 1 job"), (True, "No way was found")])
def test_a_remedy_leaves_the_room_of_likely_priority_tickets(priority, remedy):
    likely = [(job("LIKELY", 400, priority=priority), TUESDAY)]
    report = week_of([job("A", 300, due=TUESDAY)], {TUESDAY: ["LIKELY"]}, likely=likely)
    assert remedies(report)["A"].startswith(remedy)


def test_an_overbooked_morning_is_one_line_and_moves_to_the_nearest_slots_that_have_room():
    report = week_of([], {WEDNESDAY: ["B1 B2 B3 B4"]}, booked(16, **MORNING))
    (trouble,) = report.week.troubles
    assert (trouble.date, trouble.slot, len(trouble.jobs)) == (WEDNESDAY, (at(8), at(12)), 12)
    steps = [(fix.kind, fix.day, fix.slot[0], len(fix.jobs)) for fix in trouble.fixes]
    assert steps == [("move", WEDNESDAY, at(12), 2), ("move", TUESDAY, at(8), 4), ("move", TUESDAY, at(12), 2)]
    assert len(trouble.unfixed) == 4 and {reason for *_job, reason in risks(report)} == {"overbooked"}
    text = text_of(render_report(report)["Week"])
    assert "Move 4 appointments to Tuesday 5 March, 08:00 to 12:00." in text
    assert "No room was found for 4 appointments in these days." in text


def test_a_little_overtime_comes_before_moving_an_appointment():
    report = week_of([], {WEDNESDAY: ["B1"]}, booked(2, 240))
    assert remedies(report) == {"B2": "Overtime on Wednesday 6 March makes room for 1 job: 30 min for T1."}


def test_an_absent_skill_and_a_holiday_are_named():
    teams = [Team("T1", 0), Team("T2", 0, skills=frozenset({"fibre"}))]
    later = [(job("F", skills=frozenset({"fibre"})), WEDNESDAY, True), (job("H"), TUESDAY, True)]
    absences = [Absence("", TUESDAY, TUESDAY), Absence("T2", WEDNESDAY, WEDNESDAY)]
    report = week_of([], {}, later, teams=teams, absences=absences)
    assert remedies(report) == {
        "H": "Move 1 appointment to Wednesday 6 March, 08:00 to 12:00.",
        "F": "Move 1 appointment to Thursday 7 March, 08:00 to 12:00.",
    }
    text = text_of(render_report(report)["Week"])
    assert all(it in text for it in ("T2 alone can do the work", "That day is a holiday.", "Holiday: Tuesday 5", "Off"))


def test_an_appointment_on_a_day_off_is_at_risk():
    report = week_of([], {}, booked(1, day=TODAY + timedelta(5)), days_ahead=6)
    assert remedies(report) == {"B1": "Move 1 appointment to Friday 8 March, 08:00 to 12:00."}
    assert "not among the Working days" in text_of(render_report(report)["Week"])


def test_with_many_teams_the_page_has_the_depots_and_the_teams_are_below_it():
    sheet = render_report(week_of([job("A", town="Guelma")], {TUESDAY: ["A"]}, teams=40))["Week"]
    last, names = int(sheet.print_area.rpartition("$")[2]), [row[0] for row in rows(sheet)]
    assert "D1" in names[:last] and "T40" in names[last:] and sheet.page_setup.fitToHeight == 1
    assert "1 job\nGuelma" in text_of(sheet)


def test_a_plan_that_chose_who_waits_does_not_call_the_gap_to_the_bound_a_shortfall():
    report = week_of([job("A"), job("B"), job("C")], {TODAY: ["A"], TUESDAY: ["B C"]})
    notes = Proof(2), WhatIfNote(0, 0, 1, 1800)
    by_count, chosen = (note_texts(replace(report, notes=it)) for it in (notes, (*notes, ChoiceNote(2))))
    assert "no such plan was found" in by_count["How many the day can hold"][-1]
    for lines in chosen.values():
        assert lines[1] == "These figures are for today alone." and "need not serve the most" in lines[2]
        assert len(lines) == 3
