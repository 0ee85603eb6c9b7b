"""Finds the job that each After names, in Customers or among those that have left it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from difflib import get_close_matches
from typing import NamedTuple

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.history import Outcome
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.workbook.reader.table import Row

_BETWEEN_IDS = re.compile(r"\b(?:and|et)\b|[\s,;/+&|.،؛]", re.IGNORECASE)
_MOST_SUGGESTIONS = 20  # Each takes a look at every ID.


class Ending(NamedTuple):
    """The last that is known of a job that is closed, or has no row."""

    id: str
    outcome: Outcome
    day: date | None = None  # None if it was closed before today's work was planned
    reported: datetime | None = None  # the end of the work
    planned: datetime | None = None


@dataclass(frozen=True)
class Past:
    """What the register and Visit history know of the jobs that an After names."""

    by_row: Mapping[int, Ending] = field(default_factory=dict)  # of the rows that are closed
    by_id: Mapping[str, Ending] = field(default_factory=dict)  # by the text of the After


class First(NamedTuple):
    """The job that an After names. It has a row, or an ending, or both."""

    id: str
    row: Row | None = None
    ending: Ending | None = None


class Firsts:
    """The first of each row that has an After, or else what is wrong with that. Rows go by their numbers."""

    def __init__(self, rows: Sequence[Row], past: Past, today: date) -> None:
        self.of: dict[int, First] = {}
        self.faults: dict[int, str] = {}
        followers = [row for row in rows if row.after]
        self._rows, self._past, self._today = rows, past, today
        self._ids = Labels(row.id for row in rows if followers)
        for row in followers:
            found = self._find(row)
            if isinstance(found, First):
                self.of[row.number] = found
            else:
                self.faults[row.number] = found
        self.in_order = list(self._ordered(followers))  # the followers, each after its own first

    def ending_of(self, row: Row) -> Ending | None:
        if (ending := self._past.by_row.get(row.number)) or row.status not in CLOSED:
            return ending
        return Ending(row.id, "done" if row.status == "done" else "cancelled")

    def _find(self, row: Row) -> First | str:
        namesakes = [self._rows[at] for at in self._ids.matches(row.after)]
        endings = [First(it.id, it, ending) for it in namesakes if (ending := self.ending_of(it))]
        endings += [First(it.id, None, it)] if (it := self._past.by_id.get(row.after)) else []
        closed = max(endings, key=_recency, default=None)
        to_do = [it for it in namesakes if not self.ending_of(it)]
        if closed and closed.ending and closed.ending.outcome == "done":
            to_do = [it for it in to_do if not self._is_later_round(it, row)]
        if len(to_do) > 1:
            return _(
                '"{id}" could be the job in any of the rows {rows}. Give each of them an ID of its own.',
                id=row.after,
                rows=listed(it.number for it in to_do),
            )
        return First(to_do[0].id, to_do[0]) if to_do else closed or self._unknown(row)

    def _is_later_round(self, first: Row, follower: Row) -> bool:
        """Whether a job that repeats opens only after the follower is wanted, which then goes by its last round."""
        wanted = follower.shift_day or (follower.due and follower.due.date()) or follower.opens_on or self._today
        opens = first.opens_on if first.repeat_every else None
        return opens is not None and opens > max(self._today, wanted)

    def _unknown(self, row: Row) -> str:
        parts = ids_in(row.after)
        if len(parts) > 1 and sum(bool(self._ids.matches(it) or it in self._past.by_id) for it in parts) > 1:
            return _(
                '"{id}" names several jobs, and a job can wait for only one. '
                "Name the last of them, and let that one wait for the one before it.",
                id=row.after,
            )
        message = _('"{id}" is not the ID of a job, here or in Visit history.', id=row.after)
        ids = {it.id.casefold(): it.id for it in self._rows if it is not row and len(self.faults) < _MOST_SUGGESTIONS}
        if near := get_close_matches(row.after.casefold(), ids, 1, 0.75):
            return message + " " + _('If it means "{likely}", type that. Or clear the cell.', likely=ids[near[0]])
        return message + " " + _("Type the ID of the job that must be finished first, or clear the cell.")

    def _ordered(self, followers: Sequence[Row]) -> Iterator[Row]:
        seen: set[int] = set()
        for follower in followers:
            row: Row | None = follower
            chain: list[Row] = []
            while row and row.number in self.of and row.number not in seen:
                seen.add(row.number)
                chain.append(row)
                row = self.of[row.number].row
            if (start := next((at for at, it in enumerate(chain) if it is row), None)) is not None:
                self._cut(chain[start:])
            yield from (it for it in reversed(chain) if it.number in self.of)

    def _cut(self, circle: Sequence[Row]) -> None:
        """A circle with a closed job in it holds nobody up."""
        closed = [row for row in circle if self.ending_of(row)]
        if len(circle) == 1:
            fault = _("{job} cannot wait for itself. Type the ID of another job, or clear the cell.", job=circle[0].id)
        else:
            fault = _(
                "These jobs wait for each other in a circle: {jobs}. Clear {after} for the one that comes first.",
                jobs=listed(row.id for row in circle),
                **circle[0].headers("after"),
            )
        for row in closed or circle:
            del self.of[row.number]
            self.faults |= {} if closed else {row.number: fault}


def ids_in(text: str) -> list[str]:
    """Splits a cell that may name several jobs. Excel makes the number 101.102 of 101,102."""
    return list(filter(None, _BETWEEN_IDS.split(text)))


def _recency(first: First) -> tuple[date, bool]:
    assert first.ending is not None
    return first.ending.day or date.max, first.ending.outcome == "done"
