"""Drives between places that need no exact figure yet: the workbook's own where it has them, and else a rough one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask, Points, straight_km
from mdvrp_xl.model.problem import Depot, LatLon, Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import DAY, MINUTE, NO_ROAD, NO_ROAD_MINUTES
from mdvrp_xl.travel_times.sources.estimate import usual_minutes
from mdvrp_xl.workbook.reader.day_builder import travel_seconds
from mdvrp_xl.workbook.reader.matrix import Matrix

_TYPICAL_MINUTES = 20  # where no drive at all is known
_SAMPLE = 200  # places, which are enough to say how fast the roads are
_ROWS = 64  # at a time. Whole, each step of the arithmetic would take as much memory as the result.


class Whereabouts(NamedTuple):
    """Where a node is, as far as that is known."""

    label: str = ""  # in the matrices
    position: LatLon | None = None


def rough_travel(
    depots: Sequence[Depot],
    spots: Sequence[Whereabouts],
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
    travel = travel_seconds(minutes[np.ix_(places, places)], places, len(depots), settings)
    for node in (node for node, depot in enumerate(depots) if depot.kind == "last_job"):
        travel[node] = travel[:, node] = 0
    if today:
        np.copyto(travel[: len(today.travel), : len(today.travel)], today.travel, where=~is_gap)
    return travel


def fill_gaps(minutes: NDArray[np.float32], points: Points) -> None:
    """Replaces each nan by what the straight line gives, corrected by the drive between the nearest known places."""
    is_placed = ~np.isnan(points).any(axis=1)
    if not np.isnan(minutes).any():
        return
    anchors = np.flatnonzero(_well_known(minutes) & is_placed)
    placed = np.flatnonzero(is_placed)
    if len(placed):
        line = _CrowFlight(points, minutes, anchors)
        nearest = placed if not len(anchors) else _nearest(points, placed, anchors)
        known = minutes.copy()
        for first in range(0, len(placed), _ROWS):
            rows, near = placed[first : first + _ROWS], nearest[first : first + _ROWS]
            if not np.isnan(block := minutes[np.ix_(rows, placed)]).any():
                continue
            straight = line.minutes(rows, placed)
            ratio = _ratio(known[np.ix_(near, nearest)], line.minutes(near, nearest), straight)
            minutes[np.ix_(rows, placed)] = np.where(np.isnan(block), straight * ratio, block)
    drives = minutes[:: 1 + len(minutes) // _SAMPLE]
    drives = drives[np.isfinite(drives) & (drives > 0)]
    np.copyto(minutes, np.median(drives) if len(drives) else _TYPICAL_MINUTES, where=np.isnan(minutes))


def _ratio(known: NDArray, usual: NDArray, straight: NDArray) -> NDArray:
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = 1 + (known - usual) / np.maximum(usual, straight)
    return np.where(np.isfinite(ratio), ratio, 1)


class _CrowFlight:
    """The minutes that a straight line of some length usually takes here."""

    def __init__(self, points: Points, minutes: NDArray, anchors: NDArray[np.intp]) -> None:
        sample = anchors[:: 1 + len(anchors) // _SAMPLE]
        self._points, self._curve = (
            points.astype(np.float32),
            usual_minutes(points[sample], minutes[np.ix_(sample, sample)]),
        )

    def minutes(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> NDArray:
        return self._curve(straight_km(self._points[origins, None], self._points[destinations]))


def _nearest(points: Points, placed: NDArray[np.intp], anchors: NDArray[np.intp]) -> NDArray[np.intp]:
    parts = np.array_split(placed, 1 + len(placed) // _ROWS)
    return anchors[np.concatenate([straight_km(points[part, None], points[anchors]).argmin(axis=1) for part in parts])]


def _well_known(minutes: NDArray) -> Mask:
    """The places with drives to most of the first ones that have any. An old ticket has those of its own day only."""
    is_known = ~np.isnan(minutes)
    first = np.flatnonzero(is_known.sum(axis=1) > 1)[:_SAMPLE]
    return 2 * is_known[:, first].sum(axis=1) > max(2, len(first))


def _places(spots: Sequence[Whereabouts], times: Matrix | None) -> NDArray[np.intp]:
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
