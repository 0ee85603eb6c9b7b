"""Valhalla and OSRM themselves, on a real map and on a made-up one."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.progress import no_progress
from mdvrp_xl.model.units import NO_ROAD
from mdvrp_xl.system import cache
from mdvrp_xl.travel_times.sources import valhalla
from mdvrp_xl.travel_times.sources.engine import ask_engine
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.travel_times.sources.valhalla import Valhalla
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from tests.books import write_book
from tests.engines import BALZERS, SCHAAN, TOWNS, VADUZ, osrm_server, package_folder, write_islands
from tests.outside import ROOT, shared

pytestmark = pytest.mark.engines


@pytest.fixture(scope="module", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("cache") / "José Núñez"
        patch.setattr(cache, "root", lambda: folder)
        yield


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    package_folder("valhalla", "pyvalhalla")
    map_file = shared("data", "maps", "liechtenstein.osm.pbf")
    with osrm_server(map_file, tmp_path_factory.mktemp("osrm"), "--max-table-size", "10") as url:
        yield {"map": Source("map", str(map_file)), "osrm": Source("osrm", url)}


@pytest.fixture(params=["map", "osrm"])
def source(request, sources):
    return sources[request.param]


@pytest.fixture
def islands(tmp_path, monkeypatch):
    package_folder("valhalla", "pyvalhalla")
    monkeypatch.setattr(cache, "root", lambda: tmp_path / "cache")
    (tmp_path / "my maps").mkdir()
    return write_islands(tmp_path / "my maps" / "deux îles.osm.pbf")


def book(folder, depot, customers, road_source=None):
    tabs = {
        "Customers": [["ID", "Latitude", "Longitude", "Service (min)"]]
        + [[f"C{number}", *position, 20] for number, position in enumerate(customers, 1)],
        "Depots": [["ID", "Latitude", "Longitude"], ["D1", *depot]],
        "Teams": [["ID", "Depot"], ["T1", "D1"]],
        "Settings": [["Setting", "Value"], ["Road source", road_source]],
    }
    return write_book(folder / "day.xlsx", tabs)


def table(source, points):
    return ask_engine(source.start(no_progress), np.array(points), ~np.eye(len(points), dtype=bool), no_progress)


def test_a_workbook_gets_the_minutes_and_kilometres_of_real_drives(source, tmp_path):
    path = book(tmp_path, VADUZ, TOWNS[1:])
    store_travel_times(path, source)
    day = load_day(PlannerBook(path)).day
    pairs, points = ~np.eye(5, dtype=bool), np.array(TOWNS)
    detours = day.problem.km[pairs] / straight_km(points[:, None], points)[pairs]
    speeds = day.problem.km[pairs] / day.problem.travel[pairs] * 3600
    assert detours.min() > 0.95 and np.median(detours) < 1.6
    assert speeds.min() > 20 and speeds.max() < 90
    assert not day.estimated and not day.warnings


def test_the_two_engines_agree(sources):
    (minutes, km), (other_minutes, other_km) = (table(source, TOWNS) for source in sources.values())
    assert np.median(np.abs(km - other_km)) < 0.5
    assert 0.7 < minutes.sum() / other_minutes.sum() < 1.4


def test_a_customer_between_a_farm_track_and_a_street_is_reached_by_the_street(sources):
    on_the_map, by_the_server = (table(source, [VADUZ, (47.2100, 9.5106)])[0] for source in sources.values())
    assert on_the_map[0, 1] == pytest.approx(by_the_server[0, 1], rel=0.25)


def test_tiles_add_up_to_the_table_of_single_pairs(source):
    points = np.array(SCHAAN) + np.random.default_rng(1).uniform(-0.004, 0.004, (23, 2))
    engine = source.start(no_progress)
    engine.tile = 15  # more than this OSRM server allows
    minutes, _ = ask_engine(engine, points, ~np.eye(23, dtype=bool), no_progress)
    assert np.isfinite(minutes).all()
    for start, end in [(0, 22), (22, 0), (3, 14), (14, 3), (12, 11)]:
        assert minutes[start, end] == pytest.approx(engine.table(points[[start]], points[[end]])[0][0, 0], abs=0.1)


def test_points_off_the_map_swapped_or_at_zero_are_all_refused_by_name(source, tmp_path):
    far, just_outside = (40.0, 9.5), (47.14, 9.25)
    path = book(tmp_path, VADUZ, [SCHAAN, far, BALZERS[::-1], (0, 0), just_outside])
    before = path.read_bytes()
    with pytest.raises(InputError) as refusal:
        store_travel_times(path, source)
    lines = str(refusal.value).splitlines()
    assert [line.split(" is ")[0] for line in lines] == [f"Customers!B{n + 1}: C{n}" for n in (2, 3, 4, 5)]
    assert ["off the map" in line for line in lines] == [True, True, False, True]
    assert ["swapped" in line for line in lines] == [False, True, False, False]
    assert path.read_bytes() == before


def check_islands(folder, source):
    path = book(folder, (10.02, 20.025), [(10.06, 20.055), (10.02, 22.025), (10.06, 22.055)])
    times, _ = store_travel_times(path, source)
    west = np.array([True, True, False, False])
    assert ((read_day(path).problem.travel == NO_ROAD) == (west[:, None] != west)).all()
    assert "no road for 8 pairs" in times.summary
    assert np.isinf(source.start(no_progress).table(np.array([(10.02, 20.025)]), np.array([(10.02, 22.025)]))).all()


def test_a_pair_with_no_route_on_the_map_is_no_road(islands, tmp_path):
    check_islands(tmp_path, Source("map", str(islands)))


def test_a_pair_with_no_route_on_the_server_is_no_road(islands, tmp_path):
    with osrm_server(islands, tmp_path) as url:
        check_islands(tmp_path, Source("osrm", url))


def test_a_map_in_settings_is_found_from_the_real_workbooks_folder(islands, tmp_path):
    (tmp_path / "temporary").mkdir()
    copy = book(tmp_path / "temporary", (10.02, 20.025), [(10.02, 20.075)], "my maps/deux îles.osm.pbf")
    assert load_day(PlannerBook(copy, tmp_path / copy.name)).day.problem.km[0, 1] == pytest.approx(5.48, abs=0.05)


def builds(map_file):
    heard = []
    Valhalla(map_file, heard.append)
    return [status.fraction for status in heard if status.fraction]


def test_the_graph_is_built_once_with_progress_and_again_for_a_newer_map(islands):
    progress = builds(islands)
    assert progress == sorted(progress) and len(set(progress)) > 5
    assert not builds(islands)
    os.utime(islands, (1e9, 1e9))
    assert builds(islands)
    assert len(list((cache.root() / "roads").iterdir())) == 1


def test_a_graph_that_has_lost_a_tile_is_built_again(islands):
    builds(islands)
    next((cache.root() / "roads").rglob("*.gph")).unlink()
    assert builds(islands)


def test_a_killed_build_is_never_used(islands, tmp_path):
    script = """
import os, sys
from pathlib import Path
from mdvrp_xl.travel_times.sources import valhalla
from mdvrp_xl.system import cache
cache.root = lambda: Path(sys.argv[2])
valhalla.Valhalla(Path(sys.argv[1]), lambda status: (status.fraction or 0) > 0.6 and os._exit(9))
"""
    assert subprocess.run([sys.executable, "-c", script, islands, cache.root()], cwd=ROOT).returncode == 9
    assert list((cache.root() / "roads").iterdir())
    assert builds(islands)
    check_islands(tmp_path, Source("map", str(islands)))


def test_a_build_that_its_threads_crash_is_made_again_on_one(islands, tmp_path, monkeypatch):
    run, threads = valhalla._run, []

    def crashing(package, program, folder):
        for line in run(package, program, folder):
            yield line
            if count := re.search(r"Building \d+ tiles with (\d+) threads", line):
                threads.append(int(count[1]))
            if len(threads) == 1 and "Enhancing local graph" in line:
                raise subprocess.CalledProcessError(-11, program)

    monkeypatch.setattr(valhalla, "_run", crashing)
    check_islands(tmp_path, Source("map", str(islands)))
    assert threads[1:] == [1]


def test_a_download_that_was_cut_short_is_refused_and_leaves_no_graph(islands):
    islands.write_bytes(islands.read_bytes()[:-200])
    with pytest.raises(PlannerError, match="download may be incomplete"):
        builds(islands)
    assert not list((cache.root() / "roads").iterdir())


def test_a_day_of_addresses_gets_its_times_from_the_map_alone(sources, tmp_path):
    header = ["ID", "Address", "Town", "Service (min)"]
    tabs = {
        "Customers": [header, ["A", "Städtle 32", "Vaduz", 30], ["B", None, "Balzers", 30]],
        "Depots": [header[:3], ["D", "Landstrasse", "Schaan"]],
        "Teams": [["ID", "Depot"], ["T", "D"]],
    }
    store_travel_times(path := write_book(tmp_path / "day.xlsx", tabs), sources["map"])
    problem = load_day(PlannerBook(path)).day.problem
    positions = [place.position for place in (*problem.depots, *problem.customers)]
    assert [customer.located for customer in problem.customers] == ["house", "town"]
    assert straight_km(np.array(positions), np.array([SCHAAN, VADUZ, BALZERS])).max() < 1.5
    assert 0 < problem.travel[0, 1] < problem.travel[0, 2] < NO_ROAD
