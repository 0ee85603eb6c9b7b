"""What an import did to the tickets, by name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mdvrp_xl.i18n import _, listed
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
