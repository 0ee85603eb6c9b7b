"""A list as it stands on a tab, its rows, and the dialect in which the office writes it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from itertools import count
from typing import Any, NamedTuple

from mdvrp_xl.i18n import ENGLISH, N_, _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.questions import WordQuestion
from mdvrp_xl.workbook.reader.vocabulary import language_of
from mdvrp_xl.workbook.reader.words import key
from mdvrp_xl.workbook.schema import FORMAT_VERSION, Tab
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
    version: int = FORMAT_VERSION

    def explains(self, header: str) -> bool:
        """Whether Headers has a line for this header."""
        return key(header) in self.headers

    def with_headers(self, fields: Mapping[str, str]) -> "Dialect":
        """With further lines on Headers, from a header to a field."""
        return replace(self, headers={**self.headers, **{key(header): name for header, name in fields.items()}})


STANDARD = Dialect()


class RawRow(NamedTuple):
    row: int
    values: Mapping[str, Value]  # by field; blank cells are absent


@dataclass(frozen=True, eq=False)
class Table:
    tab: Tab
    grid: Grid
    header_row: int
    columns: Mapping[str, int]  # by field
    headers: Mapping[str, str]  # by field, as typed
    records: tuple[RawRow, ...]
    totals_row: int | None  # the first one below the last record
    taken_rows: frozenset[int]  # records, totals and notes
    joined: tuple[int, ...] = ()  # further columns of notes, which the records hold with the first
    maybe_own: frozenset[str] = frozenset()  # fields whose header meant nothing to the workbook's format version
    own: Dialect = STANDARD

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def language(self) -> str:
        """Of its headers, and so of the words that we write in it. Format 1 would not read a translated header."""
        pairs = ((self.tab.column(name).header, text) for name, text in self.headers.items())
        return language_of(pairs) if self.own.version > 1 else ENGLISH

    @property
    def first_free_row(self) -> int:
        return next(self.free_rows())

    def free_rows(self) -> Iterator[int]:
        """Where new records can go: below the last one, stepping over totals and notes."""
        last = self.records[-1].row if self.records else self.header_row
        return (row for row in count(last + 1) if row not in self.taken_rows)

    def cells_in(self, column: int) -> dict[int, Value]:
        """The records' filled cells in any column, by row."""
        cells = self.grid.column(column)
        return {record.row: cells[record.row] for record in self.records if record.row in cells}

    def header(self, field: str) -> str:
        """For a message: as the user sees it, or as a new workbook would have it."""
        return " ".join(self.headers.get(field, "").split()) or _(self.tab.column(field).header)

    def cell(self, row: int, field: str) -> str:
        """The address of a field, or of the row's first field if the tab has no such column."""
        return address(row, self.columns.get(field) or min(self.columns.values()))


_NEGATIVE = {
    "load": N_("The load is negative. Type 0 or more."),
    "capacity": N_("The capacity is negative. Type 0 or more."),
}


@dataclass
class Row:
    table: Table
    number: int
    values: dict[str, Any] = field(default_factory=dict)  # by field; blank and unreadable cells are absent
    unreadable: set[str] = field(default_factory=set)
    log: Log = field(default_factory=Log)
    days: dict[str, date] = field(default_factory=dict)  # the dates that came with Earliest and Latest
    # Cells whose word is for Values to explain. To copy the row, write these and not their meaning.
    own_words: dict[str, Value] = field(default_factory=dict)
    # Fields that Values filled from another column's word. To copy the row, leave them out, and bring along
    # `meanings.source_columns(table)`.
    derived: set[str] = field(default_factory=set)
    # Words that Values does not explain yet. Those that make a cell unreadable are among the errors too.
    questions: list[WordQuestion] = field(default_factory=list)

    def copy(self) -> "Row":
        parts: tuple[Any, ...] = (
            self.values,
            self.unreadable,
            self.log,
            self.days,
            self.own_words,
            self.derived,
            self.questions,
        )
        return Row(self.table, self.number, *(part.copy() for part in parts))

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    def is_blank(self, name: str) -> bool:
        return name not in self.values and name not in self.unreadable

    def headers(self, *names: str) -> dict[str, str]:
        """For the placeholders of a message that names these columns."""
        return {name: self.table.header(name) for name in names}

    def diagnostic(self, name: str, message: str) -> Diagnostic:
        return Diagnostic(message, self.table.name, self.table.cell(self.number, name))

    def error(self, name: str, message: str) -> None:
        self.log.errors.append(self.diagnostic(name, message))

    def warn(self, name: str, message: str) -> None:
        self.log.warnings.append(self.diagnostic(name, message))

    def pass_over(self, name: str, fault: str) -> None:
        self.warn(name, _("{fault} The cell is passed over.", fault=fault))

    def amount(self, name: str) -> float | None:
        if self.get(name, 0) < 0:
            self.error(name, _(_NEGATIVE[name]))
        return self.get(name)

    @property
    def position(self) -> LatLon | None:
        if "latitude" in self.values and "longitude" in self.values:
            return self.values["latitude"], self.values["longitude"]
        return self.get("position")
