"""What an import did to the tickets, by name, and where it kept the dispatcher's status against a lagging export."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.workbook.history_writer import HistoryEditor
from mdvrp_xl.workbook.reader import Row

_MOST_NEW, _MOST = 20, 200  # The new ones are easy to find: they are the last rows.


@dataclass
class TicketNews:
    new: list[str] = field(default_factory=list)
    changed: dict[str, list[str]] = field(default_factory=dict)  # the headers of the cells, by ID
    closed: list[str] = field(default_factory=list)

    def lines(self, gone: Sequence[Row]) -> Iterator[str]:
        if self.new:
            yield _("New: {jobs}.", jobs=listed(self.new, _MOST_NEW))
        alike: dict[str, list[str]] = {}
        for job, headers in self.changed.items():
            alike.setdefault(", ".join(dict.fromkeys(headers)), []).append(job)
        for columns, jobs in alike.items():
            yield _("Changed in {columns}: {jobs}.", columns=columns, jobs=listed(jobs, _MOST))
        if self.closed:
            yield _("Closed: {jobs}.", jobs=listed(self.closed, _MOST))
        if gone:
            yield _(
                "Gone from the export, but still open here: {jobs}. "
                "They stay until you set their Status to Done or Cancelled.",
                jobs=listed([row.id for row in gone], _MOST),
            )


_MOST = 200


@dataclass
class ClosedJobs:
    history: HistoryEditor
    _in_list: list[str] = field(default_factory=list)
    _in_history: list[str] = field(default_factory=list)
    _assumed: list[str] = field(default_factory=list)
    _on_hold: list[str] = field(default_factory=list)

    def takes_status(self, new: Row, old: Row) -> bool:
        """Whether the export's status counts. Open is no news: a replan would take it for a missed visit."""
        theirs, ours = new.status, old.status
        if theirs in CLOSED:
            return True
        if ours in CLOSED:
            self._in_list.append(old.id)
            return False
        if (theirs, ours) == ("open", "on hold"):
            if "status" in old.own_words or "status" in old.derived:
                return True  # The hold is in the ticket system's words, so it is the system's to lift.
            self._on_hold.append(old.id)
        return theirs != "open" and (theirs, ours) != ("started", "failed")

    def comes_back(self, new: Row, closing: PastVisit) -> bool:
        """Whether a job that has left the list returns. A closed ticket settles an assumption instead."""
        if new.status in CLOSED:
            self.history.confirm(closing, new.status)
            return False
        (self._assumed if closing.assumed else self._in_history).append(new.id)
        return closing.assumed

    def warnings(self) -> Iterator[str]:
        if self._in_list:
            yield _(
                "Open in the file, but Done or Cancelled here, so they are not planned: {jobs}. "
                "To open one again, type Open as its Status.",
                jobs=listed(self._in_list, _MOST),
            )
        if self._in_history:
            yield _(
                "Open in the file, but Done or Cancelled in {tab}, so they are not imported: {jobs}. "
                "To open one again, change its Outcome in {tab} to Failed and import again, "
                "or add its row with a Visit date.",
                jobs=listed(self._in_history, _MOST),
                tab=self.history.name,
            )
        if self._assumed:
            yield _(
                "These were only assumed done, and the file has them open, so they come back: {jobs}. "
                "Type Done as the Status of any that was done.",
                jobs=listed(self._assumed, _MOST),
            )
        if self._on_hold:
            yield _(
                "Open in the file, but On hold here, so they stay on hold: {jobs}. To plan one, clear its Status.",
                jobs=listed(self._on_hold, _MOST),
            )
