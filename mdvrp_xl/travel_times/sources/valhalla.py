"""Travel times from a map file, offline, with Valhalla in this process."""

import sys
from contextlib import chdir
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Floats, Points, straight_km
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.model.progress import ProgressCallback
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.system.map_file import refuse_if_no_map
from mdvrp_xl.travel_times.sources.engine import pieces
from mdvrp_xl.travel_times.sources.graph import CONFIG, default_config, graph_for

_STREETS = {"min_road_class": "residential", "max_road_class": "primary", "exclude_tunnel": True}
_WALK_KM = 0.2


class Valhalla:
    tile = 100

    def __init__(self, map_file: Path, on_progress: ProgressCallback) -> None:
        refuse_if_no_map(map_file)
        valhalla = _library()
        config = default_config(valhalla)
        # The distance also bounds the search: with the default, a long drive could pass for no road.
        config["service_limits"]["auto"].update(max_matrix_location_pairs=self.tile**2, max_matrix_distance=5_000_000)
        config["thor"]["source_to_target_algorithm"] = "costmatrix"
        config["thor"]["costmatrix"]["allow_second_pass"] = True
        config["loki"]["use_connectivity"] = False  # or places with no road between them fail the whole request
        self._graph = graph_for(map_file, valhalla, config, on_progress)
        with chdir(self._graph):
            self._actor = valhalla.Actor(CONFIG)

    def km_to_road(self, points: Points) -> Floats:
        located = [answer for piece in pieces(points, self.tile) for answer in self._locate(_listed(piece))]
        return np.array([_km_to(edges, point) for edges, point in zip(located, points, strict=True)])

    def table(self, origins: Points, destinations: Points) -> tuple[NDArray, NDArray]:
        answer = self._ask("matrix", sources=self._stops(origins), targets=self._stops(destinations), verbose=False)
        seconds, km = (np.array(answer["sources_to_targets"][key], np.float64) for key in ("durations", "distances"))
        closed = np.isnan(seconds) | np.isnan(km)  # null
        return np.where(closed, np.inf, seconds / MINUTE), np.where(closed, np.inf, km)

    def _stops(self, points: Points) -> list[dict]:
        """Valhalla crawls along the nearest farm track, however long, where a driver would park in the next street."""
        stops = _listed(points)
        for stop, point, edges in zip(stops, points, self._locate(stops, verbose=True), strict=True):
            if any(edge["edge"]["classification"]["use"] == "track" for edge in edges):
                (streets,) = self._locate([stop | {"search_filter": _STREETS}])
                if _km_to(streets, point) <= _WALK_KM:
                    stop["search_filter"] = _STREETS
        return stops

    def _locate(self, locations: list[dict], verbose: bool = False) -> list[list[dict]]:
        return [answer["edges"] or [] for answer in self._ask("locate", locations=locations, verbose=verbose)]

    def _ask(self, action: str, **request: object) -> Any:
        try:
            with chdir(self._graph):  # Tiles are read as they are needed, by their relative names.
                return getattr(self._actor, action)({"costing": "auto", "units": "kilometers", **request})
        except RuntimeError as error:
            raise PlannerError(
                _(
                    "The map could not give travel times ({fault}). Delete {folder} to have it prepared again.",
                    fault=error,
                    folder=self._graph,
                )
            ) from error


def _km_to(edges: list[dict], point: Points) -> float:
    """The farthest: a dead end that a car cannot leave may be listed beside the road that the drive will use."""
    roads = [(edge["correlated_lat"], edge["correlated_lon"]) for edge in edges]
    return float(straight_km(np.array(roads), point).max()) if roads else np.inf


def _listed(points: Points) -> list[dict]:
    return [{"lat": latitude, "lon": longitude} for latitude, longitude in points.tolist()]


def _library() -> ModuleType:
    try:
        import valhalla
    except ImportError as error:
        extra = _('Map files need the maps extra: in the project\'s folder, run pip install ".[maps]".')
        if sys.version_info < (3, 12):
            extra = _(
                "Map files need Python 3.12 or later, and the maps extra: "
                'in the project\'s folder, run pip install ".[maps]".'
            )
        raise PlannerError(extra + " " + _("An OSRM server and estimates work without it.")) from error
    return valhalla
