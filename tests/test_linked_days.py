"""The days of benchmarks/links.py are seeded, and have the links that it says."""

from benchmarks.linked_days import draw_day
from mdvrp_xl.model.links import firsts
from tests.outside import shared


def test_a_tenth_need_two_teams_and_a_tenth_follow_another():
    roads = shared("data", "roads")
    regions, days = zip(*(draw_day(roads, seed) for seed in range(1, 9)), strict=True)
    assert len(set(regions)) == 8 and days[0].customers == draw_day(roads, 1)[1].customers
    for day in days:
        assert len(day.customers) == 150 and sum(job.teams_needed == 2 for job in day.customers) == 15
        assert len(firsts(day)) == 15 and None not in firsts(day).values()
    assert any(first in firsts(day) for day in days for first in firsts(day).values())
    assert {job.gap > 0 for day in days for job in day.customers if job.after} == {False, True}
    assert [any(job.booked for job in day.customers) for day in days[:3]] == [False, False, True]
