"""The Visit history tab: its layout, and reading it. People may sort it, correct it, and add or move columns."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, reduce
from itertools import filterfalse, repeat
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import N_, _, listed
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import Labels, key, loose
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Table
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS
from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.table import RawRow
from mdvrp_xl.workbook.reader.values import CellProblem
from mdvrp_xl.workbook.reader.words import in_any_language, visible
from mdvrp_xl.workbook.schema import CUSTOMERS, Column, Kind, Tab
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Cells, Grid, Type, Value, address

NOT_VISITED = N_("Not visited")  # what a late report makes of a visit that was only assumed


def _column(field: str, header: str, kind: Kind, width: int = 12, **more: Any) -> Column:
    return Column(field, header, kind, "", width, **more)


# The fields are those of PastVisit. Those from Address to Windows are as in Customers.
HISTORY = Tab(
    "Visit history",
    "One row for each visit of the days that are over, and for each job that was closed without one.",  # English
    columns=(
        _column("day", N_("Date"), "date", required=True),  # the day of the visit
        _column("id", "ID", "id", 14, required=True),
        _column("name", "Name", "text", 24),
        _column("team", "Team", "id", 10),  # blank for a job that was on no route
        _column("type", "Type", "text", 16),
        _column("outcome", N_("Outcome"), "choice", required=True),
        _column("assumed", N_("Assumed"), "yes_no"),
        _column("planned_minutes", N_("Planned (min)"), "number", 16),  # the job's Service
        _column("actual_minutes", N_("Actual (min)"), "number", 15),  # from Actual start to Actual end
        _column("reported", "Reported", "moment", 17),  # when the job came in
        _column("due", "Due", "moment", 17),  # as typed, or as the commitment gave it
        _column("visit_number", "Visit number", "integer", 15),  # 2 for the visit after one that failed
        _column("remark", N_("Remark"), "text", 30),  # what the team said
        _column("address", "Address", "text", 32),
        _column("phone", "Phone", "text", 17),
        _column("position", "Coordinates", "position", 23),
        _column("place", "Place", "id"),
        _column("priority", "Priority", "yes_no", 11),
        _column("skills", "Skills", "skills", 16),
        _column("load", "Load", "number", 9),
        _column("earliest", "Earliest", "clock", 11),
        _column("latest", "Latest", "clock", 11),
        _column("notes", "Notes", "text", 36),
        _column("visit_date", "Visit date", "date", 13),
        _column("available_from", "Available from", "date", 17),
        _column("town", "Town", "text", 18),
        _column("postcode", "Postcode", "text"),
        _column("located", "Located", "choice", choices=("house", "street", "town")),
        _column("important", "Important", "yes_no", 13),
        _column("asap", "ASAP", "yes_no", 9),
        _column("windows", "Windows", "text", 24),
        _column("planned_end", N_("Planned end"), "moment", 17),
        _column("ended", "Actual end", "moment", 17),
    ),
)
# What a visit keeps of its job's row. Its Team is the one that went there, which need not be the usual one.
AS_IN_CUSTOMERS = tuple(
    ours.field
    for ours in HISTORY.columns
    if ours.field != "team" and any(ours.field == theirs.field for theirs in CUSTOMERS.columns)
)
_FIELDS = {key(header): column.field for column in HISTORY.columns for header in in_any_language(column.header)}
_ALL_FIELDS = tuple(column.field for column in HISTORY.columns)
_REQUIRED = {column.field for column in HISTORY.columns if column.required}
_TELLING = {"assumed", "planned_minutes", "actual_minutes", "visit_number"}  # an office's own list has hardly two
_OUTCOMES = ("Done", "Failed", "Cancelled")
_TIDY_ID = re.compile("(?![1-9'].*[eE])[!-~]+(?: [!-~]+)*")  # is read just as it stands
# The names that the planner gives or gave the tab. Excel reserves the old one, History.
_GIVEN_NAME = re.compile(r"(?P<new>visit )?history(?P<spare> \(planner( \d+)?\))?", re.IGNORECASE)


class _ParsedColumn(NamedTuple):
    """The cells of a column that can be read."""

    rows: NDArray[np.int32]
    values: NDArray[np.object_]

    def at(self, rows: NDArray[np.int32], default: Any) -> list[Any]:
        """The value in each of these rows."""
        found, has_one = np.empty(len(rows), object), np.isin(rows, self.rows, kind="table")
        found.fill(default)
        found[has_one] = self.values[self.rows.searchsorted(rows[has_one], "right") - 1]
        return found.tolist()


@dataclass(frozen=True)
class History:
    """The visits on the tab. Cells are parsed only on demand: most commands want a few rows of thousands."""

    grid: Grid | None = None  # None while the workbook has no such tab
    header_row: int = 1
    columns: dict[str, int] = field(default_factory=dict)  # by field
    day_first: bool | None = None
    clashes: tuple[Diagnostic, ...] = ()  # about other tabs that could be ours
    _whole_columns: dict[str, _ParsedColumn] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def name(self) -> str:
        return self.grid.name if self.grid else HISTORY.name

    @property
    def has_old_name(self) -> bool:
        given = _GIVEN_NAME.fullmatch(self.name)
        return given is not None and not given["new"]

    @cached_property
    def rows(self) -> list[int]:
        """The rows with anything in a column of ours."""
        if self.grid is None:
            return []
        cells = self.grid.cells
        ours = np.isin(cells.columns, list(self.columns.values())) & (cells.rows > self.header_row)
        return np.flatnonzero(np.bincount(cells.rows[ours])).tolist()

    @cached_property
    def table(self) -> Table:
        """The tab as a table to edit. Its records have their numbers only."""
        assert self.grid is not None
        totals = {row for row, _column in self.grid.sums}.difference(self.column("id")) if self.grid.sums else set()
        records = tuple(map(RawRow, filterfalse(totals.__contains__, self.rows), repeat({})))
        headers = {name: str(self.grid.value(self.header_row, at)) for name, at in self.columns.items()}
        return Table(HISTORY, self.grid, self.header_row, self.columns, headers, records, None, frozenset(totals))

    def column(self, name: str, rows: Sequence[int] | None = None) -> dict[int, Any]:
        """A column's values by row. Blank and unreadable cells are absent."""
        if self.grid is None or name not in self.columns:
            return {}
        column = self._columns([name], rows)[name]
        return dict(zip(column.rows.tolist(), column.values.tolist(), strict=True))

    def visits(self, rows: Sequence[int] | None = None, fields: Iterable[str] = _ALL_FIELDS) -> list[PastVisit]:
        """The visits, the oldest first. A row with no date, ID or outcome is none."""
        columns = self._columns(self.columns.keys() & fields, rows)
        if not all(name in columns and len(columns[name].rows) for name in _REQUIRED):
            return []
        numbers = columns["day"].rows
        for name in _REQUIRED:
            numbers = numbers[np.isin(numbers, columns[name].rows, kind="table")]
        numbers, defaults = numbers[np.diff(numbers, prepend=0) > 0], PastVisit._field_defaults
        values = {name: column.at(numbers, defaults.get(name)) for name, column in columns.items() if len(column.rows)}
        values["row"] = numbers.tolist()
        in_order = (values[name] if name in values else repeat(defaults[name]) for name in PastVisit._fields)
        visits = map(tuple.__new__, repeat(PastVisit), zip(*in_order, strict=False))  # `_make`, with no Python call
        return sorted(visits, key=attrgetter("day", "visit_number"))

    def _columns(self, names: Collection[str], rows: Sequence[int] | None) -> dict[str, _ParsedColumn]:
        if (grid := self.grid) is None:
            return {}
        if rows is not None:
            cells = grid.cells_of(rows)
            return {name: self._parsed(grid, cells, name) for name in names}
        whole = self._whole_columns
        whole.update({name: self._parsed(grid, grid.cells, name) for name in names if name not in whole})
        return {name: whole[name] for name in names}

    def _parsed(self, grid: Grid, cells: Cells, name: str) -> _ParsedColumn:
        """Parses those of the cells that are in a column, and each distinct value only once."""
        column, context = HISTORY.column(name), CellContext(day_first=self.day_first, epoch=grid.epoch)

        def parsed(value: Value) -> Any:
            try:
                return parse(value, column.kind, context, column.choices or _OUTCOMES)
            except CellProblem:
                return None

        cells = cells.take(np.flatnonzero((cells.columns == self.columns[name]) & (cells.rows > self.header_row)))
        values, is_read = np.empty(len(cells.rows), object), np.ones(len(cells.rows), bool)
        for type_ in np.flatnonzero(np.bincount(cells.types)).tolist():
            chosen = cells.types == type_
            distinct, which = np.unique(cells.numbers[chosen], return_inverse=True)
            found: list[Any] = grid.decode_all(type_, distinct)
            ends = found[0], found[-1]
            # Nearly all IDs and moments differ from one another, but need no parsing.
            doubtful: Iterable[Any] = found
            if type_ == Type.TEXT and name == "id":
                doubtful = filterfalse(_TIDY_ID.fullmatch, found)
            elif type_ == Type.DATE and column.kind == "moment" and all(parsed(end) == end for end in ends):
                doubtful = ()
            if meanings := {value: parsed(value) for value in set(doubtful)}:
                found = list(map(meanings.get, found, found))
            values[chosen] = np.fromiter(found, object)[which]
            if None in meanings.values():
                is_read[chosen] = np.array([value is not None for value in found])[which]
        return _ParsedColumn(cells.rows[is_read], values[is_read])

    def visits_to(self, ids: Iterable[str]) -> dict[str, list[PastVisit]]:
        """The visits to each of these IDs that has any."""
        ids, (numbers, marks) = list(ids), self._id_marks
        likely = numbers[np.isin(marks, _marks(ids))].tolist()
        if not likely:
            return {}
        found = self.column("id", likely)
        rows, labels = list(found), Labels(found.values())
        wanted = {job: {rows[at] for at in labels.matches(job)} for job in ids}
        visits = self.visits(likely)
        by_row = {visit.row: at for at, visit in enumerate(visits)}
        places = {job: sorted(by_row[row] for row in own if row in by_row) for job, own in wanted.items()}
        return {job: [visits[at] for at in own] for job, own in places.items() if own}

    @cached_property
    def _id_marks(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """The rows with an ID, and a mark for each by which the few that may match are found at once."""
        ids = self._columns(["id"], None).get("id")
        return (ids.rows, _marks(ids.values)) if ids else (np.zeros(0, np.int32), _marks(()))

    @cached_property
    def outcomes(self) -> dict[tuple[date, str], list[str]]:
        """The outcomes by day and ID, which the planner's own corrections never change."""
        found = defaultdict(list)
        for visit in self.visits(fields=_REQUIRED):
            found[visit.day, visit.id].append(visit.outcome)
        return {visit: sorted(map(str, outcomes)) for visit, outcomes in found.items()}

    @cached_property
    def taken_back(self) -> set[tuple[date, str]]:
        """The day and ID of each row that says Not visited."""
        rows = [row for row in (self._unread("outcome") if self.grid else ()) if self._is_not_visited(row, "outcome")]
        days, ids = self.column("day", rows), self.column("id", rows)
        return {(days[row], ids[row]) for row in rows if row in days and row in ids}

    def _is_not_visited(self, row: int, name: str) -> bool:
        cell = self.grid and self.grid.value(row, self.columns[name])
        return visible(str(cell)) in in_any_language(NOT_VISITED)

    def faults(self) -> list[Diagnostic]:
        """Warnings on the tabs that clash, and on the rows that cannot be read. All of them stay."""
        found = list(self.clashes)
        for column in (column for column in HISTORY.columns if column.required):
            if self.grid and (rows := self._unread(column.field)):
                at = self.columns[column.field]
                if rows := [row for row in rows if not self._is_not_visited(row, column.field)]:
                    message = _(
                        "{column} is blank or cannot be read, so these rows do not count: {rows}. Correct it.",
                        column=_(column.header),
                        rows=listed(rows),
                    )
                    found.append(Diagnostic(message, self.name, address(rows[0], at)))
        return found

    def _unread(self, name: str) -> list[int]:
        rows = np.array(self.rows, np.int32)
        return rows[~np.isin(rows, self._columns([name], None)[name].rows, kind="table")].tolist()


def _marks(ids: Iterable[str]) -> NDArray[np.int64]:
    return np.fromiter(map(hash, map(loose, ids)), np.int64)


def find_history(book: Book, day_first: bool | None = None) -> History:
    """Finds our tab by its headers, since the office may have a history of its own under any of our names."""
    tabs: list[History] = []
    for name in sorted((name for name in book.names if "history" in key(name)), key=_precedence):
        try:
            tabs += filter(None, [_read(book, name, day_first)])
        except InputError:  # An office's own tab may be beyond the reader's limits.
            if not tabs or _GIVEN_NAME.fullmatch(name):
                raise
    if len(tabs) < 2:
        return tabs[0] if tabs else History()
    ours = reduce(_likelier, tabs)
    clashes = [_clash(ours, other) for other in tabs if other is not ours and not _is_copy(other, ours)]
    return replace(ours, clashes=tuple(clashes))


def _precedence(name: str) -> tuple[bool, bool, bool]:
    """Ranks today's name, the old one, then any other. A spare name shows that the plain is the office's."""
    given = _GIVEN_NAME.fullmatch(name)
    return not given, not (given and given["new"]), "planner" not in name


def _lacks(tab: History, other: History) -> int:
    """How many of the other's visits a tab lacks. Those before its own first day have expired."""
    first = min((day for day, _id in tab.outcomes), default=date.min)
    return sum(day >= first for day, _id in other.outcomes.keys() - tab.outcomes.keys())


def _is_copy(tab: History, ours: History) -> bool:
    """Whether a tab says just the same as ours, or has fallen behind and has nothing to add."""
    return tab.outcomes == ours.outcomes or _lacks(ours, tab) == 0 < _lacks(tab, ours)


def _likelier(first: History, second: History) -> History:
    """The one of two tabs that is ours. Only `_is_copy` is certain: any other choice gets a warning."""
    if first.outcomes.keys() == second.outcomes.keys() or _is_copy(second, first):
        return first
    if _is_copy(first, second):
        return second
    if (lead := _lacks(first, second) - _lacks(second, first)) and first.outcomes.keys() & second.outcomes.keys():
        return second if lead > 0 else first
    return second if second.has_old_name and not first.has_old_name else first  # as before the tab was renamed


def _clash(ours: History, other: History) -> Diagnostic:
    message = _(
        "{tab} and {other} both look like the planner's history, and their visits differ. Only {tab} is used. "
        "Put all the visits that count on one of them, and take the word history out of the other's name.",
        tab=ours.name,
        other=other.name,
    )
    return Diagnostic(message)


def _read(book: Book, name: str, day_first: bool | None) -> History | None:
    grid = book.grid(name, limits.MAX_MATRIX_CELLS, merges_texts=False)
    for row in grid.row_numbers[:HEADER_ROWS]:
        headers = reversed(grid.texts_in(row).items())
        columns = {_FIELDS[key(text)]: column for column, text in headers if key(text) in _FIELDS}
        if columns.keys() >= _REQUIRED and len(columns.keys() & _TELLING) >= 2:
            return None if _is_mirror(grid, row, columns["outcome"]) else History(grid, row, columns, day_first)
    return None


def _is_mirror(grid: Grid, header_row: int, column: int) -> bool:
    """Whether formulas give the column's header, or all below it. The planner writes neither that way."""
    computed = [area for area in grid.text_formulas if area.left <= column <= area.right]
    if not computed:
        return False
    rows = {row for area in computed for row in range(area.top, area.bottom + 1)}
    below = {row for row in grid.column(column) if row > header_row}
    return header_row in rows or (bool(below) and below <= rows)
