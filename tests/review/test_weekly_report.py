"""The week's figures, against cases worked by hand. Days are those of June 2026."""

from datetime import date, datetime, timedelta
from math import exp, log1p, sqrt
from statistics import NormalDist

import pytest

from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.weekly_report import ListedJob
from mdvrp_xl.presentation.weekly_report import advice, caution, percent, spread_advice
from mdvrp_xl.review.weekly_report import weekly_report


def june(day):
    return day and date(2026, 6, day)


def morning(day):
    return day and datetime(2026, 6, day, 9)


def visit(day, job, outcome="done", reported=None, due=None, **more):
    return PastVisit(june(day), job, outcome, reported=morning(reported), due=due and datetime(2026, 6, due), **more)


def row(job, state="open", reported=None, due=None, **more):
    return ListedJob(job, state, morning(reported), due is not None and due < 20, **more)


def week(history, rows=(), **options):
    return weekly_report(history, rows, june(20), **options)


def flow(figures):
    return {day.day.day: day[1:] for day in figures.days if any(day[1:])}


def test_a_job_comes_in_once_and_goes_out_once():
    history = [
        visit(10, "A", "failed", reported=9),
        visit(11, "A", reported=9, visit_number=2),
        visit(11, "B", reported=9, assumed=True),
        visit(12, "C", "cancelled", reported=12),
        visit(12, "D", "failed", reported=10),
        visit(12, "E"),
        visit(5, "Old", reported=1),
    ]
    figures = week(history[::-1], [row("D", reported=10), row("F", "held", 12), row("G"), row("H", "closed", 12)])
    assert (figures.first, figures.last) == (june(6), june(12))
    assert flow(figures) == {9: (2, 0, 0, 0), 10: (1, 0, 0, 0), 11: (0, 1, 1, 0), 12: (3, 1, 0, 1)}
    assert figures.no_reported_date == 2  # E and G


@pytest.mark.parametrize("reported", [None, 9])
@pytest.mark.parametrize("how", ["open", "held", "closed", "visit"])
def test_a_job_that_came_back_was_not_done(how, reported):
    history = [visit(10, "A", reported=reported, due=11, assumed=True)]
    later = [visit(15, "a", reported=reported, due=11)] * (how == "visit")
    figures = week(history + later, [row("a", how, reported)] * (how != "visit"), until=june(12))
    assert (figures.came_back, figures.assumed, figures.reported) == (1, (0, 0, 0), (0, 0, 0))
    assert flow(figures) == ({9: (1, 0, 0, 0)} if reported else {})


def test_an_id_that_was_given_to_a_new_job_is_two_jobs():
    history = [visit(10, "A", reported=9, assumed=True), visit(12, "B")]
    figures = week(history, [row("A", reported=11), row("B", visit_date=june(19))])
    assert flow(figures) == {9: (1, 0, 0, 0), 10: (0, 0, 1, 0), 11: (1, 0, 0, 0), 12: (0, 1, 0, 0)}
    assert (figures.came_back, figures.no_reported_date) == (0, 2)


ALICE, BOB = {"name": "Alice", "address": "1 High St"}, {"name": "Bob", "address": "9 Mill Rd"}


@pytest.mark.parametrize(("one", "other"), [(ALICE, BOB), ({"position": (48, 2)}, {"position": (49, 2)})])
def test_another_customer_under_the_id_does_not_come_back(one, other):
    first = visit(10, "1", assumed=True, **one)
    for figures in (week([first], [row("1", **other)]), week([first, visit(11, "1", **other)])):
        assert (figures.came_back, sum(figures.assumed), figures.no_reported_date) == (0, 1, 2)


@pytest.mark.parametrize("reported", [None, 9])
@pytest.mark.parametrize("second", [{"outcome": "failed"}, {}, {"assumed": True}, {"outcome": "cancelled"}])
def test_a_done_that_was_reported_after_a_second_visit_counts_once_on_its_own_day(reported, second):
    history = [visit(10, "A", reported=reported, team="T1"), visit(11, "A", reported=reported, team="T2", **second)]
    figures = week(history)
    assert flow(figures) == {10: (0, 1, 0, 0)} | ({9: (1, 0, 0, 0)} if reported else {})
    assert (figures.by_team, figures.came_back) == ((("T1", 0, 1),), 0)
    assert flow(week(history, days=1)) == {}


def test_a_reopened_job_comes_in_once_and_each_closing_counts():
    history = [visit(10, job, reported=9) for job in "AB"] + [visit(10, "C", reported=9, assumed=True)]
    history += [visit(11, "A", "failed", reported=9, visit_number=2), visit(12, "A", reported=9, visit_number=3)]
    figures = week(history, [row(job, reported=9, visit_number=2, visit_date=june(21)) for job in "BC"])
    assert flow(figures) == {9: (3, 0, 0, 0), 10: (0, 2, 1, 0), 12: (0, 1, 0, 0)}
    assert (figures.came_back, figures.by_team) == (0, (("", 1, 4),))


def test_two_jobs_of_one_customer_under_one_id_stay_two():
    history = [visit(10, "7", "failed", reported=9, **ALICE), visit(10, "7", reported=9, **ALICE)]
    history += [visit(11, "7", reported=9, visit_number=2, **ALICE)]
    assert flow(week(history)) == {9: (2, 0, 0, 0), 10: (0, 1, 0, 0), 11: (0, 1, 0, 0)}


def test_only_shared_ids_near_the_days_are_looked_up():
    history = [PastVisit(june(20) - timedelta(back), "1", "done") for back in range(365)] + [visit(20, "Alone")]
    asked = []

    def identified(visits):
        asked.extend(visits)
        return [one._replace(name=f"Of {one.day}", address=f"{one.day} High St") for one in visits]

    assert sum(week(history, identified=identified).reported) == 8
    assert {one.id for one in asked} == {"1"} and len(asked) < 30


def test_an_unconfirmed_job_is_neither_done_nor_backlog():
    figures = week([visit(12, "A")], [row("B", "unconfirmed", 9, due=10), row("C", reported=9, due=10)])
    assert (figures.unconfirmed, figures.overdue, sum(band.open + band.held for band in figures.backlog)) == (1, 1, 1)
    assert flow(figures) == {9: (2, 0, 0, 0), 12: (0, 1, 0, 0)}


def test_the_commitment_keeps_assumed_jobs_apart():
    history = [visit(10, "A", due=10), visit(10, "B", due=11), visit(10, "C", due=9), visit(10, "D")]
    history += [
        visit(10, "E", due=9, assumed=True),
        visit(10, "F", "failed", due=9),
        visit(10, "G", "cancelled", due=9),
    ]
    figures = week(history)
    assert (figures.reported, figures.assumed) == ((2, 1, 1), (0, 1, 0))


def test_the_backlog_by_age():
    rows = [row(f"J{day}", reported=day) for day in (21, 20, 19, 18, 17, 16, 13, 12, 6, 5)]
    rows += [row("Held", "held", 5, due=6), row("Late", due=19), row("Today", due=20), row("Done", "closed", 5, 6)]
    figures = week([], rows)
    assert [band[2:] for band in figures.backlog] == [(3, 0), (2, 0), (2, 0), (2, 0), (1, 1), (2, 0)]
    assert figures.overdue == 1


def test_failures_are_of_the_reported_visits():
    history = [
        visit(10, "A", "failed", team="T2", type="Fibre"),
        visit(11, "A", "failed", team="T2", type="fibre "),
        visit(11, "B", team="T2"),
        visit(11, "C", team="T1", type="Fibre"),
        visit(11, "D", team="T2", assumed=True),
        visit(11, "E", "cancelled", team="T2"),
    ]
    figures = week(history)
    assert figures.by_team == (("T2", 2, 3), ("T1", 0, 1))
    assert figures.by_type == (("Fibre", 2, 3), ("", 0, 1))


@pytest.mark.parametrize(
    ("minutes", "mean", "text"),
    [
        ([40, 42, 44, 46, 48], 44, "Raise to about 45 min"),
        ([18, 20, 20, 22, 25], 21, "Lower to about 20 min"),
        ([60, 60, 60, 60], 60, "Too few visits to tell"),
        ([34, 34, 34, 34, 34], 34, "About right"),
        ([30, 30, 30, 30, 480], 120, "Too varied to tell"),
    ],
)
def test_a_time_is_corrected_only_where_it_is_clearly_off(minutes, mean, text):
    history = [visit(10, f"J{n}", planned_minutes=30, actual_minutes=took) for n, took in enumerate(minutes)]
    history += [visit(10, "Failed", "failed", planned_minutes=30, actual_minutes=2), visit(10, "Untimed")]
    figures = week(history)
    (timing,) = figures.timings
    assert (timing[1:4], advice(timing), figures.untimed) == ((len(minutes), 30, mean), text, 1)


def test_days_that_history_lacks_are_pointed_out():
    history = [visit(10, "A"), visit(12, "B")]
    assert caution(week(history, days=3)) == ""
    assert "runs from 10 Jun 2026 to 12 Jun 2026" in caution(week(history))
    assert "none of these days" in caution(week(history, until=june(9)))


def test_a_share_is_not_rounded_to_all_or_none():
    assert [percent(part, 1000) for part in (0, 1, 504, 999, 1000)] == [0, 0.01, 0.5, 0.99, 1]


def varying(count, spread, kind="Repair", mean=40):
    """Evenly over a lognormal's quantiles, and all planned at 40 minutes."""
    sigma = sqrt(log1p(spread**2))
    times = (mean * exp(NormalDist(-(sigma**2) / 2, sigma).inv_cdf((n + 0.5) / count)) for n in range(count))
    return [
        visit(1 + n % 19, f"{kind}{n}", type=kind, planned_minutes=40, actual_minutes=t) for n, t in enumerate(times)
    ]


def test_the_spread_is_proposed_whatever_was_mistyped_or_is_always_off():
    history = varying(60, 0.45) + varying(40, 0.45, "Install", mean=80)
    slips = [history[0]._replace(id=f"X{minutes}", actual_minutes=minutes) for minutes in (1, 640, 760)]
    figures = week(history + slips)
    assert figures.spread == pytest.approx((45, 100, 3, 30), abs=1)
    assert "from 30 to 45" in spread_advice(figures)
    assert "is 45, which is about right" in spread_advice(week(history, job_spread=45))


def test_the_spread_needs_thirty_reported_times():
    history = varying(30, 0.2)
    assert week(history).spread.visits == 30
    assert week([history[0]._replace(assumed=True), *history[1:]]).spread is None
