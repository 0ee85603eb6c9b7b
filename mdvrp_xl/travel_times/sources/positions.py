"""Finds the points that cannot be right. An engine would silently move them to its nearest road, however far."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import N_, _, number
from mdvrp_xl.model.arrays import Mask, Points, straight_km
from mdvrp_xl.travel_times.sources.engine import Engine

OFF_MAP_KM = 2.0
OFF_ROAD_KM = 0.5
_STRAY_KM = 500
_FEW = 3  # so many places may share one slip
_REACH_KM = 1000  # from the others, for more than a few customers with no depot of their own
_AMONG_KM = 50  # a place that is this near to another is among the others

Fault = Callable[..., str]  # gives a sentence about the place that it is given as `name`

_BLANK = N_("{name} has no coordinates. Fill them in, or type its times.")
_AT_ZERO = N_("{name} is at 0, 0, in the ocean. Type its real coordinates.")
_OFF_MAP = N_("{name} is off the map: {position} is {km} km from its nearest road. {remedy}")
_OFF_ROAD = N_("{name} is {km:.1f} km from the nearest road on the map. Its times are to that road.")
_STRAY = N_("{name} is at {position}, {km:,.0f} km from the other places. {remedy}")
_SWAPPED = N_("Latitude and longitude look swapped. Exchange them.")
_SWAPPED_SOMEWHERE = N_("Latitude and longitude look swapped, here or in those.")


def blank_faults(points: Points) -> dict[int, Fault]:
    """By index, what is wrong with a point. A point that is not given is nan."""
    faults: dict[int, Fault] = dict.fromkeys(_where(np.isnan(points[:, 0])), partial(_, _BLANK))
    return faults | dict.fromkeys(_where(np.abs(points).sum(axis=1) == 0), partial(_, _AT_ZERO))


def map_faults(engine: Engine, points: Points) -> tuple[dict[int, Fault], dict[int, Fault]]:
    """The points that are off the map, and those that are on it but a long way from a road."""
    gaps = engine.km_to_road(points)
    lost = _where(gaps > OFF_MAP_KM)
    turnable = [index for index in lost if abs(points[index, 1]) <= 90]
    turned = dict(zip(turnable, engine.km_to_road(points[turnable, ::-1]), strict=True)) if turnable else {}
    faults: dict[int, Fault] = {}
    for index in lost:
        how_far = number(gaps[index], ",.1f") if np.isfinite(gaps[index]) else _("over {km:g}", km=OFF_MAP_KM)
        swapped = turned.get(index, np.inf) <= OFF_MAP_KM
        remedy = _(_SWAPPED) if swapped else _("Check its coordinates, or use a map that covers it.")
        faults[index] = partial(_, _OFF_MAP, position=_shown(points[index]), km=how_far, remedy=remedy)
    remote: dict[int, Fault] = {
        index: partial(_, _OFF_ROAD, km=gaps[index]) for index in _where((gaps > OFF_ROAD_KM) & (gaps <= OFF_MAP_KM))
    }
    return faults, remote


def stray_faults(points: Points, is_depot: Mask) -> dict[int, Fault]:
    """With no map to go by: points, alone or a few together, that are far from the nearest of the others."""
    outlying = straight_km(points, np.median(points, axis=0)) > _STRAY_KM
    if not outlying.any():
        return {}
    apart = straight_km(points[:, None], points)
    groups = _groups(apart <= _STRAY_KM)
    main = max(groups, key=lambda group: (group.sum(), (group & is_depot).any()))
    faults: dict[int, Fault] = {}
    for group in groups:
        has_depot, has_customer = (group & is_depot).any(), (group & ~is_depot).any()
        is_region = group.sum() > _FEW and apart[np.ix_(group, main)].min() <= _REACH_KM
        for index in _where(group & outlying):
            # Where latitude and longitude are alike, a swap moves a place too little to part it from the rest.
            others = main & (apart[index] > _AMONG_KM)
            gap = apart[index, others].min(initial=np.inf)
            turned = straight_km(points[others], points[index, ::-1]).min(initial=np.inf)
            can_turn = abs(points[index, 1]) <= 90
            if group is main:
                is_alone = (apart[index] <= _AMONG_KM).sum() <= _FEW
                stray = swapped = can_turn and is_alone and turned <= _AMONG_KM and gap > _STRAY_KM / 2
            else:
                swapped = can_turn and turned <= _STRAY_KM
                stray = (swapped and turned <= _AMONG_KM) or not (has_customer and (has_depot or is_region))
            if stray:
                remedy = _(_SWAPPED_SOMEWHERE) if swapped else _("Check its coordinates.")
                faults[index] = partial(_, _STRAY, position=_shown(points[index]), km=gap, remedy=remedy)
    return dict(sorted(faults.items()))


def _groups(near: Mask) -> list[Mask]:
    """The sets of points that are joined by steps from one to a near one."""
    groups, left = [], np.ones(len(near), bool)
    while left.any():
        group, reached = np.zeros_like(left), np.arange(len(left)) == left.argmax()
        while reached.any():
            group |= reached
            reached = near[reached].any(axis=0) & ~group
        groups.append(group)
        left &= ~group
    return groups


def _where(mask: NDArray) -> list[int]:
    return np.flatnonzero(mask).tolist()


def _shown(point: Points) -> str:
    return f"{point[0]:g}, {point[1]:g}"
