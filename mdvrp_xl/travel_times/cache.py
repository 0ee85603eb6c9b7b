"""The times and distances that a map or a server gave for big days, kept in the user's cache folder.

Each file is one day's table, by position. A new day takes what it can from all the tables of its source.
"""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask, Points
from mdvrp_xl.system import cache
from mdvrp_xl.travel_times.sources.source import Source

DECIMALS = 2  # of a minute or a km, as in a workbook
TIMES = cache.Cache("times", most_bytes=500_000_000)  # A day of 3,000 places takes 72 MB.
_FORMAT = 1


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
