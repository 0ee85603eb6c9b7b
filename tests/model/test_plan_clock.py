"""Local times and seconds of the plan, around every change of the clocks in several zones."""

import time
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdvrp_xl.model.history import minutes_between
from mdvrp_xl.model.plan_clock import PlanClock, on_day
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.units import DAY, HOUR, MINUTE

ZONES = (
    "Europe/Paris",
    "America/New_York",
    "Australia/Lord_Howe",
    "Africa/Casablanca",
    "America/Santiago",
    "America/Havana",
)
SPRING, AUTUMN = PlanClock(date(2027, 3, 27), "Europe/Paris"), PlanClock(date(2027, 10, 30), "Europe/Paris")


def days_around_changes(zone):
    days = [date(2025, 1, 1) + timedelta(n) for n in range(365)]
    offsets = [ZoneInfo(zone).utcoffset(on_day(day, 12 * HOUR)) for day in days]
    eves = [day for day, one, other in zip(days, offsets, offsets[1:], strict=False) if one != other]
    assert len(eves) == 2
    return [eve + timedelta(n) for eve in eves for n in (0, 1)]


clocks = st.sampled_from([PlanClock(day, zone) for zone in ZONES for day in days_around_changes(zone)])
# Mostly quarters of an hour, so that the moments of the changes come up.
seconds = st.integers(-8, 2 * 96).map(lambda quarters: quarters * 15 * MINUTE) | st.integers(-DAY, 2 * DAY)
seeded = settings(derandomize=True, max_examples=300, deadline=None)


@seeded
@given(clocks, seconds)
def test_seconds_really_pass_and_come_back_from_their_local_time(clock, second):
    noon = on_day(clock.day, 12 * HOUR).replace(tzinfo=ZoneInfo(clock.zone))
    real = (noon.astimezone(UTC) + timedelta(seconds=second - 12 * HOUR)).astimezone(noon.tzinfo)
    assert (
        clock.moment(second) == real.replace(tzinfo=None) == clock.after(noon.replace(tzinfo=None), second - 12 * HOUR)
    )
    assert clock.seconds(clock.moment(second)) == second
    assert clock.next(clock.time_of_day(second), second) == second


@seeded
@given(clocks, seconds)
def test_a_time_of_day_is_the_first_second_at_which_the_clocks_have_reached_it(clock, time_of_day):
    second = clock.at(time_of_day)
    assert clock.time_of_day(second) >= time_of_day
    assert all(clock.time_of_day(second - back) < time_of_day for back in (1, 30 * MINUTE, HOUR))


@seeded
@given(clocks, st.integers(4 * HOUR, 22 * HOUR))
def test_the_hours_of_daylight_count_from_midnight_on_any_day(clock, time_of_day):
    assert clock.at(time_of_day) == time_of_day


@seeded
@given(clocks, st.integers(0, 8).map(lambda quarters: quarters * 15 * MINUTE))
def test_no_shift_starts_before_the_plan_does(clock, start):
    rota = Rota([Team("T", 0, start, 8 * HOUR)], zone=clock.zone)
    (team,) = rota.teams_on(clock.day)
    assert team.start >= 0
    assert team.end - team.start == clock.at(8 * HOUR) - clock.at(start)
    assert rota.clock(clock.day).text(team.end) == "08:00"


def test_a_time_that_is_skipped_or_shown_twice():
    assert SPRING.text(SPRING.at(DAY + 150 * MINUTE)) == "03:00+1"
    assert [AUTUMN.at(DAY + 150 * MINUTE, fold) for fold in (0, 1)] == [26.5 * HOUR, 27.5 * HOUR]


@pytest.mark.parametrize(("clock", "start", "end", "minutes"), [(SPRING, 90, 210, 60), (AUTUMN, 160, 130, 30)])
def test_a_reported_visit_has_its_real_length(clock, start, end, minutes):
    assert minutes_between(start * MINUTE, end * MINUTE, clock, near=DAY) == minutes


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="The computer's zone cannot be set here.")
def test_a_blank_zone_is_the_computers(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        moments = [datetime(2027, month, day, hour, 30) for month, day in ((3, 28), (10, 31)) for hour in range(5)]
        found = [PlanClock(SPRING.day).seconds(moment) for moment in moments]
    time.tzset()
    assert found == [SPRING.seconds(moment) for moment in moments]
