"""The times and distances that a map or a server gave for big days, kept in the user's cache folder.

Each file is one day's table, by position. A new day takes what it can from all the tables of its source.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from mdvrp_xl.model.arrays import Mask, Points
from mdvrp_xl.travel_times.sources.source import Source

DECIMALS = 2  # of a minute or a km, as in a workbook
_FORMAT = 1
_MOST_BYTES, _MOST_FILES = 500_000_000, 60  # of all sources; a day of 3,000 places takes 72 MB
_NAMES = "minutes", "km"


def cache_folder() -> Path:
    return user_cache_path("mdvrp-xl", appauthor=False) / "times"


def cache_name(source: Source) -> str | None:
    """A newer map is another source. None for a map that is not there."""
    facts: tuple = source.kind, source.where.strip().rstrip("/")
    if source.kind == "map":
        try:
            about = (file := Path(source.where).resolve()).stat()
        except (OSError, ValueError):
            return None
        facts = str(file), about.st_size, about.st_mtime_ns
    return _digest(repr((_FORMAT, facts)).encode())


def recall(source: Source, points: Points, wanted: Mask) -> tuple[NDArray, NDArray]:
    """Square arrays of minutes and km, with nan where nothing is kept. The newest table has the say."""
    values = np.full(wanted.shape, np.nan), np.full(wanted.shape, np.nan)
    keys, missing = _keys(points), wanted.copy()
    for file in _newest_first(f"{cache_name(source)}-*.npz"):
        if not missing.any():
            break
        try:
            with file.open("rb") as stream, np.load(stream) as table:
                _, first, here = np.unique(np.r_[table["keys"], keys], return_index=True, return_inverse=True)
                known = len(here) - len(keys)
                there = first[here[known:]]
                shared = np.flatnonzero((there < known) & ~np.isnan(points[:, 0]))
                if not missing[np.ix_(shared, shared)].any():
                    continue
                minutes, km = (table[name][np.ix_(there[shared], there[shared])] for name in _NAMES)
        except OSError:
            continue
        except Exception:  # Damage shows as errors of many kinds, and all have one remedy.
            _remove(file)
            continue
        for row, place in enumerate(shared):
            new = np.isnan(values[0][place, shared]) & ~np.isnan(minutes[row] + km[row])
            to = shared[new]
            values[0][place, to], values[1][place, to], missing[place, to] = minutes[row, new], km[row, new], False
    for each in values:
        each.round(DECIMALS, out=each)
    return values


def remember(source: Source, points: Points, values: tuple[NDArray, NDArray]) -> bool:
    """False if the table cannot be kept. It takes its name only when it is whole, so two runs need no lock."""
    keys, first, groups = np.unique(_keys(points), return_index=True, return_inverse=True)
    saved = cache_folder() / f"{cache_name(source)}-{_digest(keys.tobytes())}.npz"
    draft = saved.with_suffix(f".{os.getpid()}.draft")
    try:
        saved.parent.mkdir(parents=True, exist_ok=True)
        _make_room(8 * values[0].size)
        with draft.open("wb") as stream:
            minutes, km = (_by_position(each, first, groups) for each in values)
            np.savez(stream, keys=keys, minutes=minutes, km=km)
        draft.replace(saved)
    except OSError:
        _remove(draft)
        return False
    return True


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


def _make_room(size: int) -> None:
    for rank, file in enumerate(_newest_first("*"), 1):
        with suppress(OSError):
            size += file.stat().st_size
        if size > _MOST_BYTES or rank >= _MOST_FILES:
            _remove(file)


def _newest_first(pattern: str) -> list[Path]:
    written = {}
    with suppress(OSError):
        for file in cache_folder().glob(pattern):
            with suppress(OSError):  # Another run may just have removed it.
                written[file] = file.stat().st_mtime_ns
    return sorted(written, key=written.__getitem__, reverse=True)


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


def _digest(facts: bytes) -> str:
    return hashlib.sha256(facts).hexdigest()[:16]
