"""Reasons, remedies and delays on days with After and Teams needed."""

from collections import Counter
from dataclasses import replace

import pytest

from mdvrp_xl.app.compare import compare
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.links import with_planned_starts
from mdvrp_xl.model.plan import TeamProgress, Visit
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.presentation.unserved import reason_text, remedy_text
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.reasons import explain
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.review.safety import with_safety_found
from mdvrp_xl.review.schedule import allow_break_on_site, allow_start
from mdvrp_xl.review.simulation import drive_days
from mdvrp_xl.study.trials import Trial, measure
from tests.brute_force import optimum_for, some_plan
from tests.problems import all_rules_problem, along_a_road, at, job, linked_day, problem, with_links
from tests.review.test_remedies import unserved
from tests.review.test_risk import EXACT, longer_than, reviewed

POLE, CRANE = frozenset({"pole"}), frozenset({"crane"})


def test_with_no_delays_the_simulated_teams_keep_the_planned_times():
    for seed in range(40):
        day = linked_day(seed, 20, 3)
        plan, starts = some_plan(day, seed)
        stops = list(drive_days(Day(day, EXACT), audit(with_planned_starts(day, starts), plan).schedules))
        assert sorted(stop.customer for stop in stops) == sorted(starts)
        assert all(stop.goes.all() and (stop.start == stop.planned).all() for stop in stops), seed


@pytest.mark.parametrize(("link", "plan"), [({"teams_needed": 2}, ((0, 1), (1, 2))), ({"after": "C1"}, ((0,), (1, 2)))])
def test_a_late_team_makes_another_late_for_its_next_appointment(link, plan):
    day = problem([job(120), job(0, **link), job(10, latest=at(10, 10))], teams=[{}, {}])
    risk = reviewed(day, *plan).risk
    assert risk.expected == pytest.approx((0, longer_than(130, 120), 3), abs=0.025)
    assert risk.marks == {2: "may_be_late"}
    assert risk.arrivals[1].last > at(10, 30)


def test_a_crew_skips_a_job_as_one_and_its_follower_is_not_begun():
    jobs = [job(240), job(240, teams_needed=2, priority=True), job(10, after="C2"), job(10)]
    risk = reviewed(problem(jobs, teams=[{}, {"end": at(23)}, {"end": at(23)}]), (0, 1), (1,), (2, 3)).risk
    skipped = longer_than(255, 240)
    assert risk.expected == pytest.approx((skipped, 0, 4 - 2 * skipped), abs=0.04)
    assert risk.marks == {1: "may_be_missed", 2: "if_time_allows"}


def test_a_deadlock_and_half_a_crew_are_simulated_too():
    day = problem([job(10, teams_needed=2)] * 3, teams=[{}, {}])
    assert reviewed(day, (0, 1, 2), (1, 0, 1)).risk.expected.done == 3


def test_what_is_proven_no_plan_serves():
    proven = Counter()
    for seed in range(250):
        day = with_links(all_rules_problem(seed, 4), seed, share=0.5)
        for missed in explain(day, range(4)):
            if missed.proven:
                assert optimum_for(day, missed.id).priority_missed, (seed, missed)
                proven[missed.special_case or missed.reason] += 1
    assert proven.keys() >= {"after", "crew", "crew_skill", "locked_crew", "few_able", "no_overlap", "gap"}


@pytest.mark.parametrize(
    ("fields", "teams", "reason", "proven", "why"),
    [
        ({}, [{}, {"available": False}], "crew", True, "Too few are at work today: T1."),
        ({}, [{"end": at(12)}, {"start": at(11, 30)}], "crew", True, "overlap too little: T1, T2."),
        ({}, [{}, {"end": at(8, 30)}], "crew", True, "Only T1 could get there and do the work, which is not enough."),
        ({"skills": POLE | CRANE}, [{"skills": POLE}, {}], "no_skill", True, "has crane and pole."),
        ({"skills": POLE | CRANE}, [{"skills": POLE}, {"skills": CRANE}], "no_room", False, "are free together."),
        ({"depot": 0, "locked": True}, [{}, {"depot": 1}], "locked", True, "too few with its skills."),
    ],
)
def test_why_a_joint_job_is_left_out(fields, teams, reason, proven, why):
    day = problem([job(60, teams_needed=2, **fields)], teams=teams, depots=2)
    (missed,) = explain(day, [0])
    assert (missed.reason, missed.proven) == (reason, proven)
    assert reason_text(day, missed).startswith("It needs 2 teams. ")
    assert reason_text(day, missed).endswith(why)


def test_a_follower_waits_for_a_first_that_is_left_out_and_a_script_finds_it_among_the_held():
    day = problem([job(600), job(10, after="C1"), job(10, after="C2"), job(10), job(10, after="C4")])
    result = as_result(with_remedies(review(Day(day), ((),))))
    waiting = [(it["customer"], it["proven"]) for it in result["unserved"] if it["reason"] == "after"]
    assert waiting == [("C2", True), ("C3", True), ("C5", False)]
    assert result["unserved"][1]["message"] == "It waits for C1, which is on no route today."
    assert result["unserved"][1]["remedy"].startswith("Get C1 planned before it")
    assert [(it["customer"], it["after"]) for it in result["held"]] == [("C2", "C1"), ("C3", "C2"), ("C5", "C4")]


@pytest.mark.parametrize(
    ("first", "proven", "message"),
    [
        ({"status": "failed"}, True, "It waits for C1, which has failed."),
        ({}, True, "It follows C1, so no plan starts it before 15:30. That is too late today."),
    ],
)
def test_a_follower_of_work_that_is_behind(first, proven, message):
    progress = TeamProgress((Visit(0, at(13), at(13), at(14, 30)),), at(14, 30))
    day = problem([job(10, **first), job(60, after="C1", gap=at(1))], teams=[{"progress": progress}])
    missed = unserved(day, (0,))["C2"]
    assert (missed.reason, missed.proven, missed.message) == ("after", proven, message)


def test_a_first_that_is_late_only_in_this_plan_proves_nothing_and_is_not_offered_up():
    missed = unserved(problem([job(400), job(60), job(60, after="C2", priority=True)]), (0, 1))["C3"]
    assert (missed.reason, missed.proven) == ("no_room", False)
    assert missed.message == "It follows C2, so in this plan it cannot start before 15:40. That is too late today."
    assert missed.remedy == "T1 could take it as stop 3 with 40 minutes of overtime: set T1's Overtime (min) to 40."


def test_a_gap_from_an_earlier_day_is_not_called_too_far():
    missed = unserved(problem([job(60, not_before=at(15, 30), done_first="S1")]), ())["C1"]
    assert (missed.reason, missed.proven) == ("after", True)
    assert missed.message == "The gap after S1 runs until 15:30. That is too late today."


def test_a_joint_job_gets_one_remedy_for_its_whole_crew():
    jobs = [job(60, teams_needed=2, skills=POLE | CRANE), job(440), job(30, latest=at(8))]
    day = problem(jobs, teams=[{"skills": POLE}, {}, {"skills": CRANE}])
    assert unserved(day, (2,), (1,), ())["C1"].remedy == (
        "T1 and T3 could start it together at 08:30: on Routes, add a row with Customer C1 for each: "
        "Team T1 with Stop 2, and Team T3 with Stop 1."
    )
    assert (
        unserved(day, (1,), (2,), ())["C1"].remedy
        == "T1 and T3 could start it together at 08:00: set T1's End to 16:20."
    )


def test_a_first_is_not_put_back_behind_its_follower():
    day = problem([job(10), job(10, after="C1"), job(10)], along_a_road(0, 50, 1, 50))
    report = with_remedies(review(Day(day), ((1, 2),)))
    assert all(remedy.position == 0 for remedy in report.unserved[0].remedies)


def test_each_remedy_breaks_only_the_rules_that_it_names():
    kinds = Counter()
    for seed in range(80):
        day = linked_day(seed, 12, 3)
        plan, starts = some_plan(day, seed)
        day = with_planned_starts(day, starts)
        for missed in with_remedies(review(Day(day), plan)).unserved:
            for remedy in missed.remedies:
                eased = day if remedy.interrupts_over is None else allow_break_on_site(day, remedy.interrupts_over)
                teams = list(eased.teams)
                for bent in (it for member in remedy.crew for it in member.concessions):
                    if bent.rule == "overtime":
                        teams[bent.team] = replace(teams[bent.team], overtime=bent.value - teams[bent.team].end)
                    elif bent.rule == "late_start":
                        eased = allow_start(eased, missed.customer, bent.value, bent.value)
                if remedy.early_start is not None:
                    eased = allow_start(eased, missed.customer, remedy.early_start, remedy.early_start)
                broken = audit(replace(eased, teams=tuple(teams)), remedy.applied_to(plan, missed.customer)).violations
                assert set(broken) <= {it for member in remedy.crew for it in member.concessions}, (seed, remedy)
                own = day.customers[missed.customer]
                kinds.update(joint=own.teams_needed > 1, follower=bool(own.after), swap=remedy.in_place_of is not None)
    assert min(kinds.values()) > 5


def test_a_job_left_out_for_safety_names_the_appointment_of_a_team_that_would_wait():
    jobs = [job(110), job(10, teams_needed=2, earliest=at(10)), job(10, latest=at(10, 15)), job(340)]
    day = Day(problem(jobs, teams=[{}, {"start": at(10), "end": at(10, 30)}]), Settings(delay_protection="firm"))
    (missed,) = with_safety_found(with_remedies(review(day, ((1, 3), (1, 2)))), ((0, 1, 3), (1, 2))).unserved
    assert (missed.is_for_safety, missed.protects) == (True, (2, 1))
    assert reason_text(day.problem, missed).endswith("With it, C3, C2 would more often be missed or begun late.")


def test_a_joint_job_left_out_for_safety_counts_once_and_is_put_back_on_each_route():
    rule = BreakRule(at(0, 30), at(8), at(8))
    day = Day(
        problem([job(60, teams_needed=2), job(60)], teams=[{}, {"break_rule": rule}]), Settings(delay_protection="firm")
    )
    joint, other = with_safety_found(with_remedies(review(day, ((), ()))), ((0,), (0,))).unserved
    assert (joint.is_for_safety, other.is_for_safety) == (True, False)
    assert "for each team: Team T1 with Stop 1, and Team T2 with Stop 1." in remedy_text(day.problem, joint)


def test_the_study_leaves_links_aside():
    day = problem([job(10, after=f"C{n}" * bool(n), teams_needed=1 + n % 2) for n in range(10)], 5, [{}, {}])
    assert measure(day, PaperParameters(), Trial(size=0.5)).coverage == 100


def test_compare_fixes_a_joint_job_to_a_depot_that_has_a_crew():
    day = problem([job(10, teams_needed=2)], along_a_road(0, 30, 1), [{}, {"depot": 1}, {"depot": 1}], depots=2)
    assert [row[1] for row in compare(Day(day, Settings(effort="quick"))).tables[0].rows] == [1, 1, 1]
