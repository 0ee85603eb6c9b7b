"""Who is off and why, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

from mdvrp_xl.i18n import _, date_text, intact, listed
from mdvrp_xl.model.calendar import Absence
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Team
from mdvrp_xl.presentation.stops import period


def absence_lines(teams: Sequence[Team], absences: Sequence[Absence], clock: PlanClock) -> list[str]:
    """Names the teams that an absence keeps from some or all of a day, in a line for each reason."""
    groups: dict[str, list[str]] = defaultdict(list)
    for team in teams:
        if reason := _reason(team, absences, clock):
            groups[reason].append(team.id)
    return [_("{teams}: {reason}.", teams=listed(ids, 12), reason=reason) for reason, ids in groups.items()]


def calendar_lines(day: Day) -> Iterator[str]:
    """Says all that sets the hours of this day apart from those of any other."""
    teams, clock = day.problem.teams, day.clock
    if off := [team.id for team in teams if not (team.available or team.away)]:
        yield _("{teams}: {reason}.", teams=listed(off, 12), reason=_("Available is No"))
    yield from absence_lines(teams, day.absences, clock)
    yield from clock_change(teams, clock)


def clock_change(teams: Sequence[Team], clock: PlanClock) -> list[str]:
    """Explains why a job may seem to end before it starts, if the clocks change while any of these teams works."""
    shifts = ((team.start, team.end + team.overtime) for team in teams if team.available)
    changes = any(clock.time_of_day(end) - clock.time_of_day(start) != end - start for start, end in shifts)
    return [_("The clocks change during the shifts. Each time is what they show at that moment.")] * changes


def _reason(team: Team, absences: Sequence[Absence], clock: PlanClock) -> str:
    if team.available:
        return _hours(team, clock) if team.is_cut_short else ""
    if not team.away:
        return ""
    shift = clock.moment(team.start), clock.moment(team.end)
    own = [it for it in absences if it.team == team.id and it.within(clock.day, shift)]
    if not own:
        return _("holiday")
    last = max(map(_last_day, own))
    return _("absent until {date}", date=date_text(last, "EEEE d MMMM")) if last > clock.day else _("absent that day")


def _hours(team: Team, clock: PlanClock) -> str:
    parts = [(team.start, team.end)]
    if (rule := team.break_rule) and team.breaks_for_absence:
        parts = [(team.start, rule.earliest), (rule.earliest + rule.length, team.end)]
    hours = _(" and ").join(intact(period(*part, clock)) for part in parts)
    return _("absent for part of the day, at work {hours}", hours=hours)


def _last_day(absence: Absence) -> date:
    return (absence.last - timedelta(seconds=1)).date() if isinstance(absence.last, datetime) else absence.last
