"""Travel times and distances from straight lines."""

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask, Points, straight_km

# With nothing to calibrate on. Short drives wind more and are slower than long ones.
_STRAIGHT_KM = np.array([1, 5, 20, 100])
_DETOUR = np.array([1.6, 1.45, 1.35, 1.25])
_SPEED = np.array([25, 35, 50, 70])  # km/h along the road

_NEAR = 0.1  # km; closer pairs say nothing about the roads
_PARTNERS = 4  # a place is part of a table if it has known drives with this many others of that table
_ODD = 2  # times slower or faster than the typical place
_PAIRS_IN_A_BAND = 20
_BANDS = 8


def estimate(points: Points, known_minutes: NDArray, known_km: NDArray) -> tuple[NDArray, NDArray]:
    """Minutes and km between all points. The known values are square too, with nan where there is none."""
    straight = np.empty((len(points), len(points)))
    for rows in _few_rows(straight):
        straight[rows] = straight_km(points[rows, None], points)
    return _scaled(straight, known_minutes, 60 * _DETOUR / _SPEED), _scaled(straight, known_km, _DETOUR)


def _scaled(straight: NDArray, known: NDArray, usual_rates: NDArray) -> NDArray:
    """Scales straight lines by the median rate of known drives of a like length, which a few slips do not move."""
    usable = _in_a_table(np.isfinite(known) & (known > 0) & (straight > _NEAR))
    usual = _along(straight, _STRAIGHT_KM, usual_rates)
    if not usable.any():
        return usual
    usable = _without_odd_places(usable, known, usual)
    samples = straight[usable]
    seen = known[usable] / samples
    bands = np.array_split(samples.argsort(), np.clip(len(samples) // _PAIRS_IN_A_BAND, 1, _BANDS))
    lengths, rates = (np.array([np.median(each[band]) for band in bands]) for each in (samples, seen))
    return _along(straight, lengths, rates)


def _along(straight: NDArray, lengths: NDArray, rates: NDArray) -> NDArray:
    scaled = np.empty_like(straight)
    for rows in _few_rows(straight):
        scaled[rows] = straight[rows] * np.interp(np.log(np.maximum(straight[rows], _NEAR)), np.log(lengths), rates)
    return scaled


def _few_rows(square: NDArray) -> list[slice]:
    """Slices of a square. Whole, each step of the arithmetic would take as much memory as the result."""
    return [slice(first, first + 32) for first in range(0, len(square), 32)]


def _in_a_table(known: Mask) -> Mask:
    """The known pairs that form a table. Single cells and rows are exceptions, and say nothing of other drives."""
    if not known.any():
        return known
    linked = known | known.T
    partners, kept = linked.sum(axis=1), np.ones(len(known), bool)
    while (loose := kept & (partners < _PARTNERS)).any():
        kept &= ~loose
        partners -= linked[loose].sum(axis=0)
    return known & kept[:, None] & kept


def _without_odd_places(usable: Mask, known: NDArray, usual: NDArray) -> Mask:
    """Leaves out places of unusual speed. One beyond a ferry would set the speed for all the longest drives."""
    places = np.flatnonzero(usable.any(axis=0) | usable.any(axis=1))
    factors = np.zeros(len(places))
    for at, place in enumerate(places):
        outward, inward = (place, usable[place]), (usable[:, place], place)
        factors[at] = np.median(np.r_[known[outward] / usual[outward], known[inward] / usual[inward]])
    odd = np.zeros(len(usable), bool)
    odd[places] = np.abs(np.log(factors / np.median(factors))) > np.log(_ODD)
    ordinary = usable & ~odd[:, None] & ~odd
    return ordinary if ordinary.any() else usable
