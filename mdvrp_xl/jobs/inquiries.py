"""What is left to ask about a job, and what an answer says."""

from collections.abc import Iterator
from datetime import date

from mdvrp_xl.jobs.hearing import hear_word
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import OUT_OF_THE_EXPORT, Attempt
from mdvrp_xl.jobs.statements import DispatcherRuled, DispatcherSaid
from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.inquiry import Inquiry, InquiryKind, Reply

_LAG = 2  # working days


def inquiries_about(job: Job, calendar: OfficeCalendar) -> Iterator[Inquiry]:
    life, facts, ticket = job.life, job.facts, job.known.ticket

    def asked(kind: InquiryKind, cause: object, day: date | None = None, team: str = "", remark: str = "") -> Inquiry:
        about = job.id, facts.name, facts.address, facts.priority
        return Inquiry(kind, job.key, str(cause), *about, day, team, remark)

    if job.copy_of:
        return
    if closing := life.closing:
        if is_lagging(job) and ticket and ticket.seen and _has_passed(_LAG, closing.day, ticket.seen, calendar):
            yield asked("lagging", closing.turn, closing.day, closing.team)
        return
    if job.known.left:  # The dispatcher has deleted its row.
        return
    if (visit := life.unconfirmed) and job.status != "on hold":
        booked = facts.visit_date if facts.shift_day and facts.shift_day > visit.day else None
        inquiry = asked("unconfirmed", visit.turn, visit.day, visit.team, visit.remark)._replace(booked=booked)
        yield _as_dispute(inquiry, visit) if visit.is_disputed else inquiry
    elif life.gone and not job.stop:
        yield asked("gone", life.gone.turn, life.gone.day)
    elif life.lapsed and job.hold and job.hold.reason == "rebook":
        yield asked("rebook", life.lapsed.turn, life.lapsed.day, life.lapsed.team, life.lapsed.remark)
    for name, conflict in ticket.conflicts.items() if ticket else ():
        yield asked("older" if conflict.is_older else "conflict", conflict.digest)._replace(cell=name)


def _as_dispute(inquiry: Inquiry, visit: Attempt) -> Inquiry:
    """Its cause has the words too, since a visit may be disputed again after an answer."""
    cause = " ".join(map(str, (visit.turn, *(said.turn for _team, said in visit.words))))
    reports = tuple((team, said.word, said.remark) for team, said in visit.words if said.word != "again")
    return inquiry._replace(kind="disputed", cause=cause, reports=reports)


def is_lagging(job: Job) -> bool:
    """Whether the job is closed here, while the export still has it open and nobody has said which is right."""
    life = job.life
    return life.is_closed_for_sure and life.listing not in (None, *OUT_OF_THE_EXPORT) and not life.stays_closed


def _has_passed(days: int, first: date, last: date, calendar: OfficeCalendar) -> bool:
    for _step in range(days):
        first = calendar.next_working_day(first)
    return first <= last


def hear_reply(job: Job, inquiry: Inquiry, reply: Reply, day: date) -> None:
    """Hears the answer on what became of a job. That on a conflict changes cells, and no statement."""
    if inquiry.kind == "lagging":
        job.hear(DispatcherRuled(day=day, ruling="reopened" if reply == "open" else "stays_closed"))
    elif reply == "not_visited" and (visit := job.life.unconfirmed):
        job.hear(DispatcherSaid(visit=visit.turn, word="open", remark=inquiry.remark))
    elif reply in ("done", "already_done", "failed", "cancelled", "open"):
        hear_word(job, reply, job.life.unconfirmed, day)
