"""The 33 multi-depot instances of Cordeau, Gendreau and Laporte (1997): our gap to the best known, and PyVRP's.

python benchmarks/cordeau.py ../shared/data/cordeau [--seconds 20] [--processes 2] [p01 pr03 ...]
"""

import argparse
import json
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyvrp

from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.warmup import compile_solver

SCALE = 1000  # whole units to one of the file's; legs are rounded up, so that no route is too long in truth
NO_LIMIT = 10_000

Tour = tuple[int, list[int]]  # a depot, and nodes


@dataclass(frozen=True)
class Instance:
    depots: int
    vehicles: int  # at each depot
    duration: float
    capacity: int
    distance: np.ndarray  # the depots first
    service: np.ndarray
    demand: np.ndarray

    @property
    def scaled(self) -> np.ndarray:
        return np.ceil(self.distance * SCALE).astype(np.int32)

    @property
    def customers(self) -> range:
        return range(self.depots, len(self.distance))


def read(path: Path) -> Instance:
    lines = [line.split() for line in path.read_text(encoding="ascii").splitlines() if line.strip()]
    _, vehicles, customers, depots = map(int, lines[0])
    sites = lines[1 + depots :]
    x, y, service, demand = np.array([site[1:5] for site in sites[customers:] + sites[:customers]], float).T
    distance = np.hypot(x[:, None] - x, y[:, None] - y)
    duration, capacity = map(int, lines[1])
    return Instance(depots, vehicles, duration or NO_LIMIT, capacity, distance, service.astype(int), demand.astype(int))


def ours(instance: Instance, seconds: float, seed: int) -> list[Tour]:
    depots = np.repeat(range(instance.depots), instance.vehicles).tolist()
    problem = Problem(
        tuple(Depot(str(depot)) for depot in range(instance.depots)),
        tuple(Team("", depot, 0, int(instance.duration * SCALE), capacity=instance.capacity) for depot in depots),
        tuple(Customer("", int(instance.service[c]) * SCALE, load=int(instance.demand[c])) for c in instance.customers),
        instance.scaled,
    )
    plan = solve(
        problem, Settings(time_limit=seconds, threads=1, seed=seed, what_ifs=False, delay_protection="none")
    ).plan
    return [(depot, [problem.node(c) for c in route]) for depot, route in zip(depots, plan, strict=True)]


def theirs(instance: Instance, seconds: float, seed: int) -> list[Tour]:
    shift = int(instance.duration * SCALE)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in instance.distance],
        [
            pyvrp.Client(c, delivery=[int(instance.demand[c])], service_duration=int(instance.service[c]) * SCALE)
            for c in instance.customers
        ],
        [pyvrp.Depot(depot) for depot in range(instance.depots)],
        [
            pyvrp.VehicleType(instance.vehicles, [instance.capacity], depot, depot, shift_duration=shift)
            for depot in range(instance.depots)
        ],
        [instance.scaled],
        [instance.scaled],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [(r.vehicle_type(), [a.idx + instance.depots for a in r if a.is_client()]) for r in best.routes()]


def length(instance: Instance, tours: list[Tour]) -> float:
    """Unrounded. Infinite unless everyone is served once and within the limits."""
    if sorted(node for _, tour in tours for node in tour) != list(instance.customers):
        return np.inf
    total = 0.0
    for depot, tour in tours:
        driven = instance.distance[[depot, *tour], [*tour, depot]].sum()
        if driven + instance.service[tour].sum() > instance.duration or instance.demand[tour].sum() > instance.capacity:
            return np.inf
        total += driven
    return total


def lengths(seconds: float, seed: int, path: Path) -> tuple[float, ...]:
    instance = read(path)
    return tuple(length(instance, solver(instance, seconds, seed)) for solver in (ours, theirs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, default=1)
    args = parser.parse_args()
    known = json.loads((args.folder / "BKS.json").read_text(encoding="utf-8"))
    paths = [args.folder / f"{name}.txt" for name in args.names] or sorted(args.folder.glob("p*.txt"))
    compile_solver()
    gaps = []
    print("instance  best known  mdvrp-xl   PyVRP")
    with ProcessPoolExecutor(args.processes) as pool:
        for path, found in zip(paths, pool.map(partial(lengths, args.seconds, args.seed), paths), strict=True):
            best = known[path.stem]["best_known_cost"]
            gaps.append([100 * (value / best - 1) for value in found])
            print(f"{path.stem:8} {best:11.2f} {gaps[-1][0]:8.2f}% {gaps[-1][1]:6.2f}%", flush=True)
    mine, peer = (statistics.fmean(column) for column in zip(*gaps, strict=True))
    print(f"{'mean':20} {mine:8.2f}% {peer:6.2f}%")


if __name__ == "__main__":
    main()
