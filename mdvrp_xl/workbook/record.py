"""The plan as it was made, kept in hidden cells of Summary, where it survives any program that saves the workbook."""

import base64
import hashlib
import json
import re
import zlib
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import BaseModel

from mdvrp_xl.model.day import Day, KnownRow
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import JobState, Status
from mdvrp_xl.model.notes import Note
from mdvrp_xl.model.plan import Break, Schedule, StageResult
from mdvrp_xl.model.problem import LatLon, Team
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.settings import FOR_PLAIN_DATA, Settings
from mdvrp_xl.model.shifts import break_of
from mdvrp_xl.model.stops import stops
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.workbook.record_upgrade import upgraded
from mdvrp_xl.workbook.results import SUMMARY
from mdvrp_xl.xlsx.book import Book

# These say how the plan was found. It still stands when they change.
_SEARCH_SETTINGS = {"method", "effort", "seed", "time_limit", "even_workloads", "priority_early", "paper"}
_SEARCH_SETTINGS |= {"delay_protection", "job_spread", "travel_spread", "appointments_first"}
_RUN_SETTINGS = {"assignment", "skip_bad_rows", *_SEARCH_SETTINGS}
_PIECE = re.compile(r"mdvrp-xl plan (\d+):([A-Za-z0-9+/=]+)")
_PIECE_LENGTH = 230  # Some of Excel's interfaces cut text at 255 characters.
_LARGEST_RECORD = 20 << 20


RecordedDrive = tuple[str, str, int, float | None]  # from, to, seconds, km


class RecordedVisit(BaseModel, frozen=True):
    customer: str
    state: JobState  # as Routes was told
    signature: str
    arrive: int
    start: int
    leave: int


class RecordedProgress(BaseModel):
    visits: int  # how many of the route's first visits were behind the team
    free_at: int
    break_: Break | None = None


class RecordedRoute(BaseModel):
    depart: int
    back: int
    visits: tuple[RecordedVisit, ...] = ()
    break_: Break | None = None
    progress: RecordedProgress | None = None  # in a replan only

    @property
    def customers(self) -> tuple[str, ...]:
        return tuple(visit.customer for visit in self.visits)


class PlanRecord(BaseModel):
    """Teams and customers go by their IDs, because rows may be sorted, added or removed afterwards."""

    version: int = 2
    fingerprint: str
    plan_date: date
    settings: dict[str, Any]
    flags: tuple[str, ...] = ()  # those of the settings that overruled the Settings tab
    routes: dict[str, RecordedRoute]  # for every team, idle ones too
    unserved: tuple[str, ...] = ()
    on_paper: tuple[str, ...] = ()  # those of them that firm protection left out
    taken_off: tuple[str, ...] = ()  # those of them that the dispatcher removed from Routes
    known_statuses: dict[str, Status] = {}  # those that are older than the plan
    closed_namesakes: dict[str, int] = {}  # how many closed rows, left out of the plan, had a planned job's ID
    worked_by: dict[str, str] = {}  # the team of each job done or failed today, even under an earlier plan
    addresses: tuple[KnownRow, ...] = ()  # unless the workbook has a tab for them
    knows_towns: bool = False  # whether the fingerprint covers Town and the other columns that the first release lacks
    drives: tuple[RecordedDrive, ...] = ()  # those of the routes whose times no tab holds
    replanned_at: int | None = None
    stages: tuple[StageResult, ...] = ()
    notes: tuple[Note, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()  # the run's own; reading the workbook again gives the rest

    @property
    def overrides(self) -> dict[str, Any]:
        """The run's flags and date, which hold for the rest of the day."""
        return self._among(_RUN_SETTINGS.intersection(self.flags)) | {"plan_date": self.plan_date}

    @property
    def search_settings(self) -> dict[str, Any]:
        return self._among(_SEARCH_SETTINGS)

    def was_found_with(self, settings: Settings) -> bool:
        """A choice that the run made over the head of the Settings tab is no change of that tab."""
        now = settings.model_dump(mode="json", include=_SEARCH_SETTINGS.difference(self.flags))
        then = (
            Settings(**FOR_PLAIN_DATA).model_dump(mode="json") | self.settings
        )  # An older record lacks the newer settings.
        return all(then[name] == value for name, value in now.items())

    def _among(self, names: set[str]) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name in names}

    @property
    def is_replan(self) -> bool:
        return any(route.progress for route in self.routes.values())


def make_record(report: Report) -> PlanRecord:
    day, problem = report.day, report.day.problem
    planned = {problem.customers[index].id for route in report.plan for index in route}
    return PlanRecord(
        fingerprint=fingerprint(day),
        plan_date=day.plan_date,
        settings=day.settings.model_dump(mode="json", include=_RUN_SETTINGS),
        flags=tuple(sorted(day.flags & _RUN_SETTINGS)),
        routes={problem.teams[schedule.team].id: _route(report, schedule) for schedule in report.schedules},
        unserved=tuple(unserved.id for unserved in report.unserved if unserved.customer is not None),
        on_paper=tuple(unserved.id for unserved in report.unserved if unserved.special_case == "protection"),
        taken_off=tuple(unserved.id for unserved in report.unserved if unserved.special_case == "taken_off"),
        known_statuses={customer.id: customer.known_status for customer in problem.customers if customer.known_status},
        closed_namesakes=Counter(job for job in day.closed if job in planned),
        worked_by=dict(day.worked_by),
        addresses=day.addresses,
        drives=_drives(report),
        knows_towns=True,
        replanned_at=day.replanned_at,
        # Without the clock, the same plan gives the same tabs.
        stages=tuple(replace(stage, elapsed=0) for stage in report.stages),
        notes=report.notes,
        warnings=tuple(warning for warning in report.warnings if warning not in day.warnings),
    )


def record_cells(report: Report) -> list[str]:
    packed = base64.b64encode(zlib.compress(make_record(report).model_dump_json().encode())).decode()
    starts = range(0, len(packed), _PIECE_LENGTH)
    return [f"mdvrp-xl plan {number}:{packed[at : at + _PIECE_LENGTH]}" for number, at in enumerate(starts)]


def record_in(book: Book) -> PlanRecord | None:
    """None if the workbook has no plan, or if its record is not whole."""
    if SUMMARY not in book.names:
        return None
    grid = book.grid(SUMMARY)
    # Rows and columns may have been inserted since, so the pieces are numbered and looked for everywhere.
    texts = (cell for row in grid.row_numbers for cell in grid.row(row).values() if isinstance(cell, str))
    pieces = {int(found[1]): found[2] for found in map(_PIECE.fullmatch, texts) if found}
    try:
        unpacker = zlib.decompressobj()
        text = unpacker.decompress(base64.b64decode("".join(pieces[n] for n in sorted(pieces))), _LARGEST_RECORD)
        return PlanRecord.model_validate(upgraded(json.loads(text))) if unpacker.eof else None
    except (ValueError, zlib.error, LookupError, TypeError):
        return None


def signature(name: str, address: str, position: LatLon | None) -> str:
    """Tells apart two jobs with one ID."""
    degrees = [round(float(degree), 5) for degree in position or (0, 0)]
    return f"{zlib.crc32(ascii((name, address, degrees)).encode()):x}"


def fingerprint(day: Day, with_newer_facts: bool = True) -> str:
    """Changes with anything that bears on the routes or is printed on them, but not with the order of rows."""
    problem = day.problem
    depots, teams = problem.depots, problem.teams

    def id_of(things: Any, index: int | None) -> str | None:
        return None if index is None else things[index].id

    def newer_rules(team: Team) -> list[Any]:
        """Only those that are in use, so that a plan of the first release keeps its fingerprint."""
        own_break = team.break_rule != rule and (team.break_rule and vars(team.break_rule))
        rules = id_of(depots, team.start_at), id_of(depots, team.end_at), team.overtime, team.max_jobs, own_break
        return [] if rules == (None, None, 0, None, False) or not with_newer_facts else [*rules]

    rule = break_of(day.settings)
    days_break = rule and {name: value for name, value in vars(rule).items() if value != NEVER}
    facts = {
        "depots": {d.id: (d.name, d.position) for d in depots},
        "teams": {
            t.id: (depots[t.depot].id, t.name, t.start, t.end, t.available, t.skills, t.capacity, *newer_rules(t))
            for t in teams
        },
        "customers": {
            c.id: (
                *(c.service, c.priority, c.due_today, c.due, c.earliest, c.latest, c.skills, c.load, c.locked),
                *(id_of(depots, c.depot), id_of(teams, c.team), c.position, c.name, c.address, c.phone, c.notes),
                *c.windows,
                *((c.type, c.printed) if with_newer_facts and (c.type or c.printed) else ()),
                *((c.visit_number, c.last_remark) if c.visit_number > 1 else ()),
                *((c.town, c.postcode, c.located) if with_newer_facts and (c.town or c.postcode or c.located) else ()),
                *(name for name in ("important", "asap", "has_visit_date") if with_newer_facts and getattr(c, name)),
            )
            for c in problem.customers
        },
        "rules": (problem.assignment, days_break, day.plan_date),
        "skipped": sorted((row.id, row.priority) for row in day.bad_rows),
    }
    digest = hashlib.sha256(json.dumps(_plain(facts), sort_keys=True).encode())
    labels = [(0, depot.id) for depot in depots] + [(1, customer.id) for customer in problem.customers]
    order = np.array(sorted(range(len(labels)), key=labels.__getitem__), dtype=np.intp)
    if day.found_outside is not None:
        # Found again, they may differ a little. The record keeps those that the plan drives.
        digest.update(json.dumps(_plain(_travel_rules(day))).encode())
    for node in order:
        timed = measured = order
        if day.found_outside is not None:
            digest.update(np.packbits(outside := day.found_outside[:, node].take(order, axis=1)).tobytes())
            timed, measured = order[~outside[0]], order[~outside[1]]
        digest.update(problem.travel[node].take(timed).astype("<i4").tobytes())
        if problem.km is not None:
            digest.update(np.nan_to_num(problem.km[node].take(measured), nan=-1).astype("<f4").tobytes())
    return digest.hexdigest()[:32]


def is_made_from(record: PlanRecord, day: Day) -> bool:
    """A plan from before its times left the workbook has all of them in its fingerprint."""
    days = [day] if day.found_outside is None else [day, replace(day, found_outside=None)]
    return any(fingerprint(each, record.knows_towns) == record.fingerprint for each in days)


def with_drives_as_planned(day: Day, record: PlanRecord) -> Day:
    """On another computer, a source may give other seconds. The teams have been told these."""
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
    """A key changes with all that changes the node's drives."""
    rules = ascii(_plain(_travel_rules(day)))
    depots = [f"depot {depot.id} {signature(rules, '', depot.position)}" for depot in day.problem.depots]  # English
    return depots + [f"job {job.id} {signature(rules, '', job.position)}" for job in day.problem.customers]  # English


def _travel_rules(day: Day) -> tuple[object, ...]:
    return day.settings.travel_factor, day.settings.stop_time, bool(day.estimated)


def _plain(value: Any) -> Any:
    """Numbers lose their last digits, which differ between the programs that save a workbook."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, frozenset | tuple | list):
        return [_plain(entry) for entry in (sorted(value) if isinstance(value, frozenset) else value)]
    return f"{value:.10g}" if isinstance(value, int | float) else repr(value)


def _route(report: Report, schedule: Schedule) -> RecordedRoute:
    visits = tuple(
        RecordedVisit(
            **vars(stop.visit) | {"customer": stop.customer.id},
            state=stop.state,
            signature=signature(stop.customer.name, stop.customer.address, stop.customer.position),
        )
        for stop in stops(report, schedule)
    )
    past = report.day.problem.teams[schedule.team].progress
    progress = past and RecordedProgress(visits=len(past.visits), free_at=past.free_at, break_=past.break_)
    return RecordedRoute(
        depart=schedule.depart, back=schedule.back, visits=visits, break_=schedule.break_, progress=progress
    )
