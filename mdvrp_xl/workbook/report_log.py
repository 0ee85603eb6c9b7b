"""A hidden tab that lists the imported reports, so that none is applied twice or over a later one."""

import hashlib
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from mdvrp_xl.model.team_report import ReportedStop
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.writer import Block, TabEdit

REPORT_LOG = "Imported reports"
_KEPT_FOR = timedelta(days=7)  # before the latest day in it
_TITLE = (
    "mdvrp-xl lists here the teams' reports that it has imported. Clear the rows below to import them anew."  # English
)


JobOnDay = tuple[date, str, str]  # with the IDs of the team and the job


class _Logged(NamedTuple):
    day: date
    job: str  # a digest, as is the next
    report: str
    written: datetime | None


class ReportLog:
    """An office's own tab of this name is left alone, and nothing is then remembered."""

    def __init__(self, book: Book) -> None:
        self._entries, self._is_changed = list[_Logged](), False
        grid = book.grid(REPORT_LOG) if REPORT_LOG in book.names else None
        is_taken = REPORT_LOG.casefold() in map(str.casefold, book.names)
        self._is_ours = grid.value(1, 1) == _TITLE if grid else not is_taken
        cells = grid.column(1) if grid and self._is_ours else {}
        self._rows = max(cells, default=0)
        for text in cells.values():
            with suppress(ValueError):
                day, job, report, written = str(text).split()
                time = None if written == "-" else datetime.fromisoformat(written)
                self._entries.append(_Logged(date.fromisoformat(day), job, report, time))

    def has(self, job: JobOnDay, stop: ReportedStop) -> bool:
        return _entry(job, stop)[:3] in (entry[:3] for entry in self._entries)

    def has_later(self, job: JobOnDay, stop: ReportedStop) -> bool:
        own = _entry(job, stop)
        return any(e.job == own.job and e.written and own.written and e.written > own.written for e in self._entries)

    def add(self, job: JobOnDay, stop: ReportedStop) -> None:
        self._entries.append(_entry(job, stop))
        self._is_changed = True

    @property
    def edits(self) -> list[TabEdit]:
        if not (self._is_changed and self._is_ours):
            return []
        latest = max(entry.day for entry in self._entries)
        kept = [entry for entry in self._entries if latest - entry.day <= _KEPT_FOR]
        lines = [f"{e.day} {e.job} {e.report} {e.written.isoformat() if e.written else '-'}" for e in kept]
        rows = [[line] for line in (_TITLE, *lines, *[None] * (self._rows - len(lines) - 1))]
        return [TabEdit(REPORT_LOG, [Block(1, 1, rows)], hidden=True)]


def _entry(job: JobOnDay, stop: ReportedStop) -> _Logged:
    said = (stop.outcome, stop.start, stop.end, stop.remark, stop.written and stop.written.timestamp())
    one, other = (hashlib.sha256(ascii(part).encode()).hexdigest()[:12] for part in (job, said))
    return _Logged(job[0], one, other, stop.written)
