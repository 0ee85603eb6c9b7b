"""The plan as it was made: the part of the record that Routes and Customers are compared with during the day."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import BaseModel

from mdvrp_xl.jobs.identity import signature
from mdvrp_xl.jobs.job import RecordedVisit
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.notes import Note
from mdvrp_xl.model.plan import Break, Schedule, StageResult
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.stops import arrival_windows, stops
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.model.week import Week
from mdvrp_xl.workbook.record.fingerprint import fingerprint, travel_rules

# These say how the plan was found. It still stands when they change.
_SEARCH_SETTINGS = {"method", "effort", "seed", "time_limit", "even_workloads", "priority_early", "paper"}
_SEARCH_SETTINGS |= {"delay_protection", "job_spread", "travel_spread", "appointments_first", "days_ahead"}
_RUN_SETTINGS = {"assignment", "skip_bad_rows", "break_interrupts_over", *_SEARCH_SETTINGS}

RecordedDrive = tuple[str, str, int, float | None]  # from, to, seconds, km


class RecordedProgress(BaseModel):
    visits: int  # how many of the route's first visits were behind the team
    free_at: int
    break_: Break | None = None
    away: int = 0
    drives_on: bool = False  # whether it was already heading for the next visit


class RecordedRoute(BaseModel):
    depart: int
    back: int
    visits: tuple[RecordedVisit, ...] = ()
    break_: Break | None = None
    progress: RecordedProgress | None = None  # in a replan only

    @property
    def customers(self) -> tuple[str, ...]:
        return tuple(visit.customer for visit in self.visits)


class RecordedHours(BaseModel, from_attributes=True):
    """The fields of a Customer that a booking changes."""

    earliest: int = 0
    latest: int = NEVER
    windows: tuple[Interval, ...] = ()
    has_visit_date: bool = False
    has_past_visit_date: bool = False


class PlanRecord(BaseModel):
    """A plan as it was written. Nothing goes by its row, since rows may be sorted, added or removed later."""

    fingerprint: str
    plan_date: date
    settings: dict[str, Any]
    flags: tuple[str, ...] = ()  # those of the settings that overruled the Settings tab
    routes: dict[str, RecordedRoute]  # for every team, idle ones too
    unserved: tuple[str, ...] = ()
    on_paper: tuple[str, ...] = ()  # those of them that firm protection left out
    kept_free: tuple[str, ...] = ()  # those of them that would fit in the time that it keeps free
    taken_off: tuple[str, ...] = ()  # those of them that the dispatcher removed from Routes
    hours: dict[str, RecordedHours] = {}  # of the day's jobs that had any
    added_by_hand: tuple[str, ...] = ()  # the planned jobs that the dispatcher put on Routes
    is_stale: bool = False  # whether Check routes took up other inputs than the last search had
    known_statuses: dict[str, Status] = {}  # those that are older than the plan
    knows_statuses: bool = True  # False if those were not recorded
    knows_windows: bool = False  # whether the visits were recorded with their arrival windows
    folder: str = ""  # a digest of that in which it was made
    perhaps_mailed: tuple[str, ...] = ()  # the teams that had work in a plan for the day from another folder
    teams_off: tuple[str, ...] = ()
    dropped_out: tuple[str, ...] = ()  # those of them that were at work in an earlier plan of the day
    drives: tuple[RecordedDrive, ...] = ()  # those of the routes whose times no tab holds
    replanned_at: int | None = None
    stages: tuple[StageResult, ...] = ()
    notes: tuple[Note, ...] = ()
    week: Week | None = None
    warnings: tuple[Diagnostic, ...] = ()  # the run's own; reading the workbook again gives the rest
    counts_hours: bool = False  # False if its deadlines were whole days
    is_format_1: bool = False  # for the migrations alone

    @property
    def overrides(self) -> dict[str, Any]:
        """The run's flags and date, which hold for the rest of the day."""
        return self._among(_RUN_SETTINGS.intersection(self.flags)) | {"plan_date": self.plan_date}

    @property
    def search_settings(self) -> dict[str, Any]:
        return self._among(_SEARCH_SETTINGS)

    def was_found_with(self, settings: Settings) -> bool:
        """Whether the search had these settings, apart from those that the run chose over the tab's head."""
        now = settings.model_dump(mode="json", include=_SEARCH_SETTINGS.difference(self.flags))
        then = Settings().model_dump(mode="json") | self.settings  # An older record lacks the newer settings.
        return all(then[name] == value for name, value in now.items())

    def _among(self, names: set[str]) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name in names}

    @property
    def is_replan(self) -> bool:
        return any(route.progress for route in self.routes.values())


def record_of(report: Report, keys: Mapping[int, int]) -> PlanRecord:
    """What to remember of a plan. `keys` has each job's key by its row of Customers."""
    day, problem, windows = report.day, report.day.problem, arrival_windows(report)
    hours = {job.id: RecordedHours.model_validate(job) for job in problem.customers}
    return PlanRecord(
        fingerprint=fingerprint(day),
        plan_date=day.plan_date,
        settings=day.settings.model_dump(mode="json", include=_RUN_SETTINGS),
        flags=tuple(sorted(day.flags & _RUN_SETTINGS)),
        routes={team.id: _route(report, schedule, keys, windows) for team, schedule in report.routes},
        knows_windows=True,
        unserved=tuple(unserved.id for unserved in report.unserved if unserved.customer is not None),
        on_paper=tuple(unserved.id for unserved in report.unserved if unserved.is_for_safety),
        kept_free=tuple(unserved.id for unserved in report.unserved if unserved.special_case == "kept_free"),
        hours={job: it for job, it in hours.items() if it != RecordedHours()},
        added_by_hand=tuple(customer.id for customer in problem.customers if customer.added_by_hand),
        taken_off=tuple(unserved.id for unserved in report.unserved if unserved.special_case == "taken_off"),
        known_statuses={customer.id: customer.known_status for customer in problem.customers if customer.known_status},
        teams_off=tuple(team.id for team in problem.teams if not team.available),
        dropped_out=tuple(sorted(day.dropped_out)),
        counts_hours=True,
        drives=_drives(report),
        replanned_at=day.replanned_at,
        # Without the clock, the same plan gives the same tabs.
        stages=tuple(replace(stage, elapsed=0) for stage in report.stages),
        notes=report.notes,
        week=report.week,
        warnings=tuple(warning for warning in report.warnings if warning not in day.warnings),
    )


def with_drives_as_planned(day: Day, record: PlanRecord) -> Day:
    """The day with the plan's own travel times. On another computer, a source may give other seconds."""
    if day.found_outside is None or not record.drives:
        return day
    travel, km = day.problem.travel.copy(), None if day.problem.km is None else day.problem.km.copy()
    nodes = {key: node for node, key in enumerate(_node_keys(day))}
    for origin, destination, seconds, length in record.drives:
        if origin in nodes and destination in nodes:
            pair = nodes[origin], nodes[destination]
            if day.found_outside[0][pair]:
                travel[pair] = seconds
            if day.found_outside[1][pair] and km is not None and length is not None:
                km[pair] = length
    return replace(day, problem=replace(day.problem, travel=travel, km=km))


def _drives(report: Report) -> tuple[RecordedDrive, ...]:
    problem, outside = report.day.problem, report.day.found_outside
    if outside is None:
        return ()
    keys, km = _node_keys(report.day), problem.km
    pairs = {pair for team, route in enumerate(report.plan) for pair in pairwise(problem.route_nodes(team, route))}
    return tuple(
        (keys[a], keys[b], int(problem.travel[a, b]), None if km is None or np.isnan(km[a, b]) else float(km[a, b]))
        for a, b in sorted(pairs)
        if outside[0, a, b]
    )


def _node_keys(day: Day) -> list[str]:
    """A text for each node, which changes with all that changes its drives."""
    rules = ascii(travel_rules(day))
    depots = [f"depot {depot.id} {signature(rules, '', depot.position)}" for depot in day.problem.depots]  # English
    return depots + [f"job {job.id} {signature(rules, '', job.position)}" for job in day.problem.customers]  # English


def _route(
    report: Report, schedule: Schedule, keys: Mapping[int, int], windows: Mapping[int, Interval]
) -> RecordedRoute:
    visits = tuple(
        RecordedVisit(
            **vars(stop.visit) | {"customer": stop.customer.id},
            key=keys[stop.customer.row],
            state=stop.state,
            window=windows.get(stop.visit.customer),
            signature=signature(stop.customer.name, stop.customer.address, stop.customer.position),
        )
        for stop in stops(report, schedule)
    )
    progress = None
    if past := report.day.problem.teams[schedule.team].progress:
        drives_on = any(visit.customer == past.heading_for for visit in schedule.visits[len(past.visits) :][:1])
        progress = RecordedProgress(
            visits=len(past.visits), free_at=past.free_at, break_=past.break_, away=past.away, drives_on=drives_on
        )
    return RecordedRoute(
        depart=schedule.depart, back=schedule.back, visits=visits, break_=schedule.break_, progress=progress
    )
