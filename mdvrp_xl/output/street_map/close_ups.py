"""Finds the crowded parts of a plan, which get a page of their own."""

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.output.street_map.streets import Extent

_ZOOM = 4  # A close-up is at least this many times larger.
_FEWEST = 12  # markers that had no room on their spot


def crowded_parts(view: Extent, stops: NDArray, crowded: NDArray, most: int) -> list[Extent]:
    """From north to south. `crowded` tells the `stops` that the `view` could not show on their spots."""
    half = np.subtract(view[2:], view[:2]) / _ZOOM / 2
    parts: list[Extent] = []
    left = stops[crowded]
    while len(parts) < most and len(left) >= _FEWEST:
        middles = left[:: len(left) // 300 + 1]
        within = max((np.abs(left - middles[:, None]) <= half).all(axis=2), key=np.sum)
        if within.sum() < _FEWEST:
            break
        middle = np.reshape(Extent.of(left[within]), (2, 2)).mean(axis=0)
        parts.append(Extent.of(stops[Extent(*(middle - half), *(middle + half)).widened(0.001).holds(stops)]))
        left = left[~parts[-1].holds(left)]
    return sorted(parts, key=lambda part: -part.north)
