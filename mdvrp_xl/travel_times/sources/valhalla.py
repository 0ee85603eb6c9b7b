"""Travel times from a map file, offline, with Valhalla in this process. Its road graph is built once and cached."""

import copy
import json
import os
import re
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import chdir, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Floats, Points, straight_km
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.progress import Progress, ProgressCallback
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.system import cache
from mdvrp_xl.system.map_file import refuse_if_no_map
from mdvrp_xl.travel_times.sources.engine import pieces

_STREETS = {"min_road_class": "residential", "max_road_class": "primary", "exclude_tunnel": True}
_WALK_KM = 0.2

# Valhalla is given relative names only: on Windows it would misread a path with an accent in it.
_CONFIG = "valhalla.json"
_TILES, _MAP, _BORDERS, _SIZES = "tiles", "map.osm.pbf", "borders.sqlite", "sizes.json"
_CACHE = cache.Cache("roads")

# What the builder logs as it begins a stage, and roughly how far the build has come by then.
_STAGES = {
    "Parsing ways": 0.1,
    "Parsing relations": 0.3,
    "Parsing nodes": 0.35,
    "Creating graph edges": 0.5,  # English
    "Enhancing local graph": 0.65,  # English
    "HierarchyBuilder": 0.75,
    "Creating shortcuts": 0.8,
    "Validating": 0.9,
}
_LOG_PREFIX = re.compile(r"^[\d:. /-]+(\[\w+\])?|^\s*what\(\):")


class Valhalla:
    """An Engine that drives along the roads of a map file."""

    tile = 100

    def __init__(self, map_file: Path, on_progress: ProgressCallback) -> None:
        refuse_if_no_map(map_file)
        valhalla = _library()
        config = _default_config(valhalla)
        # The distance also bounds the search: with the default, a long drive could pass for no road.
        config["service_limits"]["auto"].update(max_matrix_location_pairs=self.tile**2, max_matrix_distance=5_000_000)
        config["thor"]["source_to_target_algorithm"] = "costmatrix"
        config["thor"]["costmatrix"]["allow_second_pass"] = True
        config["loki"]["use_connectivity"] = False  # or places with no road between them fail the whole request
        self._graph = _graph_for(map_file, valhalla, config, on_progress)
        with chdir(self._graph):
            self._actor = valhalla.Actor(_CONFIG)

    def km_to_road(self, points: Points) -> Floats:
        located = [answer for piece in pieces(points, self.tile) for answer in self._locate(_listed(piece))]
        return np.array([_km_to(edges, point) for edges, point in zip(located, points, strict=True)])

    def table(self, origins: Points, destinations: Points) -> tuple[NDArray, NDArray]:
        answer = self._ask("matrix", sources=self._stops(origins), targets=self._stops(destinations), verbose=False)
        seconds, km = (np.array(answer["sources_to_targets"][key], np.float64) for key in ("durations", "distances"))
        closed = np.isnan(seconds) | np.isnan(km)  # null
        return np.where(closed, np.inf, seconds / MINUTE), np.where(closed, np.inf, km)

    def _stops(self, points: Points) -> list[dict]:
        """The points as Valhalla takes them.

        It crawls along the nearest farm track, however long, where a driver would park in the next street.
        """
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
    """How far a point is from the farthest of its roads: the nearer may be a dead end that a car cannot leave."""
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


def _graph_for(map_file: Path, valhalla: ModuleType, config: dict, on_progress: ProgressCallback) -> Path:
    """The folder of the map's graph, which is built if the cache has none."""
    edition = _CACHE.of_file(map_file, valhalla.__version__, config)
    if _is_whole(graph := edition.entry()):
        return graph
    cache.remove(graph)
    try:
        with edition.writing() as draft:
            _build(map_file, draft, Path(valhalla.PYVALHALLA_DIR), config, on_progress)
    except OSError as error:
        raise PlannerError(
            _(
                "The road graph cannot be built in {folder}: {fault}.",
                folder=graph.parent,
                fault=error.strerror or error,
            )
        ) from error
    return graph


def _default_config(valhalla: ModuleType) -> dict:
    config = copy.deepcopy(valhalla.get_config(tile_extract="", tile_dir=""))
    config["mjolnir"].update(tile_dir=_TILES, admin=_BORDERS)
    config["mjolnir"].update(dict.fromkeys(("traffic_extract", "landmarks", "timezone"), "none"))
    return config


def _sizes(graph: Path) -> dict[str, int]:
    return {tile.relative_to(graph).as_posix(): tile.stat().st_size for tile in (graph / _TILES).rglob("*.gph")}


def _is_whole(graph: Path) -> bool:
    """Whether a graph has all its tiles. Disk cleaners take files out of caches, which would look like no roads."""
    try:
        return (graph / _CONFIG).is_file() and json.loads((graph / _SIZES).read_bytes()) == _sizes(graph)
    except (OSError, ValueError):
        return False


def _build(map_file: Path, draft: Path, package: Path, config: dict, on_progress: ProgressCallback) -> None:
    text = _("Preparing the roads of {file}, this once", file=map_file.name)
    on_progress(Progress(text))
    (draft / _TILES).mkdir(parents=True)
    with suppress(OSError):
        (draft / _MAP).symlink_to(map_file.resolve())
    if not (draft / _MAP).exists():  # Windows asks for a privilege, and Wine reports a link that it never made.
        shutil.copyfile(map_file, draft / _MAP)
    logged = config | {"logging": {"type": "std_out", "color": False}}
    (draft / _CONFIG).write_text(json.dumps(logged), "ascii")

    # Borders give the side of the road and national access rules. A map that lacks them is still good.
    try:
        deque(_run(package, "valhalla_build_admins", draft), maxlen=0)
    except subprocess.CalledProcessError:
        (draft / _BORDERS).unlink(missing_ok=True)
    line, fraction = "", 0.05
    try:
        for line in _build_tiles(package, draft, logged):
            fraction = max([fraction, *(share for sign, share in _STAGES.items() if sign in line)])
            on_progress(Progress(f"{text}: {fraction:.0%}", fraction))
    except subprocess.CalledProcessError as error:
        raise PlannerError(
            _(
                "The roads of {file} could not be prepared ({fault}). The download may be incomplete, or the map "
                "too big for this computer's memory or disk.",
                file=map_file.name,
                fault=_LOG_PREFIX.sub("", line).strip() or error,
            )
        ) from error
    if not (sizes := _sizes(draft)):
        raise InputError(_("{file} has no roads. Download a map of your region.", file=map_file.name))

    for used in (_MAP, _BORDERS):
        (draft / used).unlink(missing_ok=True)
    (draft / _CONFIG).write_text(json.dumps(config), "ascii")
    (draft / _SIZES).write_text(json.dumps(sizes), "ascii")


def _build_tiles(package: Path, draft: Path, config: dict) -> Iterator[str]:
    """Its threads now and then crash the builder (valhalla/valhalla#6331), so a failed build is made again on one."""
    try:
        yield from _run(package, "valhalla_build_tiles", draft)
    except subprocess.CalledProcessError:
        shutil.rmtree(draft / _TILES)
        (draft / _TILES).mkdir()
        (draft / _CONFIG).write_text(json.dumps(config | {"mjolnir": config["mjolnir"] | {"concurrency": 1}}), "ascii")
        yield from _run(package, "valhalla_build_tiles", draft)


def _run(package: Path, program: str, folder: Path) -> Iterator[str]:
    """The lines that one of the wheel's programs prints. `python -m valhalla` would need it to be on the PATH."""
    environment, flags = dict(os.environ), 0
    if sys.platform == "win32":
        program, flags = f"{program}.exe", subprocess.CREATE_NO_WINDOW
        environment["PATH"] = f"{package.parent / 'pyvalhalla.libs'}{os.pathsep}{environment.get('PATH', '')}"
    with subprocess.Popen(
        [package / "bin" / program, "--config", _CONFIG, _MAP],
        cwd=folder,
        env=environment,
        creationflags=flags,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield from process.stdout or ()
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, program)
