"""Remembers the imported reports, so that none is applied twice or over a later one."""

import hashlib
from datetime import date, timedelta

from mdvrp_xl.model.team_report import ReportedStop
from mdvrp_xl.workbook.record.parts import ImportedReport
from mdvrp_xl.workbook.record.tab import RecordTab
from mdvrp_xl.xlsx.writer import TabEdit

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
