"""A list as it stands on a tab, its rows, and the dialect in which the office writes it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta, tzinfo
from itertools import chain, count
from typing import Any, NamedTuple

from mdvrp_xl.i18n import ENGLISH, N_, _
from mdvrp_xl.model.errors import Diagnostic, Log
from mdvrp_xl.model.labels import key
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.recurrence import opens_on
from mdvrp_xl.workbook.reader.questions import WordQuestion
from mdvrp_xl.workbook.reader.words import language_of, without_unit
from mdvrp_xl.workbook.schema import Tab
from mdvrp_xl.workbook.schema.tabs import CustomerCells, TeamCells
from mdvrp_xl.xlsx.grid import Grid, Value, address

BOUNDS = ("earliest", "latest")
IGNORE = ""  # in place of a field, for a column that is the office's alone


@dataclass(frozen=True)
class WordRule:
    """A row of Values: what one word of the office's means."""

    header: str
    word: str  # as `word_key` gives it
    meanings: Mapping[str, Any]  # by field, parsed
    faults: Mapping[str, Diagnostic]  # by field, for cells that cannot be read
    row: "Row"


@dataclass(frozen=True)
class Dialect:
    """How an office writes one of the tabs: all that it takes, besides the cells, to read it or an export for it."""

    headers: Mapping[str, str] = field(default_factory=dict)  # from the key of its header to a field, or to IGNORE
    units: Mapping[str, str] = field(default_factory=dict)  # by the same keys, where Headers names another unit
    words: Sequence[WordRule] = ()
    day_first: bool | None = None  # None leaves it to the dates of the list
    zone: tzinfo | None = None  # None is the computer's
    # A migration sets the rest, for a workbook that began before some of the planner's names and questions.
    unsure_fields: frozenset[str] = frozenset()  # the office may have such a column in a sense of its own
    unsure_headers: frozenset[str] = frozenset()  # the same for single synonyms, by their keys
    in_english: bool = False  # a header that is only a translation of ours is the office's own
    is_strict: bool = True  # if not, a doubt is a warning, and the office's own columns and tabs raise no questions
    unread_repeats: str = ""  # the header of a Repeat every that is left to the office, which has not said so

    def explains(self, header: str) -> bool:
        """Whether Headers has a line for this header."""
        return key(header) in self.headers

    def may_be_own(self, name: str, header: str = "") -> bool:
        """Whether the office may mean something else by this field, under this header."""
        is_unsure = not self.unsure_headers.isdisjoint((key(header), without_unit(header)))
        return name in self.unsure_fields or (is_unsure and not self.explains(header))

    def with_headers(self, fields: Mapping[str, str]) -> "Dialect":
        """Gives the dialect with further lines on Headers, each from a header to a field."""
        return replace(self, headers={**self.headers, **{key(header): name for header, name in fields.items()}})


STANDARD = Dialect()


class RawRow(NamedTuple):
    row: int
    values: Mapping[str, Value]  # by field; blank cells are absent


@dataclass(frozen=True, eq=False)
class Table:
    """A list on a tab or in an export: where its columns are, and its cells as they are typed."""

    tab: Tab
    grid: Grid
    header_row: int
    columns: Mapping[str, int]  # by field
    headers: Mapping[str, str]  # by field, as typed
    records: tuple[RawRow, ...]
    totals_row: int | None  # the first one below the last record
    taken_rows: frozenset[int]  # records, totals and notes
    joined: tuple[int, ...] = ()  # further columns of notes, which the records hold with the first
    own: Dialect = STANDARD
    parsed: dict[date | None, list["Row"]] = field(default_factory=dict, init=False, repr=False)  # see `parse_rows`

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def language(self) -> str:
        """The language of its headers, and so of the words that we write in it."""
        pairs = ((self.tab.column(name).header, text) for name, text in self.headers.items())
        return ENGLISH if self.own.in_english else language_of(pairs)

    @property
    def first_free_row(self) -> int:
        return next(self.free_rows())

    def free_rows(self) -> Iterator[int]:
        """Where new records can go: below the last one, stepping over totals and notes.

        A list whose rows cannot close up would drift down day by day. So once it is mostly gaps, they are filled.
        """
        last = self.records[-1].row if self.records else self.header_row
        below = (row for row in count(last + 1) if row not in self.taken_rows)
        if last - self.header_row <= 2 * len(self.records):
            return below
        merged = (row for area in self.grid.merged for row in range(area.top, area.bottom + 1))
        gaps = set(range(self.header_row + 1, last)).difference(self.taken_rows, (r.row for r in self.records), merged)
        return chain(sorted(gaps), below) if len(gaps) > len(self.records) else below

    def may_be_own(self, name: str) -> bool:
        """Whether the column may be the office's own, so that a cell which makes no sense is passed over."""
        return self.own.may_be_own(name, self.headers.get(name, ""))

    def cells_in(self, column: int) -> dict[int, Value]:
        """The records' filled cells in any column, by row."""
        cells = self.grid.column(column)
        return {record.row: cells[record.row] for record in self.records if record.row in cells}

    def header(self, field: str) -> str:
        """Names a column in a message: as the user sees it, or as a new workbook would have it."""
        return " ".join(self.headers.get(field, "").split()) or _(self.tab.column(field).header)

    def cell(self, row: int, field: str) -> str:
        """The address of a field, or of the row's first field if the tab has no such column."""
        return address(row, self.columns.get(field) or min(self.columns.values()))


_NEGATIVE = {
    "load": N_("The load is negative. Type 0 or more."),
    "capacity": N_("The capacity is negative. Type 0 or more."),
}


@dataclass
class Row(CustomerCells, TeamCells):
    """A record with its cells parsed, and what is wrong with it. Each column of the schema is a typed attribute."""

    table: Table
    number: int
    values: dict[str, Any] = field(default_factory=dict)  # by field; blank and unreadable cells are absent
    unreadable: dict[str, list[Diagnostic]] = field(default_factory=dict)  # by field, with the reasons
    passed_over: set[str] = field(default_factory=set)  # the fields whose fault is only a warning
    log: Log = field(default_factory=Log)
    days: dict[str, date] = field(default_factory=dict)  # the dates that share a cell with a time, by field
    # Cells whose word is for Values to explain. To copy the row, write these and not their meaning.
    own_words: dict[str, Value] = field(default_factory=dict)
    # Fields that Values filled from another column's word. To copy the row, leave them out, and bring along
    # `meanings.source_columns(table)`.
    derived: set[str] = field(default_factory=set)
    # Words that Values does not explain yet. Those that make a cell unreadable are among the errors too.
    questions: list[WordQuestion] = field(default_factory=list)
    is_for_night_before: bool = False  # its appointment is in a shift that starts the day before its Visit date

    def copy(self) -> "Row":
        parts = {name: part.copy() for name, part in vars(self).items() if hasattr(part, "copy")}
        return replace(self, **parts)

    def get(self, name: str, default: Any = None) -> Any:
        """A value by the name of its field, for code that treats many columns alike."""
        return self.values.get(name, default)

    def is_blank(self, name: str) -> bool:
        return name not in self.values and name not in self.unreadable

    def headers(self, *names: str) -> dict[str, str]:
        """Gives the placeholders of a message that names these columns."""
        return {name: self.table.header(name) for name in names}

    def diagnostic(self, name: str, message: str) -> Diagnostic:
        return Diagnostic(message, self.table.name, self.table.cell(self.number, name))

    def error(self, name: str, message: str) -> None:
        self.log.errors.append(self.diagnostic(name, message))

    def warn(self, name: str, message: str) -> None:
        self.log.warnings.append(self.diagnostic(name, message))

    def pass_over(self, name: str, fault: str) -> None:
        self.passed_over.add(name)
        self.warn(name, _("{fault} The cell is passed over.", fault=fault))

    def refuse(self, name: str, *faults: Diagnostic) -> None:
        """Marks a cell as unreadable. It is for the caller to report that."""
        self.values.pop(name, None)
        self.unreadable[name] = list(faults)

    def reject(self, name: str, fault: str) -> None:
        """Refuses a value that makes no sense. That is an error, unless the column may be the office's own."""
        self.refuse(name)
        (self.pass_over if self.table.may_be_own(name) else self.error)(name, fault)

    def amount(self, name: str) -> float | None:
        if self.get(name, 0) < 0:
            self.error(name, _(_NEGATIVE[name]))
        return self.get(name)

    @property
    def shift_day(self) -> date | None:
        """The day whose plan has its Visit date."""
        return self.visit_date and self.visit_date - timedelta(self.is_for_night_before)

    @property
    def opens_on(self) -> date | None:
        """The day before which it is not planned."""
        return opens_on(self.available_from, self.repeat_every, self.shift_day, self.due and self.due.date())

    @property
    def position(self) -> LatLon | None:
        """The position that Latitude and Longitude give, or else Coordinates."""
        return self.coordinates if self.latitude is None or self.longitude is None else (self.latitude, self.longitude)
