"""Customers and the register, while a command changes them together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from itertools import chain, count

from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.i18n import _
from mdvrp_xl.intake.ticket_ids import own_ids
from mdvrp_xl.jobs.hearing import hear_history, hear_removed_closing
from mdvrp_xl.jobs.identity import is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.recall import forgotten_jobs
from mdvrp_xl.jobs.register import JobFacts, KnownJob, LastRound
from mdvrp_xl.jobs.rounds import is_overtaken, is_untouched
from mdvrp_xl.model.crew import members
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.travel_times.preview import Preview
from mdvrp_xl.workbook.cell_values import NamedCells
from mdvrp_xl.workbook.history import AS_IN_CUSTOMERS
from mdvrp_xl.workbook.job_rows import facts
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.windows import with_shift_days
from mdvrp_xl.workbook.record.migrations import give_old_tickets
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.writer import TabEdit
from mdvrp_xl.xlsx.writer.edits import one_for_each_tab


class JobList:
    """Gathers edits. Rows keep their numbers until the change is saved, so a message may name their cells."""

    def __init__(self, tabs: PlannedTabs, today: date) -> None:
        self.tabs, self.today, self.settings = tabs, today, tabs.lists.settings
        self.jobs: list[Job] = list(tabs.jobs)  # those with a row
        self.absent = list(tabs.absent)
        self.last_key = tabs.last_key
        self.new_rows: list[int] = []
        self.edits: list[TabEdit] = []
        self.book: InputBook = tabs.book  # with the edits up to the last `refresh`
        self.rows: dict[Job, Row] = {job: job.row for job in tabs.jobs}
        self._cells: NamedCells | None = None
        self._free_rows: Iterator[int] | None = None
        self._recalled: set[str] = set()
        self._seen = 0  # how many of the edits `book` shows
        self._by_id: dict[str, list[Job]] = defaultdict(list)
        for job in self.jobs:
            self._by_id[loose(job.id)].append(job)
        for job in (*self.jobs, *self.absent):
            job.today = today

    @property
    def cells(self) -> NamedCells:
        if self._cells is None:
            table = self.book.table(CUSTOMERS)
            assert table is not None
            self._cells, self._free_rows = NamedCells(table), table.free_rows()
        return self._cells

    def refresh(self) -> None:
        """Reads the list again, as the edits so far leave it."""
        self.edits += self._cells.editor.edits if self._cells else ()
        if len(self.edits) == self._seen:
            return
        self.book, self._seen = Preview(self.tabs.book, list(one_for_each_tab(self.edits))), len(self.edits)
        self._cells = None
        rows = {row.number: row for row in with_shift_days(self.book.rows(CUSTOMERS), self.tabs.lists.rota.teams)}
        self.rows = {job: rows[job.facts.row] for job in self.jobs if job.facts.row in rows}
        for job, row in self.rows.items():
            job.facts = facts(row)

    def set(self, job: Job, name: str, value: object) -> None:
        self.cells.set(job.facts.row, name, value)

    def set_status(self, job: Job, status: Status | None, *, on_routes: bool = False, word: object = None) -> None:
        """Writes a Status, or the office's `word` for it. Routes gets it too, if it would say otherwise."""
        row = self.rows.get(job)
        if word or status != (row.status if row else None):
            self.set(job, "status", word or status)
        job.set_status(status)
        for at, stop in enumerate(job.own_stops):
            if stop.status_cell and stop.status != status and (on_routes or stop.status):
                text = status and _(status.capitalize())
                self.edits.append(TabEdit.of_cells(ROUTES, {coordinate_to_tuple(stop.status_cell): text}))
                job.stops[at] = stop._replace(status=status)

    def open_job(self, id_: str) -> Job | None:
        """The job in Customers that has this ID, or one that would be taken for it, and is not closed."""
        return next((job for job in self._by_id[loose(id_)] if not (job.life.closing or job.copy_of)), None)

    def add(self, about: JobFacts) -> Job:
        """A new job, with a row that has only its ID."""
        self.last_key += 1
        job = Job(about, self.today, known=KnownJob(self.last_key, about.id, None))
        self._give_row(job)
        return job

    def may_come_back(self, job: Job) -> bool:
        return not is_overtaken(job, chain(self.jobs, self.absent))

    def bring_back(self, job: Job) -> None:
        """Gives a job that has left the list its row again: as it was, or else as far as Visit history has it."""
        cells, visits = job.known.cells, self.past(job)
        self.absent.remove(job)
        early = next((it for it in self.jobs if it.key == job.known.next_key and is_untouched(it)), None)
        if early:  # It came round too soon, and gives the row back.
            self.withdraw(early)
            job.note(next_key=0)
        self._give_row(job, early.facts.row if early else None)
        job.set_status(None)
        job.note(left=None, cells=None)
        if early:
            self._restore_dates(job, cells)
        elif cells is not None:
            self.cells.set_packed(job.facts.row, cells)
        elif visits:
            for name, value in _row_of(visits[-1], [team.id for team in self.tabs.lists.teams]).items():
                if value is not None:
                    self.set(job, name, value)
        elif job.known.ticket:  # Its row was deleted, so the export must fill it anew.
            job.note(ticket=job.known.ticket._replace(digests={}, conflicts={}))

    def take_over_row(self, job: Job, last: LastRound) -> Job:
        """Gives the row of a job that is leaving to its next round."""
        self.withdraw(job)
        self.last_key += 1
        new = Job(job.facts, self.today, known=KnownJob(self.last_key, job.id, None, follows=last))
        self._give_row(new, job.facts.row)
        job.note(next_key=new.key)
        return new

    def withdraw(self, job: Job) -> None:
        """Takes a job off the list. It is for the caller to fill or remove its row."""
        self.jobs.remove(job)
        self.rows.pop(job, None)
        self._by_id[loose(job.id)].remove(job)

    def past(self, job: Job) -> list[PastVisit]:
        visits = job.among(self.tabs.book.history.visits_to(job.ids))
        return [visit for visit in visits if is_same_job(job.facts, visit)]

    def look_up(self, ids: Sequence[str]) -> None:
        """Hears what Visit history says of these IDs, and adds the jobs on it that the register has forgotten."""
        ids = [id_ for id_ in dict.fromkeys(ids) if id_ not in self._recalled]
        self._recalled.update(ids)
        namesakes: dict[str, list[Job]] = {}
        for job in (*self.jobs, *self.absent):
            for id_ in job.ids:
                namesakes.setdefault(loose(id_), []).append(job)
        past = self.tabs.book.history.visits_to(
            {*ids, *(it for id_ in ids for job in namesakes.get(loose(id_), ()) for it in job.ids)}
        )
        for id_ in ids:
            known = [job for job in namesakes.get(loose(id_), ()) if not job.copy_of]
            self.hear_corrections([job for job in known if job.known.left], past)
            if id_ in past:
                found = forgotten_jobs(past[id_], known, count(self.last_key + 1), self.today)
                give_old_tickets(found, self.tabs.book.record)
                for job in found:
                    job.saved = job.known
                self.last_key += len(found)
                self.absent += found
                namesakes.setdefault(loose(id_), []).extend(found)

    def hear_corrections(self, jobs: Sequence[Job], past: Mapping[str, Sequence[PastVisit]]) -> None:
        """Hears what was corrected or taken back in Visit history of these jobs, which have left."""
        for job in jobs:
            hear_history(job, visits := job.among(past))
            if (closing := job.life.closing) and (closing.day, job.id) in self.tabs.book.history.taken_back:
                hear_removed_closing(job, visits)

    def _give_row(self, job: Job, own: int | None = None) -> None:
        """Gives a job a new row, or the `own` one of its series.

        Two jobs that are open never share an ID, since Routes and the teams' reports go by it.
        """
        cells, first = self.cells, job.id
        assert self._free_rows is not None
        id_ = next(id_ for id_ in own_ids(first) if not self.open_job(id_))
        self._by_id[loose(id_)].append(job)
        job.facts, job.known_id = job.facts._replace(id=id_, row=own or next(self._free_rows)), id_
        self.jobs.append(job)
        if not own:
            self.new_rows.append(job.facts.row)
        if not own or id_ != first:
            cells.set(job.facts.row, "id", id_)
        if own and id_ != first and not cells.is_filled(own, "place"):
            cells.set(own, "place", first)  # Its travel times go by this label.

    def _restore_dates(self, job: Job, cells: Mapping[str, str] | None) -> None:
        """Puts back what its next round had changed in the row. All else stays as the dispatcher has it now."""
        names = ("due", "available_from", "reported", "visit_date", "last_remark", *self.cells.hours)
        if cells is None:
            due = job.facts.due and datetime.combine(job.facts.due, time())
            cells = self.cells.packed({"due": due, "reported": job.facts.reported})
        self.set(job, "due", None)
        self.set(job, "available_from", None)
        self.cells.set_packed(job.facts.row, {name: cells[name] for name in names if name in cells})


def _row_of(visit: PastVisit, teams: Sequence[str]) -> dict[str, object]:
    anew = ("id", "visit_number", "visit_date", "available_from")
    values = {name: getattr(visit, name) or None for name in AS_IN_CUSTOMERS if name not in anew}
    values["teams_needed"] = size if (size := len(members(visit.team, teams))) > 1 else None
    return values | {"service": None if visit.planned_minutes is None else visit.planned_minutes * MINUTE}
