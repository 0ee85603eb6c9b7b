"""Arrival windows, against days that are drawn apart from the planner's."""

import pytest

from benchmarks.arrivals import shares_kept
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.output import render_report
from mdvrp_xl.review.report import review
from tests.problems import at, job, problem, random_problem
from tests.reports import rows
from tests.review.test_risk import valid_plan


@pytest.mark.parametrize("spread", [10, 30, 60])
def test_a_window_holds_nine_days_in_ten_or_says_that_it_does_not(spread):
    jobs = [job(40), job(30), job(50, earliest=at(10, 10), latest=at(12)), job(45), job(60), job(70), job(55)]
    day = problem(jobs, 10, break_rule=BreakRule(at(0, 30), at(12), at(13, 30)))
    report = review(Day(day, Settings(job_spread=spread, delay_protection="none")), (tuple(range(7)),))
    windows, shares = report.risk.arrivals, shares_kept(report, 4000)
    assert len(shares) == 7 and sum(window.chance >= 0.9 for window in windows.values()) >= 5
    for customer, (of_all, of_visits) in shares.items():
        assert of_visits >= 0.89
        assert of_all == pytest.approx(windows[customer].chance, abs=0.03)
    assert windows[2].first >= at(10, 10)
    assert windows[0][:2] == (at(8), at(8, 30))
    assert windows[5].last - windows[5].first <= at(0, 45 + 3 * spread)


@pytest.mark.parametrize("seed", range(30))
def test_a_window_is_round_holds_the_planned_start_and_never_opens_before_the_appointment(seed):
    day = random_problem(seed, 12)
    report = review(Day(day, Settings(delay_protection="none")), valid_plan(day))
    for schedule in report.schedules:
        for visit in schedule.visits[len(day.teams[schedule.team].so_far.visits) :]:
            customer, (first, last, _) = day.customers[visit.customer], report.risk.arrivals[visit.customer]
            opens = max([customer.earliest, *(opens for _, opens in customer.gaps if opens <= visit.start)])
            assert opens <= first <= visit.start <= last
            assert first == opens or first % at(0, 15) == 0
            assert last == customer.latest or last % at(0, 15) == 0


def test_routes_gives_phone_and_window_as_text_and_a_night_needs_no_sign():
    jobs = [job(120, phone="0555 01 02 03"), job(30, phone="+213555")]
    day = problem(jobs, 10, [{"start": at(22), "end": at(30)}])
    header, *found = rows(
        render_report(review(Day(day, Settings(job_spread=0, delay_protection="none")), ((0, 1),)))["Routes"]
    )
    assert header[16:] == ("Phone", "Arrival from", "Arrival to", "Chance")
    assert [row[16:] for row in found] == [("0555 01 02 03", "22:00", "22:30", 1), ("+213555", "00:00", "00:30", 1)]


def test_no_customer_is_told_to_wait_from_before_the_shift():
    report = review(Day(problem([job(40)], 4), Settings(delay_protection="none")), ((0,),))
    assert report.risk.arrivals[0][:2] == (at(8), at(8, 30))
