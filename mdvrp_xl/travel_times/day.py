"""The Day of a workbook whose travel times were found, or are found now."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import N_, _, ngettext
from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.progress import ProgressCallback
from mdvrp_xl.travel_times.big_day import with_found
from mdvrp_xl.travel_times.coverage import Coverage
from mdvrp_xl.travel_times.fetch import Found, find
from mdvrp_xl.travel_times.preview import Preview
from mdvrp_xl.travel_times.provenance import ESTIMATED
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.travel_times.store import edits_for, warnings_on
from mdvrp_xl.workbook.reader import Lists, assemble, read_matrices
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.xlsx.writer import TabEdit


class Loaded(NamedTuple):
    """A day that is ready to plan, and what finding its times leaves to be saved."""

    day: Day
    edits: Sequence[TabEdit] = ()  # they store the travel times that were found; the caller writes them


def road_source(lists: Lists, folder: Path) -> Source | None:
    """The source that Settings names, if any. A relative path counts from `folder`."""
    return Source.named(lists.settings.road_source, folder) if lists.settings.road_source else None


def complete_day(
    book: InputBook,
    lists: Lists,
    source: Source | None,
    on_progress: ProgressCallback,
    *,
    may_shrink: bool = False,
    was_big: bool = False,
) -> Loaded:
    """Fills gaps from the source.

    The day is read from the workbook as the edits will leave it. Only its warnings may say more, about the fetch.
    With `may_shrink`, the edits of a big day take found values out of the workbook.
    """
    if source is None:
        is_typed = not book.record.roads.places
        return Loaded(assemble(lists, *read_matrices(book, lists)) if is_typed else day_of(Coverage(book, lists)))
    lists, coverage, found = find(
        book, lists, source, on_progress, for_a_plan=True, may_shrink=may_shrink, was_big=was_big
    )
    if found is None:
        return Loaded(day_of(coverage))
    if found.outside:
        return Loaded(big_day_of(coverage, found), found.clearing)
    edits, stand_ins = edits_for(coverage, found), _stand_ins(coverage, found)
    preview = Preview(book, edits_for(coverage, found, over_unusable=True) if stand_ins else edits)
    day = day_of(Coverage(preview, lists))
    return Loaded(replace(day, warnings=(*day.warnings, *stand_ins, *warnings_on(coverage, found))), edits)


def day_of(coverage: Coverage) -> Day:
    """The day with the times that the workbook holds, and warnings on places that have moved."""
    day = assemble(coverage.lists, *coverage.matrices)
    if not coverage.times.ours.any():
        return day
    stale = coverage.stale(coverage.times) & coverage.needed
    words = partial(
        _,
        N_(
            "{name} has moved since its travel times were found. "
            "Please let `mdvrp-xl matrix` (Get travel times) find them again."
        ),
    )
    moved = [place.diagnostic(words) for place in coverage.among(coverage.moved & (stale | stale.T).any(axis=0))]
    return replace(day, warnings=(*day.warnings, *moved), estimated=_estimated(coverage, day, coverage.estimated))


def big_day_of(coverage: Coverage, found: Found) -> Day:
    """The day with the workbook's times and the found ones that stay outside it."""
    minutes, km = found.values
    times = with_found(coverage.matrices[0], "minutes", coverage.labels, minutes)
    distances = with_found(coverage.matrices[1], "km", coverage.labels, km)
    day = assemble(coverage.lists, times, distances)
    is_found = ~np.isnan(minutes)
    estimated = coverage.estimated | is_found if found.kind == ESTIMATED else coverage.estimated & ~is_found
    nodes, places = _nodes_and_places(coverage, day)
    outside = np.zeros((2, *day.problem.travel.shape), bool)
    for node, place in zip(nodes, places, strict=True):
        outside[0, node][nodes], outside[1, node][nodes] = is_found[place][places], ~np.isnan(km[place][places])
    return replace(
        day,
        warnings=(*day.warnings, *_stand_ins(coverage, found), *found.warnings),
        estimated=_estimated(coverage, day, estimated & coverage.needed),
        found_outside=outside,
    )


def _nodes_and_places(coverage: Coverage, day: Day) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Of the depots and then the day's customers: each one's node in the problem, and its place in the coverage."""
    depots, sites, customers = len(coverage.lists.depots), coverage.lists.sites, day.problem.customers
    rows = {site.id: row for row, site in enumerate(sites[depots:], depots)}
    nodes = np.array([*range(depots), *map(day.problem.node, range(len(customers)))], np.intp)
    return nodes, coverage.place_of[[*range(depots), *(rows[customer.id] for customer in customers)]]


def _stand_ins(coverage: Coverage, found: Found) -> list[Diagnostic]:
    """Warns of cells with an error or a negative number, for which found values are used."""
    diagnostics = []
    for view, new in zip((coverage.times, coverage.distances), found.values, strict=True):
        if view.matrix and len(pairs := np.argwhere(view.unusable & ~np.isnan(new))):
            message = ngettext(
                "The road source stands in for {n} cell with an error or a negative number, such as this one.",
                "The road source stands in for {n} cells with an error or a negative number, such as this one.",
                len(pairs),
            )
            cell = view.matrix.address(*(coverage.labels[at] for at in pairs[0]))
            diagnostics.append(
                Diagnostic(message + " " + _("Clear them to have its figures stored."), view.matrix.tab, cell)
            )
    return diagnostics


def _estimated(coverage: Coverage, day: Day, pairs: Mask) -> frozenset[int]:
    """The nodes to mark as estimated.

    They are few, such that each estimated drive begins or ends at one: one new ticket does not mark them all.
    """
    if not pairs.any():
        return frozenset()
    depots, places = len(coverage.lists.depots), _nodes_and_places(coverage, day)[1]
    pairs = (pairs | pairs.T)[np.ix_(places, places)]
    pairs[:depots, :depots] = False
    marked, open_pairs = set(), pairs.sum(axis=1)
    open_pairs[:depots] = 0
    while open_pairs[node := int(open_pairs.argmax())] > 0:
        marked.add(day.problem.node(node - depots))
        open_pairs -= pairs[node]
        open_pairs[node] = 0
    return frozenset(marked)
