"""Remembers earlier imports: which export each ticket came from, and which reports have been applied."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path

from mdvrp_xl.intake.ticket_ids import digest
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import key, loose
from mdvrp_xl.model.team_report import ReportedStop
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.lists import ADDRESS_FIELDS
from mdvrp_xl.workbook.record.parts import Exported, ImportedReport
from mdvrp_xl.workbook.record.tab import RecordTab
from mdvrp_xl.xlsx.writer import TabEdit

_DATE_OR_COPY = re.compile(r"\d[\d_. -]{2,}\d|\(\d+\)")
_LENGTH = 12


def exported(row: Row, export: str = "") -> Exported:
    """What to remember of a ticket."""
    address = [key(row.get(name, "")) for name in ADDRESS_FIELDS]
    return Exported(export, digest(address, _LENGTH), digest(row.position, _LENGTH))


class TicketLog:
    """The tickets of earlier imports, and those of this one as they are added."""

    def __init__(self, record_tab: RecordTab) -> None:
        self._record_tab = record_tab
        self._entries = dict(record_tab.record.tickets)
        self._seen: set[str] = set()
        self._renewed: set[str] = set()  # the exports of which this import has a later one
        self._present: dict[str, Row] = {}

    def last(self, id_: str) -> Exported | None:
        return self._entries.get(_key(id_))

    def add(self, source: Path, rows: Sequence[Row], present: Iterable[Row]) -> None:
        """Notes an export. It follows one of which it has half the open tickets, or the name and a ticket."""
        name = digest(key(_DATE_OR_COPY.sub("", source.stem)), _LENGTH)
        self._present = {_key(row.id): row for row in sorted(present, key=_is_open)}
        tickets = {_key(row.id): row for row in sorted(rows, key=_is_open) if "id" in row.values}
        shared = Counter(entry.export for ticket, entry in self._entries.items() if ticket in tickets)
        missing = Counter(entry.export for ticket, entry in self._open_entries() if ticket not in tickets)
        earlier = {export for export, n in shared.items() if export == name or n >= missing[export]}
        export = min(earlier, default=digest((name, sorted(tickets)), _LENGTH) if self._has(name) else name)
        export = name if name in earlier else export
        for ticket, entry in self._entries.items():
            if entry.export in earlier:
                self._entries[ticket] = entry._replace(export=export)
        for ticket, row in tickets.items():
            last = self._entries.get(ticket)
            if not row.log.errors:
                now = exported(row, last.export if last else export)
                has_address = any(field in row.values for field in ADDRESS_FIELDS)
                now = now._replace(address=last.address) if last and not has_address else now
                self._entries[ticket] = now._replace(position=last.position) if last and not row.position else now
        self._seen |= tickets.keys()
        self._renewed |= {export} if earlier else set()

    def _has(self, export: str) -> bool:
        return any(entry.export == export for _ticket, entry in self._open_entries())

    def _open_entries(self) -> list[tuple[str, Exported]]:
        return [(t, self._entries[t]) for t, row in self._present.items() if t in self._entries and _is_open(row)]

    @property
    def gone(self) -> list[Row]:
        """The open rows that came from an export which no longer has them, and that no other file has either."""
        tickets = (t for t, entry in self._open_entries() if entry.export in self._renewed and t not in self._seen)
        return sorted((self._present[ticket] for ticket in tickets), key=lambda row: row.number)

    @property
    def edits(self) -> list[TabEdit]:
        kept = {t: entry for t, entry in self._entries.items() if t in self._seen or t in self._present}
        return self._record_tab.edits(tickets=kept) if self._seen else []


def _key(id_: str) -> str:
    return digest(loose(id_), _LENGTH)


def _is_open(row: Row) -> bool:
    return row.status not in CLOSED


_KEPT_FOR = timedelta(days=7)  # before the latest day in it

JobOnDay = tuple[date, str, str]  # with the IDs of the team and the job


class ReportLog:
    """The reports of earlier imports, and those of this one as they are added."""

    def __init__(self, record_tab: RecordTab) -> None:
        self._record_tab, self._entries = record_tab, list(record_tab.record.reports)

    def has(self, job: JobOnDay, stop: ReportedStop) -> bool:
        return _entry(job, stop)[:3] in (entry[:3] for entry in self._entries)

    def has_later(self, job: JobOnDay, stop: ReportedStop) -> bool:
        own = _entry(job, stop)
        return any(e.job == own.job and e.written and own.written and e.written > own.written for e in self._entries)

    def add(self, job: JobOnDay, stop: ReportedStop) -> None:
        self._entries.append(_entry(job, stop))

    @property
    def edits(self) -> list[TabEdit]:
        latest = max((entry.day for entry in self._entries), default=date.min)
        return self._record_tab.edits(reports=tuple(e for e in self._entries if latest - e.day <= _KEPT_FOR))


def _entry(job: JobOnDay, stop: ReportedStop) -> ImportedReport:
    said = (stop.outcome, stop.start, stop.end, stop.remark, stop.written and stop.written.timestamp())
    one, other = (hashlib.sha256(ascii(part).encode()).hexdigest()[:12] for part in (job, said))
    return ImportedReport(job[0], one, other, stop.written)
