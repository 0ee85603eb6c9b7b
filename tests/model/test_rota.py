"""What the rota leaves of any shift, under any absences."""

from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from mdvrp_xl.model.calendar import Absence, OfficeCalendar
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.problem import BreakRule, Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.units import HOUR

DAY, HALF = date(2027, 1, 5), HOUR // 2
spans = st.tuples(st.integers(12, 40), st.integers(1, 8)).map(lambda it: (it[0] * HALF, sum(it) * HALF))


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.lists(spans, max_size=3), st.sampled_from([None, BreakRule(HOUR, 12 * HOUR, 13 * HOUR)]))
def test_no_team_can_work_in_an_absence_or_lose_its_break(away, rule):
    absences = [Absence("T", on_day(DAY, first), on_day(DAY, last)) for first, last in away]
    (team,) = Rota([Team("T", 0, break_rule=rule, overtime=2 * HOUR)], absences, "UTC").teams_on(DAY)
    absent = {time for first, last in away for time in range(first, last, HALF)}
    assert team.available == bool(set(range(8 * HOUR, 16 * HOUR, HALF)) - absent)
    if not team.available:
        return
    at_work, own = set(range(team.start, team.end + team.overtime, HALF)), team.break_rule
    if own and team.breaks_for_absence:
        at_work -= set(range(own.earliest, own.earliest + own.length, HALF))
    assert at_work.isdisjoint(absent)
    if rule and own != rule:
        assert any(at_work.isdisjoint((start, start + HALF)) for start in range(rule.earliest, rule.latest + 1, HALF))


def test_the_office_works_what_the_holidays_leave():
    eve, noon = date(2026, 12, 31), on_day(date(2026, 12, 31), 12 * HOUR)
    calendar = OfficeCalendar(holidays=(Absence("", noon, date(2027, 1, 1)),))
    assert calendar.working_hours(eve) == [(on_day(eve, 8 * HOUR), noon)]
    assert calendar.next_working_day(eve) == date(2027, 1, 4)
