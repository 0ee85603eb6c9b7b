"""Turns what stands in the workbook into statements: Routes, a Status that was typed, and Visit history."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from mdvrp_xl.jobs.identity import is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import Attempt, Entry
from mdvrp_xl.jobs.statements import DispatcherRuled, DispatcherSaid, PlanSaid, Ruling, Statement, TeamSaid, VisitWord
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED, Status
from mdvrp_xl.model.labels import loose


def hear_the_day(job: Job, day: date, *, has_routes: bool = False) -> None:
    """Hears what has changed for a job since it was saved. `day` is that of the plan, or else the workbook's."""
    team, visit = job.team_on_routes or job.team, job.life.today
    if team and visit is None:
        _send(job, day, team)
    elif job.stop and visit and not any(isinstance(said, TeamSaid) for _team, said in visit.words):
        _change(job, visit, team=team, end=visit.planned_end if loose(team) == loose(visit.team) else None)
    _hear_status(job, day)
    if has_routes:
        hear_plan(job, day, job.team_on_routes or None, is_ahead=job.reported is None)


def hear_plan(job: Job, day: date, team: str | None, *, is_ahead: bool, is_new: bool = False) -> None:
    """Hears which team or crew has the job, if any. A visit that nobody spoke of goes with the plan that held it."""
    for visit in (visit for visit in job.life.attempts if not visit.over):
        is_current = visit.day == day and team is not None and visit == job.life.today
        if visit.last is None and visit.turn not in job.life.entries:
            if not is_current:
                job.note(said=tuple(said for said in job.known.said if said.turn != visit.turn))
            elif is_new:
                _change(job, visit, team=team, appointment=job.facts.appointment)
        elif visit.day != day:
            _change(job, visit, over=True)
    life = job.life
    is_sent = life.today is not None and life.today in life.waiting and loose(life.today.team) == loose(team or "")
    if team and is_ahead and not (life.closing or is_sent):
        _send(job, day, team)


def hear_planned_end(job: Job, end: datetime) -> None:
    """Hears when the running plan has the job's work end."""
    if visit := job.life.today:
        _change(job, visit, end=end)


def _send(job: Job, day: date, team: str) -> None:
    booked = job.facts.appointment
    job.hear(PlanSaid(day=day, team=team, appointment=booked if booked and (booked.day or day) <= day else None))


def _change(job: Job, visit: Attempt, **changes: object) -> None:
    def changed(said: Statement) -> Statement:
        return replace(said, **changes) if said.turn == visit.turn else said  # type: ignore[arg-type]

    job.note(said=tuple(map(changed, job.known.said)))


def _hear_status(job: Job, day: date) -> None:
    before, status = job.known.status, job.status
    if before in CLOSED and status != before:
        job.hear(DispatcherRuled(day=day, ruling="not_closed"))
    is_planned = bool(job.stop or job.visit)
    visit = job.life.today if is_planned else job.life.unconfirmed or job.life.today
    if job.typed_on_routes == "failed" and status in ("cancelled", "on hold"):
        hear_word(job, "failed", visit, day)
    word = job.reported if is_planned else status if status != before else None
    if visit and job.is_disputed_on_routes:
        _hear_each_stop(job, visit)
    elif word != "on hold":
        hear_word(job, word, visit, day)
    elif before != word:
        job.hear(DispatcherRuled(day=day, ruling=word))
    job.note(status=status)


def _hear_each_stop(job: Job, visit: Attempt) -> None:
    """Hears the outcome on each of a crew's rows as a word for that team alone."""
    for stop in job.typed_stops:
        said = visit.word_for(stop.team)
        if stop.status in ("done", "failed", "open") and not (said and said.word == stop.status):
            job.hear(DispatcherSaid(visit=visit.turn, word=stop.status, team=stop.team))


def hear_word(job: Job, word: Status | VisitWord | None, visit: Attempt | None, day: date) -> None:
    """Hears the dispatcher, unless it is no news. An outcome is about `visit`, if one is in question."""
    life, is_failed = job.life, visit is not None and _is_logged_as(job, visit, "failed")
    details = job.details
    said: VisitWord | None = None
    ruling: Ruling | None = None
    match word:
        case "cancelled" if not life.is_closed_for_sure:
            ruling = word
        case "done" | "already_done" if not life.is_closed_for_sure:
            said, ruling = word, "done"
        case "failed" if not is_failed:
            said = word
        case "done" | "failed" if visit and visit.word == word and any(details):
            said = None if (details[0], details[1] or visit.remark) == (visit.minutes, visit.remark) else word
        case "open" if visit and (visit in life.waiting or _is_own_slip(visit)):
            said = "again"
        case "open" if life.gone or life.is_to_rebook or (is_failed and visit and visit.appointment):
            ruling = None if _is_last_word(job, "open") else "open"
    if visit and said:
        minutes = visit.minutes if visit.is_disputed and details[0] is None else details[0]
        job.hear(DispatcherSaid(visit=visit.turn, word=said, minutes=minutes, remark=details[1] or visit.remark))
    elif ruling:
        job.hear(DispatcherRuled(day=day, ruling=ruling))


def _is_logged_as(job: Job, visit: Attempt, outcome: str) -> bool:
    return (entry := job.life.entries.get(visit.turn)) is not None and entry.outcome == outcome


def _is_own_slip(visit: Attempt) -> bool:
    """Whether Open takes back a Failed that the dispatcher typed. A failure that the team reported stands."""
    return isinstance(visit.last, DispatcherSaid) and visit.word == "failed" and not visit.appointment


def _is_last_word(job: Job, ruling: Ruling) -> bool:
    return isinstance(last := job.known.said[-1], DispatcherRuled) and last.ruling == ruling


def adopt_history(job: Job, visits: Sequence[PastVisit]) -> None:
    """Gives a job that the register does not know the life that its rows in Visit history tell."""
    for past in visits:
        job.hear(PlanSaid(day=past.day, team=past.team, over=True, assumed="done" if past.assumed else None))
        if not past.assumed:
            _hear_outcome(job, job.known.said[-1].turn, past)
    job.note(logged=tuple(job.life.entries.values()))


def hear_removed_closing(job: Job, visits: Sequence[PastVisit]) -> None:
    """Opens a job whose closing row has left Visit history. That takes a second sign, as tabs get cleared too."""
    is_closed_there = any(visit.closed_the_job and is_same_job(job.facts, visit, "much") for visit in visits)
    if job.life.closing in job.known.logged and not is_closed_there:
        job.hear(DispatcherRuled(day=job.today, ruling="not_closed"))
        job.hear(DispatcherRuled(day=job.today, ruling="open"))


def hear_history(job: Job, visits: Sequence[PastVisit]) -> None:
    """Hears the outcomes that were corrected in Visit history. `visits` are those to the job's ID."""
    for entry in job.known.logged:
        past = logged_row(job, entry, visits)
        if past is None or past.outcome == entry.outcome:
            continue
        if job.life.closing and job.life.closing.turn == entry.turn:
            job.hear(DispatcherRuled(day=past.day, ruling="not_closed"))
        if not (own := [visit.turn for visit in job.life.attempts if visit.turn == entry.turn]):
            job.hear(PlanSaid(day=past.day, team=past.team, over=True))
        _hear_outcome(job, own[0] if own else job.known.said[-1].turn, past)
        now = entry._replace(outcome=past.outcome)
        job.note(logged=tuple(now if other == entry else other for other in job.known.logged))


def _hear_outcome(job: Job, visit: int, past: PastVisit) -> None:
    if past.outcome == "cancelled":
        job.hear(DispatcherRuled(day=past.day, ruling="cancelled"))
    else:
        job.hear(DispatcherSaid(visit=visit, word=past.outcome, minutes=past.actual_minutes, remark=past.remark))


def logged_row(job: Job, entry: Entry, visits: Sequence[PastVisit]) -> PastVisit | None:
    """The row that was written for an entry, if it is still there and no other could be meant."""
    found = [v for v in visits if v.day == entry.day and is_same_job(job.facts, v, "much")]
    is_only = sum(other.day == entry.day for other in job.known.logged) == 1  # Its Team may then have been corrected.
    found = [v for v in found if loose(v.team) == loose(entry.team)] or (found if is_only else [])
    alike = [v for v in found if v.outcome == entry.outcome]
    alike = [v for v in alike if is_same_job(job.facts, v, "none")] or alike
    return alike[0] if alike else found[0] if len(found) == 1 else None
