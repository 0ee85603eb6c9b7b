import re
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.presentation.unserved import reason_text, remedy_text
from mdvrp_xl.review import remedies as remedies_module
from mdvrp_xl.review.audit import audit_route
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from tests.problems import CLOSED, along_a_road, at, job, problem


def unserved(day, *plan):
    return {
        missed.id: SimpleNamespace(**vars(missed), message=reason_text(day, missed), remedy=remedy_text(day, missed))
        for missed in with_remedies(review(Day(day), plan)).unserved
    }


def test_no_job_of_a_higher_tier_is_offered_up():
    tiers = [{}, {"important": True}, {"due_today": True}, {"has_visit_date": True}, {"priority": True}]
    for low, missed in enumerate(tiers):
        for high, planned in enumerate(tiers):
            day = problem([job(300, **missed), job(300, **planned)], appointments_first=True)
            assert ("in place" in unserved(day, (1,))["C1"].remedy) == (high <= low)


def test_a_job_too_far_is_proven_and_needs_overtime():
    missed = unserved(problem([job(30), job(10), job(10), job(10)], along_a_road(0, 250, 0, 0, 0)), (1, 2, 3))["C1"]
    assert (missed.reason, missed.proven) == ("too_far", True)
    assert "at least 530 minutes" in missed.message
    assert missed.remedy == "T1 could take it as stop 1 with 80 minutes of overtime: set T1's End to 17:20."


def test_no_road_in_or_out_has_no_remedy():
    travel = np.full((4, 4), 10.0)
    travel[:, 1] = travel[2] = CLOSED
    missed = unserved(problem([job(30)] * 3, travel), (2,))
    assert [(m.reason, m.proven, m.remedy) for m in missed.values()] == [("no_road", True, "")] * 2
    assert "leads there" in missed["C1"].message
    assert "leads back" in missed["C2"].message


def test_a_skill_that_nobody_has_is_proven_and_a_full_team_is_not():
    fibre = frozenset({"fibre"})
    jobs = [job(30, skills=frozenset({"diving"})), job(60, skills=fibre), job(438, skills=fibre)]
    missed = unserved(problem(jobs, teams=[{"skills": fibre}, {}]), (2,), ())
    assert [(m.reason, m.proven) for m in missed.values()] == [("no_skill", True), ("no_room", False)]
    assert missed["C1"].remedy == "T1 could take it as stop 1: add diving to T1's Skills."
    assert missed["C2"].message == "No room was found today. Only T1 may take this job."
    assert missed["C2"].remedy == (
        "T1 could take it as stop 1 with 18 minutes of overtime: set T1's End to 16:18. "
        "Or T1 could take it as stop 1 in place of C3: on Routes, "
        "delete C3's row and add one with Team T1, Stop 1 and Customer C2."
    )


def test_a_job_locked_to_a_team_that_is_off_needs_the_lock_lifted():
    missed = unserved(problem([job(30, team=1, locked=True)], teams=[{}, {"available": False}]), (), ())["C1"]
    assert (missed.reason, missed.message) == ("locked", "It is tied to T2, which is off today.")
    assert missed.remedy == "T1 could take it as stop 1: clear this job's Locked."


def test_a_window_across_the_break_names_the_break_and_a_later_start():
    day = problem([job(120, earliest=at(11, 30), latest=at(11, 30))], break_rule=BreakRule(at(0, 30), at(12), at(13)))
    missed = unserved(day, ())["C1"]
    assert (missed.reason, missed.proven) == ("window", True)
    assert "break, which must begin between 12:00 and 13:00" in missed.message
    assert missed.remedy.endswith("Or T1 could take it as stop 1: set this job's Latest to 12:30.")


def test_one_team_without_a_break_is_enough_to_undo_the_proof():
    teams = [{"break_rule": BreakRule(at(0, 30), at(12), at(13))}, {}]
    missed = unserved(problem([job(120, earliest=at(11, 30), latest=at(11, 30))], teams=teams), (), ())["C1"]
    assert not missed.proven
    assert missed.remedy.startswith("T2 could take it as stop 1: on Routes")


def test_a_job_is_too_far_only_from_where_the_team_starts_and_ends():
    travel = along_a_road(0, 300, 300)
    assert unserved(problem([job(30)], travel, depots=2), ())["C1"].reason == "too_far"
    assert not unserved(problem([job(30)], travel, [{"end_at": 1}], depots=2), ())["C1"].proven


def test_one_minute_is_singular():
    assert "with 1 minute of overtime" in unserved(problem([job(481)]), ())["C1"].remedy


def test_a_heavy_job_needs_capacity():
    missed = unserved(problem([job(30, load=7), job(30, load=2)], teams=[{"capacity": 5}]), (1,))["C1"]
    assert missed.remedy == "T1 could take it as stop 1: set T1's Capacity to 9."


def test_a_more_urgent_job_is_never_offered_up():
    assert "in place" not in unserved(problem([job(300), job(300, due_today=True)]), (1,))["C1"].remedy


def greedy_plan(day):
    plan = [[] for _ in day.teams]
    for index in range(len(day.customers)):
        spots = ((team, spot) for team, route in enumerate(plan) for spot in range(len(route) + 1))
        for team, spot in spots:
            if not audit_route(day, team, route := [*plan[team][:spot], index, *plan[team][spot:]])[1]:
                plan[team] = route
                break
    return tuple(map(tuple, plan))


def test_without_other_rules_the_overtime_is_the_least_of_any_insertion():
    for seed in range(20):
        random = np.random.default_rng(seed)
        day = problem([job(m) for m in random.integers(40, 90, 20)], random.uniform(5, 40, (21, 21)), [{}, {}])
        plan = greedy_plan(day)
        for missed in unserved(day, *plan).values():
            least = min(
                audit_route(day, team, (*route[:spot], missed.customer, *route[spot:]))[0].back
                for team, route in enumerate(plan)
                for spot in range(len(route) + 1)
            )
            found = re.search(r"(\d+) minutes? of overtime", missed.remedy)
            assert (int(found[1]) if found else 0) == max(0, -((at(16) - least) // 60))


def test_only_a_priority_job_is_offered_a_place_that_delays_an_asap_job():
    def remedies(**fields):
        day = problem([job(60, priority=True, asap=True), job(30, latest=at(8, 30), **fields)], 10)
        return unserved(day, (0,))["C2"].remedy

    assert remedies() == "T1 could take it as stop 2: set this job's Latest to 09:20."
    assert remedies(priority=True).startswith("T1 could take it as stop 1: on Routes")


def test_a_long_route_is_audited_only_a_few_times_for_each_job(monkeypatch):
    jobs = [job(5, earliest=at(8, 5 * (n % 90)), latest=at(9, 5 * (n % 90))) for n in range(100)]
    day = problem(jobs, break_rule=BreakRule(at(0, 30), at(12), at(13, 30)))
    report, audits = review(Day(day), (tuple(range(90)),)), []
    for name in ("break_options", "audit_route"):
        monkeypatch.setattr(f"mdvrp_xl.review.remedies.{name}", Mock(wraps=getattr(remedies_module, name)))
        audits.append(getattr(remedies_module, name))
    assert [bool(missed.remedies) for missed in with_remedies(report).unserved] == [True] * 10
    assert sum(mock.call_count for mock in audits) <= 10 * 12


def test_each_unserved_job_reports_progress():
    seen = []
    with_remedies(review(Day(problem([job(300)] * 3)), ((0,),)), on_progress=seen.append)
    assert [step.fraction for step in seen] == [0, 0.5]


def test_overtime_that_is_allowed_is_offered_only_to_a_job_that_may_use_it():
    def remedy(minutes, **fields):
        return unserved(problem([job(minutes, **fields)], teams=[{"overtime": at(0, 30)}]), ())["C1"].remedy

    assert remedy(496).endswith("set T1's End to 16:16.")
    assert "on Routes" in remedy(496, priority=True)
    assert remedy(520, has_visit_date=True).endswith("with 40 minutes of overtime: set T1's Overtime (min) to 40.")
