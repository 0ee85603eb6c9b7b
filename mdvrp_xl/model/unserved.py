"""Why a customer is left out, and what would help."""

from dataclasses import dataclass, replace
from typing import Literal

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.plan import Plan, Violation
from mdvrp_xl.model.problem import Customer, Problem, Team
from mdvrp_xl.model.week import Wait

Reason = Literal["too_far", "no_road", "no_skill", "window", "locked", "load", "bad_row", "no_room", "after", "crew"]
SpecialCase = Literal[
    # of no_room
    "no_team",
    "protection",
    "kept_free",
    "taken_off",
    "has_room",
    "not_together",
    "late_first",
    # of locked, no_skill, no_road and window
    "locked_skill",
    "locked_crew",
    "crew_skill",
    "no_road_back",
    "break",
    # of after, which by itself says that the first is left out
    "first_failed",
    "first_disputed",
    "gap",
    # of crew, which by itself says that too few teams are at work
    "few_able",
    "no_overlap",
]


@dataclass(frozen=True)
class Remedy:
    """The team could take the job at this position of its route."""

    team: int
    position: int
    concessions: tuple[Violation, ...] = ()  # the rules to bend for it
    early_start: int | None = None  # if it must begin before its window opens
    in_place_of: int | None = None
    moves_up: bool = False  # that job is earlier in the route, so the stop before this one gets a lower number
    interrupts_over: int | None = None  # if the break must be allowed on site, during jobs longer than this
    windows_broken: tuple[int, ...] = ()  # the customers whose sent windows hold now, and would not
    makes_late: tuple[int, ...] = ()  # the planned jobs that would then miss their deadlines
    helpers: tuple["Remedy", ...] = ()  # for a joint job: the place and the concessions of each other team
    start: int = 0  # and when they would all start it

    @property
    def crew(self) -> tuple["Remedy", ...]:
        return self, *self.helpers

    @property
    def bends_nothing(self) -> bool:
        plain = (replace(it, windows_broken=(), helpers=(), start=0) for it in self.crew)
        return all(it == Remedy(it.team, it.position) for it in plain)

    def applied_to(self, plan: Plan, customer: int) -> Plan:
        routes = [[index for index in route if index != self.in_place_of] for route in plan]
        for member in self.crew:
            routes[member.team].insert(member.position, customer)
        return tuple(map(tuple, routes))


@dataclass(frozen=True)
class Unserved:
    id: str
    customer: int | None  # None for a skipped row
    priority: bool
    reason: Reason
    special_case: SpecialCase | None = None
    proven: bool = False  # no plan at all could serve the customer
    teams: tuple[int, ...] = ()  # those that the reason speaks of
    seconds: int = 0  # too far: the least that the trip and the work take
    ready: int = 0  # gap, late_first: the soonest that its first and the gap let it start
    interrupts_over: int | None = None  # break: the value of that setting with which it fits on site, if there is one
    diagnostics: tuple[Diagnostic, ...] = ()  # of a skipped row
    remedies: tuple[Remedy, ...] = ()
    protects: tuple[int, ...] = ()  # the priority and booked jobs that it would endanger at its free place, worst first
    wait: Wait | None = None  # None if the plan did not look ahead for it

    @property
    def waits_in_good_time(self) -> bool:
        return self.wait is not None and self.wait.is_in_good_time

    @property
    def is_for_safety(self) -> bool:
        return self.special_case == "protection"

    @property
    def lacks_first(self) -> bool:
        return self.reason == "after" and self.special_case != "gap"

    @property
    def free_place(self) -> Remedy | None:
        """Where the job would fit as the routes stand."""
        return next((remedy for remedy in self.remedies if remedy.bends_nothing), None)

    def job(self, day: Day) -> Customer:
        """Returns the job; for a skipped row, as much of it as could be read."""
        if self.customer is not None:
            return day.problem.customers[self.customer]
        row = next(row for row in day.bad_rows if (row.id, row.diagnostics) == (self.id, self.diagnostics))
        return row.job or Customer(row.id, 0, name=row.name)

    def rank(self, day: Day) -> tuple[bool, ...]:
        """Sorts the most urgent first. A booked customer expects a visit, and must be phoned."""
        job = self.job(day)
        return not self.priority, not job.booked, not job.due_today, not job.important, not self.is_for_safety


@dataclass(frozen=True)
class WhatIf:
    """A plan for the same day with more to work with."""

    problem: Problem
    plan: Plan
    overtime: int = 0  # added to every shift
    extra_team: Team | None = None  # has the ID of the team that it copies
