"""A day with too many places for its found times to stay in the workbook."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.travel_times import cache
from mdvrp_xl.travel_times.coverage import Coverage
from mdvrp_xl.travel_times.matrix_edits import Change, list_clearings, matrix_edits
from mdvrp_xl.travel_times.matrix_view import MatrixView
from mdvrp_xl.travel_times.provenance import ESTIMATED, FETCHED, provenance_edits
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.reader import Log, Matrix
from mdvrp_xl.workbook.reader.layouts import read_matrix_tab
from mdvrp_xl.workbook.reader.matrix import Quantity
from mdvrp_xl.workbook.reader.table import STANDARD
from mdvrp_xl.workbook.schema import DISTANCES, TRAVEL_TIMES
from mdvrp_xl.xlsx.grid import Grid
from mdvrp_xl.xlsx.writer import TabEdit

MOST_PLACES = 500


def is_big(coverage: Coverage, source: Source) -> bool:
    """Whether the found times stay outside the workbook.

    A workbook that has most of the times as its own is large anyway, and keeps the rest with them.
    """
    if coverage.today.sum() <= MOST_PLACES or not source.exists:
        return False
    own = ~np.isnan(coverage.times.values) & ~_found_again(coverage.times, source) & coverage.needed
    return bool(2 * own.sum() < coverage.needed.sum())


def shrink(coverage: Coverage, source: Source) -> list[TabEdit]:
    """The edits that take out what the source can give again. The coverage is left as if they were saved."""
    views = coverage.times, coverage.distances
    placed = np.array([not place.sites or place.position is not None for place in coverage.places])
    gone = [_found_again(view, source) & placed[:, None] & placed for view in views]
    gone[1] = gone[1] & (gone[0] | np.isnan(views[0].values))  # A distance stays beside a time that does.
    if not any(each.any() for each in gone) or not _hand_over(coverage, source):
        return []
    stays = np.zeros(len(coverage.places), bool)
    for view, chosen in zip(views, gone, strict=True):
        kept = view.ours & ~chosen
        stays |= view.typed_places() | kept.any(axis=0) | kept.any(axis=1)
    # With too few labels around them, a few typed cells would be read as a triangle that holds both ways.
    present = np.flatnonzero(~stays & (gone[0].any(axis=0) | gone[0].any(axis=1)))
    stays[present[: stays.sum()]] = True

    blank = np.broadcast_to(np.nan, gone[0].shape)
    changes = [
        Change(view.matrix, coverage.labels, blank, chosen)
        for view, chosen in zip(views, gone, strict=True)
        if view.matrix
    ]
    retired = [place.label for place in coverage.among(~stays)]
    edits = matrix_edits([change for change in changes if change.matrix.layout == "square"], retired)
    edits += list_clearings([change for change in changes if change.matrix.layout == "long"], stays)
    stamps = [np.where(views[at].ours & ~gone[at], coverage.stamps(at), 0) for at in range(2)]
    edits.extend(provenance_edits(coverage.book, coverage.provenance_with(np.stack(stamps, axis=-1))))
    for view, chosen in zip(views, gone, strict=True):
        view.forget(chosen)
    return [replace(edit, drops_formats=True) for edit in edits]


def with_found(matrix: Matrix | None, quantity: Quantity, labels: Sequence[str], found: NDArray) -> Matrix:
    """The tab as if it also held the values that were found. `found` may become part of it."""
    if matrix is None:
        name = TRAVEL_TIMES.name if quantity == "minutes" else DISTANCES.name
        matrix = read_matrix_tab(Grid.of_text(name, []), quantity, Log(), STANDARD, ())[0]
    origins, destinations = (
        [*own, *(label for label in labels if not index.matches(label))]
        for own, index in ((matrix.origins, matrix.origin_index), (matrix.destinations, matrix.destination_index))
    )
    shape = len(origins), len(destinations)

    def widened(old: NDArray) -> NDArray:
        new = np.zeros(shape, old.dtype)
        new[: old.shape[0], : old.shape[1]] = old
        return new

    rows, columns, filled = map(widened, (matrix.rows, matrix.columns, matrix.filled))
    wide = replace(matrix, origins=origins, destinations=destinations, rows=rows, columns=columns, filled=filled)
    if not matrix.origins and not matrix.destinations:
        return replace(wide, values=found, filled=~np.isnan(found))
    values = np.full(shape, np.nan)
    values[: len(matrix.origins), : len(matrix.destinations)] = matrix.values
    down, across = wide.find(labels)
    for row, new in zip(down, found, strict=True):
        given = ~np.isnan(new) & (across >= 0) & (row >= 0)
        values[row, across[given]], filled[row, across[given]] = new[given], True
    return replace(wide, values=values)


def _found_again(view: MatrixView, source: Source) -> Mask:
    """The values that the source can give again. An estimate is no match for what a map or a server once gave."""
    return view.kinds == ESTIMATED if source.kind == "estimate" else view.ours


def _hand_over(coverage: Coverage, source: Source) -> bool:
    """Puts today's fetched values in the cache. False if it cannot take them."""
    usable = coverage.today & ~coverage.moved
    pairs = np.ix_(usable, usable)
    fetched = ((coverage.times.kinds == FETCHED) & (coverage.distances.kinds == FETCHED))[pairs]
    if source.kind == "estimate" or not fetched.any():
        return True
    points = np.array([place.given_position or (np.nan, np.nan) for place in coverage.among(usable)])
    minutes, km = (np.where(fetched, view.values[pairs], np.nan) for view in (coverage.times, coverage.distances))
    return cache.remember(source, points, (minutes, km))
