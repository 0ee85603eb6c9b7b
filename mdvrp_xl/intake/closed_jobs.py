"""What an export may change about a job's status. Ticket systems often lag behind the dispatcher."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.workbook.history_writer import HistoryEditor
from mdvrp_xl.workbook.reader import Row

_MOST = 200


@dataclass
class ClosedJobs:
    history: HistoryEditor
    _in_list: list[str] = field(default_factory=list)
    _in_history: list[str] = field(default_factory=list)
    _assumed: list[str] = field(default_factory=list)
    _on_hold: list[str] = field(default_factory=list)

    def takes_status(self, new: Row, old: Row) -> bool:
        """Open is never news: over a blank, a replan would take it for a visit that did not take place."""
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
        """For a job that is no longer in the list. If the export has it as closed, that settles an assumption."""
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
