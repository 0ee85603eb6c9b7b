"""The ticket exports of one import: which export each file is an edition of, and what it no longer lists."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial
from itertools import islice
from pathlib import Path

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.ticket_merge import TicketMerge
from mdvrp_xl.app.workbook_day import is_draft
from mdvrp_xl.i18n import _
from mdvrp_xl.intake.merge import CellMerge, Counts
from mdvrp_xl.intake.news import TicketNews
from mdvrp_xl.intake.ticket_ids import WHOLE_ROW, match_tickets, own_ids, row_digest
from mdvrp_xl.intake.tickets import edition_of
from mdvrp_xl.jobs.editions import ExportFile, FileKind, FileVerdict, next_export, read_edition
from mdvrp_xl.jobs.hearing import hear_plan
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import follow
from mdvrp_xl.jobs.listing import absence_on, hear_absence, take_back
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.workbook.reader import Row, Table
from mdvrp_xl.workbook.record.migrations import exports_of
from mdvrp_xl.workbook.results import TO_ASK


class Exports:
    """The exports of one import."""

    def __init__(self, work: JobList) -> None:
        self._work, self.news = work, TicketNews()
        self.known = list(exports_of(work.tabs.book.record))
        self._listed: set[Job] = set()
        self._repeated: set[str] = set()  # the contents of the files that had been imported before
        self._renewed: dict[str, FileVerdict] = {}  # by export

    def add(self, source: Path | None, table: Table, rows: Sequence[Row], log: Log) -> tuple[Counts, list[str]]:
        """Merges the rows that have no fault. Returns the counts, and the headers that have no column here.

        With no `source`, the rows are no list of the open tickets, and say nothing of other jobs.
        """
        work = self._work
        work.refresh()
        at_best: FileKind = "whole" if all("id" in row.values for row in rows) else "side"
        if all(row.status in CLOSED for row in rows):
            at_best = "extract"
        rows = [row for row in rows if "id" in row.values]
        work.look_up([id_ for row in rows for id_ in islice(own_ids(row.id), 3)])
        merge = CellMerge(table, work.cells)
        digests = {row.number: merge.digests(row) | {WHOLE_ROW: row_digest(row)} for row in rows}
        jobs = [job for job in (*work.jobs, *work.absent) if not job.copy_of]
        found = match_tickets(rows, jobs, digests, self._listed)
        export, verdict = (
            self._place(source, table, rows, jobs, found, digests, at_best, log) if source else ("", FileVerdict(()))
        )
        tickets = TicketMerge(work, merge, export, verdict, self.news, log)
        merged = tickets.run([(row, found.get(row.number)) for row in rows if not row.log.errors])
        if verdict.kind != "older":
            self._listed.update((*found.values(), *merged))
        work.refresh()
        return tickets.counts, merge.left_out

    def finish(self) -> None:
        """Hears what the exports say by their silence. A ticket that is in any file of the import is not gone."""
        work, is_unsent = self._work, cache(partial(is_draft, self._work.tabs))
        for job in (*work.jobs, *work.absent):
            ticket = job.known.ticket
            if ticket and (verdict := self._renewed.get(ticket.export)) and job not in self._listed:
                was_open = job.life.closing is None
                was_listed, visit = job.life.gone is None, job.life.today
                if visit and is_unsent(visit.day):  # No team has set out, so none can have done it.
                    hear_plan(job, visit.day, None, is_ahead=False)
                hear_absence(job, work.settings.leaving_tickets, is_whole=verdict.kind == "whole")
                self.news.off_route += [job.id] if was_listed and job.stop and job.life.gone else []
                self.news.closed += [job.id] if was_open and job.life.closing else []
                job.note(
                    ticket=ticket._replace(conflicts={n: c for n, c in ticket.conflicts.items() if not c.is_older})
                )

    def _place(
        self,
        source: Path,
        table: Table,
        rows: Sequence[Row],
        jobs: Sequence[Job],
        found: Mapping[int, Job],
        digests: Mapping[int, Mapping[str, str]],
        at_best: FileKind,
        log: Log,
    ) -> tuple[str, FileVerdict]:
        """Finds the export of which the file is an edition."""
        edition, today = edition_of(source, rows, table), self._work.today
        to_ask = self._work.tabs.asked.name or TO_ASK
        tickets = ((digests[row], job.known.ticket) for row, job in found.items())
        verdict = read_edition(
            edition,
            self.known,
            jobs,
            listed := set(found.values()),
            today,
            newest=max((row.reported for row in rows if row.reported), default=None),
            has_news=len(found) < len(rows),
            has_changes=any(t and t.digests.get(WHOLE_ROW, now[WHOLE_ROW]) != now[WHOLE_ROW] for now, t in tickets),
            at_best=at_best,
        )
        if verdict.kind == "older":
            message = _(
                "{file} is older than an export that was imported before, so it changes nothing by itself. "
                "Import the newest one, or answer on the tab {tab}.",
                file=source.name,
                tab=to_ask,
            )
            log.warn(message)
            return verdict.follows[0].id, verdict
        if verdict.kind == "part":
            message = _(
                "{file} lacks most of the tickets that were still to visit, so it may be only a part of the export. "
                "No job is closed for being absent from it. Import the whole export, or answer on the tab {tab}.",
                tab=to_ask,
                file=source.name,
            )
            log.warn(message)
        self._take_back_absences(edition, listed)
        # A folder may still hold the last edition, whose tickets must not count as listed beside the new one.
        for other in (it for it in verdict.follows if it.last.content in self._repeated - {edition.content}):
            self._listed -= {job for job in jobs if job.known.ticket and job.known.ticket.export == other.id}
        self._repeated |= {edition.content}.intersection(other.last.content for other in verdict.follows)
        export, followed = next_export(edition, verdict, today), {export.id for export in verdict.follows}
        smaller = {other.id for other in self.known if other.last.size < edition.size and other.day != today}
        for job in jobs:  # A ticket that first came in a short list belongs to the whole export from now on.
            ticket = job.known.ticket
            if ticket and (ticket.export in followed or (ticket.export in smaller and job in listed)):
                job.note(ticket=ticket._replace(export=export.id))
        in_use = {job.known.ticket.export for job in jobs if job.known.ticket} - followed - {export.id}
        self.known = sorted(
            [*(other for other in self.known if other.id in in_use), export], key=lambda it: (str(it.day), it.id)
        )
        self._renewed |= {export.id: verdict} if followed and verdict.kind != "extract" else {}
        return export.id, verdict

    def _take_back_absences(self, file: ExportFile, listed: Collection[Job]) -> None:
        """A ticket that is back on the day it left was not reopened, if others are back too or it is in another file.

        The earlier file was then no whole list, and what its silence closed is in question again. Tickets that had
        been closed here as well are no sign of that: they had reason to leave.
        """
        names = {export.id: export.last.name for export in self.known}
        back = {job: said for job in listed if (said := absence_on(job, self._work.today))}
        without = (follow(it for it in job.known.said if it != said) for job, said in back.items())
        was_cut_short = sum(not life.is_closed_for_sure for life in without) > 1
        for job, said in back.items():
            if was_cut_short or (job.known.ticket and names.get(job.known.ticket.export) != file.name):
                take_back(job, said)
