"""What has gone out to whom, in a small file beside the workbook.

It is saved after each message, which a workbook that is open in Excel cannot be. Each plan copies it to the record.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.message import Message
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.record.parts import SentDay, SentEntry
from mdvrp_xl.xlsx.writer import write_whole
from mdvrp_xl.xlsx.writer.lock import OnWait, lock_for

_DAYS_KEPT = 14
_ENDING = ".sent.json"


class _SentDays(BaseModel):
    days: dict[date, SentDay] = {}


class SentLog:
    """One day's part of a workbook's list, which saves the whole."""

    def __init__(self, folder: Path, name: str, day: date) -> None:
        """`name` is the workbook's, without its ending."""
        self.name, self.path = name, folder / f"{name}{_ENDING}"
        try:
            known = _SentDays.model_validate_json(self.path.read_bytes()).days if self.path.exists() else {}
        except ValidationError as error:
            fault = _("{path}, the list of mail that has gone out, is damaged.", path=self.path)
            raise InputError(fault + " " + _("Delete it, and everything will be sent again.")) from error
        self.day = known.get(day, SentDay())
        self._all = _SentDays(days=dict(sorted(known.items())[-_DAYS_KEPT:]) | {day: self.day})
        self.teams = self.day.teams

    def go_on_from(self, mailed: SentDay) -> None:
        """Takes the record's copy of a list that is not at hand."""
        self.teams.update(mailed.teams)
        self.day.managers = mailed.managers

    def entry(self, team: str | None) -> SentEntry | None:
        return self.day.managers if team is None else self.teams.get(team)

    def in_doubt(self, message: Message) -> list[str]:
        """Those of its addresses that may have this very message already."""
        entry = self.entry(message.team)
        doubted = entry.in_doubt if entry and entry.digest == message.revision.digest else ()
        return [address for address in message.to if address.lower() in map(str.lower, doubted)]

    def note_attempt(self, message: Message) -> None:
        """Lists a message as in doubt, in the file only, where it stays if the run is cut short before `note`."""
        earlier = self.entry(message.team)
        self.note(message, (), False, message.to)
        self._put(message.team, earlier)

    def note(self, message: Message, reached: Sequence[str], as_draft: bool, in_doubt: Sequence[str] = ()) -> None:
        """Lists a message and saves at once, so that a run that is cut short repeats at most one."""
        entry, (number, digest, stops, before) = self.entry(message.team), message.revision
        if reached or in_doubt:
            if entry is None or entry.digest != digest:
                entry = SentEntry(digest=digest, revision=number, stops=stops, before=before)
            entry = entry.model_copy()
            if as_draft:
                entry.drafted = tuple(dict.fromkeys((*entry.drafted, *reached)))
            else:
                entry.sent = tuple(dict.fromkeys((*entry.sent, *reached)))
            sent = {address.lower() for address in entry.sent}
            entry.in_doubt = tuple(a for a in dict.fromkeys((*entry.in_doubt, *in_doubt)) if a.lower() not in sent)
            self._put(message.team, entry)
        self.save()

    def _put(self, team: str | None, entry: SentEntry | None) -> None:
        if team is None:
            self.day.managers = entry
        elif entry is None:
            self.teams.pop(team, None)
        else:
            self.teams[team] = entry

    def save(self) -> None:
        try:
            write_whole(self.path, self._all.model_dump_json(indent=1).encode())
        except OSError as error:
            fault = _("Mail stopped, because {path}, the list of sent mail, cannot be written", path=self.path)
            raise PlannerError(f"{fault}: {error.strerror}.") from error


def lock_logs(folder: Path, on_wait: OnWait | None = None) -> AbstractContextManager[None]:
    """One lock for all the lists in a folder, since a workbook may go on from another's."""
    return lock_for(folder / f"*{_ENDING}", on_wait, name=_("the list of sent mail"))


def state_of_logs(folder: Path) -> dict[str, tuple[int, bytes]]:
    """A value that differs once any mail has gone out from the folder, even the same mail again."""
    state = {}
    for path in folder.glob(f"*{_ENDING}"):
        with suppress(OSError):
            state[path.name] = (path.stat().st_mtime_ns, path.read_bytes())
    return state


def logs_about(folder: Path, day: date, teams: Mapping[str, Sequence[str]]) -> Iterator[SentLog]:
    """The lists by which the day's mail went to these teams at these addresses, and to no other team."""
    for path in sorted(folder.glob(f"*{_ENDING}")):
        with suppress(InputError, OSError):  # Another workbook's trouble.
            log = SentLog(folder, path.name.removesuffix(_ENDING), day)
            told = {team: {*map(str.lower, entry.addresses)} for team, entry in log.teams.items() if entry.addresses}
            if told and all(to & {*map(str.lower, teams.get(team, ()))} for team, to in told.items()):
                yield log
