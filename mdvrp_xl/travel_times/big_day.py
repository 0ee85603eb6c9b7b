"""A day with too many places for its found times to stay in the workbook. They go to the user's cache instead.

Each entry there is one day's table, by position. A new day takes what it can from all the tables of its source.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask, Points
from mdvrp_xl.system import cache
from mdvrp_xl.travel_times.coverage import Coverage
from mdvrp_xl.travel_times.matrix_edits import MatrixChange, list_clearings, matrix_edits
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
DECIMALS = 2  # of a minute or a km, as in a workbook
TIMES = cache.Cache("times", most_bytes=500_000_000)  # A day of 3,000 places takes 72 MB.
_FORMAT = 1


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
        MatrixChange(view.matrix, coverage.labels, blank, chosen)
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
    return remember(source, points, (minutes, km))


def recall(source: Source, points: Points, wanted: Mask) -> tuple[NDArray, NDArray]:
    """The kept minutes and km between the points, with nan where there are none. The newest table has the say."""
    values = np.full(wanted.shape, np.nan), np.full(wanted.shape, np.nan)
    missing = wanted.copy()
    for file in _edition(source).entries() if source.exists else ():
        if not missing.any():
            break
        if not (table := cache.load(file, partial(_shared, points, missing))):
            continue
        shared, minutes, km = table
        for row, place in enumerate(shared):
            new = np.isnan(values[0][place, shared]) & ~np.isnan(minutes[row] + km[row])
            to = shared[new]
            values[0][place, to], values[1][place, to], missing[place, to] = minutes[row, new], km[row, new], False
    for each in values:
        each.round(DECIMALS, out=each)
    return values


def remember(source: Source, points: Points, values: tuple[NDArray, NDArray]) -> bool:
    """Keeps a day's minutes and km. False if they cannot be kept."""
    keys, first, groups = np.unique(_keys(points), return_index=True, return_inverse=True)
    minutes, km = (_by_position(each, first, groups) for each in values)
    try:
        _edition(source).save(f"-{cache.digest(keys.tobytes())}.npz", {"keys": keys, "minutes": minutes, "km": km})
    except OSError:
        return False
    return True


def _edition(source: Source) -> cache.Edition:
    if source.kind == "map":
        return TIMES.of_file(Path(source.where), _FORMAT)
    return TIMES.of_server(source.identity, _FORMAT)


def _shared(points: Points, missing: Mask, table: Mapping[str, Any]) -> tuple[NDArray, NDArray, NDArray] | None:
    """Which points a table has, and its minutes and km between them. None if it has no pair that is missing."""
    _, first, here = np.unique(np.r_[table["keys"], _keys(points)], return_index=True, return_inverse=True)
    known = len(here) - len(points)
    there = first[here[known:]]
    shared = np.flatnonzero((there < known) & ~np.isnan(points[:, 0]))
    if not missing[np.ix_(shared, shared)].any():
        return None
    pairs = np.ix_(there[shared], there[shared])
    return shared, table["minutes"][pairs], table["km"][pairs]


def _by_position(values: NDArray, first: NDArray, groups: NDArray) -> NDArray[np.float32]:
    """Places at one position share a row and a column, with what is known of any of them."""
    table = values.round(DECIMALS).astype(np.float32)
    for side in (table, table.T):
        for twin in np.flatnonzero(first[groups] != np.arange(len(groups))):
            side[first[groups[twin]]] = np.fmin(side[first[groups[twin]]], side[twin])
    return table[np.ix_(first, first)]


def _keys(points: Points) -> NDArray[np.int64]:
    """One number for each position, to a millionth of a degree."""
    latitude, longitude = np.rint((np.nan_to_num(points) + 180) * 1e6).astype(np.int64).T
    return latitude << 32 | longitude
