"""The types of arrays, and distances on the globe."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

Points = NDArray[np.floating]  # the last axis is [latitude, longitude]

_EARTH_RADIUS = 6371.0


def straight_km(one: Points, other: Points) -> NDArray:
    """Great-circle kilometres. The two arrays are broadcast against each other."""
    one, other = np.radians(one), np.radians(other)
    haversine = np.cos(one[..., 0]) * np.cos(other[..., 0]) * np.sin((one[..., 1] - other[..., 1]) / 2) ** 2
    haversine += np.sin((one[..., 0] - other[..., 0]) / 2) ** 2
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
