"""What an import did to the tickets, by name."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from mdvrp_xl.i18n import _, listed

_MOST_NEW, _MOST = 20, 200  # The new ones are easy to find: they are the last rows.


@dataclass
class TicketNews:
    new: list[str] = field(default_factory=list)
    changed: dict[str, list[str]] = field(default_factory=dict)  # the headers of the cells, by ID
    closed: list[str] = field(default_factory=list)
    reopened: list[str] = field(default_factory=list)
    lagging: list[str] = field(default_factory=list)
    off_route: list[str] = field(default_factory=list)  # gone from the export while on today's routes
    to_look_up: list[str] = field(default_factory=list)
    misplaced: list[str] = field(default_factory=list)

    def lines(self) -> Iterator[str]:
        if self.new:
            yield _("New: {jobs}.", jobs=listed(self.new, _MOST_NEW))
        alike: dict[str, list[str]] = {}
        for job, headers in self.changed.items():
            alike.setdefault(", ".join(dict.fromkeys(headers)), []).append(job)
        for columns, jobs in alike.items():
            yield _("Changed in {columns}: {jobs}.", columns=columns, jobs=listed(jobs, _MOST))
        if self.closed:
            yield _("Closed: {jobs}.", jobs=listed(self.closed, _MOST_NEW))
        if self.reopened:
            yield _("Reopened, for another visit: {jobs}.", jobs=listed(self.reopened, _MOST))
        if self.off_route:
            yield _(
                "On today's routes, but gone from the export: {jobs}. If one was cancelled, plan again or replan.",
                jobs=listed(self.off_route, _MOST_NEW),
            )
        if self.lagging:
            yield _("Still open in the export, but closed here: {jobs}.", jobs=listed(self.lagging, _MOST_NEW))

    def warnings(self) -> Iterator[str]:
        if self.to_look_up:
            yield _(
                "These have a new address and no new coordinates, so they will be looked up in the map: {jobs}.",
                jobs=listed(self.to_look_up, _MOST),
            )
        if self.misplaced:
            yield _(
                "These have a new address and no new coordinates: {jobs}. "
                "Their position and travel times are still those of the old address. Correct them before you plan.",
                jobs=listed(self.misplaced, _MOST),
            )
