"""Puts the rows of History and Customers together into jobs, for the week's report."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from mdvrp_xl.jobs.identity import JobFacts, is_later_job, is_same_job
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.weekly_report import ListedJob

# Gives the same visits back with all that tells which job each belongs to, which is slow to read for a whole year.
Identifier = Callable[[Sequence[PastVisit]], Sequence[PastVisit]]
_Mention = PastVisit | ListedJob
# An office that numbers its jobs from 1 each day has hundreds under one ID. Only so many neighbours are compared,
# apart from those with the same Reported date.
_NEIGHBOURS = 10


@dataclass
class JobLife:
    """One job, however many visits it had, and however often it was reopened."""

    facts: JobFacts  # as last seen
    visits: list[PastVisit] = field(default_factory=list)  # without those made when it was already done
    closings: list[PastVisit] = field(default_factory=list)
    row: ListedJob | None = None

    @property
    def reported(self) -> date | None:
        return self.facts.reported.date() if self.facts.reported else None

    def goes_on_as(self, entry: _Mention, facts: JobFacts) -> bool:
        """Whether a later row with its ID is this job. An office may give the ID to a new one."""
        if self.row or not is_same_job(facts, self.facts):
            return False
        last = self.visits[-1]
        if entry.visit_number > last.visit_number:
            return True
        is_beside = isinstance(entry, PastVisit) and entry.day == last.day  # as with two faults at one customer
        is_later = is_later_job(facts, self.facts, last.day) or _is_next_round(entry, last)
        return not is_beside and not (last.closed_the_job and is_later)

    def add(self, entry: _Mention, facts: JobFacts) -> None:
        """A reported Done stands for good, and so does whatever closed a job that was then reopened."""
        self.facts = facts if facts.reported else facts._replace(reported=self.facts.reported)
        last = self.closings[-1] if self.closings else None
        closing = last if last and entry.visit_number <= last.visit_number else None
        if isinstance(entry, ListedJob):
            self.row = entry
            if closing and closing.assumed:
                self.closings.pop()
        elif not (closing and closing.outcome == "done" and not closing.assumed):
            if closing:
                self.closings.pop()
            self.visits.append(entry)
            self.closings += [entry] * entry.closed_the_job


def _is_next_round(entry: _Mention, closing: PastVisit) -> bool:
    """A job that comes round has a new Due, even if its Available from was cleared."""
    if not (isinstance(entry, PastVisit) and entry.due) or closing.assumed:
        return False
    return entry.due.date() > max(closing.day, closing.due.date() if closing.due else closing.day)


def job_lives(
    history: Sequence[PastVisit], rows: Sequence[ListedJob], first: date, last: date, identified: Identifier
) -> Iterator[JobLife]:
    """The jobs that are listed, or came in or were visited from `first` to `last`, and a few others."""
    # Few of a year's IDs bear on these days, so the others are left out before any further work.
    ids = {loose(visit.id) for visit in _in_the_days(history, first, last)} | {loose(row.id) for row in rows}
    visits = [visit for visit in history if loose(visit.id) in ids]
    by_id: dict[str, list[_Mention]] = defaultdict(list)
    entries: list[_Mention] = [*sorted(visits, key=lambda visit: (visit.day, visit.visit_number)), *rows]
    for entry in entries:
        by_id[loose(entry.id)].append(entry)
    groups = [_near_the_days(namesakes, first, last) for namesakes in by_id.values()]
    in_doubt = [entry for group in groups if len(group) > 1 for entry in group if isinstance(entry, PastVisit)]
    known = iter(identified(in_doubt))
    for group in groups:
        yield from _jobs_of_one_id([next(known) if len(group) > 1 and isinstance(e, PastVisit) else e for e in group])


def _in_the_days(visits: Sequence[PastVisit], first: date, last: date) -> list[PastVisit]:
    return [it for it in visits if first <= it.day <= last or (it.reported and first <= it.reported.date() <= last)]


def _near_the_days(namesakes: list[_Mention], first: date, last: date) -> list[_Mention]:
    """Those that bear on these days, with their neighbours."""
    if len(namesakes) <= _NEIGHBOURS:
        return namesakes
    places = [at for at, it in enumerate(namesakes) if isinstance(it, ListedJob) or _in_the_days([it], first, last)]
    near = {other for at in places for other in range(at - _NEIGHBOURS, at + _NEIGHBOURS + 1)}
    return [entry for at, entry in enumerate(namesakes) if at in near]


def _jobs_of_one_id(entries: Sequence[_Mention]) -> list[JobLife]:
    jobs: list[JobLife] = []
    by_reported: dict[date | None, list[JobLife]] = defaultdict(list)
    for entry in entries:
        facts = JobFacts(
            entry.id, entry.name, entry.address, entry.position, entry.reported, entry.visit_date, entry.available_from
        )
        if entry.reported:
            others = [*by_reported[None][-_NEIGHBOURS:], *by_reported[entry.reported.date()]]
        else:
            others = jobs[-_NEIGHBOURS:]
        job = _likeliest([job for job in others if job.goes_on_as(entry, facts)])
        if job is None:
            jobs.append(job := JobLife(facts))
            by_reported[job.reported].append(job)
        job.add(entry, facts)
    return jobs


def _likeliest(jobs: Sequence[JobLife]) -> JobLife | None:
    """The latest of those that still wait for a visit, or else the latest."""
    return max(reversed(jobs), key=lambda job: not job.visits[-1].closed_the_job, default=None)
