"""Merges the cells of a file's rows into those of a list."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.register import Conflict
from mdvrp_xl.jobs.three_way import three_way
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.workbook.cell_values import CellValues, NamedCells, comparable, digest_of, own_name
from mdvrp_xl.workbook.reader import Log, Row, Table, parse_rows
from mdvrp_xl.workbook.reader.lists import ADDRESS_FIELDS
from mdvrp_xl.workbook.reader.meanings import source_columns
from mdvrp_xl.workbook.reader.table import IGNORE
from mdvrp_xl.xlsx.writer import TabEdit

APPOINTMENT = "appointment"


@dataclass
class Counts:
    added: int = 0
    updated: int = 0
    unchanged: int = 0


@dataclass
class MergedRow:
    digests: dict[str, str]  # the base of the next merge
    taken: dict[str, Any] = field(default_factory=dict)  # the cells to write
    conflicts: dict[str, Conflict] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)  # the groups of which the file has something new
    changed: list[str] = field(default_factory=list)  # the names of those cells whose value is another


class CellMerge:
    """Merges rows of one file into one list. Cells that make sense only together, as an appointment's, go together."""

    def __init__(self, source: Table, target: NamedCells) -> None:
        self.source, self.target = NamedCells(source), target
        for header in source_columns(source).values():  # Without these, the rows would lose their meaning.
            if not target.has(own_name(header)):
                target.add_column(header)
        self.hours = tuple(dict.fromkeys((*self.source.hours, *target.hours)))
        own = (name for name in reversed(self.source.own) if target.has(name))
        grouped = {"address": ADDRESS_FIELDS, APPOINTMENT: ("visit_date", *self.hours)}
        apart = {"id", "status", "located", "latitude", "longitude", *ADDRESS_FIELDS, *grouped[APPOINTMENT]}
        names = (*(column.field for column in target.table.tab.columns), *own)
        self.groups = grouped | {name: (name,) for name in names if name not in apart}

    @property
    def left_out(self) -> list[str]:
        """The headers of the file that have no column here."""
        headers = [self.source.header(name) for name in reversed(self.source.own) if not self.target.has(name)]
        return [header for header in headers if self.source.table.own.headers.get(key(header)) != IGNORE]

    def digests(self, new: Row) -> dict[str, str]:
        """What the file says of a row, by group."""
        theirs = self.source.values(new)
        return {group: digest_of(self.groups[group], theirs) for group, _spoken in self._spoken(theirs)}

    def merge(
        self,
        new: Row,
        old: Row | None,
        base: Mapping[str, str],
        *,
        untyped: Collection[str] = (),
        asks: bool = False,
        is_foreign: bool = False,
    ) -> MergedRow:
        """Works out a row's changes. `untyped` are the groups in which the planner itself has departed from `base`.

        One that `asks` takes nothing, and makes a conflict of every change. A file that `is_foreign` is not the one
        from which the base came, so its blanks withdraw nothing.
        """
        theirs, ours = self.source.values(new), self.target.values(old) if old else {}
        result = MergedRow({})
        for group, spoken in self._spoken(theirs):
            names, last = self.groups[group], base.get(group)
            is_blank = not any(name in theirs for name in names)
            if is_blank and last and (is_foreign or group == "position"):  # No position is no news of the place.
                result.digests[group] = last
                continue
            result.digests[group] = now = digest_of(names, theirs)
            if last is None and group != APPOINTMENT:
                spoken = [name for name in spoken if name in theirs]
            elif last == digest_of(names, ours):  # So all that stands there came from this export.
                spoken = list(names)
            here = digest_of(names, {name: ours.get(name) for name in spoken})
            verdict = three_way(last, here, now, is_blank=is_blank)
            if now != last:
                result.settled.add(group)
            if verdict == "keep":
                continue
            cells = self._cells(group, spoken, theirs, ours, old, has_base=last is not None)
            is_moved = group == "position" and any(name in result.changed for name in ADDRESS_FIELDS)
            if group == "position" and (address := result.conflicts.get("address")):
                result.conflicts["address"] = address._replace(cells=address.cells | self.target.packed(cells))
            elif asks or (verdict == "conflict" and group not in untyped and not is_moved):
                result.conflicts[group] = Conflict(now, self.target.packed(cells), asks)
            else:
                result.taken |= cells
                result.changed += (n for n, it in cells.items() if comparable(n, it) != comparable(n, ours.get(n)))
        if old is None:  # A No says nothing that a blank does not, but the file's row is written as it is.
            result.taken |= {name: value for name, value in theirs.items() if value is False}
        return result

    def write(self, row: int, cells: CellValues) -> None:
        for name, value in cells.items():
            self.target.set(row, name, value)

    def headers(self, names: Collection[str]) -> list[str]:
        """The headers of these cells, in the order of the planner's columns."""
        if "position" in names and (self.target.has("latitude") or not self.target.has("position")):
            names = [*(name for name in names if name != "position"), "latitude", "longitude"]
        order = (*(column.field for column in self.target.table.tab.columns), *self.target.own)
        return [self.target.header(name) for name in order if name in names]

    def _spoken(self, theirs: CellValues) -> Iterator[tuple[str, list[str]]]:
        """The groups on which the file speaks, with those of their cells that it fills or leaves blank."""

        def speaks(name: str) -> bool:
            return name in theirs or self.source.has(name) or (name == "position" and self.source.has("latitude"))

        has_hours = any(map(speaks, self.hours))
        for group, names in self.groups.items():
            if spoken := [name for name in names if speaks(name) or (has_hours and name in self.hours)]:
                yield group, spoken

    def _cells(
        self, group: str, spoken: Sequence[str], theirs: CellValues, ours: CellValues, old: Row | None, has_base: bool
    ) -> dict[str, Any]:
        cells = {name: theirs.get(name) for name in spoken}
        if group != APPOINTMENT or old is None:
            return {name: value for name, value in cells.items() if value is not None or name in ours}
        # One cell may hold both the day and the hours, so an appointment is written out whole.
        if not has_base and "visit_date" not in theirs:
            cells.pop("visit_date", None)
        whole = {name: cells.get(name, ours.get(name)) for name in self.groups[group]}
        is_there = {name for name in whole if name in ours or self.target.is_filled(old.number, name)}
        return {name: value for name, value in whole.items() if value is not None or name in is_there}


def merge_by_id(table: Table, incoming: Sequence[Row]) -> tuple[list[TabEdit], Counts]:
    """Merges depots or teams. A value replaces the list's, and a blank leaves what was typed."""
    counts, target, free_rows = Counts(), NamedCells(table), table.free_rows()
    present = [row for row in parse_rows(table) if "id" in row.values]
    index = Labels(row.id for row in present)
    merge = CellMerge(incoming[0].table, target) if incoming else None
    for new in incoming:
        assert merge is not None
        old = next((present[at] for at in index.matches(new.id)), None)
        merged = merge.merge(new, old, {})
        merge.write(old.number if old else next(free_rows), merged.taken | ({} if old else {"id": new.id}))
        counts.added += old is None
        counts.updated += bool(old and merged.changed)
    counts.unchanged = len(incoming) - counts.added - counts.updated
    return target.editor.edits, counts


def warn_of_own_cells(new: Row, old: Row, written: Collection[str], log: Log) -> None:
    """A filled cell beats Values, even one that is left from before the ticket's type or slot changed."""
    for name in sorted(new.derived & old.values.keys() - old.derived - {"status", *written}):
        if name in new.values and comparable(name, new.get(name)) != comparable(name, old.get(name)):
            message = _(
                "{job} has changed, and Values gives it another {column}. This cell counts until you clear it.",
                job=old.id,
                column=old.table.header(name),
            )
            log.warnings.append(old.diagnostic(name, message))
