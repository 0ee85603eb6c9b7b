"""Reads the streets of an area from a map file, once, and keeps them in the user's cache."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mdvrp_xl.i18n import languages
from mdvrp_xl.output.street_map.streets import Extent, Streets
from mdvrp_xl.system import cache

_FORMAT = 2  # Raise it when `Streets`, or what is read into it, changes.
_GRID, _SPARE_KM = 0.25, 10  # degrees and km: more is read than today needs, so that tomorrow's jobs fit too
_CACHE = cache.Cache("streets", most_entries=12)


def open_streets(map_file: Path, extent: Extent) -> Streets:
    """The streets of an area that holds the extent."""
    edition = _CACHE.of_file(map_file, languages(), _FORMAT)
    for saved in edition.entries():
        if streets := cache.load(saved, partial(_covering, extent)):
            return streets

    from mdvrp_xl.output.street_map.extract import read_streets

    wide = extent.widened(_SPARE_KM)
    roundings = (math.floor, math.floor, math.ceil, math.ceil)
    wide = Extent(*(rounded(side / _GRID) * _GRID for rounded, side in zip(roundings, wide, strict=True)))
    streets = read_streets(map_file, wide)
    with suppress(OSError):  # Without a cache the map is only slower.
        edition.save(f"-{cache.digest(wide)}.npz", vars(streets))
    return streets


def _covering(extent: Extent, arrays: Mapping[str, Any]) -> Streets | None:
    return Streets(**arrays) if Extent(*arrays["extent"]).holds(np.reshape(extent, (2, 2))).all() else None
