"""From the shifts as they are typed to the teams of one day, on its clock and less their absences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import combinations

from mdvrp_xl.model.calendar import Absence, free_parts
from mdvrp_xl.model.plan_clock import PlanClock, on_day
from mdvrp_xl.model.problem import BreakRule, Team
from mdvrp_xl.model.shifts import Interval, merged
from mdvrp_xl.model.units import DAY


@dataclass(frozen=True)
class Rota:
    """Says who works when, on any date. The times of its own `teams` are times of day."""

    teams: Sequence[Team] = ()
    absences: Sequence[Absence] = ()
    zone: str = ""

    def clock(self, day: date) -> PlanClock:
        """Gives the clock on which no shift of that day starts before zero."""
        usual = PlanClock(day, self.zone)
        return replace(usual, from_midnight=usual.at(self.first_start) < 0)

    def teams_on(self, day: date) -> list[Team]:
        """Gives the teams as they work on a date, in seconds of its plan."""
        clock = self.clock(day)
        absences = [absence for absence in self.absences if absence.within(day, (on_day(day, 0), on_day(day, 3 * DAY)))]
        return [_team_on(team, [it for it in absences if it.team in ("", team.id)], clock) for team in self.teams]

    def with_all_available(self) -> "Rota":
        """Gives the rota of the days to come, since Available = No holds for one day."""
        return replace(self, teams=[replace(team, available=True) for team in self.teams])

    def has_begun(self, day: date) -> bool:
        """Says whether the first shift of a day has started, by the computer's clock."""
        clock = self.clock(day)
        return clock.now() >= clock.at(self.first_start)

    def is_past(self, day: date) -> bool:
        """Says whether a day is over, by the computer's clock. It lasts until midnight or its last shift's end."""
        clock = self.clock(day)
        return clock.now() >= max([clock.at(DAY), *(clock.at(team.end) + team.overtime for team in self.teams)])

    @property
    def first_start(self) -> int:
        return min((team.start for team in self.teams), default=0)


def _team_on(typed: Team, absences: Sequence[Absence], clock: PlanClock) -> Team:
    rule = typed.break_rule
    rule = rule and replace(rule, earliest=clock.at(rule.earliest), latest=clock.at(rule.latest))
    team = replace(typed, start=clock.at(typed.start), end=clock.at(typed.end), break_rule=rule)
    if not (team.available and absences):
        return team
    day = clock.day
    # A whole day after the start, since an absence that follows the shift still bounds its overtime.
    reach = on_day(day, typed.start), on_day(day, max(typed.start + DAY, typed.end + typed.overtime))
    taken = filter(None, (absence.within(day, reach) for absence in absences))
    team = replace(team, away=merged((clock.seconds(first), clock.seconds(last)) for first, last in taken))
    shift = reach[0], on_day(day, typed.end)
    parts = [(clock.seconds(first), clock.seconds(last)) for first, last in free_parts(absences, day, shift)]
    if not (parts := [(start, end) for start, end in parts if start < end]):
        return replace(team, available=False)
    best = max(_ways_to_work(team, parts), key=working_time)
    is_cut_short = parts != [(team.start, team.end)]
    return replace(best, overtime=min(best.overtime, best.must_be_back - best.end), is_cut_short=is_cut_short)


def _ways_to_work(team: Team, parts: Sequence[Interval]) -> Iterator[Team]:
    """A route has one break. So a team works in one of the parts, or in two with its break drawn out between them."""
    for start, end in parts:
        yield replace(team, start=start, end=end, break_rule=_break_still_due(team, start))
    for (start, leaves), (returns, end) in combinations(parts, 2):
        if (rule := _break_still_due(team, start)) and start <= rule.latest < end:
            begins = min(max(leaves, rule.earliest), rule.latest)
            if begins == leaves:  # As early as need be, for the break to end with the absence.
                begins = max(rule.earliest, start, min(leaves, returns - rule.length))
            leaves, returns = min(leaves, begins), max(returns, begins + rule.length)
        if start < leaves and returns < end:
            yield replace(team, start=start, end=end, break_rule=BreakRule(returns - leaves, leaves, leaves))


def _break_still_due(team: Team, start: int) -> BreakRule | None:
    """A team that comes in late has had its break, if there was time for that."""
    rule = team.break_rule
    return None if rule and team.start < start and rule.earliest + rule.length <= start else rule


def working_time(team: Team) -> int:
    """Gives the seconds of a shift, less its break."""
    rule = team.break_rule
    if not rule or not team.start <= rule.latest < team.end:
        return team.end - team.start
    return team.end - team.start - min(rule.length, team.end - rule.latest)
