"""Merges ticket exports into Customers and the register."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.i18n import _
from mdvrp_xl.intake.merge import APPOINTMENT, CellMerge, Counts, MergedRow, warn_of_own_cells
from mdvrp_xl.intake.news import TicketNews
from mdvrp_xl.intake.ticket_ids import WHOLE_ROW, match_tickets, own_ids, row_digest
from mdvrp_xl.intake.tickets import edition_of
from mdvrp_xl.jobs.editions import Reading, next_export, read_edition
from mdvrp_xl.jobs.identity import is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.listing import StatusNews, hear_absence, hear_listing
from mdvrp_xl.jobs.register import Conflict, JobFacts, Ticket
from mdvrp_xl.jobs.statements import ExportSaid
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import digest, key, loose, plain
from mdvrp_xl.workbook.job_rows import facts
from mdvrp_xl.workbook.reader import Row, Table
from mdvrp_xl.workbook.reader.lists import ADDRESS_FIELDS
from mdvrp_xl.workbook.record.migrations import exports_of
from mdvrp_xl.workbook.results import TO_ASK
from mdvrp_xl.workbook.table_editor import Verbatim

_REOPENED = re.compile(r"re.?o[pu][ev]|rouver|(اعيد|اعادة|معاد) (ال)?فتح")


@dataclass
class _File:
    """One export while it is merged."""

    merge: CellMerge
    digests: Mapping[int, dict[str, str]]  # by row
    export: str
    is_older: bool
    counts: Counts
    log: Log


class Exports:
    """The exports of one import."""

    def __init__(self, work: JobList) -> None:
        self._work, self.news = work, TicketNews()
        self.known = list(exports_of(work.tabs.book.record))
        self._listed: set[Job] = set()
        self._renewed: dict[str, Reading] = {}  # by export

    def add(self, source: Path | None, table: Table, rows: Sequence[Row], log: Log) -> tuple[Counts, list[str]]:
        """Merges the rows that have no fault. Returns the counts, and the headers that have no column here.

        With no `source`, the rows are no list of the open tickets, and say nothing of other jobs.
        """
        work = self._work
        work.refresh()
        rows = [row for row in rows if "id" in row.values]
        work.recall([id_ for row in rows for id_ in islice(own_ids(row.id), 3)])
        merge = CellMerge(table, work.cells)
        digests = {row.number: _digests(merge, row) for row in rows}
        jobs = [job for job in (*work.jobs, *work.absent) if not job.copy_of]
        found = match_tickets(rows, jobs, digests, self._listed)
        export, reading = self._place(source, table, rows, jobs, found, digests, log) if source else ("", Reading(()))
        file = _File(merge, digests, export, reading.kind == "older", Counts(), log)
        good = [row for row in rows if not row.log.errors]
        heard = {row.number: self._hear(file, row, job, reading) for row in good if (job := found.get(row.number))}
        back = {job for job in found.values() if job.known.left and not job.life.closing and not file.is_older}
        back &= {found[row.number] for row in good if row.number in found}
        for job in sorted(back, key=lambda job: job.key):
            work.bring_back(job)
        if back:
            work.refresh()
            file.merge = CellMerge(table, work.cells)
        for row in good:
            if job := found.get(row.number):
                self._update(file, row, job, heard[row.number])
            else:
                found[row.number] = self._add_job(file, row)
        self._listed.update(() if file.is_older else found.values())
        left_out = file.merge.left_out
        work.refresh()
        return file.counts, left_out

    def finish(self) -> None:
        """Hears what the exports say by their silence. A ticket that is in any file of the import is not gone."""
        work = self._work
        for job in (*work.jobs, *work.absent):
            ticket = job.known.ticket
            if ticket and (reading := self._renewed.get(ticket.export)) and job not in self._listed:
                hear_absence(job, work.settings.leaving_tickets, is_whole=reading.kind == "whole")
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
        log: Log,
    ) -> tuple[str, Reading]:
        """Finds the export of which the file is an edition."""
        edition, today = edition_of(source, rows, table), self._work.today
        tickets = ((digests[row], job.known.ticket) for row, job in found.items())
        reading = read_edition(
            edition,
            self.known,
            jobs,
            listed := set(found.values()),
            today,
            newest=max((row.reported for row in rows if row.reported), default=None),
            has_news=len(found) < len(rows),
            has_changes=any(t and t.digests.get(WHOLE_ROW, now[WHOLE_ROW]) != now[WHOLE_ROW] for now, t in tickets),
        )
        if reading.kind == "older":
            message = _(
                "{file} is older than an export that was imported before, so it changes nothing by itself. "
                "Import the newest one, or answer on the tab {tab}.",
                file=source.name,
                tab=self._work.tabs.asked.name or TO_ASK,
            )
            log.warn(message)
            return reading.follows[0].id, reading
        if reading.kind == "part":
            message = _(
                "{file} lacks most of the tickets that were still to visit, so it may be only a part of the export. "
                "No job is closed for being absent from it.",
                file=source.name,
            )
            log.warn(message)
        export, followed = next_export(edition, reading, today), {export.id for export in reading.follows}
        smaller = {other.id for other in self.known if other.last.size < edition.size and other.day != today}
        for job in jobs:  # A ticket that first came in a short list belongs to the whole export from now on.
            ticket = job.known.ticket
            if ticket and (ticket.export in followed or (ticket.export in smaller and job in listed)):
                job.note(ticket=ticket._replace(export=export.id))
        in_use = {job.known.ticket.export for job in jobs if job.known.ticket} - followed - {export.id}
        self.known = sorted(
            [*(other for other in self.known if other.id in in_use), export], key=lambda it: (str(it.day), it.id)
        )
        self._renewed |= {export.id: reading} if followed else {}
        return export.id, reading

    def _hear(self, file: _File, row: Row, job: Job, reading: Reading) -> StatusNews:
        ticket, closing = job.known.ticket, job.life.closing
        before, now = ticket.digests.get("status") if ticket else None, file.digests[row.number].get("status")
        if file.is_older:
            is_news = now not in (None, before) and _effect(row.status) != _effect(job.status)
            return "conflict" if is_news and not closing else "keep"
        # The register has forgotten it, so an edition since its closing cannot have listed it as open.
        is_forgotten = ticket is None and job.known.left is not None and not job.saved.facts
        if closing and is_forgotten and any(export.day and export.day > closing.day for export in reading.follows):
            job.hear(ExportSaid(day=closing.day, listing="gone"))
        if ticket and job.life.gone and file.export:  # It has moved from another export to this one.
            job.note(ticket=(ticket := ticket._replace(export=file.export)))
        news = hear_listing(
            job,
            row.status,
            has_changed=now is not None and now != before,
            has_base=before is not None,
            is_reopened=_says_reopened(row),
            may_reopen=now is not None or ticket is None or ticket.export == file.export,
        )
        if job.life.is_closed_for_sure and row.status not in CLOSED:
            self.news.lagging.append(job.id)
        elif closing and not closing.assumed and not job.life.closing:
            self.news.reopened.append(job.id)
        elif job.life.closing != closing:
            self.news.closed.append(job.id)
        return news

    def _update(self, file: _File, new: Row, job: Job, status: StatusNews) -> None:
        work, old, last = self._work, self._work.rows.get(job), job.known.ticket
        base = dict(last.digests) if last else {}
        merged = MergedRow({})  # With no row to take them, changes wait until the job comes back.
        if old:
            untyped = [APPOINTMENT] * bool(job.known.unbooked and not job.facts.appointment)
            untyped += ["position"] * ("located" in old.values or old.position is None)
            is_foreign = last is not None and last.export != file.export
            merged = file.merge.merge(new, old, base, untyped=untyped, asks=file.is_older, is_foreign=is_foreign)
            self._follow_address(new, old, job, merged)
            file.merge.write(old.number, merged.taken)
            self._take_status(file, new, job, status, merged)
        headers = file.merge.headers(merged.changed)
        is_closed_now = job.id in self.news.closed[-len(file.digests) :]
        if headers and old:
            warn_of_own_cells(new, old, merged.taken, file.log)
            if not is_closed_now:
                self.news.changed.setdefault(job.id, []).extend(headers)
        is_updated = bool(headers) or (
            job.known.said is not job.saved.said and (is_closed_now or bool(job.saved.left and old))
        )
        file.counts.updated, file.counts.unchanged = (
            file.counts.updated + is_updated,
            file.counts.unchanged + (not is_updated),
        )
        conflicts = {
            name: conflict
            for name, conflict in (last.conflicts if last else {}).items()
            if file.is_older or not (conflict.is_older or name in merged.settled)
        }
        if file.is_older:
            last = last or Ticket(_as_exported(new, None), file.export, {})
            job.note(ticket=last._replace(conflicts=merged.conflicts | conflicts))
            return
        export = last.export if last and last.export else file.export
        digests = base | {name: it for name, it in file.digests[new.number].items() if name in (WHOLE_ROW, "status")}
        digests |= merged.digests
        job.note(ticket=Ticket(_as_exported(new, last), export, digests, work.today, conflicts | merged.conflicts))

    def _take_status(self, file: _File, new: Row, job: Job, news: StatusNews, merged: MergedRow) -> None:
        word = None if "status" in new.derived else file.merge.source.values(new).get("status")
        if news == "conflict":
            cells = file.merge.target.packed({"status": word or new.status})
            merged.conflicts["status"] = Conflict(file.digests[new.number]["status"], cells, file.is_older)
        elif news == "take":
            merged.settled.add("status")
            merged.changed += ["status"] * (new.status != job.status)
            if "status" in new.derived and not file.merge.target.is_filled(job.facts.row, "status"):
                job.set_status(new.status)  # The cell that Values reads it from has been merged.
            else:
                self._work.set_status(job, new.status, word=word if isinstance(word, Verbatim) else None)

    def _follow_address(self, new: Row, old: Row, job: Job, merged: MergedRow) -> None:
        """A position belongs to its address. With a map, it is looked up anew, and without one it is in doubt."""
        if "position" in merged.taken:
            merged.taken |= {"located": new.located} if old.located != new.located else {}
            return
        fields = [name for name in ADDRESS_FIELDS if name in merged.changed and merged.taken[name] is not None]
        is_elsewhere = any(name in old.values for name in fields)
        if job.life.closing or not (is_elsewhere or (fields and "located" in old.values)):
            return
        has_map = self._work.settings.road_source.strip(' "').casefold().endswith(".pbf")
        if has_map and not (new.position and new.position == old.position):
            self.news.to_look_up += [job.id] * bool(old.position)
            merged.taken |= dict.fromkeys(("position", *["located"] * ("located" in old.values)))
        elif is_elsewhere:
            self.news.misplaced.append(job.id)

    def _add_job(self, file: _File, new: Row) -> Job:
        work, merged = self._work, file.merge.merge(new, None, {})
        rival = next((job for job in work.jobs if loose(job.id) == loose(new.id) and not job.life.closing), None)
        job = work.add(facts(new))
        file.merge.write(
            job.facts.row, merged.taken | ({"located": new.located} if new.position and new.located else {})
        )
        if rival and job.id != new.id:
            message = _(
                '"{id}" is another ticket than "{other}". So that they are never mixed up, its ID here is "{new}".',
                id=new.id,
                other=rival.id,
                new=job.id,
            )
            file.log.warnings += [] if job.id.startswith(f"{new.id}-") else [new.diagnostic("id", message)]
            is_same_place = is_same_job(job.facts._replace(name="", reported=None), rival.facts, "none")
            if is_same_place and rival.id == new.id and not (new.place or work.settings.road_source):
                work.set(job, "place", work.rows[rival].place or rival.id if rival in work.rows else rival.id)
        hear_listing(job, new.status, has_changed=True, has_base=False)
        if (word := file.merge.source.values(new).get("status")) is not None:
            work.set(job, "status", word)
        job.set_status(new.status)
        if file.is_older:  # The newer export does not have it.
            hear_absence(job, "ask", is_whole=False)
        job.note(
            ticket=Ticket(_as_exported(new, None), file.export, file.digests[new.number] | merged.digests, work.today)
        )
        file.counts.added += 1
        (self.news.closed if new.status in CLOSED else self.news.new).append(job.id)
        return job


def _digests(merge: CellMerge, row: Row) -> dict[str, str]:
    digests = merge.digests(row) | {WHOLE_ROW: row_digest(row)}
    if merge.source.has("status") or row.status:
        digests["status"] = digest((key(str(row.own_words.get("status", row.status))), _says_reopened(row)))
    return digests


def _says_reopened(row: Row) -> bool:
    column = row.table.columns.get("status")
    return bool(column and _REOPENED.search(plain(str(row.table.grid.value(row.number, column)))))


def _as_exported(new: Row, last: Ticket | None) -> JobFacts:
    """What the export says of which job it is. What this file leaves out stays as it was."""
    now, before = facts(new), last.facts if last and last.facts else JobFacts("")
    who = now.name or before.name, now.address or before.address, now.position or before.position
    return JobFacts(now.id, *who, now.reported or before.reported, now.visit_date, now.available_from)


def _effect(status: str | None) -> str | None:
    return status if status in (*CLOSED, "on hold") else None
