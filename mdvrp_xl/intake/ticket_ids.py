"""Which job each ticket of an export is, and an ID of its own for one whose number is taken or absent."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.identity import Doubt, is_later_job, is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import JobFacts
from mdvrp_xl.jobs.rounds import is_ticket_for
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import digest, key, loose, words
from mdvrp_xl.workbook.job_rows import JobRow, facts
from mdvrp_xl.workbook.reader import Log, Row
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.xlsx.grid import CellError

WHOLE_ROW = "*"  # among a ticket's digests, that of all its cells, read or not
WORDS = "~"  # and those of its words, if it shares its ID
_MADE = re.compile(r"(J[0-9A-F]{8})(-\d+)?")


def row_digest(row: Row) -> str:
    """Stands for every cell of a row, whatever the planner makes of them."""
    cells = row.table.grid.row(row.number).items()
    return digest([(at, text) for at, it in cells if not isinstance(it, CellError) and (text := parse_text(it))])


def words_digest(row: Row) -> str:
    """Stands for each word of a row. It tells which of several tickets under one ID a changed row is."""
    cells = (cell for cell in row.table.grid.row(row.number).values() if not isinstance(cell, CellError))
    return " ".join(sorted({digest(word, 4) for cell in cells for word in words(parse_text(cell))}))


def without_repeats(rows: Sequence[Row], log: Log) -> list[Row]:
    """Leaves out the rows that repeat another in every cell."""
    kept: dict[str, Row] = {}
    repeats = [row.number for row in rows if kept.setdefault(row_digest(row), row) is not row]
    if repeats:
        message = _("These rows repeat an earlier one, and are merged with it: {rows}.", rows=listed(repeats))
        log.warn(message, rows[0].table.name)
    return list(kept.values())


def make_ids(rows: Iterable[Row]) -> None:
    """Makes IDs from who, where and since when."""
    for row in rows:
        where = [key(text) for text in (row.name, row.address, row.town)]
        # Workbooks hold the IDs that this gave, so its form must not change.
        what = (where if any(where[:2]) else (row.position, row.place or None), str(row.reported))
        row.values["id"] = f"J{digest(what, 8).upper()}"


def own_ids(id_: str) -> Iterator[str]:
    """The IDs that a job may have here, of which it takes the first that is free."""
    yield id_
    if _MADE.fullmatch(id_):
        yield from (f"{id_}-{n}" for n in count(2))
    yield f"{id_}_{digest(id_, 4)}"
    yield from (f"{id_}_{digest((id_, n), 4)}" for n in count(2))


def match_tickets(
    rows: Sequence[Row], jobs: Sequence[Job], digests: Mapping[int, Mapping[str, str]], claimed: Collection[Job]
) -> dict[int, Job]:
    """The job of each row that has one, by the row's number. Where rows share an ID, the most alike go together.

    `claimed` are the jobs that another file of the same import has listed. Another place is then enough.
    """
    said = {row.number: facts(row) for row in rows}
    found: dict[int, Job] = {}

    def pair(candidates: Callable[[Row], Iterable[Job]]) -> None:
        taken = set(found.values())
        pairs = [(row, job) for row in rows if row.number not in found for job in candidates(row)]
        for row, job in sorted(pairs, key=lambda pair: _unlikeness(pair[0], pair[1], digests[pair[0].number])):
            if row.number not in found and job not in taken:
                found[row.number] = job
                taken.add(job)

    by_id, by_mark = defaultdict(list), defaultdict(list)
    for job in jobs:
        by_id[loose(exported_id(job))].append(job)
        if ticket := job.known.ticket:
            is_made = _MADE.fullmatch(exported_id(job))
            for mark in (ticket.digests.get(WHOLE_ROW), *(_marks(ticket.facts or job.facts) if is_made else ())):
                by_mark[mark].append(job)

    def namesakes(row: Row) -> Iterator[Job]:
        for job in by_id[loose(row.id)]:
            is_exact = exported_id(job) == row.id
            is_firm = job.life.closing is not None or (job in claimed and not row.name)
            doubt: Doubt = "none" if not is_exact else "some" if is_firm else "much"
            if (is_exact or not _case_counts(row.id, exported_id(job))) and _is_its_ticket(
                job, said[row.number], doubt
            ):
                yield job

    def under_another_id(row: Row) -> Iterator[Job]:
        """An ID that the planner makes, or takes from another column, changes with the answers on Headers."""
        yield from by_mark[digests[row.number][WHOLE_ROW]]
        marks = _marks(said[row.number]) if _MADE.fullmatch(row.id) else ()
        yield from (job for mark in marks for job in by_mark[mark] if _is_its_ticket(job, said[row.number], "none"))

    pair(namesakes)
    pair(under_another_id)
    return found


def exported_id(job: Job) -> str:
    """The job's ID as the export has it."""
    if (ticket := job.known.ticket) and ticket.facts:
        return ticket.facts.id
    if made := _MADE.fullmatch(job.id):
        return made[1]
    plain = job.id.rpartition("_")[0]
    return plain if job.id == f"{plain}_{digest(plain, 4)}" else job.id


def _is_its_ticket(job: Job, ticket: JobFacts, doubt: Doubt) -> bool:
    """The ticket is held against the last export too, since the office may have corrected the row."""
    last = job.known.ticket.facts if job.known.ticket else None
    repeating = ticket._replace(every=ticket.every or job.facts.every)
    if (closing := job.life.closing) and is_later_job(repeating, last or job.facts, closing.day):
        return False
    if job.known.follows and not (last or is_ticket_for(job.facts, job.known.follows, ticket)):
        return False
    if last and is_same_job(ticket, last, doubt):
        return True
    return is_same_job(ticket, job.facts, "none" if last else doubt)


def _unlikeness(row: Row, job: Job, digests: Mapping[str, str]) -> tuple[int, ...]:
    last = job.known.ticket.digests if job.known.ticket else {}
    agreed = sum(last.get(name) == value for name, value in digests.items() if name != "status")
    is_other = not is_same_job(facts(row), job.facts, "none"), facts(row).work != job.facts.work
    is_other_state = (row.status in CLOSED) != (job.life.closing is not None)
    is_changed = last.get(WHOLE_ROW) != digests[WHOLE_ROW]
    alike = len(set(last.get(WORDS, "").split()) & set(words_digest(row).split())) if WORDS in last else 0
    typed = job.row.values if isinstance(job, JobRow) else {}  # all there is to go by before its first import
    in_row = sum(row.get(name) == value for name, value in typed.items() if name != "id")
    return exported_id(job) != row.id, is_changed, -agreed, -alike, *is_other, is_other_state, -in_row, job.key


def _marks(job: JobFacts) -> list[object]:
    return [mark for mark in (key(job.address), job.position, not job.address and key(job.name)) if mark]


def _case_counts(*ids: str) -> bool:
    """Whether an ID looks like 5x01AbCd, and so comes from a system in which each letter's case counts."""
    return any(re.search("[a-z].*[A-Z]", id_) for id_ in ids)
