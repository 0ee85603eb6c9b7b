"""All that the result tabs, the mail and the JSON show: a reviewed plan, or tables of figures."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mdvrp_xl.model.calls import Call
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.notes import ChoiceNote, Note, Proof
from mdvrp_xl.model.plan import Plan, Risk, Schedule, StageResult, Violation
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.stop_links import StopLinks, stop_links
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.model.week import Week


@dataclass(frozen=True)
class Kpis:
    """The totals of a plan. Skipped rows count as customers. Times are seconds."""

    customers: int
    served: int
    priority: int
    priority_served: int
    due: int
    due_served: int
    teams: int  # available today, or at work before it dropped out
    teams_used: int
    travel: int
    service: int
    km: float | None
    deadlines_missed: int = 0


@dataclass(frozen=True)
class Report:
    day: Day
    schedules: tuple[Schedule, ...]  # one for each team
    unserved: tuple[Unserved, ...]  # the most urgent first
    kpis: Kpis
    risk: Risk
    stages: tuple[StageResult, ...] = ()
    violations: tuple[Violation, ...] = ()  # only a plan edited by hand has any
    warnings: tuple[Diagnostic, ...] = ()  # the day's, then the run's
    notes: tuple[Note, ...] = ()
    rests_on_estimates: bool = False
    calls: tuple[Call, ...] = ()  # the soonest first
    week: Week | None = None  # where the plan looks ahead

    def team_of(self, schedule: Schedule) -> Team:
        return self.day.problem.teams[schedule.team]

    @cached_property
    def links(self) -> dict[tuple[int, int], StopLinks]:
        """By team and customer, for the linked jobs only."""
        return stop_links(self.day.problem, self.schedules)

    @property
    def routes(self) -> list[tuple[Team, Schedule]]:
        return [(self.team_of(schedule), schedule) for schedule in self.schedules]

    @property
    def plan(self) -> Plan:
        return tuple(tuple(visit.customer for visit in schedule.visits) for schedule in self.schedules)

    @property
    def most_servable(self) -> int | None:
        return next((note.most_servable for note in self.notes if isinstance(note, Proof)), None)

    @property
    def is_chosen_for_later_days(self) -> bool:
        """Whether the jobs that wait were chosen for the sake of the coming days, and not to serve the most today."""
        return any(isinstance(note, ChoiceNote) for note in self.notes)

    @property
    def left_for_safety(self) -> int:
        return sum(unserved.is_for_safety for unserved in self.unserved)

    @property
    def priority_missed(self) -> int:
        return self.kpis.priority - self.kpis.priority_served


Cell = str | float | None


class Heading(NamedTuple):
    text: str
    decimals: int | None = None  # None for a column of text


@dataclass(frozen=True)
class FigureTable:
    title: str
    headings: tuple[Heading, ...]
    rows: tuple[tuple[Cell, ...], ...]
    charted: tuple[int, ...] = ()  # columns to draw as bars over the first, counted from 0
    unit: str = ""


@dataclass(frozen=True)
class FigureSheet:
    """A tab of figures that is not a plan: the comparison or the study."""

    name: str
    title: str
    lines: tuple[str, ...]
    tables: tuple[FigureTable, ...]
