"""Chooses what a map shows: the whole plan, or one team's route and nothing of the others."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np

from mdvrp_xl.i18n import _
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, route_positions, stops
from mdvrp_xl.output.street_map.cache import open_streets
from mdvrp_xl.output.street_map.drawing import MapMarker, Scene
from mdvrp_xl.output.street_map.margins import LegendItem
from mdvrp_xl.output.street_map.roads import Trace, trace_routes
from mdvrp_xl.output.street_map.streets import Extent, NoStreetsError, Streets
from mdvrp_xl.presentation.style import GREY, PALETTE

_DETOUR_KM = 10  # how far a route may leave the area of the stops, at the least
_NEAR_KM = 5
_LONGEST_LABEL = 22
_COLOURS = (*PALETTE, *(bytes((part + 255) // 2 for part in bytes.fromhex(colour)).hex() for colour in PALETTE))


class TracedPlan:
    def __init__(self, report: Report, map_file: Path) -> None:
        self._problem = problem = report.day.problem
        self._report, self._schedules = report, report.schedules
        routes = tuple(route_positions(problem, schedule) for schedule in report.schedules)
        missed = [problem.customers[job.customer] for job in report.unserved if job.customer is not None]
        others = [MapMarker("unserved", job.position, text=_short(job.id)) for job in missed if job.position]
        others += self._ends(range(len(problem.real_depots)))
        # One job with a slip in its coordinates must not shrink the whole plan to a dot.
        served = [stop for route in routes for stop in route] or [marker.position for marker in others]
        if not served:
            raise NoStreetsError
        core = Extent.of(np.array(served))
        near = core.widened(max(_NEAR_KM, core.km.max()))
        self._others = [marker for marker in others if near.holds(np.array(marker.position))]
        self.too_far = [marker.text for marker in others if not near.holds(np.array(marker.position))]
        extent, facts = Extent.of(np.array(served + [marker.position for marker in self._others])), map_file.stat()
        self.streets, self._traces = _traced(map_file, (facts.st_size, facts.st_mtime_ns), extent, routes)

    def whole(self) -> Scene:
        problem, working = self._problem, [schedule for schedule in self._schedules if schedule.visits]
        colours = {schedule.team: _COLOURS[index % len(_COLOURS)] for index, schedule in enumerate(working)}
        teams = [problem.teams[team] for team in colours]
        homes = {
            node for team in teams for node in (team.start_node, team.end_node) if node >= len(problem.real_depots)
        }
        markers = [
            *(marker for marker in self._others if marker.kind == "depot"),
            *self._ends(sorted(homes)),
            *(marker for marker in self._others if marker.kind == "unserved"),
            *(marker for schedule in working for marker in self._stops(schedule, colours[schedule.team])),
        ]
        keys = (
            LegendItem("depot", _("Depot")),
            LegendItem("place", _("Start or end")),
            LegendItem("priority", _("Priority"), GREY),
            LegendItem("unserved", _("Unserved")),
        )
        legend = [LegendItem("route", _short(problem.teams[team].id), colour) for team, colour in colours.items()]
        legend = legend if len(legend) <= len(_COLOURS) else []
        legend += [key for key in keys if any(marker.kind == key.kind for marker in markers)]
        return self._scene(colours, markers)._replace(legend=legend)

    def of_team(self, team: int) -> Scene | None:
        own, jobs = self._problem.teams[team], self._stops(self._schedules[team], PALETTE[0], alone=True)
        ends = self._ends(dict.fromkeys((own.start_node, own.end_node)))
        return self._scene({team: PALETTE[0]}, ends + jobs) if jobs else None

    def _scene(self, colours: dict[int, str], markers: list[MapMarker]) -> Scene:
        lines = [trace.positions for team in colours for trace in self._traces[team]]
        extent = Extent.of(np.concatenate([[marker.position for marker in markers], *lines]))
        return Scene(extent, [(self._traces[team], colour) for team, colour in colours.items()], markers)

    def _stops(self, schedule: Schedule, colour: str, alone: bool = False) -> list[MapMarker]:
        def crew(stop: Stop) -> str:
            """Names the teams that meet at a stop, once on each map."""
            teams = (self._problem.teams[schedule.team], *stop.links.partners)
            is_named = stop.links.partners and (alone or stop.links.is_counted)
            return _short(" + ".join(team.id for team in teams)) if is_named else ""

        return [
            MapMarker("priority" if stop.customer.priority else "stop", position, colour, stop.number, crew(stop))
            for stop in stops(self._report, schedule)
            if (position := stop.customer.position)
        ]

    def _ends(self, nodes: Iterable[int]) -> list[MapMarker]:
        return [
            MapMarker("depot" if end.kind == "depot" else "place", end.position, text=_short(end.id))
            for end in (self._problem.depots[node] for node in nodes)
            if end.position
        ]


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"


@lru_cache(maxsize=1)
def _traced(
    map_file: Path, version: tuple[int, int], extent: Extent, routes: tuple[tuple[LatLon, ...], ...]
) -> tuple[Streets, list[list[Trace]]]:
    """Traces the routes, once for the Map tab and all the teams' sheets. `version` tells a changed file."""
    around = extent.widened(max(_DETOUR_KM, extent.km.max() / 2))
    streets = open_streets(map_file, around)
    if not (extent.widened(_NEAR_KM).meets(streets.boxes) & (streets.speeds > 0)).any():
        raise NoStreetsError
    return streets, trace_routes(streets, around, routes)
