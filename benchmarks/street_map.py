"""What the street maps add to a warm run: the Map tab and a map for each team.

python benchmarks/street_map.py MAP.osm.pbf [--customers 150] [--teams 13] [--out FOLDER]

The customers are drawn at random from the map's residential streets, and each team takes a sector around one of three
depots. The result tabs are rendered and saved without the map file and with it, each in a process of its own, and the
difference in CPU time is reported, imports included. The exit code is 1 if up to 150 customers add over 2 s.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.report import Report
from mdvrp_xl.review.report import review

DEPOTS, UNSERVED = 3, 4


def homes(map_file: Path, count: int) -> list[list[float]]:
    import osmium

    ways = osmium.FileProcessor(map_file).with_locations()
    ways = ways.with_filter(osmium.filter.TagFilter(("highway", "residential")))
    found = [[node.lat, node.lon] for way in ways if way.is_way() for node in way.nodes if node.location.valid()]
    return np.random.default_rng(1).choice(found, count, replace=False).tolist()


def made_up_report(spots: np.ndarray, teams: int) -> Report:
    jobs = spots[np.argsort(spots[:, 0])]
    areas = np.array_split(np.arange(len(jobs)), DEPOTS)
    depots = np.array([jobs[area[len(area) // 2]] + 0.001 for area in areas])
    nodes = np.concatenate([depots, jobs])
    km = straight_km(nodes[:, None], nodes[None])
    missed = set(np.linspace(0, len(jobs) - 1, UNSERVED).astype(int))
    fleet, plan = [], []
    for depot, (area, own) in enumerate(zip(areas, np.array_split(np.arange(teams), DEPOTS), strict=True)):
        around = area[np.argsort(np.arctan2(*(jobs[area] - depots[depot]).T))]
        for team, sector in zip(own, np.array_split(around, len(own)), strict=True):
            left, route = set(sector.tolist()) - missed, [depot - DEPOTS]
            while left:
                route.append(min(left, key=lambda job: km[DEPOTS + route[-1], DEPOTS + job]))
                left.remove(route[-1])
            fleet.append(Team(f"T{team + 1}", depot))
            plan.append(tuple(route[1:]))
    problem = Problem(
        tuple(Depot(f"D{n + 1}", position=tuple(at)) for n, at in enumerate(depots.tolist())),
        tuple(fleet),
        tuple(Customer(f"C{n + 1}", 900, n % 15 == 7, position=tuple(at)) for n, at in enumerate(jobs.tolist())),
        (km * 120).astype(np.int32),
    )
    return review(Day(problem), tuple(plan))


def render(spots: Path, teams: str, map_file: str, output: str) -> None:
    import mdvrp_xl.app.solve  # noqa: F401  A run has loaded the solver, and with it SciPy, before it draws.
    from mdvrp_xl.output import render_report
    from mdvrp_xl.xlsx.writer import as_file

    report = made_up_report(np.array(json.loads(spots.read_text())), int(teams))
    report = replace(report, day=replace(report.day, map_file=Path(map_file) if map_file else None))
    began = time.process_time()
    Path(output).write_bytes(as_file(render_report(report)))
    print(time.process_time() - began)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--customers", type=int, default=150)
    parser.add_argument("--teams", type=int, default=13)
    parser.add_argument("--out", type=Path, help="keeps the workbooks here")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        (spots := Path(folder, "spots.json")).write_text(json.dumps(homes(options.map, options.customers)))
        seconds = {}
        for name, map_file in (("chart", ""), ("first", options.map), ("warm", options.map)):
            output = (options.out or Path(folder)) / f"{name}.xlsx"
            command = [sys.executable, __file__, "render", spots, str(options.teams), map_file, output]
            seconds[name] = float(subprocess.check_output(command, env=os.environ | {"XDG_CACHE_HOME": folder}))
            print(f"{name:6}{seconds[name]:6.2f} s {output.stat().st_size / 1e6:6.2f} MB")
    print(f"The maps add {(added := seconds['warm'] - seconds['chart']):.2f} s to a warm run.")
    return int(options.customers <= 150 and added > 2)


if __name__ == "__main__":
    sys.exit(render(Path(sys.argv[2]), *sys.argv[3:]) if sys.argv[1:2] == ["render"] else main())
