"""Reads the streets of an area from a map file, once, and keeps them in the user's cache."""

import hashlib
import math
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from mdvrp_xl.i18n import languages
from mdvrp_xl.output.street_map.streets import Extent, Streets

_FORMAT = 2  # Raise it when `Streets`, or what is read into it, changes.
_GRID, _SPARE_KM = 0.25, 10  # degrees and km: more is read than today needs, so that tomorrow's jobs fit too
_MOST_AREAS = 4  # of one map


def cache_folder() -> Path:
    return user_cache_path("mdvrp-xl", appauthor=False) / "streets"


def open_streets(map_file: Path, extent: Extent) -> Streets:
    facts, family = map_file.stat(), _digest(map_file.resolve())
    version = f"{family}-{_digest(facts.st_size, facts.st_mtime_ns, languages(), _FORMAT)}"
    for saved in cache_folder().glob(f"{version}-*.npz"):
        if streets := _load(saved, extent):
            return streets

    from mdvrp_xl.output.street_map.extract import read_streets

    wide = extent.widened(_SPARE_KM)
    roundings = (math.floor, math.floor, math.ceil, math.ceil)
    wide = Extent(*(rounded(side / _GRID) * _GRID for rounded, side in zip(roundings, wide, strict=True)))
    streets = read_streets(map_file, wide)
    with suppress(OSError):  # Without a cache the map is only slower.
        _save(streets, cache_folder() / f"{version}-{_digest(wide)}.npz")
        newest = sorted(cache_folder().glob(f"{family}-*"), key=lambda file: -file.stat().st_mtime)
        for rank, file in enumerate(newest):
            if rank >= _MOST_AREAS or not file.name.startswith(version):
                file.unlink()
    return streets


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:10]


def _load(saved: Path, extent: Extent) -> Streets | None:
    try:
        with saved.open("rb") as file, np.load(file) as arrays:
            covers = Extent(*arrays["extent"]).holds(np.reshape(extent, (2, 2))).all()
            return Streets(**arrays) if covers else None
    except Exception:  # Damage shows as errors of many kinds, and all have one remedy.
        return None


def _save(streets: Streets, saved: Path) -> None:
    """The file takes its name only when it is whole, so two runs at once need no lock."""
    saved.parent.mkdir(parents=True, exist_ok=True)
    draft = saved.with_suffix(f".{os.getpid()}.draft")
    try:
        with draft.open("wb") as file:
            np.savez(file, **vars(streets))
        draft.replace(saved)
    finally:
        draft.unlink(missing_ok=True)
