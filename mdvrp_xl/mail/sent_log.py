"""What has gone out to whom on one day."""

import time
from collections.abc import Iterable, Sequence
from datetime import date

from mdvrp_xl.mail.message import Message
from mdvrp_xl.mail.revisions import NO_WORK, UNKNOWN
from mdvrp_xl.mail.sent_lists import SentLists
from mdvrp_xl.workbook.record.parts import SentDay, SentEntry


class SentLog:
    """One day's mail, which is saved as it goes out."""

    def __init__(self, lists: SentLists, date_: date, mailed: SentDay | None = None) -> None:
        self.lists, self._date, self.day = lists, date_, mailed or SentDay()
        self.teams = self.day.teams
        self.drafts = lists.home.with_name(f"{lists.home.stem} drafts")  # their folder, unless another is chosen
        self.is_unsure = False  # whether mail has gone out that is in no list at hand
        self.perhaps_told: Sequence[str] = ()  # teams that may have a route from a list which is out of reach
        self._last = last_word(self.day)

    def forget_what_was_told(self, signs: Sequence[SentDay]) -> None:
        """Lets no message count as delivered, after these signs of mail that the log knows nothing sure of."""
        self.is_unsure, self._last = True, max(self._last, *map(last_told, signs))
        unknown = {"digest": UNKNOWN, "before": None, "at": self._now()}
        self.teams.update({team: entry.model_copy(update=unknown) for team, entry in self.teams.items()})
        self.day.managers = self.day.managers and self.day.managers.model_copy(update=unknown)

    def add_team(self, team: str, has_work: bool) -> None:
        """Makes the next message to a team a revision, if it has no work so far or may have been told something."""
        if self.is_unsure or (team in self.perhaps_told and not has_work):
            self.teams.setdefault(team, SentEntry(digest=UNKNOWN, at=self._now()))
        elif not has_work:
            self.teams.setdefault(team, SentEntry(digest=NO_WORK))

    def entry(self, team: str | None) -> SentEntry | None:
        return self.day.managers if team is None else self.teams.get(team)

    def in_doubt(self, message: Message) -> list[str]:
        """Those of its addresses that may have this very message already."""
        entry = self.entry(message.team)
        doubted = entry.in_doubt if entry and entry.digest == message.revision.digest else ()
        return [address for address in message.to if address.lower() in map(str.lower, doubted)]

    def note_attempt(self, message: Message) -> None:
        """Lists a message as in doubt, in the file only, where it stays if the run is cut short before `note`."""
        earlier, windows = self.entry(message.team), self.day.windows
        self.note(message, (), False, message.to)
        self._put(message.team, earlier)
        self.day.windows = windows

    def note(self, message: Message, reached: Sequence[str], as_draft: bool, in_doubt: Sequence[str] = ()) -> None:
        """Lists a message and saves at once, so that a run that is cut short repeats at most one."""
        entry, (number, digest, stops, before) = self.entry(message.team), message.revision
        if reached or in_doubt:
            if entry is None or entry.digest != digest:
                entry = SentEntry(digest=digest, revision=number, stops=stops, before=before, counts_hours=True)
            entry = entry.model_copy(update={"at": self._now()})
            if as_draft:
                entry.drafted = tuple(dict.fromkeys((*entry.drafted, *reached)))
            else:
                entry.sent = tuple(dict.fromkeys((*entry.sent, *reached)))
            sent = {address.lower() for address in entry.sent}
            entry.in_doubt = tuple(a for a in dict.fromkeys((*entry.in_doubt, *in_doubt)) if a.lower() not in sent)
            self._put(message.team, entry)
            self.day.windows += tuple(word._replace(at=entry.at) for word in message.windows)
        self.save()

    def _put(self, team: str | None, entry: SentEntry | None) -> None:
        if team is None:
            self.day.managers = entry
        elif entry is None:
            self.teams.pop(team, None)
        else:
            self.teams[team] = entry

    def save(self) -> None:
        self.lists.save(self._date, self.day)

    def _now(self) -> int:
        """A time after all that the log goes on from, even if another computer's clock is ahead."""
        self._last = max(self._last + 1, time.time_ns() // 1000)
        return self._last


def last_told(mailed: SentDay) -> int:
    return max((entry.at for entry in mailed.entries), default=0)


def last_word(mailed: SentDay) -> int:
    """When anybody was last told anything, customers by phone included."""
    return max([last_told(mailed), *(word.at for word in mailed.windows)])


def latest(days: Iterable[SentDay]) -> SentDay:
    """Puts together the last word to each team and to the managers. Of two that are as late, the first counts."""
    merged = SentDay()
    for mailed in days:
        merged.windows = tuple(dict.fromkeys((*merged.windows, *mailed.windows)))
        for team, entry in mailed.teams.items():
            if team not in merged.teams or entry.at > merged.teams[team].at:
                merged.teams[team] = entry.model_copy()
        if mailed.managers and (not merged.managers or mailed.managers.at > merged.managers.at):
            merged.managers = mailed.managers.model_copy()
    return merged
