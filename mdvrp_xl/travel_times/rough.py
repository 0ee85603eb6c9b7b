"""Drives between places that need no exact figure yet: the workbook's own where it has them, and else a rough one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask, Points, straight_km
from mdvrp_xl.model.problem import Depot, LatLon, Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import DAY, MINUTE, NO_ROAD, NO_ROAD_MINUTES
from mdvrp_xl.workbook.reader.day_builder import travel_seconds
from mdvrp_xl.workbook.reader.matrix import Matrix

_TYPICAL_MINUTES = 20  # where no drive at all is known
_PACE, _POWER = 3.8, 0.72  # likewise; see `_fit`
_FEW_DRIVES = 50
_SAME_KM = 0.1  # Closer places say nothing about the roads.
_SHORT = 5  # minutes. So short a drive says little about its neighbours.
_SAMPLE = 200  # places, which are enough to say how fast the roads are
_ROWS = 64  # at a time. Whole, each step of the arithmetic would take as much memory as the result.


class RoughPlace(NamedTuple):
    """Where a node is, as far as that is known."""

    label: str = ""  # in the matrices
    position: LatLon | None = None

    def is_known(self, times: Matrix | None) -> bool:
        return bool(self.position or (times and self.label and times.origin_index.find(self.label) is not None))


def rough_travel(
    depots: Sequence[Depot],
    spots: Sequence[RoughPlace],
    times: Matrix | None,
    settings: Settings,
    today: Problem | None,
) -> NDArray[np.int32]:
    """Gives the seconds between all spots, as a Problem has them. The first spots are the nodes of `today`, if any."""
    places = _places(spots, times)
    distinct = [spots[node] for node in np.unique(places, return_index=True)[1]]
    points = np.full((len(distinct), 2), np.nan)
    for place, spot in reversed(list(zip(places.tolist(), spots, strict=True))):
        if spot.position:
            points[place] = spot.position
    minutes = _known_minutes([spot.label for spot in distinct], times)
    if today:
        is_gap = _learn(today, places, minutes, settings)
    fill_gaps(minutes, points)
    minutes = minutes[np.ix_(places, places)]
    travel = travel_seconds(minutes, places, len(depots), settings)
    for node in (node for node, depot in enumerate(depots) if depot.kind == "last_job"):
        travel[node] = travel[:, node] = 0
    if today:
        np.copyto(travel[: len(today.travel), : len(today.travel)], today.travel, where=~is_gap)
    return travel


def fill_gaps(minutes: NDArray[np.float32], points: Points) -> None:
    """Replaces each nan by what its straight line usually takes, or by a typical drive where a point is nan."""
    if not np.isnan(minutes).any():
        return
    if len(placed := np.flatnonzero(~np.isnan(points).any(axis=1))):
        _fill_from_lines(minutes, points.astype(np.float32), placed)
    drives = minutes[:: 1 + len(minutes) // _SAMPLE]
    drives = drives[np.isfinite(drives) & (drives > 0)]
    np.copyto(minutes, np.median(drives) if len(drives) else _TYPICAL_MINUTES, where=np.isnan(minutes))


def _fill_from_lines(minutes: NDArray[np.float32], points: Points, placed: NDArray[np.intp]) -> None:
    """A river or a motorway shows in the drive between the nearest known places. Heeding it halves the error."""
    anchors = np.intersect1d(np.flatnonzero(_well_known(minutes)), placed)
    sample = anchors[:: 1 + len(anchors) // _SAMPLE]
    pace, power = _fit(straight_km(points[sample, None], points[sample]), minutes[np.ix_(sample, sample)])

    def usual(origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> NDArray:
        return pace * straight_km(points[origins, None], points[destinations]) ** power

    nearest, known = _nearest(points, placed, anchors) if len(anchors) else placed, minutes.copy()
    for first in range(0, len(placed), _ROWS):
        rows, near = placed[first : first + _ROWS], nearest[first : first + _ROWS]
        if (gaps := np.isnan(block := minutes[np.ix_(rows, placed)])).any():
            own, theirs = usual(rows, placed), usual(near, nearest)
            excess = np.nan_to_num(known[np.ix_(near, nearest)] - theirs, posinf=0)
            minutes[np.ix_(rows, placed)] = np.where(
                gaps, own + excess * own / (np.maximum(own, theirs) + _SHORT), block
            )


def _fit(km: NDArray, minutes: NDArray) -> tuple[float, float]:
    """The minutes for one straight km, and the power of the km that they grow with. Long drives are faster."""
    usable = np.isfinite(minutes) & (minutes > 0) & (km > _SAME_KM)
    x, y = np.log(km[usable], dtype=float), np.log(minutes[usable], dtype=float)
    power = float(np.polyfit(x, y, 1)[0].clip(0.5, 1)) if len(x) >= _FEW_DRIVES and x.std() > 0.1 else _POWER
    return float(np.exp(np.median(y - power * x))) if len(x) else _PACE, power


def _nearest(points: Points, placed: NDArray[np.intp], anchors: NDArray[np.intp]) -> NDArray[np.intp]:
    parts = np.array_split(placed, 1 + len(placed) // _ROWS)
    return anchors[np.concatenate([straight_km(points[part, None], points[anchors]).argmin(axis=1) for part in parts])]


def _well_known(minutes: NDArray) -> Mask:
    """The places with drives to most of the first ones that have any. An old ticket has those of its own day only."""
    is_known = ~np.isnan(minutes)
    first = np.flatnonzero(is_known.sum(axis=1) > 1)[:_SAMPLE]
    return 2 * is_known[:, first].sum(axis=1) > max(2, len(first))


def _places(spots: Sequence[RoughPlace], times: Matrix | None) -> NDArray[np.intp]:
    """A number for each spot, from 0 in order. Labels that lead to one row of the matrix are one place."""
    numbers: dict[object, int] = {}
    rows = (times.origin_index.find(spot.label) if times and spot.label else None for spot in spots)
    keys = (
        spot.label or (node,) if row is None else row for node, (spot, row) in enumerate(zip(spots, rows, strict=True))
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)


def _known_minutes(labels: Sequence[str], times: Matrix | None) -> NDArray[np.float32]:
    minutes = np.full((len(labels), len(labels)), np.nan, np.float32)
    if times:
        present = [at for at, label in enumerate(labels) if label and times.origin_index.find(label) is not None]
        minutes[np.ix_(present, present)] = times.between([labels[at] for at in present])
    minutes[minutes >= NO_ROAD_MINUTES] = np.inf
    np.fill_diagonal(minutes, 0)
    return minutes


def _learn(today: Problem, places: NDArray[np.intp], minutes: NDArray[np.float32], settings: Settings) -> Mask:
    """Adds today's drives to the minutes, since no tab may hold them yet.

    Returns those that today lacks and does not need: to and from where only absent teams start and end.
    """
    own, depots = places[: len(today.travel)], len(today.depots)
    is_gap = (today.travel >= NO_ROAD) & np.isnan(minutes[np.ix_(own, own)])
    at_work = [team for team in today.teams if team.available]
    is_gap[depots:, depots:] = is_gap[:depots, :depots] = False
    is_gap[[team.start_node for team in at_work]] = is_gap[:, [team.end_node for team in at_work]] = False
    nodes = [
        node for node in np.unique(own, return_index=True)[1] if node >= depots or today.depots[node].kind != "last_job"
    ]
    seconds = today.travel[np.ix_(nodes, nodes)].astype(np.float32)
    seconds[seconds >= NO_ROAD] = np.nan
    seconds[:, np.array(nodes) >= depots] -= min(settings.stop_time, DAY)
    square = np.ix_(own[nodes], own[nodes])
    minutes[square] = np.where(np.isnan(seconds), minutes[square], seconds.clip(0) / (MINUTE * settings.travel_factor))
    return is_gap
