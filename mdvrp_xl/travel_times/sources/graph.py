"""Builds Valhalla's road graph from a map file, once, and keeps it in the user's cache."""

import copy
import json
import os
import re
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.progress import Progress, ProgressCallback
from mdvrp_xl.system import cache

# Valhalla is given relative names only: on Windows it would misread a path with an accent in it.
CONFIG = "valhalla.json"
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


def graph_for(map_file: Path, valhalla: ModuleType, config: dict, on_progress: ProgressCallback) -> Path:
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


def default_config(valhalla: ModuleType) -> dict:
    config = copy.deepcopy(valhalla.get_config(tile_extract="", tile_dir=""))
    config["mjolnir"].update(tile_dir=_TILES, admin=_BORDERS)
    config["mjolnir"].update(dict.fromkeys(("traffic_extract", "landmarks", "timezone"), "none"))
    return config


def _sizes(graph: Path) -> dict[str, int]:
    return {tile.relative_to(graph).as_posix(): tile.stat().st_size for tile in (graph / _TILES).rglob("*.gph")}


def _is_whole(graph: Path) -> bool:
    """Disk cleaners take files out of caches, and a missing tile would look like missing roads."""
    try:
        return (graph / CONFIG).is_file() and json.loads((graph / _SIZES).read_bytes()) == _sizes(graph)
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
    (draft / CONFIG).write_text(json.dumps(config | {"logging": {"type": "std_out", "color": False}}), "ascii")

    # Borders give the side of the road and national access rules. A map that lacks them is still good.
    try:
        deque(_run(package, "valhalla_build_admins", draft), maxlen=0)
    except subprocess.CalledProcessError:
        (draft / _BORDERS).unlink(missing_ok=True)
    line, fraction = "", 0.05
    try:
        for line in _run(package, "valhalla_build_tiles", draft):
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
    (draft / CONFIG).write_text(json.dumps(config), "ascii")
    (draft / _SIZES).write_text(json.dumps(sizes), "ascii")


def _run(package: Path, program: str, folder: Path) -> Iterator[str]:
    """The lines that one of the wheel's programs prints. `python -m valhalla` would need it to be on the PATH."""
    environment, flags = dict(os.environ), 0
    if sys.platform == "win32":
        program, flags = f"{program}.exe", subprocess.CREATE_NO_WINDOW
        environment["PATH"] = f"{package.parent / 'pyvalhalla.libs'}{os.pathsep}{environment.get('PATH', '')}"
    with subprocess.Popen(
        [package / "bin" / program, "--config", CONFIG, _MAP],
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
