"""Changes to the user's own tabs, as plain data that a file or a live workbook can take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta


@dataclass(frozen=True)
class Formula:
    """A formula of the user's own, filled down into another row."""

    text: str  # as a file holds it, without the =
    is_array: bool = False
    copy_of: int | None = None  # the row of the same column from which Excel's Copy gives this formula


# None empties the cell, and text is never a formula.
NewValue = str | float | bool | date | time | timedelta | Formula | None


@dataclass(frozen=True)
class Block:
    """Rows of values, from a top left cell. Rows and columns count from 1."""

    row: int
    column: int
    values: Sequence[Sequence[NewValue]]


@dataclass(frozen=True)
class TabEdit:
    """Cells to set on a tab. A tab that is not there is added, and `hidden` applies only then."""

    tab: str
    blocks: Sequence[Block]
    hidden: bool = False
    widths: Mapping[int, int] = field(default_factory=dict)  # by column, for those that have none of their own
    choices: Mapping[int, Sequence[str]] = field(default_factory=dict)  # drop-downs, for edited rows that have none
    drops_formats: bool = False  # whether a cell that is emptied leaves the file, and its format with it

    @classmethod
    def of_cells(cls, tab: str, cells: Mapping[tuple[int, int], NewValue]) -> "TabEdit":
        """Makes an edit of single cells, keyed by (row, column)."""
        return cls(tab, [Block(row, column, [[value]]) for (row, column), value in cells.items()])


def one_for_each_tab(edits: Sequence[TabEdit]) -> Iterable[TabEdit]:
    merged: dict[str, TabEdit] = {}
    for edit in edits:
        if first := merged.get(name := edit.tab.casefold()):
            edit = replace(first, blocks=[*first.blocks, *edit.blocks], widths={**edit.widths, **first.widths})
        merged[name] = edit
    return merged.values()
