"""What usually comes in, learned from visits."""

from datetime import date, datetime, timedelta

import pytest

from mdvrp_xl.jobs.arrivals import arrivals_on, recent_days
from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.history import PastVisit

OFFICE = OfficeCalendar()


def march(day, hour=0, minute=0):
    """The 2nd is a Monday."""
    return datetime(2026, 3, day, hour, minute)


DAYS = [march(day).date() for day in (2, 3, 4, 5, 6, 9, 10, 11, 12, 13)]


def visit(day, name="A", outcome="done", **more):
    return PastVisit(march(day).date(), name, outcome, planned_minutes=30, **more)


def tickets(*visits, listed=()):
    return [(it.new_on.day, it.days_to_due) for it in arrivals_on(DAYS, visits, listed, OFFICE).tickets]


@pytest.mark.parametrize(
    ("about", "expected"),
    [
        ({"reported": march(3), "due": march(3)}, [(3, 0)]),
        ({"reported": march(3, 7), "due": march(9)}, [(3, 4)]),
        ({"reported": march(3, 9), "due": march(5, 12)}, [(4, 1)]),
        ({"reported": march(3, 9), "due": march(5, 8, 15)}, [(4, 0)]),  # too early for the work to end that day
        ({"reported": march(7), "due": march(15)}, [(9, 4)]),  # from a Saturday to a Sunday
        ({"reported": march(12, 10), "due": march(12, 14)}, [(12, 0)]),  # fitted in on the same day
        ({}, [(12, None)]),
        ({"reported": datetime(2026, 2, 20)}, []),  # Those of its day that were done sooner are not known.
        ({"reported": march(10), "visit_date": date(2026, 3, 12), "due": march(20)}, [(12, 0)]),
        ({"reported": march(3), "visit_date": date(2026, 3, 12)}, []),
        ({"reported": march(10), "available_from": date(2026, 3, 11), "due": march(13)}, [(11, 2)]),
        ({"available_from": date(2026, 3, 11)}, []),
        ({"outcome": "cancelled"}, []),
    ],
)
def test_a_ticket_is_new_to_the_first_plan_that_could_have_had_it(about, expected):
    assert tickets(visit(12, **about)) == expected


def test_a_ticket_counts_once_but_a_customer_may_call_again():
    assert tickets(visit(2, outcome="failed"), visit(3), visit(9)) == [(2, None), (9, None)]
    first, again = visit(2, reported=march(2)), visit(9, reported=march(9))
    assert tickets(first, again, listed=[again._replace(day=date.max)]) == [(2, None), (9, None)]


def test_a_weekdays_mean_leans_on_that_of_all_days():
    visits = [visit(day.day, f"{day}-{n}") for day in DAYS for n in range(20 if day.weekday() == 0 else 10)]
    assert arrivals_on(DAYS, visits, (), OFFICE).by_weekday == pytest.approx((52 / 3, *[32 / 3] * 4, 0, 0))


def test_two_days_teach_nothing():
    assert arrivals_on(DAYS[:2], [visit(2), visit(3, "B")], (), OFFICE).tickets == ()


def test_the_days_to_learn_from_are_the_last_four_weeks_with_visits():
    worked = [date(2025, 1, 1) + timedelta(days) for days in range(60)]
    days = recent_days([*worked, DAYS[0]], DAYS[0], OFFICE)
    assert (len(days), days[0], days[-1]) == (20, date(2025, 2, 3), date(2025, 2, 28))


def test_a_sample_is_drawn_from_all_days_and_leaves_the_means():
    found = arrivals_on(DAYS, [visit(day.day, f"{day}-{n}") for day in DAYS for n in range(50)], (), OFFICE)
    sample = found.sample(100)
    assert (len(sample.tickets), sample.by_weekday, sample) == (100, found.by_weekday, found.sample(100))
    assert {ticket.new_on for ticket in sample.tickets} == set(DAYS)
