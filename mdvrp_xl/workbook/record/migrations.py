"""Reads what formats 1 and 2 remembered, each thing in a place and a form of its own, as parts of the record.

An old store counts for as long as it holds anything, and is emptied when its part is written.
"""

import base64
import json
import re
import string
import zlib
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import count
from typing import Any, get_args

import numpy as np

from mdvrp_xl.jobs.editions import Export, ExportFile
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import KnownJob, KnownJobs, Standing, Ticket
from mdvrp_xl.jobs.statements import DispatcherSaid, ExportSaid, PlanSaid, Statement
from mdvrp_xl.model.commitment import LONGEST_COMMITMENT
from mdvrp_xl.model.day import Day, KnownRow, Origin
from mdvrp_xl.model.labels import digest, loose
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import break_of
from mdvrp_xl.model.team_report import ReportedStop
from mdvrp_xl.model.units import HOUR, MINUTE, NEVER
from mdvrp_xl.workbook.reader.table import Row
from mdvrp_xl.workbook.record.parts import Exported, ImportedReport, KnownAddresses, KnownPlace, Record, Roads
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.results import SUMMARY
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid
from mdvrp_xl.xlsx.writer import Block, TabEdit

_LARGEST_PART = 100 << 20
_PLAN_PIECE = re.compile(r"mdvrp-xl plan (\d+):([A-Za-z0-9+/=]+)")
_STAGES = {
    "Zones and ant colonies": "depot_routing",
    "Moves across depots": "cross_depot",
    "Search over all depots": "search",
    "Preferences": "preferences",
}
_OFF_IF_BLANK = {"appointments_first", "delay_protection", "break_interrupts_over"}
_TERMS_WITHOUT_BOOKED_AND_IMPORTANT = 5
_STAMPS_FROM, _STAMPS_LENGTH = 6, 240  # their first column, and the letters in each cell


def with_old_parts(stored: Mapping[str, Any], book: Book, settings: Settings) -> tuple[dict[str, Any], set[str]]:
    """The stored parts and those that the workbook holds in an old form, and the old ones that cannot be read."""
    parts, damaged = dict(stored), set()
    try:
        parts |= _plan(book, settings)
    except (ValueError, LookupError, TypeError):
        damaged.add("plan")
    if "addresses" in stored:  # Summary cannot be emptied until the next plan, so its addresses give way.
        parts["addresses"] = stored["addresses"]
    for part, grid in old_tabs(book).items():
        try:
            parts[part] = _OLD_TABS[part][1](grid)
        except (ValueError, LookupError, TypeError):
            damaged.add(part)
    return parts, damaged


def old_tabs(book: Book) -> dict[str, Grid]:
    """The old tabs that hold anything, by part. An office's own tab of such a name has not the planner's name on it."""
    grids = {part: book.grid(title) for part, (title, _read) in _OLD_TABS.items() if title in book.names}
    return {
        part: grid
        for part, grid in grids.items()
        if grid.row_numbers and any(str(text).startswith("mdvrp-xl ") for text in (grid.name, grid.value(1, 1)))
    }


def emptying(old_tab: Grid) -> TabEdit:
    """The edit that empties an old tab. Summary needs none, being written anew with every plan."""
    blank = [[None] * int(old_tab.cells.columns.max())] * max(old_tab.row_numbers)
    return TabEdit(old_tab.name, [Block(1, 1, blank)], drops_formats=True)


def unpacked(pieces: Mapping[int, str]) -> bytes:
    """The JSON in numbered pieces of text. Raises ValueError if it is not whole."""
    unpacker = zlib.decompressobj()
    with suppress(zlib.error):
        text = unpacker.decompress(base64.b64decode("".join(pieces[n] for n in sorted(pieces))), _LARGEST_PART)
        if unpacker.eof:
            return text
    raise ValueError(len(pieces))


def as_fingerprinted(day: Day, plan: PlanRecord) -> Day:
    """The day as far as the plan's fingerprint covers it. Format 1 had fewer columns."""
    if not plan.is_format_1:
        return day
    day = with_breaks_as_planned(day, plan)
    unsaid: dict[str, Any] = {"type": "", "printed": (), "town": "", "postcode": "", "located": None}
    unsaid |= dict.fromkeys(("important", "asap", "has_visit_date"), False)
    customers = tuple(replace(customer, **unsaid) for customer in day.problem.customers)
    teams = tuple(replace(team, start_at=None, end_at=None, overtime=0, max_jobs=None) for team in day.problem.teams)
    return replace(day, problem=replace(day.problem, customers=customers, teams=teams))


def in_whole_days(day: Day, rows: Iterable[Row]) -> Day:
    """The day as it was read while a deadline was a date, and one on a day off was the working day before."""
    settings, by_number = day.settings, {row.number: row for row in rows}

    def due_date(row: Row) -> date | None:
        commitment = settings.commitment_hours * HOUR if row.commitment is None else row.commitment
        if row.due or row.reported is None or commitment > LONGEST_COMMITMENT:
            return row.due and row.due.date()
        last = (row.reported + timedelta(seconds=commitment)).date()
        days = (last - timedelta(back) for back in range((last - row.reported.date()).days + 1))
        return next((it for it in days if it.weekday() in settings.working_days), last)

    def as_it_was(job: Customer) -> Customer:
        due = job.due and due_date(by_number[job.row])
        job = replace(job, due=due, due_time=None, due_by_commitment=False, deadline=NEVER)
        return replace(job, due_today=due <= day.plan_date, overdue=due < day.plan_date) if due else job

    return replace(day, problem=replace(day.problem, customers=tuple(map(as_it_was, day.problem.customers))))


def with_breaks_as_planned(day: Day, plan: PlanRecord) -> Day:
    """The day by which to judge the plan. Format 1 gave every team the day's break, and so a late team none.

    Nor did a deadline move a break, while it was a date.
    """
    if not plan.counts_hours:
        customers = tuple(replace(customer, deadline=NEVER) for customer in day.problem.customers)
        day = replace(day, problem=replace(day.problem, customers=customers))
    if not plan.is_format_1:
        return day
    rule = break_of(day.settings)
    teams = tuple(team if team.is_cut_short else replace(team, break_rule=rule) for team in day.problem.teams)
    return replace(day, problem=replace(day.problem, teams=teams))


def give_old_tickets(jobs: Iterable[Job], record: Record, in_its_words: Collection[Job] = ()) -> None:
    """Gives jobs what format 2 knew of their tickets: the export, the address and the position.

    A hold in the ticket system's own words was the system's to lift.
    """
    for job in jobs if record.tickets else ():
        if not job.known.ticket and (old := record.tickets.get(digest(loose(job.id)))):
            job.note(ticket=Ticket(None, old.export, {"address": old.address, "position": old.position}))
            if job.status == "on hold" and job in in_its_words:
                job.hear(ExportSaid(day=job.today, listing="on hold"))


def doubt_changed_rows(jobs: Iterable[Job]) -> None:
    """An old plan cannot tell a corrected row from another customer's, so its Status on Routes is asked again."""
    for job in (job for job in jobs if job.saved.facts is None and job.has_changed and not job.is_renamed):
        job.stops = [stop if stop.status == job.in_customers else stop._replace(status=None) for stop in job.stops]


def exports_of(record: Record) -> tuple[Export, ...]:
    """The exports, with those that format 2 knew by their names alone."""
    names = {old.export for old in record.tickets.values()}.difference(export.id for export in record.exports)
    return *record.exports, *(Export(name, ExportFile(name, "", "")) for name in sorted(names))


def was_imported(record: Record, job: tuple[date, str, str], stop: ReportedStop) -> bool:
    """Whether format 2 had imported this report on a day, a team and an ID, or a later one."""
    own = [entry for entry in record.reports if entry.job == digest(job)]
    is_older = any(entry.written and stop.written and entry.written > stop.written for entry in own)
    return is_older or any(entry.report == stop.digest for entry in own)


def _plan(book: Book, settings: Settings) -> dict[str, Any]:
    """Reads the plan from hidden cells of Summary, where rows and columns may have been inserted since."""
    grid = book.grid(SUMMARY) if SUMMARY in book.names else Grid.of_text(SUMMARY, [])
    texts = [text for row in grid.row_numbers for text in grid.texts_in(row).values()]
    if not (pieces := {int(found[1]): found[2] for found in map(_PLAN_PIECE.fullmatch, texts) if found}):
        return {}
    plan = json.loads(unpacked(pieces))
    for stage in plan["stages"]:
        if len(stage["score"]) == _TERMS_WITHOUT_BOOKED_AND_IMPORTANT:
            priority, due, *rest = stage["score"]
            stage["score"] = [priority, 0, due, 0, *rest]
        priority, booked, due, important, unserved, *rest = stage["score"]
        stage["score"] = [priority, booked, due, 0, important, unserved, 0, *rest]
    plan = plan if "version" in plan else _plan_of_format_1(plan)
    # What the blanks of Settings meant when this plan was made holds for the rest of its day.
    plan["flags"] = [*plan.get("flags", ()), *_OFF_IF_BLANK - settings.model_fields_set]
    plan["settings"]["break_interrupts_over"] = NEVER  # Those formats recorded only the other two.
    jobs = _give_keys(plan)
    plan["teams_off"] = [team for team, route in plan["routes"].items() if route["progress"] or not route["visits"]]
    plan |= {"is_format_1": not plan.get("knows_towns"), "knows_statuses": plan["version"] > 1}
    parts = {"plan": PlanRecord.model_validate(plan), "jobs": jobs} | _spare(str(grid.value(1, 1)))
    return parts | {"addresses": KnownAddresses(rows=plan.get("addresses", ()))}


def _spare(verdict: str) -> dict[str, str]:
    """Finds the spare in the sentence, in any language, that took the place of Summary's verdict."""
    found = re.search(r"(?:The plan is in|Le plan est dans|الخطة الجديدة في)\W+(.* \(plan( \d+)?\)\.xls\w?)", verdict)
    return {"spare": found[1]} if found else {}


def _give_keys(plan: dict[str, Any]) -> KnownJobs:
    """Gives keys to the planned jobs, and to the closed ones of their IDs, which format 2 counted."""
    keys, jobs = count(1), []
    for visit in (visit for route in plan["routes"].values() for visit in route["visits"]):
        visit["key"] = next(keys)
        standing: Standing | None = "closed" if visit["state"] == "done" else "open" if plan["version"] > 1 else None
        jobs.append(KnownJob(visit["key"], visit["customer"], standing, visit["signature"]))
    for job, number in plan.get("closed_namesakes", {}).items():
        jobs += [KnownJob(next(keys), job, "closed") for _each in range(number)]
    day = date.fromisoformat(plan["plan_date"])
    for job, team in plan.get("worked_by", {}).items():  # Some were done or failed at under an earlier plan.
        said: tuple[Statement, ...] = (PlanSaid(turn=1, day=day, team=team),)
        is_planned_again = plan["known_statuses"].get(job) == "failed"
        said += (DispatcherSaid(turn=2, visit=1, word="failed"),) * is_planned_again
        own = [
            at for at, known in enumerate(jobs) if known.id == job and (is_planned_again or known.standing == "closed")
        ]
        if own:
            jobs[own[0]] = jobs[own[0]]._replace(said=said)
        elif all(known.id != job for known in jobs):
            jobs.append(KnownJob(next(keys), job, None if is_planned_again else "closed", said=said))
    return KnownJobs(tuple(jobs), len(jobs))


def _plan_of_format_1(plan: dict[str, Any]) -> dict[str, Any]:
    """Brings a plan to format 2. Format 1 knew stages, notes and the replan's time by English titles."""
    for route in plan["routes"].values():
        _route_of_format_1(route, plan["statuses"])
    reported = {v["customer"] for route in plan["routes"].values() for v in route["visits"] if v["state"] == "failed"}
    notes = [note for note in plan["notes"] if note["title"] != "No new edits in Routes"]
    times = (re.fullmatch(r"Replanned at (\d+):(\d+)", note["title"]) for note in notes)
    return plan | {
        "version": 1,
        "settings": {"delay_protection": "none", "appointments_first": False} | plan["settings"],
        "stages": [stage | {"name": _STAGES[stage["name"]]} for stage in plan["stages"]],
        "notes": [note | {"about_edits": note["title"] == "Your edits"} for note in notes],
        "known_statuses": {j: s for j, s in plan["statuses"].items() if s == "failed" and j not in reported},
        "replanned_at": next((int(time[1]) * HOUR + int(time[2]) * MINUTE for time in times if time), None),
    }


def _route_of_format_1(route: dict[str, Any], statuses: dict[str, str]) -> None:
    progress = route["progress"]
    for part in filter(None, (route, progress)):
        part["break_"] = part["pause"]
    for at, visit in enumerate(route["visits"]):
        status = statuses.get(visit["customer"])
        if progress and at < progress["visits"]:
            state = status or ("assumed_started" if visit["leave"] >= progress["free_at"] else "assumed_done")
        else:
            state = status if status in ("started", "done") else "planned"
        visit |= {"state": state, "signature": ""}


def _addresses(grid: Grid) -> KnownAddresses:
    rows, corrections = [], []
    for cells in map(grid.row, grid.row_numbers):
        kind: Any = cells.get(1)
        north, east = cells.get(2), cells.get(3)
        position = (north, east) if isinstance(north, int | float) and isinstance(east, int | float) else None
        first, second, third = (str(cells.get(column, "")) for column in (4, 5, 6))
        if kind == "correction" and position:
            corrections.append(((first, second, third), position))
        elif kind in get_args(Origin):
            rows.append(KnownRow(first, second, position, kind))
    return KnownAddresses(rows=tuple(rows), corrections=tuple(corrections), learns=True)


def _lines_of_four(grid: Grid) -> list[list[str]]:
    return [words for text in grid.column(1).values() if len(words := str(text).split()) == 4]


def _tickets(grid: Grid) -> dict[str, Exported]:
    return {ticket: Exported(*digests) for ticket, *digests in _lines_of_four(grid)}


def _reports(grid: Grid) -> tuple[ImportedReport, ...]:
    return tuple(
        ImportedReport(date.fromisoformat(day), job, report, None if at == "-" else datetime.fromisoformat(at))
        for day, job, report, at in _lines_of_four(grid)
    )


def _roads(grid: Grid) -> Roads:
    """Reads a numbered row for each place, with two letters to a stamp."""
    rows: dict[Any, Any] = {row.get(1): row for row in map(grid.row, grid.row_numbers) if row.get(1) != "Number"}
    digits = bytes.maketrans(string.ascii_letters.encode(), bytes(range(len(string.ascii_letters))))
    places, letters, length = [], "", 4 * len(rows)
    for row in (rows[number] for number in range(1, len(rows) + 1)):
        places.append(KnownPlace(str(row[2]), (float(row[3]), float(row[4])), int(row[5])))
        pieces = (row.get(_STAMPS_FROM + at, "") for at in range(-(-length // _STAMPS_LENGTH)))
        letters += "".join(str.ljust(piece, _STAMPS_LENGTH, "a") for piece in pieces)[:length]
    high, low = np.frombuffer(letters.encode("ascii").translate(digits), np.uint8).reshape(-1, 2).T.astype("<u2")
    return Roads(places=tuple(places), stamps=(high * len(string.ascii_letters) + low).tobytes())


_OLD_TABS: dict[str, tuple[str, Callable[[Grid], Any]]] = {
    "addresses": ("mdvrp-xl addresses", _addresses),
    "tickets": ("Imported tickets", _tickets),
    "reports": ("Imported reports", _reports),
    "roads": ("mdvrp-xl roads", _roads),
}
