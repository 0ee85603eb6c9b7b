import pytest

from mdvrp_xl.model.plan import Break, Score, TeamProgress, Visit
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.review.audit import audit, audit_route
from tests.problems import CLOSED, along_a_road, at, job, problem

LUNCH = BreakRule(at(0, 30), at(12), at(13))
ONE_DONE = TeamProgress((Visit(0, at(8), at(8), at(9)),), at(11))


@pytest.mark.parametrize(
    ("day", "plan", "complaint"),
    [
        (problem([job(481)]), [[0]], "back at 16:01"),
        (problem([job(10)]), [[0, 0]], "visited 2 times"),
        (problem([job(10)], CLOSED), [[0]], "no road from D1 to C1"),
        (problem([job(10, latest=at(8, 29))], 30), [[0]], "starts C1 at 08:30"),
        (problem([job(10, skills=frozenset({"fibre"}))]), [[0]], "lacks the skill fibre"),
        (problem([job(10, team=1, locked=True)], teams=[{}, {}]), [[0], []], "tied to another"),
        (problem([job(10, depot=1)], depots=2, assignment="depot"), [[0]], "tied to another"),
        (problem([job(10, load=2.5)], teams=[{"capacity": 2}]), [[0]], "over its capacity"),
        (problem([job(10)], teams=[{"available": False}]), [[0]], "not available"),
        (problem([job(200), job(251)], break_rule=LUNCH), [[0, 1]], "back at 16:41"),
        (problem([job(10), job(10)], teams=[{"progress": ONE_DONE}]), [[1, 0]], "finished work was moved"),
    ],
)
def test_each_broken_rule_is_named(day, plan, complaint):
    assert complaint in violation_text(day, audit(day, plan).violations[0])


def test_the_score_counts_travel_and_service_but_not_waiting():
    day = problem([job(30, earliest=at(11)), job(5, priority=True, due_today=True), job(5, due_today=True)], 10)
    assert audit(day, [[0]]).score == Score(1, 0, 2, 0, 0, 2, 0, 0, 50 * 60)


def test_decimal_loads_add_up_exactly():
    day = problem([job(1, load=0.1), job(1, load=0.2)], teams=[{"capacity": 0.3}])
    assert audit(day, [[0, 1]]).violations == ()


def test_a_team_leaves_later_rather_than_wait_at_its_first_door():
    (schedule,) = audit(problem([job(30, earliest=at(11))], 10), [[0]]).schedules
    assert (schedule.depart, schedule.visits) == (at(10, 50), (Visit(0, at(11), at(11), at(11, 30)),))


@pytest.mark.parametrize(
    ("jobs", "travel", "break_", "back"),
    [
        ([job(280)], 10, None, at(13)),
        ([job(100), job(60)], 200, Break(1, at(13), at(13, 30)), at(21, 10)),
        ([job(30), job(30, earliest=at(14))], 10, Break(1, at(12), at(12, 30)), at(14, 40)),
    ],
    ids=["home by the latest start", "on the road", "while waiting"],
)
def test_where_the_break_falls(jobs, travel, break_, back):
    day = problem(jobs, travel, [{"end": at(22)}], break_rule=LUNCH)
    (schedule,) = audit(day, [range(len(jobs))]).schedules
    assert (schedule.break_, schedule.back) == (break_, back)


def test_a_shift_that_starts_after_the_break_takes_none():
    result = audit(problem([job(480)], teams=[{"start": at(14), "end": at(22)}], break_rule=LUNCH), [[0]])
    assert (result.violations, result.schedules[0].break_) == ((), None)


def test_a_team_has_its_own_start_end_and_break():
    teams = [{"start_at": 1, "end_at": 2, "break_rule": LUNCH}, {}]
    day = problem([job(240), job(300)], along_a_road(0, 10, 80, 30, 5), teams, depots=3)
    own, usual = audit(day, [[0], [1]]).schedules
    assert ([leg.seconds for leg in own.legs], own.back) == ([at(0, 20), at(0, 50)], at(13, 40))
    assert (usual.break_, usual.back) == (None, at(13, 10))


def test_the_break_does_not_delay_an_asap_job_to_get_the_team_home_sooner():
    def start(**fields):
        jobs = [job(20, earliest=at(12, 30), **fields), job(90)]
        day = problem(jobs, 10, break_rule=BreakRule(at(0, 45), at(12), at(14)))
        return audit_route(day, 0, (0, 1)).schedule.visits[0].start

    assert start(priority=True) == at(12, 45)
    assert start(priority=True, asap=True) == at(12, 30)
