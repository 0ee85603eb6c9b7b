"""Fills missing coordinates of depots, places and customers from their addresses."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mdvrp_xl.geocoding.address_changes import AddressRow, compare_rows, known_rows
from mdvrp_xl.geocoding.memory import AddressMemory
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.travel_times.coverage import Coverage, Place
from mdvrp_xl.travel_times.fetch import ends, skipping
from mdvrp_xl.travel_times.preview import Preview
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import Lists, Row, Site, read_lists
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.row_removal import rows_with_formula
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.writer import TabEdit

if TYPE_CHECKING:
    from mdvrp_xl.geocoding.addresses import AddressIndex, AddressMatch

_MOST_CHOICES = 4


class Locator:
    """Finds addresses on a map. Without a `map_file` it still notices corrections and changed addresses."""

    def __init__(
        self, book: InputBook, lists: Lists, map_file: Path | None, on_progress: ProgressCallback = no_progress
    ) -> None:
        self._book, self._lists, self._map, self._on_progress = book, lists, map_file, on_progress
        self._memory = AddressMemory.of(book)
        self.rows = compare_rows((*lists.depot_rows, *lists.customer_rows), self._memory)
        self._by_cell = {(entry.row.table.name, entry.row.number): entry for entry in self.rows}
        self.filled: list[AddressRow] = []
        self.questions: dict[AddressRow, Diagnostic] = {}
        # Any other edit of these tabs goes through the same editors, or two new columns would take one place.
        self.editors = {name: TableEditor(table) for name, table in lists.tables.items()}

    def locate_all(self) -> None:
        self._locate([entry for entry in self.rows if entry.row.status not in CLOSED], set(self.rows))

    def locate_day(self, overrides: Mapping[str, object] | None = None) -> Lists:
        """Locates the rows that need it for their travel times, and returns the lists as the edits will leave them.

        An address that is not found is an error in their log, or with Skip bad rows a bad row.
        """
        lists = self._lists
        today = [self._entry(site) for site in lists.sites]
        wanted = {self._entry(site) for place in self._unplaced for site in place.sites} if self._map else set()
        self._locate(today, wanted)
        if edits := self._list_edits():
            lists = read_lists(Preview(self._book, edits), overrides, lists.selection)
        faults = {site: self.questions[self._entry(site)] for site in self._stopped(lists)}
        log = lists.log.copy()
        log.warnings += [*self.flags(today), *(q for q in self.questions.values() if q not in faults.values())]
        may_skip = lists.sites[len(lists.depots) :] if lists.settings.skip_bad_rows else []
        log.errors += [fault for site, fault in faults.items() if site not in may_skip]
        sites = zip(lists.customers, lists.sites[len(lists.depots) :], strict=True)
        jobs = [replace(job, has_moved=True) if self._entry(site).outdated else job for job, site in sites]
        lists = replace(lists, log=log, customers=jobs)
        return skipping(lists, {site: faults[site] for site in may_skip if site in faults})

    def flags(self, entries: Sequence[AddressRow]) -> Iterator[Diagnostic]:
        for entry in entries:
            if entry.outdated and entry.row.status not in CLOSED:
                message = _(
                    "The address of {name} has changed, but its coordinates have not, so its drive times are those of "
                    "the old address. Type the new ones, or clear them to have them found on a map. If they are still "
                    "right, change their last digit.",
                    name=entry.row.id,
                )
                yield entry.row.diagnostic("address", message)

    def edits(self, for_a_plan: bool = False) -> list[TabEdit]:
        """The edits that store what was found. Where nothing is looked up, addresses are stored only for a plan."""
        learns = self._memory.learns or bool(self.filled or self.questions or self._memory.corrections.entries)
        memory = replace(self._memory, rows=known_rows(self.rows), learns=learns)
        return [*self._list_edits(), *(memory.edits(self._book) if learns or for_a_plan else ())]

    def _entry(self, site: Site) -> AddressRow:
        return self._by_cell[site.tab, site.row]

    def _list_edits(self) -> list[TabEdit]:
        return [edit for editor in self.editors.values() for edit in editor.edits]

    @cached_property
    def _unplaced(self) -> list[Place]:
        """The places with no position that lack times, or whose times we found for a position that is gone."""
        if all(site.position or not any(self._entry(site).address) for site in self._lists.sites):
            return []
        coverage = Coverage(self._book, self._lists)
        gaps = coverage.times.blank & coverage.needed
        lacking = ends(gaps)
        return [
            place
            for place, lacks in zip(coverage.places, lacking, strict=True)
            if place.sites and place.position is None and (lacks or _is_ours(place))
        ]

    def _stopped(self, lists: Lists) -> Iterator[Site]:
        """Yields the sites that were not found, and have no other way to their travel times."""
        if not self.questions:
            return
        coverage = Coverage(self._book, lists)
        known = ~np.isnan(coverage.times.values)
        np.fill_diagonal(known, False)
        for place, has_times in zip(coverage.places, ends(known), strict=True):
            if place.position is None and (not has_times or _is_ours(place)):
                yield from (site for site in place.sites if self._entry(site) in self.questions)

    @cached_property
    def _index(self) -> "AddressIndex":
        from mdvrp_xl.geocoding.addresses import open_index

        assert self._map is not None
        return open_index(self._map, self._on_progress)

    def _locate(self, entries: Sequence[AddressRow], wanted: Collection[AddressRow]) -> None:
        """Looks up the outdated entries and the `wanted` ones with no position, and applies the corrections."""
        entries = [entry for entry in entries if self._map and entry.is_readable and any(entry.address)]
        ours = [entry for entry in entries if entry.origin == "filled" and entry.row.status not in CLOSED]
        missing = [entry for entry in entries if entry.position is None and entry in wanted]
        missing += [entry for entry in ours if entry.outdated]
        if (missing or self._memory.learns) and names_a_map(self._lists):
            self._learn_answers(entries)
        for at, entry in enumerate(missing):
            self._look_up(entry)
            self._on_progress(Progress(_("Finding addresses"), at / len(missing)))
        for entry in ours:
            if (corrected := self._memory.corrections.use(entry.address)) and corrected != entry.position:
                entry.place(corrected, "filled")
        self._store()

    def _learn_answers(self, entries: Sequence[AddressRow]) -> None:
        """Takes coordinates that were typed for an unclear address as a correction.

        A plan that stops at a question stores nothing, so its answer is known by the map's having none.
        """
        for entry in entries:
            if entry.is_new and entry.position and entry.address.address and len(self._index.find(*entry.address)) != 1:
                self._memory.corrections.add(entry.address, entry.position)

    def _look_up(self, entry: AddressRow) -> None:
        if position := self._memory.corrections.use(entry.address):
            entry.place(position, "filled")
        elif len(matches := self._index.find(*entry.address)) == 1:
            north, east = matches[0].position
            entry.place((round(float(north), 6), round(float(east), 6)), "filled", matches[0].precision)
        else:
            entry.place(None, "asked")
            self.questions[entry] = _question(entry, matches)
            return
        self.filled.append(entry)

    def _store(self) -> None:
        moved = defaultdict(list)
        for entry in self.rows:
            row = entry.row
            if entry.position != row.position:
                moved[row.table].append(entry)
        for table, entries in moved.items():
            editor, original = (
                self.editors[table.tab.name],
                self._book.original if isinstance(self._book, PlannerBook) else None,
            )
            pair = [name for name in ("latitude", "longitude") if name in table.columns]
            computed = {row for name in pair for row in rows_with_formula(original, table, name)} if original else set()
            for entry in entries:
                _set_position(editor, entry, entry.row.number in computed)
        for entry in self.rows:
            if entry.located != entry.row.located:
                self.editors[entry.row.table.tab.name].set(entry.row.number, "located", entry.located)


def map_of(source: Source | None) -> Path | None:
    return Path(source.where) if source and source.kind == "map" else None


def names_a_map(lists: Lists) -> bool:
    return lists.settings.road_source.strip().strip('"').casefold().endswith(".pbf")


def _is_ours(place: Place) -> bool:
    return place.entry is not None and not any(site.has_place for site in place.sites)


def _set_position(editor: TableEditor, entry: AddressRow, has_formula: bool) -> None:
    """Writes a position into its row. A formula in Latitude or Longitude stays, and Coordinates takes the position."""
    row, columns = entry.row, entry.row.table.columns
    in_one_cell = "position" in columns and ("position" in row.values or "longitude" not in columns)
    if has_formula or (in_one_cell and "latitude" not in row.values):
        editor.set(row.number, "position", entry.position)
        return
    for name, degrees in zip(("latitude", "longitude"), entry.position or (None, None), strict=True):
        editor.set(row.number, name, None if entry.origin == "given" else degrees)


def _question(entry: AddressRow, matches: Sequence["AddressMatch"]) -> Diagnostic:
    row = entry.row
    facts = {"name": row.id, "address": entry.address, "cell": _position_cell(row)}
    if matches:
        choices = [f"{match.label} ({match.position[0]:.6f}, {match.position[1]:.6f})" for match in matches]
        more = [_("{n} more", n=len(choices) - _MOST_CHOICES)] * (len(choices) > _MOST_CHOICES)
        message = _(
            'Which is {name}, "{address}": {choices}? Add its town or postcode, or copy the right coordinates into '
            "{cell}.",
            choices=_(" or ").join([*choices[:_MOST_CHOICES], *more]),
            **facts,
        )
    else:
        message = _(
            'The address of {name}, "{address}", is not on the map. Check its spelling and its town, or paste its '
            "coordinates or a map link into {cell}.",
            **facts,
        )
    return row.diagnostic(next(name for name in entry.address._fields if name in row.values), message)


def _position_cell(row: Row) -> str:
    name = next((name for name in ("position", "latitude") if name in row.table.columns), None)
    return row.table.cell(row.number, name) if name else _("a new column, Coordinates")
