"""What a workbook knows of the mail that has gone out, from itself and from its copies."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from mdvrp_xl.mail.kinship import Kinship, Roster
from mdvrp_xl.mail.message import parse_addresses
from mdvrp_xl.mail.revisions import digest, place_digest
from mdvrp_xl.mail.sent_lists import ENDING, SentLists
from mdvrp_xl.mail.sent_log import SentLog, last_told, latest
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.parts import SentDay
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.schema import CUSTOMERS, TEAMS


class _Evidence(NamedTuple):
    mailed: SentDay
    kinship: Kinship
    path: Path | None = None  # None for the record


def origin_of(book: PlannerBook) -> str:
    """Names the line of copies that a workbook belongs to. The first plan stores the name, and every copy keeps it."""
    plan = book.record.plan
    return book.record.origin or digest(f"{plan.plan_date} {plan.fingerprint}" if plan else str(book.home.resolve()))


def mailed_on(book: PlannerBook, day: date) -> SentDay | None:
    """What went out for the day, drafts included, from this workbook or a copy of it. It never raises."""
    with suppress(PlannerError, OSError):  # What cannot be read stops mail, but no plan.
        mailed = latest(source.mailed for source in _sources(book, day) if source.kinship == "ours")
        if any(entry.addresses for entry in mailed.entries):
            return mailed
    return None


def with_earlier_folders(book: PlannerBook, plan: PlanRecord) -> PlanRecord:
    """A new plan, with the teams whose mail may be listed where this workbook was copied from, out of its reach."""
    earlier, folder = book.record.plan, digest(str(book.home.resolve().parent))
    if book.is_adrift:  # That is no sign of a move.
        folder = earlier.folder if earlier else ""
    teams: list[str] = []
    if earlier and earlier.plan_date == plan.plan_date:
        is_listed = any(plan.plan_date in found.days for _path, found in lists_of(book).in_reach())
        has_moved = earlier.folder not in ("", folder) and not is_listed
        teams += [*earlier.perhaps_mailed, *(team for team, it in earlier.routes.items() if it.visits and has_moved)]
    return plan.model_copy(update={"folder": folder, "perhaps_mailed": tuple(dict.fromkeys(teams))})


def open_log(book: PlannerBook, day: date) -> SentLog:
    """The day's mail, to go on with. Raises InputError if the workbook's own list is damaged."""
    lists = lists_of(book)
    lists.own()
    sources = _sources(book, day)
    log = SentLog(lists, day, latest(source.mailed for source in sources if source.kinship == "ours"))
    listed = [(path, mailed) for mailed, kinship, path in sources if path and kinship == "ours"]
    # The record is as old as the last plan, so mail may have followed it. Only a list can show that none has.
    known_until = max((last_told(mailed) for _path, mailed in listed), default=-1)
    if signs := [source.mailed for source in sources if last_told(source.mailed) > known_until]:
        log.forget_what_was_told(signs)
    log.perhaps_told = book.record.plan.perhaps_mailed if book.record.plan else ()
    # With one folder of drafts for all copies, a revision replaces the draft that no longer holds.
    beside = [path.name.removesuffix(ENDING) for path, _mailed in listed if path.parent == lists.home.parent]
    folders = [lists.home.with_name(f"{name} drafts") for name in (*beside, lists.home.stem)]
    log.drafts = next(filter(Path.is_dir, folders), folders[-1])
    return log


def lists_of(book: PlannerBook) -> SentLists:
    return SentLists(book.home.resolve(), origin_of(book))


def _sources(book: PlannerBook, day: date) -> list[_Evidence]:
    """All that is or may be the workbook's mail of the day, its own list first and its record last."""
    own = lists_of(book).path
    sources = sorted((s for s in _judged(book, day) if s.kinship != "foreign"), key=lambda source: source.path != own)
    # Lists with no times cannot be put in order. The workbook's own one counts, or else one that stands alone.
    untimed = [s for s in sources if s.path not in (None, own) and not last_told(s.mailed)]
    if sources and sources[0].path == own:
        return [source for source in sources if source not in untimed]
    is_unclear = any(source.mailed != untimed[0].mailed for source in untimed)
    return [source._replace(kinship="maybe") if is_unclear and source in untimed else source for source in sources]


def _judged(book: PlannerBook, day: date) -> Iterator[_Evidence]:
    lists, record, roster = lists_of(book), book.record, cache(lambda: _roster(book))
    for path, found in lists.in_reach():
        if mailed := found.days.get(day):
            same_origin, same_name = found.origin == lists.origin, path == lists.path
            if same_name and (same_origin or not found.origin):
                yield _Evidence(mailed, "ours", path)
            else:
                yield _Evidence(mailed, roster().kinship(mailed, same_origin=same_origin, same_name=same_name), path)
    if record.mail and record.mail.entries and record.plan and record.plan.plan_date == day:
        yield _Evidence(record.mail, roster().kinship(record.mail, same_origin=True))


def _roster(book: PlannerBook) -> Roster:
    teams = {}
    for row in book.rows(TEAMS):
        with suppress(ValueError):
            teams[row.id] = [address.lower() for address in parse_addresses(row.email)]
    return Roster(teams, {(row.id, row.name, place_digest(row.address, row.position)) for row in book.rows(CUSTOMERS)})
