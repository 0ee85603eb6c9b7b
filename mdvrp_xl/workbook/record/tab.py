"""Reads and writes the record's hidden tab. Cells of plain text survive any program that saves a workbook.

Each part has a column, so that damage to one costs no other. A part is JSON, compressed with its checksum and cut
into numbered pieces, which may stand in any order.
"""

import base64
import re
import zlib
from collections.abc import Collection, Iterable
from typing import Any

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.workbook.record import migrations
from mdvrp_xl.workbook.record.parts import Record
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid
from mdvrp_xl.xlsx.writer import Block, TabEdit

RECORD_TAB = "mdvrp-xl record"
VERSION = 3

_COLUMNS = {part: column for column, part in enumerate(Record.model_fields, 1)}
_PIECE = re.compile(r"(?P<part>[a-z_]+) v(?P<version>\d{1,6}) (?P<number>\d{1,6}):(?P<text>[A-Za-z0-9+/=]+)")
_PIECE_LENGTH = 228  # Some of Excel's interfaces cut text at 255 characters.
_OF_THE_PLAN = {"plan", "spare"}  # Neither can be trusted without the other, or without the jobs.


class RecordTab:
    """The record of one workbook, and the edits that change it. Raises InputError if a later release wrote it."""

    def __init__(self, book: Book, settings: Settings) -> None:
        self._old_tabs = migrations.old_tabs(book)
        title = next((name for name in book.names if name.casefold() == RECORD_TAB), None)
        self._grid = book.grid(title) if title else Grid.of_text(RECORD_TAB, [])
        pieces = _pieces_by_column(self._grid)
        if any(int(piece["version"]) > VERSION for column in pieces.values() for piece in column):
            raise InputError(_("{name} was saved by a newer version of mdvrp-xl. Update mdvrp-xl.", name=book.name))
        self._stored: dict[str, Any] = {}
        self.damaged = set[str]()  # A part that is damaged counts as empty.
        for part, column in _COLUMNS.items():
            try:
                self._stored |= {part: _read(part, pieces[column])} if column in pieces else {}
            except ValueError:
                self.damaged.add(part)
        has_visits = "plan" in self._stored and any(route.visits for route in self._stored["plan"].routes.values())
        if has_visits and "jobs" not in self._stored:
            self.damaged.add("jobs")
        if self.damaged & {"jobs", *_OF_THE_PLAN}:
            self.damaged |= _OF_THE_PLAN
        whole = {part: value for part, value in self._stored.items() if part not in self.damaged}
        parts, unreadable = migrations.with_old_parts(whole, book, settings)
        self.record, self.damaged = Record(**parts), self.damaged | unreadable

    @property
    def is_absent(self) -> bool:
        """Whether there is no trace of a record, so that any part may have been lost."""
        return not (self._grid.row_numbers or self._old_tabs or self.damaged)

    @property
    def losses(self) -> tuple[Diagnostic, ...]:
        return losses_of(self.damaged)

    def edits(self, **parts: Any) -> list[TabEdit]:
        """The edits that store these parts. There is none for a part that is stored already."""
        blank, blocks = Record(), []
        for part, value in parts.items():
            if part in self.damaged or value != self._stored.get(part, getattr(blank, part)):
                pieces = [] if value == getattr(blank, part) else _pieces(part, Record(**{part: value}))
                last = max(self._grid.column(_COLUMNS[part]), default=0)
                cells = [*pieces, *[None] * (last - len(pieces))]
                blocks += [Block(1, _COLUMNS[part], [[cell] for cell in cells])] if cells else []
        own = [TabEdit(self._grid.name, blocks, hidden=True, drops_formats=True)] if blocks else []
        return own + [migrations.emptying(grid) for part, grid in self._old_tabs.items() if part in parts]

    def repairs(self) -> list[TabEdit]:
        """The edits that clear what is damaged, so that it is told of once. They must come before any other."""
        return self.edits(**{part: getattr(self.record, part) for part in sorted(self.damaged)})


def losses_of(parts: Collection[str]) -> tuple[Diagnostic, ...]:
    """The warning that these parts of the record are lost, if there are any."""
    titles = dict.fromkeys(_(str(field.title)) for part, field in Record.model_fields.items() if part in parts)
    message = _(
        "The planner's own record, on the hidden tab {tab}, is damaged or gone, so it has forgotten {things}. "
        "No job is lost: Customers has them all.",
        tab=RECORD_TAB,
        things=listed(titles),
    )
    if "plan" in parts:
        message += " " + _("A Status on Routes no longer counts, so type it in Customers.")
    if "jobs" in parts:
        message += " " + _("Jobs that were still to be confirmed now count as open, so check them before you mail.")
    if "roads" in parts:
        message += " " + _(
            "All travel times now count as typed, even estimates. Clear those that should be found again."
        )
    return (Diagnostic(message),) if parts else ()


def _pieces_by_column(grid: Grid) -> dict[int, list[re.Match[str]]]:
    """The pieces in each column that holds anything at all."""
    columns = {column: grid.column(column).values() for column in set(grid.cells.columns.tolist())}
    return {
        column: [piece for cell in cells if (piece := _PIECE.fullmatch(str(cell)))] for column, cells in columns.items()
    }


def _read(part: str, pieces: Iterable[re.Match[str]]) -> Any:
    texts = {int(piece["number"]): piece["text"] for piece in pieces if piece["part"] == part}
    return getattr(Record.model_validate_json(migrations.unpacked(texts)), part)


def _pieces(part: str, record: Record) -> list[str]:
    packed = base64.b64encode(zlib.compress(record.model_dump_json(include={part}).encode())).decode()
    starts = range(0, len(packed), _PIECE_LENGTH)
    return [f"{part} v{VERSION} {number}:{packed[at : at + _PIECE_LENGTH]}" for number, at in enumerate(starts)]
