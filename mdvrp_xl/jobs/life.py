"""What follows from all that was said about a job. docs/jobs.md has the rules.

A word on a visit counts at that visit's place in the job's life, however late it comes. So a report, an export and the
end of a day give the same result in any order.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from mdvrp_xl.jobs.statements import (
    Appointment,
    DispatcherRuled,
    DispatcherSaid,
    ExportSaid,
    Listing,
    PlanSaid,
    Statement,
    TeamSaid,
    VisitWord,
)
from mdvrp_xl.model.crew import is_in, members
from mdvrp_xl.model.history import Outcome
from mdvrp_xl.model.labels import loose

OUT_OF_THE_EXPORT: tuple[Listing, ...] = ("done", "cancelled", "gone", "left")
# Of the words of a crew, the first of these counts.
_WEIGHTIEST: tuple[VisitWord, ...] = ("done", "already_done", "failed", "unclear", "open", "again")
_AT_ODDS = ({"done", "failed"}, {"done", "open"}, {"already_done", "failed"})

Word = TeamSaid | DispatcherSaid


class Attempt(NamedTuple):
    """The visit of a team or a crew, made or only planned, with the last word for each of its teams."""

    turn: int
    day: date
    team: str
    over: bool
    appointment: Appointment | None = None
    assumed: str | None = None
    words: tuple[tuple[str, Word], ...] = ()  # by team
    is_stray: bool = False  # the team says that it went, and no plan had sent it
    planned_end: datetime | None = None

    @property
    def last(self) -> Word | None:
        """The word that counts, unless it is disputed."""
        words = (said for _team, said in self.words)
        return min(words, key=lambda said: (_WEIGHTIEST.index(said.word), -said.turn), default=None)

    @property
    def is_disputed(self) -> bool:
        words = {said.word for _team, said in self.words}
        return len(words) > 1 and any(pair <= words for pair in _AT_ODDS)

    def word_for(self, team: str) -> Word | None:
        return next((said for own, said in self.words if is_in(own, team)), None)

    def hearing(self, said: Word) -> "Attempt":
        """The visit with one more word. The dispatcher's stands for each team until that team says more."""
        teams = (team for team in members(self.team) if not said.team or is_in(team, said.team))
        return self._replace(words=tuple((dict(self.words) | dict.fromkeys(teams, said)).items()))

    @property
    def word(self) -> VisitWord | None:
        """None while nothing clear has been said. A team that was not sent may have named the wrong job."""
        if (last := self.last) is None or last.word == "unclear" or self.is_disputed:
            return None
        return None if self.is_stray and isinstance(last, TeamSaid) else last.word

    @property
    def minutes(self) -> float | None:
        return self.last.minutes if self.last else None

    @property
    def actual_end(self) -> int | None:
        return self.last.end if isinstance(self.last, TeamSaid) else None

    @property
    def remark(self) -> str:
        return " / ".join(dict.fromkeys(said.remark for _team, said in self.words if said.remark))


class Entry(NamedTuple):
    """A row that Visit history must have."""

    turn: int
    day: date
    team: str
    outcome: Outcome
    assumed: bool = False
    minutes: float | None = None
    remark: str = ""
    planned_end: datetime | None = None
    actual_end: int | None = None  # a time of day


@dataclass
class Life:
    attempts: list[Attempt]
    entries: dict[int, Entry] = field(default_factory=dict)  # by turn
    closing: Entry | None = None
    waiting: list[Attempt] = field(default_factory=list)  # nobody has said how these went
    listing: Listing | None = None  # the export's last word
    is_outrun: bool = False  # whether a team has been sent since that word
    gone: ExportSaid | None = None  # if nobody has said why
    lapsed: Attempt | None = None  # its appointment must not pass to another day
    is_to_rebook: bool = False
    stays_closed: bool = False  # whatever a lagging export says

    @property
    def unconfirmed(self) -> Attempt | None:
        return None if self.closing else next((a for a in reversed(self.waiting) if a.over or a.is_disputed), None)

    @property
    def today(self) -> Attempt | None:
        """Its last visit in the plan that is still running."""
        return next((attempt for attempt in reversed(self.attempts) if not attempt.over), None)

    @property
    def is_closed_for_sure(self) -> bool:
        return self.closing is not None and not self.closing.assumed


def follow(said: Iterable[Statement]) -> Life:
    """The life of a job of which this was said, in any order."""
    in_order = sorted(said, key=lambda statement: statement.turn)
    life = Life(_attempts(in_order))
    rulings = (statement for statement in in_order if isinstance(statement, DispatcherRuled | ExportSaid))
    events: list[Attempt | DispatcherRuled | ExportSaid] = [*life.attempts, *rulings]
    for event in sorted(events, key=lambda event: event.turn):
        if isinstance(event, Attempt):
            _after_visit(life, event)
        elif isinstance(event, ExportSaid):
            _after_export(life, event)
        else:
            _after_ruling(life, event)
    return life


def _attempts(said: Sequence[Statement]) -> list[Attempt]:
    found = {
        s.turn: Attempt(s.turn, s.day, s.team, s.over, s.appointment, s.assumed, planned_end=s.end)
        for s in said
        if isinstance(s, PlanSaid)
    }
    reports: dict[tuple[int, str], list[TeamSaid]] = {}
    for word in said:
        if isinstance(word, DispatcherSaid) and word.visit in found:
            found[word.visit] = found[word.visit].hearing(word)
        elif isinstance(word, TeamSaid):
            own = [a for a in found.values() if a.day == word.day and is_in(word.team, a.team)]
            stray = Attempt(word.turn, word.day, word.team, True, is_stray=True)
            attempt = next((a for a in reversed(own) if a.turn < word.turn), own[0] if own else stray)
            earlier = reports.setdefault((attempt.turn, loose(word.team)), [])
            if not (_is_settled(attempt, word, earlier) or is_outdated(word, earlier)):
                found[attempt.turn] = attempt.hearing(word)
            earlier.append(word)
    return sorted(found.values(), key=lambda attempt: attempt.turn)


def _is_settled(visit: Attempt, report: TeamSaid, earlier: Sequence[TeamSaid]) -> bool:
    """Whether the dispatcher's word stands: the report is unclear, or one of a crew only repeats itself."""
    is_repeated = len(visit.words) > 1 and any(report.word == last.word for last in earlier[-1:])
    return isinstance(visit.word_for(report.team), DispatcherSaid) and (report.word == "unclear" or is_repeated)


def is_outdated(report: TeamSaid, others: Iterable[TeamSaid]) -> bool:
    """Whether one of the other reports was written later. One of unknown age counts from when it was heard."""
    return any(report.written and other.written and other.written > report.written for other in others)


def _after_visit(life: Life, visit: Attempt) -> None:
    word = visit.word or (None if visit.is_disputed or (visit.last and visit.assumed == "done") else visit.assumed)
    entry = _credited(visit, "done")._replace(
        assumed=not visit.word, minutes=visit.minutes, actual_end=visit.actual_end
    )
    if not (visit.is_stray and word is None):
        life.lapsed, life.is_to_rebook, life.is_outrun = None, False, True
    if visit.over and (booked := visit.appointment) and (word == "failed" or (booked.day and word)):
        life.lapsed, life.is_to_rebook = visit, word in ("failed", "open")
    if word is None:
        life.waiting.append(visit)
    elif word == "failed":
        life.entries[visit.turn] = entry._replace(outcome="failed")
    elif word == "done":
        life.entries[visit.turn] = entry
        if not life.is_closed_for_sure:
            _close(life, entry)
    elif word == "already_done" and not life.is_closed_for_sure:
        # The work was done by the last team of which nobody had said that it was not.
        earlier = [a for a in life.attempts if a.turn < visit.turn and a.word in (None, "again")]
        _close(life, _credited(earlier[-1], "done") if earlier else _by_nobody(entry))


def _after_export(life: Life, said: ExportSaid) -> None:
    was_out = life.listing in OUT_OF_THE_EXPORT and not life.is_outrun  # Otherwise its return is that visit's.
    life.listing, life.is_outrun = said.listing, False
    match said.listing:
        case "done" | "cancelled" as outcome:
            _close_by_word(life, outcome, said)
        case "gone" | "left" if life.closing or life.unconfirmed:
            _close_by_word(life, "done", said)
        case "left" if not life.waiting:
            _close_by_word(life, "cancelled", said)
        case "gone" | "left":
            life.gone = said
        case _:
            life.gone = None
            if life.closing and life.closing.assumed:
                life.waiting += _closing_visits(life)
                life.closing = None
            elif was_out or said.listing == "reopened":
                _reopen(life)
            if said.listing == "failed" and life.waiting:
                visit = life.waiting.pop()
                life.entries[visit.turn] = _credited(visit, "failed")
                life.lapsed, life.is_to_rebook = (visit, True) if visit.over and visit.appointment else (None, False)
            elif said.listing == "on hold":
                _hold(life, said.day)
            elif said.listing == "reopened":
                life.waiting.clear()


def _after_ruling(life: Life, said: DispatcherRuled) -> None:
    match said.ruling:
        case "done" | "cancelled" as outcome:
            _close_by_word(life, outcome, said)
        case "stays_closed":
            life.stays_closed = True
        case "reopened":
            _reopen(life)
        case "not_closed":
            _take_back(life, said)
        case "open":
            life.waiting, life.gone, life.is_to_rebook = [], None, False
        case "on hold":
            _hold(life, said.day)
            life.gone = None


def _hold(life: Life, day: date) -> None:
    """A hold calls off the visit of its own day. An earlier one is in question again once it is lifted."""
    life.waiting = [visit for visit in life.waiting if visit.day < day]


def _close_by_word(life: Life, outcome: Outcome, said: ExportSaid | DispatcherRuled) -> None:
    """Closes the job. It goes to the credit of a visit that nobody has reported on, if there is one."""
    if life.closing:
        if life.closing.assumed:
            _close(life, life.closing._replace(outcome=outcome, assumed=False))
    elif life.waiting:
        sent = [visit for visit in life.waiting if not visit.is_stray]
        _close(life, _credited((sent or life.waiting)[-1], outcome))
    else:
        last = [visit for visit in life.attempts if visit.turn < said.turn][-1:]
        unheard = [visit for visit in last if visit.assumed and not visit.word and visit.turn not in life.entries]
        _close(life, _credited(unheard[0], outcome) if unheard else Entry(said.turn, said.day, "", outcome))


def _credited(visit: Attempt, outcome: Outcome) -> Entry:
    return Entry(visit.turn, visit.day, visit.team, outcome, remark=visit.remark, planned_end=visit.planned_end)


def _by_nobody(entry: Entry) -> Entry:
    return entry._replace(team="", minutes=None, planned_end=None, actual_end=None)


def _close(life: Life, entry: Entry) -> None:
    life.entries[entry.turn] = life.closing = entry
    life.waiting, life.gone, life.is_to_rebook, life.stays_closed = [], None, False, False


def _closing_visits(life: Life) -> list[Attempt]:
    return [visit for visit in life.attempts if life.closing and visit.turn == life.closing.turn]


def _take_back(life: Life, said: DispatcherRuled) -> None:
    """Undoes a closing, unless its visit has been spoken of since. That visit is then in question again."""
    visits = _closing_visits(life)
    if life.closing and not any(visit.last and visit.last.turn > said.turn for visit in visits):
        del life.entries[life.closing.turn]
        life.closing, life.waiting = None, visits


def _reopen(life: Life) -> None:
    if life.closing:
        dated = (visit for visit in _closing_visits(life) if visit.over and visit.appointment and visit.appointment.day)
        life.lapsed = next(dated, life.lapsed)
        life.closing, life.waiting, life.gone, life.is_to_rebook = None, [], None, False
