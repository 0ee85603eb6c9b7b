"""Merges the tickets of one export into their jobs: what each says of its state, and its cells."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.i18n import _
from mdvrp_xl.intake.merge import APPOINTMENT, CellMerge, Counts, MergedRow, warn_of_own_cells
from mdvrp_xl.intake.news import TicketNews
from mdvrp_xl.intake.ticket_ids import WHOLE_ROW, WORDS, exported_id, row_digest, words_digest
from mdvrp_xl.jobs.editions import FileVerdict
from mdvrp_xl.jobs.identity import is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.listing import StatusNews, hear_absence, hear_listing
from mdvrp_xl.jobs.register import Conflict, JobFacts, Ticket
from mdvrp_xl.jobs.statements import ExportSaid
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import Labels, digest, key, plain
from mdvrp_xl.workbook.job_rows import facts
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.lists import ADDRESS_FIELDS
from mdvrp_xl.workbook.table_editor import Verbatim

_WHO = ("name", "address", "town", "postcode", "phone", "position", "reported")
_REOPENED = re.compile(r"re.?o[pu][ev]|rouver|(اعيد|اعادة|معاد) (ال)?فتح")


class TicketMerge:
    """One export, once it is known which job each ticket is and which export the file is an edition of."""

    def __init__(
        self, work: JobList, cells: CellMerge, export: str, verdict: FileVerdict, news: TicketNews, log: Log
    ) -> None:
        self._work, self._cells, self._news, self._log = work, cells, news, log
        self._export, self._verdict, self._is_older = export, verdict, verdict.kind == "older"
        self._closed: set[Job] = set()
        self._back: set[Job] = set()
        self._shared: set[str] = set()  # the IDs that several tickets have
        self.counts = Counts()

    def run(self, tickets: Sequence[tuple[Row, Job | None]]) -> list[Job]:
        """Merges the tickets, of which the new ones have no job yet. Returns their jobs."""
        work = self._work
        self._shared = {id_ for id_, n in Counter(row.id for row, _job in tickets).items() if n > 1}
        statuses = {job: self._hear(row, job) for row, job in tickets if job}
        back = [job for job in statuses if job.known.left and not (job.life.closing or self._is_older)]
        back = list(filter(work.may_come_back, back))
        for job in back:
            work.bring_back(job)
        if back:  # Its row must be read before the export is merged into it.
            work.refresh()
            self._cells, self._back = CellMerge(self._cells.source.table, work.cells), set(back)
        # The new jobs get their IDs first, since an After may name one of them.
        added = {row.number: (work.open_job(row.id), work.add(facts(row))) for row, job in tickets if not job}
        self._translate_afters([(row, job or added[row.number][1]) for row, job in tickets])
        return [
            self._update(row, job, statuses[job]) if job else self._add(row, *added[row.number]) for row, job in tickets
        ]

    def _translate_afters(self, tickets: Sequence[tuple[Row, Job]]) -> None:
        """An export's After goes by its own IDs, and a job may have another here."""
        if not (followers := [(row, job) for row, job in tickets if row.after]):
            return
        listed = [(row.id, job) for row, job in tickets]
        known = [(exported_id(job), job) for job in (*self._work.jobs, *self._work.absent) if job.known.ticket]
        in_file, from_before = Labels(id_ for id_, _job in listed), Labels(id_ for id_, _job in known)
        for row, job in followers:
            firsts = [listed[at] for at in in_file.matches(row.after)]
            firsts = firsts or [known[at] for at in from_before.matches(row.after)]
            ids = [first.id for _id, first in firsts if first is not job or len(firsts) == 1]
            old = self._work.rows.get(job)
            if len(ids) == 1 and firsts[0][0] != ids[0]:
                row.values["after"] = ids[0]
            elif len(ids) != 1 and old and old.after == f"{row.after}_{digest(row.after, 4)}":
                row.values["after"] = old.after  # It was settled while the export still had that job alone.

    def _hear(self, row: Row, job: Job) -> StatusNews:
        ticket, closing = job.known.ticket, job.life.closing
        before, now = ticket.digests.get("status") if ticket else None, _marks(row).get("status")
        if self._is_older:
            is_news = now not in (None, before) and _effect(row.status) != _effect(job.status)
            return "conflict" if is_news and not closing else "keep"
        # The register has forgotten it, so an edition since its closing cannot have listed it as open.
        is_forgotten = ticket is None and job.known.left is not None and not job.saved.facts
        if (
            closing
            and is_forgotten
            and any(export.day and export.day > closing.day for export in self._verdict.follows)
        ):
            job.hear(ExportSaid(day=closing.day, listing="gone"))
        if ticket and job.life.gone and self._export:  # It has moved from another export to this one.
            job.note(ticket=(ticket := ticket._replace(export=self._export)))
        news = hear_listing(
            job,
            row.status,
            has_changed=now is not None and now != before,
            has_base=before is not None,
            is_reopened=_says_reopened(row),
            may_reopen=now is not None or ticket is None or ticket.export == self._export,
        )
        if job.life.is_closed_for_sure and row.status not in CLOSED:
            self._news.lagging.append(job.id)
        elif closing and not (closing.assumed or job.life.closing):
            self._news.reopened.append(job.id)
        elif job.life.closing and job.life.closing != closing:
            self._news.closed.append(job.id)
            self._closed.add(job)
        return news

    def _update(self, new: Row, job: Job, status: StatusNews) -> Job:
        last = job.known.ticket or Ticket(None, self._export, {})
        merged = MergedRow({})  # With no row to take them, changes wait until the job comes back.
        if old := self._work.rows.get(job):
            untyped = [APPOINTMENT] * bool(job.known.unbooked and not job.facts.appointment)
            untyped += ["position"] * ("located" in old.values or old.position is None)
            is_foreign = last.export != self._export
            merged = self._cells.merge(
                new, old, last.digests, untyped=untyped, asks=self._is_older, is_foreign=is_foreign
            )
            self._follow_address(new, old, job, merged)
            self._cells.write(old.number, merged.taken)
            self._take_status(new, job, status, merged)
            if merged.changed and job not in self._closed:
                warn_of_own_cells(new, old, merged.taken, self._log)
                self._news.changed.setdefault(job.id, []).extend(self._cells.headers(merged.changed))
        if merged.changed or job in self._closed or job in self._back:
            self.counts.updated += 1
        else:
            self.counts.unchanged += 1
        if self._is_older:
            job.note(ticket=last._replace(conflicts=merged.conflicts | last.conflicts))
        else:
            kept = {name: it for name, it in last.conflicts.items() if not (it.is_older or name in merged.settled)}
            self._note_ticket(new, job, last._replace(conflicts=kept), merged)
        return job

    def _note_ticket(self, new: Row, job: Job, last: Ticket, merged: MergedRow) -> None:
        digests, conflicts = last.digests | merged.digests | _marks(new), last.conflicts | merged.conflicts
        digests |= {WORDS: words_digest(new)} if new.id in self._shared else {}
        export = last.export or self._export
        job.note(ticket=Ticket(_as_exported(new, last.facts), export, digests, self._work.today, conflicts))

    def _take_status(self, new: Row, job: Job, news: StatusNews, merged: MergedRow) -> None:
        word = None if "status" in new.derived else self._cells.source.values(new).get("status")
        if news == "conflict":
            cells = self._cells.target.packed({"status": word or new.status})
            merged.conflicts["status"] = Conflict(_marks(new)["status"], cells, self._is_older)
        elif news == "take":
            merged.settled.add("status")
            merged.changed += ["status"] * (new.status != job.status)
            if "status" in new.derived and not self._cells.target.is_filled(job.facts.row, "status"):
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
            self._news.to_look_up += [job.id] * bool(old.position)
            merged.taken |= dict.fromkeys(("position", *["located"] * ("located" in old.values)))
        elif is_elsewhere:
            self._news.misplaced.append(job.id)

    def _add(self, new: Row, rival: Job | None, job: Job) -> Job:
        merged = self._cells.merge(new, None, {})
        cells = merged.taken | {"status": self._cells.source.values(new).get("status")}
        cells |= {"located": new.located} if new.position else {}
        self._cells.write(job.facts.row, {name: value for name, value in cells.items() if value is not None})
        if rival:
            self._tell_apart(new, job, rival)
        hear_listing(job, new.status, has_changed=True, has_base=False)
        job.set_status(new.status)
        if self._is_older:  # The newer export does not have it.
            hear_absence(job, "ask", is_whole=False)
        self._note_ticket(new, job, Ticket(None, self._export, {}), merged)
        self.counts.added += 1
        (self._news.closed if new.status in CLOSED else self._news.new).append(job.id)
        return job

    def _tell_apart(self, new: Row, job: Job, rival: Job) -> None:
        work = self._work
        names = {"id": new.id, "other": rival.id, "new": job.id}
        if rival.id != new.id:
            message = _(
                '"{id}" is another ticket than "{other}". So that they are never mixed up, its ID here is "{new}".',
                **names,
            )
        else:
            message = _(
                'Another ticket has the ID "{id}". So that they are never mixed up, this one is "{new}" here.', **names
            )
        if not job.id.startswith(f"{new.id}-"):  # An ID that the planner made is no news.
            self._log.warnings.append(new.diagnostic("id", message))
        is_same_place = is_same_job(job.facts._replace(name="", reported=None), rival.facts, "none")
        if is_same_place and rival.id == new.id and not (new.place or work.settings.road_source):
            row = work.rows.get(rival)
            work.set(job, "place", row.place if row and row.place else rival.id)  # Typed times go by this label.


def _marks(row: Row) -> dict[str, str]:
    """The digests that a ticket has besides those of its cells."""
    marks = {WHOLE_ROW: row_digest(row)}
    if "status" in row.table.columns or row.status:
        marks["status"] = digest((key(str(row.own_words.get("status", row.status))), row.status, _says_reopened(row)))
    return marks


def _says_reopened(row: Row) -> bool:
    column = row.table.columns.get("status")
    return bool(column and _REOPENED.search(plain(str(row.table.grid.value(row.number, column)))))


def _as_exported(new: Row, before: JobFacts | None) -> JobFacts:
    """What the export says of which job it is. What this file leaves out stays as it was."""
    now, before = facts(new), before or JobFacts("")
    who: dict[str, Any] = {name: getattr(now, name) or getattr(before, name) for name in _WHO}
    return JobFacts(now.id, visit_date=now.visit_date, available_from=now.available_from, due=now.due, **who)


def _effect(status: str | None) -> str | None:
    return status if status in (*CLOSED, "on hold") else None
